"""The defects as they were counted, for a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import chain

from relgate.outputs import facts
from relgate.results.result import Result
from relgate_connectors.plain_text import one_line

Row = Sequence[str | float]

_COLUMNS = (
    *("key", "created", "resolved", "counted_as", "resolution", "in_period", "priority"),
    *("component", "release", "reopenings", "title", "url"),
)
# A spreadsheet set to split at semicolons starts a new cell after one, in spite of the quotes.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+\-@＝＋－＠])")


def csv_text(result: Result) -> str:
    rows = _defects(result) if result.observed.dated else _intervals(result)
    # These are about the run, so each stands once, in a column of its own.
    waivers = [f"{it.subject} {facts.waiver_terms(it)}" for it in result.waivers]
    notes = {"waivers": waivers, "changes": facts.change_lines(result)}
    notes = {name: lines for name, lines in notes.items() if lines}
    further = iter([list(notes), ["; ".join(lines) for lines in notes.values()]])
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:
        writer.writerow(map(safe_cell, [*row, *next(further, [""] * len(notes))]))
    return text.getvalue()


def _defects(result: Result) -> Iterator[Row]:
    observed, zone = result.observed, result.settings.timezone

    def moment(when: datetime | None) -> str:
        return when.astimezone(zone).isoformat(timespec="seconds") if when else ""

    yield _COLUMNS
    for place, each in enumerate(chain(observed.defects, observed.excluded)):
        defect = each.defect
        yield (
            defect.key,
            moment(defect.created),
            moment(each.closed_at),
            each.state,
            each.reason,
            "no" if place < result.data.carried_over else "yes",
            defect.severity,
            "; ".join(defect.components),
            "; ".join(defect.releases),
            each.failed_fixes,
            defect.title,
            defect.url,
        )


def _intervals(result: Result) -> Iterator[Row]:
    """A sheet has no single defects, so its rows are the intervals that were fitted."""
    series = result.observed.series
    edges = series.calendar_edges
    effort = "executed_tests" if result.observed.clock.counts_tests else "effort"
    columns = {
        "start": edges[:-1],
        "end": edges[1:],
        "defects": series.counts,
        "fixed": series.fixed,
        effort: series.edges[1:] - series.edges[:-1] if series.on_effort else None,
        "removal": series.removal,
    }
    given = {name: values.tolist() for name, values in columns.items() if values is not None}
    yield list(given)
    yield from zip(*given.values(), strict=True)


def safe_cell(cell: str | float) -> str:
    if not isinstance(cell, str):
        return f"{cell:.12g}"
    return _FORMULA.sub(r"\1'", cell if cell.isprintable() else one_line(cell))
