"""What a pull from Jira holds."""

from datetime import UTC, date, datetime, timedelta

import pytest

from relgate_connectors.errors import SourceError
from relgate_connectors.records import Release, StateChange, Work
from support.pulls import START, add_many, keys, pull_from, utc
from support.stand_in import Response


def test_a_defect_arrives_with_its_history_and_work(jira):
    bug = jira.add("2026-03-02T09:00", versions=["2.4"], components=["Cart"], labels=["ui"])
    jira.move(bug, "2026-03-03T10:00", "Resolved", "Cannot Reproduce")
    jira.move(bug, "2026-03-04T10:00", "Reopened")
    jira.log_work(bug, "2026-03-05T09:00", 1.5)
    jira.move(bug, "2026-03-05T11:00", "Resolved", "Fixed")
    jira.move(bug, "2026-03-06T12:00", "Closed", "Fixed")
    jira.add("2026-03-02T10:00", type="Story")
    before = datetime.now(UTC)

    pulled = pull_from(jira)

    (defect,) = pulled.defects
    assert (defect.key, defect.created, defect.closed) == ("SHOP-1", START, True)
    assert (defect.resolved, defect.resolution) == (utc("2026-03-05T11:00"), "Fixed")
    assert defect.retested == utc("2026-03-06T12:00")
    assert (defect.severity, defect.components, defect.releases) == ("Major", ("Cart",), ("2.4",))
    assert defect.changes == (
        StateChange(utc("2026-03-03T10:00"), True, "Cannot Reproduce"),
        StateChange(utc("2026-03-04T10:00"), False),
        StateChange(utc("2026-03-05T11:00"), True, "Fixed"),
    )
    assert defect.work == (Work(utc("2026-03-05T09:00"), 1.5, "worklog"),)
    assert defect.url == f"{jira.url}/browse/SHOP-1"
    assert before <= pulled.complete_until <= datetime.now(UTC)
    assert (pulled.origin, pulled.has_history, pulled.warnings) == ("jira:SHOP", True, ())
    assert pulled.catalog.releases == (Release("2.3", date(2026, 2, 1)), Release("2.4"))
    assert pulled.catalog.components == ("Cart", "Search")
    assert "Blocker" in pulled.catalog.severities


def test_since_keeps_older_defects_that_are_open_or_were_closed_later(jira):
    _, closed_early, closed_late, shelved = add_many(jira, 4, utc("2026-01-05"))
    jira.move(closed_early, "2026-01-20", "Done", "Fixed")
    jira.move(closed_late, "2026-03-01T00:30", "Done", "Fixed")  # February in the account's zone
    jira.move(shelved, "2026-01-20", "Shelf")
    assert keys(pull_from(jira, since=date(2026, 3, 1))) == ["SHOP-1", "SHOP-3"]
    held_open = pull_from(jira, since=date(2026, 3, 1), open_statuses=("shelf",))
    assert [it.key for it in held_open.defects if not it.closed] == ["SHOP-1", "SHOP-4"]


def test_labels_narrow_the_defects_but_components_and_severities_do_not(jira):
    for labels in (["ui"], ["api"], ["db"]):
        jira.add(START, labels=labels)
    jira.add(START, type="Story", labels=["ui", "plan"])
    pulled = pull_from(
        jira, labels=("ui", "api", "plan"), components=("cart",), severities=("Blocker",)
    )
    assert keys(pulled) == ["SHOP-1", "SHOP-2"]
    assert "plan" in pulled.catalog.labels


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"components": ("Kart",)}, "no component 'Kart'. Did you mean 'Cart'"),
        ({"labels": ("checkout", "chekout")}, "no label 'chekout'. Did you mean 'checkout'"),
        ({"removal_field": "Fix hour"}, "no field 'Fix hour'. Did you mean 'Fix hours'"),
        ({"source": "jira:SHOPP"}, "no project SHOPP.*Did you mean 'SHOP'"),
        ({"jql": "nonsense = 1"}, "Field 'nonsense' does not exist"),
        ({"jql": "labels labels"}, "Expecting an operator"),
        ({"jql": "labels = a) OR (labels = b"}, "unmatched parenthesis"),
        ({"estimate_removal": True, "working_hours": "17-9"}, "working_hours"),
    ],
)
def test_a_name_that_jira_lacks_is_an_error(jira, settings, message):
    jira.custom_fields = {"customfield_1": "Fix hours"}
    jira.add(START, labels=["checkout"])
    with pytest.raises(SourceError, match=message):
        pull_from(jira, **settings)


def test_a_name_with_quotes_stays_a_name(jira):
    name = '2.5" OR project = "X\\'
    jira.versions.append({"name": name})
    for version in (name, "2.4"):
        jira.move(jira.add(START, versions=[version]), START, "Done", "Fixed")
    assert keys(pull_from(jira, release=name)) == ["SHOP-1"]


def test_jql_narrows_the_defects_unless_it_chooses_the_types(jira):
    jira.add(START, priority="Minor")
    jira.add(START, priority="Major")
    jira.add(START, priority="Minor", type="Story")
    narrowed = pull_from(jira, jql='priority = Minor OR labels = "type = (" ORDER BY rank')
    assert (keys(narrowed), narrowed.marked_by) == (["SHOP-1"], "type")
    chosen = pull_from(jira, jql="issuetype = Story")
    assert (keys(chosen), chosen.marked_by) == (["SHOP-3"], "all")


def test_defect_types_are_found_in_any_language_or_by_configuration(jira):
    jira.types = [{"id": "7", "name": "Incident"}]
    jira.add(START, type="Incident")
    with pytest.raises(SourceError, match=r"tracker\.defect_types.*'Incident'"):
        pull_from(jira)
    assert keys(pull_from(jira, defect_types=("incident",))) == ["SHOP-1"]
    jira.types += [
        {"id": "8", "name": "Fehler"},
        {"id": "9", "name": "Virhe", "untranslatedName": "Bug"},
    ]
    jira.add(START, type="Fehler")
    jira.add(START, type="Virhe")
    assert [it.issue_type for it in pull_from(jira).defects] == ["Incident", "Fehler", "Bug"]


def test_custom_fields_are_named_by_name_or_id(jira):
    jira.custom_fields = {"cf_1": "Severity", "cf_2": "Found in", "cf_3": "Hours", "cf_4": "labels"}
    bug = jira.add(START, labels=["ui"], cf_1={"value": "S1"}, cf_2=[{"value": "UAT"}], cf_3=2.5)
    jira.log_work(bug, START, 9)
    names = {"severity_field": "severity", "phase_field": "cf_2", "removal_field": "Hours"}
    (defect,) = pull_from(jira, **names).defects
    assert (defect.severity, defect.phase, defect.labels) == ("S1", "UAT", ("ui",))
    assert defect.work == (Work(None, 2.5, "field"),)
    jira.custom_fields["cf_5"] = "Severity"
    with pytest.raises(SourceError, match=r"several fields.*cf_1, cf_5"):
        pull_from(jira, **names)


def test_all_worklogs_are_read_and_restricted_ones_come_from_the_total(jira):
    busy, quiet = add_many(jira, 2)
    for hour in range(130):
        jira.log_work(busy, START + timedelta(hours=hour), 0.5)
    jira.log_work(quiet, START, 1)
    jira.log_work(quiet, START, 2, restricted=True)
    first, second = pull_from(jira).defects
    assert [(work.hours, work.source) for work in first.work] == [(0.5, "worklog")] * 130
    assert second.work == (Work(START, 1, "worklog"), Work(None, 2, "time-spent"))
    assert len(jira.sent("/issue/")) == len(jira.sent("/issue/SHOP-1/worklog")) == 2


@pytest.mark.parametrize("bulk", [True, False])
def test_a_changelog_that_the_search_cuts_short_is_completed(cloud, bulk):
    bug, _ = add_many(cloud, 2)
    for day in range(1, 121):
        state = ("Done", "Fixed") if day % 2 else ("Reopened",)
        cloud.move(bug, START + timedelta(days=day), *state)
    if not bulk:
        cloud.fault("bulkfetch", Response(status=404))
    changes = pull_from(cloud).defects[0].changes
    assert [(it.at, it.closed) for it in changes] == [
        (START + timedelta(days=day), day % 2 == 1) for day in range(1, 121)
    ]
    assert len(cloud.sent("/issue/")) == (0 if bulk else 2)


def test_a_past_status_is_known_by_its_category(jira):
    bug = jira.add(START)
    jira.move(bug, "2026-03-03", "Shelf")
    jira.move(bug, "2026-03-04", "Open")
    assert [change.closed for change in pull_from(jira).defects[0].changes] == [True, False]


def test_removal_time_is_estimated_only_on_request_and_never_from_the_delay(jira):
    worked, waited = add_many(jira, 2)
    jira.move(worked, "2026-03-06T15:00", "In Progress")  # a Friday
    jira.move(worked, "2026-03-09T10:30", "Done", "Fixed")
    jira.move(waited, "2026-03-20T10:00", "Done", "Fixed")
    assert [defect.work for defect in pull_from(jira).defects] == [(), ()]
    first, second = pull_from(jira, estimate_removal=True).defects
    assert first.work == (
        Work(utc("2026-03-06T15:00"), 2, "in-progress-estimate"),
        Work(utc("2026-03-09T09:00"), 1.5, "in-progress-estimate"),
    )
    assert second.work == ()


def test_a_run_does_without_the_optional_endpoints(jira):
    jira.move(jira.add(START), "2026-03-03", "Done", "Fixed")
    jira.fault("/(status|priority|serverInfo)$|approximate-count|jql/parse", Response(status=403))
    (defect,) = pull_from(jira, jql="priority = Major").defects
    assert defect.changes == (StateChange(utc("2026-03-03"), True, "Fixed"),)


def test_progress_counts_the_issues(jira):
    add_many(jira, 150)
    lines = []
    pull_from(jira, progress=lines.append)
    assert (lines[0], lines[-1]) == ("Reading jira:SHOP", "Reading jira:SHOP: 150 issues")
