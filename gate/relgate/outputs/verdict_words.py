"""How every output words a verdict and its rules."""

from collections.abc import Mapping, Sequence

from relgate.outputs.tables.table import NOTHING, Sign
from relgate.policy.rules import RuleResult
from relgate.policy.verdict import worst_first
from relgate.results.result import Result
from relgate.wording import percent

CHANCE = "Chance it holds"
SIGNS: Mapping[Sign, str] = {"pass": "✓", "blocked": "✗", "inconclusive": "?", "waived": "!"}
OUTCOMES: Mapping[Sign, str] = {
    "pass": "Met",
    "blocked": "Not met",
    "inconclusive": "Not proven",
    "waived": "Waived",
}


def verdict_sign(result: Result) -> Sign:
    return "waived" if result.verdict == "pass" and result.waivers else result.verdict


def label_of(sign: str) -> str:
    return "pass (waived)" if sign == "waived" else sign


def rule_sign(rule: RuleResult) -> Sign:
    with_the_waived = (rule.estimate or 0) + len(rule.waived_defects)
    is_met_by_waiver = (
        rule.waived_defects and rule.verdict == "pass" and with_the_waived > rule.threshold
    )
    return "waived" if rule.waiver or is_met_by_waiver else rule.verdict


def figure_heading(rules: Sequence[RuleResult]) -> str:
    """A forecast must not stand under a heading that claims a fact."""
    forecast = [bool(rule.kind.forecasts) for rule in rules]
    return "Forecast" if all(forecast) else "Forecast or count" if any(forecast) else "Count"


def chance_text(chance: float | None) -> str:
    return NOTHING if chance is None else percent(chance)


def reasons(result: Result) -> list[str]:
    """Why it is no plain pass: the worst rule that is unmet, and every doubt."""
    worst = next(iter(worst_first(result.rules)), None)
    if worst is None or worst.verdict == "pass" or (worst.waiver and result.doubts):
        return [*result.doubts]
    if worst.estimate is None and result.doubts:
        return [*result.doubts]
    return [_rule_reason(worst, result.confidence), *result.doubts]


def _rule_reason(rule: RuleResult, confidence: float | None) -> str:
    must = f"{f'{rule.label}: ' if rule.label else ''}{rule.title} must be {rule.limit}"
    if not rule.kind.forecasts:
        found = f"the count is {rule.actual}"
    elif rule.estimate is None or rule.chance is None:
        found = f"the forecast is {rule.actual}"
    else:
        is_close = confidence and percent(rule.chance) == percent(confidence)
        found = f"the chance of that is {'just under ' if is_close else ''}{percent(rule.chance)}"
    return f"{must}, and {found}." + (" It is waived." if rule.waiver else "")
