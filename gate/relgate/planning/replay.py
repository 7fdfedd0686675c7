"""Runs the gate on a history continued along its own forecast.

The gate of a later day will have seen more, so its bound is tighter than today's bound on the
same defects. Replaying it is the only way to date the day on which it really opens.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from relgate.forecast.interface import Forecast, Outlook
from relgate.planning.backlog import expected_backlog, fix_rate
from relgate.policy.failed_fixes import hidden_failed_fixes, poisson_quantile
from relgate.policy.measure import measure
from relgate.policy.prospect import Forecaster, Prospect
from relgate.series.series import FloatArray, Series
from relgate.settings.rules import Rule, Scope

_PATH_POINTS = 12
_MOST_NEW_INTERVALS = 100
_MOST_GROWTH = 20  # a path that multiplies the defects by more has no end in sight


@dataclass(frozen=True)
class _Later:
    """Today's forecast, read from a later moment."""

    forecast: Forecast
    shift: float

    def between(self, start: float, stop: float) -> Outlook:
        return self.forecast.between(self.shift + start, self.shift + stop)


class Replay:
    """One future: defects keep coming at the `level` quantile of today's forecast."""

    def __init__(
        self, forecaster: Forecaster, rules: Sequence[Rule], level: float, reach: float
    ) -> None:
        self._forecaster = forecaster
        self._history = forecaster.history
        self._rules = rules
        self._level = level
        self._grid = np.concatenate([[0], np.geomspace(reach / 300, reach, _PATH_POINTS)])
        self._arrivals = cache(self._find_arrivals)

    def passes(self, ahead: float, tested: float) -> bool:
        """After `ahead` calendar units, holding `tested` of the models' time."""
        extended = cache(lambda scope: self._extended(scope, tested))
        horizon, confidence = self._history.horizon.length, self._forecaster.settings.confidence
        for rule in sorted(self._rules, key=lambda rule: rule.name != "max_open"):
            prospect = self._known(rule.scope, ahead, tested)
            if rule.name != "max_open":
                whole, part = extended(None), extended(self._canonical(rule.scope))
                if whole is None or part is None:
                    return False
                prospect = self._forecast(prospect, whole, part, tested)
            if measure(rule, prospect, horizon, confidence).verdict != "pass":
                return False
        return True

    def _canonical(self, scope: Scope) -> Scope | None:
        """None stands for the whole release."""
        return None if self._history.part(scope) is self._history.whole else scope

    def _known(self, scope: Scope, ahead: float, tested: float) -> Prospect:
        arrivals = self._arrivals(self._canonical(scope))
        arriving = np.empty(0) if arrivals is None or not tested else arrivals * ahead / tested
        part = self._history.part(scope)
        # A scope with few closings of its own is fixed at the release's rate.
        rate = fix_rate(
            (part if part.series.total - part.open >= 10 else self._history.whole).series
        )
        backlog = expected_backlog(part, rate, arriving, ahead)
        still_open = poisson_quantile(backlog, self._level) if rate else round(backlog)
        return replace(self._forecaster.prospect(scope), open=still_open)

    def _forecast(self, known: Prospect, whole: Series, part: Series, tested: float) -> Prospect:
        hidden = hidden_failed_fixes(part, self._history.fix_efficiency)
        known = replace(known, failed_fixes=hidden)
        forecaster = self._forecaster
        is_textbook = forecaster.model and forecaster.settings.confidence is None
        if is_textbook and self._level == 0.5 and known.forecast:
            return replace(known, forecast=_Later(known.forecast, tested))
        return forecaster.with_forecast(known, whole, part)

    def _find_arrivals(self, scope: Scope | None) -> FloatArray | None:
        """When each coming defect arrives, on the models' clock from now."""
        whole = self._history.whole.series
        if scope is None:
            forecast = self._forecaster.with_forecast(
                Prospect(0, 0, 0, None), whole, whole
            ).forecast
        else:
            forecast = self._forecaster.prospect(scope).forecast
        if forecast is None:
            return None
        counts = [forecast.between(0, stop).quantile(self._level) for stop in self._grid[1:]]
        if counts[-1] > _MOST_GROWTH * (whole.total + 50):
            return None
        path = np.maximum.accumulate([0, *counts])
        return np.asarray(np.interp(np.arange(path[-1]) + 0.5, path, self._grid))

    def _extended(self, scope: Scope | None, tested: float) -> Series | None:
        series = (self._history.whole if scope is None else self._history.part(scope)).series
        arrivals, tested = self._arrivals(scope), self._credited(tested)
        if arrivals is None:
            return None
        return continued(series, arrivals[arrivals <= tested], tested) if tested > 0 else series

    def _credited(self, tested: float) -> float:
        """The gate of that day will limit the credit for silence, as today's does."""
        series, arrivals = self._history.whole.series, self._arrivals(None)
        if not self._history.silence_is_limited or series.times is None or arrivals is None:
            return tested
        if self._history.clock.now > series.calendar_edges[-1]:
            return 0.0
        last = max(series.times[-1], *(series.end + arrivals[arrivals <= tested][-1:]), 0.0)
        return min(tested, 2 * float(last) - series.end)


def continued(series: Series, arrivals: FloatArray, tested: float) -> Series:
    """The series after more testing, with defects at these times from now, fixed as they come."""
    steps = min(math.ceil(tested * len(series.counts) / series.end - 1e-9), _MOST_NEW_INTERVALS)
    edges = np.linspace(0, tested, max(steps, 1) + 1)
    counts = np.histogram(arrivals, edges)[0].astype(np.float64)
    calendar = series.calendar
    if calendar is not None:
        calendar = np.concatenate([calendar, calendar[-1] * (1 + edges[1:] / series.end)])
    return Series(
        edges=np.concatenate([series.edges, series.end + edges[1:]]),
        counts=np.concatenate([series.counts, counts]),
        times=None
        if series.times is None
        else np.concatenate([series.times, series.end + arrivals]),
        exact=series.exact,
        calendar=calendar,
        removal=None if series.removal is None else np.concatenate([series.removal, 0 * counts]),
        fixed=None if series.fixed is None else np.concatenate([series.fixed, counts]),
        delays=series.delays,
    )
