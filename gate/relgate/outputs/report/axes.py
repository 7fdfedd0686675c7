"""Axes with round ticks. Every position is a percentage of the plot, so charts fit any width."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from relgate.history.clock import Clock
from relgate.history.series import FloatArray
from relgate.results.points import round_step
from relgate.wording import number
from relgate_connectors.immutable import immutable

_MOST_DATE_TICKS = 8
_DAY_STEPS = (1, 2, 7, 14)
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 600)
# Spelt out, because strftime follows the machine's locale.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


@immutable
class Scale:
    title: str
    low: float
    high: float
    marks: tuple[tuple[float, str], ...] = ()

    def place(self, value: float) -> float:
        """From 0 to 100 along the axis; a value far outside stays near enough to be clipped."""
        return float(self.places(value))

    def places(self, values: ArrayLike) -> FloatArray:
        shares = (np.asarray(values, dtype=np.float64) - self.low) / (self.high - self.low)
        return np.asarray((100 * np.minimum(np.maximum(shares, -10.0), 10.0)).round(2))

    def holds(self, value: float) -> bool:
        return 0 <= self.place(value) <= 100


def value_axis(title: str, values: Iterable[float], whole: bool = False) -> Scale:
    """Reaches zero and every finite value, and ends on a tick."""
    finite = [0.0, *filter(math.isfinite, values)]
    low, high = min(finite), max(finite)
    high = high if high > low else low + 1
    step = round_step(high - low, 6, whole)
    ends = math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step
    return _ticked(title, *ends, step)


def span_axis(title: str, low: float, high: float, whole: bool = False) -> Scale:
    """Ends exactly where it is told to."""
    high = high if high > low else low + 1
    return _ticked(title, low, high, round_step(high - low, 7, whole))


def share_axis(title: str, most: float = 1.0) -> Scale:
    axis = value_axis(title, [most])
    return replace(axis, marks=tuple((at, f"{100 * at:.3g}%") for at, _ in axis.marks))


def calendar_axis(clock: Clock, end: float) -> Scale:
    """Real dates where the history has them."""
    if clock.start is None or clock.days_per_unit is None:
        whole = clock.calendar_unit != "time unit"
        return span_axis(f"{clock.calendar_unit.capitalize()}s from the start", 0, end, whole)
    days = date_axis(clock.start.date(), end * clock.days_per_unit)
    marks = tuple((at / clock.days_per_unit, label) for at, label in days.marks)
    return Scale(days.title, 0, end, marks)


def date_axis(first: date, days: float) -> Scale:
    """Positions are days from the start of `first`."""
    last = first + timedelta(days=days)
    marks = tuple((float((day - first).days), label) for day, label in _date_ticks(first, last))
    years = str(first.year) if first.year == last.year else f"{first.year}–{last.year}"
    return Scale(f"Date ({years})", 0, days, marks)


def moment_text(clock: Clock, position: float) -> str:
    return str(clock.day(position) or f"{clock.calendar_unit} {number(position)}")


def _ticked(title: str, low: float, high: float, step: float) -> Scale:
    steps = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    largest = max(abs(low), abs(high))
    return Scale(title, low, high, tuple((n * step, _tick_text(n * step, largest)) for n in steps))


def _tick_text(value: float, largest: float) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if value and largest >= max(size, 10_000):
            return f"{value / size:g}{suffix}".replace("-", "−")
    return f"{value:,g}".replace("-", "−")


def _date_ticks(first: date, last: date) -> Iterator[tuple[date, str]]:
    days = (last - first).days
    if step := next((each for each in _DAY_STEPS if days < each * _MOST_DATE_TICKS), None):
        to_monday = -first.weekday() % 7 if step >= 7 else 0
        for offset in range(to_monday, days + 1, step):
            day = first + timedelta(days=offset)
            yield day, f"{_MONTHS[day.month - 1]} {day.day}"
        return
    step = next((n for n in _MONTH_STEPS if days < 30.4 * n * _MOST_DATE_TICKS), _MONTH_STEPS[-1])
    begun = 12 * first.year + first.month - (first.day == 1)
    for months in count(step * math.ceil(begun / step), step):
        year, month = divmod(months, 12)
        if (year, month + 1) > (last.year, last.month):
            return
        label = _MONTHS[month] if first.year == last.year else f"{_MONTHS[month]} {year}"
        yield date(year, month + 1, 1), str(year) if step >= 12 else label
