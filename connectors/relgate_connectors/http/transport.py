"""One exchange with a server: proxies, certificates and a limit on how long it may take."""

import threading
import time
from collections.abc import Mapping
from concurrent.futures import wait
from copy import copy
from functools import partial
from http.cookiejar import DefaultCookiePolicy
from pathlib import Path

import requests
from requests.utils import should_bypass_proxies

from relgate_connectors.errors import SourceError
from relgate_connectors.http.addresses import host_of
from relgate_connectors.http.threads import in_background

CONNECT_SECONDS = 15.0
READ_SECONDS = 90.0
_CA_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE")


class DeadlineError(SourceError):
    """The run's time is up, or a server asks for a wait that goes beyond it."""


class Transport:
    """The connections and the deadline that all the requests of one run share."""

    def __init__(
        self, environ: Mapping[str, str], deadline_seconds: float, ca_bundle: Path | None = None
    ) -> None:
        self.deadline_seconds = deadline_seconds
        self._ends = time.monotonic() + deadline_seconds
        self._environ = environ
        self._session = requests.Session()
        self._session.trust_env = False  # or a .netrc would replace the token
        self._session.verify = _trusted_certificates(ca_bundle, environ)
        self._session.cookies.set_policy(DefaultCookiePolicy(allowed_domains=()))

    def __enter__(self) -> "Transport":
        return self

    def __exit__(self, *_: object) -> None:
        self._ends = time.monotonic()  # stops what a failure left running in the background
        self._session.close()

    def within(self, seconds: float) -> "Transport":
        """The same connections, with an earlier deadline."""
        hurried = copy(self)
        hurried._ends = min(self._ends, time.monotonic() + seconds)
        return hurried

    def seconds_left(self) -> float:
        return min(self._ends - time.monotonic(), threading.TIMEOUT_MAX)

    def exchange(
        self, method: str, url: str, headers: Mapping[str, str], body: bytes | None
    ) -> requests.Response:
        """Follows no redirect and repeats nothing."""
        send = partial(
            self._session.request,
            method,
            url,
            headers=dict(headers),
            data=body,
            proxies=self._proxies(url),
            timeout=(CONNECT_SECONDS, READ_SECONDS),
            allow_redirects=False,
        )
        # Socket time-outs don't bound a name lookup or a reply that trickles in; a thread does.
        if self.seconds_left() > 0:
            outcome = in_background(send)
            if wait([outcome], self.seconds_left()).done:
                return outcome.result()
        raise DeadlineError(
            f"The deadline of {self.deadline_seconds:g} s passed while waiting for "
            f"{host_of(url)}. Raise --deadline, or ask for less with --since or --cache."
        )

    def _proxies(self, url: str) -> dict[str, str]:
        def setting(name: str) -> str:
            return self._environ.get(name) or self._environ.get(name.upper(), "")

        scheme = url.partition(":")[0]
        proxy = setting(f"{scheme}_proxy") or setting("all_proxy")
        if not proxy or should_bypass_proxies(url, setting("no_proxy")):
            return {}
        return {scheme: proxy}


def _trusted_certificates(ca_bundle: Path | None, environ: Mapping[str, str]) -> str | bool:
    named = str(ca_bundle or next(filter(None, map(environ.get, _CA_VARIABLES)), ""))
    if named and not Path(named).exists():
        raise SourceError(f"The CA bundle {named} does not exist. Give the path of a PEM file.")
    return named or True
