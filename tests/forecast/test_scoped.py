"""Forecasts for one severity or component."""

import math

import numpy as np
import pytest

from relgate.forecast.ensemble import scoped_forecast
from support.forecasts import bound, dated, forecast, sheet, simulated_days
from support.histories import fading_days


def part_bound(whole, part, prior="auto"):
    return scoped_forecast(forecast(whole, prior), whole, part).between(0, math.inf).quantile(0.9)


def test_the_bound_holds_for_a_random_few_of_the_defects():
    random, held = np.random.default_rng(0), []
    for _ in range(100):
        days = simulated_days(random, 150, 10)
        severe, now = days[random.random(len(days)) < 0.05], random.uniform(10, 30)
        held.append(np.sum(severe > now) <= part_bound(dated(days, now), dated(severe, now)))
    assert np.mean(held) >= 0.9


def test_five_defects_borrow_the_evidence_of_the_rest():
    days = fading_days(300, 8)
    whole, part = dated(days, 35), dated(days[30::60], 35)
    assert part_bound(whole, part) <= 1 < bound(part)


def test_a_part_with_no_defect_yet_may_still_get_one():
    whole = sheet([5, 6, 5, 7])
    assert 0 < part_bound(whole, sheet([0, 0, 0, 0])) < bound(whole) / 5


def test_the_whole_as_a_part_is_the_whole():
    whole = sheet([30, 20, 12, 9, 5])
    assert part_bound(whole, sheet(whole.counts)) == bound(whole)


@pytest.mark.parametrize("prior", ["campaign", "release"])
@pytest.mark.parametrize("power", [1, 0.5], ids=["flat", "rising"])
@pytest.mark.parametrize("as_sheet", [False, True])
def test_a_part_that_has_not_slowed_cannot_hide_behind_the_rest(prior, power, as_sheet):
    late = 200 * (np.arange(1, 31) / 30) ** power
    whole, part = dated([*fading_days(2000, 25), *late], 200), dated(late, 200)
    if as_sheet:
        whole, part = sheet(whole.counts), sheet(part.counts)
    assert part_bound(whole, part, prior) >= 30
