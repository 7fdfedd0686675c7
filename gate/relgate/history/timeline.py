"""Lays dated events on the models' clock: the bins, the days and the test effort."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np

from relgate.errors import RelgateError
from relgate.history.clock import EXECUTED_TEST, TEST_HOUR, Clock
from relgate.history.logged_effort import LoggedEffort, logged_effort
from relgate.history.series import FloatArray, Series
from relgate.settings.values import Span
from relgate_connectors.immutable import immutable
from relgate_connectors.records import EffortLog

MOST_INTERVALS = 20_000
A_MINUTE = 1 / 1440
_SECONDS_A_DAY = 86_400
_USUAL_INTERVALS = (1 / 24, 0.25, 1, 7, 14, 28, 91, 364)
_READABLE_COUNT = 60
_PACE_WINDOW_DAYS = 28


@immutable(eq=False)
class Timeline:
    """Calendar positions are days since `start`."""

    start: datetime
    calendar: FloatArray  # the bins' edges
    interval_days: float
    now: float
    midnights: FloatArray  # up to one beyond the end
    effort_by_midnight: FloatArray | None = None
    logged: LoggedEffort | None = None
    found_until: float = 0.0  # the end of the last day with a defect, where effort is logged

    def with_log(self, log: EffortLog, found: Iterable[datetime]) -> "Timeline":
        """On the clock of a log, given when the release's defects were found."""
        had_defects = replace(self, calendar=self.midnights).binned(self.positions(found)) > 0
        logged = logged_effort(log, self.start.date(), had_defects)
        until = min(self.midnights[np.flatnonzero(had_defects)[-1] + 1], self.calendar[-1])
        return replace(
            self, effort_by_midnight=logged.credited, logged=logged, found_until=float(until)
        )

    def positions(self, moments: Iterable[datetime]) -> FloatArray:
        return days_since(self.start, moments)

    def model_time(self, positions: FloatArray) -> FloatArray:
        if self.effort_by_midnight is None:
            return positions
        return np.interp(positions, self.midnights, self.effort_by_midnight)

    def binned(self, positions: FloatArray, weights: FloatArray | None = None) -> FloatArray:
        """Sums by interval; whatever lies outside joins the nearest."""
        bins = np.searchsorted(self.calendar[1:-1], positions, side="right")
        return np.bincount(bins, weights, minlength=len(self.calendar) - 1).astype(np.float64)

    @property
    def on_effort(self) -> bool:
        return self.effort_by_midnight is not None

    @property
    def counts_tests(self) -> bool:
        return self.logged is not None and self.logged.counts_tests

    def daily(self, positions: FloatArray) -> Series:
        days = replace(self, calendar=_ending_at(self.midnights, self.calendar[-1]))
        calendar = days.calendar if self.on_effort else None
        return Series(self.model_time(days.calendar), days.binned(positions), calendar=calendar)

    def clock(self) -> Clock:
        if self.effort_by_midnight is None:
            return Clock("day", "day", self.now, days_per_unit=1.0, start=self.start)
        end, logged = float(self.calendar[-1]), self.logged
        window = min(_PACE_WINDOW_DAYS, end)
        credited = self.effort_by_midnight
        usual_pace = self._spent(credited, 0, end) / end
        if logged and logged.has_reruns:
            # Nights of reruns would otherwise thin the pace out, and the horizon with it.
            while_found = self._spent(credited, 0, self.found_until) / self.found_until
            usual_pace = max(usual_pace, while_found)
        return Clock(
            unit=EXECUTED_TEST if self.counts_tests else TEST_HOUR,
            calendar_unit="day",
            now=self.now,
            # A plan can't count on reruns, which earn nothing once defects stop coming.
            pace=self._spent(logged.fresh if logged else credited, end - window, end) / window,
            usual_pace=usual_pace,
            days_per_unit=1.0,
            start=self.start,
            effort_run=self._spent(logged.run if logged else credited, 0, end),
        )

    def _spent(self, by_midnight: FloatArray, start: float, stop: float) -> float:
        before, after = np.interp([start, stop], self.midnights, by_midnight)
        return float(after - before)


def days_since(start: datetime, moments: Iterable[datetime]) -> FloatArray:
    seconds = np.fromiter(map(datetime.timestamp, moments), dtype=np.float64)
    return (seconds - start.timestamp()) / _SECONDS_A_DAY


def lay_out(
    start: datetime,
    end: float,
    now: float,
    interval: Span | None,
    hours: Mapping[date, float] | None,
    days_only: bool,
) -> Timeline:
    length = _interval_days(end, interval, days_only)
    calendar, midnights = _ending_at(_steps(start, length, end), end), _steps(start, 1, end)
    if hours is None:
        return Timeline(start, calendar, length, now, midnights)
    daily = [
        hours.get(start.date() + timedelta(days=day), 0.0) for day in range(len(midnights) - 1)
    ]
    return Timeline(
        start, calendar, length, now, midnights, np.concatenate([[0], np.cumsum(daily)])
    )


def _ending_at(edges: FloatArray, end: float) -> FloatArray:
    return np.append(edges[edges < end - 1e-9], end)


def _steps(start: datetime, length: float, end: float) -> FloatArray:
    """From 0 to beyond `end`. Whole days step by the wall clock, to stay on local midnights."""
    count = math.ceil(end / length) + 2
    if not float(length).is_integer():
        return np.arange(count, dtype=np.float64) * length
    return days_since(start, (start + timedelta(days=step * length) for step in range(count)))


def _interval_days(end: float, interval: Span | None, days_only: bool) -> float:
    if interval is None:
        by_the_hour = end <= 3 and not days_only
        usual = [length for length in _USUAL_INTERVALS if length >= 1 or by_the_hour]
        return next((length for length in usual if end / length <= _READABLE_COUNT), usual[-1])
    length = interval.days or interval.amount
    if end / length > MOST_INTERVALS:
        raise RelgateError(
            f"--interval {interval} cuts these {end:,.0f} days into more than {MOST_INTERVALS:,} "
            "intervals. Give a longer one, or a later --since"
        )
    return min(length, math.ceil(end) + 1)
