"""The comparisons, each giving rows of the table."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from benchmarks.speed import peers
from benchmarks.speed.big_export import ISO_DATES, JIRA_DATES, write_export, write_list
from benchmarks.speed.processes import Command, Measurement, side_by_side

RELGATE = Path(sys.executable).with_name("relgate")
LIKELIHOOD_SLACK = 0.01

RunsBySheet = Mapping[Path, Mapping[str, Measurement]]


@dataclass(frozen=True)
class Bench:
    data: Path
    peers_folder: Path
    scratch: Path
    rounds: int
    cpu: bool

    @cached_property
    def python(self) -> Path:
        return peers.peers_python(self.peers_folder)

    def files(self, *patterns: str) -> list[Path]:
        if not (found := sorted(path for each in patterns for path in self.data.glob(each))):
            raise SystemExit(f"{self.data} has no {' or '.join(patterns)}")
        return found

    def run(self, commands: Mapping[str, Command], rounds: int = 1) -> dict[str, Measurement]:
        return side_by_side(commands, rounds * self.rounds, self.cpu)

    def check(self, source: Path) -> Command:
        report = self.scratch / "report.html"
        return relgate("check", source, "--max-residual", "10", "--html", report)


def relgate(*words: str | Path) -> Command:
    return [RELGATE, *words, "--no-config", "--json", "-"]


def fit(sheet: Path, models: Iterable[str], covariates: Iterable[str] = ()) -> Command:
    named = (f"--covariate={name}" for name in covariates)
    return relgate("fit", sheet, *(f"--model={name}" for name in models), *named)


def row(what: str, ours: float, theirs: float, unit: str, target: float | None) -> str:
    ratio = ours / theirs
    met = "" if target is None else f"{target:.3g}{'' if ratio <= target else ' (missed)'}"
    return f"| {what} | {ours:.3g} {unit} | {theirs:.3g} {unit} | {ratio:.3g} | {met} |"


def summed(what: str, runs: RunsBySheet, ours: str, theirs: str, target: float | None) -> str:
    own, other = (sum(each[name].seconds for each in runs.values()) for name in (ours, theirs))
    return row(what, own, other, "s", target)


def report_likelihoods(runs: RunsBySheet) -> None:
    worse, count = [], 0
    for sheet, each in runs.items():
        theirs = json.loads(each["pysrat"].output)
        for model in json.loads(each["fit"].output)["models"]:
            ours, count = model["log_likelihood"], count + 1
            if ours is None or ours < theirs[model["name"]] - LIKELIHOOD_SLACK:
                worse.append(f"{sheet.stem} {model['name']} ({model['status']})")
    print(f"Of {count} likelihoods, below pysrat's: {', '.join(worse) or 'none'}", file=sys.stderr)


def curves(bench: Bench) -> Iterator[str]:
    runs = {
        sheet: bench.run(
            {
                "fit": fit(sheet, peers.PYSRAT_MODELS),
                "pysrat": [bench.python, "-c", peers.PYSRAT_PROGRAM, sheet],
                "check": bench.check(sheet),
            }
        )
        for sheet in bench.files("campaigns/*.csv")
    }
    report_likelihoods(runs)
    yield summed("`fit`, eleven curves, against pysrat", runs, "fit", "pysrat", 1 / 8)
    yield summed("`check` with JSON and HTML, against that run", runs, "check", "pysrat", 1 / 8)


def covariates(bench: Bench) -> Iterator[str]:
    runs = {}
    for sheet in bench.files("test-phases/csfrat-*.csv", "test-phases/printer-*.csv"):
        header = sheet.read_text(encoding="utf-8").splitlines()[0].split(",")
        columns = [name for name in header if name not in ("interval", "defects")]
        theirs: Command = [bench.python, "-c", peers.PYSRAT_COVARIATE_PROGRAM, sheet, *columns]
        ours = fit(sheet, peers.PYSRAT_COVARIATE_MODELS, columns)
        runs[sheet] = bench.run({"fit": ours, "pysrat": theirs})
    report_likelihoods(runs)
    yield summed("`fit`, three covariate models, against pysrat", runs, "fit", "pysrat", None)


def surpyval(bench: Bench) -> Iterator[str]:
    runs = {
        sheet: bench.run(
            {
                "fit": fit(sheet, peers.SURPYVAL_MODELS),
                "surpyval": [bench.python, "-c", peers.SURPYVAL_PROGRAM, sheet],
            }
        )
        for sheet in bench.files("campaigns/*.csv")[:3]
    }
    refused = sum(each["surpyval"].output.count("refused:") for each in runs.values())
    print(f"Fits that surpyval refused: {refused}", file=sys.stderr)
    yield summed("`fit`, five models, against surpyval", runs, "fit", "surpyval", None)


def ship_day(bench: Bench) -> Iterator[str]:
    def project(command: str, name: str, *words: str, record: bool = True) -> Command:
        (defects,), (dates,) = (bench.files(f"projects/{name}{x}.csv") for x in ("", "-releases"))
        return relgate(command, defects, "--releases", dates if record else "none", *words)

    eclipse = ("check", "eclipse-platform", "--release", "4.10", "--max-new", "50")
    runs = bench.run({"with": project(*eclipse), "none": project(*eclipse, record=False)}, 3)
    ours, without = (run.seconds for run in runs.values())
    yield row("`check` with a record of releases, against without", ours, without, "s", 1.3)
    day_9 = ("eclipse-platform", "--max-new", "3x", "--release", "4.10", "--as-of", "2018-12-27")
    runs = bench.run({x: project(x, *day_9) for x in ("watch", "check")}, 3)
    watching, checking = (run.seconds for run in runs.values())
    yield row("`watch`, against one `check`", watching, checking, "s", 1.3)
    runs = bench.run({x: project(x, "hadoop", "--max-new", "3x") for x in ("backtest", "check")})
    every, one = (run.seconds for run in runs.values())
    yield row("`backtest` of a project, against one `check`", every, one, "s", 10)


def start_up(bench: Bench) -> Iterator[str]:
    runs = bench.run({"help": [RELGATE, "--help"], "bare": [sys.executable, "-c", "pass"]}, 21)
    ours, bare = (1000 * run.seconds for run in runs.values())
    yield row("`--help`, against `python -c pass`", ours, bare, "ms", 8)
    (defects,), (dates,) = (bench.files(f"projects/amq{x}.csv") for x in ("", "-releases"))
    gate: Command = [RELGATE, "check", defects, "--releases", dates, "--release", "5.15.0"]
    gate = [*gate, "--max-new", "3x", "--html", bench.scratch / "report.html", "--no-config"]
    imports = [sys.executable, "-c", "import numpy, scipy.special"]
    ours, bare = (run.seconds for run in bench.run({"gate": gate, "imports": imports}, 11).values())
    what = "`check` of a release with its report, against importing numpy and scipy.special"
    yield row(what, ours, bare, "s", 1.8)


def plain_list(bench: Bench) -> Iterator[str]:
    for name, dates in (("Jira's", JIRA_DATES), ("ISO", ISO_DATES)):
        write_list(path := bench.scratch / "list.csv", 100_000, dates)
        theirs: Command = [sys.executable, "-c", peers.PANDAS_LIST_PROGRAM, path, dates]
        ours, pandas = bench.run({"check": bench.check(path), "pandas": theirs}, 5).values()
        if json.loads(ours.output)["data"]["defects"] != 100_000:
            raise SystemExit("relgate did not count 100,000 defects")
        what = f"100,000 defects in four columns with {name} dates, against `pandas.read_csv`"
        yield row(what, ours.seconds, pandas.seconds, "s", 2)


def scale(bench: Bench) -> Iterator[str]:
    sizes = {"large": 100_000, "huge": 1_000_000}
    for name, rows in sizes.items():
        write_export(bench.scratch / f"{name}.csv", rows)
    commands = {name: bench.check(bench.scratch / f"{name}.csv") for name in sizes}
    commands["pandas"] = [sys.executable, "-c", peers.PANDAS_PROGRAM, bench.scratch / "large.csv"]
    runs = bench.run(commands)
    for name, rows in sizes.items():
        if json.loads(runs[name].output)["data"]["defects"] != rows:
            raise SystemExit(f"relgate did not count {rows} defects")
    large, huge, pandas = runs.values()
    yield row("100,000 defects, against `pandas.read_csv`", large.seconds, pandas.seconds, "s", 5)
    yield row("its memory, against the limit", large.megabytes, 500, "MB", 1)
    yield row("a million defects, against 100,000", huge.seconds, large.seconds, "s", 12)
    yield row("their memory", huge.megabytes / 1024, large.megabytes / 1024, "GB", 10)


PARTS: dict[str, Callable[[Bench], Iterator[str]]] = {
    each.__name__.replace("_", "-"): each
    for each in (curves, covariates, surpyval, ship_day, start_up, plain_list, scale)
}
