"""The cells that matter, column by column, without title, blank, total and repeated header rows."""

import re
import sys
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from relgate_connectors.errors import SourceError
from relgate_connectors.files import headers, limits
from relgate_connectors.files.layout import HeaderReader, Layout
from relgate_connectors.files.limits import quoted, quoted_list
from relgate_connectors.vocabulary import fold

_BATCH = 256  # rows held whole at a time; a wide export's other columns are then let go
_MOSTLY_DISTINCT = frozenset({"key", "title", "url", "created", "resolved", "updated", "log_work"})
_TOTAL = re.compile(
    r"\W*(?:(?:grand|sub)\W?)?(?:totals?|totaux|totale[sn]?|sum|summe|gesamt|suma|soma|合計|総計|計)"
    r"(?:\W*(?:général|general|geral|issues|defects|bugs|rows))?\W*(?:(\d{1,9})\b\D*)?",
    re.I,
)
_NOTE = re.compile(r"#\s|\*|(generated|exported|printed|source|notes?)\b", re.I)
_DATE_LIKE = re.compile(r"\d[-/.]\w+\.?[-/.]\d|\d:\d\d")
# How a row that may not be data begins; the rest skip the slower tests.
_UNUSUAL_START = re.compile(r"\W|$|to|su|so|gr|ge|ex|pr|no|合|総|計", re.I)


class TotalRow(NamedTuple):
    row: int
    stated: int | None  # the number in "Total: 59"
    cells: dict[str, str]


@dataclass
class Table:
    origin: str
    layout: Layout
    decimal_point: bool  # in a workbook or between commas, 1.234 can't be a thousand and more
    columns: dict[str, list[list[str]]] = field(default_factory=dict)  # repeated ones side by side
    rows: "array[int]" = field(default_factory=lambda: array("l"))  # as a spreadsheet numbers them
    totals: list[TotalRow] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    row_word: str = "row"

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def heading(self, column: str) -> str:
        """The file's own name for a column, quoted."""
        return quoted(self.layout.heading(column) if column in self.layout.positions else column)

    def cells(self, column: str) -> list[str]:
        """One cell a row; empty where the file lacks the column. Repeats of it must agree."""
        first, *repeats = self.columns.get(column) or [[""] * len(self)]
        for repeat in repeats:
            for index, (one, other) in enumerate(zip(first, repeat, strict=True)):
                if one and other and one != other:
                    raise self.error(
                        index,
                        f"two columns named {self.heading(column)} hold {quoted(one)} and "
                        f"{quoted(other)}. Rename or remove one of them.",
                    )
                first[index] = one or other
        return first

    def error(self, index: int, message: str) -> SourceError:
        return SourceError(f"{self.origin}, {self.row_word} {self.rows[index]}: {message}")

    def warn(self, message: str) -> None:
        self.warnings.append(f"{self.origin}: {message}")

    def keep(self, indices: Sequence[int]) -> None:
        """Only these rows, in this order."""
        self.rows = array("l", (self.rows[index] for index in indices))
        for repeats in self.columns.values():
            repeats[:] = [[cells[index] for index in indices] for cells in repeats]

    def append(self, rows: Sequence[Sequence[str]], numbers: Iterable[int], layout: Layout) -> None:
        before = len(self)
        self.rows.extend(numbers)
        if len(self) > limits.ROWS:
            raise SourceError(
                f"{self.origin}: more than the limit of {limits.ROWS:,} rows. "
                "Export a shorter period."
            )
        for column, places in layout.positions.items():
            repeats = self.columns.setdefault(column, [])
            repeats += ([""] * before for _ in range(len(places) - len(repeats)))
            for cells, place in zip(repeats, places, strict=False):
                fresh = [row[place].strip() for row in rows]
                cells += fresh if column in _MOSTLY_DISTINCT else map(sys.intern, fresh)
        for repeats in self.columns.values():
            for cells in repeats:
                cells += [""] * (len(self) - len(cells))


def find_header(rows: Iterable[Sequence[str]], reader: HeaderReader) -> tuple[int, Layout] | None:
    """The first header row and its number. One lone word, which may be a title, comes last."""
    lone = None
    for number, row in enumerate(islice(rows, limits.TITLE_ROWS + 1), 1):
        if any(row) and (layout := reader.layout(row)):
            if sum(map(bool, layout.header)) > 1:
                return number, layout
            lone = lone or (number, layout)
    return lone


def no_header(origin: str, first_row: Sequence[str], reader: HeaderReader) -> SourceError:
    wanted, example = (
        ("'created' (a defect a row), 'defects' (counts), or 'gap' or 'time'", 'created = "Opened"')
        if "defects" in reader.forms
        else ("'date' and 'hours'", 'hours = "Worked"')
    )
    return SourceError(
        f"{origin}: no header row with {wanted}; the file begins {quoted_list(first_row)}. "
        f"Rename the column, or map it under [columns] in the configuration, as in {example}."
    )


class BodyReader:
    """Fills a table from the rows below its header."""

    def __init__(self, table: Table, reader: HeaderReader) -> None:
        reader.check_mapped(table.layout, table.origin)
        self._table = table
        self._reader = reader
        self._layout = table.layout
        self._headings = {fold(cell) for cell in table.layout.header if cell}
        self._batch: list[list[str]] = []
        self._numbers: list[int] = []
        self._short_rows: list[int] = []

    def read(self, rows: Iterator[tuple[int, list[str]]]) -> Table:
        first_cells = set(self._layout.header)
        for number, row in rows:
            usual = (
                len(row) == len(self._layout.header)
                and row[0] not in first_cells
                and not _UNUSUAL_START.match(row[0])
            )
            if usual or self._is_data(number, row):
                self._batch.append(row)
                self._numbers.append(number)
                if len(self._batch) == _BATCH:
                    self._flush()
        self._flush()
        self._check_last_row()
        _warn_of_near_misses(self._table)
        return self._table

    def _flush(self) -> None:
        self._table.append(self._batch, self._numbers, self._layout)
        self._batch, self._numbers = [], []

    def _is_data(self, number: int, row: list[str]) -> bool:
        first = next((cell for cell in row if cell.strip(" \t\r\n\xa0\ufeff\x1a")), "").strip()
        if not first or self._starts_part(number, first, row):
            return False
        if _NOTE.match(first) and len(self._layout.header) > 1 and sum(map(bool, row)) == 1:
            return False
        width = len(self._layout.header)
        missing = width - len(row)
        row += [""] * missing
        total = _TOTAL.fullmatch(first[:80])
        if total and not any(map(_DATE_LIKE.search, row)):
            cells = {name: row[at[0]].strip() for name, at in self._layout.positions.items()}
            self._table.totals.append(TotalRow(number, int(total[1]) if total[1] else None, cells))
            return False
        if any(cell.strip() for cell in row[width:]):
            raise SourceError(
                f"{self._table.origin}, row {number}: {len(row)} cells under {width} headers. "
                "Put quotes around a cell that holds the separator, such as a decimal comma."
            )
        if missing > 0:
            self._short_rows.append(number)
        return True

    def _starts_part(self, number: int, first: str, row: Sequence[str]) -> bool:
        """Exports stitched together repeat the header, and may differ in their columns."""
        layout = self._reader.layout(row) if fold(first[:200]) in self._headings else None
        if layout is None or 2 * len(layout.positions) <= len(self._layout.positions):
            return False
        changed = (layout.positions.keys() ^ self._layout.positions.keys()) - headers.MULTIPLE
        if layout.form != self._layout.form or changed:
            raise SourceError(
                f"{self._table.origin}, row {number}: a second header, which differs from the "
                f"first in {quoted_list(sorted(changed))}. Give each part as a file of its own."
            )
        self._flush()
        self._layout = layout
        return True

    def _check_last_row(self) -> None:
        table = self._table
        if len(table) > 1 and self._short_rows == [table.rows[-1]]:
            message = "the last row has fewer cells than the others, so the file"
            if table.layout.is_jira:
                raise table.error(-1, f"{message} is cut short. Export or copy it again.")
            table.warn(f"{message} may be cut short.")


def _warn_of_near_misses(table: Table) -> None:
    """A misspelt 'effort' or 'resolution' would otherwise change the result unseen."""
    layout = table.layout
    used = {place for places in layout.positions.values() for place in places}
    ignored = [cell for place, cell in enumerate(layout.header) if cell and place not in used]
    if layout.is_jira or not ignored:
        return
    import difflib

    absent = [
        name
        for name in headers.FORMS[layout.form]
        if name not in table and f"cumulative_{name}" not in table and "cumulative" not in name
    ]
    for cell in ignored[:200]:
        named = [name for name in absent if len(name) > 4 and name in cell.lower()]
        for name in (named or difflib.get_close_matches(cell.lower(), absent, cutoff=0.8))[:1]:
            table.warn(
                f"the column {quoted(cell)} was not read. If it holds {name}, rename it or "
                "map it under [columns] in the configuration."
            )
