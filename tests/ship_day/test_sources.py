"""Where release dates come from, and that every form of a project gives the same answer."""

import os
import re
import subprocess
import tomllib
from pathlib import Path

import pytest

from support.cli import relgate, relgate_json
from support.github_server import GitHubServer
from support.histories import counts_file, day_of, on_day, text_file
from support.jira_server import JiraServer
from support.projects import flags, named_project, ship_day, simulated_releases, steady_days, stream
from support.stand_in import Response

ESCAPES = [2, 1, 3, 0, 2, 40, 1, 2]
RULE = ("--max-new", "3x")


def serving(server, monkeypatch):
    for name, value in server.environ.items():
        monkeypatch.setenv(name, value)
    return server


@pytest.fixture
def jira(monkeypatch):
    found, days = simulated_releases(ESCAPES)
    with JiraServer() as server:
        server.versions = [
            {"name": name, "releaseDate": day_of(day), "released": name != "5.8"}
            for name, day in days.items()
        ]
        for day, name in found:
            server.move(
                server.add(on_day(day), versions=[name]), on_day(day + 0.01), "Done", "Fixed"
            )
        yield serving(server, monkeypatch)


@pytest.fixture
def github(monkeypatch):
    with GitHubServer() as server:
        published = [
            {
                "tag_name": f"v1.{n}.0",
                "published_at": f"{on_day(14 * n)}Z",
                "draft": False,
                "prerelease": False,
            }
            for n in range(19, 0, -1)
        ]
        server.route("GET", f"{server.repo}/releases", lambda it: server.page(it, published))
        for day in steady_days():
            server.close(server.add(on_day(day)), on_day(day + 0.01))
        yield serving(server, monkeypatch)


def answer(*words):
    result = relgate_json("check", *words, *RULE).json
    return result["rules"], result["past"]


def test_jira_its_snapshot_and_an_export_agree(jira):
    eve = ("--as-of", day_of(ship_day(8) - 1))
    from_file = answer(*flags(named_project(ESCAPES)))
    assert from_file[1]["usual"] == 2
    assert answer("jira:SHOP", "--release", "5.8", *eve) == from_file
    assert relgate("pull", "jira:SHOP", "--release", "5.8", "-o", "saved.json").code == 0
    assert answer("saved.json", *eve) == from_file


def test_a_snapshot_of_files_keeps_the_record():
    project = named_project(ESCAPES)
    assert relgate("pull", *flags(project), "-o", "saved.json").code == 0
    assert answer("saved.json", "--as-of", project["as_of"]) == answer(*flags(project))


def test_a_tag_names_the_release_of_a_repository_without_milestones(github):
    words = ("--release", "v1.19.0", "--as-of", day_of(265))
    assert relgate("pull", "github:acme/shop", *words[:2], "-o", "saved.json").code == 0
    live = answer("github:acme/shop", *words)
    assert live[0][0]["verdict"] == "pass"
    assert answer("saved.json", *words) == live


def test_github_since_the_last_release_agrees_with_an_export(github):
    from_file = answer(*flags(stream(steady_days())))
    assert from_file[0][0]["verdict"] == "pass"
    assert answer("github:acme/shop", "--since", day_of(266), "--as-of", day_of(279)) == from_file


def test_the_tag_being_built_has_not_shipped(github, monkeypatch):
    monkeypatch.setenv("GITHUB_REF_TYPE", "tag")
    monkeypatch.setenv("GITHUB_REF_NAME", "v1.19.0")
    assert (
        answer("github:acme/shop", "--as-of", day_of(279))[1]["releases"][-1]["name"] == "v1.18.0"
    )


def test_a_token_that_may_not_read_releases_still_gets_its_verdict(github):
    refusal = Response({"message": "Resource not accessible by integration"}, 403)
    github.route("GET", f"{github.repo}/releases", lambda _: refusal)
    run = relgate("check", "github:acme/shop", "--max-open", 0)
    assert (run.code, "earlier releases could not be read" in run.text) == (0, True)
    assert relgate("check", "github:acme/shop", *RULE).code == 3


def git(*words, day=0):
    when = f"{on_day(day + 0.5)}Z"
    names = {"GIT_AUTHOR_DATE": when, "GIT_COMMITTER_DATE": when}
    identity = ("-c", "user.name=Test", "-c", "user.email=test@example.com")
    subprocess.run(
        ["git", *identity, *words], env=os.environ | names, check=True, capture_output=True
    )


def test_gits_tags_are_release_dates_but_for_prereleases_and_the_one_checked_out():
    project = stream([*steady_days(), 280.5], as_of=280)
    expected = answer(*flags(project))[1]
    git("init")
    for number in range(1, 21):
        git("commit", "--allow-empty", "-m", "work", day=14 * number - 3)
        git("tag", f"v1.{number}.0-rc1")
        git("commit", "--allow-empty", "-m", "work", day=min(14 * number, 279))
        git("tag", f"v1.{number}.0")
    found = answer(project["source"], "--releases", "git")[1]
    assert [(it["name"], it["date"]) for it in found["releases"]] == [
        (it["name"], it["date"]) for it in expected["releases"]
    ]


@pytest.mark.parametrize("folder", ["clone", "clone/below", "linked"])
def test_a_clone_of_another_user_gives_its_tags_and_no_setting_is_written(monkeypatch, folder):
    source = Path(stream(steady_days())["source"]).resolve()
    git("init", "clone")
    for number in range(1, 6):
        git("-C", "clone", "commit", "--allow-empty", "-m", "work", day=14 * number)
        git("-C", "clone", "tag", f"v1.{number}.0")
    git("-C", "clone", "worktree", "add", "../linked")
    Path("clone/below").mkdir()
    own, users = Path("clone/.git/config").resolve(), Path("users.gitconfig").resolve()
    before = own.read_text()
    monkeypatch.chdir(folder)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(users))
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")  # git's own way to test this
    with pytest.raises(subprocess.CalledProcessError):
        git("tag")
    found = answer(source, "--releases", "git")[1]
    assert {it["name"] for it in found["releases"]} == {f"v1.{n}.0" for n in range(1, 5)}
    assert (own.read_text(), users.exists()) == (before, False)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("release,date\n1.0,2025-01-06\n1.0,2025-02-06", "in row 2 too"),
        ("release,date\n1.0,2025-01-06\nv1.0.0,2025-02-06", "one release twice"),
        ("release,date\n1.0,soon", "soon"),
        ("what,else\n1,2", "bad.csv"),
    ],
)
def test_a_bad_list_is_a_clear_error(text, said):
    project = stream(steady_days()) | {"releases": text_file("bad.csv", text)}
    run = relgate("check", *flags(project), *RULE)
    assert (run.code, said in run.err) == (2, True)


def test_release_dates_where_they_cannot_be_had_or_used_are_an_error():
    project = stream(steady_days())
    assert (
        "could not read a repository"
        in relgate("check", project["source"], "--releases", "git", *RULE).err
    )
    assert (
        "can't apply to the sheet"
        in relgate("check", counts_file([3, 1]), "--releases", project["releases"], *RULE).err
    )


def test_backtest_replays_each_eve_as_check_does_and_names_the_bad_release():
    project = named_project(ESCAPES) | {"as_of": day_of(300)}
    del project["release"]
    days = relgate_json("backtest", *flags(project), "--max-residual", 12).json["ship_days"]
    assert [(it["name"], it["bad"]) for it in days["releases"]] == [
        (f"5.{number}", number == 5) for number in range(3, 8)
    ]
    limits = [each["limit"] for each in days["limits"]]
    assert days["recommended"] == "3x"
    assert days["limits"][limits.index("--max-new 3x")]["missed"] == ["5.5"]
    for release in days["releases"]:
        number = int(release["name"][2:])
        eve = project | {"release": release["name"], "as_of": day_of(ship_day(number) - 1)}
        for limit in ("--max-new 2x", "--max-residual 12"):
            passed = relgate("check", *flags(eve), *limit.split()).code == 0
            assert passed == release["passed"][limits.index(limit)]


def test_backtest_of_a_tracker_adds_ship_days_to_its_replay(jira):
    result = relgate_json("backtest", "jira:SHOP", "--as-of", day_of(300), "--every", 30).json
    assert (len(result["releases"]), len(result["ship_days"]["releases"])) == (9, 5)


def test_backtest_of_a_relative_limit_without_dates_says_what_to_give():
    run = relgate("backtest", named_project(ESCAPES)["source"], *RULE)
    assert (run.code, "--releases FILE" in run.err) == (2, True)


def test_init_writes_the_limit_that_backtest_recommends_beside_no_open_blockers(jira):
    advice = relgate_json("backtest", "jira:SHOP", *RULE).json["ship_days"]
    assert "It would have let" in " ".join(relgate("init", "jira:SHOP").out.split())
    written = tomllib.loads(Path("relgate.toml").read_text("utf-8"))
    assert written["max-new"] == advice["recommended"]
    assert written["rules"] == [{"name": "no-blockers", "severity": "Blocker", "max-open": 0}]
    eve = day_of(ship_day(8) - 1)
    result = relgate_json("check", "--as-of", eve).json
    assert (result["source"]["release"], len(result["rules"])) == ("5.8", 2)
    assert (
        relgate_json("backtest", "--release", "5.8").json["ship_days"]["advice"] == advice["advice"]
    )


def test_a_stale_bot_does_not_get_a_blocker_past_the_gate(github):
    bug = github.add(on_day(270), labels=["bug", "blocker", "stale"])
    github.close(bug, on_day(275), "not_planned")
    words = ("check", "github:acme/shop", "--severity", "blocker", "--max-open", 0)
    held = relgate_json(*words)
    assert held.code == 3
    line = re.search(r"accepted-resolutions = \[.*?\]", held.json["doubts"][0])[0]
    text_file("relgate.toml", f"[tracker]\n{line}")
    assert relgate(*words).code == 0


def test_releases_from_before_the_effort_log_are_replayed_without_it():
    project = named_project(ESCAPES)
    days = range(ship_day(len(ESCAPES) - 1) + 1, ship_day(len(ESCAPES)))
    log = text_file("hours.csv", "date,hours\n" + "".join(f"{day_of(day)},8\n" for day in days))
    words = ("backtest", project["source"], "--releases", project["releases"], *RULE)
    with_log, without = relgate_json(*words, "--effort", log), relgate_json(*words)
    assert with_log.json["ship_days"]["releases"]
    assert with_log.json["ship_days"] == without.json["ship_days"]
