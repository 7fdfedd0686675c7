"""Reopenings and removal time from GitHub's events and comments."""

from datetime import date, timedelta

import pytest

from relgate_connectors.github import activity
from relgate_connectors.records import StateChange, Work
from support.pulls import START, add_many, pull_from, utc
from support.stand_in import Response

PER_ISSUE = r"/issues/\d+/"


def reopened_bug(github):
    bug = github.add(START)
    github.close(bug, "2026-03-03")
    github.reopen(bug, "2026-06-01")
    github.close(bug, "2026-06-02", "not_planned")
    return (
        StateChange(utc("2026-03-03"), True, "completed"),
        StateChange(utc("2026-06-01"), False),
        StateChange(utc("2026-06-02"), True, "not_planned"),
    )


def busy_april(github, monkeypatch):
    """More events than a lowered budget covers, none of them about a defect."""
    monkeypatch.setattr(activity, "_BUDGET_REQUESTS", 10)
    add_many(github, 900, utc("2026-04-01"), labels=["enhancement"])


def test_reopenings_come_from_the_repository_wide_list(github):
    changes = reopened_bug(github)
    pulled = pull_from(github)
    assert (pulled.defects[0].changes, pulled.has_history) == (changes, True)
    assert github.sent(PER_ISSUE) == github.sent("/comments") == []


def test_events_older_than_the_defects_are_not_read(github):
    add_many(github, 900, utc("2025-01-01"), labels=["enhancement"])
    reopened_bug(github)
    assert pull_from(github).has_history
    assert len(github.sent("/events")) == 1


def test_history_beyond_the_budget_is_left_out_and_flagged_unless_asked_for(github, monkeypatch):
    changes = reopened_bug(github)
    busy_april(github, monkeypatch)
    thrifty = pull_from(github)
    assert (thrifty.defects[0].changes, thrifty.has_history) == ((), False)
    assert "events were not read for 1 of 1 issues" in thrifty.warnings[0]
    assert len(github.requests) == 10
    full = pull_from(github, full_history=True)
    assert (full.defects[0].changes, full.has_history, full.warnings) == (changes, True, ())


def test_a_past_day_gets_the_history_that_its_replay_needs(github, monkeypatch):
    changes = reopened_bug(github)
    github.close(github.add(START), "2026-06-05")
    busy_april(github, monkeypatch)
    pulled = pull_from(github, as_of=date(2026, 5, 1))
    assert pulled.defects[0].changes == changes
    assert len(github.sent(PER_ISSUE)) == 1


def test_a_list_that_github_ends_early_is_not_taken_as_whole(github, monkeypatch):
    changes = reopened_bug(github)
    add_many(github, 400, utc("2026-04-01"), labels=["enhancement"])
    github.feed_limit = 300
    monkeypatch.setattr(activity, "FEED_LIMIT", 300)
    assert not pull_from(github).has_history
    assert pull_from(github, full_history=True).defects[0].changes == changes


def test_optional_history_leaves_the_last_of_the_quota_alone(github):
    reopened_bug(github)

    def nearly_spent(request):
        response = github.serve(request)
        response.headers["X-RateLimit-Remaining"] = "1"
        return response

    github.fault("", nearly_spent)
    assert not pull_from(github).has_history
    assert github.sent("/events") == []


def test_forbidden_events_are_a_warning(github):
    reopened_bug(github)
    github.fault("/events", Response(status=403))
    pulled = pull_from(github)
    assert (len(pulled.defects), pulled.has_history, len(pulled.warnings)) == (1, False, 1)


@pytest.mark.parametrize(("writers_listed", "hours"), [(True, [2, 1.5]), (False, [2, 1.5, 4])])
def test_spend_lines_count_only_from_people_with_write_access(github, writers_listed, hours):
    author = {"user": {"login": "Maintainer"}, "author_association": "OWNER"}
    bug = github.add(START, body="It broke.\r\n/spend 2h", labels=["bug", "time: 9h"], **author)
    github.comment(bug, "2026-03-03", "Fixed.\n\n/spend 1h 30m")
    github.comment(bug, "2026-03-04", "/spend 4h", "reader", "MEMBER")
    github.comment(bug, "2026-03-05", "/spend 100h", "stranger", "CONTRIBUTOR")
    github.comment(github.add_pull_request(START), "2026-03-05", "/spend 7h")
    if not writers_listed:
        github.fault("collaborators", Response(status=403))
    pulled = pull_from(github)
    assert [work.hours for work in pulled.defects[0].work] == hours
    assert pulled.defects[0].work[1] == Work(utc("2026-03-03"), 1.5, "spend-comment")
    assert bool(pulled.warnings) != writers_listed
    assert github.sent(PER_ISSUE) == []


def test_time_from_a_part_of_the_comments_is_not_reported(github, monkeypatch):
    monkeypatch.setattr(activity, "_BUDGET_REQUESTS", 12)
    bug, chatter = github.add(START), github.add(START, labels=[])
    github.comment(bug, "2026-03-03", "/spend 5h")
    for minute in range(500):
        github.comment(chatter, utc("2026-04-01") + timedelta(minutes=minute), "+1")
    github.comment(bug, "2026-05-01", "/spend 1h")
    assert pull_from(github).defects[0].work == ()
    assert [it.hours for it in pull_from(github, full_history=True).defects[0].work] == [5, 1]


def test_an_estimate_comes_from_working_hours_under_a_label(github):
    bug = github.add(START)
    github.label(bug, "2026-03-03T16:00", "status: in progress")
    github.close(bug, "2026-03-04T11:00")
    github.label(bug, "2026-03-05T10:00", "verified")
    github.unlabel(bug, "2026-03-06T11:00", "status: in progress")
    assert pull_from(github).defects[0].work == ()
    (defect,) = pull_from(github, estimate_removal=True).defects
    assert [(it.hours, it.source) for it in defect.work] == [
        (1, "in-progress-estimate"),
        (2, "in-progress-estimate"),
    ]
    assert defect.retested == utc("2026-03-05T10:00")
