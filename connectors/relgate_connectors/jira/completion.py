"""Fetches the rest of the changelogs and worklogs that a search cuts short."""

from datetime import datetime
from functools import partial

from relgate_connectors.http.client import unless_withheld
from relgate_connectors.http.failures import HttpError
from relgate_connectors.http.threads import side_by_side
from relgate_connectors.jira.connection import API, Jira
from relgate_connectors.jira.fields import sprint_name
from relgate_connectors.jira.history import TRACKED_FIELDS, is_whole, tracked_field
from relgate_connectors.jira.search import Issues
from relgate_connectors.json_values import Json, as_moment, as_object, as_objects, as_text, only
from relgate_connectors.people import owners_in

_BULK_ISSUES = 1000
_KEPT = ("id", "key", "name", "untranslatedName", "value", "statusCategory", "subtask")


def completed(jira: Jira, issues: Issues) -> Issues:
    """The issues with whole histories or none, and without needless people and prose."""
    cut = [id_ for id_, raw in issues.items() if _is_cut(raw.get("changelog"), "histories")]
    histories = _bulk_histories(jira, cut) if jira.is_cloud else {}
    rest = [id_ for id_ in cut if id_ not in histories]
    singly = side_by_side(
        lambda key: unless_withheld(partial(_histories, jira, key)), _keys(issues, rest)
    )
    histories |= {id_: it for id_, it in zip(rest, singly, strict=True) if it is not None}
    cut = [id_ for id_, raw in issues.items() if _is_cut(_worklog(raw), "worklogs")]
    worklogs = dict(
        zip(cut, side_by_side(partial(_worklogs, jira), _keys(issues, cut)), strict=True)
    )
    return {id_: _slim(raw, histories.get(id_), worklogs.get(id_)) for id_, raw in issues.items()}


def _keys(issues: Issues, ids: list[str]) -> list[str]:
    return [as_text(issues[id_].get("key")) or id_ for id_ in ids]


def _worklog(raw: Json) -> Json:
    return as_object(as_object(raw.get("fields")).get("worklog"))


def _is_cut(embedded: object, entries: str) -> bool:
    return bool(as_object(embedded).get("total")) and not is_whole(embedded, entries)


def _bulk_histories(jira: Jira, ids: list[str]) -> dict[str, list[Json]]:
    batches = [ids[start : start + _BULK_ISSUES] for start in range(0, len(ids), _BULK_ISSUES)]
    found = side_by_side(partial(_bulk_batch, jira), batches)
    return {id_: entries for batch in found for id_, entries in batch.items()}


def _bulk_batch(jira: Jira, ids: list[str]) -> dict[str, list[Json]]:
    """Empty unless Jira gives a whole answer."""
    request: dict[str, object] = {
        "issueIdsOrKeys": ids,
        "fieldIds": TRACKED_FIELDS,
        "maxResults": 10_000,
    }
    histories: dict[str, list[Json]] = {}
    tokens = set()
    while True:
        page = as_object(jira.http.shortcut(f"{API}/changelog/bulkfetch", document=request))
        if "issueChangeLogs" not in page:
            return {}
        for log in as_objects(page.get("issueChangeLogs")):
            entries = histories.setdefault(as_text(log.get("issueId")), [])
            entries += as_objects(log.get("changeHistories"))
        if not (token := as_text(page.get("nextPageToken"))):
            return histories
        if token in tokens:
            return {}
        tokens.add(token)
        request["nextPageToken"] = token


def _histories(jira: Jira, key: str) -> list[Json]:
    if jira.is_cloud:
        return jira.paged(f"issue/{key}/changelog", "values")
    issue = as_object(jira.get(f"issue/{key}", {"fields": "created", "expand": "changelog"}))
    if not is_whole(issue.get("changelog"), "histories"):
        raise jira.cut_short(f"issue/{key}?expand=changelog")
    return as_objects(as_object(issue["changelog"])["histories"])


def _worklogs(jira: Jira, key: str) -> list[Json] | None:
    """None where Jira withholds them; the issue's total then stands in for the rest."""
    try:
        return jira.paged(f"issue/{key}/worklog", "worklogs", may_hide=True)
    except HttpError as error:
        if error.status in (400, 403, 404):
            return None
        raise


def _slim(raw: Json, histories: list[Json] | None, worklogs: list[Json] | None) -> Json:
    fields = {name: _slim_value(value) for name, value in as_object(raw.get("fields")).items()}
    if fields.get("assignee") is not None:  # its `name` and `key` may be addresses
        owner = owners_in(as_object(raw["fields"])["assignee"], "displayName")
        fields["assignee"] = {"displayName": owner}
    entries = worklogs or as_objects(_worklog(raw).get("worklogs"))
    if "worklog" in fields:
        fields["worklog"] = {
            **(only(_worklog(raw), ["total"]) if worklogs is None else {}),
            "worklogs": [only(it, ("started", "timeSpentSeconds")) for it in entries],
        }
    slim = {**only(raw, ("id", "key")), "fields": fields}
    if histories is not None:
        histories = _as_when_searched(raw, histories)
    elif is_whole(raw.get("changelog"), "histories"):
        histories = as_objects(as_object(raw["changelog"])["histories"])
    if histories is not None:
        slim["changelog"] = {
            "histories": [
                {**only(entry, ("id", "created")), "items": items}
                for entry in histories
                if (items := list(filter(tracked_field, as_objects(entry.get("items")))))
            ]
        }
    return slim


def _as_when_searched(raw: Json, histories: list[Json]) -> list[Json]:
    """Without the changes made since the search, which the issue's fields don't show."""

    def moment(value: object) -> datetime | None:
        return as_moment(value, f"The time of a change to {as_text(raw.get('key'))!r}")

    if (updated := moment(as_object(raw.get("fields")).get("updated"))) is None:
        return histories
    embedded = as_objects(as_object(raw.get("changelog")).get("histories"))
    latest = max([updated, *(moment(it.get("created")) or updated for it in embedded)])
    return [it for it in histories if (moment(it.get("created")) or latest) <= latest]


def _slim_value(value: object) -> object:
    if isinstance(value, list):
        return list(map(_slim_value, value))
    if isinstance(value, dict):
        return {name: _slim_value(member) for name, member in only(value, _KEPT).items()}
    return {"name": sprint} if (sprint := sprint_name(value)) else value
