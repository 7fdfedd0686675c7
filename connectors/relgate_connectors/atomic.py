"""Writing a file so that a reader finds the old text or the new, never a part."""

import errno
import os
import secrets
import stat
from pathlib import Path

from relgate_connectors.errors import SourceError

_REMEDIES = {
    errno.ENOSPC: "Free some space, or choose a path on another disk.",
    errno.EISDIR: "Give the name of a file.",
}


def write_atomically(path: Path, text: str) -> None:
    """Write UTF-8 text, making parent folders. A failure leaves any earlier file as it was."""
    content = text.encode("utf-8", errors="replace")
    try:
        if _is_special(path):
            with path.open("ab") as stream:
                stream.write(content)
        else:
            _replace(Path(os.path.realpath(path)), content)
    except OSError as error:
        remedy = _REMEDIES.get(error.errno or 0, "Choose a path that you can write to.")
        raise SourceError(f"Can't write {path}: {error.strerror or error}. {remedy}") from None


def _is_special(path: Path) -> bool:
    # /dev/stdout resolves to a regular file when the shell redirects it to one.
    if path.as_posix().startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")):
        return True
    return path.exists() and not path.is_file()


def _replace(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".relgate-{secrets.token_hex(8)}.tmp")
    try:
        with temporary.open("xb") as stream:
            if path.exists():
                temporary.chmod(stat.S_IMODE(path.stat().st_mode))
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
