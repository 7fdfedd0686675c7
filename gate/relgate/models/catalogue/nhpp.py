"""Poisson growth curves m(t) = a·g(t): how they are declared, and their one likelihood."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial

import numpy as np

from relgate.history.series import FloatArray, Series
from relgate.models.catalogue.registry import Model, Need, Role, Total, register
from relgate.models.fitting.axes import Axis, values_at
from relgate.models.fitting.cells import CellSurface
from relgate.models.fitting.fit import Fit, FitOptions
from relgate.models.fitting.surface import Figures
from relgate_connectors.immutable import immutable

# Takes times, then one value for each axis. The end of the series is at time 1.
Shape = Callable[..., FloatArray]
# Takes the series' length, the scale, then one value for each axis.
Published = Callable[..., Mapping[str, FloatArray]]

_NOW_AND_EVER = np.array([1, np.inf])
_EVERY_CURVE: frozenset[Need] = frozenset(
    {"exact-times", "counts", "unequal-intervals", "mixed-severities", "time-dependent-rate"}
)
FINITE_CURVE_ALLOWS: frozenset[Need] = _EVERY_CURVE | {"fault-dependent-rate"}
_ALLOWS: dict[Total, frozenset[Need]] = {
    "finite": FINITE_CURVE_ALLOWS,
    "growing": FINITE_CURVE_ALLOWS | {"imperfect-repair"},
    "unbounded": _EVERY_CURVE | {"unbounded-faults"},
}


@immutable
class GrowthCurve:
    shape: Shape
    axes: tuple[Axis, ...]
    # If so, `shape` is the cumulative hazard H of g = 1 - exp(-H), which keeps its precision in
    # both tails. Otherwise it is g itself.
    is_hazard: bool
    published: Published | None = None
    content: Shape | None = None  # faults present or found by a time, over the scale


def growth_model(
    name: str,
    *axes: Axis,
    source: str,
    total: Total = "finite",
    allows: Iterable[Need] = (),
    published: Published | None = None,
    content: Shape | None = None,
    roles: tuple[Role, ...] = (),
    surface: "type[CurveSurface] | None" = None,
    finish: Callable[[Fit, Series], Fit] | None = None,
) -> Callable[[Shape], GrowthCurve]:
    """Register a curve. The first line of its docstring is its summary.

    With a finite total, the function returns H(t) of m(t) = a(1 - exp(-H(t))); otherwise m(t)/a.
    Parameters are reported as `a` and the axes, unless `published` converts them.
    """

    def declare(shape: Shape) -> GrowthCurve:
        curve = GrowthCurve(shape, axes, total == "finite", published, content)
        needs = _ALLOWS[total].union(allows)
        summary = (shape.__doc__ or name).splitlines()[0]
        on_series = partial(surface or CurveSurface, curve)
        register(Model(name, summary, source, total, needs, on_series, finish, roles=roles))
        return curve

    return declare


class CurveSurface(CellSurface):
    scaled = True

    def __init__(self, curve: GrowthCurve, series: Series, options: FitOptions) -> None:
        super().__init__(series, options)
        self.curve = curve
        self.axes = curve.axes

    def log_likelihood(self, positions: FloatArray) -> FloatArray:
        cells = self.cells
        by_now = self.found if self.options.method == "mle" else self._by_now(positions)
        shares = self._log_shares(positions)
        return np.asarray(shares + (self.found * np.log(by_now) - by_now + cells.constant))

    def _log_shares(self, positions: FloatArray) -> FloatArray:
        """The log of its cell's share of m(now), summed over the defects."""
        cells = self.cells
        shape = self.curve.shape(cells.times, *values_at(positions))
        before = shape.take(cells.opens, axis=1)
        fall = before - shape.take(cells.closes, axis=1)
        if not self.curve.is_hazard:
            return np.asarray(np.log(fall / -shape[:, -1:]) @ cells.counts)
        logs = np.log(np.expm1(fall, out=fall) / np.expm1(-shape[:, -1:]))
        return np.asarray((logs - before) @ cells.counts)

    def mean(self, positions: FloatArray, times: FloatArray) -> FloatArray:
        return self._by_now(positions)[:, None] * self._relative(positions, times)

    def expected(self, positions: FloatArray, start: float, stop: float) -> FloatArray:
        if math.isinf(stop) and not self.curve.is_hazard:
            return np.full(len(positions), np.inf)
        now, first, last = self._shape(
            positions, 1 + np.array([0, start, stop]) / self.series.end
        ).T
        if self.curve.is_hazard:
            ahead = _found_between(first, last) / -np.expm1(-now)
        else:
            ahead = np.where(np.isinf(last), np.inf, last - first) / now
        return np.asarray(self._by_now(positions) * np.maximum(ahead, 0))

    def figures(self, positions: FloatArray, stretch: FloatArray | float = 1.0) -> Figures:
        values = values_at(positions)
        by_now = self._by_now(positions) * stretch
        now, last = self._shape(positions, _NOW_AND_EVER).T
        scale = by_now / (-np.expm1(-now) if self.curve.is_hazard else now)
        figures = self._parameters(scale, [value[:, 0] for value in values])
        if self.curve.is_hazard:
            undiscovered = scale * _found_between(now, last)
            return figures | {"total": by_now + undiscovered, "undiscovered": undiscovered}
        if self.curve.content is not None:
            content = scale * self.curve.content(np.ones(1), *values)[:, 0]
            return figures | {"undiscovered": np.maximum(content - by_now, 0)}
        return figures

    def _parameters(self, scale: FloatArray, values: list[FloatArray]) -> Figures:
        end = self.series.end
        if self.curve.published is not None:
            return dict(self.curve.published(end, scale, *values))
        return {"a": scale} | {
            axis.name: value * end**axis.time_power
            for axis, value in zip(self.axes, values, strict=True)
        }

    def _shape(self, positions: FloatArray, times: FloatArray) -> FloatArray:
        shape = self.curve.shape(times, *values_at(positions))
        # Far in the future a curve overflows, and infinity less infinity is NaN.
        return np.where(np.isnan(shape) & (times > 1), np.inf, shape)

    def _g(self, positions: FloatArray, times: FloatArray) -> FloatArray:
        shape = self._shape(positions, times)
        return -np.expm1(-shape) if self.curve.is_hazard else shape

    def _relative(self, positions: FloatArray, times: FloatArray) -> FloatArray:
        """m(t) over m(now)."""
        g = self._g(positions, np.append(times / self.series.end, 1))
        return g[:, :-1] / g[:, -1:]

    def _by_now(self, positions: FloatArray) -> FloatArray:
        """The best m(now) for each shape, in closed form."""
        if self.options.method == "mle":
            return np.full(len(positions), self.found)
        times, found = self.points
        relative = self._relative(positions, times)
        return np.asarray(relative @ found / (relative**2).sum(axis=1))


def _found_between(first: FloatArray, last: FloatArray) -> FloatArray:
    """The share of all faults found as the cumulative hazard goes from one value to another."""
    return np.asarray(np.fmax(-np.exp(-first) * np.expm1(first - last), 0))
