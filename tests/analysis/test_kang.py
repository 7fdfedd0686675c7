from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from relgate.models.diagnostics.kang import compare_kang
from relgate.models.fitting.fit import Fit
from support.sample_series import counted

ALPHA, BETA = 12.3437, 0.0489
PAPERS_FIT = Fit("goel-okumoto", "ok", parameters={"a": ALPHA, "b": BETA})
# The paper's 1020 minutes of testing and 120 of removal, in its intervals of 30; counts made up.
COUNTS = np.bincount([0, 1, 3, 5, 8, 11, 14, 19, 25, 32], minlength=34)
SERIES = counted(COUNTS, np.ones(34), removal=0.4 * COUNTS)


def test_the_papers_worked_example():
    found = compare_kang(PAPERS_FIT, SERIES)
    assert found.test_share == pytest.approx(0.8947, abs=1e-4)
    assert found.beta_p == pytest.approx(0.0437, abs=1e-4)
    assert found.times[-1] == pytest.approx(38)
    assert found.goel_okumoto.expected[-1] == pytest.approx(10.42, abs=0.005)
    assert found.kang.expected[-1] == pytest.approx(10.00, abs=0.005)


def test_errors_box_plot_and_t_test_match_numpy_and_scipy():
    found = compare_kang(PAPERS_FIT, SERIES)
    clock, observed = np.cumsum(1 + 0.4 * COUNTS), np.cumsum(COUNTS)
    plain = ALPHA * (1 - np.exp(-BETA * clock)) - observed
    rescaled = ALPHA * (1 - np.exp(-BETA * 1020 / 1140 * clock)) - observed
    for curve, residuals in ((found.goel_okumoto, plain), (found.kang, rescaled)):
        assert curve.residuals == pytest.approx(residuals)
        assert curve.mse == pytest.approx(np.mean(residuals**2))
        assert curve.mre == pytest.approx(np.mean(np.abs(residuals) / observed))
        box = (curve.box.lower_quartile, curve.box.median, curve.box.upper_quartile)
        assert box == pytest.approx(np.percentile(residuals, [25, 50, 75]))
    for test, oracle in (
        (found.paired_test, stats.ttest_rel(np.abs(plain), np.abs(rescaled))),
        (found.between_models, stats.ttest_rel(plain, rescaled)),
        (found.against_actual, stats.ttest_rel(observed, rescaled + observed)),
    ):
        figures = (test.t, test.p_value, test.degrees_of_freedom)
        assert figures == pytest.approx((*oracle, oracle.df))


def test_the_schedule_reaches_its_target_on_either_clock():
    schedule = compare_kang(PAPERS_FIT, SERIES, quality=0.9).schedule
    assert 1 - np.exp(-BETA * (34 + schedule.test_time)) == pytest.approx(0.9)
    assert 1 - np.exp(-BETA * 1020 / 1140 * (38 + schedule.working_time)) == pytest.approx(0.9)
    assert compare_kang(PAPERS_FIT, SERIES, quality=0.5).schedule.working_time == 0


def test_a_far_residual_is_an_outlier_beyond_the_whisker():
    counts = COUNTS + 20 * (np.arange(34) == 33)
    kang = compare_kang(PAPERS_FIT, replace(SERIES, counts=counts.astype(float))).kang
    assert kang.box.outliers == (kang.residuals[-1],)
    assert kang.box.low_whisker == min(kang.residuals[:-1])


def test_one_interval_has_no_t_test():
    assert compare_kang(PAPERS_FIT, counted([3], [5], removal=[1])).paired_test is None


@pytest.mark.parametrize(
    ("fit", "series"),
    [
        (Fit("goel-okumoto", "no-estimate"), SERIES),
        (PAPERS_FIT, replace(SERIES, removal=None)),
        (PAPERS_FIT, replace(SERIES, removal=np.zeros(34))),
        (PAPERS_FIT, replace(SERIES, calendar=None)),
    ],
)
def test_no_comparison_without_an_estimate_removal_time_and_test_effort(fit, series):
    assert compare_kang(fit, series) is None
