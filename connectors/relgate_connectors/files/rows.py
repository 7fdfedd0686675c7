"""Telling data from blank rows, totals, section headings and repeated headers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from operator import itemgetter

from relgate_connectors.errors import SourceError
from relgate_connectors.files import headers
from relgate_connectors.files.date_syntax import looks_like_date
from relgate_connectors.files.layout import HeaderReader, Layout
from relgate_connectors.files.limits import quoted, quoted_list
from relgate_connectors.files.table import Table, TotalRow
from relgate_connectors.files.unread import Watcher
from relgate_connectors.vocabulary import fold

_BATCH = 256  # rows held whole at a time; a wide export's other columns are then let go
_TOTAL = re.compile(
    r"\W*(?:(?:grand|sub)\W?)?(?:totals?|totaux|totale[sn]?|sum|summe|gesamt|suma|soma|合計|総計|計)"
    r"(?:\W*(?:général|general|geral|issues|defects|bugs|rows))?\W*(?:(\d{1,9})\b\D*)?",
    re.I,
)
_NOTE = re.compile(r"#\s|\*|(generated|exported|printed|source|notes?)\b", re.I)
_WORD = re.compile(r"[^\W_]")
_NAMING = ("date", "week", "day", "interval", "end", "number", "component", "milestone")
_GARBLED = re.compile("Ã[\x80-\xbf]")  # UTF-8 that was once taken for a Western code page
_SPARE = ("parent", "issue_id", "closed", "cancelled", "released")  # a table is whole without
_SHORTEST_DATE = 5  # Excel's serial number

_DIGITS = re.compile(r"\d+")
_LETTER = re.compile(r"[^\W\d_]")


class BodyReader:
    """Fills a table from the rows below its header."""

    def __init__(self, table: Table, reader: HeaderReader) -> None:
        if garbled := next(filter(_GARBLED.search, table.layout.header), None):
            raise SourceError(
                f"{table.origin}: the header {quoted(garbled)} is UTF-8 garbled by another "
                "encoding. Use the export as it was downloaded, without --encoding."
            )
        reader.check_mapped(table.layout, table.origin)
        self._table = table
        self._reader = reader
        self._layout = table.layout
        self._headings = {fold(cell) for cell in table.layout.header if cell}
        self._batch: list[list[str]] = []
        self._numbers: list[int] = []
        self._short_rows: list[int] = []
        self._lone: dict[int, str] = {}  # by row: what may be a heading
        self._watcher = Watcher(table, reader)

    def read(self, rows: Iterator[tuple[int, list[str]]]) -> Table:
        while numbered := list(islice(rows, _BATCH - len(self._batch))):
            numbers, batch = zip(*numbered, strict=True)
            if self._are_dated_issues(batch):
                self._batch += batch
                self._numbers += numbers
            else:
                for number, row in numbered:
                    if self._are_dated_issues([row]) or self._is_data(number, row):
                        self._batch.append(row)
                        self._numbers.append(number)
            if len(self._batch) == _BATCH:
                self._flush()
        self._flush()
        if self._short_rows and self._short_rows[-1] == self._table.rows[-1]:
            self._lone.pop(self._short_rows[-1], None)  # it may be where the file was cut
        headings = _drop_headings(self._table, self._lone)
        self._short_rows = [number for number in self._short_rows if number not in headings]
        self._check_last_row()
        _warn_of_near_misses(self._table, self._reader)
        return self._table

    def _flush(self) -> None:
        self._watcher.look_at(self._batch, self._layout)
        self._table.append(self._batch, self._numbers, self._layout)
        self._batch, self._numbers = [], []

    def _are_dated_issues(self, rows: Sequence[Sequence[str]]) -> bool:
        """A quick test that nearly every row of a long export passes."""
        places = self._layout.positions.get("created")
        if not places or set(map(len, rows)) != {len(self._layout.header)}:
            return False
        created = list(map(itemgetter(places[0]), rows))
        # A heading such as "1. Checkout" may stand in the column of dates.
        return (
            min(map(len, created)) >= _SHORTEST_DATE
            and "".join(map(itemgetter(0), created)).isdigit()
            and (places[0] > 0 or all(any(row[1:]) for row in rows))
        )

    def _is_data(self, number: int, row: list[str]) -> bool:
        first = next((cell for cell in row if cell.strip(" \t\r\n\xa0\ufeff\x1a")), "").strip()
        if not first or self._starts_part(number, first, row):
            return False
        if self._is_decoration(first, row):
            return False
        if _NOTE.match(first) and len(self._layout.header) > 1 and sum(map(bool, row)) == 1:
            return False
        width = len(self._layout.header)
        missing = width - len(row)
        row += [""] * missing
        if total := self._as_total(number, first, row):
            self._table.totals.append(total)
            return False
        if any(cell.strip() for cell in row[width:]):
            raise SourceError(
                f"{self._table.origin}, row {number}: {len(row)} cells under {width} headers. "
                "Put quotes around a cell that holds the separator, such as a decimal comma."
            )
        if _may_be_heading(row, self._layout):
            self._lone[number] = first
        if missing > 0:
            self._short_rows.append(number)
        return True

    def _is_decoration(self, first: str, row: Sequence[str]) -> bool:
        """A rule or a code fence. Among counts and times, a dash may stand for a missing value."""
        if self._layout.form in ("counts", "times"):
            return first == "```"
        return not any(map(_WORD.search, row))

    def _as_total(self, number: int, first: str, row: Sequence[str]) -> TotalRow | None:
        cells = {name: row[at[0]].strip() for name, at in self._layout.positions.items()}
        names = [first]
        if self._layout.form != "defects":
            names += (cells[name] for name in _NAMING if name in cells)
        total = next(filter(None, (_TOTAL.fullmatch(name[:80]) for name in names)), None)
        created = "" if cells.get("created") == first else cells.get("created", "")
        # A defect may be titled "Total", but then it has a date: no date is a short number.
        if not total or (created and not (created.isdecimal() and len(created) < _SHORTEST_DATE)):
            return None
        stated = total[1] or created
        return TotalRow(number, int(stated) if stated else None, cells)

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


def _warn_of_near_misses(table: Table, reader: HeaderReader) -> None:
    """A misspelt 'effort' or 'resolution' would otherwise change the result unseen."""
    layout = table.layout
    explained = reader.ignored | set(map(fold, reader.covariates))
    judged_by_cells = table.others if layout.form == "defects" or reader.covariates else ()
    ignored = [
        cell
        for cell in layout.unread
        if fold(cell) not in explained and cell not in judged_by_cells
    ]
    if layout.is_jira or not ignored:
        return
    import difflib

    absent = [
        name
        for name in reader.forms[layout.form].columns
        if name not in table and f"cumulative_{name}" not in table and "cumulative" not in name
        if name not in _SPARE
    ]
    for cell in ignored[:200]:
        # "Created by" and "View status" are no slips; their cells show whether they matter.
        named = [name for name in absent if len(name) > 4 and name in cell.lower()]
        named = [] if layout.form == "defects" else named
        for name in (named or difflib.get_close_matches(cell.lower(), absent, cutoff=0.8))[:1]:
            table.warn(
                f"the column {quoted(cell)} was not read. If it holds {name}, rename it or "
                "map it under [columns] in the configuration."
            )


def _may_be_heading(row: Sequence[str], layout: Layout) -> bool:
    """One text, at the left or under the keys; some programs repeat it across merged cells."""
    places = [place for place, cell in enumerate(row) if cell.strip()]
    is_one = len(places) == 1 or (len(places) > 2 and len({row[place] for place in places}) == 1)
    return is_one and (places[0] <= layout.leftmost or places[0] in layout.positions.get("key", ()))


def _drop_headings(table: Table, lone: Mapping[int, str]) -> set[int]:
    """`lone` has the text of each row that may be one. Gives the rows that were dropped.

    A row that might be data with its other cells missing stays, to be refused as such.
    """
    layout = table.layout
    if not lone or sum(map(bool, layout.header)) < (3 if layout.form == "defects" else 2):
        return set()
    column = next((name for name, at in layout.positions.items() if layout.leftmost in at), "")
    data = [index for index, row in enumerate(table.rows) if row not in lone]
    if not data or not (layout.form == "defects" or column in ("date", "week", "day")):
        return set()
    naming = (table.cells(name) for name in {column, "key"} - {"", "title"})
    shapes = {_shape(cells[at]) for cells in naming for at in data if _DIGITS.search(cells[at])}
    headings = {
        row: text
        for row, text in lone.items()
        if row < table.rows[data[-1]] or column not in ("title", "created", "date")
        if _LETTER.search(text) and _shape(text) not in shapes and not looks_like_date(text)
    }
    if headings:
        table.keep([index for index, row in enumerate(table.rows) if row not in headings])
        names = quoted_list(headings.values())
        table.warn(f"rows that hold only {names} were skipped as section headings.")
    return set(headings)


def _shape(text: str) -> str:
    """The same for D-7 and d-12."""
    return _DIGITS.sub("0", text.casefold())
