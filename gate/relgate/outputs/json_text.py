"""Any result as JSON, field for field."""

import json
import math
from collections.abc import Mapping
from dataclasses import Field, fields, is_dataclass
from datetime import date
from functools import cache
from typing import Any

# A reader should meet the answer first.
_FIRST = (
    "schema",
    "verdict",
    "status",
    "summary",
    "confidence",
    "rules",
    "doubts",
    "waivers",
    "changes",
    "advice",
    "plan",
    "forecast",
    "recommendation",
)
# Enough for any use, and the last bits of a sum don't vary between machines.
_DIGITS = 12


def json_text(result: object) -> str:
    return json.dumps(plain(result), indent=2, allow_nan=False) + "\n"


def json_fields(record: Any) -> list[Field[Any]]:
    shown = [each for each in fields(record) if each.metadata.get("json", True)]
    if not any(each.name == "schema" for each in shown):
        return shown
    return sorted(
        shown, key=lambda each: _FIRST.index(each.name) if each.name in _FIRST else len(_FIRST)
    )


def plain(value: object) -> object:
    """Dicts, lists and scalars alone, with null for what is not a finite number."""
    match value:
        case float():
            return float(f"{value:.{_DIGITS}g}") if math.isfinite(value) else None
        case None | str() | int():
            return value
        case date():
            return value.isoformat()
        case Mapping():
            return {str(key): plain(item) for key, item in value.items()}
        case tuple() | list():
            return [plain(item) for item in value]
    if is_dataclass(value):
        return {name: plain(getattr(value, name)) for name in _names(value.__class__)}
    raise TypeError(f"{type(value).__name__} has no JSON form")


@cache
def _names(kind: type) -> list[str]:
    return [each.name for each in json_fields(kind)]
