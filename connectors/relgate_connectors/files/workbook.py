"""Tables in Excel workbooks."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from itertools import islice

import pandas as pd

from relgate_connectors.errors import SourceError, near_matches
from relgate_connectors.files import limits
from relgate_connectors.files.layout import HeaderReader, Layout, find_header, no_header
from relgate_connectors.files.limits import quoted, quoted_list
from relgate_connectors.files.rows import BodyReader
from relgate_connectors.files.table import Table
from relgate_connectors.files.text import Source
from relgate_connectors.vocabulary import fold


def read_workbook(source: Source, reader: HeaderReader, sheet: str | None) -> list[Table]:
    """The named sheet, the only one that holds a table, or Kang's pair."""
    with _opened(source) as book:
        names = [str(name) for name in book.sheet_names]
        if sheet is not None:
            names = [_named(sheet, names, source.name)]
        tops = {name: list(_rows(book, name, source, limits.TITLE_ROWS + 1)) for name in names}
        found = {name: header for name in names if (header := find_header(tops[name], reader))}
        if not found:
            raise no_header([(_origin(book, it, source), tops[it]) for it in names], reader)
        forms = sorted(layout.form for _, layout in found.values())
        if len(found) > 1 and forms != ["faults", "test runs"]:
            choose = "Choose one with --sheet, or save it" if reader.is_source else "Save one"
            raise SourceError(
                f"{source.name}: the sheets {quoted_list(found)} each hold a table. "
                f"{choose} as a file of its own."
            )
        return [_table(book, name, source, header, reader) for name, header in found.items()]


def _named(sheet: str, names: list[str], origin: str) -> str:
    for name in (sheet, *names):
        if name in names and fold(name) == fold(sheet):
            return name
    raise SourceError(f"{origin}: no sheet {quoted(sheet)}. {near_matches(sheet, names)}")


@contextmanager
def _opened(source: Source) -> Iterator[pd.ExcelFile]:
    with _explained(source), zipfile.ZipFile(source.stream) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    Source(source.name, source.stream, unpacked).refuse_above(
        limits.DOCUMENT_BYTES, "That is its size unpacked; save the sheet as CSV."
    )
    with _explained(source):
        book = pd.ExcelFile(source.stream, engine="openpyxl")
    with book:
        for sheet in book.book.worksheets:
            if (sheet.max_row or 0) * (sheet.max_column or 0) > limits.WORKBOOK_CELLS:
                raise SourceError(
                    f"{source.name}: the sheet {quoted(sheet.title)} spans more than the limit of "
                    f"{limits.WORKBOOK_CELLS:,} cells. Delete its unused cells, or save it as CSV."
                )
        yield book


@contextmanager
def _explained(source: Source) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            yield
    except Exception as error:  # zipfile, zlib, expat and openpyxl share no family of errors
        raise SourceError(
            f"{source.name}: not a readable .xlsx workbook ({type(error).__name__}). "
            "Unpack it if it is an archive, or save it again as .xlsx or CSV."
        ) from None


def _origin(book: pd.ExcelFile, name: str, source: Source) -> str:
    return source.name if len(book.sheet_names) == 1 else f"{source.name}, sheet {quoted(name)}"


def _table(
    book: pd.ExcelFile, name: str, source: Source, header: tuple[int, Layout], reader: HeaderReader
) -> Table:
    number, layout = header
    width = len(layout.header)
    rows = (row[:width] for row in _rows(book, name, source, limits.ROWS))
    table = Table(_origin(book, name, source), layout, decimal_point=True)
    return BodyReader(table, reader).read(islice(enumerate(rows, 1), number, None))


def _rows(book: pd.ExcelFile, name: str, source: Source, most: int) -> Iterator[list[str]]:
    with _explained(source):
        frame = pd.read_excel(book, name, header=None, dtype=object, na_filter=False, nrows=most)
    for row in frame.itertuples(index=False, name=None):
        yield [_as_text(value) for value in row]


def _as_text(value: object) -> str:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes = round(value / timedelta(minutes=1))
        return f"{minutes // 60}:{minutes % 60:02}"
    return "#ERROR" if value != value else str(value)  # pandas reads #REF! and its kin as NaN
