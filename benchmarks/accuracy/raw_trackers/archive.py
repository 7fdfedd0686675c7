"""An archived Jira project, and the truth about its releases, worked out without relgate."""

import json
import lzma
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from statistics import median
from typing import Literal

Truth = Literal["blocked", "undecided", "bad", "clean"]

_HORIZON = timedelta(days=28)
_LEAST_EARLIER = 4  # releases whose horizon is over
_LEAST_RECENT, _RECENT = 5, timedelta(days=90)  # bugs, or the project is dormant
_NOT_DEFECTS = {
    "cannot reproduce",
    "duplicate",
    "incomplete",
    "invalid",
    "needs more info",
    "not a bug",
    "not a problem",
    "not our bug",
    "works for me",
}


@dataclass(frozen=True)
class Issue:
    number: int
    type: str
    status: str
    resolution: str | None
    priority: str | None
    created: datetime
    resolved: datetime | None
    affects: Sequence[str]
    fix: Sequence[str]
    components: Sequence[str]
    assignee: int | None
    labels: Sequence[str]


@dataclass(frozen=True)
class Archive:
    key: str
    product: str  # what stands before the numbers in its releases' names
    priorities: Sequence[str]  # the worst first
    statuses: Mapping[str, str]  # the category of each
    versions: Mapping[str, date | None]
    issues: Sequence[Issue]  # the oldest first

    def is_of_product(self, name: str) -> bool:
        """A release of the product, or a candidate that shipped."""
        return bool(re.match(rf"(?i){re.escape(self.product.strip())}[ -]?\d+\.\d", name))


@dataclass(frozen=True)
class Release:
    name: str
    day: date

    @property
    def numbers(self) -> tuple[int, ...]:
        return tuple(int(digits) for digits in re.findall(r"\d+", self.name))

    @property
    def is_patch(self) -> bool:
        return any(self.numbers[2:])

    @property
    def tag(self) -> str:
        return f"v{'.'.join(map(str, self.numbers))}"


def read_archive(path: Path) -> Archive:
    def moment(text: str | None) -> datetime | None:
        return datetime.fromisoformat(text).astimezone(UTC) if text else None

    saved = json.loads(lzma.decompress(path.read_bytes()))
    issues = [
        Issue(**raw | {time: moment(raw[time]) for time in ("created", "resolved")})
        for raw in saved["issues"]
    ]
    return Archive(
        key=path.name.partition(".")[0],
        product=saved["product"],
        priorities=saved["priorities"],
        statuses=saved["statuses"],
        versions={name: day and date.fromisoformat(day) for name, day in saved["versions"].items()},
        issues=sorted(issues, key=lambda issue: (issue.created, issue.number)),
    )


def truths(archive: Archive) -> Iterator[tuple[Release, Truth]]:
    """Of each release that has a record before it and its whole horizon after it, oldest first."""
    bugs = [issue for issue in archive.issues if issue.type == "Bug"]
    reported = [bug.created.date() for bug in bugs]
    plain = re.compile(rf"(?i){re.escape(archive.product)}\d+(\.\d+)+")
    releases = [
        Release(name, day)
        for name, day in archive.versions.items()
        if day and reported[0] < day < reported[-1] and plain.fullmatch(name)
    ]
    releases.sort(key=lambda release: (release.day, release.name))
    new = {release: _new_defects(release, bugs) for release in releases}
    for release in releases:
        earlier = [it for it in releases if it.day + _HORIZON <= release.day]
        below = [it for it in releases if it.day < release.day and it.numbers < release.numbers]
        recent = sum(release.day - _RECENT <= day < release.day for day in reported)
        has_record = len(earlier) >= _LEAST_EARLIER and below and recent >= _LEAST_RECENT
        if not has_record or release.day + _HORIZON > reported[-1]:
            continue
        of_its_kind = [it for it in earlier if it.is_patch == release.is_patch]
        usual = median(new[it] for it in (of_its_kind if len(of_its_kind) >= 3 else earlier)[-8:])
        outcome: Truth = "bad" if new[release] > 3 * (usual + 1) else "clean"
        previous = max(below, key=lambda it: (it.numbers, it.day))
        yield release, _obstacle(archive, bugs, release, previous) or outcome


def _new_defects(release: Release, bugs: Sequence[Issue]) -> int:
    return sum(
        release.day <= bug.created.date() < release.day + _HORIZON
        for bug in bugs
        if release.name in bug.affects and (bug.resolution or "").lower() not in _NOT_DEFECTS
    )


def _obstacle(
    archive: Archive, bugs: Sequence[Issue], release: Release, previous: Release
) -> Truth | None:
    """What the open bugs of the top priority meant on the release's day."""

    def was_open(bug: Issue) -> bool:
        if bug.resolved:
            return bug.created.date() < release.day < bug.resolved.date()
        return bug.created.date() < release.day and archive.statuses[bug.status] != "done"

    def is_other_plan(name: str) -> bool:
        is_unshipped = (archive.versions.get(name) or date.max) >= release.day
        return name != release.name and is_unshipped and bool(re.search(r"\d\.\d", name))

    found: Truth | None = None
    for bug in bugs:
        if bug.priority != archive.priorities[0] or not was_open(bug):
            continue
        is_own = release.name in bug.affects
        if release.name in bug.fix or (is_own and not bug.fix):
            return "blocked"
        if (is_own or bug.created.date() >= previous.day) and not any(map(is_other_plan, bug.fix)):
            found = "undecided"
    return found
