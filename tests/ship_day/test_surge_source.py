"""Where a surge comes from, and what is never said about one."""

from itertools import cycle

import pytest

import relgate
from support.histories import day_of, defects_file, fading, fixed
from support.projects import release_list

PARTS = ("Cart", "Search", "Billing")


def advice(extra, usual=lambda part: {"component": part}, named=True, **rules):
    """Six releases, each with 12 defects in its last four weeks and 3 after it. Then one more."""
    rows, parts = [], cycle(PARTS)
    for number in range(1, 8):
        days = [70 * number - 27.5 + 2.3 * n for n in range(12)]
        days += [70 * number + n + 0.5 for n in range(3 * (number < 7))]
        release = {"release": f"{number}.0"} if named else {}
        rows += [fixed(day, 0.01, **release, **usual(next(parts))) for day in days]
    rows += [fixed(489.4 - n / 5, 0.01, **release, **marks) for n, marks in enumerate(extra)]
    shipped = release_list({f"{number}.0": 70 * number for number in range(1, 7)})
    options = {"releases": shipped, "as_of": day_of(489), "release": "7.0" if named else None}
    result = relgate.check(defects_file(rows), **options, **(rules or {"max_new": 1}))
    assert result.verdict != "pass"
    return result.advice[0]


@pytest.mark.parametrize("named", [True, False])
def test_the_component_is_named_with_its_figures(named):
    said = advice([{"component": "Billing"}] * 60, named=named)
    assert "72 defects in the last four weeks; usually 12." in said
    assert "the component Billing: 64 defects, where 4 would be usual." in said


def test_it_is_named_for_a_limit_on_the_total_too():
    assert "the component Billing" in advice([{"component": "Billing"}] * 60, max_residual=1)


def test_a_label_is_named_unless_every_defect_has_it():
    extra = [{"component": PARTS[n % 3], "labels": "bug;arm64"} for n in range(60)]
    said = advice(extra, lambda part: {"component": part, "labels": "bug"})
    assert "the label arm64: 60 defects, where 0 would be usual." in said


@pytest.mark.parametrize("parts", [PARTS, ("Cart", "Cart", "Search")])
def test_a_surge_that_is_spread_as_usual_names_nothing(parts):
    extra = [{"component": parts[n % 3], "labels": "found-7.0"} for n in range(60)]
    said = advice(extra, lambda part: {"component": parts[PARTS.index(part)]})
    assert ("usually 12" in said, "excess" in said) == (True, False)


def test_the_busiest_release_on_record_is_never_called_ordinary():
    assert "nothing about this release is unusual" in advice([])
    said = advice([{}] * 2)
    assert "14 defects in the last four weeks; usually 12, and never more than 12." in said
    assert "nothing about" not in said


def test_todays_number_is_not_offered_as_a_limit():
    result = relgate.check(defects_file(fading()), as_of=day_of(30), max_undiscovered=20)
    assert result.advice == ("Defects not yet found: keep testing until defects come more rarely.",)
