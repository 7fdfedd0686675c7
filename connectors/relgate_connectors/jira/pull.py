"""A Jira project's defects."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

from relgate_connectors.cache import Cache
from relgate_connectors.errors import spellings, unknown_name
from relgate_connectors.http.client import optional
from relgate_connectors.jira import jql
from relgate_connectors.jira.connection import Jira
from relgate_connectors.jira.issues import FIELDS, parse_issue, type_of
from relgate_connectors.jira.lost_fields import is_withheld, lost_severities, require_fields
from relgate_connectors.jira.project import Project, no_project
from relgate_connectors.jira.provenance import read_from, status_guesses
from relgate_connectors.jira.refresh import Reading, current_reading, migrated, saved_reading
from relgate_connectors.jira.search import Issues, Search, narrow_or_wide
from relgate_connectors.jira.subtasks import with_subtask_time
from relgate_connectors.json_values import Json, as_object, as_text, names_of
from relgate_connectors.options import ReadOptions
from relgate_connectors.progress import Progress
from relgate_connectors.pulled_with import binding_part
from relgate_connectors.records import Catalog, DefectSet
from relgate_connectors.vocabulary import Vocabulary, fold


def pull_jira(jira: Jira, project: Project, options: ReadOptions) -> DefectSet:
    began = datetime.now(UTC)
    query, conventions, site = options.query, options.conventions, project.site
    vocabulary = Vocabulary(conventions)
    for component in query.components if project.catalog.components else ():
        spellings("component", component, project.catalog.components, project.origin)
    found, read_warnings = _read_issues(jira, project, options, vocabulary)
    issues = own_issues(jira, project, found)
    raws = list(issues.values())
    defects = tuple(parse_issue(raw, options, vocabulary, site) for raw in raws)
    labels = {label for defect in defects for label in defect.labels}
    labels |= _labels_in_use(jira, project, query.labels, labels)
    return DefectSet(
        origin=project.origin,
        form="Jira Cloud" if jira.is_cloud else "Jira Data Center",
        defects=tuple(sorted(defects, key=lambda defect: (defect.created, defect.key))),
        marked_by="all" if jql.chooses_types(query.jql) else "type",
        complete_until=began,
        query=query,
        conventions=binding_part(conventions),
        catalog=replace(_catalog(project, issues), labels=tuple(sorted(labels))),
        has_history=all("changelog" in raw for raw in raws),
        warnings=(*_warnings(jira, project, options, found, issues), *dict.fromkeys(read_warnings)),
        read_from=read_from(raws, conventions, site),
        guesses=(
            *status_guesses(raws, vocabulary, site),
            *lost_severities(issues, project, conventions.severity_field),
        ),
    )


def _read_issues(
    jira: Jira, project: Project, options: ReadOptions, vocabulary: Vocabulary
) -> tuple[Issues, tuple[str, ...]]:
    widest = jql.widest_jql(project, options.query)
    if options.query.jql:
        Search(jira, widest, ()).validate("--jql")
    wanted = jql.defects_jql(project, options, vocabulary)
    any_release = replace(options, query=replace(options.query, release=None))
    whole = jql.defects_jql(project, any_release, vocabulary)
    cache = Cache.of(options.cache, "jira", [jira.site_url, wanted])
    saved = saved_reading(migrated(cache, project, options), project, jira.server_time)
    on_page = partial(Progress(project.origin, options.progress).add, "issues")
    seen: set[str] = set()  # each further search is a wider one

    def read(query: str) -> Reading:
        fields = (*FIELDS, *project.custom_fields)
        search = Search(jira, query, fields, changelog=True, on_page=on_page, seen=seen)
        return current_reading(search, project, saved)

    def is_defect(raw: Json) -> bool:
        if jql.chooses_types(options.query.jql):
            return raw.get("id") in reading.issues
        fields = as_object(raw.get("fields"))
        return vocabulary.is_defect_type(type_of(fields, project.site, vocabulary))

    reading, warnings = narrow_or_wide(
        read, whole if saved and saved.jql == whole else wanted, widest
    )
    if reading.jql not in (whole, widest) and _may_hide_versions(jira, whole, reading.issues):
        reading = read(whole)
    # Before they are saved, or a faulty reply would outlive the fault.
    warnings += require_fields(reading.issues, project, options)
    warnings += reading.warnings + reading.save(cache, project)
    issues, time_warnings = with_subtask_time(jira, project, reading, is_defect)
    return issues, warnings + time_warnings


def _may_hide_versions(jira: Jira, whole: str, found: Issues) -> bool:
    """Whether a search by release may have `found` too few of the `whole` search's issues.

    A field that the project hides for an issue type matches neither a value nor `is EMPTY`.
    """
    if any("versions" not in as_object(raw.get("fields")) for raw in found.values()):
        return True
    search = Search(jira, whole, ())
    shown = search.narrowed("(affectedVersion is EMPTY OR affectedVersion is not EMPTY)")
    total = search.count()
    return total is None or (total != len(found) and total != shown.count())


def own_issues(jira: Jira, project: Project, issues: Issues) -> Issues:
    """A proxy that drops the query sends those of other projects too."""

    def is_foreign(raw: Json) -> bool:
        prefix = as_text(raw.get("key")).rpartition("-")[0]
        return prefix not in ("", project.key) and not project.key.isdecimal()

    own = {id_: raw for id_, raw in issues.items() if not is_foreign(raw)}
    if not own and (issues or not project.confirmed):
        raise no_project(jira, project.key, "The search found none of its issues.")
    return own


def _catalog(project: Project, issues: Issues) -> Catalog:
    """Without the names of a field that was not sent: a rule on one of them would always hold."""
    catalog = project.catalog
    return replace(
        catalog,
        components=() if is_withheld("components", issues) else catalog.components,
        severities=() if is_withheld("priority", issues) else catalog.severities,
    )


def _warnings(
    jira: Jira, project: Project, options: ReadOptions, found: Issues, issues: Issues
) -> Iterator[str]:
    yield from jira.account_warnings
    if len(issues) < len(found):
        yield "Jira ignored part of the query. The issues of other projects were left out."
    if is_withheld("resolution", issues):
        yield "Jira sent no resolutions, so duplicates and won't-fix defects count as fixed."
    if options.query.release is not None and is_withheld("fixVersions", issues):
        yield "Jira sent no fix versions, so defects that are planned for the release don't show."
    if not (project.lists_fields or options.conventions.severity_field):
        yield (
            "Jira withholds its list of fields, so a Severity field would go unseen. If there is "
            "one, give its id as tracker.severity_field."
        )
    if unread := sum("changelog" not in raw for raw in issues.values()):
        yield (
            f"Jira sent no status history for {unread:,} of {len(issues):,} issues, so their "
            "reopenings are unknown."
        )


def _labels_in_use(
    jira: Jira, project: Project, wanted: tuple[str, ...], seen: set[str]
) -> set[str]:
    """Jira keeps no list of a project's labels: one exists if some issue has it."""

    def labels_of(restriction: str) -> set[str]:
        search = Search(jira, f"{jql.in_project(project)} AND {restriction}", ["labels"])
        fields = (as_object(raw.get("fields")) for raw in search.first_page())
        return {label for it in fields for label in names_of(it.get("labels"))}

    found = set()
    for label in wanted:
        if label.casefold() in map(str.casefold, seen):
            continue
        known = labels_of(jql.any_of("labels", [jql.quoted(label)]))
        if label.casefold() not in map(str.casefold, known):
            known = seen | (optional(partial(labels_of, "labels is not EMPTY")) or set())
            # Jira searched for this very spelling, so one that only looks alike won't do.
            raise unknown_name("label", label, known, project.origin)
        found |= {name for name in known if fold(name) == fold(label)}
    return found
