"""What is left in each scope of a release: the known defects, and a forecast of the others."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np

from relgate.caveat import Caveat
from relgate.errors import RelgateError
from relgate.forecast.constant_rate import ConstantRate
from relgate.forecast.counts import Forecast, poisson_quantile
from relgate.forecast.curves import FITTED, Constants
from relgate.forecast.ensemble import Ensemble, ensemble_forecast, scoped_forecast
from relgate.forecast.prior import Prior, choose_prior
from relgate.forecast.single_model import model_forecast, why_no_bound, why_no_total
from relgate.forecast.warnings import (
    NO_GROWTH,
    DeadStop,
    find_dead_stop,
    has_slowed,
    history_warnings,
)
from relgate.history.fix_quality import FixEfficiency
from relgate.history.history import History, Part
from relgate.history.series import Series
from relgate.history.units import Unit, within
from relgate.models.catalogue.by_name import fit_model
from relgate.models.catalogue.registry import model_names
from relgate.models.fitting.fit import FitOptions
from relgate.releases.record import ReleaseRecord
from relgate.settings.rule_kinds import RuleKind
from relgate.settings.rules import Rule, Scope
from relgate.settings.settings import CONSTANT_RATE, Settings
from relgate_connectors.errors import near_matches
from relgate_connectors.immutable import immutable
from relgate_connectors.names import folded

_OWN_HISTORY = "this release's own history, as asked; the earlier releases only say what is usual"
_NO_POINT_ESTIMATE = "with no failure there is no point estimate, only a limit at some --confidence"
_NOT_ON_A_CURVE = f"{CONSTANT_RATE} counts the hours that were run; leave out --effort-curve"
_NO_END = f"{CONSTANT_RATE} has no finite total: it expects defects for ever"


@immutable
class Remaining:
    open: int
    accepted: int  # 0 where the configuration waives them
    failed_fixes: float  # expected among the closed defects, and not yet noticed
    forecast: Forecast | None = None
    why_no_forecast: str | None = None
    why_no_total: str | None = None  # the forecast serves the horizon alone
    allowed: int = 0  # of the open ones: known issues, which are still faults left

    def counted(self, kind: RuleKind) -> int:
        """The defects on record that count against a rule."""
        still_open = self.open if kind.forecasts else self.open - self.allowed
        return still_open * kind.counts_open + self.accepted * kind.counts_closed

    def known(self, kind: RuleKind, level: float | None) -> float:
        """Those, with the failed fixes at this quantile, or at their mean."""
        hidden = self.failed_fixes * kind.counts_closed
        return self.counted(kind) + (hidden if level is None else poisson_quantile(hidden, level))


def fit_options(history: History, settings: Settings) -> FitOptions:
    return FitOptions(
        method=settings.method,
        order=settings.order,
        horizon=history.horizon.length,
        fix_success=history.fix_efficiency.p,
        fault_introduction=history.fix_efficiency.beta,
        schneidewind_approach=settings.schneidewind_approach,
        schneidewind_start=settings.schneidewind_start,
    )


@immutable
class Basis:
    """What a forecast rests on."""

    method: str  # "record", "ensemble", or the model's name
    words: str  # for a reader who also sees the earlier releases
    record: ReleaseRecord | None = None  # where that forecasts
    is_endless: bool = False  # a stream's record has no end to learn a total from

    def curves_decide(self, kind: RuleKind) -> bool:
        """Whether such a rule rests on this history's shape."""
        beyond_the_record = self.record is None or (self.is_endless and kind.needs_total)
        return kind.is_time or (bool(kind.forecasts) and beyond_the_record)


class Forecaster(ABC):
    """Forecasts any scope of one history. `choose_forecaster` gives the one that the gate uses."""

    basis: Basis
    curves: "CurveForecaster"  # the growth curves that it uses, or is

    def __init__(self, history: History, settings: Settings, made_by: "Method") -> None:
        self.history, self.settings, self.made_by = history, settings, made_by
        self.model = next(iter(settings.named_models), None)
        self.remaining = cache(self._remaining)
        self.of = cache(self._of)
        self.fit = cache(
            lambda name, series: fit_model(name, series, fit_options(history, settings))
        )

    @abstractmethod
    def _remaining(self, scope: Scope) -> Remaining: ...

    @property
    @abstractmethod
    def warnings(self) -> tuple[Caveat, ...]:
        """What weakens this forecast."""

    def on(self, history: History) -> "Forecaster":
        return self.made_by(history, self.settings)

    def _of(self, scope: Scope) -> "Forecaster":
        """The one that forecasts a scope: a component with its own test hours has its own."""
        alone = self.history.alone(scope)
        return self if alone is None else self.on(alone)

    def for_rule(self, rule: Rule) -> "Forecaster":
        return self.of(rule.scope) if rule.kind.forecasts else self

    def on_shared_hours(self, scope: Scope) -> Unit:
        """The components of a scope, if this one forecasts them on hours that others had too."""
        history, chosen = self.history, self.settings.component
        names = within(scope.components, chosen) if scope.components else chosen
        is_shared = history.whole.series.on_effort and folded(names) != folded(history.unit)
        return names if is_shared else ()

    @property
    def is_demonstration(self) -> bool:
        return self.model == CONSTANT_RATE

    @property
    def counts_quiet_hours(self) -> bool:
        """At a constant rate, the time that a sheet records is evidence even with no failure."""
        history = self.history
        return self.is_demonstration and not (history.dated or history.silence_is_limited)

    def warnings_of(self, unit: "Forecaster") -> list[Caveat]:
        """Those that a component has on its own clock, and this one doesn't have already."""
        own, alone = ((*each.warnings, *each.history.warnings) for each in (self, unit))
        return [each for each in alone if each not in own]

    def known_in(self, part: Part) -> Remaining:
        return Remaining(
            open=part.open,
            allowed=part.allowed,
            accepted=0 if self.settings.waive_accepted else part.accepted,
            failed_fixes=_hidden_failed_fixes(part.series, self.history.fix_efficiency),
        )


Method = Callable[[History, Settings], Forecaster]


class CurveForecaster(Forecaster):
    """From this history's shape alone: by the ensemble, or by the model that the settings name."""

    def __init__(
        self,
        history: History,
        settings: Settings,
        constants: Constants = FITTED,
        made_by: Method | None = None,
        scale: float = 1,  # as if the history had held so many times the defects
    ) -> None:
        super().__init__(
            history, settings, made_by or partial(CurveForecaster, constants=constants)
        )
        self.basis, self.curves = Basis(self.model or "ensemble", _OWN_HISTORY), self
        self._constants, self._scale = constants, scale
        self._whole = history.credited(history.whole.by_day)

    def scaled(self, factor: float) -> "CurveForecaster":
        return CurveForecaster(self.history, self.settings, self._constants, scale=factor)

    @cached_property
    def prior(self) -> Prior:
        history, series = self.history, self._whole
        age, later_release = history.age_days(series), history.superseded_at
        choice = self.settings.prior
        return choose_prior(choice, series, age, history.dated, later_release, self._constants)

    @cached_property
    def ensemble(self) -> Ensemble:
        ensemble = ensemble_forecast(self._whole, self.prior)
        return replace(ensemble, totals=ensemble.totals * self._scale)

    @cached_property
    def warnings(self) -> tuple[Caveat, ...]:
        history = self.history
        releases = () if history.source.release else history.releases
        found = history_warnings(self._whole, history.dated, releases) if self._whole.total else ()
        return tuple(each for each in found if not (self.is_demonstration and each == NO_GROWTH))

    @cached_property
    def dead_stop(self) -> DeadStop | None:
        return find_dead_stop(self.history)

    @cached_property
    def has_slowed(self) -> bool:
        return not self._whole.total or has_slowed(self._whole)

    @property
    def is_steady_stream(self) -> bool:
        """Defects keep coming, with no end in sight."""
        if record := self.history.record:
            return record.is_stream and not self.has_slowed
        return any(each.code == "endless-stream" for each in self.warnings)

    def _remaining(self, scope: Scope) -> Remaining:
        return self.remaining_in(self.history.part(scope))

    def remaining_in(self, part: Part) -> Remaining:
        history, known = self.history, self.known_in(part)
        if not (self._whole.total or self.counts_quiet_hours):
            return replace(known, why_no_forecast="there are no defects to go by")
        if self.is_demonstration:
            if history.effort_curve:
                raise RelgateError(_NOT_ON_A_CURVE)
            series = history.credited(part.by_day)
            if not series.total and self.settings.confidence is None:
                return replace(known, why_no_forecast=_NO_POINT_ESTIMATE)
            rate = ConstantRate(series.total, series.end)
            return replace(known, forecast=rate, why_no_total=_NO_END)
        # A scope without defects has nothing to fit a model to, yet may well meet its rule.
        if self.model is None or not part.series.total:
            if part is history.whole:
                return replace(known, forecast=self.ensemble)
            own = history.credited(part.by_day)
            return replace(known, forecast=scoped_forecast(self.ensemble, self._whole, own))
        series, options = history.credited(part.series), fit_options(history, self.settings)
        fit = self.fit(self.model, series)
        if fit.mean is None:
            return replace(known, why_no_forecast=f"{self.model} has no estimate: {fit.reason}")
        if why := why_no_bound(fit, series):
            return replace(known, why_no_forecast=why)
        forecast = model_forecast(fit, series, options)
        return replace(known, forecast=forecast, why_no_total=why_no_total(fit))


def require_known_models(settings: Settings) -> None:
    for name in settings.named_models:
        if name not in model_names():
            advice = near_matches(name, ("ensemble", *model_names()))
            raise RelgateError(f"--model can't be {name[:80]!r}: no such model. {advice}")


def _hidden_failed_fixes(series: Series, efficiency: FixEfficiency) -> float:
    """The expected number of fixes that failed or added a fault, and haven't shown it yet.

    As in Purnaiah's model, such a fault is as hard to find as any other. So a fix is cleared at
    the rate at which the known defects were found, and recent fixes stay the most suspect.
    """
    fails, adds = 1 - efficiency.p, efficiency.beta
    if not series.total or fails + adds == 0:
        return 0.0
    middles = (series.edges[:-1] + series.edges[1:]) / 2
    time_to_find = max(float(series.counts @ middles) / series.total, series.end * 1e-6)
    unnoticed = np.exp(-(series.end - middles) / time_to_find)
    failed = fails * unnoticed / np.maximum(efficiency.p + fails * unnoticed, 1e-300)
    fixes = series.counts if series.fixed is None else series.fixed
    return float(fixes @ (failed + adds * unnoticed))
