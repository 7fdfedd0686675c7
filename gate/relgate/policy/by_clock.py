"""Puts each rule past the guards on its own clock: a component's, where it has its own hours."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from relgate.caveat import Caveat
from relgate.forecast.forecaster import Forecaster
from relgate.history.units import shared_hours
from relgate.policy import guards
from relgate.settings.rules import Rule, Scope


def caveats_by_clock(
    whole: Forecaster, rules: Sequence[Rule], met: Sequence[Rule]
) -> tuple[tuple[Caveat, ...], list[Caveat]]:
    """The doubts, and the warnings that the whole's forecast and history don't have."""
    doubts: list[Caveat] = []
    warnings: list[Caveat] = []
    for own in dict.fromkeys(map(whole.for_rule, rules)) or [whole]:
        case = guards.Case(own, [rule for rule in met if whole.for_rule(rule) is own])
        found = (doubt for guard in guards.GUARDS for doubt in guard(case))
        doubts += found if own is whole else _named(own, found)
        warnings += () if own is whole else _named(own, whole.warnings_of(own))
    for rule in rules:
        unit = whole.for_rule(rule).on_shared_hours(rule.scope)
        if unit and whole.basis.curves_decide(rule.kind):
            warnings.append(shared_hours(unit))
    new = [each for each in dict.fromkeys(warnings) if each not in whole.history.warnings]
    return tuple(dict.fromkeys(doubts)), new


def _named(own: Forecaster, caveats: Iterable[Caveat]) -> list[Caveat]:
    name = Scope(components=own.history.unit)
    return [replace(each, message=f"{name}: {each.message}") for each in caveats]
