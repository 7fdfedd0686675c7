"""Keeps the data of a chart small, however many defects there are."""

import numpy as np
from numpy.typing import NDArray

MAX_POINTS = 200


def spread_indices(size: int, most: int = MAX_POINTS) -> NDArray[np.intp]:
    """Evenly spaced positions, the first and the last among them."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(np.intp)
