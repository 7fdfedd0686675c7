"""Sets one rule against what is left in its scope."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from typing import Literal

from relgate.forecast.counts import CountDistribution
from relgate.forecast.forecaster import Forecaster
from relgate.settings.rules import Rule

Verdict = Literal["pass", "blocked", "inconclusive"]
_STEPS = 2000


@dataclass(frozen=True)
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
        return Measure(verdict, estimate, bound, chance=_chance_of_reliability(coming, limit))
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


def _chance_of_reliability(coming: CountDistribution, least: float) -> float:
    """The highest confidence at which the bound still meets the limit."""
    steps = range(1, _STEPS)
    met = bisect_left(steps, True, key=lambda step: coming.reliability_bound(step / _STEPS) < least)
    return (met + 0.5) / _STEPS


def _verdict(sure: bool, likely: bool) -> Verdict:
    if sure:
        return "pass"
    return "inconclusive" if likely else "blocked"


def _finite(value: float) -> float | None:
    if not math.isfinite(value):
        return None
    return int(value) if value == int(value) else value
