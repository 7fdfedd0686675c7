"""What the record of earlier releases expects of this one, before and after it has shipped.

A regression gives the logarithm of the first days' rate. Its errors on the project's earlier
releases then correct its level, its slope on the last week and its scatter, each as far as the
record is long and steady. Reports then fade along one curve, at each project's own pace.

Arrays may have leading axes, so that the benchmark can fit all its cases at once.
`python -m benchmarks.accuracy DATA --write` rewrites `BUILT_IN`, so it stays last in this file.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from relgate.forecast.counts import CountMixture, mix_counts
from relgate.history.series import FloatArray
from relgate.releases.record import (
    FIRST_DAYS,
    LOOK_BACK_DAYS,
    ReleaseRecord,
    Shipment,
    count_between,
)
from relgate_connectors.immutable import immutable

INPUTS = (
    "constant",
    "last_week",
    "last_month",
    "half_year",
    "mean_week",
    "project_month",
    "patch",
    "old_line",
)
_HALF_LIFE = 4  # releases
_OTHER_KIND = 0.25
_AGE_SCATTER = 6  # days, among a month's defects
_CLEARLY_UNFADED, _MOST_UNFADED = 1.5, 2  # standard deviations
_LAST_WEEK = INPUTS.index("last_week")

LOG_PACES = np.linspace(2, 8, 31)  # of the curve's scale, in days
_TAIL = 1.75
_AGES = np.array([0, 3, 7, 14, 28, 56, 112, 224, 448, 896, np.inf])
# Releases differ, so however many defects one has, they say no more of the pace than this many.
_MOST_TELLING = 10

_RATE_OFFSETS = np.linspace(-6, 6, 241)[:, None]
_PACE_DEVIATES = np.linspace(-3, 3, 13)
_LEAST_SPREAD = 0.05
# The chance that a release is unlike anything on record, and the spread of such releases. Once
# reports come, these decide how soon a flood overrules the record, so milder surprises count too.
_SURPRISE_BEFORE_SHIPPING, _SURPRISE_AFTER_SHIPPING = (0.01, 2.0), (0.05, 1.2)
# Reports come in clumps, so one busy day says little, and seven in a row say much. These are the
# shapes of a day's negative binomial count, from very uneven to nearly Poisson.
_DAILY_SHAPES = (0.125, 0.5, 2, 8, 32)
# A scope's share of the earlier releases' defects weighs as much as this many of its own.
_PAST_SHARE_WEIGHT = 20
_RECENT_DAYS = 90


@immutable
class RateConstants:
    coefficients: Mapping[str, float]  # by input; counts enter as ln(1 + count)
    scatter: float  # of the logarithm of a large release's rate
    small_scatter: float  # what a small one has beyond that
    level_spread: float  # among projects
    slope_spread: float
    scatter_weight: float  # the built-in scatter counts as this many of the project's releases
    caution: float = 0.0  # not fitted: see `_beyond_the_record`


@immutable
class FadeConstants:
    log_pace: float
    project_spread: float
    release_spread: float


@immutable
class ShipDayConstants:
    named: RateConstants  # where defects say in which release they were found
    stream: RateConstants
    fade: FadeConstants


@immutable(eq=False)
class Cases:
    """The earlier releases, and last the one to forecast."""

    inputs: FloatArray
    counts: FloatArray  # the earlier ones' defects in their first days
    weights: FloatArray
    mean_ages: FloatArray  # of the defects of each one's last month, on its ship day


def cases_of(record: ReleaseRecord) -> Cases:
    finished = record.finished(FIRST_DAYS)
    return Cases(
        np.array([_inputs(each, record) for each in (*finished, record.this)]),
        np.array([each.after(FIRST_DAYS) for each in finished], dtype=np.float64),
        weights_of(finished, record),
        # A stream doesn't fade toward its ship days.
        np.array([0 if record.is_stream else _mean_age(each) for each in (*finished, record.this)]),
    )


def weights_of(releases: list[Shipment], record: ReleaseRecord) -> FloatArray:
    alike = np.array([1 if record.is_alike(each) else _OTHER_KIND for each in releases])
    return np.asarray(alike * 0.5 ** (np.arange(len(releases))[::-1] / _HALF_LIFE))


def _mean_age(release: Shipment) -> float:
    ages = release.day - release.found
    lately = ages[(ages > 0) & (ages <= FIRST_DAYS)]
    return float(lately.mean()) if len(lately) else FIRST_DAYS / 2


def _inputs(release: Shipment, record: ReleaseRecord) -> list[float]:
    project = count_between(record.project, release.day - FIRST_DAYS, release.day)
    week, month, half_year = map(release.before, (7, FIRST_DAYS, LOOK_BACK_DAYS))
    counts = [week, month, half_year, half_year * 7 / LOOK_BACK_DAYS, project]
    return [1, *np.log1p(counts), release.is_patch, release.on_old_line]


def log_rate(cases: Cases, constants: RateConstants) -> tuple[FloatArray, FloatArray]:
    """The mean and the standard deviation of the logarithm of the first days' expected count."""
    coefficients = np.array([constants.coefficients.get(name, 0.0) for name in INPUTS])
    built_in = cases.inputs @ coefficients
    expected = np.exp(built_in.clip(-10, 20))
    variance = constants.scatter**2 + constants.small_scatter**2 / (1 + expected)

    errors = np.log((cases.counts + 0.5) / (expected[..., :-1] + 0.5))
    noise = 1 / (1 + (cases.counts + expected[..., :-1]) / 2)
    precision = cases.weights / (variance[..., :-1] + noise)

    def centred(values: FloatArray, by: FloatArray) -> FloatArray:
        mean = (precision * by).sum(-1) / np.maximum(precision.sum(-1), 1e-12)
        return np.asarray(values - mean[..., None])

    misfit = (precision * centred(errors, errors) ** 2).sum(-1)
    freedom = np.maximum(cases.weights.sum(-1) - 1, 0)
    scatter = (constants.scatter_weight + misfit) / (constants.scatter_weight + freedom)

    week = centred(cases.inputs[..., _LAST_WEEK], cases.inputs[..., :-1, _LAST_WEEK])
    mean, doubt = built_in[..., -1], variance[..., -1] * scatter
    effects = ((np.ones_like(week), constants.level_spread), (week, constants.slope_spread))
    for values, spread in effects:
        past, own = values[..., :-1], values[..., -1]
        left = 1 / (spread**-2 + (precision * past**2).sum(-1) / scatter)
        mean = mean + own * left * (precision * past * errors).sum(-1) / scatter
        doubt = doubt + own**2 * left
    shift = constants.caution * _beyond_the_record(cases)
    return mean + shift, np.sqrt(doubt + shift**2)


def _beyond_the_record(cases: Cases) -> FloatArray:
    """How far this release is from having calmed down as the earlier ones had.

    Most projects' escapes follow the last weeks only weakly. But a team that has always tested
    until defects were rare has no record of shipping sooner, and more may then escape.
    """
    shares = cases.weights / cases.weights.sum(-1)[..., None]

    def above_usual(values: FloatArray) -> tuple[FloatArray, FloatArray]:
        mean = (shares * values[..., :-1]).sum(-1)
        return values[..., -1] - mean, (shares * (values[..., :-1] - mean[..., None]) ** 2).sum(-1)

    busier, variance = above_usual(cases.inputs[..., _LAST_WEEK])
    younger, age_variance = above_usual(-cases.mean_ages)
    by_chance = _AGE_SCATTER**2 / np.exp(cases.inputs[..., -1, INPUTS.index("last_month")])
    unfaded = younger / np.sqrt(np.maximum(age_variance, by_chance)) - _CLEARLY_UNFADED
    return np.asarray(np.maximum(busier - np.sqrt(variance), unfaded.clip(0, _MOST_UNFADED)))


def share_by(age: FloatArray | float, log_pace: FloatArray | float) -> FloatArray:
    """Of all the defects that come after shipping (a Lomax distribution)."""
    return np.asarray(-np.expm1(-_TAIL * np.log1p(age / np.exp(log_pace))))


def times_first_days(start: float, stop: FloatArray | float, log_pace: FloatArray) -> FloatArray:
    """The defects between two ages, for each one of the first days."""
    between = share_by(stop, log_pace) - share_by(start, log_pace)
    return np.asarray(between / share_by(FIRST_DAYS, log_pace))


def pace_likelihood(release: Shipment, age: float, log_paces: FloatArray) -> FloatArray:
    """In logarithms, given how many defects have come so far: a young count is not final."""
    edges = np.append(_AGES[age > _AGES], age)
    counts = np.diff(release.found.searchsorted(release.day + edges))
    shares = np.diff(share_by(edges, log_paces[:, None])) / share_by(age, log_paces)[:, None]
    return np.asarray(np.log(shares.clip(1e-300)) @ counts / (1 + counts.sum() / _MOST_TELLING))


def pace_evidence(record: ReleaseRecord) -> FloatArray:
    """What the earlier releases say of each of `LOG_PACES`. Old ones have the most to say."""
    finished = record.finished(FIRST_DAYS)
    each = [pace_likelihood(it, record.known_until - it.day, LOG_PACES) for it in finished]
    return np.asarray(np.sqrt(weights_of(finished, record)) @ np.array(each))


def log_pace(evidence: FloatArray, constants: FadeConstants) -> tuple[FloatArray, FloatArray]:
    """The mean and the standard deviation, for the next release."""
    belief = evidence - 0.5 * ((LOG_PACES - constants.log_pace) / constants.project_spread) ** 2
    weights = np.exp(belief - belief.max(-1, keepdims=True))
    weights /= weights.sum(-1, keepdims=True)
    mean = weights @ LOG_PACES
    return mean, np.sqrt(weights @ LOG_PACES**2 - mean**2 + constants.release_spread**2)


@immutable(eq=False)
class RecordForecast:
    rates: FloatArray  # expected in the first days; a column
    log_paces: FloatArray | None  # a row; None for a stream, which doesn't fade
    weights: FloatArray  # by rate and pace
    age: float
    spread: float

    def in_days(self, start: float, stop: float) -> CountMixture:
        if self.log_paces is None:
            means = self.rates * (stop - start) / FIRST_DAYS
        else:
            ages = (self.age + start, self.age + stop)
            means = self.rates * times_first_days(*ages, self.log_paces)
        return mix_counts(means.ravel(), self.weights.ravel(), 1.0, self.spread)

    def share_in(self, scoped: ReleaseRecord, whole: ReleaseRecord) -> "RecordForecast":
        """The scope's share is a Jeffreys beta, so that one with no defect yet may get one."""

        def counts(record: ReleaseRecord) -> tuple[float, float]:
            own = record.this.found >= record.now - _RECENT_DAYS
            return float(own.sum()), sum(each.after(FIRST_DAYS) for each in record.earlier)

        (own, past), (all_own, all_past) = counts(scoped), counts(whole)
        weight = min(_PAST_SHARE_WEIGHT / max(all_past, 1), 1)
        found, among = own + weight * past + 0.5, all_own + weight * all_past + 0.5
        log_variance = math.log1p(max(1 - found / among, 0) / found)
        return replace(
            self,
            rates=self.rates * found / among * math.exp(-log_variance / 2),
            spread=math.sqrt(self.spread**2 + log_variance),
        )


def record_forecast(
    record: ReleaseRecord, constants: ShipDayConstants, needs_pace: bool = True
) -> RecordForecast:
    """The first days as a whole, seen from the eve, don't depend on the pace."""
    mean, spread = log_rate(
        cases_of(record), constants.stream if record.is_stream else constants.named
    )
    rates = np.exp(mean + _RATE_OFFSETS)
    learns = record.age and not record.is_stream
    surprise, surprise_spread = _SURPRISE_AFTER_SHIPPING if learns else _SURPRISE_BEFORE_SHIPPING
    belief = np.logaddexp(
        _log_normal(float(spread)) + math.log1p(-surprise),
        _log_normal(surprise_spread) + math.log(surprise),
    )
    if record.is_stream or not needs_pace:
        return RecordForecast(rates, None, _normalised(belief), 0.0, _LEAST_SPREAD)
    middle, doubt = log_pace(pace_evidence(record), constants.fade)
    paces = np.maximum(middle + doubt * _PACE_DEVIATES, LOG_PACES[0])
    belief = belief - 0.5 * _PACE_DEVIATES**2
    if age := record.age:
        due = rates * times_first_days(0, age, paces)
        belief = belief + _count_likelihood(record, due)
        belief = belief + pace_likelihood(record.this, age, paces)
    # What has come settles the rate so far, but less and less of the rate to come.
    drift = constants.fade.release_spread * math.sqrt(share_by(age, constants.fade.log_pace))
    return RecordForecast(rates, paces, _normalised(belief), age, math.hypot(_LEAST_SPREAD, drift))


def _count_likelihood(record: ReleaseRecord, due: FloatArray) -> FloatArray:
    """In logarithms. How evenly the team's defects come tells how far to trust their sum."""
    age, came = record.age, record.this.after()
    first_days = [
        _daily(record.this, min(math.ceil(age), FIRST_DAYS)),
        *(_daily(each, FIRST_DAYS) for each in record.finished(FIRST_DAYS)),
    ]

    def with_shape(shape: float) -> FloatArray:
        # How each release's first days share their sum, and then this one's whole count.
        shared = sum(
            sum(_log_rising(shape, count) for count in daily)
            - _log_rising(len(daily) * shape, sum(daily))
            for daily in first_days
        )
        clumps = age * shape
        constant = _log_rising(clumps, came) + clumps * math.log(clumps)
        counted = came * np.log(due) - (came + clumps) * np.log(due + clumps)
        return np.asarray(shared + constant + counted)

    return np.asarray(np.logaddexp.reduce([with_shape(shape) for shape in _DAILY_SHAPES]))


def _daily(release: Shipment, days: int) -> list[int]:
    return list(map(int, np.diff(release.found.searchsorted(release.day + np.arange(days + 1)))))


def _log_rising(start: float, steps: int) -> float:
    """Of the rising factorial."""
    return math.lgamma(start + steps) - math.lgamma(start)


def forecast_on_eve(release: Shipment, record: ReleaseRecord, days: float) -> CountMixture | None:
    """What was expected of its first days as it shipped; None if there was no such record then."""
    then = record.on_eve_of(release)
    if not then.finished(FIRST_DAYS) or then.is_stream != record.is_stream:
        return None
    return record_forecast(then, BUILT_IN, needs_pace=days != FIRST_DAYS).in_days(0, days)


def _log_normal(spread: float) -> FloatArray:
    return np.asarray(-0.5 * (_RATE_OFFSETS / spread) ** 2 - math.log(spread))


def _normalised(log_weights: FloatArray) -> FloatArray:
    weights = np.exp(log_weights - log_weights.max())
    return np.asarray(weights / weights.sum())


BUILT_IN = ShipDayConstants(
    named=RateConstants(
        coefficients={
            "constant": 0.42,
            "last_week": 0.18,
            "last_month": 0.16,
            "half_year": 0.09,
            "project_month": 0.26,
            "patch": -0.15,
            "old_line": -1.25,
        },
        scatter=0.26,
        small_scatter=0.9,
        level_spread=0.66,
        slope_spread=0.12,
        scatter_weight=7.25,
        caution=0.5,
    ),
    stream=RateConstants(
        coefficients={
            "constant": -1.06,
            "last_week": 0.29,
            "last_month": 0.04,
            "half_year": 0.82,
            "mean_week": -0.62,
        },
        scatter=0.14,
        small_scatter=0.84,
        level_spread=0.8,
        slope_spread=0.17,
        scatter_weight=44.05,
        caution=0.5,
    ),
    fade=FadeConstants(log_pace=4.33, project_spread=1.24, release_spread=0.46),
)
