"""Makes other people's text safe to print in a terminal or a CI log."""

import re

_TERMINAL_SEQUENCE = re.compile(
    r"(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)"
)
_BREAK = re.compile(r"[\t\n\v\f\r\x1c-\x1f\x85\u2028\u2029]+")
# Controls, direction marks, zero-width spaces, and lone surrogates, which can't be encoded.
_INVISIBLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u061c\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff\ud800-\udfff]"
)
_LEADING_COMMAND = re.compile(r"^(\s*):(?=:)")
_INLINE_COMMAND = re.compile(r"##(?=(?:vso|teamcity)?\[)", re.IGNORECASE)
_DOT_IN_A_HOST = re.compile(r"(?<=\w)\.(?=[^\W\d]{2})")


def one_line(text: str) -> str:
    """`text` on one line, unable to move the cursor or to pass for a CI log command.

    Indentation and runs of spaces are kept, so a line of a table can go through it.
    """
    visible = _INVISIBLE.sub("", _BREAK.sub(" ", _TERMINAL_SEQUENCE.sub("", text)))
    return _INLINE_COMMAND.sub("## ", _LEADING_COMMAND.sub(r"\1: ", visible))


def unlinked(text: str) -> str:
    """`text` on one line, with no host's name that a chat would turn into a link."""
    return _DOT_IN_A_HOST.sub(".\u200b", one_line(text))
