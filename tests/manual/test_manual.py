"""The manual is whole, and its commands and those of `--help` run as written."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest
import yaml

from relgate.cli.parser import COMMANDS, OVERVIEW
from relgate.settings.config import load_settings
from relgate.settings.settings import OPTIONS
from relgate_connectors.options import Conventions
from support.cli import relgate
from support.data import PAPERS, ROOT
from support.github_server import GitHubServer
from support.histories import day_of, defects_file, fading, fading_days, on_day, text_file
from support.jira_server import JiraServer
from support.manual import (
    GUIDE,
    PAGES,
    RECIPES,
    blocks,
    commands_in,
    is_quoted_from,
    name_of,
    transcripts,
)

DEMO = ROOT / "gate" / "relgate" / "demo"
each_page = pytest.mark.parametrize("page", PAGES, ids=name_of)


def pages_with(language, among=PAGES):
    found = [page for page in among if blocks(page, language)]
    return pytest.mark.parametrize("page", found, ids=name_of)


@pytest.fixture
def checkout():
    shutil.copytree(ROOT / "examples", "examples")
    shutil.copytree(DEMO, DEMO.relative_to(ROOT))


@pytest.fixture
def users_files_and_trackers(checkout, monkeypatch):
    """What the examples take a user to have."""
    for name in ("export.csv", "page-1.csv", "page-2.csv"):
        shutil.copy(DEMO / "simulated-jira-export.csv", name)
    shutil.copy(DEMO / "simulated-test-hours.csv", "hours.csv")
    shutil.copy(PAPERS / "ohba.csv", "counts.csv")
    item = "<key>SHOP-1</key><type>Bug</type><status>Open</status>"
    item += "<created>Sun, 1 Feb 2026 14:05:09 +0100</created>"
    text_file("older.xml", f"<rss><channel><item>{item}</item></channel></rss>")
    issue = {"number": 1, "state": "OPEN", "createdAt": "2026-03-01T13:05:09Z", "labels": ["bug"]}
    text_file("issues.json", json.dumps([issue]))
    Path("past-releases").mkdir()
    for total in (50, 60, 70):
        defects_file(fading(total, 40), f"past-releases/shop-{total}.csv")
    with JiraServer() as jira, GitHubServer() as github:
        earlier = {f"2.{number}": 100 * (number - 4) for number in range(4)}
        jira.versions = [
            *(
                {"name": name, "releaseDate": day_of(begun + 30), "released": True}
                for name, begun in earlier.items()
            ),
            {"name": "2.4"},
        ]
        for day in fading_days(50):
            for name, begun in earlier.items():
                jira.add(on_day(begun + day), versions=[name])
            jira.add(on_day(day), versions=["2.4"])
            github.add(on_day(day), milestone="v2.4")
        for name, value in (jira.environ | github.environ).items():
            monkeypatch.setenv(name, value)
        yield


def assert_runs(steps):
    for words, shown in steps:
        # Only the stand-ins may be reached.
        assert not any("://" in word for word in words if words[0] != "init"), words
        # An example without a source stands for one that a configuration gives.
        has_source = words[0] != "check" or (len(words) > 1 and not words[1].startswith("-"))
        Path("relgate.toml").unlink(missing_ok=True)
        if not has_source:
            text_file("relgate.toml", 'source = "export.csv"\nmax-residual = 10')
        run = relgate(*words)
        printed = run.out + run.err
        really = f"relgate {shlex.join(words)}\n{printed}"
        assert is_quoted_from(shown, printed) if shown else run.code in (0, 1, 3), really


@pages_with("sh")
@pytest.mark.usefixtures("checkout")
def test_shell_blocks_run(page):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    any_verdict = 'relgate() { command relgate "$@" || { code=$?; [ $code != 2 ]; }; }\n'
    script = any_verdict + "".join(blocks(page, "sh"))
    run = subprocess.run(
        ["bash", "-ec", script], env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert (run.returncode, "Traceback" in run.stderr) == (0, False), run.stderr


@pages_with("console", [page for page in PAGES if page not in RECIPES])
@pytest.mark.usefixtures("users_files_and_trackers")
def test_console_commands_run_and_print_what_is_shown(page):
    shown = "".join(blocks(page, "console"))
    assert_runs(transcripts(page))
    for target in re.findall(r"^\$ make (\w+)", shown, re.M):
        subprocess.run(["make", "--dry-run", target], cwd=ROOT, check=True, capture_output=True)


@pytest.mark.parametrize(
    ("shown", "is_true"),
    [
        ("PASS\nabout\n  6 defects\nWrote it\n", True),
        ("...\nabout 6\n...\n", True),
        ("PASS\nabout 7 defects\n...\n", False),
        ("PASS\nWrote it\n", False),
        ("Wrote it\n...\nPASS\n", False),
    ],
)
def test_an_output_that_has_drifted_is_noticed(shown, is_true):
    assert is_quoted_from(shown, "PASS\nabout 6 defects\nWrote it\n") is is_true


def test_outputs_stand_only_where_a_test_reads_them():
    """The guide's own tests read its text blocks. Elsewhere, output goes under its command."""
    assert [name_of(it) for it in PAGES if it.parent != GUIDE and blocks(it, "text")] == []


@pytest.mark.parametrize("command", ["", *COMMANDS])
@pytest.mark.usefixtures("users_files_and_trackers")
def test_help_teaches_by_examples_that_run(command):
    examples = COMMANDS[command].examples if command else OVERVIEW
    shown = relgate(*command.split(), "--help")
    assert (shown.code, examples.splitlines()[-1] in shown.out) == (0, True)
    assert commands_in(examples, " +")
    assert_runs((words, "") for words in commands_in(examples, " +"))


@pages_with("python")
@pytest.mark.usefixtures("checkout")
def test_python_blocks_run(page):
    run = subprocess.run(
        [sys.executable, "-c", "".join(blocks(page, "python"))], capture_output=True, text=True
    )
    assert (run.returncode, run.stderr) == (0, "")


@pages_with("toml")
def test_configurations_load(page):
    for block in blocks(page, "toml"):
        config = Path(text_file("relgate.toml", block))
        assert not any(target.mistake for target in load_settings({}, config).targets)


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in {
                re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings
            }


def test_the_readmes_step_uses_inputs_of_the_action():
    ((step,),) = map(yaml.safe_load, blocks(PAGES[0], "yaml"))
    action = yaml.safe_load((ROOT / "action.yml").read_text(encoding="utf-8"))
    assert step["with"].keys() <= action["inputs"].keys()


def test_the_readmes_figures_are_those_of_the_measuring_pages():
    trust = PAGES[0].read_text(encoding="utf-8").partition("## How far to trust it")[2]
    pages = (
        ROOT / "docs" / name for name in ("releases.md", "ship-day.md", "watch.md", "accuracy.md")
    )
    measured = " ".join(page.read_text(encoding="utf-8") for page in pages)
    figures = re.findall(r"\d+ of \d+", trust)
    figures += [f"0.{share}" for share in re.findall(r"(\d\d) %(?! bound)", trust)]
    assert figures
    assert [figure for figure in figures if figure not in measured] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [name for name in map(name_of, PAGES[1:]) if f"({name})" not in readme] == []


@each_page
def test_configuration_keys_are_spelt_with_hyphens(page):
    keys = re.findall(r"^([\w-]+) =", "".join(blocks(page, "toml")), re.M)
    names = {*OPTIONS, *(key.name for key in fields(Conventions))}
    assert [key for key in keys if "_" in key and key in names] == []


def test_the_methods_jargon_stays_on_its_page():
    jargon = re.compile(r"\bwaves?\b|campaign\s+prior|pinball", re.I)
    using = {page.name for page in PAGES if jargon.search(page.read_text(encoding="utf-8"))}
    assert using <= {"accuracy.md"}


def test_the_options_page_is_current():
    made = subprocess.run(
        [sys.executable, ROOT / "scripts" / "options_page.py"], capture_output=True, check=True
    )
    assert made.stdout == (ROOT / "docs" / "options.md").read_bytes(), "run `make generated`"


@pytest.mark.parametrize("command", COMMANDS)
def test_the_options_page_gives_a_command_the_options_of_its_help(command):
    page = (ROOT / "docs" / "options.md").read_text(encoding="utf-8")
    tables = re.findall(r"^For (.*):\n\n((?:\|.*\n)+)", page, re.M)
    own = "".join(table for commands, table in tables if f"`{command}`" in commands)
    in_help = re.findall(r"^  (?:-\w(?: \w+)?, )?(--[\w-]+)", relgate(command, "--help").out, re.M)
    general = {"--help", "--config", "--no-config"}
    assert set(re.findall(r"^\| `(--[\w-]+)", own, re.M)) == set(in_help) - general


def test_every_tracker_key_is_documented():
    page = (ROOT / "docs" / "configuration.md").read_text(encoding="utf-8")
    assert [
        key.name for key in fields(Conventions) if f"`{key.name.replace('_', '-')}`" not in page
    ] == []
