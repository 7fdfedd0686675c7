"""Jira's ways of sending too few issues with no error."""

import pytest

from relgate_connectors.errors import SourceError
from relgate_connectors.jira import search
from support.pulls import START, add_many, keys, pull_from
from support.stand_in import Response

SEARCH = r"/search(/jql)?\?"


def all_keys(server):
    return [issue["key"] for issue in server.issues]


def altered(server, change):
    """A fault that passes the true reply's body through `change`."""
    return lambda request: Response(change(server.serve(request).body))


def test_5000_issues_take_at_most_60_requests(jira):
    add_many(jira, 5000, versions=["2.4"])
    jira.freeze()
    assert keys(pull_from(jira, release="2.4")) == all_keys(jira)
    assert len(jira.requests) <= 60


@pytest.mark.parametrize("count", [0, 1, 37, 74, 250])
def test_clamped_pages_are_all_read(jira, count):
    jira.page_limit = 37
    add_many(jira, count)
    assert keys(pull_from(jira)) == all_keys(jira)


def test_a_short_page_in_the_middle_is_not_the_end(data_center):
    add_many(data_center, 450)
    shorten = altered(data_center, lambda page: {**page, "issues": page["issues"][:99]})
    data_center.fault("startAt=99&", shorten)
    assert keys(pull_from(data_center)) == all_keys(data_center)


@pytest.mark.parametrize("ending", ["known", "empty page", "error"])
def test_a_search_goes_on_beyond_the_result_window(data_center, monkeypatch, ending):
    data_center.window = 200
    add_many(data_center, 530)
    if ending == "known":
        monkeypatch.setattr(search, "RESULT_WINDOW", 200)
    if ending != "empty page":
        too_large = Response({"errorMessages": ["Result window is too large"]}, 500)
        data_center.fault(r"startAt=(199|[2-9]\d\d)", too_large)
    assert keys(pull_from(data_center)) == all_keys(data_center)
    assert bool(data_center.sent(r"startAt=2\d\d")) == (ending != "known")


def test_more_issues_in_one_second_than_the_window_holds_is_an_error(data_center):
    data_center.window = 100
    for _ in range(150):
        data_center.add(START)
    with pytest.raises(SourceError, match=r"counts 150 issues .* sent 100"):
        pull_from(data_center)


def test_an_issue_deleted_during_the_search_hides_no_other(jira):
    add_many(jira, 250)
    jira.fault(SEARCH, lambda _: jira.issues.pop(0) and None, skip=1, times=1)
    assert set(keys(pull_from(jira))) >= set(all_keys(jira))


def test_a_result_short_of_data_centers_total_is_an_error(data_center):
    jira = data_center
    add_many(jira, 150)
    hidden = jira.issues[120]["id"]

    def without_one(page):
        return {**page, "issues": [issue for issue in page["issues"] if issue["id"] != hidden]}

    jira.fault(SEARCH, altered(jira, without_one))
    with pytest.raises(SourceError, match=r"counts 150 issues .* sent 149"):
        pull_from(jira)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nextPageToken": "t100"}, "repeated a page token"),
        ({"nextPageToken": None, "isLast": False}, "no next page token"),
        ({"nextPageToken": None, "isLast": True}, "counts 350 issues .* sent 100"),
        ({"warnings": [{"message": "Results truncated"}]}, "incomplete .Results truncated"),
        ({"issues": None}, "lacks the issues"),
    ],
)
def test_broken_token_paging_is_an_error(cloud, change, message):
    add_many(cloud, 350)
    cloud.fault(SEARCH, altered(cloud, lambda page: {**page, **change}))
    with pytest.raises(SourceError, match=message):
        pull_from(cloud)


def test_a_page_that_fails_once_is_read_again(jira):
    add_many(jira, 250)
    jira.fault(SEARCH, Response(status=502), skip=1, times=1)
    assert keys(pull_from(jira)) == all_keys(jira)


def test_a_page_that_fails_for_good_is_an_error(jira):
    add_many(jira, 250)
    jira.fault("startAt=99&|nextPageToken=t100", Response(status=500))
    with pytest.raises(SourceError, match=r"HTTP 500.*Try again later"):
        pull_from(jira)
