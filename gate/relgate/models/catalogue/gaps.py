"""Models of the gaps between failures. The quiet time after the last one is a censored gap."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from relgate.history.series import FloatArray, Series
from relgate.models.catalogue.registry import Model, Need, register
from relgate.models.catalogue.sources import BRANDT
from relgate.models.fitting.axes import AT_THE_START, CONSTANT_RATE, Axis, level, values_at
from relgate.models.fitting.fit import Curve, FitOptions, NoFit
from relgate.models.fitting.laws import GapLaw
from relgate.models.fitting.surface import Figures, Surface

_MOST_GAPS = 1000


class _Gaps(Surface):
    likelihood = "times"

    def __init__(self, series: Series, options: FitOptions) -> None:
        if series.times is None:
            raise NoFit(
                "not-applicable",
                "needs the time of each defect: a tracker, or a gap or time column",
            )
        super().__init__(replace(series, exact=True), options)
        self.found = len(series.times)
        self.gaps = np.diff(series.times, prepend=0.0, append=series.end)
        self.before = np.arange(self.found + 1.0)  # failures before each gap
        self.weights = np.ones(self.found + 1)

    def thinned(self) -> Surface:
        """Pool the gaps that are close both in order and in length. The censored one stays last."""
        if self.found <= _MOST_GAPS or self.weights.max() > 1:
            return self
        period = np.floor(32 * np.sqrt(self.before / self.found))
        length = np.floor(8 * np.log(self.gaps / self.gaps.mean() + 0.01))
        pools = np.unique(np.append((1000 * period + length)[:-1], np.inf), return_inverse=True)[1]
        pooled = copy(self)
        pooled.weights = np.bincount(pools).astype(np.float64)
        pooled.gaps = np.bincount(pools, self.gaps) / pooled.weights
        pooled.before = np.bincount(pools, self.before) / pooled.weights
        every = len(self.points[0]) // _MOST_GAPS + 1
        pooled.points = self.points[0][::-every][::-1], self.points[1][::-every][::-1]
        return pooled

    @abstractmethod
    def failures(self, positions: FloatArray, spans: FloatArray, from_now: bool) -> FloatArray:
        """Expected failures within spans that begin now, or at the start of testing."""

    def mean(self, positions: FloatArray, times: FloatArray) -> FloatArray:
        end = self.series.end
        past = self.failures(positions, np.minimum(times, end), from_now=False)
        if times.max(initial=0) <= end:
            return past
        return past + self.failures(positions, np.maximum(times - end, 0), from_now=True)

    def expected(self, positions: FloatArray, start: float, stop: float) -> FloatArray:
        if math.isinf(stop):
            return np.full(len(positions), np.inf)
        return np.diff(self.failures(positions, np.array([start, stop]), from_now=True))[:, 0]


class _Geometric(_Gaps):
    """Gap i is exponential with rate D·phi^(i-1). The search runs on -ln(phi) times the count."""

    axes = (Axis("decay", CONSTANT_RATE, AT_THE_START, high=500, typical=(0.1, 10)), level())

    def _unpack(self, positions: FloatArray) -> tuple[FloatArray, FloatArray]:
        """D and -ln(phi)."""
        decay, factor = values_at(positions)
        exposure = np.exp(-decay / self.found * self.before) @ (self.gaps * self.weights)
        return factor * self.found / exposure[:, None], decay / self.found

    def log_likelihood(self, positions: FloatArray) -> FloatArray:
        first, drop = self._unpack(positions)
        factor = values_at(positions)[1]
        return np.asarray(self.found * (np.log(first) - drop * (self.found - 1) / 2 - factor))[:, 0]

    def failures(self, positions: FloatArray, spans: FloatArray, from_now: bool) -> FloatArray:
        first, drop = self._unpack(positions)
        rate = first * np.exp(-drop * self.found * from_now)
        return np.asarray(np.log1p(np.expm1(drop) * rate * spans) / np.expm1(drop))

    def reliability(self, positions: FloatArray, start: float, stop: float) -> FloatArray:
        first, drop = self._unpack(positions)
        before = self.found + self.failures(positions, np.array([start]), from_now=True)
        return np.asarray(np.exp(-first * np.exp(-drop * before) * (stop - start)))[:, 0]

    def figures(self, positions: FloatArray, stretch: FloatArray | float = 1.0) -> Figures:
        first, drop = self._unpack(positions)
        return {"D": first[:, 0], "phi": np.exp(-drop[:, 0])}


class _LittlewoodVerrall(_Gaps):
    """Gap i has density alpha·psi^alpha/(x + psi)^(alpha + 1), psi = beta_0 + beta_1·i^exponent.

    The search runs on the mean gap over the last psi, how many times psi has grown, and a factor
    on the best alpha.
    """

    axes = (
        Axis("scatter", "exponential gaps", "gaps of any size", high=1e4, typical=(0.02, 5)),
        Axis("growth", CONSTANT_RATE, AT_THE_START, high=1e9, typical=(0.1, 100)),
        level(),
    )

    def __init__(self, exponent: int, series: Series, options: FitOptions) -> None:
        super().__init__(series, options)
        self.exponent = exponent
        if not self.gaps[:-1].all():
            # A gap of 0 would let the likelihood grow without limit.
            self.gaps[:-1] = _with_ties_spread(self.gaps[:-1])
            self.likelihood = "times with ties spread"

    def _unpack(self, positions: FloatArray) -> tuple[FloatArray, ...]:
        """alpha, each gap's psi, the first psi, and beta_1."""
        scatter, growth, factor = values_at(positions)
        first = self.series.end / self.found / scatter / (1 + growth)
        steps = (self.before + 1) ** self.exponent - 1
        slope = first * growth / steps[-1]
        psi = first + slope * steps
        alpha = factor * self.found / (np.log1p(self.gaps / psi) @ self.weights)[:, None]
        return alpha, psi, first, slope

    def log_likelihood(self, positions: FloatArray) -> FloatArray:
        alpha, psi, _, _ = self._unpack(positions)
        hazards = np.log(alpha / (self.gaps + psi)[:, :-1]) @ self.weights[:-1]
        return np.asarray(hazards - self.found * values_at(positions)[2][:, 0])

    def failures(self, positions: FloatArray, spans: FloatArray, from_now: bool) -> FloatArray:
        alpha, psi, first, slope = self._unpack(positions)
        if not from_now:
            # The mean gap is psi/(alpha - 1), which has no use as alpha nears 1.
            return self._gaps_within(np.maximum(alpha - 1, alpha / 2) * spans, first, slope, 1)
        # The present gap must end first, and the longer it has lasted the less likely that is.
        # Later gaps run at their mean rate, which errs towards more failures.
        quiet = psi[:, -1:] + self.gaps[-1]
        ended = -np.expm1(-alpha * np.log1p(spans / quiet))
        levels = (np.arange(8)[:, None, None] + 0.5) / 8
        rest = np.maximum(spans - quiet * np.expm1(-np.log1p(-levels * ended) / alpha), 0)
        later = self._gaps_within(alpha * rest, psi[:, -1:], slope, self.found + 1)
        return np.asarray(ended * (1 + later.mean(axis=0)))

    def _gaps_within(
        self, room: FloatArray, psi: FloatArray, slope: FloatArray, i: int
    ) -> FloatArray:
        """How many psi, from gap i's on, add up to `room`; by Newton's method from above."""
        square, cube = (slope / 2, 0 * slope) if self.exponent == 1 else (slope * i, slope / 3)
        count = np.fmin(np.minimum(room / psi, np.sqrt(room / square)), np.cbrt(room / cube))
        for _ in range(6):
            excess = count * (psi + count * (square + count * cube)) - room
            count = count - excess / (psi + count * (2 * square + 3 * count * cube))
        return np.asarray(count)

    def reliability(self, positions: FloatArray, start: float, stop: float) -> FloatArray:
        if start > 0:
            return super().reliability(positions, start, stop)
        alpha, psi, _, _ = self._unpack(positions)
        return np.asarray(np.exp(-alpha[:, 0] * np.log1p(stop / (psi[:, -1] + self.gaps[-1]))))

    def figures(self, positions: FloatArray, stretch: FloatArray | float = 1.0) -> Figures:
        alpha, _, first, slope = (value[:, 0] for value in self._unpack(positions))
        return {"alpha": alpha, "beta_0": first - slope, "beta_1": slope}


def _with_ties_spread(gaps: FloatArray) -> FloatArray:
    """Failures at one instant share the gap before them equally."""
    group = np.maximum(np.cumsum(gaps > 0) - 1, 0)
    return np.asarray((np.bincount(group, weights=gaps) / np.bincount(group))[group])


def _geometric_law(mean: Curve, fitted: Mapping[str, float]) -> GapLaw:
    rate, phi = fitted["D"], fitted["phi"]
    return GapLaw(mean, lambda found: phi**-found / rate)


def _littlewood_verrall_law(exponent: int, mean: Curve, fitted: Mapping[str, float]) -> GapLaw:
    base, slope = fitted["beta_0"], fitted["beta_1"]
    return GapLaw(mean, lambda found: base + slope * (found + 1) ** exponent, fitted["alpha"])


_ON_GAPS: frozenset[Need] = frozenset(
    {"exact-times", "unequal-intervals", "unequal-failures", "unbounded-faults"}
)

register(
    Model(
        "geometric",
        "Each fix lowers the failure rate by the same factor, so early faults matter most.",
        BRANDT,
        "unbounded",
        _ON_GAPS | {"fault-dependent-rate"},
        _Geometric,
        law=_geometric_law,
    )
)
for _name, _exponent, _manner in (
    ("littlewood-verrall", 1, "linearly"),
    ("littlewood-verrall-quadratic", 2, "quadratically"),
):
    register(
        Model(
            _name,
            f"A fix may make things better or worse; on average the gaps grow {_manner}.",
            BRANDT,
            "unbounded",
            _ON_GAPS | {"imperfect-repair", "mixed-severities", "time-dependent-rate"},
            partial(_LittlewoodVerrall, _exponent),
            law=partial(_littlewood_verrall_law, _exponent),
        )
    )
