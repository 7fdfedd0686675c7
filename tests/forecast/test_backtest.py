"""`relgate backtest` on simulated releases, from files and from a tracker."""

import math
from pathlib import Path

import numpy as np
import pytest

from relgate.backtesting.retrospect import earlier_forecasts
from relgate.history.loading import Context, read_evidence
from relgate.settings.config import load_settings
from support.cli import relgate, relgate_json
from support.data import PAPERS
from support.histories import (
    counts_file,
    day_of,
    defects_file,
    effort_file,
    fading,
    fading_days,
    fixed,
    on_day,
    text_file,
)
from support.jira_server import JiraServer

DAYS = np.array(fading_days(100, 40))
LONG_AFTER = ("--as-of", day_of(600))


def backtest(*words):
    return relgate_json("backtest", *words).json


def checked(file, day, *options):
    return relgate_json("check", file, "--as-of", day, *options).json


def test_each_cut_is_what_check_said_that_day_beside_what_came():
    file = defects_file(fading(100, 40))
    (release,) = backtest(file, *LONG_AFTER)["releases"]
    first = math.floor(DAYS[39]) + 1
    assert [cut["position"] for cut in release["cuts"]] == [first, first + 45, first + 135]
    for cut in release["cuts"]:
        said, now = checked(file, cut["day"], "--max-open", 0)["forecast"], cut["position"]
        later, horizon = cut["gate"]["later"], cut["gate"]["horizon"]
        assert (later["quantiles"], horizon["quantiles"]) == (said["undiscovered"], said["new"])
        assert later["actual"] == np.sum(now <= DAYS)
        assert horizon["actual"] == np.sum((now <= DAYS) & (now + 28 > DAYS))


def test_the_score_is_twice_the_mean_pinball_loss():
    result = backtest(defects_file(fading(100, 40)), *LONG_AFTER)
    losses = []
    for cut in result["releases"][0]["cuts"]:
        made = cut["gate"]["later"]
        for level, count in made["quantiles"].items():
            miss = math.log((1 + made["actual"]) / (1 + count))
            losses.append(miss * (float(level) - (miss < 0)))
    assert result["gate"]["later"]["score"] == pytest.approx(2 * np.mean(losses))


@pytest.mark.parametrize("rule", ["--max-undiscovered", "--max-residual", "--max-new"])
def test_the_first_pass_is_the_first_look_at_which_check_passes(rule):
    file = defects_file(fading(100, 40))
    first = backtest(file, *LONG_AFTER, rule, 8, "--every", 5)["releases"][0]["gate"]
    assert checked(file, first["day"], rule, 8)["verdict"] == "pass"
    assert checked(file, day_of(first["position"] - 6), rule, 8)["verdict"] != "pass"
    assert not first["wrong"]
    if rule == "--max-undiscovered":
        assert first["late"] == first["position"] - math.ceil(DAYS[-9])


def test_a_pass_before_a_second_wave_is_wrong():
    file = defects_file([*fading(100, 15), *(fixed(300 + day) for day in range(30))])
    result = backtest(file, *LONG_AFTER)
    assert result["releases"][0]["gate"]["actual"] >= 30
    assert result["gate"]["first_pass"]["wrong_share"] == 1
    assert "wrong" in relgate("backtest", file, *LONG_AFTER).out.split("Each release")[1]


def test_the_lowest_aic_finds_the_curve_that_made_the_data():
    result = backtest(counts_file([round(200 * 0.85**row) for row in range(20)]))
    made = result["releases"][0]["cuts"][0]["lowest_aic"]["later"]
    assert made["quantiles"]["0.5"] == pytest.approx(made["actual"], rel=0.1)


def test_a_folder_has_a_release_in_each_file_and_small_ones_are_replayed():
    text_file("past/notes.md", "not data")
    for total in (60, 12, 3):
        defects_file(fading(total, 40), f"past/has-{total}.csv")
    result = backtest("past", *LONG_AFTER)
    assert [(each["name"], each["cuts"][0]["found"]) for each in result["releases"]] == [
        ("has-12", 10),
        ("has-60", 40),
    ]
    assert result["skipped"] == [{"name": "has-3", "reason": "only 3 defects"}]


def test_an_export_is_split_by_release_and_a_running_one_is_flagged():
    running = [fixed(400 + day, release="2.0") for day in range(0, 150, 2)]
    file = defects_file([*fading(60, 30, release="1.0"), *running])
    result = backtest(file)
    found = [(each["name"], each["defects"], each["complete"]) for each in result["releases"]]
    assert found == [("1.0", 60, True), ("2.0", 75, False)]
    assert any("still coming" in text and "2.0" in text for text in result["warnings"])
    assert [each["name"] for each in backtest(file, "--release", "2.0")["releases"]] == ["2.0"]


def test_a_tracker_projects_past_releases(monkeypatch):
    with JiraServer(cloud=True) as jira:
        for version, start in (("1.0", 0), ("1.1", 100)):
            for day in fading_days(45, 30):
                jira.add(on_day(start + day), versions=[version])
        for name, value in jira.environ.items():
            monkeypatch.setenv(name, value)
        result = backtest("jira:SHOP")
    assert [(each["name"], each["defects"]) for each in result["releases"]] == [
        ("1.0", 45),
        ("1.1", 45),
    ]
    assert result["gate"]["first_pass"]["passed"] == 2


def test_a_sheet_is_cut_by_rows_and_scored_on_the_rest():
    counts, effort = [20, 15, 12, 0, 6, 5, 3, 2, 1, 1], [8, 8, 8, 0, 8, 9, 8, 8, 4, 8]
    (release,) = backtest(counts_file(counts, effort=effort))["releases"]
    cuts = [
        (cut["position"], cut["found"], cut["gate"]["later"]["actual"]) for cut in release["cuts"]
    ]
    assert cuts == [(4, 47, 18), (6, 58, 7), (8, 63, 2)]


def test_exact_times_are_cut_by_time():
    (release,) = backtest(PAPERS / "ntds.csv")["releases"]
    assert [(cut["position"], cut["found"]) for cut in release["cuts"]] == [
        (100, 18),
        (150, 22),
        (200, 23),
    ]


def test_with_an_effort_log_the_horizon_is_counted_in_test_hours():
    file, log = defects_file(fading(100, 20)), effort_file(dict.fromkeys(range(100), 8))
    result = backtest(file, "--effort", log, "--as-of", day_of(99), "--horizon", "1w")
    days, cut = np.array(fading_days(100, 20)), result["releases"][0]["cuts"][0]
    assert cut["position"] == 40
    assert cut["gate"]["horizon"]["actual"] == np.sum((days >= 40) & (days < 47))


def test_a_severity_is_scored_on_its_own_defects():
    rows = [fixed(day, priority="Minor" if n % 4 else "Blocker") for n, day in enumerate(DAYS)]
    result = backtest(defects_file(rows), *LONG_AFTER, "--severity", "Blocker")
    cut = result["releases"][0]["cuts"][0]
    assert cut["found"] + cut["gate"]["later"]["actual"] == 25


def test_a_single_model_can_be_replayed():
    result = backtest(PAPERS / "dam.csv", "--model", "goel-okumoto")
    assert result["method"] == "goel-okumoto"
    assert result["gate"] != backtest(PAPERS / "dam.csv")["gate"]


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ([], "no source"),
        (["empty"], "has no .csv"),
        (["few.csv"], "only 2 defects"),
        (["past", "--json", "past/a.csv"], "would overwrite"),
        (["past", "--model", "weibull", "--save-calibration", "c.json"], "leave out --model"),
        (["past", "counts.csv", "--save-calibration", "c.json"], "both dated defects and sheets"),
    ],
)
def test_bad_requests(words, complaint):
    Path("empty").mkdir()
    Path("past").mkdir()
    defects_file(fading(20), "past/a.csv")
    defects_file(fading(2), "few.csv")
    counts_file([9, 6, 4, 2, 1])
    run = relgate("backtest", *words)
    assert run.code == 2
    assert complaint in run.err


def earlier(file, **options):
    settings, context = load_settings({"source": file, **options}), Context()
    evidence = read_evidence(settings, context, with_past=False)
    history = evidence.history(evidence.target())
    return earlier_forecasts(history, settings)


def test_earlier_forecasts_see_only_their_past():
    steady, surprised = (
        earlier(defects_file([fixed(day) for day in days]), interval="1w", as_of=day_of(199))
        for days in (DAYS, [*DAYS, *[190.0] * 9])
    )
    assert len(steady) == 5
    for made in steady:
        assert made.actual == np.sum((made.time < DAYS) & (made.time + 28 >= DAYS))
    assert (steady[-1].time, steady[-1].bound) == (surprised[-1].time, surprised[-1].bound)
    assert (steady[-1].held, surprised[-1].held) == (True, False)


def test_earlier_forecasts_of_a_sheet_cover_whole_rows():
    made = earlier(counts_file([9, 7, 5, 4, 3, 2, 1, 1]), horizon=1.4)
    assert [(each.time, each.span, each.actual) for each in made][-1] == (6, 1, 1)
    assert earlier(counts_file([3])) == ()
