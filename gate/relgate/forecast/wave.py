"""A history as the ensemble sees it: the wave of discovery, from where it set in until now."""

import math
from typing import Self

import numpy as np

from relgate.forecast.curves import LAGS
from relgate.history.series import FloatArray, Series
from relgate_connectors.immutable import immutable

_WINDOWS = 20  # bursts are measured on spans of this share of the wave
_PLACES = np.linspace(0, 1, 41)
_LATEST_START = 0.95
_ROUGHEST = 5.0  # for a history that only falls, or a steep fade would never be believed
_BUSY_MARGIN = 1.3
_ROWS_FOR_TIMES = 400


def tested_calendar(series: Series) -> FloatArray:
    """The rows' edges on a calendar that stands still while no effort is logged."""
    return np.append(0, np.cumsum(np.diff(series.calendar_edges) * (np.diff(series.edges) > 0)))


@immutable(eq=False)
class Waves:
    """One history at several moments, or several histories. Each array has an entry for each."""

    length: FloatArray  # on the series' clock
    counts: FloatArray  # in the bins of `curves.LAGS`
    total: FloatArray
    dispersion: FloatArray  # the counts' variance, as a multiple of what chance alone would give
    roughness: FloatArray  # the same, but a steep fall counts too: it may be one early burst
    unevenness: FloatArray  # the largest gap between the shares of the defects and of the time


@immutable(eq=False)
class Discovery:
    """The defects found by any time. Those of one row are spread evenly over it."""

    edges: FloatArray
    found: FloatArray

    @classmethod
    def of(cls, series: Series) -> Self:
        if series.times is not None:
            edges = np.linspace(0, series.end, _ROWS_FOR_TIMES + 1)
            counts = np.histogram(np.minimum(series.times, series.end), edges)[0]
            return cls(edges, np.append(0.0, np.cumsum(counts)))
        rows = series.without_idle_intervals()
        return cls(rows.edges, np.append(0, rows.cumulative))

    def by(self, times: FloatArray) -> FloatArray:
        return np.asarray(np.interp(times, self.edges, self.found))

    def waves(self, ends: FloatArray) -> Waves:
        """As each stood at one of these times."""
        total = self.by(ends)
        first, tenth, half, most = self._times_of(np.outer([0, 0.1, 0.5, 0.95], total))
        # A stray early report would stretch the history by months.
        starts = np.maximum(first - (tenth - first), tenth - 2 * (half - tenth))
        starts = np.clip(starts, 0, _LATEST_START * ends)
        length = ends - starts
        # Bursts are measured while defects came. In a long silence, they would all look like one.
        busy = np.clip(_BUSY_MARGIN * (most - starts), length / _ROWS_FOR_TIMES, length)
        in_wave = self.by(starts[:, None] + np.outer(length, _PLACES)) - self.by(starts)[:, None]
        # Defects from one or two days are one or two events, however many they are.
        active = np.searchsorted(self.edges[:-1][np.diff(self.found) > 0], ends)
        lone_clumps = np.maximum(total - 1, 0) / np.maximum(active, 1.0) ** 4
        (steps, rises), (bends, _) = (self._scatter(starts, busy, order) for order in (1, 2))
        return Waves(
            length=length,
            counts=-np.diff(self.by(ends[:, None] - np.outer(length, LAGS))),
            total=total,
            dispersion=bends + lone_clumps,
            roughness=np.maximum(np.maximum(steps, bends).clip(max=_ROUGHEST), rises) + lone_clumps,
            unevenness=np.abs(in_wave / np.maximum(in_wave[:, -1:], 1) - _PLACES).max(axis=1),
        )

    def _times_of(self, counts: FloatArray) -> FloatArray:
        """When so many defects had been found."""
        active = np.flatnonzero(np.diff(self.found))
        knots = np.column_stack([active, active + 1]).ravel() if len(active) else np.array([0])
        return np.asarray(np.interp(counts, self.found[knots], self.edges[knots]))

    def _scatter(self, starts: FloatArray, length: FloatArray, order: int) -> list[FloatArray]:
        """How much neighbouring windows' counts differ, over what chance alone would give.

        The second figure is from the upward differences alone.
        A trend hardly moves differences of order 2. Windows slide, so it doesn't matter where an
        edge cuts a burst.
        """
        ends = starts + length
        row = ends / np.searchsorted(self.edges, ends - 1e-9).clip(1)
        window = np.clip(row, length / _WINDOWS, length / 3)
        firsts = starts[:, None] + np.outer(length - (order + 1) * window, _PLACES)
        found = self.by(firsts + np.arange(order + 2)[:, None, None] * window[:, None])
        differences = np.diff(found, n=order + 1, axis=0)[0]
        usual = np.maximum(self.by(ends) - self.by(starts), 1) * window / length
        by_chance = math.comb(2 * order, order) * usual
        # Sliding passes over the very start only once, and that is where a backlog gets entered.
        squares = np.mean(differences**2, axis=1) + differences[:, 0] ** 2 * window / length
        upward = 2 * np.mean(differences.clip(min=0) ** 2, axis=1)
        return [np.maximum(squares / by_chance, 1), np.minimum(upward, squares) / by_chance]
