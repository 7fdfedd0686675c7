"""The cheapest time to ship.

Okumoto and Goel (1980) minimise C(T) = fix·m(T) + escape·(m(∞) − m(T)) + test·T.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np

from relgate.errors import RelgateError
from relgate.forecast.counts import CountDistribution, CountMixture, Forecast, smooth_quantile
from relgate.forecast.forecaster import CurveForecaster
from relgate.history.history import History
from relgate.history.series import FloatArray
from relgate.models.fitting.fit import Curve
from relgate.planning.answers import Cheapest, CostCurve, Wait
from relgate.planning.opening import NOT_KNOWN, effort_text, reach_of, working_time
from relgate.settings.rules import Scope
from relgate.settings.settings import Settings, flag
from relgate.wording import counted, listed, number
from relgate_connectors.immutable import immutable

_OPTIONS = ("cost_test", "cost_fix", "cost_escape")
_RANGE = (0.1, 0.9)
_SEARCH_POINTS = 96
_ZOOMS = 7  # each narrows the search fourfold
_CURVE_POINTS = 61
_LEAST_SAVING = 1e-9  # of the cost; anything less is rounding


@immutable
class Costs:
    test: float  # a unit of the models' time
    fix: float
    escape: float


def costs_of(settings: Settings) -> Costs | None:
    missing = [flag(name) for name in _OPTIONS if getattr(settings, name) is None]
    if len(missing) == len(_OPTIONS):
        return None
    if missing:
        raise RelgateError(
            "the cheapest day to ship needs the costs of testing, of a fix and of a defect that "
            f"escapes. Add {listed(missing)}"
        )
    return Costs(*(getattr(settings, name) for name in _OPTIONS))


class _Bill:
    """What shipping costs at each time from the start of the series."""

    def __init__(self, forecaster: CurveForecaster, forecast: Forecast, costs: Costs) -> None:
        history = forecaster.history
        series = history.credited(history.selected.series)
        self.costs, self.forecast, self.now = costs, forecast, series.end
        # Only a model has a curve for the past.
        self.past: Curve | None = None
        if forecaster.model and series.total:
            self.past = forecaster.fit(forecaster.model, series).mean
        self._found = float(self.past(np.array([self.now]))[0] if self.past else series.total)
        self._left = _mean(forecast.between(0, math.inf))

    def parts(self, time: float) -> tuple[float, float, float]:
        """Testing, fixes and escapes."""
        if time < self.now and self.past:
            escaped = self._left + self._found - float(self.past(np.array([time]))[0])
        else:
            escaped = _mean(self.forecast.between(time - self.now, math.inf))
        costs, fixed = self.costs, self._found + self._left - escaped
        return costs.test * time, costs.fix * fixed, costs.escape * escaped

    def total(self, time: float) -> float:
        return sum(self.parts(time))

    @property
    def break_even(self) -> float:
        """Testing for longer than this costs more than finding all that is left would save."""
        return max(self.costs.escape - self.costs.fix, 0) * self._left / self.costs.test


def cheapest_time(forecaster: CurveForecaster, costs: Costs) -> Cheapest:
    history, remaining = forecaster.history, forecaster.remaining(Scope())
    reason = remaining.why_no_forecast or remaining.why_no_total
    if not (reason or forecaster.model):
        reason = _weakness(forecaster)
    if remaining.forecast is None or reason:
        return Cheapest("not-on-this-evidence", f"{NOT_KNOWN}: no cheapest day, as {reason}.")
    bill = _Bill(forecaster, remaining.forecast, costs)
    now, cost_now = bill.now, bill.total(bill.now)
    if not math.isfinite(cost_now):
        text = f"{NOT_KNOWN}: no cheapest day, as the data set no bound on the defects left."
        return Cheapest("not-on-this-evidence", text)
    ahead = _least(lambda ahead: bill.total(now + ahead), bill.break_even, now)
    time = now + ahead
    if not ahead and bill.past:
        time -= _least(lambda back: bill.total(now - back), now, now)
    wait = _wait(history, ahead) if ahead else None
    earliest, latest = _range(history, bill, ahead)
    answer = Cheapest(
        status="expected" if ahead else "met",
        text="",
        time=time,
        date=_day(history, time - now),
        expected_cost=bill.total(time),
        cost_now=cost_now,
        expected=wait,
        earliest=earliest,
        latest=latest,
        curve=_curve(history, bill, time),
    )
    return replace(answer, text=_text(forecaster, answer, time - now, bill.total(time), cost_now))


def _weakness(forecaster: CurveForecaster) -> str | None:
    if forecaster.dead_stop:
        return "defects stopped suddenly, and no --effort shows that testing went on"
    return None if forecaster.has_slowed else "defects are not yet coming more slowly"


def _mean(counts: CountDistribution) -> float:
    """A cost is an average, and a mixture's `estimate` is its median."""
    if isinstance(counts, CountMixture):
        return float(counts.means @ counts.weights)
    return counts.estimate


def _least(
    cost: Callable[[float], float], reach: float, scale: float, zooms: int = _ZOOMS
) -> float:
    """Between 0 and `reach`. On a grid first, since an S-shaped curve has two minima."""
    if reach <= 0:
        return 0.0
    grid: FloatArray = np.append(0, np.geomspace(min(reach, scale) / 1000, reach, _SEARCH_POINTS))
    for _ in range(zooms + 1):
        at = int(np.argmin([cost(each) for each in grid.tolist()]))
        best = float(grid[at])
        grid = np.linspace(grid[max(at - 1, 0)], grid[min(at + 1, len(grid) - 1)], 9)
    return best if cost(0) - cost(best) > _LEAST_SAVING * abs(cost(0)) else 0.0


def _range(history: History, bill: _Bill, ahead: float) -> tuple[Wait | None, Wait | None]:
    """The cheapest times if the defects keep coming at a low and at a high quantile."""
    if not (pace := history.clock.pace):
        return None, None
    costs, reach = bill.costs, max(reach_of(history) * pace, 2 * ahead)

    def best_at(level: float) -> float:
        def extra_cost(more: float) -> float:
            found = smooth_quantile(bill.forecast.between(0, more), level) if more else level - 1
            return costs.test * more - max(costs.escape - costs.fix, 0) * found

        return _least(extra_cost, reach, bill.now, zooms=1)

    early, late = map(best_at, _RANGE)
    early_step, step, late_step = (_step(history, each) for each in (early, ahead, late))
    is_bounded = late < 0.9 * reach and math.isfinite(
        bill.forecast.between(0, reach).quantile(_RANGE[1])
    )
    return (
        _wait(history, early) if early_step < step else None,
        _wait(history, late) if late_step > step and is_bounded else None,
    )


def _step(history: History, ahead: float) -> float:
    """A time no finer than it is shown: as its day, or else to three figures."""
    day = _day(history, ahead)
    return day.toordinal() if day else float(f"{ahead / history.clock.pace:.3g}")


def _wait(history: History, tested: float) -> Wait | None:
    """The pace is per calendar time, and so holds the time that debugging takes already."""
    if not (pace := history.clock.pace):
        return None
    return Wait(tested / pace, _day(history, tested), tested, working_time(history, tested))


def _day(history: History, ahead: float) -> date | None:
    """When the models' clock stands so far from now; in the future, at the present pace."""
    clock, series = history.clock, history.credited(history.whole.by_day)
    if ahead < 0:
        position = float(np.interp(series.end + ahead, series.edges, series.calendar_edges))
        return clock.day(max(position, 1e-3))
    if ahead and not clock.pace:
        return None
    try:
        return clock.day(clock.now + (ahead and ahead / clock.pace))
    except OverflowError:
        return None


def _curve(history: History, bill: _Bill, best: float) -> CostCurve:
    now = bill.now
    start = max(0.0, best - now / 4) if best < now else now
    stop = now + max(2.5 * (best - now), now / 2)
    times = sorted({*np.linspace(start, stop, _CURVE_POINTS).tolist(), best, now})
    parts = [bill.parts(time) for time in times]
    testing, fixes, escapes = zip(*parts, strict=True)
    dates = tuple(_day(history, time - now) for time in times)
    return CostCurve(tuple(times), testing, fixes, escapes, tuple(map(sum, parts)), dates, now)


def _text(
    forecaster: CurveForecaster, answer: Cheapest, ahead: float, cost: float, cost_now: float
) -> str:
    history = forecaster.history
    unit = history.clock.calendar_unit
    if ahead > 0:
        when = f"{answer.expected.when(unit)}, " if answer.expected else ""
        if history.selected.series.on_effort or not when:
            when += f"after another {effort_text(history, ahead)}, "
        text = f"Shipping is cheapest {when}at an expected cost of {number(cost)}"
        text += f" against {number(cost_now)} now."
    else:
        text = "More testing costs more than it saves. "
        text += f"Shipping now has an expected cost of {number(cost_now)}."
        if ahead < 0:
            then = answer.date or f"{counted(-ahead, history.clock.unit)} ago"
            text += f" The cheapest time was {then}, at {number(cost)}."
    for wait, case in ((answer.earliest, "few"), (answer.latest, "many")):
        if wait:
            text += f" If {case} defects are left, the cheapest time is {wait.when(unit)}."
    if ahead > reach_of(history) * history.clock.usual_pace:
        text += " That is far beyond the history's own length, so read it only as: keep testing."
    if weakness := _weakness(forecaster):
        text += f" This rests on the shape of {forecaster.model}, as {weakness}."
    return text
