import numpy as np
import pytest
from scipy import stats

from relgate.models.catalogue.by_name import fit_model
from relgate.models.diagnostics import goodness
from relgate.models.diagnostics.goodness import goodness_of_fit
from relgate.models.diagnostics.sampling import MAX_POINTS
from relgate.models.diagnostics.transformed import time_plots
from support.sample_series import counted, paper, timed


def checked(name, series, seed=0):
    return goodness_of_fit(fit_model(name, series), series, seed)


def goel_okumoto_history(rng, exact):
    times = rng.exponential(4, rng.poisson(50))
    series = timed(times[times < 12], 12, intervals=12)
    return series if exact else counted(series.counts)


def test_the_deviance_is_twice_the_distance_to_the_saturated_likelihood():
    series = paper("dam")
    saturated = stats.poisson.logpmf(series.counts, series.counts).sum()
    found = checked("goel-okumoto", series)
    assert found.test == "deviance"
    assert found.statistic == pytest.approx(2 * (saturated + 24.0743), abs=1e-3)
    assert found.p_value > 0.2
    assert found == checked("goel-okumoto", series)


def test_a_curve_of_the_wrong_shape_is_rejected():
    assert checked("delayed-s", paper("insurance")).p_value == 1 / 100
    s_shaped = timed(np.random.default_rng(7).gamma(6, 1, 150), 25)
    assert checked("goel-okumoto", s_shaped).p_value == 1 / 100
    assert checked("gamma", s_shaped).p_value > 0.05


def test_near_five_per_cent_the_draws_go_on_until_the_side_is_clear():
    found = checked("delayed-s", paper("dam"))
    assert 0.055 < found.p_value < 0.075
    worse = round(found.p_value * (found.draws + 1)) - 1
    assert stats.binomtest(worse, found.draws, 0.05, "greater").pvalue < 0.01
    assert not found.is_borderline


def test_a_p_value_that_the_most_draws_leave_to_luck_says_so(monkeypatch):
    monkeypatch.setattr(goodness, "_ROUNDS", (99,))
    assert checked("delayed-s", paper("dam")).is_borderline


@pytest.mark.parametrize("exact", [False, True])
def test_p_values_are_uniform_when_the_model_is_true(exact, monkeypatch):
    monkeypatch.setattr(goodness, "_ENOUGH_WORSE", 4)  # as valid, coarser and much quicker
    monkeypatch.setattr(goodness, "_ROUNDS", (99, 199))
    rng = np.random.default_rng(8)
    histories = [goel_okumoto_history(rng, exact) for _ in range(100)]
    p_values = np.array(
        [checked("goel-okumoto", each, seed).p_value for seed, each in enumerate(histories)]
    )
    for level in (0.1, 0.25, 0.5):
        assert stats.binomtest(int((p_values <= level).sum()), 100, level).pvalue > 0.01


def test_no_test_without_an_estimate_or_spare_data():
    assert checked("goel-okumoto", counted([1, 2, 4, 8, 16])) is None
    assert checked("goel-okumoto", counted([9, 4])) is None


def test_plots_of_the_ntds_fit_by_hand():
    series = paper("ntds")
    plots = time_plots(fit_model("goel-okumoto", series), series)
    expected = 33.9935 * (1 - np.exp(-0.00579016 * series.times))
    chances = 1 - np.exp(-np.diff(expected, prepend=0))
    assert plots.u_plot.x == pytest.approx(np.sort(chances), abs=1e-4)
    assert plots.u_plot.y == plots.ttt_plot.x == pytest.approx(np.arange(1, 27) / 26)
    assert plots.ttt_plot.y == pytest.approx(expected / 26, abs=1e-4)
    for plot, values in ((plots.u_plot, chances), (plots.ttt_plot, expected / 26)):
        assert plot.distance == pytest.approx(stats.kstest(values, "uniform").statistic, abs=1e-4)


def test_the_u_plot_of_jelinski_moranda_uses_the_faults_left_before_each_gap():
    series = paper("ntds")
    rates = 0.00694816 * (31 - np.arange(26))
    chances = 1 - np.exp(-rates * np.diff(series.times, prepend=0))
    plots = time_plots(fit_model("jelinski-moranda", series), series)
    assert plots.u_plot.x == pytest.approx(np.sort(chances), abs=1e-4)


def test_bursts_show_in_the_u_plot_alone_and_a_huge_release_stays_small():
    times = np.repeat(np.random.default_rng(9).exponential(4, 25_000), 4)
    series = timed(times[times < 20], 20)
    plots = time_plots(
        fit_model("goel-okumoto", counted(series.counts, np.diff(series.edges))), series
    )
    assert len(plots.u_plot.x) == len(plots.ttt_plot.y) == MAX_POINTS
    assert plots.u_plot.distance > 0.7
    assert plots.ttt_plot.distance < 0.02


def test_no_plots_without_times_or_an_estimate():
    assert time_plots(fit_model("goel-okumoto", paper("dam")), paper("dam")) is None
    late = timed([7, 8, 9, 9.5], 10)
    assert time_plots(fit_model("goel-okumoto", late), late) is None
