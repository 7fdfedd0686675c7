"""Checks the names in a query against the tracker's: a misspelt one would match nothing."""

from collections.abc import Collection

from relgate_connectors.errors import SourceError, near_matches
from relgate_connectors.plain_text import one_line
from relgate_connectors.vocabulary import fold


def spellings(kind: str, name: str, known: Collection[str], origin: str) -> list[str]:
    """The tracker's own spellings of `name`; an error with the near matches if it has none."""
    if matches := [candidate for candidate in known if fold(candidate) == fold(name)]:
        return matches
    raise unknown_name(kind, name, known, origin)


def unknown_name(kind: str, name: str, known: Collection[str], origin: str) -> SourceError:
    return SourceError(one_line(f"{origin} has no {kind} {name!r}. {near_matches(name, known)}"))
