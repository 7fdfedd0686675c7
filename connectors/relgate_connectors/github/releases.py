"""A repository's published releases, and whether it holds a file."""

from dataclasses import dataclass
from datetime import datetime
from itertools import islice

from relgate_connectors.errors import SourceError
from relgate_connectors.github.pages import Pages, list_url
from relgate_connectors.http.client import Client, unless_withheld
from relgate_connectors.http.failures import HttpError
from relgate_connectors.json_values import as_moment, as_text

# GitHub lists the newest thousand, and refuses the page after them.
_MOST_PAGES = 10


@dataclass(frozen=True)
class PublishedRelease:
    tag: str
    published: datetime
    prerelease: bool = False
    commit: str = ""  # or the name of the branch that it was made from


def published_releases(http: Client, repository: str) -> list[PublishedRelease]:
    pages = Pages(http)
    try:
        first = pages.get(list_url(f"repos/{repository}/releases"))
    except HttpError as error:
        if error.status == 404:  # as from a proxy; a missing repository fails with its issues
            return []
        if error.status != 403:
            raise
        raise SourceError(
            f"The token may not list the releases of {repository}. Give it `contents: read`, "
            "or say when testing began with `since`."
        ) from None
    return [
        PublishedRelease(
            as_text(item.get("tag_name")),
            published,
            bool(item.get("prerelease")),
            as_text(item.get("target_commitish")),
        )
        for page in islice(pages.from_(first), _MOST_PAGES)
        for item in page.items
        if not item.get("draft")
        and (published := as_moment(item.get("published_at"), "The time of a GitHub release"))
    ]


def has_file(http: Client, repository: str, path: str, commit: str | None) -> bool:
    url = f"repos/{repository}/contents/{path}"
    return unless_withheld(lambda: http.get(url, {"ref": commit})) is not None
