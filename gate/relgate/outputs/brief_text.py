"""The brief: the report's first screen on one printed sheet, for the person who signs.

Lists of any length share the sheet. Each entry is given a number of lines, and brief.css holds it
to them in print. So the sheet's height is known here, whatever fonts the reader has.
"""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

from relgate.outputs import facts
from relgate.outputs.audit import audit_of
from relgate.outputs.report import defects, discovery, opener, releases
from relgate.outputs.report.blocks import Opener
from relgate.outputs.report.chart import Chart
from relgate.outputs.report.demonstration import demonstration_chart
from relgate.outputs.report.render import render_template
from relgate.outputs.rule_rows import RuleRow, defect_row, rule_rows, web_link
from relgate.policy.listing import ListedDefect
from relgate.policy.verdict import worst_first
from relgate.results.result import Result
from relgate.wording import counted
from relgate_connectors.immutable import immutable

_CHART_HEIGHT = 96
_MOST_ENTRIES = 100  # more than any sheet holds
_RULE_COLUMNS = (0.27, 0.17, 0.28)  # of the title, the limit and the figure
_SMALL_PRINT = (1.25,)
_NO_RECORD = "There is no earlier release to compare with."
_EXCUSED = "The pipeline is set to go on in spite of this."
_FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]*)")
_FOR_A_TERMINAL = re.compile(rf"{_FLAG.pattern}|`|\[(tracker|columns)\]|relgate\.toml")
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z`-])")

# The sizes are those of brief.css, in pixels.
_SHEET_HEIGHT = 965  # of Letter, which is shorter than A4, less its margins
_FIXED_HEIGHT = 560  # the verdict, the chart, the headings and the place to sign
_ZOOMS = (1.0, 0.9, 0.8)  # the last prints at just over 7 points
_LINE_HEIGHT = 16
_LINES_TO_SIGN = 3
_LETTERS_IN_A_LINE = 108


def brief_text(result: Result) -> str:
    return render_template("brief.html.j2", brief=_brief_of(result))


@immutable
class Entry:
    text: str
    lead: str = ""  # in bold, before the text
    url: str = ""
    details: str = ""  # before the text, so that a line which is cut short keeps them


@immutable
class BriefPart:
    entries: Sequence[tuple[Entry, int]]  # each with its lines on paper
    remark: str  # that there are none, or how many more


@immutable
class Brief:
    title: str
    about: Mapping[str, str | None]
    opener: Opener
    record_title: str
    record: str
    chart: Chart | None
    rules: Sequence[tuple[RuleRow, int]]
    more_rules: str
    blockers_title: str
    parts: Mapping[str, BriefPart]
    zoom: float
    is_acceptance: bool  # of a demonstration test, for supplier and customer to sign


def _brief_of(result: Result) -> Brief:
    first_screen, audit = opener.verdict_opener(result), audit_of(result)
    is_acceptance = bool(result.plan.demonstrations)  # a finished test doesn't grow old
    first_screen = replace(first_screen, age="" if is_acceptance else _plainly(first_screen.age))
    if facts.excuse_line(result):
        first_screen = replace(first_screen, summary=f"{result.summary} {_EXCUSED}")
    rules = [
        replace(row, figure=_plainly(row.figure)) for row in rule_rows(worst_first(result.rules))
    ]
    blockers, counts_tests = _blockers(result, rules), result.observed.clock.counts_tests
    entries = {
        "cautions": [
            *(Entry(_plainly(text), "Prevents a pass.") for text in result.doubts),
            *(Entry(_plainly(text), "After shipping.") for _, text in first_screen.watches),
            *(Entry(_plainly(text), "Warning.") for text in first_screen.warnings),
        ],
        "waivers": [Entry(text) for text in first_screen.waivers],
        "changes": [Entry(" ".join(first_screen.changes))] if result.changes else [],
        "blockers": [_blocker(each) for each in blockers[:_MOST_ENTRIES]],
        "known": [
            Entry(facts.about_known_issue(it).strip(), it.key, web_link(it.url or ""))
            for it in result.known_issues
        ],
        "steps": [Entry(_plainly(text)) for text in first_screen.steps],
        "settings": [Entry("; ".join(audit.settings), f"relgate {audit.version}, with")],
        "checksums": [Entry(text, "SHA-256") for text in audit.checksums],
    }
    listings = {
        name: Listing([[f"{it.lead} {it.details} {it.text}"] for it in each])
        for name, each in entries.items()
    }
    for name in ("blockers", "known"):
        listings[name] = replace(listings[name], most_lines=1)
    for name in ("settings", "checksums"):
        listings[name] = replace(
            listings[name], widths=_SMALL_PRINT, line_height=12, spacing=0, most_lines=6
        )
    cells = [(rule.full_name, rule.limit, rule.figure) for rule in rules]
    if not result.changes:
        del listings["changes"], entries["changes"]
    layout = _lay_out(
        {"rules": Listing(cells, _RULE_COLUMNS, spacing=5, most_lines=3, share=2), **listings},
        2 * sum(map(bool, (first_screen.age, result.known_issues, result.changes)))
        + _LINES_TO_SIGN * is_acceptance,
    )

    def part(name: str) -> BriefPart:
        shown = list(zip(entries[name], layout.lines[name], strict=False))
        left_off = len(blockers if name == "blockers" else entries[name]) - len(shown)
        rest = f"And {left_off:,} more, in the full report." if left_off else ""
        if name == "known" and left_off:
            every = facts.severity_tally(result.known_issues) or f"{len(result.known_issues):,}"
            rest = f"And {left_off:,} more. In all there are {every}."
        if name == "blockers":
            return BriefPart(shown, _about_blockers(result, blockers, left_off))
        return BriefPart(shown, rest or ("" if shown else "None."))

    return Brief(
        title=opener.title_of(result),
        about={
            **opener.about(result),
            "Period": facts.period_line(result, with_hint=False),
            "Effort": facts.effort_line(result) if counts_tests else None,
        },
        opener=first_screen,
        record_title="The test" if is_acceptance else "Against earlier releases",
        record=_plainly(_record(result)),
        chart=_chart(result),
        rules=list(zip(rules, layout.lines["rules"], strict=False)),
        more_rules=_more_rules(rules[len(layout.lines["rules"]) :]),
        blockers_title="Open blockers"
        if set(blockers) <= set(result.observed.severe)
        else "Open defects that the rules count",
        parts={name: part(name) for name in entries},
        zoom=layout.zoom,
        is_acceptance=is_acceptance,
    )


def _record(result: Result) -> str:
    if tests := result.plan.demonstrations:
        failures, unit = counted(tests[0].failures, "failure"), result.data.time_unit
        return (
            f"{tests[0].title}: {failures} in {counted(tests[0].test_time, unit)}. "
            "Their rate is taken as constant. The chart's “accept” only rules out half the "
            "required MTBF, so the verdict rests on the confidence limit."
        )
    if (past := result.past) is None:
        return _NO_RECORD
    unusual = past.unusual and f"Unusual: {past.unusual}"
    basis = f"The forecast rests on {past.basis}."
    return " ".join(filter(None, [past.expectation, unusual, basis, releases.held_line(past)]))


def _plainly(text: str) -> str:
    """One of relgate's own messages, without the remedies that take a terminal."""
    first, *others = _SENTENCE_END.split(text)
    first = _FLAG.sub(lambda flag: f"the setting “{flag[1].replace('-', ' ')}”", first)
    kept = (each for each in others if not _FOR_A_TERMINAL.search(each))
    return " ".join([first.replace("`", ""), *kept])


def _blockers(result: Result, rules: Sequence[RuleRow]) -> Sequence[ListedDefect]:
    """What the rules count. Where none is about open defects, the severe ones."""
    lists = [rule.defects for rule in rules if rule.defects is not None]
    return list(dict.fromkeys(chain(*lists))) if lists else _severe(result)


def _severe(result: Result) -> list[ListedDefect]:
    waived = {key for waiver in result.waivers for key in waiver.defects}
    return [each for each in result.observed.severe if each.key not in waived]


def _blocker(defect: ListedDefect) -> Entry:
    row = defect_row(defect)
    return Entry(row.title, row.key, row.url, f"({row.details})")


def _about_blockers(result: Result, blockers: Sequence[ListedDefect], left_off: int) -> str:
    said = [] if blockers else [_no_blocker(result)]
    if left_off:
        is_in_report = len(blockers) <= defects.MOST_LISTED["open"]
        where = "the full report" if is_in_report else "the spreadsheet that relgate can export"
        said.append(f"And {left_off:,} more, in {where}.")
    if others := len(set(_severe(result)) - set(blockers)):
        said.append(f"No rule counts {counted(others, 'other severe open defect')}.")
    return " ".join(said)


def _no_blocker(result: Result) -> str:
    """Silence about blockers must not read as proof that there are none."""
    observed, still_open = result.observed, counted(result.data.open, "open defect")
    if not observed.dated:
        return "Not known: a sheet lists no single defects."
    if not result.data.open:
        return "None: no defect that was counted is open."
    if observed.severe or result.known_issues or any(it.defects for it in result.waivers):
        return "None that a rule counts."
    if not observed.severities:
        return f"Not known: the source gives no severity for the {still_open}."
    return f"None: the {still_open} {'is' if result.data.open == 1 else 'are'} not marked severe."


def _more_rules(rules: Sequence[RuleRow]) -> str:
    outcomes = Counter(rule.outcome.lower() for rule in rules)
    tally = ", ".join(f"{count:,} {outcome}" for outcome, count in outcomes.items())
    return f"And {len(rules):,} more, in the full report: {tally}." if rules else ""


def _chart(result: Result) -> Chart | None:
    chart = releases.releases_chart(result, result.past) if result.past else None
    if tests := result.plan.demonstrations:
        chart = demonstration_chart(result, tests[0])
    if not isinstance(chart, Chart):
        chart = discovery.cumulative_chart(result, result.charts.fan) if result.charts else None
    return chart and replace(chart, height=_CHART_HEIGHT, probes=[])


@immutable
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


@immutable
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
