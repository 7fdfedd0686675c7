"""The stages in their order: source, history, decision, plan, result."""

from dataclasses import replace
from datetime import date
from typing import Any

from relgate.errors import RelgateError
from relgate.forecast.choice import choose_forecaster
from relgate.forecast.forecaster import CurveForecaster, require_known_models
from relgate.forecast.usual import rising_usual
from relgate.history.build import Evidence
from relgate.history.checksums import checksums
from relgate.history.history import History
from relgate.history.loading import Context, read_evidence
from relgate.models.catalogue.registry import model_names
from relgate.planning.answers import Plan
from relgate.planning.demonstration import demonstrations
from relgate.planning.opening import find_opening
from relgate.policy.advice import advise
from relgate.policy.decide import Decision, decide
from relgate.policy.rules import require_rules, with_defects
from relgate.policy.verdict import headline, once_shipped
from relgate.policy.waivers import require_sound_waivers
from relgate.results.blockers import known_issues
from relgate.results.charts import forecast_charts
from relgate.results.effort_ahead import by_the_gate
from relgate.results.forecast import forecast_summary
from relgate.results.models import studied_models
from relgate.results.past import past_of
from relgate.results.result import PlanResult, Result, Study, WatchResult
from relgate.results.study import study_of, without_any_secret
from relgate.results.watch import chosen_watch, watch_warnings, young_watches
from relgate.settings.settings import Settings
from relgate.watching.choice import read_for_watching


def fit(settings: Settings, context: Context) -> Study:
    evidence = _read(settings, context, is_judged=False)
    forecaster = CurveForecaster(_history(evidence, is_judged=False), evidence.settings)
    models = studied_models(settings)
    return study_of(forecaster, models, in_depth=True, progress=context.progress)


def check(
    settings: Settings, context: Context, charts: bool = True, details: bool = True
) -> Result:
    """Each of these costs time: `charts` are for the pages, `details` for the JSON as well."""
    require_rules(settings)
    evidence = _read(settings, context, is_judged=True)
    decision = _decide(evidence, context)
    history = decision.forecaster.history
    opening = Plan(
        find_opening(decision, with_range=False), demonstrations=demonstrations(decision)
    )
    watches = young_watches(settings, context, evidence, charts) if settings.watch else ()
    return Result(
        **_judged(decision, opening, charts, details),
        verdict=decision.verdict,
        summary=once_shipped(headline(decision), history.source.shipped),
        advice=advise(decision),
        watch=next(iter(watches), None),
        watches=watches,
    )


def watch(settings: Settings, context: Context, charts: bool = True) -> WatchResult:
    require_known_models(settings)
    evidence = read_for_watching(settings, replace(context, is_building=False))
    found, history = chosen_watch(evidence, settings.named_release, charts)
    warnings = watch_warnings(found, history, evidence.settings)
    return WatchResult(
        status=found.status,
        summary=found.summary,
        watch=found,
        source=history.source,
        past=past_of(choose_forecaster(history, evidence.settings)),
        warnings=tuple(each.message for each in warnings),
        warning_codes=tuple(each.code for each in warnings),
        settings=without_any_secret(settings),
    )


def plan(settings: Settings, context: Context, charts: bool = True) -> PlanResult:
    from relgate.planning.plan import asks_beyond_rules, make_plan  # no other command needs it

    if not asks_beyond_rules(settings):
        require_rules(settings)
    decision = _decide(_read(settings, context, is_judged=True), context)
    result = PlanResult(**_judged(decision, make_plan(decision), charts))
    return replace(result, effort_forecasts=by_the_gate(decision.forecaster))


def _read(settings: Settings, context: Context, is_judged: bool) -> Evidence:
    if is_judged and len(set(settings.model)) > 1:
        raise RelgateError("the gate decides on one --model. To compare several, use `relgate fit`")
    if is_judged:
        require_sound_waivers(settings)
    require_known_models(settings)
    return read_evidence(settings, context, with_past=is_judged)


def _history(evidence: Evidence, is_judged: bool) -> History:
    """A study infers no release, and has no use for the earlier ones."""
    settings, target = evidence.settings, evidence.target(infers=is_judged)
    history = evidence.history(target, with_record=is_judged and settings.uses_past)
    return replace(history, checksums=checksums(settings, evidence.source, evidence.log))


def _decide(evidence: Evidence, context: Context) -> Decision:
    history, settings = _history(evidence, is_judged=True), evidence.settings
    decision = decide(history, settings.all_rules, settings, _today(settings, context))
    _ = decision.forecaster.curves.prior  # a bad --prior is an error even if nothing uses it
    return decision


def _judged(decision: Decision, plan: Plan, charts: bool, details: bool = True) -> dict[str, Any]:
    """The fields that the results of `check` and `plan` share."""
    forecaster, settings = decision.forecaster, decision.forecaster.settings
    models = (*settings.named_models, *(model_names("beside-verdict") if details else ()))
    warnings = (*decision.warnings, *rising_usual(forecaster.history, settings))
    study = study_of(forecaster, models, in_depth=False, warnings=warnings)
    return vars(study) | {
        "confidence": settings.confidence,
        "rules": tuple(with_defects(rule, forecaster) for rule in decision.rules),
        "waivers": decision.waivers,
        "waived_defects": decision.waived_defects,
        "doubts": tuple(doubt.message for doubt in decision.doubts),
        "known_issues": known_issues(forecaster.history, settings),
        "forecast": forecast_summary(forecaster),
        "past": past_of(forecaster, with_forecasts=details),
        "plan": plan,
        "charts": forecast_charts(decision, plan) if charts and study.data.defects else None,
    }


def _today(settings: Settings, context: Context) -> date:
    """Waivers end by the real date, so that --as-of can't revive one."""
    return context.now.astimezone(settings.timezone).date()
