"""The cells of a table that matter, column by column."""

import re
import sys
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

from relgate_connectors.errors import SourceError
from relgate_connectors.files import headers, limits
from relgate_connectors.files.layout import Layout
from relgate_connectors.files.limits import quoted, quoted_list
from relgate_connectors.release_names import in_narrow_digits, is_exponent

PLACEHOLDERS = frozenset(("-", "--", "–", "—", "n/a", "#n/a", "na", "nan", "nat", "none", "null"))

_DECIMAL = re.compile(r"\d+,\d+")
_MOSTLY_DISTINCT = frozenset({"key", "issue_id", "title", "url", "log_work"}) | headers.DATES


class TotalRow(NamedTuple):
    row: int
    stated: int | None  # the number of issues in "Total: 59"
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
    others: dict[str, list[str]] = field(
        default_factory=dict
    )  # unread ones worth keeping, by header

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

    def mend_versions(self, column: str) -> None:
        """A spreadsheet that writes decimal commas saves the version 2.4 as 2,4."""

        def mended(cell: str) -> str:
            cell = in_narrow_digits(cell)
            is_number = is_exponent(cell) or (not self.decimal_point and _DECIMAL.fullmatch(cell))
            return cell.replace(",", ".") if is_number else cell

        for cells in self.columns.get(column, ()):
            names = {cell: mended(cell) for cell in set(cells)}
            cells[:] = map(names.__getitem__, cells)
            if rewritten := sorted(filter(is_exponent, names.values())):
                self.warn(
                    f"{self.heading(column)} holds {quoted_list(rewritten)}, which a spreadsheet "
                    "made of a version. Export it again, with that column formatted as text."
                )

    def by_header(self, column: str) -> dict[str, list[list[str]]]:
        """The repeats of a column, under each of the file's names for it."""
        names = [self.layout.header[place] for place in self.layout.positions.get(column, ())]
        named: dict[str, list[list[str]]] = {}
        for at, cells in enumerate(self.columns[column]):
            name = names[min(at, len(names) - 1)] if names else column
            named.setdefault(name, []).append(cells)
        return named

    def set_aside(self, column: str) -> None:
        """The column is not what its header suggests, and joins the unread ones."""
        self.others[self.layout.heading(column)] = self.columns.pop(column)[0]
        positions = {name: at for name, at in self.layout.positions.items() if name != column}
        self.layout = replace(self.layout, positions=positions)

    def rename(self, column: str, name: str) -> None:
        self.columns[name] = self.columns.pop(column)
        positions = {name if it == column else it: at for it, at in self.layout.positions.items()}
        self.layout = replace(self.layout, positions=positions)

    def error(self, index: int, message: str) -> SourceError:
        return SourceError(f"{self.origin}, {self.row_word} {self.rows[index]}: {message}")

    def warn(self, message: str) -> None:
        self.warnings.append(f"{self.origin}: {message}")

    def keep(self, indices: Sequence[int]) -> None:
        """Only these rows, in this order."""
        self.rows = array("l", (self.rows[index] for index in indices))
        for repeats in self.columns.values():
            repeats[:] = [[cells[index] for index in indices] for cells in repeats]
        for cells in self.others.values():
            cells[:] = [cells[index] for index in indices]

    def append(self, rows: Sequence[Sequence[str]], numbers: Iterable[int], layout: Layout) -> None:
        before = len(self)
        self.rows.extend(numbers)
        most = {"counts": limits.COUNT_ROWS, "releases": limits.RELEASES}.get(layout.form)
        most = most or limits.ROWS
        if len(self) > most:
            is_list = layout.form == "releases"
            remedy = "List only this product's releases." if is_list else "Export a shorter period."
            raise SourceError(f"{self.origin}: more than the limit of {most:,} rows. {remedy}")
        for column, places in layout.positions.items():
            repeats = self.columns.setdefault(column, [])
            repeats += ([""] * before for _ in range(len(places) - len(repeats)))
            for cells, place in zip(repeats, places, strict=False):
                fresh = [row[place].strip() for row in rows]
                cells += fresh if column in _MOSTLY_DISTINCT else map(sys.intern, fresh)
        unread = layout.unread if self.others else {}
        for header in self.others.keys() & unread.keys():
            self.others[header] += (sys.intern(row[unread[header]].strip()) for row in rows)
        for cells in chain(*self.columns.values(), self.others.values()):
            cells += [""] * (len(self) - len(cells))
