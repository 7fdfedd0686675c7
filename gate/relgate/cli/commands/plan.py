"""`relgate plan`: when the gate opens, and what would open it sooner."""

from functools import partial

from relgate import pipeline
from relgate.cli.parser import Call
from relgate.history.loading import Context
from relgate.outputs.console import Console
from relgate.outputs.delivery import deliver, destinations, render
from relgate.outputs.terminal import plan_text


def run(call: Call, console: Console) -> int:
    settings = call.settings()
    places = destinations(settings, ("json", "html"))
    result = pipeline.plan(settings, Context(progress=console.progress), charts="html" in places)
    deliver(places, partial(render, result), plan_text(result), console)
    return 0
