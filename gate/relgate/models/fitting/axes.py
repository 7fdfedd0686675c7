"""The space in which a model's shape is searched.

A search runs on asinh(value). That is linear near 0, so a best fit at 0 is reached exactly
instead of approached for ever, and logarithmic further out. Values are measured with the end
of the series as the unit of time, so that no result depends on the user's unit.
"""

from collections.abc import Sequence

import numpy as np

from relgate.history.series import FloatArray
from relgate_connectors.immutable import immutable

NEARLY_ZERO = 1e-9

CONSTANT_RATE = "a constant rate of discovery"
RISING_RATE = "a rate of discovery that rises linearly"
EXPONENTIAL_GROWTH = "a rate of discovery that grows exponentially"
AT_THE_START = "a burst of defects at the very start"
AT_ONE_MOMENT = "a burst of defects at one moment"


@immutable
class Axis:
    name: str
    # What the model turns into at each end; None where that end is a value like any other.
    at_low: str | None
    at_high: str | None
    low: float = NEARLY_ZERO
    high: float = 1e7
    typical: tuple[float, float] = (0.1, 60.0)  # where the search starts
    time_power: int = 0  # -1 for a rate


def rate(name: str, at_low: str, at_high: str = AT_THE_START, low: float = NEARLY_ZERO) -> Axis:
    return Axis(name, at_low, at_high, low=low, time_power=-1)


def power(name: str, high: float = 100.0) -> Axis:
    return Axis(name, AT_THE_START, AT_ONE_MOMENT, low=1e-3, high=high, typical=(0.3, 8.0))


def level() -> Axis:
    """A factor on a scale whose best value is known in closed form, or nearly."""
    return Axis("level", "no discovery", AT_THE_START, low=1e-6, typical=(0.6, 1.6))


def box(axes: Sequence[Axis]) -> tuple[FloatArray, FloatArray]:
    return np.arcsinh([axis.low for axis in axes]), np.arcsinh([axis.high for axis in axes])


def grid(axes: Sequence[Axis], steps: int) -> FloatArray:
    """Positions over the typical range of every axis, one a row."""
    lines = [np.linspace(low, high, steps) for low, high in np.arcsinh([a.typical for a in axes])]
    return np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, len(axes))


def values_at(positions: FloatArray) -> list[FloatArray]:
    """One column of values for each axis, ready to broadcast against times."""
    return list(np.sinh(positions).T[:, :, None])
