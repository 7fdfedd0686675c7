"""One release at any earlier moment: what the gate saw then, and what came afterwards.

Moments are positions on the release's calendar: days for dated defects, otherwise the sheet's unit.
"""

import math
from dataclasses import replace
from datetime import timedelta
from typing import TypeVar

import numpy as np

from relgate.backtesting.releases import PastRelease
from relgate.backtesting.retrospect import defects_after
from relgate.forecast.choice import choose_forecaster
from relgate.forecast.forecaster import CurveForecaster, Forecaster
from relgate.history.build import Evidence
from relgate.history.history import History
from relgate.history.series import FloatArray
from relgate.settings.rules import Scope
from relgate_connectors.immutable import immutable
from relgate_connectors.records import CountSheet, DefectSet

# A release is first asked at the highest of these counts of defects that it reached.
FIRST_LOOK_AT = (40, 20, 10, 5)
_RELEASE_CUTS = (0, 45, 135)  # days after the first look
_CAMPAIGN_CUTS = (0.4, 0.6, 0.8)  # shares of its length
_LONGEST_CAMPAIGN_DAYS = 90
_DAYS_BETWEEN_LOOKS = 14
_LOOKS_AT_A_CAMPAIGN = 30
# A release is over when the median forecast of what is left is this small.
_FEW_LEFT, _SMALL_SHARE_LEFT = 3, 0.05

Item = TypeVar("Item")


@immutable
class Observed:
    """A stretch of the models' clock after a moment, and the defects that came in it."""

    length: float
    actual: int


@immutable
class Moment:
    position: float
    forecaster: Forecaster
    later: Observed
    horizon: Observed | None  # None: the data ends before it does

    @property
    def history(self) -> History:
        return self.forecaster.history


class Past:
    def __init__(self, release: PastRelease) -> None:
        self.name, self._evidence, self._target = release.name, release.evidence, release.target
        self._source, self._log = release.evidence.source, release.evidence.log
        self.settings = release.evidence.settings
        self.final = release.evidence.history(release.target, with_record=self.settings.uses_past)
        self.series = self.final.selected.series
        self.found_at = self._positions()
        self.complete = self.series.total > 0 and self._is_over()

    def cuts(self) -> list[float]:
        """Where its forecasts are scored."""
        if self._is_campaign():
            last = self.final.clock.now if self._log or not self.final.dated else self.found_at[-1]
            return self._usable([self._share_of(last, share) for share in _CAMPAIGN_CUTS])
        first = self._first_look()
        return self._usable([first + days for days in _RELEASE_CUTS])

    def looks(self, every: int | None) -> list[float]:
        """Where the gate is asked; `every` is in days, or in rows of a sheet."""
        end = self.final.clock.now
        if not self.final.dated:
            ends = self.series.calendar_edges[1:]
            step = every or math.ceil(len(ends) / _LOOKS_AT_A_CAMPAIGN)
            return self._usable(ends[ends >= self._first_look()][::step].tolist())
        usual = math.ceil(self.found_at[-1] / _LOOKS_AT_A_CAMPAIGN)
        step = every or (usual if self._is_campaign() else _DAYS_BETWEEN_LOOKS)
        return self._usable(np.arange(self._first_look(), end, step).tolist())

    def at(self, position: float) -> Moment:
        forecaster = self._forecaster_at(position)
        history, found = forecaster.history, self.found_by(position)
        time = _model_time(history)
        rest = _model_time(self.final) - time
        horizon = None
        if history.horizon.length <= rest * (1 + 1e-9):
            horizon = Observed(*defects_after(self.series, time, found, history.horizon.length))
        # A campaign's end says nothing of the defects that more testing would have found.
        is_all = self.complete and self.final.dated and self._log is None
        later = Observed(math.inf if is_all else rest, self.series.total - found)
        return Moment(position, forecaster, later, horizon)

    def found_by(self, position: float) -> int:
        # Midnight belongs to the next day, but a row's end to that row.
        return int(self.found_at.searchsorted(position, "left" if self.final.dated else "right"))

    def first_time_with(self, later: int) -> float:
        """The first position after which at most this many defects came."""
        if later >= len(self.found_at):
            return 0.0
        position = float(self.found_at[-later - 1])
        return math.floor(position) + 1 if self.final.dated else position

    def _positions(self) -> FloatArray:
        part, start = self.final.selected, self.final.clock.start
        if self.final.dated and start:
            # Within one zone, datetimes subtract by the wall clock: midnights stay whole numbers.
            found = part.defects[part.carried_over :]
            ages = [each.defect.created.astimezone(start.tzinfo) - start for each in found]
            return np.array([age / timedelta(days=1) for age in ages])
        if self.series.times is not None:
            return self.series.times
        return np.repeat(self.series.calendar_edges[1:], self.series.counts.astype(np.intp))

    def _is_over(self) -> bool:
        forecaster = CurveForecaster(self.final, replace(self.settings, model=()))
        forecast = forecaster.remaining(Scope()).forecast
        few = max(_FEW_LEFT, _SMALL_SHARE_LEFT * self.series.total)
        return forecast is not None and forecast.between(0, math.inf).estimate <= few

    def _is_campaign(self) -> bool:
        is_short = self.found_at[-1] < _LONGEST_CAMPAIGN_DAYS
        return bool(is_short or self._log or not self.final.dated)

    def _first_look(self) -> float:
        count = next(count for count in FIRST_LOOK_AT if count <= self.series.total)
        return self.first_time_with(self.series.total - count)

    def _share_of(self, length: float, share: float) -> float:
        if isinstance(self._source, CountSheet):
            return float(self.series.calendar_edges[int(share * len(self.series.counts) + 1e-9)])
        return math.floor(share * length) if self.final.dated else share * length

    def _usable(self, positions: list[float]) -> list[float]:
        """Those with defects and testing before them, and some of the record after them."""
        calendar, edges = self.series.calendar_edges, self.series.edges
        tested_from = calendar[np.argmax(edges > 0) - 1 + self.series.on_effort]
        return [
            position
            for position in dict.fromkeys(positions)
            if tested_from <= position < self.final.clock.now and self.found_by(position)
        ]

    def _forecaster_at(self, position: float) -> Forecaster:
        source, evidence, target = self._source, self._evidence, replace(self._target, as_of=None)
        if isinstance(source, DefectSet):
            since = self.final.source.since
            assert since is not None
            target = replace(
                evidence.chooser.on(since + timedelta(position - 1), target), since=since
            )
        elif isinstance(source, CountSheet):
            rows = int(np.searchsorted(self.series.calendar_edges[1:], position, side="right"))
            source = _first_rows(source, rows)
        else:
            source = replace(source, times=source.times[: self.found_by(position)], end=position)
        if source is not self._source:
            evidence = Evidence(source, self.settings, self._log, evidence.now)
        history = evidence.history(target, with_record=self.settings.uses_past)
        return choose_forecaster(history, self.settings)


def _model_time(history: History) -> float:
    """Now on the models' clock, with any silence that earned no credit."""
    series, clock = history.whole.series, history.clock
    return series.end + (clock.now - float(series.calendar_edges[-1])) * clock.usual_pace


def _first_rows(sheet: CountSheet, rows: int) -> CountSheet:
    def head(column: tuple[Item, ...] | None) -> tuple[Item, ...] | None:
        return column and column[:rows]

    return replace(
        sheet,
        counts=sheet.counts[:rows],
        labels=head(sheet.labels),
        lengths=head(sheet.lengths),
        effort=head(sheet.effort),
        removal=head(sheet.removal),
        fixed=head(sheet.fixed),
        covariates={name: column[:rows] for name, column in sheet.covariates.items()},
        components={name: _first_rows(part, rows) for name, part in sheet.components.items()},
    )
