"""One product's releases, among a list that also has sprints, builds and other products."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property

from relgate_connectors.records import UNDATED, Release
from relgate_connectors.release_names import Version, fits, key_of, version_of

_ENOUGH_RELEASES = 3  # for a form of name to be a habit


class Product:
    """That of the name `like`, or of the names that fit `pattern`.

    `listed` has all releases as they were known on the day; `in_use` the names on defects.
    """

    def __init__(
        self,
        listed: Sequence[Release],
        like: str,
        pattern: str | None = None,
        in_use: Collection[str] = (),
    ) -> None:
        self.like, self._listed = like, listed
        form, dated = version_of(like).form, _dated(listed)
        self._two_schemes = _with_two_schemes(dated)
        versions = [version_of(it.name) for it in dated]
        self._have_releases = {it.product for it in versions if it.is_dotted} or {
            it.product for it in versions if it.form == form
        }
        names = {like, *in_use, *(it.name for it in listed)}
        fitting = {name for name in names if pattern and fits(name, pattern)}
        self._fitting = set(map(key_of, fitting))
        self._by_pattern = {version_of(name).product for name in fitting}
        self._products = self._by_pattern or {version_of(like).product}
        if self._has_bare_names(in_use):
            self._products = {*self._products, *self._have_releases, ""}

        self.shipped = _once_each([it for it in dated if self.has_release(it.name)])
        self._out = {self._key(it.name) for it in listed if it.shipped}
        self._due = {self._key(it.name): it.day for it in listed if not it.shipped}
        self._due |= {self._key(it.name): it.day for it in listed if it.day != UNDATED}
        out = (version_of(it.name) for it in listed if it.shipped and self.has_release(it.name))
        versions = [it for it in out if it.is_dotted] + [version_of(it.name) for it in self.shipped]
        self._highest_on_line = {it.line: it.rank for it in sorted(versions, key=lambda v: v.rank)}
        self._highest = max(self._highest_on_line.values(), default=None)

    def _has_bare_names(self, in_use: Collection[str]) -> bool:
        """Whether 2.8.0 is shop-v2.8.0, as it is where only one product has releases."""
        if len(self._have_releases) > 1:
            return False
        if self._have_releases & self._products:
            return True
        if not self._by_pattern:
            return "" in self._products
        used = {it.product for it in map(version_of, in_use) if it.is_dotted}
        return self._have_releases <= {""} and not ("" in used and used & self._products)

    def _key(self, name: str) -> str:
        return version_of(name).key if self.owns(name) else key_of(name)

    def owns(self, name: str) -> bool:
        return version_of(name).product in self._products

    def has_release(self, name: str) -> bool:
        """Whether the name is that of one of its releases, shipped or not."""
        version = version_of(name)
        fits_pattern = version.product not in self._by_pattern or key_of(name) in self._fitting
        own, two = _family(version_of(self.like), self._two_schemes), self._two_schemes
        return self.owns(name) and fits_pattern and _family(version, two)[1] == own[1]

    def is_anothers(self, name: str) -> bool:
        """Of a product with releases of its own. Any other prefix may be a way to write ours."""
        return not self.owns(name) and version_of(name).product in self._have_releases

    def has_shipped(self, name: str) -> bool:
        return self._key(name) in self._out

    def is_listed(self, name: str) -> bool:
        return self.has_shipped(name) or self._key(name) in self._due

    def due(self, name: str) -> Release:
        return Release(name, self._due.get(self._key(name), UNDATED))

    def is_overtaken(self, name: str, on_its_line: bool = False) -> bool:
        version = version_of(name)
        highest = self._highest_on_line.get(version.line) if on_its_line else self._highest
        return highest is not None and highest > version.rank

    def release_of(self, name: str) -> str | None:
        """The key of the release to which the defects found under this name belong."""
        if not self.owns(name):
            return None
        version = version_of(name)
        is_on_the_way = version.kind == "candidate" and not self.has_shipped(name)
        return version.final_key if is_on_the_way else version.key

    def is_part_of(self, name: str, release: str) -> bool:
        own = version_of(release).key
        return self.owns(name) and own in (version_of(name).key, self.release_of(name))

    def previous(self, name: str | None) -> Release | None:
        """The highest release below this one that shipped before it, so never a backport."""
        before, own = split_at(self.shipped, name)[0], version_of(name or "")
        if own.numbers and own.form == version_of(self.like).form:
            before = [it for it in before if version_of(it.name).rank < own.rank]
        return max(reversed(before), key=lambda it: version_of(it.name).rank, default=None)

    def successor(self, name: str) -> Release | None:
        """The first later release that this one's users move on to."""
        own, later = version_of(name), split_at(self.shipped, name)[2]
        higher = (it for it in later if not own.numbers or version_of(it.name).rank > own.rank)
        return next(higher, None)

    def is_on_old_line(self, name: str, day: int) -> bool:
        """A patch of a line that another has followed, as 1.4.3 after 2.0. Few users take it.

        The line must have shipped before, or a numbering that starts again would look old.
        """
        own = version_of(name)
        return own.is_patch and self._old_after.get(own.line, day) < day

    @cached_property
    def _old_after(self) -> dict[tuple[int, ...], float]:
        """Of each line, the day by which both it and a higher one had shipped."""
        begun = {version_of(it.name).line: it.day.toordinal() for it in reversed(self.shipped)}
        days, higher = {}, math.inf
        for line in sorted(begun, reverse=True):
            days[line], higher = max(begun[line], higher), min(begun[line], higher)
        return days

    def left_out(self) -> list[str]:
        """The names that have shipped, and are none of its releases."""
        kept = {version_of(it.name).key for it in self.shipped}
        names = (it.name for it in _dated(self._listed))
        return [it for it in names if not (self.has_release(it) and version_of(it).key in kept)]


def split_at(
    shipped: Sequence[Release], name: str | None
) -> tuple[Sequence[Release], Release | None, Sequence[Release]]:
    """Of one product's releases: those before one, that one if it has shipped, and the rest."""
    key = None if name is None else version_of(name).key
    for place in reversed(range(len(shipped) if key else 0)):  # it is usually among the latest
        if version_of(shipped[place].name).key == key:
            return shipped[:place], shipped[place], shipped[place + 1 :]
    return shipped, None, ()


def previous_among(
    listed: Sequence[Release], tag: str | None, pattern: str | None
) -> Release | None:
    """Where the list is all that is known. A tag such as "nightly" says nothing of its product."""
    names = [
        it for family in families(listed, {}) for it in family if not pattern or fits(it, pattern)
    ]
    is_telling = tag and version_of(tag).numbers and names and version_of(names[0]).numbers
    like = tag if is_telling else next(iter(names), None)
    return Product(listed, like, pattern).previous(tag) if like else None


def families(listed: Sequence[Release], defects: Mapping[str, int]) -> list[list[str]]:
    """The names by product and form. The first is most likely what the project ships."""
    two = _with_two_schemes(_dated(listed))
    dated = Counter(_family(version_of(it.name), two) for it in _dated(listed))
    names: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name in dict.fromkeys((*(it.name for it in listed), *defects)):
        if version_of(name).kind != "line":
            names[_family(version_of(name), two)].append(name)

    def likelihood(family: tuple[str, str]) -> tuple[int, ...]:
        versions = list(map(version_of, names[family]))
        return (
            dated[family] >= _ENOUGH_RELEASES and any(it.is_dotted for it in versions),
            dated[family] > 0 and any(it.is_dotted for it in versions),
            dated[family] >= _ENOUGH_RELEASES,
            dated[family] > 0,
            any(it.is_dotted for it in versions),
            sum(defects.get(name, 0) for name in names[family]),
            not all(it.is_calendar for it in versions),
            not family[0],
            dated[family],
        )

    return [names[family] for family in sorted(names, key=likelihood, reverse=True)]


def _family(version: Version, with_two_schemes: Collection[str]) -> tuple[str, str]:
    is_apart = version.is_calendar and version.product in with_two_schemes
    return version.product, "calendar" if is_apart else version.form


def _with_two_schemes(dated: Sequence[Release]) -> set[str]:
    """The products under which 2025.3 and 1.4 take turns. One change of scheme is no such case."""
    last: dict[str, bool] = {}
    changes: Counter[str] = Counter()
    for version in (version_of(it.name) for it in dated):
        if version.is_dotted:
            changes[version.product] += last.get(version.product) is (not version.is_calendar)
            last[version.product] = version.is_calendar
    return {product for product, times in changes.items() if times > 2 * _ENOUGH_RELEASES}


def _dated(listed: Iterable[Release]) -> list[Release]:
    return sorted((it for it in listed if it.shipped and it.day != UNDATED), key=lambda it: it.day)


def _once_each(dated: Sequence[Release]) -> tuple[Release, ...]:
    """A release that is tagged again keeps its first date, and takes its fullest name."""
    dotted = (it for it in reversed(dated) if version_of(it.name).is_dotted)
    begun = {version_of(it.name).line[0]: it.day for it in dotted}  # by major version
    highest = max(begun, default=0)
    first: dict[str, Release] = {}
    for release in dated:
        version = version_of(release.name)
        if begun and len(version.written) == 1:
            # The tag v1 moves along with 1.x, and 412 among 2.x is the number of a build.
            number = version.numbers[0]
            if begun.get(number, UNDATED) <= release.day or number > 10 * (1 + highest):
                continue
        known = first.setdefault(version.key, release)
        if known.day == release.day and len(version.written) > len(version_of(known.name).written):
            first[version.key] = release
    return tuple(first.values())
