"""A simulated Jira CSV export of any size, and a plain list of the same defects."""

import csv
import random
from datetime import datetime, timedelta
from pathlib import Path

_HEADER = (
    "Summary", "Issue key", "Issue id", "Issue Type", "Status", "Priority", "Resolution",
    "Assignee", "Created", "Updated", "Resolved", "Affects versions", "Components", "Labels",
    "Description", "Time Spent", "Status Category",
)  # fmt: skip
JIRA_DATES, ISO_DATES = "%d/%b/%y %I:%M %p", "%Y-%m-%d %H:%M:%S"
_START, _DAYS, _MEAN_DAYS = datetime(2023, 1, 2), 700, 180


def write_export(path: Path, rows: int) -> None:
    rng = random.Random(1)
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(_HEADER)
        writer.writerows(_row(number, rng) for number in range(1, rows + 1))


def write_list(path: Path, rows: int, dates: str) -> None:
    rng = random.Random(1)
    places = [_HEADER.index(name) for name in ("Issue key", "Created", "Resolved", "Priority")]
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(("key", "created", "resolved", "severity"))
        whole = (_row(number, rng, dates) for number in range(1, rows + 1))
        writer.writerows([row[place] for place in places] for row in whole)


def _row(number: int, rng: random.Random, dates: str = JIRA_DATES) -> tuple[object, ...]:
    created = _START + timedelta(days=rng.expovariate(1 / _MEAN_DAYS) % _DAYS)
    is_open = rng.random() < 0.05
    changed = f"{created + timedelta(days=rng.uniform(0, 20)):{dates}}"
    return (
        f"Simulated failure {number} when saving an order",
        f"BIG-{number}",
        10_000 + number,
        "Bug",
        "Open" if is_open else "Done",
        rng.choice(("Blocker", "Critical", "Major", "Major", "Minor")),
        "" if is_open else "Fixed",
        f"user{rng.randrange(200)}",
        f"{created:{dates}}",
        changed,
        "" if is_open else changed,
        "1.0",
        f"Component {rng.randrange(12)}",
        "",
        f'Steps:\n1. Open order {number}\n2. Press "Save"',
        "" if rng.random() < 0.5 else 900 * rng.randrange(1, 30),
        "To Do" if is_open else "Done",
    )
