"""What the user asks of a release: rules, their scopes, and waivers."""

import math
from datetime import date

from relgate.settings.rule_kinds import RULE_KINDS, RuleKind
from relgate.settings.values import Multiple, Span
from relgate.wording import listed
from relgate_connectors.immutable import immutable


@immutable
class Scope:
    """Some of a release's defects: any of these severities, in any of these components."""

    severities: tuple[str, ...] = ()
    components: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.severities or self.components)

    def __str__(self) -> str:
        return " in ".join(
            filter(None, [" or ".join(self.severities), " or ".join(self.components)])
        )


@immutable
class Rule:
    name: str
    threshold: float
    scope: Scope = Scope()
    label: str | None = None  # the user's name for it
    relative: Multiple | None = None  # then the record of earlier releases gives the threshold
    unit: str = ""  # of a time, such as "h"; without one it is in the series' own

    @classmethod
    def of(
        cls,
        name: str,
        limit: float | Multiple | Span,
        scope: Scope = Scope(),
        label: str | None = None,
    ) -> "Rule":
        if isinstance(limit, Multiple):
            return cls(name, math.nan, scope, label, limit)
        if isinstance(limit, Span):
            return cls(name, limit.amount, scope, label, unit=limit.unit)
        return cls(name, limit, scope, label)

    @property
    def kind(self) -> RuleKind:
        return RULE_KINDS[self.name]

    @property
    def id(self) -> str:
        """What a waiver calls it."""
        flag = self.name.replace("_", "-")
        return self.label or (f"{flag} ({self.scope})" if self.scope else flag)


@immutable
class Waiver:
    """Of one rule, or else of some defects."""

    rule: str | None
    reason: str
    expires: date | None  # the last day on which it holds; null if it is for one run
    defects: tuple[str, ...] = ()  # their keys
    by: str | None = None  # who approved it

    @property
    def subject(self) -> str:
        return self.rule or listed(self.defects, 10)


@immutable
class Phase:
    """A stage of testing: a date range, a label, or a value of the phase field."""

    name: str
    since: date | None = None
    until: date | None = None
    label: str | None = None
    value: str | None = None
