"""A source after selection and binning: what every later stage works from."""

from collections.abc import Callable, Mapping
from dataclasses import field, replace
from datetime import date, datetime
from functools import cache, cached_property

from relgate.caveat import Caveat
from relgate.errors import RelgateError
from relgate.history.checksums import Checksum
from relgate.history.clock import TEST_HOUR, Clock, Horizon
from relgate.history.effort_curves import EffortCurveFit
from relgate.history.fix_quality import FixEfficiency
from relgate.history.period import Basis
from relgate.history.removal import Removal
from relgate.history.series import FloatArray, Series
from relgate.history.silence import credited_end
from relgate.history.standing import Standing
from relgate.releases.record import ReleaseRecord
from relgate.releases.target import Target
from relgate.settings.rules import Scope
from relgate.settings.values import Span
from relgate_connectors.immutable import immutable
from relgate_connectors.records import Guess


@immutable
class Provenance:
    """What was read, and for which period."""

    origin: str
    form: str
    release: str | None = None
    filter: str = ""  # the whole selection, in words
    since: date | None = None
    as_of: datetime | None = None
    as_of_day: date | None = None
    as_of_basis: Basis | None = None
    shipped: date | None = None  # the day on which that release did, if it has


@immutable
class Part:
    """The defects of one scope, on the whole release's clock."""

    series: Series  # as the models are fitted to it
    by_day: Series  # or a sheet's own rows: the same whatever form or interval was given
    open: int
    accepted: int
    defects: tuple[Standing, ...] = ()  # with the older ones carried over; none for a sheet
    allowed: int = 0  # of the open ones: known or waived, so no rule on open defects counts them
    carried_over: int = 0
    removal: Removal | None = None

    def changed(self, change: Callable[[Series], Series]) -> "Part":
        series = change(self.series)
        by_day = series if self.by_day is self.series else change(self.by_day)
        return replace(self, series=series, by_day=by_day)


@immutable(eq=False)
class PlannedEffort:
    """What a log or a sheet holds beyond the history's end. No verdict looks at it."""

    ahead: FloatArray  # calendar units from now, starting at 0
    spent: FloatArray  # by then


@immutable
class History:
    source: Provenance
    clock: Clock
    horizon: Horizon
    interval: str  # in words
    whole: Part  # the release or the `unit`, before --severity and --component
    part: Callable[[Scope], Part]  # narrowed by those flags, and then by a rule's own scope
    fix_efficiency: FixEfficiency
    target: Target = field(default_factory=Target)
    test_hours: float | None = None  # as logged, even where the series is on a fitted curve
    effort_curve: EffortCurveFit | None = None
    states_at: datetime | None = None  # open and closed are read as of this
    last_event: date | None = None  # of a file that doesn't say when it was written
    dated: bool = False  # made of dated defects, rather than from a sheet
    silence_is_limited: bool = False  # nothing shows that anyone tested on quiet days
    severities: tuple[str, ...] = ()  # worst first
    components: tuple[str, ...] = ()
    releases: tuple[str, ...] = ()  # named by the defects, commonest first
    excluded: tuple[Standing, ...] = ()
    left_out: Mapping[str, int] = field(default_factory=dict)
    unassigned: int = 0
    severe_unassigned: tuple[str, ...] = ()  # the keys of those that are open and severe
    known_issues: tuple[Standing, ...] = ()  # those that whoever signs must see
    # Given a scope, the keys of the open defects there that are in doubt, and not counted.
    in_doubt: Callable[[Scope], set[str]] = lambda _: set()
    warnings: tuple[Caveat, ...] = ()
    superseded_at: float | None = None  # when a later release shipped, on the calendar
    expects_no_defects: bool = False  # a listed release of a live project may have none yet
    tested_as_usual: bool = False  # by the log of effort, beside the earlier releases
    record: ReleaseRecord | None = None  # of the earlier releases
    why_no_record: str | None = None  # although their dates are known
    guesses: tuple[Guess, ...] = ()  # a pass must hold whichever way these are read
    checksums: tuple[Checksum, ...] = ()  # of all that was read
    reader: Callable[[tuple[Guess, ...]], "History"] | None = None
    planned: PlannedEffort | None = None
    may_be_minutes: bool = False  # its test hours
    unread_hours: str = ""  # how to read a column of its sheet that may hold them
    unit: tuple[str, ...] = ()  # the components that it holds alone, on their own test hours
    hours_name_components: bool = False
    # The history of a scope's components alone, if that has a clock other than this one's.
    alone: Callable[[Scope], "History | None"] = lambda _: None

    @property
    def selected(self) -> Part:
        return self.part(Scope())

    @cached_property
    def credited_end(self) -> float:
        rows = self.whole.by_day
        return credited_end(rows) if self.silence_is_limited else float(rows.calendar_edges[-1])

    @property
    def uncredited_silence(self) -> float:
        """On the calendar."""
        return max(round(self.clock.now - self.credited_end, 6), 0)

    def credited(self, series: Series) -> Series:
        """What a forecast may see of one of this history's series."""
        return series.until(self.credited_end)

    def age_days(self, series: Series) -> float | None:
        days = self.clock.days_per_unit
        return None if days is None else float(series.calendar_edges[-1]) * days

    def days_in(self, length: float) -> float:
        """The days that a span of the models' clock stands for, as the horizon takes them."""
        clock = self.clock
        return round(length * (clock.days_per_unit or 1) / max(clock.pace, clock.usual_pace), 6)

    @property
    def horizon_days(self) -> float:
        return self.days_in(self.horizon.length)

    def time_unit(self, unit: str, field_time: Span | None) -> tuple[float, str]:
        """An MTBF's unit, such as "h": its length on the models' clock, and its name.

        The pace of testing has no part in it, so testing less never lengthens an MTBF.
        """
        clock, one = self.clock, Span(1, unit)
        if self.may_be_minutes:
            raise RelgateError(
                f"--min-mtbf depends on the unit of the times in {self.source.origin}, and they "
                "are longer than a day's hours. Give --effort-unit minutes, or --effort-unit hours"
            )
        if one.days is None:
            return 1.0, f"{clock.unit}s"
        if field_time and field_time.days:
            return one.days / field_time.days, f"{one.noun}s of operation"
        if clock.unit == TEST_HOUR:
            return 24 * one.days, f"{TEST_HOUR}s" if unit == "h" else f"{one.noun}s of testing"
        if self.unread_hours:  # the calendar would credit hours in which nothing ran
            raise RelgateError(
                f"--min-mtbf needs to know how long the system ran, and in {self.source.origin} "
                f"{self.unread_hours}"
            )
        if clock.counts_tests or clock.days_per_unit is None:
            raise RelgateError(
                f"--min-mtbf is in {one.noun}s, but {self.source.origin} counts {clock.unit}s of "
                f"no known length. Give a bare number of {clock.unit}s, or say what one is worth "
                "with --field-time, such as --field-time 1h"
            )
        return one.days / clock.days_per_unit, f"calendar {one.noun}s"

    def assuming(self, wrong: tuple[Guess, ...]) -> "History":
        """The same source, read as if each of these guesses were wrong."""
        assert self.reader is not None
        return self.reader(wrong)

    def changed(
        self,
        change: Callable[[Part, Scope | None], Part],
        record: Callable[[ReleaseRecord], ReleaseRecord | None] = lambda record: record,
    ) -> "History":
        """Every scope's part after a change; the scope None is the whole release.

        A change is made on one clock, so no component keeps its own.
        """
        whole = change(self.whole, None)

        @cache
        def part(scope: Scope) -> Part:
            before = self.part(scope)
            return whole if before is self.whole else change(before, scope)

        return replace(
            self,
            whole=whole,
            part=part,
            alone=lambda _: None,
            record=self.record and record(self.record),
            reader=lambda wrong: self.assuming(wrong).changed(change, record),
        )

    def until(self, position: float) -> "History":
        """Discovery up to a calendar position, with no ship day. States stay as they are now."""
        cut = self.changed(
            lambda part, _: part.changed(lambda series: series.until(position)), lambda _: None
        )
        return replace(cut, clock=replace(self.clock, now=position))
