"""A verdict as a sentence and as an exit code, and the rule that it hangs on."""

from collections.abc import Iterable
from datetime import date
from typing import Protocol, TypeVar

from relgate.policy.decide import Decision
from relgate.policy.measure import Verdict
from relgate.settings.settings import Settings
from relgate.wording import counted, listed, percent

_EXIT_CODES: dict[Verdict, int] = {"pass": 0, "blocked": 1, "inconclusive": 3}

_WORST_FIRST = ("blocked", "inconclusive", "pass")


def headline(decision: Decision) -> str:
    verdict, rules = decision.verdict, decision.rules
    confidence = decision.forecaster.settings.confidence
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
    if decision.waivers:
        return f"Let through, with {_what_is_waived(decision)} waived."
    ready = f"Ready: {'the' if len(rules) == 1 else 'every'} rule is met"
    if not any(rule.kind.forecasts for rule in rules):
        return f"{ready}."  # counted, not forecast
    if confidence is None:
        return f"{ready}, on the point estimate."
    return f"{ready}, with {percent(confidence)} confidence."


def _what_is_waived(decision: Decision) -> str:
    counts = {
        "unmet rule": sum(rule.waiver is not None for rule in decision.rules),
        "defect": len({key for waiver in decision.waivers for key in waiver.defects}),
        "doubt": sum(
            waiver.rule is not None and all(rule.waiver != waiver for rule in decision.rules)
            for waiver in decision.waivers
        ),
    }
    return listed([counted(count, noun) for noun, count in counts.items() if count])


def once_shipped(headline: str, day: date | None) -> str:
    """A release that is out can be neither ready nor not."""
    if day is None:
        return headline
    return (
        f"It shipped on {day}, so this verdict only looks ahead: {headline.split(': ', 1)[-1]} "
        "To see how it has done since, run relgate watch."
    )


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
