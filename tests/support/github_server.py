"""A stand-in for GitHub's REST API, with its ways of returning too little.

with GitHubServer() as github:
    bug = github.add("2026-03-02T09:00", labels=["bug"], milestone="v2.4")
    github.close(bug, "2026-03-04T12:00")
    github.route("GET", f"{github.repo}/releases", lambda request: github.page(request, [...]))
    main(["check", "github:acme/shop", ...])  # with github.environ in the environment
"""

import hashlib
import json
from datetime import datetime
from itertools import count
from urllib.parse import urlencode

from support.stand_in import Response, StandIn

TOKEN = "ghs_secret-token-0123456789"


def github_time(moment):
    """From a datetime or from ISO text, in UTC."""
    moment = datetime.fromisoformat(moment) if isinstance(moment, str) else moment
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"


class GitHubServer(StandIn):
    """`enterprise` is an older Enterprise Server: under /api/v3, with no types and no cursors."""

    def __init__(self, *, enterprise=False, tls=None):
        super().__init__(tls)
        self.enterprise = enterprise
        self.prefix = "/api/v3" if enterprise else ""
        self.url = self.origin + self.prefix
        self.name = "acme/shop"
        self.repo = f"{self.prefix}/repos/{self.name}"  # the start of a route's pattern
        self.public = False
        self.has_issues = True
        self.hides_issues = False  # as from a token that may read only pull requests
        self.feed_limit = 30_000
        self.issues, self.events, self.comments = [], [], []
        self.labels = {"bug": None, "enhancement": None}  # an ordered set
        self.milestones = {}  # by title
        self.types = ["Bug", "Feature", "Task"]
        self.writers = ["maintainer"]
        self.issues_sent = 0
        self._numbers, self._ids = count(1), count(1)
        self._add_routes()

    @property
    def environ(self):
        return {"GITHUB_API_URL": self.url, "GITHUB_TOKEN": TOKEN}

    def add(self, created, *, labels=("bug",), milestone=None, type=None, **members):
        number = next(self._numbers)
        issue = {
            "number": number,
            "title": f"Defect {number}",
            "html_url": f"https://github.example/{self.name}/issues/{number}",
            "state": "open",
            "state_reason": None,
            "created_at": github_time(created),
            "updated_at": github_time(created),
            "closed_at": None,
            "labels": [],
            "milestone": milestone and self.milestone(milestone),
            "comments": 0,
            "body": None,
            "user": {"login": "reporter"},
            "author_association": "NONE",
            **({} if self.enterprise else {"type": type and {"name": type}}),
            **members,
        }
        self.issues.append(issue)
        for label in labels:
            self.label(issue, created, label)
        return issue

    def add_pull_request(self, created, **members):
        return self.add(created, pull_request={"url": "https://github.example/pull"}, **members)

    def milestone(self, title, **members):
        entry = {"number": len(self.milestones) + 1, "title": title, **members}
        return self.milestones.setdefault(title, entry)

    def label(self, issue, at, name):
        self.labels[name] = None
        issue["labels"].append({"name": name})
        self._record(issue, at, "labeled", label={"name": name})

    def unlabel(self, issue, at, name):
        issue["labels"].remove({"name": name})
        self._record(issue, at, "unlabeled", label={"name": name})

    def close(self, issue, at, reason="completed"):
        issue.update(state="closed", state_reason=reason, closed_at=github_time(at))
        self._record(issue, at, "closed", state_reason=reason)

    def reopen(self, issue, at):
        issue.update(state="open", state_reason="reopened", closed_at=None)
        self._record(issue, at, "reopened")

    def comment(self, issue, at, body, user="maintainer", association="MEMBER"):
        issue.update(comments=issue["comments"] + 1, updated_at=github_time(at))
        comment = {
            "id": next(self._ids),
            "issue_url": f"{self.origin}{self.repo}/issues/{issue['number']}",
            "created_at": github_time(at),
            "updated_at": github_time(at),
            "body": body,
            "user": {"login": user},
            "author_association": association,
        }
        self.comments.append(comment)
        return comment

    def _record(self, issue, at, event, **members):
        issue["updated_at"] = github_time(at)
        about = {name: issue[name] for name in ("number", "pull_request") if name in issue}
        head = {"id": next(self._ids), "event": event, "created_at": github_time(at)}
        self.events.append({**head, "issue": about, **members})

    def serve(self, request):
        given = request.headers.get("Authorization")
        if given not in (None, f"Bearer {TOKEN}"):
            return Response({"message": "Bad credentials"}, 401)
        if given is None and not self.public:
            return Response({"message": "Not Found"}, 404)
        return super().serve(request)

    def page(self, request, items, *, by_cursor=False):
        """One page of a list, with its Link header and ETag."""
        query = request.query
        size, number = min(int(query.get("per_page", 30)), 100), int(query.get("page", 1))
        start = (number - 1) * size
        if by_cursor and "after" in query:
            numbers = [item["number"] for item in items]
            after = int(query["after"])
            start = (
                numbers.index(after) + 1 if after in numbers else sum(n < after for n in numbers)
            )
        elif by_cursor and start >= 1000:
            return Response({"message": "Pagination with the page parameter is not supported"}, 422)
        shown = items[start : start + size]
        headers = {"ETag": f'W/"{hashlib.sha256(json.dumps(shown).encode()).hexdigest()}"'}
        if request.headers.get("If-None-Match") == headers["ETag"]:
            return Response(status=304, headers=headers)
        if start + size < len(items):
            cursor = {"after": shown[-1]["number"]} if by_cursor else {}
            following = urlencode({**query, "page": number + 1, **cursor})
            headers["Link"] = f'<{self.origin}{request.path}?{following}>; rel="next"'
        return Response(shown, headers=headers)

    def _add_routes(self):
        lists = {
            f"{self.repo}/labels": lambda _: [{"name": name} for name in self.labels],
            f"{self.repo}/milestones": lambda _: list(self.milestones.values()),
            f"{self.repo}/collaborators": lambda _: [
                {"login": login, "permissions": {"push": True}} for login in self.writers
            ],
            f"{self.repo}/issues/events": lambda _: sorted(
                self.events, key=lambda it: (it["created_at"], it["id"]), reverse=True
            )[: self.feed_limit],
            f"{self.repo}/issues/comments": lambda request: _sorted(self.comments, request, "asc")[
                : self.feed_limit
            ],
            rf"{self.repo}/issues/(\d+)/events": lambda request: [
                {**it, "issue": None}
                for it in self.events
                if it["issue"]["number"] == int(request.groups[0])
            ],
            rf"{self.repo}/issues/(\d+)/comments": lambda request: [
                it for it in self.comments if it["issue_url"].endswith(f"/{request.groups[0]}")
            ],
        }
        if not self.enterprise:
            lists["/orgs/acme/issue-types"] = lambda _: [{"name": name} for name in self.types]
        for path, read in lists.items():
            self.route("GET", path, lambda request, read=read: self.page(request, read(request)))
        self.route("GET", self.repo, self._repository)
        self.route("GET", f"{self.repo}/issues", self._issues)
        self.route("GET", f"{self.prefix}/search/issues", self._issue_count)

    def _repository(self, _):
        open_items = sum(issue["state"] == "open" for issue in self.issues)
        about = {"full_name": self.name, "owner": {"type": "Organization"}}
        return Response({**about, "has_issues": self.has_issues, "open_issues_count": open_items})

    def _issue_count(self, _):
        total = sum("pull_request" not in issue for issue in self.issues)
        return Response({"total_count": total, "incomplete_results": False, "items": []})

    def _issues(self, request):
        query = request.query
        if self.enterprise:
            query.pop("type", None)
        if query.get("type", "*") not in ("*", "none", *self.types):
            return Response({"message": "Validation Failed"}, 422)
        found = [
            issue
            for issue in self.issues
            if _passes(issue, query) and (not self.hides_issues or "pull_request" in issue)
        ]
        response = self.page(
            request, _sorted(found, request, "desc"), by_cursor=not self.enterprise
        )
        self.issues_sent += len(response.body) if response.status == 200 else 0
        return response


def _passes(issue, query):
    if query.get("state", "open") not in ("all", issue["state"]):
        return False
    for member, by in (("milestone", "number"), ("type", "name")):
        accepted = ("*", str(issue[member][by])) if issue.get(member) else ("none",)
        if member in query and query[member] not in accepted:
            return False
    labels = {label["name"].lower() for label in issue["labels"]}
    return "labels" not in query or labels >= set(query["labels"].lower().split(","))


def _sorted(items, request, default_direction):
    query = request.query
    since, by = query.get("since", ""), f"{query.get('sort', 'created')}_at"
    ordered = sorted((it for it in items if it["updated_at"] >= since), key=lambda it: it[by])
    return ordered[::-1] if query.get("direction", default_direction) == "desc" else ordered
