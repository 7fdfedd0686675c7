"""Something that weakens a result, in plain words."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    code: str  # stable, for scripts
    message: str
