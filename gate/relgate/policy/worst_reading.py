"""Judges a release again as if what was guessed about its issues were wrong."""

from collections.abc import Iterator, Sequence
from functools import cache

from relgate.caveat import Caveat
from relgate.forecast.forecaster import Forecaster
from relgate.history.guesses import sees_unnamed
from relgate.history.remedies import choice
from relgate.history.standing import Standing
from relgate.policy.listing import counted_by, severest_first
from relgate.policy.measure import measure
from relgate.settings.rule_kinds import OPEN
from relgate.settings.rules import Rule, Scope
from relgate.wording import listed
from relgate_connectors.records import Guess

Guesses = tuple[Guess, ...]
_CODES = {"this_release": "unassigned", "planned": "undecided"}


def doubts_of_reading(forecaster: Forecaster, met: Sequence[Rule]) -> Iterator[Caveat]:
    readings = _Readings(forecaster, met)
    guesses = tuple(guess for guess in forecaster.history.guesses if guess.keys)
    if severe := readings.severe_without_release(guesses):
        yield severe
        guesses = tuple(guess for guess in guesses if guess.worst != "this_release")
    alone = [(guess,) for guess in guesses if readings.broken((guess,))]
    for group in alone or readings.only_together(guesses):
        for guess in group:
            company = " along with the other doubts" if len(group) > 1 else ""
            label = readings.broken(group)[0].label
            yield Caveat(
                _CODES.get(guess.worst, "worst-reading"),
                f"{guess.about}. If relgate has this wrong{company}, "
                f"{listed(readings.at_stake(guess, group))} would break a rule"
                f"{f' ({label})' if label else ''}. {choice(guess)}",
            )


def next_in_the_way(forecaster: Forecaster, unmet: Rule) -> list[str]:
    """The open defects that would be a doubt for this rule, once those that it counts are gone."""
    history = forecaster.history
    guesses = tuple(guess for guess in history.guesses if guess.keys)
    if not (wrong := _bearing_on(forecaster, unmet, guesses)):
        return []
    now, worst = (
        counted_by(OPEN, it.part(unmet.scope)) for it in (history, history.assuming(wrong))
    )
    counted = {each.defect.key for each in now}
    more = [each for each in worst if each.defect.key not in counted]
    return list(map(_with_owner, severest_first(more, forecaster.settings)))


def _with_owner(each: Standing) -> str:
    owner = each.state == "open" and each.defect.assignee
    return f"{each.defect.key} (owner {owner})" if owner else each.defect.key


def _bearing_on(forecaster: Forecaster, rule: Rule, wrong: Guesses) -> Guesses:
    """Those that could move the rule; reading a source again takes time."""
    history, settings = forecaster.history, forecaster.settings
    is_unheard_of = history.record and history.record.has_more_unnamed_than_ever
    can = {
        "accepted": rule.kind.counts_closed,
        "severe": bool(rule.scope.severities or settings.severity),
        "top_of_scale": False,
        "this_release": sees_unnamed(rule, settings) or bool(rule.relative and is_unheard_of),
        "planned": rule.kind is OPEN,
    }
    bearing = tuple(guess for guess in wrong if can.get(guess.worst, True))
    if rule.kind.forecasts:
        return bearing
    ways, keys = {it.worst for it in bearing}, {key for it in bearing for key in it.keys}
    if ways == {"planned"}:
        keys &= history.in_doubt(rule.scope)
    # One more defect may begin the period earlier, and so bring in any that name no release.
    counts_all = settings.unassigned == "count" or "this_release" in ways
    widens = counts_all and ways & {"defect", "open", "found"}
    at_most = forecaster.remaining(rule.scope).counted(rule.kind) + len(keys)
    return bearing if widens or at_most > rule.threshold else ()


class _Readings:
    def __init__(self, forecaster: Forecaster, met: Sequence[Rule]) -> None:
        self._forecaster, self._met = forecaster, met
        self._under = cache(self._read)
        self.broken = cache(self._broken)

    def _read(self, wrong: Guesses) -> Forecaster:
        return self._forecaster.on(self._forecaster.history.assuming(wrong))

    def _broken(self, wrong: Guesses) -> list[Rule]:
        """The rules that are met, and would not be if these guesses were wrong."""
        return [
            rule
            for rule in self._met
            if (bearing := _bearing_on(self._forecaster, rule, wrong))
            and measure(rule, self._under(bearing)).verdict != "pass"
        ]

    def only_together(self, guesses: Guesses) -> list[Guesses]:
        """Guesses that break a rule together, none of which can be spared."""
        if len(guesses) < 2 or not self.broken(guesses):
            return []
        for guess in guesses:
            if self.broken(rest := tuple(it for it in guesses if it is not guess)):
                guesses = rest
        return [guesses]

    def at_stake(self, guess: Guess, wrong: Guesses) -> list[str]:
        """The guess's issues that a broken rule would count: the open ones, if there are any."""
        rule, keys = self.broken(wrong)[0], set(guess.keys)
        part = self._under(_bearing_on(self._forecaster, rule, wrong)).history.part(rule.scope)
        issues = [each for each in part.defects if each.defect.key in keys]
        if not rule.kind.forecasts:
            issues = [each for each in issues if each.state == "open" and not each.allowed]
        issues.sort(key=lambda each: each.state != "open")
        return list(map(_with_owner, issues)) or list(guess.keys)

    def severe_without_release(self, guesses: Guesses) -> Caveat | None:
        """One such defect is too many for an absolute limit, if the rule could count it."""
        history, settings = self._forecaster.history, self._forecaster.settings
        unassigned = next((guess for guess in guesses if guess.worst == "this_release"), None)
        scopes = {
            it.scope for it in (*self._met, *settings.all_rules) if sees_unnamed(it, settings)
        }
        if not (unassigned and history.severe_unassigned and scopes):
            return None
        keys = history.severe_unassigned
        if settings.scope or Scope() not in scopes:
            parts = map(self._under((unassigned,)).history.part, scopes)
            in_scope = {each.defect.key for part in parts for each in part.defects}
            keys = tuple(key for key in keys if key in in_scope)
        if not keys:
            return None
        unclear = [it for it in guesses if it.worst == "top_of_scale" and set(keys) & set(it.keys)]
        message = (
            f"Open and {'possibly ' if unclear else ''}severe, but naming no release: "
            f"{listed(keys)}. {choice(unassigned)}"
        )
        for guess in unclear:
            message += f" {guess.about}; `severe` under [tracker] lists those that are."
        return Caveat("unassigned", message)
