"""What further testing finds, what fixing adds to it, and what each phase of testing caught."""

from relgate.models.diagnostics.process import REMOVAL_EFFICIENCY_TARGET
from relgate.outputs.tables.table import NOTHING, Table, decimals, figure, p_value
from relgate.results.result import Study
from relgate.wording import listed, number, percent

_MOST_PHASES = 50


def effort_forecast_table(result: Study) -> Table:
    unit, curve = result.data.time_unit, result.effort_curve
    courses = {
        "present-pace": "At the present pace",
        "effort-curve": f"On the {curve and curve.name} curve",
        "planned": "As planned",
    }
    rows = [
        (
            courses[each.effort],
            each.model,
            str(each.date or f"{result.data.calendar_unit} {number(each.until)}"),
            number(each.test_time),
            decimals(each.new, 1),
            NOTHING if each.quality_index is None else percent(each.quality_index / 100),
        )
        for each in result.effort_forecasts
    ]
    header = ("Effort", "Model", "Until", f"More {unit}s", "New defects", "Quality index")
    finding = (
        "The quality index is the share of all defects that is found by then. Less testing finds "
        "fewer and leaves more, so a verdict always takes the present pace."
    )
    return Table("What further testing finds", header, rows, finding, words=(0, 1, 2))


def component_hours(result: Study) -> str:
    """Whose test hours the components are forecast on, and what is amiss with their own."""
    groups = result.components
    if not (groups and result.observed.series.on_effort):
        return ""
    own = [f"{it.name} {number(it.own_test_hours)}" for it in groups if it.own_test_hours]
    shared = [it.name for it in groups if not it.own_test_hours]
    said = [f"Each is on its own test hours: {listed(own, len(own))}."]
    if not own:
        said = ["The test hours are shared: each is judged on those of the whole project."]
    elif shared:
        said = [
            f"On their own test hours: {listed(own, len(own))}. The hours are shared for "
            f"{listed(shared)}, judged on those of the whole project."
        ]
    warned: dict[str, list[str]] = {}
    for group in groups:
        for warning in group.warnings:
            warned.setdefault(warning, []).append(group.name)
    return " ".join([*said, *(f"{listed(names)}: {text}" for text, names in warned.items())])


def kang_tests(result: Study) -> Table:
    kang, rows = result.kang, []
    tests = (
        []
        if kang is None
        else [
            ("Goel-Okumoto against Kang", kang.between_models, "they differ", "they differ"),
            ("Actual against Kang", kang.against_actual, "kang is too low", "kang is too high"),
            (
                "Sizes of the residuals",
                kang.paired_test,
                "kang is closer",
                "goel-okumoto is closer",
            ),
        ]
    )
    for name, test, above, below in tests:
        if test:
            finding = above if test.mean_difference > 0 else below
            rows.append(
                (
                    name,
                    decimals(test.mean_difference),
                    f"t({test.degrees_of_freedom}) = {test.t:.2f}",
                    p_value(test.p_value),
                    finding if test.p_value < 0.05 else "no clear difference",
                )
            )
    header = ("Pairs", "Mean difference", "Statistic", "p-value", "At 5%")
    note = "The first two are the paper's. Running totals are not independent, so read p loosely."
    return Table("Paired t-tests", header, rows, note, words=(0, 4))


def kang_by_component(result: Study) -> list[Table]:
    units = [(group.name, group.kang) for group in result.components if group.kang]
    if not units:
        return []
    schedules = [
        (
            name,
            number(kang.test_time),
            number(kang.removal_time),
            number(kang.schedule.test_time),
            number(kang.schedule.working_time),
        )
        for name, kang in units
    ]
    errors = [
        (
            name,
            decimals(kang.test_share, 4),
            decimals(kang.goel_okumoto.mre, 3),
            decimals(kang.kang.mre, 3),
            decimals(kang.goel_okumoto.mse),
            decimals(kang.kang.mse),
            *(
                figure(test.p_value if test else None, 2)
                for test in (kang.between_models, kang.against_actual, kang.paired_test)
            ),
        )
        for name, kang in units
    ]
    return [
        Table(
            "Kang's schedule, by component",
            ("Component", "Testing, h", "Fixing, h", "Testing to go", "With fixing"),
            schedules,
            f"The hours to go find {percent(units[0][1].schedule.quality)} of its faults.",
        ),
        Table(
            "Kang against Goel-Okumoto, by component",
            (
                "Component",
                "Ratio",
                "MRE G-O",
                "MRE Kang",
                "MSE G-O",
                "MSE Kang",
                "p, G-O",
                "p, actual",
                "p, sizes",
            ),
            errors,
            "The ratio is testing's share of the working time. Each p is of a paired t-test: Kang "
            "against Goel-Okumoto, Kang against the actual counts, and the residuals' sizes.",
        ),
    ]


def phase_table(result: Study) -> Table:
    rows = [
        (
            each.phase,
            f"{each.found:,}",
            f"{each.found_next:,}",
            NOTHING if each.efficiency is None else percent(each.efficiency),
            {True: "met", False: "missed", None: NOTHING}[each.meets_target],
        )
        for each in result.process.phases[:_MOST_PHASES]
    ]
    target = f"{percent(REMOVAL_EFFICIENCY_TARGET)} target"
    header = ("Phase", "Found", "In the next", "Efficiency", target)
    finding = "Efficiency is a phase's share of the defects found in it or the next."
    return Table("Defect removal efficiency", header, rows, finding)
