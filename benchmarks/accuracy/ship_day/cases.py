"""The real ship days, with their truths worked out from the files, apart from the product."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from statistics import median

import numpy as np
from numpy.typing import NDArray

from relgate.history.build import Evidence
from relgate.history.loading import Context, read_evidence
from relgate.settings.settings import Settings
from relgate_connectors.records import UNDATED, DefectSet, Release

_FAMILIES = {"hdfs": "hadoop", "mapreduce": "hadoop", "yarn": "hadoop", "alloy": "titanium"}


@dataclass(frozen=True)
class Case:
    project: str
    evidence: Evidence
    release: Release
    is_stream: bool
    ages: NDArray[np.int_]  # of its defects, in days from its date
    data_days: int  # that follow its date
    usual: float
    project_month: int

    @property
    def family(self) -> str:
        return _FAMILIES.get(self.project, self.project.split("-")[0])

    @property
    def new(self) -> int:
        return self.between(0, 28)

    @property
    def later(self) -> int | None:
        return self.between(0, np.inf) if self.data_days >= 365 and not self.is_stream else None

    @property
    def limit(self) -> float:
        return 3 * (self.usual + 1)

    def between(self, start: float, stop: float) -> int:
        return int(((start <= self.ages) & (self.ages < stop)).sum())


def read_cases(data: Path, projects: Sequence[str] = ("*",)) -> list[Case]:
    lists = (each for name in projects for each in (data / "projects").glob(f"{name}-releases.csv"))
    return [case for releases in sorted(lists) for case in _cases(releases)]


def _cases(releases: Path) -> Iterator[Case]:
    name = releases.name.removesuffix("-releases.csv")
    file = releases.with_name(f"{name}.csv")
    settings, context = Settings(source=(str(file),), releases=str(releases)), Context()
    evidence = read_evidence(settings, context, with_past=True)
    assert isinstance(evidence.source, DefectSet)

    with file.open(encoding="utf-8") as text:
        rows = list(csv.DictReader(text))
    is_stream = "release" not in rows[0]
    days = np.array([date.fromisoformat(row["created"][:10]).toordinal() for row in rows])
    names = [row.get("release", "").split(";") for row in rows]
    earlier: list[tuple[int, bool, int]] = []
    for release in sorted(evidence.source.catalog.releases, key=lambda each: each.day):
        if not release.shipped or release.day == UNDATED:
            continue
        day, is_patch = release.day.toordinal(), _is_patch(release.name)
        ages = days[[is_stream or release.name in each for each in names]] - day
        over = [each for each in earlier if each[0] + 28 <= day]
        alike = [each for each in over if is_stream or each[1] == is_patch]
        lately = (days < day) & (days >= day - 90)
        if len(over) >= 3 and lately.sum() >= 5 and days.max() >= day + 60:
            usual = median(each[2] for each in (alike if len(alike) >= 3 else over)[-8:])
            month = int((lately & (days >= day - 28)).sum())
            yield Case(name, evidence, release, is_stream, ages, days.max() - day, usual, month)
        earlier.append((day, is_patch, int(((ages >= 0) & (ages < 28)).sum())))


def _is_patch(name: str) -> bool:
    return any(map(int, re.findall(r"\d+", name.split("-")[0])[2:]))
