"""A stand-in for Jira Cloud and Jira Data Center, with their ways of returning too little.

with JiraServer(cloud=True) as jira:
    bug = jira.add("2026-03-02T09:00", versions=["2.4"])
    jira.move(bug, "2026-03-04T12:00", "Done", "Fixed")
    main(["check", "jira:SHOP", ...])  # with jira.environ in the environment
"""

from base64 import b64encode
from datetime import UTC, datetime, timedelta, timezone
from functools import cache, partial
from itertools import count

from support.jql import HIDDEN, Jql, JqlError
from support.stand_in import Response, StandIn

TOKEN = "jira-secret-token-0123456789"
EMAIL = "qa@example.com"
COOKIE = "JSESSIONID=secret-cookie-0123456789"
CLOUD_ID = "11111111-2222-3333-4444-555555555555"
ZONE = timezone(timedelta(hours=-8))  # the account's
STATUSES = {
    "Open": ("1", "new"),
    "In Progress": ("3", "indeterminate"),
    "Reopened": ("4", "new"),
    "Resolved": ("5", "done"),
    "Closed": ("6", "done"),
    "Done": ("10001", "done"),
    "Won't Do": ("10002", "done"),
    "Shelf": ("10003", "done"),  # only its category tells what it means
}


def jira_time(moment):
    """From a datetime or from ISO text in UTC."""
    if isinstance(moment, str):
        moment = datetime.fromisoformat(moment).replace(tzinfo=UTC)
    return moment.astimezone(ZONE).strftime(f"%Y-%m-%dT%H:%M:%S.{moment.microsecond // 1000:03}%z")


def _status(name):
    id_, category = STATUSES[name]
    return {"id": id_, "name": name, "statusCategory": {"key": category}}


def _refusal(message, status):
    return Response({"errorMessages": [message], "errors": {}}, status)


class JiraServer(StandIn):
    def __init__(self, *, cloud=True, context="", page_limit=100, window=10_000, tls=None):
        super().__init__(tls)
        self.cloud, self.page_limit, self.window = cloud, page_limit, window
        self.url = self.origin + context
        self.api = f"{context}/rest/api/[23]"  # the start of a route's pattern
        self.token = TOKEN
        self.public = False
        self.key = "SHOP"
        self.issues = []
        self.versions = [{"name": "2.3", "releaseDate": "2026-02-01"}, {"name": "2.4"}]
        self.components = ["Cart", "Search"]
        self.types = [{"id": "10004", "name": "Bug"}, {"id": "10005", "name": "Story"}]
        self.custom_fields = {}  # name by id
        self.priorities = ["Blocker", "Critical", "Major", "Minor"]
        self.key_page_limit = 5000
        self.hidden = set()  # (issue type, field): neither indexed nor sent
        self.unloadable = set()  # (key, field): it fails to load in a search
        self.unindexed = set()  # keys that no search finds
        self.overcount = 0  # of Cloud's estimate
        self.full_issues_sent = self.issues_with_fields = 0
        self._numbers = count(1)
        self._add_routes(context)

    @property
    def environ(self):
        email = {"JIRA_EMAIL": EMAIL} if self.cloud else {}
        return {"JIRA_URL": self.url, "JIRA_TOKEN": TOKEN, **email}

    def add(
        self, created, *, type="Bug", priority="Major", versions=(), fix=(), components=(), **fields
    ):
        number = next(self._numbers)
        issue = {
            "id": str(10_000 + number),
            "key": f"{self.key}-{number}",
            "histories": [],
            "worklogs": [],
            "fields": {
                "project": {"key": self.key},
                "summary": f"Defect {number}",
                "issuetype": next(it for it in self.types if it["name"] == type),
                "created": jira_time(created),
                "updated": jira_time(created),
                "status": _status("Open"),
                "resolution": None,
                "resolutiondate": None,
                "priority": {"name": priority},
                "versions": [{"name": name} for name in versions],
                "fixVersions": [{"name": name} for name in fix],
                "components": [{"name": name} for name in components],
                "labels": [],
                "timespent": None,
                **fields,
            },
        }
        self.issues.append(issue)
        return issue

    def add_subtask(self, parent, created, type="Sub-task"):
        if not any(it["name"] == type for it in self.types):
            self.types.append({"id": str(20_000 + len(self.types)), "name": type, "subtask": True})
        subtask = self.add(created, type=type, parent={"id": parent["id"], "key": parent["key"]})
        parent.setdefault("subtasks", []).append(subtask)
        return subtask

    def move(self, issue, at, status, resolution=None):
        fields, before = issue["fields"], issue["fields"]["status"]
        items = [
            {"field": "status", "from": before["id"], "fromString": before["name"]}
            | {"to": STATUSES[status][0], "toString": status}
        ]
        if resolution != (earlier := (fields["resolution"] or {}).get("name")):
            items.append({"field": "resolution", "fromString": earlier, "toString": resolution})
            fields["resolution"] = resolution and {"name": resolution}
            fields["resolutiondate"] = resolution and jira_time(at)
        self.edit(issue, at, items, status=_status(status))

    def edit(self, issue, at, items=({"field": "description"},), **fields):
        entry = {"id": str(len(issue["histories"])), "created": jira_time(at), "items": list(items)}
        issue["histories"].append({**entry, "author": {"emailAddress": EMAIL}})
        issue["fields"].update(fields, updated=jira_time(at))

    def log_work(self, issue, at, hours, *, restricted=False):
        seconds = round(hours * 3600)
        if not restricted:
            entry = {"id": str(len(issue["worklogs"]) + 1), "author": {"emailAddress": EMAIL}}
            issue["worklogs"].append(
                {**entry, "started": jira_time(at), "timeSpentSeconds": seconds}
            )
        issue["fields"]["timespent"] = (issue["fields"]["timespent"] or 0) + seconds
        issue["fields"]["updated"] = max(issue["fields"]["updated"], jira_time(at))

    def serve(self, request):
        basic = b64encode(f"{EMAIL}:{self.token}".encode()).decode()
        expected = f"Basic {basic}" if self.cloud else f"Bearer {self.token}"
        given = request.headers.get("Authorization")
        is_open = request.path.endswith(("serverInfo", "tenant_info")) or self.public
        if given == expected or (is_open and not request.path.endswith("myself")):
            response = super().serve(request)
        elif given and self.cloud and "/search" in request.path:
            response = Response({"issues": [], "isLast": True})
        else:
            response = _refusal("You are not authenticated.", 401)
        if given not in (None, expected):
            response.headers["X-Seraph-LoginReason"] = "AUTHENTICATED_FAILED"
        response.headers["Set-Cookie"] = f"{COOKIE}; Path=/"
        return response

    def _add_routes(self, context):
        documents = {
            "myself": lambda: {"accountId" if self.cloud else "name": "qa"},
            "serverInfo": lambda: {
                "baseUrl": self.url,
                "versionNumbers": [1001, 0, 0] if self.cloud else [9, 12, 0],
                "deploymentType": "Cloud" if self.cloud else "Server",
            },
            "status": lambda: list(map(_status, STATUSES)),
            "issuetype": lambda: self.types,
            "field": lambda: [
                {"id": id_, "name": name, "clauseNames": [name]}
                for id_, name in {"priority": "Priority", **self.custom_fields}.items()
            ],
        }
        self.route("GET", f"{self.api}/project/([^/]+)", self._project)
        lists = {
            "priority": lambda: [{"name": it} for it in self.priorities],
            "project": lambda: [{"key": self.key}],
        }
        if not self.cloud:
            documents |= lists
        for path, document in documents.items():
            self.route("GET", f"{self.api}/{path}", lambda _, read=document: Response(read()))
        for part in ("versions", "components"):
            self.route(
                "GET",
                f"{self.api}/project/{self.key}/{part}",
                lambda _, part=part: Response(self._parts()[part]),
            )
        self.route("GET", f"{self.api}/project/{self.key}/statuses", self._statuses_by_type)
        self.route("GET", f"{self.api}/issue/([^/]+)/worklog", self._worklog)
        self.route("GET", f"{self.api}/issue/([^/]+)", self._issue)
        for method in ("GET", "POST"):
            gone = _refusal("The requested API has been removed.", 410)
            search = (lambda _, gone=gone: gone) if self.cloud else self._search
            self.route(method, f"{self.api}/search", search)
            if self.cloud:
                self.route(method, f"{self.api}/search/jql", self._search)
        if self.cloud:
            for kind, read in lists.items():
                self.route("GET", f"{self.api}/{kind}/search", partial(self._page_of, read))
            self.route("GET", f"{self.api}/jql/autocompletedata/suggestions", self._suggestions)
            self.route("POST", f"{self.api}/search/approximate-count", self._count)
            self.route("POST", f"{self.api}/jql/parse", self._parse)
            self.route("POST", f"{self.api}/changelog/bulkfetch", self._bulk_changelogs)
            self.route("GET", f"{self.api}/issue/([^/]+)/changelog", self._changelog)
            self.route(
                "GET", f"{context}/_edge/tenant_info", lambda _: Response({"cloudId": CLOUD_ID})
            )

    def _page_of(self, read, request):
        entries, start = read(), int(request.query.get("startAt", 0))
        end = start + 50
        paging = {"startAt": start, "total": len(entries), "isLast": end >= len(entries)}
        return Response({**paging, "values": entries[start:end]})

    def _suggestions(self, _):
        quoted = {it: f'"{it}"' if " " in it else it for it in self.priorities}
        return Response({"results": [{"displayName": it, "value": quoted[it]} for it in quoted]})

    def _project(self, request):
        if request.groups[0] != self.key:
            return _refusal(f"No project could be found with key '{request.groups[0]}'.", 404)
        return Response({"key": self.key, **self._parts()})

    def _parts(self):
        components = [{"name": name} for name in self.components]
        return {"versions": self.versions, "components": components, "issueTypes": self.types}

    def _statuses_by_type(self, _):
        statuses = {"self": self.url, "subtask": False, "statuses": list(map(_status, STATUSES))}
        return Response([{**statuses, **it} for it in self.types])

    def freeze(self):
        """Promise that no issue will change, which makes long searches quick."""
        self._matching = cache(self._matching)

    def _matching(self, text):
        jql = Jql(text, ZONE)
        if jql.unknown_fields and not self.cloud:
            raise JqlError(f"Field '{jql.unknown_fields[0]}' does not exist.")
        found = [
            issue
            for issue in self.issues
            if issue["key"] not in self.unindexed
            and jql.matches({**issue["fields"], "key": issue["key"], HIDDEN: self._hidden(issue)})
        ]
        by_update = text.endswith("ORDER BY updated DESC")
        field = "updated" if by_update else "created"
        return sorted(found, key=lambda it: (it["fields"][field], int(it["id"])), reverse=by_update)

    def _hidden(self, issue):
        return {name for kind, name in self.hidden if kind == issue["fields"]["issuetype"]["name"]}

    def _count(self, request):
        return Response({"count": len(self._matching(request.json["jql"])) + self.overcount})

    def _parse(self, request):
        try:
            unknown = Jql(request.json["queries"][0]).unknown_fields
            errors = [f"Field '{name}' does not exist." for name in unknown]
        except JqlError as error:
            errors = [str(error)]
        return Response({"queries": [{"query": request.json["queries"][0], "errors": errors}]})

    def _search(self, request):
        asked = request.query or request.json
        try:
            found = self._matching(asked["jql"])
        except JqlError as error:
            return _refusal(f"Error in the JQL Query: {error}", 400)
        fields = asked.get("fields", "")
        fields = fields.split(",") if isinstance(fields, str) else fields
        limit = (
            self.key_page_limit
            if self.cloud and set(fields) <= {"", "id", "key"}
            else self.page_limit
        )
        size = min(int(asked.get("maxResults", 50)), limit)
        start = int(asked.get("nextPageToken", "t0")[1:] if self.cloud else asked.get("startAt", 0))
        page = found[start : start + size] if self.cloud else found[: self.window][start:][:size]
        issues = [self._shown(issue, fields, asked.get("expand") or "") for issue in page]
        for issue in issues:
            for name in [it for it in issue["fields"] if (issue["key"], it) in self.unloadable]:
                if self.cloud and asked.get("failFast") == "true":
                    return _refusal(f"The field {name} could not be loaded.", 400)
                del issue["fields"][name]
        if not self.cloud:
            paging = {"startAt": start, "maxResults": size, "total": len(found)}
            return Response({**paging, "issues": issues})
        more = {"nextPageToken": f"t{start + size}"} if start + size < len(found) else {}
        return Response({"issues": issues, "isLast": not more, **more})

    def _shown(self, issue, fields, expand):
        worklog = {"total": len(issue["worklogs"]), "worklogs": issue["worklogs"][:20]}
        family = [issue, *issue.get("subtasks", ())]
        total = sum(it["fields"]["timespent"] or 0 for it in family) or None
        known = {**issue["fields"], "worklog": worklog, "aggregatetimespent": total}
        sent = known.keys() - self._hidden(issue)
        shown = {"id": issue["id"], "key": issue["key"]}
        shown["fields"] = {name: known[name] for name in fields if name in sent}
        self.issues_with_fields += "status" in fields
        if "changelog" in expand:
            self.full_issues_sent += 1
            histories = issue["histories"][::-1][:40] if self.cloud else issue["histories"]
            shown["changelog"] = {"total": len(issue["histories"]), "histories": histories}
        return shown

    def _find(self, name):
        return next((issue for issue in self.issues if name in (issue["key"], issue["id"])), None)

    def _issue(self, request):
        fields, expand = request.query.get("fields", ""), request.query.get("expand", "")
        if (issue := self._find(request.groups[0])) is None:
            return _refusal("Issue does not exist or you do not have permission to see it.", 404)
        return Response(self._shown(issue, fields.split(","), expand))

    def _paged(self, request, source, member):
        entries, start = self._find(request.groups[0])[source], int(request.query.get("startAt", 0))
        return Response({"total": len(entries), member: entries[start : start + self.page_limit]})

    def _worklog(self, request):
        return self._paged(request, "worklogs", "worklogs")

    def _changelog(self, request):
        return self._paged(request, "histories", "values")

    def _bulk_changelogs(self, request):
        asked = request.json
        entries = [
            (
                issue["id"],
                {**it, "created": round(datetime.fromisoformat(it["created"]).timestamp() * 1e3)},
            )
            for issue in map(self._find, asked["issueIdsOrKeys"])
            for it in issue["histories"]
            if any(item["field"] in asked["fieldIds"] for item in it["items"])
        ]
        start = int(asked.get("nextPageToken", 0))
        end = start + self.page_limit
        logs = [{"issueId": id_, "changeHistories": [entry]} for id_, entry in entries[start:end]]
        return Response(
            {"issueChangeLogs": logs, "nextPageToken": str(end) if entries[end:] else None}
        )
