from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe

from support.browser import chromium
from support.cli import relgate
from support.gates import targets_config


@pytest.fixture
def page():
    with chromium() as browser:
        yield browser.new_page()


def test_the_index_is_accessible_and_goes_stale_when_the_job_stops(page):
    targets_config({"a": "pass", "b": "blocked", "c": "error"})
    relgate("check", "--site", "public")
    complaints = []
    page.on("console", lambda message: complaints.append(message.text))
    verdicts, ages = page.locator("[data-verdict] b"), page.locator("[data-age-from]")

    page.goto(Path("public/index.html").resolve().as_uri())
    assert (verdicts.all_inner_texts(), complaints) == (["pass", "blocked", "stale"], [])
    assert page.locator(".scroll").evaluate("table => table.scrollWidth <= table.clientWidth")
    assert Axe().run(page).response["violations"] == []
    age = int(ages.first.inner_text().split()[0].replace(",", ""))

    page.clock.set_fixed_time(datetime.now(UTC) + timedelta(days=5))
    page.reload()
    assert verdicts.all_inner_texts() == ["stale"] * 3
    assert ages.first.inner_text() == f"{age + 5:,} days old"
