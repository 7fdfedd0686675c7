"""What an audit needs in order to get a result again: the version, the settings and the input."""

import shlex
from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import PurePath

from relgate import __version__
from relgate.results.result import PlanResult, Result, Study
from relgate.settings.option import Section
from relgate.settings.settings import OPTIONS, Settings, flag
from relgate.wording import number
from relgate_connectors.immutable import immutable

_SHAPE_A_RESULT = {
    Section.RULES,
    Section.WAIVER,
    Section.SELECTION,
    Section.TIME,
    Section.FORECAST,
    Section.MODELS,
    Section.READING,
}
_DEFAULTS = Settings()


@immutable
class Audit:
    version: str
    settings: tuple[str, ...]  # each as "key = value", with the configuration's keys
    checksums: tuple[str, ...]  # each as a line of `sha256sum`


def audit_of(result: Study) -> Audit:
    return Audit(
        version=__version__,
        settings=(*_keys(result), *_tables(result.settings)),
        checksums=tuple(f"{each.sha256}  {each.name}" for each in result.checksums),
    )


def reproducing_command(result: Study) -> str:
    """The command with every setting that shaped this result. Tables stay in the configuration."""
    settings = result.settings
    words = ["relgate", _command(result), *settings.source]
    for name, values in _changed_options(result):
        for value in values:
            words += [flag(name)] if OPTIONS[name].is_switch else [flag(name), value]
    return shlex.join(words + (["--config", str(settings.config)] if settings.config else []))


def _command(result: Study) -> str:
    return (
        "check"
        if isinstance(result, Result)
        else "plan"
        if isinstance(result, PlanResult)
        else "fit"
    )


def _changed_options(result: Study) -> Iterator[tuple[str, list[str]]]:
    settings = result.settings
    if result.source.as_of_basis == "pulled":
        settings = replace(settings, as_of=result.source.as_of_day)
    groups = {
        "check": _SHAPE_A_RESULT,
        "plan": _SHAPE_A_RESULT | {Section.PLAN},
        "fit": _SHAPE_A_RESULT - {Section.RULES, Section.WAIVER} | {Section.STUDY},
    }[_command(result)]
    for name, option in OPTIONS.items():
        value = getattr(settings, name)
        if option.group in groups and value != getattr(_DEFAULTS, name):
            yield name, [_text(each) for each in (value if option.repeated else [value])]


def _keys(result: Study) -> Iterator[str]:
    settings = result.settings
    excuses = [
        (name, ["true"])
        for name in ("report_only", "allow_inconclusive")
        if getattr(settings, name)
    ]
    for name, values in (("source", list(settings.source)), *_changed_options(result), *excuses):
        shown = map(_without_folders, values) if OPTIONS[name].names_a_file else values
        if values:
            yield f"{_key(name)} = {', '.join(shown)}"


def _tables(settings: Settings) -> Iterator[str]:
    for rule in settings.rules:
        scope = f" ({rule.scope})" if rule.scope else ""
        yield f"{_key(rule.name)}{scope} = {rule.relative or number(rule.threshold)}{rule.unit}"
    for waiver in settings.waivers:
        yield f"waiver of {waiver.subject} = until {waiver.expires}"
    for phase in settings.phases:
        marks = (f"{name} {it}" for name, it in vars(phase).items() if it and name != "name")
        yield f"phase {phase.name} = {', '.join(marks)}"
    for each in fields(settings.tracker):
        if (value := getattr(settings.tracker, each.name)) != getattr(_DEFAULTS.tracker, each.name):
            yield f"tracker.{_key(each.name)} = {_text(value)}"
    for name, header in settings.columns.items():
        yield f"columns.{name} = {header}"


def _key(name: str) -> str:
    return flag(name).removeprefix("--")


def _text(value: object) -> str:
    match value:
        case None | bool():
            return str(value).lower()
        case float():
            return str(value).removesuffix(".0")
        case dict():
            return ", ".join(f"{key}: {item}" for key, item in value.items())
    return ", ".join(map(str, value)) if type(value) is tuple else str(value)


def _without_folders(name: str) -> str:
    return PurePath(name).name if PurePath(name).is_absolute() else name
