"""Typed readings of JSON in which any member may be null, absent or of another shape."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import UTC, date, datetime, tzinfo

from relgate_connectors.errors import SourceError

Json = Mapping[str, object]


def as_object(value: object) -> Json:
    return value if isinstance(value, dict | Mapping) else {}


def as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else []


def as_objects(value: object) -> list[Json]:
    return [item for item in as_list(value) if isinstance(item, dict)]


def as_text(value: object) -> str:
    """A string, or a number spelt out: ids come as either."""
    if isinstance(value, str):
        return value
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else ""


def as_count(value: object) -> int | None:
    return value if isinstance(value, int) and not isinstance(value, bool) else None


def as_number(value: object) -> float | None:
    if isinstance(value, int | float | str) and not isinstance(value, bool):
        with suppress(ValueError, OverflowError):
            return float(value) if math.isfinite(float(value)) else None
    return None


def name_of(value: object) -> str:
    """The name of a label, version or option, given as an object or as the bare name."""
    if isinstance(value, dict):
        return as_text(value.get("name") or value.get("value") or value.get("title"))
    return as_text(value)


def names_of(value: object) -> tuple[str, ...]:
    items = value if isinstance(value, list) else [value]
    return tuple(dict.fromkeys(name for item in items if (name := name_of(item))))


def as_moment(value: object, where: str, zone: tzinfo = UTC) -> datetime | None:
    """An ISO 8601 time or an epoch number. None if absent; an error if it is anything else."""
    if value is None or value == "":
        return None
    with suppress(ValueError, OverflowError, OSError):
        if isinstance(value, str):
            moment = datetime.fromisoformat(value)
            # Go, and so `gh`, writes "no time" as the year 1.
            if moment.year == 1:
                return None
            return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).astimezone(UTC)
        if (epoch := as_number(value)) is not None:
            return datetime.fromtimestamp(epoch / 1000 if epoch > 1e11 else epoch, UTC)
    raise SourceError(
        f"{where} is {repr(value)[:60]}, which is not a time. "
        "Times must look like 2026-03-01T14:05:09Z."
    )


def as_day(value: object) -> date | None:
    """The day of an ISO 8601 date or time, for dates that only inform."""
    with suppress(ValueError):
        return date.fromisoformat(as_text(value)[:10])
    return None


def only(item: Json, keys: Iterable[str]) -> dict[str, object]:
    return {key: item[key] for key in keys if key in item}
