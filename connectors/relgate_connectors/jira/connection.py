"""A signed-in Jira client."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime

from jira import JIRA

from relgate_connectors.errors import SourceError
from relgate_connectors.http.client import Client, Server, optional, unless_withheld
from relgate_connectors.http.failures import HttpError
from relgate_connectors.http.transport import Transport
from relgate_connectors.jira.address import JiraAddress
from relgate_connectors.json_values import Json, as_count, as_object, as_objects, as_text

API = "rest/api/2"
_PAGE = 1000


class Jira(JIRA):
    """The `jira` package's client, with its requests sent through ours.

    Its own session cuts a server's wait short, takes a refused login for an empty result and
    puts cookies in its errors. It has no public way to replace that session, so `_get_json` is
    overridden; no other private member is used.
    """

    def __init__(self, http: Client) -> None:
        super().__init__(server=http.server.url, get_server_info=False, logging=False)
        self.http = http
        self.site_url = http.server.url  # where people browse; a gateway's address is not that
        self.server_time = datetime.now(UTC)  # of the latest reply
        self.login_proved = False
        self._documents: dict[str, object] = {}

    @property
    def is_cloud(self) -> bool:
        return self.deploymentType == "Cloud"

    @property
    def account_warnings(self) -> tuple[str, ...]:
        if "Authorization" not in self.http.server.headers:
            return ("Jira was read anonymously, so restricted issues are missing. Set JIRA_TOKEN.",)
        if not self.login_proved:
            return ("Jira would not name the account, so restricted issues may be missing.",)
        return ()

    def get(self, path: str, params: Mapping[str, object] | None = None) -> object:
        if self.is_cloud and re.fullmatch("search/jql|issue/[^/]+", path):
            # Or a field that fails to load is left out of a reply that looks fine.
            params = {**(params or {}), "failFast": "true"}
        reply = self.http.get(f"{API}/{path}", params)
        self.server_time = reply.time
        return reply.body

    def get_once(self, path: str) -> object:
        if path not in self._documents:
            self._documents[path] = self.get(path)
        return self._documents[path]

    def ask(self, path: str, document: object) -> object:
        """A POST that changes nothing."""
        return self.http.send("POST", f"{API}/{path}", document, repeatable=True).body

    def listed(self, kind: str) -> list[Json]:
        """Every priority or project. Cloud has deprecated the plain lists."""
        if not self.is_cloud:
            return as_objects(self.get(kind))
        entries: list[Json] = []
        while True:
            page = as_object(self.get(f"{kind}/search", {"startAt": len(entries) or None}))
            received = [it for it in as_objects(page.get("values")) if it not in entries]
            entries += received
            if page.get("isLast") is not False or not received:
                return entries

    def paged(self, path: str, member: str, *, may_hide: bool = False) -> list[Json]:
        """A whole list. With `may_hide`, its total may count entries that the account can't see."""
        entries: list[Json] = []
        while True:
            page = as_object(self.get(path, {"startAt": len(entries), "maxResults": _PAGE}))
            received = as_objects(page.get(member))
            if received and received[0].get("id") and received[0] in entries:
                raise self.cut_short(path)
            entries += received
            if len(entries) >= (as_count(page.get("total")) or 0) or (may_hide and not received):
                return entries
            if not received:
                raise self.cut_short(path)

    def cut_short(self, path: str) -> SourceError:
        return SourceError(f"Jira sent only a part of {self.http.quoted(path)}. Try again later.")

    def fields(self) -> list[dict[str, object]]:
        # A search translates its fields by this list, and a custom "labels" displaces the real one.
        return []

    def _get_json(
        self,
        path: str,
        params: Mapping[str, object] | None = None,
        base: str = JIRA.JIRA_BASE_URL,
        use_post: bool = False,
    ) -> object:
        return self.ask(path, params) if use_post else self.get(path, params)


def connect(address: JiraAddress, transport: Transport) -> Jira:
    """Proves the credentials first, since a search with bad ones can succeed and find nothing."""
    jira = Jira(Client(address.server(), transport))
    if address.token:
        try:
            _prove_login(jira)
        except HttpError as refusal:
            gateway = _gateway_url(address, transport) if refusal.status == 401 else None
            if gateway is None:
                raise
            jira = Jira(Client(address.server(gateway), transport))
            _prove_login(jira)
    try:
        info = as_object(jira.get("serverInfo"))
    except HttpError as error:
        if error.status not in (403, 404) and not (address.token and error.status == 401):
            raise
        info = {}
    jira.deploymentType = as_text(info.get("deploymentType")) or _kind_by_search(jira, address)
    through_gateway = "/ex/jira/" in address.url
    jira.site_url = (through_gateway and as_text(info.get("baseUrl"))) or address.url
    return jira


def _kind_by_search(jira: Jira, address: JiraAddress) -> str:
    """Each kind of Jira lacks the other's search."""
    kinds = [("Server", "search"), ("Cloud", "search/jql")]
    if address.looks_like_cloud or address.email:
        kinds.reverse()
    (likely, path), (other, _) = kinds
    jql = f'project = "{address.project}"' if address.project else "created >= -1d"
    probe = {"jql": jql, "maxResults": 1, "fields": "key"}
    return other if unless_withheld(lambda: jira.get(path, probe)) is None else likely


def _prove_login(jira: Jira) -> None:
    if (reply := unless_withheld(jira.myself)) is None:
        return
    names = ("accountId", "name", "key", "displayName", "emailAddress")
    jira.login_proved = any(map(as_object(reply).get, names))
    if not jira.login_proved:
        raise SourceError(
            f"Jira at {jira.server_url} names no account for the credentials. "
            f"{jira.http.server.remedies[401]}"
        )


def _gateway_url(address: JiraAddress, transport: Transport) -> str | None:
    """A site refuses scoped tokens; they work only at the gateway, under the site's id."""
    if not (address.gateway and address.email):
        return None
    site = Client(Server("Jira", address.url), transport)
    tenant = optional(lambda: site.get("_edge/tenant_info").body)
    cloud_id = as_text(as_object(tenant).get("cloudId"))
    return f"{address.gateway}/ex/jira/{cloud_id}" if re.fullmatch(r"[\w-]+", cloud_id) else None
