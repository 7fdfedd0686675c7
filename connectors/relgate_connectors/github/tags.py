"""A repository's latest release tags with their dates, which the list of tags doesn't give."""

from collections.abc import Callable
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from relgate_connectors.cache import Cache
from relgate_connectors.errors import SourceError
from relgate_connectors.github.address import GitHubAddress
from relgate_connectors.github.pages import Pages, list_url
from relgate_connectors.http.client import Client, unless_withheld
from relgate_connectors.http.threads import side_by_side
from relgate_connectors.json_values import Json, as_moment, as_object, as_objects, as_text, name_of
from relgate_connectors.release_names import release_tags, version_of

_LATEST = 40
_PAGES = 5
_QUERY = """query($owner: String!, $name: String!, $after: String) {
  repository(owner: $owner, name: $name) {
    refs(refPrefix: "refs/tags/", first: 100, after: $after,
         orderBy: {field: TAG_COMMIT_DATE, direction: DESC}) {
      pageInfo { hasNextPage endCursor }
      nodes { name target {
        ... on Commit { oid committedDate }
        ... on Tag { tagger { date } target { ... on Commit { oid committedDate } } }
      } }
    }
  }
}"""


Wanted = Callable[[list[str]], list[str]]


class Tag(NamedTuple):
    name: str
    commit: str
    at: datetime


def dated_tags(
    http: Client, address: GitHubAddress, cache: Path | None, wanted: Wanted
) -> list[Tag]:
    """GraphQL dates a hundred in one request, but only with a token. REST takes one for each."""
    pages = Pages(http)
    first = unless_withheld(lambda: pages.get(list_url(f"repos/{address.repository}/tags")))
    if first is None or not first.items:
        return []
    if address.token and (tags := _by_graphql(http, address, wanted)):
        return tags
    commits = {
        name_of(tag): _commit_of(tag)
        for page in islice(pages.from_(first), _PAGES)
        for tag in page.items
    }
    names = sorted(wanted(list(commits)), key=lambda name: version_of(name).rank)[-_LATEST:]
    dates = _commit_dates(http, address, list({commits[name]: 0 for name in names}), cache)
    return [Tag(name, commits[name], at) for name in names if (at := _time(dates[commits[name]]))]


def tags_on(commit: str, pages: Pages, path: str) -> set[str]:
    """Among the first few hundred in the list of tags at `path`."""
    first = unless_withheld(lambda: pages.get(list_url(path)))
    for page in islice(pages.from_(first), _PAGES) if first else ():
        if names := {name_of(tag) for tag in page.items if _commit_of(tag) == commit}:
            return names
    return set()


def _commit_of(tag: Json) -> str:
    return as_text(as_object(tag.get("commit")).get("sha"))


def _by_graphql(http: Client, address: GitHubAddress, wanted: Wanted) -> list[Tag]:
    """Empty where the server gives no whole answer."""
    owner, _, name = address.repository.partition("/")
    tags: dict[str, Tag] = {}
    after = None
    for _ in range(_PAGES):
        query = {"query": _QUERY, "variables": {"owner": owner, "name": name, "after": after}}
        reply = as_object(http.shortcut(address.graphql_url, document=query))
        refs = as_object(as_object(as_object(reply.get("data")).get("repository")).get("refs"))
        if reply.get("errors") or not refs:
            return []
        tags |= {it.name: it for it in map(_tag, as_objects(refs.get("nodes"))) if it}
        paging = as_object(refs.get("pageInfo"))
        if len(wanted(list(tags))) >= _LATEST or not paging.get("hasNextPage"):
            break
        after = paging.get("endCursor")
    return [tags[name] for name in sorted(release_tags(tags), key=lambda it: version_of(it).rank)]


def _tag(ref: Json) -> Tag | None:
    target = as_object(ref.get("target"))
    commit = as_object(target.get("target")) or target
    at = _time(as_object(target.get("tagger")).get("date") or commit.get("committedDate"))
    return Tag(name_of(ref), as_text(commit["oid"]), at) if at and "oid" in commit else None


def _commit_dates(
    http: Client, address: GitHubAddress, commits: list[str], folder: Path | None
) -> Json:
    cache = Cache.of(folder, "github-tags", [address.api_url, address.repository])
    dates = dict(cache.load())
    unknown = [commit for commit in commits if commit not in dates]
    if http.quota_left is not None and len(unknown) > http.quota_left // 2:
        raise SourceError(
            f"Dating the tags of {address.repository} takes {len(unknown)} requests, and GitHub "
            f"allows {http.quota_left} more this hour. Set GITHUB_TOKEN, or pass --releases git."
        )

    def date_of(commit: str) -> object:
        about = as_object(http.get(f"repos/{address.repository}/git/commits/{commit}").body)
        return as_object(about.get("committer")).get("date")

    if unknown:
        dates |= zip(unknown, side_by_side(date_of, unknown), strict=True)
        cache.save({commit: dates[commit] for commit in commits})
    return dates


def _time(value: object) -> datetime | None:
    return as_moment(value, "The time of a GitHub tag")
