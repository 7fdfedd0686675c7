"""The one error family of the connectors."""

from collections.abc import Iterable


class SourceError(Exception):
    """A source can't be read in full. The message is one line: where, why and the remedy."""


def near_matches(name: str, known: Iterable[str]) -> str:
    """A sentence that lists the known names closest to a mistyped one."""
    import difflib

    by_folded = {candidate.casefold(): candidate for candidate in sorted(known)}
    if close := difflib.get_close_matches(name.casefold(), by_folded, n=5):
        return f"Did you mean {', '.join(repr(by_folded[match]) for match in close)}?"
    if not by_folded:
        return "There are none."
    names = [repr(candidate) for candidate in by_folded.values()]
    return f"Choose from {', '.join(names[:12])}{', …' if len(names) > 12 else '.'}"
