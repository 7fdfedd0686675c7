"""`relgate check`: the gate."""

from functools import partial

from relgate import pipeline
from relgate.cli.console import Console
from relgate.cli.delivery import deliver, destinations
from relgate.cli.parser import Call
from relgate.loading import Context
from relgate.outputs.formats import RENDERERS, render
from relgate.outputs.terminal import verdict_text
from relgate.policy.verdict import exit_code
from relgate.settings.settings import Settings


def run(call: Call, console: Console) -> int:
    return check_one(call.settings(), console)


def check_one(settings: Settings, console: Console) -> int:
    places = destinations(settings, RENDERERS)
    result = pipeline.check(settings, Context(progress=console.progress))
    deliver(places, partial(render, result), verdict_text(result), console)
    return exit_code(result.verdict, settings)
