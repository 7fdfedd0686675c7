"""Small simulated histories, written as the files that a user would have."""

import csv
import math
from datetime import datetime, timedelta
from pathlib import Path

START = datetime(2025, 1, 6)


def on_day(day):
    """The timestamp so many days after START."""
    return f"{START + timedelta(days=day):%Y-%m-%dT%H:%M:%S}"


def day_of(day):
    return on_day(day)[:10]


def fixed(day, after=1.0, **columns):
    return {"created": on_day(day), "resolved": on_day(day + after), **columns}


def still_open(day, **columns):
    return {"created": on_day(day), **columns}


def fading_days(total=80, mean_days=15):
    """Detection days on an exact Goel–Okumoto curve; the last is near 5 × `mean_days`."""
    return [0.4 - mean_days * math.log(1 - (index + 0.5) / total) for index in range(total)]


def fading(total=80, mean_days=15, **columns):
    return [fixed(day, **columns) for day in fading_days(total, mean_days)]


def defects_file(rows, name="defects.csv"):
    header = list(
        dict.fromkeys(["key", "created", "resolved", *(key for row in rows for key in row)])
    )
    with Path(name).open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, header)
        writer.writeheader()
        writer.writerows({"key": f"T-{number}", **row} for number, row in enumerate(rows, 1))
    return name


def effort_file(hours_by_day, name="hours.csv"):
    lines = [f"{day_of(day)},{hours}" for day, hours in hours_by_day.items()]
    return text_file(name, "\n".join(["date,hours", *lines]))


def counts_file(counts, name="counts.csv", **columns):
    rows = zip(counts, *columns.values(), strict=True)
    lines = [",".join(["defects", *columns]), *(",".join(map(str, row)) for row in rows)]
    return text_file(name, "\n".join(lines))


def text_file(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text + "\n", encoding="utf-8")
    return name
