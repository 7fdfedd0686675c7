"""Is discovery slowing down at all? Growth models presume so, and these tests need no model."""

import math
from typing import Literal

import numpy as np

from relgate.history.series import FloatArray, Series
from relgate.models.fitting.special import special
from relgate_connectors.immutable import immutable

Direction = Literal["improving", "worsening", "no-trend", "unknown"]

LAPLACE_CRITICAL = 1.959963984540054  # two-sided, at 5 %
_LOG_SHAPE_LIMIT = 12.0


@immutable
class Trend:
    """Tests against a constant rate. P-values are two-sided; tuples have one entry per interval."""

    laplace: float | None  # negative: defects come less and less often
    laplace_p_value: float | None
    direction: Direction
    mil_hdbk_189: float | None  # times: 2 Σ ln(T/t); counts: likelihood ratio of the power law
    mil_hdbk_189_p_value: float | None
    power_law_shape: float | None  # below 1: defects come less and less often
    laplace_by_interval: tuple[float | None, ...]
    running_average: tuple[float | None, ...]  # defects per unit of the series' clock so far


def laplace(series: Series) -> float | None:
    """The Laplace statistic U; None without defects, or with counts of a single interval."""
    history = _laplace_history(series)
    return _optional(history[-1:])[0] if history.size else None


def trend(series: Series) -> Trend:
    history = _optional(_laplace_history(series))
    statistic = history[-1] if history else None
    mil, mil_p_value, shape = (None, None, None) if statistic is None else _mil_hdbk_189(series)
    elapsed = np.where(series.edges[1:] > 0, series.edges[1:], np.nan)
    return Trend(
        laplace=statistic,
        laplace_p_value=None if statistic is None else math.erfc(abs(statistic) / math.sqrt(2)),
        direction=_direction(statistic),
        mil_hdbk_189=mil,
        mil_hdbk_189_p_value=mil_p_value,
        power_law_shape=shape,
        laplace_by_interval=history,
        running_average=_optional(series.cumulative / elapsed),
    )


def _direction(statistic: float | None) -> Direction:
    if statistic is None:
        return "unknown"
    if abs(statistic) < LAPLACE_CRITICAL:
        return "no-trend"
    return "improving" if statistic < 0 else "worsening"


def _optional(values: FloatArray) -> tuple[float | None, ...]:
    return tuple(value if math.isfinite(value) else None for value in values.tolist())


def _laplace_history(series: Series) -> FloatArray:
    """U as it stood at the end of each interval; NaN where it doesn't exist yet."""
    if series.end <= 0:
        return np.full(series.counts.size, np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        if series.exact and series.times is not None:
            return _laplace_on_times(series, series.times)
        on_tested = _laplace_on_counts(series.without_idle_intervals())
    tested_so_far = np.cumsum(np.diff(series.edges) > 0)
    return np.concatenate([[np.nan], on_tested])[tested_so_far]


def _laplace_on_counts(series: Series) -> FloatArray:
    edges = series.edges / series.end
    ends, lengths, found = edges[1:], np.diff(edges), series.cumulative
    # Equals Σp(x − μ)²: a uniform time's variance, less the part within intervals.
    variance = (ends**3 - np.cumsum(lengths**3)) / (12 * ends)
    variance[0] = np.nan
    excess = np.cumsum(series.counts * (ends - lengths / 2)) - found * ends / 2
    return np.asarray(excess / np.sqrt(found * variance))


def _laplace_on_times(series: Series, times: FloatArray) -> FloatArray:
    free = _free_times(times, series.end)
    ends = series.edges[1:]
    found = np.minimum(series.cumulative.astype(np.intp), free.size)
    sums = np.concatenate([[0.0], np.cumsum(free)])[found]
    return np.asarray((sums - found * ends / 2) / (ends * np.sqrt(found / 12)))


def _free_times(times: FloatArray, end: float) -> FloatArray:
    """Where the record stops at a defect, that defect's time is not random."""
    return times[:-1] if times.size and times[-1] >= end else times


def _mil_hdbk_189(series: Series) -> tuple[float, float, float | None]:
    """The statistic, its p-value and the power law's shape."""
    if not series.exact or series.times is None:
        return _mil_on_counts(series.without_idle_intervals())
    times = _free_times(series.times, series.end)
    statistic = 2 * float(np.log(series.end / times).sum())
    freedom = 2 * times.size
    # The two tails of the chi-square distribution.
    tails = (special(name)(freedom / 2, statistic / 2) for name in ("gammainc", "gammaincc"))
    p_value = 2 * float(min(tails))
    return statistic, min(p_value, 1.0), freedom / statistic if statistic > 0 else None


def _mil_on_counts(series: Series) -> tuple[float, float, float | None]:
    hit = series.counts > 0
    ends = series.edges[1:][hit]
    log_end = np.log(ends / series.end)
    with np.errstate(divide="ignore"):
        log_ratio = np.log(series.edges[:-1][hit] / ends)

    def log_likelihood(log_shapes: FloatArray) -> FloatArray:
        shapes = np.exp(log_shapes)[:, None]
        log_shares: FloatArray = shapes * log_end + np.log(-np.expm1(shapes * log_ratio))
        return log_shares @ series.counts[hit]

    # Concave in the shape, so a grid that closes in on its best point finds the maximum.
    centre, reach = 0.0, _LOG_SHAPE_LIMIT
    while reach > 1e-8:
        grid = centre + np.linspace(-reach, reach, 17)
        centre, reach = float(grid[np.argmax(log_likelihood(grid))]), reach / 8
    best, constant = log_likelihood(np.array([centre, 0.0]))
    statistic = max(2 * float(best - constant), 0.0)
    unbounded = hit.sum() == 1 and bool(hit[0] or hit[-1])
    return statistic, math.erfc(math.sqrt(statistic / 2)), None if unbounded else math.exp(centre)
