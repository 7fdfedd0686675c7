"""The history of a set of dated defects."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from functools import cache

import numpy as np

from relgate.errors import RelgateError
from relgate.series import cautions
from relgate.series.clock import find_horizon
from relgate.series.fix_quality import fix_efficiency
from relgate.series.history import History, Part, Provenance
from relgate.series.period import Cutoff, find_cutoff, midnight
from relgate.series.removal import removal_time
from relgate.series.scopes import ByKind, Scopes, kind_of
from relgate.series.selection import Selection, select
from relgate.series.series import FixDelays, FloatArray, Series
from relgate.series.standing import Standing
from relgate.series.timeline import Timeline, credited_end, days_since, lay_out
from relgate.settings.rules import Scope
from relgate.settings.settings import Settings
from relgate.wording import counted
from relgate_connectors.records import DefectSet, EffortLog
from relgate_connectors.vocabulary import Vocabulary

# Beyond this many, bins lose next to nothing and cost far less.
_MOST_EXACT_TIMES = 2_000
_A_MINUTE = 1 / 1440


def dated_history(
    source: DefectSet, settings: Settings, log: EffortLog | None, now: datetime
) -> History:
    zone, vocabulary = settings.timezone, Vocabulary(settings.tracker)
    cutoff = find_cutoff(source, settings.as_of, zone, now)
    selection = select(source, settings, cutoff, vocabulary, settings.since)
    notices = list(cutoff.notices)
    logged_from = min(log.hours) if log else date.min
    if log and selection.found and selection.first_day < logged_from <= cutoff.day(zone):
        # Defects found with no effort would pile up at time zero and fake a steep fall.
        older = selection
        selection = select(source, settings, cutoff, vocabulary, logged_from)
        notices += cautions.late_log(log, len(older.found) - len(selection.found))
    timeline = _timeline(selection, settings, cutoff, log)
    clock = timeline.clock()

    scopes = Scopes(source, vocabulary)
    in_selection = scopes.test(settings.scope)
    part = _parts(selection, scopes, timeline, cutoff, settings)
    whole, selected = part(None), part(Scope()).defects
    left_out = selection.left_out + Counter(other_scope=len(whole.defects) - len(selected))
    notices += cautions.about_silence(whole.series, timeline, log)
    notices += cautions.about_records(source, selection, settings, cutoff)
    severities = _commonest([each.defect.severity] for each in selected)
    return History(
        source=_provenance(source, settings, selection.first_day, cutoff),
        clock=clock,
        horizon=find_horizon(settings.horizon, settings.field_time, clock, None),
        interval=_interval_text(timeline.interval_days),
        whole=whole,
        part=part,
        fix_efficiency=fix_efficiency(whole.defects, source.has_history, settings, vocabulary),
        states_at=cutoff.states_at,
        dated=True,
        silence_is_limited=log is None,
        severities=tuple(sorted(severities, key=vocabulary.severity_rank)),
        components=_commonest(each.defect.components for each in selected),
        releases=_commonest(each.defect.releases for each in selected),
        excluded=tuple(each for each in selection.excluded if in_selection(kind_of(each))),
        left_out=dict(sorted(left_out.items())),
        unassigned=len(selection.unassigned),
        notices=tuple(notices),
        doubts=cautions.unassigned_doubts(selection, settings, vocabulary),
    )


def _timeline(
    selection: Selection, settings: Settings, cutoff: Cutoff, log: EffortLog | None
) -> Timeline:
    start = midnight(selection.first_day, settings.timezone)
    now = max(float(days_since(start, [cutoff.end])[0]), _A_MINUTE)
    if not selection.found:
        return lay_out(start, now, now, settings.interval, None)
    last = float(days_since(start, [selection.found[-1].defect.created])[0]) + cutoff.days_only
    end = now if log else credited_end(last, now)
    hours = log.hours if log else _steady_hours(selection.first_day, end, settings)
    timeline = lay_out(start, end, now, settings.interval, hours)
    if timeline.model_time(timeline.calendar)[-1] <= 0:
        raise RelgateError(
            f"{log.origin if log else '--weekdays-only'} gives no test hours from "
            f"{selection.first_day} to {cutoff.day(settings.timezone)}, when the defects were "
            "found. Give the effort of that period, or leave the option out"
        )
    return timeline


def _steady_hours(first_day: date, days: float, settings: Settings) -> Mapping[date, float] | None:
    if settings.test_hours_per_day is None:
        return None
    every_day = (first_day + timedelta(days=day) for day in range(int(days) + 2))
    tested = (day for day in every_day if not settings.weekdays_only or day.weekday() < 5)
    return dict.fromkeys(tested, settings.test_hours_per_day)


def _parts(
    selection: Selection, scopes: Scopes, timeline: Timeline, cutoff: Cutoff, settings: Settings
) -> Callable[[Scope | None], Part]:
    """Gives the part in a scope, within --severity and --component; for None, the whole release."""
    found, older = ByKind(selection.found), ByKind(selection.carried_over)

    @cache
    def part(scope: Scope | None) -> Part:
        if scope is None:
            return _part(selection.found, selection.carried_over, timeline, cutoff, settings)
        tests = [scopes.test(each) for each in (settings.scope, scope) if each]
        if not tests:
            return part(None)
        return _part(found.passing(tests), older.passing(tests), timeline, cutoff, settings)

    return part


def _part(
    found: Sequence[Standing],
    older: Sequence[Standing],
    timeline: Timeline,
    cutoff: Cutoff,
    settings: Settings,
) -> Part:
    found_at = timeline.positions(each.defect.created for each in found)
    edges = timeline.model_time(timeline.calendar)
    on_effort = timeline.midnights is not None
    # A defect dated by its day alone is put at noon.
    times = timeline.model_time(found_at + 0.5 * cutoff.days_only)
    removal, spent = removal_time(found, cutoff)
    removal_by_interval = None
    if removal and on_effort:
        hours = np.array([hours for _, hours in spent])
        removal_by_interval = timeline.binned(timeline.positions(at for at, _ in spent), hours)
    fixed, delays = _fixing(found, found_at, timeline, cutoff)
    suits_times = not (
        on_effort or cutoff.days_only or settings.interval or settings.method == "lse"
    ) and (len(found) <= _MOST_EXACT_TIMES)
    series = Series(
        edges=edges,
        counts=timeline.binned(found_at),
        times=np.clip(times, min(_A_MINUTE, edges[-1]), edges[-1]),
        exact=settings.fit_on == "times" or (settings.fit_on == "auto" and suits_times),
        calendar=timeline.calendar if on_effort else None,
        removal=removal_by_interval,
        fixed=fixed,
        delays=delays,
    )
    defects = (*older, *found)
    states = Counter(each.state for each in defects)
    return Part(series, states["open"], states["accepted"], defects, len(older), removal)


def _fixing(
    found: Sequence[Standing], found_at: FloatArray, timeline: Timeline, cutoff: Cutoff
) -> tuple[FloatArray | None, FixDelays | None]:
    """Closings per interval and the delays, unless most closing dates are missing."""
    is_open = np.array([each.state == "open" for each in found], dtype=bool)
    is_dated = np.array([each.closed_at is not None for each in found], dtype=bool)
    undated = ~is_open & ~is_dated
    if undated.sum() > is_dated.sum():
        return None, None
    closed_at = timeline.positions(each.closed_at for each in found if each.closed_at)
    ages = timeline.positions([cutoff.states_at])[0] - found_at[is_open]
    delays = FixDelays(np.maximum(closed_at - found_at[is_dated], 0), np.maximum(ages, 0))
    return timeline.binned(np.concatenate([closed_at, found_at[undated]])), delays


def _commonest(groups: Iterable[Iterable[str]]) -> tuple[str, ...]:
    counts = Counter(name for group in groups for name in group if name)
    return tuple({name.casefold(): name for name, _ in counts.most_common()}.values())


def _interval_text(days: float) -> str:
    if days < 1:
        return counted(round(days * 24, 6), "hour")
    return counted(days / 7, "week") if days % 7 == 0 else counted(days, "day")


def _provenance(
    source: DefectSet, settings: Settings, first_day: date, cutoff: Cutoff
) -> Provenance:
    choices = {
        "release": settings.release,
        "label": " or ".join(settings.label),
        "severity": " or ".join(settings.severity),
        "component": " or ".join(settings.component),
        "JQL": settings.jql,
    }
    return Provenance(
        origin=source.origin,
        form=source.form,
        release=settings.release,
        filter=", ".join(f"{kind} {choice}" for kind, choice in choices.items() if choice),
        since=first_day,
        as_of=cutoff.end.astimezone(settings.timezone).replace(microsecond=0),
        as_of_day=cutoff.day(settings.timezone),
        as_of_basis=cutoff.basis,
    )
