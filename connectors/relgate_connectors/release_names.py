"""What the shape of a release's name tells, and the one key by which two names are the same."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from fnmatch import fnmatchcase
from functools import cached_property, lru_cache
from typing import Literal

from relgate_connectors.immutable import immutable

# A candidate is 2.4-rc1 and a line is 2.4.x. "odd" has some other ending, and "word" no number.
Kind = Literal["final", "candidate", "line", "odd", "word"]

_NUMBERS = (
    re.compile(r"\d{1,20}(?:\.\d{1,20})+"),
    re.compile(r"\d{1,20}(?:_\d{1,20})+"),
    re.compile(r"(?<![^\W_v])\d{1,20}(?:-\d{1,20})*"),  # a serial number, or a date
    re.compile(r"\d{1,20}"),
)
_WORD = re.compile(r"[^\W_]+")
_TOKEN = re.compile(r"\d{1,20}|[^\W\d_]+|\*")
_NO_PRODUCT = frozenset(("v", "ver", "version", "r", "rel", "release", "releases"))
_SAYS_FINAL = frozenset(("final", "release", "ga", "stable", "lts"))
_CANDIDATE = re.compile(
    r"(?:^|\.)(?:alpha|beta|rc|cr|pre|preview|prerelease|dev|snapshot|nightly|canary|next|build"
    r"|insiders?|experimental|unstable|test|ea|eap|milestone|candidate)(?:\.|$)|^[abm]\.\d"
)
_AFTER_A_FINAL = re.compile(r"[a-wyz]|(?:post|p|sp|sr|u|hf|hotfix|patch)(?:\.\d+)?")
_EXPONENT = re.compile(r"\d(?:[.,](\d+)|(?=e[-+]))e([-+]?\d\d?)", re.I)
_WIDE_NUMBERS = re.compile(r"\d+(?:[.．。,，、;；]\s*\d+)*")
_NARROW = str.maketrans("０１２３４５６７８９．。，、；", "0123456789..,,;")
_SPRINT = re.compile(r"sprint|iteration")
_YEARS = range(1990, 2100)
_FEWEST_CODE_NAMES = 3  # fewer are moving tags, such as "latest"


@immutable
class Version:
    product: str  # the words before the numbers: "cli" of cli-v1.2, and none of "Release 1.2"
    written: tuple[str, ...]  # the numbers as they stand
    numbers: tuple[int, ...]  # without the zeros at the end: 2.0 is 2.0.0
    tail: str  # what follows them: "rc.1"
    kind: Kind
    form: str  # names of one form can be one project's releases; the usual one is "version"

    @cached_property
    def key(self) -> str:
        """Among one product's names."""
        return f"{'.'.join(self.written[: len(self.numbers)])}/{self.tail}"

    @property
    def final_key(self) -> str:
        """Of the release that a candidate leads to."""
        return self.key.removesuffix(self.tail)

    @cached_property
    def rank(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """A candidate ranks with its release."""
        further = () if self.kind == "candidate" else re.findall(r"\d+", self.tail)
        return self.numbers, tuple(map(int, further))

    @property
    def is_dotted(self) -> bool:
        return self.form == "version" and len(self.written) > 1

    @property
    def is_calendar(self) -> bool:
        return bool(self.numbers) and self.numbers[0] >= _YEARS.start

    @property
    def is_patch(self) -> bool:
        return len(self.numbers) > 2

    @property
    def line(self) -> tuple[int, ...]:
        return (*self.numbers, 0, 0)[:2]

    def may_stand_for(self, other: "Version") -> bool:
        """As 2.4.x may for 2.4.3, a build 2.4.3.1187 too, and a spreadsheet's 2.1 for 2.10."""
        own, theirs = tuple(map(int, self.written)), (*other.numbers, 0, 0, 0)
        if self.kind == "line":
            return own == theirs[: len(own)]
        if len(own) == 4 and len(other.written) < 4:
            return own[:3] == theirs[:3] and own[3] >= 10
        is_decimal = len(own) == len(other.written) == 2 and not self.tail
        return is_decimal and ".".join(self.written) == ".".join(other.written).rstrip("0")


@lru_cache(maxsize=2**16)
def version_of(name: str) -> Version:
    plain = unicodedata.normalize("NFKC", in_narrow_digits(name)).casefold().strip()
    if exponent := _EXPONENT.fullmatch(plain):
        if not 0 <= int(exponent[2]) < len(exponent[1] or ""):
            return _word(plain)  # no digit after the point is left
        plain = str(float(plain.replace(",", ".")))
    if not (match := _numbers_in(plain)):
        return _word(plain)
    words = _WORD.findall(plain[: match.start()])
    while words and words[-1] in _NO_PRODUCT:
        words.pop()
    product, written = "-".join(words), tuple(re.split(r"[._-]", match[0]))
    tokens = _TOKEN.findall(plain[match.end() :].partition("+")[0])  # a build's data say nothing
    tail = ".".join(token for token in tokens if token not in _SAYS_FINAL)
    numbers = list(map(int, written))
    if product and not tail and len(numbers) == 1 and numbers[0] in _YEARS:
        return _word(plain)  # "Autumn 2026"
    while len(numbers) > 1 and numbers[-1] == 0:
        numbers.pop()
    kind = "odd" if _SPRINT.search(product) else _kind(tail)
    form = "version" if kind in ("final", "candidate") else f"{kind} {re.sub('[0-9]+', '9', tail)}"
    return Version(
        product, written, tuple(numbers), tail, kind, "date" if "-" in match[0] else form
    )


def in_narrow_digits(name: str) -> str:
    """With the stops and commas that a Japanese or Chinese keyboard puts between digits."""
    return _WIDE_NUMBERS.sub(lambda run: run[0].translate(_NARROW), name)


def is_exponent(name: str) -> bool:
    return bool(_EXPONENT.fullmatch(name))


def may_be_rounded_from(name: str, release: str) -> bool:
    """As a spreadsheet's 1.10E+00 may be from 1.1, 1.10 or 1.101."""
    parts, version = _EXPONENT.fullmatch(name), version_of(release)
    if not parts or not version.numbers or version.is_patch:
        return False
    last_place = 10.0 ** (int(parts[2]) - len(parts[1] or ""))
    gap = float(name.replace(",", ".")) - float(".".join(version.written[:2]))
    return abs(gap) <= 0.501 * last_place


def _numbers_in(name: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.search(name) for pattern in _NUMBERS)), None)


def _word(plain: str) -> Version:
    return Version("", (), (), ".".join(_WORD.findall(plain)) or plain, "word", "word")


def _kind(tail: str) -> Kind:
    if not tail or _AFTER_A_FINAL.fullmatch(tail):
        return "final"
    if not tail.strip("x*."):
        return "line"
    return "candidate" if _CANDIDATE.search(tail) else "odd"


def key_of(name: str) -> str:
    """The tag v2.4.0 is the version 2.4, and "Shop 2.4 RC1" is shop-v2.4.0-rc1."""
    version = version_of(name)
    return f"{version.product}/{version.key}"


def without_tail(name: str) -> str:
    """The release that a candidate leads to."""
    name = in_narrow_digits(name)
    return name[: match.end()] if (match := _numbers_in(name)) else name


def may_be(name: str, release: str) -> bool:
    """Whether a tracker must hand over the defects under this name. The gate takes fewer."""
    one, other = version_of(name), version_of(release)
    if not other.numbers:
        return one.key == other.key
    return one.numbers == other.numbers or one.may_stand_for(other)


def fits(name: str, pattern: str) -> bool:
    """As a glob does, whatever the case, the separators and a v before the numbers."""
    return fnmatchcase(_evened(name.strip()), _glob(pattern))


@lru_cache(maxsize=64)
def _glob(pattern: str) -> str:
    glob = re.sub(r"(?<![^\W_])v(?=\*)", "[0-9]", pattern.casefold())
    parts = re.split(r"(\[[^\]]+\])", re.sub(r"(?<![^\W_])v(?=\[)", "", glob))
    return "".join(part if part.startswith("[") else _evened(part) for part in parts)


@lru_cache(maxsize=2**16)
def _evened(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text).casefold()
    return re.sub(r"(?<![^\W_])v(?=\d)", "", re.sub(r"[\s_/@:-]+", " ", plain))


def release_tags(tags: Collection[str]) -> list[str]:
    """Those that may stand for something shipped, in the order given.

    Candidates and code names do only in a repository that has nothing else.
    """
    numbered = [tag for tag in tags if version_of(tag).numbers]
    if shipped := [tag for tag in numbered if version_of(tag).kind not in ("candidate", "line")]:
        return shipped
    rest = numbered or list(tags)
    return rest if len(rest) >= _FEWEST_CODE_NAMES else []


def likeliest(tags: Sequence[str], like: str | None, pattern: str | None) -> list[str]:
    """Those worth a request, where other products and builds would crowd out the wanted ones."""
    product = version_of(like or "").product
    dotted = [tag for tag in tags if version_of(tag).is_dotted]
    fitting = [tag for tag in tags if pattern and fits(tag, pattern)]
    own = [tag for tag in dotted if version_of(tag).product == product]
    return fitting or own or dotted or list(tags)
