"""Fit a model by name."""

from dataclasses import replace

import numpy as np

from relgate.models.axes import box, grid
from relgate.models.estimate import estimate
from relgate.models.fit import Fit, FitOptions, NoFit
from relgate.models.newton import IndexArray, climb
from relgate.models.nhpp import CurveSurface
from relgate.models.registry import get_model
from relgate.models.surface import Surface
from relgate.series.series import FloatArray, Series

_DEFAULTS = FitOptions()


def fit_model(
    name: str, series: Series, options: FitOptions = _DEFAULTS, start: Fit | None = None
) -> Fit:
    """Whatever the data, the answer is a Fit, with a status and a reason if it has no figures.

    `start`, a fit of the same model to similar data, shortens the search for starting values.
    """
    model = get_model(name)
    position = None if start is None or start.position is None else np.array(start.position)
    try:
        with np.errstate(all="ignore"):
            surface = surface_of(name, series, options)
            if position is not None and len(position) != len(surface.axes):
                position = None
            fit = estimate(name, surface, position)
            return fit if model.finish is None or fit.mean is None else model.finish(fit, series)
    except NoFit as refusal:
        return Fit(name, refusal.status, str(refusal), options=options)
    except (ArithmeticError, ValueError, MemoryError) as error:
        return Fit(name, "failed", f"the calculation broke down: {error}", options=options)


def surface_of(name: str, series: Series, options: FitOptions) -> Surface:
    if series.total == 0:
        raise NoFit("no-estimate", "there are no defects to fit")
    if series.end <= 0:
        raise NoFit("no-estimate", "no test time has passed")
    return get_model(name).surface(series, options)


def refit_counts(fit: Fit, series: Series, samples: FloatArray) -> FloatArray:
    """Refit the model to each row of counts, and give each refit's expected counts.

    Columns are the series' intervals, less the idle ones. A row without an estimate is NaN.
    """
    tested = replace(series.without_idle_intervals(), times=None, exact=False)
    with np.errstate(all="ignore"):
        template = surface_of(
            fit.name, replace(tested, counts=np.ones(samples.shape[1])), fit.options
        )
        whole = template.likelihood == "counts" and fit.options.method == "mle"
        if whole and isinstance(template, CurveSurface) and fit.position is not None:
            return _refit_together(template, np.array(fit.position), samples)
    refits = (fit_model(fit.name, replace(tested, counts=row), fit.options, fit) for row in samples)
    missing = np.full(samples.shape[1], np.nan)
    return np.array([np.diff(r.mean(tested.edges)) if r.mean else missing for r in refits])


def _refit_together(surface: CurveSurface, start: FloatArray, samples: FloatArray) -> FloatArray:
    def log_shares(positions: FloatArray) -> FloatArray:
        return np.fmax(surface.log_shares(positions), -1e30)

    def score(positions: FloatArray, rows: IndexArray) -> FloatArray:
        return np.asarray((log_shares(positions) * samples[rows]).sum(axis=1))

    points = np.vstack([start, grid(surface.axes, 6)])
    starts = points[(log_shares(points) @ samples.T).argmax(axis=0)]
    summits, _ = climb(score, starts, box(surface.axes), steps=40, tolerance=1e-4)
    return np.asarray(np.exp(log_shares(summits)) * samples.sum(axis=1, keepdims=True))
