"""The brief: the report's first screen on one printed sheet, for the person who signs.

Lists of any length share the sheet. Each entry is given a number of lines, and brief.css holds it
to them in print. So the sheet's height is known here, whatever fonts the reader has.
"""

import math
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from relgate.outputs import facts
from relgate.outputs.audit import audit_of
from relgate.outputs.report import discovery, opener, releases
from relgate.outputs.report.blocks import Opener, RuleRow, web_link
from relgate.outputs.report.chart import Chart
from relgate.outputs.report.render import render_template
from relgate.policy.verdict import worst_first
from relgate.results.result import Result
from relgate.wording import counted
from relgate_connectors.records import Defect

_CHART_HEIGHT = 96
_MOST_ENTRIES = 100  # more than any sheet holds
_RULE_COLUMNS = (0.27, 0.17, 0.28)  # of the title, the limit and the figure
_SMALL_PRINT = (1.25,)
_NO_RECORD = "No earlier release is on record to compare with. --releases gives their dates."

# The sizes are those of brief.css, in pixels.
_SHEET_HEIGHT = 965  # of Letter, which is shorter than A4, less its margins
_FIXED_HEIGHT = 560  # the verdict, the chart, the headings and the place to sign
_ZOOMS = (1.0, 0.9, 0.8)  # the last prints at just over 7 points
_LINE_HEIGHT = 16
_LETTERS_IN_A_LINE = 108


def brief_text(result: Result) -> str:
    return render_template("brief.html.j2", brief=_brief_of(result))


@dataclass(frozen=True)
class Entry:
    text: str
    lead: str = ""  # in bold, before the text
    url: str = ""


@dataclass(frozen=True)
class BriefPart:
    entries: Sequence[tuple[Entry, int]]  # each with its lines on paper
    remark: str  # that there are none, or how many more


@dataclass(frozen=True)
class Brief:
    title: str
    about: Mapping[str, str | None]
    opener: Opener
    record: str
    chart: Chart | None
    rules: Sequence[tuple[RuleRow, int]]
    more_rules: str
    parts: Mapping[str, BriefPart]
    zoom: float


def _brief_of(result: Result) -> Brief:
    first_screen, audit = opener.verdict_opener(result), audit_of(result)
    rules = [opener.rule_row(rule) for rule in worst_first(result.rules)]
    blockers, counts_tests = result.observed.blockers, result.observed.clock.counts_tests
    entries = {
        "cautions": [
            *(Entry(text, "Prevents a pass.") for text in result.doubts),
            *(Entry(text, "Warning.") for text in first_screen.warnings),
        ],
        "waivers": [Entry(rule.waiver, f"{rule.title}:") for rule in rules if rule.waiver],
        "blockers": [_blocker(each) for each in blockers[:_MOST_ENTRIES]],
        "known": [
            Entry(facts.about_known_issue(it).strip(), it.key, web_link(it.url or ""))
            for it in result.known_issues
        ],
        "steps": [Entry(text) for text in first_screen.steps],
        "settings": [Entry("; ".join(audit.settings), f"relgate {audit.version}, with")],
        "checksums": [Entry(text, "SHA-256") for text in audit.checksums],
    }
    listings = {
        name: Listing([[f"{it.lead} {it.text}"] for it in each]) for name, each in entries.items()
    }
    for name in ("blockers", "known"):
        listings[name] = replace(listings[name], most_lines=1)
    for name in ("settings", "checksums"):
        listings[name] = replace(
            listings[name], widths=_SMALL_PRINT, line_height=12, spacing=0, most_lines=6
        )
    cells = [(rule.title, rule.limit, rule.figure) for rule in rules]
    layout = _lay_out(
        {"rules": Listing(cells, _RULE_COLUMNS, spacing=5, most_lines=3, share=2), **listings},
        2 * bool(first_screen.age) + 2 * bool(result.known_issues),
    )

    def part(name: str) -> BriefPart:
        shown = list(zip(entries[name], layout.lines[name], strict=False))
        left_off = len(blockers if name == "blockers" else entries[name]) - len(shown)
        if left_off:
            where = "the list of --csv" if name == "blockers" else "the full report"
            return BriefPart(shown, f"And {left_off:,} more, in {where}.")
        return BriefPart(
            shown, "" if shown else _no_blocker(result) if name == "blockers" else "None."
        )

    return Brief(
        title=opener.title_of(result),
        about={
            **opener.about(result),
            "Effort": facts.effort_line(result) if counts_tests else None,
        },
        opener=first_screen,
        record=_record(result),
        chart=_chart(result),
        rules=list(zip(rules, layout.lines["rules"], strict=False)),
        more_rules=_more_rules(rules[len(layout.lines["rules"]) :]),
        parts={name: part(name) for name in entries},
        zoom=layout.zoom,
    )


def _record(result: Result) -> str:
    if (past := result.past) is None:
        return _NO_RECORD
    unusual = past.unusual and f"Unusual: {past.unusual}"
    basis = f"The forecast rests on {past.basis}."
    return " ".join(filter(None, [past.expectation, unusual, basis, releases.held_line(past)]))


def _blocker(defect: Defect) -> Entry:
    text = " · ".join(filter(None, [defect.severity, defect.title]))
    return Entry(facts.clipped(text), facts.clipped(defect.key, 40), web_link(defect.url))


def _no_blocker(result: Result) -> str:
    """Silence about blockers must not read as proof that there are none."""
    observed, still_open = result.observed, counted(result.data.open, "open defect")
    if not observed.dated:
        return "Not known: a sheet lists no single defects."
    if not result.data.open:
        return "None: no defect that was counted is open."
    if not observed.severities:
        return f"Not known: the source gives no severity for the {still_open}."
    return f"None: the {still_open} {'is' if result.data.open == 1 else 'are'} not marked severe."


def _more_rules(rules: Sequence[RuleRow]) -> str:
    outcomes = Counter(rule.outcome.lower() for rule in rules)
    tally = ", ".join(f"{count:,} {outcome}" for outcome, count in outcomes.items())
    return f"And {len(rules):,} more, in the full report: {tally}." if rules else ""


def _chart(result: Result) -> Chart | None:
    chart = releases.releases_chart(result, result.past) if result.past else None
    if not isinstance(chart, Chart):
        chart = discovery.cumulative_chart(result, result.charts.fan) if result.charts else None
    return chart and replace(chart, height=_CHART_HEIGHT, probes=[])


@dataclass(frozen=True)
class Listing:
    """Entries, the most important first. Each is its texts, side by side."""

    entries: Sequence[Sequence[str]]
    widths: Sequence[float] = (1.0,)  # of those texts, as shares of the line
    line_height: int = _LINE_HEIGHT
    spacing: int = 2
    most_lines: int = 4
    share: int = 1  # entries that it gains in each round, while room is short

    def lines(self, place: int, zoom: float) -> int:
        room = (width * _LETTERS_IN_A_LINE / zoom for width in self.widths)
        needed = max(
            _length(text) / each for text, each in zip(self.entries[place], room, strict=True)
        )
        return min(max(math.ceil(needed), 1), self.most_lines)

    def height(self, lines: Sequence[int]) -> int:
        """With a line that says "none", or how many more there are."""
        has_remark = not lines or len(lines) < len(self.entries)
        return sum(each * self.line_height + self.spacing for each in (*lines, *[1] * has_remark))


@dataclass(frozen=True)
class Layout:
    zoom: float
    lines: Mapping[str, Sequence[int]]  # for each entry that is shown


def _lay_out(listings: Mapping[str, Listing], lines_taken: int) -> Layout:
    """The largest print in which all fits, or else as much as fits in the smallest."""
    for zoom in _ZOOMS:
        lines = _fill(
            listings, zoom, _SHEET_HEIGHT / zoom - _FIXED_HEIGHT - lines_taken * _LINE_HEIGHT
        )
        if all(len(lines[name]) == len(each.entries) for name, each in listings.items()):
            break
    return Layout(zoom, lines)


def _fill(listings: Mapping[str, Listing], zoom: float, room: float) -> dict[str, list[int]]:
    lines: dict[str, list[int]] = {name: [] for name in listings}
    turns = [name for name, each in listings.items() for _ in range(each.share)]
    while turns:
        name = turns.pop(0)
        if len(lines[name]) == len(listings[name].entries):
            continue
        lines[name].append(listings[name].lines(len(lines[name]), zoom))
        if sum(each.height(lines[key]) for key, each in listings.items()) > room:
            lines[name].pop()
        else:
            turns.append(name)
    return lines


def _length(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)
