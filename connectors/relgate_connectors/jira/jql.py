"""The search for a query. Names are quoted, so that they stay names."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta

from relgate_connectors.errors import SourceError, near_matches
from relgate_connectors.jira.project import Project
from relgate_connectors.options import Conventions, Query, ReadOptions
from relgate_connectors.release_names import may_be
from relgate_connectors.vocabulary import Vocabulary, fold
from relgate_connectors.words import COMMON_LABELS

_STRING = re.compile(r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'""", re.DOTALL)
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"})
_TYPE_CLAUSE = re.compile(r"(?<![\w.])(?:issue|work)?type\s*(?:=|in\b)", re.IGNORECASE)
# Jira reads a date in the account's zone, and two zones can be 26 hours apart.
_ZONE_SLACK = timedelta(days=2)


def quoted(name: str) -> str:
    return f'"{name.translate(_ESCAPES)}"'


def epoch(moment: datetime) -> int:
    """A time that JQL reads alike in every zone, rounded down to the second."""
    return int(moment.timestamp()) * 1000


def any_of(field: str, values: Iterable[str]) -> str:
    return f"{field} in ({', '.join(values)})"


def in_project(project: Project) -> str:
    return f"project = {quoted(project.key)}"


def chooses_types(jql: str | None) -> bool:
    """Whether the user's JQL names the issue types itself, in place of the defect types."""
    return bool(_TYPE_CLAUSE.search(_without_strings(jql or "")))


def defects_jql(project: Project, options: ReadOptions, vocabulary: Vocabulary) -> str:
    """Without ORDER BY. It takes in more than the query, where the gate needs more."""
    clauses = [in_project(project)]
    if project.site.type_names and not chooses_types(options.query.jql):
        clauses.append(_may_be_defects(project, options.conventions, vocabulary))
    if versions := release_versions(project, options):
        found, planned = any_of("affectedVersion", versions), any_of("fixVersion", versions)
        still_open = _still_open(project, options.conventions)
        clauses.append(f"({found} OR affectedVersion is EMPTY OR {planned} OR {still_open})")
    return " AND ".join(clauses + in_period(project, options) + chosen_by_user(options.query))


def widest_jql(project: Project, query: Query) -> str:
    """Leaves all to the gate but the user's own conditions."""
    return " AND ".join([in_project(project), *chosen_by_user(query)])


def chosen_by_user(query: Query) -> list[str]:
    clauses = [any_of("labels", map(quoted, query.labels))] if query.labels else []
    chosen = restriction(query.jql or "", "--jql")
    return [*clauses, f"({chosen})"] if chosen else clauses


def releases_are_versions(conventions: Conventions) -> bool:
    fields = conventions.found_in_field or conventions.fix_in_field
    return not (fields or conventions.found_in_labels or conventions.fix_in_labels)


def release_versions(project: Project, options: ReadOptions) -> list[str]:
    """The quoted versions that may be --release; none where it can't narrow the search."""
    release, known = options.query.release, [it.name for it in project.catalog.releases]
    if release is None or not releases_are_versions(options.conventions):
        return []
    return [quoted(name) for name in known if may_be(name, release)]


def of_types(project: Project, is_wanted: Callable[[str], bool]) -> str:
    """Empty if there is no such type."""
    ids = sorted(id_ for id_, name in project.site.type_names.items() if is_wanted(name))
    return any_of("issuetype", (it if it.isdecimal() else quoted(it) for it in ids)) if ids else ""


def in_period(project: Project, options: ReadOptions) -> list[str]:
    if (since := options.query.since) is None or since <= date(1970, 1, 3):
        return []
    return [f'(updated >= "{since - _ZONE_SLACK}" OR {_still_open(project, options.conventions)})']


def _may_be_defects(project: Project, conventions: Conventions, vocabulary: Vocabulary) -> str:
    if not (of_types(project, vocabulary.is_defect_type) or conventions.defect_labels):
        raise SourceError(
            f"{project.origin} has no issue type such as Bug or Defect. Name yours in "
            f"tracker.defect_types. {near_matches('', project.site.type_names.values())}"
        )
    # Jira lists no project's labels, so only the team's and the commonest can be asked for.
    names = (*conventions.defect_labels, *filter(vocabulary.may_be_defect_label, COMMON_LABELS))
    labels = sorted({quoted("-".join(name.split())) for name in names})
    alternatives = [of_types(project, vocabulary.may_be_defect_type)]
    alternatives += [any_of("labels", labels)] if labels else []
    return f"({' OR '.join(filter(None, alternatives))})"


def _still_open(project: Project, conventions: Conventions) -> str:
    held_open = set(map(fold, conventions.open_statuses))
    ids = [id_ for id_, name in project.status_names.items() if fold(name) in held_open]
    held = [any_of("status", filter(str.isdecimal, sorted(ids)))] if ids else []
    return " OR ".join(["statusCategory != Done", *held])


def _without_strings(jql: str) -> str:
    return _STRING.sub(lambda string: "_" * len(string[0]), jql)


def restriction(jql: str, option: str) -> str:
    """The user's JQL without its ORDER BY, once it is sure to stay inside parentheses."""
    bare = re.split(r"\border\s+by\b", _without_strings(jql), flags=re.IGNORECASE)[0]
    depth = 0
    for character in bare:
        depth += {"(": 1, ")": -1}.get(character, 0)
        if depth < 0:
            break
    if depth or '"' in bare or "'" in bare:
        raise SourceError(
            f"{option} has an unmatched parenthesis or quote. Try it in Jira's search."
        )
    return jql[: len(bare)].strip()
