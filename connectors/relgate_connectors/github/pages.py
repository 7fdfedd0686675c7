"""GitHub's lists, page by page along the Link header."""

from collections.abc import Callable, Iterator, Mapping
from urllib.parse import urlencode, urlsplit

from relgate_connectors.errors import SourceError
from relgate_connectors.http.client import Client, optional
from relgate_connectors.immutable import immutable
from relgate_connectors.json_values import Json, as_object, as_objects, as_text

PAGE_SIZE = 100
_FULL_PAGES = (30, 50, PAGE_SIZE)  # as GitHub or a proxy clamps them


@immutable
class Page:
    url: str
    items: list[Json]
    next_url: str = ""


def list_url(path: str, params: Mapping[str, str] | None = None, size: int = PAGE_SIZE) -> str:
    return f"{path}?{urlencode({**(params or {}), 'per_page': size})}"


def all_items(http: Client, path: str, params: Mapping[str, str] | None = None) -> list[Json]:
    pages = Pages(http)
    return [item for page in pages.from_(pages.get(list_url(path, params))) for item in page.items]


class Pages:
    """Keeps each item as `slim` leaves it.

    A page among the `saved` costs no quota if unchanged. One that is `known` is not asked for.
    """

    def __init__(
        self,
        http: Client,
        slim: Callable[[Json], Json] = lambda item: item,
        on_page: Callable[[int], None] = lambda _: None,
        saved: Json | None = None,
        known: dict[str, Page] | None = None,
    ) -> None:
        self._http = http
        self._slim = slim
        self._on_page = on_page
        self._saved = saved or {}
        self._known = known
        self.to_save: dict[str, Json] = {}  # by URL

    def get(self, url: str) -> Page:
        if self._known is None:
            return self._fetch(url)
        if url not in self._known:
            self._known[url] = self._fetch(url)
        return self._known[url]

    def _fetch(self, url: str) -> Page:
        saved = self.to_save.get(url) or as_object(self._saved.get(url))
        reply = self._http.get(url, etag=as_text(saved.get("etag")))
        next_url = reply.links.get("next", "")
        if reply.status == 304:
            items, next_url = as_objects(saved["items"]), next_url or as_text(saved["next"])
        elif isinstance(reply.body, list):
            items = [self._slim(as_object(item)) for item in reply.body]
        else:
            raise SourceError(
                f"GitHub's reply to {self._http.quoted(urlsplit(url).path)} is not a list. "
                "Check GITHUB_API_URL, and any proxy in between."
            )
        # A full last page looks unchanged even when a new page has come after it.
        if reply.etag and (next_url or len(items) < PAGE_SIZE):
            self.to_save[url] = {"etag": reply.etag, "items": items, "next": next_url}
        self._on_page(len(items))
        return Page(url, items, next_url)

    def from_(self, page: Page) -> Iterator[Page]:
        """This page and those after it, each fetched only when asked for."""
        seen = {page.url}
        if not page.next_url and len(page.items) in _FULL_PAGES:
            self._check_is_last(page)
        yield page
        while page.next_url:
            before = page
            page = self.get(page.next_url)
            if page.url in seen or (page.items and page.items == before.items):
                raise SourceError(
                    f"GitHub repeated a page of {self._http.quoted(urlsplit(page.url).path)}, so "
                    "the rest can't be read. Try again later."
                )
            seen.add(page.url)
            yield page

    def _check_is_last(self, first: Page) -> None:
        """Behind a proxy that drops the Link header, every list would end with its first page."""
        second = optional(lambda: self.get(f"{first.url}&page=2"))
        if second and any(item not in first.items for item in second.items):
            raise SourceError(
                f"GitHub has more pages of {self._http.quoted(urlsplit(first.url).path)} but sent "
                "no Link header to them. Let that header through any proxy in between."
            )
