"""Hands-on fixing time: what the source tells, and an estimate for the fixes that it doesn't."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from relgate.series.period import Cutoff
from relgate.series.standing import Standing
from relgate.wording import counted, listed, number, percent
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


@dataclass(frozen=True)
class Removal:
    """Where the removal time came from."""

    sources: tuple[str, ...]
    estimated: bool  # inferred from time in progress rather than logged
    known_share: float  # of the fixes
    logged_hours: float
    filled_hours: float
    description: str


def removal_time(
    defects: Sequence[Standing], cutoff: Cutoff
) -> tuple[Removal | None, list[tuple[datetime, float]]]:
    """The provenance, and every piece of work with its date."""
    if not any(each.defect.work for each in defects):
        return None, []
    spent: list[tuple[datetime, float]] = []
    sources: Counter[str] = Counter()
    known_fixes: list[float] = []
    unknown_fixes: list[datetime] = []
    for each in defects:
        done_at = each.closed_at or each.defect.created
        work = [piece for piece in each.defect.work if _is_past(piece, each, cutoff)]
        for piece in work:
            spent.append((piece.at or done_at, piece.hours))
            sources[piece.source] += 1
        if each.state == "fixed" and work:
            known_fixes.append(sum(piece.hours for piece in work))
        elif each.state == "fixed":
            unknown_fixes.append(done_at)
    if not known_fixes:
        return None, []

    mean = sum(known_fixes) / len(known_fixes)
    share = len(known_fixes) / (len(known_fixes) + len(unknown_fixes))
    names = tuple(name for name, _ in sources.most_common())
    described = listed([_SOURCES[name] for name in names])
    description = f"from {described}, known for {percent(share)} of the fixes"
    if unknown_fixes:
        others = counted(len(unknown_fixes), "other")
        description += f"; {others} filled in with their mean, {number(mean)} h"
    removal = Removal(
        sources=names,
        estimated="in-progress-estimate" in sources,
        known_share=share,
        logged_hours=sum(hours for _, hours in spent),
        filled_hours=mean * len(unknown_fixes),
        description=description,
    )
    return removal, spent + [(done_at, mean) for done_at in unknown_fixes]


def _is_past(piece: Work, standing: Standing, cutoff: Cutoff) -> bool:
    if not cutoff.replay:
        return True
    # An undated total is known to be spent only once the defect is closed.
    return standing.state != "open" if piece.at is None else piece.at < cutoff.end
