"""The simulated team once its last release is out, and a team that has no releases."""

import numpy as np

from support.cli import relgate_json
from support.histories import day_of, defects_file, fixed
from support.team import CYCLE, EVE, PREVIOUS, Bug, Team

SHIPPED = EVE + 1 - CYCLE  # the day of PREVIOUS
LIMIT = 3 * (5 + 1)  # each earlier release had five defects in its first four weeks
TODAY = 400  # of the team without releases


def day(number):
    """The first is the ship day."""
    return SHIPPED + number - 1


def team_with(count=0, days=7, **fields):
    """So many defects of PREVIOUS came evenly in its first days, and no others since."""
    team = Team()
    team.bugs = [bug for bug in team.bugs if bug.found != PREVIOUS or bug.day < SHIPPED]
    return with_more(team, count, days, **fields)


def with_more(team, count, days, first=1, found=PREVIOUS, **fields):
    times = (day(first) + days * (place + 0.5) / count for place in range(count))
    team.bugs += [Bug(at, found, closed=at + 0.01, **fields) for at in times]
    return team


def watch(team, on_day, *words, form="file"):
    return team.check(form, *words, command="watch", day=day(on_day))


def daily_rows(per_day, days=TODAY, seed=0, **columns):
    """`per_day` gives a day's mean from how many days ago it was."""
    rng = np.random.default_rng(seed)
    counts = {TODAY - ago: rng.poisson(per_day(ago)) for ago in range(days)}
    return [fixed(on + 0.5, 0.1, **columns) for on, count in counts.items() for _ in range(count)]


def without_releases(command, rows, *words, today=TODAY):
    source = defects_file(rows), "--releases", "continuous"
    return relgate_json(command, *source, "--as-of", day_of(today), *words)
