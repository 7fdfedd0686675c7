"""Where a defect stood at a given moment, with nothing later showing."""

from datetime import datetime
from itertools import pairwise
from typing import Literal, NamedTuple

from relgate_connectors.records import Defect
from relgate_connectors.vocabulary import Vocabulary

State = Literal["open", "fixed", "accepted", "excluded"]


class Standing(NamedTuple):
    defect: Defect
    state: State
    reason: str = ""  # why it is accepted or excluded, in snake_case
    closed_at: datetime | None = None  # None while open, and where the source doesn't say
    failed_fixes: int = 0  # times it was reopened after a fix
    unknown_word: str = ""  # the resolution or status that was taken to mean a fix
    allowed: str = ""  # why no rule on open defects counts it: "deferred", "inherited", "waived"


def standing_now(defect: Defect, vocabulary: Vocabulary) -> Standing:
    """As the source has it."""
    failed = _failed_fixes(defect, None, vocabulary) if defect.changes else 0
    if not defect.closed:
        return Standing(defect, "open", "", None, failed)
    state, reason, word = vocabulary.ending(defect.status, defect.resolution)
    closed_at = defect.resolved or (defect.changes[-1].at if defect.changes else None)
    return Standing(defect, state, reason, closed_at, failed, word)


def standing_before(defect: Defect, moment: datetime, vocabulary: Vocabulary) -> Standing:
    """As it was just before `moment`, which lies before the source's last news."""
    if defect.changes and defect.changes[-1].at >= moment:
        failed = _failed_fixes(defect, moment, vocabulary)
        past = [change for change in defect.changes if change.at < moment]
        if not past or not past[-1].closed:
            return Standing(defect, "open", "", None, failed)
        state, reason, word = vocabulary.ending("", past[-1].resolution)
        return Standing(defect, state, reason, past[-1].at, failed, word)
    now = standing_now(defect, vocabulary)
    # Without a closing date, the last edit is the latest that it can have been closed.
    closed_by = now.closed_at or defect.updated
    if now.state == "open" or (closed_by is not None and closed_by < moment):
        return now
    return Standing(defect, "open", "", None, now.failed_fixes)


def _failed_fixes(defect: Defect, moment: datetime | None, vocabulary: Vocabulary) -> int:
    changes = [change for change in defect.changes if moment is None or change.at < moment]
    return sum(
        before.closed and not after.closed and vocabulary.outcome(before.resolution)[0] == "fixed"
        for before, after in pairwise(changes)
    )
