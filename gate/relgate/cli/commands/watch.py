"""`relgate watch`: how the release that has shipped is doing."""

from functools import partial

from relgate import pipeline
from relgate.cli.parser import Call
from relgate.history.loading import Context
from relgate.outputs.console import Console
from relgate.outputs.delivery import OF_A_WATCH, deliver, destinations, render
from relgate.outputs.terminal import watch_text
from relgate.settings.settings import Settings


def run(call: Call, console: Console) -> int:
    settings = call.settings()
    if not (settings.targets or settings.target):
        return watch_one(settings, console)
    from relgate.automation.nightly.watching import watch_targets

    return watch_targets(settings, console)


def watch_one(settings: Settings, console: Console) -> int:
    places = destinations(settings, OF_A_WATCH)
    result = pipeline.watch(settings, Context(progress=console.progress), "html" in places)
    deliver(places, partial(render, result), watch_text(result), console)
    return result.watch.exit_code(settings)
