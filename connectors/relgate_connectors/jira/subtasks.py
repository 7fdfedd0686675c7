"""Time logged on a defect's sub-tasks, which is part of its removal time."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

from relgate_connectors.cache import OVERLAP
from relgate_connectors.http.client import optional
from relgate_connectors.http.threads import side_by_side
from relgate_connectors.jira import jql
from relgate_connectors.jira.completion import completed
from relgate_connectors.jira.connection import Jira
from relgate_connectors.jira.project import Project
from relgate_connectors.jira.refresh import Reading, changed_since
from relgate_connectors.jira.search import Issues, Search
from relgate_connectors.json_values import Json, as_number, as_object, as_objects, as_text

_FIELDS = ("issuetype", "parent", "timespent", "aggregatetimespent", "worklog")
_PARENTS = 100  # in one search, whose address must stay short
_UNREAD = "Jira would not list the sub-tasks, so their time has no dates and may be out of date."


def with_subtask_time(
    jira: Jira, project: Project, reading: Reading, is_defect: Callable[[Json], bool]
) -> tuple[Issues, tuple[str, ...]]:
    """The issues with their sub-tasks' worklogs, but for sub-tasks that are defects themselves.

    Work on a sub-task doesn't touch its parent's update time, so none of this is cached.
    """
    issues = reading.issues
    edited = optional(partial(_parents_of_edited, jira, project, reading))
    parents = {
        _key(raw): id_
        for id_, raw in issues.items()
        if _on_subtasks(raw) > 0 or _key(raw) in (edited or ())
    }
    keys = sorted(parents)
    batches = [keys[start : start + _PARENTS] for start in range(0, len(keys), _PARENTS)]
    families = side_by_side(lambda it: optional(partial(_families, jira, it)), batches)
    latest = issues | {id_: raw for family in families for id_, raw in (family or {}).items()}
    subtasks: defaultdict[str, list[Json]] = defaultdict(list)
    for raw in latest.values():
        # On Cloud an epic is a parent too, and its total leaves its children out.
        if as_object(_fields(raw).get("issuetype")).get("subtask") is not False:
            subtasks[_key(as_object(_fields(raw).get("parent")))].append(raw)
    joined = {
        id_: _joined(issues[id_], _on_subtasks(latest[id_]), subtasks[key], is_defect)
        for key, id_ in parents.items()
    }
    return issues | joined, (_UNREAD,) if edited is None or None in families else ()


def _parents_of_edited(jira: Jira, project: Project, reading: Reading) -> set[str]:
    """Those whose cached total may be out of date."""
    if not (reading.is_from_cache and project.subtask_types):
        return set()
    query = f"{jql.in_project(project)} AND {jql.any_of('issuetype', project.subtask_types)}"
    edited = changed_since(Search(jira, query, ["parent"]), reading.stamp.read_in_full - OVERLAP)
    return {_key(as_object(_fields(raw).get("parent"))) for raw in edited.uncounted().values()}


def _families(jira: Jira, parents: list[str]) -> Issues:
    named = list(map(jql.quoted, parents))
    query = f"({jql.any_of('key', named)} OR {jql.any_of('parent', named)})"
    return completed(jira, Search(jira, query, _FIELDS).uncounted())


def _joined(
    raw: Json, seconds: float, subtasks: list[Json], is_defect: Callable[[Json], bool]
) -> Json:
    """`seconds` is Jira's total for the sub-tasks, those that it didn't list included."""
    logs = _worklogs(raw) + [log for it in subtasks if not is_defect(it) for log in _worklogs(it)]
    theirs = sum(_seconds(it, "timespent") for it in subtasks if is_defect(it))
    total = _seconds(raw, "timespent") + max(seconds - theirs, 0)
    fields = {**_fields(raw), "worklog": {"worklogs": logs}, "aggregatetimespent": total}
    return {**raw, "fields": fields}


def _key(raw: Json) -> str:
    return as_text(raw.get("key"))


def _fields(raw: Json) -> Json:
    return as_object(raw.get("fields"))


def _seconds(raw: Json, field: str) -> float:
    return as_number(_fields(raw).get(field)) or 0


def _on_subtasks(raw: Json) -> float:
    return _seconds(raw, "aggregatetimespent") - _seconds(raw, "timespent")


def _worklogs(raw: Json) -> list[Json]:
    return as_objects(as_object(_fields(raw).get("worklog")).get("worklogs"))
