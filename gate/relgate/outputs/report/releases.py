"""This release beside the earlier ones, and the scorecard of each."""

from collections.abc import Sequence

from relgate.outputs import facts
from relgate.outputs.report.axes import span_axis, value_axis
from relgate.outputs.report.blocks import Missing
from relgate.outputs.report.chart import Chart
from relgate.outputs.report.track_record import bound_text, held_cell
from relgate.outputs.tables.table import NOTHING, Cell, Table
from relgate.results.past import DAYS_DRAWN, EarlierRelease, Past
from relgate.results.result import Judged
from relgate.wording import counted, number, percent

_MOST_DRAWN = 8
_MOST_ROWS = 24
_HOVER_DAYS = 7
_NONE_YET = "No earlier release has shipped."


def releases_chart(result: Judged, past: Past) -> Chart | Missing:
    title = "This release beside the earlier ones"
    if past.is_calendar:
        title = "The last weeks beside the earlier periods"
    drawn = [each for each in past.releases if each.is_usual] or past.releases[-_MOST_DRAWN:]
    if not drawn:
        return Missing(title, _NONE_YET)
    today, found = len(past.course) - 1 - DAYS_DRAWN, past.course[-1]
    soon = result.forecast.soon if result.forecast else None
    # A forecast that ends far beyond the other releases' lines would leave them unreadable.
    is_drawn = soon and today < DAYS_DRAWN and today + past.horizon_days <= 2 * DAYS_DRAWN
    end = today + past.horizon_days if is_drawn else today
    top = found + soon.most if soon and is_drawn else found
    whose = "The whole project's defects" if past.is_stream else "Each release's defects"
    finding = (
        f"{whose}, summed from {DAYS_DRAWN} days before it shipped. This one had "
        f"{past.before:,} in the last four weeks before ship day."
    ) + ("" if past.shipped else " It is drawn as if it shipped today.")
    zero, mark = "ship day", "Shipped" if past.shipped else "Ships"
    if past.is_calendar:
        finding = f"{whose}, summed from {DAYS_DRAWN} days before each period began."
        zero, mark = "the period's start", "Today"
    chart = Chart(
        title,
        finding,
        span_axis(f"Days from {zero}", -DAYS_DRAWN, max(DAYS_DRAWN, end), whole=True),
        value_axis("Defects, cumulative", [top, *(each.course[-1] for each in drawn)], whole=True),
        wide=True,
        height=290,
    )
    for each in drawn:
        name = counted(len(drawn), f"earlier {past.noun}") if each is drawn[0] else ""
        chart.line(_days(each.course), each.course, "muted", name, "thin")
    chart.line(_days(past.course), past.course, "blue", f"This {past.noun}")
    if soon and is_drawn and soon.estimate is not None:
        ends = [today, end]
        chart.line(ends, [found, found + soon.estimate], "blue", "Forecast", "dashed")
        if soon.bound is not None:
            chart.band(
                ends, [found, found + soon.estimate], [found, top], "blue", "Up to its bound"
            )
    chart.uprights([(0, mark, "muted")])
    days = range(-DAYS_DRAWN + _HOVER_DAYS, DAYS_DRAWN + 1, _HOVER_DAYS)
    chart.hover(days, [_on_day(day, past, drawn) for day in days])
    return chart


def _days(course: Sequence[int]) -> range:
    return range(-DAYS_DRAWN, len(course) - DAYS_DRAWN)


def _on_day(day: int, past: Past, drawn: Sequence[EarlierRelease]) -> list[str]:
    courses = [
        (f"This {past.noun}", past.course),
        *((it.name, it.course) for it in reversed(drawn)),
    ]
    at = day + DAYS_DRAWN
    counts = (f"{facts.clipped(name, 30)}: {it[at]:,}" for name, it in courses if at < len(it))
    return [f"Day {day:+}".replace("-", "−") if day or past.is_calendar else "Ship day", *counts]


def scorecard(past: Past) -> Table | Missing:
    title, cards = "Scorecard", past.scorecard
    if not cards:
        return Missing(title, _NONE_YET)
    finding = (
        f"“Came” is the number of defects in the first {past.horizon}, beside the forecast of the "
        f"day before. {held_line(past)}"
    )
    if not past.is_stream:
        finding += (
            " “Caught” is the share of a release's defects that were found before it shipped. It "
            "falls as more escapes are reported, so a young release looks better than it will."
        )
    if len(cards) > _MOST_ROWS:
        finding += f" The table has the latest {_MOST_ROWS}."
    rows = [_outcome(each, past) for each in reversed(cards[-_MOST_ROWS:])]
    cells = [list(row.values()) for row in rows]
    return Table(
        title,
        list(rows[0]),
        cells,
        finding,
        words=(0,) if past.is_calendar else (0, 1),
        scrolls=True,
    )


def held_line(past: Past) -> str:
    checked = [each.held for each in past.releases if each.held is not None]
    releases = counted(len(checked), f"earlier {past.noun}")
    return f"The bound held for {sum(checked)} of {releases}." if checked else ""


def _outcome(release: EarlierRelease, past: Past) -> dict[str, Cell | str]:
    name = facts.clipped(release.name, 40)
    row: dict[str, Cell | str] = (
        {"Period": name} if past.is_calendar else {"Release": name, "Shipped": str(release.date)}
    )
    if release.caught is not None:
        row |= {"Found before": f"{release.caught:,}", "Escaped": f"{release.escaped:,}"}
    row["Severe"] = f"{release.severe:,}"
    if release.caught is not None:
        share = release.share_caught
        row["Caught"] = NOTHING if share is None else percent(share)
    forecast = release.forecast
    figures = (forecast.estimate, forecast.bound) if forecast else (None, None)
    for column, figure in zip(("Forecast", "At most"), figures, strict=True):
        row[column] = NOTHING if figure is None else bound_text(figure)
    row["Came"] = "too early to tell" if release.new is None else number(release.new)
    row["Bound"] = NOTHING if release.held is None else held_cell(release.held)
    return row
