from datetime import date, timedelta

import pytest

from support.cli import relgate, relgate_json
from support.histories import (
    counts_file,
    day_of,
    defects_file,
    effort_file,
    fading,
    fading_days,
    fixed,
    still_open,
    text_file,
)


def check(rows, *options):
    return relgate_json("check", defects_file(rows), "--max-undiscovered", 5, *options).json


def test_an_old_export_earns_nothing_from_its_age():
    assert check([fixed(0.5), fixed(9.25)])["data"]["edges"][-1] == 9.25


def test_the_last_interval_has_its_true_length():
    data = check([fixed(0.5), fixed(7), fixed(9.25)], "--interval", "1w", "--as-of", day_of(9))[
        "data"
    ]
    assert (data["edges"], data["counts"]) == ([0, 7, 10], [1, 2])


def test_days_are_those_of_the_time_zone():
    rows = [{"created": "2025-01-06T10:00:00Z"}, {"created": "2025-01-06T23:30:00Z"}]
    options = ("--interval", "1d", "--as-of", "2025-01-07")
    assert check(rows, *options)["data"]["counts"] == [2, 0]
    assert check(rows, *options, "--timezone", "Europe/Berlin")["data"]["counts"] == [1, 1]


def test_bins_stay_on_local_midnights_when_the_clocks_change():
    rows = [{"created": f"2025-03-{day} 00:30"} for day in (29, 30, 31)]
    assert check(rows, "--interval", "1d", "--timezone", "Europe/Berlin")["data"]["counts"] == [
        1,
        1,
        1,
    ]


def test_defects_dated_by_the_day_fill_their_last_day():
    data = check([{"created": day_of(day)} for day in (0, 0, 4)])["data"]
    assert (data["edges"][-1], data["counts"]) == (5, [2, 0, 0, 0, 1])


def test_silence_counts_for_as_long_as_the_active_period():
    rows = [fixed(day + 0.5) for day in range(19)] + [fixed(19.9)]
    at_limit, later = (check(rows, "--as-of", day_of(day)) for day in (39, 400))
    assert later["data"]["edges"][-1] == 40
    assert later["forecast"] == at_limit["forecast"]
    assert "long-silence" in later["warning_codes"]
    assert "long-silence" not in at_limit["warning_codes"]


def test_an_early_since_does_not_lengthen_the_active_period():
    rows = [fixed(day + 0.5) for day in range(19)] + [fixed(19.9)]
    result = check(rows, "--since", day_of(-400), "--as-of", day_of(400))
    assert result["data"]["edges"][-1] == 400 + 40
    assert "the growth curves ignore the last 361 days" in " ".join(result["warnings"])


def test_a_fitted_effort_curve_gives_idle_rows_no_credit():
    sheet = counts_file([10] * 4 + [0] * 30, effort=[40] * 4 + [0] * 30)
    run = relgate_json("check", sheet, "--effort-curve", "constant", "--max-residual", 40)
    assert len(set(run.json["data"]["edges"][4:])) == 1
    assert run.code != 0


def test_logged_testing_earns_credit_in_a_silence_and_idle_days_earn_none():
    def bound(tested_days, as_of):
        log = effort_file(dict.fromkeys(range(tested_days), 8))
        return check(fading(40, 5), "--effort", log, "--as-of", day_of(as_of))["rules"][0]["bound"]

    assert bound(23, as_of=200) == bound(23, as_of=22)
    assert bound(200, as_of=200) < bound(23, as_of=22)


def test_steady_hours_can_skip_weekends():
    options = ("--test-hours-per-day", 6, "--as-of", day_of(13))
    rows = [fixed(0.5), fixed(10.5)]
    assert check(rows, *options)["data"]["test_hours"] == 14 * 6
    assert check(rows, *options, "--weekdays-only")["data"]["test_hours"] == 10 * 6


@pytest.mark.parametrize("earlier", [{}, {0: 0}, {-50: 8}], ids=["none", "zero", "long before"])
def test_defects_before_the_effort_log_do_not_fake_a_fall(earlier):
    rows = [fixed(day + 0.5) for day in range(40)]
    result = check(rows, "--effort", effort_file(earlier | dict.fromkeys(range(30, 40), 8)))
    assert result["data"]["defects"] == 10
    assert "effort-log-starts-late" in result["warning_codes"]


def test_a_late_effort_log_hides_no_accepted_or_unassigned_defect():
    early = [fixed(0.5, resolution="Won't Fix", release="2.4"), *[still_open(1.5)] * 90]
    late = [fixed(day + 10, release="2.4") for day in fading_days()]
    log = effort_file(dict.fromkeys(range(5, 99), 8))
    result = check(early + late, "--effort", log, "--release", "2.4", "--max-open", 0)
    assert (result["data"]["accepted"], result["data"]["unassigned"]) == (1, 90)
    assert "--unassigned count" in result["doubts"][0]


@pytest.mark.parametrize("source", ["sheet", "log"])
def test_a_steady_stream_does_not_pass_on_missing_hours(source):
    words = [counts_file([10] * 12, effort=[0] * 9 + [40] * 3)]
    if source == "log":
        log = effort_file({0: 1} | dict.fromkeys(range(50, 60), 8))
        words = [defects_file([fixed(half / 2 + 0.2) for half in range(120)]), "--effort", log]
    run = relgate("check", *words, "--model", "goel-okumoto", "--max-residual", 30)
    assert run.code == 3
    assert "when no test effort is recorded" in run.text


@pytest.mark.parametrize("days", [range(-20, -10), range(300, 310)], ids=["earlier", "later"])
def test_an_effort_log_of_another_period_is_an_error(days):
    log = effort_file(dict.fromkeys(days, 8))
    run = relgate("check", defects_file(fading()), "--effort", log, "--max-open", 0)
    assert run.code == 2
    assert "hours.csv gives no test hours" in run.err


def test_stopping_testing_does_not_shrink_the_horizon():
    log = effort_file(dict.fromkeys(range(50), 8))
    result = check(fading(mean_days=8), "--effort", log, "--as-of", day_of(99))
    assert result["horizon"]["length"] == 28 * 4


def test_a_future_day_earns_no_future_silence():
    assert "as-of-in-future" in check(fading(), "--as-of", "2199-01-01")["warning_codes"]


def test_unlogged_fixes_are_filled_in_with_the_mean():
    rows = [fixed(0.5, removal_hours=1), fixed(1.5, removal_hours=5), fixed(2.5), fixed(3.5)]
    data = check(rows)["data"]
    assert (data["removal_hours"], data["removal"]["known_share"]) == (12, 0.5)


def test_delay_is_never_taken_for_removal_time():
    result = check(fading(), "--test-hours-per-day", 8)
    assert (result["data"]["removal_hours"], result["kang"]) == (None, None)


def test_slow_fixing_changes_kangs_schedule_but_not_the_verdict():
    options = ("--test-hours-per-day", 10, "--as-of", day_of(79), "--model", "kang")
    quick, slow = (check(fading(removal_hours=hours), *options) for hours in (1, 10))
    parameters = next(model for model in slow["models"] if model["name"] == "kang")["parameters"]
    assert parameters["beta_p"] == pytest.approx(parameters["beta"] * 800 / (800 + 80 * 10))
    assert slow["forecast"] == quick["forecast"]


def test_a_sheet_says_when_it_takes_all_as_fixed():
    assert "taken as fixed" in relgate("check", counts_file([9, 4, 1]), "--max-open", 0).text
    run = relgate_json("check", counts_file([9, 4, 1], fixed=[5, 5, 1]), "--max-open", 0)
    assert (run.code, run.json["data"]["open"]) == (1, 3)


def test_a_calendar_horizon_needs_a_sheets_interval():
    words = ("check", counts_file([9, 4, 1]), "--max-new", 5, "--horizon", "28d")
    assert "--field-time" in relgate(*words).err
    assert relgate_json(*words, "--interval", "1w").json["horizon"]["length"] == 4


def test_a_dated_sheet_is_cut_at_the_as_of_day():
    rows = [f"{day_of(day)},{count}" for day, count in enumerate([9, 4, 1, 30])]
    sheet = text_file("daily.csv", "\n".join(["date,defects", *rows]))
    run = relgate_json("check", sheet, "--max-open", 0, "--as-of", day_of(2))
    assert run.json["data"]["counts"] == [9, 4, 1]


@pytest.mark.parametrize(("options", "seconds"), [((), 18_000), (("--interval", 7200), 7200)])
def test_the_horizon_of_exact_times_is_one_interval(options, seconds):
    hourly = text_file("gaps.csv", "\n".join(["gap", *["3600"] * 100]))
    run = relgate_json("check", hourly, "--max-new", 0, *options)
    assert (run.json["horizon"]["length"], run.code) == (seconds, 1)


def test_rows_filled_in_ahead_of_their_day_earn_no_credit():
    today = date.today()
    rows = [f"{today + timedelta(days=day)},{5 * (day <= 0)}" for day in range(-20, 60)]
    words = ("check", text_file("daily.csv", "\n".join(["date,defects", *rows])), "--max-new", 5)
    run = relgate(*words)
    assert run.code == 2
    assert "in the future" in run.err
    assert relgate(*words, "--as-of", today).code in (1, 3)


def test_a_sheets_long_silence_earns_credit_only_with_effort():
    def run(quiet, **columns):
        return relgate_json(
            "check", counts_file([9, 6, 4] + [0] * quiet, **columns), "--max-new", 0
        ).json

    at_limit, longer, tested = run(3), run(30), run(30, effort=[1] * 33)
    assert longer["forecast"] == at_limit["forecast"]
    assert ["long-silence" in each["warning_codes"] for each in (at_limit, longer, tested)] == [
        False,
        True,
        False,
    ]
    assert tested["forecast"]["reliability"] > longer["forecast"]["reliability"]
