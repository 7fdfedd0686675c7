"""Something that weakens a result: a doubt, which holds a pass, or a warning, which doesn't."""

from relgate_connectors.immutable import immutable


@immutable
class Caveat:
    code: str  # stable, for scripts
    message: str
