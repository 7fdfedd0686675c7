"""The selected issues as they are now: listed in full, or the cached ones brought up to date."""

from dataclasses import asdict, replace
from datetime import datetime
from functools import partial

from relgate_connectors.cache import OVERLAP, Stamp, digest, usable_stamp
from relgate_connectors.errors import SourceError
from relgate_connectors.github.issue_filter import IssueFilter
from relgate_connectors.github.issues import is_pull_request
from relgate_connectors.github.listing import (
    CLOCK_SLACK,
    Issues,
    Listing,
    by_number,
    number_of,
    read_at_one_moment,
    shape_of,
    slim_issue,
)
from relgate_connectors.github.pages import PAGE_SIZE, Pages
from relgate_connectors.github.repository import Repository, issue_count
from relgate_connectors.http.client import Client, unless_withheld
from relgate_connectors.http.threads import side_by_side
from relgate_connectors.immutable import immutable
from relgate_connectors.json_values import Json, as_count, as_moment, as_object, as_text
from relgate_connectors.options import Conventions
from relgate_connectors.progress import Progress

_LOOKS = 4


@immutable
class _Counts:
    """Of the whole repository. No list shows a deletion or a transfer, but these do."""

    issues: int | None  # by GitHub's search, which can lag
    open_items: int  # pull requests too
    newest: int  # no issue up to this number came after the counting


@immutable
class Current:
    issues: Issues  # may hold more than the selection
    is_whole: bool  # those of every time and milestone are among them
    to_save: Json


class IssueReader:
    """`saved` is None where there is no cache."""

    def __init__(
        self,
        http: Client,
        repository: Repository,
        selection: IssueFilter,
        conventions: Conventions,
        saved: Json | None,
        progress: Progress,
    ) -> None:
        self._http = http
        self._repository = repository
        self._selection = selection
        self._is_cached = saved is not None
        self._shape = shape_of(conventions)
        self._saved = saved if saved and saved.get("shape") == self._shape else {}
        self._slim = partial(slim_issue, conventions=conventions)
        self._pages = Pages(
            http, self._slim, partial(progress.add, "issues"), as_object(self._saved.get("pages"))
        )
        self._listing = Listing(self._pages, repository, selection)
        self._changed: Issues = {}  # issues and pull requests, since the cache was saved

    def read(self) -> Current:
        repository, now = self._repository, self._repository.read_at
        catalog, marks = repository.catalog, [self._selection.labels, self._selection.types]
        names = digest([sorted(catalog.labels), repository.milestones, repository.types, marks])
        count = issue_count(self._http, repository) if self._is_cached else None
        stamp = usable_stamp(self._saved.get("stamp"), names, now)
        cached = {n: as_object(it) for n, it in as_object(self._saved.get("issues")).items()}
        if stamp and count is not None and (update := self._updated(cached, stamp.read, count)):
            (issues, counts), is_whole = update, False
            pages = as_object(self._saved.get("pages"))
        else:
            earlier = cached | by_number(list(self._changed.values())) if stamp else {}
            stamp, lists = Stamp(names, now, now), self._listing.lists()
            issues, seen = read_at_one_moment(self._http, self._listing, lists, count)
            issues |= self._dropped(earlier | seen, issues)
            is_whole = not any(it.is_narrowed for it in lists)
            counts = _Counts(count, repository.open_items, self._newest(issues))
            pages = {url: it for url, it in self._pages.to_save.items() if "=updated" not in url}
        to_save = {
            "shape": self._shape,
            "stamp": replace(stamp, read=now).as_json(),
            "counts": asdict(counts),
            "issues": {n: it for n, it in issues.items() if self._selection.holds(it)},
            "pages": pages,
        }
        return Current(issues, is_whole, to_save)

    def oldest_issues(self) -> list[Json]:
        """A token that may read only pull requests gets lists without the issues, and no error."""
        repository, listing = self._repository, self._listing
        issues = [it for it in listing.first_items("all") if not is_pull_request(it)]
        if not issues and len(listing.first_items("open")) < min(repository.open_items, PAGE_SIZE):
            raise SourceError(
                f"GitHub counts {repository.open_items:,} open issues and pull requests in "
                f"{repository.origin}, and lists no issue. If there are any, the token can't see "
                f"them. {self._http.server.remedies[403]}"
            )
        return issues

    def _dropped(self, seen: Issues, listed: Issues) -> Issues:
        """The selected issues that the lists no longer hold, though GitHub still has them."""

        def ask(number: str) -> list[Json]:
            path = f"{self._repository.path}/issues/{number}"
            raw = as_object(unless_withheld(lambda: self._http.get(path).body))
            # A transferred issue answers from its new place.
            is_same = all(raw.get(it) == seen[number].get(it) for it in ("number", "html_url"))
            return [self._slim(raw)] if is_same else []

        numbers = [n for n, it in seen.items() if n not in listed and self._selection.holds(it)]
        return by_number([it for found in side_by_side(ask, numbers) for it in found])

    def _newest(self, issues: Issues) -> int:
        """The highest number that is sure to be older than the count, lagging as that may be."""
        known = as_count(as_object(self._saved.get("counts")).get("newest")) or 0
        seen = [*issues.values(), *self._changed.values()]
        if self._is_cached and not known:
            seen += self._listing.newest_items()
        settled = self._repository.read_at - OVERLAP
        return max(
            [known, *(number_of(it) for it in seen if _is_before(it, "updated_at", settled))]
        )

    def _updated(
        self, cached: Issues, last_read: datetime, count: int
    ) -> tuple[Issues, _Counts] | None:
        """None if an issue may be gone. Erring towards more issues expected is the safe side."""
        saved = as_object(self._saved.get("counts"))
        newest = as_count(saved.get("newest")) or 0
        if (counted := self._count_with_changes(last_read, count)) is None:
            return None

        def was_open(number: str, item: Json) -> bool:
            if number in cached:
                return cached[number].get("state") == "open"
            if number_of(item) > newest:
                return False
            if item.get("state") == "open":
                return item.get("state_reason") != "reopened"
            return not _is_before(item, "closed_at", last_read)

        changed = by_number(list(self._changed.values()))
        # By its number, since an issue that is transferred here keeps its old date.
        added = sum(number_of(it) > newest for it in changed.values())
        opened = sum(
            (it.get("state") == "open") - was_open(number, it)
            for number, it in self._changed.items()
        )
        open_items = self._repository.open_items
        if (saved.get("issues"), saved.get("open_items")) != (counted - added, open_items - opened):
            return None
        newest = max([newest, *map(number_of, self._changed.values())])
        return cached | changed, _Counts(counted, open_items, newest)

    def _count_with_changes(self, last_read: datetime, count: int | None) -> int | None:
        """Reads the changes, and counts again until no issue has changed since the count."""
        began, since = self._repository.read_at - CLOCK_SLACK, last_read - OVERLAP
        for look in range(_LOOKS):
            if look:
                count, since = issue_count(self._http, self._repository), began
            items = {as_text(it.get("number")): it for it in self._listing.changed_since(since)}
            # An issue that is edited while this list is paged jumps to its first page.
            is_settled = (look or len(items) < PAGE_SIZE) and all(
                self._changed.get(number) == it or _is_before(it, "updated_at", began)
                for number, it in by_number(list(items.values())).items()
            )
            self._changed |= items
            if is_settled:
                return count
        return None


def _is_before(item: Json, member: str, moment: datetime) -> bool:
    at = as_moment(item.get(member), f"`{member}` of issue {item.get('number')}")
    return at is None or at < moment
