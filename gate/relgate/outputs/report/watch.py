"""The watch in a report: its first screen, its chart and the severe defects."""

from collections.abc import Sequence
from datetime import timedelta

from relgate.outputs import facts
from relgate.outputs import watch_words as words
from relgate.outputs.report.axes import date_axis, span_axis, value_axis
from relgate.outputs.report.blocks import Block, Chapter, Facts, Opener, Tile
from relgate.outputs.report.chart import Chart
from relgate.outputs.rule_rows import web_link
from relgate.outputs.tables.table import Cell, Row, Table
from relgate.results.result import WatchResult
from relgate.results.watch import DaysChart, ReleaseChart, Watch
from relgate.wording import counted, number, percent

_MOST_LISTED = 100


def watch_opener(result: WatchResult) -> Opener:
    watch = result.watch
    return Opener(
        headline=words.LABELS[watch.status].capitalize(),
        summary=watch.summary,
        tiles=_tiles(watch),
        warnings=result.warnings,
        doubts=watch.doubts,
        doubts_title="Why it can't tell",
        steps=words.severe_lines(watch),
        steps_title="Severe defects among them",
        sign=words.SIGNS[watch.status],
        record=watch.cause or "",
    )


def _tiles(watch: Watch) -> list[Tile]:
    if watch.came is None or watch.days is None:
        return []
    days, of_a_release = counted(watch.days, "day"), watch.release is not None
    tiles = [
        Tile("Came", f"{watch.came:,}", f"since {watch.since}" if of_a_release else f"in {days}")
    ]
    if watch.expected is not None:
        about = f"≈ {number(round(watch.expected))}"
        tiles.append(
            Tile("Expected by now", about, "as forecast on its ship day")
            if of_a_release
            else Tile("Usual", about, f"in {days}")
        )
    if watch.projected is not None:
        tiles.append(Tile("Will end near", number(watch.projected), f"in its first {days}"))
    if watch.limit is not None:
        chance = f"chance it holds: {percent(watch.chance)}" if watch.chance else f"for {days}"
        tiles.append(Tile("Limit", number(watch.limit), "broken" if watch.is_broken else chance))
    return tiles


def watch_chapter(watches: Sequence[Watch], with_status: bool) -> list[Chapter]:
    """`with_status` is for a page whose first screen is the verdict on another release."""
    blocks: list[Block] = []
    for watch in watches:
        if with_status:
            lines = {"Status": words.status_line(watch), "Cause": watch.cause}
            blocks.append(Facts("The watch", {**lines, "Why": " ".join(watch.doubts)}))
        if isinstance(watch.chart, ReleaseChart):
            blocks.append(_release_chart(watch, watch.chart))
        elif watch.chart:
            blocks.append(_days_chart(watch, watch.chart))
        blocks += [_severe_table(watch)] if watch.severe else []
    title = "After shipping" if any(each.release for each in watches) else "The last days"
    return [Chapter("watch", title, blocks)] if blocks else []


def _release_chart(watch: Watch, drawn: ReleaseChart) -> Chart:
    assert watch.release
    assert watch.days
    band, name = drawn.expected, facts.clipped(watch.release, 40)
    courses = [(name, drawn.course), *reversed(drawn.earlier)]
    tops = [watch.limit, watch.projected, band and band.high[-1], *(it[-1] for _, it in courses)]
    chart = Chart(
        f"{name} against its forecast and the earlier releases",
        "Each line sums a release's defects from its ship day on. "
        f"{name} has had {counted(drawn.course[-1], 'defect')}.",
        span_axis("Days since shipping", 0, watch.days, whole=True),
        value_axis("Defects, cumulative", (1.08 * it for it in tops if it), whole=True),
        wide=True,
        height=290,
    )
    if band:
        chart.band(band.days, band.low, band.high, "blue", "Range forecast on its ship day")
    for place, (_, course) in enumerate(drawn.earlier):
        legend = "" if place else counted(len(drawn.earlier), "earlier release")
        chart.line(range(len(course)), course, "muted", legend, "thin")
    today = len(drawn.course) - 1
    chart.line(range(today + 1), drawn.course, "orange", name)
    if watch.projected is not None:
        ends = [drawn.course[-1], watch.projected]
        chart.line([today, watch.days], ends, "orange", "Where it is heading", "dashed")
    if watch.limit is not None:
        chart.level(watch.limit, f"Limit {number(watch.limit)}", "ink")
    days = range(1, int(watch.days) + 1)
    chart.hover(days, [_on_day(day, courses) for day in days])
    return chart


def _on_day(day: int, courses: Sequence[tuple[str, Sequence[int]]]) -> list[str]:
    counts = (f"{facts.clipped(name, 30)}: {it[day]:,}" for name, it in courses if day < len(it))
    return [f"Day {day}", *counts]


def _days_chart(watch: Watch, drawn: DaysChart) -> Chart:
    count = len(drawn.daily)
    chart = Chart(
        "New defects, day by day",
        f"The last seven days had {counted(drawn.weekly[-1], 'defect')}, against a limit of "
        f"{number(drawn.weekly_limit)} for a week.",
        date_axis(drawn.first_day, count),
        value_axis("Defects", [1.08 * drawn.weekly_limit, *drawn.weekly], whole=True),
        wide=True,
        height=290,
    )
    middles = [place + 0.5 for place in range(count)]
    chart.bars(range(count + 1), drawn.daily, "blue", "On the day")
    chart.line(middles, drawn.weekly, "orange", "In the seven days up to it")
    chart.level(drawn.weekly_limit, f"Limit for a week {number(drawn.weekly_limit)}", "ink")
    if watch.since:
        chart.uprights([((watch.since - drawn.first_day).days, "Surge began", "blocked")])
    texts = [
        [str(drawn.first_day + timedelta(place)), f"That day: {daily:,}", f"Seven days: {weekly:,}"]
        for place, (daily, weekly) in enumerate(zip(drawn.daily, drawn.weekly, strict=True))
    ]
    chart.hover(middles, texts)
    return chart


def _severe_table(watch: Watch) -> Table:
    rows: list[Row] = [
        [
            Cell(facts.clipped(it.key, 40), web_link(it.url or "")),
            *(text or "" for text in (it.severity, it.title, it.status, it.assignee)),
        ]
        for it in watch.severe[:_MOST_LISTED]
    ]
    finding = f"{counted(len(watch.severe), 'defect')}, the most severe first."
    if len(watch.severe) > len(rows):
        finding += f" These are the first {len(rows)}; the JSON result lists them all."
    columns = ["Key", "Severity", "Title", "Status", "Owner"]
    return Table("Severe defects that came", columns, rows, finding, range(5), scrolls=True)
