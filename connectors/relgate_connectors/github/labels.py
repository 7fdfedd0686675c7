"""What a repository's labels say of severity, component, resolution and time spent."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import lru_cache

from relgate_connectors.immutable import immutable
from relgate_connectors.json_values import Json, as_moment, as_object, as_text, name_of
from relgate_connectors.names import fold, folded_words, phrases
from relgate_connectors.options import Conventions
from relgate_connectors.vocabulary import Vocabulary
from relgate_connectors.work_time import duration_hours, is_in_progress

_BOT = re.compile(r"\[bot\]$|(?:^|[-_])(?:ro)?bot$", re.IGNORECASE)
_SAME_ACTION = timedelta(minutes=10)

_DECORATION = re.compile(r"^(?::[a-z_]+:|\W)+|[^\w+#)]+$")
_SCOPES = {
    "severity": r"(?:severity|sev)[\s:/=_\]-]+",
    "priority": r"(?:priority|prio)[\s:/=_\]-]+|p-",
    "component": r"(?:component|comp|area|module|subsystem)\s*[:/=\]-]+|a-",
    "status": r"(?:status|state|resolution|resolved|closed?|triage|lifecycle)\s*[:/=\]-]+|[rs]-",
    "time": r"(?:time[ _-]spent|time|spent)\s*[:/=\]]+",
}
_TRAILING_SCOPE = re.compile(r"(.+?)[\s_-]+(severity|priority|prio)", re.IGNORECASE)
# A lower-case "s3" is more often Amazon's storage than a severity.
_SEVERITY_CODE = re.compile(r"(?!s3\b)(?i:p|s|sev)[0-5](?:\s*[-:]\s*\w.*)?")
_BLOCKER = "blocker|release blocker|blocks release|showstopper"
_BARE_SEVERITIES = "critical|urgent|high|major|medium|minor|low|trivial"
# These describe an issue while it is open, and tend to stay on after it has been fixed.
_PASSING_REASONS = ("workaround", "deferred", "incomplete", "moved")
_NEGLECT = "stale|rotten|inactive|inactivity|no activity|issue activity|abandoned|no response"
_EXEMPTION = "not|never|non|exempt|no stale|keep"


@immutable
class Closing:
    """How an issue was last closed, as far as known. It tells a stale bot's closing from a fix."""

    by: str = ""  # a login
    by_commit: bool = False
    later_labels: frozenset[str] = frozenset()  # put on afterwards

    @property
    def by_bot(self) -> bool:
        return bool(_BOT.search(self.by))

    @property
    def by_person(self) -> bool:
        return bool(self.by) and not self.by_bot


def closing_of(raw: Json, events: Sequence[Json]) -> Closing:
    last = next((it for it in reversed(events) if it.get("event") == "closed"), {})
    closed = as_moment(last.get("created_at"), "The time of a GitHub event")
    labelled = {
        name_of(it.get("label")): as_moment(it.get("created_at"), "The time of a GitHub event")
        for it in events
        if closed and it.get("event") == "labeled"
    }
    later = (name for name, at in labelled.items() if at and closed and at > closed + _SAME_ACTION)
    by = as_text(as_object(raw.get("closed_by") or last.get("actor")).get("login"))
    return Closing(by, bool(last.get("commit_id")), frozenset(later))


@lru_cache(maxsize=4096)
def _split(label: str) -> tuple[str, str]:
    """The scope and the value of "priority: high"; the scope of a plain label is empty."""
    plain = _DECORATION.sub("", label)
    for scope, prefix in _SCOPES.items():
        if match := re.fullmatch(rf"(?:{prefix})\s*(.+)", plain, re.IGNORECASE):
            return scope, match[1]
    if match := _TRAILING_SCOPE.fullmatch(plain):
        return "severity" if match[2].lower() == "severity" else "priority", match[1]
    return "", plain


def _mapped(label: str, configured: Mapping[str, str]) -> str | None:
    return next((value for name, value in configured.items() if fold(name) == fold(label)), None)


def severity_of(label: str, conventions: Conventions) -> str | None:
    if mapped := _mapped(label, conventions.severity_labels):
        return mapped
    scope, value = _split(label)
    if scope in ("severity", "priority"):
        return value
    if fold(value) in folded_words(_BLOCKER):
        return "blocker"
    named = fold(value) in folded_words(_BARE_SEVERITIES) or fold(value) in map(
        fold, conventions.severities + conventions.severe
    )
    return value if not scope and (named or _SEVERITY_CODE.fullmatch(value)) else None


def severities(labels: Iterable[str], conventions: Conventions) -> list[str]:
    return [name for label in labels if (name := severity_of(label, conventions))]


def components(labels: Iterable[str], conventions: Conventions) -> tuple[str, ...]:
    named = (
        _mapped(label, conventions.component_labels) or _value_in(label, "component")
        for label in labels
    )
    return tuple(dict.fromkeys(filter(None, named)))


def _value_in(label: str, *scopes: str) -> str:
    scope, value = _split(label)
    return value if scope in scopes else ""


def resolution(
    state_reason: str, labels: Iterable[str], vocabulary: Vocabulary, closing: Closing | None = None
) -> str:
    """Why an issue was closed. A label such as "invalid" says more than "not planned" does."""
    closing = closing or Closing()
    if state_reason == "duplicate":
        return state_reason
    if closing.by_bot and "stale" in closing.by.lower():
        labels = (*labels, "stale")
    said = [word for label in labels for word in _verdicts(label, closing, vocabulary)]
    for wanted in ("excluded", "accepted"):
        for word in said:
            outcome, reason = vocabulary.outcome(word)
            if outcome == wanted and reason not in _PASSING_REASONS:
                return word
    return "" if state_reason == "reopened" else state_reason


def _verdicts(label: str, closing: Closing, vocabulary: Vocabulary) -> list[str]:
    """The words in which a label may say how the issue ended."""
    words = [word for word in (label, _value_in(label, "status")) if word]
    outcomes = [vocabulary.outcome(word) for word in words]
    is_stale = ("accepted", "stale") in outcomes
    is_unrelated = label in closing.later_labels or closing.by_commit
    if vocabulary.is_housekeeping_label(label):
        # A lock bot puts it on any old issue, but a stale bot may close with the same word.
        return words if is_stale and closing.by_bot and not is_unrelated else []
    if _means_neglect(label) and ("fixed", "fixed") not in outcomes:
        # It stays on when someone fixes the issue after all.
        return [] if is_unrelated or closing.by_person else [*words, "stale"]
    return [] if is_stale and is_unrelated else words


def doubtful_marks_of_neglect(
    labels: Iterable[str], closing: Closing, vocabulary: Vocabulary
) -> list[str]:
    """Those passed over only because a person closed it: a stale bot may use a person's token."""
    if not closing.by_person:
        return []
    nobody = replace(closing, by="")
    return [
        it
        for it in labels
        if _verdicts(it, nobody, vocabulary) != _verdicts(it, closing, vocabulary)
    ]


def _means_neglect(label: str) -> bool:
    said = phrases(label)
    return bool(said & folded_words(_NEGLECT)) and not said & folded_words(_EXEMPTION)


def hours_spent(labels: Iterable[str]) -> float:
    return sum(duration_hours(_value_in(label, "time")) or 0.0 for label in labels)


def means_in_progress(label: str, conventions: Conventions) -> bool:
    return any(is_in_progress(name, conventions) for name in (label, _value_in(label, "status")))
