"""One simulated project, given to relgate as files, git tags, a live tracker or a snapshot.

team = Team()
key = team.report(5, found=THIS, plan=NEXT)
run = team.check("jira", "--release", "auto", *USUAL, tag="v2.9.0")
"""

import csv
import json
import os
import random
import shutil
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from unittest.mock import patch

from support.cli import relgate, relgate_json
from support.github_server import GitHubServer
from support.histories import day_of, on_day, text_file
from support.jira_server import JiraServer
from support.projects import release_list

EVE, CYCLE, HORIZON = 280, 35, 28  # days
PREVIOUS, THIS, NEXT = "2.8.0", "2.9.0", "2.10.0"
TESTED = 15  # a release's defects before it ships
AUTO, USUAL = ("--release", "auto"), ("--max-new", "3x")
ALLOW = ("--known-issues", "allow")
NO_BLOCKERS = '[[rules]]\nname = "no-blockers"\nseverity = "Blocker"\nmax-open = 0'
TAG_VARIABLES = {
    "github": lambda tag: {
        "GITHUB_REF": f"refs/tags/{tag}",
        "GITHUB_REF_TYPE": "tag",
        "GITHUB_REF_NAME": tag,
    },
    "gitlab": lambda tag: {"CI_COMMIT_TAG": tag},
    "jenkins": lambda tag: {"TAG_NAME": tag},
}


@dataclass
class Bug:
    day: float
    found: str = ""  # several stand between semicolons
    plan: str = ""
    priority: str = "Major"
    closed: float | None = None
    title: str = "A defect"
    assignee: str = ""


class Team:
    """Ships every five weeks. The last of `names` is unshipped, with `last` defects so far.

    `names` is a list, or a form that takes the numbers 3 to 9. `early` moves every day back.
    """

    def __init__(self, names="2.{}.0", *, tested=TESTED, escapes=5, last=None, early=0, seed=0):
        self.names = [names.format(n) for n in range(3, 10)] if isinstance(names, str) else names
        self.this = self.names[-1]
        self.bugs = []
        self.shipped = {}  # the day, by name
        self.due = {}  # of the unshipped: the day or None, by name
        self.tag_prefix, self.more_tags = "", []  # (name, the commit's day[, the tag's own day])
        self._rng = random.Random(seed)
        for back, name in zip(range(len(self.names) - 1, 0, -1), self.names, strict=False):
            self.ship(name, EVE + 1 - early - CYCLE * back, tested, escapes)
        self.prepare(self.this, tested if last is None else last)

    def ship(self, name, day, tested=0, escapes=0):
        self.shipped[name] = day
        self.spread(name, tested, day - 26, day - 1)
        self.spread(name, escapes, day + 1, min(day + HORIZON - 1, EVE))

    def prepare(self, name, tested=0, due=None):
        self.due[name] = due
        self.spread(name, tested, EVE - 25, EVE)

    def spread(self, name, count, first, last):
        """Fixed defects, one in each equal part of the period."""
        for part in range(count):
            day = first + (last - first) * (part + self._rng.random()) / count
            self.bugs.append(Bug(day, name, closed=day + 0.01))

    def report(self, days_ago, found="", plan="", priority="Blocker", **more):
        """An open defect. Returns its key in a file or in Jira."""
        self.bugs.append(Bug(EVE - days_ago, found, plan, priority, **more))
        return f"SHOP-{len(self.bugs)}"

    def beside(self, other):
        """Takes another product into the same tracker."""
        self.bugs += other.bugs
        self.shipped |= other.shipped
        self.due |= other.due
        return self

    def as_stream(self, named_one_in=None):
        """Its defects no longer say where they were found."""
        for number, bug in enumerate(self.bugs, 1):
            if not named_one_in or number % named_one_in:
                bug.found = ""
        return self

    def own(self, name=None):
        return [bug for bug in self.bugs if bug.found == (name or self.this)]

    def true_record(self):
        """The date of each shipped release, and its defects of the first four weeks."""
        return [
            (day_of(day), sum(day <= bug.day < day + HORIZON for bug in self.own(name)))
            for name, day in sorted(self.shipped.items(), key=lambda pair: pair[1])
        ]

    def check(self, form, *words, command="check", day=EVE, tag=None, ci="github"):
        with self.given(form) as source, _variables(TAG_VARIABLES[ci](tag) if tag else {}):
            return relgate_json(command, *source, "--as-of", day_of(day), *words)

    @contextmanager
    def given(self, form):
        """The words that name the project on the command line."""
        with _variables({"CI_COMMIT_TAG": "", "TAG_NAME": ""}):
            if form == "file":
                yield self._table(), "--releases", release_list(self.shipped | self.due)
            elif form == "git":
                self._tag()
                yield self._table(), "--releases", "git"
            elif form == "export":
                yield (self._export(),)
            elif form == "snapshot":
                with self.given("jira") as source:
                    pulled = relgate("pull", *source, "--no-config", "-o", "saved.json")
                assert pulled.code == 0, pulled.err
                yield ("saved.json",)
            else:
                source = {"jira": "jira:SHOP", "github": "github:acme/shop"}[form]
                server = self._jira() if form == "jira" else self._github()
                with server, _variables(server.environ):
                    yield (source,)

    def _table(self):
        head = "Issue key,Issue Type,Summary,Status,Resolution,Priority,Assignee,Created,Resolved"
        with Path("defects.csv").open("w", newline="", encoding="utf-8") as file:
            rows = csv.writer(file)
            rows.writerow([*head.split(","), "Fix Version/s", *["Affects Version/s"] * 2])
            for number, bug in enumerate(self.bugs, 1):
                state = ("Open", "") if bug.closed is None else ("Done", "Fixed")
                times = on_day(bug.day), "" if bug.closed is None else on_day(bug.closed)
                about = f"SHOP-{number}", "Bug", bug.title, *state, bug.priority, bug.assignee
                rows.writerow([*about, *times, bug.plan, *bug.found.partition(";")[::2]])
        return "defects.csv"

    def _versions(self):
        named = (name for bug in self.bugs for name in (*bug.found.split(";"), bug.plan) if name)
        days = self.shipped | self.due
        return {
            name: {"name": name, "released": name in self.shipped}
            | ({} if days.get(name) is None else {"releaseDate": day_of(days[name])})
            for name in (*days, *named)
        }

    def _jira(self):
        jira = JiraServer(page_limit=1000)
        jira.versions = list(self._versions().values())
        for bug in self.bugs:
            issue = jira.add(
                on_day(bug.day),
                priority=bug.priority,
                versions=filter(None, bug.found.split(";")),
                fix=filter(None, [bug.plan]),
                summary=bug.title,
                assignee={"displayName": bug.assignee} if bug.assignee else None,
            )
            if bug.closed is not None:
                jira.move(issue, on_day(bug.closed), "Done", "Fixed")
        jira.freeze()
        return jira

    def _export(self):
        """Jira's search result, in which each version carries its date."""
        versions = self._versions()
        with self._jira() as jira:
            issues = [{part: it[part] for part in ("id", "key", "fields")} for it in jira.issues]
        for issue in issues:
            for field in ("versions", "fixVersions"):
                issue["fields"][field] = [versions[it["name"]] for it in issue["fields"][field]]
        page = {"startAt": 0, "total": len(issues), "issues": issues}
        return text_file("export.json", json.dumps(page))

    def _github(self):
        """A plan is a milestone. Nothing says where a defect was found."""
        github = GitHubServer()
        for name, day in sorted(self.shipped.items(), key=lambda pair: -pair[1]):
            published = f"{on_day(day + 0.4)}Z"
            github.releases.append({"tag_name": self.tag_prefix + name, "published_at": published})
        for bug in self.bugs:
            labels = ["bug", bug.priority.lower()]
            issue = github.add(on_day(bug.day), labels=labels, milestone=bug.plan or None)
            if bug.closed is not None:
                github.close(issue, on_day(bug.closed))
        return github

    def _tag(self):
        """Makes the working folder a repository. The tags of one day share a commit."""

        def signed(role, day):
            moment = datetime.fromisoformat(on_day(day + 0.4)).replace(tzinfo=UTC)
            return f"{role} Test <test@example.com> {moment.timestamp():.0f} +0000\ndata 0\n"

        tags = [(self.tag_prefix + name, day) for name, day in self.shipped.items()]
        tags += self.more_tags
        days = [*sorted({tag[1] for tag in tags}), EVE]
        script = [
            f"commit refs/heads/main\nmark :{mark}\n{signed('committer', day)}"
            for mark, day in enumerate(days, 1)
        ]
        for name, day, *tagged in tags:
            target = f"{name}\nfrom :{days.index(day) + 1}\n"
            annotation = tagged and f"tag {target}{signed('tagger', *tagged)}"
            script.append(annotation or f"reset refs/tags/{target}")
        shutil.rmtree(".git", ignore_errors=True)
        subprocess.run(["git", "init", "-q", "-b", "main", "--template="], check=True)
        subprocess.run(
            ["git", "fast-import", "--quiet"], input="".join(script).encode(), check=True
        )


def _variables(values):
    return patch.dict(os.environ, values)


def configure(*lines):
    text_file("relgate.toml", "\n".join(lines))


def judged(run):
    return run.json["source"]["release"]


def record(run):
    """As `Team.true_record` has it."""
    past = run.json["past"]
    assert past, f"no record was used: {run.text}"
    return [(each["date"], each["new"]) for each in past["releases"]]


def known_issues(run):
    return sorted(each["key"] for each in run.json.get("known_issues") or ())
