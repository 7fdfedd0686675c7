"""The habits of test runners.

The samples were written by Go 1.19 through gotestsum, GoogleTest 1.12, TestNG 6.9 and Node 20.
Their stack traces are cut and their day changed. Each test slept for a known time.
"""

import re
import shutil
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from relgate_connectors.effort.read import read_effort
from relgate_connectors.errors import SourceError
from relgate_connectors.options import ReadOptions
from support.histories import text_file

SAMPLES = Path(__file__).parent / "samples"
MARCH_3 = date(2025, 3, 3)


def read(source, **options):
    return read_effort([str(source)], ReadOptions(**options), {})


def seconds(amounts):
    return pytest.approx(3600 * sum(amounts.values()))


def suite(*tests, name="Cart", at="2025-03-03T10:00:00", more=""):
    cases = "".join(f'<testcase classname="shop" name="{it}" time="{took}"/>' for it, took in tests)
    return f'<testsuite name="{name}" timestamp="{at}" {more}>{cases}</testsuite>'


def saved(*suites, name="run.xml"):
    return text_file(name, f"<testsuites>{''.join(suites)}</testsuites>")


@pytest.mark.parametrize(
    ("sample", "slept"),
    [("go.xml", 1.15), ("googletest.xml", 0.5), ("testng", 1.0), ("testng/Shop", 1.0)],
)
def test_a_real_run_counts_the_time_that_its_tests_slept(sample, slept):
    log = read(SAMPLES / sample)
    assert (3600 * sum(log.hours.values()), log.warnings) == (pytest.approx(slept, abs=0.02), ())


def test_testngs_reports_by_class_replace_only_the_same_run_of_those_classes():
    shutil.copytree(SAMPLES / "testng", "out")
    undated = '<testsuite><testcase classname="CartTest" name="adds" time="9"/></testsuite>'
    text_file("out/TEST-TestSuite.xml", undated)
    saved(suite(("other", 20)), name="out/other.xml")
    saved(suite(("adds", 300), at="2025-02-03").replace("shop", "CartTest"), name="out/old.xml")
    assert seconds(read("out").hours) == 1.003 + 20 + 300


@pytest.mark.parametrize(
    "at", ["1970-01-01T00:00:00.000", "1969-12-31T16:00:00", "0001-01-01T00:00:00", "1 Jan 1970"]
)
def test_a_suite_that_never_ran(at):
    summary = suite(name="Old", at=at, more='tests="3" time="0"')
    log = read(saved(suite(("adds", 60)), suite(("pays", 0), name="Till", at=at), summary))
    assert (log.hours, log.warnings) == ({MARCH_3: 1 / 60}, ())


@pytest.mark.parametrize(
    ("zone", "day"), [(" IST", 3), (" AEDT", 3), (" ChST", 3), (" PST", 4), (" GMT+05:30", 3)]
)
def test_initials_that_name_no_one_zone_are_taken_as_the_teams(zone, day):
    report = saved(suite(("adds", 60), at=f"2025-03-03T23:00:00{zone}"))
    assert list(read(report, timezone=ZoneInfo("Asia/Kolkata")).hours) == [date(2025, 3, day)]


@pytest.mark.parametrize("time", ["NaN", "undefined", "null", "-0.002"])
def test_a_time_that_is_none_takes_the_median(time):
    log = read(saved(suite(("a", 30), ("b", time), ("c", 30), more=f'time="{time}"')))
    assert seconds(log.hours) == 90
    assert "1 of the 3" in log.warnings[0]


@pytest.mark.parametrize(
    ("times", "total", "is_guess"),
    [
        (("1,200", "1,024.5"), 2224.5, False),
        (("1,200", "0.16"), 1200.16, False),
        (("1,200", "0,160"), 1.36, False),
        (("1.200", "1.024,5"), 2224.5, False),
        (("1.200", "3"), 4.2, False),
        (("1,200", "3"), 4.2, True),
        (("5e-1", "1.5E1"), 15.5, False),
    ],
)
def test_a_file_has_one_decimal_mark(times, total, is_guess):
    log = read(saved(*(suite((f"t{at}", time)) for at, time in enumerate(times))))
    assert (seconds(log.hours), bool(log.warnings)) == (total, is_guess)


@pytest.mark.parametrize(
    ("tests", "total"),
    [
        ([("TestA/x", 20), ("TestA", 70), ("TestA/y", 40), ("TestAB", 5)], 75),
        ([("TestA", 9), ("TestA/x", 9), ("TestA/x/1", 4), ("TestA/x-y", 0), ("TestA/x/2", 5)], 9),
        ([("TestA", 0), ("TestA/x", 20), ("TestA/y", 20)], 40),
        ([("TestA", 30), ("TestA/x", 20)] * 2, 60),
        ([("GET /users", 30), ("GET /users/1", 20)], 50),
    ],
)
def test_a_subtests_time_counts_once(tests, total):
    assert seconds(read(saved(suite(*tests))).hours) == total


def test_one_test_in_two_suites_ran_twice_and_is_a_rerun():
    inner = suite(("adds", 30))
    outer = (f'<testsuite name="{name}">{inner}</testsuite>' for name in ("Firefox", "Edge"))
    log = read(saved(*outer))
    assert (seconds(log.hours), seconds(log.fresh), log.warnings) == (60, 30, ())


def test_ants_joined_report_is_still_a_copy():
    saved(suite(("adds", 30), name="shop.Cart"), name="out/TEST-shop.Cart.xml")
    saved(suite(("adds", 30), more='package="shop" id="0"'), name="out/TESTS-TestSuites.xml")
    assert seconds(read("out").hours) == 30


@pytest.mark.parametrize(("runner", "slept"), [("node", 0.303), ("surefire", 0.413)])
def test_the_remedy_for_an_undated_report_works(runner, slept):
    with pytest.raises(SourceError, match="has no date") as error:
        read(SAMPLES / f"{runner}-undated.xml")
    assert ("Surefire" in str(error.value)) is (runner == "surefire")
    path = re.search(r"such as (\S+\.xml)", str(error.value))[1]
    text_file(path, (SAMPLES / f"{runner}-undated.xml").read_text())
    assert read(path).hours == {date(2026, 3, 31): pytest.approx(slept / 3600, rel=0.01)}


@pytest.mark.parametrize(
    "path",
    ["2024-01-01/2025-03-03/a", "2025/03/03/a", "a-20250303T0900", "20250303090000/20259999/a"],
)
def test_the_last_date_in_a_path_dates_only_what_has_none(path):
    report = saved(suite(("a", 36), at=""), suite(("b", 72), at="2025-03-09"), name=f"{path}.xml")
    log = read(report, timezone=ZoneInfo("Pacific/Honolulu"))
    assert log.hours == {MARCH_3: 0.01, date(2025, 3, 9): 0.02}


def test_two_undated_runs_of_one_day_are_told_from_a_copy():
    for name, length in (("first", 31), ("copy", 31), ("second", 32)):
        saved(suite(("adds", 30), at="", more=f'time="{length}"'), name=f"2025-03-03/{name}.xml")
    assert seconds(read("2025-03-03").hours) == 60
