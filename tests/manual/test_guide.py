"""Each recipe is followed step by step, and the guide quotes what relgate really prints."""

import re
import shutil
import tomllib
from pathlib import Path

import pytest

from support.cli import relgate
from support.data import ROOT
from support.github_server import GitHubServer
from support.guide_teams import fortnightly_project, team_with_test_phases
from support.histories import (
    counts_file,
    day_of,
    defects_file,
    fading,
    fading_days,
    fixed,
    still_open,
    text_file,
)
from support.jira_server import JiraServer
from support.manual import GUIDE, RECIPES, blocks, commands_in, is_quoted_from, transcripts
from support.projects import (
    CYCLE,
    flags,
    named_project,
    release_list,
    ship_day,
    steady_days,
    stream,
)
from support.team import EVE, THIS, Team, configure

GITHUB, JIRA, SHEET, ACCEPTANCE = RECIPES
DEMO = ROOT / "gate" / "relgate" / "demo"


def without_figures(text):
    return re.sub(r"\d+", "N", " ".join(text.split()))


def follow(page):
    """The runs of `check`. Later steps use the files that earlier ones wrote."""
    steps = []
    for words, shown in transcripts(page):
        steps.append((words, run := relgate(*words)))
        assert not shown or is_quoted_from(shown, run.out), run.out
    assert [(words, run.err) for words, run in steps if run.code == 2] == []
    checks = [run for words, run in steps if words[0] == "check"]
    for quoted in blocks(page, "text"):
        assert without_figures(checks[0].out).startswith(without_figures(quoted))
    return checks


def point_at(server, monkeypatch):
    for name, value in server.environ.items():
        monkeypatch.setenv(name, value)


def assert_init_wrote_both_rules():
    config = tomllib.loads(Path("relgate.toml").read_text("utf-8"))
    assert (config["max-new"], config["rules"][0]["max-open"]) == ("3x", 0)


def test_the_github_recipe(monkeypatch):
    with GitHubServer() as github:
        fortnightly_project(github)
        point_at(github, monkeypatch)
        assert [run.code for run in follow(GITHUB)] == [0]
    assert_init_wrote_both_rules()
    assert Path(".github/workflows/relgate.yml").exists()


def test_the_jira_recipe(monkeypatch):
    earlier = (DEMO / "simulated-earlier-export.csv").read_text("utf-8").partition("\n")[2]
    text_file("export.csv", (DEMO / "simulated-jira-export.csv").read_text("utf-8") + earlier)
    shutil.copy(DEMO / "simulated-releases.csv", "releases.csv")
    with JiraServer() as jira:
        team_with_test_phases(jira)
        point_at(jira, monkeypatch)
        assert [run.code for run in follow(JIRA)] == [0, 0]
    assert_init_wrote_both_rules()
    assert Path("brief.html").exists()


def test_the_sheet_recipe():
    text_file("counts.csv", *blocks(SHEET, "csv"))
    assert [run.code for run in follow(SHEET)] == [3]


def test_the_acceptance_recipe():
    (sheet,), page = blocks(ACCEPTANCE, "csv"), " ".join(ACCEPTANCE.read_text("utf-8").split())
    text_file("acceptance.csv", sheet)
    assert [run.code for run in follow(ACCEPTANCE)] == [3, 3]
    _, plan, last = commands_in("".join(blocks(ACCEPTANCE, "console")), r"\$ ")
    assert re.search("the proof takes .*? with two", relgate(*plan).text)[0] in page
    text_file("acceptance.csv", sheet + "9,0,300")
    assert relgate(*last).code == 0
    assert "90% sure of at least 507" in Path("brief.html").read_text("utf-8")


def test_the_walk_from_a_block_to_its_waiver():
    page, team = GUIDE / "gate-shut.md", Team()
    team.report(4, found=THIS, plan=THIS, title="The cart is lost", assignee="Checkout team")
    team.report(3, found=THIS, title="The export is empty")
    rules, lasting = blocks(page, "toml")
    first, second = commands_in("".join(blocks(page, "console")), r"\$ ")

    def check(words, *tables):
        with team.given("file") as (source, _, releases):
            where = f"source = '{source}'\nreleases = '{releases}'\nas-of = {day_of(EVE)}"
            configure(where, rules, *tables)
            return relgate(*words)

    blocked = check(first)
    team.bugs[-2].closed = EVE
    waived = check(second)
    assert (blocked.code, waived.code) == (1, 0)
    for run, quoted in zip((blocked, waived), blocks(page, "text"), strict=True):
        assert without_figures(run.out).startswith(without_figures(quoted))
    assert check(first, lasting.replace("2027", "2199")).code == 0


def export(rows, *words, day=80):
    return [defects_file(rows), "--as-of", day_of(day), *words]


def steady(days, **columns):
    return [fixed(day, **columns) for day in days]


def beside_a_fade(rows, *words, **columns):
    return export([*fading(**columns), *rows], *words)


def quiet_until_it_ships():
    """Each release fades in testing, and brings 40 defects once it is out."""
    rows = [fixed(CYCLE * n + day) for n in range(7) for day in fading_days(15, 3)]
    rows += [fixed(ship_day(n) + day / 4) for n in range(6) for day in range(40)]
    shipped = release_list({f"1.{n}": ship_day(n) for n in range(6)})
    words = ("--releases", shipped, "--since", day_of(CYCLE * 6), "--max-residual=25")
    return export(rows, *words, day=ship_day(6) - 1)


TWO_OPEN = [still_open(5), still_open(6)]
SHUT_GATES = {
    "close the 2 open defects": lambda: beside_a_fade(TWO_OPEN, "--max-open=0"),
    "fix the 2 open defects": lambda: beside_a_fade(TWO_OPEN, "--max-residual=0"),
    "Wait until they come more rarely": lambda: [
        *flags(named_project([2, 1, 3, 0, 2, 4, 1, 2], last_found=600)),
        "--max-new=3x",
    ],
    "Most of the excess": lambda: [
        *flags(named_project([2] * 8, steady([295.5] * 99, release="5.8", component="Billing"))),
        "--max-new=3x",
    ],
    "keep testing": lambda: export(fading(), "--max-undiscovered=2", day=30),
    "defects are not yet coming more slowly": lambda: [counts_file([9] * 8), "--max-residual=5"],
    "the accepted (won't fix) defects alone": lambda: beside_a_fade(
        steady(range(9), resolution="Won't Fix"), "--max-residual=5", resolution="Fixed"
    ),
    "If relgate has this wrong": lambda: beside_a_fade(
        [still_open(5, type="Crash report")], "--max-open=0", type="Bug"
    ),
    "naming no release": lambda: beside_a_fade(
        TWO_OPEN, "--max-open=0", "--release=2.4", release="2.4"
    ),
    "Defects stopped suddenly": lambda: export(
        steady(0.7 * number for number in range(60)), "--max-residual=60", day=70
    ),
    "testing may only have begun": lambda: export([fixed(0)], "--max-residual=15", day=1),
    "came when no test effort is recorded": lambda: [
        counts_file([30] * 12, effort=[0] * 9 + [40] * 3),
        "--max-residual=400",
    ],
    "No defects were found": lambda: export([fixed(1, type="Story")], "--max-open=0"),
    "what is usual": lambda: export(fading(), "--max-new=3x"),
    "steady rate with no end in sight": lambda: [
        *flags(stream(steady_days())),
        "--max-residual=10",
    ],
    "may break the limit on the total": quiet_until_it_ships,
    "nothing about this release is unusual": lambda: [
        *flags(named_project([8] * 8)),
        "--max-new=2",
    ],
    "Leave out --model": lambda: [
        counts_file([1, 3, 6, 12]),
        "--max-residual=5",
        "--model=goel-okumoto",
    ],
}


def quoted_messages():
    cells = re.findall(r"^\| (`.*?) \|", (GUIDE / "gate-shut.md").read_text("utf-8"), re.M)
    return re.findall(r"`(.*?)`", " ".join(cells))


@pytest.mark.parametrize("message", quoted_messages())
def test_a_shut_gate_prints_what_the_guide_quotes(message):
    run = relgate("check", *SHUT_GATES[message]())
    assert run.code in (1, 3), run.text
    assert message in run.text


def test_the_alert_that_the_guide_shows_is_the_demos():
    assert blocks(GUIDE / "after-shipping.md", "text") == [relgate("demo", "--watch").out]
