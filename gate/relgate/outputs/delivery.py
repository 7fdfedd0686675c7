"""Renders a result in the formats that the user named, and sends each to its file or stream."""

from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path

from relgate.errors import RelgateError
from relgate.history.checksums import is_file
from relgate.outputs.console import Console
from relgate.settings.settings import Settings, flag
from relgate_connectors.atomic import write_atomically

# Each is an option's name. The function NAME_text renders it, from a module of that name which is
# loaded only then.
RENDERERS = ("json", "html", "markdown", "junit", "csv", "brief", "scorecard")
OF_A_WATCH = ("json", "html", "markdown", "junit", "scorecard")

STANDARD_OUTPUT = "-"


def render(result: object, format: str) -> str:
    name = f"{format}_text"
    text: str = getattr(import_module(f"relgate.outputs.{name}"), name)(result)
    return text


def destinations(settings: Settings, formats: Iterable[str]) -> dict[str, str]:
    """Where each format goes. Asked before the work starts, so that a clash costs nothing."""
    wanted = {name: place for name in formats if (place := getattr(settings, name))}
    inputs = (
        *settings.source,
        *settings.effort,
        settings.releases,
        settings.prior,
        settings.config,
    )
    taken = {Path(name).resolve(): "an input" for name in inputs if name and is_file(name)}
    for name, place in wanted.items():
        path = Path(place).resolve()
        if path in taken and not path.is_char_device():
            raise RelgateError(
                f"{flag(name)} {place} would overwrite {taken[path]}; name another file"
            )
        taken[path] = f"the output of {flag(name)}"
    return wanted


def deliver(
    places: dict[str, str], render: Callable[[str], str], text: str, console: Console
) -> None:
    """Files first: a verdict is shown only once all that was asked for exists."""
    documents = {place: render(name) for name, place in places.items()}
    piped = documents.pop(STANDARD_OUTPUT, None)
    for place, document in documents.items():
        write_atomically(Path(place), document)
    wrote = f"\n\nWrote {', '.join(documents)}" if documents else ""
    console.say(text.rstrip("\n") + wrote, aside=piped is not None)
    if piped is not None:
        console.document(piped)
