"""A release gate that forecasts the defects left from a tracker's history.

The names in `__all__` are the whole public API. Submodules may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from relgate.errors import RelgateError
from relgate.notebook import show_with

if TYPE_CHECKING:
    from relgate.api import backtest, check, fit, plan, render, watch
    from relgate.backtesting.result import Backtest
    from relgate.models.catalogue.general import DebuggingPath, imperfect_debugging
    from relgate.results.result import PlanResult, Result, Study, WatchResult

__version__ = "0.1.0"
__all__ = [
    "Backtest",
    "DebuggingPath",
    "PlanResult",
    "RelgateError",
    "Result",
    "Study",
    "WatchResult",
    "backtest",
    "check",
    "fit",
    "imperfect_debugging",
    "plan",
    "render",
    "watch",
]

# Loaded on first use, so that `relgate --help` doesn't wait for numpy.
_HOMES = {
    "relgate.api": ("backtest", "check", "fit", "plan", "render", "watch"),
    "relgate.backtesting.result": ("Backtest",),
    "relgate.models.catalogue.general": ("DebuggingPath", "imperfect_debugging"),
    "relgate.results.result": ("PlanResult", "Result", "Study", "WatchResult"),
}
show_with(
    lambda result, table: import_module("relgate.outputs.notebook").frame_of(result, table),
    lambda result: import_module("relgate.outputs.notebook").html_of(result),
)


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'relgate' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
