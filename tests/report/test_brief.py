"""The page that someone signs: what it says, and that Chromium prints it on one sheet."""

import hashlib
import re
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe

import relgate as api
from support.browser import chromium, sheets
from support.cli import relgate
from support.gates import RULE, WAIVER, add_fixed_bugs, source_that_is, targets_config
from support.github_server import GitHubServer
from support.histories import counts_file, day_of, defects_file, fading, still_open, text_file
from support.report import (
    HOSTILE,
    brief,
    fifty_blockers_check,
    hostile_check,
    report,
    rows_of,
    shipping_check,
    text_of,
)

# The texts that a limit on their lines has cut short.
CUT_SHORT = """() => [...document.querySelectorAll('.held, .answer p, .answer dd, #record')]
    .filter(each => each.scrollHeight > each.clientHeight + 4).map(each => each.textContent)"""


def crowded_check(words="Wide WWW MMM " * 40):
    """24 rules, of which 12 are waived, and 240 blockers, on an old file, all with long texts."""
    parts = [f"part {place} {words[:60]}".strip() for place in range(24)]
    opened = {"priority": "Blocker", "summary": words}
    rows = [still_open(day, component=part, **opened) for part in parts for day in range(10)]
    rules = [
        f"[[rules]]\nname = 'r{n}'\ncomponent = '{it}'\nmax-open = 0" for n, it in enumerate(parts)
    ]
    waivers = [
        f"[[waivers]]\nrule = 'r{n}'\nexpires = 2199-01-01\nreason = '{words}'" for n in range(12)
    ]
    text_file("relgate.toml", "\n".join([*rules, *waivers]))
    source = defects_file([*fading(), *rows], f"{'long name ' * 20}.csv")
    return ["check", source, "--report-only", "--title", words[:150]]


RUNS = {
    "demo": lambda: ["demo", "--as-of", "2026-04-10"],
    "record": lambda: [*shipping_check(before=60), "--max-new", "3x", *RULE],
    "empty": lambda: ["check", defects_file([]), *RULE],
    "hostile": hostile_check,
    "fifty blockers": fifty_blockers_check,
    "crowded": crowded_check,
    "crowded with short texts": lambda: crowded_check("ok"),
}


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def visit(browser):
    page = browser.new_page()

    def open_brief(run):
        brief(*RUNS[run]())
        page.goto(Path("brief.html").resolve().as_uri())
        return page

    yield open_brief
    page.close()


@pytest.mark.parametrize("run", RUNS)
def test_it_prints_on_one_sheet_in_any_font_and_fits_a_phone(visit, run):
    page = visit(run)
    assert [sheets(page, paper) for paper in ("A4", "Letter")] == [1, 1]
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.evaluate("document.body.style.cssText = 'font-family: monospace; letter-spacing: 2px'")
    assert [sheets(page, paper) for paper in ("A4", "Letter")] == [1, 1]


@pytest.mark.parametrize("run", ["demo", "record"])
def test_an_ordinary_brief_is_accessible_and_printed_whole(visit, run):
    page = visit(run)
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        assert [each["id"] for each in Axe().run(page).response["violations"]] == []
    page.set_viewport_size({"width": 703, "height": 1000})  # A4, less the margins
    page.emulate_media(media="print")
    assert page.evaluate(CUT_SHORT) == []
    assert "more, in the full report" not in page.inner_text("body")


def test_what_does_not_fit_is_counted_and_the_unmet_rules_come_first():
    page = brief(*crowded_check())
    outcomes = [row[0] for row in rows_of(page.part("rules"))]
    assert outcomes[0] == "Not met"
    for name, total, shown in (
        ("rules", 24, len(outcomes)),
        ("blockers", 240, len(page.part("blockers").findall(".//li")) - 1),
        ("waivers", 12, len(page.part("waivers").findall(".//li")) - 1),
    ):
        assert shown
        assert f"And {total - shown} more" in text_of(page.part(name))
    assert len(re.findall(r"\b[0-9a-f]{64}\b", page.text)) == 2


def test_it_has_the_blockers_the_waivers_the_steps_and_a_place_to_sign():
    text_file("relgate.toml", WAIVER.replace("max-open", "max-residual"))
    rows = [*fading(), *(still_open(9, priority=name) for name in ("Minor", "Critical", "Blocker"))]
    page = brief("check", defects_file(rows), "--max-open", 1, "--max-residual", 0)
    assert re.findall(r"T-\d+ \(\w+", text_of(page.part("blockers"))) == [
        "T-83 (Blocker",
        "T-82 (Critical",
        "T-81 (Minor",
    ]
    assert "waived until 2199-01-01: Ships switched off" in text_of(page.part("waivers"))
    assert "close 2 of the 3 open defects" in text_of(page.part("steps"))
    assert "Signature" in text_of(page.part("decision"))


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (lambda: counts_file([9, 5, 2, 1]), "Not known"),
        (lambda: defects_file([*fading(), still_open(9)]), "Not known"),
        (
            lambda: defects_file([*fading(), still_open(9, priority="Minor")]),
            "1 open defect is not marked severe",
        ),
    ],
)
def test_it_claims_no_absence_of_blockers_that_it_cannot_see(source, said):
    assert said in text_of(brief("check", source(), "--max-residual", 50).part("blockers"))


def test_tracker_text_stays_text():
    page = brief(*hostile_check())
    assert HOSTILE in text_of(page.part("blockers"))
    assert not {"script", "img"} & {each.tag for each in page.root.iter()}
    assert all(link.get("href").startswith("http://") for link in page.root.iter("a"))


@pytest.mark.parametrize("page_of", [brief, report])
def test_the_audit_record_has_the_version_the_settings_and_the_checksums(page_of):
    config = text_file("relgate.toml", "confidence = 0.8\n[tracker]\nsevere = ['Ouch']")
    source = source_that_is("pass")
    text = page_of("check", source, *RULE, "--as-of", day_of(70)).text
    settings = (
        "max-open = 0",
        "confidence = 0.8",
        f"as-of = {day_of(70)}",
        "tracker.severe = Ouch",
    )
    assert all(each in text for each in (f"relgate {api.__version__}", *settings))
    for name in (source, config):
        assert f"{hashlib.sha256(Path(name).read_bytes()).hexdigest()} {name}" in text


def test_a_trackers_checksum_follows_its_records_and_no_secret_is_recorded(monkeypatch):
    def checksums():
        page = brief("check", "github:acme/shop", *RULE)
        assert server.environ["GITHUB_TOKEN"] not in page.html
        return re.findall(r"\b[0-9a-f]{64}\b", page.text)

    with GitHubServer() as server:
        for name, value in server.environ.items():
            monkeypatch.setenv(name, value)
        add_fixed_bugs(server)
        first = checksums()
        assert len(first) == 1
        assert checksums() == first
        add_fixed_bugs(server, total=1)
        assert checksums() != first


def test_each_target_gets_its_own_and_python_renders_the_same():
    targets_config({"a": "pass", "b": "blocked"})
    assert "{target}" in relgate("check", "--brief", "brief.html").err
    assert relgate("check", "--brief", "{target}.html").code == 1
    assert "<title>Blocked: b" in Path("b.html").read_text("utf-8")
    written = brief("check", "t0.csv", *RULE, "--no-config").html
    assert api.render(api.check("t0.csv", max_open=0), "brief") == written


def test_a_query_too_long_for_a_files_name_reaches_the_tracker():
    query = f"jira:key in ({', '.join(['QA-1234'] * 60)})"
    run = relgate("check", source_that_is("pass"), *RULE, "--effort", query, "--deadline", 1)
    assert run.code == 2
    assert "127.0.0.1" in run.err
