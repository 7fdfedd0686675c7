"""The benchmark's Jira must show nothing that came after the morning that it stands for."""

from datetime import UTC, date, datetime

import pytest
from benchmarks.accuracy.raw_trackers.archive import Archive, Issue
from benchmarks.accuracy.raw_trackers.morning import Morning


def bug(number, created, resolved, affects="1.1"):
    times = (datetime(2020, 3, day, 12, tzinfo=UTC) for day in (created, resolved))
    return Issue(number, "Bug", "Closed", "Fixed", "Major", *times, [affects], [], [], None, [])


@pytest.fixture
def morning():
    versions = {f"1.{n}": date(2020, 3, day) for n, day in enumerate((1, 10, 20, 30))}
    issues = [bug(1, 2, 3), bug(2, 4, 10), bug(3, 9, 11, "1.2"), bug(4, 10, 12, "1.3")]
    archive = Archive("APP", "", ["Major"], {"Closed": "done"}, versions, issues)
    return Morning(archive, date(2020, 3, 10))


def found(morning, jql):
    issues = morning.answer("search/jql", {"jql": f'project = "APP" AND {jql}'})["issues"]
    return [issue["key"] for issue in issues]


def test_later_reports_and_closings_do_not_show(morning):
    assert found(morning, "issuetype in (1)") == ["APP-1", "APP-2", "APP-3"]
    assert found(morning, "(statusCategory != Done OR affectedVersion is EMPTY)") == ["APP-3"]


def test_later_ship_dates_do_not_show(morning):
    versions = morning.answer("project/APP", {})["versions"]
    assert [(it["name"], it["released"], "releaseDate" in it) for it in versions] == [
        ("1.0", True, True),
        ("1.1", False, True),
        ("1.2", False, False),
    ]


def test_a_query_that_is_not_understood_is_never_answered(morning):
    with pytest.raises(ValueError, match="summary"):
        found(morning, 'summary ~ "crash"')
