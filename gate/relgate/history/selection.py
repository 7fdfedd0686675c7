"""Which of a source's issues count as this release's defects, and why the others don't."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, tzinfo
from functools import cache, cached_property
from itertools import chain
from operator import attrgetter
from typing import Literal, NamedTuple

from relgate.history.marking import Marking, Resemblance
from relgate.history.period import Cutoff, midnight
from relgate.history.scopes import Scopes
from relgate.history.standing import Standing, standing_before, standing_now
from relgate.releases.target import MARKS, Found, Plan, Target
from relgate.settings.settings import Settings
from relgate_connectors.immutable import immutable
from relgate_connectors.records import Defect, DefectSet, Guess
from relgate_connectors.vocabulary import Vocabulary


@immutable
class Reading:
    """A source under the team's conventions, perhaps with some guesses taken the worst way."""

    source: DefectSet
    settings: Settings
    vocabulary: Vocabulary
    marking: Marking
    scopes: Scopes
    wrong: tuple[Guess, ...] = ()

    @classmethod
    def of(cls, source: DefectSet, settings: Settings) -> "Reading":
        vocabulary = Vocabulary(settings.tracker)
        marking = Marking(source, settings, vocabulary)
        return cls(
            source,
            settings,
            vocabulary,
            marking,
            Scopes(source, vocabulary, () if settings.severity else settings.rules),
        )

    def assuming(self, changed: DefectSet, wrong: tuple[Guess, ...]) -> "Reading":
        return replace(self, source=changed, wrong=wrong) if wrong else self

    @cached_property
    def unclear_severities(self) -> frozenset[str]:
        groups = set(map(attrgetter("severity", "other_severities"), self.source.defects))
        seen = {mark for worst, others in groups for mark in (worst, *others)}
        return frozenset(self.vocabulary.unclear_severities(seen))

    def assumed(self, *ways: str) -> set[str]:
        """The keys of the issues that are read in one of these ways; without any, in whichever."""
        return {key for it in self.wrong if it.worst in ways or not ways for key in it.keys}

    @property
    def unassigned(self) -> str | None:
        counts_all = any(guess.worst == "this_release" for guess in self.wrong)
        return "count" if counts_all else self.settings.unassigned


class Lookalike(NamedTuple):
    """An issue that would bear on the release if it were a defect, as it seems to be."""

    standing: Standing
    by: Resemblance
    names_no_release: bool


@immutable
class Selection:
    first_day: date
    found: tuple[Standing, ...]  # in the period, oldest first
    # Older, but open or accepted during the period; or another release's, and to be fixed in this.
    carried_over: tuple[Standing, ...]
    excluded: tuple[Standing, ...]
    unassigned: tuple[Standing, ...]  # of the period, naming no release
    may_be_own: tuple[Standing, ...]  # under a name such as 2.4.x
    undecided: tuple[Standing, ...]  # open, and nobody has said whether this release fixes them
    allowed: tuple[tuple[Standing, bool], ...]  # known issues, and whether each was found in it
    left_out: Counter[str]  # issues that are not this release's defects, by reason
    lookalikes: tuple[Lookalike, ...]
    open_elsewhere: tuple[Standing, ...]  # of other releases, or of none and older than this one

    def curve_from(self, day: date, zone: tzinfo) -> "Selection":
        """Begins the growth curve later. The defects before are still this release's."""
        start = midnight(day, zone)
        older = [each for each in self.found if each.defect.created < start]
        unfixed = [each for each in older if each.state != "fixed"]
        return replace(
            self,
            first_day=day,
            found=self.found[len(older) :],
            carried_over=(*self.carried_over, *unfixed),
            left_out=self.left_out + Counter(before_since=len(older) - len(unfixed)),
        )


def select(reading: Reading, target: Target, cutoff: Cutoff) -> Selection:
    settings, since, sorter = reading.settings, target.since, _Sorter(reading, target, cutoff)
    places, alike, left_out = sorter.sort()
    own, unassigned = places["own"], places["none"]
    first_day = since or _first_day(own, unassigned, settings.timezone, cutoff)
    start = midnight(first_day, settings.timezone)
    # The release was begun when the one before it shipped, however late its first defect came.
    previous = target.previous
    begun = midnight(previous.day, settings.timezone) if previous else start

    def is_in_reach(each: Standing, names_no_release: bool = True) -> bool:
        # With --since, an older defect that is still open is in the product whatever it names.
        if each.state == "excluded" or each.defect.created >= start:
            return each.state != "excluded"
        if since:
            return _lingers(each, start)
        return not names_no_release or (each.state == "open" and each.defect.created >= begun)

    in_reach = list(filter(is_in_reach, unassigned))
    counted = in_reach if reading.unassigned == "count" else []
    left_out["no_release"] += len(unassigned) - len(counted)
    counted_keys = {each.defect.key for each in counted}
    uncounted = [it for it in (*unassigned, *places["other"]) if it.defect.key not in counted_keys]
    may_be_own = [it for it in (*uncounted, *places["planned"]) if sorter.may_be_own(it, begun)]
    uncounted = [each for each in uncounted if each.state == "open"]
    undecided = [each for each in uncounted if sorter.is_undecided(each, begun)]
    wrong_about = reading.assumed()
    planned = places["planned"] + [it for it in undecided if it.defect.key in wrong_about]
    if counted:
        own = sorted(own + counted, key=_created)
    if settings.allows_known_issues and target.is_release:
        own, uncounted = ([sorter.allowing(it, begun) for it in each] for each in (own, uncounted))
    older = own[: bisect_left(own, start, key=_created)]
    recent = own[len(older) :]
    carried_over = [each for each in older if _lingers(each, start)]
    left_out["before_since"] += len(older) - len(carried_over) if since else 0

    def bears_on_it(each: Standing, place: _Place) -> bool:
        if place in ("own", "planned") or (place == "none" and reading.unassigned != "ignore"):
            return is_in_reach(each, place == "none")
        return previous is not None and each.state == "open" and sorter.is_undecided(each, begun)

    in_doubt = {each.defect.key for each in (*in_reach, *undecided, *may_be_own)}
    return Selection(
        first_day,
        found=tuple(each for each in recent if each.state != "excluded"),
        carried_over=(*carried_over, *planned),
        excluded=tuple(each for each in (recent if since else own) if each.state == "excluded"),
        unassigned=tuple(in_reach),
        may_be_own=tuple(may_be_own),
        undecided=tuple(undecided),
        allowed=tuple(
            (each, sorter.is_found_in_it(each.defect))
            for each in (*own, *uncounted)
            if each.allowed
        ),
        left_out=+left_out,
        lookalikes=tuple(
            Lookalike(each, by, place == "none")
            for each, by, place in alike
            if bears_on_it(each, place)
        ),
        open_elsewhere=tuple(
            each for each in uncounted if not (each.allowed or each.defect.key in in_doubt)
        ),
    )


# "planned" is another release's, but open and in this one's way. "none" names no release.
_Place = Literal["own", "planned", "none", "other"]
_VAGUE = (Found.ALIKE, Found.WIDE)


class _Sorter:
    """Places each defect by the names that it carries."""

    def __init__(self, reading: Reading, target: Target, cutoff: Cutoff) -> None:
        self._reading, self._target, self._cutoff = reading, target, cutoff
        self._stand, self._marks = _stand(cutoff, reading.vocabulary), MARKS[target.goes_by]
        self._found, self._plan = cache(target.found), cache(target.plan)
        self._assumed_own, self._is_dated = reading.assumed("found"), target.previous is not None
        self._shares_numbers = cache(target.shares_numbers)
        self._allows = reading.settings.allows_known_issues

    def sort(
        self,
    ) -> tuple[
        dict[_Place, list[Standing]], list[tuple[Standing, Resemblance, _Place]], Counter[str]
    ]:
        """The defects by place, the issues that only look like defects, and those left out.

        Its own come oldest first.
        """
        marking, takes_all = self._reading.marking, self._target.takes_all
        end = self._cutoff.end if self._cutoff.replay else None
        places: dict[_Place, list[Standing]] = defaultdict(list)
        alike, taken, over_elsewhere = [], [], 0
        left_out: Counter[str] = Counter()
        for defect in self._issues():
            if end and defect.created >= end:
                continue
            if reason := marking.why_not(defect.issue_type, defect.labels):
                left_out[reason] += 1
                by = reason == "not_a_defect" and marking.resemblance(
                    defect.issue_type, defect.labels
                )
                if by:
                    alike.append((each := self._stand(defect), by, self._place(each)))
            elif takes_all:
                taken.append(defect)
            elif defect.closed and self._is_over_elsewhere(defect, end):
                over_elsewhere += 1
            else:
                places[self._place(each := self._stand(defect))].append(each)
        left_out["other_release"] += over_elsewhere + len(places["other"])
        places["own"].sort(key=_created)
        # Made in the order in which they are walked from here on, they lie together in memory.
        places["own"] += map(self._stand, sorted(taken, key=attrgetter("created")))
        return places, alike, left_out

    def _issues(self) -> Iterable[Defect]:
        """A pull for one release may have left some of its defects to the past."""
        source, target = self._reading.source, self._target
        if not source.query.release:
            return source.defects
        own = (it for it in source.past if target.takes_all or self._where(it) <= Found.WIDE)
        return (*source.defects, *own)

    def _where(self, defect: Defect) -> Found:
        return self._found(self._marks(defect))

    def _is_over_elsewhere(self, closed: Defect, end: datetime | None) -> bool:
        """Most defects of a large project are, and need no closer look."""
        was_closed = end is None or (closed.resolved is not None and closed.resolved < end)
        return was_closed and self._where(closed) >= Found.EARLIER

    def _place(self, each: Standing) -> _Place:
        defect, target, marks = each.defect, self._target, self._marks(each.defect)
        where = self._found(marks)
        if target.takes_all or where is Found.IN_IT or defect.key in self._assumed_own:
            return "own"
        if each.state != "open":
            return "other" if marks else "none"
        if self._plan(defect.fix_releases) is Plan.THIS:
            return "planned"
        if where is Found.NOWHERE:
            return "none"
        return "planned" if not self._allows and self._shares_numbers(marks) else "other"

    def is_found_in_it(self, defect: Defect) -> bool:
        return self._found(defect.releases) is Found.IN_IT

    def may_be_own(self, each: Standing, begun: datetime) -> bool:
        if (where := self._where(each.defect)) not in _VAGUE or each.state == "excluded":
            return False
        return where is Found.ALIKE or each.defect.created >= begun

    def is_undecided(self, each: Standing, begun: datetime) -> bool:
        """Of an open defect that is not counted."""
        defect, plan = each.defect, self._plan(each.defect.fix_releases)
        if plan is not Plan.NONE:
            return plan is Plan.VAGUE
        if self._where(defect) is Found.NOWHERE and not self._allows:
            return False  # --unassigned decides
        is_severe = self._reading.vocabulary.is_severe_defect(defect.severities)
        if not (self._is_dated or self._allows or is_severe):
            return False  # nothing tells whether it came since the previous release
        is_elsewhere = self._found(defect.releases) is Found.ELSEWHERE
        return defect.created >= begun and not (is_elsewhere or self.may_be_own(each, begun))

    def allowing(self, each: Standing, begun: datetime) -> Standing:
        """With the reason why it is a known issue, if it is one."""
        if each.state != "open":
            return each
        defect, plan = each.defect, self._plan(each.defect.fix_releases)
        where = Found.IN_IT if defect.key in self._assumed_own else self._found(defect.releases)
        if where is Found.ELSEWHERE and not self._target.takes_all:
            return each
        if plan is Plan.LATER or (plan is Plan.OLDER and where is not Found.IN_IT):
            return each._replace(allowed="deferred")
        is_inherited = plan is Plan.NONE and where > Found.ALIKE and defect.created < begun
        return each._replace(allowed="inherited") if is_inherited else each


def _stand(cutoff: Cutoff, vocabulary: Vocabulary) -> Callable[[Defect], Standing]:
    if cutoff.replay:
        return lambda defect: standing_before(defect, cutoff.end, vocabulary)
    return lambda defect: standing_now(defect, vocabulary)


def _created(standing: Standing) -> datetime:
    return standing.defect.created


def _lingers(older: Standing, start: datetime) -> bool:
    """Closing an old defect as won't-fix during the period doesn't take it out of the product."""
    if older.state == "accepted":
        return older.closed_at is None or older.closed_at >= start
    return older.state == "open"


def _first_day(
    own: Sequence[Standing], unassigned: Sequence[Standing], zone: tzinfo, cutoff: Cutoff
) -> date:
    in_turn = chain(own, sorted(unassigned, key=_created))
    first = next((each for each in in_turn if each.state != "excluded"), None)
    return first.defect.created.astimezone(zone).date() if first else cutoff.day(zone)
