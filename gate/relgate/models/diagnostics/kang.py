"""Kang et al.'s comparison with Goel–Okumoto on the total clock: test time plus removal time."""

import math

import numpy as np

from relgate.history.series import FloatArray, Series
from relgate.models.diagnostics.sampling import spread_indices
from relgate.models.fitting.fit import Fit
from relgate_connectors.immutable import immutable

_USUAL_TARGET = 0.99


@immutable
class BoxPlot:
    """Tukey's: whiskers reach the furthest values within 1.5 box lengths of the box."""

    low_whisker: float
    lower_quartile: float
    median: float
    upper_quartile: float
    high_whisker: float
    outliers: tuple[float, ...]


@immutable
class CurveAccuracy:
    expected: tuple[float, ...]  # cumulative defects at the comparison's `times`
    residuals: tuple[float, ...]  # expected less observed
    mre: float
    mse: float
    box: BoxPlot


@immutable
class PairedTest:
    """Student's t on the differences of pairs; two-sided."""

    mean_difference: float
    t: float
    degrees_of_freedom: int
    p_value: float


@immutable
class Schedule:
    """From now until a share of all faults has been found; no time if it has been."""

    quality: float  # that share
    test_time: float
    working_time: float  # with the fixing that goes with it


@immutable
class KangComparison:
    test_time: float
    removal_time: float
    test_share: float  # test time over the total: beta_p / beta
    alpha: float
    beta: float
    beta_p: float
    times: tuple[float, ...]  # interval ends on the total clock
    observed: tuple[float, ...]
    goel_okumoto: CurveAccuracy
    kang: CurveAccuracy
    # Each test is None where the differences don't vary.
    paired_test: PairedTest | None  # of the residuals' sizes; positive: Kang's curve is the closer
    between_models: PairedTest | None  # the paper's Table 4: Goel–Okumoto's residuals less Kang's
    against_actual: PairedTest | None  # its Table 5: the counts less Kang's curve
    schedule: Schedule


def compare_kang(
    goel_okumoto: Fit, series: Series, quality: float | None = None
) -> KangComparison | None:
    """Compare, given the `goel-okumoto` fit to this series (a release's, or one component's).

    None without test effort, removal time or an estimate.
    """
    if series.removal is None or not series.on_effort or goel_okumoto.status != "ok":
        return None
    removal_time = float(series.removal.sum())
    if removal_time <= 0:
        return None
    worked = np.diff(series.edges) + series.removal
    times, observed = np.cumsum(worked)[worked > 0], series.cumulative[worked > 0]
    alpha, beta = goel_okumoto.parameters["a"], goel_okumoto.parameters["b"]
    test_share = series.end / (series.end + removal_time)
    plain = -alpha * np.expm1(-beta * times)
    rescaled = -alpha * np.expm1(-beta * test_share * times)
    shown, quality = spread_indices(times.size), quality or _USUAL_TARGET
    to_go = max(-math.log1p(-quality) / beta - series.end, 0)
    return KangComparison(
        test_time=series.end,
        removal_time=removal_time,
        test_share=test_share,
        alpha=alpha,
        beta=beta,
        beta_p=beta * test_share,
        times=tuple(times[shown].tolist()),
        observed=tuple(observed[shown].tolist()),
        goel_okumoto=_accuracy(plain, observed),
        kang=_accuracy(rescaled, observed),
        paired_test=_paired_test(np.abs(plain - observed) - np.abs(rescaled - observed)),
        between_models=_paired_test(plain - rescaled),
        against_actual=_paired_test(observed - rescaled),
        schedule=Schedule(quality, to_go, to_go / test_share),
    )


def _accuracy(expected: FloatArray, observed: FloatArray) -> CurveAccuracy:
    residuals = expected - observed
    shown, some = spread_indices(observed.size), observed > 0
    return CurveAccuracy(
        expected=tuple(expected[shown].tolist()),
        residuals=tuple(residuals[shown].tolist()),
        mre=float((np.abs(residuals[some]) / observed[some]).sum() / max(some.sum(), 1)),
        mse=float(np.mean(residuals**2)),
        box=_box_plot(residuals),
    )


def _box_plot(values: FloatArray) -> BoxPlot:
    ordered = np.sort(values)
    positions = np.array([0.25, 0.5, 0.75]) * (ordered.size - 1)
    lower, median, upper = np.interp(positions, np.arange(ordered.size), ordered).tolist()
    reach = 1.5 * (upper - lower)
    inside = (ordered >= lower - reach) & (ordered <= upper + reach)
    outliers = ordered[~inside]
    return BoxPlot(
        low_whisker=float(ordered[inside][0]),
        lower_quartile=lower,
        median=median,
        upper_quartile=upper,
        high_whisker=float(ordered[inside][-1]),
        outliers=tuple(outliers[spread_indices(outliers.size)].tolist()),
    )


def _paired_test(differences: FloatArray) -> PairedTest | None:
    from scipy.special import stdtr  # most runs have no removal time and skip this import

    freedom = differences.size - 1
    spread = float(differences.std(ddof=1)) if freedom else 0.0
    if spread == 0:
        return None
    mean = float(differences.mean())
    t = mean / spread * math.sqrt(differences.size)
    return PairedTest(mean, t, freedom, 2 * float(stdtr(freedom, -abs(t))))
