"""Prints the tables of docs/ship-day.md."""

import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from benchmarks.accuracy.ship_day import watch
from benchmarks.accuracy.ship_day.cases import Case, read_cases
from benchmarks.accuracy.ship_day.fit import fit_constants, sample_of
from benchmarks.accuracy.ship_day.trial import Trial, after_shipping, method_with, on_eve
from benchmarks.accuracy.tables import cell, print_table, share
from relgate.backtesting.result import Prediction
from relgate.backtesting.scoring import accuracy
from relgate.forecast import from_record
from relgate.forecast.forecaster import CurveForecaster, Method

_PLAIN_RULE = 2.5  # times the limit, in the whole project's last 28 days
_DAYS_AFTER = (14, 60, 180)


def report(data: Path, write: bool) -> None:
    cases = read_cases(data)
    named = sample_of([each for each in cases if not each.is_stream], as_streams=False)
    streams = sample_of(cases, as_streams=True)
    fitted = fit_constants(named, streams, None)
    print(f"Built in: {from_record.BUILT_IN}\nFitted:   {fitted}\n")
    if write:
        _write(fitted)
    methods = {
        family: method_with(fit_constants(named, streams, family))
        for family in sorted({each.family for each in cases})
    }
    trials = [on_eve(each, methods[each.family]) for each in cases]
    print_table(["On the eve", "relgate", "A plain rule"], _rows(trials))
    print_table(
        ["Project", "Releases", "New", "Later", "Let through", "Stopped"], _projects(trials)
    )
    print_table(
        ["Days after shipping", "Next 28 days", "by curves alone", "All later", "by curves alone"],
        _shipped([each for each in cases if each.later is not None][::3], methods),
    )
    print_table(["The watch", "Named releases", "Streams"], watch.rows(cases, methods))
    print_table(["Stream", "Years", "Alerts a year", "Days under alert"], watch.surges(cases))
    other = sum(each.threshold != each.case.limit for each in trials)
    print(f"The gate's limit differs from the scoring's, or is unknown, in {other} cases.\n")


def _rows(trials: Sequence[Trial]) -> Iterator[list[str]]:
    named = [each for each in trials if not each.case.is_stream]
    streams = [each for each in trials if each.case.is_stream]

    def both(chosen: Iterable[Trial], passes: bool) -> list[str]:
        chosen = list(chosen)
        return [share([gate(each) == passes for each in chosen]) for gate in _GATES]

    yield ["New: coverage, score", _scored(each.new for each in named), ""]
    yield ["Later: coverage, score", _scored(each.later for each in named), ""]
    ordinary = [each for each in named if not _is_bad(each)]
    yield ["Ordinary releases let through", *both(ordinary, True)]
    yield [
        "of those whose usual is 1 or less",
        *both((it for it in ordinary if it.case.usual <= 1), True),
    ]
    yield ["Bad releases stopped", *both(filter(_is_bad, named), False)]
    passes = (filter(gate, named) for gate in _GATES)
    yield ["Passes that were bad", *(share(list(map(_is_bad, each))) for each in passes)]
    yield ["Streams, new: coverage, score", _scored(each.new for each in streams), ""]
    yield [
        "Streams, ordinary releases let through",
        *both((it for it in streams if not _is_bad(it)), True),
    ]
    yield ["Streams, bad releases stopped", *both(filter(_is_bad, streams), False)]


def _projects(trials: Sequence[Trial]) -> Iterator[list[str]]:
    for project in dict.fromkeys(each.case.project for each in trials):
        own = [each for each in trials if each.case.project == project]
        yield [
            project,
            str(len(own)),
            _scored(each.new for each in own),
            _scored(each.later for each in own),
            share([each.passed for each in own if not _is_bad(each)]),
            share([not each.passed for each in own if _is_bad(each)]),
        ]


def _shipped(cases: Sequence[Case], methods: Mapping[str, Method]) -> Iterator[list[str]]:
    """On the cuts at which the curves, too, have a forecast."""
    for days in _DAYS_AFTER:
        made = (
            list(after_shipping(it, days, (methods[it.family], CurveForecaster))) for it in cases
        )
        both = [each for each in made if each[1][0]]
        cells = (
            _scored(each[method][span] for each in both) for span in (0, 1) for method in (0, 1)
        )
        yield [f"{days} ({len(both)} releases)", *cells]


def _is_bad(trial: Trial) -> bool:
    return trial.case.new > trial.case.limit


_GATES: tuple[Callable[[Trial], bool], ...] = (
    lambda trial: trial.passed,
    lambda trial: trial.case.project_month <= _PLAIN_RULE * trial.case.limit,
)


def _scored(predictions: Iterable[Prediction | None]) -> str:
    return cell(found) if (found := accuracy(predictions)).cases else ""


def _write(fitted: from_record.ShipDayConstants) -> None:
    file = Path(from_record.__file__)
    head = file.read_text("utf-8").partition("BUILT_IN = ")[0]
    file.write_text(f"{head}BUILT_IN = {fitted}\n", "utf-8")
    subprocess.run([sys.executable, "-m", "ruff", "format", "--quiet", file], check=False)
