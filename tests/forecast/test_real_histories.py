"""Floors for the built-in constants on real histories, well short of their measured record.

The constants were fitted with these families in view, so a pass here only shows that nothing
broke. The figures that count are the benchmark's, from families left out of the fit.
"""

from dataclasses import replace

import pytest
from benchmarks.accuracy import fitting
from benchmarks.accuracy.data import Data, fold_of, sheet_cases
from benchmarks.accuracy.histories import read_phases, read_projects, read_releases
from benchmarks.accuracy.scores import (
    first_pass,
    first_passes,
    later_and_soon,
    nights_until_taken_back,
    the_gate,
)

import relgate
from relgate.forecast.curves import FITTED
from support.data import shared_data

GATE = the_gate(lambda _: FITTED)


@pytest.fixture(scope="module")
def data():
    folder = shared_data("release-cases.csv").parent
    phases = (read_phases(shared_data(name)) for name in ("campaigns", "test-phases"))
    return Data(read_releases(folder), [], [], *phases)


def test_the_bound_holds_on_releases_at_cuts_that_the_fit_did_not_use(data):
    cases = [each.at(each.first_look + days) for each in data.releases for days in (20, 90)]
    later, soon = later_and_soon(cases, GATE)
    assert min(later.coverage, soon.coverage) >= 0.87
    assert later.score <= 0.5
    assert soon.score <= 0.33


def test_the_bound_mostly_holds_on_small_releases_at_cuts_that_the_fit_did_not_use():
    releases = read_projects(shared_data("projects").parent, first_look_at=15)
    cases = [each.at(each.first_look + 90) for each in releases]
    small = [case for case in cases if case.history.whole.series.total < 30]
    assert later_and_soon(small, GATE)[0].coverage >= 0.85


def test_the_gate_opens_and_is_seldom_wrong(data):
    found = first_passes(data.releases, GATE)
    assert found.passed >= 0.9 * found.releases
    assert found.wrong_share <= 0.13
    assert found.median_late <= 150  # a floor only: the aim is 100, and is missed


def test_a_nightly_pass_mostly_stands(data):
    passes = [(each, first_pass(each, GATE, every=1)) for each in data.releases[::4]]
    taken_back = [nights_until_taken_back(it, GATE, at.position, 14) for it, at in passes if at]
    assert sum(map(bool, taken_back)) <= 0.3 * len(taken_back)


def test_the_bound_holds_on_test_phases_at_cuts_that_the_fit_did_not_use(data):
    later, _ = later_and_soon(sheet_cases([*data.campaigns, *data.phases], (0.45, 0.65)), GATE)
    assert later.coverage >= 0.85
    assert later.score <= 0.5


@pytest.mark.parametrize("days_a_row", [1, 7])
def test_the_bound_mostly_holds_on_test_phases_as_dated_defects(data, days_a_row):
    assert later_and_soon(data.dated_phases(days_a_row), GATE)[0].coverage >= 0.78


def test_the_benchmark_forecasts_what_check_does(data):
    for release in data.releases[::16]:
        case = release.at(release.first_look + 100)
        day = release.final.clock.day(case.history.clock.now)
        said = relgate.check(
            shared_data(f"releases/{release.name}.csv"), as_of=day, max_undiscovered=15
        )
        ensemble = GATE(case)[0].curves.ensemble
        assert said.rules[0].bound == ensemble.between(0, case.later.length).quantile(0.9)


def test_a_left_out_family_has_no_say_in_a_fit(data):
    cases = [case for release in data.releases[::3] for case in release.cases()]
    spoilt = [
        replace(case, later=replace(case.later, actual=9999)) if case.family == "camel" else case
        for case in cases
    ]

    def costs(fold):
        terms = (fitting.Term(each, 1, fitting.score_loss(0)) for each in (cases, spoilt))
        return [term.weights_without(fold) @ term.losses(FITTED) for term in terms]

    assert len(set(costs(fold_of("camel")))) == 1
    assert len(set(costs(None))) == 2
