"""All of a project's defects as columns, from which the record of any day is quick to cut."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import cache, lru_cache
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from relgate.history.marking import Marking
from relgate.history.period import midnight
from relgate.history.scopes import Scopes, kind_of
from relgate.history.series import BoolArray
from relgate.history.standing import standing_now
from relgate.releases.choice import LEAST_SHARE_NAMED
from relgate.releases.product import Product, split_at
from relgate.releases.record import (
    FIRST_DAYS,
    LOOK_BACK_DAYS,
    ReleaseRecord,
    Shipment,
    first_day_of_periods,
    in_view,
    periods,
)
from relgate.settings.rules import Scope
from relgate.settings.settings import Settings
from relgate_connectors.immutable import immutable
from relgate_connectors.records import DefectSet, Release
from relgate_connectors.release_names import version_of
from relgate_connectors.vocabulary import Vocabulary

Rows = NDArray[np.intp]
_DAY = attrgetter("day")


@immutable
class Question:
    product: Product
    release: str | None  # None for a stream
    now: float  # an ordinal, with the part of the day that has passed
    horizon_days: float = FIRST_DAYS
    since: date = date.min  # a tracker is read no further back, so a file must not be either
    counts_unassigned: bool = False
    also_its_own: tuple[str, ...] = ()  # the keys of defects that name it in another way
    scopes: tuple[Scope, ...] = ()


def ordinal(moment: datetime, settings: Settings) -> float:
    local = moment.astimezone(settings.timezone)
    return local.toordinal() + (local - midnight(local.date(), settings.timezone)).seconds / 86_400


class Project:
    def __init__(
        self, source: DefectSet, settings: Settings, marking: Marking, scopes: Scopes, since: date
    ) -> None:
        """`since` spares the work on defects older than any question needs."""
        vocabulary, zone = Vocabulary(settings.tracker), settings.timezone
        issues = (*source.defects, *source.past)
        oldest = (
            min(each.created for each in issues).astimezone(zone).date() if issues else date.max
        )
        self.since, self._scopes, self._is_calendar = since, scopes, settings.is_continuous
        self.covered_from = max(source.past_from or source.query.since or oldest, oldest)
        start = midnight(max(since, date(1900, 1, 1)), zone)
        self._rows = rows = [
            standing_now(each, vocabulary)
            for each in sorted(issues, key=lambda it: it.created)
            if each.created >= start and not marking.why_not(each.issue_type, each.labels)
        ]

        def days(moments: Sequence[datetime | None]) -> NDArray[np.float64]:
            return np.array([at.astimezone(zone).toordinal() if at else math.inf for at in moments])

        self._found = days([each.defect.created for each in rows])
        self._defects = np.fromiter((each.defect for each in rows), object, len(rows))
        self._closed = days(
            [it.closed_at or it.defect.updated if it.state != "open" else None for it in rows]
        )
        states = np.array([each.state for each in rows], dtype="U8")
        self._closed = np.where(
            (states != "open") & np.isinf(self._closed), self._found, self._closed
        )
        self._is_excluded, self._is_accepted = states == "excluded", states == "accepted"
        self._is_named = np.array([bool(each.defect.releases) for each in rows], dtype=bool)
        self._naming: dict[str, list[int]] = defaultdict(list)
        for place, each in enumerate(rows):
            for name in each.defect.releases:
                self._naming[name].append(place)
        self._in_scope = cache(self._test)
        self._names_by_release = lru_cache(maxsize=4)(self._sort_names)
        self._rows_named = cache(self._find_rows)

    def record(self, asked: Question) -> ReleaseRecord:
        today, product = date.fromordinal(math.ceil(asked.now) - 1), asked.product
        shipped: Sequence[Release] = product.shipped[
            : bisect_right(product.shipped, today, key=_DAY)
        ]
        if self._is_calendar:
            until = date.fromordinal(math.floor(asked.now))
            first = max(first_day_of_periods(until, asked.horizon_days), self.covered_from)
            shipped = periods(first, until, asked.horizon_days)
        # A duplicate counts until it is closed as one, as it did for the gate of that day.
        counts = (self._found < asked.now) & ~(self._is_excluded & (self._closed < asked.now))
        counts &= self._found >= asked.since.toordinal()
        before, own, _ = split_at(shipped, asked.release)
        seen = self._in_view(before, asked)
        names = [each.name for each in seen] or [asked.release or ""]
        are_named = (counts[self._rows_of(name, product)].any() for name in names)
        if is_stream := asked.release is None or not any(are_named):
            own, seen = None, self._in_view(shipped, replace(asked, release=None))
        for scope in asked.scopes:
            counts = counts & self._in_scope(scope)
        project, defects = self._found[counts], self._defects[counts]

        def shipment(name: str, day: int) -> Shipment:
            if is_stream:
                return Shipment(name, day, project, defects=defects)
            rows = self._rows_of(name, product)
            if asked.also_its_own and name == asked.release:
                keys = set(asked.also_its_own)
                rows = np.union1d(
                    rows, np.flatnonzero([it.defect.key in keys for it in self._rows])
                )
            if asked.counts_unassigned:
                rows = np.union1d(rows, self._unassigned_around(day, shipped))
            rows = rows[counts[rows] & (self._found[rows] >= day - LOOK_BACK_DAYS)]
            was_known, was_closed = self._found[rows] < day, self._closed[rows] < day
            return Shipment(
                name,
                day,
                self._found[rows],
                product.is_on_old_line(name, day),
                open=int((was_known & ~was_closed).sum()),
                accepted=int((was_closed & self._is_accepted[rows]).sum()),
                defects=self._defects[rows],
            )

        return ReleaseRecord(
            now=asked.now,
            known_until=asked.now,
            is_stream=is_stream,
            project=project,
            project_defects=defects,
            unnamed=self._found[counts & ~self._is_named],
            this=shipment(
                asked.release or "", own.day.toordinal() if own else math.ceil(asked.now)
            ),
            earlier=tuple(shipment(each.name, each.day.toordinal()) for each in seen),
            in_scopes=cache(lambda scopes: self.record(replace(asked, scopes=scopes))),
            on_eve_of=lambda then: self.record(
                replace(
                    asked, release=None if is_stream else then.name, now=then.day, also_its_own=()
                )
            ),
            known_from=max(self.covered_from, asked.since).toordinal(),
            is_calendar=self._is_calendar,
        )

    def unnamed_escapes(self, record: ReleaseRecord) -> tuple[str, ...]:
        """The keys of the defects that name no release, from the earlier ones' first days."""
        came = np.zeros(len(self._rows), dtype=bool)
        for each in record.earlier:
            came |= (self._found >= each.day) & (self._found < each.day + FIRST_DAYS)
        came &= ~self._is_named & ~self._is_excluded & (self._found < record.now)
        return tuple(self._rows[place].defect.key for place in np.flatnonzero(came))

    def names_only(self, release: str, product: Product) -> bool:
        """An export of one release would make the earlier ones look spotless."""
        own = len(self._rows_of(release, product))
        return int(self._is_named.sum()) - own < LEAST_SHARE_NAMED * own

    def _in_view(self, earlier: Sequence[Release], asked: Question) -> list[Release]:
        until = date.fromordinal(math.floor(asked.now))
        covered = earlier[bisect_left(earlier, self.covered_from, key=_DAY) :]
        return in_view(covered, asked.release, until, asked.horizon_days)

    def _rows_of(self, release: str, product: Product) -> Rows:
        return self._rows_named(self._names_by_release(product).get(version_of(release).key, ()))

    def _sort_names(self, product: Product) -> dict[str | None, tuple[str, ...]]:
        names: dict[str | None, tuple[str, ...]] = {}
        for name in filter(product.owns, self._naming):
            for key in {version_of(name).key, product.release_of(name)}:
                names[key] = (*names.get(key, ()), name)
        return names

    def _find_rows(self, names: tuple[str, ...]) -> Rows:
        return np.array(
            sorted({row for name in names for row in self._naming[name]}), dtype=np.intp
        )

    def _unassigned_around(self, day: int, shipped: Sequence[Release]) -> Rows:
        """Found while it was being made, or while it was the newest."""
        first, after = (
            bisect_left(shipped, it, key=lambda each: each.day.toordinal()) for it in (day, day + 1)
        )
        start = shipped[first - 1].day.toordinal() if first else 0
        stop = shipped[after].day.toordinal() if after < len(shipped) else math.inf
        return np.flatnonzero(~self._is_named & (self._found >= start) & (self._found < stop))

    def _test(self, scope: Scope) -> BoolArray:
        holds = cache(self._scopes.test(scope))
        return np.array([holds(kind_of(each)) for each in self._rows], dtype=bool)
