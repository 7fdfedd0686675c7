"""Completes the stand-in's short records to what GitHub's description of its API requires."""

URL, TIME = "https://github.example/x", "2026-01-01T00:00:00Z"
_ID = {"id": 1, "node_id": "N_1", "url": URL}


def _urls(names):
    return {f"{name}_url": URL for name in names.split()}


def user(short):
    links = "avatar events followers following gists html organizations received_events repos"
    plain = {"login": "acme", "gravatar_id": "", "site_admin": False, "type": "User"}
    return short and {**_ID, **_urls(f"{links} starred subscriptions"), **plain, **short}


def collaborator(short):
    permissions = {"pull": True, "admin": False, **short["permissions"]}
    return {**user(short), "role_name": "write", "permissions": permissions}


def label(short):
    plain = {"description": None, "color": "ffffff", "default": False}
    return {**_ID, **plain, "archived_at": None, "archived_by": None, **short}


def issue_type(short):
    return short and {"id": 1, "node_id": "N_1", "description": None, **short}


def milestone(short):
    nothing = dict.fromkeys(("creator", "description", "due_on", "closed_at"))
    counts = {"open_issues": 0, "closed_issues": 0, "state": "open"}
    times = {"created_at": TIME, "updated_at": TIME}
    return short and {**_ID, **_urls("labels html"), **nothing, **counts, **times, **short}


def field_value(name, choice):
    option = {"id": 7, "name": choice, "color": "red"}
    about = {"issue_field_id": 1, "node_id": "N_1", "issue_field_name": name}
    return {**about, "data_type": "single_select", "value": 7, "single_select_option": option}


def issue(short):
    links = _urls("comments events labels repository")
    shapes = {"user": user, "closed_by": user, "milestone": milestone, "type": issue_type}
    parts = {name: shape(short[name]) for name, shape in shapes.items() if name in short}
    if "pull_request" in short:
        parts["pull_request"] = {"url": URL, **_urls("diff html patch")}
    return {**_ID, **links, "assignee": None, "locked": False, **short, **parts}


def event(short):
    own = {**_ID, "commit_id": None, "commit_url": None, **short, "actor": user(short.get("actor"))}
    if "label" in short:
        own["label"] = {"color": "ffffff", **short["label"]}
    return {**own, "issue": issue(short["issue"])}


def event_of_one_issue(short):
    own = {name: it for name, it in event(short).items() if name != "issue"}
    return {**own, "actor": own["actor"] or user({"login": "a"}), "performed_via_github_app": None}


def comment(short):
    times = {"created_at": TIME, "updated_at": TIME}
    return {**_ID, **_urls("html issue"), **times, **short, "user": user(short.get("user"))}


def release(short):
    links = _urls("assets upload tarball zipball html")
    flags = {"draft": False, "prerelease": False}
    plain = {"created_at": TIME, "author": user({"login": "a"}), "name": None, "assets": []}
    return {**_ID, **links, **flags, **plain, **short, "target_commitish": "main"}


def tag(short):
    commit = {"sha": short["sha"], "url": URL}
    return {"name": short["name"], "node_id": "N_1", "commit": commit, **_urls("zipball tarball")}


def commit(sha, at):
    person = {"name": "A", "email": "a@example.com", "date": at}
    unsigned = dict.fromkeys(("signature", "payload", "verified_at"))
    return {
        **_ID,
        **_urls("html"),
        "sha": sha,
        "author": person,
        "committer": person,
        "tree": {"sha": sha, "url": URL},
        "message": "Release",
        "parents": [],
        "verification": {"verified": False, "reason": "unsigned", **unsigned},
    }


def repository(short):
    links = _urls(
        "archive assignees blobs branches collaborators comments commits compare contents "
        "contributors deployments downloads events forks git_commits git_refs git_tags hooks html "
        "issue_comment issue_events issues keys labels languages merges milestones notifications "
        "pulls releases stargazers statuses subscribers subscription tags teams trees clone git "
        "mirror ssh svn"
    )
    counts = (
        "forks forks_count open_issues size stargazers_count watchers watchers_count "
        "network_count subscribers_count"
    )
    flags = "fork private has_projects has_wiki has_pages has_discussions archived disabled"
    return {
        **_ID,
        **links,
        **dict.fromkeys(counts.split(), 0),
        **dict.fromkeys(flags.split(), False),
        **dict.fromkeys(("description", "homepage", "language", "license")),
        **dict.fromkeys(("pushed_at", "created_at", "updated_at"), TIME),
        "name": "shop",
        "default_branch": "main",
        **short,
        "owner": user(short["owner"]),
    }
