"""Fits the ship-day constants by maximum likelihood, through the product's own formulas."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

from benchmarks.accuracy.ship_day.cases import Case
from relgate.forecast.from_record import (
    INPUTS,
    Cases,
    FadeConstants,
    RateConstants,
    ShipDayConstants,
    cases_of,
    log_pace,
    log_rate,
    pace_evidence,
    times_first_days,
)
from relgate.history.project import Question
from relgate.history.series import BoolArray, FloatArray
from relgate.releases.record import FIRST_DAYS, ReleaseRecord

_STREAM_INPUTS = ("constant", "last_week", "last_month", "half_year", "mean_week")
_NAMED_INPUTS = tuple(name for name in INPUTS if name != "mean_week")
_CAUTION = 0.5
_FIRST_SPREADS = np.log([0.3, 0.8, 0.4, 0.15, 8])
_FIRST_FADE = np.log([4.7, 0.8, 0.6])
_DEVIATES, _DEVIATE_WEIGHTS = np.polynomial.hermite_e.hermegauss(9)
_DIGITS = 2
_QUIET_SHARE = 0.04


@dataclass(frozen=True, eq=False)
class Sample:
    """Cases side by side, padded with earlier releases of no weight."""

    cases: Cases
    evidence: FloatArray
    families: list[str]
    new: FloatArray
    later: FloatArray  # NaN where it is not final

    def weights(self, chosen: BoolArray) -> FloatArray:
        """A family's releases resemble each other, so many count as their square root."""
        sizes = Counter(np.array(self.families)[chosen].tolist())
        weights = chosen / np.sqrt([max(sizes[each], 1) for each in self.families])
        return np.asarray(weights * chosen.sum() / weights.sum())

    def without(self, family: str | None) -> BoolArray:
        return np.array([each != family for each in self.families])


def sample_of(cases: Sequence[Case], as_streams: bool) -> Sample:
    """Any project can be read as a stream, and a random sample of its defects as a quiet one."""
    rows = []
    for case in cases:
        day, project = case.release.day.toordinal(), case.evidence.project()
        product = case.evidence.chooser.replayed(case.release).product
        record = project.record(Question(product, None if as_streams else case.release.name, day))
        if record.is_stream != as_streams or not record.finished(FIRST_DAYS):
            continue
        evidence = pace_evidence(record)
        if not as_streams:
            later = np.nan if case.later is None else case.later
            rows.append((cases_of(record), evidence, case.family, case.new, later))
            continue
        after = project.record(Question(product, None, day + FIRST_DAYS)).project
        quiet = _thinned(after)
        for then, days in ((record, after), (_with_days(record, quiet[quiet < day]), quiet)):
            rows.append((cases_of(then), evidence, case.family, (days >= day).sum(), np.nan))
    own, evidences, families, new_counts, later_counts = zip(*rows, strict=True)
    longest = max(len(each.counts) for each in own)

    def stacked(name: str) -> FloatArray:
        def padded(each: Cases) -> FloatArray:
            values = getattr(each, name)
            blank = np.zeros((longest - len(each.counts), *values.shape[1:]))
            return np.concatenate([blank, values])

        return np.array([padded(each) for each in own])

    return Sample(
        Cases(*map(stacked, ("inputs", "counts", "weights", "mean_ages"))),
        np.array(evidences),
        list(families),
        np.array(new_counts, dtype=float),
        np.array(later_counts),
    )


def _thinned(days: FloatArray) -> FloatArray:
    return days[np.random.default_rng(0).random(len(days)) < _QUIET_SHARE]


def _with_days(stream: ReleaseRecord, days: FloatArray) -> ReleaseRecord:
    this, *earlier = (replace(each, found=days) for each in (stream.this, *stream.earlier))
    return replace(stream, project=days, this=this, earlier=tuple(earlier))


def fit_constants(named: Sample, streams: Sample, left_out: str | None) -> ShipDayConstants:
    rate = _fit_rate(named, _NAMED_INPUTS, left_out)
    stream = _fit_rate(streams, _STREAM_INPUTS, left_out)
    cautious, stream = (replace(each, caution=_CAUTION) for each in (rate, stream))
    return ShipDayConstants(cautious, stream, _fit_fade(named, rate, left_out))


def _fit_rate(sample: Sample, inputs: Sequence[str], left_out: str | None) -> RateConstants:
    weights = sample.weights(sample.without(left_out))

    def constants(values: FloatArray, digits: int = 15) -> RateConstants:
        coefficients = dict(zip(inputs, values.round(digits).tolist(), strict=False))
        return RateConstants(coefficients, *np.exp(values[len(inputs) :]).round(digits).tolist())

    def cost(values: FloatArray) -> float:
        likelihood = _log_likelihood(sample.new, *log_rate(sample.cases, constants(values)))
        # Mild priors keep a constant that the data hardly touch from running off.
        far = values[len(inputs) :] - _FIRST_SPREADS
        return float(-weights @ likelihood + (values[1 : len(inputs)] ** 2).sum() + far @ far / 2)

    return constants(_minimum(cost, np.append(np.full(len(inputs), 0.2), _FIRST_SPREADS)), _DIGITS)


def _fit_fade(sample: Sample, rate: RateConstants, left_out: str | None) -> FadeConstants:
    weights = sample.weights(sample.without(left_out) & np.isfinite(sample.later))
    mean, spread = (each[:, None] for each in log_rate(sample.cases, rate))
    later = np.nan_to_num(sample.later)[:, None]

    def cost(values: FloatArray) -> float:
        middle, doubt = log_pace(sample.evidence, FadeConstants(*np.exp(values)))
        paces = middle[:, None] + doubt[:, None] * _DEVIATES
        means = mean + np.log(times_first_days(0, np.inf, paces))
        by_pace = _log_likelihood(later, means, spread)
        # Where the projects' own records settle their paces, nothing else holds these in place.
        far = values - _FIRST_FADE
        return float(-weights @ logsumexp(by_pace, axis=-1, b=_DEVIATE_WEIGHTS) + far @ far / 2)

    best = np.exp(_minimum(cost, _FIRST_FADE))
    return FadeConstants(*best.round(_DIGITS).tolist())


def _log_likelihood(counts: FloatArray, mean: FloatArray, spread: FloatArray) -> FloatArray:
    """Of a Poisson count with a log-normal mean, up to a constant; summed about its peak."""
    variance = 1 / (spread**-2 + counts + 0.5)
    peak = variance * (mean / spread**2 + np.log(counts + 0.5) * (counts + 0.5))
    logs = peak[..., None] + np.sqrt(variance)[..., None] * _DEVIATES
    counted = counts[..., None] * (logs - np.log(counts + 0.5)[..., None]) - np.exp(logs)
    normal = (_DEVIATES**2 - ((logs - mean[..., None]) / spread[..., None]) ** 2) / 2
    summed = logsumexp(counted + normal, axis=-1, b=_DEVIATE_WEIGHTS)
    return np.asarray(summed + counts + np.log(np.sqrt(variance) / spread))


def _minimum(cost: Callable[[FloatArray], float], start: FloatArray) -> FloatArray:
    return np.asarray(minimize(cost, start, method="L-BFGS-B", bounds=[(-5, 5)] * len(start)).x)
