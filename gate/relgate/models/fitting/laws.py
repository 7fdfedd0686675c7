"""What a fitted model says of the next defects, given those before them.

The checks need histories drawn from a model, and the probability that it gives to later data.
A mean curve settles both only for a Poisson process; the other models depend on their past.
"""

from dataclasses import replace

import numpy as np

from relgate.history.series import FloatArray, Series
from relgate.models.fitting.cells import log_factorials
from relgate.models.fitting.fit import Curve
from relgate_connectors.immutable import immutable

_STEP = 3e-5  # of a numerical derivative, relative to the time
# Where a curve is inverted: shares of the series' length, dense near the start.
_GRID = np.linspace(0, 1, 2001) ** 2


@immutable
class PoissonLaw:
    """Draws keep the number of defects, which says nothing about the shape of a curve."""

    mean: Curve

    def hazard(self, opens: FloatArray, closes: FloatArray, found: FloatArray) -> FloatArray:
        """Summed over spans that open at a defect (or at 0), with `found` defects known."""
        return self.mean(closes) - self.mean(opens)

    def count_log_probabilities(self, series: Series) -> FloatArray:
        """Of each interval's count, given the counts before it."""
        return _log_poisson(series.counts, np.diff(self.mean(series.edges)))

    def time_log_densities(self, series: Series, times: FloatArray) -> FloatArray:
        """Of each interval's defect times, given the times before it."""
        opens = np.append(0.0, times)
        found = np.arange(opens.size, dtype=np.float64)
        before, after = (
            self.hazard(opens[:-1], times * (1 + step), found[:-1]) for step in (-_STEP, _STEP)
        )
        log_rates = np.log((after - before) / (2 * _STEP * times))
        gaps = log_rates - self.hazard(opens[:-1], times, found[:-1])
        known = np.append(0, series.cumulative).astype(np.intp)
        quiet = self.hazard(opens[known], series.edges, found[known])
        by_edge: FloatArray = np.append(0.0, np.cumsum(gaps))[known] - quiet
        return np.diff(by_edge)

    def draw_counts(self, series: Series, rng: np.random.Generator) -> Series:
        expected = np.maximum(np.diff(self.mean(series.edges)), 0)
        counts = rng.multinomial(series.total, expected / expected.sum())
        return replace(series, counts=counts.astype(np.float64), times=None)

    def draw_times(self, series: Series, times: FloatArray, rng: np.random.Generator) -> Series:
        curve = self.mean(_GRID * series.end)
        drawn = np.interp(np.sort(1 - rng.random(times.size)) * curve[-1], curve, _GRID)
        if times[-1] >= series.end:
            drawn = np.append(rng.permutation(drawn)[1:], 1.0)
        return _with_times(series, np.sort(drawn) * series.end, series.end)


@immutable
class BinomialLaw(PoissonLaw):
    """Each of N faults is found at its own time. Given their number, draws are as above."""

    faults: float
    phi: float
    power: int

    def hazard(self, opens: FloatArray, closes: FloatArray, found: FloatArray) -> FloatArray:
        left = np.maximum(self.faults - found, 0)
        return left * self.phi * (closes**self.power - opens**self.power)

    def count_log_probabilities(self, series: Series) -> FloatArray:
        counts, missed = series.counts, self.faults - series.cumulative
        each = self.phi * np.diff(series.edges**self.power)
        possible = np.maximum(missed, 0)
        ways = log_factorials(possible + counts) - log_factorials(possible) - log_factorials(counts)
        binomial = ways + counts * np.log(-np.expm1(-each)) - possible * each
        return np.where(missed >= 0, binomial, -np.inf)


@immutable
class GeneralizedPoissonLaw(PoissonLaw):
    faults: float
    phi: float
    alpha: float

    def count_log_probabilities(self, series: Series) -> FloatArray:
        left = np.maximum(self.faults - series.cumulative + series.counts, 0)
        return _log_poisson(series.counts, left * self.phi * np.diff(series.edges) ** self.alpha)

    def draw_counts(self, series: Series, rng: np.random.Generator) -> Series:
        left, counts = self.faults, []
        for share in self.phi * np.diff(series.edges) ** self.alpha:
            counts.append(rng.poisson(share * max(left, 0)))
            left -= counts[-1]
        return replace(series, counts=np.array(counts, dtype=np.float64), times=None)


@immutable
class GapLaw(PoissonLaw):
    """Gap i has the rate D·φ^(i−1), or a gamma-distributed one with shape α and rate ψ(i)."""

    scale: Curve  # of each gap, by the number of defects found before it
    alpha: float | None = None  # None: exponential gaps

    def hazard(self, opens: FloatArray, closes: FloatArray, found: FloatArray) -> FloatArray:
        gaps = (closes - opens) / self.scale(found)
        return gaps if self.alpha is None else self.alpha * np.log1p(gaps)

    def draw_times(self, series: Series, times: FloatArray, rng: np.random.Generator) -> Series:
        gaps = rng.exponential(size=times.size + 1)
        if self.alpha is not None:
            gaps = np.expm1(np.minimum(gaps / self.alpha, 100))
        gaps *= self.scale(np.arange(gaps.size, dtype=np.float64))
        drawn = np.cumsum(gaps[:-1])
        quiet = 0.0 if times[-1] >= series.end else rng.random() * gaps[-1]
        return _with_times(series, drawn, float(drawn[-1] + quiet))


def _with_times(series: Series, times: FloatArray, end: float) -> Series:
    edges = np.append(series.edges[:-1] * (end / series.end), end)
    counts = np.diff(np.searchsorted(times, edges[1:], side="right"), prepend=0)
    return replace(series, edges=edges, counts=counts.astype(np.float64), times=times)


def _log_poisson(counts: FloatArray, means: FloatArray) -> FloatArray:
    hits = counts * np.log(np.where(counts > 0, np.maximum(means, 0), 1))
    return np.asarray(hits - means - log_factorials(counts))
