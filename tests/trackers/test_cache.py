"""A cached pull gives what a fresh one does, for less."""

import json
import shutil
from datetime import timedelta
from pathlib import Path

import pytest

from relgate_connectors.cache import Cache
from relgate_connectors.errors import SourceError
from support import github_server, jira_server
from support.pulls import START, add_many, keys, pull_from
from support.stand_in import Response


def next_night(server, cache):
    """The cached pull and how many whole issues it was sent, checked against a fresh pull."""
    counter = "issues_sent" if hasattr(server, "issues_sent") else "full_issues_sent"
    server.clock_offset += timedelta(hours=12)
    setattr(server, counter, 0)
    cached = pull_from(server, cache=cache)
    sent = getattr(server, counter)
    fresh = pull_from(server)
    assert (cached.defects, cached.has_history) == (fresh.defects, fresh.has_history)
    return cached, sent


def next_day(server):
    server.clock_offset += timedelta(hours=12)
    return server.now()


def test_jira_sends_only_what_changed(jira, tmp_path):
    fixed, deleted, moved, retyped, *_ = add_many(jira, 300)
    story = jira.add(START, type="Story")
    pull_from(jira, cache=tmp_path)
    today = next_day(jira)
    jira.move(fixed, today, "Done", "Fixed")
    jira.issues.remove(deleted)
    jira.edit(moved, today, project={"key": "OTHER"})
    jira.edit(retyped, today, issuetype=jira.types[1])
    jira.edit(story, today, issuetype=jira.types[0])
    jira.add(today)
    pulled, sent = next_night(jira, tmp_path)
    assert (len(pulled.defects), sent) == (299, 3)
    assert next_night(jira, tmp_path)[1] == 0


def test_jira_changes_that_touch_no_update_time_are_noticed(jira, tmp_path):
    bug = jira.add(START, components=["Cart"])
    restricted = jira.add(START)
    jira.issues.remove(restricted)
    pull_from(jira, cache=tmp_path)
    jira.issues.append(restricted)
    assert keys(next_night(jira, tmp_path)[0]) == ["SHOP-1", "SHOP-2"]
    jira.components[0] = bug["fields"]["components"][0]["name"] = "Basket"
    assert next_night(jira, tmp_path)[0].defects[0].components == ("Basket",)
    bug["fields"]["summary"] = "Edited in the database"
    jira.clock_offset += timedelta(days=7)
    assert next_night(jira, tmp_path)[0].defects[0].title == "Edited in the database"


def test_github_sends_only_what_changed(github, tmp_path):
    fixed, unlabelled, reopened, *rest = add_many(github, 300)
    plain = github.add(START + timedelta(days=9), labels=[])
    for issue in (reopened, *rest):
        github.comment(issue, issue["created_at"], "/spend 1h")
        github.close(issue, issue["created_at"])
    pull_from(github, cache=tmp_path)
    today = next_day(github)
    github.comment(fixed, today, "/spend 2h")
    github.close(fixed, today)
    github.unlabel(unlabelled, today, "bug")
    github.reopen(reopened, today)
    github.label(plain, today, "bug")
    github.add(today)
    github.clock_offset += timedelta(hours=1)
    github.requests.clear()
    pull_from(github, cache=shutil.copytree(tmp_path, tmp_path / "copy"))
    assert len(github.sent("/events")) == len(github.sent("/comments")) == 1
    pulled, sent = next_night(github, tmp_path)
    assert (len(pulled.defects), sent) == (301, 5)
    assert next_night(github, tmp_path)[1] == 0


@pytest.mark.parametrize("can_count", [True, False])
def test_a_deleted_or_transferred_github_issue_is_noticed(github, tmp_path, can_count):
    issues = add_many(github, 300)
    if not can_count:
        github.fault("/search/", Response(status=403))
    pull_from(github, cache=tmp_path)
    github.issues.remove(issues[250])
    github.add(next_day(github))
    github.add(github.now(), labels=["bug"])
    pulled, sent = next_night(github, tmp_path)
    assert "#251" not in keys(pulled)
    assert sent < 110  # the first two pages were unchanged


def test_a_page_after_an_unchanged_full_one_is_found(github, tmp_path):
    add_many(github, 100)
    github.fault("/search/", Response(status=403))
    pull_from(github, cache=tmp_path)
    github.add(next_day(github))
    assert len(next_night(github, tmp_path)[0].defects) == 101


def test_renamed_labels_and_deleted_comments_are_noticed(github, tmp_path):
    bug = github.add(START, labels=["bug", "P3"])
    mistake = github.comment(bug, START, "/spend 80h")
    for minute in range(1, 150):
        github.comment(bug, START + timedelta(minutes=minute), "+1")
    pull_from(github, cache=tmp_path)
    github.labels["P0"] = github.labels.pop("P3")
    bug["labels"][1]["name"] = "P0"
    github.comments.remove(mistake)
    bug["comments"] -= 1
    (defect,) = next_night(github, tmp_path)[0].defects
    assert (defect.severity, defect.work) == ("P0", ())


def test_the_cache_holds_no_secret_or_prose(cloud, github, tmp_path):
    owner = dict.fromkeys(("name", "key", "emailAddress", "displayName"), jira_server.EMAIL)
    cloud.move(cloud.add(START, assignee=owner), START, "Done", "Fixed")
    github.comment(github.add(START, body="private prose"), START, "private prose\n/spend 1h")
    pull_from(cloud, cache=tmp_path)
    pull_from(github, cache=tmp_path)
    stored = "".join(path.read_text() for path in tmp_path.iterdir())
    assert "SHOP-1" in stored
    for private in (jira_server.TOKEN, jira_server.EMAIL, github_server.TOKEN, "cookie", "prose"):
        assert private not in stored


@pytest.mark.parametrize("damage", [lambda it: it[:-40], lambda it: it.replace("Major", "Minor")])
def test_a_damaged_cache_is_rebuilt(cloud, tmp_path, damage):
    cloud.add(START)
    pull_from(cloud, cache=tmp_path)
    (path,) = tmp_path.iterdir()
    path.write_text(damage(path.read_text()))
    assert next_night(cloud, tmp_path)[1] == 1


def test_a_cache_that_cannot_be_written_is_a_warning(cloud, tmp_path):
    (tmp_path / "file").touch()
    assert "cache was not updated" in pull_from(cloud, cache=tmp_path / "file").warnings[0]


def test_a_newer_cache_is_an_error(cloud, tmp_path):
    pull_from(cloud, cache=tmp_path)
    (path,) = tmp_path.iterdir()
    path.write_text(json.dumps({"format": "relgate-cache", "version": 99}))
    with pytest.raises(SourceError, match=r"version 99 cache.*Upgrade"):
        pull_from(cloud, cache=tmp_path)


@pytest.mark.parametrize("tracker", ["jira", "github"])
def test_a_version_1_cache_is_used(request, tracker, tmp_path):
    """The samples were saved on 10 March 2026 from a tracker with this one defect."""
    server = request.getfixturevalue("cloud" if tracker == "jira" else "github")
    server.clock_offset = START + timedelta(days=8) - server.now()
    server.add(START)
    pull_from(server, cache=tmp_path)
    (path,) = tmp_path.iterdir()
    shutil.copy(Path(__file__).parent / "samples" / f"cache-v1-{tracker}.json", path)
    assert Cache(path).load()
    pulled, sent = next_night(server, tmp_path)
    # GitHub's issues lack their fields there, so they are listed again, as is the newest.
    assert (len(pulled.defects), sent) == (1, 2 if tracker == "github" else 0)
