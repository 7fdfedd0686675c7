"""One issue of GitHub's REST API or of `gh issue list --json`, as a `Defect`."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime

from relgate_connectors.errors import SourceError
from relgate_connectors.github import labels as label_meanings
from relgate_connectors.github.fields import Fields, fields_of, holds_severity, values_of
from relgate_connectors.github.labels import Closing, closing_of
from relgate_connectors.github.spend import spent_work
from relgate_connectors.immutable import immutable
from relgate_connectors.json_values import (
    Json,
    as_moment,
    as_object,
    as_objects,
    as_text,
    name_of,
    names_of,
)
from relgate_connectors.options import Conventions, ReadOptions
from relgate_connectors.people import owners_in
from relgate_connectors.records import Defect, ReadFrom, StateChange, Work
from relgate_connectors.vocabulary import Vocabulary, fold
from relgate_connectors.work_time import estimated_work

UNMARKED = (
    "No issue has a label or a type, so every issue counts as a defect. Label the defects `bug` "
    "to leave out the others."
)


@immutable
class Activity:
    """What happened on an issue, as far as it was read."""

    events: Sequence[Json] = ()  # all of them or none, oldest first
    comments: Sequence[Json] | None = ()  # None: there are some that were not read
    writers: Collection[str] | None = None  # lower-case logins with write access, if known


def parse_issue(
    raw: Json,
    options: ReadOptions,
    vocabulary: Vocabulary | None = None,
    activity: Activity | None = None,
) -> Defect | None:
    """None for a pull request. Pass one `vocabulary` for many issues: it is costly to build."""
    raw = as_object(raw)
    if is_pull_request(raw):
        return None
    conventions = options.conventions
    vocabulary = vocabulary or Vocabulary(conventions)
    closing = closing_of(raw, activity.events if activity else ())
    if activity is None:  # an export, which records no doubt about a person's closing
        activity = Activity(comments=as_objects(raw.get("comments")))
        closing = closing if closing.by_bot else Closing()
    number = as_text(raw.get("number"))

    def moment(name: str) -> datetime | None:
        value = raw.get(f"{name}_at", raw.get(f"{name}At"))
        return as_moment(value, f"The `{name}` time of issue {number!r}", options.timezone)

    created, resolved = moment("created"), moment("closed")
    closed = _is_closed(raw, resolved)
    if not number or created is None or closed is None:
        missing = "number" if not number else "creation time" if created is None else "state"
        raise SourceError(
            f"The GitHub issue {number + ' ' if number.isdecimal() else ''}has no {missing}. With "
            "`gh issue list`, pass --json number,title,state,stateReason,createdAt,closedAt,"
            "labels,milestone."
        )
    labels = names_of(raw.get("labels"))
    fields = {"milestone": names_of(raw.get("milestone")), **fields_of(raw, conventions)}
    marks = _severity_marks(labels, fields, conventions).values()
    severity, other_severities = vocabulary.ranked(mark for each in marks for mark in each)
    found_in = values_of(conventions.found_in_field, fields) if conventions.found_in_field else ()
    fix_in = values_of(conventions.fix_in_field or "milestone", fields)
    reason = as_text(raw.get("state_reason") or raw.get("stateReason")).lower()
    resolution = label_meanings.resolution(reason, labels, vocabulary, closing)
    defect = Defect(
        key=f"#{number}",
        created=created,
        closed=closed,
        resolved=resolved if closed else None,
        resolution=resolution if closed else "",
        issue_type=name_of(raw.get("type") or raw.get("issueType")),
        severity=severity,
        other_severities=other_severities,
        components=label_meanings.components(labels, conventions),
        releases=tuple(dict.fromkeys((*found_in, *vocabulary.found_in(labels)))),
        fix_releases=tuple(dict.fromkeys((*fix_in, *vocabulary.fix_in(labels)))),
        labels=labels,
        title=as_text(raw.get("title")),
        assignee=assignees(raw),
        url=_page_url(raw),
        updated=moment("updated"),
    )
    return defect._replace(
        changes=_state_changes(defect, activity.events),
        retested=_retest_time(defect, activity.events, options),
        work=_work(raw, labels, activity, options),
    )


def read_from(items: Iterable[Json], options: ReadOptions) -> tuple[ReadFrom, ...]:
    team = options.conventions
    marks: dict[str, set[str]] = {}
    for raw in items:
        labels, fields = names_of(raw.get("labels")), fields_of(raw, team)
        for where, said in _severity_marks(labels, fields, team).items():
            marks.setdefault(where, set()).update(said)
    places = [
        ReadFrom("type", "labels" if options.query.labels else "the issue type and labels"),
        ReadFrom("state", "open or closed, the close reason and labels"),
        *(ReadFrom("severity", where, tuple(sorted(it))) for where, it in marks.items() if it),
        ReadFrom("fix_in", _field(team.fix_in_field) if team.fix_in_field else "the milestone"),
        *(ReadFrom("fix_in", f"labels like {it!r}") for it in team.fix_in_labels),
        *(ReadFrom("found_in", _field(it)) for it in [team.found_in_field] if it),
        *(ReadFrom("found_in", f"labels like {it!r}") for it in team.found_in_labels),
        ReadFrom("created", "the time of opening"),
        ReadFrom("resolved", "the time of closing"),
        ReadFrom("removal", "/spend lines and time labels"),
    ]
    return tuple(places)


def are_unmarked(defects: Collection[Defect]) -> bool:
    return bool(defects) and not any(it.labels or it.issue_type for it in defects)


def _severity_marks(
    labels: Iterable[str], fields: Fields, conventions: Conventions
) -> dict[str, Sequence[str]]:
    """By where they stand."""
    held = {_field(name): it for name, it in fields.items() if holds_severity(name, conventions)}
    return {**held, "labels": label_meanings.severities(labels, conventions)}


def _field(name: str) -> str:
    return f"the field {name!r}"


def assignees(raw: Json) -> str:
    """By their logins, as GitHub shows them: a list of issues holds no other names."""
    return owners_in(raw.get("assignees") or raw.get("assignee"), "login")


def is_pull_request(raw: Json) -> bool:
    return raw.get("pull_request") is not None or _page_url(raw).split("/")[-2:-1] == ["pull"]


def event_time(event: Json) -> datetime:
    if at := as_moment(event.get("created_at"), "The time of a GitHub event"):
        return at
    raise SourceError("GitHub sent an issue event with no time. Try again later.")


def _is_closed(raw: Json, resolved: datetime | None) -> bool | None:
    if "state" in raw:
        return {"open": False, "closed": True}.get(as_text(raw["state"]).lower())
    if isinstance(closed := raw.get("closed"), bool):
        return closed
    return resolved is not None if "closedAt" in raw or "closed_at" in raw else None


def _page_url(raw: Json) -> str:
    url = as_text(raw.get("html_url") or raw.get("url"))
    is_page = url.startswith(("https://", "http://")) and (
        "html_url" in raw or "/repos/" not in url
    )
    return url if is_page else ""


def _state_changes(defect: Defect, events: Sequence[Json]) -> tuple[StateChange, ...]:
    changes: list[StateChange] = []
    for event in events:
        if event.get("event") == "closed":
            changes.append(StateChange(event_time(event), True, as_text(event.get("state_reason"))))
        elif event.get("event") == "reopened":
            changes.append(StateChange(event_time(event), False))
    if not changes:
        return ()
    # The issue itself has the last word: it was read at another moment than its events.
    if changes[-1].closed and defect.closed:
        changes[-1] = changes[-1]._replace(resolution=defect.resolution)
    elif changes[-1].closed or defect.closed:
        at = max(changes[-1].at, defect.resolved or defect.updated or defect.created)
        changes.append(StateChange(at, defect.closed, defect.resolution))
    return tuple(changes)


def _retest_time(defect: Defect, events: Sequence[Json], options: ReadOptions) -> datetime | None:
    if defect.resolved is None or not events:
        return None
    confirming = set(map(fold, ("verified", "retested", *options.conventions.retested_statuses)))
    times = (
        event_time(event)
        for event in events
        if event.get("event") == "labeled" and fold(name_of(event.get("label"))) in confirming
    )
    return next((at for at in times if at >= defect.resolved), None)


def _work(
    raw: Json, labels: tuple[str, ...], activity: Activity, options: ReadOptions
) -> tuple[Work, ...]:
    posts = () if activity.comments is None else (raw, *activity.comments)
    if spent := spent_work(posts, activity.writers, options.timezone):
        return spent
    if hours := label_meanings.hours_spent(labels):
        return (Work(None, hours, "time-label"),)
    if options.estimate_removal:
        return estimated_work(_progress_switches(activity.events, options), options)
    return ()


def _progress_switches(
    events: Sequence[Json], options: ReadOptions
) -> Iterator[tuple[datetime, bool]]:
    active: set[str] = set()
    closed = False
    for event in events:
        kind, label = event.get("event"), name_of(event.get("label"))
        if kind in ("closed", "reopened"):
            closed = kind == "closed"
        elif kind == "labeled" and label_meanings.means_in_progress(label, options.conventions):
            active.add(label)
        elif kind == "unlabeled":
            active.discard(label)
        yield event_time(event), bool(active) and not closed
