"""Reading every source of test effort into one log."""

import glob
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NoReturn

from relgate_connectors.effort.executions import Executions
from relgate_connectors.effort.exports import EXPORT, read_export
from relgate_connectors.effort.junit import ClassesRun, NotJUnit, is_by_class, read_junit
from relgate_connectors.errors import SourceError
from relgate_connectors.files.dates import DateReader
from relgate_connectors.files.layout import HeaderReader, NoHeader
from relgate_connectors.files.limits import quoted_list
from relgate_connectors.files.numbers import NumberReader
from relgate_connectors.files.read import table_in
from relgate_connectors.files.table import Table
from relgate_connectors.files.text import decode, open_source
from relgate_connectors.names import fold
from relgate_connectors.options import ReadOptions
from relgate_connectors.records import EffortLog

_JIRA = "jira:"
# In any encoding: nothing but a byte-order mark and white space comes before the first tag.
_XML = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]*<")

_TABLES = (".csv", ".tsv", ".xlsx")


def read_effort(
    sources: Sequence[str], options: ReadOptions, environ: Mapping[str, str], tracker: str = ""
) -> EffortLog:
    """Each source is a file, a folder, a pattern or jira:JQL. `tracker` may name the Jira site."""
    sources = list(dict.fromkeys(sources))
    queries = [each[len(_JIRA) :].strip() for each in sources if is_query(each)]
    files = _Files(options)
    logs = files.read([each for each in sources if not is_query(each)])
    if queries:
        from relgate_connectors.jira.effort import worklog_hours

        logs.append(worklog_hours(_joined(queries), options, environ, tracker))
    if not logs:
        raise SourceError(
            f"{', '.join(sources)}: no test was run in these records, and skipped tests don't "
            "count. Give the reports of the runs themselves."
        )
    log = _sum(logs)
    return replace(log, warnings=tuple(dict.fromkeys((*files.warnings, *log.warnings))))


def is_query(source: str) -> bool:
    return source[: len(_JIRA)].lower() == _JIRA


def _joined(queries: list[str]) -> str:
    """One query, so that an issue which several of them choose counts once."""
    from relgate_connectors.jira.jql import restriction

    if len(queries) == 1:
        return queries[0]
    return " OR ".join(f"({restriction(each, '--effort')})" for each in queries)


class _Files:
    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        # A table with dates and hours is a plain log, whatever else it holds.
        self._reader = HeaderReader(options, ["effort", EXPORT])
        self._executions = Executions(options.timezone)
        self._classes: ClassesRun = {}
        self._logs: list[EffortLog] = []
        self.warnings: list[str] = []

    def read(self, sources: Sequence[str]) -> list[EffortLog]:
        with_tests = []
        for source in sources:
            before = len(self._executions)
            self._read_source(source)
            if len(self._executions) > before:
                with_tests.append(source)
        if with_tests:
            self._logs.append(self._executions.by_day(", ".join(with_tests)))
        return self._logs

    def _read_source(self, source: str) -> None:
        """A folder or a pattern may hold other files too, but not only those."""
        paths = files_of(source)
        others: dict[str, SourceError] = {}
        for path in sorted(paths, key=is_by_class, reverse=True):
            try:
                self._read_file(path)
            except (NotJUnit, NoHeader) as error:
                others[path] = error
        if len(others) == len(paths):
            raise others[paths[0]]
        if tables := [path for path, error in others.items() if isinstance(error, NoHeader)]:
            names = quoted_list(re.split(r"[/\\]", path)[-1] for path in tables)
            self.warnings.append(f"{source}: no test records were recognised in {names}.")

    def _read_file(self, path: str) -> None:
        with open_source(path) as source:
            if _XML.match(source.head(4096)):
                with decode(source, self._options.encoding) as text:
                    self.warnings += read_junit(
                        text, self._executions, self._classes, self._options
                    )
                return
            table = table_in(source, self._reader, self._options)
        if table.layout.form == EXPORT.name:
            read_export(table, self._executions, self._options)
            self.warnings += table.warnings
            return
        log = _read_hours_by_day(table, self._options)
        alike = (
            it for it in self._logs if (it.hours, it.components) == (log.hours, log.components)
        )
        if twin := next(alike, None):
            self.warnings.append(f"{log.origin} repeats {twin.origin}, and counts once.")
        else:
            self._logs.append(log)


def _sum(logs: Sequence[EffortLog]) -> EffortLog:
    if len(logs) == 1:
        return logs[0]
    if untimed := next((log for log in logs if log.counts_tests), None):
        hours = ", ".join(log.origin for log in logs if not log.counts_tests)
        raise SourceError(
            f"{untimed.origin} has too few durations to be added to the hours in {hours}. Export "
            "the durations too, or give only one of the two."
        )
    return EffortLog(
        origin=", ".join(log.origin for log in logs),
        hours=_added(log.hours for log in logs),
        warnings=tuple(warning for log in logs for warning in log.warnings),
        fresh=_added(log.hours if log.fresh is None else log.fresh for log in logs),
        reruns=_added(log.reruns for log in logs),
        components=_by_component(each for log in logs for each in log.components.items()),
    )


def _by_component(
    amounts: Iterable[tuple[str, Mapping[date, float]]],
) -> dict[str, dict[date, float]]:
    """Under the first spelling of each name."""
    spellings: dict[str, str] = {}
    named: dict[str, list[Mapping[date, float]]] = {}
    for name, by_day in amounts:
        if name:
            named.setdefault(spellings.setdefault(fold(name), name), []).append(by_day)
    return {name: _added(each) for name, each in named.items()}


def _added(amounts: Iterable[Mapping[date, float]]) -> dict[date, float]:
    sums: dict[date, float] = {}
    for by_day in amounts:
        for day, amount in by_day.items():
            sums[day] = sums.get(day, 0.0) + amount
    return dict(sorted(sums.items()))


def files_of(source: str) -> list[str]:
    """A name that is neither a folder nor a pattern stands for itself, on disk or not."""
    if os.path.isdir(source):  # noqa: PTH112 (a name may be too long for Path.is_dir)
        if files := sorted(_records_in(source)):
            return files
        raise SourceError(
            f"{source}: this folder holds no JUnit XML and no table. Check the step that should "
            "fetch the reports."
        )
    if glob.escape(source) == source or os.path.lexists(source):
        return [source]
    matches = sorted(glob.glob(source, recursive=True))  # noqa: PTH207 (it may be absolute)
    files = [
        file for each in matches for file in (_records_in(each) if Path(each).is_dir() else [each])
    ]
    if not files:
        raise SourceError(f"{source}: no file matches this pattern. Check the path.")
    return sorted(set(files))


def _records_in(folder: str) -> Iterator[str]:
    for parent, folders, names in os.walk(folder, onerror=_refuse):
        folders[:] = (name for name in folders if not name.startswith("."))
        for name in names:
            if name.lower().endswith((".xml", *_TABLES)) and not name.startswith((".", "~$")):
                yield str(Path(parent, name))


def _refuse(error: OSError) -> NoReturn:
    raise SourceError(f"{error.filename}: can't be read ({error.strerror}). Check its permissions.")


def _read_hours_by_day(table: Table, options: ReadOptions) -> EffortLog:
    """Rows of one day, such as one for each tester, add up. A day with an empty cell had none."""
    column = "hours" if "hours" in table else "cumulative_hours"
    dates = DateReader(table, ["date"], options).days("date")
    numbers = NumberReader(table, [column])
    filled = [index for index, cell in enumerate(table.cells(column)) if cell]
    if empty := len(table) - len(filled):
        table.warn(f"{table.heading(column)} is empty in {empty} of its rows, taken as no testing.")
    table.keep(sorted(filled, key=dates.__getitem__))
    amounts, components = numbers.hours(column, options.effort_unit), table.cells("component")
    if column == "cumulative_hours":
        runs: dict[str, list[int]] = {}
        for index, name in enumerate(components):
            runs.setdefault(fold(name), []).append(index)
        amounts = numbers.increments(column, amounts, runs.values())
    days = sorted(dates[index] for index in filled)
    rows = [{day: amount} for day, amount in zip(days, amounts, strict=True)]
    if not any(amounts):
        raise SourceError(f"{table.origin}: no day has any test hours. Fill in the log.")
    named = _by_component(zip(components, rows, strict=True))
    return EffortLog(table.origin, _added(rows), tuple(table.warnings), components=named)
