"""What a repository's labels say of severity, component, resolution and time spent."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

from relgate_connectors.options import Conventions
from relgate_connectors.vocabulary import Vocabulary, fold, folded_words
from relgate_connectors.work_time import duration_hours, is_in_progress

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


def severity(labels: Iterable[str], conventions: Conventions, vocabulary: Vocabulary) -> str:
    """The worst that any label says."""
    named = [name for label in labels if (name := severity_of(label, conventions))]
    return min(named, key=lambda name: (vocabulary.severity_rank(name), name), default="")


def components(labels: Iterable[str], conventions: Conventions) -> tuple[str, ...]:
    named = (
        _mapped(label, conventions.component_labels) or _value_in(label, "component")
        for label in labels
    )
    return tuple(dict.fromkeys(filter(None, named)))


def _value_in(label: str, *scopes: str) -> str:
    scope, value = _split(label)
    return value if scope in scopes else ""


def resolution(state_reason: str, labels: Iterable[str], vocabulary: Vocabulary) -> str:
    """Why an issue was closed. A label such as "invalid" says more than "not planned" does."""
    if state_reason == "duplicate":
        return state_reason
    words = [word for label in labels for word in (label, _value_in(label, "status")) if word]
    for wanted in ("excluded", "accepted"):
        for word in words:
            outcome, reason = vocabulary.outcome(word)
            if outcome == wanted and reason not in _PASSING_REASONS:
                return word
    return "" if state_reason == "reopened" else state_reason


def hours_spent(labels: Iterable[str]) -> float:
    return sum(duration_hours(_value_in(label, "time")) or 0.0 for label in labels)


def means_in_progress(label: str, conventions: Conventions) -> bool:
    return any(is_in_progress(name, conventions) for name in (label, _value_in(label, "status")))
