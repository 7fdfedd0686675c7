"""What may be asked of any forecast, and the distributions of counts that answer it."""

import math
from functools import cached_property
from typing import Protocol

import numpy as np

from relgate.history.series import FloatArray
from relgate_connectors.immutable import immutable

LEVELS = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95)
INSTANT = 1e-4  # of a history's length: a span so short that its count gives the present rate

_LOG_STEP = 0.05
_LOG_MEANS = np.arange(-14.0, 25.0, _LOG_STEP)
_NEGLIGIBLE = 1e-9
# Above this count the mean's own uncertainty dwarfs the error of a bell-shaped approximation.
_EXACT_COUNTS = 256
_FIRST_COUNTS = 48  # most questions need no more, and the far tail is slow to work out
_LARGEST_COUNT = 2**40


class CountDistribution(Protocol):
    """The distribution of the number of defects reported in some future span."""

    @property
    def estimate(self) -> float:
        """The point estimate: the ensemble's median, or a model's textbook figure."""

    @property
    def mean(self) -> float:
        """The point estimate of the expected number, which needn't be whole."""

    def mean_bound(self, confidence: float) -> float:
        """The expected number is at most this, with that confidence."""

    @property
    def reliability(self) -> float:
        """The probability that there is no defect in the span."""

    def probability_at_most(self, count: float) -> float: ...

    def quantile(self, level: float) -> float:
        """A whole number, or infinity where the data set no bound."""

    def reliability_bound(self, confidence: float) -> float:
        """The true reliability is at least this, with that confidence."""


class Forecast(Protocol):
    def between(self, start: float, stop: float) -> CountDistribution:
        """Defects from `start` to `stop` (maybe infinite) after now, on the series' clock."""


@immutable(eq=False)
class CountMixture:
    """Negative binomial counts of variance `dispersion` × mean, mixed over ascending means."""

    means: FloatArray
    weights: FloatArray
    dispersion: float

    @property
    def estimate(self) -> float:
        return self.quantile(0.5)

    @property
    def reliability(self) -> float:
        return self.probability_at_most(0)

    def probability_at_most(self, count: float) -> float:
        if count < 0:
            return 0.0
        if count >= _LARGEST_COUNT:
            return 1.0
        if count < _EXACT_COUNTS:
            cdf = self._first_cdf if count < _FIRST_COUNTS else self._exact_cdf
            return float(cdf[int(count)])
        # The square root of a count is nearly normal, with a variance that the mean doesn't move.
        z = 2 * (math.sqrt(int(count) + 0.75) - np.sqrt(self.means)) / math.sqrt(self.dispersion)
        return float(np.clip(self.weights @ normal_cdf(z), self._exact_cdf[-1], 1.0))

    def quantile(self, level: float) -> float:
        if level <= self._first_cdf[-1]:
            return float(np.searchsorted(self._first_cdf, level))
        if level <= self._exact_cdf[-1]:
            return float(np.searchsorted(self._exact_cdf, level))
        low, high = _EXACT_COUNTS - 1, _LARGEST_COUNT
        while high - low > 1:
            middle = max(math.isqrt(low * high), low + 1)
            if self.probability_at_most(middle) >= level:
                high = middle
            else:
                low = middle
        return math.inf if high == _LARGEST_COUNT else float(high)

    def reliability_bound(self, confidence: float) -> float:
        clumps = self.mean_bound(confidence) * self._clumps_per_defect
        return min(math.exp(-clumps), self.reliability)

    @property
    def mean(self) -> float:
        return self.mean_bound(0.5)

    def mean_bound(self, confidence: float) -> float:
        return float(np.interp(confidence, np.cumsum(self.weights), self.means))

    @property
    def _excess(self) -> float:
        return max(self.dispersion - 1, 1e-6)

    @property
    def _clumps_per_defect(self) -> float:
        return math.log1p(self._excess) / self._excess

    @cached_property
    def _first_cdf(self) -> FloatArray:
        return self._cdf(_FIRST_COUNTS)

    @cached_property
    def _exact_cdf(self) -> FloatArray:
        # The same beginning to the last digit, so that a chance never falls as the count rises.
        first = self._first_cdf
        return np.append(first, self._cdf(_EXACT_COUNTS)[_FIRST_COUNTS:].clip(first[-1]))

    def _cdf(self, size: int) -> FloatArray:
        reach = _EXACT_COUNTS + 10 * math.sqrt(_EXACT_COUNTS * self.dispersion)
        near = self.means < min(reach, 600 / self._clumps_per_defect)
        means, counts = self.means[near, None], np.arange(size - 1)
        ratios = (means + counts * self._excess) / ((counts + 1) * (1 + self._excess))
        masses = np.cumprod(np.hstack([np.exp(-means * self._clumps_per_defect), ratios]), axis=1)
        return np.asarray(np.minimum(np.cumsum(self.weights[near] @ masses), 1.0))


def mix_counts(
    means: FloatArray, weights: FloatArray, dispersion: float, spread: float
) -> CountMixture:
    """Gather weighted means on one logarithmic grid, each blurred by a log-normal `spread`."""
    if not means.any():
        return CountMixture(np.zeros(1), np.ones(1), dispersion)
    logs = np.log(np.maximum(means, 1e-300))
    position = np.clip((logs - _LOG_MEANS[0]) / _LOG_STEP, 0, len(_LOG_MEANS) - 1.001)
    below = position.astype(np.intp)
    share = position - below
    gathered = np.bincount(below, weights * (1 - share), len(_LOG_MEANS))
    gathered += np.bincount(below + 1, weights * share, len(_LOG_MEANS))

    steps = math.ceil(4 * spread / _LOG_STEP)
    offsets = np.arange(-steps, steps + 1) * _LOG_STEP
    blurred = np.convolve(gathered, np.exp(-0.5 * (offsets / spread) ** 2))
    grid = np.exp(_LOG_MEANS[0] + (np.arange(len(blurred)) - steps) * _LOG_STEP)
    kept = blurred > _NEGLIGIBLE * blurred.sum()
    return CountMixture(grid[kept], blurred[kept] / blurred[kept].sum(), dispersion)


def normal_cdf(z: FloatArray) -> FloatArray:
    """Within 0.0002 of the true value, without importing scipy."""
    return np.asarray(0.5 * (1 + np.tanh(0.7988 * z * (1 + 0.04417 * z * z))))


def either(one: CountMixture, other: CountMixture, chance_of_other: float) -> CountMixture:
    chances = np.array([1 - chance_of_other, chance_of_other])
    means = np.concatenate([one.means, other.means])
    weights = np.concatenate([chances[0] * one.weights, chances[1] * other.weights])
    order = np.argsort(means)
    dispersion = float(chances @ [one.dispersion, other.dispersion])
    return CountMixture(means[order], weights[order], dispersion)


def smooth_quantile(counts: CountDistribution, level: float) -> float:
    """Between the true quantile and the count below it, so that it moves without steps."""
    if math.isinf(whole := counts.quantile(level)):
        return whole
    below, up_to = (counts.probability_at_most(each) for each in (whole - 1, whole))
    return whole - (up_to - level) / (up_to - below) if up_to > below else whole


def poisson_quantile(mean: float, level: float) -> int:
    count = max(int(mean - 8 * math.sqrt(mean)), 0)
    below = 0.0
    while mean > 0 and count < mean + 10 * math.sqrt(mean) + 10:
        below += math.exp(count * math.log(mean) - mean - math.lgamma(count + 1))
        if below >= level:
            break
        count += 1
    return count
