"""What fitting one model to one series gives."""

from collections.abc import Callable, Mapping
from dataclasses import field
from typing import Literal

from relgate.history.series import FloatArray, Series
from relgate_connectors.immutable import immutable

# ok: an interior optimum. edge: the best lies on a boundary or ridge; `reason` names the limit.
Status = Literal["ok", "edge", "no-estimate", "not-applicable", "failed"]
Method = Literal["mle", "lse"]
Curve = Callable[[FloatArray], FloatArray]


@immutable
class FitOptions:
    method: Method = "mle"
    horizon: float = 1.0  # on the series' clock
    fix_success: float = 1.0  # p: the probability that a fix works
    fault_introduction: float = 0.0  # β: the probability that a fix adds a fault
    schneidewind_approach: int = 1
    schneidewind_start: int | None = None  # s; None: the one with the least squared error
    order: int | None = None  # the phases of `phase-type`; None: its default
    # The whole of which the fitted series is the start. Its later lengths and covariates are
    # known to a prediction; its counts are not.
    schedule: Series | None = None


@immutable(eq=False)
class Fit:
    """A model's textbook figures. A figure that doesn't exist is None, never NaN or infinite."""

    name: str
    status: Status
    reason: str | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)
    # Fits may be ranked against each other only where this is the same: "counts", "times", …
    likelihood: str | None = None
    log_likelihood: float | None = None
    aic: float | None = None
    sse: float | None = None
    mse: float | None = None
    mre: float | None = None
    total: float | None = None
    undiscovered: float | None = None
    new: float | None = None  # expected within the horizon
    reliability: float | None = None
    intensity: float | None = None
    mtbf: float | None = None
    risk: float | None = None
    quality_index: float | None = None  # per cent
    details: Mapping[str, float] = field(default_factory=dict)  # figures of this model alone
    mean: Curve | None = None  # m(t) on the series' clock, past and future; None without estimate
    # Expected fixes by each calendar time, past and future; only the fix-process models have it.
    fixed: Curve | None = None
    note: str | None = None  # an assumption that the reader should know of
    free_parameters: int | None = None
    options: FitOptions = FitOptions()  # as used, with what the model chose for itself filled in
    position: tuple[float, ...] | None = None  # where the search ended; only to start another


class NoFit(Exception):
    """Raised by a model that has nothing to report on this series."""

    def __init__(self, status: Status, reason: str) -> None:
        super().__init__(reason)
        self.status: Status = status
