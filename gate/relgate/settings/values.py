"""Parsers of single values. Each takes a flag's text or a TOML value, and raises ValueError."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime, tzinfo
from numbers import Real
from pathlib import Path

from relgate_connectors.errors import near_matches
from relgate_connectors.immutable import immutable

_DAYS_PER_UNIT = {"h": 1 / 24, "d": 1.0, "w": 7.0, "mo": 30.0, "y": 365.0}
_UNIT_WORDS = {"hour": "h", "day": "d", "week": "w", "month": "mo", "year": "y"}
_INTERVAL_WORDS = {"hourly": "1h", "daily": "1d", "weekly": "1w", "monthly": "1mo"}
_OTHER_NAMES = {"crow-amsaa": "duane"}
_LARGEST = 1e12


@immutable
class Span:
    """A length of time, as the user wrote it. Without a unit it is in the series' own."""

    amount: float
    unit: str = ""

    @property
    def days(self) -> float | None:
        return self.amount * _DAYS_PER_UNIT[self.unit] if self.unit else None

    @property
    def noun(self) -> str:
        return next(word for word, unit in _UNIT_WORDS.items() if unit == self.unit)

    def __str__(self) -> str:
        return f"{self.amount:.12g}{self.unit}"


@immutable
class Multiple:
    """A limit that follows what is usual for the project: 3x is 3 × (usual + 1)."""

    times: float

    def of(self, usual: float) -> float:
        """The one more keeps a limit above 0 where the usual is none."""
        return round(self.times * (usual + 1), 9)

    @property
    def formula(self) -> str:
        return f"{self.times:g} × (usual + 1)"

    def __str__(self) -> str:
        return f"{self.times:g}x"


USUAL_LIMIT = Multiple(3)  # and a release beyond it is a bad one


def text(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError("it must be text; put it in quotes")
    if not value.strip():
        raise ValueError("it is empty; give a value or leave the option out")
    return value.strip()


def key(value: object) -> str:
    """An issue's key, which on GitHub is a number."""
    return text(str(value) if type(value) is int else value)


def web_address(value: object) -> str:
    address = text(value)
    if not (re.fullmatch(r"https?://[^\s/@<>|]+(/[^\s<>|]*)?", address) and address.isprintable()):
        raise ValueError("write it as https://HOST/PATH, with no user name or password in it")
    return address


def path(value: object) -> Path:
    return value if isinstance(value, Path) else Path(text(value)).expanduser()


def file_name(value: object) -> str:
    return str(value) if isinstance(value, Path) else text(value)


def switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError("write true or false, without quotes")
    return value


def _real(value: object) -> float:
    if isinstance(value, str | Real) and not isinstance(value, bool):
        with suppress(ValueError, OverflowError):
            if math.isfinite(parsed := float(value)) and abs(parsed) <= _LARGEST:
                return parsed
    raise ValueError("give a number, such as 10 or 0.9")


def amount(value: object) -> float:
    if (parsed := _real(value)) < 0:
        raise ValueError("give 0 or more")
    return int(parsed) if parsed.is_integer() else parsed


def amount_or_multiple(value: object) -> float | Multiple:
    written = str(value).strip().lower()
    try:
        return Multiple(positive(written[:-1])) if written.endswith(("x", "×")) else amount(value)
    except ValueError as error:
        raise ValueError(
            f"{error}, or a multiple such as 3x, which means 3 × (usual + 1)"
        ) from None


def positive(value: object) -> float:
    if (parsed := _real(value)) <= 0:
        raise ValueError("give a number above 0")
    return parsed


def whole(value: object) -> int:
    if not (parsed := positive(value)).is_integer():
        raise ValueError("give a whole number")
    return int(parsed)


def share(value: object) -> float:
    """From 0 to 1. A percent sign is understood; a bare 95 is refused rather than guessed at."""
    if isinstance(value, str) and value.strip().endswith("%"):
        value = _real(value.strip()[:-1]) / 100
    parsed = _real(value)
    if not 0 <= parsed <= 1:
        hint = f"; for {parsed:g}% write {parsed / 100:g}" if 1 < parsed < 100 else ""
        raise ValueError(f"a probability lies between 0 and 1{hint}")
    return parsed


def probability(value: object) -> float:
    if (parsed := share(value)) in (0, 1):
        raise ValueError("give a probability above 0 and below 1, such as 0.9")
    return parsed


def confidence(value: object) -> float | None:
    if value is None or str(value).strip().lower() == "none":
        return None
    if (parsed := probability(value)) < 0.5:
        raise ValueError("give 0.5 or more, such as 0.9, or none for the point estimate")
    return parsed


def day(value: object) -> date:
    if isinstance(value, str):
        with suppress(ValueError):
            value = date.fromisoformat(value.strip())
    if not isinstance(value, date) or isinstance(value, datetime):
        raise ValueError("write a day as YYYY-MM-DD, such as 2026-03-01")
    if not 1900 <= value.year <= 2200:
        raise ValueError("give a year between 1900 and 2200")
    return value


def day_or_position(value: object) -> date | float:
    with suppress(ValueError):
        if (position := positive(value)) < 1e7:  # 20260301 is a day
            return position
    return day(value)


def span(value: object) -> Span:
    written = str(value).strip().lower()
    match = re.fullmatch(
        r"([\d.]*(?:e[+-]?\d+)?)\s*([a-z]*)", _INTERVAL_WORDS.get(written, written)
    )
    if match and written:
        unit = _UNIT_WORDS.get(match[2].removesuffix("s"), match[2])
        if not unit or unit in _DAYS_PER_UNIT:
            return Span(positive(match[1] or 1), unit)
    raise ValueError("write a length such as 12h, 28d, 4w, 6mo or 1y")


def duration(value: object) -> Span:
    if not (parsed := span(value)).unit:
        raise ValueError(f"add a unit (h, d, w, mo or y), such as {parsed}d")
    return parsed


def time_limit(value: object) -> Span:
    with suppress(ValueError):
        if str(value).strip()[:1] in set("0123456789."):
            return span(value)
    raise ValueError("give a time above 0, such as 500, or with a unit (h, d, w, mo or y): 500h")


def timezone(value: object) -> tzinfo:
    if isinstance(value, tzinfo):
        return value
    name = text(value)
    if name.upper() in ("UTC", "Z"):
        return UTC
    with suppress(ValueError):
        return datetime.strptime(name.removeprefix("UTC"), "%z").tzinfo or UTC
    import zoneinfo

    try:
        return zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        known = zoneinfo.available_timezones()
        raise ValueError(f"no such time zone. {near_matches(name, known)}") from None


def one_of(*choices: str) -> Callable[[object], str]:
    def choose(value: object) -> str:
        if (name := text(value).lower()) not in choices:
            raise ValueError(f"choose from {', '.join(choices)}")
        return name

    return choose


def model_name(value: object) -> str:
    name = text(value).lower().replace("_", "-")
    return _OTHER_NAMES.get(name, name)
