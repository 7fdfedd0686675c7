"""Histories that break the forecast's assumptions, told in plain words."""

import math
from collections.abc import Sequence

import numpy as np

from relgate.caveat import Caveat
from relgate.forecast.wave import Discovery
from relgate.history.history import History
from relgate.history.series import FloatArray, Series
from relgate.models.diagnostics.trend import laplace
from relgate.wording import counted, listed
from relgate_connectors.immutable import immutable

_MOST_BINS = 80
# An S-shaped history slows only after its peak, so the trend is also taken from later starts.
_TREND_STARTS = (0.0, 0.25, 0.5)  # shares of the defects
_SLOWING = -2.0  # Laplace's statistic, allowing for bursts

_WAVE_WINDOWS = 8
_WAVE_HEIGHT = 3.0  # times the lull
_WAVE_STANDARD_ERRORS = 3.0

_IMPORT_FEWEST = 15
_IMPORT_SHARE = 0.1
_IMPORT_TIMES_OTHER_DAYS = 3.0

_STREAM_DAYS = 540
_STREAM_FEWEST = 50
_STREAM_RECENT_RATE = 0.7  # of the mean rate, in the last quarter


NO_GROWTH = Caveat(
    "no-growth",
    "No clear slowdown yet: the history doesn't show that defects are getting harder to find. "
    "Until it does, the number left is a cautious guess rather than a measurement.",
)

# A stop is set against the latest defects, whose rate fell by these logarithms while they came.
_RECENT_SHARE, _MOST_RECENT = 0.8, 50
_FADES = np.linspace(0.01, 12, 60)[:, None]
# A stray report or two doesn't show that testing went on.
# These chances are too small to believe after none, one and two days with such reports.
_TOO_UNLIKELY = (0.02, 0.004, 0.001)
_MOST_STRAY_SHARE = 0.1
# The last trickle of reports on a release in use often ends abruptly, so that takes more proof.
_IN_USE_FROM_DAYS, _STRICTER_IN_USE = 120, 0.1


@immutable(eq=False)
class _Binned:
    """The wave of discovery, on a clock from 0 to 1 (now)."""

    length: float  # on the series' clock
    edges: FloatArray
    counts: FloatArray
    dispersion: float


def _binned(series: Series) -> _Binned:
    """Never finer than the series' rows: whole days aren't bursts."""
    discovery = Discovery.of(series)
    wave = discovery.waves(np.array([series.end]))
    length = float(wave.length[0])
    start = series.end - length
    edges = np.linspace(start, series.end, _MOST_BINS + 1)
    if len(row_ends := discovery.edges[discovery.edges > start + 1e-9 * length]) <= _MOST_BINS:
        edges = np.append(start, row_ends)
    counts = np.diff(discovery.by(edges))
    return _Binned(length, (edges - start) / length, counts, float(wave.dispersion[0]))


def history_warnings(
    series: Series, dated: bool, releases: Sequence[str] = ()
) -> tuple[Caveat, ...]:
    """Dated defects come by day, with the releases that the user could choose from."""
    wave = _binned(series)
    imported = _bulk_import(series) if dated else None
    warnings = (
        None if has_slowed(series) else NO_GROWTH,
        imported or _second_wave(wave),
        _endless_stream(series, wave, releases) if dated else None,
    )
    return tuple(caveat for caveat in warnings if caveat)


def has_slowed(series: Series) -> bool:
    wave = _binned(series)
    found = np.cumsum(wave.counts)
    for first in found.searchsorted(np.array(_TREND_STARTS) * found[-1]):
        trend = laplace(Series(wave.edges[first:] - wave.edges[first], wave.counts[first:]))
        if trend is not None and trend < _SLOWING * math.sqrt(wave.dispersion):
            return True
    return False


def _second_wave(wave: _Binned) -> Caveat | None:
    """A peak, a lull, and another peak in the last third of the history."""
    starts = np.linspace(0, 1 - 1 / _WAVE_WINDOWS, 8 * _WAVE_WINDOWS)
    lulls = _found_between(wave, starts, starts + 1 / _WAVE_WINDOWS)
    before = np.maximum.accumulate(lulls)
    after = np.maximum.accumulate((lulls * (starts >= 2 / 3))[::-1])[::-1]
    peaks = np.minimum(before, after)
    # Neighbouring bins show the bursts without taking a wave for one.
    bursts = max(np.sum(np.diff(wave.counts) ** 2) / (2 * wave.counts.sum()), 1)
    is_clear = peaks - lulls > _WAVE_STANDARD_ERRORS * np.sqrt(bursts * (peaks + lulls))
    if not np.any(is_clear & (peaks > _WAVE_HEIGHT * lulls)):
        return None
    message = (
        "A second peak: defects slowed down and then picked up again. If new code or a new kind "
        "of testing started it, judge that alone with --since. The forecast can't foresee a third."
    )
    return Caveat("second-wave", message)


def _bulk_import(series: Series) -> Caveat | None:
    runner_up, busiest = map(int, np.sort(np.append(0, series.counts))[-2:])
    usual = max(_IMPORT_SHARE * series.total, _IMPORT_TIMES_OTHER_DAYS * runner_up)
    if busiest < max(_IMPORT_FEWEST, usual):
        return None
    message = (
        f"{busiest:,} of the {counted(series.total, 'defect')} were created within one day, which "
        "looks like a bulk import. If so, their dates don't say when they were found; start after "
        "that day with --since."
    )
    return Caveat("bulk-import", message)


def _endless_stream(series: Series, wave: _Binned, releases: Sequence[str]) -> Caveat | None:
    days = float(series.calendar_edges[-1]) * wave.length / series.end
    lately = _found_between(wave, np.array([0.75]), np.ones(1))[0]
    is_steady = 4 * lately >= _STREAM_RECENT_RATE * wave.counts.sum()
    if days < _STREAM_DAYS or series.total < _STREAM_FEWEST or not is_steady:
        return None
    message = (
        f"Defects have kept coming for {counted(round(days / 30.44), 'month')}. That looks like a "
        "whole project, whose new code keeps adding defects, rather than one release. If so, "
        "choose one with --release or --since."
    )
    if len(releases) > 1:
        message += f" The releases in the data are {listed(releases, most=8)}."
    return Caveat("endless-stream", message)


def _found_between(wave: _Binned, starts: FloatArray, stops: FloatArray) -> FloatArray:
    found = np.append(0, np.cumsum(wave.counts))
    return np.asarray(np.interp(stops, wave.edges, found) - np.interp(starts, wave.edges, found))


@immutable
class DeadStop:
    """Too sudden for the curve: more often a holiday, or the end of testing, than growth."""

    plausible_until: float  # on the calendar: a fade could explain the quiet up to here
    follows_a_slowdown: bool  # if not, the stop is all that bends a fitted model
    caveat: Caveat


def find_dead_stop(history: History) -> DeadStop | None:
    """Logged effort explains a silence, and so does a later release that users have moved to."""
    if not history.silence_is_limited or history.superseded_at is not None:
        return None
    series = history.credited(history.whole.by_day)
    latest_first = np.flatnonzero(series.counts)[::-1].tolist()
    stops = (
        _stop_after(history, series, last, level)
        for last, level in zip(latest_first, _TOO_UNLIKELY, strict=False)
    )
    return min(filter(None, stops), key=lambda stop: stop.plausible_until, default=None)


def _stop_after(history: History, series: Series, last: int, level: float) -> DeadStop | None:
    before = series.head(last + 1)
    strays = series.total - before.total
    if strays > _MOST_STRAY_SHARE * series.total or not 0 < before.end < series.end:
        return None
    if (history.age_days(before) or 0) > _IN_USE_FROM_DAYS:
        level *= _STRICTER_IN_USE
    chances = _chance_of_so_few(before, strays, series.edges[last + 1 :] - before.end)
    if chances[-1] >= level:
        return None
    until = float(series.calendar_edges[last + np.count_nonzero(chances >= level)])
    caveat = _stop_notice(history, float(before.calendar_edges[-1]), strays)
    return DeadStop(until, has_slowed(before), caveat)


def _chance_of_so_few(before: Series, strays: int, spans: FloatArray) -> FloatArray:
    """Of at most `strays` defects in each span, if the latest defects' own trend went on."""
    rows = before.without_idle_intervals()
    recent = min(_RECENT_SHARE * rows.total, _MOST_RECENT)
    first = int(np.searchsorted(rows.cumulative, rows.total - recent))
    counts, length = rows.counts[first:], rows.end - rows.edges[first]
    edges = (rows.edges[first:] - rows.end) / length
    # Neighbouring rows show the bursts without taking a trend for one.
    clump = max(np.sum(np.diff(counts) ** 2) / (2 * counts.sum()), 1)
    events = min(counts.sum() / clump, _MOST_RECENT)

    shares = -np.diff(np.exp(-_FADES * edges)) / np.expm1(_FADES)
    log_weights = np.log(shares) @ counts * events / counts.sum()
    weights = np.exp(log_weights - log_weights.max())
    odds = -np.expm1(-_FADES * spans / length) / np.expm1(_FADES)  # of the span to the past
    # The negative binomial's first terms. The last defect was chosen for being last.
    term = (1 + odds) ** -max(events - 1, 0)
    chances = term
    for count in range(round(strays / clump)):
        term = term * (max(events - 1, 0) + count) / (count + 1) * odds / (1 + odds)
        chances = chances + term
    return np.asarray(weights @ chances / weights.sum())


def _stop_notice(history: History, stopped_at: float, strays: int) -> Caveat:
    clock = history.clock
    quiet = counted(math.ceil(clock.now - stopped_at), clock.calendar_unit)
    came = f"only {counted(strays, 'defect')}" if strays else "none"
    remedy = "--effort FILE" if history.dated else "an effort column"
    return Caveat(
        "dead-stop",
        f"Defects stopped suddenly: {came} in the last {quiet}, far fewer than the pace before "
        "would give. That looks like a holiday or the end of testing, and the pass depends on "
        f"it. If testing went on, show it with {remedy}.",
    )
