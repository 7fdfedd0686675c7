"""The history of a count sheet or a list of exact failure times."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache
from typing import Any

import numpy as np

from relgate.caveat import Caveat
from relgate.errors import RelgateError
from relgate.history.clock import Clock, find_horizon
from relgate.history.fix_quality import fix_efficiency
from relgate.history.history import History, Part, PlannedEffort, Provenance
from relgate.history.names import any_of, require_known
from relgate.history.period import ZONE_SLACK, midnight, old_file_warnings
from relgate.history.removal import Removal
from relgate.history.series import PACE_WINDOW, FloatArray, Series
from relgate.history.timeline import MOST_INTERVALS
from relgate.history.units import Unit
from relgate.settings.rules import Scope
from relgate.settings.settings import CONSTANT_RATE, Settings, flag
from relgate.wording import counted
from relgate_connectors.records import CountSheet, FailureTimes
from relgate_connectors.severity_marks import is_same
from relgate_connectors.vocabulary import Vocabulary

_NEED_DATED_DEFECTS = ("release", "label", "jql", "since", "effort", "unassigned")
_CALENDAR_UNITS = {1.0: "day", 7.0: "week"}
_BINS_FOR_TIMES = 20
_ALL_FIXED = Caveat(
    "all-taken-as-fixed",
    "The sheet has no `fixed` column, so every defect found is taken as fixed.",
)


def count_history(
    sheet: CountSheet, settings: Settings, as_of: date | None, now: datetime, unit: Unit = ()
) -> History:
    _refuse(settings, sheet.origin, _NEED_DATED_DEFECTS)
    if settings.fit_on == "times":
        raise RelgateError(f"{sheet.origin} has counts, not exact times; leave out --fit-on times")
    for scope in (settings.scope, *(rule.scope for rule in settings.rules)):
        _require_known(scope, sheet)
    sheet = _with_interval(sheet, settings)
    if unit:
        sheet = _alone(sheet, unit)
    series = to_the_end = _series(sheet, settings)
    clock = _clock(sheet, series, settings)
    if as_of is not None:
        series = series.head(_rows_until(sheet, series, clock, as_of))
        clock = _clock(sheet, series, settings)
    last_row = clock.moment(float(series.calendar_edges[-2]))
    if last_row and last_row > now + ZONE_SLACK:
        raise RelgateError(
            f"{sheet.origin} has rows up to {last_row:%Y-%m-%d}, in the future, which would count "
            "as quiet testing. Remove them, or give --as-of"
        )
    whole = _part(series)

    @cache
    def part(scope: Scope) -> Part:
        scopes = (settings.scope, scope)
        names = [it for it in sheet.components if all(_is_chosen(it, each) for each in scopes)]
        is_all = not any(it.components for it in scopes) or (unit and names == [*sheet.components])
        sheets = [sheet] if is_all else [sheet.components[name] for name in names]
        if any(each.severities for each in scopes):
            sheets = [
                rows
                for each in sheets
                for name, rows in each.severities.items()
                if all(_is_among(name, it.severities) for it in scopes)
            ]
        elif is_all:
            return whole
        return _part(_share_of(series, sheets))

    last_day = clock.day(clock.now)
    source = Provenance(
        sheet.origin,
        sheet.form,
        filter=_filter(settings),
        since=sheet.first_day,
        as_of=clock.moment(clock.now),
        as_of_day=last_day,
    )
    severities = (it for it in sheet.severities if _is_among(it, settings.severity))
    tested = np.count_nonzero(np.diff(series.edges))
    history = _history(source, whole, clock, series.end / tested, "one row of the sheet", settings)
    stale = old_file_warnings(last_day, now.date()) if last_day and as_of is None else ()
    return replace(
        history,
        warnings=(*history.warnings, *stale),
        part=part,
        silence_is_limited=sheet.effort is None,
        components=unit or settings.component or tuple(sheet.components),
        severities=tuple(sorted(severities, key=Vocabulary(settings.tracker).severity_rank)),
        planned=_planned(to_the_end, len(series.counts), sheet.planned),
        may_be_minutes=sheet.may_be_minutes,
        unread_hours=sheet.unread_hours,
    )


def times_history(failures: FailureTimes, settings: Settings) -> History:
    _refuse(
        settings,
        failures.origin,
        (
            *_NEED_DATED_DEFECTS,
            "as_of",
            "component",
            "severity",
            *["test_hours_per_day"] * bool(settings.steady_hours),
        ),
    )
    end = failures.end or 1.0
    length = _bin_length(failures, end, settings)
    edges = np.append(np.arange(math.ceil(end / length - 1e-9)) * length, end)
    times = np.clip(np.array(failures.times, dtype=np.float64), end * 1e-9, end)
    bins = np.searchsorted(edges[1:-1], times, side="left")
    counts = np.bincount(bins, minlength=len(edges) - 1).astype(np.float64)
    whole = _part(Series(edges, counts, times, exact=settings.fit_on != "counts"))
    clock = Clock("time unit", "time unit", now=end)
    source = Provenance(failures.origin, failures.form)
    history = _history(source, whole, clock, length, counted(length, clock.unit), settings)
    # A demonstration's list records its running time, the quiet end included.
    return replace(history, silence_is_limited=settings.named_models != (CONSTANT_RATE,))


def _history(
    source: Provenance,
    whole: Part,
    clock: Clock,
    one_interval: float,
    interval: str,
    settings: Settings,
) -> History:
    def part(scope: Scope) -> Part:
        if scope:
            raise RelgateError(
                f"{source.origin} has no severities or components for the rule on {scope}"
            )
        return whole

    return History(
        source=source,
        clock=clock,
        horizon=find_horizon(settings.horizon, settings.field_time, clock, one_interval),
        interval=interval,
        whole=whole,
        part=part,
        fix_efficiency=fix_efficiency((), False, settings, Vocabulary(settings.tracker)),
        silence_is_limited=True,
        warnings=(_ALL_FIXED,) if whole.series.fixed is None and whole.series.total else (),
    )


def _refuse(settings: Settings, origin: str, names: tuple[str, ...]) -> None:
    """Ignoring a filter would answer another question than the one asked."""
    for name in names:
        if getattr(settings, name):
            hint = "add an effort column" if name == "effort" else "use a list of dated defects"
            raise RelgateError(
                f"{flag(name)} can't apply to the sheet {origin}; leave it out, or {hint}. If it "
                "comes from relgate.toml, add --no-config"
            )


def _with_interval(sheet: CountSheet, settings: Settings) -> CountSheet:
    """On a sheet, --interval says how long a row is."""
    if settings.interval is None:
        return sheet
    days = settings.interval.days
    if days is None or sheet.lengths is not None or sheet.days_per_unit not in (None, days):
        if (
            days
            and sheet.lengths
            and {length * (sheet.days_per_unit or 0) for length in sheet.lengths} == {days}
        ):
            return sheet
        raise RelgateError(
            f"{sheet.origin} already has intervals of another length; leave out --interval"
        )
    return replace(sheet, days_per_unit=days)


def _floats(column: tuple[float, ...] | None) -> FloatArray | None:
    return None if column is None else np.array(column, dtype=np.float64)


def _edges(lengths: tuple[float, ...]) -> FloatArray:
    return np.concatenate([[0.0], np.cumsum(lengths)])


def _series(sheet: CountSheet, settings: Settings) -> Series:
    calendar = _edges(sheet.lengths or (1.0,) * len(sheet.counts))
    effort = None if sheet.effort is None else _edges(sheet.effort)
    if settings.steady_hours is not None:
        if effort is not None or sheet.days_per_unit is None:
            raise RelgateError(
                "--test-hours-per-day needs a sheet with no effort and rows of a known length. "
                f"Leave it out for {sheet.origin}, or give --interval"
            )
        share_tested = 5 / 7 if settings.weekdays_only else 1
        effort = calendar * sheet.days_per_unit * settings.steady_hours * share_tested
    if (calendar if effort is None else effort)[-1] <= 0:
        raise RelgateError(
            f"{sheet.origin} shows no testing at all; give each row its effort or length"
        )
    return Series(
        edges=calendar if effort is None else effort,
        counts=np.array(sheet.counts, dtype=np.float64),
        calendar=None if effort is None else calendar,
        removal=_floats(sheet.removal),
        fixed=_floats(sheet.fixed),
        covariates={
            name: np.array(column, dtype=np.float64) for name, column in sheet.covariates.items()
        },
    )


def _require_known(scope: Scope, sheet: CountSheet) -> None:
    require_known("component", scope.components, sheet.components, sheet.origin)
    if not scope.severities:
        return
    if not sheet.severities:
        raise RelgateError(
            f"{sheet.origin} has no severities for --severity or a rule to choose from. Add a "
            "severity column, with a row for each interval and severity, or use dated defects"
        )
    unknown = [it for it in scope.severities if not _is_among(it, tuple(sheet.severities))]
    require_known("severity", unknown, sheet.severities, sheet.origin)
    if unrated := sum(sheet.counts) - sum(sum(it.counts) for it in sheet.severities.values()):
        raise RelgateError(
            f"{sheet.origin} gives no severity for {counted(unrated, 'defect')}, which may be of "
            f"severity {Scope(scope.severities)}. Fill in the severity column"
        )


def _is_chosen(component: str, scope: Scope) -> bool:
    return not scope.components or any_of(scope.components)((component,))


def _is_among(severity: str, wanted: tuple[str, ...]) -> bool:
    return not wanted or any(is_same(each, severity) for each in wanted)


def _filter(settings: Settings) -> str:
    choices = {"severity": settings.severity, "component": settings.component}
    return ", ".join(f"{kind} {' or '.join(names)}" for kind, names in choices.items() if names)


def _added(sheets: Sequence[CountSheet], column: str, rows: slice) -> FloatArray:
    columns = [getattr(sheet, column)[rows] for sheet in sheets]
    return np.asarray(np.sum(columns, axis=0), dtype=np.float64)


def _share_of(whole: Series, sheets: Sequence[CountSheet]) -> Series:
    """These sheets' defects, on the clock of the whole."""
    rows, none = slice(len(whole.counts)), np.zeros(len(whole.counts))
    return replace(
        whole,
        counts=none + _added(sheets, "counts", rows),
        removal=None if whole.removal is None else none + _added(sheets, "removal", rows),
        fixed=None if whole.fixed is None else none + _added(sheets, "fixed", rows),
    )


def _alone(sheet: CountSheet, unit: Unit) -> CountSheet:
    """As if the sheet had only the rows of these components."""
    own = {name: each for name, each in sheet.components.items() if any_of(unit)((name,))}
    spans = [each.span or (0, len(sheet.counts)) for each in own.values()]
    rows = slice(min(first for first, _ in spans), max(last for _, last in spans))
    before = sum(sheet.lengths[: rows.start]) if sheet.lengths else rows.start
    days = timedelta(days=before * (sheet.days_per_unit or 0))

    def joined(sheets: Sequence[CountSheet]) -> CountSheet:
        def column(name: str) -> tuple[Any, ...] | None:
            return getattr(sheet, name) and tuple(_added(sheets, name, rows).tolist())

        severities: dict[str, list[CountSheet]] = {}
        for each in sheets:
            for name, counts in each.severities.items():
                severities.setdefault(name, []).append(counts)
        return replace(
            sheet,
            counts=column("counts") or (),
            effort=column("effort"),
            removal=column("removal"),
            fixed=column("fixed"),
            labels=sheet.labels and sheet.labels[rows],
            lengths=sheet.lengths and sheet.lengths[rows],
            first_day=sheet.first_day and sheet.first_day + days,
            covariates={
                name: tuple(np.sum([each.covariates[name][rows] for each in sheets], axis=0))
                for name in sheet.covariates
            },
            severities={name: joined(each) for name, each in severities.items()},
            components={},
        )

    return replace(joined([*own.values()]), components={it: joined([own[it]]) for it in own})


def _planned(series: Series, rows: int, further: tuple[float, ...]) -> PlannedEffort | None:
    """The rows after --as-of, and then those without a count, each as long as the last."""
    lengths = np.diff(series.calendar_edges)
    spent = (*np.diff(series.edges)[rows:], *further)
    if series.calendar is None or not any(spent):
        return None
    return PlannedEffort(_edges((*lengths[rows:], *[lengths[-1]] * len(further))), _edges(spent))


def _clock(sheet: CountSheet, series: Series, settings: Settings) -> Clock:
    usual = "interval" if sheet.lengths is None else "time unit"
    calendar_unit = _CALENDAR_UNITS.get(sheet.days_per_unit or 0, usual)
    calendar, recent = series.calendar_edges, max(len(series.counts) - PACE_WINDOW, 0)
    now = float(calendar[-1])
    return Clock(
        unit="test hour" if series.on_effort else calendar_unit,
        calendar_unit=calendar_unit,
        now=now,
        pace=float((series.end - series.edges[recent]) / max(now - calendar[recent], 1e-12)),
        usual_pace=series.end / now,
        days_per_unit=sheet.days_per_unit,
        start=midnight(sheet.first_day, settings.timezone) if sheet.first_day else None,
    )


def _rows_until(sheet: CountSheet, series: Series, clock: Clock, as_of: date) -> int:
    position = clock.position(as_of)
    if position is None:
        raise RelgateError(
            f"{sheet.origin} has no dates for --as-of; add a date column, or leave it out"
        )
    rows = int(np.searchsorted(series.calendar_edges[1:], position + 1e-9))
    if series.edges[rows] <= 0:
        raise RelgateError(f"{sheet.origin} shows no testing up to {as_of}; give a later --as-of")
    return rows


def _bin_length(failures: FailureTimes, end: float, settings: Settings) -> float:
    if settings.interval is None:
        return end / _BINS_FOR_TIMES
    if settings.interval.unit or end / settings.interval.amount > MOST_INTERVALS:
        raise RelgateError(
            f"--interval {settings.interval} doesn't suit {failures.origin}. Give a bare number in "
            f"the sheet's own unit, for at most {MOST_INTERVALS:,} intervals"
        )
    return min(settings.interval.amount, end)


def _part(series: Series) -> Part:
    still_open = 0 if series.fixed is None else max(series.total - int(series.fixed.sum()), 0)
    removal = None
    if series.removal is not None:
        removal = Removal(
            ("column",), False, 1.0, float(series.removal.sum()), 0.0, "from the sheet"
        )
    return Part(series, series, still_open, accepted=0, removal=removal)
