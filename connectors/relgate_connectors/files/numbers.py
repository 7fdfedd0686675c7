"""Reading a file's numbers, with the decimal mark decided once from all of them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from relgate_connectors.files import limits
from relgate_connectors.files.headers import PER_HOUR
from relgate_connectors.files.limits import quoted
from relgate_connectors.files.table import Table
from relgate_connectors.work_time import duration_hours

_SPACING = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_EITHER_WAY = re.compile(r"\+?[1-9]\d{0,2}([.,])\d{3}")
_WITH_MARK = {
    ".": re.compile(r"[-+]?(?:\d{1,3}(?:,\d{3})+(?:\.\d*)?|\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"),
    ",": re.compile(r"[-+]?(?:\d{1,3}(?:\.\d{3})+(?:,\d*)?|\d+,?\d*|,\d+)(?:e[-+]?\d+)?"),
}
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_LONGEST = 60


class NumberReader:
    """`columns` are all the table's columns of numbers. No number may be negative."""

    def __init__(self, table: Table, columns: Sequence[str]) -> None:
        self._table = table
        texts = {text for column in columns if column in table for text in table.cells(column)}
        readable = (_marks_that_read(_tidy(text)) for text in texts if not text.isdecimal())
        marks = {fitting[0] for fitting in readable if len(fitting) == 1}
        self._mark = marks.pop() if len(marks) == 1 else None

    def amounts(self, column: str) -> list[float]:
        return [self.read(text, at, column) for at, text in enumerate(self._table.cells(column))]

    def hours(
        self, column: str, unit: str | None, rows: Iterable[int] | None = None
    ) -> list[float]:
        """A bare number is in the unit that its header names, or else in this one."""
        per_hour = PER_HOUR[unit_of(self._table, column) or unit or "hours"]
        cells = self._table.cells(column)
        return [
            self.read(cells[at], at, column)
            / (per_hour if _marks_that_read(_tidy(cells[at])) else 1)
            for at in (range(len(cells)) if rows is None else rows)
        ]

    def counts(self, column: str) -> list[int]:
        counts = []
        for index, text in enumerate(self._table.cells(column)):
            number = self.read(text, index, column, whole=True)
            if not number.is_integer():
                raise self._table.error(
                    index,
                    f"{quoted(text)} in {self._table.heading(column)} is not a whole number. "
                    "Correct the count.",
                )
            counts.append(int(number))
        return counts

    def read(self, text: str, index: int, column: str, *, whole: bool = False) -> float:
        """A number, or the hours in a duration such as 1:30 or 1h 30m."""
        tidy = _tidy(text)
        marks = _marks_that_read(tidy)
        if len(marks) == 2 and (either := _EITHER_WAY.fullmatch(tidy)):
            marks = self._settle(either[1], tidy, whole)
            if not marks:
                raise self._table.error(
                    index,
                    f"in {self._table.heading(column)}, {quoted(text)} could be a decimal or "
                    f"thousands. Write {tidy}0 or {tidy.replace(either[1], '')}.",
                )
        number = _number(tidy, marks[0]) if marks else None if whole else _hours(tidy)
        if number is not None and 0 <= number <= limits.NUMBER:
            return number
        if not text:
            problem = "is empty. Fill it in, with 0 if there was none."
        elif number is None:
            problem = f"holds {quoted(text)}, which is not a number. Correct it."
        else:
            problem = f"holds {quoted(text)}, which is {'negative' if number < 0 else 'too large'}."
            problem += " Correct it."
        raise self._table.error(index, f"{self._table.heading(column)} {problem}")

    def _settle(self, separator: str, text: str, whole: bool) -> list[str]:
        if self._mark:
            return [self._mark]
        if self._table.decimal_point and (separator == "." or whole):
            return ["."]
        if whole and not text.endswith("000"):
            return ["," if separator == "." else "."]
        return []

    def increments(
        self, column: str, totals: Sequence[float], runs: Iterable[Sequence[int]] = ()
    ) -> list[float]:
        """What each row adds to a cumulative column, which starts anew in each run of rows."""
        steps = [0.0] * len(totals)
        for run in runs or [range(len(totals))]:
            before = 0.0
            for index in run:
                if totals[index] < before:
                    raise self._table.error(
                        index,
                        f"{self._table.heading(column)} falls from {before:g} to "
                        f"{totals[index]:g}, but its name says that it is cumulative. Correct it, "
                        "or say what it holds under [columns] in the configuration.",
                    )
                steps[index], before = round(totals[index] - before, 10), totals[index]
        return steps


def unit_of(table: Table, column: str) -> str | None:
    """The unit of time that ends a header, as in "Time (min)"."""
    last = re.findall("[a-z]+", _HUMP.sub(" ", table.heading(column)).lower())[-1:]
    return {60: "minutes", 1: "hours"}.get(PER_HOUR.get("".join(last), 0))


def _hours(text: str) -> float | None:
    if clock := _CLOCK.fullmatch(text):
        return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
    return duration_hours(text)


def _tidy(text: str) -> str:
    if len(text) > _LONGEST:
        return ""
    return _SPACING.sub("", unicodedata.normalize("NFKC", text).lower().replace("−", "-"))


def _marks_that_read(text: str) -> list[str]:
    """The decimal marks under which the text is a number."""
    if re.fullmatch(r"[-+]?0\d*[.,]\d{3}", text):
        return [text[-4]]
    return [mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(text)]


def _number(text: str, mark: str) -> float:
    thousands = "," if mark == "." else "."
    return float(text.replace(thousands, "").replace(mark, "."))


def readings(text: str) -> dict[str, float]:
    """The number that the text is under each decimal mark that can read it."""
    tidy = _tidy(text)
    return {mark: _number(tidy, mark) for mark in _marks_that_read(tidy)}
