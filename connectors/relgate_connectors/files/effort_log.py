"""A log of test hours by day."""

from datetime import date

from relgate_connectors.errors import SourceError
from relgate_connectors.files.dates import DateReader
from relgate_connectors.files.numbers import NumberReader
from relgate_connectors.files.table import Table
from relgate_connectors.options import ReadOptions
from relgate_connectors.records import EffortLog


def read_effort_table(table: Table, options: ReadOptions) -> EffortLog:
    """Rows of one day, such as one for each tester, add up. A day with an empty cell had none."""
    column = "hours" if "hours" in table else "cumulative_hours"
    dates = DateReader(table, ["date"], options).days("date")
    numbers = NumberReader(table, [column])
    filled = [index for index, cell in enumerate(table.cells(column)) if cell]
    if empty := len(table) - len(filled):
        table.warn(f"{table.heading(column)} is empty in {empty} of its rows, taken as no testing.")
    table.keep(sorted(filled, key=dates.__getitem__))
    amounts = numbers.amounts(column)
    if column == "cumulative_hours":
        amounts = numbers.increments(column, amounts)
    hours: dict[date, float] = {}
    for day, amount in zip(sorted(dates[index] for index in filled), amounts, strict=True):
        hours[day] = hours.get(day, 0.0) + amount
    if not any(hours.values()):
        raise SourceError(f"{table.origin}: no day has any test hours. Fill in the log.")
    return EffortLog(table.origin, hours, tuple(table.warnings))
