"""All that `plan` was asked."""

from dataclasses import replace

from relgate.forecast.forecaster import CurveForecaster
from relgate.planning.answers import Plan
from relgate.planning.budget import allocate
from relgate.planning.cost import cheapest_time, costs_of
from relgate.planning.demonstration import demonstrations
from relgate.planning.effort import effort_for_quality, effort_to_open, with_logistic_rate
from relgate.planning.opening import find_opening
from relgate.policy.decide import Decision
from relgate.settings.settings import Settings

_BY_CURVES = " This rests on growth curves: earlier releases don't tell what more testing finds."


def asks_beyond_rules(settings: Settings) -> bool:
    """Whether there is something to plan even with no rule."""
    return any(each is not None for each in (costs_of(settings), settings.quality, settings.budget))


def make_plan(decision: Decision) -> Plan:
    forecaster = decision.forecaster
    history, settings = forecaster.history, forecaster.settings
    by, quality, budget, costs = settings.by, settings.quality, settings.budget, costs_of(settings)
    # These questions are on testing that goes on, where nothing ships.
    curves = CurveForecaster(history, settings) if forecaster.basis.record else forecaster.curves
    can_open = decision.rules and not decision.doubts
    deadline = effort_to_open(decision, by) if can_open and by is not None else None
    for_quality = None if quality is None else effort_for_quality(curves, quality, by)
    cheapest = cheapest_time(curves, costs) if costs else None
    if (curve := history.effort_curve) and curve.name == "logistic" and by:
        deadline, for_quality = (
            each and with_logistic_rate(each, curve, history, by)
            for each in (deadline, for_quality)
        )
    if forecaster.basis.record:
        for_quality = for_quality and replace(for_quality, text=for_quality.text + _BY_CURVES)
        cheapest = cheapest and replace(cheapest, text=cheapest.text + _BY_CURVES)
    return Plan(
        opening=find_opening(decision, with_range=True) if decision.rules else None,
        deadline=deadline,
        quality=for_quality,
        cheapest=cheapest,
        allocation=None if budget is None else allocate(forecaster, budget),
        demonstrations=demonstrations(decision),
    )
