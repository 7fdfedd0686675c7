"""Every model. Importing a module registers its models."""

from relgate.models.catalogue import (
    classic,
    distributions,
    fault_counts,
    gaps,
    imperfect,
    removal,
    schneidewind,
    with_effort,
)

__all__ = [
    "classic",
    "distributions",
    "fault_counts",
    "gaps",
    "imperfect",
    "removal",
    "schneidewind",
    "with_effort",
]
