"""`relgate inspect`: how a source was read, and what is in doubt."""

from functools import partial

from relgate.cli.parser import Call
from relgate.history.loading import Context
from relgate.outputs.console import Console
from relgate.outputs.delivery import deliver, destinations, render
from relgate.outputs.inspect_text import inspect_text
from relgate.results.inspection import inspect_source


def run(call: Call, console: Console) -> int:
    settings = call.settings()
    # The configuration's `json` is where the verdict goes.
    places = destinations(settings, call.flags.keys() & {"json"})
    inspection = inspect_source(settings, Context(progress=console.progress))
    deliver(places, partial(render, inspection), inspect_text(inspection), console)
    return 0
