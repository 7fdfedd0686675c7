"""What a check has changed, as its result holds it and as the webhook tells it."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from relgate.automation.nightly.history import Headline, StoredDay, TargetHistory
from relgate.outputs import facts
from relgate.outputs.rule_rows import rule_rows
from relgate.policy.verdict import worst_first
from relgate.results.changes import Changes, MovedForecast
from relgate.results.forecast import Figure
from relgate.results.result import Result
from relgate.settings.rule_kinds import RESIDUAL
from relgate.wording import listed
from relgate_connectors.plain_text import unlinked

_MOST_RULES, _MOST_DEFECTS = 3, 5  # in a message

Keys = tuple[str, ...]


def counted_keys(result: Result) -> Keys:
    """With the waived ones, since a waiver closes nothing."""
    listed = (it for rule in result.rules for it in (*rule.defects, *rule.waived_defects))
    return tuple(dict.fromkeys(each.key for each in listed))


def opened_and_closed(before: Keys | None, now: Keys | None) -> tuple[Keys, Keys]:
    if before is None or now is None:
        return (), ()
    was, is_now = set(before), set(now)
    return tuple(it for it in now if it not in was), tuple(it for it in before if it not in is_now)


def changes_of(result: Result, day: date, history: TargetHistory) -> Changes | None:
    """A rerun still compares with the day before, so that it says the same as the first run."""
    if not (stored := history.days(1, day - timedelta(days=1)) or history.days(1, day)):
        return None
    then = stored[0]
    opened, closed = opened_and_closed(then.counted, counted_keys(result))
    counts_keys = result.observed.dated and any(rule.kind.counts_open for rule in result.rules)
    return Changes(
        since=then.headline.day,
        release=then.release,
        verdict=then.headline.verdict,
        was_waived=then.headline.is_waived,
        opened=opened,
        closed=closed,
        forecast=_forecasts(result, then),
        knows_defects=then.counted is not None and counts_keys,
    )


def _forecasts(result: Result, then: StoredDay) -> tuple[MovedForecast, ...]:
    """Those of the rules, or else the faults left. A title holds the horizon and the scope."""
    before = {rule.title: Figure(rule.estimate, rule.bound) for rule in then.rules}
    moved = {
        it.title: MovedForecast(
            it.title, before[it.title], Figure(it.estimate, it.bound), it.kind.is_chance
        )
        for it in result.rules
        if it.kind.forecasts and it.title in before
    }
    left = Figure(then.headline.residual, then.headline.residual_bound)
    if not moved and result.forecast and result.has_total and left.estimate is not None:
        return (MovedForecast(RESIDUAL.title, left, result.forecast.residual, False),)
    return tuple(moved.values())


def change_text(
    name: str, was: str | None, now: Headline, result: Result | None, opened: Keys, closed: Keys
) -> str:
    """One line, and one more for each waiver."""
    before = "first check" if was is None else "as before" if was == now.label else f"was {was}"
    said = [f"{name}: {now.label.upper()} as of {now.day} ({before}). {now.summary}"]
    if result:
        said += map(unlinked, _details(result, opened, closed))
    return "\n".join([" ".join(said), *map(unlinked, now.waivers)])


def _details(result: Result, opened: Sequence[str], closed: Sequence[str]) -> Iterator[str]:
    yield from facts.opened_and_closed(opened, closed)
    rules = worst_first(result.rules)
    rows = [
        row
        for rule, row in zip(rules, rule_rows(rules), strict=True)
        if rule.holds_the_gate or (rule.kind.counts_open and (opened or closed))
    ]
    for row in rows[:_MOST_RULES]:
        yield row.sentence
        yield from (f"{defect.text}." for defect in row.worst(_MOST_DEFECTS))
        yield from filter(None, [row.rest(_MOST_DEFECTS)])
    if others := [row.name for row in rows[_MOST_RULES:] if row.holds_the_gate]:
        yield f"Also unmet: {listed(others)}."
    yield from (facts.clipped(doubt, 400) for doubt in result.doubts[:_MOST_RULES])
    if result.changes:
        yield from map(facts.movement, result.changes.forecast[:_MOST_RULES])
