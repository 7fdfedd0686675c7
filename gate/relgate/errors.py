"""What ends a run without a verdict."""

import os

from relgate_connectors.errors import SourceError
from relgate_connectors.plain_text import one_line

ERROR = 2  # the exit code


class RelgateError(Exception):
    """Bad usage, input or tracker answer. The message names the cause and the remedy."""


def explained(error: Exception, consequence: str = "occurred") -> str:
    """An unforeseen exception is only named, since a library may have put a secret in its text."""
    if isinstance(error, RelgateError | SourceError):
        return one_line(str(error))
    if os.environ.get("RELGATE_DEBUG"):
        raise error
    return (
        f"an unexpected {type(error).__name__} {consequence}. Set RELGATE_DEBUG=1 to see where, "
        "and please report it"
    )
