"""Checks the names in a query against the tracker's: a misspelt one would match nothing."""

from collections.abc import Collection

from relgate_connectors.errors import SourceError, near_matches
from relgate_connectors.plain_text import one_line


def spellings(kind: str, name: str, known: Collection[str], origin: str) -> list[str]:
    """The tracker's own spellings of `name`; an error with the near matches if it has none.

    Only the letter case may differ, since that is how the gate will select by the name.
    """
    wanted = name.strip().casefold()
    if matches := [candidate for candidate in known if candidate.strip().casefold() == wanted]:
        return matches
    raise unknown_name(kind, name, known, origin)


def unknown_name(kind: str, name: str, known: Collection[str], origin: str) -> SourceError:
    return SourceError(one_line(f"{origin} has no {kind} {name!r}. {near_matches(name, known)}"))
