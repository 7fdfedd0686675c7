"""The growth models side by side, and the checks of their fits."""

from collections.abc import Sequence

import numpy as np

from relgate.models.catalogue.registry import get_model
from relgate.models.diagnostics.transformed import DiagonalPlot
from relgate.outputs.report.axes import (
    Scale,
    calendar_axis,
    moment_text,
    share_axis,
    span_axis,
    value_axis,
)
from relgate.outputs.report.blocks import Block, Missing
from relgate.outputs.report.chart import Chart, Tone
from relgate.outputs.tables.models import interval_text, level, with_interval
from relgate.outputs.tables.table import NOTHING, Cell, Row, Table, figure
from relgate.results.models import ModelOutlook, ModelResult, interval_of
from relgate.results.result import Study
from relgate.wording import counted, listed, number, percent

_TONES: tuple[Tone, ...] = ("blue", "orange", "teal", "purple", "pink")
_MOST_RANGES = 8
_STATUSES = {
    "edge": "At the edge",
    "no-estimate": "No estimate",
    "not-applicable": "Doesn't apply",
    "failed": "Failed",
}
_NO_ESTIMATE = "No model has an estimate yet; they need a history in which discovery slows down."


def curves_chart(result: Study) -> Chart | Missing:
    title = "The models against the data"
    series, clock = result.observed.series, result.observed.clock
    assert result.curves, "this result was made without its models"
    xs, found, curves = result.curves.positions, result.curves.found, result.curves.best
    if not curves:
        return Missing(title, _NO_ESTIMATE)
    ends = [min(float(curve[-1]), 3 * series.total) for curve in curves.values()]
    chart = Chart(
        title,
        f"The best ranked curves that differ, carried on to {moment_text(clock, xs[-1])}. "
        f"By then {next(iter(curves))} expects {number(round(ends[0]))} defects in all.",
        calendar_axis(clock, xs[-1]),
        value_axis("Defects, cumulative", [series.total, *ends], whole=True),
        height=280,
    )
    chart.dots(xs[1 : found.size], found[1:], "muted", "Found")
    for (name, curve), tone in zip(curves.items(), _TONES, strict=False):
        chart.line(xs, curve, tone, name)
    texts = [
        [moment_text(clock, xs[at]), *(f"{number(count)} found" for count in found[at : at + 1])]
        + [f"{name}: {curve[at]:,.1f}" for name, curve in curves.items()]
        for at in range(1, xs.size)
    ]
    chart.hover(xs[1:], texts)
    return chart


def outlook_blocks(result: Study) -> list[Block]:
    if result.outlook is None:
        return [Missing("Failure intensity and reliability", _NO_ESTIMATE)]
    return [draw(result, result.outlook) for draw in (_intensity_chart, _further_testing_chart)]


def _intensity_chart(result: Study, outlook: ModelOutlook) -> Chart:
    unit, now = result.data.time_unit, float(outlook.edges[-1])
    model = next(each for each in result.models if each.name == outlook.model)
    # Some curves start at an infinite rate, which would flatten all the rest.
    top = min(outlook.intensity.max(), 1.5 * outlook.observed.max())
    chart = Chart(
        "Failure intensity",
        f"By {model.name}, defects now come at {figure(model.intensity)} per {unit}.",
        span_axis(f"{unit.capitalize()}s from the start", 0, outlook.times[-1]),
        value_axis(f"Defects per {unit}", [top, outlook.observed.max()]),
    )
    chart.bars(outlook.edges, outlook.observed, "muted", "Observed")
    chart.line(outlook.times, outlook.intensity, "blue", model.name)
    chart.uprights([(now, "Now", "muted")])
    texts = [
        [f"After {counted(at, unit)}", f"{figure(rate)} per {unit}"]
        for at, rate in zip(outlook.times, outlook.intensity, strict=True)
    ]
    chart.hover(outlook.times, texts)
    return chart


def _further_testing_chart(result: Study, outlook: ModelOutlook) -> Chart:
    unit, further, chances = result.data.time_unit, outlook.further, outlook.reliability
    chart = Chart(
        "Reliability against further testing",
        f"By {outlook.model}, the chance of no defect in {result.horizon.text} is "
        f"{percent(chances[0])} now, and {percent(chances[-1])} after "
        f"{counted(further[-1], f'more {unit}')}.",
        span_axis(f"Further {unit}s", 0, further[-1]),
        share_axis("Chance of no defect"),
    )
    chart.line(further, chances, "blue", outlook.model)
    pairs = zip(further, chances, strict=True)
    chart.hover(further, [[f"After {counted(at, unit)}", percent(chance)] for at, chance in pairs])
    return chart


def finite_estimates(models: Sequence[ModelResult]) -> list[tuple[ModelResult, float]]:
    """The defects not yet found, by each model that sets a limit to those still to come."""
    return [
        (model, model.undiscovered)
        for model in models
        if model.undiscovered is not None and get_model(model.name).gateable
    ]


def ranges_chart(result: Study) -> Chart | Missing:
    title = "Defects not yet found, model by model"
    # One curve under several names would look like models that agree.
    distinct: dict[str, tuple[ModelResult, float]] = {}
    for model, estimate in finite_estimates(result.models):
        distinct.setdefault(figure(estimate), (model, estimate))
    if not (shown := list(distinct.values())[:_MOST_RANGES]):
        return Missing(title, "No model finds a finite total; that takes a clear slowing down.")
    estimates = [estimate for _, estimate in shown]
    intervals = [interval_of(model, "undiscovered") for model, _ in shown]
    reach = [min(each.upper or np.inf, 4 * max(estimates) + 1) for each in intervals if each]
    chart = Chart(
        title,
        f"These estimates run from {figure(min(estimates))} to {figure(max(estimates))}. "
        "An interval holds only if its model is the right one, and may run off the chart.",
        value_axis("Defects not yet found", [*estimates, *reach]),
        Scale("The best ranked that differ", len(shown), 0),
        height=280,
    )
    texts = []
    for row, ((model, estimate), interval) in enumerate(zip(shown, intervals, strict=True)):
        chart.write(0, row + 0.45, model.name, "ink")
        texts.append([model.name, f"estimate: {figure(estimate)}"])
        if interval:
            ends = [interval.lower or 0, np.inf if interval.upper is None else interval.upper]
            chart.line(ends, [row + 0.7] * 2, "blue", "" if row else _interval_name(result))
            texts[-1].append(f"interval: {interval_text(model, 'undiscovered')}")
    chart.dots(estimates, [row + 0.7 for row in range(len(shown))], "ink", "Estimate")
    chart.hover_rows(texts)
    return chart


def unranked_table(result: Study) -> Table:
    alike: dict[tuple[str, str], list[str]] = {}
    for model in result.models:
        if model.rank is None:
            outcome = _STATUSES.get(model.status, "No score")
            why = model.reason or "too little data to score it"
            alike.setdefault((outcome, why), []).append(model.name)
    rows: list[Row] = [
        [Cell(listed(names, 99)), status, Cell(why)] for (status, why), names in alike.items()
    ]
    columns = ["Model", "Outcome", "Why"]
    return Table("Models without a rank", columns, rows, words=range(3))


def parameter_table(result: Study) -> Table:
    rows: list[Row] = [
        [
            model.name,
            Cell("; ".join(with_interval(model, *each) for each in model.parameters.items())),
            figure(model.log_likelihood),
            figure(model.mse),
            figure(model.mtbf),
        ]
        for model in result.models
        if model.parameters
    ]
    columns = ["Model", "Parameters", "Log-likelihood", "MSE", "MTBF"]
    finding = f"Time is in {result.data.time_unit}s. In brackets: the {_interval_name(result)}."
    return Table("Parameters", columns, rows, finding, words=(0, 1))


def _interval_name(result: Study) -> str:
    return f"{level(result.models)} interval"


def time_plot_blocks(result: Study) -> list[Block]:
    plots = result.time_plots
    if plots is None:
        remedy = "They need a fitted model, and three or more dated defects or exact times."
        return [Missing("u-plot and TTT plot", remedy)]
    return [
        _diagonal(
            f"u-plot of {plots.model}",
            "A bulge above it at the left means that defects come in bursts.",
            ("Model's chance of a shorter gap", "Share of the gaps"),
            plots.u_plot,
        ),
        _diagonal(
            f"TTT plot of {plots.model}",
            "Where it lies above, defects came later than the model says.",
            ("Share of the defects found", "Share of the total time on test"),
            plots.ttt_plot,
        ),
    ]


def _diagonal(title: str, reading: str, axes: tuple[str, str], plot: DiagonalPlot) -> Chart:
    finding = f"It strays {plot.distance:.3f} from the diagonal at most. {reading}"
    chart = Chart(title, finding, share_axis(axes[0]), share_axis(axes[1]), height=260)
    chart.steps([0, *plot.x], [0, *plot.y], "blue", "The defects")
    chart.line([0, 1], [0, 1], "muted", "If the model is right", "dashed")
    pairs = zip(plot.x, plot.y, strict=True)
    chart.hover(plot.x, [[f"At {percent(x)}", percent(y)] for x, y in pairs])
    return chart


def selection_table(result: Study) -> Table:
    rows = [
        [each.model, percent(each.score), ", ".join(each.unmet) or NOTHING]
        for each in result.selection_matrix
    ]
    columns = ["Model", "Needs met", "Doesn't allow"]
    return Table("Selection matrix", columns, rows, words=(0, 2))
