"""How far one fit can be trusted."""

from dataclasses import replace

import numpy as np

from relgate.history.series import Series
from relgate.models.diagnostics.goodness import GoodnessOfFit, goodness_of_fit
from relgate.models.diagnostics.prediction import HoldOut, Prequential, hold_out, prequential
from relgate.models.diagnostics.profile import intervals
from relgate.models.fitting.fit import Fit, FitOptions
from relgate_connectors.immutable import immutable


@immutable
class ParameterInterval:
    """Two-sided, by profile likelihood. None: the data set no bound on that side."""

    parameter: str  # or "total", or "undiscovered"
    lower: float | None
    upper: float | None


@immutable
class Assessment:
    """A check is None unless it was asked for and the model and the data allow it."""

    model: str
    confidence: float
    intervals: tuple[ParameterInterval, ...] = ()
    goodness_of_fit: GoodnessOfFit | None = None
    hold_out: HoldOut | None = None
    prequential: Prequential | None = None


def assess(
    fit: Fit, series: Series, options: FitOptions, *, confidence: float, thorough: bool
) -> Assessment:
    """The fit's intervals and, if `thorough`, the checks that refit the model many times."""
    if fit.mean is None:
        return Assessment(fit.name, confidence)
    bounds = intervals(fit, series, confidence)
    assessment = Assessment(
        fit.name, confidence, tuple(ParameterInterval(name, *bounds[name]) for name in bounds)
    )
    if not thorough:
        return assessment
    on_times = (fit.likelihood or "").startswith("times")
    tested = replace(series.without_idle_intervals(), exact=on_times)
    fit = replace(fit, options=_renumbered(fit.options, series))
    options = _renumbered(options, series)
    return replace(
        assessment,
        goodness_of_fit=goodness_of_fit(fit, tested),
        hold_out=hold_out(fit.name, tested, options),
        prequential=prequential(fit.name, tested, options),
    )


def _renumbered(options: FitOptions, series: Series) -> FitOptions:
    """The same options for the series without its idle intervals."""
    if options.schneidewind_start is None:
        return options
    before = np.diff(series.edges[: options.schneidewind_start])
    return replace(options, schneidewind_start=int(np.count_nonzero(before)) + 1)


@immutable
class EventualError:
    """Huang et al.'s accuracy of a model's total, once the true total is known."""

    model: str
    eventual: int
    total: float
    accuracy_error: float  # AE: |eventual − total| / eventual
    relative_error: float  # RE in the long run: (total − eventual) / eventual


def eventual_error(fit: Fit, eventual: int) -> EventualError | None:
    """None for a model without a finite total."""
    if fit.total is None or eventual <= 0:
        return None
    error = (fit.total - eventual) / eventual
    return EventualError(fit.name, eventual, fit.total, abs(error), error)
