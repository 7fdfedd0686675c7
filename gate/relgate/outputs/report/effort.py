"""Test effort: how it was spent, what it found, and what fixing adds to it."""

import numpy as np

from relgate.history.series import FloatArray
from relgate.models.diagnostics.kang import CurveAccuracy, KangComparison
from relgate.outputs.report.axes import Scale, calendar_axis, moment_text, span_axis, value_axis
from relgate.outputs.report.blocks import Block, Missing
from relgate.outputs.report.chart import Chart, Tone, running_total
from relgate.outputs.tables.process import kang_by_component, kang_tests
from relgate.outputs.tables.table import p_value
from relgate.results.result import Study
from relgate.wording import counted, number, percent

_GIVE_HOURS = "Give test records with --effort, or use --test-hours-per-day or an effort column."
_KANG = "Kang against Goel–Okumoto"


def effort_chart(result: Study) -> Chart | Missing:
    title, observed, curve = "Test effort", result.observed, result.effort_curve
    series = observed.series
    if not series.on_effort:
        return Missing("Test effort and detection rate", _GIVE_HOURS)
    xs, tested = running_total(series, np.diff(series.edges))
    lines: dict[str, tuple[FloatArray, Tone]] = {"Testing": (tested, "blue")}
    unit = observed.clock.unit
    units = {"Testing": unit, "Fixing": "fixing hour"}
    finding = counted(series.end, unit)
    finding += " credited" if (observed.clock.effort_run or 0) > series.end + 1e-6 else ""
    finding += f", on the fitted {curve.name} curve" if curve else ""
    if series.removal is not None:
        lines["Fixing"] = running_total(series, series.removal)[1], "orange"
        finding += f", and {counted(series.removal.sum(), 'hour')} of fixing"
    measure = "Executed tests" if observed.clock.counts_tests else "Hours"
    chart = Chart(
        title,
        f"{finding}. The models count time in {unit}s, so days without testing don't count.",
        calendar_axis(observed.clock, xs[-1]),
        value_axis(f"{measure}, cumulative", [hours.max() for hours, _ in lines.values()]),
    )
    for name, (hours, tone) in lines.items():
        chart.line(xs, hours, tone, name)
    texts = [
        [moment_text(observed.clock, xs[at])]
        + [counted(hours[at], units[name]) for name, (hours, _) in lines.items()]
        for at in range(1, xs.size)
    ]
    chart.hover(xs[1:], texts)
    return chart


def effort_curve_blocks(result: Study) -> list[Block]:
    title, curve, clock = (
        "Observed against fitted effort",
        result.effort_curve,
        result.observed.clock,
    )
    if curve is None:
        remedy = "Choose a curve with --effort-curve, such as logistic or weibull."
        return [Missing(title, remedy)] if result.observed.series.on_effort else []
    xs, observed, fitted = curve.points
    chart = Chart(
        title,
        f"The {curve.name} curve misses the effort so far by "
        f"{counted(curve.mse**0.5, clock.unit)}, as a root mean square.",
        calendar_axis(clock, xs[-1]),
        value_axis(f"{clock.unit.capitalize()}s, cumulative", [observed[-1], fitted[-1]]),
    )
    chart.dots(xs[1:], observed[1:], "muted", "Observed")
    chart.line(xs, fitted, "blue", f"The {curve.name} curve")
    texts = [
        [moment_text(clock, at), f"observed: {number(spent)}", f"fitted: {number(on_curve)}"]
        for at, spent, on_curve in curve.points.T[1:]
    ]
    chart.hover(xs[1:], texts)
    return [chart]


def detection_blocks(result: Study) -> list[Block]:
    title, rate = "Detection rate", result.detection_rate
    series, unit = result.observed.series, result.observed.clock.unit
    if not series.on_effort:
        return []
    if rate is None:
        return [Missing(title, "It needs defects in three tested intervals or more.")]
    per_thousand, end = 1000 * np.array(rate.rates), series.end
    early, late = 1000 * rate.early_median, 1000 * rate.late_median
    chart = Chart(
        title,
        f"The median rate was {number(early)} in the first half and {number(late)} in the second. "
        "Below zero, defects came faster than before.",
        span_axis(f"{unit.capitalize()}s", 0, end),
        value_axis(f"Found per {unit}, of 1,000 faults left", per_thousand),
    )
    chart.dots(rate.times, per_thousand, "blue", "As each interval implies it")
    middle = rate.times[len(rate.times) // 2]
    chart.steps([0, middle, end], [early, late, late], "orange", "Median of each half")
    pairs = zip(rate.times, per_thousand, strict=True)
    chart.hover(rate.times, [[f"After {counted(at, unit)}", number(value)] for at, value in pairs])
    return [chart]


def kang_blocks(result: Study) -> list[Block]:
    if result.observed.clock.counts_tests:
        return [Missing(_KANG, "It needs test hours, and these test records have no durations.")]
    if result.kang is None:
        has_both = result.data.test_hours and result.data.removal_hours
        remedy = "Log time on fixes, and give test hours with --effort FILE."
        return [Missing(_KANG, "Goel–Okumoto has no estimate to compare." if has_both else remedy)]
    return [
        _kang_curves(result.kang),
        _kang_residuals(result.kang),
        kang_tests(result),
        *kang_by_component(result),
    ]


def _both(kang: KangComparison) -> dict[str, tuple[CurveAccuracy, Tone]]:
    return {"Goel–Okumoto": (kang.goel_okumoto, "orange"), "Kang": (kang.kang, "blue")}


def _kang_curves(kang: KangComparison) -> Chart:
    chart = Chart(
        _KANG,
        f"Testing is {percent(kang.test_share)} of the working time. On that clock the mean "
        f"relative error is {percent(kang.kang.mre)} for Kang's curve and "
        f"{percent(kang.goel_okumoto.mre)} for Goel–Okumoto's.",
        span_axis("Hours of testing and fixing", 0, kang.times[-1]),
        value_axis(
            "Defects, cumulative", [kang.observed[-1], kang.goel_okumoto.expected[-1]], True
        ),
    )
    chart.dots(kang.times, kang.observed, "muted", "Found")
    for name, (curve, tone) in _both(kang).items():
        chart.line([0, *kang.times], [0, *curve.expected], tone, name)
    texts = [
        [f"After {number(time)} h", f"{number(kang.observed[at])} found"]
        + [f"{name}: {curve.expected[at]:,.1f}" for name, (curve, _) in _both(kang).items()]
        for at, time in enumerate(kang.times)
    ]
    chart.hover(kang.times, texts)
    return chart


def _kang_residuals(kang: KangComparison) -> Chart:
    boxes = [curve.box for curve, _ in _both(kang).values()]
    finding = (
        f"The median residual is {number(kang.kang.box.median)} for Kang's curve and "
        f"{number(kang.goel_okumoto.box.median)} for Goel–Okumoto's."
    )
    if test := kang.paired_test:
        finding += f" Paired test of their sizes: t = {test.t:.2f}, {p_value(test.p_value)}."
    reach = [each for box in boxes for each in (box.low_whisker, box.high_whisker, *box.outliers)]
    x = value_axis("Expected less found, in defects", reach)
    chart = Chart("Residuals of the two curves", finding, x, Scale("Box plots", 2, 0))
    chart.line([0, 0], [0, 2], "muted", shape="dotted")
    texts = []
    for row, (name, (curve, tone)) in enumerate(_both(kang).items()):
        box, middle, top, bottom = curve.box, row + 0.55, row + 0.35, row + 0.75
        low, high = box.lower_quartile, box.upper_quartile
        chart.write(x.low, row + 0.25, name, "ink")
        chart.band([low, high], [top, top], [bottom, bottom], tone)
        chart.line([low, high, high, low, low], [top, top, bottom, bottom, top], tone)
        chart.line([box.median] * 2, [top, bottom], tone)
        chart.line([box.low_whisker, low], [middle] * 2, tone)
        chart.line([high, box.high_whisker], [middle] * 2, tone)
        chart.dots(box.outliers, [middle] * len(box.outliers), tone)
        quartiles = f"quartiles: {number(low)} and {number(high)}"
        texts.append([name, f"median: {number(box.median)}", quartiles])
    chart.hover_rows(texts)
    return chart
