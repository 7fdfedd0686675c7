"""A target as the site shows it: its status at the moment of building, and its card."""

from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime, time, timedelta

from relgate.automation.nightly.alerts import StoredWatch
from relgate.automation.nightly.history import StoredDay, StoredRule, TargetState
from relgate.outputs import watch_words
from relgate.outputs.tables.table import NOTHING
from relgate.policy.verdict import worst_first
from relgate.wording import counted, number, percent, with_noun
from relgate_connectors.immutable import immutable

DAYS_SHOWN = 30
_HEIGHT, _LOWEST, _PITCH = 24, 2, 5
_COMPARED_WITH = timedelta(days=7)


@immutable
class TargetStatus:
    folder: str
    state: TargetState
    days: Sequence[StoredDay]
    now: datetime
    stale_after: timedelta

    @property
    def stale_at(self) -> datetime:
        """An old snapshot that is checked every night is still old."""
        latest = self.state.latest
        return (latest.pulled_at or latest.checked_at) + self.stale_after

    @property
    def data_time(self) -> datetime | None:
        """Of the last verdict's data: the pull, or else the start of the last day judged."""
        last = self.state.last_verdict
        if last is None or not last.dated:
            return None
        return last.pulled_at or datetime.combine(last.day, time(), UTC)

    @property
    def age_days(self) -> int | None:
        return None if self.data_time is None else max((self.now - self.data_time).days, 0)

    @property
    def old_at(self) -> datetime | None:
        """A file can be checked tonight, and still end long ago. Its last day counts in full."""
        return self.data_time and self.data_time + timedelta(days=1) + self.stale_after

    @property
    def is_error(self) -> bool:
        return self.state.latest.verdict == "error"

    @property
    def is_stale(self) -> bool:
        return not self.is_error and self.now > self.stale_at

    @property
    def has_verdict(self) -> bool:
        return not (self.is_error or self.is_stale)

    @property
    def has_old_data(self) -> bool:
        return self.has_verdict and self.old_at is not None and self.now > self.old_at

    @property
    def label(self) -> str:
        if self.is_stale:
            return "stale"
        return self.label_when_old if self.has_old_data else self.state.latest.label

    @property
    def label_when_old(self) -> str:
        latest = self.state.latest
        return f"{latest.verdict} ({'waived, ' if latest.is_waived else ''}old data)"

    @property
    def watches(self) -> list[StoredWatch]:
        """An alert needs no fresh data, but "on track" does."""
        is_old = self.now > self.stale_at or self.has_old_data
        return [it for it in self.state.latest.watches if it.status == "alert" or not is_old]

    def as_json(self) -> dict[str, object]:
        """What status.json holds. A script must never find "pass" there on old data."""
        latest = self.state.latest
        is_stale = self.is_stale or (self.has_old_data and latest.verdict == "pass")
        stale_at = self.stale_at
        if latest.verdict == "pass" and self.old_at:
            stale_at = min(stale_at, self.old_at)
        shown = ("day", "verdict", "residual", "residual_bound")
        return {
            "name": self.state.target,
            "folder": self.folder,
            "status": "stale" if is_stale else latest.verdict,
            "error": latest.summary if self.is_error else None,
            "checked_at": latest.checked_at,
            "stale_at": None if is_stale or self.is_error else stale_at,
            "data_age_days": self.age_days,
            "watch": self.watches[0].status if self.watches else None,
            "watches": self.watches,
            "last_verdict": self.state.last_verdict,
            "days": [{key: getattr(day.headline, key) for key in shown} for day in self.days],
        }


@immutable
class Bar:
    x: int
    y: int
    height: int
    sign: str  # of that day's verdict
    text: str


@immutable
class Sparkline:
    bars: Sequence[Bar]
    text: str
    width: int
    height: int = _HEIGHT


@immutable
class TargetCard:
    """What the site's index shows of one target."""

    name: str
    release: str  # the one that was judged, unless the name says so
    folder: str
    has_report: bool
    has_scorecard: bool
    label: str
    sign: str
    notes: Sequence[str]
    watches: Sequence[tuple[str, str]]  # each with its sign
    rule: StoredRule | None  # the one that the verdict hangs on
    rule_heading: str
    chance: str
    trend: Sparkline
    data_day: str
    age: str
    # For the page's script, which goes by the reader's clock. Each may be empty.
    data_time: str
    stale_at: str
    old_at: str
    label_when_old: str


def target_card(status: TargetStatus, has_report: bool, has_scorecard: bool) -> TargetCard:
    latest, last = status.state.latest, status.state.last_verdict
    day = status.days[-1] if status.days else None
    rule = next(iter(worst_first(day.rules if day else ())), None)
    # If the last check's day could not be saved, what is stored is an earlier check's.
    is_current = day and status.has_verdict and day.headline.checked_at == latest.checked_at
    doubts = day.doubts if day and is_current else ()
    judged = (day.release if day and is_current else None) or ""
    is_fresh = status.has_verdict and not status.has_old_data
    return TargetCard(
        name=status.state.target,
        release=with_noun("Release", judged) if judged not in status.state.target else "",
        folder=status.folder,
        has_report=has_report,
        has_scorecard=has_scorecard,
        label=status.label,
        sign=latest.sign if is_fresh or status.is_error else "old",
        notes=[*_notes(status), *(f"Prevents a pass: {doubt}" for doubt in doubts)],
        watches=[(watch_words.SIGNS[it.status], it.summary) for it in status.watches],
        rule=rule if is_current else None,
        rule_heading=_rule_heading(rule),
        chance=_chance(rule),
        trend=_sparkline(status.days, rule),
        data_day=str(last.day) if last and last.dated else NOTHING,
        age=age_text(status) if last else "",
        data_time=_moment(status.data_time),
        stale_at=_moment(status.stale_at if status.has_verdict else None),
        old_at=_moment(status.old_at if is_fresh else None),
        label_when_old=status.label_when_old,
    )


def age_text(status: TargetStatus) -> str:
    if (days := status.age_days) is None:
        return "undated"
    return f"{counted(days, 'day')} old" if days else "under a day old"


def _notes(status: TargetStatus) -> list[str]:
    latest, last = status.state.latest, status.state.last_verdict
    if not status.has_verdict:
        why = f"No fresh data since {latest.pulled_at or latest.checked_at:%Y-%m-%d}."
        return [
            latest.summary if status.is_error else why,
            f"The last verdict was for {last.day}." if last else "It has never had a verdict.",
        ]
    if status.has_old_data:
        return [f"This was the verdict on {latest.day}. It says nothing of today.", *latest.waivers]
    is_ahead = latest.verdict != "pass" and latest.ready_date
    ready = [f"Expected ready around {latest.ready_date}."] if is_ahead else []
    return [" ".join([latest.summary, *ready]), *latest.waivers]


def _rule_heading(rule: StoredRule | None) -> str:
    if rule and rule.verdict != "pass":
        return "Waived rule" if rule.waiver else "Held by"
    return "Closest rule" if rule else "Rule"


def _chance(rule: StoredRule | None) -> str:
    if rule is None or rule.chance is None or not rule.is_forecast:
        return ""
    return f"chance it holds: {percent(rule.chance)}"


def _moment(moment: datetime | None) -> str:
    return moment.isoformat(timespec="seconds") if moment else ""


def _sparkline(days: Sequence[StoredDay], rule: StoredRule | None) -> Sparkline:
    """A rule's figure over the latest days, in bars and words; without a rule, the faults left."""
    figure = rule.figure if rule else number
    values = [_value(day, rule) for day in days]
    top = max(filter(None, values), default=1)
    bars, known = [], []
    for place, (day, value) in enumerate(zip((it.headline for it in days), values, strict=True)):
        height = max(_LOWEST, round(_HEIGHT * (value or 0) / top))
        text = f"{day.day}: {day.label}"
        if value is not None:
            text += f", {figure(value)}"
            known.append((day.day, value))
        bars.append(Bar(place * _PITCH, _HEIGHT - height, height, day.sign, text))
    subject = "" if rule or len(known) < 2 else "faults left: "
    return Sparkline(bars, subject + _in_words(known, figure), len(days) * _PITCH)


def _value(day: StoredDay, rule: StoredRule | None) -> float | None:
    if rule is None:
        return day.headline.residual
    # The title holds the horizon, and figures for two horizons can't be compared.
    same = (each for each in day.rules if (each.id, each.title) == (rule.id, rule.title))
    return next((each.estimate for each in same), None)


def _in_words(known: Sequence[tuple[date, float]], figure: Callable[[float], str]) -> str:
    if len(known) < 2:
        return "no trend yet"
    last_day, now = known[-1]
    day, then = max((it for it in known if last_day - it[0] >= _COMPARED_WITH), default=known[0])
    if figure(now) == figure(then):
        return f"level since {day}"
    return f"{'down' if now < then else 'up'} from {figure(then)} on {day}"
