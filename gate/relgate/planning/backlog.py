"""Open defects in the future, if fixing goes on as it has (Lo and Huang's fix process)."""

import math

import numpy as np

from relgate.series.history import History, Part
from relgate.series.series import FloatArray, Series


def fix_rate(series: Series) -> float | None:
    """The share of the backlog closed per calendar unit; None where closings aren't recorded."""
    if series.delays is not None:
        # Open defects add their age: leaving them out would make fixing look faster than it is.
        waited = float(series.delays.fixed.sum() + series.delays.still_open.sum())
        closed = float(series.delays.fixed.size)
    elif series.fixed is not None:
        backlog = np.maximum(np.cumsum(series.counts - series.fixed), 0)
        waited = float(backlog @ np.diff(series.calendar_edges))
        closed = float(series.fixed.sum())
    else:
        return None
    return closed / waited if waited else math.inf


def closing_rate(history: History, part: Part) -> float | None:
    """A scope with few closings of its own is fixed at the release's rate."""
    return fix_rate((part if part.series.total - part.open >= 10 else history.whole).series)


def expected_backlog(
    still_open: int, rate: float | None, edges: FloatArray, new: FloatArray
) -> FloatArray:
    """Open defects at each calendar time in `edges`, from 0, with `new` ones between them."""
    if rate is None or math.isinf(rate):
        return np.where(edges > 0, still_open if rate is None else 0, still_open).astype(np.float64)
    backlog = [float(still_open)]
    for length, count in zip(np.diff(edges).tolist(), new.tolist(), strict=True):
        staying = math.exp(-rate * length)
        backlog.append(backlog[-1] * staying + count * math.sqrt(staying))
    return np.array(backlog)
