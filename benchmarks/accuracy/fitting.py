"""Fits every constant of the ensemble, to all the families or to all but some."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from benchmarks.accuracy import simulated
from benchmarks.accuracy.batch import Batch
from benchmarks.accuracy.data import Data, fold_of, sheet_cases
from benchmarks.accuracy.histories import CONFIDENCE, FIRST_LOOK_AT, Case, Release
from relgate.forecast.counts import LEVELS
from relgate.forecast.curves import Constants
from relgate.history.series import FloatArray

# Every fit starts from these round numbers, never from another fit.
START = Constants(
    test_spread=0.5,
    test_spread_power=0,
    fade_doubt=3,
    log_burst_discount=0,
    log_least_decay=0,
    log_test_clumps=0,
    rate_spread=0.5,
    found_power=2,
    log_unseen=-1,
    log_decay_kept=-1,
    log_drying=1,
    drying_power=1,
    prelude_power=0.5,
    tail_spread=0.5,
    moved_on_log_odds=0,
    goes_on=-1,
    goes_on_by_unevenness=-8,
    goes_on_by_log_size=1,
)
# The constants of each kind of history, with the size of a large change in each.
_OF_PHASES = {
    "test_spread": 0.2,
    "test_spread_power": 0.2,
    "fade_doubt": 2.0,
    "log_burst_discount": 1.0,
    "log_least_decay": 0.7,
    "log_test_clumps": 1.0,
}
_OF_RELEASES = {
    "rate_spread": 0.2,
    "found_power": 1.0,
    "log_unseen": 1.5,
    "log_decay_kept": 1.0,
    "log_drying": 0.3,
    "drying_power": 0.4,
    "prelude_power": 1.0,
    "tail_spread": 0.3,
    "moved_on_log_odds": 2.0,
    "goes_on": 1.5,
    "goes_on_by_unevenness": 5.0,
    "goes_on_by_log_size": 1.0,
}
_LEVELS = np.array(LEVELS)
_BOUND = LEVELS.index(CONFIDENCE)
_NEAR_THE_LIMIT = (math.log1p(8), math.log1p(26))
_MORE_PHASE_CUTS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)

Loss = Callable[[Sequence[FloatArray], FloatArray], FloatArray]


def _pinball(quantiles: FloatArray, actual: FloatArray) -> FloatArray:
    miss = actual[:, None] - quantiles
    return np.asarray(2 * np.maximum(_LEVELS * miss, (_LEVELS - 1) * miss))


def score_loss(bound_weight: float) -> Loss:
    """The score, with more weight on the bound, which is what the gate acts on."""

    def loss(quantiles: Sequence[FloatArray], actual: FloatArray) -> FloatArray:
        losses = sum(map(_pinball, quantiles, actual), np.zeros((1, 1)))
        return np.asarray(losses.mean(axis=1) + bound_weight * losses[:, _BOUND])

    return loss


def _gate_loss(quantiles: Sequence[FloatArray], actual: FloatArray) -> FloatArray:
    """The bound's loss where it opens the gate, or should."""
    near = (np.clip(each[0], *_NEAR_THE_LIMIT) for each in (quantiles, actual))
    return _pinball(*near)[:, _BOUND]


class Term:
    def __init__(self, cases: Sequence[Case], weight: float, loss: Loss, spans: int = 1) -> None:
        self.batch, self._loss, self._spans, self._weight = Batch(cases), loss, spans, weight
        self._families = [case.family for case in cases]

    def weights_without(self, fold: int | None) -> FloatArray:
        """A family weighs as the cube root of its cases, so that no large one decides."""
        sizes = Counter(self._families)
        weights = np.array(
            [
                sizes[name] ** (-2 / 3) * (name == simulated.FAMILY or fold_of(name) != fold)
                for name in self._families
            ]
        )
        return np.asarray(self._weight * weights / weights.sum())

    def losses(self, constants: Constants) -> FloatArray:
        return self._loss(self.batch.log_quantiles(constants, self._spans), self.batch.actual)


class Fitter:
    def __init__(self, data: Data) -> None:
        cuts = [case for release in data.releases for case in release.cases()]
        early = _half_listed_cuts(data.early)
        small = [case for case in early if case.history.whole.series.total < FIRST_LOOK_AT]
        phases = sheet_cases([*data.campaigns, *data.phases], _MORE_PHASE_CUTS)
        self._phases = [
            Term(phases, 1, score_loss(0.5)),
            Term(list(simulated.fading_phases(seed=0)), 0.2, score_loss(0.5)),
        ]
        self._releases = [
            Term(cuts, 0.6, score_loss(0.1), spans=2),
            Term(_half_listed_cuts(data.projects), 0.4, score_loss(0.1), spans=2),
            Term(small, 0.1, score_loss(0.1), spans=2),
            Term(_near_the_opening(data.releases, 3), 0.75, _gate_loss),
            Term(_near_the_opening(data.projects, 15), 0.5, _gate_loss),
            # Of these only a bound that holds is asked.
            Term(data.dated_phases(1) + data.dated_phases(7), 0.025, score_loss(10)),
            Term(list(simulated.long_use(seed=0)), 0.025, score_loss(10)),
        ]

    def fit(self, without_fold: int | None = None) -> Constants:
        """Each kind of history in turn, twice, as each fit bears a little on the other."""
        constants = START
        for iterations in (4, 14):
            constants = _improved(constants, _OF_PHASES, self._phases, without_fold, 15)
            for term in self._releases:
                term.batch.steady_by(constants)
            constants = _improved(constants, _OF_RELEASES, self._releases, without_fold, iterations)
        return constants


def _improved(
    constants: Constants,
    step_sizes: Mapping[str, float],
    terms: Sequence[Term],
    without_fold: int | None,
    iterations: int,
) -> Constants:
    weights = [term.weights_without(without_fold) for term in terms]
    sizes = np.array(list(step_sizes.values()))
    start, now = (np.array([getattr(it, name) for name in step_sizes]) for it in (START, constants))

    def having(values: FloatArray) -> Constants:
        return replace(constants, **dict(zip(step_sizes, values.tolist(), strict=True)))

    def cost(steps: FloatArray) -> float:
        losses = (term.losses(having(start + steps * sizes)) for term in terms)
        # A slight pull toward the start settles what the data leaves open.
        return float(10 * sum(map(np.dot, weights, losses)) + 0.005 * steps @ steps)

    best = minimize(
        cost,
        (now - start) / sizes,
        method="L-BFGS-B",
        options={"maxiter": iterations, "eps": 3e-3, "ftol": 2e-5},
    )
    return having(np.round(start + best.x * sizes, 2))


def _half_listed_cuts(releases: Sequence[Release]) -> list[Case]:
    """Every other release is given its list, to learn what a later release tells."""
    return [case for at, each in enumerate(releases) for case in each.cases(at % 2 == 1)]


def _near_the_opening(releases: Sequence[Release], one_in: int) -> list[Case]:
    """A sample of the looks in the months around the day on which the rule became true."""
    looks = [
        (release, look)
        for release in releases
        for look in release.looks(14)
        if -250 < look - release.ready_at < 300
    ]
    return [release.at(look) for release, look in looks[::one_in]]
