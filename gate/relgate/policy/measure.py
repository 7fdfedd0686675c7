"""Sets one rule against what is left in its scope."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

from relgate.forecast.counts import INSTANT
from relgate.forecast.forecaster import Forecaster
from relgate.settings.rules import Rule
from relgate_connectors.immutable import immutable

Verdict = Literal["pass", "blocked", "inconclusive"]
_STEPS = 2000


@immutable
class Measure:
    verdict: Verdict
    estimate: float | None = None
    bound: float | None = None  # None: no confidence was asked for, or the data set no bound
    probability: float | None = None  # that the rule holds
    obstacle: str | None = None  # why there is no estimate
    chance: float | None = None  # as `probability`, which a reliability lacks


def measure(rule: Rule, forecaster: Forecaster) -> Measure:
    if math.isnan(rule.threshold):  # a relative limit, and nothing tells what is usual
        found = measure(replace(rule, threshold=math.inf), forecaster)
        return replace(found, verdict="inconclusive", probability=None, chance=None)
    kind, limit, confidence = rule.kind, rule.threshold, forecaster.settings.confidence
    forecaster = forecaster.for_rule(rule)
    if kind.is_time:
        return _time_between_failures(rule, forecaster.curves)
    remaining = forecaster.remaining(rule.scope)
    certain = remaining.counted(kind)
    if not kind.forecasts:
        holds = certain <= limit
        return Measure(
            "pass" if holds else "blocked", certain, certain, float(holds), chance=float(holds)
        )
    obstacle = remaining.why_no_total if kind.needs_total else None
    if remaining.forecast is None or obstacle:
        verdict: Verdict = "blocked" if certain > limit else "inconclusive"
        return Measure(verdict, obstacle=obstacle or remaining.why_no_forecast)
    horizon = math.inf if kind.needs_total else forecaster.history.horizon.length
    coming = remaining.forecast.between(0, horizon)

    if kind.is_chance:
        estimate = coming.reliability
        bound = None if confidence is None else min(coming.reliability_bound(confidence), estimate)
        sure = (estimate if bound is None else bound) >= limit
        verdict = _verdict(sure, likely=estimate >= limit)
        chance = _highest_confidence(lambda level: coming.reliability_bound(level) >= limit)
        return Measure(verdict, estimate, bound, chance=chance)
    if confidence is None:
        estimate = remaining.known(kind, None) + coming.estimate
        return Measure("pass" if estimate <= limit else "blocked", _finite(estimate))
    usual, most = remaining.known(kind, 0.5), remaining.known(kind, confidence)
    bound = most + coming.quantile(confidence)
    chance = coming.probability_at_most(limit - most)
    return Measure(
        _verdict(bound <= limit, coming.probability_at_most(limit - usual) >= 0.5),
        estimate=_finite(usual + coming.estimate),
        bound=_finite(bound),
        probability=chance,
        chance=chance,
    )


def _time_between_failures(rule: Rule, curves: Forecaster) -> Measure:
    """One over the present rate, in the limit's unit. Earlier releases don't tell that rate."""
    history, confidence = curves.history, curves.settings.confidence
    unit, _ = history.time_unit(rule.unit, curves.settings.field_time)
    remaining = curves.remaining(rule.scope)
    if remaining.forecast is None:
        return Measure("inconclusive", obstacle=remaining.why_no_forecast)
    series = history.credited(history.part(rule.scope).series)
    instant = INSTANT * series.end
    coming = remaining.forecast.between(0, instant)

    def mtbf(expected: float) -> float:
        return float(f"{instant / unit / expected:.12g}") if expected else math.inf

    def least(level: float) -> float:
        return mtbf(max(coming.mean_bound(level), coming.mean))

    estimate = mtbf(coming.mean)
    bound = None if confidence is None else least(confidence)
    # A fit that expects no failure ever again has run out, and shows nothing.
    sure = rule.threshold <= (estimate if bound is None else bound) < math.inf
    why_no_rate = "the model expects no failure ever again" if series.total else "no failure"
    return Measure(
        _verdict(sure, likely=estimate >= rule.threshold),
        estimate=_finite(estimate),
        bound=None if bound is None else _finite(bound),
        obstacle=None if coming.mean else why_no_rate,
        chance=_highest_confidence(lambda level: least(level) >= rule.threshold),
    )


def _highest_confidence(meets_the_limit: Callable[[float], bool]) -> float:
    met = bisect_left(range(1, _STEPS), True, key=lambda step: not meets_the_limit(step / _STEPS))
    return (met + 0.5) / _STEPS


def _verdict(sure: bool, likely: bool) -> Verdict:
    if sure:
        return "pass"
    return "inconclusive" if likely else "blocked"


def _finite(value: float) -> float | None:
    if not math.isfinite(value):
        return None
    return int(value) if value == int(value) else value
