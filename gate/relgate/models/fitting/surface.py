"""One model laid on one series: its likelihood and its figures, for many positions at once."""

from abc import ABC, abstractmethod

import numpy as np

from relgate.history.series import FloatArray, Series, distinct
from relgate.models.fitting.axes import Axis
from relgate.models.fitting.fit import FitOptions

Figures = dict[str, FloatArray]
_MOST_NUMBERS_AT_ONCE = 40_000


def cumulative_points(series: Series) -> tuple[FloatArray, FloatArray]:
    """The times and cumulative counts that least squares and the error measures run over."""
    if not series.exact or series.times is None:
        return series.edges[1:], series.cumulative
    times = distinct(np.append(series.times, series.end))
    return times, np.searchsorted(series.times, times, side="right").astype(np.float64)


class Surface(ABC):
    """Positions are rows of search coordinates (see `axes`); results have one row for each."""

    axes: tuple[Axis, ...]
    likelihood: str
    # Whether a scale is solved in closed form rather than searched. `stretch` multiplies it.
    scaled = False
    # The figures that get an interval; None: all of them.
    bounded: tuple[str, ...] | None = None

    def __init__(self, series: Series, options: FitOptions) -> None:
        self.options = options
        self._load(series.without_idle_intervals())

    def _load(self, series: Series) -> None:
        self.series = series
        self.points = cumulative_points(series)

    @abstractmethod
    def log_likelihood(self, positions: FloatArray) -> FloatArray: ...

    @abstractmethod
    def mean(self, positions: FloatArray, times: FloatArray) -> FloatArray:
        """Expected defects by each time."""

    @abstractmethod
    def expected(self, positions: FloatArray, start: float, stop: float) -> FloatArray:
        """Expected defects from `start` to `stop` after now."""

    @abstractmethod
    def figures(self, positions: FloatArray, stretch: FloatArray | float = 1.0) -> Figures:
        """The parameters by their published names, and any `total` and `undiscovered`."""

    def reliability(self, positions: FloatArray, start: float, stop: float) -> FloatArray:
        return np.exp(-self.expected(positions, start, stop))

    def settle(self, position: FloatArray) -> FloatArray:
        """The best position that the model permits near the best of the continuous search."""
        return position

    def starts(self) -> FloatArray | None:
        """Where the search begins, for a model with too many axes for a grid over them all."""
        return None

    def rough(self) -> "Surface":
        """A cheaper surface with nearly the same local maxima."""
        return self.thinned()

    def thinned(self) -> "Surface":
        """A surface of limited cost that is the same for all practical purposes."""
        return self

    @property
    def free_parameters(self) -> int:
        return len(self.axes) + self.scaled

    def score(self, positions: FloatArray, _starts: object = None) -> FloatArray:
        """What the estimator maximises; minus infinity where the model breaks down."""
        measure = self.log_likelihood if self.options.method == "mle" else self._closeness
        rows = max(1, _MOST_NUMBERS_AT_ONCE // len(self.points[0]))
        parts = [measure(positions[at : at + rows]) for at in range(0, len(positions), rows)]
        scores = parts[0] if len(parts) == 1 else np.concatenate(parts)
        return np.where(np.isfinite(scores), scores, -np.inf)

    def _closeness(self, positions: FloatArray) -> FloatArray:
        """Least squares as a Gaussian log-likelihood, so that one tolerance suits both methods."""
        times, found = self.points
        errors = (self.mean(positions, times) - found) / found[-1]
        return np.asarray(-len(times) / 2 * np.log((errors**2).mean(axis=1) + 1e-12))
