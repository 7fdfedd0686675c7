"""Reads an HTML report back as a reader would: by its headings, captions and axis labels."""

import re
from html.parser import HTMLParser
from pathlib import Path
from xml.etree.ElementTree import TreeBuilder

import numpy as np

from support.cli import relgate
from support.histories import day_of, defects_file, fading, fixed, still_open, text_file

HOSTILE = (
    '<script>alert(1)</script><img src="http://127.0.0.1:9/x" onerror=alert(2)> '
    "![a](http://127.0.0.1:9/y) @team #12 | `x` **b** {{ 7*7 }} ]]> &lt"
)
_VOID = {"meta", "link"}


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tree = TreeBuilder()

    def handle_starttag(self, tag, attrs):
        self.tree.start(tag, dict(attrs))
        if tag in _VOID:
            self.tree.end(tag)

    def handle_endtag(self, tag):
        self.tree.end(tag)

    def handle_data(self, data):
        self.tree.data(data)


def parsed(html):
    parser = _Parser()
    parser.feed(html)
    return parser.tree.close()


def text_of(element):
    return " ".join(" ".join(element.itertext()).split())


def with_class(element, name):
    return [each for each in element.iter() if name in each.get("class", "").split()]


def rows_of(element):
    return [[text_of(cell) for cell in row] for row in element.findall(".//tbody/tr")]


class Report:
    def __init__(self, html, json=None):
        self.html, self.json, self.root = html, json, parsed(html)
        self.text = text_of(self.root.find("body"))
        cards = (each for each in with_class(self.root, "card") if each.find("h3") is not None)
        self.cards = {each.find("h3").text: each for each in cards}
        self.missing = {each[0].text: each[0].tail for each in with_class(self.root, "missing")}
        tiles = (tile for group in with_class(self.root, "tiles") for tile in group)
        self.tiles = {tile[0].text: tile[1].text for tile in tiles}

    def part(self, name):
        return self.root.find(f".//*[@id='{name}']")

    def tips(self, title):
        probes = self.cards[title].findall(".//i[@data-tip]")
        return [probe.get("data-tip").splitlines() for probe in probes]

    def heights(self, title, classes):
        """The y values of a mark's corners, read off the labels of the axis."""
        plot = self.cards[title].find(".//figure/svg")
        ticks = [each for each in plot.findall("text") if each.get("class") is None]
        places = [float(tick.get("y").rstrip("%")) for tick in ticks]
        values = [float(re.sub("[,%]", "", tick.text).replace("−", "-")) for tick in ticks]
        path = plot.find(f".//path[@class='{classes}']").get("d")
        corners = re.findall(r"V(\S+?)H" if "bars" in classes else r" ([-\d.]+)", path)
        return np.polyval(np.polyfit(places, values, 1), [float(each) for each in corners])


def report(*words):
    run = relgate(*words, "--html", "report.html", "--json", "-")
    json = run.json
    return Report(Path("report.html").read_text(encoding="utf-8"), json)


def hostile_check():
    """The words of a check whose title, component, release and waiver all try to be markup."""
    named = {"priority": "Major", "component": "<b>core</b>", "release": HOSTILE}
    rows = [
        *fading(40, **named),
        still_open(30, summary=HOSTILE, url="http://127.0.0.1:9/T-41?a=1&b=\"'><b>", **named),
        still_open(31, summary="x" * 5000, url="javascript:alert(3)", **named),
        still_open(32, summary="=1+1;@SUM(A1)\x1b[31m\x0b\u202e\uffff", **named),
    ]
    waiver = f"[[waivers]]\nrule = 'max-open'\nexpires = 2199-01-01\nreason = '{HOSTILE}'"
    text_file("relgate.toml", f"max-open = 0\nmax-residual = 1\n{waiver}")
    return ["check", defects_file(rows), "--release", HOSTILE]


def fifty_blockers_check():
    """The words of a second night, with 50 new blockers, and a waiver for the first night's."""
    about = {"priority": "Blocker", "assignee": "Checkout team", "summary": "The cart is lost " * 6}
    rows = [*fading(), *(still_open(70.5 + n / 99, **about) for n in range(51))]
    words = ("--max-open", 0, "--max-new", 2, "--history", "history", "--title", "shop")
    relgate("check", defects_file(rows[:81]), *words)
    return ["check", defects_file(rows), *words, "--waive", "T-81", "--reason", "Switched off"]


def brief(*words):
    run = relgate(*words, "--brief", "brief.html", "--json", "-")
    json = run.json
    return Report(Path("brief.html").read_text(encoding="utf-8"), json)


def shipping_check(before=6, after=(3, 5, 4, 2, 6), named=True):
    """The words of a check on the eve of release 9.0, which had `before` defects in four weeks.

    The earlier ones shipped every 70 days, with 6 defects before and `after` in the 28 days after.
    """
    rows, shipped = [], ["release,date"]
    for place, new in enumerate((*after, None)):
        day, name = 70 * (place + 1), "9.0" if new is None else f"{place + 1}.0"
        days = np.linspace(day - 27.5, day - 0.5, before if new is None else 6).tolist()
        if new is not None:
            days += np.linspace(day + 0.5, day + 26.5, new).tolist()
            shipped.append(f"{name},{day_of(day)}")
        rows += [fixed(each, 0.2, **({"release": name} if named else {})) for each in days]
    releases = text_file("releases.csv", "\n".join([*shipped, "9.0,"]))
    words = ["check", defects_file(rows), "--releases", releases, "--as-of", day_of(day - 1)]
    return [*words, "--release", "9.0"] if named else words
