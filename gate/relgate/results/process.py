"""Figures of the test and fix process, from the defects' dates and phases."""

from datetime import datetime, tzinfo
from statistics import median_low

import numpy as np

from relgate.errors import RelgateError
from relgate.history.history import History
from relgate.history.names import any_of
from relgate.history.series import FixDelays
from relgate.models.diagnostics.process import (
    DelayCurve,
    PhaseEfficiency,
    delay_curve,
    removal_efficiency,
)
from relgate.settings.rules import Phase
from relgate.settings.settings import Settings
from relgate_connectors.immutable import immutable
from relgate_connectors.records import Defect


@immutable
class Process:
    days_to_fix: DelayCurve | None
    days_to_retest: DelayCurve | None
    phases: tuple[PhaseEfficiency, ...]


def process_figures(history: History, settings: Settings) -> Process:
    delays = history.selected.series.delays
    return Process(
        days_to_fix=delay_curve(delays) if delays else None,
        days_to_retest=_days_to_retest(history),
        phases=removal_efficiency(_phase_counts(history, settings)),
    )


def _days_to_retest(history: History) -> DelayCurve | None:
    now = history.states_at
    if now is None or not any(each.defect.retested for each in history.selected.defects):
        return None
    done: list[float] = []
    waiting: list[float] = []
    for each in history.selected.defects:
        if each.state == "fixed" and each.closed_at:
            until = min(each.defect.retested or now, now)
            days = max((until - each.closed_at).total_seconds() / 86_400, 0)
            (done if until == each.defect.retested else waiting).append(days)
    return delay_curve(FixDelays(np.array(done), np.array(waiting))) if done else None


def _phase_counts(history: History, settings: Settings) -> list[tuple[str, int]]:
    if settings.phases and not history.dated:
        raise RelgateError(f"[[phases]] need dated defects, and {history.source.origin} is a sheet")
    part = history.selected
    found = [each.defect for each in part.defects[part.carried_over :]]
    if settings.phases:
        return [
            (phase.name, _count_in(phase, found, settings.timezone)) for phase in settings.phases
        ]
    dates: dict[str, list[datetime]] = {}
    for defect in found:
        if defect.phase:
            dates.setdefault(defect.phase, []).append(defect.created)
    in_order = sorted(dates, key=lambda name: median_low(dates[name]))
    return [(name, len(dates[name])) for name in in_order]


def _count_in(phase: Phase, defects: list[Defect], zone: tzinfo) -> int:
    has_label, has_value = any_of([phase.label or ""]), any_of([phase.value or ""])

    def is_in(defect: Defect) -> bool:
        day = defect.created.astimezone(zone).date()
        return (
            (phase.since or day) <= day <= (phase.until or day)
            and (phase.label is None or has_label(defect.labels))
            and (phase.value is None or has_value((defect.phase,)))
        )

    return sum(map(is_in, defects))
