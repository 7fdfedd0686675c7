"""What the words of a severity or a priority say."""

import re
from collections.abc import Collection, Iterable
from functools import cache, lru_cache
from itertools import combinations
from typing import NamedTuple

from relgate_connectors import words
from relgate_connectors.names import fold, folded_words, phrases

UNKNOWN_LEVEL = len(words.SEVERITY_LEVELS)

_SCOPE = re.compile(r"^\W*(?:priority|prio|severity)[\W_]+", re.I)
_CODE = r"(?:(?:p|s|sev|severity|prio|priority|level)[\s_-]?)?\d{1,2}"
_CODE_FIRST = re.compile(rf"\W*({_CODE}|[a-e](?=\s*[-–:.)]))(?:[\W_]+(.*))?", re.I)
_CODE_LAST = re.compile(rf"(.+?)[\W_]+({_CODE})\W*", re.I)
_EXPLANATION = re.compile(r"\s+[-–]\s+|\s*[:(/]\s*")


class _Parts(NamedTuple):
    """Of "S1 - Critical (data loss)": "s1", and "critical" alone."""

    code: str
    words: tuple[str, ...]  # the worst first


@lru_cache(maxsize=8192)
def _parts(mark: str) -> _Parts:
    name = _SCOPE.sub("", mark).strip()
    if match := _CODE_FIRST.fullmatch(name):
        code, word = match[1], match[2] or ""
    elif match := _CODE_LAST.fullmatch(name):
        word, code = match[1], match[2]
    else:
        code, word = "", name
    head = _EXPLANATION.split(word, maxsplit=1)[0]
    if fold(head) in _levels():
        return _Parts(fold(code), (fold(head),))
    said = phrases(head)  # "critical-urgent", "Major bug"
    known = [] if said & folded_words(words.NEGATIONS) else sorted(said & _levels().keys())
    known = sorted((it for it in known if not it.isdecimal()), key=_levels().__getitem__)
    return _Parts(fold(code), (*known, fold(word)))


@cache
def _levels() -> dict[str, int]:
    return {
        word: level
        for level, listed in enumerate(words.SEVERITY_LEVELS)
        for word in folded_words(listed)
    }


def names_of(mark: str) -> frozenset[str]:
    """All that it goes by, folded."""
    code, said = _parts(mark)
    return frozenset(filter(None, (fold(mark), code, *said)))


def is_same(one: str, other: str) -> bool:
    """The mark "S1 - Critical" is Critical, and is S1. It is not "S1 - High"."""
    return fold(one) in names_of(other) or fold(other) in names_of(one)


def is_on(mark: str, scale: str) -> bool:
    return not folded_words(scale).isdisjoint(names_of(mark))


def level(mark: str) -> int:
    """The word comes before the code, since some scales rise: "p5-urgent"."""
    code, (word, *_) = _parts(mark)
    return _levels().get(word, _levels().get(code, UNKNOWN_LEVEL))


def is_severe_word(mark: str) -> bool:
    return _levels().get(_parts(mark).words[0], UNKNOWN_LEVEL) < words.SEVERE_LEVELS


def series(mark: str) -> str:
    """The letters of its code, "p" for "P1 - High" and "#" for a bare number. Empty without one."""
    code = _parts(mark).code
    letters = code.rstrip("0123456789")
    return "" if letters == code else letters or "#"


def _number(mark: str) -> int:
    return int(re.sub(r"\D", "", _parts(mark).code))


def worst_first(marks: Collection[str]) -> list[str]:
    """The marks of one scale. If all are numbered, the words only tell which way it runs."""
    kinds = set(map(series, marks))
    if len(kinds) != 1 or "" in kinds:
        return sorted(marks, key=lambda mark: (level(mark), mark))
    step = -1 if kinds <= _directions(marks)[0] else 1
    return sorted(marks, key=lambda mark: (step * _number(mark), mark))


def _directions(marks: Iterable[str]) -> tuple[set[str], set[str]]:
    """The series that, by their words, get worse as the number grows, and those that get milder."""
    worded = {
        (series(mark), _number(mark), level(mark))
        for mark in marks
        if series(mark) and _parts(mark).words[0] in _levels()
    }
    steps = [
        (low[0], high[2] - low[2])
        for low, high in combinations(sorted(worded), 2)
        if low[0] == high[0] and low[1] < high[1]
    ]
    rising = {kind for kind, step in steps if step < 0}
    rising |= {kind for kind, n, at in worded if n > 3 and at < words.SEVERE_LEVELS}
    rising |= {kind for kind, n, at in worded if n < 2 and at >= UNKNOWN_LEVEL - 2}
    return rising, {kind for kind, step in steps if step > 0}


def unclear(marks: Iterable[str]) -> set[str]:
    """Those whose place on the scale is unknown, or rests on a number that may run either way.

    P0 and S1 are the worst by custom, unless the words beside such codes say otherwise. A bare 1
    is the worst in some trackers and the mildest in others.
    """
    parts = {mark: _parts(mark) for mark in marks}
    rising, falling = _directions(parts)
    either_way = rising | ({"#"} - falling)
    return {
        mark
        for mark, (code, (word, *_)) in parts.items()
        if word not in _levels() and (code not in _levels() or series(mark) in either_way)
    }
