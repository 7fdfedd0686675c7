"""The real releases and test phases, and what came after each moment at which they are cut."""

import csv
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path

import numpy as np

from relgate.backtesting.past import Observed, Past
from relgate.backtesting.releases import find_releases, read_sources
from relgate.history.build import Evidence
from relgate.history.history import History
from relgate.history.loading import Context
from relgate.history.series import FloatArray
from relgate.releases.target import Target
from relgate.settings.rules import Rule
from relgate.settings.settings import Settings
from relgate_connectors.records import Defect, DefectSet

RULE = Rule("max_undiscovered", 15)
CONFIDENCE = 0.9
SETTINGS = Settings()

FIRST_LOOK_AT = 40  # defects
EARLY_LOOK_AT = 10
_RELEASE_CUTS = (0, 45, 135)  # days after that
_DAYS_NEEDED = 500  # of data after the first look: a young release's later count is not final
_HORIZON = 28
_FAMILIES = {
    **dict.fromkeys(("hdfs", "mapreduce", "yarn"), "hadoop"),
    "alloy": "titanium",
    "csfrat": "musa",
}


@dataclass(frozen=True)
class Case:
    family: str
    history: History
    later: Observed
    soon: Observed | None = None
    evidence: Evidence | None = None  # of dated defects, to bin them afresh


@dataclass(frozen=True)
class Release:
    """Positions are whole days from its first defect's."""

    name: str
    evidence: Evidence
    final: History
    days: FloatArray  # of its defects, ascending
    cuts: tuple[int, ...]
    superseded_at: float | None = None
    first_look_at: int = FIRST_LOOK_AT

    @property
    def project(self) -> str:
        return self.name.split()[0].split("-")[0]

    @property
    def family(self) -> str:
        return family_of(self.name)

    @property
    def first_look(self) -> int:
        return int(self.days[self.first_look_at - 1]) + 1

    @property
    def ready_at(self) -> int:
        """When `RULE` became true, or the first look if it was true already."""
        too_many_left = self.days[: -int(RULE.threshold)]
        return max(int(too_many_left.max(initial=0)) + 1, self.first_look)

    def looks(self, every: int) -> range:
        return range(self.first_look, int(self.final.clock.now), every)

    def at(self, position: int, with_list: bool = False) -> Case:
        history = self.final.until(position)
        if with_list and self.superseded_at is not None and self.superseded_at <= position:
            history = replace(history, superseded_at=self.superseded_at)
        found, soon = self.days.searchsorted([position, position + _HORIZON]).tolist()
        later = Observed(math.inf, len(self.days) - found)
        return Case(self.family, history, later, Observed(_HORIZON, soon - found), self.evidence)

    def cases(self, with_list: bool = False) -> list[Case]:
        return [self.at(position, with_list) for position in self.cuts]


def family_of(name: str) -> str:
    project = name.split()[0].split("-")[0]
    return _FAMILIES.get(project, project)


def read_releases(data: Path) -> list[Release]:
    """`release-cases.csv` lists their cuts."""
    cases = _rows(data / "release-cases.csv")
    files = {path: _rows(path) for path in sorted((data / "releases").glob("*.csv"))}
    last_day = max(_day(row["created"]) for rows in files.values() for row in rows)
    releases = []
    for path, rows in files.items():
        release = _release(path.stem, rows, last_day)
        days = (_day(case["as_of"]) for case in cases if case["file"] == path.name)
        cuts = tuple(round(release.final.clock.position(day) or 0) for day in days)
        releases.append(replace(release, cuts=cuts))
    return releases


def read_projects(data: Path, first_look_at: int = FIRST_LOOK_AT) -> list[Release]:
    """The releases of whole projects that reach so many defects, unresolved ones included."""
    lists = sorted((data / "projects").glob("*-releases.csv"))
    return [release for path in lists for release in _releases_of(path, first_look_at)]


def _releases_of(listing: Path, first_look_at: int) -> Iterator[Release]:
    project = listing.name.removesuffix("-releases.csv")
    shipped = {row["release"]: _day(row["date"]) for row in _rows(listing) if row["date"]}
    rows = _rows(listing.with_name(f"{project}.csv"))
    last_day = _day(max(row["created"] for row in rows))
    by_release = defaultdict(list)
    for row in rows:
        for name in filter(None, row.get("release", "").split(";")):
            by_release[name].append(row)
    for name, own in by_release.items():
        if len(own) < first_look_at:
            continue
        release = replace(_release(f"{project} {name}", own, last_day), first_look_at=first_look_at)
        if release.final.clock.now - release.first_look >= _DAYS_NEEDED:
            later = [day for day in shipped.values() if day > shipped.get(name, date.max)]
            yield replace(
                release,
                cuts=tuple(release.first_look + days for days in _RELEASE_CUTS),
                superseded_at=release.final.clock.position(min(later)) if later else None,
            )


def _release(name: str, rows: Sequence[dict[str, str]], last_day: date) -> Release:
    found = sorted((_day(row["created"]), row.get("priority", "")) for row in rows)
    days = np.array([(day - found[0][0]).days for day, _ in found], dtype=float)
    evidence = _dated(name, found)
    return Release(name, evidence, evidence.history(Target(last_day)), days, ())


def read_phases(folder: Path) -> list[Past]:
    settings, context = Settings(source=(str(folder),)), Context()
    sheets = find_releases(read_sources(settings, context), settings, None, context.now)
    return list(map(Past, sheets))


def as_sheet(phase: Past, shares: Sequence[float]) -> Iterator[Case]:
    """Cut after these shares of its rows, where effort is logged both before and after."""
    for rows in _cut_rows(phase.series.counts, shares):
        position = float(phase.series.calendar_edges[rows])
        if 0 < phase.series.edges[rows] < phase.series.end:
            moment = phase.at(position)
            yield Case(family_of(phase.name), moment.history, moment.later)


def as_dated_defects(
    name: str, counts: FloatArray, shares: Sequence[float], days_a_row: int
) -> Iterator[Case]:
    """The same cuts, had the defects been tracked in Jira."""
    start = date(2000, 1, 3)
    found = [
        (start + timedelta(int((row + (each + 0.5) / count) * days_a_row)), "")
        for row, count in enumerate(counts.astype(int).tolist())
        for each in range(count)
    ]
    evidence = _dated(name, found)
    final = evidence.history(Target(start + timedelta(len(counts) * days_a_row - 1)))
    for rows in _cut_rows(counts, shares):
        history = final.until(rows * days_a_row - (found[0][0] - start).days)
        later = Observed((len(counts) - rows) * days_a_row, int(counts[rows:].sum()))
        yield Case(family_of(name), history, later, evidence=evidence)


def _cut_rows(counts: FloatArray, shares: Sequence[float]) -> list[int]:
    cuts = (int(share * len(counts) + 1e-9) for share in shares)
    return [rows for rows in cuts if counts[:rows].sum() >= 5]


def _dated(name: str, found: Iterable[tuple[date, str]]) -> Evidence:
    defects = tuple(
        Defect(str(key), datetime.combine(day, time(12), UTC), severity=severity)
        for key, (day, severity) in enumerate(found)
    )
    source = DefectSet(name, "dated defects", defects, marked_by="all")
    return Evidence(source, SETTINGS, None, Context().now)


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _day(text: str) -> date:
    return date.fromisoformat(text[:10])
