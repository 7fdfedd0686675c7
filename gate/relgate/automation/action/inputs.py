"""The Action's inputs, which come as RELGATE_INPUT_* variables. An empty one was not given."""

from collections.abc import Mapping
from dataclasses import field
from pathlib import Path

from relgate.automation.nightly.event import published_tag
from relgate.errors import RelgateError
from relgate.releases.listing import tag_being_built
from relgate.settings.settings import OPTIONS
from relgate_connectors.immutable import immutable

PREFIX = "RELGATE_INPUT_"
_VARIABLES = {
    "token": "GITHUB_TOKEN",
    "github_api_url": "GITHUB_API_URL",
    "jira_url": "JIRA_URL",
    "jira_email": "JIRA_EMAIL",
    "jira_token": "JIRA_TOKEN",
}
_BOOLEANS = {"true": True, "false": False}
_COMMENTS = {"true": "pull-request", "false": "none"}
# Two steps or jobs that differ in one of these are two gates, each with a comment of its own.
_SELECTORS = ("source", "config", "target", "release", "label", "component", "severity", "jql")


@immutable
class Inputs:
    given: Mapping[str, str] = field(repr=False)
    environ: Mapping[str, str] = field(repr=False)  # with the servers and tokens of the inputs
    own_server: Mapping[str, str] = field(repr=False)  # the same, for the workflow's own GitHub

    @property
    def config(self) -> Path | None:
        return Path(self.given["config"]) if "config" in self.given else None

    @property
    def tag(self) -> str | None:
        return tag_being_built(self.environ)

    def environ_for_comment(self, where: str | None) -> Mapping[str, str]:
        """The pull request and a bare number are on the workflow's server, whatever is judged."""
        is_own = where == "pull-request" or (where or "").lstrip("#").isdecimal()
        return self.own_server if is_own else self.environ

    @property
    def whole_history(self) -> bool:
        return self.given.get("since", "").lower() == "all"

    @property
    def comment(self) -> str | None:
        where = self.given.get("comment")
        return where and _COMMENTS.get(where.lower(), where)

    @property
    def gate(self) -> str:
        job = [self.environ.get(name, "") for name in ("GITHUB_WORKFLOW", "GITHUB_JOB")]
        selection = [self.given.get(name, "") for name in _SELECTORS]
        selection += filter(None, [self.given.get("release_pattern")])
        return self.given.get("title") or "\n".join([*job, *selection])

    def boolean(self, name: str) -> bool | None:
        if (text := self.given.get(name)) is None:
            return None
        if text.lower() not in _BOOLEANS:
            raise RelgateError(
                f"the input {name.replace('_', '-')} can't be {text[:80]!r}: write true or false"
            )
        return _BOOLEANS[text.lower()]

    def flags(self) -> dict[str, object]:
        """Those that are options of `relgate check`. A list has one item on each line."""
        flags: dict[str, object] = {}
        for name, text in self.given.items():
            if name not in OPTIONS or (name == "since" and self.whole_history):
                continue
            if OPTIONS[name].is_switch:
                flags[name] = self.boolean(name)
            elif OPTIONS[name].repeated:
                flags[name] = [line for line in text.splitlines() if line.strip()]
            else:
                flags[name] = self.comment if name == "comment" else text
        waived_by = flags.pop("waived_by", self.environ.get("GITHUB_ACTOR"))
        return flags | ({"waived_by": waived_by} if waived_by and "waive" in flags else {})


def read_inputs(environ: Mapping[str, str]) -> Inputs:
    given = {
        name.removeprefix(PREFIX).lower(): value.strip()
        for name, value in environ.items()
        if name.startswith(PREFIX) and value.strip()
    }
    named = {variable: given[name] for name, variable in _VARIABLES.items() if name in given}
    if tag := given.get("tag") or published_tag(environ):
        named |= {"GITHUB_REF_TYPE": "tag", "GITHUB_REF_NAME": tag}
    chosen = {**environ, **named}
    workflow_token = environ.get("RELGATE_WORKFLOW_TOKEN", "")
    if _api_url(chosen) != _api_url(environ):
        return Inputs(given, chosen, {**environ, "GITHUB_TOKEN": workflow_token})
    chosen["GITHUB_TOKEN"] = chosen.get("GITHUB_TOKEN", "").strip() or workflow_token
    return Inputs(given, chosen, chosen)


def _api_url(environ: Mapping[str, str]) -> str:
    return environ.get("GITHUB_API_URL", "").rstrip("/").lower()
