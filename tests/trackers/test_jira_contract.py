"""relgate's requests, and the stand-in's replies, against Atlassian's description of Jira Cloud."""

import json
from datetime import date, timedelta

import pytest

from relgate_connectors.errors import SourceError
from relgate_connectors.jira.effort import worklog_hours
from relgate_connectors.trackers import open_tracker
from support.comments import jira_comments
from support.contracts import jira_cloud, recorded
from support.pulls import START, add_many, options, pull_from
from support.stand_in import Request, Response

OPERATIONS = (
    "getCurrentUser getServerInfo getProject searchProjects getProjectVersions "
    "getProjectComponents getIssueAllTypes getStatuses getAllStatuses getFields searchPriorities "
    "getFieldAutoCompleteForQueryString parseJqlQueries countIssues "
    "searchAndReconsileIssuesUsingJql getIssue getBulkChangelogs getChangeLogs getIssueWorklog "
    "getComments addComment updateComment"
)


def use_every_operation(cloud, withheld, cache):
    cloud.page_limit, cloud.custom_fields = 20, {"customfield_1": "Severity"}
    busy, *_ = add_many(cloud, 25, versions=["2.4"], customfield_1={"value": "S1"})
    cloud.move(cloud.add(START, versions=["2.3"], customfield_1=None), START, "Done", "Fixed")
    for day in range(1, 46):
        cloud.move(busy, START + timedelta(days=day), "Done" if day % 2 else "Reopened")
        cloud.log_work(busy, START + timedelta(days=day), 1)
    cloud.log_work(cloud.add_subtask(busy, START), START, 2)
    jira_comments(cloud, "SHOP-1")
    asked = options(release="2.4", jql="priority = Major", cache=cache)
    for verdict in ("pass", "fail"):
        with open_tracker("jira:SHOP", asked, cloud.environ) as tracker:
            tracker.with_past(tracker.defects(), date(2026, 1, 1))
            tracker.releases()
            tracker.comment("SHOP-1", "gate", verdict)
        cloud.unindexed = {"SHOP-2"}
    worklog_hours("project = SHOP", options(), cloud.environ)
    with pytest.raises(SourceError, match="no project SHOE"):
        pull_from(cloud, "jira:SHOE")
    withheld += ["project/SHOP", "status", "priority/search", "changelog/bulkfetch"]
    pull_from(cloud)


def test_requests_and_replies_keep_the_contract(cloud, tmp_path):
    contract, withheld = jira_cloud(), []
    exchanges = recorded(cloud, lambda it: it.path.removeprefix("/rest/api/2/") in withheld)
    use_every_operation(cloud, withheld, tmp_path)
    assert contract.breaches(exchanges) == []
    answered = (request for request, response in exchanges if response.status < 300)
    assert {contract.operation_of(it)["operationId"] for it in answered} == set(OPERATIONS.split())


def test_the_check_finds_a_breach():
    def request(target, document=None):
        body = json.dumps(document).encode() if document else b""
        return Request("POST" if document else "GET", f"/rest/api/2/{target}", {}, body)

    contract = jira_cloud()
    for target in ("priority", "project", "search", "search/jql?startAt=1", "issue/1?failFast=1"):
        assert contract.request_breaches(request(target)), target
    assert contract.request_breaches(request("changelog/bulkfetch", {"issues": ["1"]}))
    search = request("search/jql")
    assert not contract.reply_breaches(search, Response({"issues": [{"id": "1"}]}))
    for damage in ({"issues": [{"id": 1}]}, {"total": 3}, {"isLast": "yes"}):
        assert contract.reply_breaches(search, Response(damage)), damage
