"""The history of a set of dated defects."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache
from operator import attrgetter

import numpy as np

from relgate.errors import RelgateError
from relgate.history.clock import find_horizon
from relgate.history.fix_quality import fix_efficiency
from relgate.history.guesses import find_guesses, possibly_severe
from relgate.history.history import History, Part, PlannedEffort, Provenance
from relgate.history.ledger import Ledger
from relgate.history.period import Cutoff, midnight
from relgate.history.scopes import Scopes
from relgate.history.selection import Reading, Selection, select
from relgate.history.silence import silence_limit
from relgate.history.standing import Standing
from relgate.history.timeline import A_MINUTE, Timeline, days_since, lay_out
from relgate.history.units import Unit, beyond
from relgate.history.warnings import (
    about_guesses,
    about_records,
    about_releases,
    about_severities,
    late_log,
)
from relgate.releases.target import MARKS, Target
from relgate.settings.rule_kinds import OPEN
from relgate.settings.rules import Scope
from relgate.settings.settings import Settings
from relgate.wording import counted, with_noun
from relgate_connectors.records import Defect, DefectSet, EffortLog


def dated_history(
    reading: Reading, target: Target, cutoff: Cutoff, log: EffortLog | None, unit: Unit = ()
) -> History:
    source, settings, vocabulary = reading.source, reading.settings, reading.vocabulary
    zone, scopes, selection = settings.timezone, reading.scopes, select(reading, target, cutoff)
    warnings = list(cutoff.warnings)
    if unit:
        selection = _alone(selection, scopes.holds(Scope(components=unit)), target, settings)
    tested_from = _first_tested_day(log, selection.first_day)
    if selection.found and selection.first_day < tested_from <= cutoff.day(zone):
        # Defects found with no effort would pile up at time zero and fake a steep fall.
        found, selection = len(selection.found), selection.curve_from(tested_from, zone)
        warnings += late_log(tested_from, found - len(selection.found))
    timeline = _timeline(selection, settings, cutoff, log)
    clock = timeline.clock()

    in_selection = scopes.holds(settings.scope)
    part = _parts(Ledger(selection, timeline, cutoff, settings), scopes, settings.scope, unit)
    whole, selected = part(None), part(Scope()).defects
    left_out = selection.left_out + Counter(other_scope=len(whole.defects) - len(selected))
    warnings += about_records(source, selection, settings, cutoff)
    guesses = find_guesses(reading, selection, target)
    warnings += about_guesses(guesses)
    warnings += about_releases(reading, selection, target)
    warnings += about_severities(selection, scopes, settings, vocabulary)
    kinds = _kinds(selected)
    severities = _commonest(kinds, attrgetter("severities"))
    return History(
        source=_provenance(source, settings, target, selection.first_day, cutoff),
        clock=clock,
        horizon=find_horizon(settings.horizon, settings.field_time, clock, None),
        interval=_interval_text(timeline.interval_days),
        whole=whole,
        part=part,
        fix_efficiency=fix_efficiency(whole.defects, source.has_history, settings, vocabulary),
        states_at=cutoff.states_at,
        last_event=cutoff.last_event,
        dated=True,
        silence_is_limited=log is None,
        severities=tuple(sorted(severities, key=vocabulary.severity_rank)),
        components=_commonest(kinds, attrgetter("components")),
        releases=_commonest(kinds, MARKS[target.goes_by]),
        excluded=tuple(each for each in selection.excluded if in_selection(each.defect)),
        left_out=dict(sorted(left_out.items())),
        unassigned=len(selection.unassigned),
        warnings=tuple(warnings),
        severe_unassigned=possibly_severe(selection, guesses, vocabulary),
        known_issues=_known_issues(reading, selection),
        in_doubt=lambda scope: {
            each.defect.key
            for holds in [scopes.holds(scope)]
            for each in (*selection.unassigned, *selection.undecided, *selection.may_be_own)
            if each.state == "open" and holds(each.defect)
        },
        guesses=guesses,
        planned=_planned(log, cutoff.day(zone), timeline) if log and timeline.on_effort else None,
    )


def _alone(
    selection: Selection, holds: Callable[[Defect], bool], target: Target, settings: Settings
) -> Selection:
    """As if the source had only these defects."""
    found, carried_over, excluded = (
        tuple(it for it in each if holds(it.defect))
        for each in (selection.found, selection.carried_over, selection.excluded)
    )
    days = (it.defect.created.astimezone(settings.timezone).date() for it in (*found, *excluded))
    others = len(selection.found) + len(selection.carried_over) - len(found) - len(carried_over)
    return replace(
        selection,
        first_day=target.since or min(days, default=selection.first_day),
        found=found,
        carried_over=carried_over,
        excluded=excluded,
        left_out=selection.left_out + Counter(other_scope=others),
    )


def _planned(log: EffortLog, today: date, timeline: Timeline) -> PlannedEffort | None:
    hours = log.hours if log.fresh is None else log.fresh
    if (last := max(hours, default=today)) <= today:
        return None
    daily = [hours.get(today + timedelta(day + 1), 0.0) for day in range((last - today).days)]
    tonight = max((today - timeline.start.date()).days + 1 - timeline.now, 0)
    return PlannedEffort(
        np.append(0, tonight + np.arange(len(daily)) + 1), np.append(0, np.cumsum(daily))
    )


def _known_issues(reading: Reading, selection: Selection) -> tuple[Standing, ...]:
    """Those deferred from this release, and the others that are severe or that a rule names."""
    settings, scopes = reading.settings, reading.scopes
    on_severity = (it.scope for it in settings.all_rules if it.kind is OPEN and it.scope.severities)
    is_selected, by_a_rule = scopes.holds(settings.scope), list(map(scopes.holds, on_severity))
    return tuple(
        each
        for each, is_found_in_it in selection.allowed
        if is_selected(each.defect)
        and (
            is_found_in_it
            or settings.severity
            or reading.vocabulary.is_severe_defect(each.defect.severities)
            or any(holds(each.defect) for holds in by_a_rule)
        )
    )


def _first_tested_day(log: EffortLog | None, earliest: date) -> date:
    tested = (day for day, hours in log.hours.items() if hours) if log else ()
    return min((day for day in tested if day >= earliest), default=earliest)


def _timeline(
    selection: Selection, settings: Settings, cutoff: Cutoff, log: EffortLog | None
) -> Timeline:
    start = midnight(selection.first_day, settings.timezone)
    end = now = max(float(days_since(start, [cutoff.end])[0]), A_MINUTE)
    if not selection.found:
        return lay_out(start, now, now, settings.interval, None, cutoff.days_only)
    if log is None:  # so that the bins, too, end where the credit does
        first, last = (
            selection.found[at].defect.created.astimezone(start.tzinfo) for at in (0, -1)
        )
        days = silence_limit((first - start).days, (last - start).days + 1)
        end = min(now, float(days_since(start, [start + timedelta(days)])[0]))
    hours = _steady_hours(selection.first_day, end, settings)
    timeline = lay_out(start, end, now, settings.interval, hours, cutoff.days_only)
    if log:
        timeline = timeline.with_log(log, (each.defect.created for each in selection.found))
    if timeline.model_time(timeline.calendar)[-1] <= 0:
        lacking = "nothing but reruns" if timeline.clock().effort_run else "no test hours"
        raise RelgateError(
            f"{log.origin if log else '--weekdays-only'} gives {lacking} from "
            f"{selection.first_day} to {cutoff.day(settings.timezone)}, when the defects were "
            "found. Give the effort of that period, or leave the option out"
        )
    return timeline


def _steady_hours(first_day: date, days: float, settings: Settings) -> Mapping[date, float] | None:
    if settings.steady_hours is None:
        return None
    every_day = (first_day + timedelta(days=day) for day in range(int(days) + 2))
    tested = (day for day in every_day if not settings.weekdays_only or day.weekday() < 5)
    return dict.fromkeys(tested, settings.steady_hours)


def _parts(
    ledger: Ledger, scopes: Scopes, chosen: Scope, unit: Unit
) -> Callable[[Scope | None], Part]:
    """Gives the part in a scope, within the `chosen` one; for None, the whole release."""

    @cache
    def part(scope: Scope | None) -> Part:
        if scope is None:
            return ledger.part([])
        narrowing = (beyond(unit, each) for each in (chosen, scope))
        tests = [scopes.test(each) for each in narrowing if each]
        return ledger.part(tests) if tests else part(None)

    return part


def _kinds(defects: Iterable[Standing]) -> list[tuple[Defect, int]]:
    """One defect for all that bear the same names, and how many those are."""
    fields = ("severity", "other_severities", "components", "releases", "fix_releases")
    alike = Counter(map(attrgetter(*fields), map(attrgetter("defect"), defects)))
    blank = Defect("", datetime.min)
    return [(blank._replace(**dict(zip(fields, it, strict=True))), n) for it, n in alike.items()]


def _commonest(
    kinds: Iterable[tuple[Defect, int]], names_of: Callable[[Defect], tuple[str, ...]]
) -> tuple[str, ...]:
    counts: Counter[str] = Counter()
    for defect, times in kinds:
        counts.update(dict.fromkeys(filter(None, names_of(defect)), times))
    return tuple({name.casefold(): name for name, _ in counts.most_common()}.values())


def _interval_text(days: float) -> str:
    if days < 1:
        return counted(round(days * 24, 6), "hour")
    return counted(days / 7, "week") if days % 7 == 0 else counted(days, "day")


def _provenance(
    source: DefectSet, settings: Settings, target: Target, first_day: date, cutoff: Cutoff
) -> Provenance:
    choices = {
        "label": " or ".join(settings.label),
        "severity": " or ".join(settings.severity),
        "component": " or ".join(settings.component),
        "JQL": settings.jql,
    }
    release = target.name and with_noun("release", target.name)
    filters = (f"{kind} {choice}" for kind, choice in choices.items() if choice)
    return Provenance(
        origin=source.origin,
        form=source.form,
        release=target.name,
        filter=", ".join(filter(None, [release, *filters])),
        since=first_day,
        as_of=cutoff.end.astimezone(settings.timezone).replace(microsecond=0),
        as_of_day=cutoff.day(settings.timezone),
        as_of_basis=cutoff.basis,
        shipped=target.shipped,
    )
