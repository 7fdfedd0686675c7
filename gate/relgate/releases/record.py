"""The record of earlier releases as it stood on one day. Days are the calendar's ordinals."""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import field, replace
from datetime import date, timedelta
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from relgate.releases.product import split_at
from relgate.settings.rules import Scope
from relgate_connectors.immutable import immutable
from relgate_connectors.records import Defect, Release
from relgate_connectors.release_names import version_of

FloatArray = NDArray[np.float64]

FIRST_DAYS = 28  # a release is known by the defects of these
LOOK_BACK_DAYS = 180  # before a ship day
FEWEST_FOR_USUAL = 3
_MOST_FOR_USUAL = 8
_MOST_RECENT = 12
_SHORTEST_DEAD_SILENCE = 14
_YEAR = 365
_FEWEST_WHEN_TESTED, _QUIET_SHARE = 10, 0.2


def in_view(
    earlier: Sequence[Release], name: str | None, until: date, horizon_days: float
) -> list[Release]:
    """The latest whose first days are over by `until`, enough of `name`'s kind, and all younger."""
    is_patch = version_of(name or "").is_patch

    def over(days: float) -> int:
        return bisect_right(earlier, -days, key=lambda each: (each.day - until).days)

    chosen = set(range(over(FIRST_DAYS), len(earlier)))
    for days in (FIRST_DAYS, horizon_days):
        latest = range(over(days))[::-1]
        alike = (at for at in latest if version_of(earlier[at].name).is_patch == is_patch)
        chosen.update(latest[:_MOST_RECENT], islice(alike, _MOST_FOR_USUAL if name else 0))
    return [earlier[at] for at in sorted(chosen)]


def first_day_needed(
    shipped: Sequence[Release], name: str | None, until: date, horizon_days: float
) -> date | None:
    """How much past the record takes. None where nothing has shipped before this release."""
    shipped = [each for each in shipped if each.day <= until]
    seen = in_view(split_at(shipped, name)[0], name, until, horizon_days)
    return seen[0].day - timedelta(LOOK_BACK_DAYS) if seen else None


def periods(since: date, until: date, days: float) -> list[Release]:
    """In place of releases, for a team that has none. The last is over as `until` begins."""
    step = math.ceil(days)
    starts = range(until.toordinal() - step, since.toordinal() - 1, -step)
    return [Release(f"From {day}", day, True) for day in map(date.fromordinal, reversed(starts))]


def first_day_of_periods(until: date, horizon_days: float) -> date:
    """How much past a record of periods takes."""
    days = _MOST_RECENT * math.ceil(max(horizon_days, FIRST_DAYS)) + LOOK_BACK_DAYS
    return date.fromordinal(max(until.toordinal() - days, 1))


def count_between(days: FloatArray, start: float, stop: float) -> int:
    return int(days.searchsorted(stop) - days.searchsorted(start))


@immutable(eq=False)
class Shipment:
    name: str
    day: int  # it ships as this day begins
    found: FloatArray  # the days of its defects, ascending; in a stream, of all defects
    on_old_line: bool = False
    open: int = 0  # when it shipped
    accepted: int = 0
    defects: NDArray[np.object_] = field(default_factory=lambda: np.empty(0, object))  # as `found`

    @property
    def date(self) -> date:
        return date.fromordinal(self.day)

    @property
    def is_patch(self) -> bool:
        return version_of(self.name).is_patch

    def before(self, days: float) -> int:
        return count_between(self.found, self.day - days, self.day)

    def after(self, days: float = math.inf) -> int:
        return count_between(self.found, self.day, self.day + days)

    def defects_after(self, days: float = math.inf) -> list[Defect]:
        start, stop = self.found.searchsorted([self.day, self.day + days])
        return list(self.defects[start:stop])


@immutable(eq=False)
class ReleaseRecord:
    now: float
    known_until: float  # of the earlier releases; now, unless a plan has moved that on
    is_stream: bool  # the defects don't say in which release they were found
    project: FloatArray  # the days of all its defects, ascending
    unnamed: FloatArray  # and of those that name no release
    this: Shipment  # one that has not shipped does so at the end of today
    earlier: tuple[Shipment, ...]  # oldest first
    in_scopes: Callable[[tuple[Scope, ...]], "ReleaseRecord"]
    on_eve_of: Callable[[Shipment], "ReleaseRecord"]
    known_from: int = 0  # the source says nothing of the days before
    is_calendar: bool = False  # the earlier ones are no releases, but periods
    # As `project`.
    project_defects: NDArray[np.object_] = field(default_factory=lambda: np.empty(0, object))

    @property
    def noun(self) -> str:
        return "period" if self.is_calendar else "release"

    @property
    def age(self) -> float:
        """Days since this release shipped, or 0."""
        return max(self.now - self.this.day, 0)

    def within(self, *scopes: Scope) -> "ReleaseRecord":
        return self.in_scopes(chosen) if (chosen := tuple(filter(None, scopes))) else self

    def finished(self, days: float) -> list[Shipment]:
        """The earlier releases that have been out for so long."""
        return [each for each in self.earlier if each.day + days <= self.known_until]

    def is_alike(self, other: Shipment) -> bool:
        return self.is_stream or other.is_patch == self.this.is_patch

    def comparable(self, days: float) -> list[Shipment]:
        """Those that say what is usual; none if they are too few."""
        finished = self.finished(days)
        alike = list(filter(self.is_alike, finished))
        enough = (each for each in (alike, finished) if len(each) >= FEWEST_FOR_USUAL)
        return next(enough, [])[-_MOST_FOR_USUAL:]

    def a_week_apart(self, days: float) -> list[int]:
        """A stream's usual counts, over spans that begin a week apart at least."""
        starts: list[int] = []
        for each in reversed(self.comparable(days)):
            starts.append(min(each.day, starts[-1] - 7) if starts else each.day)
        covered = (start for start in starts if start >= min(self.project[0], starts[0]))
        return [count_between(self.project, start, start + days) for start in covered]

    @property
    def has_more_unnamed_than_ever(self) -> bool:
        """In its last four weeks, and by more than chance would make it."""
        own, *earlier = (
            count_between(self.unnamed, each.day - FIRST_DAYS, each.day)
            for each in (self.this, *self.earlier)
        )
        return not self.is_stream and own > 2 * max(earlier, default=0) + 3

    @property
    def quieter_than(self) -> int | None:
        """The fewest defects that one of its kind had before shipping, if this has far fewer."""
        earlier = [each.before(LOOK_BACK_DAYS) for each in self.earlier if self.is_alike(each)]
        if self.is_stream or len(earlier) < FEWEST_FOR_USUAL or min(earlier) < _FEWEST_WHEN_TESTED:
            return None
        is_planned = self.now > self.known_until  # waiting doesn't make a tested release untested
        is_quiet = not is_planned and self.this.before(LOOK_BACK_DAYS) <= _QUIET_SHARE * min(
            earlier
        )
        return min(earlier) if is_quiet else None

    @cached_property
    def silence(self) -> float:
        return self.now - float(self.project[-1]) - 1 if len(self.project) else math.inf

    @cached_property
    def is_alive(self) -> bool:
        """A silence far longer than any before it is more likely a source that has died."""
        if self.silence > _YEAR:
            return False
        last_year = self.project[self.project.searchsorted(self.project[-1] - _YEAR) :]
        return self.silence <= max(2 * np.diff(last_year).max(initial=0), _SHORTEST_DEAD_SILENCE)

    def later(self, days: float, new: FloatArray) -> "ReleaseRecord":
        """After so many days, with this release's new defects at these days from now.

        The other releases' defects, and a scope's share of the new ones, go on as they have.
        """
        now, start = self.now + days, self.now - FIRST_DAYS
        own = np.minimum(np.floor(self.now + new), math.ceil(now) - 1)
        lately = count_between(self.this.found, start, self.now)
        others = count_between(self.project, start, self.now) - lately
        steady = np.linspace(self.now, now, round(others * days / FIRST_DAYS), endpoint=False)
        this = replace(
            self.this,
            day=self.this.day if self.age else math.ceil(now),
            found=np.append(self.this.found, own),
        )

        def in_scopes(scopes: tuple[Scope, ...]) -> ReleaseRecord:
            scoped = self.in_scopes(scopes)
            share = count_between(scoped.this.found, start, self.now) / max(lately, 1)
            places = np.linspace(0, len(new), round(share * len(new)), endpoint=False)
            return scoped.later(days, new[places.astype(np.intp)])

        project = np.sort(np.concatenate([self.project, own, np.floor(steady)]))
        return replace(self, now=now, project=project, this=this, in_scopes=in_scopes)
