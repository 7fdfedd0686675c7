"""How a field of the settings becomes a flag and a configuration key."""

from collections.abc import Callable, Sequence
from dataclasses import field
from enum import Enum
from typing import Any

from relgate.errors import RelgateError
from relgate.settings import values
from relgate_connectors.immutable import immutable


class Section(Enum):
    """A heading of `--help`. Commands take their flags by these groups."""

    SOURCE = "source"
    RULES = "rules"
    WAIVER = "a waiver for this run alone"
    SELECTION = "which defects"
    TIME = "time and test effort"
    FORECAST = "forecast"
    MODELS = "models"
    STUDY = "diagnostics"
    PLAN = "questions"
    BACKTEST = "backtest"
    EXIT = "exit code"
    OUTPUT = "outputs (- is standard output)"
    CI_OUTPUT = "more outputs"
    NIGHTLY = "nightly runs"
    INIT = "workflow"
    SNAPSHOT = "snapshot"
    READING = "reading files and trackers"


@immutable
class Option:
    group: Section
    parse: Callable[[object], object]
    metavar: str
    help: str
    repeated: bool

    @property
    def is_switch(self) -> bool:
        return self.parse is values.switch

    @property
    def names_a_file(self) -> bool:
        return self.parse in (values.path, values.file_name)

    def read(self, value: object, where: str) -> object:
        """The checked value; `where` names the flag or key for the error."""
        if not self.repeated:
            return checked(self.parse, value, where)
        items = value if isinstance(value, Sequence) and not isinstance(value, str) else [value]
        return tuple(checked(self.parse, item, where) for item in items)


def checked(parse: Callable[[object], Any], value: object, where: str) -> Any:
    try:
        return parse(value)
    except ValueError as error:
        shown = repr(value) if isinstance(value, str) else str(value)
        raise RelgateError(f"{where} can't be {shown[:80]}: {error}") from None


def option(
    group: Section,
    parse: Callable[[object], object],
    metavar: str,
    help: str,
    default: object = None,
) -> Any:
    """A settings field. One whose default is () may be given several times."""
    spec = Option(group, parse, metavar, help, repeated=default == ())
    return field(default=default, metadata={"option": spec})


def switch(group: Section, help: str) -> Any:
    return option(group, values.switch, "", help, default=False)
