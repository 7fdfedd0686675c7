"""The fitted models as the result lists them, and their curves as charts draw them."""

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace

import numpy as np

from relgate.forecast.forecaster import fit_options
from relgate.forecast.single_model import model_forecast
from relgate.history.history import History
from relgate.history.series import FloatArray
from relgate.models.catalogue.registry import model_names
from relgate.models.diagnostics.assess import (
    Assessment,
    EventualError,
    ParameterInterval,
    assess,
    eventual_error,
)
from relgate.models.diagnostics.ranking import Rank, rank
from relgate.models.fitting.fit import Fit, Status
from relgate.models.fitting.fix_process import time_until_backlog
from relgate.results.points import frozen, thinned
from relgate.settings.settings import Settings
from relgate_connectors.immutable import immutable

CRITERIA = {
    "aic": "AIC",
    "mse": "mean squared error",
    "hold-out": "squared error on the held-out intervals",
    "prequential": "prequential score",
}

_FURTHEST_DATE_DAYS = 36_500

_MOST_CURVES = 5
_MOST_RATES = 40
_REACHES = (1.5, 3, 6)  # times the testing so far: the first that gives a reliability of 90 %


@immutable
class Backlog:
    """A fix-process model's open defects, and when they fall to the target for good."""

    now: float
    target: float
    calendar_time: float | None  # from now, in `data.calendar_unit`; None: never
    date: datetime.date | None


@immutable
class ModelResult:
    """A model's own, textbook figures; null where it has none."""

    name: str
    status: Status
    reason: str | None
    note: str | None
    parameters: Mapping[str, float]
    likelihood: str | None  # only models with the same can be compared
    log_likelihood: float | None
    aic: float | None
    sse: float | None
    mse: float | None
    mre: float | None
    total: float | None
    undiscovered: float | None
    new: float | None
    reliability: float | None
    intensity: float | None
    mtbf: float | None
    risk: float | None
    quality_index: float | None
    details: Mapping[str, float]
    rank: Rank | None = None
    assessment: Assessment | None = None
    eventual: EventualError | None = None
    backlog: Backlog | None = None


def interval_of(model: ModelResult, name: str) -> ParameterInterval | None:
    intervals = model.assessment.intervals if model.assessment else ()
    return next((each for each in intervals if each.parameter == name), None)


def model_result(fit: Fit) -> ModelResult:
    own = {
        each.name: getattr(fit, each.name)
        for each in fields(ModelResult)
        if hasattr(fit, each.name)
    }
    return ModelResult(**own)


def studied_models(settings: Settings) -> tuple[str, ...]:
    """Those that `fit` fits: the named ones, or else all but those that nothing asks for."""
    unasked = (
        *(() if settings.covariate else model_names("covariate")),
        *(() if settings.order else model_names("by-order")),
    )
    return settings.named_models or tuple(name for name in model_names() if name not in unasked)


def interval_level(settings: Settings) -> float:
    """`--confidence none` is about the verdict; the intervals are still worth showing."""
    return settings.confidence or 0.9


def is_thorough(settings: Settings) -> bool:
    return settings.diagnostics or settings.rank_by != "aic"


def model_results(
    fits: Sequence[Fit],
    history: History,
    settings: Settings,
    thorough: bool,
    progress: Callable[[str], None] | None,
) -> tuple[ModelResult, ...]:
    """Best first, and those without a rank last."""
    series, options = history.selected.series, fit_options(history, settings)
    confidence, assessed = interval_level(settings), {}
    for number, fit in enumerate(fits, 1):
        if thorough and progress:
            progress(f"Checking {fit.name} ({number} of {len(fits)})")
        assessed[fit.name] = assess(fit, series, options, confidence=confidence, thorough=thorough)
    ranks = {
        each.model: each
        for each in rank(fits, assessed.values(), settings.rank_by if thorough else "aic")
    }
    place = {name: index for index, name in enumerate(ranks)}
    return tuple(
        replace(
            model_result(fit),
            rank=ranks.get(fit.name),
            assessment=assessed[fit.name],
            eventual=eventual_error(fit, settings.eventual) if settings.eventual else None,
            backlog=_backlog(fit, history, settings.backlog_target),
        )
        for fit in sorted(fits, key=lambda fit: place.get(fit.name, len(place)))
    )


def _backlog(fit: Fit, history: History, target: float) -> Backlog | None:
    if fit.fixed is None:
        return None
    series, clock = history.selected.series, history.clock
    wait = time_until_backlog(fit, series, target)
    day = None
    if wait and wait * (clock.days_per_unit or 0) < _FURTHEST_DATE_DAYS:
        day = clock.day(clock.now + wait)
    return Backlog(fit.details["backlog"], target, wait, day)


@immutable(eq=False)
class Curves:
    leader: str  # the model that the gate decides on, or else the best ranked
    expected: FloatArray | None  # its running total at each edge of the series
    positions: FloatArray  # on the calendar, to half the history's length beyond its end
    found: FloatArray  # by those positions that are past
    best: Mapping[str, FloatArray]  # the best ranked that differ, at each position


def fitted_curves(history: History, leader: Fit, best_first: Iterable[Fit]) -> Curves:
    series, clock = history.selected.series, history.clock
    kept, end = thinned(series.edges.size, 60), series.calendar_edges[-1]
    later = np.linspace(0, 0.5, 13)[1:] * end
    times = np.append(series.edges[kept], series.end + later * (clock.pace or clock.usual_pace))
    best: dict[str, FloatArray] = {}
    for fit in best_first:
        if fit.mean and len(best) < _MOST_CURVES:
            curve = frozen(fit.mean(times))
            # Several models are one curve under different names.
            if not any(np.allclose(curve, other, rtol=1e-3) for other in best.values()):
                best[fit.name] = curve
    return Curves(
        leader=leader.name,
        expected=frozen(leader.mean(series.edges)) if leader.mean else None,
        positions=frozen(np.append(series.calendar_edges[kept], end + later)),
        found=frozen(np.append(0, series.cumulative)[kept]),
        best=best,
    )


@immutable(eq=False)
class ModelOutlook:
    """One model's intensity and reliability, past and future, on the models' clock."""

    model: str
    edges: FloatArray  # of tested intervals, joined where there are many
    observed: FloatArray  # the defects per unit of time between them
    times: FloatArray
    intensity: FloatArray  # at those times
    further: FloatArray  # testing from now, starting at 0
    reliability: FloatArray  # over the horizon, after that much


def outlook_of(history: History, fit: Fit) -> ModelOutlook | None:
    if fit.mean is None:
        return None
    series, horizon = history.selected.series, history.horizon.length
    tested = series.without_idle_intervals()
    kept = thinned(tested.edges.size, _MOST_RATES + 1)
    edges, found = tested.edges[kept], np.append(0, tested.cumulative)[kept]
    grid, forecast = np.linspace(0, 1.5 * series.end, 91), model_forecast(fit, series, fit.options)

    def reliability(after: float) -> float:
        return forecast.between(after, after + horizon).reliability

    reach = next((it for it in _REACHES if reliability(it * series.end) >= 0.9), _REACHES[-1])
    further = np.linspace(0, reach * series.end, 21)
    return ModelOutlook(
        model=fit.name,
        edges=frozen(edges),
        observed=frozen(np.diff(found) / np.diff(edges)),
        times=frozen((grid[1:] + grid[:-1]) / 2),
        intensity=frozen(np.diff(fit.mean(grid)) / np.diff(grid)),
        further=frozen(further),
        reliability=frozen([*map(reliability, further.tolist())]),
    )
