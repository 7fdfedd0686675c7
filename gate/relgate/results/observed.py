"""The history as the result gives it: what was counted and left out, and what charts show."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime

import numpy as np

from relgate.history.clock import Clock
from relgate.history.history import History
from relgate.history.removal import Removal
from relgate.history.series import FloatArray, Series
from relgate.history.standing import Standing
from relgate.history.timeline import days_since
from relgate.policy.listing import ListedDefect
from relgate.results.blockers import open_and_severe
from relgate.results.points import frozen, thinned
from relgate.settings.settings import Settings
from relgate_connectors.immutable import immutable

_MOST_STEPS = 300


@immutable
class Tally:
    defects: int  # found in the period, without the excluded
    open: int  # with those carried over
    accepted: int  # won't fix: closed, but still in the product
    fixed: int
    carried_over: int  # found before the period or in another release, and still in this one
    excluded: Mapping[str, int]  # reports that were no defects, by reason
    left_out: Mapping[str, int]  # issues outside the selection, by reason
    unassigned: int  # defects of the period that name no release
    counts: tuple[int, ...]  # per interval
    edges: tuple[float, ...]  # the intervals' boundaries, in `time_unit`
    interval: str
    time_unit: str  # of the models' parameters
    calendar_unit: str
    test_hours: float | None
    executed_tests: int | None  # in place of the hours, where the records have no durations
    removal_hours: float | None
    removal: Removal | None


def tally(history: History) -> Tally:
    part = history.selected
    series, removal = part.series, part.removal
    return Tally(
        defects=series.total,
        open=part.open,
        accepted=part.accepted,
        fixed=series.total + part.carried_over - part.open - part.accepted,
        carried_over=part.carried_over,
        excluded=dict(sorted(Counter(each.reason for each in history.excluded).items())),
        left_out=history.left_out,
        unassigned=history.unassigned,
        counts=tuple(map(int, series.counts)),
        edges=tuple(series.edges.tolist()),
        interval=history.interval,
        time_unit=history.clock.unit,
        calendar_unit=history.clock.calendar_unit,
        test_hours=history.test_hours,
        executed_tests=history.clock.executed_tests,
        removal_hours=removal.logged_hours + removal.filled_hours if removal else None,
        removal=removal,
    )


@immutable(eq=False)
class Observed:
    clock: Clock
    series: Series
    steps: FloatArray | None  # calendar times and running totals, where defects have times
    dated: bool  # made of dated defects, rather than from a sheet
    defects: tuple[Standing, ...]  # those carried over come first
    excluded: tuple[Standing, ...]
    severe: tuple[ListedDefect, ...]  # open, and no known issues
    last_event: date | None  # of a file that doesn't say when it was written
    states_at: datetime | None  # open and closed are read as of this
    severities: tuple[str, ...]
    components: tuple[str, ...]


def observed(history: History, settings: Settings) -> Observed:
    series = history.selected.series
    arrays = {name: each for name, each in vars(series).items() if isinstance(each, np.ndarray)}
    return Observed(
        clock=history.clock,
        series=replace(series, delays=None, **{name: frozen(arrays[name]) for name in arrays}),  # type: ignore[arg-type]
        steps=_steps(history),
        dated=history.dated,
        defects=history.selected.defects,
        excluded=history.excluded,
        severe=open_and_severe(history, settings),
        last_event=history.last_event,
        states_at=history.states_at,
        severities=history.severities,
        components=history.components,
    )


def _steps(history: History) -> FloatArray | None:
    part, clock = history.selected, history.clock
    if part.series.times is None:
        return None
    kept = thinned(part.series.total, _MOST_STEPS)
    times = part.series.times[kept]
    if part.series.on_effort and clock.start:
        found = (part.defects[part.carried_over + at].defect.created for at in kept)
        times = days_since(clock.start, found)
    return frozen([times.clip(0, clock.now), np.add(kept, 1)])
