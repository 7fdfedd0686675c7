"""JSON requests to one server, repeated where that can help, with errors that are safe to print."""

import json
import time
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import field, replace
from datetime import datetime
from itertools import count
from typing import TypeVar
from urllib.parse import urlencode, urljoin, urlsplit

import requests

from relgate_connectors.http import failures, waits
from relgate_connectors.http.addresses import origin_of
from relgate_connectors.http.failures import HttpError
from relgate_connectors.http.transport import DeadlineError, Transport
from relgate_connectors.immutable import immutable
from relgate_connectors.plain_text import one_line

FIRST_BACKOFF_SECONDS = 0.5
ATTEMPTS = 5
RATE_LIMIT_ATTEMPTS = 10
SHORTCUT_SECONDS = 20.0
_REDIRECTS = 5
_WITHHELD = (403, 404, 405, 410, 501)

_Result = TypeVar("_Result")


@immutable
class Server:
    """Where requests go. Nothing is ever sent outside the scheme, host and port of `url`."""

    name: str  # as errors call it, such as "Jira"
    url: str = field(repr=False)
    headers: Mapping[str, str] = field(default_factory=dict, repr=False)
    secrets: tuple[str, ...] = field(default=(), repr=False)  # masked wherever they turn up
    remedies: Mapping[int, str] = field(default_factory=dict)  # by HTTP status


@immutable
class Reply:
    status: int
    body: object  # parsed JSON; None where none was expected
    time: datetime  # by the server's clock
    etag: str
    links: Mapping[str, str]  # by relation, such as "next"


class Client:
    """Safe to share between threads. A wait that one request is given holds for all."""

    def __init__(self, server: Server, transport: Transport) -> None:
        self.server = server
        self.requests_made = 0
        self.quota_left: int | None = None  # by the latest reply that told
        self._transport = transport
        self._resume_at = 0.0
        self._counter = count(1)
        self._dead_ends: set[str] = set()

    def with_remedies(self, remedies: Mapping[int, str]) -> "Client":
        server = replace(self.server, remedies={**self.server.remedies, **remedies})
        return Client(server, self._transport)

    def get(self, path: str, params: Mapping[str, object] | None = None, etag: str = "") -> Reply:
        """`path` follows the server's address, or is a whole URL such as a Link header's."""
        query = {name: value for name, value in (params or {}).items() if value is not None}
        url = self._url(path) + (f"?{urlencode(query, doseq=True)}" if query else "")
        headers = {"If-None-Match": etag} if etag else {}
        response = self._follow("GET", url, headers, None, repeatable=True)
        return self._reply(response, expect_json=not (etag and response.status_code == 304))

    def send(
        self,
        method: str,
        path: str,
        document: object,
        *,
        repeatable: bool = False,
        expect_json: bool = True,
    ) -> Reply:
        """POST, PUT or PATCH. Unless `repeatable`, only a rate limit leads to a second try."""
        headers = {"Content-Type": "application/json"}
        body = json.dumps(document).encode()
        response = self._follow(method, self._url(path), headers, body, repeatable=repeatable)
        return self._reply(response, expect_json=expect_json)

    def shortcut(
        self,
        path: str,
        params: Mapping[str, object] | None = None,
        *,
        document: object = None,
        seconds: float = SHORTCUT_SECONDS,
    ) -> object:
        """The reply to a request that only saves time, or None. A `document` is posted.

        It gets those `seconds` at most, and after a failure its path is left alone. Its waits and
        its quota are its own, since such endpoints have limits of their own.
        """
        if path in self._dead_ends:
            return None
        hurried = copy(self)
        hurried._transport = self._transport.within(self._affordable(seconds))
        try:
            if document is None:
                return hurried.get(path, params).body
            return hurried.send("POST", path, document, repeatable=True).body
        except (HttpError, DeadlineError):
            self._dead_ends.add(path)
            return None

    def linger(self, seconds: float) -> None:
        """Gives the server time to catch up with itself."""
        time.sleep(self._affordable(seconds))

    def _affordable(self, seconds: float) -> float:
        return max(0.0, min(seconds, self._transport.seconds_left() / 4))

    def quoted(self, text: str) -> str:
        """The server's text, fit for an error message."""
        return self._masked(one_line(self._masked(text)))[:300].rstrip(". ")

    def _masked(self, text: str) -> str:
        for secret in filter(None, self.server.secrets):
            text = text.replace(secret, "***")
        return text

    def _url(self, path: str) -> str:
        if path.startswith(("https://", "http://")):
            return path
        return f"{self.server.url}/{path}" if path else self.server.url

    def _follow(
        self, method: str, url: str, headers: dict[str, str], body: bytes | None, repeatable: bool
    ) -> requests.Response:
        headers = {
            "Accept": "application/json",
            "User-Agent": "relgate",
            **self.server.headers,
            **headers,
        }
        for _ in range(_REDIRECTS + 1):
            if origin_of(url) != origin_of(self.server.url):
                raise self._error(
                    method,
                    self.server.url,
                    f"it points to {self.quoted(origin_of(url) or 'an unusable address')}, "
                    "and relgate follows no redirect or link to another server",
                    "If the server has moved, give its new address. If that is a login page, "
                    "use a token and an address that bypass single sign-on.",
                )
            response = self._persist(method, url, headers, body, repeatable)
            # Any other redirect would turn a write into a read.
            if not (response.is_redirect and (method == "GET" or response.status_code >= 307)):
                return response
            url = urljoin(url, response.headers["Location"])
        raise self._error(method, url, "it redirects in a loop", self._remedy(401))

    def _persist(
        self, method: str, url: str, headers: dict[str, str], body: bytes | None, repeatable: bool
    ) -> requests.Response:
        attempt = 0
        while True:
            attempt += 1
            self._pause(self._resume_at - time.monotonic())
            backoff = FIRST_BACKOFF_SECONDS * 2 ** min(attempt - 1, 6)
            may_repeat = repeatable and attempt < ATTEMPTS
            self.requests_made = next(self._counter)
            try:
                response = self._transport.exchange(method, url, headers, body)
            except (OSError, ValueError) as error:
                cause, remedy = failures.connection_failure(error)
                if not (may_repeat and failures.may_pass(error) and self._fits(backoff)):
                    raise self._error(method, url, cause, remedy) from None
                time.sleep(backoff)
                continue
            wait = waits.requested_wait(response)
            limited = waits.is_rate_limit(response) and attempt < RATE_LIMIT_ATTEMPTS
            failing = (
                response.status_code in (408, 500, 502, 503, 504) or response.status_code > 510
            )
            if limited or (failing and may_repeat and wait is not None):
                wait = backoff if wait is None else max(wait, FIRST_BACKOFF_SECONDS)
                self._resume_at = max(self._resume_at, time.monotonic() + wait)
            elif failing and may_repeat and self._fits(backoff):
                time.sleep(backoff)
            else:
                return response

    def _fits(self, seconds: float) -> bool:
        return seconds < self._transport.seconds_left()

    def _pause(self, seconds: float) -> None:
        if seconds <= 0:
            return
        if not self._fits(seconds):
            raise DeadlineError(
                f"{self.server.name} is busy or its rate limit is spent: it asks for a wait of "
                f"{seconds:.0f} s, beyond the deadline of {self._transport.deadline_seconds:g} s. "
                f"Raise --deadline. {self._remedy(429)}"
            )
        time.sleep(seconds)

    def _reply(self, response: requests.Response, *, expect_json: bool) -> Reply:
        method, status = response.request.method or "", response.status_code
        said = self.quoted(failures.server_message(response)) if status >= 300 else ""
        said = f" ({said})" if said else ""
        if failures.refuses_login(response):
            cause = f"it refused the credentials{said}"
            raise self._error(method, response.url, cause, self._remedy(401), 401)
        if status >= 300 and (expect_json or status != 304):
            kind = 429 if waits.is_rate_limit(response) else status
            cause = f"it answered HTTP {status}{said}"
            raise self._error(method, response.url, cause, self._remedy(kind), kind)
        if (remaining := response.headers.get("X-RateLimit-Remaining", "")).isdecimal():
            self.quota_left = int(remaining)
        return Reply(
            status=status,
            body=self._json(response) if expect_json else None,
            time=waits.server_time(response),
            etag=response.headers.get("ETag", ""),
            links={rel: urljoin(response.url, link["url"]) for rel, link in response.links.items()},
        )

    def _json(self, response: requests.Response) -> object:
        try:
            return json.loads(response.content)
        except (ValueError, RecursionError):
            start = response.content.lstrip()[:1]
        sent = {b"": "an empty reply", b"<": "a web page, probably a login page,"}
        raise self._error(
            response.request.method or "",
            response.url,
            f"it sent {sent.get(start, 'unreadable text')} in place of JSON",
            f"Check the server's address, and that it bypasses single sign-on. {self._remedy(401)}",
            response.status_code,
        )

    def _remedy(self, status: int) -> str:
        return self.server.remedies.get(status) or failures.default_remedy(status)

    def _error(self, method: str, url: str, cause: str, remedy: str, status: int = 0) -> HttpError:
        where = self.quoted(f"{origin_of(url)}{urlsplit(url).path}")
        return HttpError(f"{self.server.name} failed {method} {where}: {cause}. {remedy}", status)


def optional(request: Callable[[], _Result]) -> _Result | None:
    """None on any failure, for something that a run can well do without."""
    try:
        return request()
    except HttpError:
        return None


def unless_withheld(request: Callable[[], _Result]) -> _Result | None:
    """None where the server or a proxy lacks or forbids the endpoint. Other failures stand."""
    try:
        return request()
    except HttpError as error:
        if error.status not in _WITHHELD:
            raise
        return None
