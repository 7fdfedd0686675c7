"""Huang's forecast follows the effort, and the report of `fit` has the papers' pictures."""

import math

import numpy as np
import pytest

from support.cli import relgate_json
from support.data import PAPERS
from support.histories import day_of, defects_file, effort_file, fading, text_file
from support.report import report

OHBA = PAPERS / "ohba.csv"
HUANG = ("--method", "lse", "--effort-curve", "logistic", "--model", "effort-constant-rate")


def forecasts(*words):
    return relgate_json(*words).json["effort_forecasts"]


@pytest.mark.parametrize("command", [("fit",), ("plan", "--quality", 0.9)])
def test_ohbas_defects_by_week_30(command):
    at_pace, on_curve = forecasts(*command, OHBA, *HUANG, "--horizon", "11w")
    assert (at_pace["effort"], at_pace["new"]) == ("present-pace", pytest.approx(45.7, abs=0.05))
    assert (on_curve["effort"], on_curve["until"]) == ("effort-curve", 30)
    assert (on_curve["new"], on_curve["quality_index"]) == pytest.approx((17.8, 87.6), abs=0.05)


def test_a_sheets_rows_without_a_count_are_its_plan():
    sheet = text_file("a.csv", (PAPERS / "insurance.csv").read_text("utf-8") + "11,,300\n12,,256")
    planned = forecasts("fit", sheet, "--model", "goel-okumoto")[-1]
    assert (planned["effort"], planned["until"], planned["test_time"]) == ("planned", 12, 556)
    assert planned["new"] == pytest.approx(93.55, abs=0.01)


def with_plan(hours):
    log = effort_file(dict.fromkeys(range(30), 8) | dict.fromkeys(range(30, 70), hours))
    return [defects_file(fading()), "--effort", log, "--as-of", day_of(29)]


def test_a_log_that_runs_into_the_future_is_forecast_to_the_horizon_and_to_its_end():
    result = relgate_json("fit", *with_plan(2), "--model", "goel-okumoto").json
    a, b = result["models"][0]["parameters"].values()
    planned = [each for each in result["effort_forecasts"] if each["effort"] == "planned"]
    assert [(it["date"], it["test_time"]) for it in planned] == [(day_of(57), 56), (day_of(69), 80)]
    found_by = [a * -math.expm1(-b * (240 + hours)) for hours in (0, 56, 80)]
    assert [it["new"] for it in planned] == pytest.approx(np.array(found_by[1:]) - found_by[0])
    assert planned[1]["quality_index"] == pytest.approx(100 * found_by[2] / a)


def test_the_plan_moves_the_forecast_and_never_the_verdict():
    rules = ("--max-new", 5, "--min-reliability", 0.5, "--min-mtbf", 10, "--max-residual", 20)
    none, more = (relgate_json("plan", *with_plan(hours), *rules).json for hours in (0, 20))
    assert (none["rules"], none["plan"]) == (more["rules"], more["plan"])
    assert none["effort_forecasts"][-1]["new"] == 0 < more["effort_forecasts"][-1]["new"]


def test_the_intensity_and_the_reliability_follow_the_dams_fit():
    page = report("fit", PAPERS / "dam.csv", "--model", "goel-okumoto")
    times = (np.arange(90) + 0.5) * 21 / 90
    intensity = 44.2999 * 0.139318 * np.exp(-0.139318 * times)
    assert page.heights("Failure intensity", "line blue") == pytest.approx(intensity, abs=0.01)
    assert page.heights("Failure intensity", "bars muted")[:3] == pytest.approx([8, 2, 4], abs=0.01)
    chances = 0.4407 ** np.exp(-0.139318 * np.linspace(0, 21, 21))
    drawn = page.heights("Reliability against further testing", "line blue")
    assert drawn == pytest.approx(100 * chances, abs=0.05)


def test_the_observed_effort_is_drawn_against_the_papers_curve():
    page, title = report("fit", OHBA, *HUANG), "Observed against fitted effort"
    fitted = 54.8364 / (1 + 13.0334 * np.exp(-0.226337 * np.arange(20)))
    assert page.heights(title, "line blue") == pytest.approx(fitted, abs=0.02)
    assert page.heights(title, "dots muted")[:3] == pytest.approx([2.45, 4.9, 6.86], abs=0.02)
