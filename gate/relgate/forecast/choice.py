"""The choice among the forecasts: the team's own record where it has one, otherwise the curves."""

import math
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from relgate.caveat import Caveat
from relgate.forecast.counts import CountDistribution, CountMixture, Forecast, either
from relgate.forecast.curves import FITTED
from relgate.forecast.forecaster import Basis, CurveForecaster, Forecaster, Remaining
from relgate.forecast.from_record import (
    BUILT_IN,
    RecordForecast,
    ShipDayConstants,
    record_forecast,
    share_by,
)
from relgate.history.history import History
from relgate.releases.record import FEWEST_FOR_USUAL, FIRST_DAYS, ReleaseRecord
from relgate.settings.rules import Scope
from relgate.settings.settings import Settings
from relgate.wording import counted
from relgate_connectors.immutable import immutable

_NO_TOTAL = Caveat(
    "total-from-curves",
    "The defects don't say in which release they were found, so the earlier releases can't tell "
    "how many are left in all, and growth curves decide that. A rule such as --max-new 3x is "
    "judged by your earlier releases instead.",
)


def choose_forecaster(
    history: History, settings: Settings, constants: ShipDayConstants = BUILT_IN
) -> Forecaster:
    """--model, --prior and --field-time each ask for a forecast from this history alone."""
    is_default = not (settings.named_models or settings.field_time) and settings.prior == "auto"
    if is_default and history.record:
        return RecordForecaster(history, settings, history.record, constants)
    again = partial(choose_forecaster, constants=constants)  # another reading may have a record
    return CurveForecaster(history, settings, made_by=again)


class RecordForecaster(Forecaster):
    """From the earlier releases, joined by the curves where those know more."""

    def __init__(
        self,
        history: History,
        settings: Settings,
        record: ReleaseRecord,
        constants: ShipDayConstants,
    ) -> None:
        super().__init__(history, settings, partial(choose_forecaster, constants=constants))
        self._record, self._constants = record, constants
        self.basis = Basis("record", _in_words(record), record, is_endless=record.is_stream)
        # A named release's curves join only well after shipping, when it is no prelude any more.
        for_curves = FITTED if record.is_stream else replace(FITTED, prelude_power=0)
        self.curves = CurveForecaster(history, settings, for_curves)

    @property
    def warnings(self) -> tuple[Caveat, ...]:
        """The history's shape is no warning where no rule rests on it."""
        if any(self.basis.curves_decide(rule.kind) for rule in self.settings.all_rules):
            return (_NO_TOTAL, *(it for it in self.curves.warnings if it.code != "endless-stream"))
        return tuple(each for each in self.curves.warnings if each.code == "bulk-import")

    @cached_property
    def _of_all(self) -> RecordForecast:
        return record_forecast(self._record, self._constants)

    def _remaining(self, scope: Scope) -> Remaining:
        record, forecast = self._record, self._of_all
        uses_curves = record.age or self.basis.is_endless
        of_curves = (
            self.curves.remaining(scope) if uses_curves else self.known_in(self.history.part(scope))
        )
        if (scoped := record.within(self.settings.scope, scope)) is not record:
            forecast = forecast.share_in(scoped, record)
        # A release long out is better known by its own history, which can also show a relapse.
        chance = float(share_by(record.age, self._constants.fade.log_pace)) ** 2
        return replace(
            of_curves,
            forecast=_Joined(forecast, of_curves.forecast, chance, self),
            why_no_forecast=None,
            why_no_total=of_curves.why_no_forecast if self.basis.is_endless else None,
        )


@immutable
class _Joined:
    """The record's forecast on the history's clock, and the curves' where they know more."""

    record: RecordForecast
    curves: Forecast | None
    chance_of_curves: float
    owner: Forecaster

    def between(self, start: float, stop: float) -> CountDistribution:
        if self.owner.basis.is_endless and math.isinf(stop):
            if self.curves:
                return self.curves.between(start, stop)
            return CountMixture(np.array([1e30]), np.ones(1), 1.0)
        own = self.record.in_days(*map(self.owner.history.days_in, (start, stop)))
        other = self.chance_of_curves and self.curves and self.curves.between(start, stop)
        return either(own, other, self.chance_of_curves) if isinstance(other, CountMixture) else own


def _in_words(record: ReleaseRecord) -> str:
    known = len(record.finished(FIRST_DAYS))
    basis = f"your last {counted(known, record.noun)} and the recent defects"
    if known < FEWEST_FOR_USUAL and record.is_calendar:
        basis = "mostly built-in figures from other projects, as your own history is short"
    elif known < FEWEST_FOR_USUAL:
        basis = (
            f"mostly built-in figures from other projects, as only {known} of your releases "
            f"{'has' if known == 1 else 'have'} been out for {FIRST_DAYS} days"
        )
    if record.is_stream:
        return f"{basis}, counting the whole project's defects; growth curves for the total"
    return f"{basis}, with growth curves as the release ages" if record.age else basis
