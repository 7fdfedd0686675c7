"""The one table of rules, with the defects that each counts. Every output lays these rows out."""

import math
import re
from collections import Counter
from collections.abc import Sequence

from relgate.outputs import facts
from relgate.outputs import verdict_words as words
from relgate.outputs.tables.table import Meter, Sign
from relgate.policy.listing import ListedDefect
from relgate.policy.rules import RuleResult
from relgate.settings.rule_kinds import OPEN
from relgate_connectors.immutable import immutable

_WEB_ADDRESS = re.compile(r"https?://[^\s\\]{1,500}", re.IGNORECASE)
# A far bound runs off the meter, so that the limit and the estimate stay apart.
_MOST_BOUND_TO_SCALE = 3


@immutable
class DefectRow:
    key: str
    title: str
    url: str  # safe to link to, or empty
    details: str  # its severity, status, owner and plan

    @property
    def text(self) -> str:
        return f"{self.key} {self.title}".rstrip() + f" ({self.details})"


@immutable
class RuleRow:
    id: str
    sign: Sign
    outcome: str
    name: str  # the configuration's, or else what it measures
    measures: str  # where the name doesn't say
    limit: str
    figure: str  # the forecast or the count
    chance: str
    is_forecast: bool
    waiver: str | None
    meter: Meter | None
    holds_the_gate: bool
    defects: Sequence[ListedDefect] | None  # None where the rule is not about them

    @property
    def full_name(self) -> str:
        return f"{self.name}: {self.measures}" if self.measures else self.name

    @property
    def sentence(self) -> str:
        kind = "Forecast" if self.is_forecast else "Count"
        return f"{self.full_name} must be {self.limit}. {kind}: {self.figure}."

    def worst(self, most: int) -> list[DefectRow]:
        return list(map(defect_row, (self.defects or ())[:most]))

    def rest(self, most: int) -> str:
        return facts.the_rest(len(self.defects or ()) - most)


def rule_rows(rules: Sequence[RuleResult]) -> list[RuleRow]:
    labels = Counter(rule.label for rule in rules)
    return [_row(rule, shares_its_name=labels[rule.label] > 1) for rule in rules]


def _row(rule: RuleResult, shares_its_name: bool) -> RuleRow:
    sign, waived = words.rule_sign(rule), len(rule.waived_defects)
    is_about_them = rule.kind is OPEN or (rule.kind.counts_open and rule.verdict != "pass")
    which = f" ({rule.name.replace('_', '-')})" if rule.label and shares_its_name else ""
    return RuleRow(
        id=rule.id,
        sign=sign,
        outcome=words.OUTCOMES[sign],
        name=rule.called + which,
        measures=rule.title if rule.label else "",
        limit=rule.limit,
        figure=f"{rule.actual}, and {waived:,} waived" if waived else rule.actual,
        chance=words.chance_text(rule.chance),
        is_forecast=bool(rule.kind.forecasts),
        waiver=facts.waiver_terms(rule.waiver) if rule.waiver else None,
        meter=_meter(rule),
        holds_the_gate=rule.holds_the_gate,
        defects=rule.defects if is_about_them else None,
    )


def defect_row(defect: ListedDefect) -> DefectRow:
    owner = f"owner {defect.assignee}" if defect.assignee else "no owner"
    plan = defect.planned_for and f"planned for {defect.planned_for}"
    details = filter(None, (defect.severity, defect.status, owner, plan))
    return DefectRow(
        key=facts.clipped(defect.key, 60),
        title=facts.clipped(defect.title),
        url=web_link(defect.url or ""),
        details=", ".join(facts.clipped(each, 60) for each in details),
    )


def web_link(url: str) -> str:
    """`url` if it is safe to link to, and otherwise nothing."""
    return url if _WEB_ADDRESS.fullmatch(url) and url.isprintable() else ""


def _meter(rule: RuleResult) -> Meter | None:
    if rule.estimate is None or math.isnan(rule.threshold):
        return None
    nearer = max(rule.threshold, rule.estimate) or 1
    unbounded = rule.bound is None and rule.probability is not None
    bound = 100 * nearer if unbounded else rule.estimate if rule.bound is None else rule.bound
    scale = 1.08 * min(max(nearer, bound), _MOST_BOUND_TO_SCALE * nearer)
    if rule.kind.is_chance:
        scale = 1
    values = (rule.estimate, bound, rule.threshold)
    return Meter(*(round(min(100 * value / scale, 100), 1) for value in values))
