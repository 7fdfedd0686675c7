"""Runs the real command line inside the test's process."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass

from relgate.cli import main


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code != 2, self.err
        return json.loads(self.out)

    @property
    def text(self):
        """Both streams with line wrapping undone."""
        return " ".join((self.out + self.err).split())

    def model(self, name):
        return next(model for model in self.json["models"] if model["name"] == name)


def relgate(*words):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        code = main([str(word) for word in words])
    return Run(code, out.getvalue(), err.getvalue())


def relgate_json(*words):
    return relgate(*words, "--json", "-")
