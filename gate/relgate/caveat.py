"""Something that weakens a result: a doubt, which holds a pass, or a warning, which doesn't."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Caveat:
    code: str  # stable, for scripts
    message: str
