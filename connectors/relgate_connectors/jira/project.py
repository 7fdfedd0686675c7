"""What a Jira project is made of: issue types, statuses, versions, components and fields."""

import re
from functools import partial

from relgate_connectors.errors import SourceError, near_matches, unknown_name
from relgate_connectors.http.client import optional, unless_withheld
from relgate_connectors.http.threads import side_by_side
from relgate_connectors.immutable import immutable
from relgate_connectors.jira.connection import Jira
from relgate_connectors.jira.fields import SiteMetadata
from relgate_connectors.jira.issues import parse_version, type_name
from relgate_connectors.json_values import (
    Json,
    as_object,
    as_objects,
    as_text,
    name_of,
    names_of,
)
from relgate_connectors.options import Conventions
from relgate_connectors.records import Catalog, Release
from relgate_connectors.vocabulary import Vocabulary, fold


@immutable
class Project:
    key: str
    site: SiteMetadata
    status_names: dict[str, str]  # by id
    catalog: Catalog  # a list that Jira withholds is empty
    confirmed: bool  # by Jira's own description of it
    lists_fields: bool
    subtask_types: list[str]  # their ids
    names: list[str]  # of all that can be renamed without an edit to the issues that carry it

    @property
    def origin(self) -> str:
        return f"jira:{self.key}"

    @property
    def custom_fields(self) -> list[str]:
        """The ids of those to ask for."""
        return sorted({*self.site.field_ids.values(), *self.site.severity_fields})


def read_project(jira: Jira, key: str, conventions: Conventions, vocabulary: Vocabulary) -> Project:
    project = _project(jira, key)
    key = as_text(project.get("key")) or key

    def part(name: str, path: str) -> list[Json]:
        embedded = project.get(name)
        return as_objects(optional(partial(jira.get_once, path)) if embedded is None else embedded)

    versions, components, types, statuses, priorities = side_by_side(
        lambda read: read(),
        [
            partial(part, "versions", f"project/{key}/versions"),
            partial(part, "components", f"project/{key}/components"),
            partial(part, "issueTypes", "issuetype"),
            partial(part, "statuses", "status"),
            partial(_priorities, jira),
        ],
    )
    statuses = statuses or [
        status
        for issue_type in part("statuses", f"project/{key}/statuses")
        for status in as_objects(issue_type.get("statuses"))
    ]
    fields = unless_withheld(partial(jira.get, "field"))
    field_names = {as_text(it.get("id")): name_of(it) for it in as_objects(fields)}
    site = SiteMetadata(
        url=jira.site_url,
        field_ids=_field_ids(None if fields is None else field_names, conventions),
        field_names=field_names,
        categories={
            as_text(it.get("id")): as_text(as_object(it.get("statusCategory")).get("key"))
            for it in statuses
        },
        type_names={as_text(it["id"]): type_name(it, vocabulary) for it in types if "id" in it},
    )
    catalog = Catalog(
        releases=tuple(map(parse_version, versions)),
        components=names_of(components),
        severities=() if conventions.severity_field else names_of(priorities),
    )
    status_names = {as_text(it.get("id")): name_of(it) for it in statuses}
    named = {"version": versions, "component": components, "priority": priorities}
    names = [
        f"{kind} {as_text(it.get('id'))} {name_of(it)}" for kind in named for it in named[kind]
    ]
    names += [f"status {id_} {name} {site.categories[id_]}" for id_, name in status_names.items()]
    subtask_types = [as_text(it.get("id")) for it in types if it.get("subtask") is True]
    return Project(
        key,
        site,
        status_names,
        catalog,
        confirmed=bool(project),
        lists_fields=fields is not None,
        subtask_types=list(filter(str.isdecimal, subtask_types)),
        names=sorted(names),
    )


def _priorities(jira: Jira) -> list[Json]:
    listed = optional(partial(jira.listed, "priority"))
    if listed is not None or not jira.is_cloud:
        return listed or []
    # Cloud's list needs an administrator's scope, which a scoped token seldom has.
    ask = partial(jira.get, "jql/autocompletedata/suggestions", {"fieldName": "priority"})
    suggested = as_objects(as_object(optional(ask)).get("results"))
    return [{"name": as_text(it.get("value")).strip('"')} for it in suggested]


def read_versions(jira: Jira, key: str) -> list[Release]:
    """An error where Jira withholds them."""
    project = _project(jira, key)
    if (versions := project.get("versions")) is None:
        versions = jira.get_once(f"project/{as_text(project.get('key')) or key}/versions")
    return list(map(parse_version, as_objects(versions)))


def _project(jira: Jira, key: str) -> Json:
    """Empty where the description is withheld; the search then shows whether it exists."""
    if (project := unless_withheld(partial(jira.get_once, f"project/{key}"))) is not None:
        return as_object(project)
    visible = optional(partial(jira.listed, "project"))
    keys = [as_text(project.get("key")) for project in visible or ()]
    if visible is not None and key not in keys:
        raise no_project(jira, key, near_matches(key, keys) if keys else "")
    return {}


def no_project(jira: Jira, key: str, advice: str) -> SourceError:
    return SourceError(
        f"Jira at {jira.site_url} has no project {key}, or hides it from this account. "
        f"{advice} {jira.http.server.remedies[403]}"
    )


def _field_ids(names: dict[str, str] | None, conventions: Conventions) -> dict[str, str]:
    """Of the fields that the configuration names."""
    named = (
        conventions.severity_field,
        conventions.found_in_field,
        conventions.fix_in_field,
        conventions.phase_field,
        conventions.removal_field,
    )
    wanted = list(filter(None, named))
    if names is not None:
        return {name: _field_id(name, names) for name in wanted}
    for name in wanted:
        if not re.fullmatch(r"customfield_\d+", name):
            raise SourceError(
                f"Jira withholds its list of fields, so {name!r} can't be looked up. "
                "Name the field by its id, such as customfield_10042."
            )
    return {name: name for name in wanted}


def _field_id(wanted: str, names: dict[str, str]) -> str:
    if wanted in names:
        return wanted
    ids = [id_ for id_, name in names.items() if fold(name) == fold(wanted)]
    if not ids:
        raise unknown_name("field", wanted, set(names.values()), "Jira")
    if len(ids) > 1:
        raise SourceError(
            f"Jira has several fields named {wanted!r}. Name one by id: {', '.join(ids)}."
        )
    return ids[0]
