"""Aligned tables and compact figures for a terminal."""

from collections.abc import Sequence

from relgate_connectors.plain_text import one_line

WIDTH = 100
ABSENT = "-"
_LONGEST_NAME = 32


def figure(value: float | None, digits: int = 3) -> str:
    """That many significant digits, but every digit before the point up to a billion."""
    if value is None:
        return ABSENT
    if 10**digits - 0.5 <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value:z.{digits}g}"


def decimals(value: float | None, places: int = 2) -> str:
    if value is None or abs(value) >= 1e7:
        return figure(value)
    return f"{value:z.{places}f}"


def p_value(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """Names in the first column, figures in the rest.

    Columns without a figure are dropped, and those that don't fit go to a table below.
    """
    names = [_shortened(row[0]) for row in (header, *rows)]
    start = [f"  {name:{max(map(len, names))}}" for name in names]
    blocks = [start]
    for column in list(zip(header, *rows, strict=True))[1:]:
        if all(cell == ABSENT for cell in column[1:]):
            continue
        width = max(map(len, column)) + 2
        if len(blocks[-1][0]) + width > WIDTH:
            blocks.append(start)
        blocks[-1] = [
            line + cell.rjust(width) for line, cell in zip(blocks[-1], column, strict=True)
        ]
    return [line.rstrip() for block in blocks for line in ("", *block)][1:]


def _shortened(name: str) -> str:
    name = one_line(name)
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
