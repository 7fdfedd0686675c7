"""The two data sheets of Kang's method: a row per test run, and a row per fault."""

from collections.abc import Sequence

from relgate_connectors.files.count_sheet import gather
from relgate_connectors.files.dates import DateReader
from relgate_connectors.files.intervals import calendar
from relgate_connectors.files.limits import quoted
from relgate_connectors.files.numbers import NumberReader
from relgate_connectors.files.table import Table
from relgate_connectors.options import ReadOptions
from relgate_connectors.records import CountSheet
from relgate_connectors.vocabulary import fold


def read_kang_sheets(runs: Table, faults: Table | None, options: ReadOptions) -> CountSheet:
    """One interval a day. Effort and removal are person-time: people times the time."""
    days = DateReader(runs, ["date"], options).days("date")
    numbers = NumberReader(runs, ("time", "people", "defects"))
    found = [float(count) for count in numbers.counts("defects")]
    measures = {"defects": found, "effort": _person_time(runs, numbers, "time", range(len(runs)))}
    components = runs.cells("component")
    if faults is None:
        form = "Kang's sheet of test runs"
        return gather(runs.origin, form, calendar(days, 1), measures, components, runs.warnings)

    _check_faults(faults, runs)
    removal_dates = DateReader(faults, ["removal_date"], options).optional("removal_date")
    removed = {index: moment.date() for index, moment in enumerate(removal_dates) if moment}
    removal = _person_time(
        faults, NumberReader(faults, ("removal", "people")), "removal", [*removed]
    )
    if (unremoved := round(sum(found)) - len(removed)) > 0:
        faults.warn(f"{unremoved} of the failures have no removed fault, and count as open.")
    no_runs, no_faults = [0.0] * len(runs), [0.0] * len(removed)
    measures = {name: values + no_faults for name, values in measures.items()}
    measures |= {"removal": no_runs + removal, "fixed": no_runs + [1.0] * len(removed)}
    fault_components = faults.cells("component") if "component" in runs else [""] * len(faults)
    return gather(
        f"{runs.origin}, {faults.origin}",
        "Kang's two data sheets",
        calendar([*days, *removed.values()], 1),
        measures,
        components + [fault_components[index] for index in removed],
        runs.warnings + faults.warnings,
    )


def _person_time(
    table: Table, numbers: NumberReader, column: str, rows: Sequence[int]
) -> list[float]:
    times = table.cells(column)
    people = table.cells("people") if "people" in table else ["1"] * len(table)
    return [
        numbers.read(times[index], index, column) * numbers.read(people[index], index, "people")
        for index in rows
    ]


def _check_faults(faults: Table, runs: Table) -> None:
    tested = set(map(fold, runs.cells("component")))
    first: dict[tuple[str, str], int] = {}
    rows = zip(faults.cells("component"), faults.cells("key"), strict=True)
    for index, (component, key) in enumerate(rows):
        if component and "component" in runs and fold(component) not in tested:
            raise faults.error(
                index,
                f"the component {quoted(component)} has no test run in {runs.origin}. "
                "Spell it alike in both sheets.",
            )
        if key and (earlier := first.setdefault((fold(component), key), index)) != index:
            raise faults.error(
                index,
                f"the fault {quoted(key)} is in row {faults.rows[earlier]} too. Keep one row.",
            )
