"""What further testing finds, by how much of it there will be (Huang). No verdict rests on it."""

import datetime
import math
from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np

from relgate.forecast.counts import Forecast
from relgate.forecast.forecaster import Forecaster
from relgate.forecast.single_model import model_forecast, why_no_total
from relgate.history.history import History
from relgate.models.fitting.fit import Fit
from relgate.settings.rules import Scope
from relgate_connectors.immutable import immutable

Course = Literal["present-pace", "effort-curve", "planned"]


@immutable
class EffortForecast:
    model: str  # or "ensemble"
    effort: Course
    until: float  # from the start, in `data.calendar_unit`
    date: datetime.date | None
    test_time: float  # from now until then, in `data.time_unit`
    new: float
    quality_index: float | None  # the per cent of all defects found by then; null without a total


def by_models(history: History, fits: Iterable[Fit]) -> tuple[EffortForecast, ...]:
    """Each one's textbook figures. None unless the effort may differ from the present pace."""
    found: list[EffortForecast] = []
    for fit in fits if history.effort_curve or history.planned else ():
        if fit.position is not None:
            forecast = model_forecast(fit, history.selected.series, fit.options)
            found += _forecasts(
                history, fit.name, forecast, None if why_no_total(fit) else fit.total
            )
    return tuple(found)


def by_the_gate(forecaster: Forecaster) -> tuple[EffortForecast, ...]:
    """Earlier releases don't tell what more testing finds, so the curves do."""
    history, curves = forecaster.history, forecaster.curves
    if not (history.effort_curve or history.planned):
        return ()
    if curves.model:
        return by_models(history, [curves.fit(curves.model, history.selected.series)])
    if (forecast := curves.remaining(Scope()).forecast) is None:
        return ()
    total = history.selected.series.total + forecast.between(0, math.inf).estimate
    return tuple(_forecasts(history, "ensemble", forecast, total if curves.has_slowed else None))


def _forecasts(
    history: History, model: str, forecast: Forecast, total: float | None
) -> Iterator[EffortForecast]:
    left, clock = forecast.between(0, math.inf).estimate, history.clock
    for course, ahead, tested in _courses(history):
        new, until = forecast.between(0, tested).estimate if tested else 0.0, clock.now + ahead
        quality = 100 * (1 - (left - new) / total) if total and math.isfinite(left) else None
        if math.isfinite(new):
            yield EffortForecast(model, course, until, clock.day(until), tested, new, quality)


def _courses(history: History) -> Iterator[tuple[Course, float, float]]:
    """Each with its length on the calendar, and the testing in that time."""
    clock, length = history.clock, history.horizon.length
    horizon = round(length / max(clock.pace, clock.usual_pace), 9)
    yield "present-pace", horizon, length
    if curve := history.effort_curve:
        now, then = curve(clock.now + np.array([0, horizon])).tolist()
        yield "effort-curve", horizon, max(then - now, 0)
    if plan := history.planned:
        end = float(plan.ahead[-1])
        for ahead in dict.fromkeys([min(horizon, end), end]):
            yield "planned", ahead, float(np.interp(ahead, plan.ahead, plan.spent))
