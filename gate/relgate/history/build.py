"""From what a run has read to the history of any release, as of any day."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache, cached_property, lru_cache, partial
from itertools import chain
from statistics import median

from relgate.caveat import Caveat
from relgate.errors import RelgateError
from relgate.history.dated import dated_history
from relgate.history.effort_clock import with_effort_curve
from relgate.history.guesses import as_assumed, without_release
from relgate.history.history import History
from relgate.history.period import Cutoff, Extent, extent_of, find_cutoff
from relgate.history.project import Project, Question, ordinal
from relgate.history.selection import Reading
from relgate.history.sheets import count_history, times_history
from relgate.history.units import Unit, log_of, shared_hours, timed_components, within
from relgate.history.warnings import about_silence
from relgate.releases.choice import Chooser
from relgate.releases.record import (
    FIRST_DAYS,
    ReleaseRecord,
    Shipment,
    first_day_needed,
    first_day_of_periods,
)
from relgate.releases.target import Target
from relgate.settings.rules import Scope
from relgate.settings.settings import Settings
from relgate.wording import counted, number
from relgate_connectors.names import folded
from relgate_connectors.records import CountSheet, Dataset, DefectSet, EffortLog, Guess, Release

_WORTH_A_WARNING = 0.95  # the share of the effort that the clock counts
_AS_USUAL = 0.8  # of the effort that the earlier releases had
_WHOLE_PROJECT = Caveat(
    "whole-project",
    "The whole project is judged, though its defects say in which release they were found. "
    "Give --release NAME for a sharper verdict.",
)


class Evidence:
    """A source and its log of effort. Today's check and every replay get their history here."""

    def __init__(
        self,
        source: Dataset,
        settings: Settings,
        log: EffortLog | None,
        now: datetime,
        tag: str | None = None,
    ) -> None:
        if log is not None and settings.test_hours_per_day is not None:
            raise RelgateError(
                "--effort and --test-hours-per-day both give the test effort; keep one"
            )
        if settings.covariate and not isinstance(source, CountSheet):
            raise RelgateError(
                f"--covariate names columns of a count sheet, and {source.origin} is none. Give "
                "a sheet with a row for each interval and a `defects` column, or leave it out"
            )
        self.source, self.settings, self.log, self.now, self.tag = source, settings, log, now, tag
        self._project: Project | None = None

    @cached_property
    def chooser(self) -> Chooser:
        source, why_not = self._reading.source, self._reading.marking.why_not
        issues = chain(source.defects, source.past)
        defects = (it for it in issues if not why_not(it.issue_type, it.labels))
        return Chooser(source, defects, self.settings, self.today)

    @property
    def today(self) -> date:
        return self.now.astimezone(self.settings.timezone).date()

    def target(self, infers: bool = True) -> Target:
        """The one that the settings ask for."""
        settings = self.settings
        if not isinstance(self.source, DefectSet):
            return Target(settings.as_of, settings.since)
        if not (infers or settings.release):
            return self.chooser.whole(settings.as_of)
        return self.chooser.choose(settings.release, self.tag, settings.as_of)

    def first_day_needed(self) -> date | None:
        """How far back a tracker must be read for the record, before a release can be chosen."""
        settings = self.settings
        shipped = self.chooser.whole(settings.as_of, settings.named_release).product.shipped
        days = (settings.horizon and settings.horizon.days) or FIRST_DAYS
        return self._first_day(shipped, settings.named_release, settings.as_of or self.today, days)

    def cutoff(self, as_of: date | None) -> Cutoff:
        source = self._reading.source
        return find_cutoff(source, self._extent, as_of, self.settings.timezone, self.now)

    def history(
        self, target: Target, wrong: tuple[Guess, ...] = (), with_record: bool = True
    ) -> History:
        """`wrong` holds the guesses to read the worst way."""
        chosen = self.settings.component
        unit = chosen if folded(chosen) <= self._timed(target) else ()
        return self._history(target, unit, with_record, wrong)

    def _timed(self, target: Target) -> frozenset[str]:
        source, log, until = self.source, self.log, date.max
        if self.settings.effort_curve == "none":
            return frozenset()
        if log and isinstance(source, DefectSet):
            until = self.cutoff(target.as_of).day(self.settings.timezone)
        return timed_components(source, log, until)

    def _history(
        self, target: Target, unit: Unit, with_record: bool, wrong: tuple[Guess, ...]
    ) -> History:
        source, settings = self.source, self.settings
        log = None if settings.effort_curve == "none" else self.log
        log, timed = log_of(unit, log) if log and unit else log, self._timed(target)

        @cache
        def alone(scope: Scope) -> History | None:
            own = within(scope.components, settings.component)
            if not (own and folded(own) <= timed) or folded(own) == folded(unit):
                return None
            try:
                return self._history(target, own, with_record, wrong)
            except RelgateError:  # its hours lie outside the period, or are too few for a curve
                return None

        if isinstance(source, DefectSet):
            reading = self._reading.assuming(as_assumed(self._reading, wrong), wrong)
            history = dated_history(reading, target, self.cutoff(target.as_of), log, unit)
        elif isinstance(source, CountSheet):
            sheet = replace(source, effort=None) if settings.effort_curve == "none" else source
            history = count_history(sheet, settings, target.as_of, self.now, unit)
        else:
            history = times_history(source, settings)
        of_files = (*source.warnings, *(log.warnings if log else ()))
        warnings = (*(Caveat("source", it) for it in of_files), *about_silence(history, log))
        if settings.component and not unit and history.whole.series.on_effort:
            warnings += (shared_hours(settings.component),)
        history = replace(
            with_effort_curve(history, settings.effort_curve),
            target=target,
            warnings=(*target.warnings, *warnings, *_reruns(history), *history.warnings),
            reader=lru_cache(2)(partial(self._history, target, unit, with_record)),
            unit=unit,
            hours_name_components=bool(timed),
            alone=alone,
            test_hours=_test_hours(history),
        )
        has_past = target.product.shipped or settings.is_continuous
        has_record = with_record and isinstance(source, DefectSet) and has_past
        return self._with_record(history, reading) if has_record else history

    def on_eve(self, release: Release) -> History:
        """What a pipeline that built this release saw on the day before it shipped."""
        had_log = self.log is None or any(day < release.day for day in self.log.hours)
        return (self if had_log else self._without_log).history(self.chooser.replayed(release))

    @cached_property
    def _without_log(self) -> "Evidence":
        return Evidence(self.source, self.settings, None, self.now, self.tag)

    def project(self, since: date = date.min) -> Project:
        """A replay asks for ever later days, so one serves them all."""
        if self._project is None or since < self._project.since:
            self._project = self._lay_out(self._reading, since)
        return self._project

    def counts_of(self, history: History) -> ReleaseRecord:
        """Its record, even one that no forecast may use: that still shows a broken limit."""
        if history.record:
            return history.record
        assert history.source.as_of is not None
        now, days = ordinal(history.source.as_of, self.settings), history.horizon_days
        return self.project().record(self.question(history.target, now, days))

    def question(self, target: Target, now: float, horizon_days: float) -> Question:
        release = None if target.is_stream or target.takes_all else target.name
        counts_unassigned = self.settings.unassigned == "count"
        return Question(target.product, release, now, horizon_days, date.min, counts_unassigned)

    def _first_day(
        self, shipped: Sequence[Release], name: str | None, today: date, horizon_days: float
    ) -> date | None:
        if self.settings.is_continuous:
            return first_day_of_periods(today, horizon_days)
        return first_day_needed(shipped, name, today, horizon_days)

    def _lay_out(self, reading: Reading, since: date) -> Project:
        return Project(reading.source, self.settings, reading.marking, reading.scopes, since)

    def _with_record(self, history: History, reading: Reading) -> History:
        target, settings = history.target, self.settings
        product, end, today = target.product, history.source.as_of, history.source.as_of_day
        assert end is not None
        assert today is not None
        name = target.name if target.is_release else None
        if name and (successor := product.successor(name)) and successor.day <= today:
            history = replace(history, superseded_at=history.clock.position(successor.day))
        horizon = history.days_in(history.horizon.length)
        if (since := self._first_day(product.shipped, name, today, horizon)) is None:
            return history
        is_as_read = reading.source is self.source
        project = self.project(since) if is_as_read else self._lay_out(reading, since)
        asked = replace(
            self.question(target, ordinal(end, settings), horizon),
            since=since,
            counts_unassigned=reading.unassigned == "count",
            also_its_own=tuple(reading.assumed("found")),
        )
        record = project.record(asked)
        if reason := _unusable(record, project, reading.source, asked):
            caveat = Caveat("no-record", f"The earlier {record.noun}s are not used, as {reason}.")
            return replace(history, warnings=(*history.warnings, caveat), why_no_record=reason)
        if not (target.is_release or target.is_stream):
            history = replace(history, warnings=(*history.warnings, _WHOLE_PROJECT))
        is_guessed = any(each.worst == "this_release" for each in history.guesses)
        is_open_question = not (record.is_stream or reading.unassigned or is_guessed)
        if keys := is_open_question and project.unnamed_escapes(record):
            # Left out, they would make the record look cleaner than it is.
            about = f"{counted(len(keys), 'defect')} came just after earlier releases, naming none"
            history = replace(history, guesses=(*history.guesses, without_release(about, keys)))
        return replace(
            history,
            record=record,
            expects_no_defects=target.takes_all or product.is_listed(name or ""),
            tested_as_usual=self.log is not None and _is_tested_as_usual(record, self.log),
        )

    @cached_property
    def _reading(self) -> Reading:
        assert isinstance(self.source, DefectSet)
        return Reading.of(self.source, self.settings)

    @cached_property
    def _extent(self) -> Extent:
        return extent_of(self._reading.source, self.settings.timezone, self.now)


def _unusable(
    record: ReleaseRecord, project: Project, source: DefectSet, asked: Question
) -> str | None:
    if source.query.release and source.past_from is None:
        return "this snapshot holds one release alone; pull it again"
    if asked.release and project.names_only(asked.release, asked.product):
        return "the source holds little but this release's defects; export theirs too"
    if not record.finished(FIRST_DAYS):
        return f"the data doesn't cover the first {FIRST_DAYS} days of any of them"
    if not record.is_alive:
        quiet = counted(round(record.silence), "day") if len(record.project) else "all that time"
        return f"the project has had no defect for {quiet}; check that the source is up to date"
    return None


def _is_tested_as_usual(record: ReleaseRecord, log: EffortLog) -> bool:
    def effort(release: Shipment) -> float:
        days = (release.date - timedelta(days=back + 1) for back in range(FIRST_DAYS))
        return sum((log.hours if log.fresh is None else log.fresh).get(day, 0) for day in days)

    earlier = [effort(each) for each in record.earlier if record.is_alike(each)]
    logged = list(filter(None, earlier))  # the log may not reach back to all of them
    return bool(logged) and effort(record.this) >= _AS_USUAL * median(logged)


def _test_hours(history: History) -> float | None:
    """As they were run: only the clock discounts reruns."""
    clock, series = history.clock, history.whole.series
    if clock.counts_tests or not series.on_effort:
        return None
    return clock.effort_run or series.end


def _reruns(history: History) -> list[Caveat]:
    clock, credited = history.clock, history.whole.series.end
    if clock.effort_run is None or credited >= _WORTH_A_WARNING * clock.effort_run:
        return []
    message = (
        f"Of {counted(clock.effort_run, clock.unit)}, the forecast counts {number(credited)}. The "
        "rest ran the same automated tests again with the same result, which finds nothing new. "
        "Only new tests and manual testing make quiet days count; add their records with --effort."
    )
    return [Caveat("reruns-discounted", message)]
