"""How defects have been coming, and how many more are to come."""

import math

import numpy as np

from relgate.history.clock import Clock
from relgate.models.diagnostics.trend import LAPLACE_CRITICAL
from relgate.outputs import facts
from relgate.outputs.report.axes import calendar_axis, moment_text, value_axis
from relgate.outputs.report.blocks import Missing
from relgate.outputs.report.chart import Chart, Values, mark_the_present, running_total
from relgate.results.charts import Fan
from relgate.results.observed import Observed
from relgate.results.points import thinned
from relgate.results.result import Judged, Study
from relgate.wording import counted, number

_MOST_BARS = 72


def _span_text(clock: Clock, start: float, stop: float) -> str:
    began, last = clock.moment(start), moment_text(clock, stop)
    if began is None:
        return last if stop - start == 1 else f"{moment_text(clock, start)} to {number(stop)}"
    return last if str(began.date()) >= last else f"{began.date()} to {last}"


def cumulative_chart(result: Study, future: Fan | None) -> Chart:
    observed = result.observed
    series, clock = observed.series, observed.clock
    xs, found = running_total(series, series.counts)
    finding = f"{counted(series.total, 'defect')} found so far."
    end, top = clock.now, float(series.total)
    if future:
        end += future.ahead[-1]
        low, middle, high = (future.new[level][-1].round() for level in (0.1, 0.5, 0.9))
        pace = "at the present pace" if clock.pace else "if testing resumes at its usual pace"
        pace = facts.premise(result) if isinstance(result, Judged) and result.is_by_record else pace
        finding += (
            f" The forecast is {number(middle)} more by {moment_text(clock, end)}, "
            f"{pace} (80% range: {_range_text(low, high)})."
        )
        top += min(high + 0.5, 2 * (series.total + middle) + 30)
    chart = Chart(
        "Defects found, and still to come" if future else "Defects found",
        finding,
        calendar_axis(clock, end),
        value_axis("Defects, cumulative", [top], whole=True),
        wide=True,
        height=290,
    )
    chart.line(*_found_line(observed), "ink", "Found")
    if clock.now > xs[-1] + 1e-9:
        floor, ceiling = [chart.y.low] * 2, [chart.y.high] * 2
        chart.band(
            [xs[-1], clock.now], floor, ceiling, "muted", "Quiet time that the forecast ignores"
        )
        xs, found = np.append(xs, clock.now), np.append(found, series.total)
    shown = thinned(xs.size, 56)[1:]
    places = xs[shown].tolist()
    texts = [[moment_text(clock, xs[at]), f"{number(found[at])} found"] for at in shown]
    if future:
        places += (clock.now + future.ahead[1:]).tolist()
        texts += _draw_fan(chart, clock, series.total, future)
    chart.hover(places, texts)
    return chart


def _found_line(observed: Observed) -> tuple[Values, Values]:
    """A step for each defect where their times are known, and otherwise interval by interval."""
    if observed.steps is None:
        return running_total(observed.series, observed.series.counts)
    times, found = observed.steps
    return np.repeat([0, *times, observed.clock.now], 2)[1:-1], np.repeat([0, *found], 2)


def _draw_fan(chart: Chart, clock: Clock, found: int, future: Fan) -> list[list[str]]:
    xs = clock.now + future.ahead
    total = {level: found + new for level, new in future.new.items()}
    chart.line(xs, total[0.5], "blue", "Forecast", "dashed")
    chart.band(xs, total[0.1], total[0.9], "blue", "50% and 80% ranges")
    chart.band(xs, total[0.25], total[0.75], "blue")
    mark_the_present(chart, clock, future, at_foot=chart.y.place(found) > 20)
    total = {level: counts.round() for level, counts in total.items()}
    return [
        [
            moment_text(clock, xs[at]),
            f"about {number(total[0.5][at])} found",
            f"80% range: {_range_text(total[0.1][at], total[0.9][at])}",
        ]
        for at in range(1, xs.size)
    ]


def _range_text(low: float, high: float) -> str:
    return f"{number(low)} to {number(high)}" if math.isfinite(high) else f"{number(low)} or more"


def interval_chart(result: Study) -> Chart:
    observed, curves = result.observed, result.curves
    assert curves, "this result was made without its models"
    series, clock = observed.series, observed.clock
    size = series.counts.size
    kept = [*range(0, size, math.ceil(size / _MOST_BARS)), size]  # so that each bar stays visible
    edges, counts = series.calendar_edges[kept], np.add.reduceat(series.counts, kept[:-1])
    fitted = np.empty(0) if curves.expected is None else np.diff(curves.expected[kept])
    bar = result.data.interval if kept[1] == 1 else f"{kept[1]} × {result.data.interval}"
    lengths = np.diff(edges)
    latest = "the latest, a shorter one," if lengths[-1] < 0.9 * lengths[0] else "the latest"
    chart = Chart(
        "Defects per interval",
        f"Each bar is {bar}. The busiest had {counted(counts.max(), 'defect')}, "
        f"and {latest} has {number(counts[-1])}.",
        calendar_axis(clock, edges[-1]),
        value_axis("Defects", [*counts, *np.minimum(fitted, 2 * counts.max())], whole=True),
    )
    chart.bars(edges, counts, "blue", "Found")
    middles = (edges[:-1] + edges[1:]) / 2
    texts = [
        [_span_text(clock, *edges[at : at + 2]), f"{number(count)} found"]
        for at, count in enumerate(counts)
    ]
    if fitted.size:
        by_effort = ", for the testing done" if series.on_effort else ""
        chart.line(middles, fitted, "orange", f"Fitted by {curves.leader}{by_effort}")
        for lines, expected in zip(texts, fitted, strict=True):
            lines.append(f"{expected:,.1f} fitted")
    chart.hover(middles, texts)
    return chart


def trend_chart(result: Study) -> Chart | Missing:
    title, observed = "Is discovery slowing down?", result.observed
    ends = observed.series.calendar_edges[1:].tolist()
    pairs = zip(ends, result.trend.laplace_by_interval, strict=True)
    known = [(end, value) for end, value in pairs if value is not None]
    if len(known) < 2:
        return Missing(title, "The trend needs defects over three intervals or more.")
    xs, values = zip(*(known[at] for at in thinned(len(known))), strict=True)
    chart = Chart(
        title,
        f"{facts.trend_line(result).capitalize()}.",
        calendar_axis(observed.clock, ends[-1]),
        value_axis("Laplace statistic (below the band: slowing)", [*values, -2.5, 2.5]),
    )
    chart.line(xs, values, "blue", "As it stood at the time")
    critical = np.full(2, LAPLACE_CRITICAL)
    chart.band([0, ends[-1]], -critical, critical, "muted", "No clear trend (±1.96)")
    chart.dots(xs[-1:], values[-1:], "blue")
    texts = [[moment_text(observed.clock, x), f"{u:.2f}"] for x, u in zip(xs, values, strict=True)]
    chart.hover(xs, texts)
    return chart
