"""Where in Jira each fact was found, and what had to be guessed. For live and saved issues."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from relgate_connectors.github.labels import severities
from relgate_connectors.jira.fields import SiteMetadata
from relgate_connectors.jira.issues import status_of
from relgate_connectors.json_values import Json, as_object, as_text, name_of, names_of
from relgate_connectors.options import Conventions
from relgate_connectors.records import Guess, ReadFrom, Setting
from relgate_connectors.vocabulary import Vocabulary


def read_from(
    issues: Sequence[Json], conventions: Conventions, site: SiteMetadata
) -> tuple[ReadFrom, ...]:
    removal = _field(conventions.removal_field) + ", else " if conventions.removal_field else ""
    return (
        ReadFrom("type", _field("Issue Type")),
        ReadFrom("state", "the status's category, and the resolution"),
        *_severity_places(issues, conventions, site),
        ReadFrom("found_in", _field(conventions.found_in_field or "Affects versions")),
        *([ReadFrom("found_in", "labels")] if conventions.found_in_labels else []),
        ReadFrom("fix_in", _field(conventions.fix_in_field or "Fix versions")),
        *([ReadFrom("fix_in", "labels")] if conventions.fix_in_labels else []),
        ReadFrom("created", _field("Created")),
        ReadFrom("resolved", f"the status history, else {_field('Resolved')}"),
        ReadFrom("removal", f"{removal}worklogs and Time Spent, with sub-tasks"),
    )


def _field(name: str) -> str:
    return f"the field {name!r}"


def _severity_places(
    issues: Sequence[Json], conventions: Conventions, site: SiteMetadata
) -> Iterator[ReadFrom]:
    is_severity = Vocabulary(conventions).is_severity
    places: defaultdict[str, set[str]] = defaultdict(set)
    labels: set[str] = set()
    for raw in issues:
        fields = as_object(raw.get("fields"))
        labels.update(names_of(fields.get("labels")))
        for name, mark in site.severities(fields, conventions.severity_field):
            places[_field(name)].add(mark)
    places["labels"].update(severities(labels, conventions))
    for where, marks in sorted(places.items()):
        if values := tuple(sorted(filter(is_severity, marks))):
            yield ReadFrom("severity", where, values)


def status_guesses(
    issues: Sequence[Json], vocabulary: Vocabulary, site: SiteMetadata
) -> tuple[Guess, ...]:
    """Where neither Jira nor the team says what a status means, the resolution decided."""
    closed: dict[str, list[str]] = {}
    for raw in issues:
        fields = as_object(raw.get("fields"))
        status, workflow = status_of(fields, site, vocabulary)
        if status.name and workflow.is_closed(status) is None:
            keys = closed.setdefault(status.name, [])
            if vocabulary.is_resolution(name_of(fields.get("resolution"))):
                keys.append(as_text(raw.get("key") or raw.get("id")))
    return tuple(
        Guess(
            f"The unknown status {name!r} was taken as "
            + ("closed where there is a resolution" if keys else "open"),
            "open",
            tuple(sorted(keys)),
            tuple(Setting("tracker", it, (name,)) for it in ("open-statuses", "closed-statuses")),
        )
        for name, keys in sorted(closed.items())
    )
