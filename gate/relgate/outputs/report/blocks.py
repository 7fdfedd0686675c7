"""What a page is made of. The templates lay these out and compute nothing."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, Literal

from relgate.outputs.report.chart import Chart
from relgate.outputs.rule_rows import RuleRow
from relgate.outputs.tables.table import Sign, Table
from relgate_connectors.immutable import immutable


@immutable
class Facts:
    kind: ClassVar[str] = "facts"

    title: str
    lines: Mapping[str, str | None]  # those without text are left out
    wide: bool = True


@immutable
class Code:
    kind: ClassVar[str] = "code"
    wide: ClassVar[bool] = True

    title: str
    lines: Sequence[str]
    finding: str = ""


@immutable
class Missing:
    """Stands in for a chart or table without data."""

    kind: ClassVar[str] = "missing"

    title: str
    remedy: str


Block = Chart | Table | Facts | Code | Missing


def or_missing(table: Table, remedy: str) -> Table | Missing:
    return table if table.rows else Missing(table.title, remedy)


def _is_empty(block: Block) -> bool:
    return isinstance(block, Table) and not block.rows


@immutable
class Chapter:
    id: str
    title: str
    blocks: Sequence[Block]
    folded: str = ""  # what is inside, if it starts closed

    @property
    def cards(self) -> list[Block]:
        return [
            block
            for block in self.blocks
            if not isinstance(block, Missing) and not _is_empty(block)
        ]

    @property
    def missing(self) -> list[Missing]:
        return [block for block in self.blocks if isinstance(block, Missing)]


@immutable
class Tile:
    label: str
    value: str
    note: str = ""


@immutable
class Opener:
    """The first screen: the answer, and what it rests on."""

    headline: str
    summary: str
    tiles: Sequence[Tile]
    warnings: Sequence[str]
    doubts: Sequence[str] = ()
    rules: Sequence[RuleRow] = ()
    steps: Sequence[str] = ()
    steps_title: str = ""
    sign: Sign | Literal["old"] | None = None
    age: str = ""  # said only of old data
    figure_heading: str = ""
    record: str = ""  # this release against the earlier ones
    known_issues: Sequence[str] = ()
    doubts_title: str = "Prevents a pass"
    watches: Sequence[tuple[Sign, str]] = ()  # how the releases that have just shipped are doing
    waivers: Sequence[str] = ()
    changes: Sequence[str] = ()
    most_defects: ClassVar[int] = 10  # of one rule

    @property
    def counting(self) -> list[RuleRow]:
        """The rules that have defects to list; those that hold the gate come first."""
        rules = (rule for rule in self.rules if rule.defects)
        return sorted(rules, key=lambda rule: not rule.holds_the_gate)


@immutable
class Page:
    kind: str  # such as "Release readiness"
    title: str
    about: Mapping[str, str | None]  # source, filter and time
    sections: Sequence[Chapter]
    opener: Opener | None = None
