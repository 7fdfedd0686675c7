"""What the history keeps of a watch, and which alerts are news."""

from collections.abc import Iterator, Sequence

from relgate.outputs.watch_words import whole_line
from relgate.results.watch import WORST_FIRST, Watch, WatchStatus
from relgate_connectors.immutable import immutable
from relgate_connectors.json_values import as_number, as_objects, as_text

_WORSE = 1.5  # times what was last told
_MOST_REMEMBERED = 100


@immutable
class StoredWatch:
    release: str | None  # null for a team without releases
    status: WatchStatus
    summary: str
    is_broken: bool
    times_limit: float  # where it is heading

    def is_worse_than(self, told: "StoredWatch") -> bool:
        return self.is_broken > told.is_broken or self.times_limit >= _WORSE * told.times_limit


def stored_watch(watch: Watch) -> StoredWatch:
    heading = watch.projected or watch.came or 0
    times = (heading + 1) / ((watch.limit or 0) + 1)
    return StoredWatch(watch.release, watch.status, whole_line(watch), watch.is_broken, times)


def read_watches(stored: object) -> Iterator[StoredWatch]:
    for each in as_objects(stored):
        yield StoredWatch(
            release=as_text(each.get("release")) or None,
            status=next((it for it in WORST_FIRST if it == each.get("status")), "cannot-tell"),
            summary=as_text(each.get("summary")),
            is_broken=each.get("is_broken") is True,
            times_limit=as_number(each.get("times_limit")) or 0,
        )


def new_alerts(
    told: Sequence[StoredWatch], now: Sequence[StoredWatch]
) -> tuple[list[tuple[str, StoredWatch]], tuple[StoredWatch, ...]]:
    """Each with its heading, and all that has then been told.

    A release's alert is remembered through calmer nights, so one that comes and goes is told once.
    """
    known, news = {each.release: each for each in told}, []
    for watch in now:
        before = known.get(watch.release)
        if watch.status == "alert" and (before is None or watch.is_worse_than(before)):
            news.append(("ALERT, and worse than before" if before else "ALERT", watch))
            known[watch.release] = watch
        elif watch.status == "on-track" and watch.release is None:
            known.pop(None, None)  # that surge is over, and the next is news
    return news, tuple(known.values())[-_MOST_REMEMBERED:]
