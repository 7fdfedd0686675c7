"""The kinds of rule. An entry here is the flag, the key, the measure and the wording of one."""

import math
from collections.abc import Mapping
from typing import Literal

from relgate.wording import number, percent
from relgate_connectors.immutable import immutable


@immutable
class RuleKind:
    name: str
    title: str  # of what is measured
    help: str
    counts_open: bool = False
    counts_closed: bool = False  # accepted defects, and fixes that have probably failed
    forecasts: Literal["all", "horizon", "next"] | None = None  # which of the defects to come
    is_chance: bool = False  # the chance that none comes, within the horizon

    @property
    def needs_total(self) -> bool:
        return self.forecasts == "all"

    @property
    def is_time(self) -> bool:
        return self.forecasts == "next"

    @property
    def is_floor(self) -> bool:
        """Whether more is better. The others count defects."""
        return self.is_chance or self.is_time

    @property
    def side(self) -> str:
        return "at least" if self.is_floor else "at most"

    def figure(self, value: float) -> str:
        if self.is_time and 0 < value < math.inf:  # rounded down, as 563.7 hours don't prove 564
            step = min(10.0 ** (math.floor(math.log10(value)) - 2), 1)
            value = math.floor(value / step + 1e-9) * step
        return percent(value) if self.is_chance else number(value)


_KINDS = (
    RESIDUAL := RuleKind(
        "max_residual",
        "Faults left",
        "the limit on faults left in the product: not yet found + open + accepted (won't fix)",
        counts_open=True,
        counts_closed=True,
        forecasts="all",
    ),
    UNDISCOVERED := RuleKind(
        "max_undiscovered",
        "Defects not yet found",
        "the limit on defects that nobody has found yet",
        forecasts="all",
    ),
    OPEN := RuleKind(
        "max_open",
        "Open defects",
        "the limit on defects that are found but not closed",
        counts_open=True,
    ),
    NEW := RuleKind(
        "max_new",
        "New defects in {horizon}",
        "the limit on new defects in the next 28 days, or in another --horizon",
        forecasts="horizon",
    ),
    RELIABILITY := RuleKind(
        "min_reliability",
        "Chance of no defect in {horizon}",
        "the required chance of no defect within --horizon, such as 0.8",
        forecasts="horizon",
        is_chance=True,
    ),
    MTBF := RuleKind(
        "min_mtbf",
        "MTBF in {unit}",
        "the required mean time between failures, such as 500h; a bare number is in your data's "
        "own unit of time",
        forecasts="next",
    ),
)
RULE_KINDS: Mapping[str, RuleKind] = {kind.name: kind for kind in _KINDS}
