"""How much more the counts scatter than a Poisson process would."""

import numpy as np

from relgate.history.series import FloatArray, distinct
from relgate.models.fitting.cells import coarsened
from relgate.models.fitting.surface import Surface

_LEAST_EXPECTED = 3.0
_MOST_GROUPS = 20
_ONE_IN_A_HUNDRED = 2.326  # standard deviations


def dispersion(surface: Surface, position: FloatArray) -> float:
    """Pearson's statistic over its degrees of freedom, and at least 1."""
    statistic, freedom = _pearson(surface, position)
    # Less 2, as in a Student's t: an estimate from few groups may well be too low.
    return max(1.0, statistic / max(freedom - 2, 1))


def excess_scatter(surface: Surface, position: FloatArray) -> float | None:
    """How many times a Poisson process's variance the counts have, if that is beyond chance."""
    statistic, freedom = _pearson(surface, position)
    if freedom < 1:
        return None
    # Wilson and Hilferty's quantile of chi-squared.
    variance = 2 / (9 * freedom)
    limit = (1 - variance + _ONE_IN_A_HUNDRED * variance**0.5) ** 3
    return statistic / freedom if statistic / freedom > limit else None


def _pearson(surface: Surface, position: FloatArray) -> tuple[float, int]:
    """The statistic and its degrees of freedom; both 0 where there is none.

    Intervals are pooled, both because the statistic is erratic on tiny expectations and because
    bursts and lulls last longer than one short interval.
    """
    series = coarsened(surface.series, 400) if surface.series.exact else surface.series
    with np.errstate(all="ignore"):
        expected = surface.mean(position, series.edges[1:])[0]
    if not np.isfinite(expected).all():
        return 0.0, 0
    size = max(_LEAST_EXPECTED, series.total / _MOST_GROUPS)
    marks = np.arange(size, expected[-1], size)
    ends = distinct(np.searchsorted(expected, marks))
    ends = np.append(ends[expected[ends] <= expected[-1] - _LEAST_EXPECTED], len(expected) - 1)
    freedom = len(ends) - surface.free_parameters
    if freedom < 1:
        return 0.0, 0
    means = np.diff(expected[ends], prepend=0.0)
    counts = np.diff(series.cumulative[ends], prepend=0.0)
    return float(((counts - means) ** 2 / means).sum()), freedom
