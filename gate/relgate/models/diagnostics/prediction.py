"""How well a model, fitted to the start of a history, predicts the rest."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from relgate.history.series import Series
from relgate.models.catalogue.by_name import fit_model, law_of
from relgate.models.fitting.fit import Fit, FitOptions
from relgate.models.fitting.laws import PoissonLaw
from relgate_connectors.immutable import immutable

_HELD_OUT_SHARE = 0.25
_FEWEST_FITTED = 3
_MOST_FORECASTS = 10


@immutable
class HoldOut:
    """The model refitted without the last quarter of the intervals (Purnaiah et al.)."""

    fitted_intervals: int
    held_out_intervals: int
    fitted_sse: float | None
    fitted_aic: float | None
    sse: float  # of the cumulative counts in the held-out intervals
    aic: float | None  # of those intervals; None where the fit ruled out what happened
    relative_error: float  # Huang's RE at the end: (predicted − found) / found


@immutable
class Prequential:
    """The second half of the history, each step predicted from what came before it."""

    first_interval: int  # counted from 1
    forecasts: int
    without_estimate: int  # forecasts for which the average rate so far stood in for the model
    log_likelihood: float | None  # None: a forecast ruled out what then happened


def hold_out(name: str, series: Series, options: FitOptions) -> HoldOut | None:
    """None if the series is too short, or the model has no estimate on its start."""
    size = series.counts.size
    kept = size - max(1, round(_HELD_OUT_SHARE * size))
    if kept < _FEWEST_FITTED:
        return None
    early = _refit(name, series, options, kept)
    if early.mean is None:
        return None
    errors = (early.mean(series.edges[1:]) - series.cumulative)[kept:]
    law = law_of(early)
    later = -math.inf if law is None else _log_likelihood(law, series, kept, size)
    return HoldOut(
        fitted_intervals=kept,
        held_out_intervals=size - kept,
        fitted_sse=early.sse,
        fitted_aic=early.aic,
        sse=float((errors**2).sum()),
        aic=2 * ((early.free_parameters or 0) - later) if math.isfinite(later) else None,
        relative_error=float(errors[-1]) / series.total,
    )


def prequential(name: str, series: Series, options: FitOptions) -> Prequential | None:
    """Every model is scored on the same intervals, so none gains by skipping a hard one."""
    size = series.counts.size
    # Nothing can be predicted before the first defect.
    first = max(size // 2, _FEWEST_FITTED, int(np.argmax(series.counts > 0)) + 1)
    if first >= size:
        return None
    forecasts = min(size - first, _MOST_FORECASTS)
    total, without_estimate = 0.0, 0
    for start, stop in pairwise(np.linspace(first, size, forecasts + 1).round().astype(int)):
        law = law_of(_refit(name, series, options, start))
        without_estimate += law is None
        total += _log_likelihood(law or _average_rate(series.head(start)), series, start, stop)
    if without_estimate == forecasts:
        return None
    score = total if math.isfinite(total) else None
    return Prequential(first + 1, forecasts, without_estimate, score)


def _refit(name: str, series: Series, options: FitOptions, intervals: int) -> Fit:
    # No warm start from the full fit: it has seen the data that this one must predict.
    start = replace(series.head(intervals), delays=series.delays)
    return fit_model(name, start, replace(options, schedule=series))


def _average_rate(series: Series) -> PoissonLaw:
    return PoissonLaw(lambda times: times * (series.total / series.end))


def _log_likelihood(law: PoissonLaw, series: Series, start: int, stop: int) -> float:
    known = series.head(stop)
    with np.errstate(all="ignore"):
        if known.exact and known.times is not None:
            return float(law.time_log_densities(known, known.times)[start:].sum())
        return float(law.count_log_probabilities(known)[start:].sum())
