"""The course of a command that gives no verdict."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from relgate.history.loading import Context
from relgate.outputs.console import Console
from relgate.outputs.delivery import deliver, destinations, render
from relgate.settings.settings import Settings

Answer = TypeVar("Answer")


def answer(
    settings: Settings,
    compute: Callable[[Settings, Context], Answer],
    as_text: Callable[[Answer], str],
    console: Console,
) -> int:
    places = destinations(settings, ("json", "html"))
    result = compute(settings, Context(progress=console.progress))
    deliver(places, partial(render, result), as_text(result), console)
    return 0
