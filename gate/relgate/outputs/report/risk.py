"""What shipping would mean: the faults left, the chance of a quiet spell, and the cost."""

import math

import numpy as np

from relgate.history.series import FloatArray
from relgate.outputs.report.axes import share_axis, span_axis, value_axis
from relgate.outputs.report.blocks import Block, Missing
from relgate.outputs.report.chart import Chart, Guide, Tone, mark_the_limit
from relgate.policy.rules import RuleResult
from relgate.results.charts import FaultsLeft, ReliabilityCurve, charted_rule
from relgate.results.result import Judged
from relgate.settings.rule_kinds import RELIABILITY, RESIDUAL
from relgate.wording import counted, number, percent


def faults_left_chart(result: Judged, left: FaultsLeft | str) -> Chart | Missing:
    rule = charted_rule(result.rules)
    title = rule.title if rule else RESIDUAL.title
    if isinstance(left, str):
        return _no_forecast(title, left)
    tops, below = left.tops, left.at_most
    chances, edges = np.diff(below), tops + 0.5
    finding = f"The estimate is {number(left.estimate)}."
    if rule and rule.probability is not None:
        finding += f" The chance of meeting the limit is {percent(rule.probability)}."
    if below[-1] < 0.95:
        finding += (
            f" That of more than {number(tops[-1])}, off the chart, is {percent(1 - below[-1])}."
        )
    step = int(tops[1] - tops[0])
    chart = Chart(
        title,
        finding,
        span_axis(
            "Faults" if rule is None or rule.kind.needs_total else "Defects",
            max(edges[0], -0.5),
            edges[-1],
            whole=True,
        ),
        share_axis("Chance" if step == 1 else f"Chance, in steps of {step:,}", 1.1 * chances.max()),
    )
    if rule:
        _draw_against_rule(chart, tops, chances, rule, result.confidence)
    else:
        chart.bars(edges, chances, "blue")
    texts = [
        [
            number(top) if step == 1 else f"{number(max(top - step + 1, 0))} to {number(top)}",
            f"chance: {percent(max(chance, 0))}",
            f"at most {number(top)}: {percent(so_far)}",
        ]
        for top, chance, so_far in zip(tops[1:], chances, below[1:], strict=True)
    ]
    chart.hover(edges[1:] - step / 2, texts)
    return chart


def _draw_against_rule(
    chart: Chart, tops: FloatArray, chances: FloatArray, rule: RuleResult, confidence: float | None
) -> None:
    within = tops[1:] <= rule.threshold
    chart.bars(tops + 0.5, chances * within, "pass", "Within the limit")
    chart.bars(tops + 0.5, chances * ~within, "blocked", "Over it")
    limit = math.floor(rule.threshold) + 0.5
    guides: list[Guide] = [(limit, f"Limit {number(rule.threshold)}", "ink")]
    if rule.bound is not None and confidence:
        guides.append((rule.bound, f"{percent(confidence)} bound", "muted"))
    chart.uprights(guides)


def reliability_chart(result: Judged, curve: ReliabilityCurve | str) -> Chart | Missing:
    title, horizon = "Chance of no new defect", result.horizon
    if isinstance(curve, str):
        return _no_forecast(title, curve)
    assert result.forecast
    xs, chances, bounds = curve.spans, curve.chances, curve.bounds
    chart = Chart(
        title,
        f"The chance of no new defect in {horizon.text} is {percent(result.forecast.reliability)}.",
        span_axis(f"Horizon, in {horizon.units}", 0, xs[-1]),
        share_axis("Reliability"),
    )
    chart.line(xs, chances, "blue", "Estimate")
    texts = [
        [f"{number(x)} {horizon.units}", f"chance: {percent(chance)}"]
        for x, chance in zip(xs, chances, strict=True)
    ]
    if bounds is not None and (confidence := result.confidence):
        chart.band(xs, bounds, chances, "blue", f"Down to the {percent(confidence)} bound")
        for lines, bound in zip(texts, bounds, strict=True):
            lines.append(f"bound: {percent(bound)}")
    chart.uprights([(horizon.amount, "Horizon", "muted")])
    mark_the_limit(chart, result, RELIABILITY)
    chart.hover(xs, texts)
    return chart


def _no_forecast(title: str, why: str) -> Missing:
    return Missing(title, f"There is no forecast: {why.rstrip('.')}.")


def cost_blocks(result: Judged) -> list[Block]:
    cheapest, unit = result.plan.cheapest, result.data.time_unit
    if cheapest is None or cheapest.time is None or (curve := cheapest.curve) is None:
        return []
    chart = Chart(
        "The cost of shipping",
        cheapest.text,
        span_axis(f"{unit.capitalize()}s from the start", curve.times[0], curve.times[-1]),
        value_axis("Expected cost", [1.15 * max(curve.total)]),  # with room for the labels
        wide=True,
    )
    parts: dict[str, tuple[tuple[float, ...], Tone]] = {
        "Testing": (curve.testing, "teal"),
        "Fixes before shipping": (curve.fixes, "purple"),
        "Escaped defects": (curve.escapes, "orange"),
    }
    chart.line(curve.times, curve.total, "blue", "Total")
    for name, (costs, tone) in parts.items():
        chart.line(curve.times, costs, tone, name, "dashed")
    guides: list[Guide] = [
        (cheapest.time, f"Cheapest: {cheapest.date or number(cheapest.time)}", "blue")
    ]
    if curve.times[0] < curve.now:
        guides.append((curve.now, "Now", "muted"))
    chart.uprights(guides)
    texts = [
        [
            f"{day or ''} after {counted(time, unit)}".strip().capitalize(),
            f"Total: {number(curve.total[at])}",
        ]
        + [f"{name}: {number(costs[at])}" for name, (costs, _) in parts.items()]
        for at, (time, day) in enumerate(zip(curve.times, curve.dates, strict=True))
    ]
    chart.hover(curve.times, texts)
    return [chart]
