"""Find a surface's best position, and tell a summit from an edge or a ridge."""

from dataclasses import dataclass

import numpy as np

from relgate.models.axes import NEARLY_ZERO, Axis, box, grid
from relgate.models.fit import NoFit
from relgate.models.newton import climb, derivatives
from relgate.models.surface import Surface
from relgate.series.series import FloatArray

_GRID_STEPS = {1: 12, 2: 7, 3: 7, 4: 6}
_SAME_SCORE = 1e-5
_FLAT = 1e-3


@dataclass(frozen=True, eq=False)
class Optimum:
    position: FloatArray
    limits: tuple[str, ...]  # what the model has turned into, if it lies on an edge
    zeros: tuple[str, ...]  # the axes whose best value is 0
    # Positions that fit as well. A figure that differs there is not determined by the data.
    rivals: FloatArray


def best_position(surface: Surface, start: FloatArray | None = None) -> FloatArray:
    bounds, rough = box(surface.axes), surface.rough()
    starts = starting_positions(rough) if start is None else np.clip(start, *bounds)[None]
    if rough is not surface or len(starts) > 3:
        summits, scores = climb(rough.score, starts, bounds, steps=30, tolerance=1e-3)
        starts = _leaders(summits, scores, 1 if len(surface.axes) < 3 else 4)
    summits, scores = climb(surface.score, starts, bounds)
    if not np.isfinite(scores.max()):
        raise NoFit("no-estimate", "no choice of its parameters can produce these data")
    return np.asarray(summits[scores.argmax()])


def starting_positions(surface: Surface) -> FloatArray:
    """The best grid point in each slice of each axis, so that distant summits get a start."""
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
    return points[sorted({int(part[scores[part].argmax()]) for part in slices})]


def _leaders(summits: FloatArray, scores: FloatArray, most: int) -> FloatArray:
    order = np.argsort(-scores, kind="stable")
    distinct = np.append(True, np.diff(scores[order]) < -1e-3)
    return summits[order[distinct][:most]]


def examine(surface: Surface, position: FloatArray) -> Optimum:
    """Move onto every edge that fits as well as `position`, and look for ridges."""
    limits, zeros, loose, free = [], [], [], []
    for index, axis in enumerate(surface.axes):
        trials = np.tile(position, (3, 1))
        trials[1:, index] = np.arcsinh([axis.low, axis.high])
        here, *ends = surface.score(trials)
        at_low, at_high = (end >= here - _SAME_SCORE - 1e-13 * abs(here) for end in ends)
        if at_low and at_high:
            loose.append(index)
        elif at_low or at_high:
            position = trials[1 if at_low else 2]
            limits.append(axis.at_low if at_low else axis.at_high)
            zeros += [axis.name] if at_low and 0 <= axis.low <= NEARLY_ZERO else []
        else:
            free.append(index)
    moves = [*np.eye(len(position))[loose], *_flat_directions(surface, position, free)]
    rivals = [
        np.clip(position + way * move, *box(surface.axes)) for move in moves for way in (1, -1)
    ]
    rivals += list(inward_neighbours(surface.axes, position))
    return Optimum(
        position,
        tuple(dict.fromkeys(limits)),
        tuple(zeros),
        np.array(rivals).reshape(-1, len(position)),
    )


def inward_neighbours(axes: tuple[Axis, ...], position: FloatArray) -> FloatArray:
    """For each edge that `position` lies on, the position a little less far towards its limit."""
    low, high = box(axes)
    neighbours = []
    for index in np.flatnonzero((position <= low) | (position >= high)):
        value = np.sinh(position[index])
        neighbour = position.copy()
        neighbour[index] = np.arcsinh(value * 1.5 if abs(value) < 1 else value / 1.5)
        neighbours.append(neighbour)
    return np.array(neighbours).reshape(-1, len(position))


def _flat_directions(surface: Surface, position: FloatArray, free: list[int]) -> FloatArray:
    directions = np.zeros((len(free), len(position)))
    if len(free) < 2:
        return directions[:0]
    _, curvature = derivatives(surface.score, position[None], np.arange(1), box(surface.axes))
    bends, vectors = np.linalg.eigh(curvature[0][np.ix_(free, free)])
    directions[:, free] = vectors.T
    return np.asarray(directions[bends < _FLAT] * 0.3)
