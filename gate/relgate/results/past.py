"""This release beside the earlier ones."""

import datetime
import math
from dataclasses import field
from functools import cache

import numpy as np

from relgate.forecast.counts import CountMixture
from relgate.forecast.forecaster import Forecaster
from relgate.forecast.from_record import forecast_on_eve
from relgate.forecast.unusual import what_is_unusual
from relgate.forecast.usual import usual
from relgate.releases.record import FIRST_DAYS, LOOK_BACK_DAYS, ReleaseRecord, Shipment
from relgate.results.forecast import Figure, figure_of
from relgate.settings.rule_kinds import NEW
from relgate.settings.rules import Scope
from relgate.settings.settings import Settings
from relgate.wording import counted, number
from relgate_connectors.immutable import immutable
from relgate_connectors.vocabulary import Vocabulary

DAYS_DRAWN = 56  # before and after each ship day
_NOT_IN_JSON = {"json": False}


@immutable
class EarlierRelease:
    name: str
    date: datetime.date
    before: int  # its defects in the 28 days before it shipped
    new: int | None  # within the horizon from its date; null until that is over
    later: int | None  # all from its date on, so far; null in a stream
    caught: int | None  # its defects in the 180 days before it shipped; null in a stream
    escaped: int  # `later`; in a stream, those of the horizon so far
    severe: int  # among the escaped
    share_caught: float | None  # of `caught` + `escaped`: the removal efficiency, so far
    is_usual: bool  # `usual` is the median of these
    forecast: Figure | None  # of `new`, on its eve
    held: bool | None  # whether that forecast's bound did
    # Its defects, summed day by day from DAYS_DRAWN before its date; from 0, and up to today.
    course: tuple[int, ...] = field(repr=False, metadata=_NOT_IN_JSON)


@immutable
class Past:
    usual: float | None  # new defects within the horizon; null with too short a record
    is_stream: bool  # the defects name no release, so each count is of the whole project
    is_calendar: bool  # with --releases continuous: the releases are periods of the calendar
    shipped: datetime.date | None  # this release, if it has
    before: int  # this release's defects in the 28 days before its ship day
    releases: tuple[EarlierRelease, ...]  # oldest first
    this: EarlierRelease | None  # the same figures of this release, if it has shipped
    expectation: str  # what to expect, beside what the last releases had
    unusual: str | None  # what sets this release apart
    basis: str  # what the forecast leans on
    horizon: str = field(metadata=_NOT_IN_JSON)  # in words
    horizon_days: float = field(metadata=_NOT_IN_JSON)
    course: tuple[int, ...] = field(repr=False, metadata=_NOT_IN_JSON)

    @property
    def noun(self) -> str:
        return "period" if self.is_calendar else "release"

    @property
    def scorecard(self) -> tuple[EarlierRelease, ...]:
        return (*self.releases, *filter(None, [self.this]))


def past_of(forecaster: Forecaster, with_forecasts: bool = True) -> Past | None:
    history, settings = forecaster.history, forecaster.settings
    if history.record is None:
        return None
    record, days = history.record.within(settings.scope), history.days_in(history.horizon.length)
    comparable = record.comparable(days)

    def row(release: Shipment) -> EarlierRelease:
        is_shown = with_forecasts and not settings.scope
        then = forecast_on_eve(release, record, days) if is_shown else None
        return _earlier(release, record, release in comparable, then, days, settings)

    return Past(
        usual=usual(NEW, record, days),
        is_stream=record.is_stream,
        is_calendar=record.is_calendar,
        shipped=record.this.date if record.age else None,
        before=record.this.before(FIRST_DAYS),
        releases=tuple(map(row, record.earlier)),
        this=row(record.this) if record.age else None,
        expectation=_expectation(forecaster, record, days),
        unusual=what_is_unusual(record),
        basis=forecaster.basis.words,
        horizon=history.horizon.text,
        horizon_days=days,
        course=_course(record.this, record),
    )


def _earlier(
    release: Shipment,
    record: ReleaseRecord,
    is_usual: bool,
    coming: CountMixture | None,
    days: float,
    settings: Settings,
) -> EarlierRelease:
    new = release.after(days) if release.day + days <= record.now else None
    forecast, held = None, None
    if coming:
        bound = coming.quantile(settings.confidence or 0.9)
        forecast, held = Figure(coming.estimate, bound), None if new is None else new <= bound
    escaped = release.defects_after(days if record.is_stream else math.inf)
    caught = None if record.is_stream else release.before(LOOK_BACK_DAYS)
    is_severe = cache(Vocabulary(settings.tracker).is_severe_defect)
    return EarlierRelease(
        name=release.name,
        date=release.date,
        before=release.before(FIRST_DAYS),
        new=new,
        later=None if record.is_stream else len(escaped),
        caught=caught,
        escaped=len(escaped),
        severe=sum(is_severe(each.severities) for each in escaped),
        share_caught=caught / total
        if caught is not None and (total := caught + len(escaped))
        else None,
        is_usual=is_usual,
        forecast=forecast,
        held=held,
        course=_course(release, record),
    )


def _course(release: Shipment, record: ReleaseRecord) -> tuple[int, ...]:
    last = min(release.day + DAYS_DRAWN, math.ceil(record.now))
    found = release.found.searchsorted(np.arange(release.day - DAYS_DRAWN, last + 1))
    return tuple((found - found[0]).tolist())


def _expectation(forecaster: Forecaster, record: ReleaseRecord, days: float) -> str:
    coming, horizon = figure_of(NEW, forecaster, Scope()), forecaster.history.horizon.text
    said = []
    if coming.estimate is not None:
        most = "" if coming.bound is None else f", at most {number(coming.bound)}"
        about = f"about {counted(round(coming.estimate), 'defect')}"
        which = "next" if record.age or record.is_calendar else "first"
        said.append(f"Expect {about} in the {which} {horizon}{most}.")
    if earlier := record.comparable(days) or record.finished(days):
        least, greatest = (pick(each.after(days) for each in earlier) for pick in (min, max))
        had = f"{least:,}" if least == greatest else f"{least:,} to {greatest:,}"
        is_all = earlier == record.finished(days)[-len(earlier) :]
        kind = "" if is_all else "patch " if record.this.is_patch else "feature "
        which = f"{len(earlier)} {kind}{record.noun}s" if len(earlier) > 1 else record.noun
        when = f" in the first {horizon}" if record.age else ""
        said.append(f"Your last {which} had {had}{when}.")
    return " ".join(said)
