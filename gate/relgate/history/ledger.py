"""A release's dated defects as columns, so that the series of any scope is quick to cut out."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import compress, count
from operator import attrgetter
from typing import Any

import numpy as np

from relgate.history.history import Part
from relgate.history.period import Cutoff
from relgate.history.removal import WorkBook
from relgate.history.scopes import Kind, KindTest, kind_of_defect
from relgate.history.selection import Selection
from relgate.history.series import BoolArray, FixDelays, FloatArray, Series
from relgate.history.timeline import A_MINUTE, Timeline
from relgate.settings.settings import Settings

# Beyond this many, bins lose next to nothing and cost far less.
_MOST_EXACT_TIMES = 2_000


class Ledger:
    def __init__(
        self, selection: Selection, timeline: Timeline, cutoff: Cutoff, settings: Settings
    ) -> None:
        self._timeline, self._cutoff, self._settings = timeline, cutoff, settings
        self._defects = defects = (*selection.carried_over, *selection.found)
        self._in_period = np.arange(len(defects)) >= len(selection.carried_over)

        def column(name: str) -> list[Any]:
            return list(map(attrgetter(name), defects))

        self._found_at, closed_at = (
            timeline.positions(column("defect.created")),
            column("closed_at"),
        )
        self._is_dated = np.fromiter(map(bool, closed_at), dtype=bool)
        # Where the closing date is missing, the detection's stands in.
        self._closed_at = self._found_at.copy()
        self._closed_at[self._is_dated] = timeline.positions(filter(None, closed_at))
        states = np.array(column("state"), dtype=object)
        self._is_open, self._is_accepted = states == "open", states == "accepted"
        self._is_allowed = np.fromiter(map(bool, column("allowed")), dtype=bool)
        self._work = WorkBook(defects, self._closed_at, states == "fixed", timeline, cutoff)
        code_of: dict[Kind, int] = defaultdict(count().__next__)
        codes = map(code_of.__getitem__, map(kind_of_defect, column("defect")))
        self._kind_codes, self._kinds = np.fromiter(codes, dtype=np.intp), list(code_of)

    def part(self, tests: Sequence[KindTest]) -> Part:
        passes = np.array([all(test(kind) for test in tests) for kind in self._kinds], dtype=bool)
        chosen = passes[self._kind_codes]
        found = chosen & self._in_period
        timeline, found_at = self._timeline, self._found_at[found]
        edges, on_effort = timeline.model_time(timeline.calendar), timeline.on_effort
        # A defect dated by its day alone is put at noon.
        times = timeline.model_time(found_at + 0.5 * self._cutoff.days_only)
        removal, removal_by_interval = self._work.of(found)
        fixed, delays = self._fixing(found)
        series = Series(
            edges=edges,
            counts=timeline.binned(found_at),
            times=np.clip(times, min(A_MINUTE, edges[-1]), edges[-1]),
            exact=self._fits_on_times(len(found_at), on_effort),
            calendar=timeline.calendar if on_effort else None,
            removal=removal_by_interval if on_effort else None,
            fixed=fixed,
            delays=delays,
        )
        return Part(
            series,
            timeline.daily(found_at),
            open=int((chosen & self._is_open).sum()),
            accepted=int((chosen & self._is_accepted).sum()),
            defects=tuple(compress(self._defects, chosen.tolist())),
            allowed=int((chosen & self._is_allowed).sum()),
            carried_over=int((chosen & ~found).sum()),
            removal=removal,
        )

    def _fits_on_times(self, defects: int, on_effort: bool) -> bool:
        settings = self._settings
        if settings.fit_on != "auto":
            return settings.fit_on == "times"
        wants_bins = (
            on_effort or self._cutoff.days_only or settings.interval or settings.method == "lse"
        )
        return not wants_bins and defects <= _MOST_EXACT_TIMES

    def _fixing(self, found: BoolArray) -> tuple[FloatArray | None, FixDelays | None]:
        """Closings per interval and the delays, unless most closing dates are missing."""
        closed, dated = found & ~self._is_open, found & self._is_dated
        if closed.sum() > 2 * dated.sum():
            return None, None
        now = self._timeline.positions([self._cutoff.states_at])[0]
        delays = FixDelays(
            fixed=np.maximum(self._closed_at[dated] - self._found_at[dated], 0),
            still_open=np.maximum(now - self._found_at[found & self._is_open], 0),
        )
        return self._timeline.binned(self._closed_at[closed]), delays
