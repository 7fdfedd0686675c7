"""Many growth curves, each weighted by how well it explains the history.

They are weighed once as a test phase and once as a release, and the result is kept steady from
night to night. Some severities or components borrow the whole release's shape.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from relgate.forecast.counts import (
    CountDistribution,
    CountMixture,
    Forecast,
    either,
    mix_counts,
    normal_cdf,
)
from relgate.forecast.curves import (
    DECAY,
    EXPECTED,
    FALL_FROM_PEAK,
    MIDDLES,
    SHAPE,
    SHARE_FOUND,
    WIDTHS,
    Constants,
)
from relgate.forecast.prior import (
    SMALL_RELEASE,
    Circumstances,
    Prior,
    as_it_stood,
    chance_of_release,
    moved_on,
)
from relgate.forecast.wave import Waves, tested_calendar
from relgate.history.series import FloatArray, Series
from relgate_connectors.immutable import immutable

_LOG_EXPECTED = np.log(EXPECTED)
_OF_RELEASES = SHAPE == 1  # only the latest weeks count there, and they show no S-shape
_MOST_EVENTS = 150  # no real history follows a curve more closely than this many defects can show
# A defect this share of the wave back counts half for today's rate. It is not fitted: a fit would
# give up steadiness for a slightly better score.
_MEMORY = 0.06
# A test phase's coming rate over its recent one. A fit would take it lower, which suits phases of a
# hundred defects, but not large ones.
_TEST_PACE = 0.8
_JEFFREYS = 0.5  # where defects come in clumps, a quiet spell leaves room for half of one more
# A huge clump, such as an import, discounts the evidence. Expecting more of its size would put
# nearly all the chance on no defect at all.
_LARGEST_COMING_DISPERSION = 2.2
_FEWEST_FITTED = 10  # defects

# Keeping the forecast steady.
_DAYS_BACK = 60
_FEWEST_FOUND = 10  # a forecast from fewer defects is not worth holding to
# The most that is held back, in logarithms, is about this over the recent defects × their fewest
# of the last nights: a defect or two in a quiet spell, and next to nothing in a surge.
_SLACK = 24.0
_LAST_NIGHTS = 14
_LEVEL = 0.9

# Gauss–Hermite: the tail may last longer or shorter than its curve says.
_DEVIATES, _DEVIATE_WEIGHTS = np.polynomial.hermite_e.hermegauss(7)

# The mix of defects drifts: one counts half for each such share of the defects found after it.
_HALF_LIFE = 0.5
# A part that lags the whole by this many standard errors is as likely as not a wave of its own.
_CLEARLY_LATE = 2.7
_STEEPNESS = 2.5
_NEGLIGIBLE = 0.005


@immutable(eq=False)
class WeighedCurves:
    """A row for each wave and a column for each curve. The unit of time is the wave's length."""

    weights: FloatArray
    rates: FloatArray  # today's
    decays: FloatArray  # of the rate, from today on
    tail_spreads: FloatArray  # for each curve alone
    recent: FloatArray  # the defects that today's rate rests on; the rest are for each wave alone
    spread: FloatArray  # of the logarithm of the rate
    dispersion: FloatArray


def weigh_curves(waves: Waves, known: Circumstances, constants: Constants) -> WeighedCurves:
    memory = _memory(np.hypot(_MEMORY, known.least_memory))
    remembered, exposure = waves.counts * memory, memory @ EXPECTED.T
    recent, clump = remembered.sum(axis=1), waves.dispersion

    # A test phase's trend is judged on all of it, as its lulls mostly end.
    discount = 1 + math.exp(constants.log_burst_discount) * (waves.roughness - 1)
    prior = -constants.fade_doubt * np.log1p(DECAY)
    in_test = _posterior(waves.counts, _LOG_EXPECTED, EXPECTED.sum(axis=1), discount, prior)
    unseen = math.exp(constants.log_test_clumps) * waves.roughness
    test_rates = _TEST_PACE * (recent + unseen)[:, None] / exposure
    test_decays = np.hypot(DECAY, math.exp(constants.log_least_decay))
    hundreds = np.maximum(waves.total, _FEWEST_FITTED) / 100
    test_spread = constants.test_spread / hundreds**constants.test_spread_power

    exposure = exposure[:, _OF_RELEASES]
    prior = constants.found_power * np.log(SHARE_FOUND[_OF_RELEASES])
    in_use = _posterior(remembered, _LOG_EXPECTED[_OF_RELEASES], exposure, clump, prior)
    unseen = math.exp(constants.log_unseen) + _JEFFREYS * (clump - 1)
    use_rates = (recent + unseen)[:, None] / exposure
    use_decays = _decays(known, constants) / _prelude(waves, known, constants)[:, None]

    chance = chance_of_release(waves, known, constants)
    variance = (1 - chance) * test_spread**2 + chance * constants.rate_spread**2
    return WeighedCurves(
        weights=np.hstack([(1 - chance[:, None]) * in_test, chance[:, None] * in_use]),
        rates=np.hstack([test_rates, use_rates]),
        decays=np.hstack([np.tile(test_decays, (len(recent), 1)), use_decays]),
        tail_spreads=np.repeat([0, constants.tail_spread], [len(SHAPE), in_use.shape[1]]),
        recent=recent,
        spread=np.sqrt(variance + clump / (recent + clump)),
        dispersion=np.minimum(clump, _LARGEST_COMING_DISPERSION),
    )


def _decays(known: Circumstances, constants: Constants) -> FloatArray:
    """A release's reports dry up as far as they have begun to, or a later release has shipped."""
    shown = 1 - np.outer(1 - moved_on(known, constants), 1 - FALL_FROM_PEAK[_OF_RELEASES])
    drying = math.exp(constants.log_drying) * (known.days / 365) ** constants.drying_power
    kept = math.exp(constants.log_decay_kept) * DECAY[_OF_RELEASES]
    return np.asarray(kept + drying[:, None] * shown)


def _prelude(waves: Waves, known: Circumstances, constants: Constants) -> FloatArray:
    """A release's first few reports are often followed by a far larger wave."""
    smallness = SMALL_RELEASE / np.clip(waves.total, _FEWEST_FITTED, SMALL_RELEASE)
    return np.asarray(smallness ** (constants.prelude_power * (1 - moved_on(known, constants))))


def _memory(reach: FloatArray) -> FloatArray:
    """Older bins count less. The scale makes the weighted count as noisy as a plain one."""
    weights = 1 / (1 + (MIDDLES / reach[:, None]) ** 2)
    return np.asarray(weights * ((weights @ WIDTHS) / (weights**2 @ WIDTHS))[:, None])


def _posterior(
    counts: FloatArray,
    log_expected: FloatArray,
    exposure: FloatArray,
    dispersion: FloatArray,
    log_prior: FloatArray,
) -> FloatArray:
    """Scatter beyond Poisson noise weakens the evidence."""
    found = counts.sum(axis=1, keepdims=True)
    log_likelihood = counts @ log_expected.T - found * np.log(exposure)
    logs = log_likelihood / (dispersion[:, None] + found / _MOST_EVENTS) + log_prior
    weights = np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), -60))
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def recent_rows(series: Series, days_per_unit: float | None) -> NDArray[np.intp]:
    """The history's lengths in rows on the nights that count; without dates, only today's."""
    calendar, today = tested_calendar(series), len(series.counts)
    if days_per_unit is None or series.times is not None:
        return np.array([today])
    is_recent = (calendar[-1] - calendar[1:-1]) * days_per_unit <= _DAYS_BACK
    is_tested = (np.diff(series.edges)[:-1] > 0) & (series.edges[1:-1] < series.end)
    has_begun = series.cumulative[:-1] >= _FEWEST_FOUND
    return np.append(np.flatnonzero(is_recent & is_tested & has_begun) + 1, today)


def steadying_factor(nights: WeighedCurves) -> float:
    """For the last night's rates, so that the forecast doesn't rise for defects that it expected.

    A forecast that is made afresh falls on each quiet day and leaps at each defect. But a bound on
    all that is left still holds once some of it has been found. A fall counts at once, and so does
    a rise beyond the slack.
    """
    fresh, held = _log_bounds(nights).tolist(), math.inf
    recent = nights.recent.tolist()
    for night, bound in enumerate(fresh):
        calmest = min(recent[max(night - _LAST_NIGHTS, 0) : night + 1])
        held = max(min(held, bound), bound - _SLACK / (1 + recent[night] * (1 + calmest)))
    return math.exp(held - fresh[-1])


def _log_bounds(nights: WeighedCurves) -> FloatArray:
    """Each night's bound on the expected number left, by bisection."""
    matter = nights.weights.max(axis=0) > 1e-5
    weights, logs = nights.weights[:, matter], np.log(nights.rates / nights.decays)[:, matter]
    spreads = np.hypot(nights.spread[:, None], nights.tail_spreads[matter])

    def excess(bounds: FloatArray) -> FloatArray:
        below = normal_cdf((bounds[:, None] - logs) / spreads)
        return np.asarray(np.sum(weights * below, axis=1) - _LEVEL)

    low, step = logs.min(axis=1), np.ptp(logs, axis=1) + 3 * spreads.max(axis=1)
    for _ in range(7):
        step = step / 2
        low = low + step * (excess(low + step) < 0)
    under, over = excess(low), excess(low + step)
    return np.asarray(low - step * under / np.maximum(over - under, 1e-12))


@immutable(eq=False)
class Ensemble:
    """From now on, each curve's rate decays exponentially."""

    prior: Prior
    totals: FloatArray  # the defects that each curve has left
    decays: FloatArray  # per unit of the series' clock
    tail_spreads: FloatArray
    weights: FloatArray
    dispersion: float
    spread: float  # of the logarithm of the rate

    def between(self, start: float, stop: float) -> CountMixture:
        """A stretch leaves today's rate as it is, and multiplies all that is left."""
        stretches = np.exp(self.prior.log_stretch + np.outer(self.tail_spreads, _DEVIATES))
        decays = self.decays[:, None] / stretches
        shares = np.exp(-decays * start) - np.exp(-decays * stop)
        means = self.totals[:, None] * stretches * shares
        weights = np.outer(self.weights, _DEVIATE_WEIGHTS / math.sqrt(2 * math.pi))
        return mix_counts(means.ravel(), weights.ravel(), self.dispersion, self.spread)


def ensemble_forecast(series: Series, prior: Prior) -> Ensemble:
    waves, known = as_it_stood(series, recent_rows(series, prior.days_per_unit), prior)
    nights = weigh_curves(waves, known, prior.constants)
    return Ensemble(
        prior=prior,
        totals=steadying_factor(nights) * nights.rates[-1] / nights.decays[-1],
        decays=nights.decays[-1] / waves.length[-1],
        tail_spreads=nights.tail_spreads,
        weights=nights.weights[-1],
        dispersion=float(nights.dispersion[-1]),
        spread=float(nights.spread[-1]),
    )


@immutable
class _Either:
    borrowed: Ensemble
    own: Ensemble
    chance_of_own: float

    def between(self, start: float, stop: float) -> CountDistribution:
        borrowed, own = (each.between(start, stop) for each in (self.borrowed, self.own))
        return either(borrowed, own, self.chance_of_own)


def scoped_forecast(whole: Ensemble, whole_series: Series, part: Series) -> Forecast:
    """A share of the whole, unless the part is plainly later than the rest."""
    ranks, counts = _ranks(whole_series, part)
    borrowed = _share_of(
        whole, _recent(ranks, counts), _recent(*_ranks(whole_series, whole_series))
    )
    lag = _lag(ranks, counts, whole_series.total)
    chance_of_own = (1 + math.tanh(_STEEPNESS * (lag - _CLEARLY_LATE) / 2)) / 2
    if chance_of_own < _NEGLIGIBLE:
        return borrowed
    return _Either(borrowed, ensemble_forecast(part, whole.prior), chance_of_own)


def _ranks(whole: Series, part: Series) -> tuple[FloatArray, FloatArray]:
    """Where the part's defects stand among all, from 0 (first) to 1, and how many stand there."""
    return (whole.cumulative - whole.counts / 2) / whole.total, part.counts


def _recent(ranks: FloatArray, counts: FloatArray) -> float:
    return float(counts @ 0.5 ** ((1 - ranks) / _HALF_LIFE))


def _lag(ranks: FloatArray, counts: FloatArray, among: int) -> float:
    """Wilcoxon's rank-sum statistic, in standard errors."""
    found = float(counts.sum())
    variance = found * (1 - found / among) / 12
    return float(counts @ (ranks - 0.5)) / math.sqrt(variance) if variance > 0 else 0.0


def _share_of(whole: Ensemble, found: float, among: float) -> Ensemble:
    """The share is a Jeffreys beta, so that a part with no defect yet may still get one."""
    share = (found + 0.5) / (among + 0.5)
    log_variance = math.log1p(max(1 - share, 0) / (found + 0.5))
    return replace(
        whole,
        totals=whole.totals * share * math.exp(-log_variance / 2),
        dispersion=1 + (whole.dispersion - 1) * share,
        spread=math.sqrt(whole.spread**2 + log_variance),
    )
