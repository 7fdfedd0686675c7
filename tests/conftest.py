"""Keeps every test away from real services, real secrets and the developer's own files."""

import os

import pytest

for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(threads, "1")

NOBODY_LISTENS = "http://127.0.0.1:9"


@pytest.fixture(autouse=True)
def _isolated(monkeypatch, tmp_path):
    for name in list(os.environ):
        if name.startswith(
            ("GITHUB_", "GH_", "JIRA_", "RUNNER_", "RELGATE_WEBHOOK", "CI_JOB_URL", "BUILD_URL")
        ):
            monkeypatch.delenv(name)
    monkeypatch.setenv("GITHUB_API_URL", NOBODY_LISTENS)
    monkeypatch.setenv("JIRA_URL", NOBODY_LISTENS)
    monkeypatch.setenv("RELGATE_DEBUG", "1")
    monkeypatch.chdir(tmp_path)
