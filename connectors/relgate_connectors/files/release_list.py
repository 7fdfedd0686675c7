"""A table of releases and the days on which they shipped."""

from dataclasses import replace

from relgate_connectors.errors import SourceError
from relgate_connectors.files.dates import DateReader
from relgate_connectors.files.layout import HeaderReader
from relgate_connectors.files.limits import quoted
from relgate_connectors.files.read import read_table
from relgate_connectors.files.table import PLACEHOLDERS, Table
from relgate_connectors.options import Conventions, ReadOptions
from relgate_connectors.records import Release
from relgate_connectors.release_names import is_exponent, key_of
from relgate_connectors.vocabulary import fold, folded_words

_SHIPPED = (
    "released|shipped|published|delivered|deployed|live|ga|done|closed|completed|archived|latest"
    "|true|yes|y|x|1|✓|✔|oui|vrai|ja|wahr|sí|sim|verdadero|verdadeiro|tak|prawda|да|истина"
)
_UNSHIPPED = (
    "unreleased|not released|planned|upcoming|next|future|draft|prerelease|pending|open|tbd|tba"
    "|in progress|in development|overdue|cancelled|canceled"
    "|false|no|n|0|non|faux|nein|falsch|falso|não|nie|fałsz|нет|ложь"
)


def read_release_list(path: str, options: ReadOptions) -> tuple[Release, ...]:
    """In the file's order. A date says that a release shipped on that day, or will."""
    own = replace(options, sheet=None, columns={}, conventions=Conventions())
    table = read_table(path, HeaderReader(own, ["releases"]), own)
    if not len(table):
        raise SourceError(f"{table.origin}: no rows under the header. Add the releases.")
    names = _names(table)
    flagged = "date" in table and all(map(_is_flag, table.cells("released")))
    column = "date" if flagged or "released" not in table else "released"
    unshipped = _unshipped(table, "status") | (_unshipped(table, "released") if flagged else set())
    days = table.cells(column)
    for index, text in enumerate(days):
        # The date of a release that has not shipped is a plan, in whatever words.
        if index in unshipped or (fold(text) in folded_words(_UNSHIPPED) and not text.isdecimal()):
            days[index] = ""
    dates = DateReader(table, [column], own, holds_plans=True).optional(column)
    return tuple(
        Release(name, at.date(), shipped=True) if at else Release(name)
        for name, at in zip(names, dates, strict=True)
    )


def _names(table: Table) -> list[str]:
    table.mend_versions("release")
    names = table.cells("release")
    first: dict[str, int] = {}
    for index, name in enumerate(names):
        if not name or name.lower() in PLACEHOLDERS:
            raise table.error(
                index, f"{table.heading('release')} is empty. Name the release, or remove the row."
            )
        if is_exponent(name):
            raise table.error(
                index,
                f"a spreadsheet made {quoted(name)} of this release's version, and digits may be "
                "lost. Format the column as text, and type the version again.",
            )
        if (earlier := first.setdefault(key_of(name), index)) != index:
            raise table.error(
                index,
                f"the release {quoted(name)} is in row {table.rows[earlier]} too, so the list "
                "has one release twice. Keep one row. "
                "If a spreadsheet turned 1.10 into 1.1, format the column as text and retype it.",
            )
    return names


def _is_flag(cell: str) -> bool:
    known = folded_words(_SHIPPED) | folded_words(_UNSHIPPED)
    return not cell or cell.lower() in PLACEHOLDERS or fold(cell) in known


def _unshipped(table: Table, column: str) -> set[int]:
    """The rows of which the column says so. Where it is empty, the date decides."""
    states = table.cells(column)
    for index, state in enumerate(states):
        if not _is_flag(state):
            raise table.error(
                index,
                f"{quoted(state)} in {table.heading(column)} does not say whether the release "
                "shipped. Write released or unreleased, or remove the column.",
            )
    return {at for at, state in enumerate(states) if fold(state) in folded_words(_UNSHIPPED)}
