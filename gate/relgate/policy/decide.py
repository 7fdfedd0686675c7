"""The gate. Whatever judges a release, today or in a replay, calls `decide`."""

from collections.abc import Sequence
from datetime import date

from relgate.caveat import Caveat
from relgate.forecast.choice import choose_forecaster
from relgate.forecast.forecaster import Forecaster, Method
from relgate.forecast.usual import with_threshold
from relgate.history.history import History
from relgate.policy import guards
from relgate.policy.by_clock import caveats_by_clock
from relgate.policy.listing import ListedDefect
from relgate.policy.measure import Verdict
from relgate.policy.rules import RuleResult, judge
from relgate.policy.waivers import Waivers
from relgate.settings.rules import Rule, Waiver
from relgate.settings.settings import Settings
from relgate_connectors.immutable import immutable


@immutable
class Decision:
    verdict: Verdict
    rules: tuple[RuleResult, ...]
    doubts: tuple[Caveat, ...]  # each keeps the release from passing, whatever the rules say
    binding: tuple[Rule, ...]  # the rules that no waiver excuses
    forecaster: Forecaster
    warnings: tuple[Caveat, ...]
    waivers: tuple[Waiver, ...]  # those that admit something
    waived_defects: tuple[ListedDefect, ...]


def decide(
    history: History,
    rules: Sequence[Rule],
    settings: Settings,
    today: date | None = None,
    method: Method = choose_forecaster,
) -> Decision:
    """Waivers count only where `today` is given, so a replay has none."""
    waivers = Waivers(history, settings, today)
    forecaster = method(waivers.applied(), settings)
    rules = [with_threshold(rule, history, settings) for rule in rules]
    judged = [(rule, judge(rule, forecaster, waivers.of_rule(rule.id))) for rule in rules]
    met = [rule for rule, result in judged if result.verdict == "pass"]
    doubts, warnings = caveats_by_clock(forecaster, rules, met)
    lifted = [result.waiver for _, result in judged if result.waiver]
    quiet = [doubt for doubt in doubts if doubt.code == guards.QUIET_RELEASE]
    if quiet and (waiver := waivers.of_rule(guards.QUIET_RELEASE)):
        doubts = tuple(doubt for doubt in doubts if doubt not in quiet)
        lifted.append(waiver)
    waived_defects = waivers.defects(rules)
    used = waivers.used(lifted, waived_defects)
    unmet = {result.verdict for _, result in judged if result.holds_the_gate}
    return Decision(
        verdict="blocked" if "blocked" in unmet else "inconclusive" if unmet or doubts else "pass",
        rules=tuple(result for _, result in judged),
        doubts=doubts,
        binding=tuple(rule for rule, result in judged if result.waiver is None),
        forecaster=forecaster,
        warnings=(*warnings, *waivers.warnings(used)),
        waivers=used,
        waived_defects=waived_defects,
    )
