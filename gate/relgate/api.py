"""The commands as functions. Options are the configuration's keys, in snake_case."""

import sys
from collections.abc import Callable, Sequence
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias, TypeGuard, TypeVar

from relgate import pipeline
from relgate.backtesting.result import Backtest
from relgate.backtesting.run import backtest as run_backtest
from relgate.errors import RelgateError
from relgate.history.loading import Context
from relgate.outputs import delivery
from relgate.results.result import PlanResult, Result, Study, WatchResult
from relgate.settings.config import load_settings
from relgate.settings.settings import Settings
from relgate_connectors.errors import SourceError
from relgate_connectors.files.text import serving

if TYPE_CHECKING:
    from pandas import DataFrame

Place = str | PathLike[str]
Source: TypeAlias = "Place | DataFrame | Sequence[Place | DataFrame]"
Answer = TypeVar("Answer")
_TAKE_FRAMES = {
    "source": "DataFrame",
    "effort": "effort DataFrame",
    "releases": "releases DataFrame",
}
_COMMAND_LINE_ONLY = {
    *delivery.RENDERERS,
    "output",
    "save_calibration",
    "history",
    "site",
    "comment",
}


def check(source: Source, *, config: Place | None = None, **options: object) -> Result:
    """Judge a release: `check("export.csv", max_residual=10).verdict`."""
    return _run(pipeline.check, source, config, options)


def watch(source: Source, *, config: Place | None = None, **options: object) -> WatchResult:
    """Say how the last shipped release is doing: `watch("jira:SHOP").status`."""
    return _run(pipeline.watch, source, config, options)


def fit(source: Source, *, config: Place | None = None, **options: object) -> Study:
    """Fit and rank the models: `fit("counts.csv", model="weibull").models`."""
    return _run(pipeline.fit, source, config, options)


def plan(source: Source, *, config: Place | None = None, **options: object) -> PlanResult:
    """Say when the rules will be met: `plan("export.csv", max_residual=10).plan.opening`."""
    return _run(pipeline.plan, source, config, options)


def backtest(source: Source, *, config: Place | None = None, **options: object) -> Backtest:
    """Replay past releases: `backtest("past-releases").gate.later.coverage`."""
    return _run(run_backtest, source, config, options)


def render(
    result: Study | Backtest | WatchResult,
    format: Literal["json", "html", "markdown", "junit", "csv", "brief", "scorecard"],
) -> str:
    """A result as text. `check` has all formats, `watch` all but csv and brief, others two."""
    if not isinstance(result, Study | Backtest | WatchResult):
        raise RelgateError(
            f"render takes a result of check, watch, fit, plan or backtest, not {_kind(result)}"
        )
    kinds = {Result: delivery.RENDERERS, WatchResult: delivery.OF_A_WATCH}
    offered = kinds.get(type(result), ("json", "html"))
    if not isinstance(format, str) or format not in offered:
        raise RelgateError(f"this result has no {format!r} form; choose from {', '.join(offered)}")
    return delivery.render(result, format)


def _run(
    command: Callable[[Settings, Context], Answer],
    source: Source,
    config: Place | None,
    options: dict[str, object],
) -> Answer:
    if outputs := sorted(options.keys() & _COMMAND_LINE_ONLY):
        raise RelgateError(
            f"{outputs[0]} is for the command line: these functions write nothing. "
            "For a result as text, call render()"
        )
    if config is not None and not _is_place(config):
        raise RelgateError(
            f"config names a TOML file, and can't be {_kind(config)}. Give its keys as keywords"
        )
    # None means "not given", except where it asks for the point estimate.
    given = {
        key: value for key, value in options.items() if value is not None or key == "confidence"
    }
    given["source"] = source
    frames: dict[str, bytes] = {}
    try:
        for key in _TAKE_FRAMES.keys() & given.keys():
            given[key] = _names(key, given[key], frames)
        settings = load_settings(given, None if config is None else Path(config))
        with serving(frames):
            return command(settings, Context())
    except SourceError as error:
        raise RelgateError(str(error)) from None


def _names(key: str, value: object, frames: dict[str, bytes]) -> str | list[str]:
    """Each DataFrame gets a name, under which `frames` then holds it as a file."""
    is_list = isinstance(value, Sequence) and not isinstance(value, str | bytes)
    items = list(value) if isinstance(value, Sequence) and is_list else [value]
    names = []
    for number, item in enumerate(items, 1):
        if _is_frame(item):
            from relgate_connectors.files.frames import csv_bytes

            name = _TAKE_FRAMES[key] + (f" {number}" if len(items) > 1 else "")
            frames[name] = csv_bytes(item, name)
            names.append(name)
        elif _is_place(item):
            names.append(fspath(item))
        else:
            hint = ', as in pandas.DataFrame({"defects": counts})' if key == "source" else ""
            raise RelgateError(
                f"the {key} can't {'hold' if is_list else 'be'} {_kind(item)}; name a file"
                f"{' or a tracker' * (key == 'source')}, or give a DataFrame{hint}"
            )
    return names if is_list else names[0]


def _is_place(value: object) -> TypeGuard[Place]:
    return isinstance(value, str | PathLike) and isinstance(fspath(value), str)


def _is_frame(value: object) -> TypeGuard["DataFrame"]:
    """Whoever has one has imported pandas; the others need not wait for it."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def _kind(value: object) -> str:
    return "None" if value is None else f"a value of type {type(value).__name__}"
