"""Tables of the defects themselves: those open, those left out, and where they lie."""

from collections.abc import Sequence
from heapq import nsmallest

from relgate.history.standing import State
from relgate.outputs import facts
from relgate.outputs.report.blocks import Missing, or_missing
from relgate.outputs.rule_rows import rule_rows, web_link
from relgate.outputs.tables.process import component_hours
from relgate.outputs.tables.table import NOTHING, Cell, Meter, Row, Table
from relgate.results.breakdown import Group
from relgate.results.result import Judged, Study
from relgate.wording import counted, listed, number
from relgate_connectors.vocabulary import Vocabulary

MOST_LISTED = {"open": 100, "accepted": 30}
_MOST_EXAMPLES = 4
_COUNTED_COLUMNS = 4


def open_table(result: Study) -> Table | Missing:
    title = "Open defects"
    if not result.observed.dated:
        return Missing(title, "To list them, read a tracker or an export in place of a sheet.")
    return _listing(result, title, "open") if result.data.open else Missing(title, "None is open.")


def accepted_table(result: Study) -> Table:
    title = "Accepted defects: closed as won't fix, still in the product"
    return _listing(result, title, "accepted")


def _listing(result: Study, title: str, state: State) -> Table:
    observed, settings = result.observed, result.settings
    rank = Vocabulary(settings.tracker).severity_rank
    matching = [each.defect for each in observed.defects if each.state == state]
    ranks = {name: rank(name) for name in {defect.severity for defect in matching}}
    counted_by = _counted_by(result)
    shown = nsmallest(
        MOST_LISTED[state],
        matching,
        key=lambda each: (each.key not in counted_by, ranks[each.severity], each.created),
    )
    now, zone = observed.states_at, settings.timezone
    words: dict[str, Row] = {
        "Key": [Cell(facts.clipped(each.key, 40), web_link(each.url)) for each in shown],
        "Severity": [facts.clipped(each.severity, 40) for each in shown],
        "Title": [each.title for each in shown],
        "Status": [facts.clipped(each.status, 40) * (not each.closed) for each in shown],
        "Owner": [facts.clipped(each.assignee, 60) for each in shown],
        "Planned for": [facts.clipped(listed(each.fix_releases, 3), 60) for each in shown],
        "Component": [facts.clipped(listed(each.components, 3), 80) for each in shown],
    }
    if len({tuple(counted_by.get(each.key, ())) for each in matching}) > 1:
        words["Counted by"] = [listed(counted_by.get(each.key, []), 2) for each in shown]
    words = {name: cells for name, cells in words.items() if any(cells)}
    found = [str(each.created.astimezone(zone).date()) for each in shown]
    ages = [f"{max(((now or each.created) - each.created).days, 0):,}" for each in shown]
    finding = counted(len(matching), "defect")
    finding += ", the most severe first, then the oldest." if len(matching) > 1 else "."
    if len({each.key in counted_by for each in matching}) > 1:
        finding += " Those that a rule counts come before the others."
    if len(matching) > len(shown):
        finding += f" These are the first {len(shown)}; check --csv lists them all."
    rows = list(zip(*words.values(), found, ages, strict=True))
    columns = [*words, "Found", "Age, days"]
    return Table(title, columns, rows, finding, range(len(words)), scrolls=True)


def _counted_by(result: Study) -> dict[str, list[str]]:
    """The names of the rules that list each defect, by its key."""
    names: dict[str, list[str]] = {}
    for rule in rule_rows(result.rules) if isinstance(result, Judged) else ():
        for defect in rule.defects or ():
            names.setdefault(defect.key, []).append(rule.name)
    return names


def severity_table(result: Study) -> Table | Missing:
    order, every = "The most severe first.", len(result.observed.severities)
    table = _groups(result, "By severity", "Severity", result.severities, order, every)
    return or_missing(table, "Give the defects a priority or severity.")


def component_table(result: Study) -> Table | Missing:
    order, every = (
        f"The most faults left first. {component_hours(result)}".strip(),
        len(result.observed.components),
    )
    table = _groups(result, "Components by risk", "Component", result.components, order, every)
    return or_missing(table, "Give the defects a component.")


def _groups(
    result: Study, title: str, kind: str, groups: Sequence[Group], finding: str, every: int
) -> Table:
    scale = max((group.left.most for group in groups if group.left), default=0) or 1
    rows: list[Row] = []
    for group in groups:
        left: Row = [NOTHING, NOTHING, ""]
        if (figure := group.left) and figure.estimate is not None:
            meter = Meter(
                *(round(100 * each / scale, 1) for each in (figure.estimate, figure.most))
            )
            bound = NOTHING if figure.bound is None else number(figure.bound)
            left = [number(round(figure.estimate)), bound, Cell("", meter=meter)]
        counts = (f"{count:,}" for count in (group.defects, group.open, group.accepted))
        rows.append([facts.clipped(group.name, 80), *counts, *left])
    columns = [kind, "Found", "Open", "Accepted", "Left", "At most", ""]
    if isinstance(result, Judged) and not result.has_total:
        columns, rows = columns[:_COUNTED_COLUMNS], [row[:_COUNTED_COLUMNS] for row in rows]
    else:
        finding += " Left is summed as for --max-residual."
    if every > len(groups):
        finding += f" Only {len(groups)} of the {every:,} are compared; see --{kind.lower()}."
    return Table(title, columns, rows, finding, wide=False, scrolls=True)


def left_out_table(result: Study) -> Table:
    title, data, excluded = "What was left out, and why", result.data, result.observed.excluded
    rows = [
        [
            facts.reason_text(reason).capitalize(),
            f"{count:,}",
            listed([each.defect.key for each in excluded if each.reason == reason], _MOST_EXAMPLES)
            or "outside the selection",
        ]
        for reason, count in (*data.excluded.items(), *data.left_out.items())
    ]
    finding = "None of these counts as a defect of this release."
    return Table(title, ["Reason", "Issues", "Which"], rows, finding, (0, 2))
