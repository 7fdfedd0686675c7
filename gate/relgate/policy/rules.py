"""Judges each rule, and says the outcome in words."""

import math
from dataclasses import replace

from relgate.errors import RelgateError
from relgate.forecast.forecaster import Forecaster
from relgate.policy import guards
from relgate.policy.listing import WAIVED, ListedDefect, counted_by, listing
from relgate.policy.measure import Measure, Verdict, measure
from relgate.settings.rule_kinds import OPEN, RULE_KINDS, RuleKind
from relgate.settings.rules import Rule, Scope, Waiver
from relgate.settings.settings import Settings
from relgate.wording import percent
from relgate_connectors.immutable import immutable


@immutable
class RuleResult:
    name: str
    threshold: float
    estimate: float | None
    bound: float | None  # at the stated confidence
    verdict: Verdict  # the rule's own, whatever a waiver does
    probability: float | None  # that the rule holds
    id: str  # what a waiver calls it
    scope: Scope
    title: str  # what is measured: "Open defects (Blocker)"
    limit: str  # "at most 10"
    actual: str  # "about 14; 90% sure it is at most 23"
    waiver: Waiver | None = None
    relative: str | None = None  # such as "3x", where the threshold is 3 × (usual + 1)
    chance: float | None = None  # that the rule holds; for a reliability too
    label: str | None = None  # the name that the configuration gives it
    defects: tuple[ListedDefect, ...] = ()  # the open ones that it counts, the worst first
    waived_defects: tuple[ListedDefect, ...] = ()  # those that it would count, but for a waiver
    unit: str | None = None  # of an MTBF's threshold, estimate and bound, such as "test hours"
    unit_length: float = 1.0  # of one such unit, in `data.time_unit`

    @property
    def called(self) -> str:
        return self.label or self.title

    @property
    def kind(self) -> RuleKind:
        return RULE_KINDS[self.name]

    @property
    def holds_the_gate(self) -> bool:
        return self.verdict != "pass" and self.waiver is None


def judge(rule: Rule, forecaster: Forecaster, waiver: Waiver | None) -> RuleResult:
    settings, kind, found = forecaster.settings, rule.kind, measure(rule, forecaster)
    is_vacuous = found.verdict == "pass" and guards.is_empty(forecaster.for_rule(rule))
    history = forecaster.for_rule(rule).history
    length, unit = (
        history.time_unit(rule.unit, settings.field_time) if kind.is_time else (1.0, None)
    )
    title = kind.title.format(horizon=history.horizon.text, unit=unit)
    return RuleResult(
        name=rule.name,
        threshold=rule.threshold,
        estimate=found.estimate,
        bound=found.bound,
        verdict="inconclusive" if is_vacuous else found.verdict,
        probability=None if is_vacuous else found.probability,
        id=rule.id,
        scope=rule.scope,
        title=f"{title} ({rule.scope})" if rule.scope else title,
        limit=_limit(rule),
        actual=_actual(rule, found, settings.confidence),
        waiver=None if found.verdict == "pass" else waiver,
        relative=str(rule.relative) if rule.relative else None,
        chance=None if is_vacuous else found.chance,
        label=rule.label,
        unit=unit,
        unit_length=length,
    )


def with_defects(rule: RuleResult, forecaster: Forecaster) -> RuleResult:
    """Apart from `judge`, since a replay has no use for them."""
    part, settings = forecaster.history.part(rule.scope), forecaster.settings
    waived = (each for each in part.defects if each.allowed == WAIVED and rule.kind is OPEN)
    return replace(
        rule,
        defects=listing(counted_by(rule.kind, part), settings),
        waived_defects=listing(waived, settings),
    )


def require_rules(settings: Settings) -> None:
    if not settings.all_rules:
        raise RelgateError(
            "no rule to check. Give one, such as --max-open 0 (no open defect), --max-residual "
            "10 (faults left in the product) or --max-new 3x (90% sure of at most 3 × (usual + "
            "1) defects in the first 28 days), as a flag or in relgate.toml. `relgate init` "
            "suggests some"
        )


def _limit(rule: Rule) -> str:
    if rule.relative and math.isnan(rule.threshold):
        return f"at most {rule.relative.formula}"
    limit = f"{rule.kind.side} {rule.kind.figure(rule.threshold)}"
    return f"{limit} ({rule.relative})" if rule.relative else limit


def _actual(rule: Rule, found: Measure, confidence: float | None) -> str:
    if found.estimate is None and rule.kind.is_time and found.bound and confidence:
        least = rule.kind.figure(found.bound)
        return f"{found.obstacle}; {percent(confidence)} sure of at least {least}"
    if found.estimate is None:
        return f"unknown: {found.obstacle or 'the estimate has no limit'}"
    estimate = _told_apart(rule, found.estimate)
    if not rule.kind.forecasts:
        return estimate
    # A chance near either end is already worded as "under 0.1%" or "over 99.9%".
    about = f"about {estimate}" if estimate[0].isdigit() else estimate
    if confidence is None:
        return about
    if found.bound is None:
        return f"{about}, but the data set no upper bound"
    bound = _told_apart(rule, found.bound)
    if bound.startswith("under"):
        return f"{about}; it may be {bound}" if estimate != bound else about
    side = f"{rule.kind.side} " if bound[0].isdigit() else ""
    return f"{about}; {percent(confidence)} sure of {side}{bound}"


def _told_apart(rule: Rule, value: float) -> str:
    """More digits where rounding would make a value look equal to its threshold."""
    shown = rule.kind.figure(value)
    if not abs(value - rule.threshold) > 0 or shown != rule.kind.figure(rule.threshold):
        return shown
    return f"{100 * value:.3f}%" if rule.kind.is_chance else f"{value:,.3f}"
