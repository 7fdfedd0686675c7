"""Sheets of exact failure times: `gap`, `time`, and SFRAT's `FN, IF, FT`."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from relgate_connectors.files.numbers import NumberReader
from relgate_connectors.files.table import Table
from relgate_connectors.records import FailureTimes


def read_failure_times(table: Table) -> FailureTimes:
    numbers = NumberReader(table, ("gap", "time"))
    if len(table.layout.header) == 1:
        _warn_of_empty_row(table)
    if "number" in table:
        _order_by_number(table, numbers)
    marks = read_indicators(table, numbers) if "indicator" in table else [1] * len(table)
    if "gap" in table:
        ends = list(accumulate(numbers.amounts("gap")))
        if "time" in table:
            ends = _agreed(table, ends, numbers.amounts("time"))
    else:
        ends = _from_times(table, numbers.amounts("time"))
    if not ends[-1]:
        raise table.error(-1, "every failure is at time 0. Correct the times.")
    times = tuple(end for end, mark in zip(ends, marks, strict=True) if mark)
    return FailureTimes(table.origin, "failure times", times, ends[-1], tuple(table.warnings))


def read_indicators(table: Table, numbers: NumberReader) -> list[int]:
    """Rsrat's `type`: 1 where a failure ends the row's stretch of time, 0 where none does."""
    marks = numbers.counts("indicator")
    for index, mark in enumerate(marks):
        if mark > 1:
            raise table.error(
                index, f"{table.heading('indicator')} is {mark}. Write 1 for a failure, else 0."
            )
    return marks


def _warn_of_empty_row(table: Table) -> None:
    """In a single column, nothing tells a missing time from a blank line."""
    if empty := next((one + 1 for one, other in pairwise(table.rows) if other > one + 1), None):
        table.warn(f"row {empty} has no time, and was skipped. If it is a failure, fill it in.")


def _order_by_number(table: Table, numbers: NumberReader) -> None:
    order = numbers.counts("number")
    table.keep(sorted(range(len(table)), key=order.__getitem__))
    for index, (before, after) in enumerate(pairwise(sorted(order)), 1):
        if after != before + 1:
            raise table.error(
                index,
                f"{table.heading('number')} goes from {before} to {after}. "
                "Give each failure one row.",
            )


def _agreed(table: Table, summed: Sequence[float], times: list[float]) -> list[float]:
    for index, (expected, time) in enumerate(zip(summed, times, strict=True)):
        falls = index > 0 and time < times[index - 1]
        if falls or abs(expected - time) > 0.01 * expected + 0.1:
            raise table.error(
                index,
                f"{table.heading('time')} is {time:g}, but {table.heading('gap')} adds up to "
                f"{expected:g}. Correct one of them, or remove its column.",
            )
    return times


def _from_times(table: Table, times: list[float]) -> list[float]:
    falls = [index for index, (one, other) in enumerate(pairwise(times), 1) if other < one]
    heading = table.heading("time")
    if "indicator" in table and table.layout.heading("time").lower() == "time":
        if falls or len(times) <= 4 or times[0] == times[-1]:
            return list(accumulate(times))  # as in Rsrat
        raise table.error(
            0,
            f"{heading} never falls, but beside {table.heading('indicator')} it is the time since "
            "the row before. Rename it 'gap' if so, and 'failure time' if it runs from the start.",
        )
    if falls:
        raise table.error(
            falls[0],
            f"{heading} falls from {times[falls[0] - 1]:g} to {times[falls[0]]:g}. Sort the times "
            "upwards or, if they are times between failures, name the column 'gap'.",
        )
    return times
