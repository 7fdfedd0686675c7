"""An earlier run of the gate, as the report's history shows it."""

from dataclasses import dataclass
from datetime import date

from relgate.policy.measure import Verdict


@dataclass(frozen=True)
class PastVerdict:
    day: date
    verdict: Verdict
    residual: float | None  # the estimate of the faults left
    bound: float | None
