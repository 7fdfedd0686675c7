"""Which release a defect counts against, and which rules on severity see it."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest

from relgate_connectors.options import Conventions
from relgate_connectors.records import Catalog, Defect, DefectSet, Release
from relgate_connectors.snapshot import snapshot_text
from support.cli import relgate, relgate_json
from support.histories import text_file

START = datetime(2025, 1, 6, 9, tzinfo=UTC)


def bug(day, found_in="", fix_in="", closed_after=1, **members):
    created = START + timedelta(days=day)
    return Defect(
        key=f"A-{day}",
        created=created,
        closed=closed_after is not None,
        resolved=created + timedelta(days=closed_after) if closed_after else None,
        releases=tuple(found_in.split()),
        fix_releases=tuple(fix_in.split()),
        **{"issue_type": "Bug", **members},
    )


def project(*defects, **members):
    return DefectSet("jira:A", "Jira", defects, "type", **members)


def check(source, *options):
    path = text_file("saved.json", snapshot_text(source))
    return relgate_json("check", path, "--max-open", 0, *options)


FOUND_IN_IT = [bug(day, "2.4") for day in range(100, 110)]


@pytest.mark.parametrize("found_in", ["2.3", ""])
def test_an_open_defect_to_be_fixed_in_it_counts_and_leaves_the_curve_alone(found_in):
    run = check(project(bug(1, found_in, "2.4", None), *FOUND_IN_IT), "--release", "2.4")
    assert (run.code, run.json["data"]["open"], run.json["data"]["defects"]) == (1, 1, 10)
    assert run.json["source"]["since"] == "2025-04-16"


def test_it_counts_only_while_it_was_open():
    source = project(bug(1, "2.3", "2.4", closed_after=120), *FOUND_IN_IT)
    assert check(source, "--release", "2.4").code == 0
    assert check(source, "--release", "2.4", "--as-of", "2025-05-01").code == 1


@pytest.mark.parametrize("strays", [[], [bug(50, "2.3", "2.3")]])
def test_a_project_with_fix_versions_alone_goes_by_them_and_says_what_they_cannot_show(strays):
    own = [bug(day, fix_in="2.4") for day in range(10)]
    result = check(project(*own, bug(20, "", "2.5", None), *strays), "--release", "2.4").json
    assert (result["verdict"], result["data"]["defects"]) == ("pass", 10)
    assert "fix-versions-only" in result["warning_codes"]


def test_beside_affected_versions_a_later_fix_version_does_not_clear_a_defect():
    assert check(project(*FOUND_IN_IT, bug(111, "", "2.5", None)), "--release", "2.4").code == 3


def test_open_severe_defects_of_other_releases_are_mentioned():
    others = [
        bug(1, "2.3", closed_after=None, severity="Blocker"),
        bug(2, "2.3", closed_after=None, severity="Minor"),
        bug(3, "2.3", severity="Blocker"),
        bug(4, closed_after=None, severity="Critical"),
    ]
    run = check(project(*others, *FOUND_IN_IT), "--release", "2.4")
    assert run.code == 0
    assert (
        "2 open severe defects of other releases or from before this one (A-4 and A-1)" in run.text
    )


def test_a_listed_release_without_defects_is_no_error():
    source = project(
        *FOUND_IN_IT, catalog=Catalog(releases=(Release("2.5", date(2025, 6, 1), True),))
    )
    assert check(source, "--release", "2.5").json["data"]["defects"] == 0


def test_a_tag_does_not_hide_the_defects_that_spell_its_release_otherwise():
    tag = Release("v2.4.0", date(2025, 6, 1), True)
    source = project(
        *FOUND_IN_IT, bug(111, "2.4", closed_after=None), catalog=Catalog(releases=(tag,))
    )
    assert check(source, "--release", "v2.4.0").code == 1


@pytest.mark.parametrize(
    ("name", "code"),
    [("Critical", 1), ("s1", 1), ("S1 - Critical", 1), ("Medium", 1), ("Minor", 0), ("S3", 0)],
)
def test_a_rule_matches_any_mark_by_any_of_its_names(name, code):
    marked = bug(1, closed_after=None, severity="S1 - Critical", other_severities=("Medium",))
    assert check(project(marked, bug(2, severity="S3 - Minor")), "--severity", name).code == code


@pytest.mark.parametrize(
    ("named", "closed_after", "warns"),
    [(["Critical"], None, True), (["Critical"], 1, False), (["Critical", "Blocker"], None, False)],
)
def test_an_open_defect_worse_than_any_rule_names_is_mentioned(named, closed_after, warns):
    source = project(
        bug(1, closed_after=closed_after, severity="Blocker"),
        bug(2, severity="Critical"),
        bug(3, closed_after=None, severity="Major"),
    )
    run = check(source, *(word for name in named for word in ("--severity", name)))
    assert ("worse-than-the-rules" in run.json["warning_codes"]) is warns
    assert ("1 open defect (A-1). Add Blocker to its severities" in run.text) is warns


def test_a_defect_that_a_rule_sees_by_the_default_severity_is_not_called_unseen():
    text_file("relgate.toml", '[tracker]\ndefault-severity = "Critical"')
    rows = "A-1,2025-01-06,Open,Highest,\nA-2,2025-01-07,Done,Low,Critical\n"
    path = text_file("bugs.csv", f"Key,Created,Status,Priority,Severity\n{rows}")
    run = relgate_json("check", path, "--max-open", 0, "--severity", "Critical")
    assert run.code == 1
    assert "worse-than-the-rules" not in run.json["warning_codes"]


def test_a_misspelt_severity_is_still_an_error():
    path = text_file("saved.json", snapshot_text(project(bug(1, severity="S1 - Critical"))))
    assert relgate("check", path, "--max-open", 0, "--severity", "Critcal").code == 2


def test_a_sprint_can_be_the_release_beside_affected_versions():
    sprint = [bug(day, "2.4", "Sprint-4") for day in range(10)]
    source = project(*sprint, conventions=Conventions(fix_in_field="Sprint"))
    assert check(source, "--release", "Sprint-4").json["data"]["defects"] == 10
    unplanned = replace(source, defects=(*sprint, bug(11, "2.4", closed_after=None)))
    assert check(unplanned, "--release", "Sprint-4").code == 3


def test_every_spelling_of_a_release_counts():
    others = [bug(111 + at, name, closed_after=None) for at, name in enumerate(["v2.4", "2.4.0"])]
    source = project(*FOUND_IN_IT, *others, bug(120, "2.40", closed_after=None))
    assert check(source, "--release", "2.4").json["data"]["open"] == 2
