"""Every issue of a search, or an error. Both kinds of Jira can stop short in silence."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from relgate_connectors.errors import SourceError
from relgate_connectors.http.client import optional
from relgate_connectors.http.failures import HttpError
from relgate_connectors.http.threads import side_by_side
from relgate_connectors.jira.connection import Jira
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

RESULT_WINDOW = 10_000  # Data Center's default; a smaller one is found by running into it
_PAGE_WITH_HISTORY = 250
_PAGE_OF_KEYS = 5000
_ORDER = "ORDER BY created ASC, key ASC"  # new issues come last, and shift no page
_REMEDY = "Try again when fewer issues are being edited; if it persists, Jira may need a reindex."


@dataclass(frozen=True)
class Search:
    jira: Jira
    jql: str
    fields: Sequence[str]
    changelog: bool = False
    on_page: Callable[[int], None] = lambda _: None

    def all(self) -> Issues:
        """Searches twice if the first result is short, as edits made meanwhile can cause."""
        read = self._by_token if self.jira.is_cloud else self._by_offset
        for _ in range(2):
            issues, expected = read()
            if len(issues) >= expected:
                return issues
        raise SourceError(
            f"Jira counts {expected:,} issues for the search but sent {len(issues):,}. {_REMEDY}"
        )

    def first_page(self) -> list[Json]:
        page = self._token_page(None) if self.jira.is_cloud else self._offset_page(self.jql, 0)
        return as_objects(page["issues"])

    @property
    def _page_size(self) -> int:
        return _PAGE_WITH_HISTORY if self.changelog else _PAGE_OF_KEYS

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

    def _offset_page(self, jql: str, offset: int) -> Json:
        page = self.jira.search_issues(
            f"{jql} {_ORDER}",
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
        self.on_page(len(as_list(page["issues"])))
        return page

    def _by_token(self) -> tuple[Issues, int]:
        # Counted first, so that an issue that leaves meanwhile can't hide one that was skipped.
        counted = optional(partial(self.jira.approximate_issue_count, self.jql, json_result=True))
        issues: Issues = {}
        tokens: set[str] = set()
        token, idle_pages = None, 0
        while True:
            page = self._token_page(token)
            idle_pages = 0 if _add(issues, page) else idle_pages + 1
            token = as_text(page.get("nextPageToken"))
            if not token and page.get("isLast") is not False:
                break
            if not token or token in tokens or idle_pages > 10:
                fault = "repeated a page token or a page" if token else "gave no next page token"
                raise SourceError(
                    f"Jira {fault} after {len(issues):,} issues, so the rest can't be read. "
                    "Try again later, or narrow the query with --since."
                )
            tokens.add(token)
        return issues, as_count(as_object(counted).get("count")) or 0

    def _by_offset(self) -> tuple[Issues, int]:
        """Where the result window ends, a new search goes on from the last creation time."""
        issues: Issues = {}
        jql, expected, retried = self.jql, 0, 0
        while True:
            pages = self._window(jql)
            totals = [as_count(page["total"]) or 0 for page in pages]
            if min(totals) < totals[0] and (retried := retried + 1) < 3:
                continue  # an issue left the result, so the pages after it may have skipped one
            if min(totals) < totals[0]:
                raise SourceError(f"Jira's result kept shrinking while it was read. {_REMEDY}")
            window: Issues = {}
            for page in pages:
                _add(window, page)
            expected = max(expected, len(issues.keys() - window.keys()) + max(totals))
            progressed = not window.keys() <= issues.keys()
            issues |= window
            if len(window) >= max(totals) or not progressed:
                return issues, expected
            last = as_object(next(reversed(window.values())).get("fields")).get("created")
            if (created := as_moment(last, "A creation time in Jira")) is None:
                return issues, expected
            jql = f"{self.jql} AND created >= {epoch(created)}"

    def _window(self, jql: str) -> list[Json]:
        """Consecutive pages, until the result or the server's window ends."""
        pages = [self._offset_page(jql, 0)]
        offset = size = len(as_list(pages[0]["issues"]))
        while size and offset < (end := min(as_count(pages[-1]["total"]) or 0, RESULT_WINDOW)):
            starts = range(offset, end, size)[:8]
            for page in side_by_side(partial(self._page_in_window, jql), starts):
                if page is None:
                    return pages
                pages.append(page)
                received = len(as_list(page["issues"]))
                offset += received
                if received != size:  # the pages fetched beside it began at the wrong offsets
                    size = received
                    break
        return pages

    def _page_in_window(self, jql: str, offset: int) -> Json | None:
        try:
            page = self._offset_page(jql, offset)
        except HttpError as error:
            if error.status in (400, 500) and ("window" in str(error).lower() or offset >= 1000):
                return None
            raise
        return page if page["issues"] or page["total"] else None


def _add(issues: Issues, page: Json) -> bool:
    """Whether the page held anything new."""
    before = len(issues)
    for issue in as_list(page["issues"]):
        raw = as_object(issue)
        issues[as_text(raw.get("id") or raw.get("key"))] = raw
    return len(issues) > before
