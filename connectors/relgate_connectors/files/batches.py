"""One file or page of issues before it is merged, and the signs that an export is cut short."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, time, timedelta

from relgate_connectors.errors import SourceError
from relgate_connectors.immutable import immutable
from relgate_connectors.records import Defect, DefectSet
from relgate_connectors.vocabulary import Vocabulary

_CLOCK_CHANGE = timedelta(hours=1)
_ENOUGH_TO_SUSPECT_A_FILTER = 10
_REMEDY = "Export the remaining pages too, and give all the files together."


@immutable
class Batch:
    file: str
    issues: DefectSet  # in which a key may still repeat
    rows: int  # pull requests included
    pull_requests: int = 0
    total: int | None = None  # of the whole query, where the file states it
    more_pages: bool | None = None  # None where pages are not chained by tokens
    caps: tuple[int, ...] = ()  # the sizes at which this kind of export stops by default
    from_tracker: bool = False  # so that a filter on the state may have applied
    ids: Sequence[int] = ()  # Jira's number for each issue, 0 if unknown; it outlasts a move


def row_key(file: str, row: int) -> str:
    """Stands in for a missing key."""
    return f"{file}:{row}"


def issue_number(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 19 else 0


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


def refuse_partial(batches: Sequence[Batch]) -> None:
    # Pages of one query state the same total, whichever files they are in.
    for total in sorted({batch.total for batch in batches if batch.total}):
        pages = [batch for batch in batches if batch.total == total]
        keys = {issue.key for batch in pages for issue in batch.issues.defects}
        held = len(keys) + sum(batch.pull_requests for batch in pages)
        if held < total:
            raise SourceError(
                f"{pages[0].file}: cut short, with {held:,} of the {total:,} issues that it "
                f"announces. {_REMEDY}"
            )
    chained = [batch for batch in batches if batch.more_pages is not None]
    if chained and all(batch.more_pages for batch in chained):
        raise SourceError(f"{chained[-1].file}: cut short; it says that more follows. {_REMEDY}")


def completeness_warnings(batches: Sequence[Batch], issues: Sequence[Defect]) -> Iterator[str]:
    # A full page is expected where a shorter one ends the series.
    unstated = [
        batch for batch in batches if batch.caps and not batch.total and batch.more_pages is None
    ]
    last = min(unstated, key=lambda batch: batch.rows, default=None)
    if last and last.rows in last.caps and all(batch.rows == last.rows for batch in unstated):
        yield (
            f"{unstated[-1].file}: exactly {last.rows:,} issues, which is where such an export "
            "stops by default, so it may be cut short. Compare with the tracker's own count, and "
            "raise the limit or add the remaining pages."
        )
    states = {issue.closed for issue in issues}
    many = len(issues) >= _ENOUGH_TO_SUSPECT_A_FILTER
    if many and len(states) == 1 and any(batch.from_tracker for batch in batches):
        state, other = ("closed", "open") if True in states else ("open", "closed")
        hint = "" if "Jira" in batches[0].issues.form else " (state=all; with gh, --state all)"
        yield (
            f"{batches[0].file}: by the time of the export, all {len(issues):,} issues were "
            f"{state}. If a filter left out the {other} ones, export again without it{hint}."
        )
