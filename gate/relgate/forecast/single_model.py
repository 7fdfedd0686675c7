"""A forecast from one model, with bounds from its own likelihood.

The profile likelihood of the expected number in a span is read as a distribution of confidence,
and the count's own noise is laid over it. Counts that scatter more than the model allows widen
both.
"""

import math
from functools import cached_property
from statistics import NormalDist

import numpy as np

from relgate.errors import RelgateError
from relgate.forecast.counts import INSTANT, CountDistribution, CountMixture, Forecast
from relgate.history.series import FloatArray, Series
from relgate.models.catalogue.by_name import surface_of
from relgate.models.catalogue.registry import get_model
from relgate.models.diagnostics.region import Region
from relgate.models.fitting.dispersion import dispersion
from relgate.models.fitting.estimate import UNBOUNDED_RATIO
from relgate.models.fitting.fit import Fit, FitOptions
from relgate.wording import number
from relgate_connectors.immutable import immutable

# Signed roots of the deviance: where the profile is taken, and where it is summed over.
_ROOTS = np.linspace(-4, 4, 65)
_FINE_ROOTS = np.linspace(-4, 4, 321)
_WEIGHTS = np.diff([0, *(NormalDist().cdf(root) for root in _FINE_ROOTS[:-1]), 1])
_NO_BOUND = 1e30  # a mean so large that every quantile it decides is infinite
_TIMES_EXPECTED = 10
_AIMS = np.array([-2.5, -1.25, 0.75, 1.25, 1.75, 2.5, 3.25, 4.0])


def why_no_total(fit: Fit) -> str | None:
    """Why this fit can't serve the rules on undiscovered and residual defects, if it can't."""
    kind = get_model(fit.name).total
    if kind == "unbounded":
        return f"{fit.name} has no finite total: it expects defects for ever"
    if kind == "growing":
        return (
            f"{fit.name} lets fixes add faults, so the number it leaves now "
            "is no limit to the defects still to come"
        )
    if kind == "loose":
        return f"{fit.name} is too flexible to bound the total: it can hide any number in its tail"
    if fit.mean is None:
        return f"{fit.name} has no estimate: {fit.reason}"
    if fit.undiscovered is None:
        return f"{fit.name} has no finite total on this history: {fit.reason}"
    return None


def why_no_bound(fit: Fit, series: Series) -> str | None:
    """A curve that has all but run out while defects keep coming would pass any release.

    Allowing for scatter can't mend that where no choice of its parameters keeps it going.
    """
    if fit.mean is None:
        return None
    rows = len(series.counts) - math.ceil(len(series.counts) / 4)
    found = float(series.counts[rows:].sum())
    expected = max(float(np.diff(fit.mean(series.edges[[rows, -1]]))[0]), 1e-300)
    if found < _TIMES_EXPECTED * expected or series.edges[rows] == series.end:
        return None
    if 2 * (found * math.log(found / expected) - found + expected) < _ROOTS[-1] ** 2:
        return None
    return (
        f"{fit.name} expects {number(round(expected, 1))} defects in the last quarter of the "
        f"intervals, where {number(found)} came, so it sets no bound. Choose another model."
    )


def model_forecast(fit: Fit, series: Series, options: FitOptions) -> Forecast:
    if fit.position is None:
        raise RelgateError(f"{fit.name} gives no forecast: {fit.reason}")
    return _ModelForecast(fit, series, options.horizon)


class _ModelForecast:
    def __init__(self, fit: Fit, series: Series, horizon: float) -> None:
        self.fit = fit
        self.series = series
        self.horizon = horizon
        self.surface = surface_of(fit.name, series, fit.options)
        self.position = np.array([fit.position])

    def between(self, start: float, stop: float) -> CountDistribution:
        is_instant = stop <= INSTANT * self.series.end
        return _ModelCounts(self._for_the_rate if is_instant else self, start, stop)

    @cached_property
    def _for_the_rate(self) -> "_ModelForecast":
        """A region of its own, explored for the extremes of the rate, moves no other bound."""
        return _ModelForecast(self.fit, self.series, INSTANT * self.series.end)

    @cached_property
    def dispersion(self) -> float:
        return dispersion(self.surface, self.position)

    @cached_property
    @np.errstate(all="ignore")
    def region(self) -> Region:
        region = Region(self.fit, self.series, _ROOTS[-1] ** 2, self.dispersion)
        spans = [self.horizon, self.series.end if why_no_total(self.fit) else math.inf]

        def merits(positions: FloatArray, deviances: FloatArray) -> FloatArray:
            stretch = _stretches(region, deviances, _AIMS) * np.sign(_AIMS)[:, None]
            return np.concatenate(
                [stretch * region.surface.expected(positions, 0, stop) for stop in spans]
            )

        region.explore(merits, np.tile(_AIMS**2, len(spans)))
        return region

    @cached_property
    @np.errstate(all="ignore")
    def stretches(self) -> FloatArray:
        """NaN where a position lies outside the root's region."""
        inside = self.region.deviances <= _ROOTS[:, None] ** 2
        return np.where(inside, _stretches(self.region, self.region.deviances, _ROOTS), np.nan)

    def profile(self, start: float, stop: float) -> FloatArray:
        """The expected number in the span, at each of the fine roots."""
        if math.isinf(stop) and why_no_total(self.fit):
            return np.full(len(_FINE_ROOTS), _NO_BOUND)
        with np.errstate(all="ignore"):
            expected = self.region.surface.expected(self.region.positions, start, stop)
            means = self.stretches * np.where(np.isnan(expected), np.inf, expected)
        ends = np.where(_ROOTS < 0, np.nanmin(means, axis=1), np.nanmax(means, axis=1))
        lengths = 1 if math.isinf(stop) else max(1, stop / self.series.end)
        endless = ends > UNBOUNDED_RATIO * self.series.total * lengths
        fine = np.exp(np.interp(_FINE_ROOTS, _ROOTS, np.log(ends.clip(1e-300, _NO_BOUND))))
        return np.where(np.interp(_FINE_ROOTS, _ROOTS, endless) > 0, _NO_BOUND, fine)


def _stretches(region: Region, deviances: FloatArray, roots: FloatArray) -> FloatArray:
    """The factor by which each position's scale may move at each root."""
    spare = roots[:, None] ** 2 - deviances
    factors = np.empty_like(spare)
    for upward in (True, False):
        rows = (roots >= 0) == upward
        factors[rows] = region.stretches(spare[rows], upward)
    return factors


@immutable
class _ModelCounts:
    forecast: _ModelForecast
    start: float
    stop: float

    @property
    def estimate(self) -> float:
        if math.isinf(self.stop) and why_no_total(self.forecast.fit):
            return math.inf
        with np.errstate(all="ignore"):
            mean = self.forecast.surface.expected(self.forecast.position, self.start, self.stop)[0]
        return math.inf if math.isnan(mean) else float(mean)

    @property
    def reliability(self) -> float:
        if math.isinf(self.estimate):
            return 0.0
        surface = self.forecast.surface
        with np.errstate(all="ignore"):
            return float(surface.reliability(self.forecast.position, self.start, self.stop)[0])

    def probability_at_most(self, count: float) -> float:
        return min(counts.probability_at_most(count) for counts in self._counts)

    def quantile(self, level: float) -> float:
        return max(counts.quantile(level) for counts in self._counts)

    def reliability_bound(self, confidence: float) -> float:
        return min(math.exp(-self.mean_bound(confidence)), self.reliability)

    @property
    def mean(self) -> float:
        return self.estimate

    def mean_bound(self, confidence: float) -> float:
        return float(np.interp(confidence, np.cumsum(_WEIGHTS), self._means))

    @cached_property
    def _means(self) -> FloatArray:
        """A least-squares estimate may lie above the likelihood's; no upper bound is below it."""
        means = self.forecast.profile(self.start, self.stop)
        return means.clip(min=(_FINE_ROOTS >= 0) * min(self.estimate, _NO_BOUND))

    @cached_property
    def _counts(self) -> list[CountMixture]:
        """With and without clumps, of which the worse counts.

        Clumps make an empty span likelier, and a bad fit must not open the gate that way.
        """
        return [CountMixture(self._means, _WEIGHTS, each) for each in {1, self.forecast.dispersion}]
