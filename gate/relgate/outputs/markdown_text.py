"""The report's first screen, for a pull request or a job summary."""

import re
from collections.abc import Iterable, Sequence
from urllib.parse import quote

from relgate.outputs import facts, watch_words
from relgate.outputs.report.blocks import Tile
from relgate.outputs.report.opener import title_of, verdict_opener
from relgate.outputs.report.watch import watch_opener
from relgate.outputs.rule_rows import DefectRow, RuleRow
from relgate.outputs.tables.table import Sign
from relgate.outputs.verdict_words import CHANCE, verdict_sign
from relgate.results.result import Result, WatchResult
from relgate_connectors.plain_text import one_line

# In the order of the table, so that a long one loses only the rules that matter least.
_SIGNS: dict[Sign, str] = {"blocked": "❌", "inconclusive": "❓", "waived": "⚠️", "pass": "✅"}
# Bytes for each list. GitHub refuses a comment of over 65,536 characters.
_ROOM = 5_000
_MOST_CHARACTERS = 600
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_MARKUP = re.compile(r"[\\`*_\[\]|~$&<>#]")
_BLOCK_START = re.compile(r"^(\d+(?=[.)](?: |$))|(?=[-+=/]))")
# GitHub and GitLab link these in the rendered text, so a backslash would not stop them.
_LINKED = re.compile(r"@|[#!](?=\d)|:(?=//|[\w+-]+:(?!\d))|\bwww(?=\.)|\bGH(?=-\d)", re.IGNORECASE)
_ZERO_WIDTH_SPACE = "\u200b"


def markdown_text(result: Result | WatchResult) -> str:
    blocks = _watch_blocks(result) if isinstance(result, WatchResult) else _verdict_blocks(result)
    return "\n\n".join(filter(None, blocks)) + "\n"


def _watch_blocks(result: WatchResult) -> list[str]:
    opener, sign = watch_opener(result), watch_words.SIGNS[result.status]
    return [
        f"## {_SIGNS[sign]} {opener.headline}: {escaped(title_of(result))}",
        escaped(opener.summary),
        escaped(opener.record),
        _tile_table(opener.tiles) if opener.tiles else "",
        _titled_list(opener.doubts_title, opener.doubts),
        _titled_list(opener.steps_title, opener.steps),
        _titled_list("Warnings", opener.warnings),
        _list(f"{name}: {text}" for name, text in facts.watch_rows(result).items() if text),
    ]


def _verdict_blocks(result: Result) -> list[str]:
    opener = verdict_opener(result)
    unmet_first = sorted(opener.rules, key=lambda rule: list(_SIGNS).index(rule.sign))
    data = (f"{name}: {text}" for name, text in facts.data_rows(result).items() if text)
    return [
        f"## {_SIGNS[verdict_sign(result)]} {opener.headline}: {escaped(title_of(result))}",
        escaped(opener.summary),
        opener.age and f"**{escaped(opener.age)}**",
        escaped(opener.record),
        _tile_table(opener.tiles),
        _titled_list("Prevents a pass", opener.doubts),
        _rule_table(unmet_first, opener.figure_heading),
        _defect_lists(opener.counting, opener.most_defects),
        _titled_list("Waivers", opener.waivers),
        _titled_list("What changed", opener.changes),
        _titled_list("Known issues", opener.known_issues),
        _titled_list("After shipping", (f"{_SIGNS[sign]} {text}" for sign, text in opener.watches)),
        _titled_list("Warnings", opener.warnings),
        _titled_list(opener.steps_title, opener.steps),
        f"{escaped(facts.source_line(result))} · {escaped(facts.period_line(result))}",
        f"<details><summary>What was counted</summary>\n\n{_list(data)}\n\n</details>",
    ]


def escaped(text: str) -> str:
    """`text` on one line, showing as written: no markup, link, image or mention."""
    line = facts.clipped(one_line(text).strip(), _MOST_CHARACTERS)
    line = _LINKED.sub(rf"\g<0>{_ZERO_WIDTH_SPACE}", line)
    line = _MARKUP.sub(lambda found: _ENTITIES.get(found[0], f"\\{found[0]}"), line)
    return _BLOCK_START.sub(r"\1\\", line).replace(_ZERO_WIDTH_SPACE, "&#8203;")


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _tile_table(tiles: Sequence[Tile]) -> str:
    rows = [
        (tile.label for tile in tiles),
        ("---" for _ in tiles),
        (f"**{escaped(tile.value)}**" for tile in tiles),
        (escaped(tile.note) for tile in tiles),
    ]
    return "\n".join(map(_row, rows))


def _rule_table(rules: Sequence[RuleRow], figure_heading: str) -> str:
    rows = [
        _row(
            [f"{_SIGNS[r.sign]} {r.outcome}", *map(escaped, (r.name, r.limit, r.figure, r.chance))]
        )
        for r in rules
    ]
    head = [_row(["Outcome", "Rule", "Limit", figure_heading, CHANCE]), _row(["---"] * 5)]
    return "\n".join([*head, *_within_room(rows, "| | and {:,} more | | | |")])


def _defect_lists(rules: Sequence[RuleRow], most: int) -> str:
    lines = []
    for rule in rules:
        first, *others = map(_defect, rule.worst(most))
        lines += [f"\n**Open defects counted by {escaped(rule.name)}**\n\n{first}", *others]
        lines += [f"- {rest}"] if (rest := rule.rest(most)) else []
    return "\n".join(_within_room(lines, "- The JSON result lists the others.")).lstrip()


def _defect(defect: DefectRow) -> str:
    key = escaped(defect.key)
    if defect.url:
        key = f"[{key}]({quote(defect.url, safe=':/?=%#+')})"
    return f"- {key} {escaped(f'{defect.title} ({defect.details})')}"


def _titled_list(title: str, items: Iterable[str]) -> str:
    lines = _list(items)
    return f"**{title}**\n\n{lines}" if lines else ""


def _list(items: Iterable[str]) -> str:
    return "\n".join(_within_room([f"- {escaped(item)}" for item in items], "- and {:,} more"))


def _within_room(lines: Sequence[str], rest: str) -> list[str]:
    used = 0
    for kept, line in enumerate(lines):
        used += len(line.encode()) + 1
        if kept and used > _ROOM:
            return [*lines[:kept], rest.format(len(lines) - kept)]
    return list(lines)
