"""Find a surface's best position, and tell a local maximum from an edge or a ridge."""

import numpy as np

from relgate.history.series import FloatArray
from relgate.models.fitting.axes import NEARLY_ZERO, Axis, box, grid
from relgate.models.fitting.fit import NoFit
from relgate.models.fitting.newton import climb, derivatives
from relgate.models.fitting.surface import Surface
from relgate_connectors.immutable import immutable

_GRID_STEPS = {1: 12, 2: 7, 3: 7, 4: 6}
_FLAT = 0.01


@immutable(eq=False)
class Optimum:
    position: FloatArray
    limits: tuple[str, ...]  # what the model has turned into, if it lies on an edge
    zeros: tuple[str, ...]  # the axes whose best value is 0
    # Positions that fit as well. A figure that differs there is not determined by the data.
    rivals: FloatArray


def best_position(surface: Surface, start: FloatArray | None = None) -> FloatArray:
    bounds, rough = box(surface.axes), surface.rough()
    starts = starting_positions(rough)
    if start is not None:
        # One fresh start as well: on an edge the surface may be too flat to leave it.
        starts = np.array([np.clip(start, *bounds), starts[rough.score(starts).argmax()]])
    if rough is not surface or len(starts) > 3:
        maxima, scores = climb(rough.score, starts, bounds, steps=30, tolerance=1e-3)
        starts = _leaders(maxima, scores, 1 if len(surface.axes) < 3 else 4)
    maxima, scores = climb(surface.score, starts, bounds)
    if not np.isfinite(scores.max()):
        raise NoFit("no-estimate", "no choice of its parameters can produce these data")
    return np.asarray(maxima[scores.argmax()])


def starting_positions(surface: Surface) -> FloatArray:
    """The best grid point in each slice of each axis, so that distant maxima get a start."""
    if (own := surface.starts()) is not None:
        return own
    size = len(surface.axes)
    steps = _GRID_STEPS[size]
    points = grid(surface.axes, steps)
    scores = surface.score(points)
    numbers = np.arange(len(points)).reshape((steps,) * size)
    slices = [
        part.ravel()
        for axis in range(size)
        for part in np.array_split(numbers, size if size < 3 else steps, axis=axis)
    ]
    return np.asarray(points[sorted({int(part[scores[part].argmax()]) for part in slices})])


def _leaders(maxima: FloatArray, scores: FloatArray, most: int) -> FloatArray:
    order = np.argsort(-scores, kind="stable")
    distinct = np.append(True, np.diff(scores[order]) < -1e-3)
    return np.asarray(maxima[order[distinct][:most]])


def examine(surface: Surface, position: FloatArray) -> Optimum:
    """Move onto every edge that fits as well as `position`, and look for ridges."""
    limits, zeros, loose, free = [], [], [], []
    for index, axis in enumerate(surface.axes):
        trials = np.tile(position, (3, 1))
        trials[1:, index] = np.arcsinh([axis.low, axis.high])
        here, *ends = surface.score(trials)
        at_low, at_high = (end >= here - _slack(here) for end in ends)
        if at_low and at_high:
            loose.append(index)
        elif at_low or at_high:
            position = trials[1 if at_low else 2]
            limits.append(axis.at_low if at_low else axis.at_high)
            if at_low and 0 <= axis.low <= NEARLY_ZERO:
                zeros.append(axis.name)
        else:
            free.append(index)
    moves = np.eye(len(position))[loose]
    rivals = [
        np.clip(position + np.concatenate([moves, -moves]), *box(surface.axes)),
        _along_ridges(surface, position, free),
        inward_neighbours(surface.axes, position),
    ]
    named = tuple(dict.fromkeys(limit for limit in limits if limit))
    return Optimum(position, named, tuple(zeros), np.concatenate(rivals))


def inward_neighbours(axes: tuple[Axis, ...], position: FloatArray) -> FloatArray:
    """For each edge that `position` lies on, the position a little less far towards its limit."""
    neighbours = []
    for index, (axis, low, high) in enumerate(zip(axes, *box(axes), strict=True)):
        if (axis.at_low and position[index] <= low) or (axis.at_high and position[index] >= high):
            value = np.sinh(position[index])
            neighbour = position.copy()
            neighbour[index] = np.arcsinh(value * 1.5 if abs(value) < 1 else value / 1.5)
            neighbours.append(neighbour)
    return np.array(neighbours).reshape(-1, len(position))


def _along_ridges(surface: Surface, position: FloatArray, free: list[int]) -> FloatArray:
    """Positions some way off in a flat direction that, back on the crest, fit as well."""
    bounds, size = box(surface.axes), len(position)
    if not free:
        return np.empty((0, size))
    _, curvature = derivatives(surface.score, position[None], np.arange(1), bounds)
    bends, vectors = np.linalg.eigh(curvature[0][np.ix_(free, free)])
    moves = np.zeros((len(free), size))
    moves[:, free] = vectors.T
    moves = moves[bends < _FLAT + 1e-6 * bends.max()]
    if not moves.size:
        return np.empty((0, size))
    moves = np.concatenate([moves, -moves])
    pinned = np.abs(moves) == np.abs(moves).max(axis=1, keepdims=True)
    pinned |= ~np.isin(np.arange(size), free)
    starts = np.clip(position + 0.5 * moves, *bounds)
    crest, scores = climb(surface.score, starts, bounds, pinned, steps=20)
    here = surface.score(position[None])[0]
    return np.asarray(crest[scores >= here - _slack(here)])


def _slack(score: float) -> float:
    """Scores closer than this are the same, rounding included."""
    return 1e-5 + 1e-13 * abs(score)
