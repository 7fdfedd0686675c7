"""Which repository on which server a source means, and the token that may go there."""

import re
from collections.abc import Mapping
from dataclasses import field
from urllib.parse import urlsplit

from relgate_connectors.errors import SourceError
from relgate_connectors.http.addresses import host_of, is_loopback, origin_of, server_url, token_for
from relgate_connectors.http.client import Server
from relgate_connectors.immutable import immutable

API_VERSION = "2022-11-28"
ISSUES_ARE_OFF = "Issues are switched off there. Name the repository that tracks the defects."
_PUBLIC_API = "https://api.github.com"
_REPOSITORY = r"(?P<name>[\w][\w-]*/(?!\.\.?(?:/|$))[\w.-]+?)(?:\.git)?"
_FORMS = (
    "Write the source as github:OWNER/REPO or jira:PROJECT, or paste the URL of a repository "
    "or a Jira project."
)


@immutable
class GitHubAddress:
    api_url: str
    repository: str  # OWNER/REPO
    token: str = field(default="", repr=False)

    @property
    def graphql_url(self) -> str:
        return f"{self.api_url.removesuffix('/v3')}/graphql"

    def server(self) -> Server:
        headers = {"Accept": "application/vnd.github+json", "X-GitHub-Api-Version": API_VERSION}
        if self.token:
            headers["Authorization"] = f"Bearer {self.token}"
            access = "GITHUB_TOKEN needs read access to the repository's issues (`issues: read`)."
            login = "Check that GITHUB_TOKEN is right and has not expired."
            limit = "Try again later, or ask for less with --since or --cache."
        else:
            variables = "GITHUB_TOKEN"
            if self.api_url != _PUBLIC_API:
                variables += f", with GITHUB_API_URL={self.api_url}"
            access = login = f"No token was sent: set {variables}."
            limit = f"Anonymous requests have a low limit: set {variables}."
        return Server(
            name="GitHub",
            url=self.api_url,
            headers=headers,
            secrets=(self.token,),
            remedies={
                400: f"If it no longer supports API version {API_VERSION}, upgrade relgate. "
                "Otherwise check GITHUB_API_URL.",
                401: login,
                403: access,
                404: f"Check the repository's name; a private one looks missing too. {access}",
                410: f"That is its answer to a retired API version, and this relgate uses "
                f"{API_VERSION}. Upgrade relgate.",
                429: limit,
            },
        )


def github_address(source: str, environ: Mapping[str, str]) -> GitHubAddress:
    configured = server_url(environ.get("GITHUB_API_URL") or _PUBLIC_API, "GITHUB_API_URL")
    if source.lower().startswith("github:"):
        source = source[len("github:") :].strip()
    source = re.sub(r"^git@([\w.-]+):", r"https://\1/", source)
    if "://" in source:
        pasted = server_url(source, "The source")
        api_url = _api_for(pasted, configured)
        path = re.sub(r"^(?:/api/v3)?/repos(?=/[^/]+/)", "", urlsplit(pasted).path)
        match = re.fullmatch(f"/{_REPOSITORY}(?:/.*)?", path, re.ASCII)
    else:
        api_url, match = configured, re.fullmatch(f"{_REPOSITORY}/?", source, re.ASCII)
    if match is None:
        raise SourceError(f"The source names no repository or project. {_FORMS}")
    # The token belongs to the configured server, whichever one the source names.
    token = token_for(api_url, "GITHUB_TOKEN", environ) if api_url == configured else ""
    return GitHubAddress(api_url, match["name"], token)


def _api_for(pasted: str, configured: str) -> str:
    host = host_of(pasted).removeprefix("www.").removeprefix("api.")
    if origin_of(pasted) == origin_of(configured):
        return configured
    if host == "github.com":
        # A server on this machine is a tunnel or a proxy that stands for GitHub.
        return configured if is_loopback(configured) else _PUBLIC_API
    if host.endswith(".ghe.com"):
        return f"https://api.{host}"
    return f"{origin_of(pasted)}/api/v3"
