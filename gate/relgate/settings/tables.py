"""The configuration's tables: rules, waivers, phases, tracker conventions and the column map."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import fields
from typing import Any

from relgate.errors import RelgateError
from relgate.settings import values
from relgate.settings.option import checked
from relgate.settings.rule_kinds import RULE_KINDS
from relgate.settings.rules import Phase, Rule, Scope, Waiver
from relgate.settings.settings import OPTIONS
from relgate_connectors.errors import near_matches
from relgate_connectors.options import Conventions


def keyed(table: object, known: Collection[str], where: str) -> dict[str, Any]:
    """The table with snake_case keys. A misspelt key is an error: it could be a threshold."""
    entries: dict[str, Any] = {}
    for key, value in as_table(table, where).items():
        name = key.strip().lower().replace("-", "_")
        if name not in known:
            spelt = [candidate.replace("_", "-") for candidate in known]
            raise RelgateError(f"{where}: unknown key {key!r}. {_advice(name, spelt)}")
        if name in entries:
            raise RelgateError(f"{where}: {key!r} is given twice, spelt in two ways; remove one")
        entries[name] = value
    return entries


def _advice(name: str, known: Collection[str]) -> str:
    if any(word in name for word in ("token", "password", "secret")):
        return "Secrets come only from the environment: set GITHUB_TOKEN or JIRA_TOKEN."
    if name in OPTIONS:
        return "Move it above the first [table] of the file."
    return near_matches(name.replace("_", "-"), known)


def as_table(table: object, where: str) -> Mapping[str, object]:
    if not isinstance(table, Mapping) or not all(isinstance(key, str) for key in table):
        raise RelgateError(f"{where} must be a table of key = value lines")
    return table


def entries(tables: object, where: str) -> list[tuple[object, str]]:
    """Each table of a [[list]], with its place for errors."""
    if not isinstance(tables, list | tuple):
        raise RelgateError(f"{where} must be a list of tables; put its heading in double brackets")
    return [(table, f"{where} no. {place}") for place, table in enumerate(tables, 1)]


def _required(
    table: Mapping[str, object], key: str, parse: Callable[[object], Any], where: str
) -> Any:
    if key not in table:
        raise RelgateError(f"{where}: add the key {key!r}")
    return checked(parse, table[key], f"{where}: {key}")


def _optional(
    table: Mapping[str, object], key: str, parse: Callable[[object], Any], where: str
) -> Any:
    return _required(table, key, parse, where) if key in table else None


def _words(value: object) -> tuple[str, ...]:
    return tuple(map(values.text, value if isinstance(value, list | tuple) else [value]))


def _rules(tables: object, where: str) -> tuple[Rule, ...]:
    rules: list[Rule] = []
    for entry, place in entries(tables, where):
        table = keyed(entry, ("name", "severity", "component", *RULE_KINDS), place)
        scope = Scope(
            *(_optional(table, key, _words, place) or () for key in ("severity", "component"))
        )
        label = _optional(table, "name", values.text, place)
        names = [name for name in RULE_KINDS if name in table]
        if not names:
            raise RelgateError(f"{place} sets no threshold; add one, such as max-open = 0")
        rules += [
            Rule.of(name, _required(table, name, OPTIONS[name].parse, place), scope, label)
            for name in names
        ]
    return tuple(rules)


def _keys(value: object) -> tuple[str, ...]:
    if not (keys := tuple(map(values.key, value if isinstance(value, list | tuple) else [value]))):
        raise ValueError('list at least one key, such as ["SHOP-12"]')
    return keys


def _waivers(tables: object, where: str) -> tuple[Waiver, ...]:
    waivers = []
    for entry, place in entries(tables, where):
        table = keyed(entry, ("rule", "defects", "reason", "expires", "by"), place)
        if ("rule" in table) == ("defects" in table):
            raise RelgateError(
                f"{place}: give either the key 'defects', to waive those alone, or the key "
                "'rule', to waive a whole rule"
            )
        waivers.append(
            Waiver(
                rule=_optional(table, "rule", values.text, place),
                reason=_required(table, "reason", values.text, place),
                expires=_required(table, "expires", values.day, place),
                defects=_optional(table, "defects", _keys, place) or (),
                by=_optional(table, "by", values.text, place),
            )
        )
    return tuple(waivers)


def _phases(tables: object, where: str) -> tuple[Phase, ...]:
    marks = {"since": values.day, "until": values.day, "label": values.text, "value": values.text}
    phases = []
    for entry, place in entries(tables, where):
        table = keyed(entry, ("name", *marks), place)
        if not table.keys() & marks:
            raise RelgateError(f"{place}: say what marks it, with since, until, label or value")
        name = _required(table, "name", values.text, place)
        phases.append(Phase(name, *(_optional(table, *mark, place) for mark in marks.items())))
    return tuple(phases)


def _word_map(table: object, where: str) -> dict[str, str]:
    return {
        key: _required(as_table(table, where), key, values.text, where)
        for key in as_table(table, where)
    }


def _conventions(entry: object, where: str) -> Conventions:
    defaults = {
        setting.name: getattr(Conventions(), setting.name) for setting in fields(Conventions)
    }
    chosen: dict[str, Any] = {}
    for name, value in keyed(entry, defaults, where).items():
        place = f"{where}: {name.replace('_', '-')}"
        match defaults[name]:
            case Mapping():
                chosen[name] = _word_map(value, place)
            case tuple():
                chosen[name] = checked(_words, value, place)
            case bool():
                chosen[name] = checked(values.switch, value, place)
            case _:
                chosen[name] = checked(values.text, value, place)
    return Conventions(**chosen)


TABLES: Mapping[str, Callable[[object, str], object]] = {
    "rules": _rules,
    "waivers": _waivers,
    "phases": _phases,
    "tracker": _conventions,
    "columns": _word_map,
}
