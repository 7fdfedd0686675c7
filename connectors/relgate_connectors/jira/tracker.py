"""A Jira project as a tracker."""

import re
from datetime import date
from functools import cached_property

from relgate_connectors.errors import SourceError
from relgate_connectors.interface import Tracker
from relgate_connectors.jira.address import JiraAddress, jira_address
from relgate_connectors.jira.connection import API, Jira, connect
from relgate_connectors.jira.past import with_past
from relgate_connectors.jira.project import Project, read_project, read_versions
from relgate_connectors.jira.pull import pull_jira
from relgate_connectors.json_values import as_object, as_text
from relgate_connectors.progress import Progress
from relgate_connectors.records import DefectSet, Release
from relgate_connectors.vocabulary import Vocabulary

_LONGEST_COMMENT = 30_000  # Jira's default limit is 32,767 characters
_MAY_NOT_WRITE = "The account needs the Add comments and Edit own comments permissions."
_WRITE_SCOPE = "To comment, a token with scopes needs read:jira-work and write:jira-work."
_COMMENT_REMEDIES = {400: _MAY_NOT_WRITE, 403: _MAY_NOT_WRITE, 404: "Check the issue's key."}


class JiraTracker(Tracker):
    workflow_variables = ("JIRA_URL", "JIRA_EMAIL")
    workflow_secrets = ("JIRA_TOKEN",)

    @cached_property
    def _address(self) -> JiraAddress:
        return jira_address(self.source, self.environ)

    @cached_property
    def _jira(self) -> Jira:
        Progress(f"jira:{self._address.project}", self.options.progress)  # shows its first line
        return connect(self._address, self.transport)

    @cached_property
    def _project(self) -> Project:
        conventions = self.options.conventions
        return read_project(self._jira, self._address.project, conventions, Vocabulary(conventions))

    def defects(self) -> DefectSet:
        return pull_jira(self._jira, self._project, self.options)

    def with_past(self, pulled: DefectSet, first_day: date) -> DefectSet:
        return with_past(self._jira, self._project, self.options, pulled, first_day)

    def releases(self, tag: str | None = None, commit: str | None = None) -> list[Release]:
        return read_versions(self._jira, self._address.project)

    def comment(self, issue: str, key: str, text: str) -> None:
        if not (address := self._address).token:
            raise SourceError("A comment on Jira needs an account. Set JIRA_TOKEN.")
        jira = connect(address, self.transport)
        scopes = {401: _WRITE_SCOPE} if address.may_be_scoped else {}
        # Jira has no hidden markup, so the marker shows. Nothing in a noformat block is markup.
        marker = f"relgate {key}"
        plain = re.sub(r"(?i)\{(?=noformat)", "{ ", text[:_LONGEST_COMMENT].rstrip())
        body = f"{{noformat}}\n{plain}\n{{noformat}}\n{marker}"
        path, account = f"issue/{issue}/comment", _account(jira.myself())
        jira.http = jira.http.with_remedies(_COMMENT_REMEDIES | scopes)
        for comment in jira.paged(path, "comments", may_hide=True):
            written = as_text(comment.get("body")).strip()
            if written.endswith(marker) and _account(comment.get("author")) == account:
                if written != body:
                    url = f"{API}/{path}/{as_text(comment.get('id'))}"
                    jira.http.send("PUT", url, {"body": body}, repeatable=True)
                return
        jira.http.send("POST", f"{API}/{path}", {"body": body})


def _account(user: object) -> str:
    fields = as_object(user)
    return as_text(fields.get("accountId") or fields.get("name") or fields.get("key"))
