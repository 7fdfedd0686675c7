"""How long a server wants us to wait."""

from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

import requests

from relgate_connectors.errors import SourceError
from relgate_connectors.json_values import as_moment, as_number

# GitHub's rule for a secondary rate limit that names no wait.
SECONDARY_LIMIT_SECONDS = 60.0


def server_time(response: requests.Response) -> datetime:
    """The server's clock, which ours may be far from."""
    return _http_date(response.headers.get("Date", "")) or datetime.now(UTC)


def is_rate_limit(response: requests.Response) -> bool:
    if response.status_code != 403:
        return response.status_code == 429
    return (
        "Retry-After" in response.headers
        or response.headers.get("X-RateLimit-Remaining") == "0"
        or b"rate limit" in response.content.lower()
    )


def requested_wait(response: requests.Response) -> float | None:
    """Seconds, or None where the server leaves it to us."""
    retry_after = response.headers.get("Retry-After", "")
    if (seconds := as_number(retry_after)) is not None:
        return seconds
    if until := _http_date(retry_after) or _limit_reset(response):
        return (until - server_time(response)).total_seconds()
    if is_rate_limit(response) and b"secondary rate limit" in response.content.lower():
        return SECONDARY_LIMIT_SECONDS
    return None


def _limit_reset(response: requests.Response) -> datetime | None:
    # GitHub sends this on every reply, though it applies only once the quota is spent.
    if not is_rate_limit(response) or response.headers.get("X-RateLimit-Remaining", "0") != "0":
        return None
    reset = response.headers.get("X-RateLimit-Reset", "")
    with suppress(SourceError):
        return as_moment(as_number(reset) or reset, "X-RateLimit-Reset")  # epoch, or Jira's ISO
    return None


def _http_date(text: str) -> datetime | None:
    with suppress(ValueError, OverflowError):
        moment = parsedate_to_datetime(text)
        return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return None
