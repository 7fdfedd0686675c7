"""Gathers the part of a result that every command shares."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from relgate.caveat import Caveat
from relgate.forecast.forecaster import Forecaster
from relgate.history.effort_curves import EffortCurveFit
from relgate.history.series import Series
from relgate.models.catalogue.registry import baseline_model, model_names
from relgate.models.diagnostics.covariates import CovariateChoice, choose_covariates
from relgate.models.diagnostics.detection import detection_rate
from relgate.models.diagnostics.kang import KangComparison, compare_kang
from relgate.models.diagnostics.selection import selection_scores
from relgate.models.diagnostics.transformed import time_plots
from relgate.models.diagnostics.trend import trend
from relgate.models.fitting.fit import Fit
from relgate.results.breakdown import by_component, by_severity
from relgate.results.effort_ahead import by_models
from relgate.results.models import (
    ModelResult,
    fitted_curves,
    is_thorough,
    model_results,
    outlook_of,
)
from relgate.results.observed import observed, tally
from relgate.results.points import frozen, thinned
from relgate.results.process import process_figures
from relgate.results.recommendation import recommend
from relgate.results.result import EffortCurve, Study
from relgate.settings.settings import Settings
from relgate_connectors.trackers import without_secrets


def study_of(
    forecaster: Forecaster,
    names: Iterable[str],
    in_depth: bool,
    warnings: Iterable[Caveat] = (),
    progress: Callable[[str], None] | None = None,
) -> Study:
    """`in_depth` is for `fit`; a gate never pays for the costly diagnostics."""
    history, settings = forecaster.history, forecaster.settings
    series, curve = history.selected.series, history.effort_curve
    thorough = in_depth and is_thorough(settings)
    fits = {name: forecaster.fit(name, series) for name in names}
    models = model_results(list(fits.values()), history, settings, thorough, progress)
    advice = recommend(models, fits, series, forecaster.curves.has_slowed) if in_depth else None
    shown = fits[forecaster.model or models[0].name] if models else None
    advised = fits[advice.model] if advice and advice.model and not forecaster.model else shown
    followed = [fits[name] for name in dict.fromkeys(settings.named_models)]
    followed = followed or list(filter(None, [advised]))
    about_covariates = _covariate_warnings(forecaster, fits, in_depth)
    warnings = (*warnings, *about_covariates, *forecaster.warnings, *history.warnings)
    warnings = tuple(it for it in warnings if _bears_on_the_rules(it, forecaster))
    return Study(
        source=history.source,
        data=tally(history),
        horizon=history.horizon,
        trend=trend(series),
        models=models,
        recommendation=advice,
        covariates=_covariate_choice(models, fits, series) if in_depth else None,
        fix_efficiency=history.fix_efficiency,
        kang=_kang(forecaster, series),
        effort_curve=_effort_curve(curve) if curve else None,
        effort_forecasts=by_models(history, followed) if in_depth else (),
        detection_rate=detection_rate(series) if series.on_effort else None,
        time_plots=time_plots(shown, series) if shown else None,
        severities=by_severity(forecaster, fitted=in_depth),
        components=by_component(forecaster, fitted=in_depth),
        process=process_figures(history, settings),
        selection_matrix=selection_scores(settings.need),
        warnings=tuple(caveat.message for caveat in warnings),
        warning_codes=tuple(caveat.code for caveat in warnings),
        settings=without_any_secret(settings),
        observed=observed(history, settings),
        checksums=history.checksums,
        curves=fitted_curves(history, shown, (fits[it.name] for it in models)) if shown else None,
        outlook=outlook_of(history, advised) if in_depth and advised else None,
    )


def _bears_on_the_rules(warning: Caveat, forecaster: Forecaster) -> bool:
    """Only the growth curves discount a silence, and a forecast for ship day needs none."""
    basis, rules = forecaster.basis, forecaster.settings.all_rules
    if warning.code == "long-silence" and basis.record and not basis.record.age:
        return any(basis.curves_decide(rule.kind) for rule in rules)
    return True


def _kang(forecaster: Forecaster, series: Series) -> KangComparison | None:
    if series.removal is None:  # which spares the fit
        return None
    baseline = forecaster.fit(baseline_model(), series)
    return compare_kang(baseline, series, forecaster.settings.quality)


def _effort_curve(curve: EffortCurveFit) -> EffortCurve:
    kept = thinned(curve.observed.edges.size, 60)
    times = curve.observed.calendar_edges[kept]
    points = frozen([times, curve.observed.edges[kept], curve(times)])
    return EffortCurve(curve.name, curve.parameters, curve.mse, curve.limit, points)


def without_any_secret(settings: Settings) -> Settings:
    effort = (without_secrets(name) if "://" in name else name for name in settings.effort)
    return replace(
        settings, source=tuple(map(without_secrets, settings.source)), effort=tuple(effort)
    )


def _covariate_choice(
    models: Sequence[ModelResult], fits: Mapping[str, Fit], series: Series
) -> CovariateChoice | None:
    """In the best ranked model that reads them."""
    best = next((each.name for each in models if each.name in model_names("covariate")), None)
    return None if best is None else choose_covariates(best, series, fits[best].options)


def _covariate_warnings(
    forecaster: Forecaster, fits: Mapping[str, Fit], in_depth: bool
) -> tuple[Caveat, ...]:
    settings = forecaster.settings
    reading = [fit for name, fit in fits.items() if name in model_names("covariate")]
    if reading and reading[0].note and not in_depth:  # `fit` lists each model's assumptions
        return (Caveat("covariates-assumed", f"Under {reading[0].name}, {reading[0].note}."),)
    if settings.covariate and not (reading or settings.budget):
        message = "--covariate changes nothing here: only a hazard-* --model reads it."
        return (Caveat("covariates-unused", message),)
    return ()
