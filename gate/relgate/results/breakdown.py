"""Results by severity and by component."""

from collections import Counter
from dataclasses import replace

from relgate.forecast.forecaster import Forecaster, fit_options
from relgate.models.catalogue.registry import baseline_model
from relgate.models.diagnostics.assess import assess
from relgate.models.diagnostics.kang import KangComparison, compare_kang
from relgate.results.forecast import Figure, figure_of
from relgate.results.models import ModelResult, interval_level, model_result
from relgate.settings.rule_kinds import RESIDUAL, UNDISCOVERED
from relgate.settings.rules import Scope
from relgate_connectors.immutable import immutable

# A longer table helps nobody, and --component reaches any other.
MOST_GROUPS = 20


@immutable
class Group:
    name: str
    defects: int
    open: int
    accepted: int
    undiscovered: Figure | None = None  # in `check` and `plan`
    model: ModelResult | None = None  # fitted to this group alone, in `fit`
    kang: KangComparison | None = None
    left: Figure | None = None  # the faults left, as --max-residual counts them
    own_test_hours: float | None = None  # null where it shares the hours of the whole
    warnings: tuple[str, ...] = ()  # on those hours, beyond the warnings of the whole


def by_severity(forecaster: Forecaster, fitted: bool) -> tuple[Group, ...]:
    names = forecaster.history.severities[:MOST_GROUPS]
    return tuple(_group(name, Scope(severities=(name,)), forecaster, fitted) for name in names)


def by_component(forecaster: Forecaster, fitted: bool) -> tuple[Group, ...]:
    """The riskiest first: the most faults known or feared to be left."""
    history = forecaster.history
    unfixed = Counter(
        name.casefold()
        for each in history.selected.defects
        if each.state != "fixed"
        for name in each.defect.components
    )
    names = sorted(history.components, key=lambda name: -unfixed[name.casefold()])[:MOST_GROUPS]
    groups = (_group(name, Scope(components=(name,)), forecaster, fitted) for name in names)

    def risk(group: Group) -> float:
        if group.left:
            return group.left.most
        return forecaster.known_in(history.part(Scope(components=(group.name,)))).counted(RESIDUAL)

    return tuple(sorted(groups, key=risk, reverse=True))


def _group(name: str, scope: Scope, whole: Forecaster, fitted: bool) -> Group:
    own = whole.of(scope)
    group = _figures(name, scope, own, fitted)
    if not (scope.components and own.history.unit):
        return group
    warnings = tuple(each.message for each in whole.warnings_of(own))
    return replace(group, own_test_hours=own.history.test_hours, warnings=warnings)


def _figures(name: str, scope: Scope, forecaster: Forecaster, fitted: bool) -> Group:
    history, settings = forecaster.history, forecaster.settings
    part = history.part(scope)
    counts = (name, part.series.total, part.open, part.accepted)
    if not fitted:
        if forecaster.model and not scope.components:
            return Group(*counts)
        hidden, total = (figure_of(kind, forecaster, scope) for kind in (UNDISCOVERED, RESIDUAL))
        return Group(*counts, hidden, left=None if total.estimate is None else total)
    options = fit_options(history, settings)
    baseline = forecaster.fit(baseline_model(), part.series)
    chosen = forecaster.fit(forecaster.model or baseline_model(), part.series)
    level = interval_level(settings)
    assessment = assess(chosen, part.series, options, confidence=level, thorough=False)
    model = replace(model_result(chosen), assessment=assessment)
    known = forecaster.known_in(part).known(RESIDUAL, None)
    left = None if chosen.undiscovered is None else Figure(known + chosen.undiscovered, None)
    return Group(
        *counts, model=model, kang=compare_kang(baseline, part.series, settings.quality), left=left
    )
