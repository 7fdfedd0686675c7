"""Hands-on fixing time: what the source tells, and an estimate for the fixes that it doesn't."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from relgate.history.period import Cutoff
from relgate.history.series import BoolArray, FloatArray
from relgate.history.standing import Standing
from relgate.history.timeline import Timeline
from relgate.wording import counted, listed, number, percent
from relgate_connectors.immutable import immutable
from relgate_connectors.records import Work

_SOURCES = {
    "worklog": "worklogs",
    "time-spent": "time spent",
    "field": "a custom field",
    "column": "the removal column",
    "spend-comment": "/spend lines",
    "time-label": "time labels",
    "in-progress-estimate": "working hours in progress (an estimate)",
}


@immutable
class Removal:
    """Where the removal time came from."""

    sources: tuple[str, ...]
    estimated: bool  # inferred from time in progress rather than logged
    known_share: float  # of the fixes
    logged_hours: float
    filled_hours: float
    description: str


class WorkBook:
    """Every piece of work on a release's defects, up to the cutoff."""

    def __init__(
        self,
        defects: Sequence[Standing],
        done_at: FloatArray,
        is_fixed: BoolArray,
        timeline: Timeline,
        cutoff: Cutoff,
    ) -> None:
        self._timeline, self._done_at, self._is_fixed = timeline, done_at, is_fixed
        pieces = [
            (owner, piece)
            for owner, each in enumerate(defects)
            for piece in each.defect.work
            if _is_past(piece, each, cutoff)
        ]
        self._owners = np.array([owner for owner, _ in pieces], dtype=np.intp)
        self._hours = np.array([piece.hours for _, piece in pieces], dtype=np.float64)
        codes = {name: code for code, name in enumerate(_SOURCES)}
        self._sources = np.array([codes[piece.source] for _, piece in pieces], dtype=np.intp)
        self._at = done_at[self._owners]
        is_dated = np.array([piece.at is not None for _, piece in pieces], dtype=bool)
        self._at[is_dated] = timeline.positions(piece.at for _, piece in pieces if piece.at)
        self._is_logged = np.bincount(self._owners, minlength=len(defects)) > 0

    def of(self, chosen: BoolArray) -> tuple[Removal | None, FloatArray | None]:
        """The provenance, and the hours by interval. Nothing unless some fix has its time."""
        known, unknown = (
            chosen & self._is_fixed & each for each in (self._is_logged, ~self._is_logged)
        )
        if not known.any():
            return None, None
        own, gaps = chosen[self._owners], int(unknown.sum())
        mean = float(self._hours[known[self._owners]].sum() / known.sum())
        share = float(known.sum() / (known.sum() + gaps))
        names = tuple(compress(_SOURCES, np.bincount(self._sources[own])))
        description = f"from {listed([_SOURCES[name] for name in names])}, "
        description += f"known for {percent(share)} of the fixes"
        if gaps:
            description += f"; {counted(gaps, 'other')} filled in with their mean, {number(mean)} h"
        removal = Removal(
            sources=names,
            estimated="in-progress-estimate" in names,
            known_share=share,
            logged_hours=float(self._hours[own].sum()),
            filled_hours=mean * gaps,
            description=description,
        )
        if self._timeline.counts_tests:  # hours of fixing can't be set against a number of tests
            return removal, None
        logged = self._timeline.binned(self._at[own], self._hours[own])
        # A correction can fall in a later interval than the time that it takes back.
        running = np.minimum.accumulate(np.cumsum(logged)[::-1])[::-1].clip(min=0)
        return removal, np.diff(running, prepend=0) + mean * self._timeline.binned(
            self._done_at[unknown]
        )


def _is_past(piece: Work, standing: Standing, cutoff: Cutoff) -> bool:
    if not cutoff.replay:
        return True
    # An undated total is known to be spent only once the defect is closed.
    return standing.state != "open" if piece.at is None else piece.at < cutoff.end
