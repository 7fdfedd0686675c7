"""The release that is judged, and what the names on a defect mean for it."""

from collections.abc import Callable, Mapping
from dataclasses import field
from datetime import date
from enum import IntEnum
from functools import cache, cached_property
from operator import attrgetter
from typing import Literal

from relgate.caveat import Caveat
from relgate.releases.product import Product, split_at
from relgate_connectors.immutable import immutable
from relgate_connectors.records import UNDATED, Defect, Release
from relgate_connectors.release_names import may_be_rounded_from, version_of

Names = tuple[str, ...]
GoesBy = Literal["found_in", "fix_in", "either"]
MARKS: Mapping[GoesBy, Callable[[Defect], Names]] = {
    "found_in": attrgetter("releases"),
    "fix_in": attrgetter("fix_releases"),
    "either": lambda defect: defect.releases + defect.fix_releases,
}


class Found(IntEnum):
    """Where a defect was found. Of several names, the lowest counts."""

    IN_IT = 0
    ALIKE = 1  # it may be this release: Shop 2.4, or 2.4.x for 2.4.0
    WIDE = 2  # it may be this release or an earlier one: 2.x, or 2.4.x for 2.4.3
    NOWHERE = 3  # no name, or one that is no release: master
    EARLIER = 4
    ELSEWHERE = 5  # in a later version or another product


class Plan(IntEnum):
    """For which release a defect is planned. Of several names, the lowest counts."""

    THIS = 0
    VAGUE = 1  # it may be this one
    LATER = 2  # or another product's
    OLDER = 3  # a patch of an older line
    NONE = 4


@immutable(eq=False)
class Target:
    """Without a name it is whatever a stream ships next, or else the whole source."""

    as_of: date | None = None
    since: date | None = None
    name: str | None = None
    why: str = "no release was asked for"
    product: Product = field(default_factory=lambda: Product((), ""))
    is_release: bool = False
    is_stream: bool = True  # hardly any defect names the release in which it was found
    takes_all: bool = True  # every defect of the period is its own, whatever it names
    goes_by: GoesBy = "found_in"
    is_spelt_out: bool = True  # by some defect, so no spreadsheet has made 2.1 of 2.10
    warnings: tuple[Caveat, ...] = ()

    @cached_property
    def previous(self) -> Release | None:
        return self.product.previous(self.name) if self.is_release else None

    @property
    def shipped(self) -> date | None:
        own = split_at(self.product.shipped, self.name)[1] if self.is_release else None
        return own.day if own else None

    def found(self, names: Names) -> Found:
        return min(map(self._found, names), default=Found.NOWHERE)

    def plan(self, names: Names) -> Plan:
        return min(map(self._plan, names), default=Plan.NONE)

    def shares_numbers(self, names: Names) -> bool:
        """As 2.4.x and a beta that has shipped do with 2.4."""
        own = version_of(self.name or "").numbers
        owned = filter(self.product.owns, names)
        return bool(own) and any(version_of(name).numbers == own for name in owned)

    @cached_property
    def _found(self) -> Callable[[str], Found]:
        return cache(self._place)

    def _place(self, name: str) -> Found:
        product, own, it = self.product, version_of(self.name or ""), version_of(name)
        if self.name and product.is_part_of(name, self.name):
            return Found.IN_IT
        if may_be_rounded_from(name, self.name or ""):
            return Found.ALIKE
        if product.is_anothers(name):
            return Found.ELSEWHERE
        has_shipped, is_sibling = product.has_shipped(name), it.form == own.form != "version"
        if own.numbers and it.numbers == own.numbers and not (has_shipped or is_sibling):
            return Found.ALIKE
        is_rounded = it.kind == "final" and len(it.written) == 2
        if it.may_stand_for(own) and not (self.is_spelt_out if is_rounded else has_shipped):
            return Found.WIDE
        if not (it.is_dotted or it.kind == "line" or (it.form == own.form and product.owns(name))):
            return Found.NOWHERE
        is_earlier = it.rank <= own.rank if it.numbers and own.numbers else has_shipped
        return Found.EARLIER if is_earlier and product.owns(name) else Found.ELSEWHERE

    def _plan(self, name: str) -> Plan:
        product, own, it = self.product, version_of(self.name or ""), version_of(name)
        found = self._found(name)
        if found is Found.IN_IT:
            return Plan.THIS
        leads_to_it = own.kind == "candidate" and (it.kind == "final" or it.tail > own.tail)
        if found is Found.ALIKE and leads_to_it and product.owns(name):
            return Plan.LATER
        if found <= Found.WIDE or (it.kind == "line" and not own.numbers):
            return Plan.VAGUE
        if product.has_shipped(name) or found is Found.NOWHERE:
            return Plan.NONE
        if not product.owns(name):
            return Plan.LATER if it.is_dotted or it.kind == "line" else Plan.NONE
        if not it.numbers:  # only its date tells a code name from "Backlog"
            return Plan.NONE if product.due(name).day == UNDATED else Plan.LATER
        if found is Found.ELSEWHERE:
            return Plan.LATER
        is_coming = product.is_listed(name) and not product.is_overtaken(name, on_its_line=True)
        return Plan.OLDER if is_coming or it.kind == "line" else Plan.NONE
