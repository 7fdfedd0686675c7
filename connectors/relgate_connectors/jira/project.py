"""What a Jira project is made of: issue types, statuses, versions, components and fields."""

from dataclasses import dataclass
from functools import partial

from relgate_connectors.errors import SourceError, near_matches
from relgate_connectors.http.client import optional
from relgate_connectors.http.failures import HttpError
from relgate_connectors.http.threads import side_by_side
from relgate_connectors.jira.connection import Jira
from relgate_connectors.jira.issues import Site, type_name
from relgate_connectors.json_values import (
    Json,
    as_day,
    as_list,
    as_object,
    as_objects,
    as_text,
    name_of,
    names_of,
)
from relgate_connectors.known_names import spellings
from relgate_connectors.options import Conventions
from relgate_connectors.plain_text import one_line
from relgate_connectors.records import Catalog, Release
from relgate_connectors.vocabulary import Vocabulary


@dataclass(frozen=True)
class Project:
    key: str
    site: Site
    status_names: dict[str, str]  # by id
    catalog: Catalog

    @property
    def origin(self) -> str:
        return f"jira:{self.key}"


def read_project(jira: Jira, key: str, conventions: Conventions, vocabulary: Vocabulary) -> Project:
    project = _project(jira, key)
    key = as_text(project.get("key")) or key

    def part(name: str, path: str) -> list[Json]:
        return as_objects(project[name] if name in project else optional(partial(jira.get, path)))

    versions, components, types, statuses, priorities = side_by_side(
        lambda where: part(*where),
        [
            ("versions", f"project/{key}/versions"),
            ("components", f"project/{key}/components"),
            ("issueTypes", "issuetype"),
            ("statuses", "status"),
            ("priorities", "priority"),
        ],
    )
    statuses = statuses or [
        status
        for issue_type in part("statuses", f"project/{key}/statuses")
        for status in as_objects(issue_type.get("statuses"))
    ]
    site = Site(
        url=jira.site_url,
        field_ids=_field_ids(jira, conventions),
        categories={
            as_text(it.get("id")): as_text(as_object(it.get("statusCategory")).get("key"))
            for it in statuses
        },
        type_names={as_text(it["id"]): type_name(it, vocabulary) for it in types if "id" in it},
    )
    catalog = Catalog(
        releases=tuple(
            Release(name_of(it), as_day(it.get("startDate")), as_day(it.get("releaseDate")))
            for it in versions
        ),
        components=names_of(components),
        severities=() if conventions.severity_field else names_of(priorities),
    )
    return Project(key, site, {as_text(it.get("id")): name_of(it) for it in statuses}, catalog)


def _project(jira: Jira, key: str) -> Json:
    try:
        return as_object(jira.get(f"project/{key}"))
    except HttpError as error:
        if error.status != 404:
            raise
    visible = optional(partial(jira.get, "project"))
    keys = [as_text(project.get("key")) for project in as_objects(visible)]
    remedies = jira.http.server.remedies
    advice = remedies[404] if visible is None else near_matches(key, keys) if keys else ""
    raise SourceError(
        one_line(
            f"Jira at {jira.site_url} has no project {key}, or hides it from this account. "
            f"{advice} {remedies[403]}"
        )
    )


def _field_ids(jira: Jira, conventions: Conventions) -> dict[str, str]:
    named = (conventions.severity_field, conventions.phase_field, conventions.removal_field)
    if not any(named):
        return {}
    names = {as_text(it.get("id")): name_of(it) for it in as_objects(as_list(jira.fields()))}
    return {wanted: _field_id(wanted, names) for wanted in named if wanted}


def _field_id(wanted: str, names: dict[str, str]) -> str:
    if wanted in names:
        return wanted
    matches = spellings("field", wanted, set(names.values()), "Jira")
    ids = [id_ for id_, name in names.items() if name in matches]
    if len(ids) > 1:
        raise SourceError(
            one_line(f"Jira has several fields named {wanted!r}. Name one by id: {', '.join(ids)}.")
        )
    return ids[0]
