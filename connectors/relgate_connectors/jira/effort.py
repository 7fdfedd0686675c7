"""Test hours from the worklogs of the issues that a JQL query chooses."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from functools import partial

from relgate_connectors.errors import SourceError
from relgate_connectors.http.transport import Transport
from relgate_connectors.jira.address import site_address
from relgate_connectors.jira.connection import connect
from relgate_connectors.jira.history import is_whole
from relgate_connectors.jira.issues import logged_work
from relgate_connectors.jira.jql import restriction
from relgate_connectors.jira.refresh import read_settled
from relgate_connectors.jira.search import Issues, Search
from relgate_connectors.json_values import as_object, as_text
from relgate_connectors.options import ReadOptions
from relgate_connectors.plain_text import one_line
from relgate_connectors.progress import Progress
from relgate_connectors.records import EffortLog, Work

_OPTION = "the JQL of --effort"
_FIELDS = ("updated", "timespent", "worklog")


def worklog_hours(
    jql: str, options: ReadOptions, environ: Mapping[str, str], source: str = ""
) -> EffortLog:
    """By the day on which each began. The server is that of a Jira `source`, or JIRA_URL."""
    if not (chosen := restriction(jql, "The JQL of --effort")):
        raise SourceError(
            '--effort jira: needs a query, such as "jira:project = QA AND issuetype = Test".'
        )
    origin = one_line(f"jira:{chosen}")
    address = site_address(source, environ)
    progress = Progress("Jira's worklogs", options.progress)
    with Transport(environ, options.deadline_seconds, options.ca_bundle) as transport:
        jira = connect(address, transport)
        jira.http = jira.http.with_remedies({400: f"Correct {_OPTION}."})
        search = Search(jira, f"({chosen})", _FIELDS, on_page=partial(progress.add, "issues"))
        search.validate(_OPTION)
        issues = read_settled(search)
    hours: defaultdict[date, float] = defaultdict(float)
    undated = 0.0
    for work in _work(issues):
        if work.at:
            hours[work.at.astimezone(options.timezone).date()] += work.hours
        else:
            undated += work.hours
    if not hours:
        raise SourceError(f"{origin} gives no test hours: {_why_none(len(issues), undated)}")
    warnings = [*jira.account_warnings, *dict.fromkeys(search.warnings)]
    if undated:
        warnings.append(
            f"{undated:,g} hours of {origin} are left out: they are in no worklog that this "
            "account may see, and so have no date."
        )
    return EffortLog(origin, dict(sorted(hours.items())), tuple(warnings))


def _work(issues: Issues) -> Iterator[Work]:
    for raw in issues.values():
        key, fields = as_text(raw.get("key")), as_object(raw.get("fields"))
        if fields.get("worklog") and not is_whole(fields["worklog"], "worklogs"):
            raise SourceError(
                f"Jira withholds some of the worklogs of {key!r}. Check that time tracking is "
                "on, and that no proxy blocks issue/KEY/worklog."
            )
        yield from logged_work(key, fields)


def _why_none(issues: int, undated: float) -> str:
    if not issues:
        return "it finds no issue that this account may see. Try the query in Jira's search."
    if undated:
        return "this account may see none of the worklogs. Use one that may."
    return (
        f"no work is logged on the issues that it finds ({issues:,}). If the time is on their "
        "sub-tasks, choose those too."
    )
