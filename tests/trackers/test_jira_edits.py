"""People edit while relgate reads. The result is that of some moment of the pull, or an error."""

import random
import threading
from datetime import timedelta

import pytest

from relgate_connectors.errors import SourceError
from support.jira_server import JiraServer
from support.pulls import START, add_many, keys, pull_from

SEEDS = range(12)


class BusyJira(JiraServer):
    """Makes seeded edits between any two requests, and remembers every state of its bugs."""

    def __init__(self, cloud, seed):
        super().__init__(cloud=cloud, page_limit=6)
        self.rng = random.Random(seed)
        self.key_page_limit = self.rng.choice([9, 5000])
        self.window = self.rng.choice([16, 10_000])
        self.edits_left, self.states = 0, []
        self._one_at_a_time = threading.Lock()
        add_many(self, 22)
        add_many(self, 4, START + timedelta(minutes=25), type="Story")

    def bugs(self):
        return {
            (issue["key"], fields["status"]["name"] == "Done", fields["summary"])
            for issue in self.issues
            if (fields := issue["fields"])["project"]["key"] == self.key
            and fields["issuetype"]["name"] == "Bug"
        }

    def serve(self, request):
        with self._one_at_a_time:
            while self.edits_left and "/search" in request.path and self.rng.random() < 0.4:
                self.edits_left -= 1
                self.edit_something()
            return super().serve(request)

    def edit_something(self):
        issue, now = self.rng.choice(self.issues), self.now()
        fields = issue["fields"]
        match self.rng.choice(["state", "title", "type", "move", "delete", "report", "swap"]):
            case "state":
                self.move(issue, now, "Open" if fields["status"]["name"] == "Done" else "Done")
            case "title":
                self.edit(issue, now, summary=f"Title {self.rng.random()}")
            case "type":
                self.edit(issue, now, issuetype=self.types[fields["issuetype"] == self.types[0]])
            case "move":
                project = "OPS" if fields["project"]["key"] == self.key else self.key
                issue["key"] = f"{project}-{next(self._numbers)}"
                self.edit(issue, now, project={"key": project})
            case "delete":
                self.issues.remove(issue)
            case "report":
                self.add(now)
            case "swap":  # the total stays
                self.issues.remove(issue)
                self.add(now)
        self.states.append(self.bugs())

    def is_read_rightly(self, edits, **settings):
        """False for an error; a wrong result fails the test."""
        self.edits_left, self.states = edits, [self.bugs()]
        try:
            pulled = pull_from(self, **settings)
        except SourceError as error:
            if "Try again" not in str(error):
                raise
            return False
        assert {(it.key, it.closed, it.title) for it in pulled.defects} in self.states
        return True


class FaultyJira(BusyJira):
    """Between the edits, its index loses issues that it has shown, and fields fail to load."""

    def __init__(self, cloud, seed):
        super().__init__(cloud, seed)
        self.overcount = self.rng.choice([0, 0, 1, 2])
        self.shown = set()

    def _shown(self, issue, fields, expand):
        self.shown |= {issue["key"]} if expand else set()
        return super()._shown(issue, fields, expand)

    def edit_something(self):
        key = self.rng.choice(sorted(self.shown) or ["none"])
        match self.rng.choice(["edit", "edit", "lose", "lose", "find", "field"]):
            case "edit":
                super().edit_something()
            case "lose":
                self.unindexed.add(key)
            case "find":
                self.unindexed.clear()
            case "field":
                self.unloadable.add((key, self.rng.choice(["status", "summary"])))

    def is_read_rightly(self, edits, **settings):
        """Each issue is as it was at some moment, and none that was a bug throughout is missing."""
        self.edits_left, self.states = edits, [self.bugs()]
        self.shown.clear()
        self.unindexed.clear()
        self.unloadable.clear()
        try:
            pulled = pull_from(self, **settings)
        except SourceError as error:
            if "try again" not in str(error).lower():
                raise
            return False
        read = {(it.key, it.closed, it.title) for it in pulled.defects if it.issue_type == "Bug"}
        assert set.intersection(*self.states) <= read <= set.union(*self.states)
        return True


@pytest.mark.parametrize("cloud", [True, False])
def test_faults_among_the_edits_lose_no_issue_and_no_field(cloud, tmp_path):
    answered = []
    for seed in SEEDS:
        with FaultyJira(cloud, seed) as jira:
            for edits in (6, 6, 0):
                answered.append(jira.is_read_rightly(edits, cache=tmp_path / str(seed)))
                jira.clock_offset += timedelta(hours=12)
            assert answered[-1], f"seed {seed}"
    assert sum(answered) >= 0.75 * len(answered)


@pytest.mark.parametrize("cloud", [True, False])
def test_a_pull_and_its_cache_are_right_for_some_moment(cloud, tmp_path):
    answered = []
    for seed in SEEDS:
        with BusyJira(cloud, seed) as jira:
            cache = tmp_path / str(seed)
            answered.append(jira.is_read_rightly(6, cache=cache))
            for _ in range(3):
                jira.edit_something()
            jira.clock_offset += timedelta(hours=12)
            answered.append(jira.is_read_rightly(6, cache=cache))
            jira.clock_offset += timedelta(hours=12)
            assert jira.is_read_rightly(0, cache=cache), f"seed {seed}"
    assert sum(answered) >= 0.9 * len(answered)


def test_an_issue_that_slides_back_is_read_though_no_update_time_tells(jira):
    add_many(jira, 250)

    def swap(_):
        jira.issues.pop(0)
        jira.add(START + timedelta(days=9))

    jira.fault("startAt=99&|nextPageToken=t100", swap, times=1)
    assert keys(pull_from(jira)) == [f"SHOP-{number}" for number in range(2, 252)]


def test_edits_that_never_end_are_an_error(jira):
    bug = jira.add(START)
    jira.fault("/search", lambda _: jira.edit(bug, jira.now(), summary=str(len(jira.requests))))
    with pytest.raises(SourceError, match="kept changing"):
        pull_from(jira)


def test_a_history_fetched_later_ends_where_the_issue_was_read(cloud):
    bug = cloud.add(START)
    for day in range(1, 46):
        cloud.move(bug, START + timedelta(days=day), "Done" if day % 2 else "Reopened")
    # Its time is long past, as with an index that lags, so no later search shows it.
    cloud.fault("bulkfetch", lambda _: cloud.move(bug, START + timedelta(days=50), "Reopened"))
    (defect,) = pull_from(cloud).defects
    assert (defect.resolved, len(defect.changes)) == (START + timedelta(days=45), 45)
