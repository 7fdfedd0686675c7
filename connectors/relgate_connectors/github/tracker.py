"""A GitHub repository as a tracker."""

from datetime import date
from functools import cached_property

from relgate_connectors.errors import SourceError
from relgate_connectors.github.address import ISSUES_ARE_OFF, GitHubAddress, github_address
from relgate_connectors.github.pages import all_items
from relgate_connectors.github.pull import Pull
from relgate_connectors.github.releases import Releases
from relgate_connectors.http.client import Client, optional, unless_withheld
from relgate_connectors.http.failures import HttpError
from relgate_connectors.interface import Tracker
from relgate_connectors.json_values import as_object, as_text
from relgate_connectors.records import DefectSet, Release

_LONGEST_COMMENT = 60_000  # GitHub takes 65,536 characters
_WORKFLOW_ACCOUNT = "github-actions[bot]"
_MAY_NOT_WRITE = (
    "The token needs `pull-requests: write`, or `issues: write` for an issue. "
    "A pull request from a fork gets a read-only token."
)
_COMMENT_REMEDIES = {
    403: _MAY_NOT_WRITE,
    404: f"Check the repository and the number. {_MAY_NOT_WRITE}",
    410: "That issue was deleted, or issues are switched off there. Name another.",
}


class GitHubTracker(Tracker):
    releases_are_tags = True
    renders_markdown = True

    @cached_property
    def _address(self) -> GitHubAddress:
        return github_address(self.source, self.environ)

    @cached_property
    def _http(self) -> Client:
        return Client(self._address.server(), self.transport)

    @cached_property
    def _pull(self) -> Pull:
        return Pull(self._http, self._address, self.options)

    def defects(self) -> DefectSet:
        try:
            return self._pull.defects()
        except HttpError as error:
            if error.status == 410 and "disabled" in str(error):
                name = self._address.repository
                raise SourceError(f"github:{name} can't be read. {ISSUES_ARE_OFF}") from None
            raise

    def with_past(self, pulled: DefectSet, first_day: date) -> DefectSet:
        return self._pull.with_past(pulled, first_day)

    def published(self, tag: str | None = None, commit: str | None = None) -> list[Release]:
        return self._releases(tag, commit).published()

    def releases(self, tag: str | None = None, commit: str | None = None) -> list[Release]:
        return self._releases(tag, commit).or_else_tags()

    def _releases(self, tag: str | None, commit: str | None) -> Releases:
        return Releases(self._http, self._address, self.options, self.shared, tag, commit)

    def comment(self, issue: str, key: str, text: str) -> None:
        http = self._http.with_remedies(_COMMENT_REMEDIES)
        marker = f"<!-- relgate:{key} -->"
        body = f"{marker}\n{text[:_LONGEST_COMMENT]}"
        issues = f"repos/{self._address.repository}/issues"
        comments = all_items(http, f"{issues}/{issue}/comments")
        marked = [each for each in comments if as_text(each.get("body")).startswith(marker)]
        # Anyone can paste the marker, and a verdict in their name would be theirs to forge.
        account = _own_login(http, self._address.graphql_url) if marked else ""
        own = next((it for it in marked if as_object(it.get("user")).get("login") == account), None)
        if own is None:
            http.send("POST", f"{issues}/{issue}/comments", {"body": body})
        elif as_text(own.get("body")).strip() != body.strip():
            path = f"{issues}/comments/{as_text(own.get('id'))}"
            http.send("PATCH", path, {"body": body}, repeatable=True)

    def has_file(self, path: str, commit: str | None) -> bool:
        url = f"repos/{self._address.repository}/contents/{path}"
        return unless_withheld(lambda: self._http.get(url, {"ref": commit})) is not None


def _own_login(http: Client, graphql_url: str) -> str:
    try:
        return as_text(as_object(http.get("user").body).get("login"))
    except HttpError as error:
        if error.status not in (403, 404):
            raise
    # The token of a workflow or an app belongs to no user; only GraphQL names its account.
    query = {"query": "{viewer{login}}"}
    reply = optional(lambda: http.send("POST", graphql_url, query, repeatable=True))
    viewer = as_object(as_object(as_object(reply and reply.body).get("data")).get("viewer"))
    login = as_text(viewer.get("login")) or _WORKFLOW_ACCOUNT
    return f"{login.removesuffix('[bot]')}[bot]"
