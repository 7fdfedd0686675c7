"""Imperfect debugging in its general form (Purnaiah, Rama Krishna and Bala Venkata Kishore)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from relgate.errors import RelgateError
from relgate.history.series import FloatArray
from relgate_connectors.immutable import immutable

Varying = float | Callable[[float], float]


@immutable(eq=False)
class DebuggingPath:
    """Expected values at each of the times asked for."""

    times: FloatArray
    found: FloatArray  # m(t)
    faults_left: FloatArray  # x(t)
    fault_content: FloatArray  # a(t): the first faults and those that fixes have added
    intensity: FloatArray


def imperfect_debugging(
    times: ArrayLike,
    faults: float,
    detection_rate: Varying,
    fix_success: float = 1.0,
    fault_introduction: Varying = 0.0,
) -> DebuggingPath:
    """Solve m' = b(t)·(a(t) - p·m), a' = beta(t)·m' from m(0) = 0 and a(0) = `faults`.

    b is the `detection_rate`, p the probability that a fix works and beta the probability that it
    adds a fault. b and beta are numbers or functions of time.

    >>> path = imperfect_debugging([10, 1000], 100, 0.1, fix_success=0.9, fault_introduction=0.1)
    >>> path.found.round(1).tolist()
    [68.8, 125.0]
    """
    from scipy.integrate import solve_ivp

    try:
        moments = np.atleast_1d(np.asarray(times, dtype=np.float64))
    except (TypeError, ValueError):
        moments = np.empty(0)
    if moments.ndim > 1 or not moments.size or not np.all(np.isfinite(moments) & (moments >= 0)):
        raise RelgateError("times must be a list of finite numbers, none below 0")
    if not (_within(faults, np.inf) and _within(fix_success, 1) and fix_success > 0):
        raise RelgateError("faults must be at least 0, and fix_success above 0 and at most 1")
    b = _checked(detection_rate, "detection_rate", np.inf)
    beta = _checked(fault_introduction, "fault_introduction", 1)

    def slopes(time: float, state: FloatArray) -> list[float]:
        """Of the share found, and of the exponent in x = a·exp(-integral of (p - beta)·b)."""
        return [b(time) * np.exp(-state[1]), (fix_success - beta(time)) * b(time)]

    # A limit on the step keeps a short burst of testing from being stepped over.
    end = float(moments.max()) or 1.0
    path = solve_ivp(
        slopes, (0, end), np.zeros(2), dense_output=True, rtol=1e-10, atol=1e-12, max_step=end / 500
    )
    if not path.success or path.sol is None:
        raise RelgateError(f"the equations can't be solved for these rates: {path.message}")
    share_found, exponent = path.sol(moments)
    found, left = faults * share_found, faults * np.exp(-exponent)
    rates = np.array([b(moment) for moment in moments])
    return DebuggingPath(moments, found, left, left + fix_success * found, rates * left)


def _within(value: object, highest: float) -> bool:
    """Whether it is one finite number from 0 to `highest`."""
    number = np.asarray(value if np.isscalar(value) or isinstance(value, np.ndarray) else None)
    is_number = number.ndim == 0 and number.dtype.kind in "iuf"
    return bool(is_number and np.isfinite(number) and 0 <= number <= highest)


def _checked(value: Varying, name: str, highest: float) -> Callable[[float], float]:
    def at(time: float) -> float:
        result = value(time) if callable(value) else value
        if not _within(result, highest):
            shown = str(result)[:80]
            raise RelgateError(f"{name} is {shown} at time {time:g}; it must be 0 to {highest}")
        return result

    return at
