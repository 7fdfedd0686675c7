"""What every source is read into. All datetimes carry a time zone."""

from collections.abc import Mapping
from dataclasses import field
from datetime import date, datetime
from typing import Literal, NamedTuple

from relgate_connectors.immutable import immutable
from relgate_connectors.options import Conventions, Query

RemovalSource = Literal[
    "worklog",
    "time-spent",
    "field",
    "column",
    "spend-comment",
    "time-label",
    "in-progress-estimate",
]


class StateChange(NamedTuple):
    """The issue was closed, reopened, or given another resolution while closed."""

    at: datetime
    closed: bool
    resolution: str = ""


class Work(NamedTuple):
    """Hands-on time spent on a fix. `at` is None for a total with no date."""

    at: datetime | None
    hours: float
    source: RemovalSource


class Defect(NamedTuple):
    """One issue as its source has it now; the gate decides whether and how it counts.

    A tuple, because a million of them must be cheap to build.
    """

    key: str
    created: datetime
    closed: bool = False
    resolved: datetime | None = None  # None while open, and where the source omits the date
    resolution: str = ""  # the source's own word
    issue_type: str = ""
    severity: str = ""  # the worst of its marks
    components: tuple[str, ...] = ()
    releases: tuple[str, ...] = ()  # those in which it was found: affected versions
    labels: tuple[str, ...] = ()
    title: str = ""
    url: str = ""
    updated: datetime | None = None
    retested: datetime | None = None  # when the fix was confirmed
    phase: str = ""  # from the field that `Conventions.phase_field` names
    changes: tuple[StateChange, ...] = ()  # oldest first; empty where there is no history
    work: tuple[Work, ...] = ()
    fix_releases: tuple[str, ...] = ()  # fix versions or the milestone
    status: str = ""  # the source's own word, where it has more than open and closed
    other_severities: tuple[str, ...] = ()  # its other marks: a priority, a field, each label
    assignee: str = ""  # display names, never an address

    @property
    def severities(self) -> tuple[str, ...]:
        return (self.severity, *self.other_severities) if self.severity else ()


class Setting(NamedTuple):
    """One line of the configuration."""

    table: Literal["", "tracker", "columns"]
    key: str  # as the manual writes it: "closed-statuses"
    value: str | tuple[str, ...]


class Guess(NamedTuple):
    """Something that was read one way and may mean another. A pass must hold both ways."""

    about: str  # a sentence without its full stop: "The status 'Parked' was taken as closed"
    # What the issues may really be: still open; closed without a fix; defects; of any severity;
    # on the severe end of their scale; this release's, though they name none; found in it; meant
    # to be fixed in it.
    worst: Literal[
        "open", "accepted", "defect", "severe", "top_of_scale", "this_release", "found", "planned"
    ]
    keys: tuple[str, ...]
    remedies: tuple[Setting, ...]  # any one of them settles it; the one to suggest comes first


class ReadFrom(NamedTuple):
    """Where the source keeps one kind of fact. A kind may have several places."""

    what: Literal[
        "type", "state", "severity", "found_in", "fix_in", "created", "resolved", "removal"
    ]
    where: str  # "the column 'Priority'", "Affects Version/s", "labels"
    values: tuple[str, ...] = ()  # of a severity: the marks that this place gave


UNDATED = date.max


class Release(NamedTuple):
    """A Jira version, a GitHub milestone or release, a tag, or a row of a list of releases."""

    name: str
    day: date = UNDATED  # on which it shipped, or else is due
    shipped: bool = False
    started: date | None = None


@immutable
class Catalog:
    """Names that the tracker knows, whether or not a defect carries them."""

    releases: tuple[Release, ...] = ()
    components: tuple[str, ...] = ()
    severities: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()


@immutable
class DefectSet:
    """Dated issues, without pull requests, each key once."""

    origin: str  # as shown to the user; never holds a secret
    form: str  # such as "Jira CSV export"
    defects: tuple[Defect, ...]
    # "type": by issue type. "label": by label or type, as on GitHub. "all": every row is one.
    marked_by: Literal["type", "label", "all"]
    complete_until: datetime | None = None  # the pull time; unknown for an export
    query: Query = field(default_factory=Query)  # what the tracker was asked for
    conventions: Conventions | None = None  # those in force while it was read
    catalog: Catalog = field(default_factory=Catalog)
    has_history: bool = False  # reopenings would show in `Defect.changes`
    warnings: tuple[str, ...] = ()
    # What the query left out, for the record of earlier releases: defects of other releases, or
    # from before `since`. With `defects`, they are all that were created from `past_from` on.
    past: tuple[Defect, ...] = ()
    past_from: date | None = None
    read_from: tuple[ReadFrom, ...] = ()
    guesses: tuple[Guess, ...] = ()  # those that the issues themselves don't show
    holds_lookalikes: bool = True  # issues that only look like defects were fetched too


@immutable
class CountSheet:
    """Defects per interval. Every column is per interval, never cumulative."""

    origin: str
    form: str
    counts: tuple[int, ...]
    labels: tuple[str, ...] | None = None
    lengths: tuple[float, ...] | None = None  # in the sheet's own unit; None: one each
    days_per_unit: float | None = None  # 7 for a `week` column; 1 for `day` or dates
    first_day: date | None = None  # where the first interval begins, if the rows are dated
    effort: tuple[float, ...] | None = None
    removal: tuple[float, ...] | None = None  # in the unit of `effort`
    fixed: tuple[int, ...] | None = None
    components: Mapping[str, "CountSheet"] = field(default_factory=dict)  # on the same intervals
    warnings: tuple[str, ...] = ()
    covariates: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # by the name asked
    severities: Mapping[str, "CountSheet"] = field(default_factory=dict)  # likewise, for counts
    span: tuple[int, int] | None = None  # of a component: where its own rows begin and end
    planned: tuple[float, ...] = ()  # the effort of further rows, which have no count yet
    may_be_minutes: bool = False  # the times were read as hours, and a day can't hold them
    unread_hours: str = ""  # how to read a column that may hold its effort


@immutable
class FailureTimes:
    """Exact failure times since the start of testing, ascending, in the sheet's own unit."""

    origin: str
    form: str
    times: tuple[float, ...]
    end: float  # the end of observation: the last failure, unless the sheet goes on
    warnings: tuple[str, ...] = ()


@immutable
class EffortLog:
    """Test effort by day, as it was run, ascending. A day that is absent had none."""

    origin: str
    hours: Mapping[date, float]
    warnings: tuple[str, ...] = ()
    counts_tests: bool = False  # every amount is of executed tests, for want of durations
    # Where automated tests were run again with the same result: `hours` without those reruns,
    # and the reruns, with each test once a day at most.
    fresh: Mapping[date, float] | None = None
    reruns: Mapping[date, float] = field(default_factory=dict)
    components: Mapping[str, Mapping[date, float]] = field(default_factory=dict)  # of `hours`


Dataset = DefectSet | CountSheet | FailureTimes
