"""Server addresses, and which of them a secret may be sent to."""

import ipaddress
import re
from collections.abc import Mapping
from contextlib import suppress
from urllib.parse import urlsplit

from relgate_connectors.errors import SourceError

_DEFAULT_PORTS = {"http": 80, "https": 443}
# URL parsers disagree on odd characters, so only a host that all read alike is accepted.
_AUTHORITY = re.compile(r"(?:[\w.-]+|\[[0-9a-fA-F:.]+\])(?::\d+)?")


def origin_of(url: str) -> str | None:
    """Scheme, host and port in one spelling. None for anything but a plain web address."""
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in _DEFAULT_PORTS and _AUTHORITY.fullmatch(parts.netloc):
            default = parts.port in (None, _DEFAULT_PORTS[parts.scheme])
            authority = re.sub(r":\d+$", "", parts.netloc) if default else parts.netloc
            return f"{parts.scheme}://{authority.lower()}"
    return None


def host_of(url: str) -> str:
    return urlsplit(url).hostname or ""


def server_url(url: str, named: str) -> str:
    """A checked address, without query or last slash. Never echoed: it may hold a password."""
    url = url.strip()
    if (origin := origin_of(url)) is None or not url.isprintable():
        raise SourceError(
            f"{named} is not a usable address. Write it as https://HOST/PATH, with no user name "
            "or password in it."
        )
    return origin + urlsplit(url).path.rstrip("/")


def is_loopback(url: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host_of(url)).is_loopback
    return host_of(url) == "localhost"


def token_for(url: str, variable: str, environ: Mapping[str, str]) -> str:
    """The token in `variable`, or "", after checking that it can travel safely to `url`."""
    token = environ.get(variable, "").strip()
    if not (token.isascii() and token.isprintable()):
        raise SourceError(
            f"{variable} holds a line break or another character that no token has. Copy it again."
        )
    if token:
        require_encryption(url, f"{variable} would travel unencrypted to {origin_of(url)}", environ)
    return token


def require_encryption(url: str, refusal: str, environ: Mapping[str, str]) -> None:
    encrypted = urlsplit(url).scheme == "https" or is_loopback(url)
    if not encrypted and environ.get("RELGATE_ALLOW_HTTP") != "1":
        raise SourceError(
            f"{refusal}. Use its https:// address, or set RELGATE_ALLOW_HTTP=1 if you trust the "
            "network."
        )
