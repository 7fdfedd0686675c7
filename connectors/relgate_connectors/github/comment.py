"""One comment on an issue or pull request, edited in place from run to run."""

from dataclasses import replace

from relgate_connectors.github.address import GitHubAddress
from relgate_connectors.github.pages import all_items
from relgate_connectors.http.client import Client, optional
from relgate_connectors.http.failures import HttpError
from relgate_connectors.http.transport import Transport
from relgate_connectors.json_values import as_object, as_text

_LONGEST = 60_000  # GitHub takes 65,536 characters
_WORKFLOW_ACCOUNT = "github-actions[bot]"
_MAY_NOT_WRITE = (
    "The token needs `pull-requests: write`, or `issues: write` for an issue. "
    "A pull request from a fork gets a read-only token."
)


def keep_comment(
    address: GitHubAddress, number: str, key: str, markdown: str, transport: Transport
) -> None:
    server = address.server()
    remedies = {403: _MAY_NOT_WRITE, 404: f"Check the repository and the number. {_MAY_NOT_WRITE}"}
    http = Client(replace(server, remedies={**server.remedies, **remedies}), transport)
    marker = f"<!-- relgate:{key} -->"
    body = f"{marker}\n{markdown[:_LONGEST]}"
    issues = f"repos/{address.repository}/issues"
    comments = all_items(http, f"{issues}/{number}/comments")
    marked = [each for each in comments if as_text(each.get("body")).startswith(marker)]
    # Anyone can paste the marker, and an editable verdict in their name would be theirs to forge.
    account = _own_login(http) if marked else ""
    own = next((it for it in marked if as_object(it.get("user")).get("login") == account), None)
    if own is None:
        http.send("POST", f"{issues}/{number}/comments", {"body": body})
    elif as_text(own.get("body")).strip() != body.strip():
        path = f"{issues}/comments/{as_text(own.get('id'))}"
        http.send("PATCH", path, {"body": body}, repeatable=True)


def _own_login(http: Client) -> str:
    try:
        return as_text(as_object(http.get("user").body).get("login"))
    except HttpError as error:
        if error.status not in (403, 404):
            raise
    # The token of a workflow or an app belongs to no user; only GraphQL names its account.
    url = f"{http.server.url.removesuffix('/v3')}/graphql"
    reply = optional(lambda: http.send("POST", url, {"query": "{viewer{login}}"}, repeatable=True))
    viewer = as_object(as_object(as_object(reply and reply.body).get("data")).get("viewer"))
    login = as_text(viewer.get("login")) or _WORKFLOW_ACCOUNT
    return f"{login.removesuffix('[bot]')}[bot]"
