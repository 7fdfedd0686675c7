"""Sheets of defects per interval: relgate's own, SFRAT's, C-SFRAT's and Rsrat's."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, pairwise

from relgate_connectors.errors import SourceError
from relgate_connectors.files import limits
from relgate_connectors.files.failure_times import read_indicators
from relgate_connectors.files.intervals import (
    LABEL_COLUMNS,
    Intervals,
    read_intervals,
    shares_intervals,
)
from relgate_connectors.files.limits import quoted, quoted_list
from relgate_connectors.files.numbers import NumberReader
from relgate_connectors.files.table import Table
from relgate_connectors.files.unread import unread_hours
from relgate_connectors.options import ReadOptions
from relgate_connectors.records import CountSheet, FailureTimes
from relgate_connectors.vocabulary import fold

Measures = Mapping[str, Sequence[float]]  # one value a row, by the name of CountSheet's column

_MEASURES = ("defects", "effort", "removal", "fixed")
_WHOLE = ("defects", "fixed")
_COLUMNS = (*_MEASURES, *(f"cumulative_{name}" for name in _MEASURES))
_COVARIATE = "covariate "  # begins the name of such a measure
_ENOUGH_TO_SUSPECT = 6

_NO_COVARIATES = ("defects", "cumulative_defects", "date", "component")


def read_count_sheet(table: Table, options: ReadOptions) -> CountSheet | FailureTimes:
    planned = _take_planned_rows(table, options)
    numbers = NumberReader(table, (*_COLUMNS, "length", "end", "time"))
    _drop_unnamed_total(table, numbers)
    intervals = read_intervals(table, numbers, options)
    components, severities = table.cells("component"), _severities(table)
    _refuse_repeats(table, intervals, _kinds(table))
    measures = {
        name: _measure(table, name, numbers, intervals, options.effort_unit)
        for name in _MEASURES
        if name in table or f"cumulative_{name}" in table
    }
    _check_totals(table, measures)
    if "indicator" in table and intervals.lengths and not intervals.first_day:
        # Rsrat marks a failure at the very end of an interval apart from those within it.
        marks = read_indicators(table, numbers)
        if not any(measures["defects"]):
            ends = list(accumulate(intervals.lengths))
            times = tuple(end for end, mark in zip(ends, marks, strict=True) if mark)
            return FailureTimes(table.origin, "failure times", times, ends[-1], (*table.warnings,))
        measures["defects"] = [sum(pair) for pair in zip(measures["defects"], marks, strict=True)]
    covariates = _read_covariates(table, options.covariates)
    measures |= {_COVARIATE + name: values for name, values in covariates.items()}
    for name in ("effort", *(_COVARIATE + name for name in covariates)):
        if name in measures and any(severities):
            measures[name] = _once_an_interval(table, intervals, name, measures[name])
    intervals = _without_instants(table, intervals)
    unread = unread_hours(table, options)
    form, warnings = "count sheet", table.warnings
    sheet = gather(table.origin, form, intervals, measures, components, warnings, severities)
    return replace(sheet, planned=planned, unread_hours=unread)


def gather(
    origin: str,
    form: str,
    intervals: Intervals,
    measures: Measures,
    components: Sequence[str],
    warnings: Iterable[str],
    severities: Sequence[str] = (),
) -> CountSheet:
    """The sheet of all rows, holding one for each component, and each one for each severity."""
    rows = range(len(components))
    by_component = _rows_by_name(components, rows)
    cells = intervals.count * (len(by_component) + 1) * (len(set(severities)) or 1)
    if intervals.count > limits.INTERVALS or cells > 20 * limits.INTERVALS:
        raise SourceError(
            f"{origin}: more than the limit of {limits.INTERVALS:,} intervals, or of twenty times "
            "that over all components. Merge them into longer ones."
        )
    if sum(measures["defects"]) > limits.COUNT:
        raise SourceError(
            f"{origin}: more than the limit of {limits.COUNT:,} defects. Check which column "
            "holds the counts."
        )

    def sheet_of(own: Sequence[int]) -> CountSheet:
        of_row = [intervals.of_row[index] for index in own]
        amounts = {name: [values[index] for index in own] for name, values in measures.items()}
        sheet = _sheet(origin, form, replace(intervals, of_row=of_row), amounts)
        return replace(sheet, span=(min(of_row), max(of_row) + 1))

    def with_severities(own: Sequence[int]) -> CountSheet:
        named = _rows_by_name(severities, own) if severities else {}
        return replace(sheet_of(own), severities={it: sheet_of(named[it]) for it in named})

    whole = with_severities(rows)
    _refuse_early_fixes(whole)
    parts = {name: with_severities(own) for name, own in by_component.items()}
    return replace(whole, components=parts, warnings=tuple(warnings))


def _rows_by_name(names: Sequence[str], rows: Iterable[int]) -> dict[str, list[int]]:
    """Under the first spelling of each name."""
    spellings: dict[str, str] = {}
    named: dict[str, list[int]] = {}
    for index in rows:
        if name := names[index]:
            named.setdefault(spellings.setdefault(fold(name), name), []).append(index)
    return named


def _sheet(origin: str, form: str, intervals: Intervals, measures: Measures) -> CountSheet:
    sums = {name: intervals.sums(values) for name, values in measures.items()}
    return CountSheet(
        origin,
        form,
        counts=tuple(map(round, sums["defects"])),
        labels=intervals.labels,
        lengths=intervals.lengths,
        days_per_unit=intervals.days_per_unit,
        first_day=intervals.first_day,
        effort=sums.get("effort"),
        removal=sums.get("removal"),
        fixed=tuple(map(round, sums["fixed"])) if "fixed" in sums else None,
        covariates={
            name.removeprefix(_COVARIATE): values
            for name, values in sums.items()
            if name.startswith(_COVARIATE)
        },
    )


def _refuse_early_fixes(sheet: CountSheet) -> None:
    totals = zip(accumulate(sheet.counts), accumulate(sheet.fixed or ()), strict=False)
    for index, (found, fixed) in enumerate(totals):
        if fixed > found:
            label = limits.quoted(sheet.labels[index]) if sheet.labels else index + 1
            raise SourceError(
                f"{sheet.origin}, interval {label}: {fixed} defects are fixed by now, but only "
                f"{found} were found. Correct the counts; a running total must be named "
                "cumulative_fixed."
            )


def _take_planned_rows(table: Table, options: ReadOptions) -> tuple[float, ...]:
    """A sheet often lists the coming weeks, with no count yet. Gives the effort planned in each."""
    counted = table.cells("defects" if "defects" in table else "cumulative_defects")
    last = max((index for index, cell in enumerate(counted) if cell), default=len(table) - 1)
    if not (later := range(last + 1, len(table))):
        return ()
    planned: list[float] = []
    if "effort" in table and not shares_intervals(table):
        numbers = NumberReader(table, ["effort"])
        with suppress(SourceError):  # the plan ends where its hours do
            for index in later:
                planned += numbers.hours("effort", options.effort_unit, [index])
    fate = "were read as a plan" if any(planned) else "were left out"
    table.warn(f"the rows after row {table.rows[last]} have no count, and {fate}.")
    table.keep(range(last + 1))
    return tuple(planned)


def _drop_unnamed_total(table: Table, numbers: NumberReader) -> None:
    if "defects" not in table or len(table) < 3:
        return
    *counts, last = numbers.counts("defects")
    if last != sum(counts) or last == max(counts):
        return
    naming = [name for name in (*LABEL_COLUMNS, "end") if name in table]
    if naming and not any(table.cells(name)[-1] for name in naming):
        table.keep(range(len(counts)))
    elif not naming:
        table.warn(f"row {table.rows[-1]} is the sum of the others. Remove it if it is a total.")


def _severities(table: Table) -> list[str]:
    """A sheet may have a priority beside its severity, which comes first."""
    return table.columns.get("severity", [[""] * len(table)])[0]


def _kinds(table: Table) -> list[tuple[str, str]]:
    pairs = zip(table.cells("component"), _severities(table), strict=True)
    return [(fold(component), fold(severity)) for component, severity in pairs]


def _once_an_interval(
    table: Table, intervals: Intervals, name: str, values: Sequence[float]
) -> list[float]:
    """Nobody tests for one severity, so the rows of an interval repeat its hours."""
    first: dict[tuple[int, str], int] = {}
    once = [0.0] * len(values)
    for index, (component, _) in enumerate(_kinds(table)):
        if values[index]:
            earlier = first.setdefault((intervals.of_row[index], component), index)
            if values[earlier] != values[index]:
                raise table.error(
                    index,
                    f"{table.heading(name.removeprefix(_COVARIATE))} differs from that in row "
                    f"{table.rows[earlier]}, of the same interval, but testing can't be split by "
                    "severity. Write the interval's whole amount in each of its rows.",
                )
            once[earlier] = values[index]
    return once


def _refuse_repeats(table: Table, intervals: Intervals, kinds: Sequence[tuple[str, str]]) -> None:
    first: dict[tuple[int, tuple[str, str]], int] = {}
    for index, interval in enumerate(intervals.of_row):
        earlier = first.setdefault((interval, kinds[index]), index)
        if earlier != index:
            raise table.error(
                index,
                f"the same interval as row {table.rows[earlier]}. {_how_to_tell_apart(table)}",
            )


def _how_to_tell_apart(table: Table) -> str:
    remedy = "Add the rows up, or remove one if it is a copy."
    names = [header for header in table.layout.unread if header not in table.others]
    if "component" in table or not names:
        return remedy
    line = limits.mapping("component", names[0])
    return f"{remedy} If they are for different units, put {line} under [columns] in relgate.toml."


def _measure(
    table: Table, name: str, numbers: NumberReader, intervals: Intervals, unit: str | None
) -> list[float]:
    """Per row, whether the sheet has it so, cumulatively, or both."""

    def read(column: str) -> Sequence[float]:
        return numbers.counts(column) if name in _WHOLE else numbers.hours(column, unit)

    running = f"cumulative_{name}"
    if running not in table:
        values = [float(value) for value in read(name)]
        _warn_if_rising(table, name, [total for total in intervals.sums(values) if total])
        return values
    totals = read(running)
    steps = numbers.increments(running, totals, _in_time(table, intervals))
    if name not in table:
        return steps
    values = [float(value) for value in read(name)]
    for index, (value, step) in enumerate(zip(values, steps, strict=True)):
        rounding = 0 if name in _WHOLE else 0.01 * totals[index] + 0.1
        if abs(value - step) > rounding:
            raise table.error(
                index,
                f"{table.heading(name)} is {value:g}, but {table.heading(running)} rises by "
                f"{step:g}. Correct one of them, or remove its column.",
            )
    return values


def _in_time(table: Table, intervals: Intervals) -> list[list[int]]:
    """The rows of each component and severity, earliest first."""
    runs: dict[tuple[str, str], list[int]] = {}
    kinds = _kinds(table) if shares_intervals(table) else [("", "")] * len(table)
    for index in sorted(range(len(table)), key=intervals.of_row.__getitem__):
        runs.setdefault(kinds[index], []).append(index)
    return list(runs.values())


def _warn_if_rising(table: Table, name: str, values: Sequence[float]) -> None:
    steps = [after - before for before, after in pairwise(values)]
    rises = sum(step > 0 for step in steps)
    if rises >= _ENOUGH_TO_SUSPECT - 1 and min(steps) >= 0 and 2 * rises > len(steps):
        table.warn(
            f"{table.heading(name)} never falls, and was read per interval. If it is a running "
            f"total, name it cumulative_{name}."
        )


def _check_totals(table: Table, measures: Measures) -> None:
    if not table.totals or not (text := table.totals[-1].cells.get("defects", "")).isdecimal():
        return
    stated, found = int(text[:18]), math.fsum(measures["defects"])
    if stated > found:
        raise SourceError(
            f"{table.origin}, row {table.totals[-1].row}: the total is {stated}, but the rows add "
            f"up to {found:g}, so some are missing. Restore them, or correct the total."
        )


def _without_instants(table: Table, intervals: Intervals) -> Intervals:
    """A row of no length, such as the origin T = 0, joins the interval before it."""
    if not intervals.lengths or all(intervals.lengths):
        return intervals
    if not any(intervals.lengths):
        raise table.error(0, "no interval has a length. Correct the times.")
    kept = [index for index, length in enumerate(intervals.lengths) if length]
    return replace(
        intervals,
        of_row=[
            max(0, seen - 1) for seen in accumulate(length > 0 for length in intervals.lengths)
        ],
        count=len(kept),
        labels=intervals.labels and tuple(intervals.labels[index] for index in kept),
        lengths=tuple(filter(None, intervals.lengths)),
    )


def _read_covariates(table: Table, names: Sequence[str]) -> dict[str, list[float]]:
    """The columns that the user names by header: one value a row, under the name asked for."""
    if not names:
        return {}
    own = {
        table.layout.heading(it): _severities(table) if it == "severity" else table.cells(it)
        for it in table.columns
        if it not in _NO_COVARIATES
    }
    by_header = own | table.others
    columns = replace(table, columns={header: [cells] for header, cells in by_header.items()})
    columns.layout = replace(table.layout, positions={})
    numbers = NumberReader(columns, list(by_header))
    covariates = {}
    for name in names:
        header = name if name in by_header else _spelt(name, list(by_header))
        if header is None:
            raise SourceError(
                f"{table.origin}: {quoted(name)} is no column that --covariate can name. "
                + _offer(columns, numbers)
            )
        try:
            covariates[name] = numbers.amounts(header)
        except SourceError as error:
            raise SourceError(f"{error} {_offer(columns, numbers)}") from None
    return covariates


def _spelt(name: str, headers: Sequence[str]) -> str | None:
    return next((header for header in headers if fold(header) == fold(name)), None)


def _offer(columns: Table, numbers: NumberReader) -> str:
    def is_numeric(header: str) -> bool:
        try:
            numbers.amounts(header)
        except SourceError:
            return False
        return True

    numeric = list(filter(is_numeric, columns.columns))
    if not numeric:
        return "The sheet has no numeric column beside its counts."
    return f"The numeric columns are {quoted_list(numeric, most=20)}."
