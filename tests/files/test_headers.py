"""Headers known by their words, rows that are no header, and headings between the rows."""

from datetime import UTC, date, datetime
from itertools import permutations

import pytest

from relgate_connectors.options import Conventions


def march(day):
    return datetime(2026, 3, day, tzinfo=UTC)


def one_defect(read, header, cell, **options):
    content = f'Title,Created,"{header}"\nCrash,2026-03-02,{cell}\n'
    (defect,) = read(content, **options).defects
    return defect


@pytest.mark.parametrize(
    "header",
    [
        *map(" ".join, permutations(("Defect", "Close", "Date"))),
        "Date of Closure",
        "closedAt",
        "COMPLETION_DT",
        "Actual fix date",
        "Date Resolved (dd/mm/yyyy)",
        "Closed\n(YYYY-MM-DD)",
        "Date (closed)",
        "Abschlussdatum",
        "Fecha de cierre",
        "Дата закрытия",
    ],
)
def test_a_date_of_closing(read, header):
    assert one_defect(read, header, "2026-03-05").resolved == march(5)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Target fix date", "2026-03-05"),
        ("Close date (planned, latest)", "2026-03-05"),
        ("Due date", "2026-03-05"),
        ("Closed by", "Ann"),
        ("Resolution time", "45000"),
        ("Completed", "80%"),
        ("Fix", "Round the sum"),
        ("Fixed?", "No"),
        ("Custom field (Close date)", "2026-03-05"),
    ],
)
def test_what_only_sounds_like_an_ending_closes_nothing(read, header, cell):
    assert not one_defect(read, header, cell).closed


@pytest.mark.parametrize(
    ("header", "cell", "member", "value"),
    [
        ("Current Bug State", "Closed", "closed", True),
        ("Status [Open/Closed]", "Closed", "closed", True),
        ("Fixed?", "Yes", "closed", True),
        ("Defect No.", "D-7", "key", "D-7"),
        ("Severity Level (1-4)", "1", "severity", "1"),
        ("Custom field （Severity）", "S1", "severity", "S1"),
        ("Version Found", "1.10", "releases", ("1.10",)),
        ("Log", "see attachment", "releases", ()),
        ("Release Fixed In", "1.10", "fix_releases", ("1.10",)),
        ("Module Name", "Cart", "components", ("Cart",)),
        ("Last Modified On", "2026-03-05", "updated", march(5)),
        ("Defect Type", "Enhancement", "issue_type", "Enhancement"),
        ("Defect Type", "Layout", "issue_type", ""),
    ],
)
def test_other_columns(read, header, cell, member, value):
    assert getattr(one_defect(read, header, cell), member) == value


@pytest.mark.parametrize("header", ["Date Raised", "Bug logged on", "submit_time", "Date"])
def test_a_date_of_finding(read, header):
    found = read(f"ID,Status,Reported By,{header}\n1,Open,Ann,2026-03-02\n")
    assert found.defects[0].created == march(2)
    assert bool(found.warnings) is (header == "Date")


def test_of_two_dates_of_closing_each_row_gives_the_one_it_has(read):
    rows = "2026-03-01,2026-03-02,2026-03-09\n2026-03-01,,2026-03-04\n2026-03-01,,pending\n"
    found = read(f"Created,Resolved,Closed\n{rows}")
    assert [it.resolved for it in found.defects] == [march(2), march(4), None]


def test_a_sheet_of_counts_is_known_by_its_words_too(read):
    sheet = read("Number of week,Bugs discovered,Hrs of testing\n1,5,8\n2,3,6\n")
    assert (sheet.counts, sheet.effort, sheet.days_per_unit) == ((5, 3), (8, 6), 7)
    assert read("Date,Status,Defects\n2026-03-02,ok,4\n").first_day == date(2026, 3, 2)


@pytest.mark.parametrize(
    "above", ["Report date,2026-03-09,Status,Draft\n", "Status,Count\nOpen,1\nClosed,0\n\n"]
)
def test_a_caption_or_summary_above_the_list_is_not_its_header(read, above):
    found = read(f"{above}ID,Title,Status,Created\nD-1,Crash,Open,2026-03-02\n")
    assert [it.key for it in found.defects] == ["D-1"]


@pytest.mark.parametrize("header", ["No.", "Defect No", "Bug #", "Bug"])
def test_numbered_rows_are_not_counts(refusal, header):
    assert "no header row" in refusal(f"{header},Spotted\n1,2026-03-02\n2,2026-03-03\n")


def test_an_ignored_column_is_not_read(read):
    team = Conventions(ignored_columns=("close date",))
    assert not one_defect(read, "Close Date", "2026-03-05", conventions=team).closed


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("ID,Title,Created", "D-{},Crash,2026-03-02"),
        ("Title,ID,Created", "Crash,D-{},2026-03-02"),
        ("Created,ID,Title", "2026-03-02,D-{},Crash"),
    ],
)
def test_section_headings_are_skipped_and_named(read, header, row):
    found = read(f"{header}\nSprint 1,,\n{row.format(1)}\n2. Checkout,,\nCart\n{row.format(2)}\n")
    assert [it.key for it in found.defects] == ["D-1", "D-2"]
    assert "'Sprint 1', '2. Checkout', 'Cart' were skipped" in found.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        "ID,Title,Created\nD-1,Crash,2026-03-02\nD-2,,\nD-3,Slow,2026-03-02\n",
        "ID,Title,Created\nD-1,Crash,2026-03-02\n,Hangs,\nD-3,Slow,2026-03-02\n",
        "Title,Status,Created\nCrash,Open,2026-03-02\nHangs,,\n",
        "ID,Title,Created\nD-1,Crash,2026-03-02\nD",
    ],
)
def test_a_defect_without_its_date_is_no_heading(refusal, content):
    assert "row 3: 'Created' has no date" in refusal(content)


@pytest.mark.parametrize("heading", ["Cart,,,,", ",,Cart,,", ",Cart,Cart,Cart,Cart"])
def test_a_heading_in_the_margin_under_the_keys_or_across_merged_cells(read, heading):
    assert len(read(f",Project,ID,Title,Created\n{heading}\n,Shop,1,a,2026-03-02\n").defects) == 1


def test_headings_in_a_sheet_of_counts(read):
    assert read("week,defects\nSystem test,\n1,5\nBeta,\n2,3\n").counts == (5, 3)


def test_rules_and_code_fences_are_no_rows(read):
    pasted = "```\n| ID | Created |\n|---|:-:|\n| D-1 | 2026-03-02 |\n```\n"
    assert [it.key for it in read(pasted).defects] == ["D-1"]
    assert read("```\ndefects\n5\n3\n```\n").counts == (5, 3)


def test_a_version_with_a_decimal_comma_is_one_version(read):
    assert read("Created;Version\n2026-03-02;1,10\n").defects[0].releases == ("1.10",)
    assert read('Created,Version\n2026-03-02,"1,10"\n').defects[0].releases == ("1", "10")


@pytest.mark.parametrize(("key", "marked_by"), [("Defect ID", "all"), ("ID", "type")])
def test_in_a_defect_log_the_types_may_be_kinds_of_defect(read, key, marked_by):
    assert read(f"{key},Type,Created\n1,Layout,2026-03-02\n").marked_by == marked_by


@pytest.mark.parametrize("sign", [" #", "#", " No.", " no", " Nr.", " Number", " №"])
def test_a_header_may_end_in_a_number_sign(read, sign):
    for name in ("Release", "Detected in Release", "Affects Version"):
        assert one_defect(read, name + sign, "1.1").releases == ("1.1",)
    assert one_defect(read, f"Fix Version{sign}", "1.2").fix_releases == ("1.2",)
    assert one_defect(read, f"Closed{sign}", "45400").resolved is None
    assert read(f"Sprint{sign},Defects\n2,3\n1,5\n").counts == (5, 3)
