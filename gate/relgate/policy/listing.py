"""The open defects behind a count, as every output lists them."""

from collections.abc import Iterable
from functools import cache

from relgate.history.history import Part
from relgate.history.standing import Standing
from relgate.settings.rule_kinds import RuleKind
from relgate.settings.settings import Settings
from relgate_connectors.immutable import immutable
from relgate_connectors.records import Defect
from relgate_connectors.vocabulary import Vocabulary

WAIVED = "waived"  # as the reason why a defect is allowed


@immutable
class ListedDefect:
    key: str
    title: str
    url: str | None
    severity: str | None
    status: str | None
    assignee: str | None
    planned_for: str | None  # its fix versions or milestone


def counted_by(kind: RuleKind, part: Part) -> list[Standing]:
    """A known or waived defect is still among the faults left."""
    still_open = (each for each in part.defects if each.state == "open" and kind.counts_open)
    return [each for each in still_open if kind.forecasts or not each.allowed]


def severest_first(
    issues: Iterable[Standing], settings: Settings, newest_first: bool = False
) -> list[Standing]:
    rank = cache(Vocabulary(settings.tracker).severity_rank)
    by_age = sorted(issues, key=lambda each: each.defect.created, reverse=newest_first)
    return sorted(by_age, key=lambda each: rank(each.defect.severity))


def listing(issues: Iterable[Standing], settings: Settings) -> tuple[ListedDefect, ...]:
    return tuple(listed_defect(each.defect) for each in severest_first(issues, settings))


def listed_defect(defect: Defect) -> ListedDefect:
    """Of one that was open on the day judged, whatever has become of it since."""
    return ListedDefect(
        key=defect.key,
        title=defect.title,
        url=defect.url or None,
        severity=defect.severity or None,
        status="Open" if defect.closed or not defect.status else defect.status,
        assignee=defect.assignee or None,
        planned_for=", ".join(defect.fix_releases) or None,
    )
