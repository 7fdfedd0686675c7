"""The text of `relgate fit`: its advice, the models, then whatever else the data allows."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from relgate.models.catalogue.registry import model_names
from relgate.models.diagnostics.kang import CurveAccuracy
from relgate.models.diagnostics.process import DelayCurve
from relgate.outputs.facts import schedule_line
from relgate.outputs.tables.models import (
    covariate_tables,
    diagnostics_table,
    eventual_table,
    fitted_models,
    level,
    ranking_tables,
    trend_table,
    undiscovered_range,
    with_interval,
)
from relgate.outputs.tables.process import (
    component_hours,
    effort_forecast_table,
    kang_by_component,
    kang_tests,
    phase_table,
)
from relgate.outputs.tables.table import Table, decimals, figure
from relgate.outputs.terminal import bullets, data_lines, joined, section, table_lines, wrapped
from relgate.results.breakdown import Group
from relgate.results.models import Backlog, ModelResult, is_thorough
from relgate.results.result import Study
from relgate.wording import counted, number, percent

_MOST_MODELS_IN_FULL = 6


def fit_text(result: Study) -> str:
    listed = _shortlisted(result)
    return joined(
        _advice(result),
        wrapped("", schedule_line(result) or ""),
        *_ranking(listed),
        _unlisted(result, listed),
        table_lines(effort_forecast_table(result)),
        *map(table_lines, covariate_tables(result)),
        bullets("Warnings", result.warnings),
        data_lines(result),
        _trend(result),
        _parameters(listed),
        *_remarks(listed),
        _diagnostics(listed),
        _time_plots(result),
        table_lines(eventual_table(listed)),
        _effort(result),
        _kang(result),
        table_lines(kang_tests(result)),
        _fixing(result),
        _groups("Severity", result.severities),
        _groups("Component", result.components, component_hours(result)),
        *map(table_lines, kang_by_component(result)),
        table_lines(phase_table(result)),
        _selection_matrix(result),
    )


def _row(label: str, text: str) -> list[str]:
    return wrapped(f"  {label:18}", text)


def _trend(result: Study) -> list[str]:
    trend, tests = result.trend, trend_table(result)
    if not tests.rows:
        return [tests.title]
    size = len(trend.running_average)
    marks = sorted({max(1, round(size * part / 4)) for part in (1, 2, 3, 4)})
    averages = ", ".join(figure(trend.running_average[mark - 1]) for mark in marks)
    after = f"after {', '.join(map(str, marks))} intervals"
    running = f"The running average is {averages} defects per {result.data.time_unit} {after}."
    return table_lines(tests) + wrapped("  ", running)


def _time_plots(result: Study) -> list[str]:
    plots = result.time_plots
    if plots is None:
        return []
    return [
        f"Defect times under {plots.model} (0 is a perfect fit; --html draws both plots)",
        *_row("u-plot", f"{plots.u_plot.distance:.3f} from the diagonal"),
        *_row("TTT plot", f"{plots.ttt_plot.distance:.3f} from the diagonal"),
    ]


def _effort(result: Study) -> list[str]:
    lines = []
    if curve := result.effort_curve:
        values = [f"{name} = {figure(value, 6)}" for name, value in curve.parameters.items()]
        limit = [f"best where it becomes {curve.limit}"] if curve.limit else []
        described = ", ".join([*values, *limit, f"MSE = {figure(curve.mse, 4)}"])
        lines += _row("Effort curve", f"{curve.name}: {described}")
    if rate := result.detection_rate:
        lines += _row(
            "Detection rate",
            f"median {figure(rate.early_median)} per {result.data.time_unit} in the first half, "
            f"{figure(rate.late_median)} in the second",
        )
    return section("Test effort", lines)


def _kang(result: Study) -> list[str]:
    kang = result.kang
    if kang is None:
        return []

    def row(name: str, rate: float, curve: CurveAccuracy) -> list[str]:
        box = curve.box
        quartiles = map(decimals, (box.lower_quartile, box.median, box.upper_quartile))
        errors = (decimals(curve.mre, 4), decimals(curve.mse))
        return [name, figure(rate, 6), decimals(curve.expected[-1]), *errors, *quartiles]

    header = ("Model", "Rate", "By now", "MRE", "MSE", "Residuals: Q1", "Median", "Q3")
    rows = [row("goel-okumoto", kang.beta, kang.goel_okumoto), row("kang", kang.beta_p, kang.kang)]
    clocks = (
        f"{number(kang.test_time)} h of testing and {number(kang.removal_time)} h of fixing give "
        f"the ratio {kang.test_share:.4f}: reaching a target takes "
        f"{percent(1 / kang.test_share - 1)} more working time than testing alone."
    )
    title = "Kang against Goel-Okumoto, on test plus removal time"
    return table_lines(Table(title, header, rows, clocks))


def _fixing(result: Study) -> list[str]:
    process, efficiency = result.process, result.fix_efficiency
    lines = []
    if process.days_to_fix:
        lines += _row("Days to fix", _delays(process.days_to_fix, "open"))
    if process.days_to_retest:
        lines += _row("Days to retest", _delays(process.days_to_retest, "not yet retested"))
    for model in result.models:
        if model.backlog:
            lines += _row("Backlog", f"{model.name}: {_backlog(model.backlog, result)}")
    if {efficiency.p_from, efficiency.beta_from} != {"assumed"}:
        lines += _row("Fix efficiency", efficiency.description)
    return section("Fixing", lines)


def _delays(curve: DelayCurve, waiting: str) -> str:
    if not curve.done:
        return f"unknown: all {curve.waiting:,} are {waiting}"
    longest = f"over {figure(curve.longest_days)}"
    median, most = (
        longest if days is None else figure(days) for days in (curve.median_days, curve.p90_days)
    )
    shares = ", ".join(f"{percent(each.share)} in {each.days:g}" for each in curve.milestones)
    censored = f"allows for the {curve.waiting:,} {waiting}" if curve.waiting else ""
    return "; ".join(filter(None, [f"median {median}, nine in ten {most}", shares, censored]))


def _backlog(backlog: Backlog, result: Study) -> str:
    now = f"{decimals(backlog.now, 1)} expected now ({result.data.open:,} open in fact)"
    target = number(backlog.target)
    if backlog.calendar_time is None:
        return f"{now}; never down to {target}"
    if backlog.calendar_time == 0:
        return f"{now}, and it stays at {target} or less"
    wait = counted(backlog.calendar_time, result.data.calendar_unit)
    return f"{now}; down to {target} in {wait}" + (f" ({backlog.date})" if backlog.date else "")


def _groups(kind: str, groups: Sequence[Group], finding: str = "") -> list[str]:
    fitted = [(group, group.model) for group in groups if group.model]
    if len(fitted) < 2:
        return []
    rows = [
        (
            group.name,
            *(f"{count:,}" for count in (group.defects, group.open, group.accepted)),
            "no estimate" if model.new is None else decimals(model.undiscovered),
            undiscovered_range(model),
            decimals(group.left.estimate if group.left else None),
            decimals(model.new),
            decimals(model.reliability, 4),
        )
        for group, model in fitted
    ]
    columns = (kind, "Found", "Open", "Accepted", "Undiscovered", level([m for _, m in fitted]))
    title = f"By {kind.lower()}, each fitted alone with {fitted[0][1].name}"
    return table_lines(Table(title, (*columns, "Left", "New", "R"), rows, finding))


def _selection_matrix(result: Study) -> list[str]:
    alike = sorted(result.selection_matrix, key=lambda each: (-each.score, each.unmet))
    lines = []
    for (score, unmet), scores in groupby(alike, key=lambda each: (each.score, each.unmet)):
        names = ", ".join(each.model for each in scores)
        lacks = f" (without {', '.join(unmet)})" if unmet else ""
        lines += wrapped(f"  {percent(score):>5}  ", names + lacks)
    return section("Selection matrix: the weighted share of your needs that a model allows", lines)


def _advice(result: Study) -> list[str]:
    said = result.recommendation
    return bullets(said.headline, said.reasons) if said else []


def _shortlisted(result: Study) -> Study:
    """With only the few best models, unless the user chose which to see or none has a rank."""
    settings, best = result.settings, result.recommendation and result.recommendation.best
    if settings.all_models or settings.named_models or not best:
        return result
    asked_for = model_names("by-order") + ((result.covariates.model,) if result.covariates else ())
    if settings.covariate and not result.covariates:  # so that the reason is shown
        asked_for += model_names("covariate")
    return replace(result, models=tuple(m for m in result.models if m.name in best + asked_for))


def _unlisted(result: Study, listed: Study) -> list[str]:
    more = len(result.models) - len(listed.models)
    text = f"--all-models prints the other {more}, which --html and --json always hold."
    return wrapped("  ", text) if more else []


def _ranking(result: Study) -> list[list[str]]:
    tables = [table_lines(table) for table in ranking_tables(result)]
    return tables or [["No model has an estimate on this data."]]


def _diagnostics(result: Study) -> list[str]:
    if not (fitted_models(result) and is_thorough(result.settings)):
        return []
    too_short = ["Diagnostics", "  The history is too short to check a model on."]
    return table_lines(diagnostics_table(result)) or too_short


def _parameters(result: Study) -> list[str]:
    models = fitted_models(result)
    if not models:
        return []
    width = max(len(model.name) for model in models) + 2
    lines = [f"Parameters ({level(models)} intervals; time in {result.data.time_unit}s)"]
    for model in models:
        estimates = [with_interval(model, name, value) for name, value in model.parameters.items()]
        lines += _items(f"  {model.name:{width}}", estimates or ["none is determined"])
        lines += _items(" " * (width + 2), _details(model.details))
        if 0 < len(result.settings.named_models) <= _MOST_MODELS_IN_FULL:
            lines += _items(" " * (width + 2), _other_figures(model))
    return lines


def _remarks(result: Study) -> list[list[str]]:
    """Models that share a reason share a line."""
    fitted = fitted_models(result)
    others = [model for model in result.models if model not in fitted]
    return [
        _grouped("On an edge", ((model.name, model.reason) for model in fitted)),
        _grouped("Assumptions", ((model.name, model.note) for model in fitted)),
        _grouped("Not fitted", ((model.name, model.reason) for model in others)),
    ]


def _details(details: Mapping[str, float]) -> list[str]:
    return [f"{name.replace('_', ' ')} {figure(value, 4)}" for name, value in details.items()]


def _other_figures(model: ModelResult) -> list[str]:
    figures = {
        "ln L": model.log_likelihood,
        "AIC": model.aic,
        "SSE": model.sse,
        "MSE": model.mse,
        "MRE": model.mre,
        "intensity": model.intensity,
        "risk": model.risk,
    }
    items = [] if model.total is None else [with_interval(model, "total", model.total)]
    items += [
        f"{name} = {figure(value, 6)}" for name, value in figures.items() if value is not None
    ]
    if model.quality_index is not None:
        items.append(f"quality index = {model.quality_index:.2f}%")
    return items


def _items(lead: str, items: Sequence[str]) -> list[str]:
    """Wraps between items, never within one."""
    lines = wrapped(lead, ", ".join(item.replace(" ", "~") for item in items))
    return [line.replace("~", " ") for line in lines]


def _grouped(heading: str, reasons: Iterable[tuple[str, str | None]]) -> list[str]:
    names: dict[str, list[str]] = {}
    for name, reason in reasons:
        if reason:
            names.setdefault(reason, []).append(name)
    return bullets(heading, (f"{', '.join(names[why])}: {why}" for why in names))
