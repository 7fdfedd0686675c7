"""What only the report's charts need of a forecast: its fan, the faults left, the reliability."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from relgate.backtesting.retrospect import EarlierForecast, earlier_forecasts
from relgate.forecast.counts import CountDistribution, Forecast, smooth_quantile
from relgate.forecast.forecaster import Forecaster
from relgate.history.history import History
from relgate.history.series import FloatArray, distinct
from relgate.planning.answers import Plan, Wait
from relgate.planning.replay import closing_rate, expected_backlog
from relgate.policy.decide import Decision
from relgate.policy.rules import RuleResult
from relgate.results.points import frozen, round_step
from relgate.settings.rule_kinds import RESIDUAL
from relgate.settings.rules import Scope
from relgate_connectors.immutable import immutable

_LEVELS = (0.1, 0.25, 0.5, 0.75, 0.9)
_STEPS = 12
_BACKLOG_STEPS = 400
# Further ahead than this many times the history's length, the history would be unreadable.
_MOST_AHEAD = 2.5
_HORIZONS_BY_RECORD = 2

_MOST_BARS = 60
_CURVE_POINTS = 18
_LEAST_READABLE_CHANCE = 0.1


@immutable(eq=False)
class Fan:
    ahead: FloatArray  # calendar units from now, starting at 0
    new: Mapping[float, FloatArray]  # smoothed quantiles of the defects by then; may be infinite
    open: tuple[float, ...]  # the defects expected to be open by then; none if fixing is unknown
    ready: Wait | None


def _fan(forecaster: Forecaster, ready: Wait | None) -> Fan | None:
    history = forecaster.history
    forecast, clock = forecaster.remaining(Scope()).forecast, history.clock
    if forecast is None:
        return None
    pace = clock.pace or clock.usual_pace
    reach = min(max(history.horizon.length / pace, clock.now / 2), _MOST_AHEAD * clock.now)
    if forecaster.basis.record:
        # That forecast is for shipping today, so a later ready date is no point on it.
        reach, ready = min(reach, _HORIZONS_BY_RECORD * history.horizon.length / pace), None
    if ready and 1.2 * ready.calendar_time <= _MOST_AHEAD * clock.now:
        reach = max(reach, 1.2 * ready.calendar_time)
    in_whole_units = clock.calendar_unit != "time unit" and reach >= 1
    reach = math.ceil(reach) if in_whole_units else reach
    ahead = reach * np.linspace(0, 1, _STEPS + 1) ** 1.4  # the curves bend most at first
    if in_whole_units:
        ahead = distinct(ahead.round())
    distributions = [forecast.between(0, pace * each) for each in ahead[1:].tolist()]
    quantiles = {at: [0, *(_drawn_quantile(each, at) for each in distributions)] for at in _LEVELS}
    new = {level: frozen(np.maximum.accumulate(counts)) for level, counts in quantiles.items()}
    if not math.isfinite(new[0.5][-1]):
        return None
    return Fan(frozen(ahead), new, _expected_open(history, ahead, new[0.5]), ready)


def _expected_open(history: History, ahead: FloatArray, median: FloatArray) -> tuple[float, ...]:
    """By the fix process that dates the gate's opening, with defects coming at their median."""
    part = history.selected
    if part.series.fixed is None or (rate := closing_rate(history, part)) is None:
        return ()
    edges = np.linspace(0, ahead[-1], _BACKLOG_STEPS + 1)
    new = np.diff(np.interp(edges, ahead, median)) * bool(history.clock.pace)
    return tuple(np.interp(ahead, edges, expected_backlog(part.open, rate, edges, new)).tolist())


def _drawn_quantile(distribution: CountDistribution, level: float) -> float:
    """Rounds to the true quantile. Whole numbers would draw a small forecast as a staircase."""
    count = distribution.quantile(level)
    if not math.isfinite(count):
        return count
    share = smooth_quantile(distribution, level) - (count - 1)
    return max(count - 0.5 + min(max(share, 0.01), 0.99), 0)


@immutable(eq=False)
class FaultsLeft:
    estimate: float
    tops: FloatArray  # the largest count of each bar, after that of an empty one
    at_most: FloatArray  # the chance of no more than each


@immutable(eq=False)
class ReliabilityCurve:
    spans: FloatArray  # in the horizon's own units, from 0
    chances: FloatArray
    bounds: FloatArray | None  # at the stated confidence


def charted_rule(rules: Iterable[RuleResult]) -> RuleResult | None:
    """The rule whose forecast is drawn: by choice one on all the defects, and on the total."""
    on_counts = (it for it in rules if it.kind.forecasts and not it.kind.is_floor)
    limited = (rule for rule in on_counts if math.isfinite(rule.threshold))
    return min(limited, key=lambda it: (bool(it.scope), not it.kind.needs_total), default=None)


def _faults_left(decision: Decision) -> FaultsLeft | str:
    rule = charted_rule(decision.rules)
    scope = rule.scope if rule else Scope()
    forecaster = decision.forecaster.of(scope)
    remaining = forecaster.remaining(scope)
    kind = rule.kind if rule else RESIDUAL
    obstacle = remaining.why_no_total if kind.needs_total else None
    if remaining.forecast is None or obstacle:
        return obstacle or remaining.why_no_forecast or "no estimate"
    span = math.inf if kind.needs_total else forecaster.history.horizon.length
    distribution = remaining.forecast.between(0, span)
    if not math.isfinite(distribution.quantile(0.5)):
        return "the data set no limit to the defects still to come"
    known = remaining.known(kind, 0.5)
    tops = frozen(_bar_tops(distribution, known, rule))
    at_most = frozen([distribution.probability_at_most(top - known) for top in tops.tolist()])
    return FaultsLeft(known + distribution.estimate, tops, at_most)


def _reliability_curve(forecaster: Forecaster) -> ReliabilityCurve | str:
    remaining, horizon = forecaster.remaining(Scope()), forecaster.history.horizon
    if (forecast := remaining.forecast) is None:
        return remaining.why_no_forecast or "no estimate"
    shares = _reach(forecast, horizon.length) * np.linspace(0, 1, _CURVE_POINTS + 1) ** 2
    if shares[-1] > 1:
        shares[np.argmin(np.abs(shares - 1))] = 1
    coming = [forecast.between(0, horizon.length * each) for each in shares[1:].tolist()]
    chances, bounds = frozen([1, *(each.reliability for each in coming)]), None
    if level := forecaster.settings.confidence:
        bounds = frozen(
            np.minimum([1, *(each.reliability_bound(level) for each in coming)], chances)
        )
    return ReliabilityCurve(frozen(horizon.amount * shares), chances, bounds)


def _bar_tops(distribution: CountDistribution, known: float, rule: RuleResult | None) -> FloatArray:
    """No bar straddles the limit."""
    middle = distribution.quantile(0.5)
    low = known + distribution.quantile(0.001)
    high = known + max(min(distribution.quantile(0.97), 8 * middle + 20), 5)
    limit = math.floor(rule.threshold) if rule else 0
    if rule and limit <= 4 * high:
        high = max(high, 1.1 * limit + 1)
    low = min(low, limit) if limit > high / 2 else low
    low = low if low > high / 2 else 0
    step = int(round_step(high - low + 1, _MOST_BARS, whole=True))
    first = low - 1 - (low - 1 - limit) % step
    return np.arange(first, high + step, step)


def _reach(forecast: Forecast, horizon: float) -> float:
    """In horizons: two, or fewer where the chance is gone almost at once."""
    reaches = (2 / 4**zoom for zoom in range(10))
    visible = (
        reach
        for reach in reaches
        if forecast.between(0, horizon * reach / 16).reliability > _LEAST_READABLE_CHANCE
    )
    return next(visible, 2.0)


@immutable
class ForecastCharts:
    fan: Fan | None
    faults_left: FaultsLeft | str  # or why there is no forecast
    reliability: ReliabilityCurve | str
    earlier: tuple[EarlierForecast, ...]  # by the curves; none where the record forecasts


def forecast_charts(decision: Decision, plan: Plan) -> ForecastCharts:
    forecaster = decision.forecaster
    history, settings = forecaster.history, forecaster.settings
    return ForecastCharts(
        fan=_fan(forecaster, plan.opening.expected if plan.opening else None),
        faults_left=_faults_left(decision),
        reliability=_reliability_curve(forecaster),
        earlier=() if forecaster.basis.record else earlier_forecasts(history, settings),
    )
