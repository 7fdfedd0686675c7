"""Chooses the release to judge: the one named, the tag being built, or else the next one due."""

import json
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import cache, cached_property
from itertools import chain

from relgate.caveat import Caveat
from relgate.errors import RelgateError
from relgate.releases.product import Product, families
from relgate.releases.record import FIRST_DAYS, first_day_needed
from relgate.releases.target import GoesBy, Names, Target
from relgate.settings.settings import AUTO, Settings
from relgate.wording import listed
from relgate_connectors.errors import near_matches
from relgate_connectors.immutable import immutable
from relgate_connectors.options import Conventions
from relgate_connectors.records import UNDATED, Defect, DefectSet, Release
from relgate_connectors.release_names import fits, key_of, version_of, without_tail

# Where fewer of the defects say in which release they were found, the others hold the escapes.
LEAST_SHARE_NAMED = 0.05
# Where fix versions alone outnumber affected versions by this much, the latter are strays.
_STRAYS = 4
_NEWEST = 8
_ROADMAP = timedelta(days=365)  # a date further ahead doesn't make a release the next one


@immutable
class _Day:
    """What was known on one day."""

    today: date
    listed: Sequence[Release]
    named: dict[str, int]  # how many defects carry each name
    is_replay: bool  # releases have shipped since


class Chooser:
    """`defects` are those of the source's issues that are defects, with the past ones."""

    def __init__(
        self, source: DefectSet, defects: Iterable[Defect], settings: Settings, today: date
    ) -> None:
        self._source, self._settings, self._today = source, settings, today
        self._groups: dict[tuple[Names, Names], list[datetime]] = defaultdict(list)
        for defect in defects:
            self._groups[defect.releases, defect.fix_releases].append(defect.created)

    def choose(self, asked: str | None, tag: str | None, as_of: date | None) -> Target:
        """`asked` is a name or auto. None infers a release only where the settings imply that."""
        settings, day = self._settings, self._day(as_of)
        self._require_fitting(tag)
        pulled = self._source.query.release
        if asked == AUTO and pulled and not tag:
            asked = pulled
        if asked and asked != AUTO:
            target = self._named(asked, tag, day)
        elif asked or (settings.implies_auto and any(map(_is_dated, day.listed))):
            target = self._inferred(tag, day, is_asked=bool(asked))
        else:
            target = self.whole(as_of)
        names = filter(None, (asked, target.name))
        if pulled and version_of(pulled).key not in (version_of(it).key for it in names):
            raise RelgateError(
                f"{self._source.origin} was pulled for another --release and may lack defects "
                "that this one selects. Pull it again with the options that you want to check"
            )
        return replace(target, as_of=as_of, since=settings.since or target.since)

    def whole(self, as_of: date | None, like: str | None = None) -> Target:
        """The whole source, beside the releases of the product that `like` would belong to."""
        day = self._day(as_of)
        product = self._product(next(iter(self._matches(like, day)), like) if like else None, day)
        return Target(
            as_of,
            self._settings.since,
            product=product,
            is_stream=self._is_stream(product, day),
            goes_by=self._goes_by(None),
        )

    def on(self, day: date, target: Target) -> Target:
        """The same release, with what was known of the others on another day."""
        return self.choose(target.name, None, day) if target.is_release else self.whole(day)

    def replayed(self, release: Release) -> Target:
        """As a pipeline would have chosen it on the eve of its day."""
        eve = release.day - timedelta(days=1)
        is_asked = self._settings.release == AUTO
        tag = None if self._settings.is_continuous else release.name
        return replace(self._inferred(tag, self._day(eve), is_asked), as_of=eve)

    def patterns(self) -> list[str]:
        """One for each product that has releases, the likeliest first."""
        day = self._day(self._settings.as_of)
        products = [it for it in families(day.listed, day.named) if _is_dotted(it)]
        dated = {it.name for it in day.listed if _is_dated(it)}
        shipping = [
            it
            for it in products
            if not dated.isdisjoint(it) or self._product(it[0], day, False).shipped
        ]
        return [self._pattern_of(names) for names in shipping or products]

    def _named(self, name: str, tag: str | None, day: _Day) -> Target:
        matches = self._matches(name, day)
        target = self._target(matches[0] if matches else name, tag, day, "it was named")
        own, built = version_of(name).numbers, version_of(tag or "").numbers
        is_built = tag is not None and key_of(tag) == key_of(name)
        if len(matches) != 1 and not (target.is_stream and is_built):
            raise self._unmatched(name, matches, f"{self._source.origin} has no release")
        if version_of(name).key == version_of(target.name or "").key:
            target = replace(target, name=name)
        if own and built not in ((), own):
            message = f"The tag being built is {tag}, but {name} is judged. Set --release."
            target = replace(target, warnings=(Caveat("other-tag", message),))
        # Where no defect names it, nor could, it has those since the release before.
        is_unnamed = not any(target.product.is_part_of(it, name) for it in self._days_by_name)
        has_no_names = not self._days_by_name or (is_built and is_unnamed)
        by_period = self._settings.allows_known_issues or has_no_names
        has_period = target.previous or not matches or (is_unnamed and target.product.shipped)
        if target.is_stream and by_period and has_period and self._settings.unassigned is None:
            return _by_period(target)
        return target

    def _inferred(self, tag: str | None, day: _Day, is_asked: bool) -> Target:
        if tag:
            matches = self._matches(tag, day, prefers_final=True)
            name = matches[0] if len(matches) == 1 else tag
            target = self._target(name, tag, day, f"the tag being built is {tag}")
            if len(matches) != 1 and not target.is_stream:
                raise self._unmatched(tag, matches, "no release fits the tag")
        else:
            target = self._target(self._next(day), None, day, "it is the next one due")
        if target.is_stream:
            target = target if target.name else replace(target, why="nothing names a next one")
            if is_asked or self._settings.allows_known_issues:
                return _by_period(target)
            # Unasked, the period stays the whole history.
            return replace(target, name=tag, takes_all=True, is_release=False)
        if target.name is None:
            if not is_asked:
                return replace(target, why="no release is still to ship", is_release=False)
            raise RelgateError(
                f"--release auto has nothing to choose from: no tag is being built, and "
                f"{self._source.origin} shows no version that is next to ship. Add it to the "
                "tracker, give the ship dates with --releases, or name it with --release NAME. "
                f"{near_matches('', self._nearest(''))}"
            )
        if tag and is_asked:
            return target
        reason = f"the tag being built is {tag}" if tag else "the next release"
        message = f"{target.name} is judged, as {reason}. Name another with --release."
        return replace(target, warnings=(Caveat("next-release", message),))

    def _target(self, name: str | None, tag: str | None, day: _Day, why: str) -> Target:
        product = self._product(name, day)
        before = day.listed
        if tag and (product.owns(tag) or (name and version_of(tag).key == version_of(name).key)):
            before = _before_building(day.listed, tag, product)
        if before != day.listed:
            day = replace(day, listed=before)
            product = self._product(name, day)
        spelt = version_of(name or "").written
        lone = (names[0] for group in self._groups for names in group if len(names) == 1)
        return Target(
            name=name,
            why=why,
            product=product,
            is_release=True,
            is_stream=self._is_stream(product, day),
            takes_all=name is None,
            goes_by=self._goes_by(name, product),
            is_spelt_out=any(version_of(it).written[:2] == spelt for it in set(lone)),
        )

    def _product(self, like: str | None, day: _Day, by_pattern: bool = True) -> Product:
        pattern = self._settings.release_pattern if by_pattern else None

        @cache
        def of(name: str) -> Product:
            return Product(day.listed, name, pattern, self._days_by_name.keys())

        if like:
            dated = [it.name for it in day.listed if _is_dated(it)]
            is_in_use = any(of(like).is_part_of(it, like) for it in self._days_by_name)
            # A tag such as "nightly", or the first v1.0 after code names, says nothing of it.
            if (
                is_in_use
                or of(like).shipped
                or not dated
                or (_is_dotted(dated) and _is_dotted([like]))
            ):
                return of(like)
        names = chain.from_iterable(families(day.listed, day.named))
        return of(next((it for it in names if not pattern or fits(it, pattern)), like or ""))

    def _matches(self, name: str, day: _Day, prefers_final: bool = False) -> list[str]:
        """The releases that a name may mean, each as the tracker spells it."""
        asked, pattern = version_of(name), self._settings.release_pattern
        finals = (
            it
            for it in self._known
            if asked.numbers and version_of(it).numbers == asked.numbers and _is_plain(it)
        )
        same = [it for it in self._known if version_of(it).key == asked.key]
        final = list(finals) if asked.kind == "candidate" or _is_plain(name) else []
        is_planned = not self._dated_names.isdisjoint(same)
        product = Product(day.listed, name, pattern, self._days_by_name.keys())
        for names in (final, same) if prefers_final and not is_planned else (same, final):
            if found := self._of_product(name, sorted(names, key=self._standing), product, day):
                return found
        return []

    def _of_product(self, name: str, names: list[str], product: Product, day: _Day) -> list[str]:
        own, pattern = version_of(name).product, self._settings.release_pattern
        if own and own == self._project_key:
            own = own if any(version_of(it).product == own for it in self._known) else ""
        if pattern:
            names = [it for it in names if product.has_release(it) or fits(it, pattern)]
        if exact := [it for it in names if version_of(it).product == own]:
            # The tracker's spelling of it may lack the tag's prefix, or have one.
            same = (it for it in names if it in exact or not own or _is_bare(it))
            return [next(filter(product.owns, same), exact[0])]
        has_bare_releases = any(_is_dated(it) and _is_bare(it.name) for it in day.listed)
        if own or (has_bare_releases and not pattern):
            names = [it for it in names if product.owns(name) and product.owns(it)]
        return sorted({version_of(it).product: it for it in reversed(names)}.values())

    def _next(self, day: _Day) -> str | None:
        """Of the versions above the highest that has shipped: the first due, or else the lowest."""
        # One that is dated today is still the day's business.
        plans = [it._replace(shipped=it.shipped and it.day != day.today) for it in day.listed]
        product = self._product(None, replace(day, listed=plans))
        coming = [
            product.due(name)
            for name in sorted(self._known, key=self._standing)
            if product.has_release(name)
            and version_of(name).kind != "candidate"
            and (version_of(name).is_dotted or not version_of(product.like).is_dotted)
            and not (product.has_shipped(name) or product.is_overtaken(name))
        ]
        last_day = day.today if day.is_replay else day.today + _ROADMAP
        due = [
            it for it in coming if it.day <= last_day and (it.day == last_day or not day.is_replay)
        ]
        if due:
            return min(due, key=lambda it: (it.day, version_of(it.name).rank)).name
        names = [it.name for it in coming if version_of(it.name).numbers]
        if len({version_of(it).key for it in names}) > 1 and not any(it.shipped for it in plans):
            return None  # the lowest may have shipped years ago

        owned = filter(product.owns, day.named)
        in_use = {key for it in owned for key in (version_of(it).key, product.release_of(it))}

        def is_placeholder(name: str) -> bool:
            return version_of(name).is_patch and version_of(name).key not in in_use

        return min(names, key=lambda it: (is_placeholder(it), version_of(it).rank), default=None)

    def _is_stream(self, product: Product, day: _Day) -> bool:
        if self._settings.is_continuous:
            return True
        first = first_day_needed(product.shipped, None, day.today, FIRST_DAYS)
        named, unnamed = (
            bisect_left(days, self._end_of(day.today))
            - (bisect_left(days, self._end_of(first - timedelta(days=1))) if first else 0)
            for days in self._days_by_naming
        )
        return named == 0 or named < LEAST_SHARE_NAMED * (named + unnamed)

    def _goes_by(self, name: str | None, product: Product | None = None) -> GoesBy:
        """Where defects were found, unless the project says too little of that."""
        team = self._source.conventions or Conventions()

        def count(column: int, of_it: bool, alone: bool = False) -> int:
            return sum(
                len(days)
                for group, days in self._groups.items()
                if group[column] and not (alone and group[0])
                if not of_it
                or any(name and product and product.is_part_of(it, name) for it in group[column])
            )

        if not (found_in := count(0, False)):
            return "fix_in" if count(1, False) else "found_in"
        # As a sprint is only a plan, beside affected versions.
        if (team.fix_in_field or team.fix_in_labels) and count(1, True) and not count(0, True):
            return "fix_in"
        if (
            team.found_in_field
            or team.found_in_labels
            or count(1, False, True) <= _STRAYS * found_in
        ):
            return "found_in"
        return "either" if not name or count(1, True, True) > count(0, True) else "found_in"

    def _day(self, as_of: date | None) -> _Day:
        """A replay knows no later ship dates. Those beyond the source's end are plans."""
        today = min(as_of or self._today, self._today)
        later = [it for it in self._listed if _is_dated(it) and it.day > today]
        since = {key_of(it.name) for it in later if it.day <= self._last_day}
        earlier = [version_of(it.name) for it in self._listed if it.shipped and it.day <= today]
        highest = {it.product: it.rank for it in sorted(earlier, key=lambda it: it.rank)}

        def then(release: Release) -> Release:
            if release.shipped and release.day <= today:
                return release
            version = version_of(release.name)
            if key_of(release.name) in since:
                return Release(release.name)
            if release.shipped and release.day == UNDATED:
                is_passed = highest.get(version.product, version.rank) > version.rank
                return release._replace(shipped=not since or is_passed)
            return release._replace(shipped=False)

        end = self._end_of(today)
        named = {name: bisect_left(days, end) for name, days in self._days_by_name.items()}
        named = {name: count for name, count in named.items() if count}
        return _Day(today, list(map(then, self._listed)), named, is_replay=bool(since))

    def _require_fitting(self, tag: str | None) -> None:
        pattern = self._settings.release_pattern
        if pattern and not any(
            fits(name, pattern) for name in (*self._known, *filter(None, [tag]))
        ):
            lines = [f"release-pattern = {json.dumps(it)}" for it in self.patterns()]
            remedy = f"Choose {listed(lines, 3, 'or')}." if lines else "Leave it out."
            raise RelgateError(
                f"--release-pattern {pattern!r} fits no release of {self._source.origin}. "
                f"Its newest are {listed(self._nearest('', False)[::-1], _NEWEST) or 'unknown'}. "
                f"{remedy}"
            )

    def _unmatched(self, name: str, matches: Sequence[str], lead: str) -> RelgateError:
        if matches:
            lines = [f"release-pattern = {json.dumps(self._pattern_of([it]))}" for it in matches]
            return RelgateError(
                f"{name!r} fits several releases: {listed([repr(it) for it in matches])}. Say "
                f"which product is yours with {listed(lines, last='or')}, or give --release"
            )
        if not self._known:
            return RelgateError(f"{lead} {name!r}. Export it with its release column.")
        asked = version_of(name)
        alike = [it for it in self._known if version_of(it).key == asked.key]
        remedy = "Add it to the tracker or to the list of releases, or give --release NAME."
        if alike:
            prefixed = name if asked.product and _is_bare(alike[0]) else alike[0]
            line = f"release-pattern = {json.dumps(self._pattern_of([prefixed]))}"
            remedy = f"If it is {alike[0]!r}, set {line}, or give --release {alike[0]!r}."
        return RelgateError(
            f"{lead} {name!r}. {near_matches(name, alike or self._nearest(name))} {remedy}"
        )

    def _pattern_of(self, names: Sequence[str]) -> str:
        """What stands before the numbers, as most of the newest of these names write it."""
        newest = sorted(names, key=lambda it: version_of(it).rank)[-_NEWEST:]
        heads = [re.split(r"\d+(?:[._]\d+)+|\d+$", name)[0] for name in newest]
        head = re.sub(r"[*?\[]", r"[\g<0>]", max(heads, key=heads.count))
        product = version_of(newest[0]).product
        others = (it for it in self._known if version_of(it).product != product)
        is_narrow = head and not any(fits(it, f"{head}*") for it in others)
        return f"{head}*" if is_narrow else f"{head}[0-9]*"

    def _nearest(self, name: str, by_pattern: bool = True) -> list[str]:
        """The product's releases around this number, or else its newest."""
        product = self._product(None, self._day(self._settings.as_of), by_pattern)
        own = [it for it in self._known if version_of(it).product == version_of(name).product]
        names = list(filter(product.has_release, self._known))
        names = own if own and version_of(name).product and version_of(name).numbers else names
        ranked = sorted(names or self._known, key=lambda it: version_of(it).rank)
        rank = version_of(name).rank
        below = sum(not rank[0] or version_of(it).rank <= rank for it in ranked)
        return ranked[: below + _NEWEST // 2][-_NEWEST:]

    def _standing(self, name: str) -> tuple[bool, int, bool]:
        """Sorts a release's spellings: the tracker's own comes first."""
        defects = len(self._days_by_name.get(name, ()))
        return not (defects and name in self._dated_names), -defects, name not in self._listed_names

    def _end_of(self, day: date) -> datetime:
        return datetime.combine(day + timedelta(days=1), time(), self._settings.timezone)

    @property
    def _listed(self) -> Sequence[Release]:
        return self._source.catalog.releases

    @cached_property
    def _listed_names(self) -> set[str]:
        return {it.name for it in self._listed}

    @cached_property
    def _dated_names(self) -> set[str]:
        return {it.name for it in self._listed if it.day != UNDATED}

    @cached_property
    def _known(self) -> list[str]:
        """Every name, and the releases that candidates lead to."""
        issues = chain(self._source.defects, self._source.past)
        groups = {names for it in issues for names in (it.releases, it.fix_releases)}
        names = [*(it.name for it in self._listed), *sorted(set(chain.from_iterable(groups)))]
        keys = set(map(key_of, names))
        finals = (without_tail(it) for it in names if version_of(it).kind == "candidate")
        return list(dict.fromkeys((*names, *(it for it in finals if key_of(it) not in keys))))

    @cached_property
    def _days_by_name(self) -> dict[str, list[datetime]]:
        by_name: dict[str, list[datetime]] = defaultdict(list)
        for (found_in, fix_in), days in self._groups.items():
            for name in {*found_in, *fix_in}:
                by_name[name] += days
        return {name: sorted(by_name[name]) for name in sorted(by_name)}

    @cached_property
    def _days_by_naming(self) -> list[list[datetime]]:
        """Of the defects that say where they were found, and of the others."""
        if not any(found_in for found_in, _ in self._groups):
            return [[], []]
        return [
            sorted(chain(*(days for key, days in self._groups.items() if bool(key[0]) is is_named)))
            for is_named in (True, False)
        ]

    @cached_property
    def _last_day(self) -> date:
        newest = max(map(max, self._groups.values()), default=None)
        end = self._source.complete_until or newest
        return end.astimezone(self._settings.timezone).date() if end else self._today

    @cached_property
    def _project_key(self) -> str:
        """The SHOP of SHOP-12, with which a tag such as shop-2.4 names the project itself."""
        return next((it.key.rpartition("-")[0].casefold() for it in self._source.defects), "")


def _by_period(target: Target) -> Target:
    """A stream's release has the defects since the one before."""
    return replace(target, takes_all=True, since=target.previous and target.previous.day)


def _before_building(listed: Sequence[Release], tag: str, product: Product) -> list[Release]:
    """The release being built has not shipped, whatever its date, and no later one precedes it."""

    def is_built(name: str) -> bool:
        is_ours = product.owns(name) or key_of(name) == key_of(tag)
        return is_ours and version_of(name).key == version_of(tag).key

    day = min((it.day for it in listed if it.shipped and is_built(it.name)), default=UNDATED)
    return [
        it._replace(shipped=False)
        if is_built(it.name)
        else it._replace(day=UNDATED)
        if it.shipped and it.day > day
        else it
        for it in listed
    ]


def _is_dated(release: Release) -> bool:
    return release.shipped and release.day != UNDATED


def _is_plain(name: str) -> bool:
    return version_of(name).kind == "final" and not version_of(name).tail


def _is_bare(name: str) -> bool:
    return version_of(name).is_dotted and not version_of(name).product


def _is_dotted(names: Iterable[str]) -> bool:
    return any(version_of(name).is_dotted for name in names)
