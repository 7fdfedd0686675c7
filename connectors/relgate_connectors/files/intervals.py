"""Which interval each row of a count sheet belongs to, and how long the intervals are."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise

from relgate_connectors.files import date_syntax
from relgate_connectors.files.dates import DateReader
from relgate_connectors.files.limits import quoted
from relgate_connectors.files.numbers import NumberReader
from relgate_connectors.files.table import Table
from relgate_connectors.immutable import immutable
from relgate_connectors.options import ReadOptions
from relgate_connectors.vocabulary import fold

LABEL_COLUMNS = ("date", "week", "day", "interval")

_DAYS_PER_UNIT = {"week": 7.0, "day": 1.0}
_DATED = re.compile(  # and not a build number, such as 1.2.10
    r"\d[-/]\d+[-/]\d|\d[-/. ]+[^\W\d]+\.?[-/. ]+\d|\d年\d+月\d|^[^\W\d]+\.? \d+, \d{4}"
    r"|^\d\d?\.\d\d?\.(19|20)\d\d\b|^\d\d\.\d\d\.\d\d\b"
)
_NUMBERED = re.compile(r"(\D*)(?:(\d{4})\D+)?(\d{1,9})(?:[.,]0+)?")
_MONTH_AND_YEAR = re.compile(r"[^\W\d]+\W+\d{4}")
_LAST_OF_A_YEAR = (12, 52, 53)
_HALF_A_YEAR = 26  # weeks


@immutable
class Intervals:
    of_row: Sequence[int]
    count: int
    labels: tuple[str, ...] | None = None
    lengths: tuple[float, ...] | None = None
    days_per_unit: float | None = None
    first_day: date | None = None

    def sums(self, values: Sequence[float]) -> tuple[float, ...]:
        """The rows' values, gathered by interval."""
        sums = [0.0] * self.count
        for interval, value in zip(self.of_row, values, strict=True):
            sums[interval] += value
        return tuple(sums)


def read_intervals(table: Table, numbers: NumberReader, options: ReadOptions) -> Intervals:
    column = next((name for name in LABEL_COLUMNS if name in table), None)
    timing = next((name for name in ("length", "end", "time") if name in table), None)
    dated = column and (column == "date" or all(map(_DATED.search, table.cells(column))))
    if timing and not dated and not shares_intervals(table):
        labels = tuple(table.cells(column)) if column else None
        lengths = _lengths(table, timing, numbers)
        if set(lengths) == {1}:
            return Intervals(
                range(len(table)), len(table), labels, None, _DAYS_PER_UNIT.get(column or "")
            )
        return Intervals(range(len(table)), len(table), labels, lengths)
    if timing and column:
        table.warn(
            f"{table.heading(timing)} was not read, since {table.heading(column)} gives the "
            "intervals. If it is test effort, name it 'effort'."
        )
        table.set_aside(timing)
    if column and dated:
        return _dated(table, column, options)
    if column or timing:
        return _labelled(table, column or timing or "")
    if "component" in table:
        raise table.error(0, "rows by component need a 'week', 'date' or 'interval'. Add one.")
    return Intervals(range(len(table)), len(table))


def shares_intervals(table: Table) -> bool:
    """Whether an interval may have several rows: one for each component or severity."""
    naming = next((name for name in (*LABEL_COLUMNS, "end") if name in table), None)
    repeats = naming is not None and len(set(table.cells(naming))) < len(table)
    return "component" in table or ("severity" in table and repeats)


def calendar(days: Sequence[date], step: int) -> Intervals:
    """Intervals of `step` days from the first of `days` to the last."""
    first, last = min(days), max(days)
    count = (last - first).days // step + 1
    return Intervals(
        of_row=[(day - first).days // step for day in days],
        count=count,
        labels=tuple(str(first + timedelta(days=step * at)) for at in range(count)),
        lengths=None if step == 1 else (float(step),) * count,
        days_per_unit=1.0,
        first_day=first,
    )


def _dated(table: Table, column: str, options: ReadOptions) -> Intervals:
    """Each row's date is the day on which its interval begins, unless the header says otherwise."""
    days = DateReader(table, [column], options).days(column)
    if fold(table.layout.heading(column)) == fold("week ending"):
        days = [day - timedelta(days=6) for day in days]
    starts = sorted(set(days))
    gaps = [(later - earlier).days for earlier, later in pairwise(starts)] or [1]
    step = min(gaps)
    if any(gap % step for gap in gaps):
        places = {day: place for place, day in enumerate(starts)}
        lengths = tuple(map(float, (*gaps, sorted(gaps)[(len(gaps) - 1) // 2])))
        labels = tuple(map(str, starts))
        return Intervals(
            [places[day] for day in days], len(starts), labels, lengths, 1.0, starts[0]
        )
    intervals = calendar(days, step)
    if (longest := max(gaps)) > max(step, 4):  # more than a long weekend
        table.warn(
            f"no row stands for the {longest - step} days after the interval of "
            f"{starts[gaps.index(longest)]}. Absent intervals count as having no defects."
        )
    return intervals


def _labelled(table: Table, column: str) -> Intervals:
    labels = [unicodedata.normalize("NFKC", cell) for cell in table.cells(column)]
    if "" in labels:
        raise table.error(
            labels.index(""),
            f"{table.heading(column)} is empty. Name the interval, or write Total in a totals row.",
        )
    unit = _DAYS_PER_UNIT.get(column)
    distinct = list(dict.fromkeys(labels))
    numbers = _numbers(distinct)
    if not shares_intervals(table) and _restarts_each_year(_numbers(labels)):
        return Intervals(range(len(table)), len(table), tuple(labels), days_per_unit=unit)
    _warn_of_odd_label(table, column, distinct)
    step = 1
    if numbers and not _restarts_each_year(numbers):
        _refuse_hidden_new_year(table, column, numbers)
        distinct = [label for _, label in sorted(zip(numbers, distinct, strict=True))]
        step = _step(sorted(numbers), table, column)
    places = {label: place for place, label in enumerate(distinct)}
    lengths = (float(step),) * len(distinct) if unit and step > 1 else None
    return Intervals([places[it] for it in labels], len(distinct), tuple(distinct), lengths, unit)


def _warn_of_odd_label(table: Table, column: str, labels: Sequence[str]) -> None:
    """Such as an "Average" row under the numbered ones."""
    odd = [label for label in labels if not any(map(str.isdigit, label))]
    if odd and 2 * len(odd) < len(labels):
        table.warn(
            f"{quoted(odd[0])} in {table.heading(column)} is not numbered like the others, and "
            "counts as an interval. Remove its row if it is none."
        )


def _numbers(labels: Sequence[str]) -> list[tuple[int, int]]:
    """The year, if any, and number of labels such as 3, "Sprint 3" and "2026-W03"; else none."""
    if all(map(_MONTH_AND_YEAR.fullmatch, labels)):
        months = [date_syntax.day_readings(f"1 {label}").get("dmy") for label in labels]
        if all(months):
            return [(month.year, month.month) for month in months if month]
    parts = [found for label in labels if (found := _NUMBERED.fullmatch(label))]
    if len(parts) < len(labels) or len({fold(found[1]) for found in parts}) > 1:
        return []
    return [(int(found[2] or 0), int(found[3])) for found in parts]


def _restarts_each_year(numbers: Sequence[tuple[int, int]]) -> bool:
    falls = [(before[1], after[1]) for before, after in pairwise(numbers) if after <= before]
    few = 0 < len(falls) <= len(numbers) // 12 + 1
    return few and all(before in _LAST_OF_A_YEAR and after <= 2 for before, after in falls)


def _refuse_hidden_new_year(table: Table, column: str, numbers: list[tuple[int, int]]) -> None:
    """Sorted, the weeks 50, 51, 2, 3 would put January first."""
    ordered = sorted(numbers)
    if column != "week" or numbers == ordered or any(year for year, _ in numbers):
        return
    if any(after - before > _HALF_A_YEAR for (_, before), (_, after) in pairwise(ordered)):
        raise table.error(
            0,
            f"{table.heading(column)} seems to run over a new year, so its order is unclear. "
            "Write the weeks with their year, as in 2026-W03.",
        )


def _step(numbers: Sequence[tuple[int, int]], table: Table, column: str) -> int:
    pairs = [(one[1], other[1]) for one, other in pairwise(numbers) if one[0] == other[0]]
    steps = {after - before for before, after in pairs}
    if len(steps) <= 1:
        return max(steps, default=1)
    before, after = max(pairs, key=lambda pair: pair[1] - pair[0])
    table.warn(
        f"{table.heading(column)} jumps from {before} to {after}. Each row counts as one "
        "interval; add a row with 0 for an interval that was tested and had no defects."
    )
    return 1


def _lengths(table: Table, column: str, numbers: NumberReader) -> tuple[float, ...]:
    times = numbers.amounts(column)
    if column == "length" or (column == "time" and not _holds_ends(table, times)):
        return tuple(times)
    lengths = numbers.increments(column, times)
    first_count = numbers.counts("defects" if "defects" in table else "cumulative_defects")[0]
    if times[0] == 0 and first_count:  # no interval ends at 0, so these are where each begins
        return (*lengths[1:], lengths[-1])
    return tuple(lengths)


def _holds_ends(table: Table, times: Sequence[float]) -> bool:
    """In Rsrat's `time, fault` the time is a length; elsewhere a rising time is an end."""
    rising = len(times) > 1 and all(before < after for before, after in pairwise(times))
    if "defects" not in table or fold(table.layout.heading("defects")) != "fault":
        return rising
    if rising and len(times) > 4:
        heading = table.heading("time")
        raise table.error(
            0,
            f"{heading} rises in every row, but beside {quoted('fault')} it is each interval's "
            f"length. Under [columns] in the configuration, put end = {heading} if it is the time "
            f"since the start, or length = {heading}.",
        )
    return False
