"""One issue of Jira's REST API, live or saved, as a `Defect`."""

from datetime import datetime
from urllib.parse import quote

from relgate_connectors.errors import SourceError
from relgate_connectors.github.labels import severities
from relgate_connectors.jira import history
from relgate_connectors.jira.fields import SiteMetadata as SiteMetadata
from relgate_connectors.jira.fields import release_names
from relgate_connectors.json_values import (
    Json,
    as_day,
    as_moment,
    as_number,
    as_object,
    as_objects,
    as_text,
    name_of,
    names_of,
)
from relgate_connectors.options import ReadOptions
from relgate_connectors.people import owners_in
from relgate_connectors.records import UNDATED, Defect, Release, Work
from relgate_connectors.vocabulary import Vocabulary
from relgate_connectors.work_time import duration_hours, estimated_work, is_in_progress

# Enough to count a defect. The rest are its title, its owner and its removal time.
LIGHT_FIELDS = (
    "issuetype",
    "created",
    "updated",
    "status",
    "statuscategorychangedate",
    "resolution",
    "resolutiondate",
    "priority",
    "components",
    "versions",
    "fixVersions",
    "labels",
)
FIELDS = (
    *LIGHT_FIELDS,
    "summary",
    "assignee",
    "timespent",
    "aggregatetimespent",
    "worklog",
    "parent",
)
_HOUR = 3600


def parse_issue(
    raw: Json,
    options: ReadOptions,
    vocabulary: Vocabulary | None = None,
    site: SiteMetadata | None = None,
) -> Defect:
    """Pass one `vocabulary` for many issues: building it costs more than reading an issue."""
    conventions = options.conventions
    vocabulary = vocabulary or Vocabulary(conventions)
    site = site or SiteMetadata()
    fields = as_object(as_object(raw).get("fields"))
    key = as_text(as_object(raw).get("key") or as_object(raw).get("id"))

    def moment(name: str) -> datetime | None:
        return as_moment(fields.get(name), f"`{name}` of {key!r}", options.timezone)

    created = moment("created")
    if not key or created is None:
        raise SourceError(
            f"The Jira issue {repr(key) + ' has no `created` field' if key else 'has no key'}. "
            f"Ask Jira for the fields {','.join(FIELDS)}."
        )
    status, workflow = status_of(fields, site, vocabulary)
    resolution_date = moment("resolutiondate")
    # With neither a status nor a resolution, only the date tells that the issue is closed.
    dated_only = resolution_date and "status" not in fields and "resolution" not in fields
    resolution = "Resolved" if dated_only else name_of(fields.get("resolution"))
    now = workflow.step(created, status, resolution)
    dates = history.Dates(resolution_date, moment("statuscategorychangedate"), moment("updated"))
    steps = history.replay(raw, created, status, resolution, workflow, dates)
    resolved = history.last_closing(steps) or dates.resolved or dates.category_changed
    labels = names_of(fields.get("labels"))
    marks = [mark for _, mark in site.severities(fields, conventions.severity_field)]
    severity, other_severities = vocabulary.ranked(marks + severities(labels, conventions))
    found_in = release_names(site.value(fields, conventions.found_in_field or "versions"))
    fix_in = release_names(site.value(fields, conventions.fix_in_field or "fixVersions"))
    return Defect(
        key=key,
        created=created,
        closed=now.closed,
        resolved=resolved if now.closed else None,
        resolution=now.resolution,
        status=status.name,
        issue_type=type_of(fields, site, vocabulary),
        severity=severity,
        other_severities=other_severities,
        components=names_of(fields.get("components")),
        releases=tuple(dict.fromkeys(found_in + vocabulary.found_in(labels))),
        fix_releases=tuple(dict.fromkeys(fix_in + vocabulary.fix_in(labels))),
        labels=labels,
        title=as_text(fields.get("summary")),
        assignee=owners_in(fields.get("assignee"), "displayName"),
        url=_browse_url(raw, key, site),
        updated=dates.updated,
        retested=history.retest_time(steps, conventions),
        phase=_first(site.value(fields, conventions.phase_field)),
        changes=history.state_changes(steps, resolved),
        work=_field_work(key, site.value(fields, conventions.removal_field))
        or logged_work(key, fields, with_subtasks=not _has_defect_subtask(fields, site, vocabulary))
        or _estimate(steps, options),
    )


def parse_version(raw: Json) -> Release:
    day, started = as_day(raw.get("releaseDate")), as_day(raw.get("startDate"))
    return Release(name_of(raw), day or UNDATED, raw.get("released") is True, started)


def type_name(issue_type: object, vocabulary: Vocabulary) -> str:
    """The site's name for a type, unless only its untranslated name shows it to be a defect."""
    name = name_of(issue_type)
    original = as_text(as_object(issue_type).get("untranslatedName"))
    known_by_original = vocabulary.is_defect_type(original) and not vocabulary.is_defect_type(name)
    return original if known_by_original else name


def type_of(fields: Json, site: SiteMetadata, vocabulary: Vocabulary) -> str:
    listed = site.type_names.get(as_text(as_object(fields.get("issuetype")).get("id")))
    return listed or type_name(fields.get("issuetype"), vocabulary)


def status_of(
    fields: Json, site: SiteMetadata, vocabulary: Vocabulary
) -> tuple[history.Status, history.Workflow]:
    raw = as_object(fields.get("status"))
    status = history.Status(as_text(raw.get("id")) or "current", name_of(fields.get("status")))
    category = as_text(as_object(raw.get("statusCategory")).get("key"))
    if category and site.categories.get(status.id) != category:
        return status, history.Workflow(vocabulary, {**site.categories, status.id: category})
    return status, history.Workflow(vocabulary, site.categories)


def _has_defect_subtask(fields: Json, site: SiteMetadata, vocabulary: Vocabulary) -> bool:
    """Its time is its own, and an export's total for the sub-tasks can't be taken apart."""
    subtasks = (as_object(it.get("fields")) for it in as_objects(fields.get("subtasks")))
    return any(vocabulary.is_defect_type(type_of(it, site, vocabulary)) for it in subtasks)


def _first(value: object) -> str:
    return next(iter(names_of(value)), "")


def _browse_url(raw: Json, key: str, site: SiteMetadata) -> str:
    base = site.url or as_text(raw.get("self")).rpartition("/rest/api/")[0]
    return f"{base}/browse/{quote(key)}" if base.startswith(("https://", "http://")) else ""


def _field_work(key: str, value: object) -> tuple[Work, ...]:
    written = _first(value).strip()
    if not written:
        return ()
    hours = as_number(written.replace(",", "."))
    hours = duration_hours(written) if hours is None else hours
    if hours is None or hours < 0:
        raise SourceError(
            f"The removal time of {key!r} is {written[:40]!r}. "
            "tracker.removal_field must hold hours, such as 1.5 or 1h 30m."
        )
    return (Work(None, hours, "field"),) if hours else ()


def logged_work(key: str, fields: Json, *, with_subtasks: bool = False) -> tuple[Work, ...]:
    """Dated worklogs, and whatever the total holds beyond them, such as restricted entries."""
    logged = [
        (as_moment(entry.get("started"), f"The start of a worklog of {key!r}"), seconds)
        for entry in as_objects(as_object(fields.get("worklog")).get("worklogs"))
        if (seconds := as_number(entry.get("timeSpentSeconds")) or 0) > 0
    ]
    work = [Work(at, seconds / _HOUR, "worklog") for at, seconds in logged]
    totals = ("timespent", "aggregatetimespent") if with_subtasks else ("timespent",)
    total = max(as_number(fields.get(name)) or 0 for name in totals)
    rest = total - sum(seconds for _, seconds in logged)
    if rest > 0:
        work.append(Work(None, rest / _HOUR, "time-spent"))
    return tuple(work)


def _estimate(steps: list[history.Step], options: ReadOptions) -> tuple[Work, ...]:
    if not options.estimate_removal:
        return ()
    return estimated_work(
        ((step.at, is_in_progress(step.status, options.conventions)) for step in steps), options
    )
