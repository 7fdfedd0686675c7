"""`relgate fit`: which model to use, the ranking and the diagnostics."""

from functools import partial

from relgate import pipeline
from relgate.cli.parser import Call
from relgate.history.loading import Context
from relgate.outputs.console import Console
from relgate.outputs.delivery import deliver, destinations, render
from relgate.outputs.fit_text import fit_text


def run(call: Call, console: Console) -> int:
    settings = call.settings()
    places = destinations(settings, ("json", "html"))
    result = pipeline.fit(settings, Context(progress=console.progress))
    deliver(places, partial(render, result), fit_text(result), console)
    return 0
