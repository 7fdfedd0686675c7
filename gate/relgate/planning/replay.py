"""Runs the gate on a history continued along its own forecast.

The gate of a later day will have seen more, so its bound is tighter than today's bound on the
same defects. Replaying it is the only way to date the day on which it really opens.
"""

import math
from dataclasses import replace
from functools import cache, partial

import numpy as np

from relgate.forecast.counts import CountDistribution, Forecast, poisson_quantile
from relgate.forecast.forecaster import CurveForecaster, Forecaster, Method, Remaining
from relgate.history.clock import Clock
from relgate.history.history import History, Part
from relgate.history.series import FloatArray, Series
from relgate.models.fitting.fix_process import fix_rate
from relgate.policy.decide import Decision, decide
from relgate.releases.record import FIRST_DAYS, ReleaseRecord
from relgate.settings.rules import Rule, Scope
from relgate.settings.settings import Settings
from relgate_connectors.immutable import immutable

_POINTS = 12
_MOST_NEW_INTERVALS = 100
_MOST_GROWTH = 20  # a course that multiplies the defects by more has no end in sight

_BACKLOG_STEPS = np.linspace(0, 1, 401)


@immutable(eq=False)
class Course:
    """Cumulative new defects against the models' time from now."""

    times: FloatArray
    counts: FloatArray

    def found_by(self, times: FloatArray) -> FloatArray:
        return np.floor(np.interp(times, self.times, self.counts) + 0.5)

    def arrivals(self, until: float) -> FloatArray:
        middles = np.arange(self.found_by(np.array([until]))[0]) + 0.5
        return np.minimum(np.interp(middles, self.counts, self.times), until)


def _course_at(forecast: Forecast, level: float, reach: float, found: int) -> Course | None:
    """Defects keep coming at this quantile of the forecast."""
    times = np.concatenate([[0], np.geomspace(reach / 300, reach, _POINTS)])
    counts = [forecast.between(0, stop).quantile(level) for stop in times[1:]]
    if counts[-1] > _MOST_GROWTH * (found + 50):
        return None
    return Course(times, np.maximum.accumulate([0.0, *counts]))


def _continued(series: Series, course: Course, tested: float) -> Series:
    """The series after more testing, with the new defects fixed as they come."""
    steps = min(math.ceil(tested / series.next_length - 1e-9), _MOST_NEW_INTERVALS)
    edges = np.linspace(0, tested, max(steps, 1) + 1)
    counts = np.diff(course.found_by(edges))
    calendar, times = series.calendar, series.times
    if calendar is not None:
        calendar = np.concatenate([calendar, calendar[-1] * (1 + edges[1:] / series.end)])
    if times is not None:
        times = np.concatenate([times, series.end + course.arrivals(tested)])
    return Series(
        edges=np.concatenate([series.edges, series.end + edges[1:]]),
        counts=np.concatenate([series.counts, counts]),
        times=times,
        exact=series.exact,
        calendar=calendar,
        removal=None if series.removal is None else np.concatenate([series.removal, 0 * counts]),
        fixed=None if series.fixed is None else np.concatenate([series.fixed, counts]),
        delays=series.delays,
        covariates=series.covariates_continued(len(counts)),
    )


def closing_rate(history: History, part: Part) -> float | None:
    """Of Lo and Huang's fix process. A scope with few closings is fixed at the release's rate."""
    return fix_rate((part if part.series.total - part.open >= 10 else history.whole).series)


def expected_backlog(
    still_open: int, rate: float | None, edges: FloatArray, new: FloatArray
) -> FloatArray:
    """Open defects at each calendar time in `edges`, from 0, with `new` ones between them."""
    if rate is None or math.isinf(rate):
        return np.where(edges > 0, still_open if rate is None else 0, still_open).astype(np.float64)
    backlog = [float(still_open)]
    for length, count in zip(np.diff(edges).tolist(), new.tolist(), strict=True):
        staying = math.exp(-rate * length)
        backlog.append(backlog[-1] * staying + count * math.sqrt(staying))
    return np.array(backlog)


@immutable
class _Later:
    """Today's forecast, read from a later moment."""

    forecast: Forecast
    shift: float

    def between(self, start: float, stop: float) -> CountDistribution:
        return self.forecast.between(self.shift + start, self.shift + stop)


class _OnTodaysCurve(CurveForecaster):
    """The papers read later days off today's curve; they don't fit it again."""

    def __init__(
        self, today: Forecaster, tested: float, later: History, settings: Settings
    ) -> None:
        super().__init__(later, settings)
        self._today, self._tested = today, tested

    def _remaining(self, scope: Scope) -> Remaining:
        then, now = self.known_in(self.history.part(scope)), self._today.remaining(scope)
        forecast = now.forecast and _Later(now.forecast, self._tested)
        return replace(now, open=then.open, failed_fixes=then.failed_fixes, forecast=forecast)


def goes_back_to_usual(decision: Decision) -> bool:
    """A stream has no end to wait for, but a surge in it has."""
    on_totals = any(rule.kind.needs_total for rule in decision.binding)
    return decision.forecaster.basis.is_endless and not on_totals


def _share_of_testing(unit: Clock, whole: Clock) -> float:
    return unit.pace / whole.pace if whole.pace else unit.usual_pace / whole.usual_pace


class Replay:
    """One future: defects keep coming at the `level` quantile of today's forecast."""

    def __init__(self, decision: Decision, level: float, reach: float) -> None:
        self._today = today = decision.forecaster
        by_clock: dict[Forecaster, list[Rule]] = {today: []}
        for rule in decision.binding:
            by_clock.setdefault(today.for_rule(rule), []).append(rule)
        self._rules = by_clock.pop(today)
        # A component with its own hours goes on getting its share of the testing.
        self._units = [
            (Replay(replace(decision, forecaster=unit, binding=(*rules,)), level, reach), share)
            for unit, rules in by_clock.items()
            for share in [_share_of_testing(unit.history.clock, today.history.clock)]
        ]
        self._decision = decision
        self._level, self._reach = level, reach
        self._course = cache(self._find_course)

    def passes(self, ahead: float, tested: float) -> bool:
        """After `ahead` calendar units, holding `tested` of the models' time."""
        today = self._today
        if not all(unit.passes(ahead, tested * share) for unit, share in self._units):
            return False
        if self._units and not self._rules:
            return True
        scopes = [rule.scope for rule in self._rules if rule.kind.forecasts]
        is_silent = today.history.expects_no_defects and not today.history.whole.series.total
        if scopes and not is_silent and not all(map(self._course, (None, *scopes))):
            return False
        future = today.history.changed(
            lambda part, scope: self._then(part, scope, ahead, tested),
            lambda record: self._record_then(record, ahead, tested),
        )
        is_textbook = today.model and today.settings.confidence is None and self._level == 0.5
        method: Method = partial(_OnTodaysCurve, today, tested) if is_textbook else today.made_by
        return decide(future, self._rules, today.settings, method=method).verdict == "pass"

    def _then(self, part: Part, scope: Scope | None, ahead: float, tested: float) -> Part:
        history, course = self._today.history, self._course(scope)
        found = course.found_by(_BACKLOG_STEPS * tested) if course else 0 * _BACKLOG_STEPS
        rate = closing_rate(history, part)
        to_fix = part.open - part.allowed  # nobody means to fix a known issue before shipping
        backlog = expected_backlog(to_fix, rate, _BACKLOG_STEPS * ahead, np.diff(found))[-1]
        left = poisson_quantile(backlog, self._level) if rate else round(backlog)
        part = replace(part, open=left + part.allowed)
        if course is None or tested <= 0 or history.uncredited_silence:
            return part
        return part.changed(lambda series: _continued(series, course, tested))

    def _record_then(self, record: ReleaseRecord, ahead: float, tested: float) -> ReleaseRecord:
        course = self._course(None)
        own = course.arrivals(tested) * ahead / tested if course and tested else np.zeros(0)
        return record.later(ahead, own)

    def _find_course(self, scope: Scope | None) -> Course | None:
        today, whole = self._today, self._today.history.whole
        part = whole if scope is None else today.history.part(scope)
        record = today.basis.record
        if record and goes_back_to_usual(self._decision):
            record = record if scope is None else record.within(today.settings.scope, scope)
            counts = [each.after(FIRST_DAYS) for each in record.finished(FIRST_DAYS)]
            by_the_end = np.quantile(counts, self._level) * today.history.days_in(self._reach)
            return Course(np.array([0, self._reach]), np.array([0, by_the_end / FIRST_DAYS]))
        # While a release waits, its defects follow its own curve, and not a shipped one's.
        has_shipped = record and record.age and part is today.history.selected
        left = today.remaining(Scope()) if has_shipped else today.curves.remaining_in(part)
        if (forecast := left.forecast) is None:
            return None
        return _course_at(forecast, self._level, self._reach, whole.series.total)
