"""Counts and exact times in one form, so that the Poisson likelihood is written once.

An exact time is a very narrow cell that holds one defect, or several if they are tied.
"""

import math
from copy import copy

import numpy as np

from relgate.history.series import FloatArray, Series, distinct
from relgate.models.fitting.newton import IndexArray
from relgate.models.fitting.surface import Surface
from relgate_connectors.immutable import immutable

_HALF_WIDTH = 3e-5  # of an exact time's cell, relative to the time


@immutable(eq=False)
class Cells:
    """The cells that hold defects. Empty ones count only through the curve's value at the end."""

    times: FloatArray  # as shares of the series' length; the last is 1
    opens: IndexArray  # each cell's boundaries, as indexes into `times`
    closes: IndexArray
    counts: FloatArray
    constant: float  # the part of the log-likelihood that no parameter touches


class CellSurface(Surface):
    """A surface whose likelihood runs over cells, and so can be made cheaper by pooling them."""

    def _load(self, series: Series) -> None:
        super()._load(series)
        self.likelihood = "times" if series.exact else "counts"
        self.cells = cells_of(series)
        self.found = float(self.cells.counts.sum())

    def rough(self) -> Surface:
        return self._limited_to(32)

    def thinned(self) -> Surface:
        return self._limited_to(500)

    def _limited_to(self, cells: int) -> Surface:
        if len(self.cells.counts) <= cells:
            return self
        coarse = copy(self)
        coarse._load(coarsened(self.series, cells))
        return coarse


def cells_of(series: Series) -> Cells:
    if series.exact and series.times is not None:
        times, ties = np.unique(series.times, return_counts=True)
        counts = ties.astype(np.float64)
        shares = times / series.end
        boundaries = np.concatenate([shares * (1 - _HALF_WIDTH), shares * (1 + _HALF_WIDTH), [1]])
        opens = np.arange(len(times))
        constant = -float(counts @ np.log(2 * _HALF_WIDTH * times))
        return Cells(boundaries, opens, opens + len(times), counts, constant)
    held = np.flatnonzero(series.counts)
    needed = distinct(np.concatenate([held, held + 1, [len(series.counts)]]))
    opens = np.searchsorted(needed, held)
    counts = series.counts[held]
    constant = -float(log_factorials(counts).sum())
    return Cells(series.edges[needed] / series.end, opens, opens + 1, counts, constant)


def log_factorials(counts: FloatArray) -> FloatArray:
    return np.array([math.lgamma(count + 1) for count in counts.tolist()])


def coarsened(series: Series, size: int) -> Series:
    """The same history in about `size` intervals, with the start and the busy parts kept fine."""
    if series.exact and series.times is not None:
        moments = distinct(series.times)
        ends = np.append((moments[1:] + moments[:-1]) / 2, series.end)
        found = np.searchsorted(series.times, ends, side="right").astype(np.float64)
    else:
        ends, found = series.edges[1:], series.cumulative
    steps = np.linspace(0, 1, size // 2)[1:-1]
    kept = distinct(
        np.concatenate(
            [
                [0, 1, 3, len(ends) - 1],
                np.searchsorted(ends, steps * series.end),
                np.searchsorted(found, steps * found[-1]),
            ]
        ).clip(max=len(ends) - 1)
    )
    return Series(np.append(0.0, ends[kept]), np.diff(found[kept], prepend=0.0))
