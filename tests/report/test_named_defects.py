"""Every output names the defects that a rule counts, and the rule by its name."""

import re
from pathlib import Path

import pytest

from support.cli import relgate
from support.histories import counts_file, defects_file, fading, still_open
from support.report import Report, brief, rows_of, shipping_check, text_of
from support.team import EVE, NO_BLOCKERS, THIS, Team, configure

FORMATS = ("markdown", "junit", "html", "brief")
SEVERITIES = ["Blocker", "Critical", "Major", "Minor", "Trivial", "Highest"]


def outputs(team, form="jira"):
    run = team.check(form, "--release", THIS, *(f"--{name}={name}.out" for name in FORMATS))
    texts = {name: Path(f"{name}.out").read_text("utf-8") for name in FORMATS}
    return run, {"terminal": " ".join(run.err.split()), **texts}


def test_each_output_has_every_fact_of_a_blocker():
    team = Team()
    key = team.report(3, found=THIS, plan=THIS, title="Cart is lost", assignee="Tester 7")
    other = team.report(4, found=THIS, priority="Critical")
    configure(NO_BLOCKERS)
    run, texts = outputs(team)
    (listed,) = run.json["rules"][0]["defects"]
    assert listed.pop("url").endswith(f"/browse/{key}")
    assert list(listed.values()) == [key, "Cart is lost", "Blocker", "Open", "Tester 7", THIS]
    details = f"(Blocker, Open, owner Tester 7, planned for {THIS})"
    for name, text in texts.items():
        for fact in ("no-blockers", "Cart is lost", details, f"/browse/{key}"):
            assert fact in text, name
    first, second = rows_of(Report(texts["html"]).cards["Open defects"])
    assert first[:7] == [key, "Blocker", "Cart is lost", "Open", "Tester 7", THIS, "no-blockers"]
    assert (second[0], second[6]) == (other, "")
    blockers = text_of(Report(texts["brief"]).part("blockers"))
    assert (other in blockers, "No rule counts 1 other severe" in blockers) == (False, True)


def test_a_long_list_begins_with_the_worst_and_says_where_the_rest_are():
    team = Team()
    minor = [team.report(9, found=THIS, priority="Minor") for _ in range(59)]
    worst = team.report(1, found=THIS)
    configure("max-open = 0")
    run, texts = outputs(team, "file")
    assert [it["key"] for it in run.json["rules"][0]["defects"]] == [worst, *minor]
    texts["html"] = text_of(Report(texts["html"]).part("counted"))
    for name, text in texts.items():
        shown = re.findall(r"SHOP-\d+", text)
        assert shown[0] == worst, name
        assert re.search(rf"And {60 - len(shown)} more, (in|which) the ", text), name


def test_a_defect_closed_after_the_day_judged_is_listed_as_open():
    team = Team()
    team.report(3, found=THIS, closed=EVE + 5)
    rule = team.check("file", "--release", THIS, "--max-open", 0).json["rules"][0]
    assert [it["status"] for it in rule["defects"]] == ["Open"]


def test_listing_costs_no_request():
    def requests(rule):
        team = Team()
        for _ in range(20):
            team.report(3, found=THIS, assignee="Tester 7")
        with team._jira() as jira, pytest.MonkeyPatch.context() as patch:
            for name, value in jira.environ.items():
                patch.setenv(name, value)
            assert relgate("check", "jira:SHOP", "--release", THIS, rule, 0).code in (1, 3)
            return len(jira.requests)

    assert requests("--max-open") == requests("--max-undiscovered")


@pytest.mark.parametrize("name", ["", "name = 'no-blockers'"])
def test_a_rule_of_six_severities_keeps_the_columns(name):
    configure("max-open = 9", "[[rules]]", name, f"severity = {SEVERITIES}", "max-open = 7")
    rows = [*fading(priority="Minor"), *(still_open(3, priority=it) for it in SEVERITIES)]
    lines = relgate("check", defects_file(rows)).out.splitlines()
    column = next(line for line in lines if line.startswith("    Rule")).index("Limit")
    assert [line.index("at most") for line in lines if "at most" in line] == [column, column]
    assert column < 20


@pytest.mark.parametrize(
    "words",
    [
        lambda: ["check", defects_file(fading()), "--max-new=3x", "--report-only"],
        lambda: ["check", counts_file([1, 3, 6, 12]), "--max-residual=5", "--model=goel-okumoto"],
        lambda: ["check", counts_file([9] * 30), "--max-residual=5", "--allow-inconclusive"],
        lambda: [*shipping_check(), "--max-new=0"],
        lambda: [*shipping_check(named=False), "--max-residual=1"],
        lambda: [
            "check",
            defects_file([*fading(release="2.4"), still_open(5, priority="Blocker")]),
            *("--release=2.4", "--max-open=0"),
        ],
    ],
)
def test_the_brief_needs_no_terminal(words):
    page = brief(*words())
    above = " ".join(text_of(page.root.find(f".//{tag}")) for tag in ("header", "main"))
    assert not re.search(r"--[a-z]|`|[0-9a-f]{32}|\[tracker\]", above), above
    assert all(
        doubt.partition(". ")[0] in above for doubt in page.json["doubts"] if "--" not in doubt
    )
