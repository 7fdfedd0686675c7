"""Servers that withhold endpoints, ignore filters or lose fields: every defect, or an error."""

from datetime import date

import pytest

from relgate_connectors.errors import SourceError
from support.cli import relgate
from support.pulls import START, add_many, keys, pull_from
from support.stand_in import Response

ALL_BUT_THE_SEARCH = r"/api/2/(?!search(/jql)?\?)"
ALL_BUT_THE_ISSUES = r"^(?!/repos/acme/shop/issues\?)"


def tamper(server, pattern, edit):
    """Passes each listed issue through `edit` on its way out."""

    def answer(request):
        response = server.serve(request)
        body = response.body
        listed = body if isinstance(body, list) else body["issues"]
        listed[:] = map(edit, listed)
        return response

    server.fault(pattern, answer)


@pytest.mark.parametrize("status", [403, 404])
def test_jiras_search_is_enough(jira, status):
    jira.add(START, versions=["2.4"], components=["Cart"], customfield_7={"value": "High"})
    jira.add(START, type="Story")
    jira.fault(ALL_BUT_THE_SEARCH, Response(status=status))
    pulled = pull_from(jira, release="2.4", components=("Cart",), severity_field="customfield_7")
    seen = [(it.issue_type, it.severity) for it in pulled.defects]
    assert seen == [("Bug", "High"), ("Story", "")]
    assert "would not name the account" in pulled.warnings[0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"source": "jira:SHOE"}, "no project SHOE"),
        ({"severity_field": "Severity"}, "by its id"),
    ],
)
def test_with_only_jiras_search_a_wrong_name_is_still_an_error(jira, settings, message):
    jira.add(START, versions=["2.4"])
    jira.fault(ALL_BUT_THE_SEARCH, Response(status=404))
    with pytest.raises(SourceError, match=message):
        pull_from(jira, **settings)


def test_cloud_is_known_by_its_search(cloud):
    cloud.add(START)
    cloud.public = True
    cloud.fault("serverInfo", Response(status=404))
    assert keys(pull_from(cloud, environ={"JIRA_EMAIL": "", "JIRA_TOKEN": ""})) == ["SHOP-1"]


def test_a_history_that_cannot_be_completed_is_unknown(cloud):
    bug = cloud.add(START)
    for _ in range(25):
        cloud.move(bug, START, "Reopened")
        cloud.move(bug, START, "Done", "Fixed")
    cloud.fault("changelog(/bulkfetch|\\?)", Response(status=404))
    pulled = pull_from(cloud)
    assert (pulled.defects[0].closed, pulled.defects[0].changes) == (True, ())
    assert not pulled.has_history
    assert "no status history for 1 of 1" in pulled.warnings[0]


def test_the_issues_of_other_projects_do_not_count(jira):
    jira.add(START)
    jira.add(START)["key"] = "OPS-1"
    pulled = pull_from(jira)
    assert keys(pulled) == ["SHOP-1"]
    assert "other projects" in pulled.warnings[0]


@pytest.mark.parametrize("field", ["issuetype", "status", "labels"])
def test_a_jira_issue_that_lost_a_deciding_field_is_an_error(jira, field):
    jira.add(START, labels=["ui"])
    tamper(jira, "expand=changelog", lambda it: it | {"fields": it["fields"] | {field: None}})
    with pytest.raises(SourceError, match=f"'SHOP-1' without `{field}`"):
        pull_from(jira, labels=("ui",))


def test_no_rule_can_name_a_component_that_jira_never_sends(jira):
    del jira.add(START)["fields"]["components"]
    assert pull_from(jira).catalog.components == ()


@pytest.mark.parametrize("answer", [Response(status=403), Response(status=404), None])
def test_githubs_list_of_issues_is_enough(github, answer):
    github.add(START, labels=["Type: Bug", "area/cart"], milestone="v2.4")
    github.close(github.add(START, labels=[], type="Bug"), "2026-03-09")
    github.add(START, labels=["enhancement"])
    github.fault(ALL_BUT_THE_ISSUES if answer else "/(labels|milestones)", answer or Response([]))
    pulled = pull_from(github, release="v2.4", components=("cart",), as_of=date(2026, 3, 5))
    assert keys(pulled) == ["#1", "#2"]
    assert any("withholds" in warning for warning in pulled.warnings) == bool(answer)


def test_with_only_githubs_issues_a_wrong_name_is_still_an_error(github):
    github.add(START, milestone="v2.4")
    github.fault(ALL_BUT_THE_ISSUES, Response(status=404))
    with pytest.raises(SourceError, match="has no label 'crsh'"):
        pull_from(github, labels=("bug", "crsh"))


@pytest.mark.parametrize("kind", ["cloud", "data_center", "github"])
def test_with_only_the_issues_a_wrong_release_is_still_an_error(request, monkeypatch, kind):
    server, on_github = request.getfixturevalue(kind), kind == "github"
    server.add(START, **({"milestone": "2.4"} if on_github else {"versions": ["2.4"]}))
    server.fault(ALL_BUT_THE_ISSUES if on_github else ALL_BUT_THE_SEARCH, Response(status=404))
    for name, value in server.environ.items():
        monkeypatch.setenv(name, value)
    source = "github:acme/shop" if on_github else "jira:SHOP"
    run = relgate("check", source, "--release", "2.5", "--max-open", 9)
    assert (run.code, "no release '2.5'. Did you mean '2.4'" in run.err) == (2, True)


@pytest.mark.parametrize(
    ("path", "listed"),
    [
        ("/labels", [{"name": "bug"}, {"name": None}]),
        ("/labels", [{"name": "kind/bug"}, None]),
        ("/issue-types", [{"name": "Task"}, {}]),
        ("/issue-types", []),
    ],
)
def test_a_damaged_list_of_names_hides_no_defect(github, path, listed):
    for marks in ({}, {"labels": ["kind/bug"]}, {"labels": [], "type": "Bug"}):
        github.add(START, **marks)
    github.fault(path, Response(listed))
    assert keys(pull_from(github)) == ["#1", "#2", "#3"]


def test_the_bug_label_is_asked_for_even_if_it_is_not_listed(github):
    github.add(START)
    github.fault("/labels", Response([{"name": "enhancement"}]))
    assert keys(pull_from(github)) == ["#1"]


def test_a_label_that_only_looks_alike_is_an_error(github):
    github.add(START, labels=["type: crash"])
    with pytest.raises(SourceError, match="Did you mean 'type: crash'"):
        pull_from(github, labels=("bug", "type-crash"))


@pytest.mark.parametrize("place", [0, 120])
@pytest.mark.parametrize(
    ("marks", "lost"),
    [
        ({}, {"labels": None}),
        ({}, {"labels": []}),
        ({}, {"labels": [{"name": None}]}),
        ({}, {"state": None}),
        ({"labels": [], "type": "Bug"}, {"type": None}),
        ({"type": "Bug"}, {"type": {"name": None}}),
    ],
)
def test_a_github_issue_that_lost_a_deciding_member_is_an_error(github, marks, lost, place):
    github.add(START, labels=["enhancement"])
    number = add_many(github, 150, **marks)[place]["number"]
    tamper(github, r"/issues\?", lambda it: it | lost if it["number"] == number else it)
    with pytest.raises(SourceError, match=f"issue {number} without its {next(iter(lost))}"):
        pull_from(github)


def test_types_that_only_newer_issues_show_are_found(github):
    add_many(github, 150, labels=[])
    github.add("2026-04-01", labels=[], type="Bug")
    github.fault("issue-types", Response(status=404))
    github.enterprise = True  # which ignores the filter on types
    for issue in github.issues[:150]:
        del issue["type"]
    assert keys(pull_from(github)) == ["#151"]


@pytest.mark.parametrize("count", [100, 101])
def test_a_lost_link_header_is_an_error_where_a_page_follows(github, count):
    add_many(github, count)
    github.fault("labels=bug", lambda request: Response(github.serve(request).body))
    if count == 100:
        assert len(pull_from(github).defects) == 100
    else:
        with pytest.raises(SourceError, match="no Link header"):
            pull_from(github)
