"""Up to when a set of dated defects is judged."""

from datetime import date, datetime, time, timedelta, tzinfo
from itertools import chain
from operator import attrgetter
from typing import Literal

from relgate.caveat import Caveat
from relgate.errors import RelgateError
from relgate.wording import counted
from relgate_connectors.immutable import immutable
from relgate_connectors.records import DefectSet

Basis = Literal["given", "pulled", "newest-record"]

# A time written without a zone can be this far ahead of the clock, and be right.
ZONE_SLACK = timedelta(days=2)
_STALE = timedelta(days=7)
_STALE_DESPITE_AS_OF = timedelta(days=30)


@immutable
class Cutoff:
    end: datetime  # the discovery clock stops here
    basis: Basis
    states_at: datetime  # open and closed are read as of this
    replay: bool  # the source has news from after `end`, which must not show
    days_only: bool  # detections have no time of day
    warnings: tuple[Caveat, ...] = ()
    last_event: date | None = None  # of a file that doesn't say when it was written

    def day(self, zone: tzinfo) -> date:
        """The last day judged; midnight ends the day before."""
        return (self.end - timedelta(microseconds=1)).astimezone(zone).date()


def midnight(day: date, zone: tzinfo) -> datetime:
    return datetime.combine(day, time(), zone)


@immutable
class Extent:
    """How far a source's records reach, whichever day is judged."""

    found_by: datetime
    last_news: datetime
    days_only: bool
    last_event: datetime  # of any kind, such as the edit that lowers a severity


def extent_of(source: DefectSet, zone: tzinfo, now: datetime) -> Extent:
    newest = max(source.defects, key=attrgetter("created"), default=None)
    if newest and newest.created > now + ZONE_SLACK:
        raise RelgateError(
            f"{source.origin}: {newest.key} was created on {newest.created:%Y-%m-%d}, in the "
            "future. Correct the date, or give --date-format if day and month are swapped"
        )
    found_by = newest.created if newest else now
    times_of_day = (defect.created.astimezone(zone).time() for defect in source.defects)
    days_only = newest is not None and all(each == time() for each in times_of_day)
    changed = (defect.resolved or defect.updated for defect in source.defects if defect.closed)
    last_news = max(found_by, max(filter(None, changed), default=found_by))
    moments = chain(*(map(attrgetter(name), source.defects) for name in ("resolved", "updated")))
    events = filter(now.__ge__, filter(None, moments))
    return Extent(found_by, last_news, days_only, max(found_by, max(events, default=found_by)))


def find_cutoff(
    source: DefectSet, extent: Extent, as_of: date | None, zone: tzinfo, now: datetime
) -> Cutoff:
    found_by, last_news, days_only = extent.found_by, extent.last_news, extent.days_only
    pulled = source.complete_until
    if as_of is None and pulled is None:
        end = found_by + timedelta(days=1) if days_only else found_by
        warnings = old_file_warnings(last_news.astimezone(zone).date(), now.astimezone(zone).date())
        states_at, last_event = max(end, last_news), extent.last_event.astimezone(zone).date()
        return Cutoff(end, "newest-record", states_at, False, days_only, warnings, last_event)
    known_until = max(pulled or now, found_by)
    warnings = _age_warnings(source, as_of, known_until.astimezone(zone), now)
    end = known_until if as_of is None else midnight(as_of + timedelta(days=1), zone)
    if pulled is None and source.defects:
        judged = min(end - timedelta(microseconds=1), known_until).astimezone(zone)
        warnings += _ends_early_warnings(last_news.astimezone(zone).date(), judged.date())
    if end >= known_until:
        return Cutoff(
            known_until, "pulled" if pulled else "given", known_until, False, days_only, warnings
        )
    replay = end <= last_news or source.has_history or pulled is not None
    return Cutoff(end, "given", end, replay, days_only, warnings)


def old_file_warnings(newest: date, today: date) -> tuple[Caveat, ...]:
    """A file doesn't say when it was written, so its verdict is for the day of its last record."""
    if today - newest <= _STALE:
        return ()
    message = (
        f"The file's newest record is {counted((today - newest).days, 'day')} old ({newest}), so "
        "this is not today's verdict. Export it again, or give --as-of with today's date if "
        "nothing was found since."
    )
    return (Caveat("old-file", message),)


def _ends_early_warnings(newest: date, judged: date) -> tuple[Caveat, ...]:
    if judged - newest <= _STALE_DESPITE_AS_OF:
        return ()
    message = (
        f"The file's newest record ({newest}) is {counted((judged - newest).days, 'day')} old on "
        "the day judged, and the time since counts as days without defects. If the export is "
        "that old, export it again."
    )
    return (Caveat("old-file", message),)


def _age_warnings(
    source: DefectSet, as_of: date | None, known_until: datetime, now: datetime
) -> tuple[Caveat, ...]:
    is_old = now - known_until > timedelta(hours=1)
    if as_of is not None and as_of > known_until.date():
        if is_old:
            raise RelgateError(
                f"{source.origin} was pulled on {known_until:%Y-%m-%d} and knows nothing of "
                f"--as-of {as_of}. Pull it again, or give an earlier day"
            )
        message = f"--as-of {as_of} is in the future, so the release is judged as of now."
        return (Caveat("as-of-in-future", message),)
    if as_of is None and now - known_until > _STALE:
        message = (
            f"This snapshot was pulled on {known_until:%Y-%m-%d}, "
            f"{counted((now - known_until).days, 'day')} ago, and says nothing of what was found "
            "since. Pull it again for today's verdict."
        )
        return (Caveat("old-snapshot", message),)
    return ()
