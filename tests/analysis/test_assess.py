import json
from dataclasses import asdict, replace

import numpy as np
import pytest
from scipy import optimize, stats

from relgate.errors import RelgateError
from relgate.models.catalogue.by_name import fit_model
from relgate.models.catalogue.registry import get_model, model_names
from relgate.models.diagnostics.assess import assess, eventual_error
from relgate.models.diagnostics.prediction import hold_out, prequential
from relgate.models.diagnostics.ranking import rank
from relgate.models.diagnostics.selection import NEED_WEIGHTS, selection_scores
from relgate.models.fitting.fit import Fit, FitOptions
from support.sample_series import counted, paper, timed

DEFAULTS = FitOptions()
DAM = paper("dam")


def assessed(name, series, options=DEFAULTS, thorough=True):
    fit = fit_model(name, series, options)
    return assess(fit, series, options, confidence=0.9, thorough=thorough)


def dam_curve_from_scipy(intervals):
    """Goel–Okumoto at the dam's 15 boundaries, fitted to its first intervals."""

    def curve(rate):
        shape = 1 - np.exp(-rate * DAM.edges)
        return DAM.counts[:intervals].sum() * shape / shape[intervals]

    def misfit(rate):
        return -stats.poisson.logpmf(DAM.counts, np.diff(curve(rate)))[:intervals].sum()

    return curve(optimize.minimize_scalar(misfit, bounds=(1e-4, 2), options={"xatol": 1e-9}).x)


@pytest.mark.parametrize(
    ("data", "bounds"), [("dam", (32.50, 65.21)), ("insurance", (352.3, 541.4))]
)
def test_a_quick_assessment_holds_the_profile_intervals_only(data, bounds):
    found = assessed("goel-okumoto", paper(data), thorough=False)
    (total,) = (each for each in found.intervals if each.parameter == "a")
    assert (total.lower, total.upper) == pytest.approx(bounds, rel=2e-3)
    assert found.goodness_of_fit is found.hold_out is found.prequential is None


def test_hold_out_matches_an_independent_fit():
    curve = dam_curve_from_scipy(10)
    errors, log_probabilities = (
        curve[1:] - DAM.cumulative,
        stats.poisson.logpmf(DAM.counts, np.diff(curve)),
    )
    assert asdict(hold_out("goel-okumoto", DAM, DEFAULTS)) == pytest.approx(
        {
            "fitted_intervals": 10,
            "held_out_intervals": 4,
            "fitted_sse": (errors[:10] ** 2).sum(),
            "fitted_aic": 4 - 2 * log_probabilities[:10].sum(),
            "sse": (errors[10:] ** 2).sum(),
            "aic": 4 - 2 * log_probabilities[10:].sum(),
            "relative_error": errors[-1] / 38,
        },
        rel=1e-3,
    )


def test_prequential_likelihood_matches_independent_one_step_forecasts():
    expected = sum(
        stats.poisson.logpmf(DAM.counts[known], np.diff(dam_curve_from_scipy(known))[known])
        for known in range(7, 14)
    )
    found = prequential("goel-okumoto", DAM, DEFAULTS)
    assert (found.first_interval, found.forecasts, found.without_estimate) == (8, 7, 0)
    assert found.log_likelihood == pytest.approx(expected, abs=1e-3)


def test_the_average_rate_stands_in_while_there_is_no_estimate():
    found = prequential("goel-okumoto", counted([1, 2, 1, 0, 0]), DEFAULTS)
    last = np.diff(fit_model("goel-okumoto", counted([1, 2, 1, 0])).mean(np.array([4, 5])))[0]
    assert found.without_estimate == 1
    assert found.log_likelihood == pytest.approx(-4 / 3 - last)
    assert prequential("goel-okumoto", counted([1, 2, 6, 7, 0]), DEFAULTS) is None


def test_a_model_that_ruled_out_what_happened_has_no_prequential_rank():
    series = counted([20, 5, 1, 0, 0, 0, 0, 1])
    names = ["jelinski-moranda", "goel-okumoto"]
    fits = [fit_model(name, series) for name in names]
    ranks = rank(fits, [assessed(name, series) for name in names], "prequential")
    assert [each.model for each in ranks] == ["goel-okumoto"]


def test_idle_intervals_change_no_check():
    idle = counted(np.insert(DAM.counts, [2, 9], 0), np.insert(np.ones(14), [2, 9], 0))
    from_the_fifth = FitOptions(schneidewind_approach=2, schneidewind_start=5)
    plain = assessed("schneidewind", DAM, from_the_fifth)
    found = assessed("schneidewind", idle, replace(from_the_fifth, schneidewind_start=6))
    assert plain.hold_out is not None
    assert (found.hold_out, found.prequential) == (plain.hold_out, plain.prequential)


def test_models_of_gaps_are_checked_on_times_even_where_the_others_use_counts():
    series = replace(paper("ntds"), exact=False)
    assert assessed("littlewood-verrall", series).goodness_of_fit.test == "transformed-times"
    assert assessed("delayed-s", series).goodness_of_fit.test == "deviance"


@pytest.mark.parametrize(
    "series",
    [
        counted([0, 0, 0, 0]),
        counted([1, 0, 0, 0]),
        counted([0, 0, 0, 0, 0, 1, 0, 0]),
        counted([1, 2, 4, 8, 16]),
        counted([9, 4, 3, 2, 1, 1], [1, 0, 2, 1, 3, 0]),
        counted([9e6, 5e6, 3e6, 1e6, 5e5]),
        timed([2] * 6, 10),
    ],
    ids=["none", "one", "one-late", "doubling", "idle", "millions", "one-instant"],
)
def test_degenerate_data_gives_finite_figures_or_none(series):
    for name in ("goel-okumoto", "duane", "jelinski-moranda", "generalized-poisson", "geometric"):
        found = assessed(name, series)
        assert json.loads(json.dumps(asdict(found), allow_nan=False))["model"] == name


def test_aic_ranks_follow_the_published_likelihoods_and_equal_curves_tie():
    names = ["delayed-s", "duane", "goel-okumoto", "schneidewind", "kang"]
    ranks = rank([fit_model(name, DAM) for name in names], [])
    assert [(each.rank, each.model) for each in ranks] == [
        (1, "goel-okumoto"),
        (1, "schneidewind"),
        (3, "duane"),
        (4, "delayed-s"),
    ]
    assert ranks[-1].delta == pytest.approx(2 * (28.5117 - 24.0743), abs=1e-3)


def test_likelihoods_of_different_windows_are_ranked_apart():
    options = FitOptions(schneidewind_approach=2, schneidewind_start=7)
    fits = [fit_model(name, DAM, options) for name in ("schneidewind", "duane", "goel-okumoto")]
    assert [(each.rank, each.model) for each in rank(fits, [])] == [
        (1, "goel-okumoto"),
        (2, "duane"),
        (1, "schneidewind"),
    ]


def test_least_squares_fits_are_ranked_by_their_squared_error():
    fits = [fit_model(name, paper("ohba"), FitOptions("lse")) for name in ("duane", "weibull")]
    best = rank(fits, [])[0]
    assert (best.model, best.criterion, best.score) == ("weibull", "mse", fits[1].mse)


def test_hold_out_can_rank_otherwise_than_aic():
    names = ["goel-okumoto", "gumbel-min"]
    fits, checks = [fit_model(name, DAM) for name in names], [assessed(name, DAM) for name in names]
    assert [each.model for each in rank(fits, checks, "aic")] == names
    assert [each.model for each in rank(fits, checks, "hold-out")] == names[::-1]


def test_a_fit_without_an_estimate_never_competes():
    assert rank([Fit("duane", "no-estimate", likelihood="counts", aic=1.0)], []) == ()


def test_accuracy_of_a_total_as_huang_reports_it():
    found = eventual_error(Fit("effort-constant-rate", "ok", total=394.076), 358)
    assert found.accuracy_error == found.relative_error == pytest.approx(36.076 / 358)
    assert eventual_error(Fit("delayed-s", "ok", total=179.0), 358).relative_error == -0.5
    assert eventual_error(Fit("duane", "ok"), 358) is None


def test_selection_scores_are_weighted_shares_of_the_chosen_needs():
    scores = selection_scores(["counts", "repair-time", "unbounded-faults", "counts"])
    by_model = {each.model: each for each in scores}
    assert by_model["kang"].score == scores[0].score == pytest.approx(5 / 7)
    assert by_model["duane"].score == pytest.approx(4 / 7)
    assert by_model["geometric"].unmet == ("counts", "repair-time")
    assert selection_scores([]) == ()


def test_every_need_that_a_model_allows_has_a_weight():
    assert {need for name in model_names() for need in get_model(name).allows} <= set(NEED_WEIGHTS)
    assert sum(NEED_WEIGHTS.values()) == 25


def test_a_misspelt_need_gets_a_suggestion():
    with pytest.raises(RelgateError, match="Did you mean 'repair-time'"):
        selection_scores(["repair time"])
