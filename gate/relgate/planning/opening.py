"""When will the gate open, at the present pace of testing and fixing?"""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence

import numpy as np

from relgate.history.history import History
from relgate.history.series import distinct
from relgate.models.fitting.fix_process import fix_rate
from relgate.planning.answers import Opening, Wait
from relgate.planning.replay import Replay, goes_back_to_usual
from relgate.policy.decide import Decision
from relgate.wording import counted, number

NOT_KNOWN = "Not on this evidence"
# Further ahead than this many times the history's length, a forecast is a guess.
_REACH = 4
_LEAST_REACH_DAYS = 90
_MOST_REACH_DAYS = 365  # nobody plans a release by a later date
_MOST_STEPS = 255


def first_true(candidates: Sequence[float], holds: Callable[[float], bool]) -> float | None:
    """By bisection; once true, `holds` is taken to stay so."""
    if not holds(candidates[-1]):
        return None
    return candidates[bisect_left(candidates, True, hi=len(candidates) - 1, key=holds)]


def reach_of(history: History) -> float:
    """How far ahead, on the calendar, a plan may look."""
    clock = history.clock
    if clock.days_per_unit is None:
        return _REACH * clock.now
    days = min(max(_REACH * clock.now * clock.days_per_unit, _LEAST_REACH_DAYS), _MOST_REACH_DAYS)
    return days / clock.days_per_unit


def working_time(history: History, test_time: float) -> float | None:
    """Where testers also debug, each test hour brings its share of removal time (Kang)."""
    series = history.selected.series
    if series.removal is None or not series.on_effort:
        return None
    return test_time * (1 + float(series.removal.sum()) / series.end)


def effort_text(history: History, test_time: float) -> str:
    text = counted(test_time, history.clock.unit)
    working = working_time(history, test_time)
    return text if working is None else f"{text}, or {number(working)} working hours with debugging"


def obstacle(decision: Decision) -> str | None:
    """What rules out any date, before a search is tried."""
    for rule in (rule for rule in decision.rules if rule.holds_the_gate and rule.kind.forecasts):
        forecaster = decision.forecaster.of(rule.scope)
        remaining = forecaster.remaining(rule.scope)
        if math.isnan(rule.threshold):
            return "nothing tells what is usual"
        if rule.estimate is None and rule.bound is None:
            return "there is no forecast to plan with"
        if rule.kind.counts_closed and remaining.accepted > rule.threshold:
            return "the accepted defects alone exceed the limit, and testing won't change that"
        if forecaster.is_demonstration or not forecaster.basis.curves_decide(rule.kind):
            continue
        once_fixed = (rule.bound or math.inf) - remaining.open
        fixing_is_enough = rule.kind.counts_open and once_fixed <= rule.threshold
        if not (forecaster.curves.has_slowed or fixing_is_enough):
            return "defects are not yet coming more slowly, so no end is in sight"
    return None


def why_never(history: History) -> str:
    clock = history.clock
    if history.selected.open and not fix_rate(history.whole.series):
        return "no defect of this period has been fixed yet to tell how long a fix takes"
    if clock.pace <= 0:
        return "nobody has tested anything new lately"
    if history.uncredited_silence and history.record is None:
        return "more days without defects prove nothing unless --effort shows testing"
    return f"the rules are not met within {counted(round(reach_of(history)), clock.calendar_unit)}"


def find_opening(decision: Decision, with_range: bool) -> Opening:
    history = decision.forecaster.history
    if history.source.shipped:
        text = f"It shipped on {history.source.shipped}, so there is no ready date."
        return Opening("met" if decision.verdict == "pass" else "not-on-this-evidence", text)
    if decision.doubts:
        text = "There is no ready date until the doubt above is settled."
        return Opening("not-on-this-evidence", text)
    if decision.verdict == "pass":
        waived = bool(decision.waivers)
        return Opening(
            "met", "The gate is open now, by waiver." if waived else "The rules are met now."
        )
    reason = obstacle(decision)
    # A demonstration's plan lists what each further failure would cost.
    is_proof = decision.forecaster.is_demonstration and all(
        rule.kind.is_time for rule in decision.binding
    )
    expected = None if reason else _wait(decision, 0 if is_proof else 0.5)
    if expected is None:
        return Opening(
            "not-on-this-evidence",
            f"There is no ready date, as {reason or why_never(history)}.",
        )
    when = expected.when(history.clock.calendar_unit)
    if is_proof:
        text = f"At the present pace, and with no further failure, the gate opens {when}."
        return Opening("expected", text, expected)
    course = (
        "If defects come as usual from now on,"
        if goes_back_to_usual(decision)
        else "At the present pace"
    )
    text = f"{course} the gate should open {when}"
    if history.selected.series.on_effort:
        text += f", after {effort_text(history, expected.test_time)}"
    if not with_range:
        return Opening("expected", f"{text}.", expected)
    earliest, latest = (_wait(decision, level) for level in (0.1, 0.9))
    if earliest is None or earliest.calendar_time > expected.calendar_time:
        earliest = expected
    if latest is not None and latest.calendar_time < expected.calendar_time:
        latest = expected
    if earliest != expected:
        text += f". If things go well, {earliest.when(history.clock.calendar_unit)}"
    if latest != expected:
        text += ". If things go badly, " if earliest == expected else "; if they go badly, "
        text += (
            "no date can be given" if latest is None else latest.when(history.clock.calendar_unit)
        )
    return Opening("expected", f"{text}.", expected, earliest, latest)


def _wait(decision: Decision, level: float) -> Wait | None:
    history = decision.forecaster.history
    clock, reach = history.clock, reach_of(history)
    replay = Replay(decision, level, reach * (clock.pace or clock.usual_pace))
    # Whole days or intervals at first, and coarser steps where the date is vague anyway.
    step = 1.0 if clock.calendar_unit != "time unit" else reach / 1000
    steps = distinct(np.geomspace(1, max(reach / step, 1), _MOST_STEPS).round()) * step
    ahead = first_true(steps.tolist(), lambda ahead: replay.passes(ahead, ahead * clock.pace))
    if ahead is None:
        return None
    tested = ahead * clock.pace
    return Wait(ahead, clock.day(clock.now + ahead), tested, working_time(history, tested))
