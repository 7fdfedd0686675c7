"""Could the model have produced this history? Seeded parametric bootstraps say.

Each drawn history is fitted afresh: a curve lies closer to the data that chose it than to any
other, so tables for known parameters would accept nearly every model.
"""

import math
from typing import Literal

import numpy as np

from relgate.history.series import Series
from relgate.models.catalogue.by_name import fit_model, law_of
from relgate.models.diagnostics.transformed import (
    gap_hazards,
    kolmogorov_distance,
    transformed_times,
)
from relgate.models.fitting.fit import Fit
from relgate.models.fitting.laws import PoissonLaw
from relgate_connectors.immutable import immutable

Test = Literal["deviance", "transformed-times"]

REJECTED_BELOW = 0.05
# Besag and Clifford's sequential p-value: a clear acceptance needs few draws.
_ENOUGH_WORSE = 20
_ROUNDS = (99, 199, 399, 799, 1599, 3199)  # of draws in all, for as long as luck may decide
_BY_LUCK = 0.01
_TIE = 1e-6


@immutable
class GoodnessOfFit:
    test: Test
    statistic: float  # the Poisson deviance, or the Kolmogorov distance of the TTT plot
    p_value: float  # small: the model doesn't explain the data
    draws: int
    is_borderline: bool = False  # so near 5 % that even the most draws leave it to luck


def goodness_of_fit(fit: Fit, series: Series, seed: int = 0) -> GoodnessOfFit | None:
    """None without an estimate, or where the model has as many parameters as there are data."""
    law, times = law_of(fit), series.times if series.exact else None
    size = series.counts.size if times is None else times.size
    if law is None or size <= (fit.free_parameters or 0):
        return None
    observed = _statistic(law, series)
    if not math.isfinite(observed):
        return None
    rng = np.random.default_rng(seed)
    start = fit if fit.status == "ok" else None  # a search that starts on an edge may stay there
    draws = worse = 0
    for tried in range(1, _ROUNDS[-1] + 1):
        drawn = (
            law.draw_counts(series, rng) if times is None else law.draw_times(series, times, rng)
        )
        refitted = law_of(fit_model(fit.name, drawn, fit.options, start=start))
        # The real history has an estimate, so only drawn ones that have one are its like.
        if refitted is not None:
            draws += 1
            worse += _statistic(refitted, drawn) >= observed - _TIE
        accepted_early = worse == _ENOUGH_WORSE and tried <= _ROUNDS[0]
        if accepted_early or (
            tried in _ROUNDS and (draws < _ENOUGH_WORSE or _is_clear(worse, draws))
        ):
            break
    if draws < _ENOUGH_WORSE:
        return None
    p_value = worse / draws if accepted_early else (worse + 1) / (draws + 1)
    test: Test = "deviance" if times is None else "transformed-times"
    return GoodnessOfFit(test, observed, p_value, draws, not _is_clear(worse, draws))


def _is_clear(worse: int, draws: int) -> bool:
    """Whether a p-value of just 5 % would hardly give so few worse fits, or so many."""
    counts = np.arange(draws)
    ratios = (draws - counts) / (counts + 1) * REJECTED_BELOW / (1 - REJECTED_BELOW)
    binomial = (1 - REJECTED_BELOW) ** draws * np.append(1, np.cumprod(ratios))
    return bool(min(binomial[: worse + 1].sum(), binomial[worse:].sum()) < _BY_LUCK)


def _statistic(law: PoissonLaw, series: Series) -> float:
    with np.errstate(all="ignore"):
        if series.exact and series.times is not None:
            hazards = gap_hazards(law, series.times, series.end)
            return kolmogorov_distance(transformed_times(hazards))
        counts, expected = series.counts, np.diff(law.mean(series.edges))
        ratios = np.where(counts > 0, counts / np.maximum(expected, 1e-300), 1)
        return max(2 * float((counts * np.log(ratios) - counts + expected).sum()), 0.0)
