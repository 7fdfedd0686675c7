"""The defects of earlier releases, with no more of each than their record needs."""

from dataclasses import replace
from datetime import date, datetime, time
from functools import partial

from relgate_connectors.cache import Cache
from relgate_connectors.jira import jql
from relgate_connectors.jira.connection import Jira
from relgate_connectors.jira.issues import LIGHT_FIELDS, parse_issue
from relgate_connectors.jira.lost_fields import require_fields
from relgate_connectors.jira.project import Project
from relgate_connectors.jira.pull import own_issues
from relgate_connectors.jira.refresh import Reading, current_reading, saved_reading
from relgate_connectors.jira.search import Search, narrow_or_wide
from relgate_connectors.json_values import as_day
from relgate_connectors.options import ReadOptions
from relgate_connectors.progress import Progress
from relgate_connectors.records import DefectSet
from relgate_connectors.vocabulary import Vocabulary

_EPOCH = date(1970, 1, 3)  # JQL takes no time before it


def with_past(
    jira: Jira, project: Project, options: ReadOptions, pulled: DefectSet, first_day: date
) -> DefectSet:
    since = options.query.since
    if not jql.release_versions(project, options) and (since is None or since <= first_day):
        return replace(pulled, past=(), past_from=first_day)
    vocabulary = Vocabulary(options.conventions)
    unbounded = replace(options, query=replace(options.query, release=None, since=None))
    wanted = jql.defects_jql(project, unbounded, vocabulary)
    # One file serves every release and every later first day.
    cache = Cache.of(options.cache, "jira-past", [jira.site_url, wanted])
    content = cache.load()
    saved = saved_reading(content, project, jira.server_time)
    saved_from = as_day(content.get("first_day")) if saved else None
    read_from = min(first_day, saved_from or first_day)
    progress = Progress(f"{project.origin}'s earlier releases", options.progress)

    def read(query: str) -> Reading:
        fields = (*LIGHT_FIELDS, *project.custom_fields)
        search = Search(jira, query, fields, on_page=partial(progress.add, "issues"))
        start = jql.epoch(_midnight(max(read_from, _EPOCH), options))
        return current_reading(
            search.narrowed(f"created >= {start}"), project, saved, list_keys=False
        )

    reading, warnings = narrow_or_wide(read, wanted, jql.widest_jql(project, options.query))
    warnings += require_fields(reading.issues, project, options)
    warnings += reading.warnings + reading.save(cache, project, first_day=read_from.isoformat())
    issues = own_issues(jira, project, reading.issues) if reading.issues else {}
    defects = (parse_issue(raw, options, vocabulary, project.site) for raw in issues.values())
    known, start = {defect.key for defect in pulled.defects}, _midnight(first_day, options)
    past = (it for it in defects if it.key not in known and it.created >= start)
    return replace(
        pulled,
        past=tuple(sorted(past, key=lambda defect: (defect.created, defect.key))),
        past_from=first_day,
        warnings=tuple(dict.fromkeys(pulled.warnings + warnings)),
    )


def _midnight(day: date, options: ReadOptions) -> datetime:
    return datetime.combine(day, time(), options.timezone)
