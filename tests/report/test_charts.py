"""The charts draw the data: their marks are read back off the axes and compared with it."""

from datetime import date, timedelta
from itertools import accumulate

import pytest

import relgate
from relgate.outputs.html_text import html_text
from relgate.outputs.report.track_record import PastVerdict
from relgate.results.forecast import Figure
from support.histories import (
    counts_file,
    day_of,
    defects_file,
    fading,
    fading_days,
    fixed,
    still_open,
)
from support.report import Report, report, rows_of, text_of

COUNTS = [30, 22, 14, 9, 7, 3, 2, 1]
FAN = "Defects found, and still to come"


def test_bars_and_running_totals_are_the_sheet():
    closed = [20, 20, 20, 10, 8, 4, 2, 2]
    page = report("check", counts_file(COUNTS, fixed=closed), "--max-residual", 20)
    found_so_far, closed_so_far = ([0, *accumulate(each)] for each in (COUNTS, closed))
    backlog = [came - went for came, went in zip(found_so_far, closed_so_far, strict=True)]
    assert page.heights("Defects per interval", "bars blue") == pytest.approx(COUNTS, abs=0.02)
    assert page.heights(FAN, "line ink") == pytest.approx(found_so_far, abs=0.02)
    assert page.heights("Found against closed", "line teal") == pytest.approx(
        closed_so_far, abs=0.02
    )
    assert page.heights("The backlog", "line orange")[:-1] == pytest.approx(backlog, abs=0.02)


def test_the_fan_ends_on_the_forecast_of_the_json():
    page = report("check", counts_file(COUNTS), "--max-residual", 20, "--horizon", 8)
    low, middle, high = (88 + page.json["forecast"]["new"][at] for at in ("0.1", "0.5", "0.9"))
    assert page.tips(FAN)[-1] == [
        "interval 16",
        f"about {middle} found",
        f"80% range: {low} to {high}",
    ]
    assert page.heights(FAN, "dashed blue")[-1] == pytest.approx(middle, abs=0.52)


@pytest.mark.parametrize(("scale", "limit"), [(1, 14), (100, 1234)])
def test_the_bars_within_the_limit_add_up_to_the_chance_of_the_rule(scale, limit):
    counts = [scale * count for count in COUNTS]
    sheet = counts_file(counts, fixed=[counts[0] - 8 * scale, *counts[1:]])
    page = report("check", sheet, "--max-residual", limit)
    rule = page.json["rules"][0]
    assert 0.1 < rule["probability"] < 0.99
    within = page.heights(rule["title"], "bars pass").sum()
    assert within == pytest.approx(100 * rule["probability"], abs=0.2)
    assert f"Limit {limit:,}" in text_of(page.cards[rule["title"]])


def test_reliability_at_the_horizon_is_the_json_s():
    page = report("check", defects_file(fading()), "--min-reliability", 0.9, "--horizon", "1w")
    at_horizon = next(tip for tip in page.tips("Chance of no new defect") if tip[0] == "1 weeks")
    shown = [float(line.split()[-1].rstrip("%")) / 100 for line in at_horizon[1:]]
    rule = page.json["rules"][0]
    assert shown == pytest.approx([rule["estimate"], rule["bound"]], abs=0.001)


def test_the_backlog_forecast_meets_the_limit_around_the_ready_date():
    rows = [fixed(day, after=20) for day in fading_days(300)]
    page = report("check", defects_file(rows), "--max-open", 10, "--as-of", day_of(50))
    ready = date.fromisoformat(page.tiles["Expected ready"])
    forecast = {
        date.fromisoformat(day): float(text.split()[1])
        for day, text in page.tips("The backlog")
        if text.startswith("about")
    }
    before = [count for day, count in forecast.items() if day < ready - timedelta(days=2)]
    after = [count for day, count in forecast.items() if day > ready + timedelta(days=2)]
    assert min(before) > 10.5 > max(after)


def test_earlier_forecasts_stand_beside_what_then_came():
    page = report("check", counts_file(COUNTS), "--max-new", 5)
    rows = rows_of(page.cards["How earlier forecasts turned out"])
    assert len(rows) >= 3
    for as_of, held, found, _, _, bound, came in rows:
        intervals = int(as_of.split()[1])
        assert (int(found), int(came)) == (sum(COUNTS[:intervals]), COUNTS[intervals])
        assert (held == "Held") == (int(came) <= int(bound))


def test_the_history_of_the_verdict_ends_with_this_run():
    rows = [*fading(), still_open(70)]
    result = relgate.check(defects_file(rows), max_residual=500, as_of=day_of(90))
    today = result.source.as_of_day
    past = [
        PastVerdict(today + timedelta(days=1), "blocked", Figure(999, 999)),
        PastVerdict(today - timedelta(days=1), "inconclusive", Figure(None, None)),
        PastVerdict(today - timedelta(days=9), "blocked", Figure(600, 900)),
        PastVerdict(today, "blocked", Figure(999, 999)),
    ]
    tips = Report(html_text(result, past)).tips("The verdict, day by day")
    assert [tip[0] for tip in tips] == [
        f"{day_of(81)}: blocked",
        f"{day_of(89)}: inconclusive",
        f"{day_of(90)}: pass",
    ]
    assert tips[0][1:] == ["faults left: 600", "bound: 900"]


def test_the_demo_has_every_chart_and_each_has_a_text_alternative():
    page = report("demo")
    charts = [each.get("aria-label") for each in page.root.iterfind(".//svg[@role='img']")]
    for subject in (
        *(
            "still to come",
            "per interval",
            "against closed",
            "backlog",
            "New defects in 28 days",
            "This release beside the earlier ones",
        ),
        *("no new defect", "slowing", "models against", "Kang against", "Residuals"),
        *("Test effort", "Detection rate", "u-plot", "TTT plot", "Days to fix"),
    ):
        assert any(subject in label.split(". ")[0] for label in charts), subject
    assert all(len(label.split(". ", 1)[1]) > 20 for label in charts)


def test_a_section_without_data_says_how_to_get_it():
    missing = report("check", counts_file(COUNTS), "--max-new", 5).missing
    assert "Log time on fixes, and give test hours" in missing["Kang against Goel–Okumoto"]
    assert "--effort" in missing["Test effort and detection rate"]
    assert "fixed column" in missing["Found against closed"]
    assert "--history" in missing["The verdict, day by day"]


def test_silence_without_credit_is_shaded():
    rows = defects_file(fading(30, 3))
    quiet, fresh = (report("check", rows, "--max-new", 5, "--as-of", day_of(n)) for n in (200, 14))
    assert "Quiet time that the forecast ignores" in text_of(quiet.cards[FAN])
    assert "Silence" not in text_of(fresh.cards[FAN])
