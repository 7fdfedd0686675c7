"""For a team without releases: are the last days far beyond the usual?

Nothing is stored. The days are gone through again, so an alert that began weeks ago keeps the
limit that it had then.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from statistics import median

import numpy as np

from relgate.caveat import Caveat
from relgate.history.build import Evidence
from relgate.history.history import History
from relgate.releases.record import FEWEST_FOR_USUAL, FIRST_DAYS, ReleaseRecord
from relgate.settings.rules import Rule
from relgate.settings.values import USUAL_LIMIT, Multiple
from relgate.watching.outlook import (
    doubts_of_guesses,
    doubts_of_source,
    guesses_that_bear,
    watched_rules,
)
from relgate_connectors.immutable import immutable

WEEK = 7
_WINDOWS = (WEEK, 3, 1)
_PERIODS = 8
_MEMORY = _PERIODS * FIRST_DAYS  # after which a surge that never ended is the new usual


@immutable
class Window:
    """Some days in a row, against what was usual before them."""

    start: int
    days: int
    came: int
    daily: float  # the usual for one day
    multiple: Multiple

    @property
    def usual(self) -> float:
        return self.daily * self.days

    @property
    def limit(self) -> float:
        return self.multiple.of(self.usual)

    @property
    def is_over_limit(self) -> bool:
        return self.came > self.limit

    @property
    def last_day(self) -> date:
        return date.fromordinal(self.start + self.days - 1)


@immutable
class LastDays:
    rule: Rule
    record: ReleaseRecord  # in the rule's scope
    window: Window  # the one that shows the alert, or else the last week
    began: int | None  # the first day of the surge, while its alert stands


@immutable
class Lately:
    evidence: Evidence
    history: History

    def by_rule(self) -> list[LastDays]:
        settings, record = self.evidence.settings, self.evidence.counts_of(self.history)
        rules = watched_rules(settings)
        found = (last_days(record.within(settings.scope, it.scope), it) for it in rules)
        return list(filter(None, found))

    def doubts(self, found: list[LastDays]) -> Iterator[Caveat]:
        """Why days without an alert can't be called on track."""
        if not found:
            needed = FEWEST_FOR_USUAL * FIRST_DAYS + WEEK
            message = (
                f"To tell what is usual, relgate needs {needed} days of defects, and the source "
                "has fewer. Check its filters, and export older ones too."
            )
            yield Caveat("no-record", message)
        elif doubts := doubts_of_source(self.history):
            yield from doubts
        elif wrong := guesses_that_bear(self.history, self.evidence.settings):
            worst = replace(self, history=self.history.assuming(wrong))
            if any(each.began for each in worst.by_rule()):
                yield from doubts_of_guesses(wrong)


def last_days(record: ReleaseRecord, rule: Rule) -> LastDays | None:
    """None where the history is too short to tell what is usual."""
    days, end = _Days(record, rule.relative or USUAL_LIMIT), math.ceil(record.now)
    if (week := days.window(end, WEEK)) is None:
        return None
    first: Window | None = None
    shown = week
    for stop in range(end - _MEMORY, end + 1):
        if first:
            lately = replace(first, start=stop - WEEK, days=WEEK, came=days.count(stop, WEEK))
            if lately.is_over_limit:
                shown = lately
            elif stop <= record.now:  # a day that has only begun ends no alert
                days.set_aside(first.start, stop)
                first = None
        if not first and (first := days.surge_ending(stop)):
            shown = first
    return LastDays(rule, record, *((shown, first.start) if first else (week, None)))


class _Days:
    def __init__(self, record: ReleaseRecord, multiple: Multiple) -> None:
        self._first, self._multiple = record.known_from, multiple
        self._before = record.project.searchsorted(
            np.arange(self._first, math.ceil(record.now) + 1)
        )
        self._calm = np.diff(self._before)

    def count(self, stop: int, days: int) -> int:
        return int(self._before[stop - self._first] - self._before[stop - days - self._first])

    def window(self, stop: int, days: int) -> Window | None:
        start = stop - days
        periods = min((start - self._first) // FIRST_DAYS, _PERIODS)
        if periods < FEWEST_FOR_USUAL:
            return None
        usual = median(self.count(start - back * FIRST_DAYS, FIRST_DAYS) for back in range(periods))
        return Window(start, days, self.count(stop, days), usual / FIRST_DAYS, self._multiple)

    def surge_ending(self, stop: int) -> Window | None:
        windows = filter(None, (self.window(stop, days) for days in _WINDOWS))
        return next((it for it in windows if it.is_over_limit and it.came > self._most(it)), None)

    def set_aside(self, start: int, stop: int) -> None:
        """One surge must not hide the next."""
        self._calm[start - self._first : stop - self._first] = 0

    def _most(self, window: Window) -> int:
        """In any such window before it. Some projects have a busy day now and then."""
        stop = window.start - self._first
        earlier = self._calm[max(stop - _MEMORY, 0) : stop]
        return int(np.convolve(earlier, np.ones(window.days, int)).max())
