"""The forecast as the result gives it."""

import math
from collections.abc import Mapping
from dataclasses import field

from relgate.forecast.counts import LEVELS, CountDistribution
from relgate.forecast.forecaster import Forecaster
from relgate.policy.measure import measure
from relgate.settings.rule_kinds import NEW, RELIABILITY, RESIDUAL, UNDISCOVERED, RuleKind
from relgate.settings.rules import Rule, Scope
from relgate_connectors.immutable import immutable


@immutable
class Figure:
    estimate: float | None
    bound: float | None  # at the stated confidence

    @property
    def most(self) -> float:
        return self.bound or self.estimate or 0


@immutable
class ForecastSummary:
    """Of the defects that will be reported, if testing or use goes on as it has."""

    method: str  # "record" (of earlier releases), "ensemble", or the model's name
    prior: str | None
    prior_description: str | None
    undiscovered: Mapping[str, int | None]  # quantiles; null where the data set no bound
    new: Mapping[str, int | None]  # those within the horizon
    reliability: float
    reliability_bound: float | None
    not_yet_found: Figure
    failed_fixes: float  # expected to hide behind closed defects
    residual: Figure  # not yet found + open + accepted + failed fixes
    soon: Figure = field(metadata={"json": False})  # `new`, at the stated confidence
    is_endless: bool = field(metadata={"json": False})  # by the record of a stream


def figure_of(kind: RuleKind, forecaster: Forecaster, scope: Scope) -> Figure:
    found = measure(Rule(kind.name, 0, scope), forecaster)
    return Figure(found.estimate, found.bound)


def forecast_summary(forecaster: Forecaster) -> ForecastSummary | None:
    history, remaining = forecaster.history, forecaster.remaining(Scope())
    if remaining.forecast is None:
        return None
    basis = forecaster.basis
    has_prior = basis.curves_decide(UNDISCOVERED) and not forecaster.model
    prior = forecaster.curves.prior if has_prior else None
    soon = remaining.forecast.between(0, history.horizon.length)
    return ForecastSummary(
        method=basis.method,
        prior=prior.name if prior else None,
        prior_description=prior.description if prior else None,
        undiscovered=_quantiles(remaining.forecast.between(0, math.inf)),
        new=_quantiles(soon),
        reliability=soon.reliability,
        reliability_bound=figure_of(RELIABILITY, forecaster, Scope()).bound,
        not_yet_found=figure_of(UNDISCOVERED, forecaster, Scope()),
        failed_fixes=remaining.failed_fixes,
        residual=figure_of(RESIDUAL, forecaster, Scope()),
        soon=figure_of(NEW, forecaster, Scope()),
        is_endless=basis.is_endless,
    )


def _quantiles(distribution: CountDistribution) -> dict[str, int | None]:
    counts = {str(level): distribution.quantile(level) for level in LEVELS}
    return {level: int(count) if math.isfinite(count) else None for level, count in counts.items()}
