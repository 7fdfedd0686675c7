"""Defect times seen through a fitted model: if it is right, both plots follow the diagonal."""

import numpy as np

from relgate.history.series import FloatArray, Series
from relgate.models.catalogue.by_name import law_of
from relgate.models.diagnostics.sampling import spread_indices
from relgate.models.fitting.fit import Fit
from relgate.models.fitting.laws import PoissonLaw
from relgate_connectors.immutable import immutable

_FEWEST_TIMES = 3


@immutable
class DiagonalPlot:
    x: tuple[float, ...]
    y: tuple[float, ...]
    distance: float  # Kolmogorov's, from the uniform distribution, over all the defects


@immutable
class TimePlots:
    model: str
    defects: int
    # x: the model's probability of a gap shorter than the one seen; y: the share of gaps up to x.
    # Above the diagonal at the left: defects come in bursts.
    u_plot: DiagonalPlot
    # x: the share of the defects found; y: the share of the model's summed hazard by then.
    # Above the diagonal: defects came later than the model says.
    ttt_plot: DiagonalPlot


def time_plots(fit: Fit, series: Series) -> TimePlots | None:
    """The u-plot and the total-time-on-test plot; None without an estimate or defect times."""
    law = law_of(fit)
    if law is None or series.times is None or series.times.size < _FEWEST_TIMES:
        return None
    hazards = gap_hazards(law, series.times, series.end)
    if not np.isfinite(hazards).all() or hazards.sum() <= 0:
        return None
    chances, elapsed = np.sort(-np.expm1(-hazards[:-1])), transformed_times(hazards)
    shown = spread_indices(chances.size)
    shares = tuple(((shown + 1) / chances.size).tolist())
    return TimePlots(
        fit.name,
        series.times.size,
        DiagonalPlot(tuple(chances[shown].tolist()), shares, kolmogorov_distance(chances)),
        DiagonalPlot(shares, tuple(elapsed[shown].tolist()), kolmogorov_distance(elapsed)),
    )


def gap_hazards(law: PoissonLaw, times: FloatArray, end: float) -> FloatArray:
    """The summed hazard of each gap, and last that of the quiet time after them."""
    found = np.arange(times.size + 1, dtype=np.float64)
    with np.errstate(all="ignore"):
        return np.maximum(law.hazard(np.append(0.0, times), np.append(times, end), found), 0)


def transformed_times(hazards: FloatArray) -> FloatArray:
    elapsed = np.cumsum(hazards)
    return np.asarray(elapsed[:-1] / elapsed[-1])


def kolmogorov_distance(ascending: FloatArray) -> float:
    above = np.arange(1, ascending.size + 1) / ascending.size - ascending
    return float(max(above.max(), 1 / ascending.size - above.min()))
