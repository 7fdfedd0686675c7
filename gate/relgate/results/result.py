"""What a run finds. Every output renders one of these, and needs nothing else."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from relgate.history.checksums import Checksum
from relgate.history.clock import Horizon
from relgate.history.fix_quality import FixEfficiency
from relgate.history.history import Provenance
from relgate.history.series import FloatArray
from relgate.models.diagnostics.covariates import CovariateChoice
from relgate.models.diagnostics.detection import DetectionRate
from relgate.models.diagnostics.kang import KangComparison
from relgate.models.diagnostics.selection import SelectionScore
from relgate.models.diagnostics.transformed import TimePlots
from relgate.models.diagnostics.trend import Trend
from relgate.notebook import InNotebook
from relgate.planning.answers import Plan
from relgate.policy.listing import ListedDefect
from relgate.policy.measure import Verdict
from relgate.policy.rules import RuleResult
from relgate.results.blockers import KnownIssue
from relgate.results.breakdown import Group
from relgate.results.changes import Changes
from relgate.results.charts import ForecastCharts
from relgate.results.effort_ahead import EffortForecast
from relgate.results.forecast import ForecastSummary
from relgate.results.models import Curves, ModelOutlook, ModelResult
from relgate.results.observed import Observed, Tally
from relgate.results.past import Past
from relgate.results.process import Process
from relgate.results.recommendation import Recommendation
from relgate.results.watch import Watch, WatchStatus
from relgate.settings.rules import Waiver
from relgate.settings.settings import Settings

SCHEMA_VERSION = 1
# For what outputs show beyond the JSON: plain data, and no part of the public API.
_NOT_IN_JSON = {"json": False}


@dataclass(frozen=True)
class EffortCurve:
    name: str
    parameters: Mapping[str, float]
    mse: float
    limit: str | None  # what the curve turns into, where its best fit lies on an edge
    # Rows of calendar times, and of the cumulative effort as observed and as fitted.
    points: FloatArray = field(repr=False, compare=False, metadata=_NOT_IN_JSON)


@dataclass(frozen=True, kw_only=True)
class Study(InNotebook):
    """The result of `fit`: the data and the models, with no verdict."""

    schema: int = SCHEMA_VERSION
    source: Provenance
    data: Tally
    horizon: Horizon
    trend: Trend
    models: tuple[ModelResult, ...]
    fix_efficiency: FixEfficiency
    kang: KangComparison | None
    effort_curve: EffortCurve | None
    detection_rate: DetectionRate | None
    time_plots: TimePlots | None
    severities: tuple[Group, ...]
    components: tuple[Group, ...]
    process: Process
    selection_matrix: tuple[SelectionScore, ...]
    recommendation: Recommendation | None = None  # from `fit` alone
    covariates: CovariateChoice | None = None  # with --covariate, for the best covariate model
    effort_forecasts: tuple[EffortForecast, ...] = ()  # from `fit` and `plan`
    warnings: tuple[str, ...]
    warning_codes: tuple[str, ...]  # one for each warning
    settings: Settings = field(repr=False, compare=False, metadata=_NOT_IN_JSON)
    observed: Observed = field(repr=False, compare=False, metadata=_NOT_IN_JSON)
    checksums: tuple[Checksum, ...] = field(repr=False, compare=False, metadata=_NOT_IN_JSON)
    curves: Curves | None = field(repr=False, compare=False, metadata=_NOT_IN_JSON)
    outlook: ModelOutlook | None = field(
        default=None, repr=False, compare=False, metadata=_NOT_IN_JSON
    )


@dataclass(frozen=True, kw_only=True)
class Judged(Study):
    """What the results of `check` and `plan` share."""

    confidence: float | None
    rules: tuple[RuleResult, ...]
    doubts: tuple[str, ...]  # each keeps the release from passing, whatever the rules say
    waivers: tuple[Waiver, ...] = ()  # those that admit a rule, a defect or a doubt
    waived_defects: tuple[ListedDefect, ...] = ()  # those that a rule counts, or may
    known_issues: tuple[KnownIssue, ...] = ()  # open, but allowed by --known-issues
    forecast: ForecastSummary | None
    past: Past | None  # null without a record of earlier releases
    plan: Plan  # in `check` its opening alone, without the range
    charts: ForecastCharts | None = field(repr=False, compare=False, metadata=_NOT_IN_JSON)

    @property
    def is_by_record(self) -> bool:
        return self.forecast is not None and self.forecast.method == "record"

    @property
    def leads_with_total(self) -> bool:
        """A record speaks of the horizon, unless a rule asks for all that is left."""
        on_all = (rule for rule in self.rules if not rule.scope)
        return not self.is_by_record or any(rule.kind.needs_total for rule in on_all)

    @property
    def has_total(self) -> bool:
        """A stream has no end, so a total that nobody asked for would be noise."""
        is_endless = self.forecast is not None and self.forecast.is_endless
        return not is_endless or any(rule.kind.needs_total for rule in self.rules)


@dataclass(frozen=True, kw_only=True)
class Result(Judged):
    """The result of `check`."""

    verdict: Verdict
    summary: str
    advice: tuple[str, ...]  # what would change the verdict
    watch: Watch | None = None  # with --watch: the first of `watches`
    watches: tuple[Watch, ...] = ()  # the worst first, and then the newest
    changes: Changes | None = None  # null without an earlier check in the history

    @property
    def day(self) -> date | None:
        """What a history files it under. For a file, closings count as well as new defects."""
        return max(filter(None, (self.source.as_of_day, self.observed.last_event)), default=None)


@dataclass(frozen=True, kw_only=True)
class PlanResult(Judged):
    """The result of `plan`."""


@dataclass(frozen=True, kw_only=True)
class WatchResult(InNotebook):
    """The result of `watch`."""

    schema: int = SCHEMA_VERSION
    status: WatchStatus
    summary: str
    watch: Watch
    source: Provenance
    past: Past | None
    warnings: tuple[str, ...]
    warning_codes: tuple[str, ...]  # one for each warning
    settings: Settings = field(repr=False, compare=False, metadata=_NOT_IN_JSON)
