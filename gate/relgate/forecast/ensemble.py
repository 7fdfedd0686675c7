"""The default forecast: many growth curves, each weighted by how well it explains the history."""

from dataclasses import dataclass

import numpy as np

from relgate.forecast.counts import mix_counts
from relgate.forecast.interface import Forecast, Outlook
from relgate.forecast.prior import Prior
from relgate.series.series import FloatArray, Series

_SCALES, _SHAPES = (
    grid.reshape(-1, 1) for grid in np.meshgrid(np.geomspace(0.03, 30, 80), [0.7, 1, 1.4, 2, 3])
)


def _survival(time: FloatArray) -> FloatArray:
    power = (time / _SCALES) ** _SHAPES
    return np.vstack([np.exp(-power), 1 / (1 + power)])


@dataclass(frozen=True, eq=False)
class _Ensemble:
    end: float
    totals: FloatArray
    weights: FloatArray
    dispersion: float
    spread: float

    def between(self, start: float, stop: float) -> Outlook:
        left = _survival(1 + np.array([start, stop]) / self.end)
        means = self.totals * (left[:, 0] - left[:, 1])
        return mix_counts(means, self.weights, self.dispersion, self.spread)


def ensemble_forecast(series: Series, prior: Prior) -> Forecast:
    series = series.without_idle_intervals()
    kept = np.unique(np.linspace(0, len(series.counts), 31).round().astype(int))
    edges, counts = series.edges[kept] / series.end, np.add.reduceat(series.counts, kept[:-1])
    left = _survival(edges)
    shares = np.maximum(-np.diff(left), 1e-100)
    memory = 0.5 ** (4 * (1 - edges[1:]))
    totals = (memory @ counts) / (shares @ memory)
    expected = totals[:, None] * shares
    fit = np.log(expected) @ (memory * counts)
    best = expected[fit.argmax()]
    dispersion = max(1.0, np.sum((counts - best) ** 2 / (best + 0.1)) / max(len(counts) - 3, 1))
    log_weights = fit / dispersion - prior.doubt * np.log1p(totals * left[:, -1] / series.total)
    weights = np.exp(log_weights - log_weights.max())
    spread = min(float(np.sqrt(dispersion / (memory @ counts))), 1.0)
    return _Ensemble(series.end, totals, weights / weights.sum(), float(dispersion), spread)
