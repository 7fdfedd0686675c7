"""The cheapest day to ship."""

import math
from pathlib import Path

import numpy as np
import pytest

from support.cli import relgate, relgate_json
from support.data import PAPERS
from support.histories import counts_file, day_of, defects_file, fading, fixed

TEXTBOOK = ("--model", "goel-okumoto")
HALVING = [64, 32, 16, 8]  # exactly a = 128 and b = ln 2 an interval


def costs(test, fix, escape):
    return ("--cost-test", test, "--cost-fix", fix, "--cost-escape", escape)


def cheapest(*words):
    return relgate_json("plan", *words).json["plan"]["cheapest"]


def okumoto_goel(a, b, test, fix, escape):
    gain = a * b * (escape - fix) / test
    time = math.log(gain) / b if gain > 1 else 0
    left = a * math.exp(-b * time)
    return time, fix * (a - left) + escape * left + test * time


@pytest.mark.parametrize(
    ("prices", "status"),
    [
        ((1, 2, 50), "expected"),
        ((0.001, 0, 1e6), "expected"),
        ((100, 2, 6), "met"),  # it has passed
        ((1000, 2, 3), "met"),  # no testing ever paid
        ((1, 5, 2), "met"),  # an escape is cheaper than a fix
    ],
)
def test_one_model_gives_okumoto_and_goels_closed_form(prices, status):
    time, cost = okumoto_goel(128, math.log(2), *prices)
    answer = cheapest(counts_file(HALVING), *TEXTBOOK, *costs(*prices))
    assert answer["status"] == status
    assert answer["time"] == pytest.approx(time, rel=1e-3, abs=1e-6)
    assert answer["expected_cost"] == pytest.approx(cost, rel=1e-4)


def test_on_the_insurance_data_the_time_is_in_test_hours():
    b = 0.00197175
    time, cost = okumoto_goel(280 / -math.expm1(-556 * b), b, 10, 20, 500)
    answer = cheapest(PAPERS / "insurance.csv", *TEXTBOOK, *costs(10, 20, 500))
    assert (answer["time"], answer["expected_cost"]) == pytest.approx((time, cost), rel=1e-3)


def test_an_s_shaped_curve_finds_the_later_of_its_two_minima():
    words = (counts_file([5, 12, 15, 13, 10, 7]), "--model", "delayed-s", *costs(10, 1, 11))
    run = relgate_json("plan", *words)
    a, b = map(run.model("delayed-s")["parameters"].get, "ab")
    times = np.linspace(0, 40, 40_001)
    bills = 10 * times + a + 10 * a * (1 + b * times) * np.exp(-b * times)
    assert run.json["plan"]["cheapest"]["time"] == pytest.approx(times[bills.argmin()], abs=0.01)


def test_debugging_stretches_the_working_time_by_kangs_ratio():
    sheet = counts_file(HALVING, effort=[255] * 4, removal=[30] * 4)
    wait = cheapest(sheet, *TEXTBOOK, *costs(0.1, 2, 50))["expected"]
    more = okumoto_goel(128, math.log(2) / 255, 0.1, 2, 50)[0] - 1020
    assert wait["test_time"] == pytest.approx(more, rel=1e-3)
    assert wait["working_time"] == pytest.approx(more * 1140 / 1020, rel=1e-3)
    # An interval holds 285 working hours, of which 255 are testing.
    assert wait["calendar_time"] == pytest.approx(more * 1140 / 1020 / 285, rel=1e-3)


def test_the_default_forecast_comes_near_the_curve_that_made_the_data():
    words = (defects_file(fading(400, 20)), "--as-of", day_of(59), "--prior", "campaign")
    answer, dearer = (cheapest(*words, *costs(10, 5, escape)) for escape in (55, 500))
    time, _ = okumoto_goel(400, 1 / 20, 10, 5, 55)
    assert answer["time"] == pytest.approx(time, rel=0.3)
    assert answer["date"] == day_of(answer["time"])
    assert answer["earliest"]["date"] < answer["date"] < answer["latest"]["date"]
    assert answer["expected_cost"] < answer["cost_now"]
    assert dearer["time"] > answer["time"]


@pytest.mark.parametrize("model", ["ensemble", "goel-okumoto"])
def test_a_range_that_equals_the_answer_is_not_shown(model):
    words = (defects_file(fading()), "--as-of", day_of(80), "--model", model, *costs(1e4, 1, 2))
    answer = cheapest(*words)
    assert (answer["status"], answer["earliest"], answer["latest"]) == ("met", None, None)
    assert "defects are left" not in answer["text"]


@pytest.mark.parametrize(
    ("counts", "model", "reason"),
    [
        ([1, 2, 4, 8, 16], "ensemble", "not yet coming more slowly"),
        ([10] * 6 + [0] * 3, "ensemble", "stopped suddenly"),
        (HALVING, "musa-okumoto", "no finite total"),
    ],
)
def test_no_day_is_named_without_a_total(counts, model, reason):
    answer = cheapest(counts_file(counts), "--model", model, *costs(1, 2, 50))
    assert (answer["status"], answer["time"]) == ("not-on-this-evidence", None)
    assert reason in answer["text"]


def test_the_report_draws_the_curve():
    run = relgate("plan", counts_file(HALVING), *TEXTBOOK, *costs(1, 2, 50), "--html", "r.html")
    page = Path("r.html").read_text("utf-8")
    time, cost = okumoto_goel(128, math.log(2), 1, 2, 50)
    assert f"expected cost of {cost:.0f}" in run.text
    assert f"Cheapest: {time:.3g}" in page
    assert "Escaped defects" in page


def test_two_costs_of_the_three_are_an_error():
    source = defects_file([fixed(1)])
    for rule in ((), ("--max-open", 0)):
        run = relgate("plan", source, *rule, "--cost-test", 1, "--cost-fix", 0)
        assert run.code == 2
        assert "Add --cost-escape" in run.text
