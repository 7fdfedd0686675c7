"""Every issue of a search, or an error. Both kinds of Jira can stop short in silence."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import field, replace
from functools import partial
from typing import TypeVar
from urllib.parse import quote

from relgate_connectors.errors import SourceError
from relgate_connectors.http.client import optional, unless_withheld
from relgate_connectors.http.failures import HttpError
from relgate_connectors.http.threads import side_by_side
from relgate_connectors.immutable import immutable
from relgate_connectors.jira.connection import API, Jira
from relgate_connectors.jira.jql import epoch
from relgate_connectors.json_values import (
    Json,
    as_count,
    as_list,
    as_moment,
    as_object,
    as_objects,
    as_text,
)

Issues = dict[str, Json]  # by id
_Result = TypeVar("_Result")

RESULT_WINDOW = 10_000  # Data Center's default; a smaller one is found by running into it
_HEAVY_PAGE = 250
_LIGHT_PAGE = 5000
_TRIES = 3
_SLIDES = 20
INDEX_SECONDS = 3.0  # for the index to find an issue again that it has just lost
_ESTIMATE_ISSUES, _ESTIMATE_SHARE = 2, 0.01  # Cloud's count may be above the truth by either
_ORDER = "ORDER BY created ASC, key ASC"  # new issues come last, and shift no page
REMEDY = "Try again when fewer issues are being edited; if it persists, Jira may need a reindex."


@immutable
class Search:
    jira: Jira
    jql: str
    fields: Sequence[str]
    changelog: bool = False
    on_page: Callable[[int], None] = lambda _: None
    # Shared with the searches that are made from this one.
    seen: set[str] = field(default_factory=set)  # the ids that any page held
    warnings: list[str] = field(default_factory=list)

    def narrowed(self, clause: str) -> "Search":
        return replace(self, jql=f"{self.jql} AND {clause}")

    def keys_only(self) -> "Search":
        """Jira sends these by the thousand."""
        return replace(self, fields=["key"], changelog=False, on_page=lambda _: None)

    def validate(self, option: str) -> None:
        """Cloud's search takes an unknown field or value for a clause that matches nothing."""
        if not self.jira.is_cloud:
            return
        ask = partial(self.jira.ask, "jql/parse?validation=strict", {"queries": [self.jql]})
        for parsed in as_objects(as_object(optional(ask)).get("queries")):
            if errors := "; ".join(map(as_text, as_list(parsed.get("errors")))):
                raise SourceError(
                    f"Jira rejects the query ({self.jira.http.quoted(errors)}). Correct {option}."
                )

    def all(self) -> Issues:
        """Searches again if the result is short of Jira's count, as edits meanwhile can cause."""
        for _ in range(_TRIES):
            if self.jira.is_cloud:
                expected, issues = self.count() or 0, self._by_token()
            else:
                issues, expected = self._by_offset()
            if len(issues) >= expected:
                return issues
            if self.jira.is_cloud and self._is_overestimate(expected, issues):
                self.warnings.append(
                    f"Jira estimates {expected:,} issues for the search, but listed the same "
                    f"{len(issues):,} twice, so those were used. If an issue is missing, Jira's "
                    "index is behind: run again later."
                )
                return issues
        raise SourceError(
            f"Jira counts {expected:,} issues for the search but sent {len(issues):,}. {REMEDY}"
        )

    def _is_overestimate(self, expected: int, issues: Issues) -> bool:
        self.jira.http.linger(INDEX_SECONDS)
        is_near = expected - len(issues) <= max(_ESTIMATE_ISSUES, _ESTIMATE_SHARE * expected)
        return is_near and self.finds_just(issues)

    def count(self) -> int | None:
        """On Cloud it is an estimate. None where Jira doesn't readily give one."""
        http, query = self.jira.http, {"jql": self.jql}
        if self.jira.is_cloud:
            reply = http.shortcut(f"{API}/search/approximate-count", document=query)
            return as_count(as_object(reply).get("count"))
        reply = http.shortcut(f"{API}/search", {**query, "maxResults": 0, "fields": "key"})
        return as_count(as_object(reply).get("total"))

    def directly(self, ids: Iterable[str]) -> Issues:
        """These issues, asked for past the index, but for those that Jira denies having."""
        fields = ",".join([*self.fields, "archiveddate"])
        asked = {"fields": fields, "expand": "changelog" if self.changelog else None}

        def ask(id_: str) -> Json:
            path = f"issue/{quote(id_, safe='')}"
            return as_object(unless_withheld(partial(self.jira.get, path, asked)))

        found: Issues = {}
        for id_, raw in zip(ids := sorted(ids), side_by_side(ask, ids), strict=True):
            values = dict(as_object(raw.get("fields")))
            if raw and not values.pop("archiveddate", None):  # no search finds an archived issue
                found[id_] = {**raw, "fields": values}
        return found

    def uncounted(self) -> Issues:
        """Like `all`, without the request that Cloud needs for a count."""
        return self._by_token() if self.jira.is_cloud else self.all()

    def finds_just(self, issues: Issues) -> bool:
        """Whether these are still the result, given that none that stayed in it is missing."""
        keys = self.keys_only()
        if self.jira.is_cloud:
            return keys.uncounted().keys() == issues.keys()
        # One reply has both the total and whatever has just come in to make up for a loss.
        page = keys._offset_page(self.jql, 0, "ORDER BY updated DESC")
        return page["total"] == len(issues) and _issues_of(page).keys() <= issues.keys()

    def first_page(self) -> list[Json]:
        page = self._token_page(None) if self.jira.is_cloud else self._offset_page(self.jql, 0)
        return as_objects(page["issues"])

    @property
    def _page_size(self) -> int:
        return _HEAVY_PAGE if self.changelog or "worklog" in self.fields else _LIGHT_PAGE

    def _token_page(self, token: str | None) -> Json:
        page = self.jira.enhanced_search_issues(
            f"{self.jql} {_ORDER}",
            nextPageToken=token,
            maxResults=self._page_size,
            fields=[",".join(self.fields)],
            expand="changelog" if self.changelog else None,
            json_result=True,
        )
        return self._checked(page)

    def _offset_page(self, jql: str, offset: int, order: str = _ORDER) -> Json:
        page = self.jira.search_issues(
            f"{jql} {order}",
            startAt=offset,
            maxResults=min(self._page_size, RESULT_WINDOW - offset),
            fields=[",".join(dict.fromkeys([*self.fields, "created"]))],
            expand="changelog" if self.changelog else None,
            json_result=True,
        )
        return self._checked(page)

    def _checked(self, reply: object) -> Json:
        page = as_object(reply)
        warnings = as_list(page.get("warnings")) + as_list(page.get("warningMessages"))
        if warnings:
            said = "; ".join(as_text(as_object(it).get("message") or it) for it in warnings)
            raise SourceError(
                f"Jira warns that the search may be incomplete ({self.jira.http.quoted(said)}). "
                "Correct or narrow the query."
            )
        counted = self.jira.is_cloud or as_count(page.get("total")) is not None
        if not isinstance(page.get("issues"), list) or not counted:
            raise SourceError(
                "Jira's reply to a search lacks the issues or their total. "
                "Check JIRA_URL, and any proxy in between."
            )
        self.seen.update(_issues_of(page))
        return page

    def _add(self, issues: Issues, received: Issues) -> None:
        self.on_page(len(received.keys() - issues.keys()))
        issues |= received

    def _by_token(self) -> Issues:
        issues: Issues = {}
        tokens: set[str] = set()
        token, idle_pages = None, 0
        while True:
            page = self._token_page(token)
            received = _issues_of(page)
            idle_pages = idle_pages + 1 if received.keys() <= issues.keys() else 0
            self._add(issues, received)
            token = as_text(page.get("nextPageToken"))
            if not token and page.get("isLast") is not False:
                return issues
            if not token or token in tokens or idle_pages > 10:
                fault = "repeated a page token or a page" if token else "gave no next page token"
                raise SourceError(
                    f"Jira {fault} after {len(issues):,} issues, so the rest can't be read. "
                    "Try again later, or narrow the query with --since."
                )
            tokens.add(token)

    def _by_offset(self) -> tuple[Issues, int]:
        """Where the result window ends, a new search goes on from the last creation time."""
        issues: Issues = {}
        jql, expected = self.jql, 0
        while True:
            window, total, is_all = self._window(jql)
            expected = max(expected, len(issues.keys() - window.keys()) + total)
            progressed = not window.keys() <= issues.keys()
            issues |= window
            if is_all or not progressed:
                return issues, expected
            last = as_object(next(reversed(window.values())).get("fields")).get("created")
            if (created := as_moment(last, "A creation time in Jira")) is None:
                return issues, expected
            jql = f"{self.jql} AND created >= {epoch(created)}"

    def _window(self, jql: str) -> tuple[Issues, int, bool]:
        """The issues up to the end of the server's window, their total, and whether that is all.

        An issue that leaves makes the later ones slide back, perhaps into a page that was read.
        So each page starts on the last issue of the one before, or else is read from further back.
        """
        page = self._offset_page(jql, 0)
        issues, total = _issues_of(page), _total(page)
        self.on_page(len(issues))
        least, size, slides = total, len(issues), 0
        reached = size
        while size and reached < min(total, RESULT_WINDOW):
            overlap = int(size > 1 and reached > 0)
            starts = range(reached - overlap, min(total, RESULT_WINDOW) - overlap, size - overlap)
            pages = side_by_side(partial(self._page_in_window, jql), starts[:8])
            for start, later in zip(starts, pages, strict=False):
                if later is None:
                    return issues, least, False
                received, total = _issues_of(later), _total(later)
                least = min(least, total)
                slid = next(iter(received)) not in issues if received else total <= start
                if slid and overlap:
                    if (slides := slides + 1) > _SLIDES:
                        raise SourceError(f"Jira's result kept shifting as it was read. {REMEDY}")
                    reached = max(0, min(start, total) - size // 2)
                    break
                self._add(issues, received)
                if start + len(received) <= reached < total:
                    return issues, least, False
                reached = start + len(received)
                if len(received) != size:  # the pages fetched beside it began at the wrong offsets
                    size = len(received)
                    break
        return issues, least, reached >= total

    def _page_in_window(self, jql: str, offset: int) -> Json | None:
        try:
            page = self._offset_page(jql, offset)
        except HttpError as error:
            if error.status in (400, 500) and ("window" in str(error).lower() or offset >= 990):
                return None
            raise
        return page if page["issues"] or page["total"] else None


def narrow_or_wide(
    read: Callable[[str], _Result], narrow: str, wide: str
) -> tuple[_Result, tuple[str, ...]]:
    """The result and any warning. Jira refuses a clause on a field that a site has hidden."""
    try:
        return read(narrow), ()
    except HttpError as error:
        if error.status != 400 or narrow == wide:
            raise
    return read(wide), (
        "Jira refused the search by type, label, version and status, so all of the project's "
        "issues were read. That takes longer, and loses nothing.",
    )


def _issues_of(page: Json) -> Issues:
    listed = map(as_object, as_list(page["issues"]))
    return {as_text(raw.get("id") or raw.get("key")): raw for raw in listed}


def _total(page: Json) -> int:
    return as_count(page["total"]) or 0
