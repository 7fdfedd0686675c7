"""One comment on a Jira issue, edited in place from run to run."""

import re
from collections.abc import Iterator
from dataclasses import replace

from relgate_connectors.errors import SourceError
from relgate_connectors.http.client import Client
from relgate_connectors.http.transport import Transport
from relgate_connectors.jira.address import JiraAddress
from relgate_connectors.jira.connection import connect
from relgate_connectors.json_values import Json, as_count, as_object, as_objects, as_text

_LONGEST = 30_000  # Jira's default limit is 32,767 characters
_MAY_NOT_WRITE = "The account needs the Add comments and Edit own comments permissions."
_REMEDIES = {400: _MAY_NOT_WRITE, 403: _MAY_NOT_WRITE, 404: "Check the issue's key."}


def keep_comment(
    address: JiraAddress, issue: str, key: str, text: str, transport: Transport
) -> None:
    if not address.token:
        raise SourceError("A comment on Jira needs an account. Set JIRA_TOKEN.")
    server = connect(address, transport).http.server
    http = Client(replace(server, remedies={**server.remedies, **_REMEDIES}), transport)
    # Jira has no hidden markup, so the marker shows. Nothing in a noformat block is markup.
    marker = f"relgate {key}"
    plain = re.sub(r"\{(?=noformat)", "{ ", text[:_LONGEST].rstrip(), flags=re.IGNORECASE)
    body = f"{{noformat}}\n{plain}\n{{noformat}}\n{marker}"
    path = f"rest/api/2/issue/{issue}/comment"
    account = _account(http.get("rest/api/2/myself").body)
    for comment in _comments(http, path):
        written = as_text(comment.get("body")).strip()
        if written.endswith(marker) and _account(comment.get("author")) == account:
            if written != body:
                url = f"{path}/{as_text(comment.get('id'))}"
                http.send("PUT", url, {"body": body}, repeatable=True)
            return
    http.send("POST", path, {"body": body})


def _comments(http: Client, path: str) -> Iterator[Json]:
    start = 0
    while True:
        page = as_object(http.get(path, {"startAt": start, "maxResults": 100}).body)
        comments = as_objects(page.get("comments"))
        yield from comments
        start += len(comments)
        if not comments or start >= (as_count(page.get("total")) or 0):
            return


def _account(user: object) -> str:
    fields = as_object(user)
    return as_text(fields.get("accountId") or fields.get("name") or fields.get("key"))
