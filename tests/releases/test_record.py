"""Which earlier releases a release is judged against, and when each of them shipped."""

import re
import tomllib
from datetime import date
from fnmatch import fnmatch
from pathlib import Path

import pytest

from support.cli import relgate, relgate_json
from support.histories import START, day_of
from support.team import (
    ALLOW,
    AUTO,
    CYCLE,
    EVE,
    NO_BLOCKERS,
    PREVIOUS,
    TESTED,
    THIS,
    USUAL,
    Team,
    configure,
    judged,
    record,
)

OF_THIS = ("--release", THIS, *USUAL)
SHIP_DAYS = range(EVE + 1 - 6 * CYCLE, EVE + 2, CYCLE)


@pytest.mark.parametrize(
    ("ours", "theirs", "form", "early"),
    [
        ("Kiosk 1.{}", "Portal 3.{}", "jira", 9),
        ("Kiosk 1.{}", "Kiosk Server 1.{}", "file", 9),
        ("Release 3.{}.0", "2025 Sprint 0{}", "jira", 9),
        ("4.{}.0", "maven-plugin-1.{}.0", "snapshot", 9),
        ("pkg-b@1.{}.0", "pkg-a@1.{}.0", "git", 9),
        ("@acme/ui@1.{}.0", "@acme/core@7.{}.0", "git", 0),
        ("cli/v1.{}.0", "api/v2.{}.0", "git", 0),
        ("v1.{}.0", "helm-chart-5.{}.0", "git", 0),
        ("1.{}.0", "2025.{}", "jira", 9),
    ],
)
def test_the_record_is_its_own_products_even_on_shared_commits(ours, theirs, form, early):
    team = Team(ours)
    expected = team.true_record()
    team.beside(Team(theirs, escapes=20, early=early, seed=1))
    assert record(team.check(form, "--release", team.this, *USUAL)) == expected


@pytest.mark.parametrize("form", ["file", "jira"])
def test_case_and_separator_make_no_other_product(form):
    team = Team(["kiosk-1.4", "KIOSK_1.5", "Kiosk v1.6", "kiosk/1.7", "Kiosk 1.8", "Kiosk 1.9"])
    assert record(team.check(form, "--release", team.this, *USUAL)) == team.true_record()


def test_a_pattern_says_which_names_are_the_products():
    team = Team("Kiosk 1.{}")
    expected = team.true_record()
    team.beside(Team("Portal 3.{}", tested=25, escapes=20, early=9, seed=1))
    run = team.check("jira", *AUTO, *USUAL, "--release-pattern", "Kiosk *")
    assert (judged(run), record(run)) == ("Kiosk 1.9", expected)


@pytest.mark.parametrize(
    ("prefix", "by_tag"),
    [("till-v", False), ("till@", True), ("apps/till/v", False), ("release-", True)],
)
def test_bare_numbers_belong_to_the_only_product_that_has_releases(prefix, by_tag):
    team = Team(last=12)
    team.tag_prefix = prefix
    run = team.check("git", *USUAL, tag=prefix + THIS) if by_tag else team.check("git", *OF_THIS)
    assert (record(run), run.json["data"]["defects"]) == (team.true_record(), 12)


def test_init_writes_the_pattern_of_the_product_with_most_defects_and_names_the_others():
    team = Team("Atlas 3.{}", tested=4, early=9, seed=1).beside(Team("Kiosk 1.{}"))
    for day in range(100, 200, 10):
        team.ship(f"Atlas 2.{day}", day - 80)
    with team.given("jira") as source:
        said = relgate("init", *source).text
    written = tomllib.loads(Path("relgate.toml").read_text("utf-8"))
    assert (written.get("release"), written.get("known-issues")) == ("auto", "allow")
    fits = [fnmatch(name, written["release-pattern"]) for name in ("Kiosk 2.0", "Atlas 3.9")]
    assert (fits, "Atlas" in said) == ([True, False], True)


def test_what_init_writes_in_a_subfolder_runs_at_the_root(monkeypatch, tmp_path):
    team = Team()
    with team.given("git"):
        Path("qa").mkdir()
        monkeypatch.chdir("qa")
        with team.given("file") as source:
            assert relgate("init", *source).code == 0
        monkeypatch.chdir(tmp_path)
        Path("defects.csv").unlink()
        run = relgate_json("check", "--as-of", day_of(EVE))
    assert (judged(run), record(run), run.code) == (THIS, team.true_record(), 0)


def test_inits_workflow_fetches_the_tags_that_it_needs():
    with Team().given("git") as source:
        assert relgate("init", *source).code == 0
    workflow = Path(".github/workflows/relgate.yml").read_text("utf-8")
    assert re.search(r"(?m)^[^#]*fetch-depth: 0", workflow)


@pytest.mark.parametrize("form", ["git", "jira"])
@pytest.mark.parametrize(
    "others",
    [
        pytest.param([f"build-{n}" for n in range(400, 420)], id="builds"),
        pytest.param([f"deploy-2025-08-{n:02}" for n in range(1, 21)], id="deployments"),
        pytest.param(["2.7.x", "v2", "latest", "stable", "2.8-testing-r5"], id="odd ones"),
    ],
)
def test_names_that_are_no_releases_stay_out_however_many(form, others):
    team = Team()
    expected = team.true_record()
    for place, name in enumerate(others):
        team.ship(name, SHIP_DAYS[-2] + 28 - 7 * place)  # every fifth is on a release's commit
    assert record(team.check(form, *OF_THIS)) == expected


@pytest.mark.parametrize("is_stream", [False, True])
@pytest.mark.parametrize(
    "names",
    [
        pytest.param([f"{day_of(day).replace('-', '.')}-1" for day in SHIP_DAYS], id="dated"),
        pytest.param(["maple", "cedar", "oak", "birch", "yew", "elm", "fir"], id="code names"),
        pytest.param("r2{}", id="counted"),
    ],
)
def test_tags_that_all_have_one_odd_form_are_releases(names, is_stream):
    team = Team(names).as_stream() if is_stream else Team(names)
    run = team.check("git", *AUTO, *USUAL, tag=team.this)
    assert [day for day, _ in record(run)] == list(map(day_of, SHIP_DAYS[:-1]))


@pytest.mark.parametrize(
    ("spelt", "on_new_commit"), [("v2.{}.0", False), ("v2.{}", False), ("v2.{}.0", True)]
)
def test_a_release_that_is_tagged_again_keeps_its_first_date(spelt, on_new_commit):
    team = Team()
    team.more_tags = [
        (spelt.format(n), EVE - 3 if on_new_commit else team.shipped[f"2.{n}.0"], EVE - 3)
        for n in (5, 8)
    ]
    assert record(team.check("git", *OF_THIS)) == team.true_record()


@pytest.mark.parametrize("release", [THIS, "auto"])
def test_a_jira_exports_version_dates_count_but_not_those_of_unreleased_versions(release):
    team = Team()
    team.prepare("2.4.1", tested=2, due=EVE - 90)
    assert record(team.check("export", "--release", release, *USUAL)) == team.true_record()


@pytest.mark.parametrize("form", ["file", "jira", "export"])
def test_a_date_years_ahead_is_a_plan(form):
    team = Team()
    team.prepare("7.0.0", tested=1, due=(date.today() - START.date()).days + 1500)
    run = team.check(form, *OF_THIS)
    assert (record(run), run.code) == (team.true_record(), 0)


@pytest.mark.parametrize("form", ["file", "snapshot", "jira"])
def test_a_replay_knows_no_later_ship_dates(form):
    """That 3.0.0 was to overtake 2.8.0 could not be known on the day."""
    team = Team()
    expected, day = team.true_record()[:-1], team.shipped[PREVIOUS] - 3
    team.ship("3.0.0", day + 1, tested=5)
    run = team.check(form, *AUTO, *USUAL, day=day)
    assert (judged(run), record(run)) == (PREVIOUS, expected)


@pytest.mark.parametrize("meanwhile", ["2.5.1", "3.0.0", "sdk-9.0.0"])
class TestThePreviousReleaseIsTheHighestBelowIt:
    def test_a_streams_period_starts_there(self, meanwhile):
        team = Team("v2.{}.0").as_stream()
        team.ship(meanwhile if "-" in meanwhile else f"v{meanwhile}", EVE - 2)
        run = team.check("git", *AUTO, *USUAL, tag=f"v{THIS}")
        assert run.json["data"]["defects"] == sum(bug.day >= SHIP_DAYS[-2] for bug in team.bugs)

    def test_a_blocker_reported_since_then_is_not_inherited(self, meanwhile):
        team = Team()
        key = team.report(10, found=PREVIOUS)
        team.ship(meanwhile, EVE - 2)
        configure(NO_BLOCKERS)
        run = team.check("file", "--release", THIS, *ALLOW)
        assert (run.code, key in " ".join(run.json["doubts"])) == (3, True)


def test_backtest_takes_two_spellings_as_one_release():
    team = Team("5.{}.0")
    expected = team.true_record()
    for bug in team.bugs[::2]:
        bug.found = bug.found.removesuffix(".0")
    result = team.check("file", "--max-residual", 30, "--every", 200, command="backtest").json
    assert [each["defects"] for each in result["releases"]][:6] == [TESTED + 5] * 6
    eves = [(each["date"], each["new"]["actual"]) for each in result["ship_days"]["releases"]]
    assert eves == expected[3:]


@pytest.mark.parametrize("form", ["file", "jira"])
def test_backtest_counts_the_escapes_of_releases_that_shipped_long_ago(form):
    team = Team(early=200)
    flooded = team.names[4]
    team.spread(flooded, 30, team.shipped[flooded] + 1, team.shipped[flooded] + 20)
    days = team.check(form, *USUAL, command="backtest").json["ship_days"]["releases"]
    assert [(it["date"], it["new"]["actual"]) for it in days] == team.true_record()[3:]
    assert [it["name"] for it in days if it["bad"]] == [flooded]


def test_backtest_holds_no_limit_for_a_doubt_about_another():
    team = Team()
    team.spread("", 5, team.shipped[PREVIOUS] - 10, team.shipped[PREVIOUS] - 1)
    rows = team.check("file", "--max-new", "6x", command="backtest").json["ship_days"]
    limits = [it["limit"] for it in rows["limits"]]
    passed = dict(zip(limits, rows["releases"][-1]["passed"], strict=True))
    for limit in ("2x", "3x", "6x"):
        eve = team.shipped[PREVIOUS] - 1
        run = team.check("file", "--max-new", limit, tag=f"v{PREVIOUS}", day=eve)
        assert passed[f"--max-new {limit}"] == (run.code == 0), limit
    assert (passed["--max-new 2x"], passed["--max-new 6x"]) == (False, True)


def test_backtest_names_the_doubt_that_kept_releases_from_passing():
    team = Team()
    key = team.report(EVE - 60)
    with team.given("file") as (defects, *_):
        result = relgate_json("backtest", defects, "--max-undiscovered", 500, "--every", 30).json
    held = [it for it in result["releases"] if it["doubt"]]
    assert held
    assert all(it["gate"] is None and key in it["doubt"] for it in held)
    assert key in result["warnings"][0]
    assert any("taken to be complete up to" in each for each in result["warnings"])


def test_backtest_says_what_to_do_about_a_gate_that_would_rarely_open():
    def said(team):
        configure(NO_BLOCKERS)
        return team.check("file", *USUAL, command="backtest").json["ship_days"]["whole"]

    careless = Team()
    for name, day in careless.shipped.items():
        careless.report(EVE - day + 3, found=name)
    assert "report-only" in said(careless)
    assert "report-only" not in said(Team())
