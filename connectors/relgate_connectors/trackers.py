"""The way in to the live trackers. Importing this loads neither `requests` nor `jira`."""

import re
from collections.abc import Mapping

from relgate_connectors.options import ReadOptions
from relgate_connectors.records import DefectSet

_PREFIXES = ("jira:", "github:", "https://", "http://", "git@")


def is_tracker(source: str) -> bool:
    return source.strip().lower().startswith(_PREFIXES)


def without_secrets(source: str) -> str:
    """An address without its user and password; of its query, only the project's key stays."""
    if not is_tracker(source):
        return source
    key = re.search(r"projectKey=\w+", source)
    return re.sub(r"(?<=//).*@|[?#].*", "", source) + (f"?{key[0]}" if key else "")


def pull(source: str, options: ReadOptions, environ: Mapping[str, str]) -> DefectSet:
    """Every defect that the query may need, or a SourceError. Never a part of them."""
    from relgate_connectors.http.transport import Transport
    from relgate_connectors.jira.address import jira_address
    from relgate_connectors.work_time import working_day

    if options.estimate_removal:
        working_day(options.conventions)
    source = source.strip()
    with Transport(environ, options.deadline_seconds, options.ca_bundle) as transport:
        if project := jira_address(source, environ):
            from relgate_connectors.jira.pull import pull_jira

            return pull_jira(project, options, transport)
        from relgate_connectors.github.address import github_address
        from relgate_connectors.github.pull import pull_github

        return pull_github(github_address(source, environ), options, transport)
