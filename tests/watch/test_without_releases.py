"""With --releases continuous, the usual comes from the calendar."""

import tomllib
from pathlib import Path
from statistics import median

import pytest

from support.cli import relgate, relgate_json
from support.histories import day_of, defects_file, fixed
from support.projects import release_list
from support.shipped import TODAY, daily_rows, without_releases
from support.team import USUAL, Team


def steady(ago):
    return 2


def surge(days, rate=16, ended=0):
    return daily_rows(lambda ago: rate if ended <= ago < ended + days else 2)


@pytest.mark.parametrize("seed", range(3))
def test_a_steady_team_passes_and_is_on_track(seed):
    rows = daily_rows(steady, seed=seed)
    assert [without_releases(it, rows, *USUAL).code for it in ("check", "watch")] == [0, 0]


def test_the_usual_is_the_median_of_the_last_eight_periods():
    counts = [90, 90, 10, 30, 12, 14, 50, 16, 18, 20]
    first = TODAY + 1 - 28 * len(counts)
    rows = [
        fixed(first + 28 * (n + k / count)) for n, count in enumerate(counts) for k in range(count)
    ]
    limit = without_releases("check", rows, *USUAL).json["rules"][0]["threshold"]
    assert limit == 3 * (median(counts[-8:]) + 1)


@pytest.mark.parametrize("days", [3, 20, 70, 150])
def test_a_surge_cannot_raise_its_own_limit(days):
    found = without_releases("watch", surge(days)).json["watch"]
    assert found["status"] == "alert"
    assert found["limit"] < 3 * (2.5 * found["days"] + 1)
    assert abs(found["day"] - days) <= 2


def test_a_surge_of_weeks_shuts_the_gate():
    assert without_releases("check", surge(70), *USUAL).code in (1, 3)


def test_one_bad_day_alerts_and_names_its_component():
    rows = daily_rows(steady, component="Cart") + [fixed(TODAY + 0.5, component="Login")] * 40
    run = without_releases("watch", rows)
    assert (run.code, "component Login: 40 defects" in run.text) == (1, True)


def test_the_alert_ends_with_the_surge_which_hides_no_later_one():
    assert without_releases("watch", surge(10, ended=8)).code == 0
    second = daily_rows(lambda ago: 30 if 60 <= ago < 70 else 16 if ago < 4 else 2)
    assert without_releases("watch", second).code == 1


def test_a_busy_day_that_the_team_always_has_is_no_surge():
    rows = [fixed(on) for on in range(TODAY + 1) for _ in range(12 if on % 28 == TODAY % 28 else 1)]
    assert without_releases("watch", rows).code == 0


def test_it_is_never_on_track_on_silence_or_a_short_history():
    short, old = daily_rows(steady, days=60), daily_rows(steady)
    runs = {
        "needs 91 days": without_releases("watch", short),
        "no defect for": without_releases("watch", old, today=TODAY + 30),
        "newest record": relgate_json("watch", defects_file(old), "--releases", "continuous"),
    }
    assert {why: (run.code, why in run.text) for why, run in runs.items()} == dict.fromkeys(
        runs, (3, True)
    )
    assert without_releases("check", short, *USUAL).code == 3


def test_backtest_replays_the_periods():
    run = without_releases("backtest", daily_rows(steady), *USUAL)
    assert "ordinary periods through" in run.text


def init(*words):
    run = relgate("init", *words, "--as-of", day_of(TODAY))
    assert run.code == 0, run.err
    return tomllib.loads(Path("relgate.toml").read_text("utf-8")).get("releases")


@pytest.mark.parametrize(
    ("every", "chosen"), [(None, "continuous"), (2, "continuous"), (14, "releases.csv")]
)
def test_init_chooses_the_calendar_without_releases_or_with_one_every_few_days(every, chosen):
    dates = every and release_list({f"1.{on}": on for on in range(0, TODAY, every)})
    assert (
        init(defects_file(daily_rows(steady)), *(["--releases", dates] if dates else [])) == chosen
    )
    assert [relgate(it, "--as-of", day_of(TODAY)).code for it in ("check", "watch")] == [0, 0]
    workflow = Path(".github/workflows/relgate.yml").read_text("utf-8")
    assert ("branches:" in workflow) == (chosen == "continuous")


def test_init_takes_versions_without_dates_for_releases():
    with Team().given("file") as (source, *_):
        assert init(source) is None
