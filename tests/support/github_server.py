"""A stand-in for GitHub's REST API, with its ways of returning too little.

with GitHubServer() as github:
    bug = github.add("2026-03-02T09:00", labels=["bug"], milestone="v2.4")
    github.close(bug, "2026-03-04T12:00")
    github.releases.append({"tag_name": "v2.3", "published_at": "2026-02-01T09:00:00Z"})
    main(["check", "github:acme/shop", ...])  # with github.environ in the environment
"""

import hashlib
import json
from datetime import datetime
from itertools import count
from urllib.parse import urlencode

from support import github_shapes as shapes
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
        self.unlisted = set()  # the numbers of issues that the lists have lost
        self.feed_limit, self.largest_page = 30_000, 100
        self.by_cursor = not enterprise
        self.issues, self.events, self.comments = [], [], []
        self.releases, self.tags = [], []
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

    def tag(self, name, committed, sha=None, tagged=None):
        sha = sha or hashlib.sha1(name.encode()).hexdigest()
        times = {"committed": github_time(committed), "tagged": tagged and github_time(tagged)}
        self.tags.append({"name": name, "sha": sha, **times})

    def label(self, issue, at, name):
        self.labels[name] = None
        issue["labels"].append({"name": name})
        self._record(issue, at, "labeled", label={"name": name})

    def unlabel(self, issue, at, name):
        issue["labels"].remove({"name": name})
        self._record(issue, at, "unlabeled", label={"name": name})

    def close(self, issue, at, reason="completed", by=None, commit=None):
        closer = by and {"login": by}
        issue.update(state="closed", state_reason=reason, closed_at=github_time(at))
        issue["closed_by"] = closer
        self._record(issue, at, "closed", state_reason=reason, actor=closer, commit_id=commit)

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
        head = {"id": next(self._ids), "event": event, "created_at": github_time(at)}
        self.events.append({**head, "issue": issue, **members})

    def serve(self, request):
        given = request.headers.get("Authorization")
        if given not in (None, f"Bearer {TOKEN}"):
            return Response({"message": "Bad credentials"}, 401)
        if given is None and not self.public:
            return Response({"message": "Not Found"}, 404)
        return super().serve(request)

    def page(self, request, items, shape=dict, *, by_cursor=False):
        """One page of a list, with its Link header and ETag."""
        query = request.query
        size, number = (
            min(int(query.get("per_page", 30)), self.largest_page),
            int(query.get("page", 1)),
        )
        start = (number - 1) * size
        if by_cursor and "after" in query:
            rising, after = query.get("direction") == "asc", query["after"]
            places = (_cursor(item, request) for item in items)
            start = sum(it <= after if rising else it >= after for it in places)
        elif by_cursor and start >= 1000:
            return Response({"message": "Pagination with the page parameter is not supported"}, 422)
        shown = items[start : start + size]
        headers = {"ETag": f'W/"{hashlib.sha256(json.dumps(shown).encode()).hexdigest()}"'}
        if request.headers.get("If-None-Match") == headers["ETag"]:
            return Response(status=304, headers=headers)
        if start + size < len(items):
            cursor = {"after": _cursor(shown[-1], request)} if by_cursor else {}
            following = urlencode({**query, "page": number + 1, **cursor})
            headers["Link"] = f'<{self.origin}{request.path}?{following}>; rel="next"'
        return Response(list(map(shape, shown)), headers=headers)

    def _add_routes(self):
        def listed(path, shape, read):
            self.route("GET", path, lambda request: self.page(request, read(request), shape))

        def named(names):
            return [{"name": name} for name in names]

        def writers(_):
            return [{"login": login, "permissions": {"push": True}} for login in self.writers]

        def all_events(_):
            ordered = sorted(self.events, key=lambda it: (it["created_at"], it["id"]))
            return ordered[::-1][: self.feed_limit]

        def all_comments(request):
            return _sorted(self.comments, request, "asc")[: self.feed_limit]

        def events(request):
            return [it for it in self.events if it["issue"]["number"] == int(request.groups[0])]

        def comments(request):
            return [it for it in self.comments if it["issue_url"].endswith(f"/{request.groups[0]}")]

        repo = self.repo
        listed(f"{repo}/labels", shapes.label, lambda _: named(self.labels))
        listed(f"{repo}/milestones", shapes.milestone, lambda _: list(self.milestones.values()))
        listed(f"{repo}/collaborators", shapes.collaborator, writers)
        listed(f"{repo}/releases", shapes.release, lambda _: self.releases)
        listed(f"{repo}/tags", shapes.tag, lambda _: self.tags)
        listed(f"{repo}/issues/events", shapes.event, all_events)
        listed(f"{repo}/issues/comments", shapes.comment, all_comments)
        listed(rf"{repo}/issues/(\d+)/events", shapes.event_of_one_issue, events)
        listed(rf"{repo}/issues/(\d+)/comments", shapes.comment, comments)
        if not self.enterprise:  # A workflow's token may not ask the organisation for them.
            listed(f"{repo}/issue-types", shapes.issue_type, lambda _: named(self.types))
        self.route("GET", repo, self._repository)
        self.route("GET", f"{repo}/issues", self._issues)
        self.route("GET", rf"{repo}/issues/(\d+)", self._issue)
        self.route("GET", rf"{repo}/git/commits/(\w+)", self._commit)
        self.route("GET", f"{self.prefix}/search/issues", self._issue_count)
        self.route("POST", f"{self.prefix.removesuffix('/v3')}/graphql", self._tags_by_date)

    def _repository(self, _):
        open_items = sum(issue["state"] == "open" for issue in self.issues)
        state = {"has_issues": self.has_issues, "open_issues_count": open_items}
        about = {"full_name": self.name, "owner": {"type": "Organization"}}
        return Response(shapes.repository({**about, **state}))

    def _issue(self, request):
        issue = next((it for it in self.issues if it["number"] == int(request.groups[0])), None)
        if issue is None:
            return Response({"message": "This issue was deleted"}, 410)
        return Response(shapes.issue(issue))

    def _issue_count(self, _):
        total = sum("pull_request" not in issue for issue in self.issues)
        found = {"total_count": total, "incomplete_results": False, "items": []}
        return Response({**found, "search_type": "lexical"})

    def _commit(self, request):
        tag = next(it for it in self.tags if it["sha"] == request.groups[0])
        return Response(shapes.commit(tag["sha"], tag["committed"]))

    def _tags_by_date(self, request):
        if "refs(" not in request.json["query"]:
            return Response({"message": "Not Found"}, 404)
        start = int(request.json["variables"]["after"] or 0)
        nodes = []
        for tag in sorted(self.tags, key=lambda it: it["committed"])[::-1][start : start + 100]:
            target = {"oid": tag["sha"], "committedDate": tag["committed"]}
            if tag["tagged"]:
                target = {"tagger": {"date": tag["tagged"]}, "target": target}
            nodes.append({"name": tag["name"], "target": target})
        paging = {"hasNextPage": start + 100 < len(self.tags), "endCursor": str(start + 100)}
        return Response({"data": {"repository": {"refs": {"nodes": nodes, "pageInfo": paging}}}})

    def _issues(self, request):
        query = request.query
        if self.enterprise:
            query.pop("type", None)
        if query.get("type", "*") not in ("*", "none", *self.types):
            return Response({"message": "Validation Failed"}, 422)
        found = [
            issue
            for issue in self.issues
            if _passes(issue, query)
            and issue["number"] not in self.unlisted
            and (not self.hides_issues or "pull_request" in issue)
        ]
        response = self.page(
            request, _sorted(found, request, "desc"), shapes.issue, by_cursor=self.by_cursor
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


def _cursor(issue, request):
    return f"{issue[request.query.get('sort', 'created') + '_at']}{issue['number']:09}"


def _sorted(items, request, default_direction):
    query = request.query
    since, by = query.get("since", ""), f"{query.get('sort', 'created')}_at"
    ordered = sorted((it for it in items if it["updated_at"] >= since), key=lambda it: it[by])
    return ordered[::-1] if query.get("direction", default_direction) == "desc" else ordered
