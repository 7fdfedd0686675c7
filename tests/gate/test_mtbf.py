"""A contract's mean time between failures, from the sheet to the verdict, plan and chart."""

import math
import re

import pytest
from scipy import stats

from support.cli import relgate, relgate_json
from support.data import PAPERS
from support.histories import counts_file, day_of, defects_file, effort_file, fixed, text_file
from support.report import brief, report

CONSTANT = ("--model", "constant-rate")
DAM = PAPERS / "dam.csv"


def acceptance_test(failures, hours=3000):
    counts = [int(week in range(2, 2 + 2 * failures, 2)) for week in range(10)]
    return counts_file(counts, effort=[hours / 10] * 10)


def rule_of(*words):
    return relgate_json("check", *words).json["rules"][0]


@pytest.mark.parametrize(("failures", "proven"), [(2, 563.7), (0, 1302.9)])
def test_the_lower_limit_decides(failures, proven):
    sheet = acceptance_test(failures)
    rule = rule_of(sheet, *CONSTANT, "--min-mtbf", "500h")
    assert (rule["bound"], rule["unit"]) == (pytest.approx(proven, abs=0.05), "test hours")
    assert rule["estimate"] == (pytest.approx(3000 / failures) if failures else None)
    codes = [relgate("check", sheet, *CONSTANT, "--min-mtbf", proven + by).code for by in (-1, 1)]
    assert codes == [0, 3]


@pytest.mark.parametrize("confidence", [0.6, 0.8, 0.99])
def test_the_limit_is_that_of_chi_squared_at_any_confidence(confidence):
    rule = rule_of(acceptance_test(3), *CONSTANT, "--min-mtbf", 1, "--confidence", confidence)
    assert rule["bound"] == pytest.approx(6000 / stats.chi2.ppf(confidence, 8))


def test_an_estimate_below_the_limit_blocks():
    assert relgate("check", acceptance_test(4), *CONSTANT, "--min-mtbf", 800).code == 1


def test_no_failure_gives_no_point_estimate():
    run = relgate("check", acceptance_test(0), *CONSTANT, "--min-mtbf", 1, "--confidence", "none")
    assert (run.code, "no point estimate" in run.text) == (3, True)


def test_silence_proves_nothing_without_a_sheet_of_hours_and_a_constant_rate():
    hours = effort_file(dict.fromkeys(range(100), 24))
    stories = [defects_file([fixed(0, type="Story")]), "--effort", hours, "--as-of", day_of(99)]
    for words in ([*stories, *CONSTANT], [counts_file([0] * 9, "a.csv"), *CONSTANT]):
        run = relgate_json("plan", *words, "--min-mtbf", 1)
        assert (run.json["rules"][0]["verdict"], run.json["plan"]["demonstrations"]) == (
            "inconclusive",
            [],
        )
    assert relgate("check", acceptance_test(0), "--min-mtbf", 1).code == 3


def test_field_time_converts_the_limit_and_the_plan_stays_in_test_hours():
    words = (acceptance_test(2), *CONSTANT, "--min-mtbf", "100d", "--field-time", "4h")
    result = relgate_json("plan", *words).json
    assert result["rules"][0]["bound"] == pytest.approx(563.7 * 4 / 24, abs=0.01)
    assert result["plan"]["demonstrations"][0]["mtbf"] == pytest.approx(600)


@pytest.mark.parametrize("limit", ["0", "-5", "0h", "nan", "inf", "soon", "3x", "5 parsecs"])
def test_a_limit_that_is_no_time_is_an_error(limit):
    run = relgate("check", DAM, f"--min-mtbf={limit}")
    assert (run.code, "give a time above 0" in run.err) == (2, True)


def test_a_unit_that_the_series_lacks_is_an_error():
    run = relgate("check", DAM, "--min-mtbf", "500h")
    assert (run.code, "--field-time" in run.err) == (2, True)


def test_under_growth_it_is_one_over_the_intensity():
    rule = rule_of(DAM, "--model", "goel-okumoto", "--min-mtbf", 0.5)
    assert rule["estimate"] == pytest.approx(math.exp(14 * 0.139318) / (44.2999 * 0.139318), 1e-3)
    assert 0.5 < rule["bound"] < 0.8 * rule["estimate"]
    blend = rule_of(DAM, "--min-mtbf", 0.3)
    assert 0 < blend["bound"] < rule["bound"] < blend["estimate"]  # it allows for other shapes


def test_a_fit_that_leaves_no_fault_is_judged_on_its_limit_alone():
    rule = rule_of(DAM, "--model", "schick-wolverton", "--min-mtbf", 100)
    assert (rule["estimate"], rule["verdict"]) == (None, "inconclusive")
    assert rule["actual"].startswith(
        "the model expects no failure ever again; 90% sure of at least"
    )


def test_no_failure_is_no_certainty_of_none_to_come():
    rule = rule_of(acceptance_test(0), *CONSTANT, "--min-reliability", 0.9, "--horizon", 300)
    assert (rule["estimate"], rule["bound"]) == pytest.approx((1 / 1.1, 0.1**0.1))


def test_fitted_hours_prove_nothing():
    words = (*CONSTANT, "--min-mtbf", 500, "--effort-curve", "constant")
    run = relgate("check", acceptance_test(2), *words)
    assert (run.code, "leave out --effort-curve" in run.err) == (2, True)


def test_crow_amsaa_is_duane():
    rule = rule_of(PAPERS / "ntds.csv", "--model", "crow-amsaa", "--min-mtbf", 5)
    gaps = [float(gap) for gap in (PAPERS / "ntds.csv").read_text("utf-8").split()[1:]]
    shape = 26 / sum(math.log(250 / sum(gaps[: n + 1])) for n in range(26))
    assert rule["estimate"] == pytest.approx(250 / (26 * shape), rel=1e-3)


@pytest.mark.parametrize("failures", [0, 2])
def test_the_plan_gives_the_hours_for_each_further_failure(failures):
    run = relgate_json("plan", acceptance_test(failures), *CONSTANT, "--min-mtbf", 1000)
    further = run.json["plan"]["demonstrations"][0]["further"]
    needed = [max(500 * stats.chi2.ppf(0.9, 2 * (failures + n) + 2) - 3000, 0) for n in range(3)]
    assert [each["test_time"] for each in further] == pytest.approx(needed)
    one, two = (math.ceil(each) for each in needed[1:])
    assert re.search(f"{one:,}( more test hours)? with one, and {two:,} with two", run.text)


def test_the_hours_that_the_advice_names_open_the_gate_and_one_fewer_does_not():
    words = (*CONSTANT, "--min-mtbf", 600)
    assert "takes 194 more test hours" in relgate("check", acceptance_test(2), *words).text
    assert [relgate("check", acceptance_test(2, it), *words).code for it in (3193, 3194)] == [3, 0]


@pytest.mark.parametrize(
    ("failures", "mtbfs", "region"),
    [(0, 2.196, "continue"), (0, 2.198, "accept"), (4, 0.574, "reject"), (4, 0.576, "continue")],
)
def test_the_regions_of_musas_chart(failures, mtbfs, region):
    words = ("check", acceptance_test(failures, 1000 * mtbfs), *CONSTANT, "--min-mtbf", 1000)
    page = report(*words)
    assert page.json["plan"]["demonstrations"][0]["region"] == region
    assert f"“{region}” region" in page.text
    assert page.json["verdict"] != "pass"  # 2.303 are needed
    assert page.tips("Demonstration chart")[-1][1] == f"{failures} failures"


def test_the_brief_gives_the_evidence():
    page = brief("check", acceptance_test(0), *CONSTANT, "--min-mtbf", "500h")
    assert "0 failures in 3,000 test hours" in page.text
    assert page.tiles["MTBF in test hours"] == "≥ 1,302"


def test_a_rule_on_a_component_counts_its_own_hours():
    rows = (f"{n},Pump,{int(n in (3, 5))},300\n{n},Valve,0,5000" for n in range(1, 11))
    sheet = text_file("units.csv", "week,component,defects,effort\n" + "\n".join(rows))
    text_file("relgate.toml", '[[rules]]\ncomponent = "Pump"\nmin-mtbf = "600h"')
    run = relgate_json("check", sheet, *CONSTANT)
    assert (run.code, run.json["rules"][0]["bound"]) == (3, pytest.approx(563.7, abs=0.05))


def rig_log(header):
    """Twelve weeks of ten hours: 2,016 hours by the calendar, and 120 on the rig."""
    rows = (f"{week},10,{int(week == 11)},fine" for week in range(1, 13))
    return text_file("rig.csv", "\n".join([f"Week,{header},Failures,Notes", *rows]))


@pytest.mark.parametrize("header", ["Rig hours", "Uptime", "Betriebszeit"])
def test_the_calendar_does_not_stand_in_for_a_column_that_was_not_read(header):
    words = (rig_log(header), *CONSTANT, "--min-mtbf", "500h")
    run = relgate("check", *words)
    assert run.code == 2
    assert f'effort = "{header}"' in run.text
    text_file("relgate.toml", f'[columns]\neffort = "{header}"')
    assert rule_of(*words)["bound"] == pytest.approx(240 / stats.chi2.ppf(0.9, 4), rel=1e-3)
    text_file("relgate.toml", f'[tracker]\nignored-columns = ["{header}"]')
    assert rule_of(*words)["bound"] == pytest.approx(4032 / stats.chi2.ppf(0.9, 4), rel=1e-3)


def test_any_command_warns_of_unread_hours_but_not_of_other_columns():
    def warnings(header):
        return " ".join(relgate_json("check", rig_log(header), "--max-new", 5).json["warnings"])

    assert "'Rig hours' was not read" in warnings("Rig hours")
    assert "was not read" not in warnings("Testers")


def test_supplier_and_customer_both_sign_an_acceptance():
    run = relgate("check", acceptance_test(2), *CONSTANT, "--min-mtbf", 500, "--brief", "-")
    assert all(words in run.out for words in ("Accept", "For the supplier", "For the customer"))
    assert not any(words in run.out for words in ("Open blockers", "taken as fixed", "Hold<"))


def test_the_calendar_does_not_stand_in_for_a_duration_beside_dated_rows():
    rows = (f"{day_of(7 * week)},10,0" for week in range(12))
    sheet = text_file("rig.csv", "\n".join(["Date,Duration,Failures", *rows]))
    run = relgate("check", sheet, *CONSTANT, "--min-mtbf", "500h")
    assert (run.code, 'effort = "Duration"' in run.text) == (2, True)


def test_the_ready_date_of_a_demonstration_is_that_of_no_further_failure():
    """3,193.4 hours prove 600 with two failures, and the eleventh week of 300 brings them."""
    result = relgate_json("plan", acceptance_test(2), *CONSTANT, "--min-mtbf", 600).json
    assert result["plan"]["opening"]["expected"]["calendar_time"] == 1
    assert "with no further failure" in result["plan"]["opening"]["text"]


def test_rows_for_each_unit_are_not_taken_for_copies():
    sheet = text_file("units.csv", "Week,Unit,Hours,Failures\n1,A,160,0\n1,B,150,1\n")
    run = relgate("check", sheet, *CONSTANT, "--min-mtbf", 10)
    assert (run.code, 'component = "Unit"' in run.text) == (2, True)
