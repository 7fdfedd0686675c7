"""The report in headless Chromium."""

import re
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe

from support.browser import chromium, sheets
from support.histories import counts_file, defects_file
from support.report import HOSTILE, fifty_blockers_check, hostile_check, report, shipping_check

COUNTS = [30, 22, 14, 9, 7, 3, 2, 1]
RUNS = {
    "pass": lambda: ["check", counts_file(COUNTS), "--max-residual", 500],
    "blocked": lambda: ["demo", "--as-of", "2026-04-10"],
    "inconclusive": lambda: ["check", defects_file([]), "--max-open", 0],
    "hostile": hostile_check,
    "fifty blockers": fifty_blockers_check,
    "record": lambda: [*shipping_check(), "--max-new", "3x"],
    "ship days": lambda: ["backtest", *shipping_check()[1:4]],
    "fit": lambda: ["fit", counts_file(COUNTS)],
    "backtest": lambda: ["backtest", counts_file(COUNTS)],
}
UNFOLD = "document.querySelectorAll('details').forEach(each => each.open = true)"
# Pairs of texts in one chart that cover each other.
COLLISIONS = """() => [...document.querySelectorAll('.plot')].flatMap(plot => {
    const texts = [...plot.querySelectorAll('text')];
    const meet = (one, two) => {
        const [a, b] = [one, two].map(each => each.getBoundingClientRect());
        return a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
    };
    return texts.flatMap((one, i) => texts.slice(0, i).filter(two => meet(one, two))
        .map(two => [one.textContent, two.textContent]));
})"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def visit(browser):
    """Opens a run's report, and fails afterwards if the page made any request or complaint."""
    pages, events = [], []

    def open_report(run, **options):
        report(*RUNS[run]())
        address = Path("report.html").resolve().as_uri()
        page = browser.new_page(**options)
        pages.append(page)
        page.on("request", lambda request: request.url == address or events.append(request.url))
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda happened: events.append(happened))
        page.goto(address)
        return page

    yield open_report
    for page in pages:
        page.close()
    assert events == []


@pytest.mark.parametrize("run", RUNS)
def test_it_fits_a_phone(visit, run):
    page = visit(run, viewport={"width": 375, "height": 700})
    page.evaluate(UNFOLD)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.evaluate(COLLISIONS) == []


@pytest.mark.parametrize(
    ("run", "scheme"),
    [
        *((run, "light") for run in ("pass", "blocked", "inconclusive", "backtest", "record")),
        *((run, "dark") for run in ("pass", "hostile", "inconclusive", "fit", "ship days")),
    ],
)
def test_axe_finds_nothing(visit, run, scheme):
    page = visit(run, color_scheme=scheme)
    page.evaluate(UNFOLD)
    findings = Axe().run(page).response["violations"]
    assert [(each["id"], each["nodes"][0]["html"]) for each in findings] == []


def test_dark_mode_is_dark_and_still_prints_on_white(visit):
    page = visit("inconclusive", color_scheme="dark")
    card = "getComputedStyle(document.querySelector('.card')).backgroundColor"
    assert max(map(int, re.findall(r"\d+", page.evaluate(card)))) < 60
    page.emulate_media(media="print")
    assert page.evaluate(card) == "rgb(255, 255, 255)"


def test_a_hostile_title_shows_literally(visit):
    page = visit("hostile")
    assert page.get_by_role("cell", name=HOSTILE, exact=True).inner_text() == HOSTILE
    assert page.locator("script, img").count() == 0


def test_the_answer_fits_the_first_screen_and_statistics_unfold_without_script(visit):
    page = visit("blocked", java_script_enabled=False, viewport={"width": 1280, "height": 720})
    answer = page.locator("#answer").bounding_box()
    assert answer["y"] + answer["height"] <= 720
    parameters = page.get_by_text("Parameters", exact=True).first
    assert not parameters.is_visible()
    page.locator("#models summary").click()
    assert parameters.is_visible()


def test_values_show_on_hover(visit):
    page = visit("pass")
    bar = page.locator(".card", has_text="Defects per interval").locator(".probes i").nth(1)
    tip = "each => getComputedStyle(each, '::after').content"
    assert bar.evaluate(tip) == "none"
    bar.hover()
    assert "22 found" in bar.evaluate(tip)


def test_what_is_folded_is_printed_only_once_it_is_opened(visit):
    page = visit("blocked")
    page.emulate_media(media="print")
    assert not page.locator("#models").is_visible()
    folded = sheets(page, "A4")
    page.evaluate(UNFOLD)
    assert page.locator("#models table").first.is_visible()
    assert folded <= 4 < sheets(page, "A4")
