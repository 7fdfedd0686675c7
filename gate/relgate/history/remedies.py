"""The lines of configuration that settle a guess, as the user must write them."""

import json
from collections.abc import Iterable

from relgate.wording import listed
from relgate_connectors.options import Conventions
from relgate_connectors.records import Guess, Setting

_MOST_NAMES = 8  # that a sentence repeats for each remedy
_IN_THE_TRACKER = {
    "severe": "Check the severity of each in the tracker, and run again.",
    "found": "In the tracker, name the exact release in which each was found.",
    "planned": "Fix or waive each one that is named, or plan it in the tracker with the exact fix "
    "version or milestone of a release that is still to ship.",
}


def with_current_values(guess: Guess, conventions: Conventions) -> Guess:
    """A line replaces the one that is there, so it must keep that one's words."""

    def completed(remedy: Setting) -> Setting:
        if remedy.table != "tracker" or isinstance(remedy.value, str):
            return remedy
        current = getattr(conventions, remedy.key.replace("-", "_"))
        return remedy._replace(value=tuple(dict.fromkeys((*current, *remedy.value))))

    return guess._replace(remedies=tuple(map(completed, guess.remedies)))


def line(setting: Setting) -> str:
    # JSON's strings and lists are TOML's, but for this one control character.
    value = json.dumps(setting.value, ensure_ascii=False).replace("\x7f", r"\u007f")
    return f"{setting.key} = {value}"


def choice(guess: Guess) -> str:
    """A sentence that offers each way to settle it."""
    if not (remedies := guess.remedies):
        return _IN_THE_TRACKER.get(guess.worst, "")
    places = [it.table and f" under [{it.table}]" for it in remedies]
    said_once = places[0] if len(set(places)) == 1 else ""
    if said_once and any(
        isinstance(it.value, tuple) and len(it.value) > _MOST_NAMES for it in remedies
    ):
        keys = listed([it.key for it in remedies], last="or")
        return f"List each in {keys}{said_once}; `relgate inspect` prints the whole line."
    offers = [
        f"{line(it)}{'' if said_once else place}" if place else f"--{it.key} {it.value}"
        for it, place in zip(remedies, places, strict=True)
    ]
    file = " in relgate.toml" if said_once else ""
    return f"Choose {listed(offers, last='or')}{said_once}{file}."


def settling(guesses: Iterable[Guess]) -> tuple[Setting, ...]:
    """The first remedy of each guess, with each key once."""
    chosen: dict[tuple[str, str], Setting] = {}
    for guess in guesses:
        for remedy in guess.remedies:
            earlier = chosen.get(remedy[:2])
            if earlier is None:
                chosen[remedy[:2]] = remedy
            elif isinstance(earlier.value, tuple) and isinstance(remedy.value, tuple):
                value = tuple(dict.fromkeys(earlier.value + remedy.value))
                chosen[remedy[:2]] = remedy._replace(value=value)
            elif earlier != remedy:
                continue  # two columns can't both be the resolved date
            break
    return tuple(sorted(chosen.values(), key=lambda setting: setting.table))


def configuration_text(settings: Iterable[Setting]) -> str:
    """TOML. The keys outside any table come first."""
    lines, table = [], ""
    for setting in sorted(settings, key=lambda setting: setting.table):
        if setting.table != table:
            table = setting.table
            lines += ["", f"[{table}]"]
        lines.append(line(setting) if table else f"{line(setting)}  # above any table")
    return "".join(f"{text}\n" for text in lines).lstrip("\n")
