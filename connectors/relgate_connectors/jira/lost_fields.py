"""A field that Jira failed to load is left out of an issue, and that is not an empty field.

A project hides a field for a whole issue type. So a field is lost where an issue lacks it and
another of its type has it, if only as null.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from relgate_connectors.errors import SourceError
from relgate_connectors.jira import jql
from relgate_connectors.jira.completion import completed
from relgate_connectors.jira.project import Project
from relgate_connectors.jira.search import Issues, Search
from relgate_connectors.json_values import Json, as_object, as_text, name_of, only
from relgate_connectors.options import Query, ReadOptions
from relgate_connectors.records import Guess

_ONLY_WHERE_SET = {"parent"}


def lost_fields(issues: Issues) -> dict[str, list[str]]:
    """The ids of the issues that lost it, by field."""
    by_type: defaultdict[str, dict[str, Json]] = defaultdict(dict)
    for id_, raw in issues.items():
        issue_type = _fields(raw).get("issuetype")
        by_type[as_text(as_object(issue_type).get("id")) or name_of(issue_type)][id_] = _fields(raw)
    lost: defaultdict[str, list[str]] = defaultdict(list)
    for alike in by_type.values():
        usual = {name for fields in alike.values() for name in fields} - _ONLY_WHERE_SET
        for id_, fields in alike.items():
            for name in usual - fields.keys():
                lost[name].append(id_)
    return dict(sorted(lost.items()))


def with_lost_fields(search: Search, issues: Issues) -> Issues:
    """Asks for those issues directly, where the first of them shows that this helps."""
    issues = dict(issues)
    direct: Issues = {}
    for name, ids in lost_fields(issues).items():
        for batch in (ids[:1], ids[1:]):
            direct |= completed(search.jira, search.directly(set(batch) - direct.keys()))
            for id_ in batch:
                found = only(_fields(direct.get(id_, {})), [name])
                issues[id_] = {**issues[id_], "fields": {**_fields(issues[id_]), **found}}
            if name not in _fields(issues[ids[0]]):
                break
    return issues


def require_fields(issues: Issues, project: Project, options: ReadOptions) -> tuple[str, ...]:
    """An error for a field that decides how an issue counts, and a warning for any other."""
    team, named = options.conventions, project.site.field_ids
    releases = (
        named.get(team.found_in_field or "", "versions"),
        named.get(team.fix_in_field or "", "fixVersions"),
    )
    lost = lost_fields(issues)
    lacking = [
        (id_, name)
        for id_, raw in issues.items()
        for name in _unusable(_fields(raw), project, options.query)
    ]
    deciding = ("resolution", "components", "labels", *releases)
    lacking += [(lost[name][0], name) for name in deciding if name in lost]
    if lacking:
        id_, name = lacking[0]
        raise SourceError(
            f"Jira sent {_key(issues, id_)!r} without `{name}`, so relgate can't tell how it "
            "counts. Try again; if it persists, open the issue in Jira, and check any proxy in "
            "between."
        )
    return tuple(
        f"Jira failed to send the field {project.site.field_names.get(name, name)!r} of "
        f"{some_of(issues, ids)}, so it was taken as empty."
        for name, ids in lost.items()
        if name not in _severity_fields(project, team.severity_field)
    )


def _unusable(fields: Json, project: Project, query: Query) -> Iterator[str]:
    issue_type, status = fields.get("issuetype"), fields.get("status")
    listed_type = project.site.type_names.get(as_text(as_object(issue_type).get("id")))
    if not (name_of(issue_type) or listed_type or jql.chooses_types(query.jql)):
        yield "issuetype"
    if not (name_of(status) or as_object(as_object(status).get("statusCategory")).get("key")):
        yield "status"
    if query.labels and not isinstance(fields.get("labels"), list):
        yield "labels"


def lost_severities(issues: Issues, project: Project, named: str | None) -> Iterator[Guess]:
    names = _severity_fields(project, named)
    for field, ids in lost_fields(issues).items():
        if field in names:
            about = f"Jira failed to send the field {names[field]!r} of {some_of(issues, ids)}"
            yield Guess(about, "severe", tuple(sorted(_key(issues, it) for it in ids)), ())


def _severity_fields(project: Project, named: str | None) -> dict[str, str]:
    """Id -> name. A `named` field stands for all the others."""
    site = project.site
    if named:
        return {site.field_ids[named]: named}
    return {**site.severity_fields, "priority": "Priority"}


def is_withheld(field: str, issues: Issues) -> bool:
    """Whether no issue has the field at all, not even as null."""
    return bool(issues) and not any(field in _fields(raw) for raw in issues.values())


def _fields(raw: Json) -> Json:
    return as_object(raw.get("fields"))


def _key(issues: Issues, id_: str) -> str:
    return as_text(issues[id_].get("key")) or id_


def some_of(issues: Issues, ids: Iterable[str]) -> str:
    first, *others = sorted(_key(issues, id_) for id_ in ids)
    return f"{first} and {len(others):,} more" if others else first
