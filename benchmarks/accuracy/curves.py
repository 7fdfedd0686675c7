"""Fits the ensemble, and prints the tables of docs/accuracy.md from families left out of a fit."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

from benchmarks.accuracy import behaviour, simulated
from benchmarks.accuracy.data import FOLDS, Data, fold_of, read_data, sheet_cases
from benchmarks.accuracy.fitting import Fitter
from benchmarks.accuracy.histories import Case, Release
from benchmarks.accuracy.scores import Judge, first_passes, later_and_soon, lowest_aic, the_gate
from benchmarks.accuracy.tables import cell, print_table
from relgate.forecast import curves

_APACHE = ("amq", "hadoop", "hive")


def report(folder: Path, write: bool) -> None:
    data = read_data(folder)
    fitter = Fitter(data)
    fitted = fitter.fit()
    print(f"Built in: {curves.FITTED}\nFitted:   {fitted}\n", flush=True)
    if write:
        _write(fitted)
    left_out = [fitter.fit(without_fold=fold) for fold in range(len(FOLDS))]
    for families, without in zip(FOLDS, left_out, strict=True):
        print(f"Without {', '.join(families)}: {without}\n", flush=True)
    print_tables(data, the_gate(lambda family: left_out[fold_of(family)]))


def print_tables(data: Data, gate: Judge) -> None:
    print_table(["The first nightly pass", "Releases"], behaviour.nightly(data.releases, gate))
    print_table(["Test phases", "Cuts", "relgate", "Lowest AIC"], _phase_rows(data, gate))
    print_table(
        ["Releases", "Cuts", "All later", "Next 28 days", "First pass: wrong, days late"],
        _release_rows(data, gate),
    )
    print_table(
        ["Warning", "All cuts", "Nearly finished"], behaviour.warnings(_cuts(data.releases), gate)
    )
    severe = behaviour.severe_defects(data.releases, gate)
    print(f"Blocker and critical defects, {severe.cases} cuts: {cell(severe)}")
    before, after = behaviour.calibration([*data.releases, *data.projects], gate)
    print(f"Calibration, {before.cases} cuts: from {cell(before)} to {cell(after)}", flush=True)
    usual = later_and_soon(_cuts(data.releases), lowest_aic)
    print(f"The first releases by lowest AIC: {' and '.join(map(cell, usual))}")


def _write(fitted: curves.Constants) -> None:
    source = Path(curves.__file__)
    head = source.read_text("utf-8").partition("FITTED = ")[0]
    lines = "".join(f"    {name}={value},\n" for name, value in asdict(fitted).items())
    source.write_text(f"{head}FITTED = Constants(\n{lines})\n", "utf-8")


def _release_rows(data: Data, gate: Judge) -> Iterator[list[str]]:
    apache = [each for each in data.projects if each.family in _APACHE]
    yield _release_row("Apache, mostly fixed bugs", data.releases, gate)
    yield _release_row("Apache, whole projects", apache, gate)
    yield _release_row("the same, with release dates", apache, gate, with_list=True)
    for name, families in (
        ("Titanium, Firefox", ("titanium", "firefox")),
        ("Eclipse", ("eclipse",)),
    ):
        yield _release_row(name, [each for each in data.projects if each.family in families], gate)
    yield _release_row("All whole projects, from the 10th defect", data.early, gate)


def _release_row(
    name: str, releases: Sequence[Release], judge: Judge, with_list: bool = False
) -> list[str]:
    later, soon = later_and_soon(_cuts(releases, with_list), judge)
    first = first_passes(releases, judge, with_list)
    passes = f"{first.wrong} of {first.passed}, {first.median_late:.0f}"
    return [f"{name} ({len(releases)})", str(later.cases), cell(later), cell(soon), passes]


def _phase_rows(data: Data, gate: Judge) -> Iterator[list[str]]:
    for name, phases in (("Musa's system tests", data.campaigns), ("Other phases", data.phases)):
        cases = sheet_cases(phases)
        cells = (cell(later_and_soon(cases, judge)[0]) for judge in (gate, lowest_aic))
        yield [f"{name} ({len(phases)})", str(len(cases)), *cells]
    for name, cases in {
        "Both as dated defects, a row a day": data.dated_phases(1),
        "Both as dated defects, a row a week": data.dated_phases(7),
        "Simulated long use, a fresh sample": list(simulated.long_use(seed=1)),
    }.items():
        yield [name, str(len(cases)), cell(later_and_soon(cases, gate)[0]), ""]


def _cuts(releases: Sequence[Release], with_list: bool = False) -> list[Case]:
    return [case for release in releases for case in release.cases(with_list)]
