"""Each component on its own test hours, and sheets as the papers print them."""

import pytest

from support.cli import relgate, relgate_json
from support.data import PAPERS
from support.histories import day_of, defects_file, fixed, text_file

# The defects of each day, the hours tested a day, and the hours that a fix takes.
UNITS = {"Nav": ([9, 6, 4, 3, 1, 1, 0, 1], 8, 0.5), "Comms": ([7, 5, 4, 2, 2, 1, 1, 0], 3, 4)}
COMMS_RATIO = 24 / (24 + 22 * 4)


def rows_of(names):
    return [(name, day, *UNITS[name]) for name in names for day in range(8)]


def kang_sheets(names=UNITS, unit="Component", time="Time", per_hour=1):
    runs, faults = [f"{unit},Detection Date,People,{time},Failures"], []
    for name, day, counts, hours, fixing in rows_of(names):
        runs.append(f"{name},{day_of(day)},1,{hours * per_hour},{counts[day]}")
        faults += [
            f"{name},{day}-{n},{day_of(day)},{fixing * per_hour}" for n in range(counts[day])
        ]
    faults.insert(0, f"{unit},Fault ID,Removal date,Removal time")
    return [text_file("runs.csv", "\n".join(runs)), text_file("faults.csv", "\n".join(faults))]


def export_and_log(names=UNITS, column="component"):
    bugs = [
        fixed(day + 0.5, 0.1, component=name, removal_hours=fixing)
        for name, day, counts, _, fixing in rows_of(names)
        for _ in range(counts[day])
    ]
    log = [f"{day_of(day)},{name},{hours}" for name, day, _, hours, _ in rows_of(names)]
    hours = text_file("hours.csv", "\n".join([f"date,{column},hours", *log]))
    return [defects_file(bugs), "--effort", hours, "--as-of", day_of(7)]


def count_sheet(names=UNITS):
    rows = [
        f"{day + 1},{name},{counts[day]},{hours},{counts[day] * fixing}"
        for name, day, counts, hours, fixing in rows_of(names)
    ]
    return [text_file("counts.csv", "\n".join(["day,component,defects,effort,removal", *rows]))]


each_form = pytest.mark.parametrize("form", [kang_sheets, export_and_log, count_sheet])


@each_form
def test_a_component_has_its_own_ratio_alone_and_in_the_table(form):
    alone = relgate_json("fit", *form(), "--model", "kang", "--component", "Comms").json
    assert (alone["data"]["test_hours"], alone["kang"]["test_time"]) == (24, 24)
    assert alone["kang"]["test_share"] == pytest.approx(COMMS_RATIO)
    whole = relgate_json("fit", *form(), "--model", "kang")
    row = next(each for each in whole.json["components"] if each["name"] == "Comms")
    assert (row["kang"], row["own_test_hours"]) == (alone["kang"], 24)
    assert row["left"]["estimate"] == pytest.approx(alone["models"][0]["undiscovered"])
    assert "Each is on its own test hours" in whole.text


@each_form
@pytest.mark.parametrize("model", [(), ("--model", "kang")])
def test_a_component_is_judged_as_if_its_rows_stood_alone(form, model):
    def figures(result):
        return [(it["estimate"], it["bound"], it["verdict"]) for it in result["rules"]]

    rules = ("--max-residual", 6, "--max-new", 2, "--min-mtbf", 2, *model)
    alone = relgate_json("check", *form(["Comms"]), *rules).json
    chosen = relgate_json("check", *form(), *rules, "--component", "Comms").json
    assert (figures(chosen), chosen["warnings"]) == (figures(alone), alone["warnings"])
    assert chosen["horizon"] == alone["horizon"]
    limits = ("max-residual = 6", "max-new = 2", "min-mtbf = 2")
    text_file("relgate.toml", "\n".join(f'[[rules]]\ncomponent = "Comms"\n{it}' for it in limits))
    scoped = relgate_json("check", *form(), *model).json
    assert sorted(figures(scoped)) == sorted(figures(alone))
    row = next(each for each in scoped["components"] if each["name"] == "Comms")
    assert row["left"] == alone["forecast"]["residual"]


def test_hours_that_name_no_component_are_said_to_be_shared():
    words = ("fit", *export_and_log(column="tester"), "--model", "kang")
    assert "The test hours are shared" in relgate(*words).text
    chosen = relgate_json(*words, "--component", "Comms").json
    assert (chosen["kang"]["test_time"], "shared-hours" in chosen["warning_codes"]) == (88, True)


def test_hours_planned_for_a_component_give_it_no_clock():
    source = export_and_log()
    log = ["date,component,hours", *(f"{day_of(day)},,11" for day in range(8))]
    runs = []
    for plan in ([], [f"{day_of(12)},Comms,8"]):
        text_file("hours.csv", "\n".join(log + plan))
        runs.append(relgate_json("check", *source, "--component", "Comms", "--max-residual", 20))
    assert [(run.code, run.json["rules"]) for run in runs] == [(0, runs[0].json["rules"])] * 2


@pytest.mark.parametrize(
    ("unit", "time", "option"),
    [("CSC", "Time (min)", ()), ("CSCI", "Time", ("--effort-unit", "minutes"))],
)
def test_the_papers_headers_and_minutes(unit, time, option):
    sheets = kang_sheets(unit=unit, time=time, per_hour=60)
    run = relgate_json("fit", *sheets, *option, "--model", "kang", "--component", "Comms")
    assert (run.json["kang"]["test_time"], run.json["kang"]["removal_time"]) == (24, 88)
    assert "If these are minutes" not in run.text


def test_hours_that_no_day_holds_suggest_minutes_and_prove_no_mtbf():
    sheets = kang_sheets(per_hour=60)
    assert "--effort-unit minutes" in relgate("fit", *sheets, "--model", "kang").text
    run = relgate("check", *sheets, "--min-mtbf", "50h")
    assert (run.code, "--effort-unit minutes" in run.err) == (2, True)


def test_the_first_screen_gives_the_working_time_to_the_target():
    run = relgate_json("fit", *kang_sheets(["Comms"]), "--model", "kang", "--quality", 0.999)
    schedule = run.json["kang"]["schedule"]
    assert schedule["test_time"] / schedule["working_time"] == pytest.approx(COMMS_RATIO)
    first_screen = " ".join(" ".join(run.err.splitlines()[:12]).split())
    assert f"99.9% of all faults takes {schedule['test_time']:.3g} more hours" in first_screen
    assert f"{schedule['working_time']:.0f} working hours with the fixing" in first_screen


@pytest.mark.parametrize(
    ("option", "defects", "total"), [((), 38, 44.2999), (("--severity", 1), 12, 12.2882)]
)
def test_brandts_table_5_as_printed(option, defects, total):
    sheet = PAPERS / "dam-by-severity.csv"
    result = relgate_json("fit", sheet, "--model", "goel-okumoto", *option).json
    assert (result["data"]["defects"], len(result["data"]["counts"])) == (defects, 14)
    assert result["models"][0]["total"] == pytest.approx(total, rel=1e-5)


def test_rows_by_severity_repeat_their_intervals_hours():
    rows = "week,severity,defects,effort\n1,High,3,40\n1,Low,5,40\n2,High,1,30\n2,Low,2,{}"
    words = ("fit", "a.csv", "--model", "duane", "--severity", "High")
    text_file("a.csv", rows.format(30))
    data = relgate_json(*words).json["data"]
    assert (data["counts"], data["test_hours"]) == ([3, 1], 70)
    text_file("a.csv", rows.format(10))
    assert "can't be split by severity" in relgate(*words).err


def test_mixed_severities_suit_the_models_that_dont_take_faults_to_be_alike():
    words = ("fit", PAPERS / "dam.csv", "--model", "duane", "--need", "mixed-severities")
    scores = {it["model"]: it["score"] for it in relgate_json(*words).json["selection_matrix"]}
    assert [scores[it] for it in ("goel-okumoto", "duane", "littlewood-verrall")] == [1, 1, 1]
    assert [scores[it] for it in ("geometric", "jelinski-moranda")] == [0, 0]
