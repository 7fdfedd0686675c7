"""What the gate said of this release before, and how that turned out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import field
from datetime import date
from itertools import groupby

from relgate.backtesting.retrospect import EarlierForecast
from relgate.outputs.report.axes import date_axis, moment_text, value_axis
from relgate.outputs.report.blocks import Missing
from relgate.outputs.report.chart import Chart, Tone, mark_the_limit
from relgate.outputs.tables.table import Cell, Row, Sign, Table
from relgate.outputs.verdict_words import SIGNS, label_of, verdict_sign
from relgate.results.charts import charted_rule
from relgate.results.forecast import Figure
from relgate.results.points import thinned
from relgate.results.result import Judged, Result
from relgate.settings.rule_kinds import RESIDUAL
from relgate.wording import counted, number
from relgate_connectors.immutable import immutable

_TONES: dict[str, Tone] = {
    "pass": "pass",
    "blocked": "blocked",
    "inconclusive": "orange",
    "waived": "orange",
}
_MOST_SIGNS = 24
_MOST_REPLACED = 50
_UNKNOWN = Figure(None, None)


@immutable
class PastVerdict:
    """An earlier run of the gate."""

    day: date
    sign: Sign
    residual: Figure  # the faults left
    rules: Mapping[str, Figure] = field(default_factory=dict)  # by their titles
    replaced: Sequence[Row] = ()  # that day's earlier checks: when, the verdict, and why


def verdict_chart(result: Result, past: Sequence[PastVerdict]) -> Chart | Missing:
    title, runs = "The verdict, day by day", _runs(result, past)
    if len(runs) < 2:
        return Missing(title, "Run the gate on two days or more with the same --history.")
    latest = list(next(groupby(reversed(runs), key=lambda run: run.sign))[1])
    finding = (
        f"{counted(len(runs), 'day')} judged. The verdict has been “{label_of(latest[0].sign)}” "
        f"since {latest[-1].day}."
    )
    runs = [runs[at] for at in thinned(len(runs))]
    xs = [(run.day - runs[0].day).days for run in runs]
    rule = None if result.leads_with_total else charted_rule(result.rules) or result.rules[0]
    name = rule.title if rule else RESIDUAL.title
    figures = [run.rules.get(name, _UNKNOWN) if rule else run.residual for run in runs]
    estimates = [math.nan if each.estimate is None else each.estimate for each in figures]
    bounds = [math.nan if each.bound is None else each.bound for each in figures]
    kind = rule.kind if rule else RESIDUAL
    limits = [r.threshold for r in result.rules if r.kind is kind and not r.scope]
    y = value_axis(name, [1.2 * each for each in (*estimates, *bounds, *limits)], not kind.is_floor)
    chart = Chart(title, finding, date_axis(runs[0].day, xs[-1]), y, wide=True)
    chart.line(xs, estimates, "blue", "Estimate")
    chart.line(xs, bounds, "blue", "Bound", "dashed")
    if not (rule and rule.scope):
        mark_the_limit(chart, result, kind)
    for at in thinned(len(runs), _MOST_SIGNS):
        sign = runs[at].sign
        chart.write(xs[at], 0.93 * y.high, SIGNS[sign], _TONES[sign], centred=True)
    chart.hover(xs, [_run_text(run, name, it) for run, it in zip(runs, figures, strict=True)])
    return chart


def replaced_table(past: Sequence[PastVerdict]) -> Table:
    rows = [[str(run.day), *row] for run in past for row in run.replaced][::-1][:_MOST_REPLACED]
    finding = "A later check of the same day came out differently. The newest come first."
    columns = ["Day", "Checked at", "Verdict", "Why"]
    return Table("Verdicts that were replaced", columns, rows, finding, range(4), scrolls=True)


def _runs(result: Result, past: Sequence[PastVerdict]) -> list[PastVerdict]:
    """One for each day, ending with this run."""
    by_day = {run.day: run for run in past}
    if today := result.day:
        left = result.forecast.residual if result.forecast else _UNKNOWN
        rules = {rule.title: Figure(rule.estimate, rule.bound) for rule in result.rules}
        by_day = {day: run for day, run in by_day.items() if day < today}
        by_day[today] = PastVerdict(today, verdict_sign(result), left, rules)
    return [by_day[day] for day in sorted(by_day)]


def _run_text(run: PastVerdict, name: str, figure: Figure) -> list[str]:
    figures = {name[0].lower() + name[1:]: figure.estimate, "bound": figure.bound}
    known = (f"{name}: {number(value)}" for name, value in figures.items() if value is not None)
    return [f"{run.day}: {label_of(run.sign)}", *known]


def earlier_forecasts_table(result: Judged, earlier: Sequence[EarlierForecast]) -> Table | Missing:
    title, clock = "How earlier forecasts turned out", result.observed.clock
    if not earlier:
        return Missing(title, "The history is still too short to check a forecast against.")
    rows: list[Row] = [
        [
            moment_text(clock, each.calendar_time),
            held_cell(each.held),
            f"{each.found:,}",
            counted(each.span, clock.unit),
            bound_text(each.median),
            bound_text(each.bound),
            f"{each.actual:,}",
        ]
        for each in earlier
    ]
    held = sum(each.held for each in earlier)
    finding = (
        "The forecast, made again from the data up to earlier moments. "
        f"Its 90% bound held {held} of {counted(len(earlier), 'time')}."
    )
    columns = ["As of", "Bound", "Found by then", "Looking ahead", "Forecast", "At most", "Came"]
    return Table(title, columns, rows, finding, words=(0, 1))


def held_cell(held: bool) -> Cell:
    return Cell("Held", sign="pass") if held else Cell("Exceeded", sign="blocked")


def bound_text(count: float) -> str:
    return number(count) if math.isfinite(count) else "no limit"
