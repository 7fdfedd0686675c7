"""Text for a terminal: a verdict or a plan in a screenful, and the lists and tables it takes."""

import textwrap
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from relgate.outputs import facts, watch_words
from relgate.outputs import verdict_words as words
from relgate.outputs.rule_rows import RuleRow, rule_rows
from relgate.outputs.tables.process import effort_forecast_table
from relgate.outputs.tables.table import NOTHING, Table
from relgate.policy.rules import RuleResult
from relgate.results.result import PlanResult, Result, Study, WatchResult
from relgate.settings.rule_kinds import OPEN
from relgate_connectors.plain_text import one_line

WIDTH = 100
_LABEL_WIDTH = 10
_LEAD_WIDTH = 8
_LEAST_FIGURE_WIDTH = 20

_LONGEST_NAME = 44  # in a table; a longer rule gets a line of its own
_MOST_DEFECTS = 5  # of one rule
_NOTHING_WATCHED = "No release has shipped recently enough to be watched."
_HOW_TO_WAIVE = (
    "To ship with a defect, add --waive KEY --reason TEXT. The result will show the waiver."
)


def verdict_text(result: Result) -> str:
    """The verdict, the reason and the next step come first; the evidence follows."""
    sign = words.verdict_sign(result)
    lead = wrapped(f"{words.SIGNS[sign]} {words.label_of(sign).upper()}  ", result.summary)
    lead += _under_one_label("Data", [facts.age_line(result)])
    reasons, record = words.reasons(result), " ".join(facts.record_lines(result))
    lead += _under_one_label("Why", reasons or [record])
    steps = facts.next_steps(result)
    if any(rule.holds_the_gate and rule.kind is OPEN and rule.defects for rule in result.rules):
        steps.append(_HOW_TO_WAIVE)
    lead += _under_one_label("Margin" if result.verdict == "pass" else "Next", steps)
    watches = list(map(watch_words.whole_line, result.watches))
    warnings = bullets("Warnings", facts.other_warnings(result))
    return joined(
        lead,
        wrapped("", record) if reasons else [],
        _rules(result.rules),
        bullets("Waivers", facts.waiver_lines(result)),
        bullets("Changes", facts.change_lines(result)),
        bullets("Known issues", facts.known_issue_lines(result)),
        bullets("After shipping", watches or [_NOTHING_WATCHED] * result.settings.watch),
        warnings,
        data_lines(result),
    )


def watch_text(result: WatchResult) -> str:
    watch = result.watch
    label = f"{words.SIGNS[watch_words.SIGNS[watch.status]]} {watch_words.LABELS[watch.status]}"
    lead = wrapped(f"{label.upper()}  ", watch.summary)
    lead += _under_one_label("Why", [*watch.doubts, *filter(None, [watch.cause])])
    return joined(
        lead,
        bullets("Severe defects among them", watch_words.severe_lines(watch)),
        bullets("Warnings", result.warnings),
        labelled(facts.watch_rows(result).items(), _LABEL_WIDTH),
    )


def plan_text(result: PlanResult) -> str:
    return joined(
        bullets("Plan", [*result.doubts, *result.plan.answers]),
        table_lines(effort_forecast_table(result)),
        wrapped("", " ".join(facts.record_lines(result))),
        _rules(result.rules),
        bullets("Waivers", facts.waiver_lines(result)),
        bullets("Warnings", result.warnings),
        data_lines(result),
    )


def data_lines(result: Study) -> list[str]:
    return labelled(facts.data_rows(result).items(), _LABEL_WIDTH)


def labelled(rows: Iterable[tuple[str, str | None]], width: int) -> list[str]:
    return [line for label, text in rows if text for line in wrapped(label.ljust(width), text)]


def wrapped(lead: str, text: str) -> list[str]:
    return textwrap.wrap(
        one_line(text),
        WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _under_one_label(label: str, texts: Sequence[str]) -> list[str]:
    mark = "- " if len(texts) > 1 else ""
    rows = zip_longest([label], texts, fillvalue="")
    return [line for name, text in rows for line in wrapped(name.ljust(_LEAD_WIDTH) + mark, text)]


def _rules(rules: Sequence[RuleResult]) -> list[str]:
    if not rules:
        return []
    rows = rule_rows(rules)
    names = [one_line(row.name) for row in rows]
    cells = [("Rule", "Limit", "Chance")]
    cells += [
        (name if len(name) <= _LONGEST_NAME else "", row.limit, row.chance)
        for name, row in zip(names, rows, strict=True)
    ]
    widths = [max(map(len, column)) + 2 for column in zip(*cells, strict=True)]
    head, *starts = ("".join(map(str.ljust, row, widths)) for row in cells)
    lines = [f"    {head}{words.figure_heading(rules)}"]
    for name, row, start in zip(names, rows, starts, strict=True):
        sign = f"  {words.SIGNS[row.sign]} "
        if len(name) > _LONGEST_NAME:
            lines, sign = [*lines, *wrapped(sign, name)], " " * len(sign)
        if len(lead := sign + start) > WIDTH - _LEAST_FIGURE_WIDTH:
            lines += [lead.rstrip(), *wrapped(" " * 6, row.figure)]
        else:
            lines += wrapped(lead, row.figure)
        lines += _defects(row)
    return lines


def _defects(row: RuleRow) -> list[str]:
    lines = []
    for defect in row.worst(_MOST_DEFECTS):
        lines += wrapped("      - ", defect.text) + wrapped(" " * 8, defect.url)
    return lines + wrapped(" " * 6, row.rest(_MOST_DEFECTS))


def section(heading: str, lines: Sequence[str]) -> list[str]:
    return [heading, *lines] if lines else []


def bullets(heading: str, items: Iterable[str]) -> list[str]:
    return section(heading, [line for item in items for line in wrapped("  - ", item)])


def joined(*blocks: list[str]) -> str:
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def table_lines(shown: Table) -> list[str]:
    if not shown.rows:
        return []
    kept = [at for at, name in enumerate(shown.columns) if name not in shown.report_only]
    rows = [[row[at].text for at in kept] for row in shown.cells]
    header = [shown.columns[at] for at in kept]
    return [shown.title, *table(header, rows), *wrapped("  ", shown.finding)]


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """Names in the first column, figures in the rest.

    Columns without a figure are dropped, and those that don't fit go to a table below.
    """
    names = [facts.clipped(one_line(row[0]), _LONGEST_NAME) for row in (header, *rows)]
    start = [f"  {name:{max(map(len, names))}}" for name in names]
    blocks = [start]
    for column in list(zip(header, *rows, strict=True))[1:]:
        if all(cell == NOTHING for cell in column[1:]):
            continue
        width = max(map(len, column)) + 2
        if len(blocks[-1][0]) + width > WIDTH:
            blocks.append(start)
        blocks[-1] = [
            line + cell.rjust(width) for line, cell in zip(blocks[-1], column, strict=True)
        ]
    return [line.rstrip() for block in blocks for line in ("", *block)][1:]
