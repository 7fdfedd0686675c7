"""The detection rate, interval by interval (Huang et al.): does testing get better or worse?"""

import statistics

import numpy as np

from relgate.history.series import FloatArray, Series
from relgate.models.diagnostics.sampling import spread_indices
from relgate_connectors.immutable import immutable

_BISECTIONS = 64


@immutable
class DetectionRate:
    """The share of the faults left that a unit of effort finds, as each interval implies it.

    A negative rate means that defects came faster than on average before. An interval without
    defects or effort implies no finite rate and is left out.
    """

    intervals: tuple[int, ...]  # counted from 1
    times: tuple[float, ...]  # their ends, on the series' clock
    rates: tuple[float, ...]
    early_median: float  # of the first half of the rates
    late_median: float


def detection_rate(series: Series) -> DetectionRate | None:
    """Solve Zᵢ/Zᵢ₊₁ = (1 − exp(−rWᵢ))/(1 − exp(−rWᵢ₊₁)) for r. None with under two solutions."""
    effort, found = series.edges[1:], series.cumulative
    solvable = (found[:-1] > 0) & (np.diff(found) > 0) & (effort[:-1] > 0) & (np.diff(effort) > 0)
    later = np.flatnonzero(solvable) + 1
    if later.size < 2:
        return None
    later = later[spread_indices(later.size)]
    rates = _solve(effort[later - 1] / effort[later], found[later - 1] / found[later])
    rates /= effort[later]
    early, late = np.array_split(rates, 2)
    return DetectionRate(
        intervals=tuple((later + 1).tolist()),
        times=tuple(effort[later].tolist()),
        rates=tuple(rates.tolist()),
        early_median=statistics.median(early.tolist()),
        late_median=statistics.median(late.tolist()),
    )


def _solve(effort_share: FloatArray, found_share: FloatArray) -> FloatArray:
    """The x with (1 − exp(−x·effort_share))/(1 − exp(−x)) = found_share."""
    low = np.log(found_share) / (1 - effort_share)
    high = -np.log1p(-found_share) / effort_share
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        size = np.maximum(np.abs(middle), 1e-200)
        # Written in |x| so that a steep rise cannot overflow.
        share = np.expm1(-size * effort_share) / np.expm1(-size)
        share *= np.exp(np.minimum(middle, 0) * (1 - effort_share))
        below = share < found_share
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return np.asarray((low + high) / 2)
