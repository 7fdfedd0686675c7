"""The gate on the eve of a release, judged by the earlier ones."""

import math
from datetime import timedelta

import numpy as np
import pytest

import relgate
from support import cli
from support.gates import stored
from support.histories import START, counts_file, day_of, defects_file, fixed, still_open
from support.projects import flags, named_project, release_list, ship_day, steady_days, stream

CLEAN = [2, 1, 3, 0, 2, 4, 1, 2]
SURGE = np.linspace(266, 279.9, 45).tolist()


def check(project, **options):
    return relgate.check(**project | options)


class TestNamedReleases:
    def test_the_limit_is_three_times_one_more_than_the_median(self):
        run = cli.relgate_json("check", *flags(named_project([9, 9, *CLEAN])), "--max-new", "3x")
        rule, past = run.json["rules"][0], run.json["past"]
        assert (run.code, rule["threshold"], rule["relative"], past["usual"]) == (0, 9, "3x", 2)
        assert [each["new"] for each in past["releases"]] == [9, 9, *CLEAN]
        assert past["releases"][0]["date"] == day_of(21)
        assert rule["chance"] >= 0.9
        assert "Your last 8 releases had 0 to 4." in past["expectation"]

    @pytest.mark.parametrize(("escapes", "verdict"), [(CLEAN, "pass"), ([25] * 8, "blocked")])
    def test_the_same_test_phase_is_judged_by_what_escaped_before(self, escapes, verdict):
        assert check(named_project(escapes), max_residual=15).verdict == verdict

    def test_fix_versions_hide_escapes_so_the_stream_holds_the_pass(self):
        result = check(named_project([25] * 8, column="Fix Version/s"), max_residual=15)
        assert result.past.is_stream
        assert result.verdict != "pass"
        assert "--max-new 3x" in " ".join(result.warnings)

    def test_a_release_far_busier_than_usual_is_held_and_told_why(self):
        result = check(named_project(CLEAN, last_found=300), max_new="3x")
        assert result.verdict != "pass"
        assert "300 defects in the last four weeks; usually 3" in result.advice[0]

    def test_a_longer_and_steadier_record_narrows_the_forecast(self):
        def width(escapes):
            new = check(named_project(escapes), max_new=99).forecast.new
            return math.log(new["0.95"] / new["0.05"])

        assert width([20] * 12) < width([20])
        assert width([20] * 12) < width([4, 60] * 6)

    def test_patches_are_compared_with_patches(self):
        names = [f"1.{minor}{patch}" for minor in range(5) for patch in ("", ".1")]
        rows = [
            fixed(40 * place + day / 2, release=name)
            for place, name in enumerate(names[:-2])
            for day in range(2 if name.endswith(".1") and len(name) > 3 else 20)
        ]
        days = {name: 40 * place for place, name in enumerate(names[:-2])}
        project = {
            "source": defects_file(rows),
            "releases": release_list(days | dict.fromkeys(names[-2:])),
            "as_of": day_of(315),
            "max_new": "3x",
        }
        assert [check(project, release=name).past.usual for name in names[-2:]] == [20, 2]

    def test_without_a_release_the_next_one_of_the_list_is_judged(self):
        project = named_project(CLEAN)
        chosen, named = (check(project, release=it, max_new="3x") for it in (None, "5.8"))
        assert (chosen.rules, chosen.past) == (named.rules, named.past)
        assert "5.8 is judged, as the next release" in chosen.warnings[0]

    @pytest.mark.parametrize("planned", [None, ship_day(8) - 1, ship_day(8) + 9])
    def test_a_later_release_of_the_list_is_not_taken_for_the_next(self, planned):
        project = named_project(CLEAN, [fixed(290, release="6.0")])
        days = {"6.0": None, "5.7.1": None, "5.8": planned} | {
            f"5.{n}": ship_day(n) for n in range(8)
        }
        result = check(project, releases=release_list(days), release=None, max_new="3x")
        assert result.source.release == "5.8"

    def test_a_team_that_has_always_tested_to_the_end_is_held_when_it_stops_short(self):
        last_week = [
            fixed(ship_day(8) - 7 + day / 4, after=0.01, release="5.8") for day in range(25)
        ]
        assert check(named_project(CLEAN, last_week), max_residual=15).verdict != "pass"

    def test_escapes_that_name_no_release_do_not_make_a_record_clean(self):
        escapes = [fixed(ship_day(number) + day / 2) for number in range(7) for day in range(25)]
        project = named_project(CLEAN, escapes)
        assert "--unassigned count" in " ".join(check(project, max_residual=15).doubts)
        assert check(project, max_residual=15, unassigned="ignore").verdict == "pass"

    def test_a_test_phase_that_did_not_fade_as_the_others_did_is_held(self):
        level = [fixed(280 + day * 0.7, after=0.01, release="5.8") for day in range(30)]
        assert check(named_project(CLEAN, level, last_found=0), max_new="3x").verdict != "pass"

    def test_a_test_phase_that_has_just_begun_is_not_taken_for_finished(self):
        early = check(named_project(CLEAN), as_of=day_of(ship_day(8) - 17), max_undiscovered=10)
        assert early.verdict != "pass"

    def test_defects_that_suddenly_name_no_release_are_a_doubt(self):
        project = named_project(CLEAN, [fixed(280 + day / 10) for day in range(200)], last_found=0)
        result = check(project, max_new="3x")
        assert result.verdict == "inconclusive"
        assert "--unassigned count" in " ".join(result.doubts)

    @pytest.mark.parametrize(
        ("found_in", "verdict"),
        [
            ("5.8-rc1", "blocked"),
            ("5.8.x", "blocked"),
            ("master", "inconclusive"),
            ("5.7", "inconclusive"),
            ("5.9", "pass"),
        ],
    )
    def test_an_open_blocker_of_a_candidate_or_of_no_real_release(self, found_in, verdict):
        blocker = still_open(ship_day(8) - 3, priority="Blocker", release=found_in)
        assert check(named_project(CLEAN, [blocker]), max_open=0).verdict == verdict

    def test_a_tag_that_is_not_the_configured_release_is_pointed_out(self, monkeypatch):
        monkeypatch.setenv("GITHUB_REF_TYPE", "tag")
        for tag, is_said in (("v5.8.0", False), ("v5.9", True)):
            monkeypatch.setenv("GITHUB_REF_NAME", tag)
            assert ("other-tag" in check(named_project(CLEAN), max_open=0).warning_codes) == is_said

    def test_an_old_release_without_a_date_is_not_taken_for_the_next(self):
        project = named_project(CLEAN)
        days = {f"5.{number}": None if number == 1 else ship_day(number) for number in range(8)}
        result = check(project, releases=release_list(days), release=None, max_new="3x")
        assert (result.source.release, result.past.is_stream) == ("5.8", False)

    def test_an_open_blocker_with_no_release_counts_from_the_last_ship_day_on(self):
        rules = [{"severity": "Blocker", "max_open": 0}]
        for days, verdict in ((-2, "pass"), (2, "inconclusive")):
            blocker = still_open(ship_day(7) + days, priority="Blocker")
            assert check(named_project(CLEAN, [blocker]), rules=rules).verdict == verdict

    def test_since_does_not_hide_the_past(self):
        project = named_project(CLEAN)
        assert check(project, since=day_of(280), max_new="3x").past.usual == 2

    def test_nothing_after_the_as_of_day_shows(self):
        later = [fixed(ship_day(8) + 1, release=name) for name in ("5.8", "5.7") for _ in range(40)]
        alone = check(named_project(CLEAN), max_residual="3x")
        with_later = check(named_project(CLEAN, later), max_residual="3x")
        assert (with_later.rules, with_later.past) == (alone.rules, alone.past)

    def test_defects_without_a_release_raise_no_doubt_for_a_relative_limit(self):
        others = [still_open(day, priority="Blocker") for day in range(0, 300, 2)]
        project = named_project(CLEAN, others)
        assert check(project, max_new="3x").verdict == "pass"
        assert check(project, max_new=9).verdict == "inconclusive"

    def test_a_listed_release_with_no_defects_is_a_doubt_and_a_misspelt_one_an_error(self):
        project = named_project(CLEAN, [fixed(295, release="5.7")], last_found=0)
        assert "waive quiet-release" in check(project, max_new="3x").doubts[0]
        with pytest.raises(relgate.RelgateError, match=r"no release '5\.80'"):
            check(project, release="5.80", max_new="3x")

    def test_the_forecast_goes_on_without_a_jump_once_it_has_shipped(self):
        project = named_project([20, 15, 30, 22, 18, 25], [fixed(ship_day(6) + 0.4, release="5.6")])
        eve, shipped = (
            check(project, as_of=day_of(ship_day(6) + days), max_new=99) for days in (-1, 0)
        )
        assert (eve.past.shipped, str(shipped.past.shipped)) == (None, day_of(ship_day(6)))
        for level in ("0.5", "0.9"):
            before = eve.forecast.undiscovered[level]
            assert shipped.forecast.undiscovered[level] == pytest.approx(before, rel=0.25)

    def test_a_flood_after_shipping_takes_the_pass_back(self):
        flood = [fixed(ship_day(8) + day / 8, release="5.8") for day in range(40)]
        project = named_project(CLEAN, flood)
        assert check(project, as_of=day_of(ship_day(8) + 4), max_new="3x").verdict == "blocked"

    def test_a_young_releases_count_is_not_taken_for_final(self):
        """Every release gets a defect every five days for 400 days; none is that old yet."""
        rows = [
            fixed(day, release=f"1.{number}")
            for number in range(6)
            for day in range(40 * number, 240, 5)
        ]
        days = {f"1.{number}": 40 * number for number in range(7)}
        project = {"source": defects_file(rows), "releases": release_list(days)}
        result = check(project, release="1.6", as_of=day_of(239), max_undiscovered="1x")
        assert result.rules[0].threshold > max(each.later for each in result.past.releases)

    def test_a_scoped_relative_limit_has_the_scopes_usual(self):
        severe = [
            fixed(ship_day(number) + 1, release=f"5.{number}", priority="Critical")
            for number in range(8)
        ]
        rules = [{"severity": "Critical", "max_new": "2x"}, {"max_new": "2x"}]
        scoped, whole = check(named_project([10] * 8, severe), rules=rules).rules
        assert (scoped.threshold, whole.threshold) == (4, 24)
        assert scoped.bound < whole.bound / 2

    def test_another_horizon_has_its_own_usual(self):
        late = [fixed(ship_day(number) + 30, release=f"5.{number}") for number in range(8)] * 5
        project = named_project([2] * 8, late)
        usual = [check(project, max_new="3x", horizon=it).past.usual for it in ("4w", "5w")]
        assert usual == [2, 7]

    @pytest.mark.parametrize("option", [{"model": "goel-okumoto"}, {"prior": "campaign"}])
    def test_a_model_or_prior_still_decides_alone(self, option):
        project = named_project([25] * 8)
        with_record = check(project, max_new="3x", **option)
        assert with_record.rules[0].threshold == 78
        assert with_record.forecast == check(project, releases="none", max_new=5, **option).forecast


class TestStreams:
    def test_a_steady_project_passes_until_it_surges(self):
        assert check(stream(steady_days()), max_new="3x").verdict == "pass"
        held = check(stream(steady_days() + SURGE), max_new="3x")
        assert held.verdict != "pass"
        assert "in the last four weeks; usually" in held.advice[0]

    def test_the_plan_dates_the_end_of_a_surge_as_the_gate_then_finds_it(self):
        project = stream(steady_days() + SURGE)
        day = relgate.plan(**project, max_new="4x").plan.opening.expected.date
        assert day > START.date() + timedelta(280)
        calm = stream(steady_days() + SURGE + np.arange(280, 500, 2.3).tolist())
        assert check(calm, as_of=day, max_new="4x").verdict == "pass"

    def test_a_limit_on_the_total_is_told_the_line_that_suits(self):
        result = check(stream(steady_days()), max_residual=10)
        assert result.verdict != "pass"
        assert "Use --max-new 3x instead" in result.advice[0]
        assert "supports a limit" not in result.advice[0]

    def test_a_dead_source_proves_nothing(self):
        result = check(stream(steady_days(), as_of=340), max_new="3x")
        assert (result.verdict, result.past) == ("inconclusive", None)
        assert "has had no defect for" in result.advice[0]

    def test_a_release_of_a_stream_has_the_defects_since_the_one_before(self):
        days = steady_days()
        project = stream(days, as_of=265)
        result = check(project, release="v1.19.0", max_new="3x")
        assert result.data.defects == sum(252 <= day < 266 for day in days)
        assert result.forecast.new == check(project, max_new="3x").forecast.new


class TestTooLittleRecord:
    def test_two_releases_give_a_forecast_but_no_usual(self):
        project = named_project([2, 3])
        run = cli.relgate(
            "check", *flags(project), "--max-new", "3x", "--json", "r.json", "--html", "r.html"
        )
        result = stored("r.json")
        assert (run.code, result["rules"][0]["threshold"], result["past"]["usual"]) == (
            3,
            None,
            None,
        )
        assert "it has 2 releases" in result["advice"][0]
        assert "built-in figures" in result["past"]["basis"]

    def test_without_dates_it_says_what_to_give(self):
        result = check(named_project(CLEAN), releases=None, max_new="3x")
        assert (result.verdict, result.past) == ("inconclusive", None)
        assert "--releases FILE" in result.advice[0]

    def test_a_sheet_is_told_to_give_a_number(self):
        assert "--max-new 10" in relgate.check(counts_file([9, 4, 1]), max_new="3x").advice[0]

    def test_an_export_of_one_release_is_no_spotless_record(self):
        rows = [fixed(day, release="5.8") for day in range(0, 300, 3)]
        result = check(named_project(CLEAN), source=defects_file(rows, "one.csv"), max_new=5)
        assert (result.past, result.forecast.method) == (None, "ensemble")
        assert "no-record" in result.warning_codes

    def test_releases_from_before_the_data_are_not_taken_for_spotless(self):
        project = named_project([25] * 3)
        days = {f"4.{n}": -400 + 30 * n for n in range(9)} | {
            f"5.{n}": ship_day(n) for n in range(4)
        }
        assert check(project, releases=release_list(days), max_new="3x").past.usual == 25


@pytest.mark.parametrize(
    "words",
    [("--max-new", "x"), ("--max-new", "0x"), ("--max-open", "3x"), ("--min-reliability", "3x")],
)
def test_a_multiple_that_means_nothing_is_an_error(words):
    run = cli.relgate("check", counts_file([9, 4, 1]), *words)
    assert (run.code, words[0] in run.err) == (2, True)
