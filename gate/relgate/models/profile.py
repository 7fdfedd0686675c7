"""Profile-likelihood intervals."""

from collections.abc import Mapping
from statistics import NormalDist

import numpy as np

from relgate.models.estimate import BEYOND_BELIEF
from relgate.models.fit import Fit
from relgate.models.region import Region
from relgate.models.search import inward_neighbours
from relgate.series.series import FloatArray, Series

Interval = tuple[float | None, float | None]


def intervals(fit: Fit, series: Series, confidence: float) -> Mapping[str, Interval]:
    """Two-sided intervals for the parameters, and for the expected `total` and `undiscovered`.

    None stands where the data set no bound. A fit without an estimate has no intervals.
    """
    if fit.mean is None:
        return {}
    limit = NormalDist().inv_cdf((1 + confidence) / 2) ** 2
    with np.errstate(all="ignore"):
        region = Region(fit, series, limit)
        names = list(region.surface.figures(region.positions[:1]))

        def merits(positions: FloatArray, deviances: FloatArray) -> FloatArray:
            """For each figure its highest value, then for each its lowest, negated."""
            ends = [
                list(region.surface.figures(positions, stretch).values())
                for stretch in (region.stretches(limit - deviances, up) for up in (True, False))
            ]
            return np.concatenate([np.max(ends, axis=0), -np.min(ends, axis=0)])

        size = len(region.surface.axes)
        region.explore(merits, rounds=4 + 4 * size, brood=6 * size)
        reach = merits(region.positions, region.deviances)
        reach[np.isnan(reach)] = -np.inf
        bounds: list[float | None] = []
        for aim, best in enumerate(reach.argmax(axis=1)):
            inward = inward_neighbours(region.surface.axes, region.positions[best])
            before = merits(inward, np.full(len(inward), region.deviances[best]))[aim]
            bounds.append(_bound(float(reach[aim, best]), before))
    found = {
        name: (None if low is None else 0.0 - low, high)
        for name, high, low in zip(names, bounds, bounds[len(names) :], strict=False)
    }
    for name in found.keys() & {"total", "undiscovered"}:
        low, high = found[name]
        found[name] = (low, None if high is None or high > BEYOND_BELIEF * series.total else high)
    return found


def _bound(reach: float, before_the_edge: FloatArray) -> float | None:
    """A figure that is still moving at the edge of the search runs on to 0 or to infinity."""
    if not np.isfinite(reach):
        return None
    if np.all(reach - before_the_edge <= 0.01 * abs(reach)):
        return reach
    return 0.0 if reach <= 0 else None
