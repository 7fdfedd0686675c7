"""Each case through `decide`, with given constants."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import partial

from benchmarks.accuracy.ship_day.cases import Case
from relgate.backtesting.result import Prediction
from relgate.backtesting.scoring import predict
from relgate.forecast.choice import choose_forecaster
from relgate.forecast.forecaster import Forecaster, Method
from relgate.forecast.from_record import ShipDayConstants
from relgate.policy.decide import decide
from relgate.settings.rule_kinds import NEW
from relgate.settings.rules import Rule, Scope
from relgate.settings.values import USUAL_LIMIT

CONFIDENCE = 0.9


@dataclass(frozen=True)
class Trial:
    case: Case
    new: Prediction | None
    later: Prediction | None
    passed: bool
    threshold: float


def method_with(constants: ShipDayConstants) -> Method:
    return partial(choose_forecaster, constants=constants)


def on_eve(case: Case, method: Method) -> Trial:
    history, rule = case.evidence.on_eve(case.release), Rule.of(NEW.name, USUAL_LIMIT)
    decision = decide(history, [rule], case.evidence.settings, method=method)
    new, later = _predictions(decision.forecaster, case, 0)
    return Trial(case, new, later, decision.verdict == "pass", decision.rules[0].threshold)


def after_shipping(
    case: Case, days: int, methods: Sequence[Method]
) -> Iterator[tuple[Prediction | None, Prediction | None]]:
    evidence, as_of = case.evidence, case.release.day + timedelta(days - 1)
    history = evidence.history(evidence.chooser.choose(case.release.name, None, as_of))
    for method in methods:
        yield _predictions(method(history, evidence.settings), case, days)


def _predictions(
    forecaster: Forecaster, case: Case, age: int
) -> tuple[Prediction | None, Prediction | None]:
    if (forecast := forecaster.remaining(Scope()).forecast) is None:
        return None, None
    new = predict(forecast.between(0, 28), case.between(age, age + 28), CONFIDENCE)
    if case.later is None:
        return new, None
    return new, predict(forecast.between(0, math.inf), case.between(age, math.inf), CONFIDENCE)
