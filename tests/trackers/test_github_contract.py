"""relgate's requests, and the stand-in's replies, against GitHub's description of its API."""

from datetime import date, timedelta

import pytest

from relgate_connectors.github import activity
from relgate_connectors.trackers import open_tracker
from support.comments import github_comments
from support.github_contract import description, operation_of, reply_breaches, request_breaches
from support.github_server import github_time
from support.github_shapes import field_value, issue
from support.pulls import START, add_many, options
from support.stand_in import Request, Response

OPERATIONS = (
    "repos/get repos/list-issue-types orgs/list-issue-types repos/list-collaborators "
    "repos/list-releases repos/list-tags git/get-commit repos/get-content "
    "search/issues-and-pull-requests users/get-authenticated issues/list-for-repo "
    "issues/list-labels-for-repo issues/list-milestones issues/list-events-for-repo "
    "issues/list-comments-for-repo issues/list-events issues/list-comments "
    "issues/create-comment issues/update-comment"
)


@pytest.fixture
def exchanges(github, tmp_path, monkeypatch):
    """Of runs that between them use every operation."""
    description()
    monkeypatch.setattr(activity, "FEED_LIMIT", 100)  # so that some issues are read one by one
    recorded = []

    def record(request):
        is_withheld = request.path == "/graphql" or (withheld and withheld in request.path)
        recorded.append((request, Response(status=403) if is_withheld else github.serve(request)))
        return recorded[-1][1]

    github.fault("", record)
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
    return [(request, response) for request, response in recorded if request.path != "/graphql"]


def test_requests_and_replies_keep_the_contract(exchanges):
    distinct = {
        (request.method, request.target, it.status): (request, it) for request, it in exchanges
    }
    breaches = {
        key: request_breaches(request) or reply_breaches(request, response)
        for key, (request, response) in distinct.items()
    }
    assert {key: found for key, found in breaches.items() if found} == {}
    used = {operation_of(request)["operationId"] for request, _ in distinct.values()}
    assert used == set(OPERATIONS.split())


def test_the_check_finds_a_breach(github):
    def get(target):
        return Request("GET", f"/repos/acme/shop/{target}", {}, b"")

    for target in ("issue", "issues?label=bug", "issues?state=any", "issue-types?per_page=100"):
        assert request_breaches(get(target)), target
    whole = issue(github.add(START))
    assert not reply_breaches(get("issues"), Response([whole]))
    for damage in ({"number": "1"}, {"state_reason": "fixed"}, {"title": None}):
        assert reply_breaches(get("issues"), Response([whole | damage])), damage
