from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

WHEN = datetime(2024, 3, 14, 14, 5, tzinfo=UTC)


def listing(*dates):
    return "created\tresolved\n" + "".join(f"{date}\t\n" for date in dates)


def days(found):
    return [str(issue.created.date()) for issue in found.defects]


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-14T14:05:00Z",
        "2024-03-14T15:05:00.000+0100",
        "2024-03-14 09:05:00 -05:00",
        "2024-03-14 14:05:00 UTC",
        "2024-03-14 07:05:00 PDT",
        "2024/3/14 14:05",
        "14/Mar/24 2:05 PM",
        "14/MAR/24 14:05",
        "14/mars/24 2:05 PM",
        "14/Mär/24 2:05 nachm.",
        "14/mar./24 2:05 p. m.",
        "14/3月/24 2:05 午後",
        "2024年3月14日 午後2:05",
        "14 de março de 2024 14:05",
        "Thu, 14 Mar 2024 15:05:00 +0100",
        "mar., 14 mars 2024 15:05:00 +0100",
        "March 14th, 2024 at 2:05\u202fPM",
        "3/14/2024 2:05:00 PM",
        "14.03.2024 14:05",
        "14-Mar-2024 14:05",
        "45365.586805556",
        "1710425100",
        "1710425100000",
    ],
)
def test_spellings(read, text):
    assert read(listing(text)).defects[0].created == WHEN


def test_noon_and_midnight(read):
    found = read(listing("14/Mar/24 12:25 AM", "14/Mar/24 12:25 PM"))
    assert [issue.created.hour for issue in found.defects] == [0, 12]


def test_the_time_zone_applies_only_where_none_is_written(read):
    content = listing("14/Mar/24 3:05 PM", "2024-03-14 15:05", "2024-03-14T14:05Z")
    found = read(content, timezone=ZoneInfo("Europe/Paris"))
    assert [issue.created for issue in found.defects] == [WHEN] * 3


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        (("01/02/2024", "13/02/2024"), ["2024-02-01", "2024-02-13"]),
        (("01/02/2024", "02/13/2024"), ["2024-01-02", "2024-02-13"]),
        (("01/02/24", "13/02/24"), ["2024-02-01", "2024-02-13"]),
        (("24/02/01", "24/02/23"), ["2024-02-01", "2024-02-23"]),
        (("01/01/2024", "02/02/2024"), ["2024-01-01", "2024-02-02"]),
        (("01.02.2024",), ["2024-02-01"]),
    ],
)
def test_order_is_decided_from_the_whole_file(read, dates, expected):
    assert days(read(listing(*dates))) == expected


def test_another_column_or_a_worklog_settles_the_order(read):
    assert days(read("created,resolved\n01/02/2024,01/30/2024\n")) == ["2024-01-02"]
    assert days(read("created,Log Work\n01/02/2024,x;20/02/2024 9:00;me;60\n")) == ["2024-02-01"]


def test_an_open_order_is_asked_for(refusal):
    message = refusal(listing("01/01/2024", "01/02/2024"))
    assert "row 3: '01/02/2024' could be 2024-01-02 or 2024-02-01" in message
    assert "--date-format" in message


@pytest.mark.parametrize(
    ("text", "date_format", "expected"),
    [
        ("01/02/2024 10:00", "%d/%m/%Y", "2024-02-01"),
        ("01/02/2024", "%m/%d/%Y %H:%M", "2024-01-02"),
        ("01/02/24", "dd/MM/yy HH:mm", "2024-02-01"),
        ("01.02.2024", "%m.%d.%Y", "2024-01-02"),
        ("2024-01-02", "%Y-%d-%m", "2024-02-01"),
        ("2024-01-02", "%d/%m/%Y", "2024-01-02"),
        ("01022024", "%d%m%Y", "2024-02-01"),
        ("Thu Mar 14 14:05:00 2024", "%a %b %d %H:%M:%S %Y", "2024-03-14"),
    ],
)
def test_date_format(read, text, date_format, expected):
    assert days(read(listing(text), date_format=date_format)) == [expected]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ("02/14/2024", "another order"),
        ("31/02/2024", "not a date"),
        ("yesterday", "not a date"),
        ("14/Mar/24 25:00", "not a date"),
        ("2024-03-14 14:05 XYZ", "not a date"),
        ("17", "not a date"),
        ("n/a", "has no date"),
        ("0001-01-01T00:00:00+01:00", "1970"),
        ("1970-01-01", "1970"),
        ("9999-12-31", "more than a year"),
    ],
)
def test_a_bad_date_is_named_with_its_row(refusal, bad, cause):
    message = refusal(listing("13/02/2024", bad))
    assert message.startswith("file1, row 3: ")
    assert cause in message


def test_a_format_that_the_dates_contradict(refusal):
    assert "'13/02/2024'" in refusal(listing("13/02/2024"), date_format="%m/%d/%Y")
    assert "lacks a day" in refusal(listing("13/02/2024"), date_format="%Y")


def test_a_fix_before_its_detection(read, refusal):
    assert "row 2: resolved on 2024-03-13" in refusal("created,resolved\n2024-03-14,2024-03-13\n")
    assert "before" in refusal("created,resolved\n2024-03-14 14:05,2024-03-14 14:00\n")
    assert read("created,resolved\n2024-03-14 14:05,2024-03-14\n").defects[0].resolved == WHEN


def test_the_hour_that_repeats_in_autumn(read):
    content = "created,resolved\n2024-10-27 02:50,2024-10-27 02:10\n"
    (issue,) = read(content, timezone=ZoneInfo("Europe/Paris")).defects
    assert issue.resolved == issue.created


@pytest.mark.parametrize(
    "date_format", ["%Y.%m.%d h%H", "%m/%d/%Y", "%y/%m/%d", "%d.%m.%Y", "%Y-%d-%m", "MM/dd/yy"]
)
@pytest.mark.parametrize(
    "dates",
    [
        ("10/Mar/25 2:05 PM", "13/Mar/25"),
        ("10.03.25", "13.03.25"),
        ("10/03/2025", "13/03/2025"),
        ("03/10/2025", "03/13/2025"),
        ("2025-03-10", "2025-03-13"),
    ],
)
def test_a_format_for_another_file_leaves_clear_dates_alone(read, dates, date_format):
    found = read(listing(*dates), date_format=date_format, has_several_files=True)
    assert days(found) == ["2025-03-10", "2025-03-13"]


def test_a_shared_format_settles_only_dates_that_look_like_it(read, refusal):
    def shared(text, date_format, reader=read):
        return reader(listing(text), date_format=date_format, has_several_files=True)

    assert days(shared("01/02/2024", "%m/%d/%Y")) == ["2024-01-02"]
    assert days(shared("01.02.2024", "%m.%d.%Y")) == ["2024-01-02"]
    assert "could be" in shared("01/02/2024", "%d.%m.%Y", refusal)
    assert "doesn't fit --date-format" in shared("13/02/2024", "%m/%d/%Y").warnings[0]


@pytest.mark.parametrize(
    "others",
    [(), ("14/Mar/24 3:05 PM",), ("2024-03-14 15:05",), ("2024-03-14T14:05Z",), ("1710425100",)],
)
@pytest.mark.parametrize("first", ["14/Mar/24 3:05 PM", "2024-03-14 15:05", "14.03.2024 14:05 UTC"])
def test_a_date_is_read_the_same_whatever_stands_below_it(read, first, others):
    found = read(listing(first, *others), timezone=ZoneInfo("Europe/Paris"))
    assert {issue.created for issue in found.defects} == {WHEN}
