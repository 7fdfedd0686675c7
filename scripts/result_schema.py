"""Prints the JSON Schema of `check`, `watch`, `fit` and `plan`, from the result's own types.

Usage: python scripts/result_schema.py > docs/result.schema.json
"""

import inspect
import json
from collections.abc import Mapping
from datetime import date, datetime
from types import NoneType, UnionType
from typing import Literal, Union, get_args, get_origin, get_type_hints

from relgate.outputs.json_text import json_fields
from relgate.results.result import SCHEMA_VERSION, PlanResult, Result, Study, WatchResult

Schema = dict[str, object]
SCALARS: Mapping[object, Schema] = {
    str: {"type": "string"},
    bool: {"type": "boolean"},
    int: {"type": "integer"},
    float: {"type": "number"},
    NoneType: {"type": "null"},
    date: {"type": "string", "format": "date"},
    datetime: {"type": "string", "format": "date-time"},
}


def schema_of(hint: object, records: dict[str, Schema]) -> Schema:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Literal:
        return {"enum": list(arguments)}
    if origin in (Union, UnionType):
        return {"anyOf": [schema_of(each, records) for each in arguments]}
    if origin is tuple:
        return {"type": "array", "items": schema_of(arguments[0], records)}
    if origin is Mapping:
        return {"type": "object", "additionalProperties": schema_of(arguments[1], records)}
    if hint in SCALARS:
        return SCALARS[hint]
    assert isinstance(hint, type)
    if hint.__name__ not in records:
        records[hint.__name__] = record_schema(hint, records)
    return {"$ref": f"#/$defs/{hint.__name__}"}


def record_schema(record: type, records: dict[str, Schema]) -> Schema:
    hints = get_type_hints(record)
    properties = {each.name: schema_of(hints[each.name], records) for each in json_fields(record)}
    about = inspect.cleandoc(record.__doc__ or "")
    # A dataclass without a docstring is given its name or signature as one.
    described = {} if about.partition("(")[0] == record.__name__ else {"description": about}
    return {**described, "type": "object", "properties": properties, "required": list(properties)}


def result_schema() -> Schema:
    records: dict[str, Schema] = {}
    check, plan, fit = (schema_of(each, records) for each in (Result, PlanResult, Study))
    watch = schema_of(WatchResult, records)
    others = {"if": {"required": ["status"]}, "then": watch, "else": fit}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "relgate result",
        "description": "The JSON of check, watch, plan and fit. Later releases may add fields.",
        "properties": {"schema": {"const": SCHEMA_VERSION}},
        "if": {"required": ["verdict"]},
        "then": check,
        "else": {"if": {"required": ["plan"]}, "then": plan, "else": others},
        "$defs": dict(sorted(records.items())),
    }


if __name__ == "__main__":
    print(json.dumps(result_schema(), indent=1))
