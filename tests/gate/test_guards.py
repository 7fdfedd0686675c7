"""Each guard holds a release that would pass without it, and none has a limit of its own."""

import numpy as np
import pytest

import relgate
from relgate.policy import guards
from support.histories import (
    counts_file,
    day_of,
    defects_file,
    fading,
    fading_days,
    fixed,
    still_open,
    text_file,
)
from support.projects import named_project, release_list


def unassigned(*others):
    return defects_file([*fading(20, release="2.4"), *others])


def surges_after_each_release():
    """Eight releases, five weeks apart. Few defects come before each, and 25 just after."""
    days = [35 * n + 21 + day / 2 for n in range(7) for day in range(25)]
    days += [35 * n + day for n in range(8) for day in fading_days(12, 3)]
    dates = [f"1.{n},{day_of(35 * n + 21)}" for n in range(7)]
    options = {
        "releases": text_file("releases.csv", "\n".join(["release,date", *dates])),
        "since": day_of(35 * 7),
        "as_of": day_of(35 * 7 + 20),
    }
    return defects_file([fixed(day) for day in sorted(days)]), {**options, "max_residual": 20}


# For each guard: a source, the options, and what the doubt says.
HELD = {
    "worst_reading": lambda: (
        unassigned(*[still_open(5)] * 6),
        {"release": "2.4", "max_open": 5},
        "would break a rule",
    ),
    "missing_effort": lambda: (
        counts_file([30] * 12, effort=[0] * 9 + [40] * 3),
        {"max_residual": 400},
        "no test effort is recorded",
    ),
    "untested_component": lambda: (
        text_file(
            "units.csv",
            "week,component,defects,effort\n"
            + "\n".join(f"{n},Nav,{9 - n},40\n{n},Comms,{int(n < 3)},0" for n in range(1, 10)),
        ),
        {"component": "Comms", "max_residual": 50},
        "rests on the hours of the others",
    ),
    "rising_rate": lambda: (
        counts_file([0] * 8 + [3, 5], effort=[1000] * 10),
        {"model": "constant-rate", "min_mtbf": 500},
        "their rate is not constant",
    ),
    "dead_stop": lambda: (
        defects_file([fixed(day + 0.5) for day in range(42) if day % 7 < 5 for _ in range(2)]),
        {"as_of": day_of(70), "max_residual": 20, "model": "delayed-s"},
        "stopped suddenly",
    ),
    "stream_breaks_a_total": lambda: (*surges_after_each_release(), "alone may break the limit"),
    "surge_in_the_usual": lambda: (
        defects_file([fixed(day) for day in (*range(0, 280, 2), *np.linspace(266, 272, 100))]),
        {
            "releases": release_list({f"1.{day}": day for day in range(1, 280)}),
            "as_of": day_of(279),
            "max_new": "3x",
        },
        "raise the limit itself",
    ),
    "quiet_release": lambda: (
        (project := named_project([2, 1, 3, 0, 2], last_found=3)).pop("source"),
        {**project, "max_new": "3x"},
        "may be untested",
    ),
    "empty_query": lambda: (counts_file([0, 0, 0]), {"max_open": 0}, "proves nothing"),
    "failed_fit": lambda: (
        counts_file([9, 4, 1]),
        {"model": "kang", "max_open": 0},
        "has no estimate",
    ),
    "total_without_slowdown": lambda: (
        counts_file([1, 2, 3, 3, 2]),
        {"model": "delayed-s", "confidence": None, "max_residual": 50},
        "comes from its shape",
    ),
    "first_few_defects": lambda: (
        defects_file([fixed(0.5, after=0.1)]),
        {"as_of": day_of(0), "max_residual": 24},
        "testing may only have begun",
    ),
}


@pytest.mark.parametrize("guard", guards.GUARDS, ids=lambda guard: guard.__name__)
def test_a_guard_holds_what_would_pass_without_it(guard, monkeypatch):
    source, options, reason = HELD[guard.__name__]()
    held = relgate.check(source, **options)
    assert held.verdict == "inconclusive"
    assert reason in " ".join(held.doubts)
    monkeypatch.setattr(guards, "GUARDS", [each for each in guards.GUARDS if each is not guard])
    monkeypatch.setattr(guards, "is_empty", lambda _: False)
    assert relgate.check(source, **options).verdict == "pass"


def test_an_open_severe_defect_with_no_release_holds_any_absolute_limit():
    source = unassigned(still_open(5, priority="Blocker"))
    assert "Open and severe" in relgate.check(source, release="2.4", max_open=50).doubts[0]


def test_one_defect_is_treated_alike_at_neighbouring_limits_until_a_handful_would_fit():
    source = defects_file([fixed(0.5, after=0.1)])

    def verdict(**rule):
        return relgate.check(source, as_of=day_of(0), **rule).verdict

    assert verdict(max_residual=24) == verdict(max_residual=25) == "inconclusive"
    assert verdict(max_residual=1000) == verdict(max_open=0) == "pass"


def test_hours_missing_for_most_defects_hold_nothing_where_the_pass_is_clear_anyway():
    sheet = counts_file([50, 30, 15, 8, 4, 2, 1, 0, 0, 0], effort=[0, 0] + [40] * 8)
    assert relgate.check(sheet, max_residual=100).verdict == "pass"
