"""A shipped release against the forecast and the limit of its ship day."""

import pickle
from pathlib import Path

import pytest

import relgate as api
from support.cli import relgate, relgate_json
from support.histories import counts_file, day_of, defects_file, effort_file, fading, fixed
from support.projects import release_list
from support.shipped import LIMIT, SHIPPED, day, team_with, watch, with_more
from support.team import EVE, PREVIOUS, THIS, USUAL, Bug, Team, configure


def test_an_ordinary_release_is_on_track_against_what_the_gate_said_on_its_eve():
    team = team_with(2)
    on_eve = team.check("file", *USUAL, day=SHIPPED - 1, tag=PREVIOUS).json["rules"][0]
    run = watch(team, 10)
    found = run.json["watch"]
    assert (run.code, run.json["status"]) == (0, "on-track")
    assert (found["release"], found["day"], found["came"]) == (PREVIOUS, 10, 2)
    assert found["limit"] == on_eve["threshold"] == LIMIT
    assert found["forecast"] == {"estimate": on_eve["estimate"], "bound": on_eve["bound"]}
    assert "Day 10 of 28: 2 defects so far" in run.text


@pytest.mark.parametrize("form", ["file", "git", "export", "jira", "snapshot"])
def test_a_flood_alerts_before_the_limit_is_reached_in_every_form(form):
    run = watch(team_with(LIMIT - 3), 7, form=form)
    found = run.json["watch"]
    assert (run.code, found["came"], found["limit"]) == (1, LIMIT - 3, LIMIT)
    assert (found["chance"] < 0.5, found["projected"] > LIMIT) == (True, True)


def test_the_same_count_says_less_if_it_all_came_on_one_day():
    even, at_once = team_with(12, days=7), with_more(team_with(), 12, days=1, first=4)
    chances = [watch(team, 7).json["watch"]["chance"] for team in (even, at_once)]
    assert chances[0] < chances[1]


@pytest.mark.parametrize("on_day", [3, 27, 28, 34])
def test_a_broken_limit_stays_broken(on_day):
    run = watch(team_with(LIMIT + 1, days=3), on_day)
    assert (run.code, run.json["watch"]["chance"]) == (1, 0)
    assert f"Its limit of {LIMIT} is broken" in run.text


def test_only_the_first_days_count():
    team = with_more(team_with(LIMIT, days=28), 40, days=4, first=29)
    run = watch(team, 34)
    assert (run.code, run.json["watch"]["came"]) == (0, LIMIT)


def test_it_sees_nothing_after_the_day_that_is_judged():
    calm, later_flood = team_with(2), with_more(team_with(2), 60, days=5, first=11)
    assert watch(calm, 10).json["watch"] == watch(later_flood, 10).json["watch"]


def test_the_limit_is_that_of_the_rules_and_the_worst_rule_is_shown():
    team = with_more(team_with(1), 2, days=5, priority="Critical")
    assert watch(team, 7, "--max-new", 2).code == 1
    configure('max-new = "3x"', "max-open = 0", '[[rules]]\nseverity = "Critical"\nmax-new = 1')
    found = watch(team, 7).json["watch"]
    assert (found["status"], found["came"], found["limit"]) == ("alert", 2, 1)


def test_an_alert_names_the_severe_defects_as_they_stood():
    team = team_with(30)
    team.bugs.append(Bug(day(2), PREVIOUS, priority="Critical", closed=day(3)))
    team.bugs.append(Bug(day(4), PREVIOUS, priority="Blocker", closed=day(20), title="No login"))
    run, last = watch(team, 7), len(team.bugs)
    severe = [(each["key"], each["status"]) for each in run.json["watch"]["severe"]]
    assert severe == [(f"SHOP-{last}", "Open"), (f"SHOP-{last - 1}", "Done")]
    assert f"SHOP-{last} No login" in run.text


@pytest.mark.parametrize(
    ("flood", "is_named"), [(["Billing"], True), (["Cart", "Web", "Billing"], False)]
)
def test_an_alert_names_the_component_behind_it_if_there_is_one(flood, is_named):
    team, parts = team_with(), ("Cart", "Web", "Billing")
    rows = [
        fixed(it.day, release=it.found, component=parts[n % 3]) for n, it in enumerate(team.bugs)
    ]
    rows += [
        fixed(day(1) + n / 5, release=PREVIOUS, component=flood[n % len(flood)]) for n in range(30)
    ]
    dates = release_list(team.shipped)
    run = relgate("watch", defects_file(rows), "--releases", dates, "--as-of", day_of(day(7)))
    assert (run.code, "component Billing: 30 defects" in run.text) == (1, is_named)
    assert ("component" in run.text) == is_named


def test_where_defects_name_no_release_all_since_its_date_count():
    team = team_with(200).as_stream()
    came = sum(day(1) <= bug.day < day(8) for bug in team.bugs)
    run = watch(team, 7, form="github")
    assert (run.code, run.json["watch"]["came"]) == (1, came)
    assert watch(Team().as_stream(), 7, form="github").code == 0


def test_the_tag_being_built_is_watched_once_it_has_shipped():
    run = team_with(30).check("file", command="watch", day=day(7), tag=PREVIOUS)
    assert (run.code, run.json["watch"]["release"]) == (1, PREVIOUS)


def test_an_earlier_release_is_watched_by_its_name():
    run = watch(team_with(30), 7, "--release", "v2.7")
    assert (run.code, run.json["watch"]["release"], run.json["watch"]["came"]) == (0, "2.7.0", 5)
    assert watch(team_with(), 7, "--release", "9.9").code == 2


def test_a_log_of_the_next_releases_testing_changes_nothing():
    team, hours = team_with(12), effort_file({EVE - back: 8 for back in range(25)})
    assert watch(team, 20, "--effort", hours).json["watch"] == watch(team, 20).json["watch"]


@pytest.mark.parametrize(
    ("flag", "codes"), [("--report-only", [0, 0]), ("--allow-inconclusive", [1, 0])]
)
def test_the_exit_code_can_be_excused(flag, codes):
    team = team_with(30)
    assert [watch(team, 7, flag, *words).code for words in ([], ["--release", THIS])] == codes


def without_as_of(team):
    with team.given("file") as source:
        return relgate_json("watch", *source)


def dead_source():
    team = team_with()
    team.bugs = [bug for bug in team.bugs if bug.day < SHIPPED - 3]
    return watch(team, 27)


def export_without_it():
    team = team_with()
    team.bugs = [bug for bug in team.bugs if bug.found != PREVIOUS]
    return watch(team, 20)


def export_that_ends_before_it_shipped():
    team = team_with()
    team.bugs = [bug for bug in team.bugs if bug.day < SHIPPED - 1]
    return without_as_of(team)


def empty_query():
    rows = [fixed(each, type="Story") for each in range(300)]
    dates = release_list(Team().shipped)
    return relgate_json("watch", defects_file(rows), "--releases", dates, "--as-of", day_of(day(9)))


CANNOT_TELL = {
    "No release is known to have shipped": lambda: relgate_json("watch", defects_file(fading())),
    "A sheet of counts": lambda: relgate_json("watch", counts_file([5, 3, 1])),
    f"{THIS} has no ship date": lambda: watch(team_with(), 9, "--release", THIS),
    "needs 3 earlier releases": lambda: watch(Team(["2.6.0", "2.7.0", PREVIOUS, THIS]), 9),
    "No earlier release tells": lambda: watch(Team([PREVIOUS, THIS]), 20, "--max-new", 30),
    "Leave out --model": lambda: watch(team_with(9), 2, "--model", "goel-okumoto"),
    "newest record is": lambda: without_as_of(team_with(2)),
    "before it shipped. Export it again": export_that_ends_before_it_shipped,
    "has had no defect for": dead_source,
    f"No defect names {PREVIOUS}": export_without_it,
    "the defects cover|no defect for": empty_query,
    "naming no release": lambda: watch(with_more(team_with(), 40, days=7, found=""), 7),
}


@pytest.mark.parametrize("why", CANNOT_TELL)
def test_it_says_why_it_cannot_tell(why):
    run = CANNOT_TELL[why]()
    found = run.json["watch"]
    assert (run.code, found["status"], found["chance"]) == (3, "cannot-tell", None), run.text
    assert any(words in run.text for words in why.split("|")), run.text


def test_a_few_defects_without_a_release_hold_nothing():
    assert watch(with_more(team_with(2), 2, days=7, found=""), 7).code == 0


def test_an_alert_needs_no_fresh_data_and_no_record():
    assert without_as_of(team_with(30)).code == 1
    first = with_more(Team([PREVIOUS, THIS]), 30, days=7)
    assert watch(first, 7, "--max-new", 10).code == 1


def test_a_check_of_a_shipped_release_says_so_and_promises_no_date():
    team = team_with(LIMIT + 5, days=5)
    passed, blocked = (
        team.check("file", "--release", PREVIOUS, "--max-new", limit, day=day(27))
        for limit in (100, 0)
    )
    assert (passed.code, blocked.code) == (0, 1)
    for run in (passed, blocked):
        assert f"It shipped on {day_of(SHIPPED)}" in run.json["summary"]
        assert "relgate watch" in run.text
        assert run.json["plan"]["opening"]["expected"] is None
        assert not any(words in run.text for words in ("Ready", "should open"))
    assert "shipped on" not in team.check("file", *USUAL).text


def test_the_api_gives_a_plain_result_in_every_form():
    with team_with(30).given("file") as (source, _, releases):
        result = api.watch(source, releases=releases, as_of=day_of(day(7)))
    assert (result.status, result.watch.came) == ("alert", 30)
    assert pickle.loads(pickle.dumps(result)) == result
    assert result.to_frame()["came"].tolist() == [30]
    for format in ("json", "html", "markdown", "junit"):
        assert "30 defects so far" in api.render(result, format)
    with pytest.raises(api.RelgateError, match="no 'brief' form"):
        api.render(result, "brief")


def test_the_demo_goes_wrong_after_it_passed_under_the_same_limit():
    gate, run = relgate_json("demo"), relgate_json("demo", "--watch")
    found = run.json["watch"]
    assert (gate.code, run.code, found["limit"]) == (0, 1, gate.json["rules"][0]["threshold"])
    assert (found["came"] < found["limit"], "Checkout" in found["cause"]) == (True, True)
    assert "Alert" in Path("relgate-demo.html").read_text("utf-8")


def test_a_steady_team_hears_of_a_flood_within_days():
    """Ten in four days, where its earlier releases brought about one a week."""
    run = watch(team_with(10, days=4), 4)
    assert (run.code, run.json["watch"]["came"] < LIMIT) == (1, True)
