"""The readings that come with the real exports."""

import csv
from collections import Counter

import pytest

from relgate_connectors.files.read import read_files
from relgate_connectors.options import Conventions, ReadOptions
from relgate_connectors.vocabulary import Vocabulary
from support.data import shared_data

WORDS = Vocabulary(Conventions())


@pytest.mark.parametrize(
    ("name", "defects", "expected"),
    [
        ("jira-cloud.csv", 16, {"open": 0}),
        ("jira-cloud-french.csv", 49, {"open": 49}),
        ("jira-server.csv", 29, {"accepted": 5, "excluded": 30}),
        ("jira-semicolon.csv", 67, {"open": 13}),
        ("github-rest.json", 355, {"open": 123, "excluded": 4}),
    ],
)
def test_export(name, defects, expected):
    found = read_files([str(shared_data(f"exports/{name}"))], ReadOptions())
    states = Counter(
        WORDS.outcome(issue.resolution)[0] if issue.closed else "open"
        for issue in found.defects
        if WORDS.is_defect_type(issue.issue_type)
        or (found.marked_by == "label" and any(map(WORDS.is_defect_label, issue.labels)))
    )
    assert states.total() - states["excluded"] == defects
    assert {state: states[state] for state in expected} == expected


def test_repeated_columns_keep_every_version():
    found = read_files([str(shared_data("exports/jira-server.csv"))], ReadOptions())
    assert max(len(issue.releases) for issue in found.defects) == 6


def test_every_release_is_read_whole_and_without_warnings():
    paths = sorted(shared_data("releases").iterdir())
    assert paths
    for path in paths:
        rows = list(csv.DictReader(path.read_text().splitlines()))
        found = read_files([str(path)], ReadOptions())
        assert [it.key for it in found.defects] == [row["key"] for row in rows]
        assert [it.closed for it in found.defects] == [bool(row["resolved"]) for row in rows]
        assert found.warnings == ()
