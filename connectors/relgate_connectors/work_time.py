"""Hands-on time: written durations, and the estimate from time spent in progress."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, time, timedelta

from relgate_connectors.errors import SourceError
from relgate_connectors.options import Conventions, ReadOptions
from relgate_connectors.records import Work
from relgate_connectors.vocabulary import fold, folded_words

# Working days and weeks, as Jira and GitLab count them.
_UNIT_HOURS = {"mo": 160.0, "w": 40.0, "d": 8.0, "h": 1.0, "m": 1 / 60}
_TERM = re.compile(
    r"(\d{1,6}(?:[.,]\d{1,6})?) ?(?:(mo)(?:nths?)?|(w)(?:eeks?)?|(d)(?:ays?)?"
    r"|(h)(?:ours?|rs?)?|(m)(?:inutes?|ins?)?)(?![a-z]) *",
    re.IGNORECASE,
)
_IN_PROGRESS = (
    "in progress|work in progress|wip|in development|in dev|doing|fixing|being fixed|en cours"
    "|in arbeit|in bearbeitung|en curso|en progreso|em andamento|em progresso|進行中|対応中"
)
_SATURDAY = 5


def duration_hours(text: str) -> float | None:
    """The hours in "1h 30m" or "2 days"; None unless all of the text is a duration."""
    text = text.strip()
    if not text or _TERM.sub("", text):
        return None
    return sum(
        float(amount.replace(",", ".")) * _UNIT_HOURS["".join(units).lower()]
        for amount, *units in _TERM.findall(text)
    )


def is_in_progress(name: str, conventions: Conventions) -> bool:
    folded = fold(name)
    return folded in folded_words(_IN_PROGRESS) or folded in map(fold, conventions.in_progress)


def working_day(conventions: Conventions) -> tuple[timedelta, timedelta]:
    """When work begins and ends, after midnight."""
    clock = r"\s*(\d\d?)(?::([0-5]\d))?\s*"
    if match := re.fullmatch(f"{clock}[-–]{clock}", conventions.working_hours):
        begins, ends = (
            timedelta(hours=int(hours), minutes=int(minutes or 0))
            for hours, minutes in (match.group(1, 2), match.group(3, 4))
        )
        if begins < ends <= timedelta(days=1):
            return begins, ends
    raise SourceError(
        f"tracker.working_hours is {conventions.working_hours!r}. "
        'Give the start and the end of one day, such as "09:00-17:00".'
    )


def estimated_work(
    switches: Iterable[tuple[datetime, bool]], options: ReadOptions
) -> tuple[Work, ...]:
    """Working hours, day by day, between each switch to in progress and the next away from it."""
    work: list[Work] = []
    began = None
    for at, in_progress in switches:
        if in_progress:
            began = began or at
        elif began:
            work.extend(_working_hours(began, at, options))
            began = None
    return tuple(work)


def _working_hours(began: datetime, ended: datetime, options: ReadOptions) -> Iterator[Work]:
    opens, closes = working_day(options.conventions)
    zone = options.timezone
    midnight = datetime.combine(began.astimezone(zone).date(), time(), zone)
    while midnight < ended:
        start = max(began, midnight + opens).astimezone(UTC)
        end = min(ended, midnight + closes).astimezone(UTC)
        if midnight.weekday() < _SATURDAY and start < end:
            yield Work(start, (end - start) / timedelta(hours=1), "in-progress-estimate")
        midnight += timedelta(days=1)
