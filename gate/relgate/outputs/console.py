"""All that relgate prints. No line of it can be taken for a CI runner's command."""

import os
import sys
from typing import TextIO

from relgate_connectors.plain_text import one_line

_COLOURS = {"✓": "32", "✗": "31", "?": "33", "!": "33"}
_WITHOUT_UNICODE = str.maketrans({"✓": "+", "✗": "x", "×": "x", "…": "...", "–": "-", "−": "-"})


class Console:
    def __init__(self) -> None:
        self._shows_progress = False

    def say(self, text: str, aside: bool = False) -> None:
        """`aside` sends it to standard error, when standard output carries a document."""
        stream = sys.stderr if aside else sys.stdout
        lines = [one_line(line) for line in text.rstrip("\n").split("\n")]
        if stream.isatty() and not os.environ.get("NO_COLOR"):
            lines = [_coloured(line) for line in lines]
        self._write(stream, "\n".join(lines) + "\n")

    def warn(self, message: str) -> None:
        self._write(sys.stderr, f"relgate: warning: {one_line(message)}\n")

    def error(self, message: str) -> None:
        self._write(sys.stderr, f"relgate: error: {one_line(message)}\n")

    def document(self, text: str) -> None:
        """A whole output file on standard output, in UTF-8 whatever the terminal's encoding."""
        if buffer := getattr(sys.stdout, "buffer", None):
            sys.stdout.flush()
            buffer.write(text.encode(errors="replace"))
            buffer.flush()
        else:
            sys.stdout.write(text)

    def progress(self, text: str) -> None:
        if sys.stderr.isatty():
            self._write(sys.stderr, f"\r\x1b[K{one_line(text)[:78]}")
            self._shows_progress = True

    def _write(self, stream: TextIO, text: str) -> None:
        if self._shows_progress:
            self._shows_progress = False
            self._write(sys.stderr, "\r\x1b[K")
        encoding = stream.encoding or "utf-8"
        if "utf" not in encoding.lower():
            text = text.translate(_WITHOUT_UNICODE)
        try:
            stream.write(text.encode(encoding, errors="replace").decode(encoding))
            stream.flush()
        except BrokenPipeError:
            # `relgate check | head -1` must still exit with the verdict.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _coloured(line: str) -> str:
    colour = _COLOURS.get(line.lstrip()[:1])
    return f"\x1b[{colour}m{line}\x1b[0m" if colour else line
