"""A demonstration test: Musa's chart, and the testing that the proof still takes."""

from relgate.outputs.report.axes import value_axis
from relgate.outputs.report.blocks import Block
from relgate.outputs.report.chart import Chart
from relgate.outputs.tables.table import Table
from relgate.planning.answers import Demonstration
from relgate.results.result import Judged
from relgate.wording import counted, number, rounded_up


def demonstration_blocks(result: Judged) -> list[Block]:
    tests, unit = result.plan.demonstrations, result.data.time_unit
    rows = [
        [test.title, *(number(rounded_up(each.test_time)) for each in test.further)]
        for test in tests
    ]
    columns = ["Rule", "With no further failure", "With one", "With two"]
    further = Table(f"Further {unit}s that the proof takes", columns, rows)
    return [*(demonstration_chart(result, test) for test in tests), further] if tests else []


def demonstration_chart(result: Judged, test: Demonstration) -> Chart:
    now, (per_failure, margin) = test.test_time / test.mtbf, test.lines
    y = value_axis("Failures", [1.2 * test.failures, test.failures + 2, 5], whole=True)
    x = value_axis(
        "Test time, in multiples of the required MTBF", [1.1 * now, margin + per_failure * y.high]
    )
    tested = counted(test.test_time, result.data.time_unit)
    chart = Chart(
        "Demonstration chart" + f": {test.title}" * (len(result.plan.demonstrations) > 1),
        f"With {counted(test.failures, 'failure')} in {tested}, the test stands in the "
        f"“{test.region}” region of Musa's chart. Its “accept” only rules out half the required "
        "MTBF, so the verdict rests on the confidence limit instead.",
        x,
        y,
        wide=True,
        height=280,
    )
    accept = [margin, margin + per_failure * y.high, x.high]
    chart.band(accept, [0, 0, 0], [0, y.high, y.high], "pass", "Accept")
    chart.line(accept[:2], [0, y.high], "pass", shape="thin")
    reject, first = [0, per_failure * y.high - margin], margin / per_failure
    chart.band(reject, [first, y.high], [y.high, y.high], "blocked", "Reject")
    chart.line(reject, [first, y.high], "blocked", shape="thin")
    times, counts = zip((0.0, 0.0), *test.path, (now, float(test.failures)), strict=True)
    chart.steps(times, counts, "blue", "This test")
    chart.dots(times[1:], counts[1:], "blue")
    pairs = zip(times[1:], counts[1:], strict=True)
    chart.hover(times[1:], [[f"After {at:.3g} MTBFs", counted(n, "failure")] for at, n in pairs])
    return chart
