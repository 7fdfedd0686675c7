"""The one list of models. Fitting, the command line, reports and tests all read it."""

from collections.abc import Callable, Mapping
from typing import Literal

from relgate.errors import RelgateError
from relgate.history.series import Series
from relgate.models.fitting.fit import Curve, Fit, FitOptions
from relgate.models.fitting.laws import PoissonLaw
from relgate.models.fitting.surface import Surface
from relgate_connectors.errors import near_matches
from relgate_connectors.immutable import immutable

# What a user may need of a model: the rows of the selection matrix of Brandt et al.
Need = Literal[
    "exact-times",
    "counts",
    "unequal-intervals",
    "unequal-failures",
    "dependent-detections",
    "mixed-severities",
    "time-dependent-rate",
    "fault-dependent-rate",
    "repair-time",
    "imperfect-repair",
    "unbounded-faults",
]
# growing: fixes add faults, so what is left now says little about what is still to come.
# loose: finite, but the curve is so flexible that the data hardly tie down its tail.
Total = Literal["finite", "growing", "loose", "unbounded"]
# beside-verdict: shown with every verdict; one of each shape, and quick to fit.
# baseline: fitted to each severity and component, and the subject of Kang's comparison.
# covariate: reads the series' covariates, and is fitted unasked only where there are some.
# by-order: too slow to fit unasked, unless an order is given.
Role = Literal["beside-verdict", "baseline", "covariate", "by-order"]


@immutable
class Model:
    name: str
    summary: str
    source: str
    total: Total
    allows: frozenset[Need]
    surface: Callable[[Series, FitOptions], Surface]
    # Adds to the fit what the surface knows nothing of, such as the fix process.
    finish: Callable[[Fit, Series], Fit] | None = None
    # What the diagnostics draw from and score by, given the fitted curve and parameters.
    # None: a Poisson process.
    law: Callable[[Curve, Mapping[str, float]], PoissonLaw] | None = None
    roles: tuple[Role, ...] = ()

    @property
    def gateable(self) -> bool:
        """Whether rules on the undiscovered and residual defects may rest on it."""
        return self.total == "finite"


_MODELS: dict[str, Model] = {}


def register(model: Model) -> None:
    _MODELS[model.name] = model


def model_names(role: Role | None = None) -> tuple[str, ...]:
    return tuple(name for name, model in _MODELS.items() if role is None or role in model.roles)


def baseline_model() -> str:
    (name,) = model_names("baseline")
    return name


def get_model(name: str) -> Model:
    if name not in _MODELS:
        raise RelgateError(f"unknown model {name!r}. {near_matches(name, _MODELS)}")
    return _MODELS[name]
