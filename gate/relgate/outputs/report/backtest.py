"""The page of a backtest: how forecasts made in the past turned out."""

import math
from collections.abc import Sequence
from dataclasses import replace

from relgate.backtesting.result import Accuracy, Backtest, Prediction, ShipDay, ShipDays
from relgate.outputs.facts import clipped
from relgate.outputs.report.axes import Scale, date_axis, share_axis, value_axis
from relgate.outputs.report.blocks import Block, Chapter, Facts, Missing, Opener, Page, Tile
from relgate.outputs.report.chart import Chart, Tone
from relgate.outputs.report.track_record import bound_text, held_cell
from relgate.outputs.tables.backtest import (
    BASELINE,
    comparison_table,
    held,
    lateness,
    release_table,
    when,
)
from relgate.outputs.tables.ship_days import limits_table, recommended_trial
from relgate.outputs.tables.table import NOTHING, Cell, Row, Table, decimals
from relgate.results.points import thinned
from relgate.wording import counted, number, percent

_MOST_ROWS = 200
_MOST_DOTS = 1000


def backtest_page(result: Backtest) -> Page:
    about = {"Method": result.method, "Prior": clipped(result.prior), "Rule": result.rule.text}
    days = result.ship_days
    if days and not result.releases:
        title = counted(len(days.releases), "ship day") + " replayed"
        about = {"Method": result.method, "Horizon": result.horizon}
        section = _ship_day_section(result, days)
        return Page("Backtest", title, about, [section], _ship_day_opener(result, days))
    sections = [
        *([_ship_day_section(result, days)] if days else []),
        Chapter("accuracy", "Accuracy", _accuracy(result)),
        Chapter("releases", "Releases", [_release_table(result), _skipped(result)]),
        Chapter("forecasts", "Forecasts", [_forecast_table(result)], "each one beside its truth"),
    ]
    title = counted(len(result.releases), "release") + " replayed"
    return Page("Backtest", title, about, sections, _opener(result))


def _opener(result: Backtest) -> Opener:
    gate, promised = result.gate, percent(result.confidence)
    passes = gate.first_pass
    return Opener(
        headline="How the forecasts turned out",
        summary=result.summary,
        record=" ".join(filter(None, (days.advice, days.whole)))
        if (days := result.ship_days)
        else "",
        tiles=[
            Tile("Bound held", _share(gate.later), f"on all later defects; {promised} promised"),
            Tile("Short-term bound held", _share(gate.horizon), f"on the next {result.horizon}"),
            Tile("Releases passed", f"{passes.passed:,} of {passes.releases:,}", result.rule.text),
            Tile("Passed too early", f"{passes.wrong:,}", "releases wrongly let through"),
            Tile("Usual wait", lateness(gate), "after the rule was in fact true"),
        ],
        warnings=result.warnings,
    )


def _accuracy(result: Backtest) -> list[Block]:
    title, remedy = "Calibration", "Give --save-calibration FILE to learn one from these releases."
    calibration: Block = Missing(title, remedy)
    if result.calibrated:
        before, after = result.calibrated.before, result.calibrated.after
        lines = {
            "Outcome": result.calibrated.text,
            "Bound held": f"{held(before)} before, {held(after)} after",
            "Score": f"{decimals(before.score, 3)} before, {decimals(after.score, 3)} after",
        }
        calibration = Facts(title, lines)
    return [_scatter(result), _quantile_chart(result), comparison_table(result), calibration]


def _later(result: Backtest, baseline: bool = False) -> list[Prediction]:
    cuts = (cut for release in result.releases for cut in release.cuts)
    return [made for cut in cuts if (made := (cut.lowest_aic if baseline else cut.gate).later)]


def _scatter(result: Backtest) -> Chart | Missing:
    title = "Each bound against what came"
    bounded = [each for each in _later(result) if math.isfinite(each.bound)]
    if not bounded:
        return Missing(title, "No forecast had a bound; give releases with more defects.")
    kept = (bounded[at] for at in thinned(len(bounded), _MOST_DOTS))
    shown = sorted(kept, key=lambda each: each.actual)
    decades = max(math.ceil(math.log10(max(max(p.bound, p.actual, 1) for p in shown))), 1)
    counts = [0, *(10**power for power in range(1, decades + 1))]
    marks = tuple((math.log1p(n), f"{n:,}" if n < 10**4 else f"{n:.0e}") for n in counts)
    top = marks[-1][0]
    chart = Chart(
        title,
        f"A bound held if it lies on or above the diagonal: {held(result.gate.later)}.",
        Scale("Defects that came later (log scale)", 0, top, marks),
        Scale(f"The {percent(result.confidence)} bound", 0, top, marks),
        height=280,
    )
    chart.line([0, top], [0, top], "muted", shape="dashed")
    kinds: dict[bool, tuple[Tone, str]] = {True: ("blue", "Held"), False: ("blocked", "Exceeded")}
    for covered, (tone, name) in kinds.items():
        some = [each for each in shown if each.covered == covered]
        chart.dots(
            [math.log1p(p.actual) for p in some], [math.log1p(p.bound) for p in some], tone, name
        )
    bounds: dict[int, list[float]] = {}
    for each in shown:
        bounds.setdefault(each.actual, []).append(each.bound)
    texts = [
        [f"{came:,} came", f"bounds: {number(min(given))} to {number(max(given))}"]
        for came, given in bounds.items()
    ]
    chart.hover([math.log1p(came) for came in bounds], texts)
    return chart


def _quantile_chart(result: Backtest) -> Chart | Missing:
    title, made = "Promised against delivered", _later(result)
    if not made:
        return Missing(title, "No forecast was made; give releases with more defects.")
    methods: dict[str, tuple[Sequence[Prediction], Tone]] = {
        "The gate": (made, "blue"),
        BASELINE: (_later(result, baseline=True), "orange"),
    }
    levels = list(made[0].quantiles)
    xs = [float(level) for level in levels]
    chart = Chart(
        title,
        "Below the diagonal a method is too hopeful, and above it too cautious.",
        share_axis("Quantile of the forecast"),
        share_axis("Truths at or below it"),
        height=280,
    )
    chart.line([0, 1], [0, 1], "muted", shape="dashed")
    texts = [[f"The {percent(x)} quantile"] for x in xs]
    for name, (some, tone) in methods.items():
        if some:
            shares = [sum(p.actual <= p.quantiles[at] for p in some) / len(some) for at in levels]
            chart.line(xs, shares, tone, name)
            chart.dots(xs, shares, tone)
            for lines, share in zip(texts, shares, strict=True):
                lines.append(f"{name}: {percent(share)}")
    chart.hover(xs, texts)
    return chart


def _release_table(result: Backtest) -> Table:
    worst_first = sorted(result.releases, key=lambda each: not (each.gate and each.gate.wrong))
    table = release_table(result, "When each release would have passed", worst_first[:_MOST_ROWS])
    order = f" Wrong passes come first.{_cut_short(len(worst_first))}"
    return replace(table, finding=table.finding + order)


def _forecast_table(result: Backtest) -> Table:
    rows: list[Row] = [
        [
            clipped(release.name, 80),
            when(cut, release),
            held_cell(made.covered),
            f"{cut.found:,}",
            bound_text(made.median),
            bound_text(made.bound),
            f"{made.actual:,}",
        ]
        for release in result.releases
        for cut in release.cuts
        if (made := cut.gate.later)
    ]
    columns = ["Release", "As of", "Bound", "Found by then", "Forecast", "At most", "Came"]
    finding = f"{counted(len(rows), 'forecast')} of all later defects.{_cut_short(len(rows))}"
    return Table("The gate's forecasts", columns, rows[:_MOST_ROWS], finding, words=range(3))


def _skipped(result: Backtest) -> Table:
    rows = [[each.name, each.reason] for each in result.skipped[:_MOST_ROWS]]
    finding = _cut_short(len(result.skipped))
    return Table("Not replayed", ["Release", "Why"], rows, finding, (0, 1))


def _cut_short(rows: int) -> str:
    return f" These are the first {_MOST_ROWS}; --json has them all." if rows > _MOST_ROWS else ""


def _share(accuracy: Accuracy) -> str:
    return NOTHING if accuracy.coverage is None else percent(accuracy.coverage)


def _ship_day_opener(result: Backtest, days: ShipDays) -> Opener:
    best, covered = recommended_trial(days), sum(each.new.covered for each in days.releases)
    bad = len(best.stopped) + len(best.missed)
    return Opener(
        headline=f"Use {best.limit}",
        summary=result.summary.removeprefix(f"Use {best.limit}. "),
        tiles=[
            Tile("Let through", f"{best.let_through:,} of {best.ordinary:,}", "ordinary releases"),
            Tile("Stopped", f"{len(best.stopped):,} of {bad:,}", "bad releases"),
            Tile(
                "Bound held",
                f"{covered:,} of {len(days.releases):,}",
                f"on the first {result.horizon}; {percent(result.confidence)} promised",
            ),
        ],
        warnings=result.warnings,
    )


def _ship_day_section(result: Backtest, days: ShipDays) -> Chapter:
    blocks: list[Block] = [
        limits_table(result, days),
        _ship_day_chart(result, days),
        _ship_day_table(days),
    ]
    return Chapter("ship-days", "Ship days", blocks)


def _ship_day_chart(result: Backtest, days: ShipDays) -> Chart:
    releases = sorted(days.releases, key=lambda each: each.date)
    first = releases[0].date
    xs = [(each.date - first).days for each in releases]
    bounds = [each.new.bound for each in releases]
    chart = Chart(
        "Each release's forecast against what came",
        f"The defects of each release's first {result.horizon}, and the forecast of the day "
        "before it shipped.",
        date_axis(first, max(xs[-1], 1)),
        value_axis("Defects", [*bounds, *(each.new.actual for each in releases)], whole=True),
        wide=True,
    )
    for x, each in zip(xs, releases, strict=True):
        name = f"Up to the {percent(result.confidence)} bound" if each is releases[0] else ""
        chart.line([x, x], [0, each.new.bound], "muted", name, "thin")
    kinds: dict[bool, tuple[Tone, str]] = {
        True: ("blue", "Came"),
        False: ("blocked", "Came, over it"),
    }
    for covered, (tone, name) in kinds.items():
        some = [at for at, each in enumerate(releases) if each.new.covered == covered]
        chart.dots([xs[at] for at in some], [releases[at].new.actual for at in some], tone, name)
    texts = [
        [
            clipped(each.name, 40),
            f"at most {bound_text(each.new.bound)}",
            f"{each.new.actual:,} came",
        ]
        for each in releases
    ]
    chart.hover(xs, texts)
    return chart


def _ship_day_table(days: ShipDays) -> Table:
    place = days.limits.index(recommended_trial(days))
    rows = [
        _ship_day_row(each, each.passed[place]) for each in reversed(days.releases[-_MOST_ROWS:])
    ]
    finding = f"{counted(len(days.releases), 'release')}, the newest first."
    if len(days.releases) > _MOST_ROWS:
        finding += f" These are the last {_MOST_ROWS}; --json has them all."
    gate = f"Gate at {days.recommended}"
    columns = (
        "Release",
        "Shipped",
        "It was",
        gate,
        "Bound",
        "Usual",
        "Forecast",
        "At most",
        "Came",
    )
    return Table(
        "Each release, the day before it shipped", columns, rows, finding, range(5), scrolls=True
    )


def _ship_day_row(release: ShipDay, passed: bool) -> Row:
    is_right = passed != release.bad
    return [
        clipped(release.name, 80),
        str(release.date),
        "bad" if release.bad else "ordinary",
        Cell("let through" if passed else "stopped", sign=None if is_right else "waived"),
        held_cell(release.new.covered),
        f"{release.usual:g}",
        bound_text(release.new.median),
        bound_text(release.new.bound),
        f"{release.new.actual:,}",
    ]
