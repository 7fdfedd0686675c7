"""Signs that an export is cut short: an error where that is certain, a warning otherwise."""

from collections.abc import Iterator, Sequence

from relgate_connectors.errors import SourceError
from relgate_connectors.files.parts import Part
from relgate_connectors.records import Defect

_ENOUGH_TO_SUSPECT_A_FILTER = 10
_REMEDY = "Export the remaining pages too, and give all the files together."


def refuse_partial(parts: Sequence[Part]) -> None:
    # Pages of one query state the same total, whichever files they are in.
    for total in sorted({part.total for part in parts if part.total}):
        pages = [part for part in parts if part.total == total]
        keys = {issue.key for part in pages for issue in part.issues.defects}
        held = len(keys) + sum(part.pull_requests for part in pages)
        if held < total:
            raise SourceError(
                f"{pages[0].file}: cut short, with {held:,} of the {total:,} issues that it "
                f"announces. {_REMEDY}"
            )
    chained = [part for part in parts if part.more_pages is not None]
    if chained and all(part.more_pages for part in chained):
        raise SourceError(f"{chained[-1].file}: cut short; it says that more follows. {_REMEDY}")


def suspicions(parts: Sequence[Part], issues: Sequence[Defect]) -> Iterator[str]:
    # A full page is expected where a shorter one ends the series.
    unstated = [part for part in parts if part.caps and not part.total and part.more_pages is None]
    last = min(unstated, key=lambda part: part.rows, default=None)
    if last and last.rows in last.caps and all(part.rows == last.rows for part in unstated):
        yield (
            f"{unstated[-1].file}: exactly {last.rows:,} issues, which is where such an export "
            "stops by default, so it may be cut short. Compare with the tracker's own count, and "
            "raise the limit or add the remaining pages."
        )
    states = {issue.closed for issue in issues}
    many = len(issues) >= _ENOUGH_TO_SUSPECT_A_FILTER
    if many and len(states) == 1 and any(part.from_tracker for part in parts):
        state, other = ("closed", "open") if True in states else ("open", "closed")
        hint = "" if "Jira" in parts[0].issues.form else " (state=all; with gh, --state all)"
        yield (
            f"{parts[0].file}: all {len(issues):,} issues are {state}. If a filter left out the "
            f"{other} ones, export again without it{hint}."
        )
