"""`relgate check`: the gate."""

import os
from functools import partial

from relgate import pipeline
from relgate.cli.parser import Call
from relgate.history.loading import Context
from relgate.outputs.console import Console
from relgate.outputs.delivery import RENDERERS, deliver, destinations, render
from relgate.outputs.terminal import verdict_text
from relgate.policy.verdict import exit_code
from relgate.settings.settings import Settings

_BEYOND_ONE_VERDICT = ("targets", "target", "history", "site", "quiet", "comment")


def run(call: Call, console: Console) -> int:
    settings = call.settings()
    if os.environ.get("RELGATE_WEBHOOK_URL") and not (settings.history or settings.site):
        console.warn(
            "the webhook is not called: without --history DIR, relgate can't tell what has changed"
        )
    if any(getattr(settings, name) for name in _BEYOND_ONE_VERDICT):
        from relgate.automation.nightly.command import run_nightly

        return run_nightly(settings, console)
    return check_one(settings, console)


def check_one(settings: Settings, console: Console) -> int:
    places = destinations(settings, RENDERERS)
    charts = "html" in places or "brief" in places
    details = charts or "json" in places or "scorecard" in places
    result = pipeline.check(settings, Context(progress=console.progress), charts, details)
    deliver(places, partial(render, result), verdict_text(result), console)
    return exit_code(result.verdict, settings)
