"""The usual practice, for comparison: fit some curves, take the lowest AIC, trust its number."""

import math
from dataclasses import replace

import numpy as np

from relgate.forecast.counts import CountDistribution, CountMixture, Forecast
from relgate.forecast.forecaster import CurveForecaster, Remaining
from relgate.history.history import Part
from relgate.history.series import Series
from relgate.models.catalogue.by_name import fit_model
from relgate.models.fitting.fit import Curve
from relgate_connectors.immutable import immutable

CURVES = (
    "goel-okumoto",
    "delayed-s",
    "inflection-s",
    "weibull",
    "gamma",
    "lognormal",
    "log-logistic",
)


@immutable
class _TrustedCurve:
    """Poisson counts about the fitted curve, with no doubt of the curve itself."""

    mean: Curve
    now: float
    undiscovered: float

    def between(self, start: float, stop: float) -> CountDistribution:
        expected = max(self._within(stop) - self._within(start), 0.0)
        return CountMixture(np.array([expected]), np.ones(1), 1.0)

    def _within(self, ahead: float) -> float:
        if math.isinf(ahead):
            return self.undiscovered
        return float(np.diff(self.mean(np.array([self.now, self.now + ahead])))[0])


class LowestAic(CurveForecaster):
    def remaining_in(self, part: Part) -> Remaining:
        return replace(self.known_in(part), failed_fixes=0.0, forecast=_forecast(part.series))


def _forecast(series: Series) -> Forecast | None:
    """None where no curve has a finite total."""
    fits = (fit_model(name, replace(series, exact=False)) for name in CURVES)
    ranked = [
        (fit.aic, _TrustedCurve(fit.mean, series.end, fit.undiscovered))
        for fit in fits
        if fit.aic is not None and fit.mean is not None and fit.undiscovered is not None
    ]
    return min(ranked, key=lambda pair: pair[0])[1] if ranked else None
