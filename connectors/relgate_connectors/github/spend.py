"""`/spend 1h 30m` lines, which stand in for the time tracking that GitHub lacks."""

import re
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime, time, tzinfo

from relgate_connectors.json_values import Json, as_day, as_moment, as_object, as_text, only
from relgate_connectors.records import Work
from relgate_connectors.work_time import duration_hours

_COMMAND = re.compile(r" {0,3}/spen[dt] +(-?)(.{1,80}?)(?: +(\d{4}-\d\d-\d\d))?", re.IGNORECASE)
_FENCE = re.compile(r" {0,3}(```|~~~)")
_HTML_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_INSIDERS = ("OWNER", "MEMBER", "COLLABORATOR")


def spend_lines(body: object) -> list[str]:
    """The commands in a text, without those that a code block or a template's comment quotes."""
    text = as_text(body)
    if "/spen" not in text.lower():
        return []
    lines, fence = [], None
    for line in map(str.rstrip, _HTML_COMMENT.sub("", text).splitlines()):
        if (marker := _FENCE.match(line)) and fence in (None, marker[1]):
            fence = None if fence else marker[1]
        elif not fence and (match := _COMMAND.fullmatch(line)) and duration_hours(match[2]):
            lines.append(line)
    return lines


def slim_post(post: Json) -> Json:
    """An issue's or a comment's commands and their author, without its prose."""
    slim = only(post, ("created_at",))
    if lines := spend_lines(post.get("body")):
        author = only(as_object(post.get("user")), ("login",))
        slim |= {**only(post, ("author_association",)), "user": author, "body": "\n".join(lines)}
    return slim


def spent_work(
    posts: Iterable[Json], writers: Collection[str] | None, zone: tzinfo
) -> tuple[Work, ...]:
    """The time in an issue and its comments. `writers` holds lower-case logins, if known."""
    entries = [entry for post in posts if _may_write(post, writers) for entry in _read(post, zone)]
    work, total = [], 0.0
    for at, written in sorted(entries, key=lambda entry: entry[0]):
        hours = max(written, -total)  # a correction can't take back more than was spent
        total += hours
        work.append(Work(at, hours, "spend-comment"))
    return tuple(work) if total > 0 else ()


def _may_write(post: Json, writers: Collection[str] | None) -> bool:
    if writers is None:
        return (post.get("author_association") or post.get("authorAssociation")) in _INSIDERS
    return as_text(as_object(post.get("user")).get("login")).lower() in writers


def _read(post: Json, zone: tzinfo) -> Iterator[tuple[datetime, float]]:
    for match in filter(None, map(_COMMAND.fullmatch, spend_lines(post.get("body")))):
        at = as_moment(post.get("created_at") or post.get("createdAt"), "The time of a comment")
        if at and (day := as_day(match[3])):
            at = min(at, datetime.combine(day, time(12), zone)) if day.year > 1 else at
        if at:
            yield at, (duration_hours(match[2]) or 0.0) * (-1 if match[1] else 1)
