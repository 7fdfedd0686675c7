"""The one numeric form of a defect history. It knows nothing of dates, files or trackers."""

from collections.abc import Mapping
from dataclasses import field, replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from relgate_connectors.immutable import immutable

FloatArray = NDArray[np.float64]
Number = TypeVar("Number", bound=np.number)
BoolArray = NDArray[np.bool_]

PACE_WINDOW = 4  # the last intervals, which stand for testing as it is now


@immutable(eq=False)
class FixDelays:
    """Calendar time from detection to fix. An open defect's delay is its age so far."""

    fixed: FloatArray
    still_open: FloatArray


@immutable(eq=False)
class Series:
    """Defects on the models' clock: test effort where that is known, otherwise the calendar."""

    edges: FloatArray  # interval boundaries from 0; equal neighbours where nobody tested
    counts: FloatArray
    times: FloatArray | None = None  # ascending, in (0, end]; ties are possible
    exact: bool = False  # fit to `times` rather than to `counts`
    calendar: FloatArray | None = None  # the same boundaries in calendar time, if `edges` is effort
    removal: FloatArray | None = None  # hands-on fixing per interval, in the unit of effort
    fixed: FloatArray | None = None  # defects closed per interval
    delays: FixDelays | None = None
    covariates: Mapping[str, FloatArray] = field(default_factory=dict)  # a value per interval

    @property
    def end(self) -> float:
        return float(self.edges[-1])

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    @property
    def cumulative(self) -> FloatArray:
        return np.cumsum(self.counts)

    @property
    def on_effort(self) -> bool:
        return self.calendar is not None

    @property
    def calendar_edges(self) -> FloatArray:
        return self.edges if self.calendar is None else self.calendar

    @property
    def next_length(self) -> float:
        """Of each interval to come. With covariates, it is of the intervals that give theirs."""
        if not self.covariates:
            return self.end / len(self.counts)
        return float(np.diff(self.without_idle_intervals().edges)[-PACE_WINDOW:].mean())

    @property
    def next_covariates(self) -> dict[str, float]:
        """What each interval to come is taken to hold: the mean of the last tested ones."""
        tested = self.without_idle_intervals().covariates
        return {name: float(values[-PACE_WINDOW:].mean()) for name, values in tested.items()}

    def covariates_continued(self, intervals: int) -> dict[str, FloatArray]:
        return {
            name: np.append(self.covariates[name], np.full(intervals, value))
            for name, value in self.next_covariates.items()
        }

    def without_idle_intervals(self) -> "Series":
        """Drop intervals of no length. Their defects join the next tested interval, or the last.

        Later is the cautious side: it makes discovery look less finished.
        """
        tested = np.diff(self.edges) > 0
        if tested.all() or not tested.any():
            return self
        target = np.minimum(np.cumsum(tested) - tested, tested.sum() - 1)
        kept = np.concatenate([[True], tested])

        def regroup(values: FloatArray) -> FloatArray:
            return np.bincount(target, weights=values).astype(np.float64)

        return replace(
            self,
            edges=self.edges[kept],
            counts=regroup(self.counts),
            calendar=None if self.calendar is None else self.calendar[kept],
            removal=None if self.removal is None else regroup(self.removal),
            fixed=None if self.fixed is None else regroup(self.fixed),
            covariates={name: values[tested] for name, values in self.covariates.items()},
        )

    @property
    def found_while_idle(self) -> int:
        return int(self.counts[self.edges[1:] == self.edges[:-1]].sum())

    def rows_until(self, position: float) -> int:
        """How many intervals it takes to reach a calendar position, or else all of them."""
        return min(int(np.searchsorted(self.calendar_edges, position - 1e-9)), len(self.counts))

    def until(self, position: float) -> "Series":
        rows = self.rows_until(position)
        return self if rows == len(self.counts) else self.head(rows)

    def head(self, intervals: int) -> "Series":
        """The history as it stood after its first intervals."""
        counts = self.counts[:intervals]
        return Series(
            edges=self.edges[: intervals + 1],
            counts=counts,
            times=None if self.times is None else self.times[: int(counts.sum())],
            exact=self.exact,
            calendar=None if self.calendar is None else self.calendar[: intervals + 1],
            removal=None if self.removal is None else self.removal[:intervals],
            fixed=None if self.fixed is None else self.fixed[:intervals],
            covariates={name: values[:intervals] for name, values in self.covariates.items()},
        )


def distinct(values: NDArray[Number]) -> NDArray[Number]:
    """In order. Asked for no counts, np.unique would import all of numpy.ma to check for a mask."""
    return np.unique(values, return_counts=True)[0]
