"""Order the fits, but only ever against fits of the same likelihood."""

import math
from collections.abc import Iterable
from typing import Literal

from relgate.models.diagnostics.assess import Assessment
from relgate.models.fitting.fit import Fit
from relgate_connectors.immutable import immutable

RankBy = Literal["aic", "hold-out", "prequential"]
Criterion = Literal["aic", "mse", "hold-out", "prequential"]

AIC_SLACK = 2.0  # a smaller difference means little


@immutable
class Rank:
    model: str
    likelihood: str  # ranks count from 1 within each of these
    criterion: Criterion
    rank: int  # models with the same score share it
    score: float  # lower is better: AIC, MSE, held-out SSE or −2 × prequential log-likelihood
    delta: float  # behind the best


def rank(
    fits: Iterable[Fit], assessments: Iterable[Assessment], by: RankBy = "aic"
) -> tuple[Rank, ...]:
    """The largest group first, and the best first in each. A fit without a score has no rank.

    Least-squares fits don't maximise the likelihood, so MSE stands in for their AIC.
    """
    assessed = {assessment.model: assessment for assessment in assessments}
    groups: dict[tuple[str, Criterion], dict[str, float]] = {}
    for fit in fits:
        criterion: Criterion = "mse" if by == "aic" and fit.options.method == "lse" else by
        score = _score(fit, assessed.get(fit.name), criterion)
        if score is not None and fit.mean is not None and fit.likelihood is not None:
            groups.setdefault((fit.likelihood, criterion), {})[fit.name] = score
    largest_first = sorted(groups.items(), key=lambda group: -len(group[1]))
    return tuple(each for key, scores in largest_first for each in _ordered(*key, scores))


def _score(fit: Fit, assessment: Assessment | None, criterion: Criterion) -> float | None:
    if criterion == "aic":
        return fit.aic
    if criterion == "mse":
        return fit.mse
    if assessment is None:
        return None
    if criterion == "hold-out":
        return None if assessment.hold_out is None else assessment.hold_out.sse
    if assessment.prequential is None or assessment.prequential.log_likelihood is None:
        return None
    return -2 * assessment.prequential.log_likelihood


def _ordered(likelihood: str, criterion: Criterion, scores: dict[str, float]) -> list[Rank]:
    def place(score: float) -> int:
        # One curve under several names differs only by the search's last digits.
        return 1 + sum(
            other < score and not math.isclose(other, score, rel_tol=1e-9, abs_tol=1e-4)
            for other in scores.values()
        )

    best = min(scores.values())
    ranks = [
        Rank(name, likelihood, criterion, place(score), score, score - best)
        for name, score in scores.items()
    ]
    return sorted(ranks, key=lambda each: each.rank)
