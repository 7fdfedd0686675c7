"""Models of a fixed number of faults, in which each detection lowers the rate of the next."""

from functools import partial

import numpy as np

from relgate.history.series import FloatArray, Series
from relgate.models.catalogue.registry import Model, Need, register
from relgate.models.catalogue.sources import BRANDT
from relgate.models.fitting.axes import (
    AT_THE_START,
    CONSTANT_RATE,
    RISING_RATE,
    Axis,
    box,
    level,
    values_at,
)
from relgate.models.fitting.cells import CellSurface, log_factorials
from relgate.models.fitting.fit import FitOptions, NoFit
from relgate.models.fitting.laws import BinomialLaw, GeneralizedPoissonLaw
from relgate.models.fitting.newton import IndexArray, climb
from relgate.models.fitting.special import special
from relgate.models.fitting.surface import Figures, Surface


class _Binomial(CellSurface):
    """N faults, each found by time t with probability 1 - exp(-phi·t^exponent).

    The search runs on the hazard by now, and on the faults left as a multiple of the number that
    this hazard suggests.
    """

    def __init__(self, exponent: int, series: Series, options: FitOptions) -> None:
        super().__init__(series, options)
        self.exponent = exponent
        endless = CONSTANT_RATE if exponent == 1 else RISING_RATE
        self.axes = (
            Axis("hazard", endless, AT_THE_START, low=1e-8, high=1e12, typical=(0.1, 60)),
            Axis("left", None, endless, low=0, high=1e3, typical=(0.1, 1.5)),
        )

    def _usual_left(self, hazard: FloatArray) -> FloatArray:
        return np.asarray(self.found / np.expm1(hazard) + 0.5)

    def _unpack(self, positions: FloatArray) -> tuple[FloatArray, FloatArray]:
        hazard, multiple = values_at(positions)
        return hazard, multiple * self._usual_left(hazard)

    def log_likelihood(self, positions: FloatArray) -> FloatArray:
        betaln, gammaln = special("betaln"), special("gammaln")
        hazard, left = self._unpack(positions)
        cells, shape = self.cells, self.cells.times**self.exponent
        widths = shape[cells.closes] - shape[cells.opens]
        seen = (np.log(-np.expm1(-hazard * widths)) - hazard * shape[cells.opens]) @ cells.counts
        orders = gammaln(self.found) - betaln(left + 1, self.found)  # ln N!/(N - found)!
        return np.asarray(seen + (orders - left * hazard)[:, 0] + cells.constant)

    def mean(self, positions: FloatArray, times: FloatArray) -> FloatArray:
        hazard, left = self._unpack(positions)
        shape = (times / self.series.end) ** self.exponent
        return np.asarray((self.found + left) * -np.expm1(-hazard * shape))

    def _chance(self, positions: FloatArray, start: float, stop: float) -> FloatArray:
        """That a fault not found so far is found in the span."""
        hazard = values_at(positions)[0][:, 0]
        first, last = (1 + np.array([start, stop]) / self.series.end) ** self.exponent - 1
        return np.asarray(np.exp(-hazard * first) * -np.expm1(-hazard * (last - first)))

    def expected(self, positions: FloatArray, start: float, stop: float) -> FloatArray:
        return self._unpack(positions)[1][:, 0] * self._chance(positions, start, stop)

    def reliability(self, positions: FloatArray, start: float, stop: float) -> FloatArray:
        left = self._unpack(positions)[1][:, 0]
        return np.asarray((1 - self._chance(positions, start, stop)) ** left)

    def figures(self, positions: FloatArray, stretch: FloatArray | float = 1.0) -> Figures:
        hazard, left = (value[:, 0] for value in self._unpack(positions))
        left = left.round(6)  # a whole number comes back from the search coordinates as one
        total, phi = self.found + left, hazard / self.series.end**self.exponent
        return {"N": total, "phi": phi, "total": total, "undiscovered": left}

    def settle(self, position: FloatArray) -> FloatArray:
        """N is whole: refit phi for the whole numbers on either side."""
        left = np.floor(self._unpack(position[None])[1][0]) + np.array([[0], [1]])

        def with_whole_left(hazards: FloatArray, rows: IndexArray) -> FloatArray:
            multiples = left[rows] / self._usual_left(np.sinh(hazards))
            return np.concatenate([hazards, np.arcsinh(multiples)], axis=1)

        hazards, scores = climb(
            lambda hazards, rows: self.score(with_whole_left(hazards, rows)),
            np.tile(position[:1], (2, 1)),
            box(self.axes[:1]),
        )
        return np.asarray(with_whole_left(hazards, np.arange(2))[scores.argmax()])


class _GeneralizedPoisson(Surface):
    """Count i is Poisson with mean phi·(N - found before i)·length^alpha.

    The search runs on the share of N found, a factor on the best phi, and alpha.
    """

    likelihood = "counts"

    def __init__(self, series: Series, options: FitOptions) -> None:
        if series.exact:
            raise NoFit("not-applicable", "needs counts per interval, not exact times")
        super().__init__(series, options)
        lengths, counts = np.diff(self.series.edges), self.series.counts
        self.usual_length = float(np.median(lengths))
        self.lengths = lengths / self.usual_length
        self.found = float(counts.sum())
        self.share_before = (self.series.cumulative - counts) / self.found
        self.constant = -log_factorials(counts[counts > 1]).sum()
        self.axes = (Axis("share", CONSTANT_RATE, None, high=1, typical=(0.1, 0.99)), level())
        if not np.allclose(self.lengths, 1):
            by_length = "counts that ignore an interval's length", "counts only in long intervals"
            self.axes += (Axis("alpha", *by_length, high=20, typical=(0.2, 2)),)

    def _unpack(self, positions: FloatArray) -> tuple[FloatArray, ...]:
        """Faults left, the share of them that a usual interval finds, alpha, and the means."""
        share, factor, *fitted = values_at(positions)
        alpha = fitted[0] if fitted else np.ones_like(share)
        weights = np.maximum(1 - share * self.share_before, 0) * self.lengths**alpha
        scale = factor * self.found / weights.sum(axis=1, keepdims=True)
        left = np.maximum(self.found / share - self.found, 0).round(9)
        return left, scale * share / self.found, alpha, scale * weights

    def log_likelihood(self, positions: FloatArray) -> FloatArray:
        means, counts = self._unpack(positions)[3], self.series.counts
        seen = np.log(means[:, counts > 0]) @ counts[counts > 0]
        return np.asarray(seen - means.sum(axis=1) + self.constant)

    def mean(self, positions: FloatArray, times: FloatArray) -> FloatArray:
        left, caught, _, means = self._unpack(positions)
        edges = self.series.edges
        interval = np.searchsorted(edges[1:-1], times)
        to_come = np.maximum(edges[interval + 1] - times, 0) / np.diff(edges)[interval]
        past = means.cumsum(axis=1)[:, interval] - means[:, interval] * to_come
        return np.asarray(
            past + left * self._found_within(caught, np.maximum(times - edges[-1], 0))
        )

    def _found_within(self, caught: FloatArray, spans: FloatArray) -> FloatArray:
        """Testing goes on in intervals of the usual length."""
        per_interval = np.log1p(-np.minimum(caught, 1 - 1e-12))
        return np.asarray(-np.expm1(per_interval * spans / self.usual_length))

    def expected(self, positions: FloatArray, start: float, stop: float) -> FloatArray:
        left, caught, _, _ = self._unpack(positions)
        return np.asarray(left * np.diff(self._found_within(caught, np.array([start, stop]))))[:, 0]

    def reliability(self, positions: FloatArray, start: float, stop: float) -> FloatArray:
        left, caught, _, _ = self._unpack(positions)
        left = left * (1 - self._found_within(caught, np.array([start])))
        exposure = min((stop - start) / self.usual_length, 1e300)
        return np.asarray(np.exp(-left * caught * exposure))[:, 0]

    def figures(self, positions: FloatArray, stretch: FloatArray | float = 1.0) -> Figures:
        left, caught, alpha = (value[:, 0] for value in self._unpack(positions)[:3])
        total, phi = self.found + left, caught / self.usual_length**alpha
        return {"N": total, "phi": phi, "alpha": alpha, "total": total, "undiscovered": left}


_ON_COUNTS: frozenset[Need] = frozenset({"counts", "unequal-intervals", "fault-dependent-rate"})

register(
    Model(
        "jelinski-moranda",
        "A whole number of faults, each found after an exponential time.",
        BRANDT,
        "finite",
        _ON_COUNTS | {"exact-times"},
        partial(_Binomial, 1),
        law=lambda mean, fitted: BinomialLaw(mean, fitted["N"], fitted["phi"], power=1),
    )
)
register(
    Model(
        "schick-wolverton",
        "A whole number of faults, each more likely to be found the longer testing has run.",
        BRANDT,
        "finite",
        _ON_COUNTS | {"exact-times", "time-dependent-rate"},
        partial(_Binomial, 2),
        law=lambda mean, fitted: BinomialLaw(mean, fitted["N"], fitted["phi"], power=2),
    )
)
register(
    Model(
        "generalized-poisson",
        "Each count is Poisson, in proportion to the faults left and a power of the length.",
        BRANDT,
        "finite",
        _ON_COUNTS | {"time-dependent-rate"},
        _GeneralizedPoisson,
        law=lambda mean, fitted: GeneralizedPoissonLaw(
            mean, fitted["N"], fitted["phi"], fitted["alpha"]
        ),
    )
)
