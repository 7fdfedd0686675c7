from datetime import date, datetime, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relgate.outputs.report.axes import date_axis, value_axis
from relgate.outputs.rule_rows import web_link

seeded = settings(derandomize=True, max_examples=150, deadline=None)
_SIZES = {"k": 10**3, "M": 10**6, "G": 10**9}


@seeded
@given(st.floats(1e-3, 1e11), st.floats(0, 3))
def test_ticks_are_few_and_round_and_say_their_value(high, below):
    axis = value_axis("", [high, -below * high, float("inf")])
    assert axis.holds(high)
    assert axis.holds(-below * high)
    assert 2 <= len(axis.marks) <= 9
    for value, label in axis.marks:
        digits = Decimal(label.rstrip("kMG").replace(",", "").replace("−", "-"))
        assert float(digits) * _SIZES.get(label[-1], 1) == pytest.approx(value)
        assert len(digits.normalize().as_tuple().digits) <= 3


def test_a_count_has_no_fractional_ticks():
    assert [label for _, label in value_axis("", [2], whole=True).marks] == ["0", "1", "2"]


@seeded
@given(st.dates(date(1990, 1, 1), date(2040, 1, 1)), st.integers(1, 60) | st.integers(1, 9000))
def test_date_ticks_name_the_day_they_stand_on(first, days):
    marks = date_axis(first, days).marks
    assert 2 <= len(marks) <= 9
    for position, label in marks:
        assert 0 <= position <= days
        day = datetime.combine(first + timedelta(days=position), datetime.min.time())
        names = [f"{day:%b} {day.day}"]
        names += [f"{day:%b}", f"{day:%b %Y}"] * (day.day == 1)
        names += [f"{day:%Y}"] * (day.day == day.month == 1)
        assert label in names


@pytest.mark.parametrize(
    "url",
    [
        "javascript:alert(1)",
        " javascript:alert(1)//http://127.0.0.1",
        "data:text/html,x",
        "//127.0.0.1/x",
        "file:///etc/hosts",
        "http://127.0.0.1/\x00",
    ],
)
def test_only_web_addresses_are_linked(url):
    assert web_link(url) == ""
    assert web_link("HTTPS://127.0.0.1/browse/A-1") == "HTTPS://127.0.0.1/browse/A-1"
