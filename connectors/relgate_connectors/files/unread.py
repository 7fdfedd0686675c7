"""Columns that were not read, yet look like a state, a date, a severity or test hours."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cache
from typing import Literal

from relgate_connectors.files.date_syntax import latest_reading, looks_like_date
from relgate_connectors.files.layout import HeaderReader, Layout
from relgate_connectors.files.limits import mapping, quoted
from relgate_connectors.files.table import PLACEHOLDERS, Table
from relgate_connectors.names import fold, folded_words, phrases
from relgate_connectors.options import Conventions, ReadOptions
from relgate_connectors.records import Defect, Guess, Setting
from relgate_connectors.vocabulary import Vocabulary

YES = "yes|y|true|x|1|✓|✔|oui|ja|sí|sim|tak|да"
NO = "no|n|false|0|non|nein|não|nie|нет"

_MOST_COLUMNS = 40
_STATE = "status|state|statut|état|estado|situação|situation|stan|статус|состояние|disposition"
_ENDING = "resolution|reason|outcome|verdict"
_CLOSING = "closed|fixed|resolved|done|verified|completed|solved"
_RETEST = "retest|retested|retesting|verification|verified"
_REOPENING = "reopen|reopened|reopening"
_SEVERITY = "severity|priority|criticality"
_IMPACT = "impact|urgency"  # the severity, where no column is called so
# Such a column is about something other than the defect's own present state.
_ASIDE = (
    "epic|parent|sla|view|viewed|project|sprint|cycle|initial|previous|original|old|by|due|target"
    "|planned|expected|estimated|eta|deadline|start|started|begin|triaged|assigned|response"
    "|échéance|affichage|просмотр|срок|termin"
)
# Open statuses that are also the names of teams, phases and approvals.
_AMBIGUOUS = "qa|testing|review|code review|approved|committed|confirmed|proposed|planned|feedback"
_TIME = "hours|hour|hrs|h|minutes|min|time|runtime|uptime|duration"
_FAILED = "fail|failed|ko|nok|not ok"


class Watcher:
    """Chooses the unread columns whose cells a table keeps."""

    def __init__(self, table: Table, reader: HeaderReader) -> None:
        self._table = table
        self._is_status = Vocabulary(Conventions()).is_closed_status
        layout = table.layout
        self._undecided: set[str] = set()
        if layout.form == "counts" and reader.covariates:
            table.others = {header: [] for header in layout.unread}
        elif layout.form == "counts":
            self._undecided = {it for it in layout.unread if fold(it) not in reader.ignored}
        # Jira's workflow keeps its status and its date of resolution true.
        is_whole = layout.is_jira and {"status", "resolved"} <= layout.positions.keys()
        if layout.form == "defects" and not is_whole:
            self._undecided = {
                header
                for header in layout.unread
                if fold(header) not in reader.ignored and not _says(header, _ASIDE)
            }

    def look_at(self, rows: Sequence[Sequence[str]], layout: Layout) -> None:
        """Each column is judged by the first rows in which it holds anything."""
        table = self._table
        for header, place in layout.unread.items() if self._undecided else ():
            if header not in self._undecided:
                continue
            if cells := _filled([row[place].strip() for row in rows]):
                self._undecided.remove(header)
                if len(table.others) < _MOST_COLUMNS and self._is_telling(header, cells):
                    table.others[header] = [""] * len(table)

    def _is_telling(self, header: str, cells: Sequence[str]) -> bool:
        if self._table.layout.form == "counts":
            return _are_amounts(cells)
        if _says(header, f"{_STATE}|{_ENDING}|{_CLOSING}|{_RETEST}|{_REOPENING}|open"):
            return True
        if _is_rating(self._table, header):
            return True
        short = [cell for cell in cells if len(cell) < 100]
        telling = sum(self._is_status(it) is not None or looks_like_date(it) for it in short)
        return 2 * telling >= len(cells)


def unread_hours(table: Table, options: ReadOptions) -> str:
    """Where a count sheet has no effort: how to read a column of amounts that may hold it."""
    explained = set(map(fold, (*options.covariates, *options.conventions.ignored_columns)))
    unread = [
        header
        for header, cells in table.others.items()
        if fold(header) not in explained and _are_amounts(_filled(cells))
    ]
    if "effort" in table or "cumulative_effort" in table or not unread:
        return ""
    header = next((each for each in unread if _says(each, _TIME)), unread[0])
    remedy = (
        f"the column {quoted(header)} was not read. If it holds the hours of testing, rename it "
        f"'effort', or put {mapping('effort', header)} under [columns] in the configuration. If "
        "not, list it in ignored-columns under [tracker]."
    )
    if _says(header, _TIME) and not any(quoted(header) in said for said in table.warnings):
        table.warn(remedy)
    return remedy


def _are_amounts(cells: Sequence[str]) -> bool:
    return bool(cells) and all(it[0].isdigit() and not looks_like_date(it) for it in cells[:50])


def column_guesses(
    table: Table, defects: Sequence[Defect], vocabulary: Vocabulary, as_of: date | None
) -> Iterator[Guess]:
    for header, cells in table.others.items():
        if not (filled := _filled(cells[:10_000]) or _filled(cells)):
            continue
        if _is_rating(table, header):
            yield from _about_severities(header, zip(defects, cells, strict=True), vocabulary)
            continue
        closed = [(it, cell) for it, cell in zip(defects, cells, strict=True) if it.closed and cell]
        if 2 * sum(map(looks_like_date, filled[:50])) >= len(filled[:50]):
            yield from _about_dates(table, header, closed, as_of)
        else:
            yield from _about_states(table, header, set(filled), closed, vocabulary)


def _is_rating(table: Table, header: str) -> bool:
    if "severity" in table.layout.mapped:
        return False
    return _says(header, _SEVERITY) or (
        "severity" not in table.layout.positions and _says(header, _IMPACT)
    )


def _about_severities(
    header: str, rated: Iterable[tuple[Defect, str]], vocabulary: Vocabulary
) -> Iterator[Guess]:
    rank = vocabulary.severity_rank
    keys = [
        it.key
        for it, cell in rated
        if cell and vocabulary.is_severe(cell[:100]) and rank(cell[:100]) < rank(it.severity)
    ]
    if keys:
        yield _guess(header, "a severity", "severe", keys, "severity")


def _about_dates(
    table: Table, header: str, closed: Sequence[tuple[Defect, str]], as_of: date | None
) -> Iterator[Guess]:
    if _says(header, _REOPENING):
        reopened = [
            it.key
            for it, cell in closed
            if (day := latest_reading(cell)) and (not it.resolved or day >= it.resolved.date())
        ]
        if reopened and not _has_status(table):
            yield _guess(header, "a date of reopening", "open", reopened, None)
        return
    undated = [(it, latest_reading(cell)) for it, cell in closed if not it.resolved]
    column = next((name for name in ("resolved", "closed") if name not in table), None)
    if column and (undated or (column == "resolved" and not _has_status(table))):
        late = [it.key for it, day in undated if as_of and day and day > as_of]
        yield _guess(header, "a date of closing", "open", late, column)


def _about_states(
    table: Table,
    header: str,
    values: set[str],
    closed: Sequence[tuple[Defect, str]],
    vocabulary: Vocabulary,
) -> Iterator[Guess]:
    stands_in = not _has_status(table)

    @cache
    def is_closed(cell: str) -> bool | None:
        if not stands_in and _says(header, _REOPENING) and fold(cell) in folded_words(YES):
            return None  # and the status says that it was closed again
        return _closed_by(header, cell, vocabulary)

    named = _says(header, f"{_STATE}|{_CLOSING}|{_RETEST}|{_REOPENING}|open")
    if stands_in and (_says(header, _STATE) or any(is_closed(it) is not None for it in values)):
        # With no status to go by, whatever is not plainly closed may be open.
        doubtful = (False, None) if _says(header, _STATE) or not named else (False,)
        keys = [it.key for it, cell in closed if is_closed(cell) in doubtful]
        is_flag = any(fold(it) in folded_words(YES) for it in values)
        yield _guess(header, "a status", "open", keys, None if is_flag else "status")
    elif named and not (table.layout.is_jira or "status" in table.layout.mapped):
        keys = [it.key for it, cell in closed if is_closed(cell) is False]
        if keys:
            yield _guess(header, "a status", "open", keys, None)
    unfixed = [
        it.key
        for it, cell in closed
        if vocabulary.outcome(cell)[0] == "accepted"
        if vocabulary.outcome(it.resolution)[0] == "fixed"
    ]
    if unfixed and "resolution" not in table.layout.mapped:
        yield _guess(header, "a resolution", "accepted", unfixed, "resolution")


def _closed_by(header: str, cell: str, vocabulary: Vocabulary) -> bool | None:
    word = fold(cell[:100])
    if word in folded_words(f"{YES}|{NO}"):
        if _says(header, f"{_REOPENING}|open"):
            return False if word in folded_words(YES) else None
        return word in folded_words(YES) if _says(header, _CLOSING) else None
    if word in folded_words(_FAILED):
        return False if _says(header, _RETEST) else None
    return None if word in folded_words(_AMBIGUOUS) else vocabulary.is_closed_status(cell[:100])


def _guess(
    header: str,
    likeness: str,
    worst: Literal["open", "accepted", "severe"],
    keys: Sequence[str],
    column: str | None,
) -> Guess:
    reading = [Setting("columns", column, header)] if column else []
    return Guess(
        f"The column {quoted(header)} looks like {likeness}, and was not read",
        worst,
        tuple(keys),
        (*reading, Setting("tracker", "ignored-columns", (header,))),
    )


def _has_status(table: Table) -> bool:
    return "status" in table or "status_category" in table


def _says(header: str, words: str) -> bool:
    return not phrases(header).isdisjoint(folded_words(words))


def _filled(cells: Sequence[str]) -> list[str]:
    return [cell for cell in cells if cell and cell[:5].lower() not in PLACEHOLDERS]
