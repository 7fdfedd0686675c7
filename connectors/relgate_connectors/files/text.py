"""Opening a file or standard input, and turning its bytes into text."""

import codecs
import io
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO, TextIO

from relgate_connectors.errors import SourceError
from relgate_connectors.files import limits
from relgate_connectors.immutable import immutable

_CHUNK = limits.MEGABYTE
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook. Save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF-": "a PDF document. Export the data as CSV",
}
_DECLARED = re.compile(rb"<\?xml[^>]*encoding=[\"']([\w.-]+)")
_in_memory: ContextVar[Mapping[str, bytes]] = ContextVar("in_memory")


@immutable
class Source:
    """An open file that can be read more than once."""

    name: str
    stream: BinaryIO
    size: int

    def head(self, size: int) -> bytes:
        self.stream.seek(0)
        return self.stream.read(size)

    def refuse_above(self, limit: int, remedy: str) -> None:
        if self.size > limit:
            megabytes = limit // limits.MEGABYTE
            raise SourceError(f"{self.name}: larger than the limit of {megabytes:,} MB. {remedy}")


@immutable
class Text:
    name: str
    stream: TextIO
    warnings: tuple[str, ...]

    def head(self, size: int) -> str:
        """The first characters; the stream is left at its start."""
        self.stream.seek(0)
        start = self.stream.read(size)
        self.stream.seek(0)
        return start


def read_text(path: Path, encoding: str | None = None) -> str:
    """A small text file, in whichever encoding and with whichever line ends it was saved."""
    with open_source(str(path)) as source:
        source.refuse_above(limits.TEXT_BYTES, "Check that it is the file you meant.")
        with decode(source, encoding, has_option=False) as text:
            return re.sub("\r\n?", "\n", text.stream.read())


@contextmanager
def serving(contents: Mapping[str, bytes]) -> Iterator[None]:
    """Meanwhile, in this thread, each name opens as a file with that content."""
    token = _in_memory.set(contents)
    try:
        yield
    finally:
        _in_memory.reset(token)


@contextmanager
def open_source(path: str) -> Iterator[Source]:
    """The file at `path`, standard input for "-", or what `serving` holds under that name."""
    if (content := _in_memory.get({}).get(path)) is not None:
        yield Source(path, io.BytesIO(content), len(content))
        return
    name = "standard input" if path == "-" else path
    if "\0" in path or not path:
        raise SourceError(f"{path!r} is not a file name. Check the path.")
    try:
        with ExitStack() as stack:
            stream = (
                _standard_input() if path == "-" else stack.enter_context(Path(path).open("rb"))
            )
            if path == "-" or not stream.seekable():
                stream = stack.enter_context(_copy_of(stream))
            source = Source(name, stream, stream.seek(0, io.SEEK_END))
            source.refuse_above(limits.FILE_BYTES, "Export fewer columns or a shorter period.")
            yield source
    except FileNotFoundError:
        raise SourceError(f"{name}: no such file. Check the path.") from None
    except IsADirectoryError:
        raise SourceError(f"{name}: this is a folder. Name the files in it.") from None
    except OSError as error:
        raise SourceError(
            f"{name}: can't be read ({error.strerror}). Check the path and its permissions."
        ) from None


def _standard_input() -> BinaryIO:
    if sys.stdin is None or sys.stdin.isatty():
        raise SourceError("standard input: nothing is piped in. Pipe a file in, or name one.")
    return sys.stdin.buffer


@contextmanager
def _copy_of(pipe: BinaryIO) -> Iterator[BinaryIO]:
    import tempfile

    with tempfile.TemporaryFile() as copy:
        while copy.tell() <= limits.FILE_BYTES and (chunk := pipe.read(_CHUNK)):
            copy.write(chunk)
        yield copy


@contextmanager
def decode(source: Source, encoding: str | None, *, has_option: bool = True) -> Iterator[Text]:
    """A byte-order mark decides; then `encoding`; then the bytes themselves.

    `has_option` says whether --encoding applies to this file, and so may be offered.
    """
    head = source.head(4096)
    for signature, what in _NOT_TEXT.items():
        if head.startswith(signature):
            raise SourceError(f"{source.name}: this file is {what}.")
    marked = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    warnings: tuple[str, ...] = ()
    if not (chosen := marked or encoding or _unmarked_utf16(head)):
        chosen, warnings = _detect(source, head, has_option)
    source.stream.seek(0)
    try:
        stream = io.TextIOWrapper(source.stream, chosen, newline="")
    except (LookupError, ValueError):
        raise SourceError(
            f"{source.name}: there is no encoding {limits.quoted(chosen)}. "
            "Give --encoding a name such as utf-8, cp1252 or shift_jis."
        ) from None
    try:
        yield Text(source.name, stream, warnings)
    except UnicodeError:
        raise _undecodable(source, chosen, has_option and not marked) from None
    finally:
        stream.detach()


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) // 16 + 1:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _detect(source: Source, head: bytes, has_option: bool) -> tuple[str, tuple[str, ...]]:
    failure = _first_failure(source, "utf-8")
    if failure is None:
        return "utf-8", ()
    declared = _DECLARED.match(head)
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode(), ()

    from relgate_connectors.files.code_pages import guess_code_page

    line, chunk = failure
    guess = guess_code_page(source.head(_CHUNK) + (chunk if source.size > _CHUNK else b""))
    if guess is None:
        raise _undecodable(source, "utf-8", has_option)
    if guess.confirmed:
        return guess.encoding, ()
    return guess.encoding, (
        f"{source.name}: line {line} is not UTF-8, so the file was read as {guess.encoding}. "
        "If names look wrong, give --encoding.",
    )


def _first_failure(source: Source, encoding: str) -> tuple[int, bytes] | None:
    """The line and the chunk in which decoding first fails."""
    decoder = codecs.getincrementaldecoder(encoding)()
    source.stream.seek(0)
    line = 1
    while True:
        chunk = source.stream.read(_CHUNK)
        try:
            line += decoder.decode(chunk, final=not chunk).count("\n")
        except UnicodeError as error:
            before = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
            return line + before.count(b"\n"), chunk
        if not chunk:
            return None


def _undecodable(source: Source, encoding: str, has_option: bool) -> SourceError:
    line, _ = _first_failure(source, encoding) or (1, b"")
    return SourceError(
        f"{source.name}, line {line}: this is not {encoding.removesuffix('-sig')} text. "
        f"Save the file again as UTF-8{', or name its encoding with --encoding' * has_option}."
    )
