"""Whether a row of an export is closed, and with which resolution."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from relgate_connectors.files.limits import quoted_list
from relgate_connectors.files.table import Table
from relgate_connectors.records import Defect, Guess, Setting
from relgate_connectors.vocabulary import Vocabulary, fold

_MOST_GUESSES = 20  # a column of prose has as many statuses as rows


class State(NamedTuple):
    closed: bool
    resolution: str
    despite: str = ""  # the status, where it is unknown and something else had to decide


class StateReader:
    """The team's word comes first, then the status category, the status and the resolution."""

    def __init__(self, table: Table, vocabulary: Vocabulary) -> None:
        self._table = table
        self._vocabulary = vocabulary
        self._spellings: dict[str, str] = {}  # the first of each unknown status

    def states(self, dated: Iterable[bool]) -> list[State]:
        """`dated` says of each row whether it has a date of closing."""
        self._warn_of_missing_columns()
        cells = map(self._table.cells, ("status", "status_category", "resolution"))
        cancelled = map(bool, self._table.cells("cancelled"))
        return list(map(cache(self._state), *cells, dated, cancelled))

    def guesses(self, defects: Sequence[Defect], states: Sequence[State]) -> Iterator[Guess]:
        closed: dict[str, list[str]] = {it.despite: [] for it in set(states) if it.despite}
        for defect, state in zip(defects, states, strict=True) if closed else ():
            if state.despite and state.closed:
                closed[state.despite].append(defect.key)
        names = sorted(closed)
        for group in [[name] for name in names] if len(names) <= _MOST_GUESSES else [names]:
            keys = tuple(key for name in group for key in closed[name])
            yield Guess(
                f"The unknown status {quoted_list(group)} was taken as open, unless the issue has "
                "a resolution or a date of closing",
                "open",
                keys,
                tuple(
                    Setting("tracker", f"{it}-statuses", tuple(group)) for it in ("open", "closed")
                ),
            )

    def _state(
        self, status: str, category: str, resolution: str, dated: bool, cancelled: bool
    ) -> State:
        vocabulary = self._vocabulary
        # An issue that was reopened may keep the date of its last closing.
        dated = dated and not vocabulary.says_unresolved(resolution)
        if not vocabulary.is_resolution(resolution):
            resolution = ""
        closed = (
            None
            if vocabulary.is_configured_status(status)
            else vocabulary.is_closed_status(category)
        )
        if closed is None:
            closed = vocabulary.is_closed_status(status)
        despite = ""
        if closed is None:
            despite = self._spellings.setdefault(fold(status), status)
            closed = self._ends_the_issue(resolution) if resolution else dated
        if not closed:
            return State(False, "", despite)
        word = vocabulary.closing_word(status, resolution)
        return State(True, word or ("Cancelled" if cancelled and dated else ""), despite)

    def _ends_the_issue(self, resolution: str) -> bool:
        """Sheets kept by hand say "Open" or "In progress" where the resolution belongs."""
        unknown = self._vocabulary.outcome(resolution)[1] == "unknown"
        return not (unknown and self._vocabulary.is_closed_status(resolution) is False)

    def _warn_of_missing_columns(self) -> None:
        table = self._table
        is_azure = "type" in table and fold(table.heading("type")) == fold("work item type")
        if (table.layout.is_jira or is_azure) and "resolution" not in table and "status" in table:
            table.warn(
                "without a Resolution column, duplicates and won't-fix defects count as fixed. "
                "Export it, or map it under [columns] in the configuration."
            )
        if not table.columns.keys() & {
            "status",
            "status_category",
            "resolution",
            "resolved",
            "closed",
        }:
            table.warn(
                "no column says which defects are fixed, so all count as open. "
                "Add 'resolved', 'resolution' or 'status'."
            )
