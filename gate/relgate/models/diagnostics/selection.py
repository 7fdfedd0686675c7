"""The selection matrix of Brandt et al.: which models allow what a project needs."""

from collections.abc import Iterable

from relgate.errors import RelgateError
from relgate.models.catalogue.registry import Need, get_model, model_names
from relgate_connectors.errors import near_matches
from relgate_connectors.immutable import immutable

NEED_WEIGHTS: dict[Need, int] = {
    "exact-times": 2,
    "counts": 2,
    "unequal-intervals": 3,
    "unequal-failures": 2,
    "dependent-detections": 2,
    "mixed-severities": 1,
    "time-dependent-rate": 3,
    "fault-dependent-rate": 3,
    "repair-time": 3,
    "imperfect-repair": 2,
    "unbounded-faults": 2,
}


@immutable
class SelectionScore:
    model: str
    score: float  # the weighted share of the chosen needs that the model allows
    unmet: tuple[str, ...]


def selection_scores(needs: Iterable[str]) -> tuple[SelectionScore, ...]:
    """Every model's score, best first; nothing where no need is chosen."""
    chosen = {}
    for need in needs:
        if need not in NEED_WEIGHTS:
            raise RelgateError(f"unknown need {need!r}. {near_matches(need, NEED_WEIGHTS)}")
        chosen[need] = NEED_WEIGHTS[need]
    if not chosen:
        return ()
    scores = []
    for name in model_names():
        unmet = tuple(need for need in chosen if need not in get_model(name).allows)
        missed = sum(chosen[need] for need in unmet) / sum(chosen.values())
        scores.append(SelectionScore(name, 1 - missed, unmet))
    return tuple(sorted(scores, key=lambda each: -each.score))
