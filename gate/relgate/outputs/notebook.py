"""A result as a notebook shows it: its report in a frame, and its tables as DataFrames."""

import html
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import is_dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

from relgate.backtesting.result import Backtest
from relgate.errors import RelgateError
from relgate.outputs.delivery import render
from relgate.outputs.json_text import json_fields
from relgate.results.result import Judged, Result, Study, WatchResult

if TYPE_CHECKING:
    from pandas import DataFrame

Row = dict[str, object]

# In a frame with no address of its own, "#rules" would load the notebook's page.
_LINK_WITHIN = re.compile(r'(<a\b[^>]*\bhref=")#')


def html_of(result: object) -> str:
    """The frame keeps the report's styles and the notebook's apart."""
    page = _LINK_WITHIN.sub(r"\1about:srcdoc#", render(result, "html"))
    return (
        f'<iframe title="relgate report" srcdoc="{html.escape(page)}" '
        'sandbox="allow-popups allow-popups-to-escape-sandbox" '
        'style="width: 100%; height: 720px; border: 0"></iframe>'
    )


def frame_of(result: object, table: str | None) -> "DataFrame":
    import pandas as pd

    tables = _tables(result)
    name = next(iter(tables)) if table is None else table
    if not isinstance(name, str) or name not in tables:
        raise RelgateError(f"this result has no table {name!r}; choose from {', '.join(tables)}")
    frame = pd.DataFrame(list(tables[name]()))
    # A part that some rows lack has columns of its own in the others.
    names = list(map(str, frame.columns))
    groups = {name[:at] for name in names for at, sign in enumerate(name) if sign == "."}
    return frame.drop(columns=[name for name in names if name in groups])


def _tables(result: object) -> dict[str, Callable[[], Iterable[Row]]]:
    """The main one first."""
    if isinstance(result, Backtest):
        return {
            "cuts": lambda: (
                {"release": release.name} | _row(cut)
                for release in result.releases
                for cut in release.cuts
            ),
            "releases": lambda: map(_row, result.releases),
        }
    past = result.past if isinstance(result, Judged | WatchResult) else None
    scorecard = {"scorecard": lambda: map(_row, past.scorecard if past else ())}
    if isinstance(result, WatchResult):
        watch = result.watch
        return {
            "watch": lambda: [_row(watch)],
            "severe": lambda: map(_row, watch.severe),
            **scorecard,
        }
    assert isinstance(result, Study)
    of_study: dict[str, Callable[[], Iterable[Row]]] = {
        "models": lambda: map(_row, result.models),
        "intervals": lambda: _intervals(result),
        "severities": lambda: map(_row, result.severities),
        "components": lambda: map(_row, result.components),
    }
    if not isinstance(result, Judged):
        return of_study
    rules = {"rules": lambda: map(_row, result.rules)}
    plan = {"plan": lambda: _answers(result)}
    return (
        {**rules, **plan, **of_study, **scorecard}
        if isinstance(result, Result)
        else {**plan, **rules, **of_study}
    )


def _intervals(study: Study) -> Iterator[Row]:
    for (start, end), count in zip(pairwise(study.data.edges), study.data.counts, strict=True):
        yield {"start": start, "end": end, "defects": count}


def _answers(result: Judged) -> Iterator[Row]:
    for question in json_fields(result.plan):
        if is_dataclass(answer := getattr(result.plan, question.name)):
            yield {"question": question.name} | _row(answer)


def _row(record: object) -> Row:
    """The JSON's fields, with dots between the levels, and without lists of records."""
    return dict(_cells("", record))


def _cells(name: str, value: object) -> Iterator[tuple[str, object]]:
    if is_dataclass(value):
        value = {each.name: getattr(value, each.name) for each in json_fields(value)}
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _cells(f"{name}.{key}" if name else str(key), item)
    elif isinstance(value, tuple):
        if value and not any(map(is_dataclass, value)):
            yield name, value
    else:
        yield name, math.nan if value is None else value
