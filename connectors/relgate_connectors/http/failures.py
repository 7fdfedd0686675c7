"""Why a request failed, in words of our own: those of a library may hold a secret."""

from contextlib import suppress

import requests
from requests import exceptions

from relgate_connectors.errors import SourceError
from relgate_connectors.json_values import as_list, as_object, as_text

_TRY_LATER = "Try again later, or check the service's status."
_CAUSES: tuple[tuple[type[Exception], str, str], ...] = (
    (exceptions.ProxyError, "the proxy failed", "Check HTTPS_PROXY, HTTP_PROXY and NO_PROXY."),
    (
        exceptions.SSLError,
        "TLS failed, most likely on the server's certificate",
        "For a private certificate authority, pass its PEM file as --ca-bundle.",
    ),
    (exceptions.ConnectTimeout, "connecting timed out", "Check the address, VPN and proxy."),
    (exceptions.Timeout, "the reply timed out", _TRY_LATER),
    (exceptions.ConnectionError, "the connection failed", "Check the address, VPN and proxy."),
    (ValueError, "an address could not be used", "Check the server's and the proxy's address."),
)


class HttpError(SourceError):
    """A request failed for good. `status` is that of the reply, or 0 where there was none."""

    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status


def connection_failure(error: Exception) -> tuple[str, str]:
    """The cause and the remedy."""
    for kind, cause, remedy in _CAUSES:
        if isinstance(error, kind):
            return cause, remedy
    return "the reply was cut short", _TRY_LATER


def may_pass(error: Exception) -> bool:
    """Whether the same request might succeed later."""
    if isinstance(error, exceptions.SSLError):
        return "EOF" in str(error)
    return not isinstance(error, ValueError)


def refuses_login(response: requests.Response) -> bool:
    """Jira may answer bad credentials with 200 and what an anonymous visitor would see."""
    reason = response.headers.get("X-Seraph-LoginReason", "")
    if "AUTHENTICATED_FAILED" in reason or "AUTHENTICATION_DENIED" in reason:
        return True
    if "X-Authentication-Denied-Reason" in response.headers:
        return True
    signed_in = "Authorization" in response.request.headers
    return response.ok and signed_in and response.headers.get("X-AUSERNAME") == "anonymous"


def default_remedy(status: int) -> str:
    return _TRY_LATER if status == 429 or status >= 500 else "Check the address and the options."


def server_message(response: requests.Response) -> str:
    """What Jira or GitHub says of an error. Pages of HTML are left out."""
    said: list[object] = [response.headers.get("X-Authentication-Denied-Reason")]
    with suppress(ValueError, RecursionError):
        body = as_object(response.json())
        said += [body.get("message"), body.get("errorMessage"), *as_list(body.get("errorMessages"))]
        said += as_object(body.get("errors")).values()
    if permissions := response.headers.get("X-Accepted-GitHub-Permissions"):
        said += [f"needs {permissions}"] if response.status_code == 403 else []
    return "; ".join(filter(None, map(as_text, said)))
