"""How much testing opens the gate by a deadline, or reaches a quality index?"""

import math
from dataclasses import replace
from datetime import date

import numpy as np

from relgate.errors import RelgateError
from relgate.forecast.forecaster import CurveForecaster
from relgate.history.effort_curves import EffortCurveFit
from relgate.history.history import History
from relgate.history.series import FloatArray
from relgate.models.fitting.fit import Curve
from relgate.models.fitting.roots import first_reaching
from relgate.planning.answers import Effort
from relgate.planning.opening import (
    NOT_KNOWN,
    effort_text,
    first_true,
    obstacle,
    reach_of,
    working_time,
)
from relgate.planning.replay import Replay
from relgate.policy.decide import Decision
from relgate.settings.rules import Scope
from relgate.wording import number, percent

_MOST_PACE = 20
# More testing also swells the backlog, so the paces that pass may lie in a window.
_COARSE_PACES = (1, 1.5, 2, 3, 4, 6, 9, 13, _MOST_PACE)


def time_until(by: date | float, history: History) -> float:
    """Calendar units from now to the deadline."""
    clock = history.clock
    position = clock.position(by) if isinstance(by, date) else by
    if position is None:
        raise RelgateError(
            f"--by {by} needs dates, and this sheet has none. Give the number of the "
            f"{clock.calendar_unit} instead, such as --by {round(1.5 * clock.now)}"
        )
    if position <= clock.now:
        now = history.source.as_of_day or f"{clock.calendar_unit} {number(clock.now)}"
        raise RelgateError(f"--by must lie after the end of the history, {now}")
    return position - clock.now


def effort_to_open(decision: Decision, by: date | float) -> Effort:
    history = decision.forecaster.history
    ahead, goal = time_until(by, history), f"To open the gate by {_deadline(by, history)}"
    if decision.verdict == "pass":
        return Effort("met", f"{goal}: no more testing is needed.", 0.0)
    if reason := obstacle(decision):
        return Effort(
            "not-on-this-evidence", f"{NOT_KNOWN}: no test effort can be named, as {reason}."
        )
    usual = ahead * (history.clock.pace or history.clock.usual_pace)
    replay = Replay(decision, 0.5, usual * _MOST_PACE)

    def passes(factor: float) -> bool:
        return replay.passes(ahead, usual * factor)

    enough = next(filter(passes, _COARSE_PACES), None)
    if enough is None:
        return Effort(
            "not-on-this-evidence",
            f"{NOT_KNOWN}: even {_MOST_PACE} times the present testing doesn't open the gate by "
            f"{_deadline(by, history)}. Fix faster, or move the date.",
        )
    if enough == 1:
        return _at_the_usual_pace(history, goal, usual, ahead)
    least = _COARSE_PACES[_COARSE_PACES.index(enough) - 1]
    factor = first_true(np.linspace(least, enough, 16).tolist(), passes)
    return _paced(history, goal, usual * (factor or enough), ahead)


def _at_the_usual_pace(history: History, goal: str, usual: float, ahead: float) -> Effort:
    """All the testing up to a distant deadline is not what the goal takes, so none is named."""
    effort = _paced(history, goal, usual, ahead)
    if not history.clock.pace:
        return effort
    text = f"{goal}: the present pace is enough."
    return replace(effort, text=text, test_time=None, working_time=None)


def effort_for_quality(
    forecaster: CurveForecaster, quality: float, by: date | float | None
) -> Effort:
    """Huang's quality index is the share of all defects that has been found."""
    history, remaining = forecaster.history, forecaster.remaining(Scope())
    ahead = None if by is None else time_until(by, history)
    goal = f"To have found {percent(quality)} of all defects"
    goal += "" if by is None else f" by {_deadline(by, history)}"
    forecast, reason = remaining.forecast, remaining.why_no_forecast or remaining.why_no_total
    if not forecaster.has_slowed:
        reason = "defects are not yet coming more slowly, so their total is unknown"
    if forecast is None or reason:
        return Effort("not-on-this-evidence", f"{NOT_KNOWN}: no quality index, as {reason}.")
    left = forecast.between(0, math.inf).estimate
    total = history.selected.series.total + left
    if left <= (1 - quality) * total:
        return Effort(
            "met", f"{goal}: about {percent(1 - left / (total or 1))} are found already.", 0.0
        )
    reach = _MOST_PACE * reach_of(history) * history.clock.usual_pace
    needed = first_true(
        np.geomspace(reach * 1e-6, reach, 2**16).tolist(),
        lambda tested: forecast.between(tested, math.inf).estimate <= (1 - quality) * total,
    )
    if needed is None:
        return Effort("not-on-this-evidence", f"{NOT_KNOWN}: {percent(quality)} is out of reach.")
    return _paced(history, goal, needed, ahead)


def with_logistic_rate(
    effort: Effort, curve: EffortCurveFit, history: History, by: date | float
) -> Effort:
    """Huang's effort control: the rate at which a logistic curve spends this effort in time."""
    if not effort.test_time:
        return effort
    span = (history.clock.now, history.clock.now + time_until(by, history))
    if (rate := logistic_rate_for(curve, *span, effort.test_time)) is None:
        said = f"no rate gives more than {number(most_logistic_effort(curve, *span))} in that time"
    else:
        said = f"its rate α* becomes {rate:.6g}"
    return replace(
        effort, logistic_rate=rate, text=f"{effort.text} On the logistic effort curve, {said}."
    )


def _deadline(by: date | float, history: History) -> str:
    return str(by) if isinstance(by, date) else f"{history.clock.calendar_unit} {number(by)}"


def _paced(history: History, goal: str, test_time: float, ahead: float | None) -> Effort:
    clock = history.clock
    effort = Effort("expected", "", test_time, working_time(history, test_time))
    text = f"{goal}: about {effort_text(history, test_time)}"
    text += "" if history.selected.series.on_effort else " of testing as it is now"
    if ahead is None:
        return replace(effort, text=f"{text}.")
    pace = test_time / ahead
    factor = pace / clock.pace if clock.pace else None
    weekly = extra = None
    if history.selected.series.on_effort and clock.days_per_unit is not None:
        weekly = 7 * pace / clock.days_per_unit
        extra = 7 * max(pace - clock.pace, 0) / clock.days_per_unit
    if factor is not None and factor <= 1 + 1e-9:
        text += ". The present pace is enough"
    else:
        text += f". That is {factor:.2f} times the present pace" if factor else ""
        if weekly and extra:
            text += f": {number(weekly)} {clock.unit}s a week, {number(extra)} more than now"
    return replace(
        effort,
        text=f"{text}.",
        pace_factor=factor,
        hours_per_week=weekly,
        extra_hours_per_week=extra,
    )


def logistic_rate_for(
    curve: EffortCurveFit, start: float, stop: float, effort: float
) -> float | None:
    """The paper's alpha*: the rate at which the curve spends `effort` between two calendar times.

    Of the two such rates this is the smaller. None if the effort is out of reach.
    """
    spent = _spent_between(curve, start, stop)
    return first_reaching(spent, effort, 0, _busiest_rate(spent, stop))


def most_logistic_effort(curve: EffortCurveFit, start: float, stop: float) -> float:
    """The most effort that any rate spends between two calendar times."""
    spent = _spent_between(curve, start, stop)
    return float(spent(np.array([_busiest_rate(spent, stop)]))[0])


def _spent_between(curve: EffortCurveFit, start: float, stop: float) -> Curve:
    if not {"N", "A"} <= curve.parameters.keys():
        raise RelgateError(
            "a new rate of effort needs a logistic effort curve that levels off; "
            f"this {curve.name} curve doesn't qualify"
        )
    total, lag = curve.parameters["N"], curve.parameters["A"]

    def spent(rates: FloatArray) -> FloatArray:
        by_stop, by_start = (total / (1 + lag * np.exp(-rates * time)) for time in (stop, start))
        return np.asarray(by_stop - by_start)

    return spent


def _busiest_rate(spent: Curve, stop: float) -> float:
    rates = np.geomspace(1e-3, 1e3, 20_001) / stop
    return float(rates[spent(rates).argmax()])
