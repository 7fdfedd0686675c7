"""A Jira Cloud on loopback that shows an archive as it stood on the morning of a ship day.

Every date is moved so that this morning is today's, since a pipeline passes no `--as-of`.
"""

import json
import re
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, date, datetime, time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from benchmarks.accuracy.raw_trackers.archive import Archive, Issue

Json = dict[str, Any]

_PAGE = 5000
_CLAUSE = re.compile(
    r"""\s*(?P<field>\w+)\s*(?P<relation>>=|!?=|(?:not\ )?in\b|is(?:\ not)?\b)\s*
    (?P<values>\((?:"(?:\\.|[^"\\])*"|[^")])*\)|"(?:\\.|[^"\\])*"|[^\s()]+)""",
    re.IGNORECASE | re.VERBOSE,
)
_VALUE = re.compile(r'"((?:\\.|[^"\\])*)"|([^\s(),]+)')


class Morning:
    """Nothing that was reported on the day or later shows, nor a later closing or ship date.

    What was closed on the day itself is closed, as the team did that before it tagged. The archive
    has no history, so priorities and versions are those of its export.
    """

    def __init__(self, archive: Archive, day: date) -> None:
        self._archive, self._day = archive, day
        self._midnight = datetime.combine(day, time(), UTC)
        self._shift = datetime.now(UTC).date() - day
        self._issues = [self._as_it_was(it) for it in archive.issues if it.created < self._midnight]
        self._statuses = {
            name: {"id": str(number), "name": name, "statusCategory": {"key": category}}
            for number, (name, category) in enumerate(
                {"Open": "new", **archive.statuses}.items(), 1
            )
        }
        self._types = {
            name: {"id": str(number), "name": name, "subtask": name == "Sub-task"}
            for number, name in enumerate(sorted({it.type for it in self._issues}), 1)
        }
        self._indexes: dict[str, dict[str, set[int]]] = {}

    def _as_it_was(self, issue: Issue) -> Issue:
        if issue.resolved is None:
            return replace(issue, resolution=None) if issue.resolution else issue
        if issue.resolved.date() > self._day:
            return replace(issue, status="Open", resolution=None, resolved=None)
        return replace(issue, resolved=self._midnight) if issue.resolved > self._midnight else issue

    def answer(self, path: str, asked: Json) -> object:
        """None where a Jira might have nothing either."""
        if path == "search/approximate-count":
            return {"count": len(self._search(asked["jql"]))}
        if path == "search/jql":
            found, start = self._search(asked["jql"]), int(asked.get("nextPageToken") or 0)
            more = {"nextPageToken": str(start + _PAGE)} if found[start + _PAGE :] else {}
            issues = [self._shown(self._issues[at]) for at in found[start : start + _PAGE]]
            return {"issues": issues, "isLast": not more, **more}
        if path == f"project/{self._archive.key}":
            components = sorted({name for it in self._issues for name in it.components})
            return {
                "key": self._archive.key,
                "versions": list(self._versions()),
                "components": _named(components),
                "issueTypes": list(self._types.values()),
            }
        documents = {
            "myself": {"accountId": "1"},
            "serverInfo": {"deploymentType": "Cloud"},
            "status": list(self._statuses.values()),
            "priority": _named(self._archive.priorities),
            "field": [],
        }
        return documents.get(path)

    def _versions(self) -> Iterator[Json]:
        """Those that had shipped or were due that day, and the others that an issue names."""
        dated = {name: on for name, on in self._archive.versions.items() if on and on <= self._day}
        for name, day in dated.items():
            yield {"name": name, "released": day < self._day, "releaseDate": str(day + self._shift)}
        named = {name for it in self._issues for name in (*it.affects, *it.fix)}
        yield from ({"name": name, "released": False} for name in sorted(named - dated.keys()))

    def _shown(self, issue: Issue) -> Json:
        created = (issue.created + self._shift).isoformat()
        resolved = issue.resolved and (issue.resolved + self._shift).isoformat()
        fields = {
            "summary": f"Issue {issue.number}",
            "issuetype": self._types[issue.type],
            "status": self._statuses[issue.status],
            "resolution": issue.resolution and {"name": issue.resolution},
            "priority": issue.priority and {"name": issue.priority},
            "assignee": {"displayName": f"Person {issue.assignee}"} if issue.assignee else None,
            "created": created,
            "updated": resolved or created,
            "resolutiondate": resolved,
            "versions": _named(issue.affects),
            "fixVersions": _named(issue.fix),
            "components": _named(issue.components),
            "labels": issue.labels,
        }
        key, history = f"{self._archive.key}-{issue.number}", {"total": 0, "histories": []}
        return {"id": str(issue.number), "key": key, "fields": fields, "changelog": history}

    def _search(self, jql: str) -> list[int]:
        """Places in the list of issues. A query that isn't understood is an error."""
        rest = jql.partition(" ORDER BY ")[0]

        def take(word: str) -> bool:
            nonlocal rest
            rest, taken = re.subn(rf"(?i)^\s*{word}", "", rest)
            return bool(taken)

        def either() -> set[int]:
            found = term()
            while take(r"AND\b"):
                found &= term()
            return found | either() if take(r"OR\b") else found

        def term() -> set[int]:
            nonlocal rest
            if take(r"\("):
                found = either()
                take(r"\)")
                return found
            if not (clause := _CLAUSE.match(rest)):
                raise ValueError(f"this Jira can't read {rest!r}")
            rest = rest[clause.end() :]
            values = [
                re.sub(r"\\(.)", r"\1", quoted or bare).lower()
                for quoted, bare in _VALUE.findall(clause["values"])
            ]
            return self._matching(clause["field"].lower(), clause["relation"].lower(), values)

        found = either()
        if rest.strip():
            raise ValueError(f"this Jira can't read {rest!r}")
        return sorted(found)

    def _matching(self, field: str, relation: str, values: list[str]) -> set[int]:
        if relation == ">=":
            if values[0].isdecimal():
                bound = datetime.fromtimestamp(int(values[0]) / 1000, UTC) - self._shift
            else:
                bound = datetime.fromisoformat(values[0]).replace(tzinfo=UTC) - self._shift
            times = (
                {"created": it.created, "updated": it.resolved or it.created}[field]
                for it in self._issues
            )
            return {at for at, moment in enumerate(times) if moment >= bound}
        if field not in self._indexes:
            index = defaultdict(set)
            for at, issue in enumerate(self._issues):
                for value in self._values(issue, field) or ["empty"]:
                    index[value.lower()].add(at)
            self._indexes[field] = dict(index)
        found = {at for value in values for at in self._indexes[field].get(value, ())}
        is_negated = relation == "!=" or "not" in relation
        return set(range(len(self._issues))) - found if is_negated else found

    def _values(self, issue: Issue, field: str) -> Iterable[str]:
        values: dict[str, Iterable[str]] = {
            "project": [self._archive.key],
            "issuetype": [str(self._types[issue.type]["id"])],
            "status": [str(self._statuses[issue.status]["id"])],
            "statuscategory": [self._archive.statuses.get(issue.status, "new")],
            "affectedversion": issue.affects,
            "fixversion": issue.fix,
            "labels": issue.labels,
        }
        return values[field]


def _named(names: Iterable[str]) -> list[Json]:
    return [{"name": name} for name in names]


@contextmanager
def serving(morning: Morning) -> Iterator[str]:
    """Yields the address. A request that can't be answered stops the benchmark."""
    failures: list[Exception] = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            address = urlsplit(self.path)
            sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            asked = dict(parse_qsl(address.query)) | json.loads(sent or "{}")
            try:
                document = morning.answer(re.sub(r"^/rest/api/\d/", "", address.path), asked)
            except (KeyError, ValueError) as error:
                error.add_note(f"in answering {asked}")
                failures.append(error)
                document = None
            body = json.dumps(document).encode()
            self.send_response(404 if document is None else 200)
            self.send_header("Content-Type", "application/json")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        do_POST = do_GET

        def log_message(self, format: str, *args: object) -> None:
            """A line for each request would bury the table."""

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
    if failures:
        raise failures[0]
