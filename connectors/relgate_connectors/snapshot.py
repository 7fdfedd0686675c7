"""A saved pull: versioned JSON that reads back to the same `DefectSet`."""

import json
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict
from datetime import date, datetime
from functools import cache, partial
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, get_args, get_origin, get_type_hints

from relgate_connectors.errors import SourceError
from relgate_connectors.json_values import Json
from relgate_connectors.options import Conventions
from relgate_connectors.pulled_with import BINDING
from relgate_connectors.records import UNDATED, Defect, DefectSet, Release

FORMAT = "relgate-snapshot"
VERSION = 2

_T = TypeVar("_T")
_Reader = Callable[[object], Any]
_IN_EVERY_ROW = ("key", "created", "closed")  # the other members are left out when empty
_NOT_IN_THE_HEAD = ("defects", "conventions", "past")
_PULL_AGAIN = "Save it again with `relgate pull`."


def snapshot_text(defects: DefectSet) -> str:
    """One defect a line, so that two snapshots compare well."""
    tracker = defects.conventions and {it: getattr(defects.conventions, it) for it in BINDING}
    releases = defects.catalog.releases
    shipped = sorted((it for it in releases if it.shipped), key=lambda it: it.day)
    planned = [it for it in releases if it.started or not it.shipped or it.day == UNDATED]
    undated = [it.name for it in shipped if it.day == UNDATED]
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
        "catalog": {**asdict(defects.catalog), "releases": list(map(_release_row, planned))},
        "warnings": defects.warnings,
        "holds_lookalikes": defects.holds_lookalikes,
        "read_from": _plain(defects.read_from),
        "guesses": _plain(defects.guesses),
        "shipped": [{"name": it.name, "day": it.day} for it in shipped if it.day != UNDATED],
        **({"shipped_undated": undated} if undated else {}),
        "past_from": defects.past_from,
        "past_count": len(defects.past),
        "count": len(defects.defects),
    }
    encode = json.JSONEncoder(default=lambda moment: moment.isoformat(), allow_nan=False).encode
    members = "".join(f"{encode(name)}: {encode(value)},\n" for name, value in head.items())
    rows, past = (
        ",\n".join(encode(_row(defect)) for defect in group)
        for group in (defects.defects, defects.past)
    )
    return f'{{\n{members}"defects": [\n{rows}\n],\n"past": [\n{past}\n]\n}}\n'


def _release_row(release: Release) -> Json:
    day = None if release.day == UNDATED else release.day
    return {"name": release.name, "started": release.started, "released": day}


def _row(defect: Defect) -> Json:
    members = defect._asdict().items()
    return {name: _plain(value) for name, value in members if value or name in _IN_EVERY_ROW}


def _plain(value: Any) -> Any:
    """JSON would write a named tuple as a list."""
    if hasattr(value, "_asdict"):
        return {name: _plain(member) for name, member in value._asdict().items()}
    return list(map(_plain, value)) if isinstance(value, tuple) else value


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
        if version == 1:
            head = _from_version_1(head)
        head = {**head, "catalog": {**_object(head["catalog"]), "releases": _releases(head)}}
        rest = [name for name in _readers(DefectSet) if name not in _NOT_IN_THE_HEAD]
        tracker = head["tracker"]
        return DefectSet(
            **_members(DefectSet, head, rest),
            defects=_defects(head["defects"], head["count"]),
            past=_defects(head["past"], head["past_count"]),
            conventions=None if tracker is None else _record(Conventions, tracker, BINDING),
        )
    except (KeyError, ValueError) as error:
        raise SourceError(f"{origin} is a damaged snapshot: {_why(error)}. {_PULL_AGAIN}") from None


def _releases(head: Json) -> list[Json]:
    """The format keeps those that shipped apart from the catalog, whose dates may be plans."""
    undated = UNDATED.isoformat()
    rows = {
        _typed(it["name"], str): {**it, "day": it["released"] or undated, "shipped": False}
        for it in map(_object, _typed(_object(head["catalog"])["releases"], list))
    }
    shipped = [{"name": it, "day": undated} for it in _typed(head.get("shipped_undated", []), list)]
    for it in map(_object, shipped + _typed(head["shipped"], list)):
        # Moved to the end, since those of one day stand in their order.
        name = _typed(it["name"], str)
        rows[name] = {**rows.pop(name, {"started": None}), **it, "shipped": True}
    return list(rows.values())


def _from_version_1(head: Json) -> Json:
    """It had no record of earlier releases, and kept GitHub's milestone among `releases`."""
    rows = list(map(_object, _typed(head["defects"], list)))
    if head["marked_by"] == "label":
        rows = [{**row, "releases": [], "fix_releases": row.get("releases", [])} for row in rows]
    unset = json.loads(json.dumps(asdict(Conventions())))
    return {
        **head,
        **{name: [] for name in ("read_from", "guesses", "shipped", "past")},
        "holds_lookalikes": False,
        "past_from": None,
        "past_count": 0,
        "tracker": None if head["tracker"] is None else {**unset, **_object(head["tracker"])},
        "defects": rows,
    }


def _why(error: Exception) -> str:
    return f"{error} is missing" if isinstance(error, KeyError) else str(error)


def _defects(rows: object, count: object) -> tuple[Defect, ...]:
    defects: dict[str, Defect] = {}
    for position, row in enumerate(map(_object, _typed(rows, list)), start=1):
        try:
            present = [it for it in Defect._fields if it in _IN_EVERY_ROW or it in row]
            defect = _record(Defect, row, present)
        except (KeyError, ValueError) as error:
            raise ValueError(f"in defect {position}, {_why(error)}") from None
        if defects.setdefault(defect.key, defect) is not defect:
            raise ValueError(f"it holds {defect.key!r} twice")
    if len(defects) != _typed(count, int):
        raise ValueError(f"it holds {len(defects)} defects, and {count} were saved")
    return tuple(defects.values())


def _record(kind: type, saved: object, names: Collection[str] | None = None) -> Any:
    return kind(**_members(kind, _object(saved), names or _readers(kind)))


def _members(kind: type, saved: Json, names: Collection[str]) -> dict[str, Any]:
    readers = _readers(kind)
    return {name: readers[name](saved[name]) for name in names}


@cache
def _readers(kind: type) -> dict[str, _Reader]:
    """A record is written from its fields, and so is read back by their annotations."""
    return {name: _reader(annotation) for name, annotation in get_type_hints(kind).items()}


def _reader(annotation: Any) -> _Reader:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return partial(_choice, choices=arguments)
    if origin is UnionType:
        read = _reader(arguments[0])
        if arguments[1] is NoneType:
            return lambda value: None if value is None else read(value)
        read_list = _reader(arguments[1])
        return lambda value: read_list(value) if isinstance(value, list) else read(value)
    if origin is tuple:
        read = _reader(arguments[0])
        return lambda value: tuple(map(read, _typed(value, list)))
    if origin is Mapping:
        read = _reader(arguments[1])
        return lambda value: {name: read(it) for name, it in _object(value).items()}
    if annotation in (str, bool):
        return lambda value: _typed(value, annotation)
    scalars: dict[type, _Reader] = {float: _hours, date: _day, datetime: _moment}
    return scalars.get(annotation) or partial(_record, annotation)


def _unexpected(value: object, wanted: str) -> ValueError:
    return ValueError(f"{repr(value)[:60]} stands where {wanted} belongs")


def _typed(value: object, kind: type[_T]) -> _T:
    if not isinstance(value, kind):
        raise _unexpected(value, f"a value of type {kind.__name__}")
    return value


def _object(value: object) -> Json:
    return _typed(value, dict)


def _hours(value: object) -> float:
    if not isinstance(value, int | float) or not abs(value) < math.inf:
        raise _unexpected(value, "a number of hours")
    return value


def _day(value: object) -> date:
    return date.fromisoformat(_typed(value, str))


def _moment(value: object) -> datetime:
    moment = datetime.fromisoformat(_typed(value, str))
    if moment.tzinfo is None:
        raise _unexpected(value, "a time with a zone")
    return moment


def _choice(value: object, choices: tuple[object, ...]) -> object:
    if value not in choices:
        raise _unexpected(value, f"one of {choices}")
    return value
