"""Effort curves and effort control, on Ohba's data as Huang, Lo and Kuo fit them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

import relgate
from relgate.errors import RelgateError
from relgate.history.effort_curves import EFFORT_CURVES, fit_effort_curve, on_effort_curve
from relgate.models.catalogue.by_name import fit_model
from relgate.models.fitting.fit import FitOptions
from relgate.planning.effort import logistic_rate_for, most_logistic_effort
from support.model_series import counted, paper

OHBA = paper("ohba")
FORMULAS = {
    "constant": (lambda t, w_0: w_0 * t, {"w_0": 3}),
    "exponential": (
        lambda t, alpha, beta: alpha * (1 - np.exp(-beta * t)),
        {"alpha": 80, "beta": 0.1},
    ),
    "rayleigh": (
        lambda t, alpha, beta: alpha * (1 - np.exp(-beta * t**2 / 2)),
        {"alpha": 80, "beta": 0.01},
    ),
    "weibull": (
        lambda t, alpha, beta, m: alpha * (1 - np.exp(-beta * t**m)),
        {"alpha": 80, "beta": 0.02, "m": 1.6},
    ),
    "logistic": (
        lambda t, N, A, alpha: N / (1 + A * np.exp(-alpha * t)),
        {"N": 80, "A": 20, "alpha": 0.3},
    ),
}


def least_squares(name, curve):
    return fit_model(name, on_effort_curve(OHBA, fit_effort_curve(curve, OHBA)), FitOptions("lse"))


@pytest.mark.parametrize("name", EFFORT_CURVES)
def test_each_curve_is_recovered(name):
    formula, truth = FORMULAS[name]
    spent = formula(np.arange(1.0, 21), **truth)
    curve = fit_effort_curve(name, counted([1] * 20, np.diff(spent, prepend=0)))
    assert curve.parameters == pytest.approx(truth, rel=1e-4)
    assert curve(np.array([0.0, 30])) == pytest.approx(formula(np.array([0, 30]), **truth), 1e-4)


def test_logistic_effort():
    expected = {"N": 54.8364, "A": 13.0334, "alpha": 0.226337}
    assert fit_effort_curve("logistic", OHBA).parameters == pytest.approx(expected, rel=1e-5)


def test_rate_models_on_fitted_effort():
    falling = least_squares("effort-falling-rate", "logistic")
    assert falling.parameters == pytest.approx({"a": 582.538, "r_0": 0.0308452}, rel=1e-5)
    assert falling.mse == pytest.approx(96.932, abs=1e-3)
    assert least_squares("effort-constant-rate", "logistic").mse == pytest.approx(114.09, abs=0.01)
    assert least_squares("effort-variable-rate", "exponential").mse == pytest.approx(
        82.71, abs=0.01
    )


def test_effort_that_never_tails_off_is_an_edge():
    curve = fit_effort_curve("exponential", OHBA)
    assert (curve.limit, curve.parameters) == ("constant effort", {})
    assert curve.mse == pytest.approx(fit_effort_curve("constant", OHBA).mse)


@pytest.mark.parametrize(
    ("name", "effort", "limit", "parameters"),
    [
        ("rayleigh", 2 * np.arange(12) + 1, "effort that rises linearly", {}),
        ("weibull", 2 * np.arange(12) + 1, "a power of time", {"m": 2}),
        (
            "logistic",
            [2, *2 ** np.arange(1, 12)],
            "effort that grows exponentially",
            {"alpha": np.log(2)},
        ),
        ("exponential", [5, 0, 0, 0], "all the effort at one moment", {"alpha": 5}),
    ],
)
def test_an_edge_is_named_and_keeps_only_what_is_determined(name, effort, limit, parameters):
    curve = fit_effort_curve(name, counted([1] * len(effort), effort))
    assert (curve.limit, curve.parameters) == (limit, pytest.approx(parameters))


@pytest.fixture(scope="module")
def papers_fit():
    """The fit to counts that lie on the paper's own curve."""
    curve = fit_effort_curve("logistic", OHBA)
    series = on_effort_curve(OHBA, curve)
    series = replace(series, counts=np.diff(394.076 * (1 - np.exp(-0.0427223 * series.edges))))
    return fit_model("effort-constant-rate", series), series, curve


def test_the_papers_starting_point(papers_fit):
    fit, _, curve = papers_fit
    by_19, by_30 = fit.mean(curve(np.array([19.0, 30])) - curve(np.zeros(1)))
    assert (by_19, by_30) == pytest.approx((330.472, 347.801), abs=2e-3)
    assert 100 * by_30 / fit.total == pytest.approx(88.25, abs=0.01)


@pytest.fixture
def plan_to_find(papers_fit, tmp_path):
    """Plans on the paper's curve, with 1,000 defects for each so that rounding doesn't matter."""
    counts = np.diff(np.round(1000 * papers_fit[1].cumulative), prepend=0)
    rows = [f"{n:.0f},{hours}" for n, hours in zip(counts, np.diff(OHBA.edges), strict=True)]
    sheet = tmp_path / "counts.csv"
    sheet.write_text("\n".join(["defects,effort", *rows]))
    options = {"model": "effort-constant-rate", "effort_curve": "logistic", "by": 30}
    return lambda target: relgate.plan(sheet, quality=target / 394.076, **options).plan.quality


@pytest.mark.parametrize(
    ("target", "effort", "rate"),
    [(350, 8.585, 0.0689997), (355, 11.403, 0.0824989), (360, 14.608, 0.0996481)],
)
def test_effort_control(papers_fit, plan_to_find, target, effort, rate):
    fit, series, curve = papers_fit
    needed = optimize.brentq(lambda more: fit.mean(series.end + more) - target, 0, 100)
    assert needed == pytest.approx(effort, abs=1e-3)
    assert logistic_rate_for(curve, 19, 30, needed) == pytest.approx(rate, rel=5e-5)
    # A plan looks for the effort in steps of 0.02%.
    planned = plan_to_find(target)
    assert (planned.test_time, planned.logistic_rate) == pytest.approx((effort, rate), rel=4e-4)


def test_targets_out_of_reach_and_already_met(papers_fit, plan_to_find):
    curve = papers_fit[2]
    assert most_logistic_effort(curve, 19, 30) == pytest.approx(17.32, abs=0.005)
    assert logistic_rate_for(curve, 19, 30, 17.33) is None
    assert plan_to_find(380).logistic_rate is None
    assert plan_to_find(300).test_time == 0


def test_exact_times_keep_their_place_in_their_interval():
    series = counted([2, 0, 1], effort=[4, 0, 8], times=[1, 4, 10])
    moved = on_effort_curve(series, fit_effort_curve("constant", series))
    assert moved.times / moved.edges[1] == pytest.approx([0.25, 1, 2.75])


@pytest.mark.parametrize(
    ("name", "series", "cause"),
    [
        ("logistic", paper("dam"), "--effort"),
        ("cubic", OHBA, "choose from"),
        ("weibull", counted([1, 2], [3, 4]), "at least 3 intervals"),
    ],
)
def test_a_curve_that_cannot_be_fitted(name, series, cause):
    with pytest.raises(RelgateError, match=cause):
        fit_effort_curve(name, series)
