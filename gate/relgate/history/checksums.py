"""Checksums of all that a run read, so that an audit can tell whether it has the same input."""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import UTC, date, datetime
from pathlib import Path

from relgate.settings.settings import Settings
from relgate_connectors.immutable import immutable
from relgate_connectors.records import Dataset, EffortLog

# They tell how and when the records were read, not what they hold.
_NOT_CONTENT = {"origin", "form", "warnings", "complete_until", "query", "conventions"}
_IN_ANY_ORDER = {"defects", "past"}


@immutable
class Checksum:
    name: str
    sha256: str


def checksums(settings: Settings, source: Dataset, log: EffortLog | None) -> tuple[Checksum, ...]:
    """A file's is that of its bytes, as `sha256sum` gives it. Any other is of the records read."""
    others = (settings.releases, settings.prior, settings.config)
    return (
        *_of_input(settings.source, source),
        *(_of_input(settings.effort, log) if log else ()),
        *(_of_file(Path(name)) for name in others if name and is_file(name)),
    )


def is_file(name: str | Path) -> bool:
    return os.path.isfile(name)  # noqa: PTH113 (pathlib raises on a query too long for a name)


def _of_input(names: tuple[str, ...], read: Dataset | EffortLog) -> list[Checksum]:
    if names and all(map(is_file, names)):
        return [_of_file(Path(name)) for name in names]
    text = json.dumps(read, default=_content)
    return [Checksum(f"the records of {read.origin}", hashlib.sha256(text.encode()).hexdigest())]


def _of_file(path: Path) -> Checksum:
    with path.open("rb") as file:
        return Checksum(path.name, hashlib.file_digest(file, "sha256").hexdigest())


def _content(value: object) -> object:
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, set | frozenset):
        return sorted(map(str, value))
    if not is_dataclass(value):
        return str(value)
    names = (each.name for each in fields(value) if each.name not in _NOT_CONTENT)
    return {name: _member(name, getattr(value, name)) for name in names}


def _member(name: str, value: object) -> object:
    if isinstance(value, Mapping):
        return sorted((str(key), item) for key, item in value.items())
    if name in _IN_ANY_ORDER and isinstance(value, tuple):
        return sorted(value, key=lambda defect: defect.key)
    return value
