"""JUnit XML, with the habits of the runners that write it.

Expat is used directly: a tree, even one cleared as it grows, would hold a test's whole output.
"""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from functools import lru_cache
from pathlib import PurePath
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from relgate_connectors.effort.executions import Executions
from relgate_connectors.errors import SourceError
from relgate_connectors.files import limits
from relgate_connectors.files.dates import DateReader, implausible
from relgate_connectors.files.layout import Layout
from relgate_connectors.files.limits import quoted
from relgate_connectors.files.numbers import readings
from relgate_connectors.files.table import PLACEHOLDERS, Table
from relgate_connectors.files.text import Text
from relgate_connectors.options import ReadOptions

Attributes = dict[str, str]
# By TestNG's output folder, when each class ran. Its other reports there hold the same results.
ClassesRun = dict[PurePath, dict[str, datetime]]

_SUITES = ("testsuites", "testsuite")
_NOT_RUN = frozenset({"skipped", "notrun", "disabled", "ignored"})
_NO_TIME = PLACEHOLDERS | {"", "-nan", "undefined", "infinity"}
_SCRIPT = re.compile(r"\.[cm]?[jt]sx?$")
_GO_TEST = re.compile(r"(?:Test|Benchmark|Fuzz|Example)\w*(?:/|$)")
_CLOCK_NEVER_SET = re.compile(r"(?<![\d.,])(?:1969|1970|0001)(?!\d)|^0$")
_ZONE_INITIALS = re.compile(r"(?<=\d)\s*[^\W\d_]{2,6}$")
_DAY_IN_PATH = re.compile(r"(?<!\d)(20\d\d)([-_./\\]?)(\d\d)\2(\d\d)(?:\d{4}|\d{6})?(?!\d)")
_LONGEST_SECONDS = 366 * 86_400

_readings = lru_cache(maxsize=4096)(readings)


class NotJUnit(SourceError):
    """Other XML, which a folder of reports may well hold."""


def is_by_class(path: str) -> bool:
    """One of TestNG's reports for each class, which must be read before its others."""
    return PurePath(path).parent.name == "junitreports"


def read_junit(
    text: Text, executions: Executions, classes: ClassesRun, options: ReadOptions
) -> list[str]:
    """Gives the warnings."""
    survey = _Survey(text)
    survey.parse()
    _Report(text, survey.mark, executions, classes, options).parse()
    if survey.unclear and not survey.marks:
        return [
            f"{text.name}: time={quoted(survey.unclear)} was read with a decimal comma, since no "
            "time in the file shows that its commas stand between thousands."
        ]
    return []


class _Pass:
    """Once through a report."""

    def __init__(self, text: Text) -> None:
        self._text, self._parser, self._depth = text, expat.ParserCreate(), 0
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._open, self._close
        self._parser.EntityDeclHandler = self._refuse_entity

    def parse(self) -> None:
        stream = self._text.stream
        stream.seek(0)
        try:
            self._parser.Parse(stream.read(limits.MEGABYTE).lstrip("\ufeff \t\r\n"))
            while chunk := stream.read(limits.MEGABYTE):
                self._parser.Parse(chunk)
            self._parser.Parse("", True)
        except expat.ExpatError as error:
            raise SourceError(
                f"{self._text.name}: the XML is damaged or cut short ({error}). Fetch the report "
                "again, or remove it."
            ) from None

    def _start(self, tag: str, attributes: Attributes) -> None:
        raise NotImplementedError

    def _end(self, tag: str) -> None:
        pass

    def _open(self, tag: str, attributes: Attributes) -> None:
        tag = tag.rpartition(":")[2]
        if not self._depth and (tag not in _SUITES or attributes.get("name") == "relgate"):
            found = "relgate's own verdict" if tag in _SUITES else f"{quoted(tag)}, not 'testsuite'"
            raise NotJUnit(
                f"{self._text.name}: not a JUnit report of tests; it begins with {found}. Give the "
                "test runner's JUnit XML, or a test manager's CSV export."
            )
        self._depth += 1
        if self._depth > limits.NESTING:
            raise limits.too_deep(self._text.name)
        self._start(tag, attributes)

    def _close(self, tag: str) -> None:
        self._depth -= 1
        self._end(tag.rpartition(":")[2])

    def _refuse_entity(self, *_: object) -> NoReturn:
        raise SourceError(
            f"{self._text.name}: declares XML entities, which relgate does not expand and no test "
            "runner writes. Check that it is the file you meant."
        )

    def _error(self, message: str) -> SourceError:
        return SourceError(f"{self._text.name}, line {self._parser.CurrentLineNumber}: {message}")


class _Survey(_Pass):
    """Finds the file's decimal mark. Surefire writes 1,024.5, and a German JVM 0,160."""

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.marks: dict[str, str] = {}  # with a time that only this mark can read
        self.unclear = ""

    @property
    def mark(self) -> str:
        return next(iter(self.marks), "," if self.unclear else ".")

    def _start(self, tag: str, attributes: Attributes) -> None:
        time = attributes.get("time", "") if tag in ("testcase", *_SUITES) else ""
        marks = _readings(time.strip())
        if len(marks) == 1:
            self.marks.setdefault(next(iter(marks)), time)
        elif marks and "," in time:
            self.unclear = self.unclear or time
        if len(self.marks) > 1:
            raise self._error(
                f"time={quoted(self.marks['.'])} has a decimal point, and "
                f"time={quoted(self.marks[','])} a decimal comma. If the file joins the reports "
                "of several machines, give those instead."
            )


class _Test(NamedTuple):
    group: str  # its class, or else its suite
    name: str
    at: datetime
    hours: float | None
    failed: bool


@dataclass
class _Suite:
    attributes: Attributes
    line: int
    names: tuple[str, ...]  # with those of the suites around it
    first: int  # among the executions
    go_tests: list[_Test] = field(default_factory=list)  # these wait for their subtests
    has_cases: bool = False
    has_suites: bool = False


class _Report(_Pass):
    def __init__(
        self,
        text: Text,
        mark: str,
        executions: Executions,
        classes: ClassesRun,
        options: ReadOptions,
    ) -> None:
        super().__init__(text)
        self._mark, self._executions, self._options = mark, executions, options
        self._path_day = _day_in_path(text.name, options.timezone)
        folders = PurePath(text.name).parents[:2]
        by_class = is_by_class(text.name)
        self._classes_run = classes.setdefault(folders[1], {}) if by_class else {}
        self._read_before = [classes[it] for it in folders if it in classes and not by_class]
        self._tests = 0
        self._suites: list[_Suite] = []
        self._case: Attributes | None = None
        self._within_case: set[str] = set()
        self._moment = lru_cache(maxsize=2)(self._read_moment)

    def _start(self, tag: str, attributes: Attributes) -> None:
        if self._case is not None:
            self._within_case.add(tag)
        elif tag == "testcase":
            self._case, self._within_case = attributes, set()
            self._suites[-1].has_cases = True
        elif tag in _SUITES:
            names = (_full_name(attributes),) * (tag == "testsuite")
            for outer in self._suites[-1:]:
                outer.has_suites, names = True, outer.names + names
            line = self._parser.CurrentLineNumber
            self._suites.append(_Suite(attributes, line, names, len(self._executions)))
            self._executions.begin_part()

    def _end(self, tag: str) -> None:
        if self._case is None:
            if tag in _SUITES:
                self._end_suite(self._suites[-1])
                self._suites.pop()
        elif tag == "testcase":
            case, self._case = self._case, None
            if _NOT_RUN.isdisjoint((*self._within_case, case.get("status"), case.get("result"))):
                self._take(case, failed=not self._within_case.isdisjoint(("failure", "error")))

    def _end_suite(self, suite: _Suite) -> None:
        if not (suite.has_cases or suite.has_suites):  # a summary: only their number is known
            counts = (suite.attributes.get(name, "")[:9] for name in ("tests", *_NOT_RUN))
            tests, *not_run = (int(count) if count.isdecimal() else 0 for count in counts)
            for number in range(sum(not_run), tests):
                self._take({"name": str(number)}, failed=False)
        for test in _without_subtests_time(suite.go_tests):
            self._add(test)
        if not suite.has_suites and (hours := self._hours(suite.attributes)):
            self._executions.share_out(hours, suite.first)

    def _take(self, case: Attributes, failed: bool) -> None:
        self._tests += 1
        if self._tests > limits.ROWS:
            raise self._error(f"more than the limit of {limits.ROWS:,} tests. Split the report.")
        suite, name = self._suites[-1], case.get("name", "")
        group, hours = case.get("classname") or suite.attributes.get("name", ""), self._hours(case)
        at, was_reset = self._date_of(case)
        if was_reset and not (hours or self._hours(suite.attributes)):
            return  # it never ran
        ran = (classes[group] for classes in self._read_before if group in classes)
        if any(at is None or abs(at - then) < timedelta(days=1) for then in ran):
            return
        test = _Test(group, name, at or self._path_day or self._refuse_undated(name), hours, failed)
        self._classes_run[group] = test.at
        if _GO_TEST.match(name):
            suite.go_tests.append(test)
        else:
            self._add(test)

    def _add(self, test: _Test) -> None:
        suite = self._suites[-1]
        name, host = suite.attributes.get("name", ""), suite.attributes.get("hostname", "")
        # Playwright's host is the project, such as a browser. Any other changes from run to run.
        is_playwright = "id" in self._suites[0].attributes and _SCRIPT.search(name)
        # Without a time of day, only their lengths tell two runs from two copies of one.
        length = suite.attributes.get("time") if test.at is self._path_day else None
        self._executions.add(
            (test.group, test.name, host if is_playwright else ""),
            (host, suite.names, length),
            test.at,
            test.hours,
            failed=test.failed,
            automated=True,
        )

    def _date_of(self, case: Attributes) -> tuple[datetime | None, bool]:
        """The nearest timestamp, and whether a nearer one shows a clock that was never set."""
        around = ((suite.attributes, suite.line) for suite in reversed(self._suites))
        was_reset = False
        for attributes, line in ((case, self._parser.CurrentLineNumber), *around):
            text = attributes.get("timestamp", "").strip()
            if _CLOCK_NEVER_SET.search(text):
                was_reset = True
            elif text and (moment := self._moment(text, line)):
                return moment, was_reset
        return None, was_reset

    def _read_moment(self, text: str, line: int) -> datetime | None:
        place = Table(
            self._text.name, Layout("", (), {}), True, rows=array("l", [line]), row_word="line"
        )
        # Jest writes UTC, and doesn't say so.
        zone = UTC if self._suites[0].attributes.get("name") == "jest tests" else None
        dates = DateReader(place, [], self._options, [(0, text)])
        try:
            return dates.read(text, 0, "'timestamp'", zone)
        except SourceError:
            # IST is India, Ireland or Israel, so the team's own zone is the best guess.
            if (bare := _ZONE_INITIALS.sub("", text)) == text:
                raise
            return self._read_moment(bare, line)

    def _refuse_undated(self, test: str) -> NoReturn:
        example = f"2026-03-31/{PurePath(self._text.name).name}"
        remedy = f"Keep the report in a folder named for the day of the run, such as {example}."
        if any("surefire" in value for value in self._suites[0].attributes.values()):
            remedy += " Or run Surefire 3.5.5 or later with -DreportTestTimestamp=true."
        raise self._error(f"the test {quoted(test)} has no date. {remedy}")

    def _hours(self, attributes: Attributes) -> float | None:
        if (text := attributes.get("time", "").strip()).lower() in _NO_TIME:
            return None
        seconds = _readings(text).get(self._mark)
        if seconds is None or seconds > _LONGEST_SECONDS:
            raise self._error(f"time={quoted(text)} is not a test's time in seconds. Correct it.")
        return None if seconds < 0 else seconds / 3600  # the clock was set back meanwhile


def _full_name(suite: Attributes) -> str:
    """Where Ant joins reports, it cuts each suite's package off its name."""
    name, package = suite.get("name", ""), suite.get("package", "")
    return name if name.startswith(package) else f"{package}.{name}"


def _day_in_path(path: str, zone: tzinfo) -> datetime | None:
    for year, _, month, day in reversed(_DAY_IN_PATH.findall(path)):
        with suppress(ValueError):
            if not implausible(moment := datetime(int(year), int(month), int(day), tzinfo=zone)):
                return moment
    return None


def _without_subtests_time(tests: Sequence[_Test]) -> Iterator[_Test]:
    """Go lists TestPay beside TestPay/card, and includes its time unless that ran in parallel."""
    whole: dict[tuple[str, str], float] = defaultdict(float)  # a test may have run several times
    for test in tests:
        whole[test.group, test.name] += test.hours or 0
    within: dict[tuple[str, str], float] = defaultdict(float)
    for group, name in sorted(whole, reverse=True):  # each before its parent
        parent = name.rpartition("/")[0]
        while parent and (group, parent) not in whole:  # a subtest's own name may hold a slash
            parent = parent.rpartition("/")[0]
        within[group, parent] += max(whole[group, name], within[group, name])
    for test in tests:
        key = test.group, test.name
        if within[key]:
            own = max(0, 1 - within[key] / whole[key]) * test.hours if test.hours else 0.0
            test = test._replace(hours=own)
        yield test
