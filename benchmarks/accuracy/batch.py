"""The ensemble's quantiles for thousands of cases at once, smooth enough for an optimiser.

The curves are weighed by relgate's own code. Only the last step, from weighted means to
quantiles, is coarser than in `check`; no published figure goes through it.
"""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np
from scipy.stats import nbinom

from benchmarks.accuracy.histories import SETTINGS, Case
from relgate.forecast.counts import LEVELS
from relgate.forecast.curves import Constants
from relgate.forecast.ensemble import WeighedCurves, recent_rows, steadying_factor, weigh_curves
from relgate.forecast.forecaster import CurveForecaster
from relgate.forecast.prior import as_it_stood
from relgate.history.series import FloatArray

_STEP, _POINTS = 0.3, 72
_LOG_MEANS = -7 + _STEP * np.arange(_POINTS)
_MARGIN = 10  # points at each end, so that the blur doesn't wrap round
_FREQUENCIES = np.tile(2 * np.pi * np.fft.rfftfreq(_POINTS, _STEP), 2)
_WAVES = np.fft.rfft(np.eye(_POINTS))
_TO_FOURIER = np.hstack([_WAVES.real, _WAVES.imag])
_COUNTS = np.unique(np.round(np.expm1(np.arange(0, 10, 0.25))))
_LOG_COUNTS = np.log(np.append(0.6, _COUNTS + 1.5))  # between the whole numbers, as ln(1 + count)
_DISPERSIONS = np.array([1.001, 1.2, 1.5, 1.8, 2.2])
_CDF_OF_FOURIER = [
    np.linalg.pinv(_TO_FOURIER)
    @ nbinom.cdf(_COUNTS, np.exp(_LOG_MEANS)[:, None] / (each - 1), 1 / each)
    for each in _DISPERSIONS
]


class Batch:
    def __init__(self, cases: Sequence[Case]) -> None:
        self._nights = [_nights(case) for case in cases]
        self._waves, self._known = (_last_of(part) for part in zip(*self._nights, strict=True))
        self._steadying = np.ones((len(cases), 1))
        spans = [(case.later, case.soon or case.later) for case in cases]
        self._spans = np.array([[each.length for each in pair] for pair in spans]).T
        self.actual = np.log1p([[each.actual for each in pair] for pair in spans]).T

    def steady_by(self, constants: Constants) -> None:
        """Steadying replays two months of nights, so it stays fixed while an optimiser runs."""
        factors = [steadying_factor(weigh_curves(*each, constants)) for each in self._nights]
        self._steadying = np.array(factors)[:, None]

    def log_quantiles(self, constants: Constants, spans: int) -> list[FloatArray]:
        """ln(1 + count) by case and level: of all later defects, and then of the horizon's."""
        curves = weigh_curves(self._waves, self._known, constants)
        curves = replace(curves, rates=curves.rates * self._steadying)
        return [_log_quantiles(curves, each / self._waves.length) for each in self._spans[:spans]]


def _nights(case: Case) -> tuple[Any, Any]:
    history = case.history
    series, prior = history.credited(history.whole.by_day), CurveForecaster(history, SETTINGS).prior
    return as_it_stood(series, recent_rows(series, prior.days_per_unit), prior)


def _last_of(records: Sequence[Any]) -> Any:
    names = (field.name for field in fields(records[0]))
    columns = {name: np.array([getattr(each, name)[-1] for each in records]) for name in names}
    return replace(records[0], **columns)


def _log_quantiles(curves: WeighedCurves, spans: FloatArray) -> FloatArray:
    spectrum = np.zeros((len(spans), len(_FREQUENCIES)))
    for tail_spread in np.unique(curves.tail_spreads):
        own = curves.tail_spreads == tail_spread
        if not curves.weights[:, own].any():
            continue
        weights, decays = curves.weights[:, own], curves.decays[:, own]
        logs, felt = np.log(curves.rates[:, own] / decays), np.ones(len(spans))
        if np.isfinite(spans).any():
            reach = np.clip(decays * spans[:, None], 1e-9, 30)
            share = -np.expm1(-reach)
            logs += np.log(share)
            # A short span hardly feels how long the tail is.
            felt -= np.sum(weights * reach * (1 / share - 1), axis=1) / (
                weights.sum(axis=1) + 1e-12
            )
        variance = curves.spread**2 + (felt * tail_spread) ** 2
        blur = np.exp(np.maximum(-0.5 * np.outer(variance, _FREQUENCIES**2), -30))
        spectrum += _gathered(logs, weights) @ _TO_FOURIER * blur
    nearest = np.abs(np.log(curves.dispersion[:, None] / _DISPERSIONS)).argmin(axis=1)
    cdf = np.zeros((len(spans), len(_LOG_COUNTS)))
    for index, table in enumerate(_CDF_OF_FOURIER):
        cdf[nearest == index, 1:] = spectrum[nearest == index] @ table
    above = np.column_stack([np.sum(cdf < level, axis=1) for level in LEVELS]).clip(1, len(_COUNTS))
    low, high = (np.take_along_axis(cdf, at, axis=1) for at in (above - 1, above))
    share = np.clip((np.array(LEVELS) - low) / np.maximum(high - low, 1e-9), 0, 1)
    return np.asarray(
        np.maximum(_LOG_COUNTS[above - 1] + share * np.diff(_LOG_COUNTS)[above - 1], 0)
    )


def _gathered(logs: FloatArray, weights: FloatArray) -> FloatArray:
    position = np.clip((logs - _LOG_MEANS[0]) / _STEP, _MARGIN, _POINTS - _MARGIN)
    below = position.astype(np.intp)
    upper, size = weights * (position - below), len(logs) * _POINTS
    cells = (below + _POINTS * np.arange(len(logs))[:, None]).ravel()
    sums = np.bincount(cells, (weights - upper).ravel(), size)
    sums += np.bincount(cells + 1, upper.ravel(), size)
    return np.asarray(sums, np.float64).reshape(len(logs), _POINTS)
