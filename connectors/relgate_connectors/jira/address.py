"""Which project on which server a source means, and the credentials that may go there."""

import re
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import field

from relgate_connectors.errors import SourceError
from relgate_connectors.http.addresses import host_of, origin_of, server_url, token_for
from relgate_connectors.http.client import Server
from relgate_connectors.immutable import immutable

_CLOUD_GATEWAY = "https://api.atlassian.com"
_CLOUD_HOSTS = (".atlassian.net", ".jira.com", "api.atlassian.com")
_READ_SCOPES = " A token with scopes needs read:jira-work and read:jira-user."
_KEY = r"[A-Za-z][A-Za-z0-9_]*"
_PAGE = re.compile(
    r"(?P<base>[^?#]+?)"
    r"(?:/jira/(?:software|core|servicedesk|polaris)(?:/c)?/projects|/browse|/projects)"
    rf"/(?P<key>{_KEY})(?:-\d+)?(?:[/?#].*)?"
)
_BOARD = re.compile(rf"(?P<base>[^?#]+?)/secure/[^?]*\?(?:.*&)?projectKey=(?P<key>{_KEY})(?:\W.*)?")


@immutable
class JiraAddress:
    url: str
    project: str  # empty for the site as a whole
    email: str = field(default="", repr=False)
    token: str = field(default="", repr=False)
    gateway: str | None = None  # where a scoped token for this site is accepted

    @property
    def looks_like_cloud(self) -> bool:
        return host_of(self.url).endswith(_CLOUD_HOSTS)

    @property
    def may_be_scoped(self) -> bool:
        """Only Cloud has scopes, and it answers a missing one with 401, as it does a bad token."""
        return bool(self.token) and (bool(self.email) or self.looks_like_cloud)

    def server(self, url: str | None = None) -> Server:
        """The site with its credentials, or the same at the gateway's `url`."""
        basic = b64encode(f"{self.email}:{self.token}".encode()).decode()
        authorization = f"Basic {basic}" if self.email else f"Bearer {self.token}"
        return Server(
            name="Jira",
            url=url or self.url,
            headers={"Authorization": authorization} if self.token else {},
            secrets=(basic, self.token) if self.token else (),
            remedies={
                400: "Check --jql and the other options that choose the defects. If Jira failed to "
                "load a field, try again.",
                401: self._login_remedy + (_READ_SCOPES if self.may_be_scoped else ""),
                403: f"The account needs the Browse projects permission. {self._login_remedy}",
                404: "Check JIRA_URL, with its context path if it has one, such as /jira.",
                429: "Try again later, or ask for less with --since or --cache.",
            },
        )

    @property
    def _login_remedy(self) -> str:
        if not self.token:
            return "Set JIRA_TOKEN, and JIRA_EMAIL too on Jira Cloud."
        if self.email:
            return (
                "Check that JIRA_TOKEN has not expired and belongs to JIRA_EMAIL; "
                "on Data Center, leave JIRA_EMAIL unset."
            )
        return "Check that JIRA_TOKEN has not expired; on Jira Cloud, set JIRA_EMAIL too."


def is_jira(source: str) -> bool:
    """Whether it is `jira:PROJECT`, or the URL of a Jira project or issue."""
    return source.lower().startswith("jira:") or _page(source) is not None


def jira_address(source: str, environ: Mapping[str, str]) -> JiraAddress:
    key = re.sub(r"(?i)^jira:\s*", "", source)
    if page := _page(key):
        pasted = server_url(page["base"], "The source")
        return _address(_server_for(pasted, environ), page["key"], environ)
    if not re.fullmatch(rf"{_KEY}|\d+", key):
        raise SourceError("Write a Jira source as jira:KEY, with the project's key: jira:SHOP.")
    if (url := _configured_url(environ)) is None:
        raise SourceError(
            f"jira:{key} needs a server. Set JIRA_URL, such as https://example.atlassian.net, "
            "or give the project's URL as the source."
        )
    return _address(url, key, environ)


def site_address(source: str, environ: Mapping[str, str]) -> JiraAddress:
    """The server of `source` if that is on Jira, and otherwise the one in JIRA_URL."""
    if is_jira(source.strip()):
        return jira_address(source.strip(), environ)
    if (url := _configured_url(environ)) is None:
        raise SourceError(
            "Reading from Jira needs a server. Set JIRA_URL, such as https://example.atlassian.net."
        )
    return _address(url, "", environ)


def _page(source: str) -> re.Match[str] | None:
    if re.match(r"(?i)github:|https?://(?:www\.)?github\.com[:/]", source):
        return None
    return _PAGE.fullmatch(source) or _BOARD.fullmatch(source)


def _configured_url(environ: Mapping[str, str]) -> str | None:
    url = environ.get("JIRA_URL", "").strip()
    if not url:
        return None
    page = _PAGE.fullmatch(url)
    return re.sub(r"/rest/api(/\w+)?$", "", server_url(page["base"] if page else url, "JIRA_URL"))


def _server_for(pasted: str, environ: Mapping[str, str]) -> str:
    configured = _configured_url(environ)
    # Going on anonymously instead could miss the restricted issues without anyone noticing.
    if configured and origin_of(configured) != origin_of(pasted) and environ.get("JIRA_TOKEN"):
        raise SourceError(
            f"The source is on {origin_of(pasted)}, and JIRA_TOKEN is for {origin_of(configured)}. "
            "Set JIRA_URL to the source's server, or unset JIRA_TOKEN to read it anonymously."
        )
    return pasted


def _address(url: str, key: str, environ: Mapping[str, str]) -> JiraAddress:
    token = token_for(url, "JIRA_TOKEN", environ)
    email = environ.get("JIRA_EMAIL", "").strip()
    if email and not token:
        raise SourceError(
            "JIRA_EMAIL is set and JIRA_TOKEN is empty. Set the token, or unset both to read "
            "a public server anonymously."
        )
    gateway = _CLOUD_GATEWAY if host_of(url).endswith(".atlassian.net") else None
    if configured := environ.get("JIRA_GATEWAY_URL"):
        gateway = server_url(configured, "JIRA_GATEWAY_URL")
        token_for(gateway, "JIRA_TOKEN", environ)
    return JiraAddress(url, key.upper(), email, token, gateway)
