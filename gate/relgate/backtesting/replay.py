"""Replays one release: its forecasts at a few cuts, and the gate until it first passes."""

import math
from collections.abc import Callable, Iterable

from relgate.backtesting.lowest_aic import LowestAic
from relgate.backtesting.past import Moment, Observed, Past
from relgate.backtesting.result import Cut, FirstPass, Prediction, Predictions, ReleaseReplay
from relgate.backtesting.scoring import predict
from relgate.forecast.forecaster import Remaining
from relgate.policy.decide import decide
from relgate.policy.measure import Verdict, measure
from relgate.settings.rules import Rule, Scope


def replay(past: Past, rule: Rule, confidence: float, every: int | None) -> ReleaseReplay:
    looks = past.looks(every)
    doubts: list[str] = []

    def the_gate(moment: Moment, rule: Rule) -> Verdict:
        decision = decide(moment.history, [rule], moment.forecaster.settings)
        if decision.rules[0].verdict == "pass":
            doubts.extend(each.message for each in decision.doubts[:1])
        return decision.verdict

    passed = first_pass(past, map(past.at, looks), rule, the_gate)
    return ReleaseReplay(
        name=past.name,
        defects=past.series.total,
        unit=past.final.clock.calendar_unit,
        complete=past.complete,
        cuts=tuple(cut(past.at(position), confidence) for position in past.cuts()),
        gate=passed,
        lowest_aic=first_pass(past, map(past.at, looks), rule, usual_practice),
        doubt=doubts[-1] if doubts and not passed else None,
    )


def usual_practice(moment: Moment, rule: Rule) -> Verdict:
    """It has no guards."""
    return measure(rule, LowestAic(moment.history, moment.forecaster.settings)).verdict


def cut(moment: Moment, confidence: float) -> Cut:
    usual = LowestAic(moment.history, moment.forecaster.settings)
    return Cut(
        day=moment.history.source.as_of_day,
        position=moment.position,
        found=moment.history.selected.series.total,
        gate=predictions(moment, moment.forecaster.remaining(Scope()), confidence),
        lowest_aic=predictions(moment, usual.remaining(Scope()), confidence),
    )


def predictions(moment: Moment, remaining: Remaining, confidence: float) -> Predictions:
    def over(span: Observed | None) -> Prediction | None:
        forecast = remaining.forecast
        if not (span and forecast) or (math.isinf(span.length) and remaining.why_no_total):
            return None
        return predict(forecast.between(0, span.length), span.actual, confidence)

    return Predictions(over(moment.later), over(moment.horizon))


def first_pass(
    past: Past,
    looks: Iterable[Moment],
    rule: Rule,
    verdict_at: Callable[[Moment, Rule], Verdict],
) -> FirstPass | None:
    kind, first_look, true_since = rule.kind, math.inf, None
    for moment in looks:
        position, history = moment.position, moment.history
        first_look = min(first_look, position)
        if (came := moment.later if kind.needs_total else moment.horizon) is None:
            return None
        actual = moment.forecaster.known_in(history.selected).counted(kind) + came.actual
        if actual <= rule.threshold and true_since is None:
            true_since = position
            if kind.needs_total and not kind.counts_open:  # then the very day is known
                true_since = max(past.first_time_with(int(rule.threshold)), first_look)
        if verdict_at(moment, rule) == "pass":
            wrong = actual > rule.threshold
            late = 0.0 if wrong or true_since is None else position - true_since
            day, defects = history.source.as_of_day, history.selected.series.total
            return FirstPass(day, position, defects, actual, wrong, late)
        if history.uncredited_silence and not (moment.later.actual or history.selected.open):
            break  # nothing will change any more
    return None
