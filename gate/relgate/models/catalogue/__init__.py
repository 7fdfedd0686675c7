"""Every model. Importing a module registers its models."""

from relgate.models.catalogue import classic, distributions, imperfect, removal, with_effort

__all__ = ["classic", "distributions", "imperfect", "removal", "with_effort"]
