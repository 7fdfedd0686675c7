"""Does fixing keep up with finding?"""

import numpy as np

from relgate.analysis.process import REMOVAL_EFFICIENCY_TARGET, DelayCurve
from relgate.outputs.report.axes import (
    calendar_axis,
    moment_text,
    share_axis,
    span_axis,
    value_axis,
)
from relgate.outputs.report.blocks import NOTHING, Block, Cell, Missing, Row, Table
from relgate.outputs.report.chart import Chart, Tone
from relgate.outputs.report.discovery import mark_the_present, running_total
from relgate.outputs.report.projection import Projection
from relgate.planning.backlog import closing_rate, expected_backlog
from relgate.result import Study
from relgate.series.history import History
from relgate.series.series import FloatArray
from relgate.wording import counted, number, percent

_BACKLOG_STEPS = 400


def backlog_chart(result: Study, future: Projection | None) -> Chart | Missing:
    title, history = "Found against closed", result.evidence.history
    part, clock = history.selected, history.clock
    if part.series.fixed is None:
        return Missing(title, "Give each defect's resolved date, or a sheet with a fixed column.")
    xs, found = running_total(part.series, part.series.counts)
    closed = running_total(part.series, part.series.fixed)[1]
    older = max(part.open - (found[-1] - closed[-1]), 0)
    waiting = np.maximum(found - closed, 0) + older
    finding = f"{number(closed[-1])} of {number(found[-1])} are closed, and {part.open:,} open"
    finding += f", {number(older)} of them from before the period." if older else "."
    expected = _expected_open(history, future) if future else []
    end = clock.now + future.ahead[-1] if future and expected else clock.now
    if expected:
        finding += (
            f" If fixing goes on as it has, about {number(round(expected[-1]))} will be open by "
            f"{moment_text(clock, end).lower()}."
        )
    top = max(found[-1], closed[-1], *waiting, *expected)
    chart = Chart(title, finding, calendar_axis(clock, end), value_axis("Defects", [top], True))
    lines: dict[str, tuple[FloatArray, Tone]] = {
        "Found": (found, "ink"),
        "Closed": (closed, "teal"),
        "Open": (waiting, "orange"),
    }
    for name, (values, tone) in lines.items():
        chart.line([*xs, clock.now], [*values, values[-1]], tone, name)
    places = xs[1:].tolist()
    texts = [
        [moment_text(clock, xs[at])]
        + [f"{number(values[at])} {name.lower()}" for name, (values, _) in lines.items()]
        for at in range(1, xs.size)
    ]
    if future and expected:
        later = clock.now + future.ahead
        chart.line(later, expected, "orange", "Open, forecast", "dashed")
        mark_the_present(chart, clock, future)
        places += later[1:].tolist()
        texts += [
            [moment_text(clock, x), f"about {count:,.1f} open"]
            for x, count in zip(later[1:], expected[1:], strict=True)
        ]
    chart.hover(places, texts)
    return chart


def _expected_open(history: History, future: Projection) -> list[float]:
    """By the fix process that dates the gate's opening, with defects coming at their median."""
    part, rate = history.selected, closing_rate(history, history.selected)
    if rate is None:
        return []
    edges = np.linspace(0, future.ahead[-1], _BACKLOG_STEPS + 1)
    new = np.diff(np.interp(edges, future.ahead, future.new[0.5])) * bool(history.clock.pace)
    return list(np.interp(future.ahead, edges, expected_backlog(part.open, rate, edges, new)))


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
        chart.upright(fixes.median_days, "Median")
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


def phase_table(result: Study) -> Block:
    title = "Removal efficiency by phase"
    if not result.process.phases:
        return Missing(title, "Name two or more [[phases]] of testing in the configuration.")
    rows: list[Row] = [
        [
            each.phase,
            f"{each.found:,}",
            f"{each.found_next:,}",
            NOTHING
            if each.efficiency is None
            else Cell(percent(each.efficiency), note="" if each.meets_target else "below target"),
        ]
        for each in result.process.phases[:50]
    ]
    return Table(
        title,
        ["Phase", "Found in it", "Found in the next", "Caught"],
        rows,
        f"Of the defects found in a phase or the next, it should catch "
        f"{percent(REMOVAL_EFFICIENCY_TARGET)}.",
    )
