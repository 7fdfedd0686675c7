"""The file formats of a result, each loaded only when it is asked for."""

from collections.abc import Mapping
from importlib import import_module

# A format's option name, and the function of the module of the same name that renders it.
RENDERERS: Mapping[str, str] = {
    "json": "json_text",
    "html": "html_text",
    "markdown": "markdown_text",
    "junit": "junit_text",
    "csv": "csv_text",
}


def render(result: object, format: str) -> str:
    name = RENDERERS[format]
    text: str = getattr(import_module(f"relgate.outputs.{name}"), name)(result)
    return text
