import csv

import pytest

from support.cli import relgate_json
from support.data import shared_data


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("jira-cloud.csv", {"defects": 16, "open": 0}),
        ("jira-cloud-french.csv", {"defects": 49, "open": 49}),
        ("jira-server.csv", {"defects": 29, "accepted": 5, "excluded": 30}),
        ("jira-semicolon.csv", {"defects": 67, "open": 13}),
        ("github-rest.json", {"defects": 355, "open": 123, "excluded": 4}),
    ],
)
def test_an_export_gives_its_known_reading(name, expected):
    data = relgate_json("check", shared_data(f"exports/{name}"), "--max-residual", 10).json["data"]
    data["excluded"] = sum(data["excluded"].values())
    assert {key: data[key] for key in expected} == expected


def test_each_release_is_judged_on_what_was_known_that_day():
    with shared_data("release-cases.csv").open() as file:
        days = {case["file"]: case["as_of"] for case in csv.DictReader(file)}
    for name, day in days.items():
        path = shared_data(f"releases/{name}")
        with path.open() as file:
            known = [row for row in csv.DictReader(file) if row["created"][:10] <= day]
        still_open = sum(not row["resolved"] or row["resolved"][:10] > day for row in known)
        data = relgate_json("check", path, "--as-of", day, "--max-open", 999).json["data"]
        assert (data["defects"] + sum(data["excluded"].values()), data["open"]) == (
            len(known),
            still_open,
        ), name
