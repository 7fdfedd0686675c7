"""The units of a series, and the way from its numbers to dates and horizons."""

from dataclasses import field
from datetime import date, datetime, timedelta

from relgate.errors import RelgateError
from relgate.settings.values import Span
from relgate.wording import counted
from relgate_connectors.immutable import immutable

TEST_HOUR = "test hour"
EXECUTED_TEST = "executed test"  # the unit of effort where its records have no durations
_DEFAULT_HORIZON = Span(28, "d")


@immutable
class Clock:
    unit: str  # of the models' time, in the singular: "day", "test hour", "interval"
    calendar_unit: str  # of `Series.calendar_edges`
    now: float  # on the calendar; beyond the series' end where silence earned no credit
    pace: float = 1.0  # models' time per calendar unit, lately
    usual_pace: float = 1.0  # and over the whole history
    days_per_unit: float | None = None  # of the calendar, where it is known
    start: datetime | None = None  # the calendar's zero, where it is known
    effort_run: float | None = None  # beside dated defects: in `unit`, with every rerun

    @property
    def counts_tests(self) -> bool:
        return self.unit == EXECUTED_TEST

    @property
    def executed_tests(self) -> int | None:
        """As they were run, where they are the unit."""
        return round(self.effort_run or 0) if self.counts_tests else None

    def moment(self, position: float) -> datetime | None:
        if self.start is None or self.days_per_unit is None:
            return None
        return self.start + timedelta(days=position * self.days_per_unit)

    def day(self, position: float) -> date | None:
        """The day that ends at or after a calendar position."""
        moment = self.moment(position)
        return None if moment is None else (moment - timedelta(seconds=1)).date()

    def position(self, day: date) -> float | None:
        """Where the end of a day lies on the calendar."""
        if self.start is None or self.days_per_unit is None:
            return None
        return ((day - self.start.date()).days + 1) / self.days_per_unit


@immutable
class Horizon:
    length: float  # on the models' clock
    text: str  # such as "28 days"
    # The same in two parts, for the axis of a chart.
    amount: float = field(metadata={"json": False})
    units: str = field(metadata={"json": False})


def find_horizon(
    asked: Span | None, field_time: Span | None, clock: Clock, default_length: float | None
) -> Horizon:
    """`default_length` is one interval of a sheet; dated defects have none."""
    if asked is None:
        asked = _DEFAULT_HORIZON if field_time or default_length is None else Span(default_length)
    if asked.days is None:
        return Horizon(
            asked.amount, counted(asked.amount, clock.unit), asked.amount, f"{clock.unit}s"
        )
    text, units = counted(asked.amount, asked.noun), f"{asked.noun}s"
    if field_time is not None and field_time.days is not None:
        length = asked.days / field_time.days
        return Horizon(length, f"{text} of operation", asked.amount, f"{units} of operation")
    if clock.days_per_unit is None:
        raise RelgateError(
            f"--horizon {asked} is a calendar time, but this sheet has no dates. Give a bare "
            f"number of {clock.unit}s, or say what one is worth with --field-time or --interval"
        )
    # Winding testing down must not shrink the horizon until every release looks reliable.
    length = asked.days / clock.days_per_unit * max(clock.pace, clock.usual_pace)
    return Horizon(length, text, asked.amount, units)
