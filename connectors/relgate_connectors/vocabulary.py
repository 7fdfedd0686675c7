"""What a tracker's words mean: the built-in ones, and those that a team adds."""

import re
from collections.abc import Iterable
from functools import cache, cached_property

from relgate_connectors import defect_marks, severity_marks, words
from relgate_connectors.names import fold, folded, folded_words, phrases
from relgate_connectors.options import Conventions
from relgate_connectors.words import Outcome

__all__ = ["Vocabulary", "fold", "folded_words"]


@cache
def _built_in_outcomes() -> dict[str, tuple[Outcome, str]]:
    return {
        word: outcome
        for outcome, listed in words.RESOLUTIONS.items()
        for word in folded_words(listed)
    }


class Vocabulary:
    """Answers are remembered, so asking once per defect is cheap."""

    def __init__(self, conventions: Conventions) -> None:
        self._conventions = conventions
        self._types = folded_words(words.DEFECT_TYPES) | folded(conventions.defect_types)
        self._labels = folded_words(words.DEFECT_LABELS) | folded(conventions.defect_labels)
        self._regressions = folded_words(words.REGRESSION_LABELS) | folded(
            conventions.regression_labels
        )
        self._other_types = folded(conventions.other_types)
        self._other_labels = folded(conventions.other_labels)
        self._named_labels = folded(conventions.defect_labels)
        self._housekeeping = folded_words(words.HOUSEKEEPING_LABELS) | folded(
            conventions.housekeeping_labels
        )
        self._not_fixes = folded(
            conventions.accepted_resolutions + conventions.excluded_resolutions
        )
        self._found_in = _release_patterns(conventions.found_in_labels)
        self._fix_in = _release_patterns(conventions.fix_in_labels)
        self.is_defect_type = cache(self._is_defect_type)
        self.severity_rank = cache(self._severity_rank)
        self.is_severe = cache(self._is_severe)
        self.ending = cache(self._ending)
        self.default_severity = conventions.default_severity
        self._outcomes = _built_in_outcomes() | _configured_outcomes(conventions)
        self._configured_statuses = {
            **dict.fromkeys(folded(conventions.retested_statuses), True),
            **dict.fromkeys(folded(conventions.closed_statuses), True),
            **dict.fromkeys(folded(conventions.open_statuses), False),
        }
        self._closed = {
            **{word: True for word, (kind, _) in self._outcomes.items() if kind != "fixed"},
            **dict.fromkeys(folded(conventions.fixed_resolutions), True),
            **dict.fromkeys(folded_words(words.CLOSED_STATUSES), True),
            **dict.fromkeys(folded_words(words.OPEN_STATUSES), False),
            **self._configured_statuses,
        }

    def _is_defect_type(self, name: str) -> bool:
        return _is_one_of(name, self._types) and fold(name) not in self._other_types

    def is_defect_label(self, name: str) -> bool:
        return _is_one_of(name, self._labels) and fold(name) not in self._other_labels

    def is_named_defect_label(self, name: str) -> bool:
        """The team's own labels mark defects even where the issue type otherwise does."""
        return _is_one_of(name, self._named_labels)

    def may_be_defect_type(self, name: str) -> bool:
        """It is one or looks like one, as "Production Bug" does. Such issues must be fetched."""
        return self.is_defect_type(name) or _looks_like(name, self._other_types)

    def may_be_defect_label(self, name: str) -> bool:
        """It is one or looks like one, as "type-crash" does. Such issues must be fetched."""
        return self.is_defect_label(name) or _looks_like(name, self._other_labels)

    def is_wish(self, label: str) -> bool:
        return defect_marks.is_among(label, words.WISHES)

    def is_request(self, issue_type: str) -> bool:
        """A wish, a question or other work that is plainly no defect."""
        return defect_marks.is_among(issue_type, words.OTHER_WORK)

    @cached_property
    def a_defect_type(self) -> str:
        return next(filter(self.is_defect_type, words.DEFECT_TYPES.split("|")))

    @cached_property
    def an_accepted_resolution(self) -> str:
        return next(word for word, (kind, _) in self._outcomes.items() if kind == "accepted")

    def is_regression_label(self, name: str) -> bool:
        return _is_one_of(name, self._regressions)

    def is_housekeeping_label(self, name: str) -> bool:
        return _is_one_of(name, self._housekeeping) and not _is_one_of(name, self._not_fixes)

    def found_in(self, labels: Iterable[str]) -> tuple[str, ...]:
        """The releases that labels name, by `found_in_labels`."""
        return _releases_named(labels, self._found_in)

    def fix_in(self, labels: Iterable[str]) -> tuple[str, ...]:
        return _releases_named(labels, self._fix_in)

    def is_severity_field(self, name: str) -> bool:
        """A field or column such as "Bug Severity"; the priority is not among them."""
        said = phrases(name)
        return bool(said & folded_words(words.SEVERITY_FIELDS)) and said.isdisjoint(
            folded_words(words.ABOUT_A_FIELD)
        )

    def is_severity(self, mark: str) -> bool:
        """False for the words that stand for none, such as "Undecided"."""
        return bool(mark.strip()) and (
            fold(mark) not in folded_words(words.NO_SEVERITY) or self.is_on_own_scale(mark)
        )

    def ranked(self, marks: Iterable[str]) -> tuple[str, tuple[str, ...]]:
        """A defect's `severity` and `other_severities`, from all the marks that it carries."""
        distinct = dict.fromkeys(filter(self.is_severity, marks))
        worst, *others = sorted(distinct, key=self.severity_rank) or [""]
        return worst, tuple(others)

    def is_on_own_scale(self, mark: str) -> bool:
        return _place(mark, (*self._conventions.severities, *self._conventions.severe)) is not None

    def _is_severe(self, mark: str) -> bool:
        conventions = self._conventions
        if _place(mark, conventions.severe or conventions.severities[:1]) is not None:
            return True
        if mark.isdecimal() and any(map(str.isdecimal, conventions.severe)):
            return False
        # The team's scale may rise, and then its P1 is mild.
        place = _place(mark, conventions.severities)
        if place is not None and 2 * place >= len(conventions.severities):
            return severity_marks.is_severe_word(mark)
        return severity_marks.level(mark) < words.SEVERE_LEVELS

    def is_severe_defect(self, marks: tuple[str, ...]) -> bool:
        return any(map(self.is_severe, marks or (self.default_severity or "",)))

    def _severity_rank(self, mark: str) -> int:
        """0 is the worst. The team's scale comes first, then standard names, then the rest."""
        scale = self._conventions.severities
        place = _place(mark, scale)
        return len(scale) + severity_marks.level(mark) if place is None else place

    def unclear_severities(self, seen: Iterable[str]) -> set[str]:
        """Those that may be severe for all that relgate can tell."""
        if self._conventions.severe:
            return set()
        unclear = severity_marks.unclear(filter(self.is_severity, seen))
        return {mark for mark in unclear if not self.is_on_own_scale(mark)}

    def known_severities(self, seen: Iterable[str]) -> set[str]:
        """The names seen, the team's own, and the rest of the standard scale that is in use.

        A scale is not in use if a severe name stands outside it: a rule on "Blocker" must not
        hold just because the blockers are called "Bloquant".
        """
        names = {name for name in seen if name}
        conventions = self._conventions
        known = {fold(name): name for name in conventions.severity_labels.values()}
        known |= {fold(name): name for name in (*conventions.severe, *conventions.severities)}
        for scale in words.SEVERITY_SCALES:
            outside = [name for name in names if not severity_marks.is_on(name, scale)]
            if 2 * len(outside) < len(names) and not any(map(self.is_severe, outside)):
                known = {fold(name): name for name in scale.split("|")} | known
        if conventions.default_severity and names:
            known[fold(conventions.default_severity)] = conventions.default_severity
        seen_folded = folded(names)
        return names | {name for key, name in known.items() if key not in seen_folded}

    def is_closed_status(self, name: str) -> bool | None:
        """None for a status that is not known either way."""
        return self._closed.get(fold(name))

    def is_configured_status(self, name: str) -> bool:
        """The team's word on a status comes before the tracker's category for it."""
        return fold(name) in self._configured_statuses

    def closing_word(self, status: str, resolution: str) -> str:
        """A team-managed Jira project resolves as "Done" even what is moved to "Won't Do"."""
        overruled = self.outcome(resolution)[0] == "fixed" != self.outcome(status)[0]
        return status if overruled else resolution

    def _ending(self, status: str, resolution: str) -> tuple[Outcome, str, str]:
        """The outcome of a closed defect, its reason, and the word that left it unknown.

        Where the resolution is missing, or the "Done" that Jira sets by itself, the status tells.
        """
        word = self.closing_word(status, resolution)
        is_silent = not self.is_resolution(word) or fold(word) == "done"
        if is_silent and not self.is_configured_status(status):
            word = status
        outcome, reason = self.outcome(word)
        return outcome, reason, word if reason == "unknown" else ""

    def is_resolution(self, name: str) -> bool:
        """False for the words that stand for no resolution, such as "Unresolved"."""
        is_blank = not name.strip() or fold(name) in folded_words(words.BLANK)
        return not (is_blank or self.says_unresolved(name))

    def says_unresolved(self, resolution: str) -> bool:
        return fold(resolution) in folded_words(words.UNRESOLVED)

    def outcome(self, resolution: str) -> tuple[Outcome, str]:
        """What became of a closed defect, and why. An unknown word is ("fixed", "unknown")."""
        if known := self._outcomes.get(fold(resolution)):
            return known
        return ("fixed", "unknown" if self.is_resolution(resolution) else "fixed")


def _is_one_of(name: str, known: frozenset[str]) -> bool:
    return not known.isdisjoint(defect_marks.readings(name))


def _looks_like(name: str, others: frozenset[str]) -> bool:
    return defect_marks.suggests_a_defect(name) and fold(name) not in others


def _place(mark: str, scale: tuple[str, ...]) -> int | None:
    return next((at for at, name in enumerate(scale) if severity_marks.is_same(name, mark)), None)


def _release_patterns(labels: Iterable[str]) -> list[re.Pattern[str]]:
    """A release begins with a digit, so that "v*" doesn't take "verified" for one."""
    ends = (label.partition("*") for label in labels)
    return [
        re.compile(
            rf"{re.escape(head)}\s*(v?\d.*?){re.escape(tail)}" if star else f"({re.escape(head)})",
            re.IGNORECASE,
        )
        for head, star, tail in ends
    ]


def _releases_named(labels: Iterable[str], patterns: list[re.Pattern[str]]) -> tuple[str, ...]:
    matches = (pattern.fullmatch(label) for label in labels for pattern in patterns)
    return tuple(dict.fromkeys(match[1] for match in matches if match))


def _configured_outcomes(conventions: Conventions) -> dict[str, tuple[Outcome, str]]:
    classes: dict[Outcome, tuple[str, ...]] = {
        "excluded": conventions.excluded_resolutions,
        "accepted": conventions.accepted_resolutions,
        "fixed": conventions.fixed_resolutions,
    }
    return {
        fold(name): (kind, "fixed" if kind == "fixed" else _reason(name))
        for kind, names in classes.items()
        for name in names
    }


def _reason(resolution: str) -> str:
    kind, reason = _built_in_outcomes().get(fold(resolution), ("fixed", ""))
    return "_".join(map(fold, resolution.split())) if kind == "fixed" else reason
