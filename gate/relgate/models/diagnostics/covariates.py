"""Which covariates earn their place in a model."""

import math
from dataclasses import replace
from functools import cache

from relgate.history.series import Series
from relgate.models.catalogue.by_name import fit_model
from relgate.models.fitting.fit import FitOptions
from relgate_connectors.immutable import immutable


@immutable
class CovariateEffect:
    """The model with this covariate against the one without, both with the others that stay."""

    name: str
    earns_place: bool
    aic_gain: float | None  # how far it lowers AIC; null where one of the two has no estimate
    p_value: float | None  # of their likelihood ratio


@immutable
class CovariateChoice:
    model: str
    aic: float  # with only the covariates that earn their place
    effects: tuple[CovariateEffect, ...]


def choose_covariates(name: str, series: Series, options: FitOptions) -> CovariateChoice | None:
    """Stepwise by AIC: from all of them, drop or take back one at a time while that lowers it.

    Judging each against all the others would reject both of two that tell the same story.
    """

    @cache
    def aic(kept: frozenset[str]) -> float:
        columns = {key: values for key, values in series.covariates.items() if key in kept}
        fit = fit_model(name, replace(series, covariates=columns), replace(options, method="mle"))
        return math.inf if fit.aic is None else fit.aic

    kept = frozenset(series.covariates)
    if not kept or math.isinf(aic(kept)):
        return None
    while aic(step := min((kept ^ {each} for each in series.covariates), key=aic)) < aic(kept):
        kept = step

    def effect(covariate: str) -> CovariateEffect:
        gain = aic(kept - {covariate}) - aic(kept | {covariate})
        if math.isinf(gain):
            return CovariateEffect(covariate, covariate in kept, None, None)
        deviance = max(gain + 2, 0)
        return CovariateEffect(covariate, covariate in kept, gain, math.erfc((deviance / 2) ** 0.5))

    return CovariateChoice(name, aic(kept), tuple(map(effect, series.covariates)))
