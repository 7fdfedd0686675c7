"""A stop too sudden for the curve doesn't open the gate; a fade does."""

import numpy as np
import pytest

import relgate
from support.forecasts import simulated_days
from support.histories import counts_file, day_of, defects_file, effort_file, fading, fixed

TEN_A_WEEK = [day + 0.5 for day in range(42) if day % 7 < 5 for _ in range(2)]
METHODS = ["ensemble", "delayed-s"]


def check(days, as_of, **options):
    file = defects_file([fixed(day, after=0) for day in days])
    return relgate.check(file, as_of=day_of(as_of), **{"max_residual": 20, **options})


def dead_stop(result):
    (message,) = (doubt for doubt in result.doubts if "stopped suddenly" in doubt)
    return message


@pytest.mark.parametrize("model", METHODS)
@pytest.mark.parametrize("strays", [[], [48.5], [46.5, 53.5]])
def test_no_length_of_holiday_opens_the_gate(model, strays):
    for as_of in (44, 48, 52, 56, 63, 70, 84, 400):
        assert check([*TEN_A_WEEK, *strays], as_of, model=model).verdict != "pass", as_of


@pytest.mark.parametrize("model", METHODS)
def test_the_doubt_names_its_remedy_and_the_remedy_settles_it(model):
    held = check(TEN_A_WEEK, 81, model=model)
    assert (held.rules[0].verdict, held.verdict) == ("pass", "inconclusive")
    assert "--effort" in dead_stop(held)
    hours = effort_file({day: 8 for day in range(82) if day % 7 < 5})
    assert check(TEN_A_WEEK, 81, model=model, effort=hours).verdict == "pass"


def test_a_sheet_is_held_too_unless_it_shows_effort():
    counts = [10] * 6 + [0] * 6
    held = relgate.check(counts_file(counts), max_residual=20)
    assert "an effort column" in dead_stop(held)
    assert relgate.check(counts_file(counts, effort=[40] * 12), max_residual=20).verdict == "pass"


def test_a_rule_that_holds_without_the_silence_passes():
    assert check(TEN_A_WEEK, 70, max_residual=2000).verdict == "pass"


@pytest.mark.parametrize("model", ["ensemble", "goel-okumoto"])
@pytest.mark.parametrize("as_of", [90, 400])
def test_a_fade_passes(model, as_of):
    file = defects_file(fading(80, 15))
    assert relgate.check(file, as_of=day_of(as_of), max_residual=20, model=model).verdict == "pass"


@pytest.mark.parametrize("shape", [1, 2])
def test_noisy_fades_are_seldom_held(shape):
    random = np.random.default_rng(shape)
    results = [check(simulated_days(random, 100, 15, shape), 120) for _ in range(20)]
    assert sum(each.verdict == "pass" for each in results) >= 18
