"""On the real releases: steadiness, scoped forecasts, the warnings and calibration."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from benchmarks.accuracy.histories import CONFIDENCE, Case, Release
from benchmarks.accuracy.scores import Judge, first_pass, nights_until_taken_back
from relgate.backtesting.calibrate import learnt_log_stretch, predict_stretched, stretch_losses
from relgate.backtesting.past import Observed
from relgate.backtesting.result import Accuracy, Prediction
from relgate.backtesting.scoring import accuracy, predict
from relgate.forecast.ensemble import Ensemble
from relgate.history.series import Series
from relgate.settings.rules import Scope

_SEVERE = ("Blocker", "Critical")
_NEARLY_DONE = 0.1  # later defects for each one found
_FEWEST_TO_CALIBRATE = 4


def nightly(releases: Sequence[Release], judge: Judge) -> Iterator[list[str]]:
    """What becomes of each release's first pass, if the gate is asked every night."""
    passes = [(each, found) for each in releases if (found := first_pass(each, judge, every=1))]
    yield ["Wrong", f"{sum(found.wrong for _, found in passes)} of {len(passes)}"]
    opened = [(each, int(found.position)) for each, found in passes]
    lasted = [nights_until_taken_back(each, judge, night, 28) for each, night in opened]
    for days in (14, 28):
        taken_back = sum(nights is not None and nights <= days for nights in lasted)
        yield [f"Taken back within {days} days", f"{taken_back} of {len(passes)}"]
    for more in (1, 3):
        cases = (each.at(night) for each, night in opened)
        ratios = [_bound(case, judge, more) / max(_bound(case, judge, 0), 1) for case in cases]
        rise = f"× {np.median(ratios):.1f}, at most × {max(ratios):.1f}"
        yield [f"The bound, with {more} more that day", rise]


def _bound(case: Case, judge: Judge, more: int) -> float:
    def add(series: Series) -> Series:
        return replace(series, counts=np.append(series.counts[:-1], series.counts[-1] + more))

    history = case.history.changed(lambda part, _: part.changed(add))
    ensemble = judge(replace(case, history=history))[0].curves.ensemble
    return ensemble.between(0, math.inf).quantile(CONFIDENCE)


def severe_defects(releases: Sequence[Release], judge: Judge) -> Accuracy:
    made = []
    for release in releases:
        severe = Scope(tuple(name for name in _SEVERE if name in release.final.severities))
        if not severe:
            continue
        eventual = release.final.part(severe).by_day.total
        for case in release.cases():
            later = eventual - case.history.part(severe).by_day.total
            if forecast := judge(case)[0].remaining(severe).forecast:
                made.append(predict(forecast.between(0, math.inf), later, CONFIDENCE))
    return accuracy(made)


def warnings(cases: Sequence[Case], judge: Judge) -> Iterator[list[str]]:
    done = [it for it in cases if it.later.actual <= _NEARLY_DONE * it.history.whole.by_day.total]
    in_all, in_done = (
        Counter(caveat.code for case in some for caveat in judge(case)[0].warnings)
        for some in (cases, done)
    )
    for code in ("no-growth", "second-wave", "bulk-import", "endless-stream"):
        yield [f"`{code}`", f"{in_all[code]} of {len(cases)}", f"{in_done[code]} of {len(done)}"]


def calibration(releases: Sequence[Release], judge: Judge) -> tuple[Accuracy, Accuracy]:
    """Each project's later half, before and after a calibration on its earlier half."""
    by_project: dict[str, list[list[tuple[Ensemble, Observed]]]] = defaultdict(list)
    for release in sorted(releases, key=lambda each: str(each.final.clock.day(each.first_look))):
        cases = [(judge(case)[0].curves.ensemble, case.later) for case in release.cases()]
        by_project[release.project] += [cases] * bool(cases)
    before: list[Prediction] = []
    after: list[Prediction] = []
    for own in by_project.values():
        if len(own) >= _FEWEST_TO_CALIBRATE:
            learnt = learnt_log_stretch([stretch_losses(each) for each in own[: len(own) // 2]])
            later = [case for each in own[len(own) // 2 :] for case in each]
            before += (predict_stretched(case, 0, CONFIDENCE) for case in later)
            after += (predict_stretched(case, learnt, CONFIDENCE) for case in later)
    return accuracy(before), accuracy(after)
