"""Learns from a team's past releases how much longer or shorter their tails are."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from relgate.backtesting.past import Moment, Observed
from relgate.backtesting.result import Calibrated, Prediction
from relgate.backtesting.scoring import accuracy, loss, predict
from relgate.errors import RelgateError
from relgate.forecast.calibration import WIDEST_STRETCH, Calibration, history_kind
from relgate.forecast.ensemble import Ensemble
from relgate.forecast.prior import stretched
from relgate.wording import counted, percent

_LOG_STRETCHES = np.linspace(-1, 1, 29) * math.log(WIDEST_STRETCH)
# The built-in prior weighs as much as this many of the team's own releases.
_BUILT_IN_WEIGHT = 8
# A bound that fails costs more than a loose one, so a cautious quantile gets a say of its own.
_CAUTIOUS_LEVEL, _CAUTIOUS_WEIGHT = 0.95, 2.0

Case = tuple[Ensemble, Observed]


def calibrate(releases: Sequence[Sequence[Moment]], base: str, confidence: float) -> Calibrated:
    """`releases` holds each one's cuts, forecast with the built-in prior `base`."""
    kind = _common_kind([moments[0] for moments in releases])
    cases = [[case_at(moment) for moment in moments] for moments in releases]
    losses = [stretch_losses(own) for own in cases]
    before: list[Prediction] = []
    after: list[Prediction] = []
    for index, own in enumerate(cases):
        learnt_without = learnt_log_stretch(losses[:index] + losses[index + 1 :])
        before += (predict_stretched(case, 0.0, confidence) for case in own)
        after += (predict_stretched(case, learnt_without, confidence) for case in own)
    calibration = Calibration(
        base, kind, len(releases), round(math.exp(learnt_log_stretch(losses)), 3)
    )
    result = Calibrated(calibration, accuracy(before), accuracy(after), "")
    return replace(result, text=_in_words(result))


def _common_kind(moments: Sequence[Moment]) -> str:
    kinds = {history_kind(each.history.whole.series, each.history.dated) for each in moments}
    if len(kinds) > 1:
        raise RelgateError(
            "one calibration can't serve both dated defects and sheets. Backtest each kind "
            "with a --save-calibration of its own"
        )
    return kinds.pop()


def case_at(moment: Moment) -> Case:
    return moment.forecaster.curves.ensemble, moment.later


def predict_stretched(case: Case, log_stretch: float, confidence: float) -> Prediction:
    ensemble, later = case
    adjusted = replace(ensemble, prior=stretched(ensemble.prior, log_stretch))
    return predict(adjusted.between(0, later.length), later.actual, confidence)


def stretch_losses(cases: Sequence[Case]) -> list[float]:
    """How badly each possible stretch would have done on one release."""

    def cost(made: Prediction) -> float:
        return made.score + _CAUTIOUS_WEIGHT * loss(_CAUTIOUS_LEVEL, made.bound, made.actual)

    return [
        fmean(cost(predict_stretched(case, log_stretch, _CAUTIOUS_LEVEL)) for case in cases)
        for log_stretch in _LOG_STRETCHES
    ]


def learnt_log_stretch(losses: Sequence[list[float]]) -> float:
    """Where the releases can't tell stretches apart, the one nearest to none wins."""
    if not (releases := len(losses)):
        return 0.0
    best = _LOG_STRETCHES[np.argmin(np.mean(losses, axis=0) + 0.01 * _LOG_STRETCHES**2)]
    return float(best) * releases / (releases + _BUILT_IN_WEIGHT)


def _in_words(result: Calibrated) -> str:
    calibration, before, after = result.calibration, result.before, result.after
    text = (
        f"From {counted(calibration.releases, 'release')}, the calibration expects "
        f"{calibration.stretch:.2f} times as many defects left as relgate does without it."
    )
    if calibration.releases < 2 or before.coverage is None or after.coverage is None:
        return text
    return (
        f"{text} Tried on each release after learning from the others, it takes the coverage from "
        f"{percent(before.coverage)} to {percent(after.coverage)} and the score from "
        f"{before.score:.2f} to {after.score:.2f}."
    )
