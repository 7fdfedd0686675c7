"""The summary, as GitHub's own parser reads it."""

import re

import cmarkgfm
from hypothesis import given, settings
from hypothesis import strategies as st

from relgate.outputs.markdown_text import escaped
from support.cli import relgate
from support.histories import counts_file, defects_file, fading, still_open, text_file
from support.report import HOSTILE, hostile_check, parsed, rows_of, text_of

PIECES = [
    *"\\`*_[]()<>|~$&#!@:-+=/.x1 ",
    *("http://127.0.0.1", "www.localhost.test", "a@b.test", "&lt;", "<b>", "1. ", "---", "GH-1"),
]


def rendered(markdown):
    html = cmarkgfm.github_flavored_markdown_to_html(markdown, cmarkgfm.Options.CMARK_OPT_UNSAFE)
    return parsed(f"<body>{html}</body>")


def as_seen(element):
    return text_of(element).replace("\u200b", "")


def test_the_summary_is_the_first_screen():
    sheet = counts_file([30, 22, 14, 9, 7, 3, 2, 1])
    rules = ["--max-residual", 500, "--max-undiscovered", 0]
    result = relgate("check", sheet, *rules, "--json", "-").json
    page = rendered(relgate("check", sheet, *rules, "--markdown", "-").out)
    assert text_of(page.find("h2")) == "❌ Blocked: counts.csv"
    tiles, outcomes = page.findall("table")
    assert rows_of(tiles)[0][:2] == ["88", "0"]
    met, unmet = ([rule["title"], rule["limit"], rule["actual"]] for rule in result["rules"])
    assert [row[:4] for row in rows_of(outcomes)] == [["❌ Not met", *unmet], ["✅ Met", *met]]
    assert all(line in as_seen(page) for line in result["warnings"] + result["advice"])


def test_tracker_text_makes_no_markup_link_or_mention():
    page = rendered(relgate(*hostile_check(), "--markdown", "-").out)
    assert as_seen(page.find("h2")) == f"❌ Blocked: Release {HOSTILE}"
    assert f"waived until 2199-01-01: {HOSTILE}" in as_seen(page)
    assert not {"img", "script", "code", "b"} & {each.tag for each in page.iter()}
    assert all(link.text.startswith("T-") for link in page.iter("a"))  # a defect's own address
    assert not re.search(r"@\w|#\d", text_of(page))


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join).filter(str.strip))
def test_any_text_shows_as_written(text):
    # A leading "::" is pulled apart, since a CI log would take it for a command.
    written = " ".join(re.sub(r"^\s*::", ": :", text).replace("##[", "## [").split())
    (paragraph,) = rendered(escaped(text))
    assert (paragraph.tag, len(paragraph), as_seen(paragraph)) == ("p", 0, written)
    cell = rendered(f"| a |\n| - |\n| {escaped(text)} |").find(".//td")
    assert (len(cell), as_seen(cell)) == (0, written)


def test_hundreds_of_rules_and_waivers_stay_far_below_the_comment_limit():
    rules = "".join(f"[[rules]]\nname = 'r{n}'\nmax-open = 0\n" for n in range(300))
    reason = "<@" * 2000
    waivers = "".join(
        f"[[waivers]]\nrule = 'r{n}'\nreason = '{reason}'\nexpires = 2199-01-01\n"
        for n in range(150)
    )
    text_file("relgate.toml", rules + waivers)
    markdown = relgate("check", defects_file([*fading(20), still_open(3)]), "--markdown", "-").out
    assert len(markdown.encode()) < 40_000
    assert re.search(r"\| and \d+ more", markdown)
    assert rows_of(rendered(markdown).findall("table")[1])[0][0] == "❌ Not met"
