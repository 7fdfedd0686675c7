"""Which release is judged: the one named, the tag being built, or the next one due."""

import re

import pytest

from support.histories import day_of
from support.team import (
    AUTO,
    CYCLE,
    EVE,
    NEXT,
    PREVIOUS,
    TESTED,
    THIS,
    USUAL,
    Team,
    configure,
    judged,
)

NONE_OPEN = ("--max-open", 0)
CODE_NAMES = ["Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir", "Ginkgo"]
MONTHS = [f"2025.{month:02}" for month in range(4, 11)]


def monorepo():
    """Two packages with the same numbers. The first has 15 defects now, and the second 11."""
    return Team("pkg-a@1.{}.0").beside(Team("pkg-b@1.{}.0", last=11, early=9, seed=1))


def assert_no_pass(run, *nearest):
    """And the message has these names, and a flag or a line that settles it."""
    assert run.code in (2, 3), run.text
    assert [name for name in nearest if name not in run.text] == [], run.text
    assert re.search(r"--release(-pattern)? |\brelease(-pattern)? = ", run.text), run.text


@pytest.mark.parametrize(
    ("form", "names", "spelling"),
    [
        ("file", "2.{}.0", "v2.9"),
        ("snapshot", "2.{}.0", "V2.9"),
        ("jira", "v2.{}", "2.9.0"),
        ("jira", "Shop 2.{}", "shop-2.9.0"),
    ],
)
def test_any_spelling_names_the_release(form, names, spelling):
    run = Team(names, last=12).check(form, "--release", spelling, *USUAL)
    assert (run.json["data"]["defects"], run.code) == (12, 0)


def test_a_trailing_zero_of_a_number_is_no_spelling():
    team = Team([f"2.{n}" for n in (1, 6, 7, 8, 9, 10)], last=12)
    assert team.check("jira", "--release", "v2.10.0", *USUAL).json["data"]["defects"] == 12


@pytest.mark.parametrize(
    ("names", "built", "tag", "form", "ci"),
    [
        ("2.{}.0", NEXT, "v2.10.0", "jira", "github"),
        ("2.{}.0", NEXT, "v2.10", "file", "gitlab"),
        ("2.{}.0", NEXT, "2.10.0", "snapshot", "jenkins"),
        ("2.{}.0", NEXT, "v2.10.0-rc1", "jira", "github"),
        ("Release 8.{}.0", "Release 8.10.0", "v8.10.0", "jira", "gitlab"),
        ("Till 4.{}", "Till 4.10", "till-v4.10.0", "file", "jenkins"),
        ("cli/v1.{}.0", "cli/v1.10.0", "cli/v1.10.0", "git", "github"),
        (MONTHS, "2025.11", "v2025.11", "jira", "github"),
        (CODE_NAMES, "Hazel", "hazel", "file", "gitlab"),
    ],
)
def test_the_tag_beats_a_release_that_is_lower_and_busier(names, built, tag, form, ci):
    team = Team(names)
    team.prepare(built, tested=11)
    run = team.check(form, *AUTO, *USUAL, tag=tag, ci=ci)
    assert (judged(run), run.json["data"]["defects"]) == (built, 11)


@pytest.mark.parametrize(
    ("form", "tag", "defects"), [("file", "pkg-a@1.9.0", TESTED), ("jira", "pkg-b@1.9.0", 11)]
)
def test_a_tag_matches_by_its_product_too(form, tag, defects):
    run = monorepo().check(form, *AUTO, *USUAL, tag=tag)
    assert (judged(run), run.json["data"]["defects"]) == (tag, defects)


def test_a_named_release_beats_the_tag():
    team = Team()
    team.prepare(NEXT, tested=11)
    run = team.check("jira", "--release", THIS, *USUAL, tag=f"v{NEXT}")
    assert run.json["data"]["defects"] == TESTED


def test_a_branch_is_no_tag(monkeypatch):
    monkeypatch.setenv("GITHUB_REF", f"refs/heads/{NEXT}")
    monkeypatch.setenv("GITHUB_REF_TYPE", "branch")
    monkeypatch.setenv("GITHUB_REF_NAME", NEXT)
    team = Team()
    team.prepare(NEXT, tested=11)
    assert judged(team.check("jira", *AUTO, *USUAL)) == THIS


def test_the_tag_of_a_version_that_is_marked_released_is_still_judged():
    team = Team()
    del team.due[THIS]
    team.ship(THIS, EVE)
    team.prepare(NEXT, tested=3)
    run = team.check("jira", *AUTO, *USUAL, tag=f"v{THIS}")
    assert (judged(run), run.json["past"]["releases"][-1]["name"]) == (THIS, PREVIOUS)


@pytest.mark.parametrize(
    ("form", "due", "expected"),
    [
        pytest.param("jira", {THIS: EVE + 40, "3.0.0": EVE + 5}, "3.0.0", id="due first"),
        pytest.param("snapshot", {THIS: EVE + 9, NEXT: EVE + 5}, NEXT, id="due first, saved"),
        pytest.param(
            "file", {THIS: None, NEXT: None, "3.0.0": None}, THIS, id="or else the lowest"
        ),
        pytest.param("jira", {"2.4.1": EVE - 120, THIS: EVE + 5}, THIS, id="no abandoned patch"),
        pytest.param(
            "jira",
            {"master": None, "Sprint 41": EVE + 1, "2.9.x": EVE + 1, THIS: EVE + 5},
            THIS,
            id="no name that is no version",
        ),
    ],
)
def test_without_a_tag_the_next_release_is_judged_and_never_the_busiest(form, due, expected):
    team = Team()
    for name, day in due.items():
        further = 0 if name == THIS else 8 if name == expected else 25
        team.prepare(name, tested=further, due=day)
    assert judged(team.check(form, *AUTO, *NONE_OPEN)) == expected


@pytest.mark.parametrize(("form", "rule"), [("file", NONE_OPEN), ("jira", USUAL)])
@pytest.mark.parametrize(("tag", "expected"), [(None, THIS), ("v2.10.0", NEXT)])
def test_a_list_of_releases_or_a_relative_rule_implies_auto(form, rule, tag, expected):
    team = Team()
    team.prepare(NEXT, tested=11 if tag else 25)
    run = team.check(form, *rule, tag=tag)
    assert judged(run) == expected
    assert expected in run.err


@pytest.mark.parametrize("tag", [None, f"v{THIS}"])
def test_otherwise_the_whole_source_is_judged(tag):
    team = Team()
    run = team.check("jira", *NONE_OPEN, tag=tag)
    assert (judged(run), run.json["data"]["defects"]) == (None, len(team.bugs))


@pytest.mark.parametrize(
    ("command", "rule"),
    [("check", NONE_OPEN), ("check", ("--max-residual", 50)), ("plan", USUAL), ("fit", ())],
)
def test_auto_in_a_configuration_chooses_alike_for_every_rule_and_command(command, rule):
    team = Team()
    team.prepare(NEXT, tested=25)
    configure('release = "auto"')
    assert judged(team.check("jira", *rule, command=command)) == THIS


def test_inspect_shows_the_release_its_record_and_the_names_left_out():
    team = Team()
    team.prepare("3.0.0")
    team.ship("Sprint 41", EVE - 9)
    text = team.check("jira", *AUTO, command="inspect", tag="v3.0.0").err
    assert [name for name in ("3.0.0", "tag", PREVIOUS, "Sprint 41") if name not in text] == []


@pytest.mark.parametrize("form", ["file", "jira"])
class TestBadInput:
    def test_a_tag_that_fits_several_releases(self, form):
        run = monorepo().check(form, *AUTO, *USUAL, tag="v1.9.0")
        assert_no_pass(run, "pkg-a@1.9.0", "pkg-b@1.9.0")

    def test_a_pattern_settles_that_tag(self, form):
        run = monorepo().check(form, *AUTO, *USUAL, "--release-pattern", "pkg-b@*", tag="v1.9.0")
        assert (judged(run), run.code) == ("pkg-b@1.9.0", 0)

    @pytest.mark.parametrize("words", [(*AUTO, *NONE_OPEN), USUAL], ids=["auto", "implied"])
    def test_a_tag_that_fits_no_release(self, form, words):
        assert_no_pass(Team().check(form, *words, tag="v2.9.7"), "2.9.7", THIS)

    def test_a_tag_of_a_product_that_the_tracker_lacks(self, form):
        run = Team("pkg-a@1.{}.0").check(form, *AUTO, *USUAL, tag="pkg-b@1.9.0")
        assert_no_pass(run, "pkg-a@1.9.0")

    def test_a_name_that_matches_nothing(self, form):
        run = Team().check(form, "--release", "2.9.7", *NONE_OPEN)
        assert (run.code, THIS in run.text) == (2, True)

    def test_auto_with_nothing_to_choose_from(self, form):
        team = Team(last=0)
        team.due = {"2.4.1": None, "Backlog": None}
        assert_no_pass(team.check(form, *AUTO, *NONE_OPEN), PREVIOUS)

    @pytest.mark.parametrize("is_stream", [False, True])
    def test_a_pattern_that_fits_nothing(self, form, is_stream):
        team = Team("Shop 2.{}.0").as_stream() if is_stream else Team("Shop 2.{}.0")
        run = team.check(form, *AUTO, *NONE_OPEN, "--release-pattern", "Shopp *")
        assert_no_pass(run, "Shopp *", "Shop 2.")


class TestStreams:
    @pytest.mark.parametrize(
        ("form", "tag"), [("github", None), ("git", "v2.9.7"), ("jira", "v2.9.7")]
    )
    def test_the_period_since_the_last_release_is_judged_with_any_tag_or_none(self, form, tag):
        team = Team().as_stream()
        team.due = {}
        run = team.check(form, *AUTO, *USUAL, tag=tag)
        assert (run.code, run.json["past"]["is_stream"]) == (0, True)
        assert run.json["source"]["since"] == day_of(EVE + 1 - CYCLE)

    @pytest.mark.parametrize("tag", ["v2.9.0", "v2.9.7"])
    def test_milestones_on_some_issues_narrow_nothing(self, tag):
        team = Team().as_stream()
        for bug in team.bugs[::4]:
            bug.plan = THIS if bug.day > EVE - CYCLE else PREVIOUS
        run = team.check("github", *AUTO, *USUAL, tag=tag)
        since_previous = sum(bug.day >= team.shipped[PREVIOUS] for bug in team.bugs)
        assert (run.code, run.json["data"]["defects"]) == (0, since_previous)

    @pytest.mark.parametrize(("named_one_in", "passes"), [(30, True), (10, False)])
    def test_a_stream_names_the_release_of_under_one_defect_in_twenty(self, named_one_in, passes):
        run = Team().as_stream(named_one_in).check("jira", *AUTO, *NONE_OPEN, tag="v2.9.7")
        assert (run.code == 0) == passes, run.text
