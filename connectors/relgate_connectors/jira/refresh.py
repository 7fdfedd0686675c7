"""A search's issues as they are now: read in full, or the cached ones brought up to date."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from relgate_connectors.cache import OVERLAP, Cache, Stamp, digest, usable_stamp
from relgate_connectors.errors import SourceError
from relgate_connectors.immutable import immutable
from relgate_connectors.jira import jql
from relgate_connectors.jira.completion import completed
from relgate_connectors.jira.lost_fields import lost_fields, some_of, with_lost_fields
from relgate_connectors.jira.project import Project
from relgate_connectors.jira.search import INDEX_SECONDS, REMEDY, Issues, Search
from relgate_connectors.json_values import Json, as_list, as_moment, as_object, as_text
from relgate_connectors.options import ReadOptions
from relgate_connectors.vocabulary import Vocabulary

_ROUNDS = 8
_NAMED = 40  # issues in one search, whose address must stay short
_CLOCK_SLACK = timedelta(seconds=30)  # between the nodes of one Jira

_V1_FIELDS = (
    "summary,issuetype,created,updated,status,statuscategorychangedate,resolution,resolutiondate,"
    "priority,components,versions,labels,timespent,worklog"
)


@immutable
class Reading:
    issues: Issues
    fields: Sequence[str]
    stamp: Stamp
    jql: str  # empty where an older cache doesn't say
    is_from_cache: bool = True
    warnings: tuple[str, ...] = ()

    def save(self, cache: Cache, project: Project, **more: object) -> tuple[str, ...]:
        content = {"issues": self.issues, "fields": list(self.fields), "names": project.names}
        return cache.save({**content, "jql": self.jql, "stamp": self.stamp.as_json(), **more})


def saved_reading(content: Json, project: Project, now: datetime) -> Reading | None:
    """None if a name is gone, since renaming touches no issue. A new name does no harm."""
    names = list(map(as_text, as_list(content.get("names"))))
    stamp = usable_stamp(content.get("stamp"), digest(names), now)
    if stamp is None or not set(names) <= set(project.names):
        return None
    issues = {id_: as_object(raw) for id_, raw in as_object(content.get("issues")).items()}
    fields = list(map(as_text, as_list(content.get("fields"))))
    return Reading(issues, fields, stamp, as_text(content.get("jql")))


def current_reading(
    search: Search, project: Project, saved: Reading | None, *, list_keys: bool = True
) -> Reading:
    """Without `list_keys`, Data Center's count is trusted to show what came or went unedited."""
    now = search.jira.server_time
    stamp = Stamp(digest(project.names), now, now)
    if saved and saved.jql in ("", search.jql):
        search.seen.update(saved.issues)
    if saved and (issues := _caught_up(search, saved, list_keys)) is not None:
        issues = _settled(search, issues, now)
        # Or the project has begun to show or hide a field, which touches no issue.
        if not lost_fields(issues):
            stamp = replace(stamp, read_in_full=saved.stamp.read_in_full)
            return Reading(issues, search.fields, stamp, search.jql, True, tuple(search.warnings))
    search.warnings.clear()
    issues = read_settled(search)
    return Reading(issues, search.fields, stamp, search.jql, False, tuple(search.warnings))


def _caught_up(search: Search, saved: Reading, list_keys: bool) -> Issues | None:
    """The saved issues that still match, with the changed ones. None if one is in neither.

    Only a list of all that match shows what was deleted, moved or relabelled. It holds their keys,
    and any field that was not saved.
    """
    lacking = [name for name in search.fields if name not in saved.fields]
    listing = replace(search.keys_only(), fields=["key", *lacking])
    recent = changed_since(search, saved.stamp.read - OVERLAP)
    changed = completed(search.jira, recent.uncounted())
    matching = completed(search.jira, listing.all()) if lacking or list_keys else saved.issues
    # An issue that the index had lost for just that moment would stay as it was saved.
    if search.jira.is_cloud and not recent.keys_only().uncounted().keys() <= changed.keys():
        return None
    kept: Issues = {}
    for id_ in matching.keys() - changed.keys():
        raw, listed = saved.issues.get(id_), matching[id_]
        if not raw or listed.get("key", raw.get("key")) != raw.get("key"):
            return None
        kept[id_] = {**raw, "fields": {**as_object(raw["fields"]), **as_object(listed["fields"])}}
    return kept | changed


def read_settled(search: Search) -> Issues:
    """The result as it stood at one moment, though people edit between its requests."""
    began = search.jira.server_time
    return with_lost_fields(search, _settled(search, completed(search.jira, search.all()), began))


def changed_since(search: Search, moment: datetime) -> Search:
    return search.narrowed(f"updated >= {jql.epoch(moment)}")


def _settled(search: Search, issues: Issues, began: datetime) -> Issues:
    """The index can lose an issue for a while, so none that was seen is forgotten on its word."""
    search = replace(search, on_page=lambda _: None)
    issues = _agreed(search, issues, began)
    dropped = _still_there(search, issues)
    if search.seen <= issues.keys():
        return issues
    # Also for those that Jira denies having: a proxy that lets only searches through does so too.
    search.jira.http.linger(INDEX_SECONDS)
    issues = _agreed(search, issues | dropped, began)
    if dropped := _still_there(search, issues):
        search.warnings.append(
            f"Jira's search has lost {some_of(dropped, dropped)}, which relgate read directly. "
            "If this persists, Jira may need a reindex."
        )
    return issues | dropped


def _still_there(search: Search, issues: Issues) -> Issues:
    """Those that were seen and exist, and that the result lacks for no known reason.

    An issue has left only if the index knows its latest edit and still doesn't match it. It then
    no longer counts as seen.
    """
    light = Search(search.jira, search.jql, ["updated"])
    existing = light.directly(search.seen - issues.keys())
    ids = list(existing)
    for start in range(0, len(ids), _NAMED):
        named = " OR ".join(_as_last_edited(existing[id_]) for id_ in ids[start : start + _NAMED])
        is_indexed = Search(search.jira, f"({named})", ["key"])
        indexed = is_indexed.uncounted().keys() & existing.keys()
        if indexed:
            matching = light.narrowed(is_indexed.jql).uncounted()
            # Asked again, since the index may have lost them only just now.
            left = (indexed - matching.keys()) & is_indexed.uncounted().keys()
            search.seen.difference_update(left)
    return completed(search.jira, search.directly(existing.keys() & search.seen))


def _as_last_edited(raw: Json) -> str:
    key = as_text(raw.get("key"))
    updated = as_moment(as_object(raw.get("fields")).get("updated"), f"`updated` of {key!r}")
    since = f" AND updated >= {jql.epoch(updated)}" if updated else ""
    return f"key = {jql.quoted(key)}{since}"


def _agreed(search: Search, issues: Issues, began: datetime) -> Issues:
    """Corrects issues that were read from `began` on, until Jira has nothing to add or take.

    An edit shows in a search by update time. A deletion, a move or an edit that takes an issue
    out of the result shows only in the result's keys. If anything was edited, those must be
    checked between two searches by time that agree.
    """
    recent = changed_since(search, began - _CLOCK_SLACK)
    edited: Issues = {}
    listed: set[str] = set()
    keys_agree = False
    for _ in range(_ROUNDS):
        before, edited = edited, recent.uncounted()
        if keys_agree and edited == before:
            return issues
        news = {id_: raw for id_, raw in edited.items() if raw != before.get(id_)}
        issues = issues | completed(search.jira, news)
        if not listed <= issues.keys():  # skipped by a page, or shown without an edit
            issues, edited, listed = completed(search.jira, search.all()), {}, set()
        elif not (keys_agree := search.finds_just(issues)):
            listed = set(search.keys_only().all())
            issues = {id_: raw for id_, raw in issues.items() if id_ in listed}
            edited = {id_: raw for id_, raw in edited.items() if id_ in listed}
        elif not edited:
            return issues
    raise SourceError(f"Jira's issues kept changing while they were read. {REMEDY}")


def migrated(cache: Cache, project: Project, options: ReadOptions) -> Json:
    """The cache's content as version 2 has it. A refresh then fetches the fields that it lacks.

    A version 1 cache was named after a narrower search, and is looked for under that name.
    """
    named = sorted(set(project.site.field_ids.values()))
    content = cache.load()
    if "fields" in content or cache.path is None:
        return content
    fields = _V1_FIELDS.split(",")
    if not content:
        fields += named
        name = [project.site.url, _v1_search(project, options), fields]
        content = Cache.of(options.cache, "jira", name).load()
    stamp = as_object(content.get("stamp"))
    if stamp.get("names") != _v1_names(project):
        return {}
    stamp = {**stamp, "names": digest(project.names)}
    return {**content, "stamp": stamp, "fields": fields, "names": project.names}


def _v1_search(project: Project, options: ReadOptions) -> str:
    query, clauses = options.query, [jql.in_project(project)]
    if project.site.type_names and not jql.chooses_types(query.jql):
        clauses.append(jql.of_types(project, Vocabulary(options.conventions).is_defect_type))
    if versions := jql.release_versions(project, options):
        clauses.append(f"({jql.any_of('affectedVersion', versions)} OR affectedVersion is EMPTY)")
    clauses += jql.chosen_by_user(replace(query, jql=None))
    clauses += jql.in_period(project, options)
    return " AND ".join(clauses + jql.chosen_by_user(replace(query, labels=())))


def _v1_names(project: Project) -> str:
    catalog = project.catalog
    releases = [release.name for release in catalog.releases]
    lists = map(sorted, (releases, catalog.components, catalog.severities))
    return digest([*lists, project.status_names, project.site.categories])
