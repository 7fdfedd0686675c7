"""Fills the templates. Whatever is not a template's own markup comes out as text."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from relgate import __version__
from relgate_connectors.plain_text import one_line

_LOADER = PackageLoader("relgate_templates", ".")


def render_template(name: str, **values: object) -> str:
    return _environment().get_template(name).render(values)


def read_asset(name: str) -> str:
    return _LOADER.get_source(_environment(), name)[0]


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=_LOADER,
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_visible,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        optimized=False,  # each template is compiled for a single use
    )
    environment.globals.update(style=_style, version=__version__)
    return environment


def _style(*names: str) -> Markup:
    return Markup("".join(read_asset(f"{name}.css") for name in names))


def _visible(value: object) -> object:
    """Drops control characters and direction marks, which could disguise the text around them."""
    is_plain = isinstance(value, str) and not isinstance(value, Markup)
    return one_line(str(value)) if is_plain and not str(value).isprintable() else value
