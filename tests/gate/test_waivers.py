"""A waiver admits what it names, and nothing else."""

from pathlib import Path

import pytest

import relgate as api
from support.cli import relgate, relgate_json
from support.histories import defects_file, fading, still_open, text_file
from support.report import brief, text_of
from support.team import ALLOW, NO_BLOCKERS, PREVIOUS, THIS, USUAL, Team, configure

OF_THIS = ("--release", THIS)
WHY = ("--reason", "Switched off")


def waiving(*words):
    return [*(part for word in words for part in ("--waive", word)), *WHY]


def table(keys, expires="2199-01-01"):
    return (
        f"[[waivers]]\ndefects = {keys}\nreason = 'Switched off'\nby = 'Board'\nexpires = {expires}"
    )


@pytest.fixture
def team():
    team = Team()
    team.keys = [team.report(days, found=THIS, title=f"Crash {days}") for days in (4, 3)]
    configure(NO_BLOCKERS)
    return team


@pytest.mark.parametrize("form", ["file", "jira", "snapshot"])
def test_tomorrows_blocker_is_not_admitted(team, form):
    configure(NO_BLOCKERS, table(team.keys))
    run = team.check(form, *OF_THIS)
    assert (run.code, run.json["summary"]) == (0, "Let through, with 2 defects waived.")
    terms = {"reason": "Switched off", "expires": "2199-01-01", "by": "Board"}
    assert run.json["waivers"] == [{"rule": None, "defects": team.keys, **terms}]
    new = team.report(1, found=THIS)
    run = team.check(form, *OF_THIS)
    (rule,) = run.json["rules"]
    assert (run.code, rule["estimate"], [it["key"] for it in rule["defects"]]) == (1, 1, [new])
    assert [it["key"] for it in rule["waived_defects"]] == team.keys


def test_an_expired_waiver_admits_nothing_whatever_day_is_judged(team):
    configure(NO_BLOCKERS, table(team.keys, "2026-01-01"))
    run = team.check("file", *OF_THIS)
    assert (run.code, run.json["waivers"]) == (1, [])
    assert "waiver-expired" in run.json["warning_codes"]


def test_no_forecast_is_lowered(team):
    rules = ("--max-residual", 1, "--max-undiscovered", 1, *USUAL)
    plain = team.check("file", *OF_THIS, *rules).json
    waived = team.check("file", *OF_THIS, *rules, *waiving(*team.keys)).json
    assert (waived["verdict"], waived["forecast"]) == ("blocked", plain["forecast"])
    assert waived["rules"][:3] == plain["rules"][:3]
    assert (plain["rules"][3]["verdict"], waived["rules"][3]["verdict"]) == ("blocked", "pass")


@pytest.mark.parametrize("joint", [",", ", ", " "])
def test_one_line_may_name_several_in_any_case(team, joint):
    assert team.check("file", *OF_THIS, *waiving(joint.join(team.keys).lower())).code == 0


@pytest.mark.parametrize("hash", ["", "#"])
def test_a_github_issue_is_named_by_its_number(team, hash):
    numbers = [key.replace("SHOP-", hash) for key in team.keys]
    assert [team.check("github", *waiving(*numbers[:n])).code for n in (1, 2)] == [1, 0]


def test_a_key_admits_none_that_merely_begins_like_it(team):
    assert team.check("file", *OF_THIS, *waiving(team.keys[0][:-1])).json["rules"][0]["bound"] == 2


def test_a_files_own_key_may_have_any_shape():
    source = defects_file([*fading(30), still_open(3, key="cart, empty")])
    assert relgate("check", source, "--max-open", 0, *waiving("cart, empty")).code == 0


def test_a_rule_can_be_waived_for_one_run_from_python():
    source = defects_file([*fading(30), still_open(3)])
    result = api.check(source, max_open=0, waive="max_open", reason="Agreed", waived_by="QA")
    waiver = result.rules[0].waiver
    assert (result.verdict, waiver.expires, waiver.by) == ("pass", None, "QA")


@pytest.mark.parametrize("word", ["SHOP-1", "SHOP-99999", "max-new"])
def test_a_waiver_that_admits_nothing_is_a_warning(word):
    run = Team().check("file", *OF_THIS, *USUAL, "--max-open", 0, *waiving(word))
    assert (run.code, run.json["waivers"]) == (0, [])
    assert word in run.json["warnings"][run.json["warning_codes"].index("waiver-unused")]


@pytest.mark.parametrize(
    ("words", "config", "said"),
    [
        (["--waive", "SHOP-1"], "", "--waive needs a reason"),
        (["--waive", "SHOP-1", "--reason", " "], "", "it is empty"),
        (WHY, "", "Add --waive"),
        (waiving("no-blocker"), "", "no-blockers"),
        (waiving("SHOP-1, all"), "", "can't waive 'all'"),
        (waiving(","), "", "can't waive ','"),
        ([], "waive = ['SHOP-1']", "would never end"),
        ([], "waived-by = 'QA'", "would never end"),
        ([], table(["no-blockers"]), "names it under `rule`"),
        ([], table([]), "at least one key"),
        ([], table(["SHOP-1"]) + "\nrule = 'no-blockers'", "give either"),
        ([], table(["SHOP-1"]).replace("reason = 'Switched off'", ""), "add the key 'reason'"),
    ],
)
def test_a_mistake_is_an_error(team, words, config, said):
    configure(config, NO_BLOCKERS)
    run = team.check("file", *OF_THIS, *words)
    assert (run.code, said in run.err) == (2, True), run.err


def test_an_empty_run_stays_shut():
    run = relgate("check", defects_file([]), "--max-open", 0, *waiving("max-open", "T-1"))
    assert run.code == 3


@pytest.mark.parametrize(
    ("found", "more"),
    [("", ()), (PREVIOUS, ()), ("", ALLOW), ("", ("--max-new", 99))],
)
def test_only_the_very_defect_settles_its_doubt(found, more):
    team = Team()
    configure(NO_BLOCKERS)
    one, other = (team.report(days, found=found) for days in (2, 3))
    runs = [
        team.check("file", *OF_THIS, *more, *waiving(*words))
        for words in (["no-blockers"], [one], [one, other])
    ]
    assert [run.code for run in runs] == [3, 3, 0]
    assert (other in runs[1].json["doubts"][0], one in runs[1].json["doubts"][0]) == (True, False)
    assert runs[2].json["waivers"][0]["defects"] == [one, other]
    assert "PASS (WAIVED)" in runs[2].text


def test_a_defect_in_doubt_still_weighs_on_the_faults_left():
    rows = [*fading(type="Bug"), *(still_open(5, type="Crash report") for _ in range(30))]
    words = ("check", defects_file(rows), "--max-residual", 25, "--max-open", 0)
    run = relgate_json(*words, *waiving(*(f"T-{number}" for number in range(81, 111))))
    assert ([it["verdict"] for it in run.json["rules"]], run.code) == (["pass", "pass"], 3)


def test_a_quiet_release_passes_as_waived():
    run = Team(last=1).check("file", *OF_THIS, *USUAL, *waiving("quiet-release"))
    assert (run.code, run.json["summary"]) == (0, "Let through, with 1 doubt waived.")
    assert "quiet-release: waived for this run: Switched off" in run.text


@pytest.mark.parametrize("word", ["T-31", "max-open"])
def test_every_output_has_the_reason_and_who_gave_it(word):
    source = defects_file([*fading(30), still_open(3)])
    formats = ("markdown", "junit", "html", "brief", "csv")
    files = [f"--{name}={name}.out" for name in formats]
    words = (*waiving(word), "--waived-by", "Board", "--site", "site", "--title", "shop")
    run = relgate("check", source, "--max-open", 0, *files, *words)
    paths = [*Path().glob("*.out"), *Path("site/history/shop").iterdir(), Path("site/index.html")]
    assert (run.code, len(paths)) == (0, 8)
    for text in (run.text, *(path.read_text("utf-8") for path in paths)):
        assert "waived by Board for this run: Switched off" in text


def test_a_target_cannot_hold_a_waiver_for_one_run():
    source = defects_file([*fading(30), still_open(3)])
    target = f"[[targets]]\nname = 'a'\nsource = '{source}'\nwaive = 'T-31'\nreason = 'No'"
    text_file("relgate.toml", f"max-open = 0\n{target}")
    run = relgate("check")
    assert (run.code, "would never end" in run.text) == (2, True)


def test_an_idle_waiver_hides_no_blocker_from_the_brief():
    source = defects_file([*fading(30), still_open(3, priority="Blocker")])
    page = brief("check", source, "--max-residual", 99, *waiving("T-31"))
    assert "T-31" in text_of(page.part("blockers"))
