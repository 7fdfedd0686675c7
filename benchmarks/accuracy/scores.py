"""Scores forecasts and first passes through the code that `check` runs."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import groupby

from benchmarks.accuracy.histories import CONFIDENCE, RULE, SETTINGS, Case, Release
from relgate.backtesting.lowest_aic import LowestAic
from relgate.backtesting.result import Accuracy, FirstPass, PassRecord, Prediction
from relgate.backtesting.scoring import accuracy, pass_record, predict
from relgate.forecast.curves import Constants
from relgate.forecast.forecaster import CurveForecaster, Forecaster
from relgate.policy.decide import decide
from relgate.policy.measure import measure
from relgate.releases.target import Target
from relgate.settings.rules import Scope

Judge = Callable[[Case], tuple[Forecaster, bool]]  # its forecasts, and whether `RULE` passes


def the_gate(constants_for: Callable[[str], Constants]) -> Judge:
    """With the constants that are given for each case's family."""

    def judge(case: Case) -> tuple[Forecaster, bool]:
        method = partial(CurveForecaster, constants=constants_for(case.family))
        decision = decide(case.history, [RULE], SETTINGS, method=method)
        return decision.forecaster, decision.verdict == "pass"

    return judge


def lowest_aic(case: Case) -> tuple[Forecaster, bool]:
    """It has no guards, and is fitted to the intervals that `fit` would have chosen that day."""
    history = case.history
    if case.evidence:
        history = case.evidence.history(Target(history.clock.day(history.clock.now)))
    forecaster = LowestAic(history, SETTINGS)
    return forecaster, measure(RULE, forecaster).verdict == "pass"


def later_and_soon(cases: Iterable[Case], judge: Judge) -> tuple[Accuracy, Accuracy]:
    later: list[Prediction] = []
    soon: list[Prediction] = []
    for case in cases:
        forecast = judge(case)[0].remaining(Scope()).forecast
        for made, span in ((later, case.later), (soon, case.soon)):
            if forecast and span:
                made.append(predict(forecast.between(0, span.length), span.actual, CONFIDENCE))
    return accuracy(later), accuracy(soon)


def first_pass(
    release: Release, judge: Judge, every: int = 14, with_list: bool = False
) -> FirstPass | None:
    """The bound falls in a quiet spell, so only spells that end in a pass are searched."""

    def passes(look: int) -> bool:
        return judge(release.at(look, with_list))[1]

    for found, spell in groupby(release.looks(every), key=release.days.searchsorted):
        if passes((looks := list(spell))[-1]):
            look = looks[bisect_left(looks, True, hi=len(looks) - 1, key=passes)]
            actual, late = len(release.days) - int(found), max(look - release.ready_at, 0)
            return FirstPass(None, look, int(found), actual, actual > RULE.threshold, late)
    return None


def first_passes(releases: Sequence[Release], judge: Judge, with_list: bool = False) -> PassRecord:
    return pass_record([first_pass(each, judge, 14, with_list) for each in releases], "day")


def nights_until_taken_back(release: Release, judge: Judge, passed: int, most: int) -> int | None:
    nights = range(1, most + 1)
    return next((night for night in nights if not judge(release.at(passed + night))[1]), None)
