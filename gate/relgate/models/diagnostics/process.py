"""Figures of the test and fix process that need no growth model (Brandt et al.)."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from relgate.history.series import FixDelays, FloatArray
from relgate.models.diagnostics.sampling import spread_indices
from relgate_connectors.immutable import immutable

REMOVAL_EFFICIENCY_TARGET = 0.8
_MILESTONE_DAYS = (1, 2, 7, 14, 30, 90)


@immutable
class ShareWithin:
    days: float
    share: float


@immutable
class DelayCurve:
    """The share of defects fixed (or retested) within so many days, by Kaplan–Meier."""

    done: int
    waiting: int  # censored: known only to take longer than their age
    median_days: float | None  # None: the curve doesn't get that far
    p90_days: float | None
    longest_days: float  # the curve says nothing beyond this
    milestones: tuple[ShareWithin, ...]  # within 1, 2, 7, 14, 30 and 90 days, as far as known
    days: tuple[float, ...]  # the curve steps up to `shares` at these days
    shares: tuple[float, ...]


@immutable
class PhaseEfficiency:
    """Of the defects found in a phase and in the next, the share that the phase caught."""

    phase: str
    next_phase: str
    found: int
    found_next: int
    efficiency: float | None  # None: neither phase found any
    meets_target: bool | None


def delay_curve(delays: FixDelays, days_per_unit: float = 1.0) -> DelayCurve | None:
    """Days to fix or to retest; None without defects. Open ones count, as censored delays."""
    done = np.sort(delays.fixed) * days_per_unit
    waiting = np.sort(delays.still_open) * days_per_unit
    if done.size + waiting.size == 0:
        return None
    days, first, events = np.unique(done, return_index=True, return_counts=True)
    at_risk = done.size - first + waiting.size - np.searchsorted(waiting, days)
    shares = 1 - np.cumprod(1 - events / at_risk)
    longest = float(max(done.max(initial=0), waiting.max(initial=0)))
    shown = spread_indices(days.size)
    return DelayCurve(
        done=done.size,
        waiting=waiting.size,
        median_days=_days_to_reach(0.5, days, shares),
        p90_days=_days_to_reach(0.9, days, shares),
        longest_days=longest,
        milestones=_milestones(days, shares, longest),
        days=tuple(days[shown].tolist()),
        shares=tuple(shares[shown].tolist()),
    )


def removal_efficiency(phases: Sequence[tuple[str, int]]) -> tuple[PhaseEfficiency, ...]:
    """One figure for each phase but the last, from (name, defects found) in their order."""
    figures = []
    for (phase, found), (next_phase, found_next) in pairwise(phases):
        efficiency = found / (found + found_next) if found + found_next else None
        meets = None if efficiency is None else efficiency >= REMOVAL_EFFICIENCY_TARGET
        figures.append(PhaseEfficiency(phase, next_phase, found, found_next, efficiency, meets))
    return tuple(figures)


def _days_to_reach(share: float, days: FloatArray, shares: FloatArray) -> float | None:
    reached = days[shares >= share - 1e-12]
    return float(reached[0]) if reached.size else None


def _milestones(days: FloatArray, shares: FloatArray, longest: float) -> tuple[ShareWithin, ...]:
    milestones = []
    for limit in _MILESTONE_DAYS:
        share = float(shares[days <= limit].max(initial=0))
        if limit <= longest or share == 1:
            milestones.append(ShareWithin(float(limit), share))
        if share == 1:
            break
    return tuple(milestones)
