"""The open defects that whoever signs a release must know of."""

from dataclasses import dataclass
from functools import cache

from relgate.history.history import History
from relgate.settings.rule_kinds import OPEN
from relgate.settings.settings import Settings
from relgate_connectors.records import Defect
from relgate_connectors.vocabulary import Vocabulary


@dataclass(frozen=True)
class ListedDefect:
    key: str
    title: str
    url: str | None
    severity: str | None
    status: str | None
    assignee: str | None
    planned_for: str | None  # its fix versions or milestone


@dataclass(frozen=True)
class KnownIssue(ListedDefect):
    reason: str  # "deferred" to another release, or "inherited" from before this one


def open_blockers(history: History, settings: Settings) -> tuple[Defect, ...]:
    """The severe ones, and any that a limit of no open defects forbids. The worst come first."""
    vocabulary = Vocabulary(settings.tracker)
    is_severe, rank = cache(vocabulary.is_severe), cache(vocabulary.severity_rank)
    scopes = (each.scope for each in settings.all_rules if each.kind is OPEN and not each.threshold)
    forbidden = {
        each.defect.key
        for scope in scopes
        for each in history.part(scope).defects
        if each.state == "open"
    }
    counted = (each for each in history.selected.defects if not each.allowed)
    still_open = (each.defect for each in counted if each.state == "open")
    blockers = (each for each in still_open if each.key in forbidden or is_severe(each.severity))
    return tuple(sorted(blockers, key=lambda each: (rank(each.severity), each.created)))


def known_issues(history: History, settings: Settings) -> tuple[KnownIssue, ...]:
    """The worst come first."""
    rank = cache(Vocabulary(settings.tracker).severity_rank)
    issues = sorted(
        history.known_issues, key=lambda it: (rank(it.defect.severity), it.defect.created)
    )
    return tuple(KnownIssue(**vars(listed_defect(it.defect)), reason=it.allowed) for it in issues)


def listed_defect(defect: Defect) -> ListedDefect:
    return ListedDefect(
        key=defect.key,
        title=defect.title,
        url=defect.url or None,
        severity=defect.severity or None,
        status=defect.status or None,
        assignee=defect.assignee or None,
        planned_for=", ".join(defect.fix_releases) or None,
    )
