"""A guess holds a pass exactly where it could break a rule, and each remedy offered settles it."""

import json
import re
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import pytest

from relgate.history.build import Evidence
from relgate.policy.decide import decide
from relgate.settings.rules import Rule, Scope
from relgate.settings.settings import Settings
from relgate_connectors.files.read import read_files
from relgate_connectors.options import ReadOptions
from relgate_connectors.records import Guess, Setting
from relgate_connectors.snapshot import snapshot_text
from support.cli import relgate, relgate_json
from support.histories import day_of, defects_file, fading, fixed, on_day, still_open, text_file

NO_OPEN = ("--max-open", 0)
_LINE = r'([a-z-]+ = (?:\[.*?\]|".*?"))(?=.*? under (\[\w+\]))'


def github_file(*others, done=("bug",)):
    """Twenty fixed bugs, and an open issue for each list of labels."""
    closed = {"state": "closed", "closed_at": on_day(30) + "Z", "labels": done}
    issues = [*[closed] * 20, *({"state": "open", "labels": labels} for labels in others)]
    numbered = [
        {"number": number, "created_at": on_day(number) + "Z", **issue}
        for number, issue in enumerate(issues, 1)
    ]
    return text_file("issues.json", json.dumps(numbered))


def jira_file(rows):
    text = Path(defects_file([{"type": "Bug", **row} for row in rows])).read_text("utf-8")
    jira = text.replace("key", "Issue key", 1).replace("type", "Issue Type", 1)
    return text_file("jira.csv", jira)


def closed_as(status):
    rows = fading(20, status="Done", **{"Status Category": "Done"})
    return jira_file([*rows, *({**row, "status": status} for row in rows)])


def with_release(*others):
    return defects_file([*fading(20, release="2.4", priority="Major"), *others])


# For each kind of guess: the check that it holds, and what the doubt must name.
HELD = {
    "label": lambda: ((github_file(["type-crash"]), *NO_OPEN), "'type-crash'", "#21"),
    "type": lambda: (
        (jira_file([*fading(20), still_open(5, type="Production Bug")]), *NO_OPEN),
        "'Production Bug'",
        "T-21",
    ),
    "label on a task": lambda: (
        (jira_file([*fading(20), still_open(5, type="Task", labels="bug")]), *NO_OPEN),
        "'bug'",
        "T-21",
    ),
    "resolution": lambda: (
        (
            defects_file([*fading(20), *fading(40, resolution="Parked")]),
            *("--max-residual", 30, "--as-of", day_of(100)),
        ),
        "'Parked'",
        "T-21",
    ),
    "status": lambda: (
        (closed_as("Not Required"), "--max-residual", 19, "--as-of", day_of(100)),
        "'Not Required'",
        "T-21",
    ),
    "no severity": lambda: (
        (with_release(still_open(5)), "--severity", "Blocker", *NO_OPEN),
        "no severity",
        "T-21",
    ),
    "no release": lambda: (
        (with_release(still_open(5, priority="Minor")), "--release", "2.4", *NO_OPEN),
        "no release",
        "T-21",
    ),
}


def offers(doubt):
    """Each remedy in a message, as a configuration and flags."""
    lines = [(f"{table}\n{line}", []) for line, table in re.findall(_LINE, doubt)]
    return lines + [("", flag.split()) for flag in re.findall(r"--unassigned \w+", doubt)]


@pytest.mark.parametrize("kind", HELD)
def test_a_guess_that_could_break_a_rule_holds_and_every_remedy_settles_it(kind):
    check, *named = HELD[kind]()
    held = relgate_json("check", *check).json
    (doubt,) = held["doubts"]
    assert held["verdict"] == "inconclusive"
    assert all(name in doubt for name in named)
    verdicts = []
    for configuration, flags in offers(doubt):
        text_file("relgate.toml", configuration)
        settled = relgate_json("check", *check, *flags).json
        assert not settled["doubts"], (configuration, flags)
        verdicts.append(settled["verdict"])
    assert verdicts[:2] == ["blocked", "pass"]


@pytest.mark.parametrize("kind", HELD)
def test_the_same_guess_holds_nothing_under_a_limit_with_room_for_it(kind):
    check, *_ = HELD[kind]()
    at = next(at for at, word in enumerate(check) if str(word).startswith("--max-"))
    run = relgate_json("check", *check[: at + 1], check[at + 1] * 10 + 1, *check[at + 2 :])
    assert run.code == 0
    assert run.json["warnings"]


@pytest.mark.parametrize("kind", HELD)
def test_the_configuration_that_inspect_prints_settles_the_cautious_way(kind):
    check, *_ = HELD[kind]()
    at = next(at for at, word in enumerate(check) if str(word).startswith("--max-"))
    inspect = ("inspect", *check[:at], *check[at + 2 :])
    text_file("relgate.toml", relgate(*inspect).out.partition("add to relgate.toml:")[2])
    assert relgate_json(*inspect).json["doubts"] == []
    assert relgate("check", *check).code == 1


def test_a_remedy_works_on_a_snapshot_too():
    assert relgate("pull", github_file(["I-crash"]), "-o", "saved.json").code == 0
    (doubt,) = relgate_json("check", "saved.json", *NO_OPEN).json["doubts"]
    codes = []
    for configuration, _ in offers(doubt):
        text_file("relgate.toml", configuration)
        codes.append(relgate("check", "saved.json", *NO_OPEN).code)
    assert codes == [1, 0]


def test_a_remedy_keeps_the_words_that_are_configured_and_quotes_any_name():
    text_file("relgate.toml", '[tracker]\ndefect-labels = ["oops"]')
    check = ("check", github_file(['crash "hard" \\ 💥'], done=["oops", "bug"]), *NO_OPEN)
    configuration, _ = offers(relgate_json(*check).json["doubts"][0])[0]
    assert '"oops"' in configuration
    text_file("relgate.toml", configuration)
    assert relgate_json(*check).json["data"]["open"] == 1


def test_a_tidy_project_has_no_doubt():
    others = [[], ["enhancement"], ["debugger"], ["area/crash-reporter"], ["feature", "security"]]
    result = relgate_json("check", github_file(*others), *NO_OPEN).json
    assert result["verdict"] == "pass"
    assert "looks-like-defect" not in result["warning_codes"]


def test_guesses_that_break_a_rule_only_together_are_all_named_and_no_other():
    rows = [
        *fading(20, release="2.4"),
        fixed(3, release="2.4", resolution="Parked"),
        still_open(5, type="Incident"),
    ]
    doubts = relgate_json("check", jira_file(rows), "--release", "2.4", *NO_OPEN).json["doubts"]
    assert ["'Incident'" in doubts[0], "--unassigned" in doubts[1], len(doubts)] == [True, True, 2]


def test_a_lookalike_of_another_release_is_no_doubt():
    rows = [*fading(20, release="2.4"), still_open(5, type="Incident", release="2.3")]
    assert relgate("check", jira_file(rows), "--release", "2.4", *NO_OPEN).code == 0


@pytest.mark.parametrize("as_of", [(), ("--as-of", day_of(40))])
def test_a_readers_guess_is_read_the_worst_way(as_of):
    source = read_files([defects_file(fading(20))], ReadOptions())
    remedy = Setting("columns", "status", "Stage")
    guess = Guess("The column 'Stage' was not read", "open", ("T-1", "T-2"), (remedy,))
    text_file("saved.json", snapshot_text(replace(source, guesses=(guess,))))
    held = relgate("check", "saved.json", "--max-open", 1, *as_of)
    assert held.code == 3
    assert 'T-1 and T-2 would break a rule. Choose status = "Stage" under [columns]' in held.text
    assert relgate("check", "saved.json", "--max-open", 2, *as_of).code == 0


def test_a_priority_is_no_severity_where_another_field_gives_that():
    rated = fading(20, priority="Medium", severity="S1 - Critical")
    source = defects_file([*rated, still_open(5, priority="Medium")])
    assert relgate("check", source, "--severity", "Critical", *NO_OPEN).code == 3


class TestSevereDefectsWithNoRelease:
    def verdict(self, priority, *rules):
        source = read_files([with_release(still_open(5, priority=priority))], ReadOptions())
        settings = Settings(release="2.4", rules=rules)
        evidence = Evidence(source, settings, None, datetime.now(UTC))
        history = evidence.history(evidence.target())
        return decide(history, rules, settings).verdict

    @pytest.mark.parametrize(
        ("priority", "verdict"),
        [
            ("Critical", "inconclusive"),
            ("p5-urgent", "inconclusive"),
            ("5", "inconclusive"),
            ("Red", "inconclusive"),
            ("p1-chore", "pass"),
            ("P4", "pass"),
            ("", "pass"),
        ],
    )
    def test_hold_an_absolute_limit_if_they_may_be_severe(self, priority, verdict):
        assert self.verdict(priority, Rule("max_open", 50)) == verdict

    @pytest.mark.parametrize(
        ("priority", "verdict"),
        [("Blocker", "inconclusive"), ("", "inconclusive"), ("Critical", "pass")],
    )
    def test_hold_a_scoped_rule_only_if_it_could_count_them(self, priority, verdict):
        assert self.verdict(priority, Rule("max_open", 0, Scope(("Blocker",)))) == verdict

    def test_the_teams_word_settles_an_unclear_scale(self):
        check = ("check", with_release(still_open(5, priority="1")), "--release", "2.4")
        assert "`severe` under [tracker]" in relgate(*check, "--max-open", 5).text
        text_file("relgate.toml", '[tracker]\nsevere = ["4", "5"]')
        assert relgate(*check, "--max-open", 5).code == 0


class TestARelativeLimit:
    """Six releases of a project in which every other defect names none."""

    def check(self, rules, *others):
        rows = [
            fixed(35 * n + day, release=release, priority="Major")
            for n in range(6)
            for day in range(2, 30, 4)
            for release in (f"1.{n}", "")
        ]
        dates = [f"1.{n},{day_of(35 * n + 21)}" for n in range(6)]
        text_file("releases.csv", "\n".join(["release,date", *dates]))
        text_file("relgate.toml", f'max-new = "5x"\n{rules}')
        options = ("--releases", "releases.csv", "--release", "1.5", "--as-of", day_of(195))
        return relgate_json("check", jira_file([*rows, *others]), *options).json

    def test_has_no_doubt_of_defects_without_a_release(self):
        result = self.check("", *[still_open(190, priority="Blocker")] * 3)
        assert result["verdict"] == "pass"
        assert "unassigned" not in result["warning_codes"]

    @pytest.mark.parametrize(("priority", "passes"), [("Critical", True), ("Blocker", False)])
    def test_opens_beside_a_rule_on_blockers_unless_one_could_break_it(self, priority, passes):
        rule = '[[rules]]\nseverity = "Blocker"\nmax-open = 0'
        result = self.check(rule, still_open(190, priority=priority))
        assert result["verdict"] == ("pass" if passes else "inconclusive")

    def test_doubts_a_surge_of_lookalikes(self):
        surge = [fixed(185 + n / 30, type="Incident", release="1.5") for n in range(200)]
        assert "'Incident'" in self.check("", *surge)["doubts"][0]
