"""The workflows and the manual's recipes: linted, and executed as far as they can be here."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from support.action_runner import ROOT, ActionRunner, run_bash
from support.cli import relgate
from support.gates import stored, targets_config
from support.histories import fading_days, on_day, text_file
from support.jira_server import JiraServer

BIN = Path(sys.executable).parent
PATH = f"{BIN}{os.pathsep}{os.environ['PATH']}"
MANUAL = "".join((ROOT / "docs" / name).read_text("utf-8") for name in ("ci.md", "nightly.md"))


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", MANUAL, re.MULTILINE | re.DOTALL)


# Each YAML recipe begins with a comment that names its file.
RECIPES = {block.split()[1]: block for block in blocks("yaml")}


def lint(tool, *words):
    if not (program := shutil.which(tool, path=PATH)):
        (pytest.fail if os.environ.get("RELGATE_REQUIRE_TOOLS") else pytest.skip)(f"no {tool}")
    done = subprocess.run([program, *map(str, words)], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture
def workflows():
    """A repository with the Action, its workflows, the recipes, and what `init` writes."""
    subprocess.run(["git", "init", "--quiet"], check=True)
    shutil.copytree(ROOT / ".github", ".github")
    shutil.copy(ROOT / "action.yml", ".")
    for name, text in RECIPES.items():
        text_file(name, text.rstrip())
    for name, source in (
        ("init-github", "github:acme/shop"),
        ("init-jira", "jira:SHOP --releases git"),
    ):
        assert relgate("init", *source.split(), "--action", "OWNER/relgate@main").code == 0
        Path(".github/workflows/relgate.yml").rename(f".github/workflows/{name}.yml")
        Path("relgate.toml").unlink()
    found = sorted(Path(".github/workflows").iterdir())
    assert len(found) >= 7
    return found


def test_actionlint(workflows):
    for path in workflows:  # as a local action, its inputs and outputs are checked too
        path.write_text(path.read_text().replace("OWNER/relgate@main", "./"))
    lint("actionlint", *workflows)


def test_zizmor(workflows):
    lint("zizmor", "--offline", "--strict-collection", "action.yml", *workflows)


def test_schemas(workflows):
    files = {"github-workflows": workflows, "github-actions": ["action.yml"]}
    for schema, names in {**files, "gitlab-ci": [".gitlab-ci.yml"]}.items():
        lint("check-jsonschema", "--builtin-schema", f"vendor.{schema}", *names)


def gitlab_script():
    return "\n".join(yaml.safe_load(RECIPES[".gitlab-ci.yml"])["release-gate"]["script"])


def jenkins_script():
    return re.findall(r"sh '''(.*?)'''", blocks("groovy")[0], re.DOTALL)[-1]


@pytest.mark.parametrize("script", [gitlab_script, jenkins_script])
def test_other_ci_servers_get_a_failed_job_and_junit(script):
    text_file("relgate.toml", 'source = "jira:SHOP"\nrelease = "auto"\nmax-open = 5')
    Path(".relgate").symlink_to(BIN.parent)
    with JiraServer() as jira:
        for day in fading_days(30):
            jira.add(on_day(day), versions=["2.4"])
        job = {"PATH": PATH, "CI_COMMIT_TAG": "v2.4", "RELEASE": "2.4"}
        done = run_bash(script(), {**os.environ, **jira.environ, **job})
    assert done.returncode == 1, done.stdout
    cases = ElementTree.parse("relgate.xml").iter("testcase")
    failed = [case.get("name") for case in cases if case.find("failure") is not None]
    assert any("open" in name.lower() for name in failed), failed
    assert Path("relgate.html").exists()


def test_a_gitlab_pipeline_that_is_started_by_hand_can_waive():
    text_file("relgate.toml", 'source = "jira:SHOP"\nrelease = "auto"\nmax-open = 0')
    job = {"PATH": PATH, "CI_COMMIT_TAG": "v2.4", "GITLAB_USER_LOGIN": "ann"}
    with JiraServer() as jira:
        key = jira.add(on_day(1), versions=["2.4"])["key"]
        by_hand = {"WAIVE": key, "REASON": "It ships; switched off"}
        done = run_bash(gitlab_script(), {**os.environ, **jira.environ, **job, **by_hand})
    assert done.returncode == 0, done.stdout
    assert "waived by ann for this run: It ships; switched off" in " ".join(done.stdout.split())


def test_cron_hears_of_the_first_night_only(tmp_path, monkeypatch):
    text_file("readiness/secrets.env", "export JIRA_TOKEN=unused")
    monkeypatch.chdir("readiness")
    Path(".venv").symlink_to(BIN.parent)
    targets_config({"shop": "pass"})
    command = blocks("crontab")[0].splitlines()[-1].split(maxsplit=5)[5]
    nights = [run_bash(command, {**os.environ, "HOME": str(tmp_path)}, tmp_path) for _ in range(2)]
    assert [(night.returncode, bool(night.stdout)) for night in nights] == [(0, True), (0, False)]


def test_the_nightly_workflow_keeps_its_history_between_runners(tmp_path, monkeypatch, webhook):
    def bash(script, cwd=None):
        done = run_bash(script, os.environ, cwd)
        assert done.returncode == 0, done.stdout

    origin = tmp_path / "origin"
    bash("git init -q origin && cd origin && touch code && git add code")
    bash("git -c user.name=a -c user.email=a@example.com commit -qm Start", origin)
    steps = yaml.safe_load(RECIPES[".github/workflows/nightly.yml"])["jobs"]["check"]["steps"]
    for verdict in ("pass", "error"):
        (tmp_path / verdict).mkdir()
        runner = ActionRunner(tmp_path / verdict)
        monkeypatch.chdir(runner.workspace)
        targets_config({"shop": verdict})
        bash(f"git clone -q --depth 1 {origin.as_uri()} history")
        for step in steps:
            if "run" in step:
                bash(step["run"], step["working-directory"])
            elif step["uses"].startswith("OWNER/"):
                runner.run({name: it for name, it in step["with"].items() if "${{" not in str(it)})
    status = stored("public/shop/status.json")
    assert (status["status"], status["last_verdict"]["verdict"]) == ("error", "pass")
    assert "(was pass)" in webhook.accepted[1]


def test_the_self_tests_cases_end_as_it_expects(monkeypatch):
    workflow = yaml.safe_load((ROOT / ".github/workflows/self-test.yml").read_text())
    monkeypatch.chdir(ROOT)
    flags = {"config": "--config", "limit": "--max-residual", "source": "--"}
    codes = {"pass": 0, "blocked": 1, "error": 2, "inconclusive": 3}
    for case in workflow["jobs"]["gate"]["strategy"]["matrix"]["case"]:
        words = [word for key, flag in flags.items() if key in case for word in (flag, case[key])]
        assert relgate("check", *words).code == codes[case["verdict"]], case
