"""The points of a chart: few enough to draw, and safe from change."""

import math

import numpy as np
from numpy.typing import ArrayLike

from relgate.history.series import FloatArray
from relgate.models.diagnostics.sampling import spread_indices


def frozen(values: ArrayLike) -> FloatArray:
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return array


def thinned(size: int, most: int = 240) -> list[int]:
    return list(spread_indices(size, most).tolist())


def round_step(span: float, most: int, whole: bool = False) -> float:
    """The least round number that cuts `span` into at most `most` parts."""
    power = 10.0 ** math.floor(math.log10(span / most))
    steps = (power * each for each in (1, 2, 2.5, 5, 10) if each != 2.5 or power >= 10)
    step = next(each for each in steps if span / each <= most + 1e-9)
    return max(step, 1.0) if whole else step
