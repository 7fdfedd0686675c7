"""The two data sheets of Kang's method: a row per test run, and a row per fault."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from relgate_connectors.files.count_sheet import gather
from relgate_connectors.files.dates import DateReader
from relgate_connectors.files.intervals import calendar
from relgate_connectors.files.limits import quoted
from relgate_connectors.files.numbers import NumberReader, unit_of
from relgate_connectors.files.table import Table
from relgate_connectors.options import ReadOptions
from relgate_connectors.records import CountSheet
from relgate_connectors.vocabulary import fold

_HOURS_A_DAY = 24


def read_kang_sheets(runs: Table, faults: Table | None, options: ReadOptions) -> CountSheet:
    """One interval a day. Effort and removal are person-hours: people times the time."""
    days = DateReader(runs, ["date"], options).days("date")
    numbers = NumberReader(runs, ("time", "people", "defects"))
    found = [float(count) for count in numbers.counts("defects")]
    # The paper has both times in one unit, so a header that names it speaks for both sheets.
    named = unit_of(runs, "time"), None if faults is None else unit_of(faults, "removal")
    unit = options.effort_unit or ("minutes" if "minutes" in named else None)
    hours = numbers.hours("time", unit)
    may_be_minutes = not (unit or named[0]) and _warn_of_long_days(runs, hours)
    measures = {"defects": found, "effort": _by_all(runs, numbers, hours, range(len(runs)))}
    components, warnings = runs.cells("component"), runs.warnings
    origin, form = runs.origin, "Kang's sheet of test runs"
    if faults is not None:
        _check_faults(faults, runs)
        removal_dates = DateReader(faults, ["removal_date"], options).optional("removal_date")
        removed = {index: moment.date() for index, moment in enumerate(removal_dates) if moment}
        numbers = NumberReader(faults, ("removal", "people"))
        removal = _by_all(faults, numbers, numbers.hours("removal", unit, removed), removed)
        if (unremoved := round(sum(found)) - len(removed)) > 0:
            faults.warn(f"{unremoved} of the failures have no removed fault, and count as open.")
        no_runs, no_faults = [0.0] * len(runs), [0.0] * len(removed)
        measures = {name: values + no_faults for name, values in measures.items()}
        measures |= {"removal": no_runs + removal, "fixed": no_runs + [1.0] * len(removed)}
        of_faults = faults.cells("component") if "component" in runs else [""] * len(faults)
        components = components + [of_faults[index] for index in removed]
        days, warnings = [*days, *removed.values()], faults.warnings + warnings
        origin, form = f"{runs.origin}, {faults.origin}", "Kang's two data sheets"
    sheet = gather(origin, form, calendar(days, 1), measures, components, warnings)
    return replace(sheet, may_be_minutes=may_be_minutes)


def _by_all(
    table: Table, numbers: NumberReader, hours: Sequence[float], rows: Iterable[int]
) -> list[float]:
    people = table.cells("people") if "people" in table else ["1"] * len(table)
    return [
        each * numbers.read(people[index], index, "people")
        for each, index in zip(hours, rows, strict=True)
    ]


def _warn_of_long_days(runs: Table, hours: Sequence[float]) -> bool:
    if (longest := max(hours)) > _HOURS_A_DAY:
        runs.warn(
            f"{runs.heading('time')} was read as hours, but row {runs.rows[hours.index(longest)]} "
            f"has {longest:g} for one person, and a day has only {_HOURS_A_DAY}. If these are "
            "minutes, give --effort-unit minutes, or end the header with (min). If they are hours, "
            "give --effort-unit hours."
        )
    return longest > _HOURS_A_DAY


def _check_faults(faults: Table, runs: Table) -> None:
    if "component" in runs and "component" not in faults and len(faults):
        faults.warn("no column names the component, so each one's failures all count as open.")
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
