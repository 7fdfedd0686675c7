"""The selected issues in few requests, and as of one moment.

GitHub's filters can only narrow a list, so "this type or that label" takes one list for each.
Their first pages show whether to go on with them, to narrow them, or to read everything once.
"""

from datetime import datetime, timedelta
from itertools import pairwise

from relgate_connectors.errors import SourceError
from relgate_connectors.github.fields import SLIM_MEMBER, fields_of
from relgate_connectors.github.issue_filter import IssueFilter
from relgate_connectors.github.issues import assignees, is_pull_request
from relgate_connectors.github.pages import Page, Pages, list_url
from relgate_connectors.github.repository import Repository, issue_count
from relgate_connectors.github.spend import slim_post
from relgate_connectors.http.client import Client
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
    names_of,
    only,
)
from relgate_connectors.options import Conventions

_Filters = dict[str, str]
_ANY_TYPE = "*"

CLOCK_SLACK = timedelta(seconds=5)
_READINGS = 5
_FEW_PAGES = 15  # so few are always read twice,
_AMPLE_QUOTA = 100  # unless the quota is as low as an anonymous one

Issues = dict[str, Json]  # by number
_OF_ANY_ITEM = ("number", "state", "created_at", "updated_at", "closed_at")
_OF_AN_ISSUE = (*_OF_ANY_ITEM, "title", "state_reason", "comments", "html_url")


def _timestamp(moment: datetime) -> str:
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"


@immutable
class IssueList:
    filters: _Filters
    first: Page

    @property
    def is_long(self) -> bool:
        return bool(self.first.next_url)

    @property
    def by_page_number(self) -> bool:
        """Without a cursor, an issue that leaves the list moves another to a page already read."""
        return self.is_long and "after=" not in self.first.next_url

    @property
    def is_narrowed(self) -> bool:
        return not self.filters.keys() <= {"labels", "type"}

    @property
    def issues(self) -> list[Json]:
        return [item for item in self.first.items if not is_pull_request(item)]

    @property
    def numbers(self) -> list[int]:
        return list(map(number_of, self.first.items))

    @property
    def density(self) -> float:
        """The share of the repository's issues and pull requests that the list seems to hold."""
        numbers = self.numbers
        return len(numbers) / (max(numbers) - min(numbers) + 1) if numbers else 0.0


class Listing:
    def __init__(self, pages: Pages, repository: Repository, selection: IssueFilter) -> None:
        self.repository = repository
        self.selection = selection
        self._pages = pages
        since = None if selection.needs_older else selection.since
        self._always = {"since": _timestamp(since)} if since else {}

    def lists(self) -> list[IssueList]:
        """Between them they hold the selection, and maybe more."""
        return [part for whole in self._plan() for part in self._narrowed(whole)]

    def reopened(self, lists: list[IssueList]) -> list[IssueList]:
        return side_by_side(self._open, (it.filters for it in lists))

    def pages_of(self, listed: IssueList) -> list[Page]:
        pages = list(self._pages.from_(listed.first))
        self._check_marks(listed, [item for page in pages for item in page.items])
        return pages

    def changed_since(self, moment: datetime) -> list[Json]:
        """Issues and pull requests of every kind, so also those that left the selection."""
        filters = {"sort": "updated", "direction": "desc", "since": _timestamp(moment)}
        pages = self._pages.from_(self._open(filters).first)
        return [item for page in pages for item in page.items]

    def first_items(self, state: str) -> list[Json]:
        return self._open({"state": state}).first.items

    def newest_items(self) -> list[Json]:
        filters = {"state": "all", "sort": "created", "direction": "desc"}
        return self._pages.get(list_url(f"{self.repository.path}/issues", filters, 10)).items

    def _check_marks(self, listed: IssueList, items: list[Json]) -> None:
        """An issue listed by a label or type that it lacks has lost it, if the filter works."""
        for member in ("labels", "type"):
            if listed.filters.get(member, "none") == "none":
                continue
            bare = next(
                (it for it in items if not it.get(member) and not is_pull_request(it)), None
            )
            rest = {name: value for name, value in listed.filters.items() if name != member}
            if bare and self._open(rest).numbers != listed.numbers:
                raise _incomplete(bare, member)

    def _open(self, filters: _Filters) -> IssueList:
        # Oldest first, new issues shift no page, and saved pages stay valid.
        params = {"state": "all", "sort": "created", "direction": "asc", **self._always, **filters}
        url = list_url(f"{self.repository.path}/issues", params)
        try:
            return IssueList(filters, self._pages.get(url))
        except HttpError as error:
            guessed = "type" in filters and self.repository.types is None
            if guessed and error.status == 422:
                return IssueList(filters, Page(url, []))
            raise

    def _plan(self) -> list[IssueList]:
        labels = self.selection.labels
        # The filter would take a name with a comma for two labels.
        if labels is None or any("," in it for it in labels) or (typed := self._typed()) is None:
            return [self._open({})]
        filters = [
            {"labels": label, **rest}
            for label in labels
            for rest in (self._other_types() if _repeats(label, typed) else [{}])
        ]
        lists = typed + side_by_side(self._open, filters)
        if sum(it.density for it in lists if it.is_long) > 1:
            return [self._open({})]
        return lists

    def _typed(self) -> list[IssueList] | None:
        """None where the server knows types, and yet ignores the filter on them."""
        lists: list[IssueList] = []
        named = self.selection.types
        # A proxy that hides the types' names may not pass the wildcard either.
        for name in (_ANY_TYPE, "Bug") if named is None else named:
            found = self._open({"type": name})
            types = {name_of(it.get("type")).casefold() for it in found.issues}
            if "" in types or (name != _ANY_TYPE and types - {name.casefold()}):
                self._check_marks(found, found.issues)
                return None if self._knows_types(found) else []
            lists.append(found)
            if name == _ANY_TYPE and (types or not self.repository.withholds_types):
                break
        return lists

    def _knows_types(self, oldest: IssueList) -> bool:
        """A server from before issue types gives none to its oldest issues or its newest."""
        if self.repository.types or any("type" in issue for issue in oldest.issues):
            return True
        return oldest.is_long and any(
            "type" in it for it in self._open({"direction": "desc"}).issues
        )

    def _other_types(self) -> list[_Filters]:
        """Filters that between them leave out the issues already listed by type."""
        listed = self.selection.types or ()
        others = [name for name in self.repository.types or () if name not in listed]
        return [{"type": name} for name in ("none", *others)]

    def _narrowed(self, whole: IssueList) -> list[IssueList]:
        """Split only where the first page shows that the list holds too much."""
        if not whole.is_long or self._always:
            return [whole]
        selection, closed = self.selection, {**whole.filters, "state": "closed"}
        created = (as_moment(it.get("created_at"), "A creation time") for it in whole.first.items)
        if selection.since and any(moment and moment < selection.since for moment in created):
            closed["since"] = _timestamp(selection.since)
        if selection.milestones and any(map(selection.is_elsewhere, whole.issues)):
            parts = [{**closed, "milestone": it} for it in (*selection.milestones, "none")]
        elif "since" in closed:
            parts = [closed]
        else:
            return [whole]
        return side_by_side(self._open, [{**whole.filters, "state": "open"}, *parts])


def _repeats(label: str, typed: list[IssueList]) -> bool:
    """Whether the label's list would be much the same as a long list by type."""
    return any(
        it.is_long
        and 4 * sum(label in names_of(one["labels"]) for one in it.issues) > len(it.issues)
        for it in typed
    )


@immutable
class _Reading:
    issues: Issues  # with the changes made while it lasted
    pages: int
    saw_changes: bool
    may_have_skipped: bool
    gap_after_first_page: list[IssueList]


def read_at_one_moment(
    http: Client, listing: Listing, lists: list[IssueList], count: int | None
) -> tuple[Issues, Issues]:
    """Lists take many requests, and issues change meanwhile. This reads them as of one moment.

    Edits show in the list of changed issues, which is read last. A deletion or a transfer shows in
    no list: only in a second reading, whose unchanged pages cost no quota, or in the count of
    issues. `count` is the repository's, if known already. The result may exceed the selection.
    With it come the issues that other readings held.
    """
    numbered = [it for it in lists if it.by_page_number]
    if numbered and count is None:
        count = issue_count(http, listing.repository)

    def nothing_left() -> bool:
        unsure = reading.gap_after_first_page  # those pages are older than the count
        return (
            count is not None
            and count == issue_count(http, listing.repository)
            and listing.reopened(unsure) == unsure
        )

    reading = _read_once(listing, lists)
    is_cheap = reading.pages <= _FEW_PAGES and (http.quota_left or _AMPLE_QUOTA) >= _AMPLE_QUOTA
    if not (is_cheap or reading.saw_changes) and (not reading.may_have_skipped or nothing_left()):
        return reading.issues, {}
    seen: Issues = {}
    began = _timestamp(listing.repository.read_at - CLOCK_SLACK)
    for _ in range(_READINGS - 1):
        lists = listing.reopened(lists)
        again = _read_once(listing, lists)
        before, after = (
            {number for number, issue in it.issues.items() if listing.selection.holds(issue)}
            for it in (reading, again)
        )
        # With a cursor nothing is skipped, and it remains to see that none was deleted.
        if before == after or (before <= again.issues.keys() and not numbered):
            old = {n: it for n, it in again.issues.items() if as_text(it.get("updated_at")) < began}
            return reading.issues, seen | old  # the others may be of a later moment
        seen |= reading.issues
        reading, numbered = again, [it for it in lists if it.by_page_number]
    raise SourceError(
        f"The issues of {listing.repository.origin} kept changing while they were read. Try again "
        "when the bulk edit is over."
    )


def _read_once(listing: Listing, lists: list[IssueList]) -> _Reading:
    paged = side_by_side(listing.pages_of, lists)
    listed = by_number([item for pages in paged for page in pages for item in page.items])
    items = listing.changed_since(listing.repository.read_at - CLOCK_SLACK)
    changed = by_number(items)
    numbered = [(it, pages) for it, pages in zip(lists, paged, strict=True) if it.by_page_number]
    return _Reading(
        issues=listed | changed,
        pages=sum(map(len, paged)),
        saw_changes=bool(numbered and items)
        or any(number in listed or listing.selection.holds(it) for number, it in changed.items()),
        may_have_skipped=any(_has_gap(*pair) for _, pages in numbered for pair in pairwise(pages)),
        gap_after_first_page=[it for it, pages in numbered if _has_gap(*pages[:2])],
    )


def _has_gap(page: Page, following: Page) -> bool:
    if not (page.items and following.items):
        return True
    return number_of(following.items[0]) != number_of(page.items[-1]) + 1


def slim_issue(raw: Json, conventions: Conventions) -> Json:
    """The part of a listed issue that is kept, and cached: all that relgate reads, and no prose."""
    if is_pull_request(raw):
        return {**only(raw, _OF_ANY_ITEM), "pull_request": {}}
    if as_count(raw.get("number")) is None:
        raise SourceError("GitHub listed an issue with no number. Check GITHUB_API_URL.")
    if lost := _lost_member(raw):
        raise _incomplete(raw, lost)
    return {
        **only(raw, _OF_AN_ISSUE),
        **slim_post(raw),
        **{name: name_of(raw[name]) for name in ("type", "milestone") if name in raw},
        "labels": list(names_of(raw.get("labels"))),
        "assignee": {"login": assignees(raw)},
        "closed_by": only(as_object(raw.get("closed_by")), ("login",)),
        SLIM_MEMBER: fields_of(raw, conventions),
    }


def shape_of(conventions: Conventions) -> list[object]:
    """Issues that were slimmed to another shape, as in an older cache, lack something."""
    fields = [conventions.severity_field, conventions.found_in_field, conventions.fix_in_field]
    return [*fields, "assignee"]


def _lost_member(raw: Json) -> str | None:
    labels = raw.get("labels")
    if not isinstance(labels, list) or not all(map(name_of, labels)):
        return "labels"
    if raw.get("type") and not name_of(raw["type"]):
        return "type"
    return None if as_text(raw.get("state")).lower() in ("open", "closed") else "state"


def _incomplete(issue: Json, member: str) -> SourceError:
    return SourceError(
        f"GitHub listed issue {issue['number']} without its {member}, so relgate can't tell how "
        "it counts. Check GITHUB_API_URL, and any proxy in between."
    )


def number_of(item: Json) -> int:
    return as_count(item.get("number")) or 0


def by_number(items: list[Json]) -> Issues:
    """The issues among the items, each as it was seen last."""
    issues = sorted(items, key=lambda item: as_text(item.get("updated_at")))
    return {as_text(item["number"]): item for item in issues if not is_pull_request(item)}
