"""Seeded edits between any two requests: a pull is right for some moment of it, or an error."""

import random
import threading
from datetime import timedelta

import pytest

from relgate_connectors.errors import SourceError
from relgate_connectors.github import listing, pages
from support.github_server import github_time
from support.pulls import START, add_many, keys, pull_from
from support.stand_in import Response

PAGE = 5


class Project:
    """Edits the repository as people do, and notes how its defects stand after each edit."""

    def __init__(self, github, seed):
        self.github, self.random = github, random.Random(seed)
        self.moments = []
        self._lock = threading.Lock()
        self._due = {}
        for hour in range(45):
            issue = self._add(START + timedelta(hours=hour))
            if self.random.random() < 0.5:
                github.close(issue, issue["created_at"])
        github.fault("", self._serve)

    def _add(self, created):
        labels = self.random.choices([["bug"], ["enhancement"]], [3, 1])[0]
        return self.github.add(created, labels=labels, type=self.random.choice([None, None, "Bug"]))

    def _serve(self, request):
        with self._lock:
            for _ in range(self._due.pop(len(self.github.requests), 0)):
                self.edit()
            return self.github.serve(request)

    def edit(self):
        github, now = self.github, self.github.now()
        issue = self.random.choice(github.issues)
        match self.random.choice(["delete", "delete", "open", "transfer in", "label", "state"]):
            case "delete":  # or transferred away
                github.issues.remove(issue)
            case "open":
                self._add(now)
            case "transfer in":
                created = START + timedelta(hours=self.random.randrange(45), minutes=1)
                self._add(created)["updated_at"] = github_time(now)
            case "label":
                is_bug = {"name": "bug"} in issue["labels"]
                (github.unlabel if is_bug else github.label)(issue, now, "bug")
            case "state":
                (github.close if issue["state"] == "open" else github.reopen)(issue, now)
        self.moments.append(self.defects())

    def defects(self):
        return {
            f"#{it['number']}": it["state"] == "closed"
            for it in self.github.issues
            if {"name": "bug"} in it["labels"] or it["type"]
        }

    def pull(self, edits, within, **settings):
        """Whether it gave a result, which must then be that of some moment."""
        self.moments = [self.defects()]
        self.github.requests.clear()
        first = self.random.randint(2, within)
        places = [first + self.random.choice([0, 0, 1, 4]) for _ in range(edits)]
        self._due = {place: places.count(place) for place in places}
        try:
            pulled = pull_from(self.github, **settings)
        except SourceError:
            return False
        assert {it.key: it.closed for it in pulled.defects} in self.moments
        return True


@pytest.fixture(params=["cursor", "page numbers"])
def small_pages(request, github, monkeypatch):
    monkeypatch.setattr(pages, "PAGE_SIZE", PAGE)
    github.by_cursor, github.largest_page = request.param == "cursor", PAGE
    return github


@pytest.mark.parametrize("seed", range(12))
def test_a_pull_that_is_read_twice(small_pages, seed):
    assert Project(small_pages, seed).pull(edits=3, within=20)


@pytest.mark.parametrize("seed", range(12))
def test_a_pull_too_long_to_read_twice(small_pages, monkeypatch, seed):
    monkeypatch.setattr(listing, "_FEW_PAGES", 0)
    # With a cursor, two deletions alone can leave the first in and the second out.
    assert Project(small_pages, seed).pull(edits=1 if small_pages.by_cursor else 3, within=20)


@pytest.mark.parametrize("seed", range(8))
def test_cached_pulls(small_pages, tmp_path, seed):
    project = Project(small_pages, seed)
    for night in range(4):
        assert project.pull(edits=2 * (night < 3), within=8 if night else 20, cache=tmp_path)
        small_pages.clock_offset += timedelta(hours=6)
        for _ in range(project.random.randrange(3)):
            project.edit()
        small_pages.clock_offset += timedelta(hours=6)


@pytest.mark.parametrize("seed", range(8))
def test_issues_that_the_lists_lose_among_the_edits_are_kept(small_pages, tmp_path, seed):
    project = Project(small_pages, seed)
    assert project.pull(edits=0, within=20, cache=tmp_path)
    small_pages.clock_offset += timedelta(hours=6)
    project.edit()
    # So that the lists are read again, as after any deletion.
    small_pages.route("GET", "/search/issues", lambda _: Response(status=403))
    small_pages.unlisted = set(project.random.sample(range(1, 46), 3))
    assert project.pull(edits=0, within=20, cache=tmp_path)


def test_a_deletion_that_shifts_the_pages_hides_no_issue(enterprise, monkeypatch):
    monkeypatch.setattr(listing, "_FEW_PAGES", 0)
    first, *rest = add_many(enterprise, 250)
    # Just as the issues are counted, so that the count before and the count after agree.
    enterprise.fault("/search/", lambda _: enterprise.issues.remove(first), times=1)
    assert keys(pull_from(enterprise)) == [f"#{it['number']}" for it in rest]


def test_issues_that_never_stop_leaving_are_an_error(enterprise):
    add_many(enterprise, 250)
    enterprise.fault("labels=bug.*page=2", lambda _: enterprise.issues.pop(0) and None)
    with pytest.raises(SourceError, match="kept changing"):
        pull_from(enterprise)


def test_an_open_issue_leaves_the_cache_while_the_search_lags(github, tmp_path):
    add_many(github, 3)
    github.fault("/search/", Response({"total_count": 3, "incomplete_results": False}))
    pull_from(github, cache=tmp_path)
    del github.issues[1]
    assert keys(pull_from(github, cache=tmp_path)) == ["#1", "#3"]


def test_an_issue_transferred_here_does_not_cover_for_one_that_left(github, tmp_path):
    add_many(github, 3)
    pull_from(github, cache=tmp_path)
    del github.issues[1]
    github.add(START, labels=[], updated_at=github_time(github.now()))
    assert keys(pull_from(github, cache=tmp_path)) == ["#1", "#3"]
