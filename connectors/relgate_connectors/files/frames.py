"""A pandas DataFrame as the CSV file that it would be, so that it meets the same checks."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from relgate_connectors.errors import SourceError
from relgate_connectors.files.forms import FORMS, look_up


def csv_bytes(frame: pd.DataFrame, name: str) -> bytes:
    """With a byte-order mark, so that the encoding given for a file beside it doesn't apply."""
    if frame.columns.nlevels > 1:
        raise SourceError(f"{name}: its columns have several levels. Give each one name.")
    columns = [*_index_columns(frame), *frame.items()]
    if not columns:
        raise SourceError(f"{name}: it has no columns. Add the data.")
    if len(columns) == 1 and columns[0][1].isna().any():
        # It would be an empty line, and the later intervals would move up.
        raise SourceError(f"{name}: its one column has missing values. Fill them in, or drop them.")
    cells = pd.concat(
        [_plain(str(header), it).reset_index(drop=True) for header, it in columns], axis=1
    )
    text = cells.to_csv(index=False, header=[str(header) for header, _ in columns])
    return text.encode("utf-8-sig", "replace")


def _index_columns(frame: pd.DataFrame) -> list[tuple[Hashable, "pd.Series[Any]"]]:
    """An index counts where it has a name or holds dates, as after groupby or resample."""
    columns: list[tuple[Hashable, pd.Series[Any]]] = []
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        is_dated = values.inferred_type in ("datetime64", "datetime", "date", "period")
        header = "date" if name is None and is_dated else name
        if header is not None and header not in frame.columns:
            columns.append((header, pd.Series(values)))
    return columns


def _plain(header: str, cells: "pd.Series[Any]") -> "pd.Series[Any]":
    if isinstance(cells.dtype, pd.PeriodDtype):
        return pd.Series(pd.PeriodIndex(cells).start_time)
    if pd.api.types.is_timedelta64_dtype(cells):
        return cells.map(_clock, na_action="ignore")
    if pd.api.types.is_object_dtype(cells):
        return cells.map(_joined)
    # A missing value turns the priorities 1 and 2 into 1.0 and 2.0, but 2.0 may name a release.
    if pd.api.types.is_float_dtype(cells) and not _names_releases(header):
        present = cells.dropna()
        if ((present % 1 == 0) & (present.abs() < 2**53)).all():
            return cells.astype("Int64")
    return cells


def _names_releases(header: str) -> bool:
    matches = (look_up(FORMS[form], header) for form in ("defects", "releases"))
    return any(match and match.column in ("release", "fix_release") for match in matches)


def _clock(duration: pd.Timedelta) -> str:
    seconds = round(duration.total_seconds())
    sign, seconds = "-" * (seconds < 0), abs(seconds)
    return f"{sign}{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _joined(cell: object) -> object:
    if isinstance(cell, set | frozenset):
        cell = sorted(map(str, cell))
    return ", ".join(map(str, cell)) if isinstance(cell, list | tuple | np.ndarray) else cell
