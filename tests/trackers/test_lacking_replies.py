"""A reply that lacks something proves nothing: the result is right, or there is no pass."""

from datetime import timedelta

import pytest

from relgate_connectors.errors import SourceError
from relgate_connectors.github import repository
from support.cli import relgate
from support.github_shapes import issue as whole_issue
from support.pulls import START, add_many, keys, pull_from, shipped_releases
from support.stand_in import Response

DIRECT = r"/issue/\d+\?"


def fixed(jira, count, **fields):
    issues = add_many(jira, count, **fields)
    for issue in issues:
        jira.move(issue, START + timedelta(days=5), "Done", "Fixed")
    return issues


def check(server, monkeypatch, *rules):
    for name, value in server.environ.items():
        monkeypatch.setenv(name, value)
    return relgate("check", "jira:SHOP", *rules)


def test_cloud_is_told_to_fail_rather_than_leave_a_field_out(cloud):
    cloud.custom_fields = {"cf_1": "Severity"}
    cloud.unloadable = {(cloud.add(START, cf_1={"value": "Blocker"})["key"], "cf_1")}
    with pytest.raises(SourceError, match=r"cf_1 could not be loaded.*try again"):
        pull_from(cloud)


@pytest.mark.parametrize(
    "field",
    ["cf_1", "priority", "versions", "fixVersions", "components", "labels", "status", "resolution"],
)
def test_a_field_that_a_search_left_out_is_asked_for_directly(data_center, tmp_path, field):
    data_center.custom_fields = {"cf_1": "Severity"}
    marks = {"versions": ["2.4"], "fix": ["2.4"], "components": ["Cart"], "labels": ["ui"]}
    fixed(data_center, 4, cf_1={"value": "Blocker"}, **marks)
    whole = pull_from(data_center)
    data_center.unloadable = {(f"SHOP-{number}", field) for number in (1, 2, 4)}
    for _ in range(2):
        pulled = pull_from(data_center, cache=tmp_path)
        assert (pulled.defects, pulled.warnings, pulled.guesses) == (whole.defects, (), ())
    assert len(data_center.sent(DIRECT)) == 3


@pytest.mark.parametrize("field", ["versions", "fixVersions", "components", "labels", "resolution"])
def test_a_deciding_field_that_never_comes_is_an_error(jira, field):
    del add_many(jira, 3)[1]["fields"][field]
    with pytest.raises(SourceError, match=f"'SHOP-2' without `{field}`"):
        pull_from(jira)


def test_a_severity_that_never_comes_holds_a_pass_that_rests_on_it(jira, monkeypatch):
    jira.custom_fields = {"cf_1": "Severity"}
    fixed(jira, 3, cf_1=None)
    add_many(jira, 2)
    run = check(jira, monkeypatch, "--severity", "Blocker", "--max-open", 0)
    assert (run.code, "'Severity' of SHOP-4 and 1 more" in run.out + run.err) == (3, True)
    assert len(jira.sent(DIRECT)) == 1
    assert check(jira, monkeypatch, "--severity", "Blocker", "--max-open", 2).code == 0


def test_another_field_that_never_comes_is_a_warning(jira):
    first, _ = add_many(jira, 2)
    del first["fields"]["summary"]
    assert "'summary' of SHOP-1" in pull_from(jira).warnings[0]


def test_a_field_that_is_hidden_since_the_last_run_is_not_lost(jira, tmp_path):
    edited, _ = add_many(jira, 2)
    pull_from(jira, cache=tmp_path)
    jira.hidden = {("Bug", "components")}
    jira.edit(edited, jira.now())
    assert keys(pull_from(jira, cache=tmp_path)) == ["SHOP-1", "SHOP-2"]


@pytest.mark.parametrize("searches_before", [1, 2])
def test_an_issue_that_the_index_loses_is_kept(jira, searches_before):
    add_many(jira, 3)
    jira.fault("jql=", lambda _: jira.unindexed.add("SHOP-2"), skip=searches_before, times=1)
    pulled = pull_from(jira)
    assert keys(pulled) == ["SHOP-1", "SHOP-2", "SHOP-3"]
    assert "has lost SHOP-2" in pulled.warnings[0]


def test_a_cached_issue_that_is_lost_as_it_is_reopened_counts_as_open(jira, tmp_path):
    bug, _ = fixed(jira, 2)
    pull_from(jira, cache=tmp_path)
    jira.move(bug, jira.now(), "Reopened")
    jira.unindexed = {bug["key"]}
    assert [it.closed for it in pull_from(jira, cache=tmp_path).defects] == [False, True]


def test_an_edit_that_only_one_search_misses_does_not_stay_out_of_the_cache(cloud, tmp_path):
    bug, _ = fixed(cloud, 2)
    pull_from(cloud, cache=tmp_path)
    cloud.move(bug, cloud.now() + timedelta(hours=1), "Reopened")
    cloud.clock_offset += timedelta(hours=2)
    cloud.fault("updated", Response({"issues": [], "isLast": True}), times=1)
    assert [it.closed for it in pull_from(cloud, cache=tmp_path).defects] == [False, True]


@pytest.mark.parametrize("way", ["deleted", "archived", "no longer chosen"])
def test_an_issue_that_really_left_is_asked_for_and_forgotten(jira, tmp_path, way):
    bug, _ = add_many(jira, 2)
    pull_from(jira, cache=tmp_path, jql="priority = Major")
    if way == "deleted":
        jira.issues.remove(bug)
    elif way == "archived":
        bug["fields"]["archiveddate"] = bug["fields"]["created"]
        jira.unindexed.add(bug["key"])
    else:
        jira.edit(bug, jira.now(), priority={"name": "Minor"})
    pulled = pull_from(jira, cache=tmp_path, jql="priority = Major")
    assert (keys(pulled), pulled.warnings) == (["SHOP-2"], ())
    assert jira.sent(f"/issue/{bug['id']}")


def test_a_direct_request_that_fails_proves_no_deletion(jira, tmp_path):
    add_many(jira, 2)
    pull_from(jira, cache=tmp_path)
    jira.unindexed = {"SHOP-1"}
    jira.fault(DIRECT, Response(status=500))
    with pytest.raises(SourceError, match="HTTP 500"):
        pull_from(jira, cache=tmp_path)


def test_where_only_searches_get_through_the_index_gets_a_second_chance(jira, tmp_path, waits):
    add_many(jira, 2)
    pull_from(jira, cache=tmp_path)
    jira.unindexed = {"SHOP-1"}
    jira.fault(DIRECT, Response(status=404))
    jira.fault("search", lambda _: jira.unindexed.clear() if waits else None)
    assert keys(pull_from(jira, cache=tmp_path)) == ["SHOP-1", "SHOP-2"]


@pytest.mark.parametrize("hidden_for", ["Bug", "Defect"])
def test_defects_whose_type_hides_the_affected_version_are_read(jira, tmp_path, hidden_for):
    jira.types.append({"id": "7", "name": "Defect"})
    jira.hidden = {(hidden_for, "versions")}
    fixed(jira, 2, fix=["2.4"])
    fixed(jira, 1)
    fixed(jira, 1, type="Defect")
    for _ in range(2):
        jira.full_issues_sent = 0
        assert len(pull_from(jira, release="2.4", cache=tmp_path).defects) == 4
    assert jira.full_issues_sent == 0


@pytest.mark.parametrize(("issues", "gap"), [(40, 1), (40, 2), (400, 4)])
def test_an_estimate_that_is_a_little_high_is_a_warning(cloud, waits, issues, gap):
    add_many(cloud, issues)
    cloud.overcount = gap
    pulled = pull_from(cloud)
    (warning,) = pulled.warnings
    assert (len(pulled.defects), len(waits)) == (issues, 1)
    assert f"estimates {issues + gap} issues" in warning


@pytest.mark.parametrize(("issues", "gap"), [(40, 3), (400, 5)])
def test_a_larger_gap_is_an_error(cloud, issues, gap):
    add_many(cloud, issues)
    cloud.overcount = gap
    with pytest.raises(SourceError, match=f"counts {issues + gap} issues .* sent {issues}"):
        pull_from(cloud)


def test_a_gap_that_the_second_listing_fills_was_no_estimate(cloud, waits):
    add_many(cloud, 40)

    def lose_until_the_pause(_):
        cloud.unindexed = set() if waits else {"SHOP-7"}

    cloud.fault("search/jql", lose_until_the_pause)
    pulled = pull_from(cloud)
    assert (len(pulled.defects), pulled.warnings) == (40, ())


def test_a_scoped_token_still_learns_the_priorities(cloud):
    cloud.add(START)
    cloud.priorities = ["Show stopper", "Major"]
    cloud.fault("priority/search", Response({"message": "scope does not match"}, 401))
    assert pull_from(cloud).catalog.severities == ("Show stopper", "Major")


def test_all_pages_of_priorities_are_read(cloud):
    cloud.add(START)
    cloud.priorities = [f"P{number}" for number in range(120)]
    assert list(pull_from(cloud).catalog.severities) == cloud.priorities


@pytest.mark.parametrize("reading", [1, 2])
def test_an_issue_that_githubs_list_loses_is_kept(github, reading):
    add_many(github, 3)
    github.fault("labels=bug", lambda _: github.unlisted.add(2), skip=reading - 1, times=1)
    if reading == 1:
        github.fault("sort=updated", lambda _: github.unlisted.clear())
    assert keys(pull_from(github)) == ["#1", "#2", "#3"]


def test_a_transferred_issue_that_answers_from_its_new_place_is_gone(github, tmp_path):
    moved, _ = add_many(github, 2)
    pull_from(github, cache=tmp_path)
    github.issues.remove(moved)
    elsewhere = whole_issue({**moved, "html_url": "https://github.example/acme/ops/issues/1"})
    github.fault("/issues/1$", Response(status=301, headers={"Location": "/repositories/7/1"}))
    github.route("GET", "/repositories/7/1", lambda _: Response(elsewhere))
    assert keys(pull_from(github, cache=tmp_path)) == ["#2"]


LIMITS = [
    Response({"message": "You have exceeded a secondary rate limit."}, 403),
    Response(status=429, headers={"Retry-After": "3600"}),
    Response(status=503, headers={"Retry-After": "60"}),
]


@pytest.mark.parametrize("limit", LIMITS)
def test_githubs_shortcuts_are_tried_once_and_never_waited_for(enterprise, tmp_path, waits, limit):
    add_many(enterprise, 150)
    enterprise.tag("v1.0", START)
    enterprise.fault("/search/|/graphql", limit)
    assert len(pull_from(enterprise, cache=tmp_path).defects) == 150
    assert shipped_releases(enterprise, "github:acme/shop") == [("v1.0", START.date())]
    assert (waits, len(enterprise.sent("/search/|/graphql"))) == ([], 2)


@pytest.mark.parametrize("limit", LIMITS[1:])
def test_jiras_shortcuts_are_never_waited_for(cloud, waits, limit):
    bug = cloud.add(START)
    for day in range(1, 46):
        cloud.move(bug, START + timedelta(days=day), "Done" if day % 2 else "Reopened")
    cloud.fault("bulkfetch|approximate-count", limit)
    assert (len(pull_from(cloud).defects[0].changes), waits) == (45, [])


def test_a_search_that_never_answers_is_left_behind(github, tmp_path, monkeypatch):
    monkeypatch.setattr(repository, "_SEARCH_SECONDS", 0.05)
    github.add(START)
    github.fault("/search/", lambda _: github.closing.wait() and None)
    assert keys(pull_from(github, cache=tmp_path, deadline_seconds=60)) == ["#1"]


def test_the_quota_of_githubs_search_is_not_that_of_its_lists(github, tmp_path):
    github.close(github.add(START), START)
    found = {"total_count": 1, "incomplete_results": False}
    github.fault("/search/", Response(found, headers={"X-RateLimit-Remaining": "0"}))
    assert pull_from(github, cache=tmp_path).has_history
