"""Numbers and lists as people read them. Shared by every output."""

import math
from collections.abc import Sequence


def number(value: float) -> str:
    """Whole numbers in full, others to about three figures."""
    if value == round(value) or abs(value) >= 100:
        return f"{round(value):,}"
    return f"{value:.3g}"


def rounded_up(value: float) -> float:
    """To the figures that `number` shows, for an amount of which less won't do."""
    places = max(2 - math.floor(math.log10(value)), 0) if value else 0
    return float(math.ceil(value * 10**places - 1e-6) / 10**places)


def percent(share: float) -> str:
    """Never rounds a chance to 0 % or 100 %, which would claim certainty."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1:
        return "over 99.9%"
    return f"{100 * share:.1f}".removesuffix(".0") + "%"


def counted(count: float, noun: str, plural: str | None = None) -> str:
    return f"{number(count)} {noun if count == 1 else plural or noun + 's'}"


def with_noun(noun: str, name: str) -> str:
    """As in "Release 2.4", also where the tracker already calls it so."""
    return name if name.casefold().startswith(noun.casefold()) else f"{noun} {name}"


def listed(items: Sequence[str], most: int = 5, last: str = "and") -> str:
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most:,} more"
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
