"""Which of a source's issues are defects, and which only look like them."""

from functools import cache
from typing import NamedTuple

from relgate.history.names import any_of, require_known
from relgate.settings.settings import Settings
from relgate_connectors.records import DefectSet
from relgate_connectors.vocabulary import Vocabulary


class Resemblance(NamedTuple):
    """The type and the labels that make an uncounted issue look like a defect."""

    types: tuple[str, ...]
    labels: tuple[str, ...]


class Marking:
    """Each answer depends on an issue's type and labels alone, and is remembered."""

    def __init__(self, source: DefectSet, settings: Settings, vocabulary: Vocabulary) -> None:
        if settings.label and settings.label != source.query.labels:
            labels = {label for it in (*source.defects, *source.past) for label in it.labels}
            known = labels | set(source.catalog.labels)
            require_known("label", settings.label, known, source.origin)
        self._marked_by, self._vocabulary = source.marked_by, vocabulary
        self._has_label = any_of(settings.label) if settings.label else None
        self.why_not = cache(self._why_not)
        self.resemblance = cache(self._resemblance)

    def _why_not(self, issue_type: str, labels: tuple[str, ...]) -> str | None:
        """The reason why an issue is not one of the wanted defects."""
        has_label = self._has_label is None or self._has_label(labels)
        if self._has_label and self._marked_by == "label":
            return None if has_label else "not_a_defect"
        if not (self.counts_type(issue_type) or any(map(self.counts_label, labels))):
            return "not_a_defect"
        return None if has_label else "other_label"

    def counts_type(self, name: str) -> bool:
        if self._has_label and self._marked_by == "label":
            return False
        return self._marked_by == "all" or self._vocabulary.is_defect_type(name)

    def counts_label(self, name: str) -> bool:
        if self._marked_by != "label":
            return self._vocabulary.is_named_defect_label(name)
        if self._has_label:
            return self._has_label((name,))
        return self._vocabulary.is_defect_label(name)

    def _resemblance(self, issue_type: str, labels: tuple[str, ...]) -> Resemblance | None:
        """Of an issue that doesn't count. None if it is plainly no defect."""
        vocabulary = self._vocabulary
        if self._has_label and not self._has_label(labels):
            return None
        is_other = vocabulary.is_request(issue_type) or any(map(vocabulary.is_wish, labels))
        suggests = vocabulary.is_defect_label if is_other else vocabulary.may_be_defect_label
        found = Resemblance(
            (issue_type,) if vocabulary.may_be_defect_type(issue_type) else (),
            tuple(filter(suggests, labels)),
        )
        return found if any(found) else None
