"""What a page is made of. The templates lay these out and compute nothing."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from relgate.outputs.facts import clipped
from relgate.outputs.report.chart import Chart

Sign = Literal["pass", "blocked", "inconclusive", "waived"]

NOTHING = "–"
_WEB_ADDRESS = re.compile(r"https?://[^\s\\]{1,500}", re.IGNORECASE)


def web_link(url: str) -> str:
    """`url` if it is safe to link to, and otherwise nothing."""
    return url if _WEB_ADDRESS.fullmatch(url) and url.isprintable() else ""


@dataclass(frozen=True)
class Meter:
    """An estimate, its bound and a limit, as percentages of one scale."""

    estimate: float
    bound: float
    limit: float | None = None


@dataclass(frozen=True)
class Cell:
    text: str
    url: str = ""  # one from a tracker goes through `web_link` first
    note: str = ""
    sign: Sign | None = None
    meter: Meter | None = None

    @property
    def is_long(self) -> bool:
        """Whether it may wrap; keys, dates and names stay on one line."""
        return len(self.text) > 28


Row = Sequence[Cell | str]


@dataclass(frozen=True)
class Table:
    kind: ClassVar[str] = "table"

    title: str
    columns: Sequence[str]
    rows: Sequence[Row]
    finding: str = ""
    words: Sequence[int] = (0,)  # the columns of text; the others hold figures
    wide: bool = True
    scrolls: bool = False  # on screen, so that a long list doesn't bury what follows

    @property
    def cells(self) -> list[list[Cell]]:
        return [
            [each if isinstance(each, Cell) else Cell(clipped(each)) for each in row]
            for row in self.rows
        ]


@dataclass(frozen=True)
class Facts:
    kind: ClassVar[str] = "facts"

    title: str
    lines: Mapping[str, str | None]  # those without text are left out
    wide: bool = True


@dataclass(frozen=True)
class Code:
    kind: ClassVar[str] = "code"
    wide: ClassVar[bool] = True

    title: str
    lines: Sequence[str]
    finding: str = ""


@dataclass(frozen=True)
class Missing:
    """Stands in for a chart or table without data."""

    kind: ClassVar[str] = "missing"

    title: str
    remedy: str


Block = Chart | Table | Facts | Code | Missing


@dataclass(frozen=True)
class Section:
    id: str
    title: str
    blocks: Sequence[Block]
    folded: str = ""  # what is inside, if it starts closed

    @property
    def cards(self) -> list[Block]:
        return [block for block in self.blocks if not isinstance(block, Missing)]

    @property
    def missing(self) -> list[Missing]:
        return [block for block in self.blocks if isinstance(block, Missing)]


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class RuleRow:
    sign: Sign
    outcome: str
    title: str
    limit: str
    actual: str
    waiver: str | None
    meter: Meter | None


@dataclass(frozen=True)
class Opener:
    """The first screen: the answer, and what it rests on."""

    headline: str
    summary: str
    sign: Sign | None = None
    tiles: Sequence[Tile] = ()
    doubts: Sequence[str] = ()
    warnings: Sequence[str] = ()
    rules: Sequence[RuleRow] = ()
    steps_title: str = ""
    steps: Sequence[str] = ()


@dataclass(frozen=True)
class Page:
    kind: str  # such as "Release readiness"
    title: str
    about: Mapping[str, str | None]  # source, filter and time
    sections: Sequence[Section]
    opener: Opener | None = None
