"""Which model to use on this history, if any, and why."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from relgate.history.series import Series
from relgate.models.catalogue.by_name import surface_of
from relgate.models.catalogue.registry import get_model, model_names
from relgate.models.diagnostics.goodness import REJECTED_BELOW
from relgate.models.diagnostics.ranking import AIC_SLACK, Rank
from relgate.models.fitting.dispersion import excess_scatter
from relgate.models.fitting.fit import Fit
from relgate.results.models import CRITERIA, ModelResult, interval_of
from relgate.settings.settings import CONSTANT_RATE
from relgate.wording import counted, number, percent
from relgate_connectors.immutable import immutable

_FEW = 5
_FEWEST_DEFECTS = 10
_FEWEST_POINTS_PER_PARAMETER = 2
_AS_GOOD_SHARE = 0.1  # of a squared error
_INSTEAD = (
    "For a verdict, use relgate check without --model: its forecast rests on no single curve."
)
_TO_PROVE = (
    f"relgate check with --model {CONSTANT_RATE} and --min-mtbf gives that limit, which holds with "
    "few failures or none."
)


@immutable
class Recommendation:
    model: str | None  # null: none deserves trust
    headline: str
    reasons: tuple[str, ...]
    best: tuple[str, ...]  # the few best ranked that differ, and any that the reasons name


def recommend(
    models: Sequence[ModelResult], fits: Mapping[str, Fit], series: Series, has_slowed: bool
) -> Recommendation:
    """Of the models that score about as well as the best, the simplest that passes its checks."""
    ranked = _comparable(models)
    if not ranked:
        return _none(models, ["No model could be ranked on this history."])
    scores = {each.name: _fair_score(each, series) for each in ranked}
    best = min(ranked, key=lambda each: round(scores[each.name], 3))
    is_likelihood = _rank(best).criterion in ("aic", "prequential")
    slack = AIC_SLACK if is_likelihood else _AS_GOOD_SHARE * scores[best.name]
    rivals = [each for each in ranked if scores[each.name] <= scores[best.name] + slack]
    rivals.sort(key=lambda m: (m.status != "ok", fits[m.name].free_parameters, _has_fixed_total(m)))
    # Covariates may account for a steady rate, as more and more effort finds no more defects.
    # One such model is no evidence of that, while others that fit as well see no end.
    reading = model_names("covariate") if series.covariates else ()
    has_slowed = has_slowed or all(each.name in reading and _upper_bound(each) for each in rivals)
    has_slowed = has_slowed or _is_demonstration(models)  # which claims no growth
    for model in rivals:
        if not _objections(model, fits[model.name], series, has_slowed):
            reasons = (_standing(model, best, ranked), *_total(model, rivals))
            return Recommendation(model.name, _use(model), reasons, _few(models, model, best))
    closest = rivals[0]
    against = _objections(closest, fits[closest.name], series, has_slowed)
    if len(ranked) > 1:
        against.append(f"If you need a curve all the same, {closest.name} comes closest.")
    return _none(models, against, closest)


def _none(
    models: Sequence[ModelResult], reasons: Sequence[str], *named: ModelResult
) -> Recommendation:
    subject = f"{models[0].name} deserves no" if len(models) == 1 else "No model deserves"
    headline = f"{subject} trust on this history"
    if _is_demonstration(models):
        headline, reasons = f"Judge {CONSTANT_RATE} by its confidence limit", (*reasons, _TO_PROVE)
        return Recommendation(None, headline, reasons, _few(models, *named))
    return Recommendation(None, headline, (*reasons, _INSTEAD), _few(models, *named))


def _is_demonstration(models: Sequence[ModelResult]) -> bool:
    return [model.name for model in models] == [CONSTANT_RATE]


def _use(model: ModelResult) -> str:
    return f"Use {model.name}" + ("" if _upper_bound(model) else ", for the near future only")


def _comparable(models: Sequence[ModelResult]) -> list[ModelResult]:
    """The first of the rankings, which is the largest."""
    first = models[0].rank
    return [m for m in models if first and m.rank and m.rank.likelihood == first.likelihood]


def _few(models: Sequence[ModelResult], *named: ModelResult) -> tuple[str, ...]:
    # One curve under several names shares a rank; the first of them stands for all.
    by_rank = {each.rank.rank: each.name for each in reversed(_comparable(models)) if each.rank}
    chosen = {*(by_rank[place] for place in sorted(by_rank)[:_FEW]), *(m.name for m in named)}
    return tuple(each.name for each in models if each.name in chosen)


def _rank(model: ModelResult) -> Rank:
    assert model.rank
    return model.rank


def _has_fixed_total(model: ModelResult) -> bool:
    declared = get_model(model.name)
    return declared.law is not None and declared.total == "finite"


def _fair_score(model: ModelResult, series: Series) -> float:
    """A Poisson process pays for the variance of its total, up to ln(2πN) in AIC."""
    has_head_start = _rank(model).criterion == "aic" and _has_fixed_total(model)
    return _rank(model).score + has_head_start * math.log(2 * math.pi * series.total)


def _objections(model: ModelResult, fit: Fit, series: Series, has_slowed: bool) -> list[str]:
    if series.total < _FEWEST_DEFECTS:
        return [f"With only {counted(series.total, 'defect')}, almost any curve fits."]
    surface = surface_of(fit.name, series, fit.options)
    if len(surface.points[0]) < _FEWEST_POINTS_PER_PARAMETER * surface.free_parameters:
        return ["The history is too short to tell one curve from another."]
    found = []
    if not has_slowed:
        found.append("Discovery has not clearly slowed, so a total is an artefact of its curve.")
    if test := model.assessment and model.assessment.goodness_of_fit:
        if test.p_value <= REJECTED_BELOW:
            found.append(f"The bootstrap test rejects {model.name} (p = {test.p_value:.2g}).")
    elif times := excess_scatter(surface, np.array([fit.position])):
        found.append(
            f"The counts scatter around {model.name} {times:.1f} times as much as the model "
            "allows, so its intervals are too narrow."
        )
    return found


def _standing(model: ModelResult, best: ModelResult, ranked: Sequence[ModelResult]) -> str:
    criterion = CRITERIA[_rank(model).criterion]
    checked = "and the counts scatter around it no more than chance explains"
    if test := model.assessment and model.assessment.goodness_of_fit:
        checked = f"and the bootstrap test accepts it (p = {test.p_value:.2g})"
    if len(ranked) == 1:
        return f"It is the only model compared, {checked}."
    text = f"It has the best {criterion}, {checked}."
    if _rank(model).rank != _rank(best).rank:
        text = (
            f"It is the simplest sound fit with about the {criterion} of the best, {best.name}, "
            f"{checked}."
        )
    if _rank(best).rank > 1:
        text += (
            f" {ranked[0].name} scores lower only by the head start that a fixed number of faults "
            "has on any data."
        )
    return text


def _upper_bound(model: ModelResult) -> float | None:
    interval = interval_of(model, "undiscovered")
    known = interval and model.undiscovered is not None and get_model(model.name).gateable
    return interval.upper if interval and known else None


def _total(model: ModelResult, rivals: Sequence[ModelResult]) -> list[str]:
    upper = _upper_bound(model)
    if upper is None or model.undiscovered is None or model.assessment is None:
        return ["It sets no limit to the defects left, so it serves only rules on the horizon."]
    said = [
        f"It leaves about {_amount(model.undiscovered)} undiscovered, and up to {_amount(upper)} "
        f"within its {percent(model.assessment.confidence)} interval."
    ]
    finite = [m.undiscovered for m in rivals if get_model(m.name).gateable]
    left = [each for each in finite if each is not None]
    if max(left) > upper or len(left) < len(rivals):
        endless = ", or set no limit" if len(left) < len(rivals) else ""
        said.append(
            f"Models that score as well leave {_amount(min(left))} to {_amount(max(left))}"
            f"{endless}, so the total is far less certain than that."
        )
    return said


def _amount(defects: float) -> str:
    return number(round(defects, 1))
