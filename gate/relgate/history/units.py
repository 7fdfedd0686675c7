"""Components that were tested on hours of their own, and so have their own clock (Kang's units)."""

from collections import defaultdict
from datetime import date

from relgate.caveat import Caveat
from relgate.history.names import any_of
from relgate.settings.rules import Scope
from relgate_connectors.names import fold, folded
from relgate_connectors.records import CountSheet, Dataset, EffortLog

Unit = tuple[str, ...]  # one component, or several that are judged together


def timed_components(source: Dataset, log: EffortLog | None, until: date) -> frozenset[str]:
    """The folded names of those with test hours of their own. Planned hours are none."""
    if isinstance(source, CountSheet):
        sheets = source.components if source.effort else {}
        return folded(name for name, sheet in sheets.items() if any(sheet.effort or ()))
    named = log.components if log else {}
    return folded(
        name for name, by_day in named.items() if any(by_day[day] for day in by_day if day <= until)
    )


def within(names: Unit, chosen: Unit) -> Unit:
    """Those of a rule's components that --component leaves."""
    return tuple(name for name in names if not chosen or any_of(chosen)((name,)))


def beyond(unit: Unit, scope: Scope) -> Scope:
    """What a scope still selects in a history that holds this unit alone."""
    return Scope(scope.severities) if unit and folded(unit) <= folded(scope.components) else scope


def log_of(unit: Unit, log: EffortLog) -> EffortLog:
    hours: dict[date, float] = defaultdict(float)
    for name, by_day in log.components.items():
        for day, amount in by_day.items() if fold(name) in folded(unit) else ():
            hours[day] += amount
    return EffortLog(log.origin, dict(sorted(hours.items())), log.warnings)


def shared_hours(unit: Unit) -> Caveat:
    return Caveat(
        "shared-hours",
        f"The test hours are shared: none are recorded for {Scope(components=unit)} alone, so it "
        "is judged on those of the whole project. A component column beside the hours gives each "
        "component its own.",
    )
