"""A demonstration test: failures come at a constant rate, and the limits on it are exact.

With r failures in a test of length T, the rate is at most χ²(C; 2r + 2)/2T at confidence C. That
is the quantile of a gamma distribution of shape r + 1, which stands for the rate throughout.
"""

import math
from functools import cached_property

import numpy as np

from relgate.forecast.counts import CountDistribution, CountMixture
from relgate.models.fitting.special import special
from relgate_connectors.immutable import immutable

# Levels at which the rate is summed over, closer together in the tails.
_BORDERS = (1 + np.tanh(np.linspace(-7, 7, 1001))) / 2


def most_failures(failures: int, confidence: float) -> float:
    """The upper limit of the number expected, given the number seen."""
    return float(special("gammaincinv")(failures + 1, confidence))


@immutable
class ConstantRate:
    failures: int
    tested: float

    def between(self, start: float, stop: float) -> CountDistribution:
        return _Counts(self.failures, (stop - start) / self.tested)

    def time_to_prove(self, mtbf: float, confidence: float | None, more_failures: int) -> float:
        """The further testing after which this MTBF is shown, if so many more failures come."""
        failures = self.failures + more_failures
        needed = failures if confidence is None else most_failures(failures, confidence)
        return max(mtbf * needed - self.tested, 0.0)


@immutable
class _Counts:
    failures: int
    length: float  # of the span, as a multiple of the test's

    @property
    def estimate(self) -> float:
        return self.length if math.isinf(self.length) else self.failures * self.length

    @property
    def mean(self) -> float:
        return self.estimate

    @property
    def reliability(self) -> float:
        """With no failure the textbook figure would be certainty, so the rate is summed over."""
        return math.exp(-self.estimate) if self.failures else 1 / (1 + self.length)

    def mean_bound(self, confidence: float) -> float:
        return max(most_failures(self.failures, confidence) * self.length, self.estimate)

    def reliability_bound(self, confidence: float) -> float:
        return math.exp(-self.mean_bound(confidence))

    def probability_at_most(self, count: float) -> float:
        return 0.0 if math.isinf(self.length) else self._mixture.probability_at_most(count)

    def quantile(self, level: float) -> float:
        return self.length if math.isinf(self.length) else self._mixture.quantile(level)

    @cached_property
    def _mixture(self) -> CountMixture:
        levels = (_BORDERS[1:] + _BORDERS[:-1]) / 2
        means = special("gammaincinv")(self.failures + 1, levels) * self.length
        return CountMixture(means, np.diff(_BORDERS), 1.0)
