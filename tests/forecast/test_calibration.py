"""Saving a calibration from past releases, and checking with it."""

import json
from pathlib import Path

import numpy as np
import pytest

from support.cli import relgate, relgate_json
from support.forecasts import simulated_days
from support.histories import counts_file, day_of, defects_file, fading, fixed, text_file

VERSION_1 = Path(__file__).with_name("calibration-v1.json")


def forecast_with(prior):
    file = defects_file(fading(400, 100))
    run = relgate_json("check", file, "--max-open", 0, "--as-of", day_of(200), "--prior", prior)
    return run.json["forecast"]


def team(folder, releases, seed):
    """Simulated releases whose defects keep coming long after the first wave."""
    random = np.random.default_rng(seed)
    Path(folder).mkdir()
    for number in range(releases):
        days = [*simulated_days(random, 55, 30), *random.uniform(200, 900, 70)]
        defects_file([fixed(day - 2000) for day in days], f"{folder}/{number}.csv")
    return [folder, "--as-of", day_of(0), "--every", 200]


def test_a_version_1_file_still_doubles_what_is_left():
    built_in, calibrated = forecast_with("auto"), forecast_with(VERSION_1)
    assert calibrated["prior"] == "calibrated"
    assert "12 past releases" in calibrated["prior_description"]
    doubled = 2 * built_in["undiscovered"]["0.5"]
    assert calibrated["undiscovered"]["0.5"] == pytest.approx(doubled, rel=0.06)


def test_a_team_with_long_tails_gets_better_forecasts_on_new_releases():
    relgate("backtest", *team("past", 8, seed=1), "--save-calibration", "team.json")
    new = team("new", 4, seed=2)
    before = relgate_json("backtest", *new).json
    after = relgate_json("backtest", *new, "--prior", "team.json").json
    assert "don't trust this gate" in before["summary"]
    assert after["gate"]["later"]["score"] < 0.8 * before["gate"]["later"]["score"]
    assert after["gate"]["later"]["coverage"] > before["gate"]["later"]["coverage"]


def test_one_release_moves_the_prior_only_a_little():
    relgate("backtest", *team("past", 1, seed=1), "--save-calibration", "team.json")
    assert 1 < json.loads(Path("team.json").read_text())["stretch"] < 1.3


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"version": 2}, "Upgrade relgate"),
        ({"format": "other"}, "not a calibration file"),
        ({"stretch": 0}, "impossible"),
        ({"stretch": float("nan")}, "impossible"),
        ({"stretch": "2"}, "impossible"),
        ({"base": "other.json"}, "impossible"),
        ({"kind": "campaign"}, "can't calibrate dated defects"),
    ],
)
def test_a_bad_calibration_is_an_error(change, complaint):
    file = text_file("bad.json", json.dumps(json.loads(VERSION_1.read_text()) | change))
    run = relgate("check", defects_file(fading()), "--max-residual", 99, "--prior", file)
    assert run.code == 2
    assert complaint in run.err
    assert "bad.json" in run.err


@pytest.mark.parametrize(
    ("prior", "complaint"), [("relase", "auto, campaign, release"), ("counts.csv", "not a calib")]
)
def test_a_prior_that_is_no_calibration_is_an_error(prior, complaint):
    run = relgate("check", counts_file([9, 4, 1]), "--max-residual", 99, "--prior", prior)
    assert run.code == 2
    assert complaint in run.err
