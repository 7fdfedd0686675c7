"""An incoming webhook of Slack or of Teams' Workflows. Its whole address is a secret."""

import html
import json
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Literal, NamedTuple

from relgate_connectors.errors import SourceError
from relgate_connectors.http.addresses import require_encryption, server_url
from relgate_connectors.http.client import Client, Server
from relgate_connectors.http.failures import HttpError
from relgate_connectors.http.transport import Transport
from relgate_connectors.json_values import Json

VARIABLE = "RELGATE_WEBHOOK_URL"
_MOST_BYTES = 24_000  # Teams refuses a message of over 28 kB
_LINE_LENGTHS = (4000, 2000, 1000, 500, 250, 100)
# A zero-width space after one of these stops a mention, a link, an emoji or a card's function.
_ACTIVE = re.compile(r"@|:(?=//|[\w+-]+:(?!\d))|\](?=[(\[:])|\{(?=\{)|#(?=[^\W\d])|<(?=/?at\b)")
# Slack has no way to escape its markup, so each mark gives way to one that looks like it.
_MARKUP = re.compile(r"[*`~]|(?<![^\W_])_|_(?![^\W_])")
_LOOKALIKES = {"*": "\u2217", "`": "\u02cb", "~": "\u223c", "_": "\uff3f"}

_Line = tuple[str, str | None]  # with the link that follows it


class Notice(NamedTuple):
    """The changes of one target, oldest first, and the address of its report."""

    changes: Sequence[str]
    link: str | None = None


def call_webhook(
    notices: Sequence[Notice],
    format: Literal["slack", "teams"],
    environ: Mapping[str, str],
    transport: Transport,
) -> None:
    url, message = _checked_url(environ), _teams_card if format == "teams" else _slack_text
    body = _within_size(notices, message)
    try:
        Client(Server("The webhook", url), transport).send("POST", "", body, expect_json=False)
    # The client's messages quote the address and the server's reply, which may repeat it.
    except HttpError as error:
        cause = f"answered HTTP {error.status}" if error.status else "could not be reached"
        raise SourceError(f"The webhook {cause}. Check {VARIABLE}.") from None
    except SourceError:
        raise SourceError("The webhook is busy, or did not answer in time.") from None


def _within_size(notices: Sequence[Notice], message: Callable[[Sequence[_Line]], Json]) -> Json:
    """A line begins with its target and verdict, so lines are cut short before any is left out."""
    for longest in _LINE_LENGTHS:
        lines = _lines(notices, longest)
        if len(json.dumps(body := message(lines))) <= _MOST_BYTES:
            return body
    kept = len(lines)
    while kept and len(json.dumps(body)) > _MOST_BYTES:
        kept = kept * 3 // 4
        body = message([*lines[:kept], (f"And {len(lines) - kept:,} more; see the history.", None)])
    return body


def _lines(notices: Sequence[Notice], longest: int) -> list[_Line]:
    """A target's link follows the first line of its newest change."""
    return [
        (
            _as_text(line if len(line) <= longest else f"{line[:longest]}…"),
            notice.link if (age, place) == (len(notice.changes), 0) else None,
        )
        for notice in notices
        for age, change in enumerate(notice.changes, 1)
        for place, line in enumerate(change.splitlines())
    ]


def _as_text(line: str) -> str:
    return _MARKUP.sub(lambda mark: _LOOKALIKES[mark[0]], _ACTIVE.sub("\\g<0>\u200b", line))


def _slack_text(lines: Sequence[_Line]) -> Json:
    escaped = partial(html.escape, quote=False)
    texts = (escaped(text) + (f" <{escaped(link)}|Report>" if link else "") for text, link in lines)
    return {"text": "\n".join(texts)}


def _teams_card(lines: Sequence[_Line]) -> Json:
    """A TextBlock would read Markdown, and a TextRun doesn't."""
    body: list[Json] = []
    for text, link in lines:
        body.append({"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": text}]})
        if link:
            button = {"type": "Action.OpenUrl", "title": "Report", "url": link}
            body.append({"type": "ActionSet", "actions": [button]})
    card = {"type": "AdaptiveCard", "version": "1.2", "body": body}
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return {"type": "message", "attachments": [attachment]}


def _checked_url(environ: Mapping[str, str]) -> str:
    url = environ[VARIABLE].strip()
    server_url(url, VARIABLE)
    require_encryption(url, f"{VARIABLE} would travel unencrypted", environ)
    return url
