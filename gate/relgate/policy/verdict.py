"""A verdict as a sentence and as an exit code, and the rule that it hangs on."""

from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

from relgate.policy.measure import Verdict
from relgate.policy.rules import RuleResult
from relgate.settings.settings import Settings
from relgate.wording import counted, percent

_EXIT_CODES: dict[Verdict, int] = {"pass": 0, "blocked": 1, "inconclusive": 3}

_WORST_FIRST = ("blocked", "inconclusive", "pass")


def headline(verdict: Verdict, rules: Sequence[RuleResult], confidence: float | None) -> str:
    unmet = sum(rule.holds_the_gate and rule.verdict == verdict for rule in rules)
    subject = "the rule" if len(rules) == 1 else f"{unmet} of {len(rules)} rules"
    if unmet == len(rules) > 1:
        subject = "both rules" if unmet == 2 else f"all {unmet} rules"
    subject += " is" if unmet == 1 else " are"
    if verdict == "blocked":
        unproven = sum(rule.holds_the_gate for rule in rules) - unmet
        return f"Not ready: {subject} unmet{f', and {unproven} not proven' * bool(unproven)}."
    if verdict == "inconclusive" and 0 < unmet < len(rules):
        return f"Not proven: for {unmet} of {len(rules)} rules, the evidence is too thin."
    if verdict == "inconclusive" and unmet:
        return f"Not proven: the evidence is too thin to show that {subject} met."
    if verdict == "inconclusive":
        return "Not proven: no rule fails, but the data leave a doubt."
    if waived := sum(rule.waiver is not None for rule in rules):
        return f"Let through, with {counted(waived, 'unmet rule')} waived."
    ready = f"Ready: {'the' if len(rules) == 1 else 'every'} rule is met"
    if not any(rule.kind.forecasts for rule in rules):
        return f"{ready}."  # counted, not forecast
    if confidence is None:
        return f"{ready}, on the point estimate."
    return f"{ready}, with {percent(confidence)} confidence."


def exit_code(verdict: Verdict, settings: Settings) -> int:
    excused = settings.report_only or (settings.allow_inconclusive and verdict == "inconclusive")
    return 0 if excused else _EXIT_CODES[verdict]


class JudgedRule(Protocol):
    """A rule's result, fresh or read back from a history."""

    @property
    def verdict(self) -> str: ...
    @property
    def waiver(self) -> object: ...
    @property
    def chance(self) -> float | None: ...


_Rule = TypeVar("_Rule", bound=JudgedRule)


def worst_first(rules: Iterable[_Rule]) -> list[_Rule]:
    """Those that hold the gate, then the waived, then the met; in each, the least likely first."""

    def order(rule: _Rule) -> tuple[bool, bool, int, float]:
        chance = 1.0 if rule.chance is None else rule.chance
        return rule.verdict == "pass", bool(rule.waiver), _WORST_FIRST.index(rule.verdict), chance

    return sorted(rules, key=order)
