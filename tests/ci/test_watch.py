"""The watch beside a nightly check: in the history, on the site, in the webhook and for targets."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
from axe_playwright_python.sync_playwright import Axe

from support.browser import chromium
from support.cli import relgate, relgate_json
from support.gates import stored
from support.histories import day_of
from support.report import HOSTILE, report
from support.shipped import LIMIT, TODAY, daily_rows, day, team_with, with_more, without_releases
from support.team import AUTO, PREVIOUS, THIS, USUAL, configure

NIGHTLY = ("--max-new", LIMIT, "--watch", "--title", "shop", "--site", "public")
FRESH = ("--stale-after", "100y")


def night(team, on_day, *words, form="file"):
    return team.check(form, *NIGHTLY, *FRESH, "--release", THIS, *words, day=day(on_day))


def alerts(webhook):
    lines = (line for text in webhook.accepted for line in text.splitlines())
    return [line for line in lines if "ALERT" in line]


@pytest.mark.parametrize("form", ["file", "jira", "snapshot"])
def test_an_alert_is_that_of_watch_and_changes_no_verdict(form):
    team = with_more(team_with(30), 1, days=1, priority="Blocker", title="No login")
    words = ("--max-open", 0, "--release", THIS)
    with team.given(form) as source:
        source = (*source, "--as-of", day_of(day(20)))
        alone, both = (relgate_json("check", *source, *words, *more) for more in ([], ["--watch"]))
        watched = relgate_json("watch", *source)
    assert (alone.code, both.code, alone.json["watch"]) == (0, 0, None)
    assert both.json["watch"] == watched.json["watch"]
    assert both.json["watch"]["severe"][0]["title"] == "No login"
    assert both.json["rules"] == alone.json["rules"]
    assert f"{PREVIOUS}: alert. Day 20 of 28: 31 defects" in both.text


def test_a_snapshot_of_the_coming_release_serves_the_watch():
    with team_with(30).given("jira") as source:
        relgate("pull", *source, "--release", THIS, "-o", "saved.json")
    run = relgate_json("check", "saved.json", *USUAL, "--watch", "--as-of", day_of(day(20)))
    assert [run.json["watch"][it] for it in ("status", "came", "limit")] == ["alert", 30, LIMIT]


def test_every_young_release_is_watched_and_no_older_one():
    team = team_with(30)
    team.ship("2.8.1", day(10), tested=1, escapes=1)

    def watched(on_day):
        watches = team.check("file", *USUAL, "--watch", day=day(on_day)).json["watches"]
        return [(each["release"], each["status"]) for each in watches]

    assert watched(28) == [(PREVIOUS, "alert"), ("2.8.1", "on-track")]
    assert watched(29) == [("2.8.1", "on-track")]


def test_an_alert_is_sent_once_and_again_when_it_is_worse(webhook):
    team = team_with(LIMIT - 2)
    sent = []
    for on_day in (1, 7, 8, 9, 20):
        night(team, on_day)
    sent.append(len(alerts(webhook)))
    for count, on_day in ((3, 21), (1, 22), (30, 23)):  # broken, a little more, far more
        night(with_more(team, count, days=1, first=on_day), on_day)
        sent.append(len(alerts(webhook)))
    assert sent == [1, 2, 2, 3]
    assert all(PREVIOUS in line for line in alerts(webhook))
    assert "worse than before" in alerts(webhook)[-1]


def test_quiet_mode_prints_a_new_alert_only():
    team = team_with()
    night(team, 14)
    with_more(team, 40, days=1, first=15)
    assert ["alert" in night(team, on_day, "--quiet").err for on_day in (15, 16)] == [True, False]


def test_each_surge_is_sent_once(webhook):
    rows = daily_rows(lambda ago: 25 if 40 <= ago < 50 or ago < 5 else 2)
    for ago in (45, 44, 41, 20, 1, 0):
        without_releases("check", rows, *USUAL, "--watch", "--history", "h", today=TODAY - ago)
    assert len(alerts(webhook)) == 2


def test_the_alert_is_sent_even_if_no_next_release_can_be_checked(webhook):
    team = team_with(30)
    team.bugs, team.due = [bug for bug in team.bugs if bug.found != THIS], {}
    run = team.check("file", *NIGHTLY, *AUTO, day=day(7))
    assert (run.code, len(alerts(webhook)), "30 defects" in run.err) == (2, 1, True)


def test_the_site_the_badge_and_the_history_show_it():
    night(team_with(30), 20)
    status = stored("public/shop/status.json")
    assert (status["watch"], status["watches"][0]["release"]) == ("alert", PREVIOUS)
    assert "watch: alert" in Path("public/shop/badge.svg").read_text("utf-8")
    for page in ("index.html", "shop/index.html"):
        assert "30 defects so far" in Path("public", page).read_text("utf-8")
    assert PREVIOUS in Path("public/shop/scorecard.csv").read_text("utf-8")
    (saved,) = Path("public/history/shop").glob("2*.json")
    assert stored(saved)["result"]["watch"]["came"] == 30


@pytest.mark.parametrize(("count", "shown"), [(2, None), (30, "alert")])
def test_on_old_data_the_site_keeps_an_alert_and_drops_on_track(count, shown):
    team_with(count).check("file", *NIGHTLY, day=day(20))
    assert stored("public/shop/status.json")["watch"] == shown
    assert "on track" not in Path("public/shop/badge.svg").read_text("utf-8")


def test_an_alert_fails_no_test_of_a_check_but_that_of_a_watch():
    team, failures = team_with(30), []
    for command, words in (("check", ("--max-open", 0, "--watch")), ("watch", ())):
        team.check("file", *words, "--junit", "out.xml", command=command, day=day(20))
        assert "30 defects so far" in Path("out.xml").read_text("utf-8")
        failures.append(ElementTree.parse("out.xml").getroot().get("failures"))
    assert failures == ["0", "1"]


def test_watch_goes_through_the_targets():
    tables = []
    for name, count in (("calm", 2), ("flooded", 30)):
        with team_with(count).given("file") as (source, _, releases):
            Path(source).rename(f"{name}.csv")
        tables.append(f'[[targets]]\nname = "{name}"\nsource = "{name}.csv"')
    head = f'releases = "{releases}"\nas-of = {day_of(day(7))}'
    configure(head, *tables)
    run = relgate_json("watch", "--html", "{target}.html", "--markdown", "all.md")
    assert (run.code, [it["status"] for it in run.json["targets"]]) == (1, ["on-track", "alert"])
    assert Path("flooded.html").exists()
    assert Path("all.md").read_text("utf-8").count("## ") == 2
    assert relgate_json("watch", "--target", "calm").json["watch"]["came"] == 2
    configure(head, '[[targets]]\nname = "gone"\nsource = "gone.csv"', *tables)
    run = relgate("watch", "--json", "-")
    assert (run.code, json.loads(run.out)["targets"][2]["status"]) == (2, "alert")


def test_the_chart_draws_the_release_its_band_and_the_earlier_ones():
    with team_with(14).given("file") as source:
        page = report("watch", *source, "--as-of", day_of(day(7)))
    title = f"{PREVIOUS} against its forecast and the earlier releases"
    assert page.heights(title, "line orange") == pytest.approx(range(0, 15, 2), abs=0.05)
    bound = page.json["watch"]["forecast"]["bound"]
    assert max(page.heights(title, "band blue")) == pytest.approx(bound, abs=0.05)
    assert page.tips(title)[-1][1:] == [f"2.{n}.0: 5" for n in range(7, 2, -1)]


def test_the_pages_are_accessible_and_fit_a_phone():
    team = with_more(team_with(30), 2, days=2, priority="Blocker", title=HOSTILE)
    night(team, 20)
    team.check("file", "--html", "release.html", command="watch", day=day(20))
    without_releases("watch", daily_rows(lambda ago: 16 if ago < 9 else 2), "--html", "days.html")
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 375, "height": 700})
        for name in ("release.html", "days.html", "public/index.html"):
            page.goto(Path(name).resolve().as_uri())
            assert page.evaluate("document.documentElement.scrollWidth") <= 375, name
            assert page.locator("img").count() == 0
            assert Axe().run(page).response["violations"] == [], name
