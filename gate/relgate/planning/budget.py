"""How should one more interval's effort be split among the activities, to find the most defects?

This is C-SFRAT's question. Every covariate model raises the chance of finding a fault with
beta·x, so its answer needs no search: all goes to the activity with the largest coefficient.
"""

from collections.abc import Mapping

import numpy as np

from relgate.errors import RelgateError
from relgate.forecast.forecaster import Forecaster
from relgate.history.series import FloatArray, Series
from relgate.models.catalogue.by_interval import COEFFICIENT, HazardSurface
from relgate.models.catalogue.by_name import surface_of
from relgate.models.catalogue.registry import model_names
from relgate.models.diagnostics.covariates import choose_covariates
from relgate.models.diagnostics.ranking import rank
from relgate.models.fitting.fit import Fit
from relgate.wording import listed, number
from relgate_connectors.immutable import immutable


@immutable
class Split:
    effort: Mapping[str, float]  # by covariate
    defects: float  # expected in the next interval


@immutable
class Allocation:
    """The splits are null where no model gives one; `text` then says why."""

    budget: float
    text: str
    model: str | None = None
    best: Split | None = None
    within_record: Split | None = None  # no activity gets more than it ever had in one interval
    present_mix: Split | None = None  # in the proportions of the last intervals


def allocate(forecaster: Forecaster, budget: float) -> Allocation:
    """By the covariate model that was named, or else by the best ranked."""
    history = forecaster.history
    series = history.credited(history.selected.series)
    _require_activities(series)
    names = model_names("covariate")
    named = forecaster.model in names
    fits = {
        name: forecaster.fit(name, series)
        for name in names
        if name == forecaster.model or not named
    }
    ranked = (fits[each.model] for each in rank(fits.values(), ()))
    fit = next((each for each in ranked if _has_coefficients(each, series)), None)
    goal = f"To find the most defects with {number(budget)} more in the next interval"
    if fit is None:
        first = next(iter(fits.values()))
        why = first.reason or "its coefficients are not determined"
        return Allocation(budget, f"No split of the budget can be named. {first.name}: {why}.")
    gains = np.array([fit.parameters[COEFFICIENT.format(name)] for name in series.covariates])
    if gains.max() <= 0:
        text = f"No split of the budget can be named: by {fit.name}, no activity raises discovery."
        return Allocation(budget, text, fit.name)
    tested = series.without_idle_intervals().covariates
    most = np.array([values.max() for values in tested.values()])
    lately = np.array(list(series.next_covariates.values()))
    efforts = (
        _best_first(gains, np.full(len(gains), budget), budget),
        _best_first(gains, most, budget),
        budget * (lately / lately.sum() if lately.any() else np.full(len(gains), 1 / len(gains))),
    )
    best, within, present = (_split(fit, series, effort) for effort in efforts)
    text = (
        f"{goal}: put {_shares(best)}, which finds about {number(best.defects)} by {fit.name}, "
        f"against {number(present.defects)} in the present mix."
    )
    if within != best:
        text += (
            " No interval so far has had that much of it. Within what each activity has had, "
            f"{_shares(within)} finds about {number(within.defects)}."
        )
    text += _doubt(fit, series, max(best.effort, key=lambda name: best.effort[name]))
    return Allocation(budget, text, fit.name, best, within, present)


def _require_activities(series: Series) -> None:
    if not series.covariates:
        raise RelgateError(
            "--budget is split among a count sheet's activities; name each of their columns with "
            "--covariate"
        )
    if negative := [name for name, values in series.covariates.items() if values.min() < 0]:
        raise RelgateError(
            f"--budget needs every --covariate to be an amount of effort, but there are negative "
            f"values in {listed(negative)}; leave that out"
        )


def _has_coefficients(fit: Fit, series: Series) -> bool:
    return all(COEFFICIENT.format(name) in fit.parameters for name in series.covariates)


def _best_first(gains: FloatArray, limits: FloatArray, budget: float) -> FloatArray:
    """Fill each activity that helps up to its limit, while the budget lasts."""
    effort = np.zeros(len(gains))
    for index in np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)]:
        effort[index] = max(min(limits[index], budget - effort.sum()), 0)
    return effort


def _split(fit: Fit, series: Series, effort: FloatArray) -> Split:
    surface = surface_of(fit.name, series, fit.options)
    assert isinstance(surface, HazardSurface)
    with np.errstate(all="ignore"):
        defects = surface.found_next(np.array(fit.position), effort)
    return Split(dict(zip(series.covariates, effort.tolist(), strict=True)), defects)


def _shares(split: Split) -> str:
    shares = [f"{number(amount)} into {name}" for name, amount in split.effort.items() if amount]
    return listed(shares, most=len(shares))


def _doubt(fit: Fit, series: Series, favourite: str) -> str:
    choice = choose_covariates(fit.name, series, fit.options)
    if choice and any(each.name == favourite and each.earns_place for each in choice.effects):
        return ""
    return f" The evidence is weak: the model does as well without {favourite}."
