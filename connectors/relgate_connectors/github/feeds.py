"""The repository-wide lists of events and comments, read backwards in time as far as needed."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime

from relgate_connectors.cache import OVERLAP
from relgate_connectors.github.pages import PAGE_SIZE, Page, Pages, list_url
from relgate_connectors.http.client import Client
from relgate_connectors.http.failures import HttpError
from relgate_connectors.json_values import Json, as_moment, as_object, as_text

# GitHub ends these lists here, as if there were no more.
FEED_LIMIT = 30_000
BEGINNING = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Feed:
    """All that a list holds from after `covered_from` until `read_at`."""

    read_at: datetime
    covered_from: datetime
    wanted_from: datetime
    entries: Mapping[str, Json] = field(default_factory=dict)  # by id

    def as_json(self) -> Json:
        times = (self.read_at, self.covered_from, self.wanted_from)
        return {"times": [moment.isoformat() for moment in times], "entries": self.entries}

    def by_issue(self) -> dict[str, list[Json]]:
        """Oldest first."""
        grouped: dict[str, list[Json]] = {}
        for entry in in_order(list(self.entries.values())):
            grouped.setdefault(as_text(entry["issue"]), []).append(entry)
        return grouped


def in_order(entries: list[Json]) -> list[Json]:
    return sorted(entries, key=lambda it: (_time(it), as_text(it.get("id")).zfill(20)))


def saved_feed(saved: object) -> Feed | None:
    times, entries = as_object(saved).get("times"), as_object(as_object(saved).get("entries"))
    if not isinstance(times, list):
        return None
    read_at, covered_from, wanted_from = map(datetime.fromisoformat, times)
    return Feed(read_at, covered_from, wanted_from, {k: as_object(v) for k, v in entries.items()})


@dataclass(frozen=True)
class Need:
    """Back to `required_from` at any cost; on to `wanted_from` if `allowance` pages will do."""

    wanted_from: datetime
    required_from: datetime | None
    allowance: int


@dataclass(frozen=True)
class FeedReader:
    http: Client
    path: str
    params: Mapping[str, str]
    slim: Callable[[Json], Json]  # gives `id`, `at` and, to an entry worth keeping, `issue`
    on_page: Callable[[int], None]

    def read(self, need: Need, now: datetime, saved: Feed | None) -> Feed:
        join = saved.read_at - OVERLAP if saved else None
        goal = need.wanted_from
        if saved and join and _nothing_to_gain(saved, need):
            goal = max(goal, join)
        entries: dict[str, Json] = {}
        covered_from = now
        for number, (page, covered_from) in enumerate(self._pages(now), start=1):
            entries |= {as_text(it["id"]): it for it in page.items if it.get("issue")}
            if covered_from < goal:
                break
            required = need.required_from is not None and covered_from >= need.required_from
            if not required and number >= need.allowance:
                break
        if saved and join and covered_from < join:
            older = {id_: it for id_, it in saved.entries.items() if _time(it) <= covered_from}
            entries, covered_from = older | entries, min(covered_from, saved.covered_from)
        return Feed(now, covered_from, need.wanted_from, entries)

    def _pages(self, now: datetime) -> Iterator[tuple[Page, datetime]]:
        """Each page, with the time after which everything has then been seen."""
        pages = Pages(self.http, self.slim, self.on_page)
        first = pages.get(list_url(self.path, self.params))
        covered_from, seen = now, 0
        try:
            for page in pages.from_(first):
                seen += len(page.items)
                if not page.next_url and seen <= FEED_LIMIT - PAGE_SIZE:
                    covered_from = BEGINNING
                elif page.items and _time(page.items[-1]) < _time(first.items[0]):
                    covered_from = _time(page.items[-1])
                yield page, covered_from
        except HttpError as error:
            if error.status != 422:  # its other way of ending a long list
                raise


def _nothing_to_gain(saved: Feed, need: Need) -> bool:
    """Whether reading past the saved entries was tried before, or is not called for."""
    if need.required_from is not None and saved.covered_from >= need.required_from:
        return False
    return saved.covered_from < need.wanted_from or saved.wanted_from <= need.wanted_from


def _time(entry: Json) -> datetime:
    return as_moment(entry.get("at"), "The time of a GitHub event or comment") or BEGINNING
