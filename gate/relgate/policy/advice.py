"""What would change each rule's outcome."""

import math

from relgate.forecast.constant_rate import ConstantRate
from relgate.forecast.forecaster import Forecaster
from relgate.forecast.unusual import busier_than_ever, source_of_surge, what_is_unusual
from relgate.forecast.usual import GIVE_RELEASES, why_no_usual
from relgate.policy import guards
from relgate.policy.decide import Decision
from relgate.policy.rules import RuleResult
from relgate.policy.worst_reading import next_in_the_way
from relgate.settings.rule_kinds import NEW, OPEN
from relgate.settings.rules import Rule
from relgate.settings.settings import flag
from relgate.wording import counted, listed, rounded_up

_WAIT = "Wait until they come more rarely."
_NOTHING_UNUSUAL = (
    "nothing about this release is unusual, but the limit is lower than your earlier releases "
    "can support. Run `relgate backtest` to find one that suits them."
)


def advise(decision: Decision) -> tuple[str, ...]:
    if decision.verdict == "pass":
        return tuple(filter(None, map(_margin, decision.rules)))
    if guards.is_empty(decision.forecaster):
        return ()
    unmet = (rule for rule in decision.rules if rule.holds_the_gate)
    whole = decision.forecaster
    return tuple(
        f"{rule.called}: {_remedy(rule, whole.of(rule.scope))}{_and_then(rule, whole)}"
        for rule in unmet
    )


def _and_then(result: RuleResult, forecaster: Forecaster) -> str:
    """So that nobody clears a block only to meet a doubt."""
    rule = Rule(result.name, result.threshold, result.scope)
    if rule.kind is not OPEN or not (more := next_in_the_way(forecaster, rule)):
        return ""
    return (
        f" {counted(len(more), 'more open defect')} may count too, and would then hold the "
        f"release until someone decides: {listed(more)}."
    )


def _deciding_value(rule: RuleResult) -> float | None:
    by_estimate = rule.bound is None and rule.probability is None  # --confidence none
    return rule.estimate if by_estimate else rule.bound


def _margin(rule: RuleResult) -> str | None:
    if rule.waiver is not None:
        ends = rule.waiver.expires
        when = f"after {ends}, when its waiver ends" if ends else "in any run without this waiver"
        return f"{rule.called}: holds the gate again {when}."
    if (value := _deciding_value(rule)) is None:
        return None
    if rule.kind.counts_open:
        more = counted(math.floor(rule.threshold - value) + 1, "more open defect")
        return f"{rule.called}: {more} would be too many."
    side = "above" if rule.kind.is_floor else "below"
    if value == 0:
        return f"{rule.called}: a new defect could end the pass."
    return f"{rule.called}: a limit {side} {rule.kind.figure(value)} would not pass."


def _some_of(count: int, still_open: int) -> str:
    every = "the open defect" if still_open == 1 else f"the {still_open:,} open defects"
    return every if count == still_open else f"{count:,} of {every}"


def _remedy(rule: RuleResult, forecaster: Forecaster) -> str:
    kind, remaining = rule.kind, forecaster.remaining(rule.scope)
    if math.isnan(rule.threshold):
        return why_no_usual(rule.name, kind.needs_total, forecaster.history)
    if not kind.forecasts:
        in_the_way = remaining.counted(kind)
        too_many = math.ceil(in_the_way - rule.threshold)
        can_defer = forecaster.settings.allows_known_issues and forecaster.history.target.is_release
        defer = f", or plan {'it' if too_many == 1 else 'them'} for a later release" * can_defer
        return f"close {_some_of(too_many, in_the_way)}{defer}."
    value, to_fix = _deciding_value(rule), remaining.open * kind.counts_open
    if value is not None and to_fix and (excess := math.ceil(value - rule.threshold)) <= to_fix:
        return f"fix {_some_of(excess, to_fix)}."
    if kind.needs_total and forecaster.curves.is_steady_stream:
        releases = "" if forecaster.history.record else f", with {GIVE_RELEASES}"
        return (
            "defects keep coming at a steady rate with no end in sight, so a limit on the total "
            f"can't suit this history. Use {flag(NEW.name)} 3x instead{releases}."
        )
    if kind.counts_closed and remaining.accepted > rule.threshold:
        return (
            f"the accepted (won't fix) defects alone, {remaining.accepted:,}, exceed the limit. "
            "Fix them, or waive them with --waive-accepted."
        )
    if value is None:
        return (
            "this model sets no bound on this history. Leave out --model to use the default "
            "forecast."
        )
    return _against_a_forecast(rule, forecaster, to_fix)


def _against_a_forecast(rule: RuleResult, forecaster: Forecaster, to_fix: int) -> str:
    kind, step = rule.kind, "keep testing until defects come more rarely."
    if kind.is_time and isinstance(rate := forecaster.remaining(rule.scope).forecast, ConstantRate):
        mtbf, unit = rule.threshold * rule.unit_length, forecaster.history.clock.unit
        needed = rounded_up(rate.time_to_prove(mtbf, forecaster.settings.confidence, 0))
        step = f"the proof takes {counted(needed, f'more {unit}')} without a failure."
    if to_fix:
        step = f"fix {_some_of(to_fix, to_fix)} and keep testing."
    if (record := forecaster.history.record) is None:
        return step
    record = record.within(forecaster.settings.scope, rule.scope)
    surge = " ".join(filter(None, [what_is_unusual(record), source_of_surge(record)]))
    if to_fix or forecaster.basis.curves_decide(kind):
        return f"{step} {surge}".rstrip()
    if surge:
        return f"{surge} {_WAIT}"
    if busier := busier_than_ever(record):
        return f"{busier} {_WAIT} `relgate backtest` shows whether the limit suits your releases."
    return _NOTHING_UNUSUAL
