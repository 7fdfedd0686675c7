"""Replays the gate on the eve of every release, to show what each limit would have done."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date

from relgate.backtesting.result import LimitTrial, ShipDay, ShipDays
from relgate.backtesting.scoring import predict
from relgate.forecast.usual import usual
from relgate.history.build import Evidence
from relgate.history.project import ordinal
from relgate.policy.decide import Decision, decide
from relgate.releases.product import Product
from relgate.releases.record import FIRST_DAYS, periods
from relgate.settings.rule_kinds import NEW
from relgate.settings.rules import Rule, Scope
from relgate.settings.settings import flag
from relgate.settings.values import USUAL_LIMIT, Multiple
from relgate.wording import counted, number
from relgate_connectors.records import Release

WHOLE = "the whole configuration"
_RARELY_OPENS = (
    "Each was asked on the day before it shipped, so fixes of the last day don't count. If your "
    "team means to ship like that, loosen the rule; if not, set report-only = true until it meets "
    "the rule."
)
_MULTIPLES = (Multiple(1.5), Multiple(2), USUAL_LIMIT, Multiple(4), Multiple(6))
_LEAST_SHARE_THROUGH = 0.8
_FEWEST_TO_CHOOSE_BY = 8
_DAYS_UNTIL_FINAL = 365


def replay_ship_days(
    evidence: Evidence, progress: Callable[[str], None] | None = None
) -> ShipDays | None:
    settings = evidence.settings
    relative = [Rule.of(NEW.name, multiple) for multiple in _MULTIPLES]
    own = [rule for rule in settings.all_rules if _flag(rule) not in map(_flag, relative)]
    days: list[ShipDay] = []
    holds: list[dict[str, str]] = []
    product = evidence.chooser.whole(settings.as_of, settings.named_release).product
    for release, end in _releases(evidence, product):
        if progress:
            progress(f"Replaying the day before {release.name} shipped")
        together = decide(evidence.on_eve(release), relative, settings)
        if not (found := _ship_day(evidence, product, release, together, end)):
            continue
        # A doubt about one rule doesn't hold another, so each is then decided on its own.
        passed = [] if together.doubts else [each.verdict == "pass" for each in together.rules]
        alone = (*relative, *own)[len(passed) :]
        passed += [_again(together, [rule]).verdict == "pass" for rule in alone]
        if settings.all_rules:
            whole = _again(together, settings.all_rules)
            passed.append(whole.verdict == "pass")
            holds.append(_holds(whole))
        days.append(replace(found, passed=tuple(passed)))
    if not days:
        return None
    noun = "period" if settings.is_continuous else "release"
    limits = [*map(_flag, (*relative, *own)), *([WHOLE] if holds else [])]
    trials = tuple(_trial(limit, days, place) for place, limit in enumerate(limits))
    best = _recommended(trials[: len(relative)], days)
    return ShipDays(
        tuple(days),
        trials,
        recommended=str(_MULTIPLES[trials.index(best)]),
        advice=_advice(best, days, noun),
        whole=_about_the_whole(trials[-1], holds, noun) if holds else None,
    )


def _again(decision: Decision, rules: Sequence[Rule]) -> Decision:
    """Under other rules, on the forecast that has been made."""
    made = decision.forecaster
    return decide(made.history, rules, made.settings, method=lambda *_: made)


def _releases(evidence: Evidence, product: Product) -> Iterator[tuple[Release, float]]:
    """Each with the day on which the data ends."""
    settings, shipped = evidence.settings, product.shipped
    end = ordinal(evidence.cutoff(settings.as_of).end, settings)
    if settings.is_continuous:
        first, last = evidence.project().covered_from, date.fromordinal(math.floor(end))
        shipped = tuple(periods(first, last, FIRST_DAYS))
    return ((each, end) for each in shipped if each.day.toordinal() < end)


def _ship_day(
    evidence: Evidence, product: Product, release: Release, decision: Decision, end: float
) -> ShipDay | None:
    """None where nothing told what was usual, or the data ends before the horizon does."""
    history, settings = decision.forecaster.history, evidence.settings
    days, day = history.days_in(history.horizon.length), release.day.toordinal()
    forecast = decision.forecaster.remaining(Scope()).forecast
    if history.record is None or forecast is None or day + days > end:
        return None
    if (normal := usual(NEW, history.record.within(settings.scope), days)) is None:
        return None
    shipped = replace(history.target, product=product)  # which by now has this release's date
    since = evidence.project().record(evidence.question(shipped, end, days))
    came = replace(since.within(settings.scope).this, day=day)
    if history.record.is_stream:
        came = replace(came, found=since.within(settings.scope).project)
    is_final = not history.record.is_stream and day + _DAYS_UNTIL_FINAL <= end
    confidence = settings.confidence or 0.9
    later = predict(forecast.between(0, math.inf), came.after(), confidence) if is_final else None
    return ShipDay(
        name=release.name,
        date=release.day,
        usual=normal,
        bad=came.after(days) > USUAL_LIMIT.of(normal),
        new=predict(forecast.between(0, history.horizon.length), came.after(days), confidence),
        later=later,
        passed=(),
    )


def _holds(decision: Decision) -> dict[str, str]:
    """What held a release, in words, by a key that is the same for the same kind of reason."""
    rules = {it.id: f"the rule {it.id}." for it in decision.rules if it.holds_the_gate}
    return rules | {
        it.code: f"a doubt about the data, such as this: {it.message}" for it in decision.doubts
    }


def _about_the_whole(trial: LimitTrial, holds: Sequence[dict[str, str]], noun: str) -> str:
    said = (
        "With all its rules and checks of the data, the whole configuration "
        f"{_outcome(trial, noun)}"
    )
    for key, times in Counter(key for held in holds for key in held).most_common(1):
        newest = next(held[key] for held in reversed(holds) if key in held)
        said += f" The commonest reason for a hold, in {counted(times, noun)}, was {newest}"
    return f"{said} {_RARELY_OPENS}" if 2 * trial.let_through < trial.ordinary else said


def _flag(rule: Rule) -> str:
    scope = f" ({rule.scope})" if rule.scope else ""
    return f"{flag(rule.name)} {rule.relative or number(rule.threshold)}{scope}"


def _trial(limit: str, days: Sequence[ShipDay], place: int) -> LimitTrial:
    ordinary = [each for each in days if not each.bad]
    return LimitTrial(
        limit=limit,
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


def _advice(best: LimitTrial, days: Sequence[ShipDay], noun: str) -> str:
    text = f"Use {best.limit}. It {_outcome(best, noun)}"
    if len(days) < _FEWEST_TO_CHOOSE_BY:
        text += f" That is the default limit, as there are too few {noun}s to choose another."
    return text


def _outcome(trial: LimitTrial, noun: str) -> str:
    bad = len(trial.stopped) + len(trial.missed)
    ordinary = counted(trial.ordinary, f"ordinary {noun}")
    stopped = f", and stopped {len(trial.stopped)} of {counted(bad, 'bad one')}"
    through = f"would have let {trial.let_through} of {ordinary} through"
    return f"{through}{stopped if bad else '; none was bad'}."
