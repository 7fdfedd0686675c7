"""The watch on each case's first weeks, and on every day of the streams."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from benchmarks.accuracy.ship_day.cases import Case
from benchmarks.accuracy.tables import share
from relgate.forecast.forecaster import Method
from relgate.forecast.usual import rising_usual
from relgate.history.build import Evidence
from relgate.history.project import ordinal
from relgate.releases.record import FIRST_DAYS, first_day_of_periods
from relgate.settings.settings import CONTINUOUS
from relgate.watching.outlook import since_shipping, watched_rules
from relgate.watching.surge import last_days

_DAYS = (3, 7, 14, 21)
_YEAR = 365.25


@dataclass(frozen=True)
class Watched:
    case: Case
    first_alert: float  # its day; infinite without one
    could_not_tell: bool  # on one of the days before that
    usual_rises: bool

    @property
    def is_bad(self) -> bool:
        return self.case.new > self.case.limit


def watched(case: Case, method: Method) -> Watched:
    eve, first_alert, is_unsure = case.evidence.on_eve(case.release), math.inf, False
    for day in _DAYS:
        as_of = case.release.day + timedelta(day - 1)
        shipped = since_shipping(case.evidence, case.release, as_of, eve)
        outlooks = shipped.outlooks(method)
        if outlooks[0].alerts:
            first_alert = day
            break
        is_unsure = is_unsure or any(shipped.doubts(outlooks))
    return Watched(case, first_alert, is_unsure, bool(rising_usual(eve, case.evidence.settings)))


def rows(cases: Sequence[Case], methods: Mapping[str, Method]) -> Iterator[list[str]]:
    every = [watched(case, methods[case.family]) for case in cases]
    columns = [[it for it in every if it.case.is_stream == is_stream] for is_stream in (0, 1)]
    for is_bad, days in ((True, _DAYS), (False, _DAYS[-1:])):
        for day in days:
            found = ([it.first_alert <= day for it in of if it.is_bad == is_bad] for of in columns)
            kind = "Bad" if is_bad else "Ordinary"
            yield [f"{kind} releases with an alert by day {day}", *map(share, found)]
    unsure = ([it.could_not_tell for it in of] for of in columns)
    yield ["Releases of which it could not tell on one of those days", *map(share, unsure)]
    rising = ([it.usual_rises for it in of] for of in columns)
    yield ["Releases warned of a rising usual before they shipped", *map(share, rising)]


def surges(cases: Sequence[Case]) -> Iterator[list[str]]:
    """As a nightly `watch --releases continuous` would have seen them."""
    for name, read in {it.project: it.evidence for it in cases if it.is_stream}.items():
        settings = replace(read.settings, releases=CONTINUOUS)
        evidence = Evidence(read.source, settings, None, read.now)
        project, target = evidence.project(), evidence.target()
        last = int(ordinal(evidence.cutoff(None).end, settings))
        (rule,), standing = watched_rules(settings), []
        for end in range(project.covered_from.toordinal() + 1, last + 1):
            since = first_day_of_periods(date.fromordinal(end - 1), FIRST_DAYS)
            asked = replace(evidence.question(target, end, FIRST_DAYS), since=since)
            if found := last_days(project.record(asked), rule):
                standing.append(found.began is not None)
        alerts = sum(
            now and not before for before, now in zip([False, *standing], standing, strict=False)
        )
        years = len(standing) / _YEAR
        yield [name, f"{years:.1f}", f"{alerts / years:.1f}", share(standing)]
