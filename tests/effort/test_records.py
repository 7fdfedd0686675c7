"""Reading test records.

The XML samples were written by pytest 9.2, Surefire 3.5.6, jest-junit 17 and Playwright 1.66; their
stack traces and machine details are cut and their day changed. The CSV samples are simulated.
"""

import shutil
import tracemalloc
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from relgate_connectors.effort.read import read_effort
from relgate_connectors.errors import SourceError
from relgate_connectors.files import limits
from relgate_connectors.options import ReadOptions
from support.histories import effort_file, text_file
from support.junit import report

SAMPLES = Path(__file__).parent / "samples"
MARCH_3, MARCH_13, MARCH_14 = (date(2025, 3, day) for day in (3, 13, 14))
SUITE = '<testsuite timestamp="2025-03-03T10:00:00"{}>{}</testsuite>'


def read(*sources, **options):
    return read_effort(list(map(str, sources)), ReadOptions(**options), {})


def total(amounts):
    return pytest.approx(sum(amounts.values()))


def export(*rows, header="Case ID,Status,Tested On,Elapsed"):
    return text_file("runs.csv", "\n".join([header, *rows]))


@pytest.mark.parametrize(
    ("runner", "seconds"),
    [
        ("pytest", 0.201 + 0.101),
        ("surefire", 0.294 + 0.112),
        ("jest", 0.205 + 0.102),
        ("playwright", 0.207 + 0.104 + 0.207 + 0.103),
    ],
)
def test_each_runners_report(runner, seconds):
    log = read(SAMPLES / f"{runner}.xml")
    assert log.hours == log.fresh == {MARCH_3: pytest.approx(seconds / 3600)}
    assert (log.counts_tests, log.warnings) == (False, ())


@pytest.mark.parametrize(
    ("tool", "hours"),
    [("testrail", (1.9875, 0.0125)), ("xray", (1.5, 0.5)), ("zephyr", (1.5, 0.5))],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_each_test_managers_export(tool, hours, encoding):
    Path("runs.csv").write_text((SAMPLES / f"{tool}.csv").read_text("utf-8"), encoding)
    log = read("runs.csv")
    assert log.hours == pytest.approx({MARCH_13: hours[0], MARCH_14: hours[1]})
    assert log.warnings == ()


def test_a_record_with_no_date_is_an_error():
    with pytest.raises(SourceError, match=r"line 5: the test 'adds' has no date.*reportTestTimest"):
        read(SAMPLES / "surefire-undated.xml")
    with pytest.raises(SourceError, match="row 3: this test was run, but 'Tested On' has no date"):
        read(export("C1,Passed,2025-03-03,1m", "C2,Failed,,1m"))


def test_days_are_the_teams_and_jests_bare_times_are_utc():
    west = ZoneInfo("Pacific/Honolulu")
    for runner in ("jest", "pytest", "playwright"):
        assert list(read(SAMPLES / f"{runner}.xml", timezone=west).hours) == [date(2025, 3, 2)]
    assert list(read(report(0.1, "a"), timezone=west).hours) == [date(2025, 1, 6)]


def test_a_report_read_twice_counts_once():
    first, second = report(0, "aab"), report(1, "cd")
    shutil.copy(first, "reports/copy.xml")
    both = Path(first).read_text() + Path(second).read_text()
    text_file("merged.xml", f"<testsuites>{both}</testsuites>")
    log = read("reports", "reports/*.xml", first, "merged.xml")
    assert list(log.hours.values()) == [3, 2]
    assert "read twice" in log.warnings[0]


def test_overlapping_exports_and_a_copied_log_count_once():
    rows = (SAMPLES / "zephyr.csv").read_text().splitlines()
    earlier = text_file("earlier.csv", "\n".join([*rows[:2], rows[1]]))
    assert total(read(earlier, SAMPLES / "zephyr.csv").hours) == 2
    assert total(read(effort_file({0: 3}, "a.csv"), effort_file({0: 3}, "b.csv")).hours) == 3


def test_sources_of_every_kind_add_up():
    report(0, "ab", name="ci/monday/unit.xml")
    report(1, "ab", name="ci/tuesday/unit.xml")
    text_file("ci/coverage.xml", "<coverage/>")
    text_file("ci/gate.xml", '<testsuites name="relgate"><testcase name="a"/></testsuites>')
    text_file("ci/jacoco.csv", "GROUP,PACKAGE\nshop,cart")
    log = read("ci", SAMPLES / "xray.csv", effort_file({0: 5}))
    assert (total(log.hours), total(log.fresh), total(log.reruns)) == (11, 9, 2)
    assert log.warnings == ("ci: no test records were recognised in 'jacoco.csv'.",)


def test_a_rerun_is_the_same_automated_test_with_a_result_that_it_had_before():
    for day, tests, failing in [(0, "ab", ""), (1, "abc", "a"), (1.5, "ab", ""), (2, "ab", "a")]:
        report(day, tests, failing=failing, host=f"runner-{day}")
    log = read("reports")
    assert list(log.hours.values()) == [2, 5, 2]
    assert list(log.fresh.values()) == [2, 2]  # on the second day, c and a's first failure
    assert list(log.reruns.values()) == [2, 2]  # b once on the second day, though it ran twice


@pytest.mark.parametrize(
    ("column", "cell", "fresh"),
    [
        ("Type", "Functional", 2),
        ("Automation Type", "None", 2),
        ("Automation Status", "To be automated", 2),
        ("Tested By", "Lucia Abbot", 2),
        ("Type", "Automated", 1),
        ("Test Type", "Cucumber", 1),
        ("Execution.Automated", "true", 1),
        ("Tested By", "ci-bot", 1),
    ],
)
def test_an_export_tells_automated_reruns_from_manual_ones(column, cell, fresh):
    rows = (f"C1,Passed,2025-03-0{day},1h,{cell}" for day in (3, 4))
    log = read(export(*rows, header=f"Case ID,Status,Tested On,Elapsed,{column}"))
    assert (total(log.hours), total(log.fresh)) == (2, fresh)


@pytest.mark.parametrize(
    ("heading", "cell", "hours"),
    [
        ("Elapsed", "1h 2m 24s", 1.04),
        ("Elapsed", "1d", 8),
        ("Elapsed", "360 ms", 0.0001),
        ("Actual Time", "01:30", 1.5),
        ("Execution Time (ms)", "1800000", 0.5),
        ("Duration (min)", "45", 0.75),
    ],
)
def test_durations(heading, cell, hours):
    log = read(export(f"C1,Pass,2025-03-03,{cell}", header=f"Test,Result,Executed on,{heading}"))
    assert total(log.hours) == hours


def test_missing_durations_take_the_median_unless_most_are_missing():
    def log_of(*elapsed):
        return read(export(*(f"C{at},Passed,2025-03-03,{it}" for at, it in enumerate(elapsed))))

    few, most, every = log_of("1h", "2h", "9h", ""), log_of("1h", "", ""), log_of("", "")
    assert (total(few.hours), few.counts_tests) == (14, False)
    assert (total(most.hours), most.counts_tests) == (3, True)
    assert "1 of the 4" in few.warnings[0]
    assert "2 of the 3" in most.warnings[0]
    assert (total(every.hours), every.counts_tests, every.warnings) == (2, True, ())
    with pytest.raises(SourceError, match=r"runs\.csv has too few durations"):
        read("runs.csv", effort_file({0: 1}))


def test_a_test_left_open_for_days_is_not_days_of_testing():
    rows = ("A,PASS,2025-03-03 09:00,2025-03-03 10:00", "B,PASS,2025-03-03 09:00,2025-03-13 10:00")
    log = read(export(*rows, header="Test,Status,Started,Finished"))
    assert log.hours == {MARCH_3: 1, MARCH_13: 1}


def test_an_unknown_result_is_named_and_earns_nothing():
    log = read(export("C1,Passed with notes,2025-03-03,1h", "C2,Parked,2025-03-03,1h"))
    assert total(log.hours) == 1
    assert "'Parked'" in log.warnings[0]


@pytest.mark.parametrize(
    ("attributes", "cases", "seconds"),
    [
        (' time="90"', '<testcase name="a"/><testcase name="b"/>', 90),
        (' time="90" tests="3" skipped="1"', "", 90),
        (' time="9"', '<testsuite time="9"><testcase name="a" time="4"/></testsuite>', 4),
        ("", '<testcase name="a" time="4"/><testcase name="b" time="5" status="notrun"/>', 4),
    ],
)
def test_other_shapes_of_report(attributes, cases, seconds):
    assert total(read(text_file("r.xml", SUITE.format(attributes, cases))).hours) == seconds / 3600


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (SUITE.format("", "<testcase><skipped/></testcase>"), "no test was run"),
        (SUITE.format("", '<testcase time="long"/>'), "not a test's time"),
        (SUITE.format("", '<testcase time="1,234.5"/><testcase time="0,5"/>'), "a decimal comma"),
        (SUITE.format("", "<testcase/>")[:-5], "cut short"),
        (SUITE.format("", "<a>" * 200), "nested deeper"),
        ('<testsuite timestamp="1970-01-01" tests="1" time="5"/>', "line 1: .* has no date"),
        ('<testsuite timestamp="03/04/2025 10:00 IST" tests="1"/>', "could be 2025-03-04 or"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><testsuite/>', "declares XML entities"),
        ("<project/>", "not a JUnit report"),
        ("Case ID,Status,Tested On,Elapsed\nC1,Passed,2025-03-03,90", "has no unit"),
        ("Case ID,Status\nC1,Passed", "'test', 'result' and 'date'"),
    ],
)
def test_bad_records(content, cause):
    with pytest.raises(SourceError, match=cause):
        read(text_file("records", content))


def test_a_folder_is_read_whole_or_not_at_all():
    Path("reports").mkdir()
    for source, cause in (("reports", "holds no JUnit XML"), ("reports/*.xml", "no file matches")):
        with pytest.raises(SourceError, match=cause):
            read(source)
    report(0, "a")
    text_file("reports/1.xml", "<testsuite>")
    with pytest.raises(SourceError, match=r"1\.xml: the XML is damaged"):
        read("reports")


def test_a_large_report_is_streamed_within_the_limits(monkeypatch):
    output = "<system-out>" + "a line of the log\n" * 2_000_000 + "</system-out>"
    large = text_file("r.xml", SUITE.format("", f'<testcase time="36">{output}</testcase>'))
    read(report(0, "a"))  # so that no import is measured
    tracemalloc.start()
    log = read(large)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert total(log.hours) == 0.01
    assert peak < len(output) / 4
    monkeypatch.setattr(limits, "ROWS", 2)
    with pytest.raises(SourceError, match="limit of 2 tests"):
        read(report(0, "abc"))
