"""All that can hold back a pass when the rules are met, each with its reason.

Where the data can be read in two ways, a guard asks whether the rules still hold under the worse
one. So it bites exactly where it matters, and at no limit of its own choosing.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from statistics import median

from relgate.caveat import Caveat
from relgate.forecast.forecaster import Forecaster
from relgate.history.effort_clock import with_idle_intervals_tested
from relgate.history.history import History
from relgate.models.diagnostics.trend import laplace
from relgate.policy.measure import measure
from relgate.policy.worst_reading import doubts_of_reading
from relgate.releases.record import LOOK_BACK_DAYS
from relgate.settings.rule_kinds import NEW
from relgate.settings.rules import Rule, Scope
from relgate.wording import counted, number
from relgate_connectors.immutable import immutable

_USE_THE_ENSEMBLE = "Leave out --model to use the default forecast."
_A_HANDFUL = 5
_ONE_IN_A_HUNDRED = 2.326  # standard deviations
QUIET_RELEASE = "quiet-release"  # the one doubt that can be waived, as a release can be small


@immutable
class Case:
    forecaster: Forecaster
    met: Sequence[Rule]  # the rules that pass as the data was read

    @property
    def history(self) -> History:
        return self.forecaster.history

    @property
    def met_on_totals(self) -> list[Rule]:
        return [rule for rule in self.met if rule.kind.needs_total]

    @property
    def met_by_curves(self) -> list[Rule]:
        """Those that rest on this history's shape, and not on the record of earlier releases."""
        return [rule for rule in self.met if self.forecaster.basis.curves_decide(rule.kind)]

    def fails_on(self, other: Callable[[], History]) -> bool:
        """Would some rule that the curves meet fail on another shape of the same history?"""
        rules = self.met_by_curves
        return bool(rules) and self.fails_by(self.forecaster.on(other()), rules)

    @staticmethod
    def fails_by(forecaster: Forecaster, rules: Sequence[Rule]) -> bool:
        return any(measure(rule, forecaster).verdict != "pass" for rule in rules)


def is_empty(forecaster: Forecaster) -> bool:
    history = forecaster.history
    part = history.selected if forecaster.settings.component else history.whole
    return not (part.series.total or history.expects_no_defects or forecaster.counts_quiet_hours)


def empty_query(case: Case) -> Iterator[Caveat]:
    """Nothing meets every limit."""
    if is_empty(case.forecaster):
        yield Caveat(
            "no-defects",
            "No defects were found, and an empty query proves nothing. Check the source, "
            "the filters and the dates.",
        )


def failed_fit(case: Case) -> Iterator[Caveat]:
    """A model that was asked to decide, and can't, has not agreed."""
    forecaster = case.forecaster
    why = forecaster.model and forecaster.remaining(Scope()).why_no_forecast
    if why and not is_empty(forecaster):
        yield Caveat("no-estimate", f"{why.rstrip('.')}. {_USE_THE_ENSEMBLE}")


def total_without_slowdown(case: Case) -> Iterator[Caveat]:
    """Until discovery slows, one model's total comes from its assumptions."""
    forecaster = case.forecaster
    if forecaster.model and case.met_on_totals and not forecaster.curves.has_slowed:
        yield Caveat(
            "no-growth",
            f"Discovery has not slowed, so the total that {forecaster.model} gives comes from "
            f"its shape, not from the data. {_USE_THE_ENSEMBLE}",
        )


def first_few_defects(case: Case) -> Iterator[Caveat]:
    """Until discovery slows, the bound scales with the defects found, so one would meet a limit.

    The rules must then hold as if a handful had been found, which asks less with each defect.
    """
    forecaster, found = case.forecaster, case.history.whole.series.total
    rules = [rule for rule in case.met_by_curves if rule.kind.needs_total]
    if not rules or forecaster.model or not 0 < found < _A_HANDFUL or forecaster.curves.has_slowed:
        return
    if case.fails_by(forecaster.curves.scaled(_A_HANDFUL / found), rules):
        yield Caveat(
            "no-growth",
            f"With {counted(found, 'defect')} and no slowdown yet, testing may only have begun. "
            "Keep testing, and show it with --effort FILE.",
        )


def missing_effort(case: Case) -> Iterator[Caveat]:
    """Defects that cost no effort pile up on its clock, and what follows looks like a fall."""
    whole = case.history.whole.by_day
    if whole.found_while_idle and case.fails_on(lambda: with_idle_intervals_tested(case.history)):
        yield Caveat(
            "effort-incomplete",
            f"{whole.found_while_idle:,} of the {counted(whole.total, 'defect')} came when no test "
            "effort is recorded, and the pass depends on that. Add the missing test records, or "
            "judge on the calendar with --effort-curve none.",
        )


def untested_component(case: Case) -> Iterator[Caveat]:
    """Where the hours say which component they went to, the others' earn this one nothing."""
    rules = case.met_by_curves if case.history.hours_name_components else []
    for unit in filter(None, (case.forecaster.on_shared_hours(rule.scope) for rule in rules)):
        yield Caveat(
            "untested-component",
            f"The test hours name components, but none are recorded for {Scope(components=unit)} "
            "alone in this period, so the pass rests on the hours of the others. Add its hours, "
            "or judge on the calendar with --effort-curve none.",
        )


def rising_rate(case: Case) -> Iterator[Caveat]:
    """An average over the whole test flatters a product that is getting worse."""
    history = case.history
    for rule in case.met_by_curves if case.forecaster.is_demonstration else []:
        if (laplace(history.credited(history.part(rule.scope).by_day)) or 0) > _ONE_IN_A_HUNDRED:
            yield Caveat(
                "rising-rate",
                "Failures came clearly more often late in the test, so their rate is not constant. "
                "Judge the later part alone, or use --model crow-amsaa.",
            )


def dead_stop(case: Case) -> Iterator[Caveat]:
    """The rules must hold without the part of a silence that no fade explains."""
    forecaster, rules = case.forecaster, case.met_by_curves
    if rules and (stop := forecaster.curves.dead_stop):
        before = forecaster.on(case.history.until(stop.plausible_until))
        bent_by_it = forecaster.model and case.met_on_totals and not stop.follows_a_slowdown
        if bent_by_it or case.fails_by(before, rules):
            yield stop.caveat


def stream_breaks_a_total(case: Case) -> Iterator[Caveat]:
    """Where defects name no release, curves decide the total, and can't see the next release's."""
    forecaster = case.forecaster
    if not forecaster.basis.is_endless:
        return
    room_for_new = [
        Rule(NEW.name, it.threshold - forecaster.remaining(it.scope).counted(it.kind), it.scope)
        for it in case.met_on_totals
    ]
    if case.fails_by(forecaster, room_for_new):
        yield Caveat(
            "stream",
            f"By your earlier releases, the new defects of the next {case.history.horizon.text} "
            "alone may break the limit on the total. Use --max-new 3x, or name on each defect the "
            "release in which it was found.",
        )


def surge_in_the_usual(case: Case) -> Iterator[Caveat]:
    """Where releases come every day or two, the last eight share their days, and any surge."""
    history, settings = case.history, case.forecaster.settings
    if not (history.record and history.record.is_stream):
        return
    for rule in case.met:
        record = history.record.within(settings.scope, rule.scope)
        if rule.relative and len(record.project):
            usual = median(record.a_week_apart(history.days_in(history.horizon.length)))
            if case.fails_by(case.forecaster, [replace(rule, threshold=rule.relative.of(usual))]):
                yield Caveat(
                    "surge-in-the-usual",
                    "Your last releases came so close together that the recent defects raise the "
                    f"limit itself. Over the weeks before, {number(usual)} was usual, and by that "
                    "the rule is not met. Wait until defects come more rarely.",
                )
                return


def quiet_release(case: Case) -> Iterator[Caveat]:
    """Far fewer defects than ever are more likely missing than absent."""
    record = case.history.record
    if record and (fewest := record.quieter_than) and not case.history.tested_as_usual:
        found = counted(record.this.before(LOOK_BACK_DAYS), "defect")
        yield Caveat(
            QUIET_RELEASE,
            f"{record.this.name} had {found} before shipping, and each earlier release of its "
            f"kind had {fewest:,} or more. It may be untested, or its defects misfiled or missing "
            "from the source. If it was tested as usual, show that with --effort. If it really "
            f"is so small, add --waive {QUIET_RELEASE} --reason TEXT.",
        )


def worst_reading(case: Case) -> Iterator[Caveat]:
    """Whatever had to be guessed about the issues, the rules must hold if the guess was wrong."""
    yield from doubts_of_reading(case.forecaster, case.met)


GUARDS = (
    worst_reading,
    missing_effort,
    untested_component,
    rising_rate,
    empty_query,
    failed_fit,
    total_without_slowdown,
    first_few_defects,
    dead_stop,
    stream_breaks_a_total,
    surge_in_the_usual,
    quiet_release,
)
