"""The exports of TestRail, Xray and Zephyr Scale: a row for each execution of a test."""

import re
from collections import Counter
from datetime import datetime, timedelta
from functools import cache

from relgate_connectors.effort.executions import Executions
from relgate_connectors.files.dates import DateReader
from relgate_connectors.files.forms import Form, needs
from relgate_connectors.files.headers import EXECUTIONS, PER_HOUR
from relgate_connectors.files.limits import quoted, quoted_list
from relgate_connectors.files.numbers import NumberReader
from relgate_connectors.files.table import PLACEHOLDERS, Table
from relgate_connectors.options import ReadOptions
from relgate_connectors.vocabulary import fold, folded_words

_FAILED = re.compile("fail|error|broken|notpass|nichtbest|fehlg|echec|echou|fall|falh|^(ko|nok)$")
_PASSED = re.compile("pass|success|bestanden|erfolg|reussi|aprobad|aprovad|^ok$")
_NOT_RUN = (
    "untested|not tested|not executed|unexecuted|not run|no run|not started|todo|skip|skipped"
    "|blocked|retest|aborted|executing|in progress|wip|pending|n/a|not applicable|deferred"
)
_BY_HAND = re.compile("manual|^(no|none|false|0)$|^(not|tobe)")
_BY_MACHINE = re.compile("automat|cucumber|gherkin|generic", re.I)
_ROBOT = re.compile(r"automat|jenkins|pipeline|(?<![^\W_])(ci|bot|robot|api)(?![^\W_])", re.I)
_SECONDS = re.compile(r"(?<![\d.,])(\d{1,9}(?:[.,]\d{1,9})?) ?(ms|s|secs?|seconds?)$", re.I)
_QUICKER_THAN_A_PERSON = 5 / 3600
# Beyond a working day, the time from start to finish is that of a test left open.
_LONGEST_SITTING = timedelta(hours=8)


EXPORT = Form(
    "executions",
    EXECUTIONS,
    needs("date|started", "test|execution", "result|duration"),
    "'test', 'result' and 'date' (a test run a row)",
    'date = "Run on"',
)


def read_export(table: Table, executions: Executions, options: ReadOptions) -> None:
    _continue_tests(table)
    _keep_executed(table)
    dates = DateReader(table, ["date", "started"], options)
    starts, ends = dates.optional("started"), dates.optional("date")
    durations = _durations(table)
    names = ("test", "execution", "cycle", "result", "automated", "test_type", "tester")
    rows = zip(*map(table.cells, names), strict=True)
    executions.begin_part()
    for index, (test, execution, cycle, result, *marks) in enumerate(rows):
        start, end = starts[index], ends[index]
        if (at := end or start) is None:
            heading = table.heading("date" if "date" in table else "started")
            raise table.error(
                index,
                f"this test was run, but {heading} has no date. Fill it in, or remove the row.",
            )
        if execution:  # it may have a row for each of its steps
            executions.begin_part()
        hours = durations[index] or _sitting(start, end)
        executions.add(
            test or execution,
            (execution, cycle),
            at,
            hours,
            failed=_has_failed(result) is True,
            automated=_is_automated(*marks) or 0 < (hours or 0) < _QUICKER_THAN_A_PERSON,
        )


def _continue_tests(table: Table) -> None:
    """TestRail names a test once, and lists its further results below."""
    names = [name for name in ("test", "execution") if name in table]
    keys = [table.cells(name) for name in names]
    described = [table.cells(name) for name in ("cycle", "automated", "test_type")]
    for index in range(1, len(table)):
        if not any(cells[index] for cells in keys):
            for cells in (*keys, *described):
                cells[index] = cells[index] or cells[index - 1]


def _keep_executed(table: Table) -> None:
    if "result" not in table:
        shown = zip(*map(table.cells, ("date", "started", "duration")), strict=True)
        table.keep([index for index, cells in enumerate(shown) if any(cells)])
        return
    results = table.cells("result")
    unknown = Counter(
        result
        for result in results
        if result and _has_failed(result) is None and fold(result) not in folded_words(_NOT_RUN)
    )
    if unknown:
        table.warn(
            f"{unknown.total():,} of its rows were taken as not run, for the result "
            f"{quoted_list(unknown)}. If they were run, write Passed or Failed."
        )
    table.keep([index for index, result in enumerate(results) if _has_failed(result) is not None])


@cache
def _has_failed(result: str) -> bool | None:
    """None unless the test ran to a result."""
    word = fold(result)
    return True if _FAILED.search(word) else False if _PASSED.search(word) else None


@cache
def _is_automated(automated: str, test_type: str, tester: str) -> bool:
    is_marked = automated.lower() not in ("", *PLACEHOLDERS) and not _BY_HAND.search(
        fold(automated)
    )
    return is_marked or bool(_BY_MACHINE.search(test_type) or _ROBOT.search(tester))


def _durations(table: Table) -> list[float]:
    """In hours; zero where there is none."""
    numbers, heading = NumberReader(table, ["duration"]), table.heading("duration")
    words = re.findall("[a-z]+", heading.lower())
    per_hour = PER_HOUR.get(words[-1]) if words else None

    def hours(text: str, index: int) -> float:
        if not text or text.lower() in PLACEHOLDERS:
            return 0.0
        if seconds := _SECONDS.search(text):
            rest = hours(text[: seconds.start()].strip(), index)
            unit = PER_HOUR["ms" if seconds[2].lower() == "ms" else "s"]
            return rest + float(seconds[1].replace(",", ".")) / unit
        amount = numbers.read(text, index, "duration")
        if not amount or ":" in text or text[-1].isalpha():
            return amount
        if per_hour is None:
            raise table.error(
                index,
                f"{quoted(text)} in {heading} has no unit. Write it as 1m 30s or 0:01:30, or end "
                "the header with (ms), (s), (min) or (h).",
            )
        return amount / per_hour

    return [hours(text, index) for index, text in enumerate(table.cells("duration"))]


def _sitting(start: datetime | None, end: datetime | None) -> float | None:
    if start is None or end is None or not timedelta() < end - start <= _LONGEST_SITTING:
        return None
    return (end - start) / timedelta(hours=1)
