"""Sizes beyond which a file is refused, and how its text is quoted in a message."""

import json
from collections.abc import Iterable

from relgate_connectors.errors import SourceError

MEGABYTE = 2**20
FILE_BYTES = 4096 * MEGABYTE
DOCUMENT_BYTES = 1024 * MEGABYTE  # JSON and unpacked workbooks, which are held whole
TEXT_BYTES = 16 * MEGABYTE  # the configuration
CELL_CHARACTERS = 10_000_000
WORKBOOK_CELLS = 100_000_000
ROWS = 5_000_000
COUNT_ROWS = 200_000
RELEASES = 50_000
COLUMNS = 20_000
TITLE_ROWS = 50
NESTING = 100
INTERVALS = 100_000
COUNT = 10**12  # defects in one sheet
NUMBER = 1e15
FIRST_YEAR = 1970
DAYS_AHEAD = 366


def quoted(text: str) -> str:
    """A user's text, short and on one line."""
    return repr(text if len(text) <= 60 else f"{text[:60]}…")


def quoted_list(texts: Iterable[str], most: int = 6) -> str:
    names = list(texts)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more


def mapping(column: str, header: str) -> str:
    """The line under [columns] that reads a header as a column, ready to paste."""
    return f"{column} = {json.dumps(header, ensure_ascii=False)}"


def too_deep(origin: str) -> SourceError:
    return SourceError(
        f"{origin}: nested deeper than the limit of {NESTING} levels, which no export is. "
        "Check that it is the file you meant."
    )
