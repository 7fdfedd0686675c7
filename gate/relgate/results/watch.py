"""How a release is doing after it shipped, or a team without releases in its last days."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Literal

import numpy as np

from relgate.caveat import Caveat
from relgate.errors import explained
from relgate.forecast.counts import CountDistribution
from relgate.forecast.unusual import source_of_excess
from relgate.forecast.usual import NOTABLE, rising_usual
from relgate.history.build import Evidence
from relgate.history.history import History
from relgate.history.loading import Context
from relgate.policy.listing import ListedDefect, listed_defect
from relgate.releases.record import FIRST_DAYS, ReleaseRecord, Shipment
from relgate.results.forecast import Figure
from relgate.settings.rules import Rule, Scope
from relgate.settings.settings import Settings
from relgate.watching.choice import (
    NOTHING_SHIPPED,
    read_for_watching,
    release_to_watch,
    young_releases,
)
from relgate.watching.outlook import Outlook, ShippedRelease, since_shipping
from relgate.watching.surge import WEEK, LastDays, Lately
from relgate.wording import counted, number, percent
from relgate_connectors.immutable import immutable
from relgate_connectors.records import Defect, DefectSet, Release
from relgate_connectors.vocabulary import Vocabulary

WatchStatus = Literal["alert", "cannot-tell", "on-track"]
WORST_FIRST: tuple[WatchStatus, ...] = ("alert", "cannot-tell", "on-track")
_EXIT_CODES: dict[WatchStatus, int] = {"on-track": 0, "alert": 1, "cannot-tell": 3}
_MOST_POINTS = 28
_DAYS_DRAWN = 56
_ABOUT_COUNTS = ("source", "old-file", "as-of-in-future", "looks-like-defect", "vague-release")
_A_SHEET = "A sheet of counts has no releases or dated defects. Give a tracker or an export."


@immutable
class Band:
    days: Sequence[float]
    low: Sequence[float]
    middle: Sequence[float]
    high: Sequence[float]


@immutable
class ReleaseChart:
    """Each course sums the defects day by day, from the ship day."""

    course: Sequence[int]
    earlier: Sequence[tuple[str, Sequence[int]]]
    expected: Band | None  # on its eve


@immutable
class DaysChart:
    first_day: datetime.date
    daily: Sequence[int]
    weekly: Sequence[int]  # in the seven days up to each
    weekly_limit: float


@dataclass(frozen=True, kw_only=True)
class Watch:
    """One release's first days. Without releases, the last 1, 3 or 7 days."""

    status: WatchStatus
    summary: str
    release: str | None = None
    since: datetime.date | None = None  # its ship day, or the first day of a surge
    day: int | None = None  # the first is 1
    days: float | None = None  # for which the limit holds
    scope: Scope = field(default_factory=Scope)  # of the rule that fares worst
    came: int | None = None  # in those days
    expected: float | None = None  # by now
    forecast: Figure | None = None  # for all those days, on its ship day
    projected: float | None = None  # for all those days, now
    limit: float | None = None
    chance: float | None = None  # of staying within it
    severe: tuple[ListedDefect, ...] = ()  # among those that came, the worst first
    cause: str | None = None  # the component or label behind an alert
    doubts: tuple[str, ...] = ()  # why it can't tell
    chart: ReleaseChart | DaysChart | None = field(
        default=None, repr=False, compare=False, metadata={"json": False}
    )

    @property
    def is_broken(self) -> bool:
        return self.came is not None and self.limit is not None and self.came > self.limit

    def exit_code(self, settings: Settings) -> int:
        is_unsure = self.status == "cannot-tell"
        excused = settings.report_only or (settings.allow_inconclusive and is_unsure)
        return 0 if excused else _EXIT_CODES[self.status]


def chosen_watch(evidence: Evidence, name: str | None, charts: bool) -> tuple[Watch, History]:
    """Of the release that is named or shipped last, with the history of the day that is judged."""
    settings = evidence.settings
    if not isinstance(evidence.source, DefectSet):
        return _cannot_tell(_A_SHEET), evidence.history(evidence.target())
    release = None if settings.is_continuous else release_to_watch(evidence, name)
    if isinstance(release, Release):
        shipped = since_shipping(evidence, release, settings.as_of)
        return _of_release(shipped, settings, charts), shipped.now
    history = evidence.history(evidence.chooser.whole(settings.as_of))
    if release is None:
        return _of_last_days(Lately(evidence, history), settings, charts), history
    return _cannot_tell(release, name), history


def young_watches(
    settings: Settings, context: Context, checked: Evidence | None = None, charts: bool = False
) -> tuple[Watch, ...]:
    """Beside a check, whose verdict must not depend on them: an error is one that can't tell."""
    try:
        read = cache(lambda: read_for_watching(settings, context, checked))
        if settings.is_continuous or not isinstance((checked or read()).source, DefectSet):
            return (chosen_watch(read(), None, charts)[0],)
        # The check knows best which product is meant, and that the tag being built is not out.
        product = (checked.target() if checked else read().chooser.whole(settings.as_of)).product
        if not product.shipped:
            return (_cannot_tell(NOTHING_SHIPPED),)
        young = young_releases(checked or read(), product)
        shipped = (since_shipping(read(), each, settings.as_of) for each in young)
        watches = [_of_release(each, read().settings, charts) for each in shipped]
    except Exception as error:
        return (_cannot_tell(f"The watch failed: {explained(error)}"),)
    return tuple(sorted(watches, key=lambda it: WORST_FIRST.index(it.status)))


def watch_warnings(watch: Watch, history: History, settings: Settings) -> list[Caveat]:
    """Those of a check that bear on a count of new defects."""
    bearing = (it for it in history.warnings if it.code in _ABOUT_COUNTS)
    others = (it for it in bearing if it.message not in watch.doubts)
    return [*others, *rising_usual(history, settings)]


def _cannot_tell(why: str, release: str | None = None) -> Watch:
    summary = "Nothing could be judged."
    return Watch(status="cannot-tell", summary=summary, release=release, doubts=(why,))


def _of_release(shipped: ShippedRelease, settings: Settings, charts: bool) -> Watch:
    outlooks = sorted(
        shipped.outlooks(), key=lambda it: (not it.alerts, not it.is_broken, bool(it.rule.scope))
    )
    it = outlooks[0]
    doubts = () if it.alerts else tuple(shipped.doubts(outlooks))
    whole, by_now = it.expected(it.days), it.expected(min(it.age, it.days)) if it.age else None
    coming = it.coming(it.days_left) if it.days_left and not doubts else None
    came = it.release.defects_after(it.days)
    watch = Watch(
        status=_status(it.alerts, doubts),
        summary="",
        release=shipped.release.name,
        since=shipped.release.day,
        day=math.ceil(it.age),
        days=it.days,
        scope=it.rule.scope,
        came=it.came,
        expected=by_now.estimate if by_now else None,
        forecast=_figure(whole, settings) if whole else None,
        projected=it.came + coming.estimate if coming else None,
        limit=None if math.isnan(it.rule.threshold) else it.rule.threshold,
        chance=None if doubts else it.chance,
        severe=_severe(came, shipped.now, settings),
        cause=_cause(came, it.record, by_now.estimate if by_now else 0) if it.alerts else None,
        doubts=tuple(each.message for each in doubts),
        chart=_release_chart(it, settings) if charts and it.age else None,
    )
    return replace(watch, summary=_about_a_release(watch, it))


def _of_last_days(lately: Lately, settings: Settings, charts: bool) -> Watch:
    found = sorted(lately.by_rule(), key=lambda it: (it.began is None, bool(it.rule.scope)))
    alerts = bool(found) and found[0].began is not None
    doubts = () if alerts else tuple(lately.doubts(found))
    if not found:
        return _cannot_tell(doubts[0].message)
    it, window = found[0], found[0].window
    when = f"the {window.days} days to {window.last_day}" if window.days > 1 else None
    summary = (
        f"{_defects(window.came, it.rule)} {f'in {when}' if when else f'on {window.last_day}'}, "
        f"where about {number(round(window.usual))} {_is(window.usual)} usual. "
        f"The limit is {number(window.limit)}."
    )
    began = datetime.date.fromordinal(it.began) if it.began else None
    day = math.ceil(it.record.now) - it.began if it.began else None
    came = replace(it.record.this, day=it.began or window.start).defects_after()
    if began and when:
        summary += f" The surge began on {began}, and has brought {len(came):,} so far."
    return Watch(
        status=_status(alerts, doubts),
        summary=summary,
        since=began,
        day=day,
        days=window.days,
        scope=it.rule.scope,
        came=window.came,
        expected=window.usual,
        limit=window.limit,
        severe=_severe(came, lately.history, settings),
        cause=_cause(came, it.record, window.daily * day) if day else None,
        doubts=tuple(each.message for each in doubts),
        chart=_days_chart(it) if charts else None,
    )


def _status(alerts: bool, doubts: Sequence[Caveat]) -> WatchStatus:
    return "alert" if alerts else "cannot-tell" if doubts else "on-track"


def _figure(count: CountDistribution, settings: Settings) -> Figure:
    return Figure(count.estimate, count.quantile(settings.confidence or 0.9))


def _severe(came: Sequence[Defect], now: History, settings: Settings) -> tuple[ListedDefect, ...]:
    """Each with its status on the day that is judged."""
    vocabulary = Vocabulary(settings.tracker)
    is_severe, rank = cache(vocabulary.is_severe_defect), cache(vocabulary.severity_rank)
    closed = {each.defect.key for each in now.whole.defects if each.state != "open"}
    severe = (each for each in came if is_severe(each.severities))
    return tuple(
        replace(listed_defect(it), status=(it.closed and it.status) or "Closed")
        if it.key in closed
        else listed_defect(it)
        for it in sorted(severe, key=lambda it: (rank(it.severity), it.key in closed))
    )


def _cause(came: Sequence[Defect], record: ReleaseRecord, expected: float) -> str | None:
    """Each component's usual share is that of the project's defects before these."""
    own = {each.key for each in came}
    before = [it for it in record.project_defects if it.key not in own]
    is_excess = len(came) >= NOTABLE * (expected + 1)
    return source_of_excess(came, before, expected) if is_excess else None


def _defects(count: int, rule: Rule) -> str:
    return counted(count, "defect") + (f" ({rule.scope})" if rule.scope else "")


def _is(count: float, tense: tuple[str, str] = ("is", "are")) -> str:
    return tense[round(count) != 1]


def _about_a_release(watch: Watch, it: Outlook) -> str:
    if not it.age:
        return f"It shipped on {watch.since}."
    came, days = _defects(it.came, it.rule), number(it.days)
    said = f"Day {watch.day} of {days}: {came} so far"
    if not it.days_left:
        said = f"Its first {days} days are over: {came} came"
    if (expected := watch.expected) is not None:
        said += f", where about {number(round(expected))} {_is(expected, ('was', 'were'))} expected"
    if watch.limit is None:
        return f"{said}."
    limit = number(watch.limit)
    if it.is_broken:
        end = (
            ""
            if watch.projected is None
            else f", and it will probably end near {number(watch.projected)}"
        )
        return f"{said}. Its limit of {limit} is broken{end}."
    if watch.projected is None or watch.chance is None:
        return f"{said}. Its limit was {limit}."
    return (
        f"{said}. It will probably end near {number(watch.projected)}; its limit was {limit}. "
        f"The chance of staying within it is {percent(watch.chance)}."
    )


def _release_chart(it: Outlook, settings: Settings) -> ReleaseChart:
    def course(release: Shipment) -> list[int]:
        last = math.ceil(min(it.days, it.record.now - release.day))
        return [release.after(day) for day in range(last + 1)]

    days = np.linspace(0, it.days, min(math.ceil(it.days), _MOST_POINTS) + 1).tolist()
    counts, confidence = list(filter(None, map(it.expected, days[1:]))), settings.confidence or 0.9
    levels = sorted((1 - confidence, 0.5, confidence))
    lines = ([0, *(each.quantile(level) for each in counts)] for level in levels)
    on_eve = it.eve.history.record
    usual = {each.name for each in on_eve.comparable(it.days)} if on_eve else set()
    earlier = on_eve.within(settings.scope, it.rule.scope).earlier if on_eve else ()
    return ReleaseChart(
        course(it.release),
        [(each.name, course(each)) for each in earlier if each.name in usual],
        Band(days, *lines) if counts else None,
    )


def _days_chart(it: LastDays) -> DaysChart:
    end = math.ceil(it.record.now)
    first = min(end - _DAYS_DRAWN, (it.began or end) - FIRST_DAYS)
    before = it.record.project.searchsorted(np.arange(first + 1 - WEEK, end + 1))
    return DaysChart(
        datetime.date.fromordinal(first),
        np.diff(before)[WEEK - 1 :].tolist(),
        (before[WEEK:] - before[:-WEEK]).tolist(),
        replace(it.window, days=WEEK).limit,
    )
