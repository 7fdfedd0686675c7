"""One file or page of issues, before it is merged with the rest of the source."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, time, timedelta

from relgate_connectors.errors import SourceError
from relgate_connectors.records import Defect, DefectSet
from relgate_connectors.vocabulary import Vocabulary

_CLOCK_CHANGE = timedelta(hours=1)


@dataclass(frozen=True)
class Part:
    file: str
    issues: DefectSet  # in which a key may still repeat
    rows: int  # pull requests included
    pull_requests: int = 0
    total: int | None = None  # of the whole query, where the file states it
    more_pages: bool | None = None  # None where pages are not chained by tokens
    caps: tuple[int, ...] = ()  # the sizes at which this kind of export stops by default
    from_tracker: bool = False  # so that a filter on the state may have applied


def row_key(file: str, row: int) -> str:
    """Stands in for a missing key."""
    return f"{file}:{row}"


def in_order(
    issues: list[Defect],
    marked_by: str,
    vocabulary: Vocabulary,
    error: Callable[[int, str], SourceError],
) -> tuple[Defect, ...]:
    """The issues, none of them resolved before it was created."""
    for index, issue in enumerate(issues):
        if issue.resolved is None or issue.resolved >= issue.created:
            continue
        matters = marked_by != "type" or vocabulary.is_defect_type(issue.issue_type)
        if matters and not _could_be_later(issue.resolved, issue.created):
            raise error(
                index,
                f"resolved on {issue.resolved:%Y-%m-%d %H:%M}, before it was created on "
                f"{issue.created:%Y-%m-%d %H:%M}. Correct one of the two dates.",
            )
        issues[index] = issue._replace(resolved=issue.created)
    return tuple(issues)


def _could_be_later(resolved: datetime, created: datetime) -> bool:
    """A day without a time, or the hour that repeats when summer time ends."""
    if resolved.time() == time() and created - resolved < timedelta(days=1):
        return True
    return (
        created - resolved <= _CLOCK_CHANGE
        and created.utcoffset() != created.replace(fold=1).utcoffset()
    )
