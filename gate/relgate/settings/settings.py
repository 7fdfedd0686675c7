"""Every option, declared once: flags, `--help`, configuration keys and the API read this."""

from collections.abc import Mapping
from dataclasses import field, fields, make_dataclass, replace
from datetime import UTC, date, tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from relgate.settings import values as v
from relgate.settings.option import Option, Section, option, switch
from relgate.settings.rule_kinds import NEW, RULE_KINDS, RuleKind
from relgate.settings.rules import Phase, Rule, Scope, Waiver
from relgate_connectors.immutable import immutable
from relgate_connectors.options import Conventions

AUTO = "auto"
CONSTANT_RATE = "constant-rate"  # the model of a demonstration test
CONTINUOUS = "continuous"
EFFORT_CURVES = ("observed", "none", "constant", "exponential", "rayleigh", "weibull", "logistic")
_ABOUT_3X = (
    "3x holds a release unless relgate is 90% sure that its first 28 days will bring at most "
    "3 x (usual + 1) defects, where usual is the median of your earlier releases"
)


def _limit(kind: RuleKind) -> object:
    if kind.is_chance:
        return option(Section.RULES, v.probability, "P", kind.help)
    if kind.is_time:
        return option(Section.RULES, v.time_limit, "H", kind.help)
    if kind.forecasts:
        multiple = _ABOUT_3X if kind is NEW else "3x means 3 x (usual + 1)"
        return option(Section.RULES, v.amount_or_multiple, "N", f"{kind.help}; {multiple}")
    return option(Section.RULES, v.amount, "N", kind.help)


if TYPE_CHECKING:

    class _Limits: ...
else:
    _Limits = make_dataclass(
        "_Limits",
        [(name, object, _limit(kind)) for name, kind in RULE_KINDS.items()],
        init=False,
        repr=False,
        eq=False,
    )


@immutable
class Settings(_Limits):
    source: tuple[str, ...] = option(
        Section.SOURCE,
        v.file_name,
        "SOURCE",
        "where the defects are: files, github:OWNER/REPO, jira:PROJECT or a project's URL",
        (),
    )

    waive_accepted: bool = switch(Section.RULES, "don't count won't-fix defects as faults left")

    waive: tuple[str, ...] = option(
        Section.WAIVER,
        v.key,
        "KEY|RULE",
        "leave this defect out of the counts of open defects, or let this rule through",
        (),
    )
    reason: str | None = option(
        Section.WAIVER, v.text, "TEXT", "why this may ship; --waive needs it"
    )
    waived_by: str | None = option(Section.WAIVER, v.text, "NAME", "who approved the waiver")

    release: str | None = option(
        Section.SELECTION,
        lambda value: AUTO if v.text(value).lower() == AUTO else v.text(value),
        "NAME|auto",
        "the release to judge: a Jira version, or a GitHub milestone or tag; auto is the tag "
        "being built, or else the next release due",
    )
    release_pattern: str | None = option(
        Section.SELECTION,
        v.text,
        "GLOB",
        "which names are this product's releases, such as 'Release *' or 'cli-v*'",
    )
    releases: str | None = option(
        Section.SELECTION,
        v.file_name,
        "FILE|git|continuous|none",
        "when earlier releases shipped: a table of release,date, or git's tags; continuous is "
        "for a team without releases, and compares with earlier weeks (default: the tracker's or "
        "snapshot's own)",
    )
    label: tuple[str, ...] = option(
        Section.SELECTION,
        v.text,
        "NAME",
        "count only defects with one of these labels; on GitHub they replace the label `bug`",
        (),
    )
    component: tuple[str, ...] = option(
        Section.SELECTION, v.text, "NAME", "count only defects in one of these components", ()
    )
    severity: tuple[str, ...] = option(
        Section.SELECTION,
        v.text,
        "NAME",
        "count only defects with one of these severities or priorities",
        (),
    )
    jql: str | None = option(
        Section.SELECTION,
        v.text,
        "QUERY",
        "count only issues that also match this JQL; it can't filter a file",
    )
    since: date | None = option(
        Section.SELECTION, v.day, "DATE", "when testing began (default: the first defect's day)"
    )
    as_of: date | None = option(
        Section.SELECTION,
        v.day,
        "DATE",
        "judge as at the end of this day; by giving it, you say that the data is complete up to "
        "then",
    )
    unassigned: str | None = option(
        Section.SELECTION,
        v.one_of("count", "ignore"),
        "count|ignore",
        "with --release: whether to count the defects that name no release",
    )
    known_issues: str = option(
        Section.SELECTION,
        v.one_of("count", "allow"),
        "count|allow",
        "known issues are open defects that are deferred to another release, or inherited from "
        "an earlier one; with allow they are listed, but no rule on open defects counts them "
        "(default: count)",
        "count",
    )

    horizon: v.Span | None = option(
        Section.TIME,
        v.span,
        "X",
        "how far ahead to look: 28d (default), 4w, 1y, or a number in your data's own unit of time",
    )
    effort: tuple[str, ...] = option(
        Section.TIME,
        v.file_name,
        "SOURCE",
        "what testing was done: a log (date,hours), JUnit XML or a folder of it, a TestRail, "
        "Xray or Zephyr export, or jira:JQL; days without testing then don't count as days "
        "without defects",
        (),
    )
    test_hours_per_day: float | None = option(
        Section.TIME,
        v.positive,
        "H",
        "the hours of testing on each day, if you have no log for --effort",
    )
    weekdays_only: bool = switch(
        Section.TIME, "apply --test-hours-per-day from Monday to Friday only"
    )
    field_time: v.Span | None = option(
        Section.TIME,
        v.duration,
        "D",
        "one unit of test time stands for this much operation, such as 219d",
    )
    interval: v.Span | None = option(
        Section.TIME,
        v.span,
        "X",
        "group the defects into intervals of this length, such as 1d or 1w (default: chosen "
        "for you)",
    )

    confidence: float | None = option(
        Section.FORECAST,
        v.confidence,
        "C",
        "how sure a pass must be (default 0.9); with none, the best estimate decides, with no "
        "safety margin",
        0.9,
    )
    prior: str = option(
        Section.FORECAST,
        v.file_name,
        "KIND",
        "what kind of history to expect: auto (default), campaign (a test phase), release (a "
        "release in use), or a file from `relgate backtest --save-calibration`",
        "auto",
    )

    model: tuple[str, ...] = option(
        Section.MODELS,
        v.model_name,
        "NAME",
        "use this growth model alone (default: ensemble, a blend of several); give fit several "
        "to compare them",
        (),
    )
    method: Literal["mle", "lse"] = option(
        Section.MODELS,
        v.one_of("mle", "lse"),
        "mle|lse",
        "maximum likelihood (default) or least squares",
        "mle",
    )
    fit_on: str = option(
        Section.MODELS,
        v.one_of("auto", "counts", "times"),
        "counts|times",
        "fit dated defects as binned counts or exact times (default: auto)",
        "auto",
    )
    effort_curve: str = option(
        Section.MODELS,
        v.one_of(*EFFORT_CURVES),
        "NAME",
        f"the test effort that the models use as time: {', '.join(EFFORT_CURVES)}; none means "
        "calendar time",
        "observed",
    )
    covariate: tuple[str, ...] = option(
        Section.MODELS, v.text, "COLUMN", "a sheet's numeric columns, for the hazard-* models", ()
    )
    order: int | None = option(
        Section.MODELS,
        v.whole,
        "N",
        "the phases of the phase-type model, 1 to 10 (default 3); fit then includes it",
    )
    fix_success: float | None = option(
        Section.MODELS, v.share, "P", "the chance that a fix works (default: from reopenings)"
    )
    fault_introduction: float | None = option(
        Section.MODELS,
        v.share,
        "P",
        "the chance that a fix adds a fault (default: from regression labels)",
    )
    schneidewind_approach: int = option(
        Section.MODELS,
        lambda value: int(v.one_of("1", "2", "3")(str(value))),
        "1|2|3",
        "use all intervals (1), drop the early ones (2) or merge them (3)",
        1,
    )
    schneidewind_start: int | None = option(
        Section.MODELS,
        v.whole,
        "S",
        "the first interval that approaches 2 and 3 keep apart (default: least error)",
    )

    diagnostics: bool = switch(
        Section.STUDY, "add goodness of fit, hold-out and prequential scores (slower)"
    )
    all_models: bool = switch(Section.STUDY, "print every model, not only the few best")
    rank_by: Literal["aic", "hold-out", "prequential"] = option(
        Section.STUDY,
        v.one_of("aic", "hold-out", "prequential"),
        "SCORE",
        "aic (default), hold-out or prequential",
        "aic",
    )
    need: tuple[str, ...] = option(
        Section.STUDY, v.text, "NAME", "score the models on the selection matrix by these needs", ()
    )
    eventual: int | None = option(
        Section.STUDY,
        v.whole,
        "N",
        "the total found in the end, to score each model's estimate of it",
    )
    backlog_target: float = option(
        Section.STUDY,
        v.positive,
        "N",
        "the fix-process models say when this few defects will be open (default 1)",
        1.0,
    )

    by: date | float | None = option(
        Section.PLAN,
        v.day_or_position,
        "DATE",
        "how much testing meets the goal by then; on an undated sheet, an interval's number",
    )
    quality: float | None = option(
        Section.PLAN,
        v.probability,
        "Q",
        "how much testing finds this share of all defects, such as 0.9",
    )
    budget: float | None = option(
        Section.PLAN, v.positive, "N", "split this much more effort among the --covariate columns"
    )
    cost_test: float | None = option(
        Section.PLAN, v.positive, "C", "for the cheapest day to ship: a unit of test time costs C"
    )
    cost_fix: float | None = option(Section.PLAN, v.amount, "C", "a fix before shipping costs C")
    cost_escape: float | None = option(Section.PLAN, v.amount, "C", "a defect that escapes costs C")

    every: int | None = option(
        Section.BACKTEST,
        v.whole,
        "N",
        "ask the gate every N days, or rows of a sheet (default: 14 days for a release)",
    )
    save_calibration: str | None = option(
        Section.BACKTEST,
        v.file_name,
        "FILE",
        "save a forecast adjusted to these releases; use it later with --prior FILE",
    )

    allow_inconclusive: bool = switch(Section.EXIT, "exit 0 on an inconclusive verdict")
    report_only: bool = switch(Section.EXIT, "exit 0 on any verdict; errors still exit 2")

    json: str | None = option(
        Section.OUTPUT, v.file_name, "FILE", "write the result as JSON, for scripts"
    )
    html: str | None = option(
        Section.OUTPUT, v.file_name, "FILE", "write the full report as one HTML file"
    )
    markdown: str | None = option(
        Section.CI_OUTPUT, v.file_name, "FILE", "write a summary for a pull request"
    )
    brief: str | None = option(
        Section.CI_OUTPUT,
        v.file_name,
        "FILE",
        "write one page of HTML for the person who signs off",
    )
    junit: str | None = option(
        Section.CI_OUTPUT, v.file_name, "FILE", "write JUnit XML, with one test case per rule"
    )
    csv: str | None = option(
        Section.CI_OUTPUT, v.file_name, "FILE", "write a list of the defects as they were counted"
    )
    scorecard: str | None = option(
        Section.CI_OUTPUT,
        v.file_name,
        "FILE",
        "write a CSV of each release's caught and escaped defects",
    )
    output: str | None = option(Section.SNAPSHOT, v.file_name, "FILE", "where to save the snapshot")

    target: tuple[str, ...] = option(
        Section.NIGHTLY, v.text, "NAME", "check only these of the configuration's [[targets]]", ()
    )
    title: str | None = option(
        Section.NIGHTLY, v.text, "NAME", "a single source's name in the history, site and comment"
    )
    history: Path | None = option(
        Section.NIGHTLY,
        v.path,
        "DIR",
        "keep each day's result in this folder; a change is then sent to RELGATE_WEBHOOK_URL",
    )
    site: Path | None = option(
        Section.NIGHTLY, v.path, "DIR", "write a static site: an index, reports, badges and JSON"
    )
    stale_after: v.Span | None = option(
        Section.NIGHTLY, v.duration, "D", "the site calls an older verdict stale (default 4d)"
    )
    watch: bool = switch(
        Section.NIGHTLY,
        "also watch the releases that have just shipped; an alert never fails the check",
    )
    site_url: str | None = option(
        Section.NIGHTLY,
        v.web_address,
        "URL",
        "the address that the webhook's messages link to (default: the pipeline's run)",
    )
    webhook_format: Literal["slack", "teams"] = option(
        Section.NIGHTLY,
        v.one_of("slack", "teams"),
        "slack|teams",
        "what the webhook takes: Slack's text (default), or a card for Teams' Workflows",
        "slack",
    )
    quiet: bool = switch(
        Section.NIGHTLY, "print nothing unless a verdict, a waiver or the counted defects changed"
    )
    comment: str | None = option(
        Section.NIGHTLY,
        v.text,
        "WHERE",
        "keep one comment up to date on pull-request, github:OWNER/REPO#12 or jira:SHOP-12",
    )
    action: str | None = option(
        Section.INIT,
        v.text,
        "OWNER/REPO@REF",
        "where the workflow finds relgate (default: where this copy came from)",
    )

    timezone: tzinfo = option(
        Section.READING,
        v.timezone,
        "ZONE",
        "the time zone of days, and of times written without one (default UTC)",
        UTC,
    )
    date_format: str | None = option(
        Section.READING, v.text, "FORMAT", "how the file writes dates, such as %d/%m/%Y"
    )
    encoding: str | None = option(
        Section.READING, v.text, "NAME", "the file's code page, such as cp1252"
    )
    sheet: str | None = option(Section.READING, v.text, "NAME", "which sheet of a workbook to read")
    effort_unit: str | None = option(
        Section.READING,
        v.one_of("hours", "minutes"),
        "hours|minutes",
        "the unit of test and fixing times, where a file's header names none (default: hours)",
    )
    estimate_removal: bool = switch(
        Section.READING, "estimate fixing time from the working hours spent in progress"
    )
    full_history: bool = switch(
        Section.READING, "read all of GitHub's events and comments, whatever they cost in requests"
    )
    cache: Path | None = option(
        Section.READING,
        v.path,
        "DIR",
        "keep the tracker's data in this folder, and fetch only what changed",
    )
    ca_bundle: Path | None = option(
        Section.READING, v.path, "FILE", "certificates to trust, for a private server"
    )
    deadline: float = option(
        Section.READING,
        v.positive,
        "SECONDS",
        "give up on a tracker after this long (default 600)",
        600.0,
    )

    # The configuration's tables.
    rules: tuple[Rule, ...] = ()
    waivers: tuple[Waiver, ...] = ()
    phases: tuple[Phase, ...] = ()
    tracker: Conventions = field(default_factory=Conventions)
    columns: Mapping[str, str] = field(default_factory=dict)
    targets: tuple["Settings", ...] = ()

    name: str | None = None  # of a target
    mistake: str | None = None  # in that target's table: its error, which stops no other
    config: Path | None = None  # the file that was read, if any

    @property
    def all_rules(self) -> tuple[Rule, ...]:
        limits = ((name, getattr(self, name)) for name in RULE_KINDS)
        return (*(Rule.of(name, limit) for name, limit in limits if limit is not None), *self.rules)

    @property
    def uses_past(self) -> bool:
        """One model decides alone, and needs the earlier releases only to tell what is usual."""
        relative = any(rule.relative for rule in self.all_rules)
        return relative or bool(self.releases) or not self.named_models

    @property
    def is_continuous(self) -> bool:
        return (self.releases or "").lower() == CONTINUOUS

    @property
    def named_release(self) -> str | None:
        return None if self.release == AUTO else self.release

    def for_every_release(self) -> "Settings":
        """To read a source for all its ship days, whichever release or period a check asks for."""
        return replace(self, release=None if self.named_release else self.release, since=None)

    @property
    def implies_auto(self) -> bool:
        """Options that only make sense for a release ask for one, unless --since sets a period."""
        relative = any(rule.relative for rule in self.all_rules)
        asks = relative or self.releases or self.release_pattern or self.allows_known_issues
        return bool(asks) and not self.since

    @property
    def allows_known_issues(self) -> bool:
        return self.known_issues == "allow"

    @property
    def steady_hours(self) -> float | None:
        return None if self.effort_curve == "none" else self.test_hours_per_day

    @property
    def scope(self) -> Scope:
        return Scope(self.severity, self.component)

    @property
    def named_models(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for name in self.model if name != "ensemble"))


OPTIONS: Mapping[str, Option] = {
    setting.name: setting.metadata["option"] for setting in fields(Settings) if setting.metadata
}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
