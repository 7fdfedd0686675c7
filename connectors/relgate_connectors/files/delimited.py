"""Tables in text, separated by commas, semicolons, tabs or bars."""

import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from relgate_connectors.errors import SourceError
from relgate_connectors.files import limits
from relgate_connectors.files.layout import CONVINCING, HeaderReader, Layout, find_header, no_header
from relgate_connectors.files.rows import BodyReader
from relgate_connectors.files.table import Table
from relgate_connectors.files.text import Text

# A table of one column gets the first, which leaves its decimal commas whole.
_DELIMITERS = ";,\t|"


def read_delimited(text: Text, reader: HeaderReader) -> Table:
    csv.field_size_limit(max(csv.field_size_limit(), limits.CELL_CHARACTERS))
    sample = text.head(limits.MEGABYTE)
    found = _headers(sample, reader)
    if not found and "\0" in sample:
        raise SourceError(f"{text.name}: this is not a text file. Save it as CSV or .xlsx.")
    if not found:
        raise no_header([(text.name, _sample_rows(sample, each)) for each in _DELIMITERS], reader)
    delimiter = max(
        found, key=lambda each: (len(found[each][1].positions), len(found[each][1].header))
    )
    number, layout = found[delimiter]
    one_column = len(layout.header) == 1
    table = Table(text.name, layout, delimiter == "," or one_column, warnings=[*text.warnings])
    return BodyReader(table, reader).read(_rows_below(number, text, delimiter))


def _headers(sample: str, reader: HeaderReader) -> dict[str, tuple[int, Layout]]:
    """By delimiter. A first line that is plainly a header spares the search with the others."""
    first_line = sample.partition("\n")[0]
    if len(used := [each for each in _DELIMITERS if each in first_line]) == 1:
        header = find_header(_sample_rows(first_line, used[0]), reader)
        if header and header[1].form == "defects" and len(header[1].positions) >= CONVINCING:
            return {used[0]: header}
    return {
        delimiter: header
        for delimiter in _DELIMITERS
        if (delimiter in sample or delimiter == _DELIMITERS[0])
        and (header := find_header(_sample_rows(sample, delimiter), reader))
    }


def _sample_rows(sample: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.StringIO(sample, newline="")
    with suppress(csv.Error):
        yield from csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _rows_below(number: int, text: Text, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    for _ in islice(csv.reader(text.stream, delimiter=delimiter, skipinitialspace=True), number):
        pass
    # Strict, because a stray quote would otherwise swallow the rows after it.
    rows = csv.reader(text.stream, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for row in rows:
            number += 1
            yield number, row
    except csv.Error as error:
        raise SourceError(f"{text.name}, row {number + 1}: {_explain(error)}") from None


def _explain(error: csv.Error) -> str:
    if "field limit" in str(error):
        return (
            f"a cell is longer than the limit of {limits.CELL_CHARACTERS:,} characters. "
            "Look for an unclosed quote, or export fewer columns."
        )
    if "end of data" in str(error):
        return "a quote is never closed, so the file may be cut short. Export it again."
    return 'a quoted cell goes on after its closing quote. Write a quote inside a cell as "".'
