"""Every output sets this release beside the earlier ones."""

import re
from pathlib import Path
from unittest.mock import ANY

import pytest

from support.cli import relgate
from support.histories import defects_file, fading
from support.report import brief, report, rows_of, shipping_check, text_of

RULE = ("--max-new", "3x")
CHART = "This release beside the earlier ones"


def test_every_output_says_what_to_expect_and_what_is_unusual():
    words = (*shipping_check(before=60), *RULE)
    texts = [
        relgate(*words).text,
        relgate(*words, "--markdown", "-").out,
        text_of(report(*words).part("answer")),
        text_of(brief(*words).part("record")),
    ]
    for text in texts:
        assert "Your last 5 releases had 2 to 6." in text
        assert text.count("60 defects in the last four weeks; usually 6") == 1


def test_the_first_screen_leads_with_the_horizon_and_the_usual():
    page = report(*shipping_check(), *RULE)
    assert page.tiles["New in 28 days"] == f"≈ {page.json['rules'][0]['estimate']}"
    assert page.tiles["Usual"] == "4"
    assert "Faults left" not in page.tiles


def test_the_chart_aligns_the_releases_on_their_ship_days():
    page = report(*shipping_check(before=20), *RULE)
    tips = {lines[0]: lines[1:] for lines in page.tips(CHART)}
    assert tips["Ship day"] == ["This release: 20", *(f"{n}.0: 6" for n in (5, 4, 3, 2, 1))]
    assert tips["Day +28"] == ["5.0: 12", "4.0: 8", "3.0: 10", "2.0: 11", "1.0: 9"]
    assert page.heights(CHART, "line blue")[-1] == pytest.approx(20, abs=0.1)


def test_each_earlier_forecast_stands_beside_what_came():
    page = report(*shipping_check(after=(3, 5, 4, 2, 90)), *RULE)
    rows = rows_of(page.cards["Scorecard"])
    assert [(row[0], row[-2]) for row in rows[:2]] == [("5.0", "90"), ("4.0", "2")]
    assert [row[-1] for row in rows[:2]] == ["Exceeded", "Held"]


def test_a_stream_shows_no_total_that_nobody_asked_for():
    words = (*shipping_check(named=False), *RULE)
    page = report(*words)
    assert page.json["past"]["is_stream"]
    assert not {"Faults left", "Not yet found"} & {*page.tiles, *page.cards}
    assert "not yet found" not in relgate(*words).text


def test_a_release_without_defects_is_still_drawn():
    page = report(*shipping_check(before=0), *RULE)
    assert CHART in page.cards
    assert "Check the source" not in page.text


@pytest.mark.parametrize("rule", ["--max-new", "--max-residual"])
def test_a_relative_limit_without_a_record_reaches_every_output(rule):
    files = {name: f"out.{name}" for name in ("html", "brief", "markdown", "junit", "csv")}
    flags = [word for name, file in files.items() for word in (f"--{name}", file)]
    run = relgate("check", defects_file(fading()), rule, "3x", *flags, "--site", "public")
    assert run.code == 3
    for file in (*files.values(), "public/index.html"):
        assert "nan" not in re.findall(r"[a-z]+", Path(file).read_text("utf-8").lower())


def test_a_backtest_shows_what_each_limit_would_have_done():
    source_and_releases = shipping_check(after=(3, 5, 4, 2, 6, 90, 4))[1:4]
    page, text = (
        report("backtest", *source_and_releases),
        relgate("backtest", *source_and_releases).text,
    )
    days = page.json["ship_days"]
    rows = rows_of(page.cards["What each limit would have done on ship day"])
    for row, trial in zip(rows, days["limits"], strict=True):
        assert row[1].startswith(f"{trial['let_through']} of {trial['ordinary']} ")
        assert "6.0" in row[3 if trial["stopped"] else 4]
        assert " ".join(row[:3]) in text
    assert [row[0] for row in rows if "recommended" in row[0]] == ["--max-new 3x (recommended)"]
    assert "6.0 4 90" in text
    assert "Lowest AIC" not in text + page.text
    assert rows_of(page.cards["Each release, the day before it shipped"])[1][::2] == [
        "6.0",
        "bad",
        "Exceeded",
        ANY,
        "90",
    ]
