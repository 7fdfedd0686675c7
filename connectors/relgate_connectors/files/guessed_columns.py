"""Checking what a header suggests against the cells below it."""

from relgate_connectors.files import headers
from relgate_connectors.files.date_syntax import looks_like_date
from relgate_connectors.files.forms import FORMS, Certainty, look_up
from relgate_connectors.files.table import PLACEHOLDERS, Table
from relgate_connectors.files.unread import NO, YES
from relgate_connectors.names import fold, folded_words
from relgate_connectors.vocabulary import Vocabulary
from relgate_connectors.words import OTHER_TYPES


def settle_columns(table: Table, vocabulary: Vocabulary) -> None:
    """Sets aside those that hold something else: hours under "Fix time", prose under "Fix"."""
    guessed = set(table.layout.guessed)
    for column in ("resolved", "closed", "retested"):
        if column in table and column not in table.layout.mapped and _holds_flags(table, column):
            _read_flags(table, column)
    if "resolved" in table and "closed" not in table.layout.mapped:
        guessed.add("closed")  # only a second choice, which must not stop the reading
    for column in sorted((guessed & headers.DATES & table.columns.keys()) - {"created"}):
        _settle_dates(table, column)
    if "type" in guessed and not all(
        is_known_type(it, vocabulary) for it in _values(table, "type")
    ):
        table.set_aside("type")  # the kind of defect, such as "Layout"
    if "resolution" in guessed:
        values = _values(table, "resolution")
        if 2 * sum(vocabulary.outcome(it)[1] == "unknown" for it in values) > len(values):
            table.set_aside("resolution")
    if "created" in guessed:
        match = look_up(FORMS["defects"], table.layout.heading("created"))
        if match and match.certainty is Certainty.AT_A_PINCH:
            table.warn(
                f"{table.heading('created')} was taken as the day on which a defect was found. "
                "Rename it 'created' if it is, and else add such a column."
            )


def is_known_type(name: str, vocabulary: Vocabulary) -> bool:
    is_other = fold(name) in folded_words(OTHER_TYPES) or vocabulary.is_request(name)
    return is_other or vocabulary.is_defect_type(name)


def _values(table: Table, column: str) -> set[str]:
    return {cell for cell in set(table.cells(column)) if cell and cell.lower() not in PLACEHOLDERS}


def _holds_flags(table: Table, column: str) -> bool:
    flags = folded_words(f"{YES}|{NO}")
    filled = (cell for cell in table.cells(column) if cell and cell.lower() not in PLACEHOLDERS)
    return fold(next(filled, "")) in flags and all(fold(cell) in flags for cell in filled)


def _read_flags(table: Table, column: str) -> None:
    """A column such as "Fixed?", with yes and no, is the status of a list that has no other."""
    if "status" in table or column == "retested":
        table.set_aside(column)
        return
    cells = table.cells(column)
    cells[:] = ["closed" if fold(cell) in folded_words(YES) else "open" for cell in cells]
    table.rename(column, "status")


def _settle_dates(table: Table, column: str) -> None:
    cells = table.cells(column)
    # Where the other dates are serial numbers or follow --date-format, looks tell nothing.
    by_looks = any(map(looks_like_date, table.cells("created")[:1]))
    fits = looks_like_date if by_looks else _has_digit
    if any(cells) and not any(map(fits, filter(None, cells))):
        table.set_aside(column)
    else:
        cells[:] = [cell if _has_digit(cell) else "" for cell in cells]  # "pending"


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))
