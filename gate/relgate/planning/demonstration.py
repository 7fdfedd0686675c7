"""How much longer must a test at a constant rate run to prove an MTBF, and where does it stand?"""

import math

import numpy as np

from relgate.forecast.constant_rate import ConstantRate
from relgate.forecast.forecaster import Forecaster
from relgate.models.diagnostics.sampling import spread_indices
from relgate.planning.answers import Demonstration, FurtherTest, Region
from relgate.policy import guards
from relgate.policy.decide import Decision
from relgate.policy.rules import RuleResult
from relgate.wording import counted, number, rounded_up

_MORE_FAILURES = (0, 1, 2)
# Musa's usual chart: both risks are 10 %, and the discrimination ratio is 2.
_PER_FAILURE, _MARGIN = math.log(2), math.log(0.9 / 0.1)


def demonstrations(decision: Decision) -> tuple[Demonstration, ...]:
    """One for each limit on the MTBF under `constant-rate`."""
    on_time = (rule for rule in decision.rules if rule.kind.is_time)
    found = (_demonstration(rule, decision.forecaster.of(rule.scope).curves) for rule in on_time)
    return tuple(filter(None, found))


def _demonstration(rule: RuleResult, forecaster: Forecaster) -> Demonstration | None:
    history, settings = forecaster.history, forecaster.settings
    rate = forecaster.remaining(rule.scope).forecast
    if not isinstance(rate, ConstantRate) or guards.is_empty(forecaster):
        return None
    mtbf = rule.threshold * rule.unit_length
    further = tuple(
        FurtherTest(more, rate.time_to_prove(mtbf, settings.confidence, more))
        for more in _MORE_FAILURES
    )
    none, one, two = (rounded_up(each.test_time) for each in further)
    unit = history.clock.unit
    takes = (
        f"the proof takes {counted(none, f'more {unit}')} with no further failure, {number(one)}"
    )
    if not none:
        takes = f"it is proved. Further failures would call for {counted(one, f'more {unit}')}"
    text = (
        f"{rule.called}, {rule.limit}: after {counted(rate.failures, 'failure')} in "
        f"{counted(rate.tested, unit)}, {takes} with one, and {number(two)} with two."
    )
    series = history.credited(history.part(rule.scope).by_day)
    times, found = series.edges[1:][series.counts > 0], series.cumulative[series.counts > 0]
    if series.times is not None:
        times, found = series.times, np.arange(1.0, series.total + 1)
    shown = spread_indices(times.size)
    return Demonstration(
        rule.id,
        text,
        rate.failures,
        rate.tested,
        mtbf,
        further,
        _region(rate.failures, rate.tested / mtbf),
        title=rule.called,
        path=tuple(zip((times[shown] / mtbf).tolist(), found[shown].tolist(), strict=True)),
        lines=(_PER_FAILURE, _MARGIN),
    )


def _region(failures: int, mtbfs_tested: float) -> Region:
    beyond = mtbfs_tested - failures * _PER_FAILURE
    return "accept" if beyond >= _MARGIN else "reject" if beyond <= -_MARGIN else "continue"
