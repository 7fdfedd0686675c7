"""Picks dated defects by severity and component, refusing names that the source can't mean."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from itertools import chain
from operator import attrgetter

from relgate.history.names import any_of, require_known
from relgate.history.standing import Standing
from relgate.settings.rules import Rule, Scope
from relgate_connectors.records import Defect, DefectSet
from relgate_connectors.severity_marks import is_same
from relgate_connectors.vocabulary import Vocabulary

LABELS = "labels"  # as a place that gives severities
A_HANDFUL = 5

Kind = tuple[str, tuple[str, ...], tuple[str, ...]]
KindTest = Callable[[Kind], bool]
kind_of_defect: Callable[[Defect], Kind] = attrgetter("severity", "other_severities", "components")


def kind_of(standing: Standing) -> Kind:
    return kind_of_defect(standing.defect)


def severity_places(source: DefectSet) -> dict[str, set[str]]:
    """The marks that each place gave. Files that are read together may share a place."""
    places: dict[str, set[str]] = {}
    for place in source.read_from:
        if place.what == "severity" and place.values:
            places.setdefault(place.where, set()).update(place.values)
    return places


class Scopes:
    def __init__(
        self, source: DefectSet, vocabulary: Vocabulary, rules: Sequence[Rule] = ()
    ) -> None:
        self._source, self._rules = source, rules
        self._vocabulary = vocabulary
        self._places = severity_places(source)
        self._scale_of = cache(self._scale)

    def holds(self, scope: Scope) -> Callable[[Defect], bool]:
        test = cache(self.test(scope))
        return lambda defect: test(kind_of_defect(defect))

    def test(self, scope: Scope) -> KindTest:
        if scope.severities:
            unknown = [it for it in scope.severities if not self._may_be_meant(it)]
            require_known("severity", unknown, self._severities, self._source.origin)
        if scope.components:
            require_known("component", scope.components, self._components, self._source.origin)
        has_component = any_of(scope.components)

        @cache
        def has_severity(worst: str, others: tuple[str, ...]) -> bool:
            return any(self.has(name, (worst, *others)) for name in scope.severities)

        return lambda kind: (
            (not scope.severities or has_severity(kind[0], kind[1]))
            and (not scope.components or has_component(kind[2]))
        )

    def _may_be_meant(self, severity: str) -> bool:
        """A label exists only once someone needs it. Until then every open defect is unrated."""
        if _is_among(severity, self._severities):
            return True
        source, rules = self._source, [it for it in self._rules if severity in it.scope.severities]
        has_no_scale = not any(worst for worst, *_ in self._kinds) and not source.catalog.severities
        is_to_come = has_no_scale and source.marked_by == "label" and source.complete_until
        counts_only = rules and not any(rule.kind.forecasts for rule in rules)
        return bool(is_to_come and counts_only) and self._vocabulary.is_severe(severity)

    def is_rated(self, marks: tuple[str, ...], severity: str) -> bool:
        """Do the marks say whether a defect has this severity?

        A Priority of Medium doesn't, where it is the Severity field that says Critical.
        """
        scale = self._scale_of(severity)
        return any(self._vocabulary.is_severity(it) and (not scale or it in scale) for it in marks)

    def has(self, severity: str, marks: tuple[str, ...]) -> bool:
        default = self._vocabulary.default_severity
        if default and not self.is_rated(marks, severity):
            marks = (*marks, default)
        return _is_among(severity, set(marks))

    def _scale(self, severity: str) -> set[str]:
        """The marks of the fields that can give this one; none where any mark will do."""
        if len(self._places) < 2:
            return set()
        places, known = self._places.values(), self._vocabulary.known_severities
        fields = [it for it in places if _is_among(severity, it)]
        if len(fields) == 1 and fields[0] is self._places.get(LABELS) and self._labels_are_stray:
            return set()
        fields = fields or [it for it in places if _is_among(severity, known(it))]
        return set(chain(*fields))

    @cached_property
    def _labels_are_stray(self) -> bool:
        """Beside a field, labels on a few defects mark those, and say nothing of the others."""
        of_fields = set(chain(*(it for where, it in self._places.items() if where != LABELS)))
        of_labels = self._places[LABELS] - of_fields
        labelled, rated = (
            sum(n for kind, n in self._kinds.items() if not marks.isdisjoint((kind[0], *kind[1])))
            for marks in (of_labels, of_fields)
        )
        return labelled < rated and labelled <= max(A_HANDFUL, rated / 10)

    @cached_property
    def _kinds(self) -> Counter[Kind]:
        return Counter(map(kind_of_defect, chain(self._source.defects, self._source.past)))

    @cached_property
    def _severities(self) -> set[str]:
        seen = {mark for worst, others, _ in self._kinds for mark in (worst, *others)}
        seen |= set(self._source.catalog.severities)
        return set(chain(*map(self._vocabulary.known_severities, (seen, *self._places.values()))))

    @cached_property
    def _components(self) -> set[str]:
        seen = {name for *_, components in self._kinds for name in components}
        return seen | set(self._source.catalog.components)


def _is_among(severity: str, marks: set[str]) -> bool:
    return any(is_same(severity, mark) for mark in marks if mark)
