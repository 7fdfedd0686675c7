"""No growth at all: the model of a demonstration test."""

import math

import numpy as np

from relgate.history.series import FloatArray
from relgate.models.catalogue.registry import Model, register
from relgate.models.fitting.axes import level, values_at
from relgate.models.fitting.cells import CellSurface
from relgate.models.fitting.surface import Figures
from relgate.settings.settings import CONSTANT_RATE


class _Constant(CellSurface):
    """m(t) = rate·t"""

    axes = (level(),)

    def log_likelihood(self, positions: FloatArray) -> FloatArray:
        cells, by_now = self.cells, self._rate(positions) * self.series.end
        shares = np.log(cells.times[cells.closes] - cells.times[cells.opens]) @ cells.counts
        return np.asarray(shares + self.found * np.log(by_now) - by_now + cells.constant)

    def mean(self, positions: FloatArray, times: FloatArray) -> FloatArray:
        return self._rate(positions)[:, None] * times

    def expected(self, positions: FloatArray, start: float, stop: float) -> FloatArray:
        return self._rate(positions) * (math.inf if math.isinf(stop) else stop - start)

    def figures(self, positions: FloatArray, stretch: FloatArray | float = 1.0) -> Figures:
        return {"rate": self._rate(positions)}

    def _rate(self, positions: FloatArray) -> FloatArray:
        return values_at(positions)[0][:, 0] * self.found / self.series.end


register(
    Model(
        CONSTANT_RATE,
        "Failures come at one rate throughout, as in a demonstration test of a finished product.",
        "MIL-HDBK-781, and Musa, Software Reliability Engineering",
        "unbounded",
        frozenset(
            {"exact-times", "counts", "unequal-intervals", "mixed-severities", "unbounded-faults"}
        ),
        _Constant,
    )
)
