"""Open defects in the future, if fixing goes on as it has (Lo and Huang's fix process)."""

import math

import numpy as np

from relgate.series.history import Part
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


def expected_backlog(part: Part, rate: float | None, arrivals: FloatArray, ahead: float) -> float:
    """Open defects `ahead` calendar units from now, given when new ones arrive until then."""
    if rate is None or ahead <= 0:
        return part.open
    if math.isinf(rate):
        return 0.0
    waiting = np.exp(-rate * (ahead - arrivals[arrivals <= ahead])).sum()
    return part.open * math.exp(-rate * ahead) + float(waiting)
