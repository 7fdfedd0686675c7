"""What a backtest finds. Every output renders this; its fields are the JSON's."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass

from relgate.forecast.calibration import Calibration
from relgate.notebook import InNotebook

SCHEMA_VERSION = 1


@dataclass(frozen=True)
class Prediction:
    """One forecast beside its truth. A figure is infinite (null) where there was no bound."""

    quantiles: Mapping[str, float]
    bound: float  # at the backtest's confidence
    actual: int
    covered: bool  # actual ≤ bound
    score: float

    @property
    def median(self) -> float:
        return self.quantiles["0.5"]


@dataclass(frozen=True)
class Predictions:
    """None: the method gave no forecast, or the data ends before the horizon does."""

    later: Prediction | None  # all later defects; up to the data's end if that cuts them short
    horizon: Prediction | None


@dataclass(frozen=True)
class Cut:
    day: datetime.date | None  # None on an undated sheet
    position: float  # in the release's calendar unit, from its start
    found: int
    gate: Predictions
    lowest_aic: Predictions


@dataclass(frozen=True)
class FirstPass:
    """The first look at which the rule passed."""

    day: datetime.date | None
    position: float
    found: int
    actual: int  # what the rule's figure turned out to be
    wrong: bool  # actual > threshold
    late: float  # since the rule was first true, or since the first look; 0 for a wrong pass


@dataclass(frozen=True)
class ReleaseReplay:
    name: str
    defects: int
    unit: str  # of positions and lateness, in the singular: "day", "week", "interval"
    complete: bool  # False: defects were still coming when the data ends
    cuts: tuple[Cut, ...]
    gate: FirstPass | None  # None: it never passed
    lowest_aic: FirstPass | None
    doubt: str | None = None  # the last that held it while the rule was met, if it never passed


@dataclass(frozen=True)
class Accuracy:
    cases: int
    covered: int
    coverage: float | None  # the share of truths at or below the bound
    score: float | None  # twice the mean pinball loss of ln(1 + count); lower is better


@dataclass(frozen=True)
class PassRecord:
    releases: int
    passed: int
    wrong: int
    wrong_share: float | None  # of the passes
    median_late: float | None  # None also where the releases' units differ
    unit: str | None


@dataclass(frozen=True)
class Record:
    later: Accuracy
    horizon: Accuracy
    first_pass: PassRecord


@dataclass(frozen=True)
class ReplayedRule:
    name: str
    threshold: float
    text: str  # such as "at most 15 defects not yet found"


@dataclass(frozen=True)
class Skipped:
    name: str
    reason: str


@dataclass(frozen=True)
class Calibrated:
    """Each release is scored with a calibration learnt from the others alone."""

    calibration: Calibration
    before: Accuracy
    after: Accuracy
    text: str


@dataclass(frozen=True)
class ShipDay:
    """The gate on the eve of one release."""

    name: str
    date: datetime.date
    usual: float
    bad: bool  # its new defects exceeded 3 × (usual + 1)
    new: Prediction
    later: Prediction | None  # null in a stream, and until the release is a year old
    passed: tuple[bool, ...]  # one for each limit


@dataclass(frozen=True)
class LimitTrial:
    limit: str  # such as "--max-new 3x", or "the whole configuration"
    ordinary: int
    let_through: int  # of the ordinary releases
    stopped: tuple[str, ...]  # the bad releases that it held
    missed: tuple[str, ...]  # and those that it passed


@dataclass(frozen=True)
class ShipDays:
    releases: tuple[ShipDay, ...]
    limits: tuple[LimitTrial, ...]
    recommended: str  # for --max-new, such as "3x"
    advice: str
    whole: str | None = (
        None  # what the last of the limits, the whole configuration, would have done
    )


@dataclass(frozen=True, kw_only=True)
class Backtest(InNotebook):
    schema: int = SCHEMA_VERSION
    summary: str  # whether to trust the gate, in a sentence or two
    method: str  # "ensemble", or the model's name
    prior: str
    confidence: float  # of the bounds; 0.9 where the gate decides on the point estimate
    horizon: str  # such as "28 days"
    rule: ReplayedRule
    gate: Record
    lowest_aic: Record
    calibrated: Calibrated | None
    releases: tuple[ReleaseReplay, ...]
    skipped: tuple[Skipped, ...]
    warnings: tuple[str, ...]
    ship_days: ShipDays | None = None  # null without release dates
