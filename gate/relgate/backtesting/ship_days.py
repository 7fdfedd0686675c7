"""Replays the gate on the eve of every release, to show what each limit would have done."""

import datetime
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from relgate.backtesting.result import LimitTrial, ShipDay, ShipDays
from relgate.backtesting.scoring import predict
from relgate.forecast.choice import choose_forecaster
from relgate.forecast.forecaster import Method
from relgate.forecast.usual import usual
from relgate.history.past.attach import history_with_record
from relgate.history.past.project import Project, Question, ordinal
from relgate.history.period import find_cutoff
from relgate.history.release_marks import names_it
from relgate.policy.decide import Decision, decide
from relgate.settings.rule_kinds import NEW
from relgate.settings.rules import Rule, Scope
from relgate.settings.settings import Settings, flag
from relgate.settings.values import Multiple
from relgate.wording import counted, number
from relgate_connectors.records import Defect, DefectSet, EffortLog, ShippedRelease

USUAL_LIMIT = Multiple(3)  # and a release beyond it is a bad one
_MULTIPLES = (Multiple(1.5), Multiple(2), USUAL_LIMIT, Multiple(4), Multiple(6))
_LEAST_SHARE_THROUGH = 0.8
_FEWEST_TO_CHOOSE_BY = 8
_DAYS_UNTIL_FINAL = 365


@dataclass(frozen=True)
class Replayer:
    source: DefectSet
    settings: Settings
    log: EffortLog | None
    now: datetime.datetime
    project: Project

    @property
    def end(self) -> float:
        settings = self.settings
        cutoff = find_cutoff(self.source, settings.as_of, settings.timezone, self.now)
        return ordinal(cutoff.end, settings)

    def decide_on_eve(
        self, release: ShippedRelease, rules: Sequence[Rule], method: Method = choose_forecaster
    ) -> Decision:
        """As `check --as-of` the day before, with --release where the defects name theirs."""
        record = self.project.record(Question(release.name, release.day.toordinal()))
        eve = release.day - datetime.timedelta(1)
        settings = replace(self.settings, release=None, since=None, as_of=eve)
        source = self.source
        if not record.is_stream:
            settings = replace(settings, release=release.name)
            counts_unnamed = settings.unassigned == "count" or record.has_more_unnamed_than_ever
            if not counts_unnamed and all(rule.relative for rule in rules):
                source = _pulled_for(release.name, source)
        history = history_with_record(source, settings, self.log, self.now, self.project)
        return decide(history, rules, settings, method=method)

    def ship_day(
        self,
        release: ShippedRelease,
        rules: Sequence[Rule],
        end: float,
        method: Method = choose_forecaster,
    ) -> ShipDay | None:
        """None where nothing told what was usual, or the data ends before the horizon does."""
        decision = self.decide_on_eve(release, rules, method)
        history, settings = decision.forecaster.history, decision.forecaster.settings
        days, day = history.days_in(history.horizon.length), release.day.toordinal()
        forecast = decision.forecaster.remaining(Scope()).forecast
        if history.record is None or forecast is None or day + days > end:
            return None
        if (normal := usual(NEW, history.record.within(settings.scope), days)) is None:
            return None
        asked = Question(settings.release, end, days, settings.unassigned == "count")
        came = replace(self.project.record(asked).within(settings.scope).this, day=day)
        is_final = not history.record.is_stream and day + _DAYS_UNTIL_FINAL <= end
        confidence = settings.confidence or 0.9
        return ShipDay(
            name=release.name,
            date=release.day,
            usual=normal,
            bad=came.after(days) > USUAL_LIMIT.of(normal),
            new=predict(forecast.between(0, history.horizon.length), came.after(days), confidence),
            later=predict(forecast.between(0, math.inf), came.after(), confidence)
            if is_final
            else None,
            passed=tuple(each.verdict == "pass" and not decision.doubts for each in decision.rules),
        )


def _pulled_for(release: str, source: DefectSet) -> DefectSet:
    """The others' defects become its past, as in a pull, so that they aren't selected again."""

    is_it = names_it(release)
    own: list[Defect] = []
    past: list[Defect] = []
    for each in (*source.defects, *source.past):
        (own if is_it(each.releases + each.fix_releases) else past).append(each)
    return replace(source, defects=tuple(own), past=tuple(past))


def replay_ship_days(
    source: DefectSet,
    settings: Settings,
    log: EffortLog | None,
    now: datetime.datetime,
    progress: Callable[[str], None] | None = None,
) -> ShipDays | None:
    """Every one, whichever release or period the settings choose for a check."""
    replayer = Replayer(source, settings, log, now, Project(source, settings, now))
    relative = [Rule.of(NEW.name, multiple) for multiple in _MULTIPLES]
    own = [rule for rule in settings.all_rules if _flag(rule) not in map(_flag, relative)]

    def replayed() -> Iterator[ShipDay]:
        end = replayer.end
        for release in (each for each in source.shipped if each.day.toordinal() < end):
            if progress:
                progress(f"Replaying the eve of {release.name}")
            if not (found := replayer.ship_day(release, relative, end)):
                continue
            # Each on its own, since a doubt about one rule doesn't hold another.
            others = (replayer.decide_on_eve(release, [rule]).verdict == "pass" for rule in own)
            yield replace(found, passed=(*found.passed, *others))

    if not (days := tuple(replayed())):
        return None
    trials = tuple(_trial(rule, days, place) for place, rule in enumerate((*relative, *own)))
    best = _recommended(trials[: len(relative)], days)
    return ShipDays(days, trials, str(_MULTIPLES[trials.index(best)]), _advice(best, days))


def _flag(rule: Rule) -> str:
    scope = f" ({rule.scope})" if rule.scope else ""
    return f"{flag(rule.name)} {rule.relative or number(rule.threshold)}{scope}"


def _trial(rule: Rule, days: Sequence[ShipDay], place: int) -> LimitTrial:
    ordinary = [each for each in days if not each.bad]
    return LimitTrial(
        limit=_flag(rule),
        ordinary=len(ordinary),
        let_through=sum(each.passed[place] for each in ordinary),
        stopped=tuple(each.name for each in days if each.bad and not each.passed[place]),
        missed=tuple(each.name for each in days if each.bad and each.passed[place]),
    )


def _recommended(trials: Sequence[LimitTrial], days: Sequence[ShipDay]) -> LimitTrial:
    """Of the limits that let most releases through, the one nearest to 3x that stops the most."""
    usual_place = _MULTIPLES.index(USUAL_LIMIT)
    if len(days) < _FEWEST_TO_CHOOSE_BY:
        return trials[usual_place]
    wanted = _LEAST_SHARE_THROUGH * trials[0].ordinary
    usable = [place for place, each in enumerate(trials) if each.let_through >= wanted]
    places = usable or [len(trials) - 1]
    return trials[min(places, key=lambda at: (len(trials[at].missed), abs(at - usual_place)))]


def _advice(best: LimitTrial, days: Sequence[ShipDay]) -> str:
    bad = len(best.stopped) + len(best.missed)
    text = (
        f"Use {best.limit}. It would have let {best.let_through} of "
        f"{counted(best.ordinary, 'ordinary release')} through"
    )
    text += (
        f", and stopped {len(best.stopped)} of {counted(bad, 'bad one')}."
        if bad
        else "; none was bad."
    )
    if len(days) < _FEWEST_TO_CHOOSE_BY:
        text += " That is the usual limit, as so few releases are no ground for another."
    return text
