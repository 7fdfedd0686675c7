"""Executes action.yml as a runner would: its own scripts, under bash, with environment files.

The actions that it `uses` are played by the methods here.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
ACTION = yaml.safe_load((ROOT / "action.yml").read_text())


@dataclass
class Job:
    code: int = 0
    log: str = ""
    summary: str = ""
    outputs: dict = field(default_factory=dict)
    artifacts: dict = field(default_factory=dict)  # the names of the files, by artifact
    steps: dict = field(default_factory=dict)  # the outputs, by id

    @property
    def annotations(self):
        return re.findall(r"^::(\w+) title=(.*?)::(.*)$", self.log, re.MULTILINE)


def read_outputs(path):
    outputs, lines = {}, iter(Path(path).read_text("utf-8").splitlines())
    for line in lines:
        name, form, rest = re.fullmatch(r"([\w-]+)(=|<<)(.*)", line).groups()
        outputs[name] = rest if form == "=" else "\n".join(iter(lines.__next__, rest))
    return outputs


def run_bash(script, environ, cwd=None):
    return subprocess.run(
        ["bash", "--noprofile", "--norc", "-e", "-o", "pipefail", "-c", script],
        env=environ,
        cwd=cwd,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )


class ActionRunner:
    """Unless it `installs`, the tests' own Python stands for the installed one."""

    def __init__(self, folder, environ=(), *, installs=False):
        self.folder, self.installs = Path(folder), installs
        self.workspace, self.temporary = self.folder / "workspace", self.folder / "temp"
        self.workspace.mkdir()
        self.temporary.mkdir()
        self.environ = {
            **os.environ,
            "GITHUB_ACTION_PATH": str(ROOT),
            "GITHUB_REPOSITORY": "acme/shop",
            "GITHUB_JOB": "gate",
            "RUNNER_TEMP": str(self.temporary),
            **dict(environ),
        }
        # A runner gives the token to an action as `github.token`, not as a variable.
        self.token = self.environ.pop("GITHUB_TOKEN", "")

    def run(self, inputs):
        assert inputs.keys() <= ACTION["inputs"].keys()
        self.job, self.inputs = Job(), inputs
        for step in ACTION["runs"]["steps"]:
            if self._is_due(step.get("if", "")):
                self.job.steps[step.get("id")] = self._execute(step) or {}
        declared = ACTION["outputs"].items()
        self.job.outputs = {name: self._filled(each["value"]) for name, each in declared}
        return self.job

    def _is_due(self, condition):
        if condition == "${{ !cancelled() }}":
            return True
        if self.job.code or not condition:
            return not self.job.code
        left, relation, right = re.split(" ([!=]=) ", condition)
        return (self._value(left) == self._value(right)) == (relation == "==")

    def _filled(self, text):
        return re.sub(r"\$\{\{ (.*?) \}\}", lambda found: self._value(found[1]), str(text))

    def _value(self, expression):
        if " || " in expression:
            return next(filter(None, map(self._value, expression.split(" || "))), "")
        match expression.split("."):
            case ["github", "token"]:
                return self.token
            case ["inputs", name] if name in self.inputs:
                return str(self.inputs[name])
            case ["inputs", name]:
                return self._filled(ACTION["inputs"][name].get("default", ""))
            case ["steps", step, "outputs", name]:
                return self.job.steps.get(step, {}).get(name, "")
        return re.fullmatch("'(.*)'", expression)[1]

    def _execute(self, step):
        if "uses" in step:
            play = re.sub(r"\W", "_", step["uses"].removeprefix("actions/").partition("@")[0])
            given = {name: self._filled(value) for name, value in step["with"].items()}
            return getattr(self, f"_{play}")(given)
        if step.get("id") == "install" and not self.installs:
            return {"python": sys.executable}
        files = Path(tempfile.mkdtemp(dir=self.folder))
        names = ("GITHUB_OUTPUT", "GITHUB_STEP_SUMMARY", "GITHUB_ENV", "GITHUB_PATH")
        for name in names:
            (files / name).touch()
        own = {name: self._filled(value) for name, value in step.get("env", {}).items()}
        environ = {**self.environ, **{name: str(files / name) for name in names}, **own}
        done = run_bash(step["run"], environ, self.workspace)
        assert not (files / "GITHUB_ENV").read_text() + (files / "GITHUB_PATH").read_text()
        self.job.code = done.returncode
        self.job.log += done.stdout
        self.job.summary += (files / "GITHUB_STEP_SUMMARY").read_text("utf-8")
        return read_outputs(files / "GITHUB_OUTPUT")

    def _setup_python(self, given):
        assert given["update-environment"] == "False"
        return {"python-path": sys.executable}

    def _cache_restore(self, given):
        if (saved := self.folder / "cache" / given["key"]).exists():
            shutil.copytree(saved, given["path"], dirs_exist_ok=True)
            return {"cache-hit": "true"}
        return {}

    def _cache_save(self, given):
        if self.installs:
            shutil.copytree(given["path"], self.folder / "cache" / given["key"])

    def _upload_artifact(self, given):
        assert not re.search(r'[":<>|*?\\/\r\n]', given["name"])
        self.job.artifacts[given["name"]] = sorted(it.name for it in Path(given["path"]).iterdir())
