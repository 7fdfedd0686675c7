import io
import json
import re
import subprocess
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

from relgate.automation.starter import surroundings
from support.cli import relgate
from support.gates import add_fixed_bugs, source_that_is
from support.histories import day_of, text_file

WORKFLOW = Path(".github/workflows/relgate.yml")
COMMIT = "0123456789abcdef0123456789abcdef01234567"
BY_TAG = {"release": "auto", "known-issues": "allow"}


def installed_from(monkeypatch, origin):
    package = SimpleNamespace(read_text=lambda _: json.dumps(origin))
    monkeypatch.setattr(surroundings, "distribution", lambda _: package)


@pytest.fixture(autouse=True)
def _of_unknown_origin(monkeypatch):
    installed_from(monkeypatch, {})


def clone(remote, folder="."):
    subprocess.run(["git", "init", "--quiet", folder], check=True)
    subprocess.run(["git", "-C", folder, "remote", "add", "origin", remote], check=True)


def config():
    return tomllib.loads(Path("relgate.toml").read_text("utf-8"))


def last_step():
    return yaml.safe_load(WORKFLOW.read_text())["jobs"]["gate"]["steps"][-1]


@pytest.mark.parametrize(
    ("remote", "source"),
    [
        ("git@github.com:acme/shop.git", "github:acme/shop"),
        ("git@github.com-work:acme/shop.js", "github:acme/shop.js"),
        ("ssh://git@ssh.github.com:443/acme/shop.git", "github:acme/shop"),
        ("https://me:token@github.com/acme/shop/", "github:acme/shop"),
        ("git@github.example.com:acme/shop.git", "https://github.example.com/acme/shop"),
    ],
)
def test_it_finds_the_repository(remote, source):
    clone(remote)
    assert relgate("init").code == 0
    assert config() == {"source": source, "max-new": "3x", **BY_TAG}


def test_without_a_remote_the_source_is_left_to_the_action_or_the_user():
    assert "set `source`" in relgate("init").err
    assert config() == {"max-new": "3x", **BY_TAG}


def test_what_it_writes_can_be_checked_at_once_and_uncommented(github):
    add_fixed_bugs(github)
    clone("git@github.com:acme/shop.git")
    relgate("init", "--max-open", "0")
    assert relgate("check").code == 0
    path = Path("relgate.toml")
    lines = [
        line[2:] if line.startswith("# [[") or (" = " in line and line[0] == "#") else line
        for line in path.read_text("utf-8").splitlines()
    ]
    text_file(path, "\n".join(lines))
    assert "test-hours.csv: no such file" in relgate("check").err


def test_from_a_subfolder_it_writes_at_the_root(monkeypatch, tmp_path):
    clone("git@github.com:acme/shop.git")
    Path("qa").mkdir()
    monkeypatch.chdir("qa")
    relgate("init", source_that_is("pass"))
    monkeypatch.chdir(tmp_path)
    assert (config()["source"], WORKFLOW.exists()) == ("qa/shop.csv", True)


def test_every_file_that_it_names_is_found_from_the_root(monkeypatch, tmp_path):
    clone("git@github.com:acme/shop.git")
    text_file("dates.csv", "release,date\n1.0,2020-01-01")
    text_file("qa/hours.csv", "date,hours\n" + "\n".join(f"{day_of(n)},8" for n in range(90)))
    monkeypatch.chdir("qa")
    files = ["--releases", "../dates.csv", "--effort", tmp_path / "qa/hours.csv", "--cache", "kept"]
    others = ["--timezone", "Europe/Paris", "--horizon", "4w", "--max-open", 0]
    assert relgate("init", source_that_is("pass"), *files, *others).code == 0
    monkeypatch.chdir(tmp_path)
    assert config() == {
        **BY_TAG,
        "release-pattern": "[0-9]*",
        "source": "qa/shop.csv",
        "releases": "dates.csv",
        "effort": "qa/hours.csv",
        "cache": "qa/kept",
        "timezone": "Europe/Paris",
        "horizon": "4w",
        "max-open": 0,
    }
    assert relgate("check").code == 0


def test_what_is_no_file_of_the_repository_stays_as_it_is(monkeypatch, tmp_path):
    clone("git@github.com:acme/shop.git", "shop")
    Path("shop/qa").mkdir()
    monkeypatch.chdir("shop/qa")
    given = {"releases": "git", "effort": "jira:type = Test", "ca-bundle": str(tmp_path / "ca.pem")}
    relgate("init", "jira:SHOP", *(f"--{key}={value}" for key, value in given.items()))
    monkeypatch.chdir("..")
    assert config() == {"source": "jira:SHOP", "max-new": "3x", **BY_TAG, **given}


@pytest.mark.parametrize(
    ("words", "kept", "depth"),
    [
        ([], None, None),
        (["--releases", "git"], None, 0),
        ([], 'releases = "git"', 0),
        ([], '[[targets]]\nname = "shop"\nreleases = "git"', 0),
    ],
)
def test_the_workflow_fetches_the_tags_where_they_date_the_releases(words, kept, depth):
    if kept:
        text_file("relgate.toml", kept)
    relgate("init", *words)
    checkout = yaml.safe_load(WORKFLOW.read_text())["jobs"]["gate"]["steps"][0]
    assert checkout["with"].get("fetch-depth") == depth
    assert re.fullmatch("actions/checkout@[0-9a-f]{40}", checkout["uses"])


def test_flags_are_written_as_they_were_given():
    jql = 'summary ~ "a\\b"\nmax-open = 9 😀'
    flags = ["--release", "2.10", "--jql", jql, "--since", "2026-03-01", "--waive-accepted"]
    relgate("init", "jira:SHOP", *flags, "--label", "a", "--label", "b", "--min-reliability", "80%")
    assert {**config(), "since": str(config()["since"])} == {
        "known-issues": "allow",
        "source": "jira:SHOP",
        "release": "2.10",
        "jql": jql,
        "since": "2026-03-01",
        "waive-accepted": True,
        "label": ["a", "b"],
        "min-reliability": 0.8,
    }
    assert last_step()["with"]["jira-token"] == "${{ secrets.JIRA_TOKEN }}"


def test_in_a_terminal_it_asks(monkeypatch):
    clone("git@github.com:acme/shop.git")
    answers = io.StringIO("\n5\nacme/relgate@v1\n")
    answers.isatty = lambda: True
    monkeypatch.setattr("sys.stdin", answers)
    assert "[github:acme/shop]" in relgate("init").out
    assert config() == {"source": "github:acme/shop", "max-new": 5, **BY_TAG}
    assert last_step()["uses"] == "acme/relgate@v1"
    assert list(last_step()["with"]) == ["waive", "reason", "waived-by"]


@pytest.mark.parametrize(
    ("name", "text", "written"),
    [
        ("relgate.toml", "max-open = 1", WORKFLOW),
        ("pyproject.toml", "[tool.relgate]\nmax-open = 1", WORKFLOW),
        (WORKFLOW, "mine", "relgate.toml"),
    ],
)
def test_it_overwrites_nothing(name, text, written):
    text_file(name, text)
    assert relgate("init", "jira:SHOP").code == 0
    files = {path: path.read_text("utf-8") for path in Path().rglob("*") if path.is_file()}
    assert (files.keys(), files[Path(name)]) == ({Path(name), Path(written)}, f"{text}\n")
    assert "options were not written" in relgate("init", "jira:OTHER").err
    assert files == {path: path.read_text("utf-8") for path in files}


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["jira:SHOP", "--max-open", "few"], "give a number"),
        (["jira:SHOP", "--action", "a/b@c\nrun: x"], "OWNER/REPO@REF"),
        (["https://me:token@127.0.0.1/acme/shop"], "password"),
    ],
)
def test_a_mistake_writes_nothing(words, said):
    run = relgate("init", *words)
    assert (run.code, list(Path().iterdir())) == (2, [])
    assert said in run.err


def test_the_workflow_names_the_url_that_relgate_came_from(monkeypatch):
    url = "https://github.com/acme/relgate.git"
    installed_from(monkeypatch, {"url": url, "vcs_info": {"commit_id": COMMIT}})
    assert relgate("init", "github:acme/shop").err == ""
    assert last_step()["uses"] == f"acme/relgate@{COMMIT}"


def test_or_the_clone(monkeypatch, tmp_path):
    clone("git@github.com:acme/relgate.git", "tool")
    git = ["git", "-C", "tool", "-c", "user.name=a", "-c", "user.email=a@example.com"]
    subprocess.run([*git, "commit", "--quiet", "--allow-empty", "-m", "Start"], check=True)
    installed_from(monkeypatch, {"url": (tmp_path / "tool").as_uri(), "dir_info": {}})
    relgate("init", "github:acme/shop")
    commit = subprocess.check_output([*git, "rev-parse", "HEAD"], text=True).strip()
    assert last_step()["uses"] == f"acme/relgate@{commit}"


def test_or_says_that_it_holds_a_placeholder():
    assert "replace OWNER/relgate" in relgate("init", "github:acme/shop").err
