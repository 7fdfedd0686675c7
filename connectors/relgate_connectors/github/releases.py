"""When a repository's releases shipped: its published releases, or else its tags."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property, partial
from itertools import islice

from relgate_connectors.errors import SourceError
from relgate_connectors.github.address import GitHubAddress
from relgate_connectors.github.pages import Page, Pages, list_url
from relgate_connectors.github.tags import dated_tags, tags_on
from relgate_connectors.http.client import Client
from relgate_connectors.http.failures import HttpError
from relgate_connectors.immutable import immutable
from relgate_connectors.json_values import Json, as_moment, as_text, only
from relgate_connectors.options import ReadOptions
from relgate_connectors.records import Release
from relgate_connectors.release_names import likeliest, release_tags

_PAGES = 10  # GitHub lists the newest thousand, and refuses the page after them
_ENOUGH = 40  # more than a record of earlier releases gives any weight
_KEPT = ("tag_name", "target_commitish", "published_at", "draft", "prerelease")


@immutable
class _Publication:
    tag: str
    commit: str
    at: datetime
    is_final: bool = True


@immutable
class Releases:
    """Those before the `tag` or `commit` being built, oldest first."""

    http: Client
    address: GitHubAddress
    options: ReadOptions
    known_pages: dict[str, Page]  # of the lists of releases and tags, by URL
    tag: str | None
    commit: str | None

    def published(self) -> list[Release]:
        return self._earlier(self._publications(self._listed(lambda _: False)))

    def or_else_tags(self) -> list[Release]:
        last_day = self.options.as_of or date.max

        def by_last_day(listed: list[Json]) -> int:
            return len(self._wanted([it.name for it in self._full(listed) if it.day <= last_day]))

        listed = self._listed(lambda so_far: by_last_day(so_far) >= _ENOUGH)
        if by_last_day(listed):
            return self._full(listed)
        unshipped = {it.get("tag_name") for it in listed if it.get("draft") or it.get("prerelease")}
        tags = dated_tags(self.http, self.address, self.options.cache, self._wanted)
        return self._earlier(
            [_Publication(it.name, it.commit, it.at, it.name not in unshipped) for it in tags]
        )

    def _full(self, listed: list[Json]) -> list[Release]:
        earlier = self._earlier(self._publications(listed))
        names = set(release_tags([it.name for it in earlier]))
        return [it for it in earlier if it.name in names]

    def _publications(self, listed: list[Json]) -> list[_Publication]:
        """A release's `target_commitish` is usually a branch, so only its tag tells its commit."""
        found = [
            _Publication(
                as_text(it.get("tag_name")),
                as_text(it.get("target_commitish")) or "unknown",
                at,
                not it.get("prerelease"),
            )
            for it in listed
            if not it.get("draft")
            and (at := as_moment(it.get("published_at"), "The time of a GitHub release"))
        ]
        if not (commit := self.commit) or any(it.tag == self.tag for it in found):
            return found
        return [replace(it, commit=commit) if it.tag in self._built_tags else it for it in found]

    @cached_property
    def _built_tags(self) -> set[str]:
        pages = Pages(self.http, partial(only, keys=("name", "commit")), known=self.known_pages)
        return tags_on(self.commit or "", pages, f"{self._path}/tags")

    @property
    def _path(self) -> str:
        return f"{self.address.api_url}/repos/{self.address.repository}"

    def _wanted(self, tags: list[str]) -> list[str]:
        like = self.options.query.release or self.tag
        return likeliest(release_tags(tags), like, self.options.release_pattern)

    def _earlier(self, publications: list[_Publication]) -> list[Release]:
        # On a rerun, what has been published since this build's own release is not before it.
        own = [it.at for it in publications if it.tag == self.tag or it.commit == self.commit]
        return [
            Release(it.tag, it.at.astimezone(self.options.timezone).date(), shipped=True)
            for it in sorted(publications, key=lambda it: it.at)
            if it.is_final and all(it.at < built for built in own)
        ]

    def _listed(self, is_enough: Callable[[list[Json]], bool]) -> list[Json]:
        listed: list[Json] = []
        try:
            for page in islice(self._pages(), _PAGES):
                listed += page.items
                if is_enough(listed):
                    break
        except HttpError as error:
            if error.status == 403:
                raise SourceError(
                    f"The token may not list the releases of {self.address.repository}. Give it "
                    "`contents: read`."
                ) from None
            # As from a proxy; a missing repository fails with its issues.
            if error.status != 404 or listed:
                raise
        return listed

    def _pages(self) -> Iterator[Page]:
        pages = Pages(self.http, partial(only, keys=_KEPT), known=self.known_pages)
        return pages.from_(pages.get(list_url(f"{self._path}/releases")))
