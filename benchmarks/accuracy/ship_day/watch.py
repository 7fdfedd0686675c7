"""The watch on each case's first weeks, and on every day of the streams."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

from benchmarks.accuracy.ship_day.cases import Case
from benchmarks.accuracy.tables import share
from relgate.forecast.forecaster import Method
from relgate.history.build import Evidence
from relgate.history.project import ordinal
from relgate.releases.record import FIRST_DAYS, first_day_of_periods
from relgate.settings.settings import CONTINUOUS
from relgate.watching.outlook import since_shipping, watched_rules
from relgate.watching.surge import last_days

_DAYS = (3, 7, 14, 21)
_YEAR = 365.25


def first_alert(case: Case, method: Method) -> int | None:
    eve = case.evidence.on_eve(case.release)
    for day in _DAYS:
        as_of = case.release.day + timedelta(day - 1)
        if since_shipping(case.evidence, case.release, as_of, eve).outlooks(method)[0].alerts:
            return day
    return None


def rows(cases: Sequence[Case], methods: Mapping[str, Method]) -> Iterator[list[str]]:
    alerts = [(case, first_alert(case, methods[case.family])) for case in cases]
    for are_bad, days in ((True, _DAYS), (False, _DAYS[-1:])):
        for day in days:
            found = (
                [
                    first is not None and first <= day
                    for case, first in alerts
                    if (case.is_stream, case.new > case.limit) == (are_streams, are_bad)
                ]
                for are_streams in (False, True)
            )
            kind = "Bad" if are_bad else "Ordinary"
            yield [f"{kind} releases with an alert by day {day}", *map(share, found)]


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
