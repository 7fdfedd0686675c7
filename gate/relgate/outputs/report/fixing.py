"""Does fixing keep up with finding?"""

import numpy as np

from relgate.history.clock import Clock
from relgate.history.series import FloatArray
from relgate.models.diagnostics.process import DelayCurve
from relgate.outputs.report.axes import (
    calendar_axis,
    moment_text,
    share_axis,
    span_axis,
    value_axis,
)
from relgate.outputs.report.blocks import Block, Missing
from relgate.outputs.report.chart import (
    Chart,
    Tone,
    mark_the_limit,
    mark_the_present,
    running_total,
)
from relgate.results.charts import Fan
from relgate.results.result import Study
from relgate.settings.rule_kinds import OPEN
from relgate.wording import counted, number, percent


def backlog_blocks(result: Study, future: Fan | None) -> list[Block]:
    series = result.observed.series
    if series.fixed is None:
        remedy = "Give each defect's resolved date, or a sheet with a fixed column."
        return [Missing("Found against closed", remedy)]
    xs, found = running_total(series, series.counts)
    closed = running_total(series, series.fixed)[1]
    return [
        _open_chart(result, xs, np.maximum(found - closed, 0), future),
        _closed_chart(result.observed.clock, xs, found, closed),
    ]


def _closed_chart(clock: Clock, xs: FloatArray, found: FloatArray, closed: FloatArray) -> Chart:
    chart = Chart(
        "Found against closed",
        f"{number(closed[-1])} of the {number(found[-1])} found are closed: fixed or accepted.",
        calendar_axis(clock, xs[-1]),
        value_axis("Defects, cumulative", [found[-1], closed[-1]], whole=True),
    )
    chart.line(xs, found, "ink", "Found")
    chart.line(xs, closed, "teal", "Closed")
    chart.band(xs, closed, found, "orange", "Open")
    texts = [
        [moment_text(clock, x), f"{number(came)} found", f"{number(went)} closed"]
        for x, came, went in zip(xs[1:], found[1:], closed[1:], strict=True)
    ]
    chart.hover(xs[1:], texts)
    return chart


def _open_chart(result: Study, xs: FloatArray, own: FloatArray, future: Fan | None) -> Chart:
    clock, still_open = result.observed.clock, result.data.open
    older = max(still_open - own[-1], 0)
    waiting = own + older
    finding = f"{still_open:,} open now"
    finding += f", {number(older)} of them from before the period." if older else "."
    expected = future.open if future else ()
    end = clock.now + future.ahead[-1] if future and expected else clock.now
    if expected:
        left = f"about {number(round(expected[-1]))}" if round(expected[-1]) else "probably none"
        finding += (
            f" If fixing goes on as it has, {left} will be open by {moment_text(clock, end)}."
        )
    y = value_axis("Open defects", [1.15 * max(*waiting, *expected)], whole=True)
    chart = Chart("The backlog", finding, calendar_axis(clock, end), y, wide=True, height=180)
    places, counts = [*xs.tolist(), clock.now], [*waiting.tolist(), waiting[-1]]
    chart.line(places, counts, "orange", "Open")
    chart.band(places, [0] * len(places), counts, "orange")
    texts = [
        [moment_text(clock, x), f"{number(n)} open"] for x, n in zip(places, counts, strict=True)
    ]
    if future and expected:
        later = clock.now + future.ahead
        chart.line(later, expected, "orange", "Forecast", "dashed")
        mark_the_present(chart, clock, future)
        places += later[1:].tolist()
        texts += [
            [moment_text(clock, x), f"about {count:,.1f} open"]
            for x, count in zip(later[1:], expected[1:], strict=True)
        ]
    mark_the_limit(chart, result, OPEN)
    chart.hover(places[1:], texts[1:])
    return chart


def delay_chart(result: Study) -> Chart | Missing:
    title, process = "Days to fix", result.process
    fixes, retests = process.days_to_fix, process.days_to_retest
    if fixes is None or not fixes.done:
        return Missing(title, "It needs closed defects with their created and resolved dates.")
    finding = f"{_delay_text(fixes, 'closed')} Open defects count with their age so far."
    longest = max(curve.longest_days for curve in (fixes, retests) if curve)
    chart = Chart(
        title,
        finding + (f" {_delay_text(retests, 'retested')}" if retests else ""),
        span_axis("Days", 0, min(longest, 3 * (fixes.p90_days or longest))),
        share_axis("Share of the defects"),
    )
    curves: dict[str, tuple[DelayCurve | None, Tone]] = {
        "Closed, since found": (fixes, "teal"),
        "Retested, since fixed": (retests, "purple"),
    }
    for name, (curve, tone) in curves.items():
        if curve and curve.days:
            shares = [0, *curve.shares, curve.shares[-1]]
            chart.steps([0, *curve.days, curve.longest_days], shares, tone, name)
    if fixes.median_days is not None:
        chart.uprights([(fixes.median_days, "Median", "muted")], at_foot=True)
    steps = [each for each in zip(fixes.days, fixes.shares, strict=True) if chart.x.holds(each[0])]
    chart.hover(
        [days for days, _ in steps],
        [[f"Within {counted(days, 'day')}", f"{percent(share)} closed"] for days, share in steps],
    )
    return chart


def _delay_text(curve: DelayCurve, done: str) -> str:
    if curve.median_days is None:
        return f"Fewer than half are {done} within {counted(round(curve.longest_days, 1), 'day')}."
    most = "" if curve.p90_days is None else f", and 90% within {number(round(curve.p90_days, 1))}"
    return f"Half are {done} within {counted(round(curve.median_days, 1), 'day')}{most}."
