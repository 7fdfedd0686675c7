"""A repository's labels, milestones and issue types."""

from collections.abc import Collection
from dataclasses import replace
from datetime import datetime
from functools import partial

from relgate_connectors.errors import SourceError
from relgate_connectors.github import labels as label_meanings
from relgate_connectors.github.address import ISSUES_ARE_OFF
from relgate_connectors.github.pages import all_items
from relgate_connectors.http.client import Client, optional, unless_withheld
from relgate_connectors.http.threads import side_by_side
from relgate_connectors.immutable import immutable
from relgate_connectors.json_values import (
    Json,
    as_count,
    as_day,
    as_list,
    as_object,
    as_text,
    name_of,
    names_of,
)
from relgate_connectors.options import ReadOptions
from relgate_connectors.records import UNDATED, Catalog, Release
from relgate_connectors.vocabulary import Vocabulary

_SEARCH_SECONDS = 5.0  # about what it saves


@immutable
class Repository:
    name: str  # OWNER/REPO, as it is called today
    read_at: datetime  # by the server's clock
    open_items: int  # how many issues and pull requests GitHub says are open
    catalog: Catalog  # a list that GitHub withholds is empty
    milestones: dict[str, str]  # title by number
    types: tuple[str, ...] | None  # None where the server names none
    withholds_types: bool

    @property
    def origin(self) -> str:
        return f"github:{self.name}"

    @property
    def path(self) -> str:
        return f"repos/{self.name}"


def read_repository(
    http: Client, name: str, options: ReadOptions, vocabulary: Vocabulary
) -> Repository:
    # Where a proxy lets only the issues through, they tell whether the repository exists.
    reply = unless_withheld(partial(http.get, f"repos/{name}")) or http.get(
        f"repos/{name}/issues", {"per_page": 1}
    )
    about = as_object(reply.body)
    if about.get("has_issues") is False:
        raise SourceError(f"github:{name} can't be read. {ISSUES_ARE_OFF}")
    name = as_text(about.get("full_name")) or name
    owner = as_object(about.get("owner")).get("type")

    def read_labels() -> list[Json] | None:
        return unless_withheld(partial(all_items, http, f"repos/{name}/labels"))

    def read_milestones() -> list[Json] | None:
        return optional(partial(all_items, http, f"repos/{name}/milestones", {"state": "all"}))

    def read_types() -> list[Json] | None:
        types = optional(lambda: http.get(f"repos/{name}/issue-types").body)
        if types is None and owner == "Organization":  # an older server, and no workflow's token
            types = optional(lambda: http.get(f"orgs/{name.partition('/')[0]}/issue-types").body)
        return None if types is None else list(map(as_object, as_list(types)))

    listed, milestones, types = side_by_side(
        lambda read: read(), [read_labels, read_milestones, read_types]
    )
    releases = tuple(map(_release, milestones or ()))
    return Repository(
        name=name,
        read_at=reply.time,
        open_items=as_count(about.get("open_issues_count")) or 0,
        catalog=_catalog(releases, _all_names(listed), options, vocabulary),
        milestones={as_text(it.get("number")): name_of(it) for it in milestones or ()},
        types=_all_names(types) or None,
        withholds_types=types is None,
    )


def _all_names(listed: list[Json] | None) -> tuple[str, ...]:
    """None of them if one is lost, since it may be the one that marks the defects."""
    return names_of(listed) if all(map(name_of, listed or ())) else ()


def with_names_in_use(
    repository: Repository, issues: Collection[Json], options: ReadOptions, vocabulary: Vocabulary
) -> Repository:
    """Adds the labels and milestones that the issues carry and the repository's lists lack."""
    catalog = repository.catalog
    used = (label for issue in issues for label in names_of(issue.get("labels")))
    labels = tuple(dict.fromkeys((*catalog.labels, *used)))
    titles = names_of([issue.get("milestone") for issue in issues])
    releases = catalog.releases or tuple(map(Release, titles))
    return replace(repository, catalog=_catalog(releases, labels, options, vocabulary))


def _catalog(
    releases: tuple[Release, ...],
    labels: tuple[str, ...],
    options: ReadOptions,
    vocabulary: Vocabulary,
) -> Catalog:
    conventions = options.conventions
    severities = {label_meanings.severity_of(label, conventions) or "" for label in labels} - {""}
    return Catalog(
        releases=releases,
        components=label_meanings.components(labels, conventions),
        severities=tuple(sorted(severities, key=lambda it: (vocabulary.severity_rank(it), it))),
        labels=labels,
    )


def _release(milestone: Json) -> Release:
    """Closing a milestone says that it is over, but not when it shipped."""
    if milestone.get("closed_at") or milestone.get("state") == "closed":
        return Release(name_of(milestone), shipped=True)
    return Release(name_of(milestone), as_day(milestone.get("due_on")) or UNDATED)


def issue_count(http: Client, repository: Repository) -> int | None:
    query = {"q": f"repo:{repository.name} is:issue", "per_page": 1}
    found = as_object(http.shortcut("search/issues", query, seconds=_SEARCH_SECONDS))
    return None if found.get("incomplete_results") else as_count(found.get("total_count"))
