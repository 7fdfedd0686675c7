"""Every model. Importing a module registers its models."""

from relgate.models.catalogue import (  # noqa: F401
    classic,
    constant,
    distributions,
    fault_counts,
    gaps,
    hazards,
    imperfect,
    phase_type,
    removal,
    schneidewind,
    with_effort,
)
