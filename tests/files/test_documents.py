"""JSON and XML exports, and several files as one source."""

import json
from dataclasses import replace
from datetime import UTC, date, datetime

import pytest

from relgate_connectors.options import Conventions, Query
from relgate_connectors.records import Defect, DefectSet, Release, Work
from relgate_connectors.snapshot import snapshot_text

ITEM = """<item><title>[A-1] Café</title><link>https://jira.example/browse/A-1</link>
<key id="1">A-1</key><summary>Café</summary><type id="1">Bug</type><priority>Major</priority>
<status>Shelved</status><statusCategory key="done"/><resolution id="2">Won't Fix</resolution>
<created>Fri, 1 Mar 2024 15:05:00 +0100</created>
<resolved>sam., 2 mars 2024 14:05:00 +0000</resolved>
<version>1.0</version><version>1.1</version><fixVersion>2.0</fixVersion><component>UI</component>
<labels><label>x</label></labels><timespent seconds="5400">1 hour, 30 minutes</timespent>
<customfields><customfield id="customfield_1"><customfieldname>Severity</customfieldname>
<customfieldvalues><customfieldvalue>S1</customfieldvalue></customfieldvalues></customfield>
</customfields></item>
<item><key>A-2</key><type>Task</type><resolution id="-1">Olöst</resolution>
<created>Fri, 1 Mar 2024 15:05:00 +0100</created></item>"""
CREATED = datetime(2024, 3, 1, 14, 5, tzinfo=UTC)


def rss(total=2):
    return f'<rss><channel><issue start="0" end="2" total="{total}"/>{ITEM}</channel></rss>'


def github(number, **members):
    state = "open" if number % 2 else "closed"
    issue = {"number": number, "state": state, "created_at": "2024-03-01T14:05:00Z"}
    return issue | {"labels": [{"name": "bug"}]} | members


def jira(*numbers, fields=(), **members):
    fields = {"created": "2024-03-01T15:05:00.000+0100", "issuetype": {"name": "Bug"}} | dict(
        fields
    )
    return json.dumps({"issues": [{"key": f"A-{n}", "fields": fields} for n in numbers]} | members)


def keys(found):
    return [issue.key for issue in found.defects]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-15"])
def test_xml(read, encoding):
    found = read(f'<?xml version="1.0" encoding="{encoding}"?>{rss()}'.encode(encoding))
    assert (found.form, found.marked_by, found.warnings) == ("Jira XML export", "type", ())
    assert found.defects == (
        Defect(
            *("A-1", CREATED, True, CREATED.replace(day=2), "Won't Fix", "Bug", "S1"),
            *(("UI",), ("1.0", "1.1"), ("x",), "Café", "https://jira.example/browse/A-1"),
            work=(Work(None, 1.5, "time-spent"),),
            fix_releases=("2.0",),
            status="Shelved",
            other_severities=("Major",),
        ),
        Defect("A-2", CREATED, issue_type="Task"),
    )


def test_xml_custom_field(read):
    found = read(rss(), conventions=Conventions(severity_field="Severity"))
    assert [issue.severities for issue in found.defects] == [("S1",), ()]


ONE, TWO = json.dumps(github(1)), json.dumps(github(2))
PULL = json.dumps(github(3, pull_request={}))


@pytest.mark.parametrize(
    "content",
    [
        f"[{ONE},{TWO},{PULL}]",
        f"[{ONE}][{TWO},{PULL}][]",
        f"[[{ONE}],[{TWO}]]",
        f"{ONE}\n{TWO}\n",
        f'{{"total_count":3,"items":[{ONE},{PULL}]}}{{"total_count":3,"items":[{TWO}]}}',
        f'[{{"total_count":2,"items":[{ONE}]}},{{"total_count":2,"items":[{TWO}]}}]',
    ],
    ids=["list", "paginate", "slurp", "lines", "search", "search-slurp"],
)
def test_github_forms(read, content):
    found = read(content)
    assert (keys(found), found.marked_by, found.warnings) == (["#1", "#2"], "label", ())


def test_gh_without_labels_counts_everything_and_says_so(read):
    found = read('[{"number":1,"state":"OPEN","createdAt":"2024-03-01T14:05:00Z"}]')
    assert (found.form, found.marked_by) == ("gh issue list", "all")
    assert "all count as defects" in found.warnings[0]


def test_jira_names_and_versions(read):
    fields = {"customfield_1": "S1", "versions": [{"name": "1.0", "releaseDate": "2024-04-01"}]}
    content = jira(1, fields=fields, names={"customfield_1": "Severity"})
    found = read(content, conventions=Conventions(severity_field="Severity"))
    assert (found.defects[0].severity, found.has_history) == ("S1", False)
    assert found.catalog.releases == (Release("1.0", date(2024, 4, 1)),)


@pytest.mark.parametrize(
    "files",
    [
        (jira(1, total=2), jira(2, total=2)),
        (jira(1, total=2) + jira(2, total=2),),
        (jira(1, nextPageToken="t", isLast=False), jira(2, isLast=True)),
        (jira(1, nextPageToken="t"), jira(2)),
    ],
)
def test_pages_complete_one_another(read, files):
    assert keys(read(*files)) == ["A-1", "A-2"]


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ((jira(1, total=120),), "1 of the 120"),
        ((jira(1, total=2), jira(1, total=2)), "1 of the 2"),
        ((jira(1, total=2), jira(2, 3, 4, total=3)), "1 of the 2"),
        ((jira(1, nextPageToken="t"),), "more follows"),
        ((jira(1, nextPageToken="t"), "created\n2024-03-01\n"), "more follows"),
        ((jira(1, isLast=False),), "more follows"),
        ((rss(total=1500),), "2 of the 1,500"),
        ((rss()[:-20],), "damaged or cut short"),
        ((f'{{"total_count":1,"incomplete_results":true,"items":[{ONE}]}}',), "incomplete"),
        ((f"[{ONE},{TWO[:-9]}",), "the JSON is cut short"),
        ((f"[{ONE},]",), "not valid JSON"),
        ((f'[{ONE}]{{"message":"API rate limit exceeded"}}',), "'API rate limit exceeded'"),
        (('{"errorMessages":["No such project"]}',), "'No such project'"),
        (('{"issues":[{"id":"7"}]}',), "item 1: not a Jira issue"),
        ((f"[{ONE},null]",), "item 2"),
        ((json.dumps([github(1), github(2, created_at="soon")]),), "item 2"),
        ((json.dumps([github(1, created_at="9999-01-01T00:00:00Z")]),), "9999-01-01 in '#1'"),
        ((json.dumps([github(2, closed_at="2024-02-01T00:00:00Z")]),), "'#2': resolved on"),
        (("[" * 101 + "]" * 101,), "nested deeper"),
        (("[" * 100_000,), "nested deeper"),
        (("[" + "9" * 5000 + "]",), "number is too long"),
        (("<rss>" + "<a>" * 200,), "nested deeper"),
        (('<!DOCTYPE r [<!ENTITY a "aa">]><rss>&a;</rss>',), "does not expand"),
        (('<?xml version="1.0"?><bugzilla/>',), "not a Jira XML export"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(refusal, files, cause):
    assert cause in refusal(*files)


def rows(first, count):
    lines = (f"A-{n},Bug,2024-03-01,{'Fixed' * (n % 2)}\n" for n in range(first, first + count))
    return "Issue key,Issue Type,Created,Resolution\n" + "".join(lines)


@pytest.mark.parametrize(
    ("files", "warning"),
    [
        ((json.dumps([github(n) for n in range(1, 31)]),), "exactly 30"),
        ((json.dumps([github(n) for n in range(1, 32)]),), None),
        ((rows(0, 1000),), "exactly 1,000"),
        ((rows(0, 1000), rows(1000, 1000)), "exactly 1,000"),
        ((rows(0, 1000), rows(1000, 7)), None),
        ((json.dumps([github(n) for n in range(1, 24, 2)]),), "all 12 issues were open"),
        ((json.dumps([github(n) for n in range(2, 25, 2)]),), "all 12 issues were closed"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_looks_cut_short(read, files, warning):
    assert [warning in said for said in read(*files).warnings] == ([True] if warning else [])


def test_the_most_recently_updated_row_wins(read):
    old = "key,created,updated,status\nA-1,2024-03-01 14:05,2024-03-02,Open\n"
    new = "key,created,updated,status\nA-1,2024-03-01 15:05:09,2024-03-05,Done\n"
    for files in ((old, new), (new, old)):
        assert [issue.closed for issue in read(*files).defects] == [True]


def test_with_no_update_times_open_wins(read):
    found = read("key,created,status\n1,2024-03-01,Open\n", "key,created,status\n1,2024-03-01,Done")
    assert [issue.closed for issue in found.defects] == [False]
    assert "'Updated'" in found.warnings[0]


def test_different_issues_with_one_key_both_count(read):
    found = read(f"[{ONE}]", json.dumps([github(1, created_at="2023-01-01T00:00:00Z")]))
    assert len(set(keys(found))) == 2
    assert "share the key '#1'" in found.warnings[0]
    titled = read("id,title,created\n1,Crash,2024-03-01\n1,Slow,2024-03-01\n")
    assert [issue.title for issue in titled.defects] == ["Crash", "Slow"]


def test_a_plain_list_beside_an_export_loses_no_row(read):
    found = read("created,resolved\n2024-03-01,\n", jira(1))
    assert (found.marked_by, [it.issue_type for it in found.defects]) == ("type", ["Bug", "Bug"])
    assert "without a key" in found.warnings[0]


def test_snapshots(read, refusal):
    pulled = DefectSet(
        "jira:A", "Jira", (Defect("A-1", CREATED),), "type", CREATED, Query(release="1.0")
    )
    assert read(snapshot_text(pulled)) == replace(pulled, conventions=Conventions())
    assert "different queries" in refusal(snapshot_text(pulled), jira(2))


@pytest.mark.parametrize("line", ["```json", "// pulled on Monday"])
def test_json_below_another_line_is_not_taken_for_a_table(refusal, line):
    content = json.dumps({"defects": [{"key": "A-1", "created": "2024-03-01"}]}, indent=1)
    assert "line 1: JSON begins below" in refusal(f"{line}\n{content}")
