"""Usage: python -m benchmarks.speed FOLDER_OF_COUNT_SHEETS"""

import argparse
import compileall
import json
import os
import platform
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from benchmarks.speed import peers
from benchmarks.speed.big_export import write_export
from benchmarks.speed.processes import Command, Measurement, side_by_side

RELGATE = Path(sys.executable).with_name("relgate")
LIKELIHOOD_SLACK = 0.01


def row(what: str, ours: float, theirs: float, unit: str, target: float | None) -> str:
    ratio = ours / theirs
    met = "" if target is None else f"{target:.3g}{'' if ratio <= target else ' (missed)'}"
    return f"| {what} | {ours:.3g} {unit} | {theirs:.3g} {unit} | {ratio:.2f} | {met} |"


def fit_command(sheet: Path, models: Iterable[str]) -> Command:
    return [
        RELGATE,
        "fit",
        sheet,
        "--no-config",
        "--json",
        "-",
        *(f"--model={name}" for name in models),
    ]


def check_command(source: Path, scratch: Path) -> Command:
    outputs = ("--json", "-", "--html", str(scratch / "report.html"))
    return [RELGATE, "check", source, "--no-config", "--max-residual", "10", *outputs]


def worse_fits(sheet: Path, runs: dict[str, Measurement]) -> Iterator[str]:
    theirs = json.loads(runs["pysrat"].output)
    for model in json.loads(runs["fit"].output)["models"]:
        ours = model["log_likelihood"]
        if ours is None or ours < theirs[model["name"]] - LIKELIHOOD_SLACK:
            yield f"{sheet.stem} {model['name']} ({model['status']})"


def against_peers(sheets: list[Path], python: Path, scratch: Path, rounds: int) -> Iterator[str]:
    all_runs = {
        sheet: side_by_side(
            {
                "fit": fit_command(sheet, peers.PYSRAT_MODELS),
                "check": check_command(sheet, scratch),
                "pysrat": [python, "-c", peers.PYSRAT_PROGRAM, sheet],
                "fit five": fit_command(sheet, peers.SURPYVAL_MODELS),
                "surpyval": [python, "-c", peers.SURPYVAL_PROGRAM, sheet],
            },
            rounds,
        )
        for sheet in sheets
    }

    def total(name: str) -> float:
        return sum(runs[name].seconds for runs in all_runs.values())

    yield row("`fit`, eleven curves, against pysrat", total("fit"), total("pysrat"), "s", 1 / 5)
    yield row(
        "`check` with JSON and HTML, against pysrat", total("check"), total("pysrat"), "s", 1 / 3
    )
    yield row(
        "`fit`, five models, against surpyval", total("fit five"), total("surpyval"), "s", None
    )
    worse = [name for sheet, runs in all_runs.items() for name in worse_fits(sheet, runs)]
    refused = sum(runs["surpyval"].output.count("refused:") for runs in all_runs.values())
    print(f"Likelihoods below pysrat's: {', '.join(worse) or 'none'}", file=sys.stderr)
    print(f"Fits that surpyval refused: {refused}", file=sys.stderr)


def start_up() -> Iterator[str]:
    runs = side_by_side({"help": [RELGATE, "--help"], "bare": [sys.executable, "-c", "pass"]}, 21)
    ours, bare = (1000 * run.seconds for run in runs.values())
    yield row("`--help`, against `python -c pass`", ours, bare, "ms", 8)


def at_scale(scratch: Path, rounds: int) -> Iterator[str]:
    sizes = {"large": 100_000, "huge": 1_000_000}
    for name, rows in sizes.items():
        write_export(scratch / f"{name}.csv", rows)
    commands = {name: check_command(scratch / f"{name}.csv", scratch) for name in sizes}
    commands["pandas"] = [sys.executable, "-c", peers.PANDAS_PROGRAM, scratch / "large.csv"]
    runs = side_by_side(commands, rounds)
    for name, rows in sizes.items():
        if json.loads(runs[name].output)["data"]["defects"] != rows:
            raise SystemExit(f"relgate did not count {rows} defects")
    large, huge, pandas = runs.values()
    yield row("100,000 defects, against `pandas.read_csv`", large.seconds, pandas.seconds, "s", 5)
    yield row("its memory, against the limit", large.megabytes, 500, "MB", 1)
    yield row("a million defects, against 100,000", huge.seconds, large.seconds, "s", 12)
    yield row("their memory", huge.megabytes / 1024, large.megabytes / 1024, "GB", 10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sheets", type=Path, help="a folder of CSV files with a `defects` column")
    parser.add_argument("--peers", type=Path, default=Path("build/peers"), help="their environment")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    if not (sheets := sorted(arguments.sheets.glob("*.csv"))):
        parser.error(f"no CSV file in {arguments.sheets}")
    python = peers.peers_python(arguments.peers)
    # pip compiled the peers when it installed them; an editable install may have no bytecode.
    for package in ("gate", "connectors"):
        compileall.compile_dir(Path(__file__).parents[2] / package, quiet=1)
    # relgate limits itself to one BLAS thread, and the peers are faster with one too.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print("| Run | relgate | Other | Ratio | Target |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for table in (
            against_peers(sheets, python, Path(folder), arguments.rounds),
            start_up(),
            at_scale(Path(folder), arguments.rounds),
        ):
            print(*table, sep="\n", flush=True)


if __name__ == "__main__":
    main()
