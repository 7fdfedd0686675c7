"""A saved pull: versioned JSON that reads back to the same `DefectSet`."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import asdict
from datetime import date, datetime
from typing import Literal, TypeVar, get_args

from relgate_connectors.errors import SourceError
from relgate_connectors.json_values import Json
from relgate_connectors.options import Conventions, Query
from relgate_connectors.pulled_with import BINDING
from relgate_connectors.records import (
    Catalog,
    Defect,
    DefectSet,
    Release,
    RemovalSource,
    StateChange,
    Work,
)

FORMAT = "relgate-snapshot"
VERSION = 1

_T = TypeVar("_T")
_MARKINGS: tuple[Literal["type", "label", "all"], ...] = ("type", "label", "all")
_REMOVAL_SOURCES: tuple[RemovalSource, ...] = get_args(RemovalSource)
_PULL_AGAIN = "Save it again with `relgate pull`."


def snapshot_text(defects: DefectSet) -> str:
    """One defect a line, so that two snapshots compare well."""
    tracker = defects.conventions and {it: getattr(defects.conventions, it) for it in BINDING}
    head = {
        "format": FORMAT,
        "version": VERSION,
        "origin": defects.origin,
        "form": defects.form,
        "complete_until": defects.complete_until,
        "marked_by": defects.marked_by,
        "has_history": defects.has_history,
        "query": asdict(defects.query),
        "tracker": tracker,
        "catalog": asdict(defects.catalog),
        "warnings": defects.warnings,
        "count": len(defects.defects),
    }
    encode = json.JSONEncoder(default=lambda moment: moment.isoformat(), allow_nan=False).encode
    members = "".join(f"{encode(name)}: {encode(value)},\n" for name, value in head.items())
    rows = ",\n".join(encode(_row(defect)) for defect in defects.defects)
    return f'{{\n{members}"defects": [\n{rows}\n]\n}}\n'


def _row(defect: Defect) -> Json:
    row = {
        **defect._asdict(),
        "changes": [change._asdict() for change in defect.changes],
        "work": [work._asdict() for work in defect.work],
    }
    return {name: value for name, value in row.items() if value or name in ("key", "closed")}


def is_snapshot(document: object) -> bool:
    return isinstance(document, Mapping) and document.get("format") == FORMAT


def snapshot_dataset(document: object, origin: str) -> DefectSet:
    """The set that was saved, under its own origin. `origin` names the file in errors."""
    try:
        head = _object(document)
        if (version := _typed(head["version"], int)) > VERSION:
            raise SourceError(
                f"{origin} is a version {version} snapshot, and this relgate reads up to "
                f"version {VERSION}. Upgrade relgate."
            )
        return DefectSet(
            origin=_text(head["origin"]),
            form=_text(head["form"]),
            defects=_defects(head),
            marked_by=_choice(head["marked_by"], _MARKINGS),
            complete_until=_maybe(_moment, head["complete_until"]),
            query=_query(_object(head["query"])),
            conventions=_maybe(_conventions, head["tracker"]),
            catalog=_catalog(_object(head["catalog"])),
            has_history=_typed(head["has_history"], bool),
            warnings=_each(_text, head["warnings"]),
        )
    except (KeyError, ValueError) as error:
        raise SourceError(f"{origin} is a damaged snapshot: {_why(error)}. {_PULL_AGAIN}") from None


def _why(error: Exception) -> str:
    return f"{error} is missing" if isinstance(error, KeyError) else str(error)


def _defects(head: Json) -> tuple[Defect, ...]:
    defects: dict[str, Defect] = {}
    for position, row in enumerate(_each(_object, head["defects"]), start=1):
        try:
            defect = _defect(row)
        except (KeyError, ValueError) as error:
            raise ValueError(f"in defect {position}, {_why(error)}") from None
        if defects.setdefault(defect.key, defect) is not defect:
            raise ValueError(f"it holds {defect.key!r} twice")
    if len(defects) != (count := _typed(head["count"], int)):
        raise ValueError(f"it holds {len(defects)} defects, and {count} were saved")
    return tuple(defects.values())


def _defect(row: Json) -> Defect:
    return Defect(
        key=_text(row["key"]),
        created=_moment(row["created"]),
        closed=_typed(row["closed"], bool),
        resolved=_maybe(_moment, row.get("resolved")),
        resolution=_text(row.get("resolution", "")),
        issue_type=_text(row.get("issue_type", "")),
        severity=_text(row.get("severity", "")),
        components=_each(_text, row.get("components", [])),
        releases=_each(_text, row.get("releases", [])),
        labels=_each(_text, row.get("labels", [])),
        title=_text(row.get("title", "")),
        url=_text(row.get("url", "")),
        updated=_maybe(_moment, row.get("updated")),
        retested=_maybe(_moment, row.get("retested")),
        phase=_text(row.get("phase", "")),
        changes=tuple(
            StateChange(_moment(it["at"]), _typed(it["closed"], bool), _text(it["resolution"]))
            for it in _each(_object, row.get("changes", []))
        ),
        work=tuple(
            Work(
                _maybe(_moment, it["at"]),
                _hours(it["hours"]),
                _choice(it["source"], _REMOVAL_SOURCES),
            )
            for it in _each(_object, row.get("work", []))
        ),
    )


def _query(saved: Json) -> Query:
    return Query(
        release=_maybe(_text, saved["release"]),
        labels=_each(_text, saved["labels"]),
        components=_each(_text, saved["components"]),
        severities=_each(_text, saved["severities"]),
        jql=_maybe(_text, saved["jql"]),
        since=_maybe(_day, saved["since"]),
    )


def _conventions(value: object) -> Conventions:
    saved = _object(value)
    return Conventions(
        defect_types=_each(_text, saved["defect_types"]),
        defect_labels=_each(_text, saved["defect_labels"]),
        closed_statuses=_each(_text, saved["closed_statuses"]),
        open_statuses=_each(_text, saved["open_statuses"]),
        retested_statuses=_each(_text, saved["retested_statuses"]),
        severity_field=_maybe(_text, saved["severity_field"]),
        phase_field=_maybe(_text, saved["phase_field"]),
        removal_field=_maybe(_text, saved["removal_field"]),
        severity_labels=_meanings(saved["severity_labels"]),
        component_labels=_meanings(saved["component_labels"]),
    )


def _meanings(value: object) -> dict[str, str]:
    return {label: _text(meaning) for label, meaning in _object(value).items()}


def _catalog(saved: Json) -> Catalog:
    return Catalog(
        releases=tuple(
            Release(_text(it["name"]), _maybe(_day, it["started"]), _maybe(_day, it["released"]))
            for it in _each(_object, saved["releases"])
        ),
        components=_each(_text, saved["components"]),
        severities=_each(_text, saved["severities"]),
        labels=_each(_text, saved["labels"]),
    )


def _unexpected(value: object, wanted: str) -> ValueError:
    return ValueError(f"{repr(value)[:60]} stands where {wanted} belongs")


def _typed(value: object, kind: type[_T]) -> _T:
    if not isinstance(value, kind):
        raise _unexpected(value, f"a value of type {kind.__name__}")
    return value


def _object(value: object) -> Json:
    return _typed(value, dict)


def _text(value: object) -> str:
    return _typed(value, str)


def _hours(value: object) -> float:
    if not isinstance(value, int | float) or not abs(value) < math.inf:
        raise _unexpected(value, "a number of hours")
    return value


def _day(value: object) -> date:
    return date.fromisoformat(_text(value))


def _moment(value: object) -> datetime:
    moment = datetime.fromisoformat(_text(value))
    if moment.tzinfo is None:
        raise _unexpected(value, "a time with a zone")
    return moment


def _choice(value: object, choices: tuple[_T, ...]) -> _T:
    for choice in choices:
        if choice == value:
            return choice
    raise _unexpected(value, f"one of {choices}")


def _maybe(read: Callable[[object], _T], value: object) -> _T | None:
    return None if value is None else read(value)


def _each(read: Callable[[object], _T], value: object) -> tuple[_T, ...]:
    return tuple(map(read, _typed(value, list)))
