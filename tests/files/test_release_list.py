import cProfile
import pstats
from datetime import date, timedelta
from itertools import zip_longest

import pytest

from relgate_connectors.errors import SourceError
from relgate_connectors.files.release_list import read_release_list
from relgate_connectors.options import ReadOptions
from support.cli import relgate

SHIPPED_AND_NEXT = [("1.10", date(2026, 3, 2)), ("1.9", date(2026, 1, 15)), ("2.0", None)]


@pytest.fixture
def releases(saved):
    def read(content, **options):
        listed = read_release_list(saved(content), ReadOptions(**options))
        return [(it.name, it.day if it.shipped else None) for it in listed]

    return read


@pytest.mark.parametrize(
    "content",
    [
        "release,date\n1.10,2026-03-02\n1.9,2026-01-15\n2.0,\n",
        "Our releases\n\nShip date;Version\n02.03.2026;1.10\n15.01.2026;1.9\nTBD;2.0\n",
        "name,releaseDate,released\n1.10,2026-03-02,true\n1.9,2026-01-15,true\n2.0,2026-04-01,false",
        "Version,Status,Date\n1.10,Released,2/Mar/26\n1.9,,15/Jan/26\n2.0,Unreleased,Q3\n",
        "```\nrelease;date\n---;---\n1,10;2026-03-02\n1,9;2026-01-15\n2,0;\n```\n",
        "tag,released\n1.10,2026-03-02T23:00:00-08:00\n1.9,2026-01-15\n2.0\n",
    ],
)
def test_releases_keep_their_order_and_names(releases, content):
    assert releases(content) == SHIPPED_AND_NEXT


def test_the_sources_sheet_and_columns_do_not_apply(releases):
    options = {"sheet": "Bugs", "columns": {"release": "Sprint", "date": "Day"}}
    assert releases("release,date\n2.0,\n", **options) == [("2.0", None)]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("release,date\n1.0,2026-01-15\n1.0,2026-02-15\n", "row 3: the release '1.0' is in row 2"),
        ("release,date\n1.0,soon\n", "row 2: 'soon' in 'date' is not a date"),
        ("release,date\n,2026-01-15\n", "row 2: 'release' is empty"),
        ("release,date,status\n1.0,2026-01-15,amber\n", "row 2: 'amber' in 'status'"),
        ("release,date\n", "no rows"),
        ("1.0,2026-01-15\n", "no header row with 'release' and 'date'"),
    ],
)
def test_a_malformed_list_is_refused(releases, content, said):
    with pytest.raises(SourceError, match=said) as error:
        releases(content)
    assert "[columns]" not in str(error.value)


def test_an_ambiguous_date_needs_its_format(releases):
    content = "release,date\n1.0,01/02/2026\n"
    with pytest.raises(SourceError, match="--date-format"):
        releases(content)
    assert releases(content, date_format="%d/%m/%Y") == [("1.0", date(2026, 2, 1))]


def test_a_list_beyond_the_limit_is_refused_before_its_end(releases):
    rows = "".join(f"1.{number},\n" for number in range(51_000))
    with pytest.raises(SourceError, match="more than the limit of 50,000 rows"):
        releases(f'release,date\n{rows}"never closed')


@pytest.mark.parametrize("words", [("check", "--max-open", 0), ("inspect",)])
def test_the_work_grows_in_step_with_the_list(saved, words):
    """Half of the versions have shipped, and each of those has a defect."""

    def calls(count):
        days = [date(2025, 1, 1) + timedelta(300 * at // count) for at in range(count)]
        names = [f"1.{at // 10}.{at % 10}" for at in range(2 * count)]
        rows = [f"{name},{day}\n" for name, day in zip_longest(names, days, fillvalue="")]
        listed = saved("release,date\n" + "".join(rows))
        defects = saved("release,created\n" + "".join(rows[:count]) + f"{names[count]},2025-11-01")
        with cProfile.Profile() as profile:
            run = relgate(words[0], defects, "--releases", listed, "--release", "auto", *words[1:])
        assert names[count] in run.text
        return pstats.Stats(profile).total_calls

    calls(50)  # so that no import is counted
    assert calls(600) < 3.3 * calls(200)
