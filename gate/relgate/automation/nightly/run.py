"""All that one `relgate check` found and did, and what went wrong around it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC
from itertools import pairwise

from relgate.automation.nightly.history import EarlierCheck, StoredDay, TargetHistory, TargetState
from relgate.automation.nightly.targets import WORST_FIRST, Outcome, Status
from relgate.errors import ERROR, explained
from relgate.outputs.report.track_record import PastVerdict
from relgate.outputs.tables.table import Cell, Row
from relgate.results.forecast import Figure
from relgate.results.result import Result
from relgate_connectors.immutable import immutable

_DAYS_IN_A_REPORT = 120
WORST_CODE_FIRST = (ERROR, 1, 3, 0)


@immutable
class RecordedCheck:
    """A check together with its place in the history."""

    outcome: Outcome
    history: TargetHistory
    state: TargetState
    is_latest: bool  # False for a run that looked back, or that a later run has overtaken
    was: str | None = None  # the verdict before this one
    is_news: bool = False  # the verdict, a waiver or the counted defects changed, or an alert came

    def report(self, result: Result, old_data: str = "") -> str:
        """The HTML report, with the verdicts of the days up to its own."""
        from relgate.outputs.html_text import html_text

        until = result.day or self.state.latest.day
        past = [
            PastVerdict(
                day.headline.day,
                sign,
                Figure(day.headline.residual, day.headline.residual_bound),
                {rule.title: Figure(rule.estimate, rule.bound) for rule in day.rules},
                _replaced(day),
            )
            for day in self.history.days(_DAYS_IN_A_REPORT, until)
            if (sign := day.headline.sign) != "error"
        ]
        return html_text(result, past, old_data)


def _replaced(day: StoredDay) -> list[Row]:
    """The day's earlier checks, unless the next one said the same."""
    checks = [*day.earlier, EarlierCheck(**vars(day.headline), counted=day.counted)]
    return [
        [
            f"{it.checked_at.astimezone(UTC):%Y-%m-%d %H:%M} UTC",
            Cell(it.label, sign=None if it.sign == "error" else it.sign),
            " ".join([it.summary, *it.waivers]),
        ]
        for it, following in pairwise(checks)
        if it.gist != following.gist
    ]


@dataclass
class Problems:
    """One failed step never keeps the next from being tried."""

    errors: list[str] = field(default_factory=list)  # any of these makes the exit code 2
    warnings: list[str] = field(default_factory=list)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    @contextmanager
    def as_error(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if (message := explained(error)) not in self.errors:
                self.errors.append(message)

    @contextmanager
    def as_warning(self, consequence: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.warn(f"{consequence}: {explained(error)}")


@dataclass
class Run:
    outcomes: Sequence[Outcome]
    is_single: bool  # one source, or one target picked by name: its outputs have the usual form
    problems: Problems = field(default_factory=Problems)
    records: Sequence[RecordedCheck] = ()
    notes: Sequence[str] = ()  # how the run was set up, where the results do not say
    written: list[str] = field(default_factory=list)
    piped: str | None = None  # the document for standard output

    @property
    def verdict(self) -> Status:
        if self.problems.errors or not self.outcomes:
            return "error"
        return min((outcome.verdict for outcome in self.outcomes), key=WORST_FIRST.index)

    @property
    def exit_code(self) -> int:
        codes = (outcome.exit_code for outcome in self.outcomes)
        return ERROR if self.problems.errors else min(codes, key=WORST_CODE_FIRST.index)

    def record_of(self, outcome: Outcome) -> RecordedCheck | None:
        return next(
            (record for record in self.records if record.outcome.name == outcome.name), None
        )
