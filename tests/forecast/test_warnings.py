"""Histories that break the method are named; ordinary ones are left in peace."""

import numpy as np
import pytest

from relgate.forecast.warnings import history_warnings
from support.cli import relgate, relgate_json
from support.forecasts import Days, dated, sheet, simulated_days
from support.histories import defects_file, effort_file, fading_days, fixed


def codes(series):
    return {caveat.code for caveat in history_warnings(series, dated=isinstance(series, Days))}


@pytest.mark.parametrize("counts", [[1, 2, 4, 8, 16], [5] * 20, [3], [1, 1, 1], [0, 0, 9]])
def test_no_growth(counts):
    assert codes(sheet(counts)) == {"no-growth"}


def test_an_s_shaped_history_past_its_peak_has_growth():
    assert codes(sheet([1, 2, 4, 7, 12, 20, 28, 30, 22, 12, 5, 2])) == set()


def test_a_second_wave():
    counts = [30, 22, 15, 9, 6, 3, 2, 1, 1, 0, 1, 8, 17, 20, 12]
    assert "second-wave" in codes(sheet(counts))
    assert codes(sheet(counts[:11])) == set()


def test_a_bulk_import_is_not_called_a_wave():
    found = codes(dated([*fading_days(80, 20), *np.linspace(90.4, 90.41, 60)], 100))
    assert "bulk-import" in found
    assert "second-wave" not in found


def warnings_on_effort(days, logged_days, interval):
    file = defects_file([fixed(day) for day in days])
    log = effort_file(dict.fromkeys(logged_days, 8))
    run = relgate_json("check", file, "--max-open", 0, "--effort", log, "--interval", interval)
    assert run.json["data"]["test_hours"] > 0
    return " ".join(run.json["warnings"])


@pytest.mark.parametrize("interval", ["1d", "1w", "4w"])
@pytest.mark.parametrize("logged_days", [range(15), range(20, 200), [*range(8), *range(40, 200)]])
def test_days_without_logged_effort_are_not_a_bulk_import(logged_days, interval):
    assert "bulk import" not in warnings_on_effort(fading_days(300, 20), logged_days, interval)


@pytest.mark.parametrize(("logged_days", "interval"), [(range(15), "1d"), (range(200), "1w")])
def test_a_bulk_import_is_noticed_on_an_effort_clock(logged_days, interval):
    days = [*fading_days(80, 20), *np.linspace(45.4, 45.41, 60)]
    assert "bulk import" in warnings_on_effort(days, logged_days, interval)


def test_an_endless_stream_is_told_the_releases_to_choose_from():
    rows = [fixed(day - 800, release=f"{1 + day // 400}.0") for day in range(0, 800, 4)]
    run = relgate("check", defects_file(rows), "--max-residual", 10)
    assert "looks like a whole project" in run.text
    assert "1.0 and 2.0" in run.text


def test_ordinary_releases_raise_few_alarms():
    random = np.random.default_rng(0)
    histories = [
        dated(simulated_days(random, 120, mean_days, shape), 4 * mean_days)
        for mean_days in (5, 50, 200)
        for shape in (1, 2)
        for _ in range(15)
    ]
    assert sum(bool(codes(series)) for series in histories) <= 2
