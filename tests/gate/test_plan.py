import math

import pytest

from support.cli import relgate, relgate_json
from support.data import PAPERS
from support.histories import counts_file, day_of, defects_file, fading, fixed, still_open

TEXTBOOK = ("--model", "goel-okumoto", "--confidence", "none")


def plan(*words):
    return relgate_json("plan", *words).json["plan"]


def test_the_dam_needs_twenty_more_intervals_for_95_percent():
    opening = plan(PAPERS / "dam.csv", *TEXTBOOK, "--min-reliability", 0.95)["opening"]
    assert opening["expected"]["calendar_time"] == 20


def test_the_effort_for_a_quality_index_is_huangs():
    # a(1 − e^(−bW)) = 0.9a, with the insurance fit's b, less the 556 hours already spent.
    needed = math.log(10) / 0.00197175 - 556
    quality = plan(PAPERS / "insurance.csv", *TEXTBOOK, "--quality", 0.9, "--by", 15)["quality"]
    assert quality["test_time"] == pytest.approx(needed, rel=1e-3)
    assert quality["hours_per_week"] == pytest.approx(needed / 5, rel=1e-3)


def test_the_range_holds_the_day_on_which_the_gate_really_opens():
    rule = (defects_file(fading(200, 30)), "--max-undiscovered", 40)
    opening = plan(*rule, "--as-of", day_of(60))["opening"]
    opens = next(
        day
        for day in range(60, 400, 3)
        if relgate("check", *rule, "--as-of", day_of(day)).code == 0
    )
    assert opens > 60
    assert (
        opening["earliest"]["date"] <= day_of(opens) <= (opening["latest"] or {"date": "9"})["date"]
    )
    assert opening["earliest"]["date"] <= opening["expected"]["date"]


def test_a_slow_backlog_delays_the_opening():
    def days_to_open(days_to_fix):
        rows = [fixed(day / 4, after=days_to_fix) for day in range(1, 60)] + [still_open(39.5)] * 10
        words = (defects_file(rows), "--max-open", 5, "--as-of", day_of(39), "--prior", "release")
        return plan(*words)["opening"]["expected"]["calendar_time"]

    assert days_to_open(0.5) < days_to_open(10)


def test_working_time_includes_debugging():
    words = (counts_file([40, 24, 15, 9], effort=[255] * 4, removal=[30] * 4), *TEXTBOOK)
    run = relgate_json("plan", *words, "--max-residual", 2)
    expected = run.json["plan"]["opening"]["expected"]
    assert expected["working_time"] == pytest.approx(expected["test_time"] * (1020 + 120) / 1020)
    assert "working hours with debugging" in run.text
    assert "working hours with debugging" in relgate("check", *words, "--max-residual", 2).text


def test_a_nearer_deadline_takes_more_hours_a_week():
    words = (defects_file(fading(200, 30)), *TEXTBOOK, "--max-undiscovered", 5)
    words += ("--test-hours-per-day", 8, "--as-of", day_of(59))
    near, far = (plan(*words, "--by", day_of(day))["deadline"] for day in (73, 300))
    fit = relgate_json("plan", *words).model("goel-okumoto")
    # What is left falls as e^(−bW), and has two weeks to reach 5.
    hours = math.log(fit["undiscovered"] / 5) / fit["parameters"]["b"]
    assert hours / 2 <= near["hours_per_week"] <= 1.04 * hours / 2
    assert far["extra_hours_per_week"] == 0
    assert far["text"] == f"To open the gate by {day_of(300)}: the present pace is enough."


@pytest.mark.parametrize("model", ["ensemble", "goel-okumoto"])
def test_a_rising_history_gets_no_date(model):
    words = (counts_file([1, 2, 4, 8, 16]), "--model", model, "--max-residual", 5)
    answers = plan(*words, "--quality", 0.9, "--by", 9)
    assert {answer["status"] for answer in answers.values() if answer} == {"not-on-this-evidence"}


def test_accepted_defects_above_the_limit_never_open_it():
    rows = fading() + [fixed(2, resolution="Won't Fix")] * 3
    assert "accepted defects alone" in relgate("plan", defects_file(rows), "--max-residual", 2).text


def test_a_deadline_must_lie_ahead():
    run = relgate("plan", defects_file(fading()), "--max-residual", 2, "--by", day_of(5))
    assert run.code == 2
    assert "--by must lie after" in run.err


def test_a_target_beyond_the_logistic_curve_says_how_far_it_goes():
    model = ("--model", "effort-constant-rate", "--method", "lse", "--effort-curve", "logistic")
    quality = plan(PAPERS / "ohba.csv", *model, "--quality", 0.99, "--by", 30)["quality"]
    assert quality["logistic_rate"] is None
    assert "no rate gives more than 17.3 " in quality["text"]
