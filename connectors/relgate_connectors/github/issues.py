"""One issue of GitHub's REST API or of `gh issue list --json`, as a `Defect`."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from relgate_connectors.errors import SourceError
from relgate_connectors.github import labels as label_meanings
from relgate_connectors.github.spend import spent_work
from relgate_connectors.json_values import (
    Json,
    as_moment,
    as_object,
    as_objects,
    as_text,
    name_of,
    names_of,
)
from relgate_connectors.options import ReadOptions
from relgate_connectors.records import Defect, StateChange, Work
from relgate_connectors.vocabulary import Vocabulary, fold
from relgate_connectors.work_time import estimated_work


@dataclass(frozen=True)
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
    activity = activity or Activity(comments=as_objects(raw.get("comments")))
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
    reason = as_text(raw.get("state_reason") or raw.get("stateReason")).lower()
    defect = Defect(
        key=f"#{number}",
        created=created,
        closed=closed,
        resolved=resolved if closed else None,
        resolution=label_meanings.resolution(reason, labels, vocabulary) if closed else "",
        issue_type=name_of(raw.get("type") or raw.get("issueType")),
        severity=label_meanings.severity(labels, conventions, vocabulary),
        components=label_meanings.components(labels, conventions),
        releases=names_of(raw.get("milestone")),
        labels=labels,
        title=as_text(raw.get("title")),
        url=_page_url(raw),
        updated=moment("updated"),
    )
    return defect._replace(
        changes=_state_changes(defect, activity.events),
        retested=_retest_time(defect, activity.events, options),
        work=_work(raw, labels, activity, options),
    )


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
