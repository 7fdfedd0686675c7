"""The events and comments of the selected issues, within a budget of requests.

They come from the repository-wide lists, read backwards in time as far as needed, and else issue by
issue.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import field
from datetime import UTC, datetime, time, timedelta
from functools import partial

from relgate_connectors.cache import OVERLAP
from relgate_connectors.github.issues import Activity, event_time
from relgate_connectors.github.listing import Issues
from relgate_connectors.github.pages import PAGE_SIZE, Page, Pages, all_items, list_url
from relgate_connectors.github.repository import Repository
from relgate_connectors.github.spend import slim_post
from relgate_connectors.http.client import Client, optional, unless_withheld
from relgate_connectors.http.failures import HttpError
from relgate_connectors.http.threads import side_by_side
from relgate_connectors.immutable import immutable
from relgate_connectors.json_values import (
    Json,
    as_count,
    as_moment,
    as_object,
    as_text,
    name_of,
    only,
)
from relgate_connectors.options import ReadOptions
from relgate_connectors.progress import Progress

# GitHub ends these lists here, as if there were no more.
FEED_LIMIT = 30_000
BEGINNING = datetime(1970, 1, 1, tzinfo=UTC)

_BUDGET_REQUESTS, _BUDGET_ISSUES = 60, 5000
_FOR_RELEASES = 3  # requests that follow the pull
_KEPT_EVENTS = ("closed", "reopened", "labeled", "unlabeled")
_Entries = dict[str, list[Json]]  # by issue number


@immutable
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


@immutable
class Need:
    """Back to `required_from` at any cost; on to `wanted_from` if `allowance` pages will do."""

    wanted_from: datetime
    required_from: datetime | None
    allowance: int


@immutable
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


class ActivityReader:
    """After `read`, `warnings` says what was left unread, and `to_save` is for the cache."""

    def __init__(
        self,
        http: Client,
        repository: Repository,
        issues: Issues,
        options: ReadOptions,
        progress: Progress,
    ) -> None:
        self._http = http
        self._repository = repository
        self._issues = issues
        self._options = options
        self._progress = progress
        self._withheld: set[str] = set()
        self.warnings: list[str] = []
        self.to_save: dict[str, Json] = {}
        self.has_history = True

    def read(self, saved: Json) -> dict[str, Activity]:
        comments = self._comments(saved_feed(saved.get("comments")))
        posts = [*self._issues.values(), *(it for listed in comments.values() for it in listed)]
        writers = self._writers() if any("body" in post for post in posts) else None
        events = self._events(saved_feed(saved.get("events")))
        return {
            number: Activity(events.get(number, ()), comments.get(number), writers)
            for number in self._issues
        }

    def _requests_left(self) -> int:
        share = max(1, len(self._issues) / _BUDGET_ISSUES)
        left = int(_BUDGET_REQUESTS * share) - _FOR_RELEASES - self._http.requests_made
        quota = self._http.quota_left
        return left if quota is None else min(left, quota // 2)  # other jobs share the quota

    def _created(self, number: str) -> datetime:
        return _moment(self._issues[number], "created_at")

    def _feed(
        self, name: str, slim: Callable[[Json], Json], need: Need, saved: Feed | None
    ) -> Feed:
        now = self._repository.read_at
        params = {"sort": "updated", "direction": "desc"} if name == "comments" else {}
        path = f"{self._repository.path}/issues/{name}"
        reader = FeedReader(self._http, path, params, slim, partial(self._progress.add, name))
        if need.allowance > 0 or need.required_from:
            if feed := unless_withheld(partial(reader.read, need, now, saved)):
                self.to_save[name] = feed.as_json()
                return feed
            self._withheld.add(name)
        return Feed(now, now + timedelta(days=1), now)

    def _one_by_one(self, name: str, slim: Callable[[Json], Json], numbers: list[str]) -> _Entries:
        def read(number: str) -> list[Json]:
            items = all_items(self._http, f"{self._repository.path}/issues/{number}/{name}")
            self._progress.add(name, len(items))
            return in_order(list(map(slim, items)))

        if not numbers:
            return {}
        if (first := unless_withheld(partial(read, numbers[0]))) is None:
            self._withheld.add(name)
            return {}
        return dict(zip(numbers, [first, *side_by_side(read, numbers[1:])], strict=True))

    def _comments(self, saved: Feed | None) -> _Entries:
        """Only for the issues whose comments were all read."""
        counts = {number: as_count(it.get("comments")) for number, it in self._issues.items()}
        comments: _Entries = {number: [] for number, count in counts.items() if count == 0}
        if not (discussed := [number for number in counts if number not in comments]):
            return comments
        oldest, in_full = min(map(self._created, discussed)), self._options.full_history
        # Half is left for the events, and one request for the list of people with write access.
        need = Need(oldest, oldest if in_full else None, (self._requests_left() - 1) // 2)
        feed = self._feed("comments", _slim_comment, need, saved)
        listed = feed.by_issue()
        stale = []
        for number in discussed:
            found, covered = listed.get(number, []), self._created(number) > feed.covered_from
            if saved and covered and counts[number] not in (None, len(found)):
                stale.append(number)  # a deleted comment shows only in the issue's count
            elif covered or len(found) == counts[number]:
                comments[number] = found
            elif in_full:
                stale.append(number)
        comments |= self._one_by_one("comments", _slim_comment, stale)
        self._warn("comments", "their /spend lines are unknown", comments)
        return comments

    def _events(self, saved: Feed | None) -> _Entries:
        """Only for the issues whose events were all read."""
        # An open issue with no state reason was never closed.
        events: _Entries = {
            number: []
            for number, issue in self._issues.items()
            if issue.get("state") == "open" and issue.get("state_reason", "unknown") is None
        }
        if not (eventful := [number for number in self._issues if number not in events]):
            return events
        options = self._options
        oldest = min(map(self._created, eventful))
        in_full = options.full_history or options.estimate_removal
        as_of = (
            datetime.combine(options.as_of, time.max, options.timezone) if options.as_of else None
        )
        need = Need(oldest, oldest if in_full else as_of, self._requests_left())
        feed = self._feed("events", _slim_event, need, saved)
        listed = feed.by_issue()
        cut_short = []
        for number in eventful:
            found = listed.get(number, [])
            if self._created(number) > feed.covered_from:
                events[number] = found
            elif in_full or (as_of and self._may_differ(number, as_of, found, feed)):
                cut_short.append(number)
        events |= self._one_by_one("events", _slim_event, cut_short)
        self.has_history = len(events) == len(self._issues)
        self._warn("events", "their reopenings are unknown", events)
        return events

    def _may_differ(self, number: str, as_of: datetime, events: list[Json], feed: Feed) -> bool:
        """Whether the issue's closing time might misstate how it stood at `as_of`."""
        if feed.covered_from >= as_of:
            return self._created(number) <= as_of < _moment(self._issues[number], "updated_at")
        return any(it.get("event") == "reopened" and event_time(it) > as_of for it in events)

    def _warn(self, name: str, consequence: str, read: Iterable[str]) -> None:
        if unread := len(self._issues.keys() - read):
            remedy = (
                "The server withholds them; check the token, and any proxy in between."
                if name in self._withheld
                else "Pass --full-history to read them; with --cache, later runs read only the "
                "new ones."
            )
            self.warnings.append(
                f"GitHub's {name} were not read for {unread:,} of {len(self._issues):,} issues, "
                f"so {consequence}. {remedy}"
            )

    def _writers(self) -> frozenset[str] | None:
        path = f"{self._repository.path}/collaborators"
        people = optional(partial(all_items, self._http, path, {"permission": "push"}))
        if not people:
            self.warnings.append(
                "The token may not list who has write access, so /spend lines were taken from "
                "the owner, the organisation's members and the collaborators."
            )
            return None
        return frozenset(
            as_text(person.get("login")).lower()
            for person in people
            if as_object(person.get("permissions")).get("push", True)
        )


def _moment(issue: Json, name: str) -> datetime:
    return as_moment(issue.get(name), f"`{name}` of issue {issue.get('number')}") or BEGINNING


def _slim_comment(raw: Json) -> Json:
    at = raw.get("updated_at") or raw.get("created_at")
    number = as_text(raw.get("issue_url")).rpartition("/")[2]
    return {"id": raw.get("id") or f"{number} {at}", "at": at, "issue": number, **slim_post(raw)}


def _closer(raw: Json) -> Json:
    return {"actor": only(as_object(raw.get("actor")), ("login",)), **only(raw, ("commit_id",))}


def _slim_event(raw: Json) -> Json:
    issue, at, kind = as_object(raw.get("issue")), raw.get("created_at"), raw.get("event")
    number = as_text(issue.get("number"))
    kept = kind in _KEPT_EVENTS and issue.get("pull_request") is None
    return {
        "id": raw.get("id") or f"{number} {at} {kind}",
        "at": at,
        "issue": number if kept else None,
        "event": kind,
        "created_at": at,
        "label": name_of(raw.get("label")),
        "state_reason": raw.get("state_reason"),
        **(_closer(raw) if kind == "closed" else {}),
    }
