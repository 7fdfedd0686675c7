"""The open defects that whoever signs a release must know of, whatever the rules count."""

from functools import cache

from relgate.history.history import History
from relgate.policy.listing import WAIVED, ListedDefect, listed_defect, listing, severest_first
from relgate.settings.settings import Settings
from relgate_connectors.immutable import immutable
from relgate_connectors.vocabulary import Vocabulary


@immutable
class KnownIssue(ListedDefect):
    reason: str  # "deferred" to another release, or "inherited" from before this one


def open_and_severe(history: History, settings: Settings) -> tuple[ListedDefect, ...]:
    is_severe = cache(Vocabulary(settings.tracker).is_severe)
    in_the_way = (each for each in history.selected.defects if each.allowed in ("", WAIVED))
    still_open = (each for each in in_the_way if each.state == "open")
    return listing((each for each in still_open if is_severe(each.defect.severity)), settings)


def known_issues(history: History, settings: Settings) -> tuple[KnownIssue, ...]:
    """The newest first among equals, as nobody has signed for those yet."""
    issues = severest_first(history.known_issues, settings, newest_first=True)
    return tuple(KnownIssue(**vars(listed_defect(it.defect)), reason=it.allowed) for it in issues)
