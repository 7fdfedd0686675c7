"""Usage: python -m benchmarks.accuracy DATA_FOLDER [--only PART] [--write] [--project KEY]"""

import argparse
from pathlib import Path

from benchmarks.accuracy import curves
from benchmarks.accuracy.raw_trackers import report as raw_trackers
from benchmarks.accuracy.ship_day import report as ship_day

PARTS = {"ship-day": ship_day.report, "curves": curves.report}


def main() -> None:
    parser = argparse.ArgumentParser(description="Fit the forecasts, and print their accuracy.")
    parser.add_argument("data", type=Path, help="the folder that docs/accuracy.md describes")
    parser.add_argument("--only", choices=[*PARTS, "raw-trackers"], help="run one part alone")
    parser.add_argument("--write", action="store_true", help="build the fits into relgate")
    parser.add_argument("--project", metavar="KEY", help="of the raw trackers, only this one")
    parser.add_argument("--wrong", action="store_true", help="list their wrongly judged releases")
    arguments = parser.parse_args()
    for name, report in PARTS.items():
        if arguments.only in (None, name):
            report(arguments.data, arguments.write)
    if arguments.only in (None, "raw-trackers"):
        raw_trackers.report(arguments.data, arguments.project, arguments.wrong)


if __name__ == "__main__":
    main()
