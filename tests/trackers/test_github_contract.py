"""relgate's requests, and the stand-in's replies, against GitHub's description of its API."""

import json
from datetime import date, timedelta

import pytest

from relgate_connectors.github import activity
from relgate_connectors.trackers import open_tracker
from support.comments import github_comments
from support.contracts import github_graphql, github_rest, graphql_breaches, recorded
from support.github_server import github_time
from support.github_shapes import field_value, issue
from support.pulls import START, add_many, options
from support.stand_in import Request, Response

OPERATIONS = (
    "repos/get repos/list-issue-types orgs/list-issue-types repos/list-collaborators "
    "repos/list-releases repos/list-tags git/get-commit repos/get-content "
    "search/issues-and-pull-requests users/get-authenticated issues/list-for-repo issues/get "
    "issues/list-labels-for-repo issues/list-milestones issues/list-events-for-repo "
    "issues/list-comments-for-repo issues/list-events issues/list-comments "
    "issues/create-comment issues/update-comment"
)


@pytest.fixture
def exchanges(github, tmp_path, monkeypatch):
    """Of runs that between them use every operation."""
    github_rest()
    monkeypatch.setattr(activity, "FEED_LIMIT", 100)  # so that some issues are read one by one
    made = recorded(github, lambda it: it.path == "/graphql" or (withheld and withheld in it.path))
    github.close(github.add(START, type="Bug", milestone="v1"), START, by="dev", commit="abc")
    fields = [field_value("Priority", "High")]
    for bug in add_many(github, 101, type="Bug", milestone="v2", issue_field_values=fields)[:2]:
        github.comment(bug, START, "/spend 1h")
        github.close(bug, START + timedelta(days=5), "not_planned")
    github.reopen(bug, START + timedelta(days=6))
    github.add_pull_request(START)
    github.tag("v1", START)
    github.releases.append({"tag_name": "v2", "published_at": github_time(START), "draft": True})
    github_comments(github, 77)
    asked = options(release="v2", since=date(2026, 3, 3), full_history=True, cache=tmp_path)
    for withheld in ("", "", "shop/issue-types"):
        with open_tracker("github:acme/shop", asked, github.environ) as tracker:
            tracker.with_past(tracker.defects(), date(2026, 1, 1))
            tracker.releases()
            tracker.comment("77", "gate", f"Verdict {withheld}")
            tracker.has_file("relgate.toml", "abc")
        github.unlisted = {50}
        github.issues.pop()
    return [(request, response) for request, response in made if request.path != "/graphql"]


def test_requests_and_replies_keep_the_contract(exchanges):
    contract = github_rest()
    assert contract.breaches(exchanges) == []
    used = {contract.operation_of(request)["operationId"] for request, _ in exchanges}
    assert used == set(OPERATIONS.split())


def test_the_check_finds_a_breach(github):
    def get(target):
        return Request("GET", f"/repos/acme/shop/{target}", {}, b"")

    for target in ("issue", "issues?label=bug", "issues?state=any", "issue-types?per_page=100"):
        assert github_rest().request_breaches(get(target)), target
    whole = issue(github.add(START))
    assert not github_rest().reply_breaches(get("issues"), Response([whole]))
    for damage in ({"number": "1"}, {"state_reason": "fixed"}, {"title": None}):
        assert github_rest().reply_breaches(get("issues"), Response([whole | damage])), damage


@pytest.mark.parametrize("subject", ["tags", "account"])
def test_graphql_queries_and_replies_keep_the_schema(github, subject):
    github_graphql()
    exchanges = recorded(github)
    github.tag("v1.0", START + timedelta(days=3))
    for number in range(120):
        github.tag(f"v2.0-rc{number}", START + timedelta(days=1), tagged=START + timedelta(days=2))
    with open_tracker("github:acme/shop", options(), github.environ) as tracker:
        if subject == "tags":
            assert [it.name for it in tracker.releases()] == ["v1.0"]
        else:
            github_comments(github, 77, "release-app[bot]")
            for verdict in ("pass", "fail"):
                tracker.comment("77", "gate", verdict)
    found = [graphql_breaches(*it) for it in exchanges if it[0].path == "/graphql"]
    assert found == [[]] * (2 if subject == "tags" else 1)


@pytest.mark.parametrize(
    ("query", "viewer"),
    [
        ("{viewer{handle}}", {"handle": "a"}),
        ("query($n: Int!) {user(login: $n) {login}}", {}),
        ("{viewer{login}}", {"login": None}),
        ("{viewer{login}}", {"login": "a", "name": "A"}),
    ],
)
def test_the_graphql_check_finds_a_breach(query, viewer):
    request = Request("POST", "/graphql", {}, json.dumps({"query": query}).encode())
    assert graphql_breaches(request, Response({"data": {"viewer": viewer}}))
