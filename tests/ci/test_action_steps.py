"""action.yml's own scripts, executed."""

import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from zipfile import ZipFile

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from relgate.settings.settings import OPTIONS
from support.action_runner import ACTION, ROOT, ActionRunner
from support.cli import relgate
from support.gates import add_fixed_bugs, stored
from support.github_server import TOKEN
from support.histories import on_day
from support.stand_in import Response

REPORTS = ["brief.html", "junit.xml", "report.html", "result.json"]


@pytest.fixture
def runner(github, tmp_path):
    return ActionRunner(tmp_path)


def test_a_pass(github, runner):
    add_fixed_bugs(github)
    job = runner.run({"max-residual": 1000})
    assert (job.code, job.outputs["verdict"], job.annotations) == (0, "pass", [])
    assert job.artifacts == {job.outputs["artifact-name"]: REPORTS}
    assert "Ready" in job.summary
    assert all(job.outputs.values())
    assert {request.method for request in github.requests} == {"GET"}
    assert TOKEN not in job.log + job.summary


def test_a_block_has_its_outputs_and_report_before_it_fails(github, runner):
    add_fixed_bugs(github)
    github.add(on_day(5))
    job = runner.run({"max-open": 0})
    assert (job.code, job.outputs["verdict"]) == (1, "blocked")
    assert list(job.artifacts.values()) == [REPORTS]
    message = "Open defects must be at most 0. Count: 1."
    assert job.annotations == [("error", "relgate%3A max-open is blocked", message)]
    forecast = stored(job.outputs["json-path"])["forecast"]
    assert float(job.outputs["residual"]) == forecast["residual"]["estimate"]
    assert float(job.outputs["residual-bound"]) == forecast["residual"]["bound"]
    assert float(job.outputs["reliability"]) == forecast["reliability"]
    assert Path(job.outputs["report-path"]).read_text("utf-8").startswith("<!doctype html>")


def test_no_defects_is_inconclusive(runner):
    job = runner.run({"max-residual": 10})
    assert (job.code, job.outputs["verdict"]) == (3, "inconclusive")
    assert any("proves nothing" in message for *_, message in job.annotations)


def test_an_error_after_a_pass_shows_nothing_of_it(github, runner):
    add_fixed_bugs(github)
    assert runner.run({"max-open": 0}).code == 0
    github.fault("/issues", Response({"message": "Bad credentials"}, 401))
    job = runner.run({"max-open": 0, "report-only": "true"})
    assert (job.code, job.artifacts) == (2, {})
    assert {name: it for name, it in job.outputs.items() if it} == {"verdict": "error"}
    assert "Bad credentials" in job.summary
    assert [(level, "Bad credentials" in it) for level, _, it in job.annotations] == [
        ("error", True)
    ]


def test_the_workspace_and_the_inputs_run_no_code(github, runner):
    add_fixed_bugs(github)
    for module in ("relgate", "json", "venv", "hashlib", "numpy"):
        (runner.workspace / f"{module}.py").write_text("open('ran', 'w')")
    runner.environ["PYTHONPATH"] = str(runner.workspace)
    job = runner.run({"max-open": 0, "title": '"; touch ran; $(touch ran)\n::error::x ##[error]'})
    assert (job.code, job.outputs["verdict"]) == (0, "pass")
    assert not (runner.workspace / "ran").exists()
    assert not re.search(r"^\s*::|##\[", job.log, re.MULTILINE)


def test_a_failed_install_is_an_error_with_a_summary(runner):
    runner.environ["GITHUB_ACTION_PATH"] = "missing"
    job = runner.run({"max-open": 0})
    assert (job.code, job.outputs["verdict"], job.annotations[0][0]) == (2, "error", "error")
    assert "could not be installed" in job.summary


def test_a_job_can_bring_its_own_python(github, runner, tmp_path):
    add_fixed_bugs(github)
    own = tmp_path / "own python"
    own.write_text(f'#!/bin/sh\necho "own: $LD_LIBRARY_PATH."\nexec {sys.executable} "$@"')
    own.chmod(0o755)
    runner.environ["LD_LIBRARY_PATH"] = "/callers"
    job = runner.run({"max-open": 0, "python": own})
    assert (job.code, job.outputs["verdict"], "python" in job.steps) == (0, "pass", False)
    assert "own: /callers." in job.log


@pytest.mark.parametrize("python", ["no-such-python", "false", "python3; touch ran"])
def test_a_python_that_does_not_run_is_an_error_with_the_remedy(runner, python):
    job = runner.run({"max-open": 0, "python": python})
    assert (job.code, job.outputs["verdict"]) == (2, "error")
    assert "needs Python 3.11 or later" in job.log
    assert "set the input python" in job.summary
    assert not (runner.workspace / "ran").exists()


def add_a_module(wheel):
    with ZipFile(wheel, "a") as archive:
        archive.writestr("extra.py", "")


def test_it_installs_from_the_lock_and_then_from_the_cache(github, tmp_path):
    """The one test that reaches the package registry."""
    add_fixed_bugs(github)
    runner = ActionRunner(tmp_path, {"PIP_TARGET": str(tmp_path / "callers")}, installs=True)
    (runner.workspace / "pip.py").write_text("raise SystemExit('shadowed')")
    job = runner.run({"max-open": 0})
    assert (job.code, job.outputs["verdict"]) == (0, "pass"), job.log
    python = job.steps["install"]["python"]
    script = "import relgate; print(relgate.__file__)"
    assert subprocess.check_output([python, "-Ic", script], text=True).startswith(str(tmp_path))
    assert not (tmp_path / "callers").exists()
    assert [path.name for path in runner.workspace.iterdir()] == ["pip.py"]

    shutil.rmtree(runner.temporary)
    runner.temporary.mkdir()
    runner.environ |= {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(runner.temporary)}
    again = runner.run({"max-open": 0})
    assert (again.code, again.steps["cache"]) == (0, {"cache-hit": "true"}), again.log

    for tamper in (add_a_module, Path.unlink):
        shutil.rmtree(runner.temporary)
        runner.temporary.mkdir()
        wheel = next(tmp_path.glob("cache/*/jinja2*"))
        tamper(wheel)
        assert runner.run({"max-open": 0}).outputs["verdict"] == "error"  # it would download
        assert not list(runner.temporary.glob("relgate-python-*"))
    shutil.rmtree(tmp_path / "cache")  # many megabytes, which pytest would keep


def test_every_input_reaches_the_program_and_none_a_script():
    steps = ACTION["runs"]["steps"]
    assert not any("${{" in step.get("run", "") for step in steps)
    environ = next(step["env"] for step in steps if step.get("id") == "check")
    for name in ACTION["inputs"].keys() - {"python"}:
        variable = f"RELGATE_INPUT_{name.upper().replace('-', '_')}"
        assert environ[variable] == f"${{{{ inputs.{name} }}}}"
    own = {name for name in ACTION["inputs"] if name.replace("-", "_") not in OPTIONS}
    assert own == {
        "config",
        "tag",
        "upload-report",
        "token",
        "github-api-url",
        "jira-url",
        "jira-email",
        "jira-token",
        "python",
    }


def test_the_manual_names_every_input_and_output():
    manual = (ROOT / "docs" / "ci.md").read_text("utf-8")
    assert [it for it in (*ACTION["inputs"], *ACTION["outputs"]) if f"`{it}`" not in manual] == []


def test_the_lock_meets_the_projects_requirements():
    lock = (ROOT / "action" / "requirements.txt").read_text()
    pinned = dict(re.findall(r"^([\w-]+)==(\S+).* \\\n +--hash=sha256:", lock, re.MULTILINE))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    for line in project["project"]["dependencies"]:
        needed = Requirement(line)
        version = pinned.get(canonicalize_name(needed.name))
        assert version in (needed.specifier if version else ()), f"{line}: run action/lock.sh"
    assert "://" not in lock
    assert ";" not in lock, "install.py expects every package on every system"


def test_nested_actions_are_pinned_by_commit():
    used = [step["uses"] for step in ACTION["runs"]["steps"] if "uses" in step]
    assert len(used) == 4
    assert all(re.fullmatch(r"actions/[\w/-]+@[0-9a-f]{40}", it) for it in used)


def test_the_token_input_wins_over_the_steps_variable_and_that_over_the_workflows(github, runner):
    add_fixed_bugs(github)
    runner.token, runner.environ["GITHUB_TOKEN"] = "workflow", TOKEN
    assert runner.run({"max-open": 0}).code == 0
    runner.environ["GITHUB_TOKEN"] = "variable"
    assert runner.run({"max-open": 0, "token": TOKEN}).code == 0
    assert {it.headers["Authorization"] for it in github.requests} == {f"Bearer {TOKEN}"}


def test_the_workflow_of_init_waives_by_hand_in_the_actors_name(github, runner):
    add_fixed_bugs(github)
    key = f"#{github.add(on_day(5))['number']}"
    relgate("init", "github:acme/shop", "--max-open", 0, "--action", "acme/relgate@v1")
    workflow = yaml.safe_load(Path(".github/workflows/relgate.yml").read_text())
    assert list(workflow[True]["workflow_dispatch"]["inputs"]) == ["waive", "reason"]  # "on"

    def started(waive, reason):
        known = {"inputs.waive": waive, "inputs.reason": reason, "github.actor": "lead"}
        given = workflow["jobs"]["gate"]["steps"][-1]["with"].items()
        return runner.run({"max-open": 0} | {name: known[it.strip("${ }")] for name, it in given})

    assert [started("", "").code, started(key, "").code] == [1, 2]
    job = started(key, "Switched off; $(exit 7)")
    assert (job.code, job.outputs["verdict"]) == (0, "pass")
    assert "waived by lead for this run: Switched off; $(exit 7)" in job.annotations[-1][2]
