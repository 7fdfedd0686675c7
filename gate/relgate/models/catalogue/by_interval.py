"""Models in which a fault still present is found in interval i with probability q(i).

They are growth curves whose hazard -ln(1 - q) adds up interval by interval, and so they share
the curves' likelihood. The search runs on the hazard at the covariates' means and on each
covariate's effect per standard deviation, so that no result depends on a column's unit.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from relgate.history.series import PACE_WINDOW, FloatArray, Series
from relgate.models.catalogue.nhpp import CurveSurface, GrowthCurve
from relgate.models.catalogue.registry import Model, Need, register
from relgate.models.fitting.axes import AT_THE_START, Axis, grid, values_at
from relgate.models.fitting.fit import Fit, FitOptions, NoFit
from relgate.models.fitting.surface import Surface
from relgate.wording import counted, listed
from relgate_connectors.immutable import immutable

COEFFICIENT = "beta_{}"
NEVER_FEWER = "discovery that never leaves fewer faults to find"

_ALLOWS: frozenset[Need] = frozenset(
    {"counts", "mixed-severities", "time-dependent-rate", "fault-dependent-rate"}
)
_DECISIVE = "a model in which one covariate alone decides when defects come"
# Intervals ahead at which the hazard is summed: each of the first, and then in growing blocks.
_AHEAD = np.append(np.arange(1.0, 200), np.geomspace(200, 1e9, 500).round())
_MOST_LOG_HAZARD = 300.0


@immutable
class Predictor:
    """One column for each position searched."""

    rate: FloatArray  # the log of the hazard's level at the covariates' means
    offset: FloatArray  # the coefficients times those means
    shape: list[FloatArray]  # the values of the model's own axes


@immutable
class IntervalHazard:
    axes: tuple[Axis, ...]
    # Of the intervals' numbers, how many were fitted, the predictor and the covariates' effects
    # away from their means.
    log_hazard: Callable[[FloatArray, int, Predictor, FloatArray], FloatArray]
    published: Callable[[int, Predictor], Mapping[str, FloatArray]]
    # The coefficient that changes the log of the hazard by about 1, given the rate.
    unit: Callable[[FloatArray], FloatArray] = np.ones_like


def register_hazard(name: str, summary: str, source: str, hazard: IntervalHazard) -> None:
    surface = partial(HazardSurface, hazard)
    register(
        Model(name, summary, source, "finite", _ALLOWS, surface, _with_note, roles=("covariate",))
    )


def hazard_level(at_low: str = NEVER_FEWER) -> Axis:
    return Axis("level", at_low, AT_THE_START, high=1e12, typical=(0.1, 100))


class HazardSurface(CurveSurface):
    def __init__(self, hazard: IntervalHazard, series: Series, options: FitOptions) -> None:
        if series.times is not None:
            raise NoFit("not-applicable", "needs a count sheet, whose rows are its steps")
        series = series.without_idle_intervals()
        if constant := [name for name, values in series.covariates.items() if not np.ptp(values)]:
            reason = f"can't tell the effect of {listed(constant)}, the same in every tested row"
            raise NoFit("not-applicable", reason)
        effects = (
            Axis(COEFFICIENT.format(name), _DECISIVE, _DECISIVE, low=-50, high=50, typical=(0, 0))
            for name in series.covariates
        )
        curve = GrowthCurve(self._cumulative, (*hazard.axes, *effects), True, self._published)
        super().__init__(curve, series, options)
        self.hazard = hazard
        fitted, self._known = _table(series), options.schedule or series
        self._means, self._spreads = fitted.mean(axis=1), fitted.std(axis=1)
        # The last column stands for every interval to come.
        later = np.array(list(self._known.next_covariates.values()))
        self._scores = self._standardised(np.column_stack([_table(self._known), later]))
        self._ends = np.append(self._known.edges, self._known.end + _AHEAD * series.next_length)
        self._ends /= series.end
        rows = len(self._known.counts)
        numbers = np.append(np.arange(rows + 1), rows + _AHEAD)
        self._middles, self._widths = (numbers[:-1] + 1 + numbers[1:]) / 2, np.diff(numbers)

    def rough(self) -> Surface:
        return self

    def thinned(self) -> Surface:
        return self

    def starts(self) -> FloatArray:
        """For each of some guesses at the covariates' effects, the best of the other axes."""
        own, size = self.hazard.axes, len(self._means)
        points = grid(own, 9)
        units = np.concatenate([np.eye(size), np.ones((min(size, 1), size))])
        guesses = np.concatenate([np.zeros((1, size)), 0.7 * units, -0.7 * units])
        trials = np.hstack([np.tile(points, (len(guesses), 1)), guesses.repeat(len(points), 0)])
        scores = self.score(trials).reshape(len(guesses), -1)
        by_guess = scores.argmax(axis=1) + len(points) * np.arange(len(guesses))
        # And without any effect, the best at each value of the last of those axes.
        by_value = scores[0].reshape(-1, 9).argmax(axis=0) * 9 + np.arange(9)
        return np.asarray(trials[sorted({*by_guess, *by_value[::2]})])

    def found_next(self, position: FloatArray, covariates: FloatArray) -> float:
        """Expected defects in the next interval, if it holds these values."""
        number, scores = len(self.series.counts) + 1.0, self._standardised(covariates[:, None])
        hazard = self._hazards(np.array([number]), scores, values_at(position[None]))[0, 0]
        return float(self.expected(position[None], 0, np.inf)[0] * -np.expm1(-hazard))

    def _standardised(self, table: FloatArray) -> FloatArray:
        return np.asarray((table - self._means[:, None]) / self._spreads[:, None])

    def _predictor(self, values: list[FloatArray]) -> tuple[Predictor, FloatArray]:
        """With the coefficients per standard deviation."""
        own, rate = len(self.hazard.axes), np.log(values[0] / len(self.series.counts))
        effects = np.hstack([rate[:, :0], *values[own:]]) * self.hazard.unit(rate)
        offset = effects @ (self._means / self._spreads)
        return Predictor(rate, offset[:, None], values[1:own]), effects

    def _hazards(
        self, numbers: FloatArray, scores: FloatArray, values: list[FloatArray]
    ) -> FloatArray:
        predictor, effects = self._predictor(values)
        logs = self.hazard.log_hazard(numbers, len(self.series.counts), predictor, effects @ scores)
        return np.exp(np.minimum(logs, _MOST_LOG_HAZARD))

    def _cumulative(self, times: FloatArray, *values: FloatArray) -> FloatArray:
        """Within an interval, the hazard is spread evenly over the series' clock."""
        endless = np.isinf(times)
        ends, times = self._ends, np.where(endless, 0, times)
        block = (ends.searchsorted(times) - 1).clip(0, len(ends) - 2)
        needed = block.max(initial=0) + 1
        scores = self._scores.take(np.arange(needed), axis=1, mode="clip")
        hazards = self._hazards(self._middles[:needed], scores, list(values))
        hazards *= self._widths[:needed]
        before = np.zeros_like(hazards)
        np.cumsum(hazards[:, :-1], axis=1, out=before[:, 1:])
        share = (times - ends[block]) / (ends[block + 1] - ends[block])
        return np.where(endless, np.inf, before[:, block] + share * hazards[:, block])

    def _published(
        self, _end: float, omega: FloatArray, *values: FloatArray
    ) -> Mapping[str, FloatArray]:
        predictor, effects = self._predictor([value[:, None] for value in values])
        own = self.hazard.published(len(self.series.counts), predictor)
        names = map(COEFFICIENT.format, self.series.covariates)
        return {
            "omega": omega,
            **{name: column[:, 0] for name, column in own.items()},
            **dict(zip(names, (effects / self._spreads).T, strict=True)),
        }


def _table(series: Series) -> FloatArray:
    return np.array(list(series.covariates.values())).reshape(-1, len(series.counts))


def _with_note(fit: Fit, series: Series) -> Fit:
    note = "each row is one step, whatever its length, and no --covariate is given"
    if later := series.next_covariates:
        rows = counted(min(PACE_WINDOW, len(series.without_idle_intervals().counts)), "tested row")
        values = listed([f"{name} {value:.4g}" for name, value in later.items()], most=len(later))
        note = f"each row to come is taken to hold {values}, the mean of the last {rows}"
    return replace(fit, note=note)
