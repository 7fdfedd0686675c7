"""What to ask a source for, and how a team uses its tracker."""

from collections.abc import Callable, Mapping
from dataclasses import field
from datetime import UTC, date, tzinfo
from pathlib import Path

from relgate_connectors.immutable import immutable


@immutable
class Query:
    """Which defects are wanted. A tracker may return more; the gate makes the final choice."""

    release: str | None = None
    labels: tuple[str, ...] = ()
    components: tuple[str, ...] = ()
    severities: tuple[str, ...] = ()
    jql: str | None = None
    since: date | None = None


@immutable
class Conventions:
    """The `[tracker]` table of the configuration. Lists of words add to the built-in ones."""

    defect_types: tuple[str, ...] = ()
    defect_labels: tuple[str, ...] = ()
    other_types: tuple[str, ...] = ()  # these look like defects, and are none
    other_labels: tuple[str, ...] = ()
    housekeeping_labels: tuple[str, ...] = ()  # these say nothing of how an issue ended
    regression_labels: tuple[str, ...] = ()
    closed_statuses: tuple[str, ...] = ()
    open_statuses: tuple[str, ...] = ()
    retested_statuses: tuple[str, ...] = ()
    # A resolution named here is taken out of whichever built-in class it had.
    fixed_resolutions: tuple[str, ...] = ()
    accepted_resolutions: tuple[str, ...] = ()
    excluded_resolutions: tuple[str, ...] = ()
    severe: tuple[str, ...] = ()
    severities: tuple[str, ...] = ()  # the team's scale, worst first
    default_severity: str | None = None  # of a defect that has none
    severity_field: str | None = None  # in place of the priority
    # A field, a column or a heading of an issue form, in place of the tracker's own.
    found_in_field: str | None = None  # for the affected versions
    fix_in_field: str | None = None  # for the fix versions or the milestone: "Sprint"
    # Labels in which * stands for a release, beside those fields: "affects-*".
    found_in_labels: tuple[str, ...] = ()
    fix_in_labels: tuple[str, ...] = ()
    ignored_columns: tuple[str, ...] = ()  # these look like a state or a date, and are none
    phase_field: str | None = None
    removal_field: str | None = None  # a custom field that holds hours
    severity_labels: Mapping[str, str] = field(default_factory=dict)  # label -> severity
    component_labels: Mapping[str, str] = field(default_factory=dict)  # label -> component
    in_progress: tuple[str, ...] = ()  # statuses or labels that mean someone is fixing it
    working_hours: str = "09:00-17:00"


@immutable
class ReadOptions:
    """Everything that reading a source depends on, beside the environment."""

    query: Query = field(default_factory=Query)
    conventions: Conventions = field(default_factory=Conventions)
    timezone: tzinfo = UTC  # of times written without one
    date_format: str | None = None
    has_several_files: bool = False  # so that `date_format` may be meant for another
    encoding: str | None = None
    sheet: str | None = None  # of a workbook
    columns: Mapping[str, str] = field(default_factory=dict)  # relgate's name -> the file's header
    covariates: tuple[str, ...] = ()  # headers of a count sheet
    effort_unit: str | None = None  # "hours" or "minutes", where a header names none
    estimate_removal: bool = False
    release_pattern: str | None = None  # which tags are worth a request
    as_of: date | None = None  # GitHub's events are read back at least this far
    full_history: bool = False  # read GitHub's events and comments whatever they cost
    cache: Path | None = None
    ca_bundle: Path | None = None
    deadline_seconds: float = 600.0
    progress: Callable[[str], None] | None = None
