"""Which open defects stand in a release's way, and which are known issues."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

from support.report import parsed, text_of
from support.team import (
    ALLOW,
    AUTO,
    CYCLE,
    EVE,
    NEXT,
    NO_BLOCKERS,
    PREVIOUS,
    THIS,
    Team,
    configure,
    known_issues,
)

COUNTS, KNOWN, DOUBT, LEFT_OUT = "counts", "known issue", "doubt", "left out"
NEW, OLD = 5, 100  # days ago: since the previous release, and before it
OF_THIS = ("--release", THIS)


@pytest.fixture(autouse=True)
def _no_blockers(_isolated):
    configure(NO_BLOCKERS)


def with_another_product():
    team = Team()
    team.ship("Portal 3.1", EVE - 50, tested=3)
    team.prepare("Portal 3.2", tested=3)
    team.ship("Sprint 40", EVE - 8)
    team.prepare("Sprint 41", due=EVE + 6)
    team.prepare(NEXT)
    return team


def fate(run, key):
    """What became of the project's only open defect."""
    counted, doubts = run.json["rules"][0]["estimate"], " ".join(run.json["doubts"])
    seen = run.code, counted, key in doubts, [key in each for each in known_issues(run)]
    fates = [
        (COUNTS, (1, 1, False, [])),
        (KNOWN, (0, 0, False, [True])),
        (DOUBT, (3, 0, True, [])),
        (LEFT_OUT, (0, 0, False, [])),
    ]
    return next((name for name, signs in fates if signs == seen), f"{seen}: {run.text}")


# Its age, where it was found, its plan, and its fate by default and with known issues allowed.
TABLE = {
    "planned for it, found in it": (NEW, THIS, THIS, COUNTS, COUNTS),
    "planned for it, found long ago": (OLD, "2.5.0", THIS, COUNTS, COUNTS),
    "planned for it, found in none": (OLD, "", THIS, COUNTS, COUNTS),
    "planned for it, found in a later one": (NEW, NEXT, THIS, COUNTS, COUNTS),
    "found in it, no plan": (NEW, THIS, "", COUNTS, COUNTS),
    "found in it and a later one, no plan": (NEW, f"{NEXT};{THIS}", "", COUNTS, COUNTS),
    "found in its candidate long ago, no plan": (OLD, "2.9 RC1", "", COUNTS, COUNTS),
    "found in it, planned for a shipped one": (NEW, THIS, PREVIOUS, COUNTS, COUNTS),
    "found in it, in the backlog": (NEW, THIS, "Backlog", COUNTS, COUNTS),
    "deferred": (NEW, THIS, NEXT, COUNTS, KNOWN),
    "deferred to a patch": (NEW, "2.9.0-rc1", "2.9.1", COUNTS, KNOWN),
    "planned for another, found earlier": (NEW, PREVIOUS, NEXT, LEFT_OUT, KNOWN),
    "planned for another, found in none": (NEW, "", NEXT, DOUBT, KNOWN),
    "planned for another product": (NEW, PREVIOUS, "Portal 3.2", LEFT_OUT, KNOWN),
    "undecided, found in the previous one": (NEW, PREVIOUS, "", DOUBT, DOUBT),
    "undecided, found in an old one": (CYCLE - 3, "2.4.0", "", DOUBT, DOUBT),
    "undecided, found in none": (NEW, "", "", DOUBT, DOUBT),
    "inherited, only just": (CYCLE + 1, "2.7.0", "", LEFT_OUT, KNOWN),
    "inherited, found in none": (OLD, "", "", LEFT_OUT, KNOWN),
    "found only in a later one": (NEW, NEXT, "", LEFT_OUT, LEFT_OUT),
    "found only in another product": (NEW, "Portal 3.1", "", LEFT_OUT, LEFT_OUT),
    "found long ago in another product": (OLD, "Portal 3.1", "", LEFT_OUT, LEFT_OUT),
}


@pytest.mark.parametrize("words", [(), ALLOW], ids=["count", "allow"])
@pytest.mark.parametrize("row", TABLE)
def test_an_open_blocker(row, words):
    *bug, by_default, allowing = TABLE[row]
    team = with_another_product()
    key = team.report(*bug)
    assert fate(team.check("file", *OF_THIS, *words), key) == (allowing if words else by_default)


@pytest.mark.parametrize("form", ["jira", "snapshot"])
def test_a_tracker_that_is_asked_for_one_release_leaves_out_none_of_them(form):
    team = with_another_product()
    keys = {team.report(*bug): allowing for *bug, _, allowing in TABLE.values()}
    run = team.check(form, *OF_THIS, *ALLOW)
    assert run.json["rules"][0]["estimate"] == list(keys.values()).count(COUNTS)
    assert known_issues(run) == sorted(key for key in keys if keys[key] == KNOWN)


def test_known_issues_is_a_key_of_the_configuration_which_the_flag_overrules():
    team = Team()
    key = team.report(NEW, found=THIS, plan=NEXT)
    configure('release = "auto"', 'known-issues = "allow"', NO_BLOCKERS)
    assert fate(team.check("file"), key) == KNOWN
    assert fate(team.check("file", "--known-issues", "count"), key) == COUNTS
    refused = team.check("file", "--known-issues", "alow")
    assert (refused.code, "allow" in refused.text) == (2, True)


@pytest.mark.parametrize(
    ("plan", "fates"),
    [
        ("2.9.0-rc2", [COUNTS]),
        ("2.9 RC2", [COUNTS]),
        ("2.9.0+b7", [COUNTS]),
        ("v2.9", [COUNTS]),
        ("2.9.x", [COUNTS, DOUBT]),
        ("2.x", [COUNTS, DOUBT]),
        (PREVIOUS, [DOUBT]),
        ("Portal 3.1", [DOUBT]),
        ("Backlog", [DOUBT]),
        ("Sprint 41", [DOUBT]),
        ("3.0.0-rc1", [KNOWN]),
    ],
)
def test_what_is_a_plan(plan, fates):
    team = with_another_product()
    key = team.report(NEW, found=PREVIOUS, plan=plan)
    assert fate(team.check("file", *OF_THIS, *ALLOW), key) in fates


@pytest.mark.parametrize(
    ("words", "priority", "limit", "code"),
    [(ALLOW, "Critical", 0, 0), ((), "Blocker", 2, 0), (ALLOW, "Blocker", 1, 3)],
)
def test_a_doubt_holds_only_if_counting_would_break_a_rule(words, priority, limit, code):
    team = Team()
    team.report(NEW, found=PREVIOUS, priority=priority)
    team.report(NEW, found="2.7.0", priority=priority)
    configure(NO_BLOCKERS.replace("= 0", f"= {limit}"))
    assert team.check("file", *OF_THIS, *words).code == code


def test_a_rule_on_all_open_defects_doubts_a_new_minor_one():
    team = Team()
    key = team.report(NEW, found=PREVIOUS, priority="Minor")
    configure("max-open = 0")
    assert fate(team.check("file", *OF_THIS, *ALLOW), key) == DOUBT


def test_those_of_other_releases_are_listed_only_if_severe():
    team = Team()
    team.report(OLD, found="2.5.0", priority="Minor")
    team.report(NEW, found=PREVIOUS, plan=NEXT, priority="Minor")
    severe = team.report(OLD, found="2.5.0", priority="Critical")
    configure("max-open = 0")
    run = team.check("file", *OF_THIS, *ALLOW)
    assert (run.code, known_issues(run)) == (0, [severe])


def test_a_deferred_minor_defect_counts_in_no_rule_on_open_defects():
    team = Team()
    team.report(NEW, found=THIS, plan=NEXT, priority="Minor")
    configure("max-open = 0")
    assert [team.check("file", *OF_THIS, *words).code for words in ((), ALLOW)] == [1, 0]


def test_a_blocker_that_was_fixed_is_no_known_issue_but_was_one_until_then():
    team = Team()
    key = team.report(NEW, found=THIS, plan=NEXT, closed=EVE - 1)
    runs = [team.check("jira", *OF_THIS, *ALLOW, day=day) for day in (EVE - 3, EVE)]
    assert [fate(run, key) for run in runs] == [KNOWN, LEFT_OUT]


def test_known_issues_still_count_as_faults_left():
    team = Team()
    for _ in range(40):
        team.report(20, found=THIS, plan=NEXT)
    configure("max-residual = 39", NO_BLOCKERS)
    counting, allowing = (team.check("file", *OF_THIS, *words).json for words in ((), ALLOW))
    assert [rule["verdict"] for rule in allowing["rules"]] == ["blocked", "pass"]
    assert allowing["rules"][0]["estimate"] == counting["rules"][0]["estimate"]


@pytest.mark.parametrize(
    ("age", "milestone", "words", "fates"),
    [
        (OLD, "", (), [COUNTS]),
        (NEW, "v2.10.0", (), [COUNTS]),
        (OLD, "", ALLOW, [KNOWN]),
        (NEW, "v2.10.0", ALLOW, [KNOWN]),
        (OLD, "2.9", ALLOW, [COUNTS]),
        (NEW, "v2.9.0-rc.2", ALLOW, [COUNTS]),
        (NEW, "", ALLOW, [COUNTS, DOUBT]),
        (NEW, "Backlog", ALLOW, [COUNTS, DOUBT]),
        (NEW, "v2.8.0", ALLOW, [COUNTS, DOUBT]),
    ],
)
def test_an_open_blocker_in_a_stream_with_milestones(age, milestone, words, fates):
    team = Team("v2.{}.0").as_stream()
    number = team.report(age, plan=milestone).removeprefix("SHOP-")
    assert fate(team.check("github", *AUTO, *words, tag=f"v{THIS}"), number) in fates


def test_without_a_tag_a_streams_next_milestone_is_no_deferral():
    team = Team("v2.{}.0").as_stream()
    team.report(NEW, plan=f"v{THIS}")
    assert team.check("github", *AUTO, *ALLOW).code in (1, 3)


class TestKnownIssuesStandInEveryOutput:
    TITLE = "Total is <b>wrong</b> | twice"

    @pytest.fixture
    def team(self):
        team = Team()
        self.keys = [
            team.report(NEW, found=THIS, plan=NEXT, title=self.TITLE, assignee="Tester 7"),
            team.report(OLD, found="2.5.0", priority="Critical"),
            team.report(NEW, found=PREVIOUS, plan="3.0.0"),
        ]
        return team

    @pytest.mark.parametrize("form", ["jira", "snapshot", "file"])
    def test_the_json_says_what_each_is_and_why_it_was_allowed(self, team, form):
        run = team.check(form, *OF_THIS, *ALLOW)
        assert (run.code, known_issues(run)) == (0, self.keys)
        deferred, inherited, _ = sorted(run.json["known_issues"], key=lambda each: each["key"])
        facts = [deferred[name] for name in ("title", "severity", "status", "assignee")]
        assert facts == [self.TITLE, "Blocker", "Open", "Tester 7"]
        assert NEXT in deferred["planned_for"]
        assert (deferred["url"] or "").endswith(f"/browse/{self.keys[0]}") == (form != "file")
        assert not inherited["planned_for"]
        assert not inherited["assignee"]
        assert "" != deferred["reason"] != inherited["reason"] != ""

    def test_the_json_lists_none_by_default(self, team):
        assert team.check("file", *OF_THIS).json["known_issues"] == []

    @pytest.mark.parametrize("is_blocked", [False, True])
    def test_whoever_signs_sees_them(self, team, is_blocked):
        if is_blocked:
            team.report(NEW, found=THIS)
        files = [f"--{name}={name}.out" for name in ("markdown", "junit", "html", "brief")]
        run = team.check("jira", *OF_THIS, *ALLOW, *files)
        assert run.code == is_blocked, run.text
        pages = {
            name: text_of(parsed(Path(f"{name}.out").read_text("utf-8")))
            for name in ("html", "brief")
        }
        junit = ElementTree.parse("junit.out").getroot()
        shown = {
            "terminal": run.err,
            "markdown": Path("markdown.out").read_text("utf-8").replace("\\", ""),
            "junit": ElementTree.tostring(junit, encoding="unicode"),
            **pages,
        }
        assert [(name, key) for name in shown for key in self.keys if key not in shown[name]] == []
        assert [name for name in shown if "known issue" not in shown[name].lower()] == []
        assert self.TITLE in pages["html"]
        assert junit.get("failures") == str(int(is_blocked))


def test_a_block_names_the_undecided_blockers_that_would_hold_the_release_next():
    team = Team()
    counted, undecided = team.report(3, found=THIS), team.report(4, PREVIOUS, assignee="Ann")
    milder = team.report(4, PREVIOUS, priority="Major")
    configure(NO_BLOCKERS)
    (advice,) = team.check("file", *AUTO, *ALLOW).json["advice"]
    assert f"until someone decides: {undecided} (owner Ann)." in advice
    assert milder not in advice

    def waiving(*keys):
        return team.check("file", *AUTO, *ALLOW, "--waive", ",".join(keys), "--reason", "Off").json

    assert (
        f"{undecided} (owner Ann) would break a rule (no-blockers)" in waiving(counted)["doubts"][0]
    )
    assert "until someone decides" not in waiving(undecided)["advice"][0]
    waived = waiving(counted, undecided)["waived_defects"]
    assert {(it["key"], it["severity"]) for it in waived} == {
        (counted, "Blocker"),
        (undecided, "Blocker"),
    }
