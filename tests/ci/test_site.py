import re
import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path
from xml.etree import ElementTree

import pytest

from support.cli import relgate
from support.gates import RULE, WAIVER, add_fixed_bugs, source_that_is, stored, targets_config
from support.histories import defects_file, fading, still_open, text_file
from support.report import parsed, text_of, with_class
from support.stand_in import Response
from support.team import AUTO, THIS, USUAL, Team

SITE = ("--site", "public")
TODAY = ("--as-of", datetime.now(UTC).date())  # the files end long ago


def page(name="index.html"):
    return Path("public", name).read_text("utf-8")


def badge(folder):
    return [
        it.text for it in ElementTree.parse(f"public/{folder}/badge.svg").iterfind(".//{*}text")
    ]


def statuses():
    return {each["name"]: each["status"] for each in stored("public/status.json")["targets"]}


def test_every_target_has_its_files_and_every_link_leads_to_one():
    targets_config({"a": "pass", "b": "blocked", "c": "inconclusive", "d": "error"})
    relgate("check", *SITE, *TODAY)
    assert statuses() == {"a": "pass", "b": "blocked", "c": "inconclusive", "d": "error"}
    assert badge("b") == ["b", "blocked"]
    assert stored("public/b/result.json")["verdict"] == "blocked"
    for folder, count in (("", 12), ("d", 3)):
        links = re.findall(r'<a href="(.*?)"', page(Path(folder, "index.html")))
        assert len(links) == count
        assert all(Path("public", folder, link).is_file() for link in links)


def test_a_failed_pull_is_an_error_everywhere_until_it_recovers(github):
    add_fixed_bugs(github)
    words = ("check", "github:acme/shop", *RULE, "--title", "shop", *SITE)
    assert relgate(*words).code == 0
    github.fault("/repos/acme/shop$", Response({"message": "Bad credentials"}, 401), times=1)
    assert relgate(*words).code == 2
    assert (statuses(), badge("shop")) == ({"shop": "error"}, ["shop", "error"])
    assert not Path("public/shop/result.json").exists()
    for name in ("index.html", "shop/index.html"):
        assert "Bad credentials" in page(name)
        assert "Ready:" not in page(name)
    relgate(*words)
    assert statuses() == {"shop": "pass"}
    assert "Ready:" in page("shop/index.html")


@pytest.mark.parametrize(("flags", "status"), [([], "stale"), (["--stale-after", "2w"], "pass")])
def test_a_target_that_nobody_checks_goes_stale(flags, status):
    targets_config({"old": "pass", "new": "pass"})
    relgate("check", *SITE, *TODAY)
    state, long_ago = Path("public/history/old/state.json"), datetime.now(UTC) - timedelta(days=5)
    state.write_text(re.sub(r'(?<="checked_at": ")[^"]+', long_ago.isoformat(), state.read_text()))
    relgate("check", *SITE, *TODAY, "--target", "new", *flags)
    assert statuses() == {"new": "pass", "old": status}


def test_an_old_snapshot_is_stale_however_often_it_is_checked(github):
    add_fixed_bugs(github)
    relgate("pull", "github:acme/shop", "-o", "s.json")
    text, found = re.subn(
        f"{datetime.now(UTC):%Y-%m-%d}T", "2025-06-01T", Path("s.json").read_text()
    )
    assert found == 1
    relgate("check", text_file("s.json", text), *RULE, *SITE)
    assert statuses() == {"s.json": "stale"}
    assert "No fresh data since 2025-06-01" in page()


def test_the_index_has_the_trend_and_the_age_of_the_data():
    for day, still in (("2025-04-01", 40), ("2025-04-09", 1)):
        defects_file([*fading(30), *(still_open(3) for _ in range(still))], "shop")
        relgate("check", "shop", *RULE, *SITE, "--as-of", day)
    age = (datetime.now(UTC) - datetime(2025, 4, 9, tzinfo=UTC)).days
    assert re.search(r"down from \d+ on 2025-04-01", page())
    assert f"{age:,} days old" in page()
    assert "2025-04-01" in page("shop/index.html")


@pytest.mark.parametrize("as_of", [[], ["--as-of", "2025-04-01"]])
def test_a_pass_on_old_data_is_nowhere_a_plain_pass(as_of):
    assert relgate("check", source_that_is("pass"), *RULE, *SITE, *as_of).code == 0
    assert statuses() == {"shop.csv": "stale"}
    assert badge("shop.csv") == ["shop.csv", "pass (old data)"]
    assert "Ready" not in page()
    verdict = with_class(parsed(page("shop.csv/index.html")), "verdict")[0]
    assert (verdict.get("class"), verdict.findtext(".//h2")) == ("verdict old", "Pass, on old data")
    assert "days old" in text_of(verdict)


@pytest.mark.parametrize(("days", "status"), [(4, "pass"), (5, "stale")])
def test_data_is_old_after_four_whole_days(days, status):
    day = datetime.now(UTC).date() - timedelta(days=days)
    relgate("check", source_that_is("pass"), *RULE, *SITE, "--as-of", day)
    assert statuses() == {"shop.csv": status}
    assert stored("public/status.json")["targets"][0]["data_age_days"] == days


def test_a_target_shows_the_rule_that_holds_it():
    rules = ("--max-residual", 900, "--max-open", 0, "--max-undiscovered", 900)
    relgate("check", source_that_is("blocked"), *rules, *SITE)
    shown = text_of(with_class(parsed(page()), "target")[0])
    assert "Held by Open defects Limit at most 0 Count 1 " in shown


def test_a_target_shows_the_doubt_that_holds_it():
    result = relgate("check", source_that_is("inconclusive"), *RULE, *SITE, "--json", "-").json
    assert f"Prevents a pass: {result['doubts'][0]}" in text_of(parsed(page()))


def test_a_history_of_the_first_release_is_shown_beside_new_checks():
    shutil.copytree(Path(__file__).parent / "fixtures" / "history-v1", "history")
    words = ("check", source_that_is("pass"), *RULE, *SITE, "--history", "history")
    assert relgate(*words, "--title", "other", *TODAY).err == ""
    assert statuses() == {"other": "pass", "shop": "stale"}
    assert "The last verdict was for 2025-04-01" in page()
    assert relgate(*words, "--title", "shop", *TODAY).err == ""
    assert statuses() == {"other": "pass", "shop": "pass"}
    assert "2025-04-01: blocked" in page()


def test_a_waiver_shows_on_the_index_the_badge_and_the_status():
    targets_config({"shop": "blocked"}, head=f"max-open = 0\n{WAIVER}")
    assert relgate("check", *SITE, *TODAY).code == 0
    assert badge("shop") == ["shop", "pass (waived)"]
    assert "waived until 2199-01-01: Ships switched off" in page()
    assert "Ships switched off" in stored("public/shop/status.json")["last_verdict"]["waivers"][0]


def test_a_name_stays_text_and_inside_the_site():
    name = '../<img src=x>&"'
    targets_config({name: "pass"})
    relgate("check", *SITE)
    folder = stored("public/status.json")["targets"][0]["folder"]
    assert badge(folder)[0] == name
    assert "<img" not in page()
    assert {path.name for path in Path().iterdir()} == {"public", "relgate.toml", "t0.csv"}


@pytest.mark.parametrize("theirs", ["public/index.html", "public/shop.csv/index.html"])
def test_another_sites_page_is_not_overwritten(theirs):
    text_file(theirs, "theirs")
    run = relgate("check", source_that_is("pass"), *RULE, *SITE)
    assert (run.code, Path(theirs).read_text()) == (2, "theirs\n")
    assert "a folder of its own" in run.err


def test_the_index_names_the_release_that_auto_chose_and_a_run_says_that_none_is_watched():
    run = Team().check("file", *AUTO, *USUAL, "--watch", *SITE)
    assert f"Release {THIS}" in text_of(parsed(page()))
    assert "No release has shipped recently enough to be watched" in run.text
