"""Smooth curves W(t) of cumulative test effort over the calendar (Huang, Lo and Kuo)."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from relgate.errors import RelgateError
from relgate.history.series import FloatArray, Series
from relgate_connectors.immutable import immutable

_CONVERGED: dict[str, Any] = {"ftol": 1e-13, "xtol": 1e-13, "gtol": 1e-15, "max_nfev": 1000}
_AT_ONCE = "all the effort at one moment"


@immutable
class _Parameter:
    """Measured with the last time as 1. At each end of its range the curve turns into another."""

    at_low: str
    at_high: str = _AT_ONCE
    low: float = 1e-9
    high: float = 1e7


@immutable
class _Family:
    shape: Callable[..., FloatArray]  # of the times and the parameters; W is a multiple of it
    parameters: tuple[_Parameter, ...]
    published: Callable[..., dict[str, float]]  # of the last time, the multiple and the parameters


_CURVES = {
    "exponential": _Family(
        lambda t, beta: -np.expm1(-beta * t),
        (_Parameter("constant effort"),),
        lambda end, alpha, beta: {"alpha": alpha, "beta": beta / end},
    ),
    "rayleigh": _Family(
        lambda t, beta: -np.expm1(-beta * t * t / 2),
        (_Parameter("effort that rises linearly"),),
        lambda end, alpha, beta: {"alpha": alpha, "beta": beta / end**2},
    ),
    "weibull": _Family(
        lambda t, beta, m: -np.expm1(-beta * t**m),
        (_Parameter("a power of time"), _Parameter(_AT_ONCE, low=1e-3, high=100)),
        lambda end, alpha, beta, m: {"alpha": alpha, "beta": beta / end**m, "m": m},
    ),
    "logistic": _Family(
        lambda t, lag, alpha: 1 / (1 + lag * np.exp(-alpha * t)),
        (_Parameter(_AT_ONCE, "effort that grows exponentially", high=1e30), _Parameter(_AT_ONCE)),
        lambda end, total, lag, alpha: {"N": total, "A": lag, "alpha": alpha / end},
    ),
}
EFFORT_CURVES = ("constant", *_CURVES)


@immutable(eq=False)
class EffortCurveFit:
    name: str
    parameters: Mapping[str, float]  # without those that diverge at an edge
    mse: float
    effort: Callable[[FloatArray], FloatArray]
    observed: Series  # what it was fitted to
    limit: str | None = None  # what the curve has turned into, if its best fit lies on an edge

    def __call__(self, times: FloatArray) -> FloatArray:
        """Cumulative effort at calendar times. The logistic curve does not start at 0."""
        return self.effort(times)


def fit_effort_curve(name: str, series: Series) -> EffortCurveFit:
    """Fit by least squares to the cumulative effort at the end of each interval."""
    if name not in EFFORT_CURVES:
        raise RelgateError(f"unknown effort curve {name!r}; choose from {', '.join(EFFORT_CURVES)}")
    if series.calendar is None or series.end <= 0:
        raise RelgateError(
            f"the {name} effort curve needs test effort; give --effort or an effort column"
        )
    times, spent = series.calendar[1:], series.edges[1:]
    if name == "constant":
        pace = float(times @ spent / (times @ times))
        mse = float(((pace * times - spent) ** 2).mean())
        return EffortCurveFit(name, {"w_0": pace}, mse, lambda times: pace * times, series)
    if len(times) < (needed := len(_CURVES[name].parameters) + 1):
        raise RelgateError(
            f"the {name} effort curve needs at least {needed} intervals; "
            "use a shorter --interval, or --effort-curve observed"
        )
    with np.errstate(all="ignore"):
        squares = _LeastSquares(_CURVES[name], times, spent)
        best, limit = squares.onto_edges(squares.minimum())
        effort = squares.curve(best)
        mse = float(((effort(times) - spent) ** 2).mean())
        return EffortCurveFit(name, squares.determined(best), mse, effort, series, limit)


class _LeastSquares:
    """Runs on the logarithms of the parameters; the best multiple is solved in closed form."""

    def __init__(self, family: _Family, times: FloatArray, spent: FloatArray) -> None:
        self.family, self.end, self.spent = family, times[-1], spent
        self.times = times / self.end
        self.bounds = np.log([(each.low, each.high) for each in family.parameters])

    def minimum(self) -> FloatArray:
        grid = np.array(list(product(np.log(np.geomspace(0.1, 60, 7)), repeat=len(self.bounds))))
        starts = sorted(grid, key=self._error)[:3]
        # The valley towards exponential growth is too long to follow, so also begin at its end.
        far_end = self._descend(self._with(starts[0], 0, np.inf), held=0)
        return min(map(self._descend, [*starts, far_end]), key=self._error)

    def onto_edges(self, logs: FloatArray) -> tuple[FloatArray, str | None]:
        """Move a parameter to an end of its range that fits as well, and name the curve there."""
        limits = []
        for index, parameter in enumerate(self.family.parameters):
            low, high = (self._with(logs, index, end) for end in self.bounds[index])
            at_low, at_high = self._as_good(low, logs), self._as_good(high, logs)
            if at_low != at_high:
                logs = low if at_low else high
                limits.append(parameter.at_low if at_low else parameter.at_high)
        return logs, " and ".join(dict.fromkeys(limits)) or None

    def determined(self, logs: FloatArray) -> dict[str, float]:
        """The published parameters, less those that differ among equally good fits nearby."""
        rivals = [logs]
        for index, step in product(range(len(logs)), (-0.4, 0.4)):
            rival = self._with(logs, index, logs[index] + step)
            on_edge = logs[index] in self.bounds[index]
            if on_edge or self._as_good(rival := self._descend(rival, held=index), logs):
                rivals.append(rival)
        fits = [self.family.published(self.end, self._scale(x), *np.exp(x)) for x in rivals]
        return {
            name: float(value)
            for name, value in fits[0].items()
            if 0 < value < np.inf and np.allclose([fit[name] for fit in fits], value, 0.01, 0)
        }

    def curve(self, logs: FloatArray) -> Callable[[FloatArray], FloatArray]:
        scale, shape = self._scale(logs), self.family.shape
        return np.errstate(over="ignore")(
            lambda times: scale * shape(np.maximum(times, 0) / self.end, *np.exp(logs))
        )

    def _descend(self, start: FloatArray, held: int | None = None) -> FloatArray:
        from scipy.optimize import least_squares

        logs, free = start.copy(), np.arange(len(start)) != held

        def residuals(values: FloatArray) -> FloatArray:
            logs[free] = values
            return self._residuals(logs)

        if free.any():
            bounds = tuple(self.bounds[free].T)
            logs[free] = least_squares(residuals, start[free], "3-point", bounds, **_CONVERGED).x
        return logs

    def _with(self, logs: FloatArray, index: int, value: float) -> FloatArray:
        return np.where(np.arange(len(logs)) == index, np.clip(value, *self.bounds[index]), logs)

    def _scale(self, logs: FloatArray) -> float:
        shape = self.family.shape(self.times, *np.exp(logs))
        return float(shape @ self.spent / (shape @ shape))

    def _residuals(self, logs: FloatArray) -> FloatArray:
        fitted = self._scale(logs) * self.family.shape(self.times, *np.exp(logs))
        return np.asarray((fitted - self.spent) / self.spent[-1])

    def _error(self, logs: FloatArray) -> float:
        return float((self._residuals(logs) ** 2).mean()) + 1e-12  # below that, fits are exact

    def _as_good(self, logs: FloatArray, best: FloatArray) -> bool:
        return self._error(logs) <= self._error(best) * (1 + 2e-5 / len(self.times))


def on_effort_curve(series: Series, curve: EffortCurveFit) -> Series:
    """The same history, with W(t) - W(0) of the fitted curve as its clock."""
    calendar = series.calendar_edges
    effort = np.maximum.accumulate(curve(calendar))
    edges = effort - effort[0]
    if edges[-1] <= 0:
        raise RelgateError(
            f"the {curve.name} effort curve puts all effort before testing began; "
            "use --effort-curve observed"
        )
    times = series.times
    if times is not None:
        # Each defect keeps its place within its own interval.
        interval = (np.searchsorted(series.edges, times) - 1).clip(0, len(series.counts) - 1)
        share = (times - series.edges[interval]) / np.diff(series.edges)[interval]
        times = edges[interval] + share * np.diff(edges)[interval]
        times = np.clip(times, edges[-1] * 1e-12, edges[-1])
    return replace(series, edges=edges, times=times, calendar=calendar)
