"""Which defects are a release's own, and the doubt about a release that has too few."""

import pytest

from support.histories import effort_file
from support.team import (
    ALLOW,
    CYCLE,
    EVE,
    NEXT,
    NO_BLOCKERS,
    PREVIOUS,
    TESTED,
    THIS,
    USUAL,
    Team,
    configure,
    record,
)

OF_THIS = ("--release", THIS, *USUAL)
SURGE = 10 * TESTED
WAIVER = '[[waivers]]\nrule = "quiet-release"\nreason = "One small change"\nexpires = 2199-01-01'


@pytest.mark.parametrize(
    ("candidate", "form"),
    [
        ("{}-rc1", "file"),
        ("{} RC1", "jira"),
        ("{}-SNAPSHOT", "snapshot"),
        ("{}.0+b7", "jira"),
        ("v{}.0-beta.2", "git"),
        ("{}.0rc2", "file"),
        ("{}.0.M1", "file"),
    ],
)
def test_defects_of_candidates_and_builds_count_for_it_and_for_the_earlier_ones(candidate, form):
    team = Team()
    expected = team.true_record()
    for bug in team.bugs[::2]:
        bug.found = candidate.format(bug.found.removesuffix(".0"))
    run = team.check(form, *OF_THIS)
    assert (run.json["data"]["defects"], record(run), run.code) == (TESTED, expected, 0)
    assert {each["before"] for each in run.json["past"]["releases"]} == {TESTED}


@pytest.mark.parametrize("other", ["2.9.1", "2.90.0", "2.9.1-rc1", "12.9.0"])
def test_defects_of_a_release_with_a_like_name_are_not_its_own(other):
    team = Team()
    team.prepare(other, tested=6)
    run = team.check("file", *OF_THIS)
    assert (run.json["data"]["defects"], run.code) == (TESTED, 0)


@pytest.mark.parametrize("form", ["file", "jira"])
def test_a_candidate_that_shipped_stays_a_release_of_the_record(form):
    team = Team(["2.6.0", "2.7.0", "2.8.0", "3.0.0-alpha1", "3.0.0-beta1", "3.0.0"])
    run = team.check(form, "--release", "3.0.0", *USUAL)
    assert record(run) == team.true_record()


@pytest.mark.parametrize(
    ("vague", "form"), [("2.9.x", "file"), ("2.9.X", "jira"), ("2.x", "file"), ("Shop 2.9", "jira")]
)
@pytest.mark.parametrize(("count", "passes"), [(SURGE, False), (1, True)])
def test_a_name_that_may_be_its_own_takes_the_worst_reading(vague, form, count, passes):
    team = Team()
    team.spread(vague, count, EVE - 25, EVE)
    run = team.check(form, *OF_THIS)
    assert run.code in ((0,) if passes else (1, 3)), run.text


@pytest.mark.parametrize("words", [(), ALLOW], ids=["count", "allow"])
def test_an_open_blocker_under_such_a_name_holds_the_pass(words):
    team = Team()
    team.report(60, found="2.9.x")
    configure(NO_BLOCKERS)
    assert team.check("jira", "--release", THIS, *words).code in (1, 3)


@pytest.mark.parametrize(("first", "saved"), [(1, "2.1"), (14, "2.2")])
def test_a_number_that_lost_its_zero_in_a_spreadsheet_hides_no_surge(first, saved):
    last = 10 * int(saved[-1])
    team = Team([f"2.{n}" for n in (first, *range(last - 5, last + 1))], last=SURGE)
    for bug in team.own():
        bug.found = saved
    run = team.check("file", "--release", team.this, *USUAL)
    assert run.code != 0
    assert saved in run.text.replace(team.this, "") or run.json["data"]["defects"] >= SURGE


class TestAQuietRelease:
    RULE = ("--max-new", 100)

    @pytest.mark.parametrize(("form", "rule"), [("file", RULE), ("jira", USUAL)])
    def test_is_a_doubt_that_names_its_waiver(self, form, rule):
        run = Team(last=0).check(form, "--release", THIS, *rule)
        assert (run.code, len(run.json["doubts"])) == (3, 1)
        assert "quiet-release" in run.text

    @pytest.mark.parametrize(
        ("shape", "code"),
        [
            pytest.param({"tested": 15, "last": 3}, 3, id="a fifth of the least"),
            pytest.param({"tested": 15, "last": 4}, 0, id="more than a fifth"),
            pytest.param({"tested": 10, "last": 2}, 3, id="ten before each"),
            pytest.param({"tested": 9, "last": 0}, 0, id="nine before each"),
            pytest.param({"names": ["2.6", "2.7", "2.8", "2.9"], "last": 1}, 3, id="three earlier"),
            pytest.param({"names": ["2.7", "2.8", "2.9"], "last": 1}, 0, id="two earlier"),
        ],
    )
    def test_is_far_quieter_than_three_or_more_busy_ones(self, shape, code):
        assert Team(**shape).check("file", "--release", THIS, *self.RULE).code == code

    def test_is_ordinary_where_one_earlier_release_was_small(self):
        team = Team(last=0)
        for bug in team.own("2.6.0")[:10]:
            team.bugs.remove(bug)
        assert team.check("file", *OF_THIS).code == 0

    def test_is_compared_with_its_own_kind_so_a_patch_may_have_no_defects(self):
        team = Team()
        team.prepare("2.8.1")
        assert team.check("file", "--release", "2.8.1", *USUAL).code == 0

    def test_is_not_excused_by_quiet_releases_of_the_other_kind(self):
        team = Team(last=0)
        for minor in (6, 7):
            team.ship(f"2.{minor}.1", team.shipped[f"2.{minor}.0"] + 10)
        assert team.check("file", *OF_THIS).code == 3

    @pytest.mark.parametrize(("hours_now", "code"), [(8, 0), (0.5, 3)])
    def test_is_settled_by_recorded_effort_at_the_usual_level(self, hours_now, code):
        hours = {day: 8 if day <= EVE - CYCLE else hours_now for day in range(40, EVE + 1)}
        run = Team(last=2).check("file", *OF_THIS, "--effort", effort_file(hours))
        assert run.code == code, run.text

    def test_is_not_settled_by_hours_that_nobody_recorded(self):
        assert Team(last=2).check("file", *OF_THIS, "--test-hours-per-day", 8).code == 3

    @pytest.mark.parametrize("last", [0, 2])
    def test_is_settled_by_a_waiver_which_the_output_shows(self, last):
        configure(WAIVER)
        run = Team(last=last).check("file", *OF_THIS)
        assert (run.code, "One small change" in run.text) == (0, True)

    def test_is_a_doubt_again_once_the_waiver_has_expired(self):
        configure(WAIVER.replace("2199", "2025"))
        assert Team(last=2).check("file", *OF_THIS).code == 3

    @pytest.mark.parametrize(("plan", "code"), [("", 3), (NEXT, 0)])
    def test_has_a_waiver_that_lifts_no_other_doubt(self, plan, code):
        team = Team(last=2)
        team.report(5, found=PREVIOUS, plan=plan)
        configure(NO_BLOCKERS, WAIVER)
        assert team.check("file", *OF_THIS).code == code
