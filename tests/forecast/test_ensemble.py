"""What the default forecast promises, on simulated histories."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relgate.forecast.counts import LEVELS
from relgate.forecast.ensemble import ensemble_forecast
from relgate.forecast.prior import choose_prior
from support.cli import relgate_json
from support.forecasts import bound, dated, forecast, prior_of, sheet, simulated_days
from support.histories import day_of, defects_file, fading_days, fixed

PRIORS = ["auto", "campaign", "release"]
UNFINISHED = {
    "flat for two years": dated(np.arange(0.5, 730, 3), 730),
    "flat for five years": dated(np.arange(0.5, 1825, 3), 1825),
    "flat for a month": dated(np.arange(0.2, 30, 0.5), 30),
    "flat sheet": sheet([5] * 20),
    "doubling": sheet([1, 2, 4, 8, 16]),
    "rising for a year": dated(365 * np.sqrt(np.arange(1, 101) / 100), 365),
    "three defects": dated([0.5, 4, 9], 9),
    "three in a sheet": sheet([1, 1, 1]),
    "one row": sheet([40]),
    "one day": dated(np.linspace(0.38, 0.7, 30), 2),
    "one moment": dated([0.5] * 30, 2),
    "one moment just now": dated([300.0] * 30, 300),
    "one day long ago": dated(np.linspace(200.4, 200.6, 30), 400),
    "an import into a steady stream": dated([*np.arange(0.5, 200), *[100.5] * 500], 200),
    "huge bursts": sheet([900, 0, 0, 0, 1200, 0, 0, 0, 0, 700, 0, 0]),
}


@pytest.mark.parametrize("prior", PRIORS)
@pytest.mark.parametrize("name", UNFINISHED)
def test_a_history_that_has_not_slowed_never_gets_a_small_bound(name, prior):
    series = UNFINISHED[name]
    assert bound(series, prior) >= 0.5 * series.total


@pytest.mark.parametrize("clump", [1, 3])
@pytest.mark.parametrize("shape", [1, 2])
def test_the_bound_holds_on_simulated_campaigns(shape, clump):
    random, later, soon = np.random.default_rng(shape + 10 * clump), [], []
    for _ in range(100):
        days = simulated_days(random, random.choice([40, 150, 600]), 10, shape, clump)
        now = math.ceil(np.quantile(days, random.uniform(0.4, 0.98)))
        made = forecast(sheet(dated(days, now).counts))
        later.append(np.sum(days > now) <= made.between(0, math.inf).quantile(0.9))
        soon.append(np.sum((days > now) & (days <= now + 5)) <= made.between(0, 5).quantile(0.9))
    assert min(np.mean(later), np.mean(soon)) >= 0.9


@pytest.mark.parametrize("clump", [1, 3])
@pytest.mark.parametrize("mean_days", [30, 100])
def test_the_bound_holds_on_simulated_releases(mean_days, clump):
    random, held = np.random.default_rng(mean_days + clump), []
    for _ in range(100):
        days = simulated_days(random, 150, mean_days, random.choice([1, 2]), clump)
        now = math.ceil(np.quantile(days, random.uniform(0.5, 0.98)))
        held.append(np.sum(days > now) <= bound(dated(days, now)))
    assert np.mean(held) >= 0.87


def test_the_release_prior_yields_to_a_large_slow_release():
    random, held = np.random.default_rng(5), []
    for _ in range(50):
        days = simulated_days(random, 2000, 300, random.choice([1, 2]))
        now = math.ceil(np.quantile(days, random.uniform(0.5, 0.98)))
        held.append(np.sum(days > now) <= bound(dated(days, now)))
    assert np.mean(held) >= 0.9


@pytest.mark.parametrize("shape", [1, 2])
def test_a_finished_campaign_gets_a_small_bound(shape):
    random = np.random.default_rng(shape)
    # After 4 and 8 mean lives, 2.7 and 0.05 of Goel–Okumoto's 150 defects are left.
    days = [simulated_days(random, 150, 10, shape) for _ in range(20)]
    assert np.median([bound(sheet(dated(each, 40).counts)) for each in days]) <= 12
    ended = [forecast(sheet(dated(each, 80).counts)) for each in days]
    assert np.median([each.between(0, math.inf).quantile(0.9) for each in ended]) <= 2
    assert np.median([each.between(0, 7).reliability_bound(0.9) for each in ended]) >= 0.8


def test_a_hundred_thousand_defects_are_forecast_closely():
    days = simulated_days(np.random.default_rng(0), 100_000, 10)
    distribution, truth = forecast(dated(days, 30)).between(0, math.inf), np.sum(days > 30)
    assert distribution.estimate == pytest.approx(truth, rel=0.2)
    assert truth <= distribution.quantile(0.9) <= 2 * truth


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.lists(st.integers(0, 5) | st.integers(0, 50_000), min_size=1, max_size=120).filter(any),
    st.sampled_from(PRIORS),
    st.floats(0.01, 500),
)
def test_any_history_gives_a_coherent_forecast(counts, prior, horizon):
    made = forecast(sheet(counts), prior)
    soon, later = made.between(0, horizon), made.between(0, math.inf)
    quantiles = [later.quantile(level) for level in LEVELS]
    assert quantiles == sorted(quantiles)
    assert all(soon.quantile(level) <= later.quantile(level) < math.inf for level in LEVELS)
    assert later.probability_at_most(quantiles[-1]) >= LEVELS[-1]
    assert 0 <= soon.reliability_bound(0.9) <= soon.reliability == soon.probability_at_most(0)


@pytest.mark.parametrize("mean_days", [10, 100])
def test_one_more_defect_or_quiet_day_moves_the_bound_little(mean_days):
    random, with_one_more = np.random.default_rng(mean_days), []
    for _ in range(40):
        days = simulated_days(random, 120, mean_days, random.choice([1, 2]))
        now = math.ceil(mean_days * random.uniform(1, 4))
        before = bound(dated(days, now))
        assert bound(dated(days[days <= now], now + 1)) <= 1.1 * before + 1
        with_one_more.append((bound(dated([*days, now], now)) + 3) / (before + 3))
    assert np.median(with_one_more) < 1.4
    assert max(with_one_more) < 2


def test_the_interval_and_the_time_zone_hardly_matter():
    days = simulated_days(np.random.default_rng(3), 150, 60, shape=2, clump=1.5)
    file = defects_file([fixed(day) for day in days])

    def with_(*options):
        run = relgate_json("check", file, "--max-open", 0, "--as-of", day_of(140), *options)
        return run.json["forecast"]["undiscovered"]["0.9"]

    usual = with_()
    assert with_("--interval", "1d") == with_("--interval", "4w") == usual
    for zone in ("Asia/Tokyo", "America/Los_Angeles"):
        assert with_("--timezone", zone) == pytest.approx(usual, rel=0.1)


def test_a_stray_early_report_does_not_stretch_the_history():
    days = 400 + simulated_days(np.random.default_rng(4), 100, 60, shape=2)
    alone, with_stray = bound(dated(days - 400, 150)), bound(dated([0.5, *days], 550))
    assert with_stray == pytest.approx(alone, rel=0.35)


def test_the_prior_follows_the_kind_and_age_of_the_history():
    ages = {20: "campaign", 80: "blend", 400: "release"}
    for age, name in ages.items():
        assert prior_of(dated(fading_days(80, age / 4), age)).name == name
    assert prior_of(sheet([3] * 400)).name == "campaign"
    assert prior_of(sheet([3] * 4), "release").name == "release"


@pytest.mark.parametrize("days", [300, 600])
def test_age_alone_does_not_dry_up_a_steady_history(days):
    series = dated(np.arange(0.5, days, 2), days)
    assert forecast(series).between(0, days).quantile(0.9) >= series.total


def test_a_later_release_does():
    series = dated(np.arange(0.5, 400, 4), 400)
    alone, left_behind = (
        ensemble_forecast(series, choose_prior("auto", series, 400, True, later_release))
        for later_release in (None, 300)
    )
    assert left_behind.between(0, math.inf).estimate < 0.7 * alone.between(0, math.inf).estimate


def test_more_tested_silence_never_raises_the_bound():
    bounds = [bound(sheet(dated(fading_days(120, 10), end).counts)) for end in (50, 100, 400, 3000)]
    assert bounds == sorted(bounds, reverse=True)


def test_test_effort_makes_a_campaign_of_any_age():
    file = defects_file([fixed(day) for day in fading_days(80, 100)])
    run = relgate_json("check", file, "--max-open", 0, "--test-hours-per-day", 8)
    assert run.json["forecast"]["prior"] == "campaign"


@pytest.mark.parametrize("first_rows", [[95, 8, 4, 2, 1], [500, 300, 150, 80, 40, 20, 10, 4, 2]])
def test_a_steep_fade_is_not_taken_for_a_burst(first_rows):
    assert bound(sheet([*first_rows, 0, 0, 0])) <= 15


def test_a_few_early_reports_leave_more_room_for_a_later_wave_than_many_do():
    def tail_over_month(days):
        made = forecast(dated(days, 300), "release")
        return made.between(0, math.inf).estimate / made.between(0, 28).estimate

    few, many = (np.linspace(0, 299, count) for count in (10, 60))
    assert tail_over_month(few) > 2 * tail_over_month(many)
