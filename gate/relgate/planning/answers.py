"""The answers of a plan. Test time is on the models' clock; `text` says it all in words."""

import datetime
from dataclasses import field
from typing import Literal

from relgate.planning.budget import Allocation
from relgate.wording import counted
from relgate_connectors.immutable import immutable

Status = Literal["met", "expected", "not-on-this-evidence"]
Region = Literal["accept", "continue", "reject"]


@immutable
class Wait:
    calendar_time: float  # from now, in `data.calendar_unit`
    date: datetime.date | None
    test_time: float
    working_time: float | None  # Kang's: test time plus the debugging that goes with it

    def when(self, calendar_unit: str) -> str:
        if not self.calendar_time:
            return "now"
        if self.date is None:
            return f"in {counted(self.calendar_time, calendar_unit)}"
        span = max(round(self.calendar_time), 1) if calendar_unit == "day" else self.calendar_time
        return f"around {self.date} (in {counted(span, calendar_unit)})"


@immutable
class Opening:
    """When the gate opens at the present pace."""

    status: Status
    text: str
    expected: Wait | None = None
    earliest: Wait | None = None  # one future in ten is as good as this
    latest: Wait | None = None  # and one in ten as bad; None also where it never opens


@immutable
class Effort:
    """The testing that a goal takes."""

    status: Status
    text: str
    test_time: float | None = None
    working_time: float | None = None
    pace_factor: float | None = None  # times the present pace, to be there by the deadline
    hours_per_week: float | None = None  # executed tests, where they are `data.time_unit`
    extra_hours_per_week: float | None = None
    logistic_rate: float | None = None  # Huang's α*, under a logistic effort curve


@immutable
class CostCurve:
    """The expected cost of shipping at each time on the models' clock, by what causes it."""

    times: tuple[float, ...]
    testing: tuple[float, ...]
    fixes: tuple[float, ...]
    escapes: tuple[float, ...]
    total: tuple[float, ...]
    dates: tuple[datetime.date | None, ...]
    now: float


@immutable
class Cheapest:
    """When to ship for the least expected cost (Okumoto and Goel)."""

    status: Status  # met: more testing costs more than it saves
    text: str
    time: float | None = None  # from the start of the series; one model's may lie in the past
    date: datetime.date | None = None
    expected_cost: float | None = None  # from the start, with what is spent already
    cost_now: float | None = None  # of shipping now
    expected: Wait | None = None  # None where there is nothing to wait for, or nobody tests
    earliest: Wait | None = None  # if few defects are left; None unless it is earlier
    latest: Wait | None = None  # if many are; None unless it is later
    curve: CostCurve | None = field(default=None, repr=False, metadata={"json": False})


@immutable
class FurtherTest:
    more_failures: int
    test_time: float  # from now, until the MTBF is proved


@immutable
class Demonstration:
    """A test at a constant rate, against one limit on the MTBF."""

    rule: str  # its id
    text: str
    failures: int
    test_time: float
    mtbf: float  # the limit, in test time
    further: tuple[FurtherTest, ...]
    region: Region  # of Musa's chart; no verdict rests on it
    title: str = field(metadata={"json": False})
    # That chart, in multiples of the limit: the failures so far, and its lines' slope and offset.
    path: tuple[tuple[float, float], ...] = field(repr=False, metadata={"json": False})
    lines: tuple[float, float] = field(repr=False, metadata={"json": False})


@immutable
class Plan:
    opening: Opening | None = None
    deadline: Effort | None = None  # to open the gate by --by
    quality: Effort | None = None  # to reach --quality
    cheapest: Cheapest | None = None  # under the three --cost options
    allocation: Allocation | None = None  # of --budget among the covariates
    demonstrations: tuple[Demonstration, ...] = ()  # of --min-mtbf under constant-rate

    @property
    def answers(self) -> tuple[str, ...]:
        parts = (self.opening, self.deadline, self.quality, self.cheapest, self.allocation)
        return tuple(part.text for part in (*self.demonstrations, *parts) if part)
