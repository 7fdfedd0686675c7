"""Small sources whose verdict under `max-open = 0` is plain, whatever the forecast says."""

import json
from pathlib import Path

from support.histories import defects_file, fading, fading_days, on_day, still_open, text_file

RULE = ("--max-open", "0")
WAIVER = """
[[waivers]]
rule = "max-open"
reason = "Ships switched off"
expires = 2199-01-01
"""


def source_that_is(verdict, name="shop.csv"):
    """A file that passes, is blocked, is inconclusive, or is missing for an error."""
    if verdict == "error":
        Path(name).unlink(missing_ok=True)
        return name
    rows = {"pass": fading(30), "blocked": [*fading(30), still_open(3)], "inconclusive": []}
    return defects_file(rows[verdict], name)


def targets_config(verdicts, head="max-open = 0"):
    """relgate.toml with a target for each name, and a file for it that has its verdict."""
    tables = [
        f"[[targets]]\nname = {json.dumps(name)}\nsource = '{source_that_is(it, f't{place}.csv')}'"
        for place, (name, it) in enumerate(verdicts.items())
    ]
    return text_file("relgate.toml", "\n".join([head, *tables]))


def add_fixed_bugs(github, total=30, first_day=0):
    for day in fading_days(total):
        github.close(github.add(on_day(first_day + day)), on_day(first_day + day + 1))


def stored(path):
    return json.loads(Path(path).read_text("utf-8"))
