"""Writes the simulated project of `relgate demo`: Jira-style exports, release dates and test hours.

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
EARLIER = ("1.6", "1.7", "1.8", "1.9", "2.0", "2.1", "2.2", "2.3")
CYCLE = timedelta(weeks=18)
DAYS_TO_REPORT = 18  # a fault's mean, once it has shipped
FAULTS_OF_THE_MISHAP, DAYS_AFTER = 40, 28  # all in Checkout, where no test reached
PRIORITIES = {"Blocker": 4, "Critical": 12, "Major": 50, "Minor": 34}
COMPONENTS = {"Checkout": 35, "Search": 25, "Accounts": 22, "Reports": 18}
RESOLUTIONS = {"Fixed": 90, "Duplicate": 6, "Cannot Reproduce": 2, "Won't Fix": 2}
SYMPTOMS = ("times out", "shows a stale total", "loses its filter", "rejects valid input")
HEADER = (
    "Summary", "Issue key", "Issue Type", "Status", "Priority", "Resolution",
    "Created", "Resolved", "Affects versions", "Components", "Time Spent",
)  # fmt: skip


def hours_by_day(first_day: date, rng: random.Random) -> dict[date, int]:
    days = (first_day + timedelta(days=offset) for offset in range(DAYS))
    return {day: 9 + int(8 * rng.random()) for day in days if day.weekday() < 5}


def detections(faults: int, hours: dict[date, int], rng: random.Random) -> Iterator[datetime]:
    """Goel–Okumoto on test time: each fault is found after an exponential number of hours."""
    waits = sorted(_exponential(HOURS_TO_FIND, rng) for _ in range(faults))
    tested = 0
    for day, worked in hours.items():
        for wait in waits:
            if tested <= wait < tested + worked:
                yield datetime.combine(day, time(9)) + timedelta(hours=8 * (wait - tested) / worked)
        tested += worked


def earlier_releases(rng: random.Random) -> Iterator[tuple[str, date, list[datetime]]]:
    """Each is tested as the last one is. Users then report what was missed, and a few more."""
    for back, name in zip(range(len(EARLIER), 0, -1), EARLIER, strict=True):
        first_day, faults = FIRST_DAY - back * CYCLE, int(FAULTS * (0.6 + 0.6 * rng.random()))
        found = list(detections(faults, hours_by_day(first_day, rng), rng))
        shipped = datetime.combine(first_day + timedelta(days=DAYS), time(9))
        escapes = range(faults - len(found) + 2 + int(8 * rng.random()))
        found += (shipped + timedelta(days=_exponential(DAYS_TO_REPORT, rng)) for _ in escapes)
        yield name, shipped.date(), sorted(found)


def issue(
    number: int,
    release: str,
    created: datetime,
    rng: random.Random,
    components: dict[str, int] = COMPONENTS,
) -> tuple[str, ...]:
    priority, component, resolution = (
        _pick(each, rng) for each in (PRIORITIES, components, RESOLUTIONS)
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
        release,
        component,
        str(900 * quarter_hours) if is_logged else "",
    )


def after_shipping(missed: int, rng: random.Random) -> Iterator[tuple[str, ...]]:
    """The last release's first days, in which nothing is fixed yet."""
    shipped = datetime.combine(FIRST_DAY + timedelta(days=DAYS), time(9))
    faults = range(missed + FAULTS_OF_THE_MISHAP)
    reports = sorted((_exponential(DAYS_TO_REPORT, rng), fault) for fault in faults)
    for number, (wait, fault) in enumerate(reports, 301):
        components = COMPONENTS if fault < missed else {"Checkout": 1}
        if wait < DAYS_AFTER:
            yield issue(number, "2.4", shipped + timedelta(days=wait), rng, components)


# Only `random()` is promised to give the same numbers in every Python version.
def _exponential(mean: float, rng: random.Random) -> float:
    return -mean * math.log(1 - rng.random())


def _pick(weights: dict[str, int], rng: random.Random) -> str:
    urn = [name for name, weight in weights.items() for _ in range(weight)]
    return urn[int(rng.random() * len(urn))]


def main(folder: Path) -> None:
    rng = random.Random(SEED)
    hours = hours_by_day(FIRST_DAY, rng)
    found = detections(FAULTS, hours, rng)
    issues = [issue(101 + index, "2.4", at, rng) for index, at in enumerate(found)]
    earlier = list(earlier_releases(rng))
    older = [(name, at) for name, _, times in earlier for at in times]
    tables: dict[str, list[tuple[object, ...]]] = {
        "simulated-jira-export.csv": [HEADER, *issues],
        "simulated-earlier-export.csv": [
            HEADER,
            *(issue(1001 + index, *each, rng) for index, each in enumerate(older)),
        ],
        "simulated-releases.csv": [("release", "date"), *(it[:2] for it in earlier), ("2.4", "")],
        "simulated-test-hours.csv": [("date", "hours"), *hours.items()],
        "simulated-export-after-shipping.csv": [HEADER, *after_shipping(FAULTS - len(issues), rng)],
        "simulated-releases-after-shipping.csv": [
            ("release", "date"),
            *(it[:2] for it in earlier),
            ("2.4", FIRST_DAY + timedelta(days=DAYS)),
        ],
    }
    for name, rows in tables.items():
        with (folder / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
