"""Writes the simulated release of `relgate demo`: a Jira-style export and a log of test hours.

Usage: python scripts/simulate_demo.py gate/relgate/demo
"""

import csv
import math
import random
import sys
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from pathlib import Path

SEED = 24
FIRST_DAY, DAYS = date(2026, 2, 2), 124
FAULTS = 130
HOURS_TO_FIND = 290  # a fault's mean, in test hours
PRIORITIES = {"Blocker": 4, "Critical": 12, "Major": 50, "Minor": 34}
COMPONENTS = {"Checkout": 35, "Search": 25, "Accounts": 22, "Reports": 18}
RESOLUTIONS = {"Fixed": 90, "Duplicate": 6, "Cannot Reproduce": 2, "Won't Fix": 2}
SYMPTOMS = ("times out", "shows a stale total", "loses its filter", "rejects valid input")
HEADER = (
    "Summary", "Issue key", "Issue Type", "Status", "Priority", "Resolution",
    "Created", "Resolved", "Affects versions", "Components", "Time Spent",
)  # fmt: skip


def hours_by_day(rng: random.Random) -> dict[date, int]:
    days = (FIRST_DAY + timedelta(days=offset) for offset in range(DAYS))
    return {day: 9 + int(8 * rng.random()) for day in days if day.weekday() < 5}


def detections(hours: dict[date, int], rng: random.Random) -> Iterator[datetime]:
    """Goel–Okumoto on test time: each fault is found after an exponential number of hours."""
    waits = sorted(_exponential(HOURS_TO_FIND, rng) for _ in range(FAULTS))
    tested = 0
    for day, worked in hours.items():
        for wait in waits:
            if tested <= wait < tested + worked:
                yield datetime.combine(day, time(9)) + timedelta(hours=8 * (wait - tested) / worked)
        tested += worked


def issue(number: int, created: datetime, rng: random.Random) -> tuple[str, ...]:
    priority, component, resolution = (
        _pick(each, rng) for each in (PRIORITIES, COMPONENTS, RESOLUTIONS)
    )
    resolved = created + timedelta(days=_exponential(16 if priority == "Minor" else 6, rng))
    is_closed = resolved.date() < FIRST_DAY + timedelta(days=DAYS)
    is_logged = is_closed and resolution == "Fixed" and rng.random() < 0.9
    quarter_hours = 2 + int(_exponential(8, rng))
    return (
        f"Simulated: {component} {SYMPTOMS[number % len(SYMPTOMS)]}",
        f"SHOP-{number}",
        "Bug",
        "Done" if is_closed else "In Progress",
        priority,
        resolution if is_closed else "",
        f"{created:%d/%b/%y %I:%M %p}",
        f"{resolved:%d/%b/%y %I:%M %p}" if is_closed else "",
        "2.4",
        component,
        str(900 * quarter_hours) if is_logged else "",
    )


# Only `random()` is promised to give the same numbers in every Python version.
def _exponential(mean: float, rng: random.Random) -> float:
    return -mean * math.log(1 - rng.random())


def _pick(weights: dict[str, int], rng: random.Random) -> str:
    urn = [name for name, weight in weights.items() for _ in range(weight)]
    return urn[int(rng.random() * len(urn))]


def main(folder: Path) -> None:
    rng = random.Random(SEED)
    hours = hours_by_day(rng)
    issues = [issue(101 + index, at, rng) for index, at in enumerate(detections(hours, rng))]
    tables: dict[str, list[tuple[object, ...]]] = {
        "simulated-jira-export.csv": [HEADER, *issues],
        "simulated-test-hours.csv": [("date", "hours"), *hours.items()],
    }
    for name, rows in tables.items():
        with (folder / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
