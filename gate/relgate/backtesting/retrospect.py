"""What the gate would have said earlier in one history, and what then came."""

import math
from dataclasses import replace

import numpy as np

from relgate.history.history import History
from relgate.history.series import Series, distinct
from relgate.policy.decide import decide
from relgate.settings.rule_kinds import NEW
from relgate.settings.rules import Rule
from relgate.settings.settings import Settings
from relgate_connectors.immutable import immutable

_CUTS = 5
_FEWEST_FOUND = 5
_EARLIEST_SHARE = 0.25  # of the defects; a gate is not asked before
_LONGEST_SHARE = 0.25  # of the history; a longer horizon would leave no cut with a known truth


@immutable
class EarlierForecast:
    time: float  # on the series' clock
    calendar_time: float
    span: float  # the horizon, or less where the history is too short for it
    found: int
    median: float
    bound: float  # at 90 %
    actual: int

    @property
    def held(self) -> bool:
        return self.actual <= self.bound


def earlier_forecasts(history: History, settings: Settings) -> tuple[EarlierForecast, ...]:
    """Oldest first; none where the history is too short to have an earlier forecast."""
    series = history.selected.series
    span = min(history.horizon.length, _LONGEST_SHARE * series.end)
    ends = series.edges[1:]
    enough = series.cumulative >= max(_FEWEST_FOUND, _EARLIEST_SHARE * series.total)
    usable = np.flatnonzero(enough & (np.diff(series.edges) > 0) & (ends + span <= series.end))
    if not len(usable):
        return ()
    chosen = distinct(usable[np.linspace(len(usable) - 1, 0, _CUTS).round().astype(np.intp)])
    # The cut keeps today's reading of the source, so no other reading is tried on it.
    settings = replace(settings, confidence=0.9, unassigned=settings.unassigned or "ignore")
    return tuple(_forecast(history, settings, int(last) + 1, span) for last in chosen)


def _forecast(history: History, settings: Settings, rows: int, span: float) -> EarlierForecast:
    series = history.selected.series
    then = series.head(rows)
    position = float(then.calendar_edges[-1])
    span, actual = defects_after(series, then.end, then.total, span)
    cut = replace(history.until(position), horizon=replace(history.horizon, length=span))
    said = decide(cut, [Rule(NEW.name, 0)], settings).rules[0]
    median, bound = (math.inf if each is None else each for each in (said.estimate, said.bound))
    return EarlierForecast(then.end, position, span, then.total, median, bound, actual)


def defects_after(series: Series, time: float, found: int, span: float) -> tuple[float, int]:
    """The span that can be checked, and its defects. On a count sheet that is whole rows."""
    if series.times is not None:
        return span, int(np.count_nonzero(series.times[found:] <= time + span))
    later_ends = series.edges[series.edges > time]
    stop = later_ends[np.abs(later_ends - time - span).argmin()]
    return float(stop - time), int(series.counts[series.edges[1:] <= stop].sum()) - found
