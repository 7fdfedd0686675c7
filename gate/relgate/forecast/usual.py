"""What is usual for the project on a ship day, and how a limit or a release compares with it."""

import math
from dataclasses import replace
from itertools import combinations
from statistics import median

from relgate.caveat import Caveat
from relgate.forecast.from_record import BUILT_IN, log_pace, pace_evidence, share_by
from relgate.history.history import History
from relgate.releases.record import (
    FEWEST_FOR_USUAL,
    FIRST_DAYS,
    ReleaseRecord,
    Shipment,
)
from relgate.settings.rule_kinds import RuleKind
from relgate.settings.rules import Rule
from relgate.settings.settings import Settings, flag
from relgate.wording import counted, number

GIVE_RELEASES = "--releases FILE (a table of release,date) or --releases git"

NOTABLE = 1.5  # times the usual
_FEWEST_FOR_A_TREND = 6
_CLEAR_TREND = 2  # standard deviations, which chance exceeds about once in forty


def usual(
    kind: RuleKind, record: ReleaseRecord, horizon_days: float, counts_accepted: bool = True
) -> float | None:
    """None where the record is too short, or is a stream and the rule is on a total."""
    if not kind.needs_total:
        counts = [each.after(horizon_days) for each in record.comparable(horizon_days)]
        return median(counts) if counts else None
    if record.is_stream or not (releases := record.comparable(FIRST_DAYS)):
        return None
    pace, _ = log_pace(pace_evidence(record), BUILT_IN.fade)
    return round(
        median(
            # A young release's count is not final, so it is scaled to what it will come to.
            each.after() / float(share_by(record.known_until - each.day, pace))
            + each.open * kind.counts_open
            + each.accepted * kind.counts_closed * counts_accepted
            for each in releases
        )
    )


def with_threshold(rule: Rule, history: History, settings: Settings) -> Rule:
    """The threshold of a relative rule is NaN where the record gives no usual."""
    if rule.relative is None or history.record is None:
        return rule
    found = usual(
        rule.kind,
        history.record.within(settings.scope, rule.scope),
        history.days_in(history.horizon.length),
        not settings.waive_accepted,
    )
    return replace(rule, threshold=math.nan if found is None else rule.relative.of(found))


def why_no_usual(name: str, needs_total: bool, history: History) -> str:
    """And what to give."""
    record, fixed = history.record, f"a number, such as {flag(name)} 10"
    if not history.dated:
        return f"a sheet has no earlier releases to tell what is usual. Give {fixed}."
    if record is None:
        if history.why_no_record:
            return f"nothing tells what is usual, as {history.why_no_record}. Or give {fixed}."
        return (
            f"no earlier release is known to tell what is usual. Give {GIVE_RELEASES}, or {fixed}. "
            "A team without releases gives --releases continuous."
        )
    if record.is_stream and needs_total:
        return (
            "the defects don't say in which release they were found, so relgate can't tell how "
            f"many a release usually has in all. Use --max-new 3x, or give {fixed}."
        )
    days = FIRST_DAYS if needs_total else history.days_in(history.horizon.length)
    known = counted(len(record.finished(days)), record.noun)
    if record.is_calendar:
        return (
            f"to tell what is usual, relgate needs {FEWEST_FOR_USUAL} periods of {number(days)} "
            f"days, and the defects cover {known}. Export older ones too, or give {fixed}."
        )
    return (
        f"to tell what is usual, relgate needs {FEWEST_FOR_USUAL} earlier releases whose first "
        f"{number(days)} days are over, and it has {known}. Give more with {GIVE_RELEASES}, or "
        f"{fixed}."
    )


def rising_usual(history: History, settings: Settings) -> list[Caveat]:
    """A relative limit follows the usual, so it never stops a slow decline."""
    if history.record is None:
        return []
    record, days = history.record.within(settings.scope), history.days_in(history.horizon.length)
    apart: list[Shipment] = []
    for each in reversed(list(filter(record.is_alike, record.finished(days)))):
        # A stream's releases share their defects, and one surge would look like a trend.
        if not (record.is_stream and apart and each.day + days > apart[0].day):
            apart.insert(0, each)
    counts = [each.after(days) for each in apart]
    if len(counts) < _FEWEST_FOR_A_TREND or _trend(counts) < _CLEAR_TREND:
        return []
    third = max(len(counts) // 3, FEWEST_FOR_USUAL)
    before, now = median(counts[:third]), median(counts[-third:])
    if now + 1 < NOTABLE * (before + 1):
        return []
    message = (
        f"The usual is rising: over your last {counted(len(counts), record.noun)}, the new "
        f"defects in {history.horizon.text} went from about {number(before)} to about "
        f"{number(now)}. A limit such as 3x rises with them. To catch a slow decline, add a "
        "second max-new rule with a fixed number."
    )
    return [Caveat("usual-rising", message)]


def _trend(counts: list[int]) -> float:
    """Mann and Kendall's statistic, in standard deviations."""
    rises = sum((later > one) - (later < one) for one, later in combinations(counts, 2))
    size = len(counts)
    return (rises - 1) / math.sqrt(size * (size - 1) * (2 * size + 5) / 18)
