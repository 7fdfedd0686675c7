"""Waivers: which are in force, what each admits, and which of them a decision has used."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, cached_property

from relgate.caveat import Caveat
from relgate.errors import RelgateError
from relgate.history.history import History, Part
from relgate.history.standing import Standing
from relgate.policy.guards import QUIET_RELEASE
from relgate.policy.listing import WAIVED, ListedDefect, counted_by, listing
from relgate.settings.rule_kinds import OPEN
from relgate.settings.rules import Rule, Waiver
from relgate.settings.settings import Settings
from relgate.wording import listed
from relgate_connectors.errors import near_matches

_KEY = re.compile(r"#\d+|\w*-?\d+")


def require_sound_waivers(settings: Settings) -> None:
    """What can be told before the source is read."""
    if settings.waive and not settings.reason:
        raise RelgateError('--waive needs a reason. Add --reason "why this may ship"')
    if settings.reason and not settings.waive:
        raise RelgateError("--reason explains a waiver. Add --waive with a defect's key or a rule")
    for waiver in settings.waivers:
        if waiver.rule and not _rule_named(waiver.rule, settings):
            known = near_matches(waiver.rule, [rule.id for rule in settings.all_rules])
            raise RelgateError(f"the waiver of {waiver.rule!r} names no rule. {known}")


class Waivers:
    """Those in force on one day. Without a day there are none, as in a replay."""

    def __init__(self, history: History, settings: Settings, today: date | None) -> None:
        self._history, self._settings = history, settings
        given = (*self._of_the_run(), *settings.waivers) if today else ()
        self._expired = [it for it in given if today and it.expires and it.expires < today]
        self._in_force = [it for it in given if it not in self._expired]
        words = [word for waiver in self._in_force for word in waiver.defects]
        if wrong := next((word for word in words if not self._is_key(word)), None):
            advice = near_matches(wrong, [rule.id for rule in settings.all_rules])
            if _rule_named(wrong, settings):
                advice = "A waiver of a whole rule names it under `rule`."
            raise RelgateError(
                f"can't waive {wrong[:80]!r}: name a rule, or a defect by its key, such as "
                f"SHOP-12 or #12. {advice}"
            )
        self._keys = set(map(_bare, words))

    def of_rule(self, name: str) -> Waiver | None:
        return next((it for it in self._in_force if it.rule and _is_same(it.rule, name)), None)

    def applied(self) -> History:
        """The history with the waived defects marked, under every reading. No series changes."""
        return self._applied_to(self._history) if self._keys else self._history

    def used(self, lifted: Iterable[Waiver], defects: Iterable[ListedDefect]) -> tuple[Waiver, ...]:
        """Those that lifted a rule or a doubt, and the others with the defects that they admit."""
        lifted, used = list(lifted), []
        spelt = (*self._history.severe_unassigned, *(each.key for each in defects))
        admitted = {_bare(key): key for key in spelt}
        for waiver in self._in_force:
            keys = dict.fromkeys(
                admitted[it] for it in map(_bare, waiver.defects) if it in admitted
            )
            if keys or waiver in lifted:
                used.append(replace(waiver, defects=tuple(keys)))
        return tuple(used)

    def defects(self, rules: Sequence[Rule]) -> tuple[ListedDefect, ...]:
        """Those that they admit, with any that were only in doubt."""
        if not self._keys:
            return ()
        history = self._history
        readings = [history]
        if any(_bare(key) in self._keys for guess in history.guesses for key in guess.keys):
            readings.append(history.assuming(history.guesses))
        parts = (it.part(rule.scope) for rule in rules if rule.kind is OPEN for it in readings)
        counted = {each.defect.key: each for part in parts for each in counted_by(OPEN, part)}
        admitted = (each for key, each in counted.items() if _bare(key) in self._keys)
        return listing(admitted, self._settings)

    def warnings(self, used: Sequence[Waiver]) -> Iterator[Caveat]:
        for it in self._expired:
            again = "the rule applies again" if it.rule else "any that is open counts again"
            message = f"The waiver of {it.subject} ended on {it.expires}; {again}."
            yield Caveat("waiver-expired", message)
        admitted = {_bare(key) for waiver in used for key in waiver.defects}
        words = dict.fromkeys(word for waiver in self._in_force for word in waiver.defects)
        if idle := [word for word in words if _bare(word) not in admitted]:
            yield Caveat(
                "waiver-unused",
                f"No rule on open defects counts {listed(idle)}, so that waiver changes nothing. "
                "Check the key; a defect's waiver never lowers a forecast.",
            )
        for it in self._in_force:
            if it.rule and not it.expires and it not in used:
                yield Caveat("waiver-unused", f"The waiver of {it.rule} was not needed.")

    def _of_the_run(self) -> Iterator[Waiver]:
        settings, keys = self._settings, []
        for word in dict.fromkeys(word for text in settings.waive for word in self._words(text)):
            if rule := _rule_named(word, settings):
                yield Waiver(rule, settings.reason or "", None, by=settings.waived_by)
            else:
                keys.append(word)
        if keys:
            yield Waiver(None, settings.reason or "", None, tuple(keys), settings.waived_by)

    def _words(self, text: str) -> list[str]:
        """A workflow's form has one line for them all, and a rule's name may hold spaces."""
        if _rule_named(text, self._settings) or self._is_key(text):
            return [text]
        if "," in text and (parts := list(filter(None, map(str.strip, text.split(","))))):
            return [word for part in parts for word in self._words(part)]
        return text.split() if all(map(_KEY.fullmatch, text.split())) else [text]

    def _is_key(self, word: str) -> bool:
        return bool(_KEY.fullmatch(word)) or _bare(word) in self._known_keys

    @cached_property
    def _known_keys(self) -> set[str]:
        """A file's keys may have any shape."""
        history = self._history
        own = (each.defect.key for each in (*history.whole.defects, *history.excluded))
        return set(map(_bare, (*own, *(key for it in history.guesses for key in it.keys))))

    def _is_waived(self, each: Standing) -> bool:
        return each.state == "open" and not each.allowed and _bare(each.defect.key) in self._keys

    def _applied_to(self, history: History) -> History:
        return replace(
            history.changed(lambda part, _: self._marked(part)),
            severe_unassigned=tuple(
                key for key in history.severe_unassigned if _bare(key) not in self._keys
            ),
            reader=lambda wrong: self._applied_to(history.assuming(wrong)),
            alone=cache(lambda scope: (own := history.alone(scope)) and self._applied_to(own)),
        )

    def _marked(self, part: Part) -> Part:
        defects = (
            it._replace(allowed=WAIVED) if self._is_waived(it) else it for it in part.defects
        )
        waived = sum(map(self._is_waived, part.defects))
        return replace(part, defects=tuple(defects), allowed=part.allowed + waived)


def _rule_named(word: str, settings: Settings) -> str | None:
    names = (*(rule.id for rule in settings.all_rules), QUIET_RELEASE)
    return next((name for name in names if _is_same(word, name)), None)


def _is_same(word: str, name: str) -> bool:
    return word.casefold().replace("_", "-") == name.casefold().replace("_", "-")


def _bare(key: str) -> str:
    return key.casefold().removeprefix("#")
