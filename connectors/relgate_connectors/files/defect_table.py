"""Tables with one issue a row: Jira's exports, other trackers', and plain lists of defects."""

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import cache
from itertools import repeat
from operator import attrgetter, itemgetter
from typing import Literal, NamedTuple

from relgate_connectors.files.batches import Batch, in_order, issue_number, row_key
from relgate_connectors.files.dates import DateReader
from relgate_connectors.files.guessed_columns import is_known_type, settle_columns
from relgate_connectors.files.limits import quoted, quoted_list
from relgate_connectors.files.states import StateReader
from relgate_connectors.files.table import PLACEHOLDERS, Table
from relgate_connectors.files.unread import column_guesses
from relgate_connectors.files.work import logged_dates, read_work
from relgate_connectors.github import labels as github
from relgate_connectors.names import fold, folded, phrases
from relgate_connectors.options import Conventions, ReadOptions
from relgate_connectors.people import owners
from relgate_connectors.records import Defect, DefectSet, Guess, ReadFrom, Setting
from relgate_connectors.vocabulary import Vocabulary

_DATES = ("created", "resolved", "closed", "cancelled", "updated", "retested")
_LIST_SEPARATOR = re.compile(r"[,;\n]")
_JIRA_CAPS = (1000, 10_000)
_NO_VALUE = PLACEHOLDERS | {"", "---", "?", "tbd", "unspecified", "unknown"}
_FACTS = (
    (ReadFrom("type", ""), ("type",)),
    (ReadFrom("state", ""), ("status_category", "status", "resolution")),
    (ReadFrom("severity", ""), ("severity", "priority")),
    (ReadFrom("found_in", ""), ("release",)),
    (ReadFrom("fix_in", ""), ("fix_release",)),
    (ReadFrom("created", ""), ("created",)),
    (ReadFrom("resolved", ""), ("resolved", "closed", "cancelled")),
    (ReadFrom("removal", ""), ("removal_hours", "log_work", "time_spent", "total_time_spent")),
)

Marking = Literal["type", "label", "all"]


def read_defect_table(table: Table, options: ReadOptions, container: str) -> Batch:
    """`container` is "CSV", "Excel" or "XML"."""
    vocabulary = Vocabulary(options.conventions)
    settle_columns(table, vocabulary)
    table.mend_versions("release")
    table.mend_versions("fix_release")
    is_jira = table.layout.is_jira
    ids = _take_ids(table)
    dates = DateReader(table, _DATES, options, logged_dates(table))
    created, resolved = dates.required("created"), _closing_dates(table, dates)
    reader = StateReader(table, vocabulary)
    states = reader.states(map(bool, resolved))
    labels = _lists(table, "labels", split=True)
    marked_by = _marking(table, set(labels), vocabulary)
    marks = _marks(table, vocabulary)
    defects = _records(
        key=_keys(table),
        created=created,
        closed=map(attrgetter("closed"), states),
        resolved=(at if state.closed else None for at, state in zip(resolved, states, strict=True)),
        resolution=map(attrgetter("resolution"), states),
        status=table.cells("status"),
        issue_type=_types(table, marked_by),
        severity=map(itemgetter(0), marks),
        other_severities=map(itemgetter(1), marks),
        components=_lists(table, "component", split=not is_jira or container == "Excel"),
        releases=_lists(table, "release", split=True),
        fix_releases=_lists(table, "fix_release", split=True),
        labels=labels,
        title=table.cells("title"),
        assignee=map(cache(owners), _lists(table, "assignee", split=False)),
        url=_urls(table),
        updated=dates.optional("updated"),
        retested=dates.optional("retested"),
        phase=table.cells("phase"),
        work=read_work(table, dates, options, vocabulary),
    )
    read_from = list(_read_from(table, "field" if container == "XML" else "column"))
    if "labels" in table:
        meanings = LabelMeanings(options.conventions, vocabulary, releases_only=is_jira)
        defects = meanings.added_to(defects)
        read_from += meanings.read_from(set(labels), marks_defects=marked_by == "label")
    guesses = [
        *reader.guesses(defects, states),
        *column_guesses(table, defects, vocabulary, options.as_of),
    ]
    if marked_by == "type":
        guesses += _type_guesses(table, defects, options.conventions, vocabulary)
    found = DefectSet(
        table.origin,
        f"Jira {container} export" if is_jira else f"{container} list of defects",
        in_order(defects, marked_by, vocabulary, table.error),
        marked_by,
        warnings=tuple(table.warnings),
        read_from=tuple(read_from),
        guesses=tuple(guesses),
    )
    return Batch(
        table.origin,
        found,
        rows=len(table),
        total=max((total.stated or 0 for total in table.totals), default=0) or None,
        caps=_JIRA_CAPS if is_jira else _JIRA_CAPS[:1],
        from_tracker=is_jira,
        ids=ids,
    )


def _records(**columns: Iterable[object]) -> list[Defect]:
    """Built by position, which is several times quicker than by keyword."""
    defaults = {name: repeat(value) for name, value in Defect._field_defaults.items()}
    members = defaults | columns
    rows = zip(*(members[name] for name in Defect._fields), strict=False)
    return list(map(tuple.__new__, repeat(Defect), rows))


def _take_ids(table: Table) -> Sequence[int]:
    if not (table.layout.is_jira and "issue_id" in table):
        return ()
    ids = array("q", map(issue_number, table.cells("issue_id")))
    if "key" in table and not {"parent", "total_time_spent"} <= table.columns.keys():
        del table.columns["issue_id"]  # as text they take eight times the memory
    return ids


def _closing_dates(table: Table, dates: DateReader) -> list[datetime | None]:
    """Of each row, the first that it has."""
    first, *others = [name for name in ("resolved", "closed", "cancelled") if name in table] or [""]
    moments = dates.optional(first)
    for column in others:
        moments = [one or other for one, other in zip(moments, dates.optional(column), strict=True)]
    return moments


def _stated(cell: str) -> str:
    """Bugzilla's version "unspecified" is no release, and rows keyed "n/a" are not one issue."""
    return "" if cell.lower() in _NO_VALUE else cell


def _types(table: Table, marked_by: str) -> Iterable[str]:
    types = table.cells("type")
    return (name or "Bug" for name in types) if marked_by == "type" else types


def _urls(table: Table) -> Iterable[str]:
    if "url" not in table:
        return repeat("")
    return (url if url.startswith(("https://", "http://")) else "" for url in table.cells("url"))


def _keys(table: Table) -> Sequence[str]:
    keys = table.cells("key" if "key" in table else "issue_id")
    if _NO_VALUE.isdisjoint(map(str.lower, keys)):
        return keys
    rows = zip(keys, table.rows, strict=True)
    return [_stated(key) or row_key(table.origin, row) for key, row in rows]


def _marks(table: Table, vocabulary: Vocabulary) -> list[tuple[str, tuple[str, ...]]]:
    """Of each row, its worst severity and its others."""

    @cache
    def ranked(*cells: str) -> tuple[str, tuple[str, ...]]:
        return vocabulary.ranked(filter(_stated, cells))

    return list(map(ranked, *table.columns.get("severity", ()), table.cells("priority")))


def _lists(table: Table, column: str, *, split: bool) -> list[tuple[str, ...]]:
    """Several values stand in repeated columns, or else in one cell."""
    repeats = table.columns.get(column)
    if not repeats:
        return [()] * len(table)
    split = split and (len(repeats) == 1 or not table.layout.is_jira)

    @cache
    def values(*cells: str) -> tuple[str, ...]:
        parts = _LIST_SEPARATOR.split("\n".join(cells)) if split else cells
        return tuple(dict.fromkeys(filter(_stated, map(str.strip, parts))))

    return list(map(values, *repeats))


def _read_from(table: Table, kind: str) -> Iterator[ReadFrom]:
    for fact, columns in _FACTS:
        for column in filter(table.__contains__, columns):
            for header, repeats in table.by_header(column).items():
                marks = set().union(*repeats) if fact.what == "severity" else set()
                where = f"the {kind} {quoted(header)}"
                yield fact._replace(where=where, values=tuple(sorted(filter(_stated, marks))))


def _marking(
    table: Table, label_sets: Iterable[tuple[str, ...]], vocabulary: Vocabulary
) -> Marking:
    """Labels pick out the defects only where some row has a defect label; else none would count."""
    types = table.cells("type")
    labelled = not table.layout.is_jira and any(
        vocabulary.is_defect_label(label) for labels in label_sets for label in labels
    )
    if labelled:
        table.warn(
            "some rows have a defect label such as 'bug', so rows with neither such a label nor "
            "a defect type don't count. If every row is a defect, remove the "
            f"{table.heading('labels')} column."
        )
        return "label"
    names = set(types) - {""}
    if not names:
        if table.layout.is_jira or "labels" in table:
            table.warn("no row has an issue type or a defect label, so all count as defects.")
        return "all"
    if _lists_only_defects(table) and not any(is_known_type(it, vocabulary) for it in names):
        return "all"  # the types are kinds of defect, such as "Layout"
    if untyped := types.count(""):
        table.warn(
            f"{table.heading('type')} is empty in {untyped} of its rows, the first being "
            f"{table.row_word} {table.rows[types.index('')]}. These count as defects."
        )
    return "type"


def _lists_only_defects(table: Table) -> bool:
    """Its keys are headed "Defect ID" or the like."""
    return "key" in table and not phrases(table.heading("key")).isdisjoint(("defect", "bug"))


def _type_guesses(
    table: Table, defects: Sequence[Defect], conventions: Conventions, vocabulary: Vocabulary
) -> Iterator[Guess]:
    """Outside Jira, a type beside "Bug" may be a kind of defect. The gate sees to lookalikes."""
    if table.layout.is_jira:
        return
    others = folded(conventions.other_types)
    unknown = {
        name
        for name in set(table.cells("type")) - {""}
        if not (is_known_type(name, vocabulary) or vocabulary.may_be_defect_type(name))
        if fold(name) not in others
    }
    if names := tuple(sorted(unknown)):
        yield Guess(
            f"Rows whose {table.heading('type')} is {quoted_list(names)} were taken as no defects",
            "defect",
            tuple(defect.key for defect in defects if defect.issue_type in unknown),
            (Setting("tracker", "defect-types", names), Setting("tracker", "other-types", names)),
        )


class _Said(NamedTuple):
    found_in: tuple[str, ...]
    fix_in: tuple[str, ...]
    marks: tuple[str, ...] = ()
    components: tuple[str, ...] = ()
    resolution: str = ""


class LabelMeanings:
    """On GitHub, GitLab and Linear, labels say what Jira has fields for."""

    def __init__(
        self, conventions: Conventions, vocabulary: Vocabulary, releases_only: bool
    ) -> None:
        self._conventions = conventions
        self._vocabulary = vocabulary
        self._releases_only = releases_only
        self._said = cache(self._meanings)

    def added_to(self, defects: list[Defect]) -> list[Defect]:
        names_releases = self._conventions.found_in_labels or self._conventions.fix_in_labels
        if self._releases_only and not names_releases:
            return defects
        return list(map(self._completed, defects))

    def read_from(self, label_sets: set[tuple[str, ...]], marks_defects: bool) -> list[ReadFrom]:
        said = list(map(self._said, label_sets))
        marks = tuple(sorted({mark for one in said for mark in one.marks}))
        used = {
            ReadFrom("type", "labels"): marks_defects,
            ReadFrom("severity", "labels", marks): bool(marks),
            ReadFrom("found_in", "labels"): any(one.found_in for one in said),
            ReadFrom("fix_in", "labels"): any(one.fix_in for one in said),
        }
        return [place for place, is_used in used.items() if is_used]

    def _meanings(self, labels: tuple[str, ...]) -> _Said:
        conventions, vocabulary = self._conventions, self._vocabulary
        releases = _Said(vocabulary.found_in(labels), vocabulary.fix_in(labels))
        if self._releases_only:
            return releases
        return releases._replace(
            marks=tuple(github.severities(labels, conventions)),
            components=github.components(labels, conventions),
            resolution=github.resolution("", labels, vocabulary),
        )

    def _completed(self, defect: Defect) -> Defect:
        said = self._said(defect.labels)
        if not any(said):
            return defect
        severity, others = self._vocabulary.ranked((*defect.severities, *said.marks))
        return defect._replace(
            severity=severity,
            other_severities=others,
            releases=tuple(dict.fromkeys(defect.releases + said.found_in)),
            fix_releases=tuple(dict.fromkeys(defect.fix_releases + said.fix_in)),
            components=defect.components or said.components,
            resolution=defect.resolution or (said.resolution if defect.closed else ""),
        )
