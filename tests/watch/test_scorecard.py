"""Are we getting better? The warning of a rising usual, and each release's figures."""

import csv
from pathlib import Path

import pytest

from support.histories import day_of
from support.report import report, rows_of
from support.shipped import SHIPPED, TODAY, daily_rows, day, team_with, with_more, without_releases
from support.team import EVE, PREVIOUS, TESTED, THIS, USUAL, Team


def with_escapes(counts):
    team = Team([f"2.{n}.0" for n in range(9 - len(counts), 10)], escapes=0)
    for (name, shipped), count in zip(team.shipped.items(), counts, strict=True):
        team.spread(name, count, shipped + 1, shipped + 27)
    return team


@pytest.mark.parametrize(
    ("counts", "rises"),
    [
        ([4, 5, 7, 6, 9, 12, 15, 19], True),
        ([19, 15, 12, 9, 6, 7, 5, 4], False),
        ([6, 9, 4, 8, 5, 7, 6, 60], False),  # one bad release is no trend
        ([40, 41, 42, 43, 44, 45, 46, 47], False),  # nor is a rise too slight to matter
        ([2, 6, 18], False),
    ],
)
def test_a_rising_usual_is_a_warning_and_no_more(counts, rises):
    team = with_escapes(counts)
    runs = [team.check("file", "--max-new", 500, command=it) for it in ("check", "watch")]
    assert [("usual-rising" in run.json["warning_codes"], run.code) for run in runs] == [
        (rises, 0)
    ] * 2


def test_it_rises_on_the_calendar_too():
    rows = daily_rows(lambda ago: 4 * 0.5 ** (2 * ago / TODAY))
    assert "usual-rising" in without_releases("check", rows, *USUAL).json["warning_codes"]


def exported(team, *words, **how):
    team.check("file", *USUAL, "--scorecard", "card.csv", *words, **how)
    with Path("card.csv").open(encoding="utf-8") as file:
        return {row["release"]: row for row in csv.DictReader(file)}


def test_the_scorecard_counts_what_was_caught_and_what_escaped():
    team = with_more(team_with(7, days=20), 3, days=3, first=30, priority="Blocker")
    on_eve = team.check("file", *USUAL, day=SHIPPED - 1, tag=PREVIOUS).json["rules"][0]
    rows = exported(team)
    assert list(rows) == list(team.shipped)
    assert rows[PREVIOUS] == {
        "release": PREVIOUS,
        "shipped": day_of(SHIPPED),
        "found_before": str(TESTED),
        "escaped": "10",
        "severe_escaped": "3",
        "share_caught": "0.6",
        "forecast": f"{on_eve['estimate']:g}",
        "bound": f"{on_eve['bound']:g}",
        "came": "7",
        "bound_held": "yes",
    }
    with team.given("file") as source:
        page = report("check", *source, *USUAL, "--as-of", day_of(EVE))
    assert rows_of(page.cards["Scorecard"])[0][:6] == [
        PREVIOUS,
        day_of(SHIPPED),
        "15",
        "10",
        "3",
        "60%",
    ]


def test_a_young_release_has_no_outcome_yet():
    row = exported(team_with(4), command="watch", day=day(9))[PREVIOUS]
    assert (row["escaped"], row["came"], row["bound_held"]) == ("4", "", "")


def test_no_share_is_claimed_where_defects_name_no_release():
    row = exported(Team().as_stream())[PREVIOUS]
    assert (row["found_before"], row["share_caught"]) == ("", "")


def test_a_name_stays_text_in_a_spreadsheet():
    rows = exported(Team("=2.{}.0"), "--release", f"={THIS}")
    assert f"'={PREVIOUS}" in rows
