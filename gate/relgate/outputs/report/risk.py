"""What shipping now would mean: the faults left, and the chance of a quiet spell."""

import math

import numpy as np

from relgate.forecast.interface import Forecast, Outlook
from relgate.outputs.report.axes import round_step, share_axis, span_axis
from relgate.outputs.report.blocks import Missing
from relgate.outputs.report.chart import Chart
from relgate.policy.failed_fixes import poisson_quantile
from relgate.policy.measure import NEEDS_A_TOTAL
from relgate.policy.rules import RuleResult
from relgate.result import PlanResult, Result
from relgate.settings.rules import Scope
from relgate.wording import number, percent

_MOST_BARS = 60
_CURVE_POINTS = 14
_NEXT_TO_NO_CHANCE = 0.02


def faults_left_chart(result: Result | PlanResult) -> Chart | Missing:
    on_totals = (rule for rule in result.rules if rule.name in NEEDS_A_TOTAL)
    rule = min(on_totals, key=lambda rule: bool(rule.scope), default=None)
    title = rule.title if rule else "Faults left in the product"
    prospect = result.evidence.forecaster.prospect(rule.scope if rule else Scope())
    if prospect.forecast is None or prospect.why_no_total:
        return _no_forecast(title, prospect.why_no_total or prospect.why_no_forecast)
    outlook = prospect.forecast.between(0, math.inf)
    if not math.isfinite(outlook.quantile(0.5)):
        return _no_forecast(title, "the data set no limit to the defects still to come")
    known = prospect.open + prospect.accepted + poisson_quantile(prospect.failed_fixes, 0.5)
    if rule and rule.name == "max_undiscovered":
        known = 0
    tops = _bar_tops(outlook, known, rule)
    below = np.array([outlook.probability_at_most(top - known) for top in tops.tolist()])
    chances, edges = np.diff(below), tops + 0.5
    finding = f"Half the chance lies at or below {number(known + outlook.quantile(0.5))}."
    if rule and rule.probability is not None:
        finding = f"The chance of {rule.limit} is {percent(rule.probability)}. {finding}"
    if below[-1] < 0.99:
        finding += f" Beyond {number(tops[-1])} lies another {percent(1 - below[-1])}."
    step = int(tops[1] - tops[0])
    chart = Chart(
        title,
        finding,
        span_axis("Faults", max(edges[0], -0.5), edges[-1], whole=True),
        share_axis("Chance" if step == 1 else f"Chance, in steps of {step:,}", 1.1 * chances.max()),
    )
    if rule:
        within = tops[1:] <= rule.threshold
        chart.bars(edges, chances * within, "pass", "Within the limit")
        chart.bars(edges, chances * ~within, "blocked", "Over it")
        chart.upright(math.floor(rule.threshold) + 0.5, f"Limit {number(rule.threshold)}", "ink")
    else:
        chart.bars(edges, chances, "blue")
    if rule and rule.bound is not None and result.confidence:
        chart.upright(rule.bound, f"{percent(result.confidence)} bound")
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


def _bar_tops(outlook: Outlook, known: int, rule: RuleResult | None) -> np.ndarray:
    """The largest count of each bar, after that of an empty one. No bar straddles the limit."""
    middle = outlook.quantile(0.5)
    low = known + outlook.quantile(0.001)
    high = known + max(min(outlook.quantile(0.97), 8 * middle + 20), 5)
    limit = math.floor(rule.threshold) if rule else 0
    if rule and limit <= 4 * high:
        high = max(high, 1.1 * limit + 1)
    low = 0 if low < high / 2 else min(low, limit) if limit > high / 2 else low
    step = int(round_step(high - low + 1, _MOST_BARS, whole=True))
    first = low - 1 - (low - 1 - limit) % step
    return np.arange(first, high + step, step)


def reliability_chart(result: Result | PlanResult) -> Chart | Missing:
    title, horizon = "Chance of no new defect", result.horizon
    prospect = result.evidence.forecaster.prospect(Scope())
    if prospect.forecast is None or result.forecast is None:
        return _no_forecast(title, prospect.why_no_forecast)
    shares = _reach(prospect.forecast, horizon.length) * np.linspace(0, 1, _CURVE_POINTS + 1) ** 2
    if shares[-1] > 1:
        shares[np.argmin(np.abs(shares - 1))] = 1
    outlooks = [prospect.forecast.between(0, horizon.length * each) for each in shares[1:].tolist()]
    xs, chances = horizon.amount * shares, [1, *(each.reliability for each in outlooks)]
    chart = Chart(
        title,
        f"The chance that {horizon.text} bring no new defect is "
        f"{percent(result.forecast.reliability)}.",
        span_axis(f"Horizon, in {horizon.units}", 0, xs[-1]),
        share_axis("Reliability"),
    )
    chart.line(xs, chances, "blue", "Estimate")
    texts = [
        [f"{number(x)} {horizon.units}", f"chance: {percent(chance)}"]
        for x, chance in zip(xs, chances, strict=True)
    ]
    if confidence := result.confidence:
        bounds = [1, *(min(o.reliability_bound(confidence), o.reliability) for o in outlooks)]
        chart.band(xs, bounds, chances, "blue", f"Down to the {percent(confidence)} bound")
        for lines, bound in zip(texts, bounds, strict=True):
            lines.append(f"bound: {percent(bound)}")
    chart.upright(horizon.amount, "Horizon")
    for rule in result.rules:
        if rule.name == "min_reliability" and not rule.scope:
            chart.level(rule.threshold, f"Limit {percent(rule.threshold)}", "ink")
    chart.hover(xs, texts)
    return chart


def _reach(forecast: Forecast, horizon: float) -> float:
    """In horizons: two, or fewer where the chance is gone almost at once."""
    reaches = (2 / 4**zoom for zoom in range(10))
    visible = (
        reach
        for reach in reaches
        if forecast.between(0, horizon * reach / 16).reliability > _NEXT_TO_NO_CHANCE
    )
    return next(visible, 2.0)


def _no_forecast(title: str, why: str | None) -> Missing:
    return Missing(title, f"There is no forecast: {(why or 'no estimate').rstrip('.')}.")
