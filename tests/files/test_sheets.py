from datetime import date

import pytest

from relgate_connectors.effort.read import read_effort
from relgate_connectors.errors import SourceError
from relgate_connectors.options import ReadOptions

RUNS = (
    "Milestone,Component,Detection date,People,Time,Failures\n"
    "M1,UI,2024-03-01,2,30,3\nM1,Core,2024-03-01,1,10,1\nM2,ui,2024-03-03,1,20,1\n"
)
FAULTS = (
    "Component,ID,Removal date,Severity,People,Removal time\n"
    "UI,1,2024-03-02,High,2,5\nCore,1,2024-03-04,Low,1,4\nUI,2,,Low,,\n"
)


@pytest.mark.parametrize(
    "content",
    [
        "week,defects,effort\n1,8,1.5\n2,4,1200\n3,1,2.25\n",
        "Week;Defects found;Effort (hours)\n1;8;1,5\n2;4;1.200\n3;1;2,25\nTotal;13;1.203,75\n",
        'effort,defects,week\n1.5,8,1\n"1,200",4,2\n2.25,1,3\n1203.75,13,Total\n',
        "week,defects,effort\n1,8,1:30\n2,4,1 200\n3,1,2h 15m\n,13,1203.75\n",
        "week,cumulative defects,cumulative effort\n1,8,1.5\n2,12,1201.5\n3,13,1203.75\n",
        "week,cum. defects,effort\nWeek 3,13,2.25\nWeek 2,12,1200\nWeek 1,8,1.5\n",
        "week,defects,effort\n52,8,1.5\n1,4,1200\n2,1,2.25\n",
        "week,defects,effort\n2025-W01,4,1200\n2024-W52,8,1.5\n2025-W02,1,2.25\n",
        "T,FC,CFC,E,F,C\n1,8,8,1.5,3,1\n2,4,12,1200,3,1\n3,1,13,2.25,3,1\n",
        "T,CFC,E\n0,0,0\n1,8,1.5\n2,12,1200\n3,13,2.25\n",
        "T,FC,E\n0,8,1.5\n1,4,1200\n2,1,2.25\n",
    ],
)
def test_one_history_in_many_sheets(read, content):
    sheet = read(content)
    assert (sheet.counts, sheet.effort) == ((8, 4, 1), (1.5, 1200, 2.25))
    assert sheet.lengths in (None, (1, 1, 1))
    assert sheet.warnings == ()


@pytest.mark.parametrize(
    ("content", "lengths"),
    [
        ("T,FC\n2,5\n3,3\n7,1\n", (2, 1, 4)),
        ("time,defects\n2,5\n3,3\n7,1\n", (2, 1, 4)),
        ("time,fault\n2,5\n3,3\n7,1\n", (2, 3, 7)),
        ('"","time","fault","type"\n"1",2,4,1\n"2",2,3,0\n"3",1,0,1\n', (2, 2, 1)),
        ("day,defects\n5,5\n10,3\n15,1\n", (5, 5, 5)),
        ("date,defects\n2024-01-01,5\n2024-02-01,3\n2024-03-01,1\n", (31, 29, 29)),
        ("Date found,Defects\n2024-03-04,5\n2024-03-11,3\n2024-03-18,1\n", (7, 7, 7)),
    ],
)
def test_lengths(read, content, lengths):
    sheet = read(content)
    assert (sheet.counts, sheet.lengths) == ((5, 3, 1), lengths)


def test_build_numbers_are_no_dates(read):
    sheet = read("build,defects\n1.2.10,5\n1.2.11,3\n")
    assert (sheet.counts, sheet.first_day) == ((5, 3), None)
    assert read("week,defects\n04.03.24,5\n11.03.24,3\n").first_day == date(2024, 3, 4)


def test_units(read):
    units = [read(f"{name},defects\n1,2\n").days_per_unit for name in ("week", "day", "interval")]
    assert units == [7, 1, None]


def test_dated_rows_are_put_in_order_on_the_calendar(read):
    sheet = read("date,defects,fixed\n2024-03-04,1,3\n2024-03-01,2,0\n2024-02-29,5,1\n")
    assert (sheet.first_day, sheet.days_per_unit) == (date(2024, 2, 29), 1)
    assert (sheet.counts, sheet.fixed) == ((5, 2, 0, 0, 1), (1, 0, 0, 0, 3))


def test_rows_by_component(read):
    sheet = read("week,component,cfc\n1,UI,3\n1,API,1\n1,Total,4\n2,UI,5\n2,API,1\n2,Total,6\n")
    assert sheet.counts == (4, 2)
    assert {name: it.counts for name, it in sheet.components.items()} == {
        "UI": (3, 2),
        "API": (1, 0),
    }


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("week,defects\n1,5\n2,3\n5,1\n", "jumps from 2 to 5"),
        ("week,defects\n1,5\n2,3\n3,\n", "after row 3 have no count"),
        ("week,defects\n1,5\n2,3\nAverage,4\n", "'Average'"),
        ("date,defects\n2024-03-04,5\n2024-03-11,3\n2024-03-25,1\n", "the 7 days"),
        ("defects\n5\n3\n8\n", "sum of the others"),
        ("defects\n1\n4\n6\n7\n7\n8\n9\n", "cumulative_defects"),
        ("defects,efort\n5,1\n", "'efort' was not read"),
        ("date,time,defects\n2024-03-04,8,5\n", "'time' was not read"),
    ],
)
def test_doubts_are_voiced(read, content, warning):
    assert [warning in said for said in read(content).warnings] == [True]


@pytest.mark.parametrize(
    ("content", "times", "end"),
    [
        ("gap\n9\n0\n2,5\n", (9, 9, 11.5), 11.5),
        ("Failure times\ntime\n9\n21\n", (9, 21), 21),
        ("FN,IF,FT\n2,30,33\n1,3,3\n", (3, 33), 33),
        ("FN,FT\n1,3\n2,33\n", (3, 33), 33),
        ("time,fault,type\n3,0,1\n2,0,1\n4,0,0\n", (3, 5), 9),
        ("time,type\n3,1\n2,1\n4,0\n", (3, 5), 9),
    ],
)
def test_failure_times(read, content, times, end):
    found = read(content)
    assert (found.times, found.end) == (times, end)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("week,defects\n", "no rows"),
        ("week,defects\n1,5\n2,-3\n", "row 3: 'defects' holds '-3', which is negative"),
        ("week,defects\n1,5\n2,2.5\n", "row 3: '2.5' in 'defects' is not a whole number"),
        ("week,defects\n1,\n2,3\n", "row 2: 'defects' is empty"),
        ("defects,effort\n1,nan\n", "not a number"),
        ("defects,effort\n1,1e999\n", "too large"),
        ("defects;effort\n1;1.200\n", "could be a decimal or thousands"),
        ("defects,effort\n1,1,5\n", "decimal comma"),
        ("week,defects\n1,5\n2,3\n2,3\n", "row 4: the same interval as row 3"),
        ("week,defects\n1,5\n2,3\nTotal,12\n", "row 4: the total is 12"),
        ("T,CFC\n1,5\n2,3\n", "row 3: 'CFC' falls from 5 to 3"),
        ("T,FC,CFC\n1,5,5\n2,3,9\n", "row 3: 'FC' is 3, but 'CFC' rises by 4"),
        ("defects,fixed\n2,1\n1,3\n", "4 defects are fixed by now, but only 3"),
        ("time,fault\n1,5\n2,3\n3,2\n4,1\n5,0\n", "end = 'time'"),
        ("gap\n3\n-1\n", "negative"),
        ("gap\n0\n", "time 0"),
        ("time\n9\n12\n11\n", "row 4: 'time' falls from 12 to 11"),
        ("FN,IF,FT\n1,3,3\n2,30,40\n", "adds up to 33"),
        ("FN,IF\n1,3\n3,30\n", "goes from 1 to 3"),
        (FAULTS, "Give the sheet of test runs"),
    ],
)
def test_refusals(refusal, content, cause):
    assert cause in refusal(content)


def test_the_column_map_settles_what_time_means(read):
    content = "time,fault\n2,5\n4,3\n6,2\n8,1\n10,0\n"
    assert read(content, columns={"end": "time"}).lengths == (2,) * 5
    assert read(content, columns={"length": "time"}).lengths == (2, 4, 6, 8, 10)


@pytest.mark.parametrize("sheets", [(RUNS, FAULTS), (FAULTS, RUNS)])
def test_kangs_two_sheets(read, sheets):
    sheet = read(*sheets)
    assert (sheet.first_day, sheet.counts) == (date(2024, 3, 1), (4, 0, 1, 0))
    assert (sheet.effort, sheet.removal) == ((70, 0, 20, 0), (0, 10, 0, 4))
    assert sheet.fixed == (0, 1, 0, 1)
    ui = sheet.components["UI"]
    assert (ui.counts, ui.effort, ui.removal) == ((3, 0, 1, 0), (60, 0, 20, 0), (0, 10, 0, 0))
    assert "3 of the failures" in sheet.warnings[0]


def test_kangs_test_runs_alone(read):
    sheet = read(RUNS)
    assert (sheet.counts, sheet.removal, sheet.fixed) == ((4, 0, 1), None, None)


def test_sheets_that_dont_belong_together(refusal):
    assert "'Kore' has no test run" in refusal(RUNS, FAULTS.replace("Core", "Kore"))
    assert "in row 2 too" in refusal(RUNS, FAULTS.replace("UI,2", "UI,1"))
    assert "no keys" in refusal("defects\n1\n", "defects\n2\n")
    assert "can't be one source" in refusal("defects\n1\n", "created\n2024-03-01\n")


@pytest.mark.parametrize(
    "content",
    [
        "date,hours\n2024-03-01,7.5\n2024-03-14,8\n",
        "Log\n\nDatum;Tester;Stunden\n14.03.2024;a;8\n01.03.2024;a;4\n01.03.2024;b;3,5\nSumme;;15,5",
        "date,cumulative hours\n3/14/2024,15.5\n3/1/2024,7:30\n",
    ],
)
def test_effort_log(saved, content):
    log = read_effort([saved(content)], ReadOptions(), {})
    assert list(log.hours.items()) == [(date(2024, 3, 1), 7.5), (date(2024, 3, 14), 8)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("date,hours\n2024-03-02,1\n2024-03-01,-1\n", "row 3: 'hours' holds '-1'"),
        ("date,hours\n2024-03-01,0\n", "no day has any"),
        ("week,defects\n1,2\n", "no header row with 'date' and 'hours'"),
    ],
)
def test_bad_effort_log(saved, content, cause):
    with pytest.raises(SourceError, match=cause):
        read_effort([saved(content)], ReadOptions(), {})


def test_a_missing_time_in_a_single_column_is_named(read):
    found = read('gap\n9\n""\n11\n\n')
    assert found.times == (9, 20)
    assert "row 3 has no time" in found.warnings[0]
    assert read("gap\n9\n11\n\n").warnings == ()


def test_an_interval_typed_in_full_width_digits_is_the_same_interval(read):
    sheet = read("week,severity,defects\n１,1,4\n1,2,3\n2,1,2\n2,2,0\n")
    assert (sheet.counts, sheet.severities["1"].counts) == ((7, 2), (4, 2))
