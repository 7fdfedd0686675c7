"""The count distributions against scipy's."""

import numpy as np
import pytest
from scipy import stats

from relgate.forecast.counts import CountMixture, mix_counts


@pytest.mark.parametrize("mean", [0.1, 7, 180, 900, 250_000])
@pytest.mark.parametrize("dispersion", [1.0, 3.0])
def test_one_mean_gives_a_poisson_or_negative_binomial(mean, dispersion):
    counts = CountMixture(np.array([float(mean)]), np.ones(1), dispersion)
    known = stats.poisson(mean)
    if dispersion > 1:
        known = stats.nbinom(mean / (dispersion - 1), 1 / dispersion)
    for level in (0.05, 0.5, 0.9):
        assert counts.quantile(level) == pytest.approx(known.ppf(level), rel=0.003)
    assert counts.reliability == pytest.approx(known.cdf(0), abs=1e-6)


def test_a_spread_is_log_normal():
    counts = mix_counts(np.array([1e6]), np.ones(1), 1.0, spread=0.5)
    for level in (0.1, 0.5, 0.9):
        assert counts.quantile(level) == pytest.approx(
            stats.lognorm(0.5).ppf(level) * 1e6, rel=0.03
        )


def test_the_reliability_bound_is_that_of_the_means_upper_quantile():
    counts = mix_counts(np.array([0.2]), np.ones(1), 1.0, spread=0.5)
    upper_mean = 0.2 * stats.lognorm(0.5).ppf(0.9)
    assert counts.reliability_bound(0.9) == pytest.approx(np.exp(-upper_mean), abs=0.01)


def test_nothing_expected_is_certainly_nothing():
    counts = mix_counts(np.zeros(3), np.ones(3), 2.0, spread=0.5)
    assert (counts.quantile(0.99), counts.reliability, counts.reliability_bound(0.9)) == (0, 1, 1)
