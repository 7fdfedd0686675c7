"""Finds and reads the configuration, and lays flags over it."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from relgate.errors import RelgateError
from relgate.settings import values
from relgate.settings.option import Section, checked
from relgate.settings.settings import OPTIONS, Settings, flag
from relgate.settings.tables import TABLES, as_table, entries, keyed
from relgate_connectors.files.text import read_text

_KEYS = (*OPTIONS, *TABLES)
_NOT_A_FILE = re.compile(
    r"-|auto|campaign|release|git|continuous|none|(github|jira|https?):.*", re.IGNORECASE
)


def load_settings(flags: Mapping[str, object], config: Path | None = None) -> Settings:
    """Defaults, then the configuration, then a target's own keys, then the flags."""
    given = _read(keyed(flags, _KEYS, "options"), where=None)
    if config is None:
        return Settings(**given)
    where = str(config)
    table = keyed(_relgate_table(config), (*_KEYS, "targets"), where)
    listed = entries(table.pop("targets", []), f"{where}: [[targets]]")
    shared = {**_read(table, where, config.parent), "config": config}
    if given.get("source"):  # a source on the command line is checked in place of the targets
        listed = []
    targets = tuple(_target(entry, place, shared, given) for entry, place in listed)
    return replace(Settings(**(shared | given)), targets=targets)


def draft_settings(text: str, folder: Path) -> Settings:
    """Those of a configuration that is still to be written into this folder."""
    return Settings(**_read(keyed(tomllib.loads(text), _KEYS, "the draft"), "the draft", folder))


def find_config(folder: Path = Path()) -> Path | None:
    if (own := folder / "relgate.toml").exists():
        return own
    project = folder / "pyproject.toml"
    # Another tool's broken pyproject.toml is not ours to refuse.
    return project if project.is_file() and _has_relgate_table(project) else None


def _has_relgate_table(project: Path) -> bool:
    try:
        return "relgate" in _document(project).get("tool", {})
    except RelgateError:
        return "tool.relgate" in read_text(project)


def _document(file: Path) -> dict[str, Any]:
    # Text pasted from a web page brings no-break spaces, which look right and aren't TOML.
    text = re.sub(r"\r\n?", "\n", read_text(file)).replace("\N{NO-BREAK SPACE}", " ")
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise RelgateError(f"{file} is not valid TOML: {error}. Correct that line") from None


def _relgate_table(file: Path) -> object:
    document = _document(file)
    tools = document.get("tool")
    if isinstance(tools, dict) and "relgate" in tools:
        if file.name == "pyproject.toml" or not document.keys() - {
            "tool",
            "project",
            "build-system",
        }:
            return tools["relgate"]
        raise RelgateError(
            f"{file} has keys outside [tool.relgate]; move them in, or drop that heading"
        )
    if file.name == "pyproject.toml":
        raise RelgateError(f"{file} has no [tool.relgate] table; add one")
    return document


def _target(entry: object, where: str, shared: dict[str, Any], given: dict[str, Any]) -> Settings:
    table = dict(as_table(entry, where))
    key = next((key for key in table if key.strip().lower() == "name"), None)
    if key is None:
        raise RelgateError(f'{where}: add a name, such as name = "shop-2.4"')
    name = checked(values.text, table.pop(key), f"{where}: name")
    try:
        own = _read(keyed(table, _KEYS, where), where, shared["config"].parent)
    except RelgateError as error:
        return Settings(**(shared | given), name=name, mistake=str(error))
    # A target adds to the shared rules and waivers; replacing them could drop a rule unseen.
    added = {key: shared.get(key, ()) + own.get(key, ()) for key in ("rules", "waivers")}
    return Settings(**(shared | own | added | given), name=name)


def _read(table: Mapping[str, object], where: str | None, folder: Path = Path()) -> dict[str, Any]:
    read: dict[str, Any] = {}
    for name, value in table.items():
        place = f"{where}: {name.replace('_', '-')}" if where else flag(name)
        if name in TABLES:
            read[name] = TABLES[name](value, place if where else name)
        elif where and OPTIONS[name].group is Section.WAIVER:
            raise RelgateError(
                f"{place} is for one run, and in a configuration it would never end. Give "
                f"{flag(name)} on the command line, or write a [[waivers]] table with `expires`"
            )
        else:
            parsed = OPTIONS[name].read(value, place)
            read[name] = beside(folder, parsed) if OPTIONS[name].names_a_file else parsed
    return read


def beside(folder: Path, name: object) -> object:
    """Files named in a configuration lie relative to it, wherever the command is run."""
    match name:
        case tuple():
            return tuple(beside(folder, each) for each in name)
        case Path():
            return folder / name
        case str() if folder != Path() and not _NOT_A_FILE.fullmatch(name):
            return str(folder / Path(name).expanduser())
    return name
