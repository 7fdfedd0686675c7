"""How often fixes fail or add a fault: Purnaiah's p and β."""

from collections.abc import Sequence
from typing import Literal

from relgate.errors import RelgateError
from relgate.history.standing import Standing
from relgate.settings.settings import Settings
from relgate.wording import percent
from relgate_connectors.immutable import immutable
from relgate_connectors.vocabulary import Vocabulary

Origin = Literal["configuration", "reopenings", "regression-labels", "assumed"]
_FROM = {
    "configuration": "as configured",
    "reopenings": "from reopenings",
    "regression-labels": "from regression labels",
    "assumed": "assumed",
}


@immutable
class FixEfficiency:
    p: float  # a fix works
    beta: float  # a fix adds a fault
    p_from: Origin
    beta_from: Origin
    reopenings: int
    regressions: int
    description: str


def fix_efficiency(
    defects: Sequence[Standing], has_history: bool, settings: Settings, vocabulary: Vocabulary
) -> FixEfficiency:
    reopenings = sum(each.failed_fixes for each in defects)
    attempts = reopenings + sum(each.state == "fixed" for each in defects)
    regressions = sum(
        any(map(vocabulary.is_regression_label, each.defect.labels))
        for each in defects
        if each.defect.labels
    )
    p_from: Origin = "assumed"
    beta_from: Origin = "assumed"
    p, beta = 1.0, 0.0
    if settings.fix_success is not None:
        p, p_from = settings.fix_success, "configuration"
    elif attempts and (has_history or reopenings):
        p, p_from = 1 - reopenings / attempts, "reopenings"
    if settings.fault_introduction is not None:
        beta, beta_from = settings.fault_introduction, "configuration"
    elif regressions:
        beta, beta_from = regressions / len(defects), "regression-labels"
    if beta >= p and {p_from, beta_from} <= {"configuration", "assumed"}:
        raise RelgateError(
            f"--fault-introduction ({beta:g}) must be below --fix-success ({p:g}), or fixing "
            "would never lower the number of faults"
        )
    description = (
        f"{percent(p)} of fixes work ({_FROM[p_from]}) and "
        f"{percent(beta)} add a fault ({_FROM[beta_from]})"
    )
    return FixEfficiency(p, beta, p_from, beta_from, reopenings, regressions, description)
