"""What has changed since an earlier check."""

from dataclasses import field
from datetime import date

from relgate.results.forecast import Figure
from relgate_connectors.immutable import immutable


@immutable
class MovedForecast:
    title: str  # of what is forecast, as a rule's
    before: Figure
    now: Figure
    is_chance: bool = field(metadata={"json": False})


@immutable
class Changes:
    """Against the last stored day before this one, or else an earlier check of the same day."""

    since: date
    release: str | None  # the one judged then
    verdict: str  # then
    was_waived: bool  # that verdict was a pass by waiver
    opened: tuple[str, ...]  # the keys of the open defects that a rule counts now, and didn't then
    closed: tuple[str, ...]  # and the other way round. A waiver neither opens nor closes one
    forecast: tuple[MovedForecast, ...]
    knows_defects: bool = field(metadata={"json": False})  # an older history has no keys
