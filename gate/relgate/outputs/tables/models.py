"""The models: their ranking and estimates, how well each fits and predicts, and the trend."""

from collections.abc import Sequence
from dataclasses import replace

from relgate.models.catalogue.by_interval import COEFFICIENT
from relgate.models.catalogue.registry import get_model
from relgate.models.diagnostics.covariates import CovariateEffect
from relgate.models.diagnostics.goodness import REJECTED_BELOW, GoodnessOfFit
from relgate.models.diagnostics.prediction import Prequential
from relgate.models.diagnostics.ranking import AIC_SLACK
from relgate.outputs.facts import trend_line
from relgate.outputs.tables.table import NOTHING, Cell, Row, Table, decimals, figure, p_value
from relgate.results.models import CRITERIA, ModelResult, interval_of
from relgate.results.result import Study
from relgate.wording import counted, listed, percent

_SCORES = {"aic": "AIC", "mse": "MSE", "hold-out": "Held-out SSE", "prequential": "-2 ln PL"}


def ranking_tables(result: Study) -> list[Table]:
    """One for each likelihood, since scores can't be compared across them."""
    groups: dict[str, list[ModelResult]] = {}
    for model in fitted_models(result):
        title = f"Not ranked, having no {CRITERIA[result.settings.rank_by]}"
        if model.rank:
            title = f"Models fitted to {model.likelihood}, by {CRITERIA[model.rank.criterion]}"
        groups.setdefault(title, []).append(model)
    tables = [_ranked(title, models) for title, models in groups.items()]
    return tables and [*tables[:-1], replace(tables[-1], finding=_legend(result, len(tables)))]


def _ranked(title: str, models: Sequence[ModelResult]) -> Table:
    score = _SCORES[models[0].rank.criterion] if models[0].rank else ""
    rows = [_row(model, with_mse=score != "MSE") for model in models]
    columns = ("   Model", score, "Behind", "MSE", "Total", "Undiscovered", level(models))
    return Table(title, (*columns, "New", "R", "MTBF"), rows, report_only=("Behind", "Total"))


def _row(model: ModelResult, with_mse: bool) -> Row:
    rank, star = model.rank, "*" * (model.status == "edge")
    name = f"{rank.rank if rank else '':>2} {model.name}{star}"
    return [
        Cell(name, note=model.reason or model.note or ""),
        decimals(rank.score if rank else None),
        decimals(rank.delta if rank else None),
        decimals(model.mse if with_mse else None),
        Cell(_amount(model.total), note=interval_text(model, "total") if model.total else ""),
        _undiscovered(model),
        undiscovered_range(model),
        _amount(model.new),
        decimals(model.reliability, 4),
        figure(model.mtbf),
    ]


def _legend(result: Study, tables: int) -> str:
    models = fitted_models(result)
    legend = (
        f"A lower score is better. New, and R, the chance of no defect, look ahead "
        f"{result.horizon.text}. MTBF is in {result.data.time_unit}s. "
        "Intervals are by profile likelihood."
    )
    if result.settings.method == "lse":
        legend += " They lie around the maximum-likelihood fit, not the least-squares one."
    if tables > 1:
        legend += " Scores in different tables can't be compared."
    if any(model.status == "edge" for model in models):
        legend += " * The best fit lies on an edge."
    if any(_grows(model) for model in models):
        legend += " + Its fault content grows, so more defects may come than are undiscovered now."
    return legend


def covariate_tables(result: Study) -> list[Table]:
    choice = result.covariates
    if choice is None:
        return []
    model = next(each for each in result.models if each.name == choice.model)
    rows = [
        (
            effect.name,
            _place(effect),
            decimals(effect.aic_gain),
            NOTHING if effect.p_value is None else p_value(effect.p_value),
            figure(model.parameters.get(COEFFICIENT.format(effect.name)), 4),
            interval_text(model, COEFFICIENT.format(effect.name)),
        )
        for effect in choice.effects
    ]
    kept = [effect.name for effect in choice.effects if effect.earns_place]
    finding = "Every covariate lowers AIC."
    if len(kept) < len(rows):
        fewer = f"With only {listed(kept, len(kept))}" if kept else "Without any"
        finding = f"{fewer}, AIC is {decimals(choice.aic)} instead of {decimals(model.aic)}."
    finding += (
        " Gain and p set the model with a covariate against the one without, both with the others "
        "that earn their place. The coefficients are of the model with them all."
    )
    columns = ("Covariate", "Earns its place", "AIC gain", "Test", "Coefficient", level([model]))
    return [Table(f"Covariates in {choice.model}", columns, rows, finding, words=(0, 1))]


def _place(effect: CovariateEffect) -> str:
    if not effect.earns_place:
        return "no"
    return "barely" if effect.aic_gain is not None and effect.aic_gain < AIC_SLACK else "yes"


def interval_text(model: ModelResult, name: str) -> str:
    interval = interval_of(model, name)
    return _range(figure(interval.lower, 4), figure(interval.upper, 4)) if interval else ""


def fitted_models(result: Study) -> list[ModelResult]:
    return [model for model in result.models if model.status in ("ok", "edge")]


def level(models: Sequence[ModelResult]) -> str:
    return next((percent(each.assessment.confidence) for each in models if each.assessment), "")


def undiscovered_range(model: ModelResult) -> str:
    interval = interval_of(model, "undiscovered")
    return _range(_amount(interval.lower), _amount(interval.upper)) if interval else NOTHING


def with_interval(model: ModelResult, name: str, value: float) -> str:
    interval = interval_of(model, name)
    estimate = f"{name} = {figure(value, 6)}"
    if interval is None or interval.lower == interval.upper == value:  # given, not estimated
        return estimate
    return f"{estimate} ({interval_text(model, name)})"


def _undiscovered(model: ModelResult) -> str:
    if model.undiscovered is None:
        return "unknown" if interval_of(model, "undiscovered") else NOTHING
    return _amount(model.undiscovered) + "+" * _grows(model)


def _grows(model: ModelResult) -> bool:
    return model.undiscovered is not None and get_model(model.name).total == "growing"


def _amount(defects: float | None) -> str:
    return decimals(defects, 1 if defects and defects >= 10 else 2)


def _range(lower: str, upper: str) -> str:
    if upper == NOTHING:
        return "unbounded" if lower == NOTHING else f"{lower} or more"
    return f"up to {upper}" if lower == NOTHING else f"{lower} to {upper}"


def diagnostics_table(result: Study) -> Table:
    header = ("Model", "Deviance", "Distance", "p", "Held-out SSE", "AIC", "RE", "ln PL")
    rows = [_diagnostics_row(model) for model in fitted_models(result)]
    if all(cell == NOTHING for row in rows for cell in row[1:]):
        rows = []
    legend = (
        f"p tests the fit by a bootstrap; ! marks a model rejected at {percent(REJECTED_BELOW)}. "
        "Held-out SSE, AIC and the relative error RE are of the last quarter of the intervals, "
        "predicted from the rest. ln PL, the prequential log-likelihood, scores step-by-step "
        "predictions of the second half; higher is better."
    )
    if any("?" in row[3] for row in rows):
        legend += " ? Even thousands of draws leave p too near the limit to be sure."
    if any(row[-1] == "ruled out" for row in rows):
        legend += " Ruled out: a prediction gave no chance at all to what then happened."
    if any(row[-1].startswith("~") for row in rows):
        legend += " ~ At some steps the model had no estimate, and the average rate stood in."
    return Table("Diagnostics", header, rows, legend)


def eventual_table(result: Study) -> Table:
    errors = [model.eventual for model in result.models if model.eventual]
    rows = [
        (
            each.model,
            figure(each.total, 5),
            _per_cent(each.accuracy_error),
            _per_cent(each.relative_error, "+"),
        )
        for each in sorted(errors, key=lambda each: each.accuracy_error)
    ]
    title = f"Against the {counted(result.settings.eventual or 0, 'defect')} found in the end"
    return Table(title, ("Model", "Total", "AE", "RE"), rows)


def _diagnostics_row(model: ModelResult) -> list[str]:
    checks = model.assessment
    test, held, steps = (
        (checks.goodness_of_fit, checks.hold_out, checks.prequential) if checks else (None,) * 3
    )
    on_counts = test is not None and test.test == "deviance"
    return [
        model.name,
        decimals(test.statistic) if test and on_counts else NOTHING,
        decimals(test.statistic, 3) if test and not on_counts else NOTHING,
        _goodness(test) if test else NOTHING,
        decimals(held.sse) if held else NOTHING,
        decimals(held.aic) if held else NOTHING,
        _per_cent(held.relative_error, "+") if held else NOTHING,
        _prequential(steps) if steps else NOTHING,
    ]


def _goodness(test: GoodnessOfFit) -> str:
    marks = "! " * (test.p_value <= REJECTED_BELOW) + "? " * test.is_borderline
    return marks + decimals(test.p_value, 3)


def _prequential(steps: Prequential) -> str:
    if steps.log_likelihood is None:
        return "ruled out"
    return "~" * bool(steps.without_estimate) + decimals(steps.log_likelihood)


def _per_cent(share: float, sign: str = "") -> str:
    return f"{100 * share:{sign}z.1f}%" if abs(share) < 1e4 else f"{100 * share:{sign}.2g}%"


def trend_table(result: Study) -> Table:
    trend, chi_squared = result.trend, figure(result.trend.mil_hdbk_189, 4)
    tests = {
        "Laplace": (f"U = {decimals(trend.laplace, 4)}", trend.laplace_p_value),
        "MIL-HDBK-189": (f"chi-squared = {chi_squared}", trend.mil_hdbk_189_p_value),
    }
    rows = [[name, text, p_value(p)] for name, (text, p) in tests.items() if p is not None]
    finding = "A small p-value speaks against a constant rate of discovery."
    if trend.power_law_shape:
        finding += f" The power law's shape is {figure(trend.power_law_shape)}."
    return Table(f"Trend: {trend_line(result)}", ["Test", "Statistic", "p-value"], rows, finding)
