"""A table, and the figures in its cells."""

from collections.abc import Sequence
from typing import ClassVar, Literal

from relgate.outputs.facts import clipped
from relgate_connectors.immutable import immutable

Sign = Literal["pass", "blocked", "inconclusive", "waived"]

NOTHING = "–"


@immutable
class Meter:
    """An estimate, its bound and a limit, as percentages of one scale."""

    estimate: float
    bound: float
    limit: float | None = None


@immutable
class Cell:
    text: str
    url: str = ""  # one from a tracker goes through `web_link` first
    note: str = ""  # in the report only
    sign: Sign | None = None
    meter: Meter | None = None

    @property
    def is_long(self) -> bool:
        """Whether it may wrap; keys, dates and names stay on one line."""
        return len(self.text) > 28


Row = Sequence[Cell | str]


@immutable
class Table:
    kind: ClassVar[str] = "table"

    title: str
    columns: Sequence[str]
    rows: Sequence[Row]
    finding: str = ""
    words: Sequence[int] = (0,)  # the columns of text; the others hold figures
    wide: bool = True
    scrolls: bool = False  # on screen, so that a long list doesn't bury what follows
    report_only: Sequence[str] = ()  # the columns that a terminal has no room for

    @property
    def cells(self) -> list[list[Cell]]:
        return [
            [each if isinstance(each, Cell) else Cell(clipped(each)) for each in row]
            for row in self.rows
        ]


def figure(value: float | None, digits: int = 3) -> str:
    """That many significant digits, but every digit before the point up to a billion."""
    if value is None:
        return NOTHING
    if 10**digits - 0.5 <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value:z.{digits}g}"


def decimals(value: float | None, places: int = 2) -> str:
    if value is None or abs(value) >= 1e7:
        return figure(value)
    return f"{value:z.{places}f}"


def p_value(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"
