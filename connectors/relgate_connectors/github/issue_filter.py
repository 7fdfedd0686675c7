"""Which of a repository's issues a query means."""

from datetime import UTC, date, datetime, time, tzinfo

from relgate_connectors.errors import SourceError, spellings
from relgate_connectors.github.repository import Repository
from relgate_connectors.immutable import immutable
from relgate_connectors.json_values import Json, as_moment, name_of, names_of
from relgate_connectors.options import ReadOptions
from relgate_connectors.release_names import may_be
from relgate_connectors.vocabulary import Vocabulary


@immutable
class IssueFilter:
    """The issues to read, in the repository's own spellings."""

    labels: tuple[str, ...] | None  # any of these (None: every issue),
    types: tuple[str, ...] | None  # or any of these (None: unknown, so any type)
    milestones: dict[str, str] | None  # open, or in one of these (by number), or in none at all
    since: datetime | None  # open, or changed since
    needs_older: bool = True  # False: an issue not changed since may be missing, even if open

    def holds(self, issue: Json) -> bool:
        if not self._is_marked(issue):
            return False
        if issue.get("state") != "closed":
            return True
        updated = as_moment(issue.get("updated_at"), "The update time of a GitHub issue")
        return not (self.is_elsewhere(issue) or (self.since and updated and updated < self.since))

    def is_elsewhere(self, issue: Json) -> bool:
        """Whether it was closed in another milestone."""
        return (
            self.milestones is not None
            and issue.get("state") == "closed"
            and name_of(issue.get("milestone")) not in ("", *self.milestones.values())
        )

    def _is_marked(self, issue: Json) -> bool:
        if self.labels is None:
            return True
        kind = name_of(issue.get("type")).casefold()
        if kind and (self.types is None or kind in map(str.casefold, self.types)):
            return True
        labels = map(str.casefold, names_of(issue.get("labels")))
        return not set(map(str.casefold, self.labels)).isdisjoint(labels)


def select(repository: Repository, options: ReadOptions, vocabulary: Vocabulary) -> IssueFilter:
    """The defects, and the issues that look like them.

    It narrows only by the lists that GitHub gave; `check_names` sees to the other names.
    """
    query, catalog, origin = options.query, repository.catalog, repository.origin
    if query.jql:
        raise SourceError(f"--jql is for Jira. Choose the defects of {origin} with --label.")
    labels = list(query.labels)
    types: tuple[str, ...] | None = ()
    if not labels:
        labels = list(filter(vocabulary.may_be_defect_label, catalog.labels))
        if not any(map(vocabulary.is_defect_label, labels)):
            labels.append("bug")
        known = repository.types
        types = None if known is None else tuple(filter(vocabulary.may_be_defect_type, known))
    elif catalog.labels:
        labels = [it for name in labels for it in spellings("label", name, catalog.labels, origin)]
    release = query.release if _is_by_milestone(options) else None
    milestones = {
        n: it for n, it in repository.milestones.items() if release and may_be(it, release)
    }
    labels_known = catalog.labels or query.labels
    return IssueFilter(
        tuple(dict.fromkeys(labels)) if labels_known else None,
        types,
        milestones or None,
        start_of(query.since, options.timezone),
    )


def start_of(day: date | None, zone: tzinfo) -> datetime | None:
    return datetime.combine(day, time(), zone).astimezone(UTC) if day and day.year > 1970 else None


def check_names(repository: Repository, options: ReadOptions) -> None:
    """Once the issues have shown which names exist, every name of the query must be one."""
    query, catalog = options.query, repository.catalog
    for component in query.components:
        spellings("component", component, catalog.components, repository.origin)
    for label in query.labels:
        spellings("label", label, catalog.labels, repository.origin)


def _is_by_milestone(options: ReadOptions) -> bool:
    team = options.conventions
    return not (
        team.found_in_field or team.fix_in_field or team.found_in_labels or team.fix_in_labels
    )
