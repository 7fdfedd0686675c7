"""Will a shipped release's first days, as a whole, stay within the limit of its ship day?"""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from relgate.caveat import Caveat
from relgate.forecast.choice import choose_forecaster
from relgate.forecast.counts import CountDistribution
from relgate.forecast.forecaster import Forecaster, Method
from relgate.forecast.usual import why_no_usual, with_threshold
from relgate.history.build import Evidence
from relgate.history.history import History
from relgate.history.remedies import choice
from relgate.releases.record import ReleaseRecord, Shipment
from relgate.settings.rule_kinds import NEW
from relgate.settings.rules import Rule
from relgate.settings.settings import Settings
from relgate.settings.values import USUAL_LIMIT
from relgate.wording import listed
from relgate_connectors.immutable import immutable
from relgate_connectors.records import Guess, Release

_MOVE_A_COUNT = ("defect", "found", "this_release")


@immutable
class Outlook:
    rule: Rule  # with the threshold of the ship day; NaN where nothing told what is usual
    record: ReleaseRecord  # as of now, in the rule's scope
    release: Shipment
    eve: Forecaster
    now: Forecaster

    @property
    def days(self) -> float:
        return self.eve.history.horizon_days

    @property
    def age(self) -> float:
        return max(self.record.now - self.release.day, 0)

    @property
    def days_left(self) -> float:
        return max(self.days - self.age, 0)

    @property
    def came(self) -> int:
        return self.release.after(self.days)

    @property
    def is_broken(self) -> bool:
        return self.came > self.rule.threshold

    @property
    def chance(self) -> float | None:
        """Of staying within the limit."""
        if math.isnan(self.rule.threshold):
            return None
        if self.is_broken or not self.days_left:
            return float(not self.is_broken)
        coming = self.coming(self.days_left)
        return coming.probability_at_most(self.rule.threshold - self.came) if coming else None

    @property
    def alerts(self) -> bool:
        return (chance := self.chance) is not None and chance < 0.5

    def expected(self, days: float) -> CountDistribution | None:
        """In its first days, as was forecast on its eve."""
        return self._forecast(self.eve, days)

    def coming(self, days: float) -> CountDistribution | None:
        return self._forecast(self.now, days)

    def _forecast(self, forecaster: Forecaster, days: float) -> CountDistribution | None:
        """Curves alone can't foresee what shipping brings, and a dead source has no record."""
        history = forecaster.history
        forecast = history.record and forecaster.remaining(self.rule.scope).forecast
        length = history.horizon.length * days / history.horizon_days
        return forecast.between(0, length) if forecast else None


def watched_rules(settings: Settings) -> list[Rule]:
    on_new = [rule for rule in settings.all_rules if rule.kind is NEW]
    return on_new or [Rule.of(NEW.name, USUAL_LIMIT)]


class ShippedRelease:
    """One release on its eve, and as of the day that is judged."""

    def __init__(self, evidence: Evidence, eve: History, now: History, release: Release) -> None:
        self._evidence, self.release = evidence, release
        self.eve, self.now = eve, now

    def outlooks(self, method: Method = choose_forecaster) -> list[Outlook]:
        settings = self._evidence.settings
        eve, now = method(self.eve, settings), method(self.now, settings)
        whole = self._evidence.counts_of(self.now)
        outlooks = []
        for rule in watched_rules(settings):
            record = whole.within(settings.scope, rule.scope)
            release = replace(record.this, day=self.release.day.toordinal())
            limit = with_threshold(rule, self.eve, settings)
            outlooks.append(Outlook(limit, record, release, eve, now))
        return outlooks

    def doubts(self, outlooks: list[Outlook]) -> Iterator[Caveat]:
        """Why a release without an alert can't be called on track."""
        if not outlooks[0].age:
            message = (
                f"The data ends on {self.now.source.as_of_day}, before it shipped. Export it "
                "again, or give --as-of if nothing was found since."
            )
            yield Caveat("old-file", message)
        elif doubts := doubts_of_source(self.now):
            yield from doubts
        elif fewest := self._none_where_others_had():
            message = (
                f"No defect names {self.release.name}, and each earlier release of its kind had "
                f"{fewest:,} or more before it shipped. Check that the source has its defects."
            )
            yield Caveat("no-defects", message)
        elif any(math.isnan(each.rule.threshold) for each in outlooks):
            why = why_no_usual(NEW.name, False, self.eve)
            yield Caveat("no-record", f"It had no limit on its ship day: {why}")
        elif any(each.chance is None for each in outlooks):
            why = "No earlier release tells what its next days will bring."
            if self.now.record and (model := outlooks[0].now.model):
                why = f"{model} gives no forecast for its next days. Leave out --model."
            yield Caveat("no-forecast", why)
        elif wrong := guesses_that_bear(self.now, self._evidence.settings):
            eve, now = self.eve.assuming(wrong), self.now.assuming(wrong)
            worst = ShippedRelease(self._evidence, eve, now, self.release)
            if any(each.alerts for each in worst.outlooks()):
                yield from doubts_of_guesses(wrong)

    def _none_where_others_had(self) -> int | None:
        record = self.now.record
        return record.quieter_than if record and not len(record.this.found) else None


def since_shipping(
    evidence: Evidence, release: Release, as_of: date | None, eve: History | None = None
) -> ShippedRelease:
    """The same defects are its own as on its eve, or the limit would be for another count."""
    eve = eve or evidence.on_eve(release)
    target = replace(
        eve.target,
        as_of=as_of,
        product=evidence.chooser.whole(as_of, eve.target.name).product,
        is_stream=eve.record.is_stream if eve.record else eve.target.is_stream,
        warnings=(),
    )
    return ShippedRelease(evidence, eve, evidence.history(target), release)


def doubts_of_source(history: History) -> list[Caveat]:
    """Silence is no good news where nobody can say that it is today's."""
    is_asserted = history.target.as_of is not None
    codes = ("no-record",) if is_asserted else ("no-record", "old-file", "old-snapshot")
    return [each for each in history.warnings if each.code in codes]


def guesses_that_bear(history: History, settings: Settings) -> tuple[Guess, ...]:
    by_severity = settings.severity or any(it.scope.severities for it in watched_rules(settings))
    ways = (*_MOVE_A_COUNT, *(["severe"] if by_severity else []))
    return tuple(guess for guess in history.guesses if guess.keys and guess.worst in ways)


def doubts_of_guesses(wrong: tuple[Guess, ...]) -> list[Caveat]:
    company = " along with the other doubts" if len(wrong) > 1 else ""
    return [
        Caveat(
            "worst-reading",
            f"{guess.about}. If relgate has this wrong{company}, {listed(guess.keys)} would raise "
            f"an alert. {choice(guess)}",
        )
        for guess in wrong
    ]
