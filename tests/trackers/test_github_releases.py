"""When a repository's releases shipped, and the defects of their time."""

import json
from datetime import date, timedelta

import pytest

from relgate_connectors.errors import SourceError
from relgate_connectors.release_names import version_of
from relgate_connectors.trackers import open_tracker
from support.cli import relgate
from support.github_server import github_time
from support.pulls import START, add_many, options, shipped_releases, utc
from support.stand_in import Response


def releases(github, tag=None, commit=None, **settings):
    return shipped_releases(github, "github:acme/shop", tag, commit, **settings)


def names(*given, **settings):
    return [name for name, _ in releases(*given, **settings)]


@pytest.fixture(params=["graphql", "rest"])
def tagged(request, github):
    if request.param == "rest":
        github.fault("/graphql", Response({"errors": [{"message": "Forbidden"}], "data": None}))
    for day, name in enumerate(["v1.9.0", "v1.10.0-rc1", "v1.10.0", "v1.9.1", "nightly", "v2.0.0"]):
        github.tag(name, START + timedelta(days=day), sha=f"c{day}")
    github.tag("v1", START + timedelta(days=2), sha="c2")
    return github


@pytest.mark.parametrize(
    "tag", ["v2.0-rc1", "2.0.0rc1", "v3.13.0a1", "5.0-M2", "v1.0.0-beta.2", "nightly-2026.03.01"]
)
def test_pre_release_tags(tag):
    assert version_of(tag).kind == "candidate" or version_of(tag).product == "nightly"


@pytest.mark.parametrize(
    "tag", ["v2.0", "next-auth@4.2.0", "test-utils-1.2", "4.1.Final", "1.2+dev5", "OpenSSL_1_1_1a"]
)
def test_release_tags(tag):
    assert version_of(tag).kind == "final"


def test_without_releases_the_tags_stand_in(tagged):
    assert releases(tagged) == [
        ("v1.9.0", date(2026, 3, 2)),
        ("v1.10.0", date(2026, 3, 4)),
        ("v1.9.1", date(2026, 3, 5)),
        ("v2.0.0", date(2026, 3, 7)),
    ]


def test_the_tag_being_built_and_later_ones_have_not_shipped(tagged):
    assert names(tagged, "v1.9.1") == names(tagged, None, "c3") == ["v1.9.0", "v1.10.0"]


def test_the_release_judged_on_its_eve_is_known(tagged):
    eve = options(as_of=date(2026, 3, 3), release="1.10.0")
    with open_tracker("github:acme/shop", eve, tagged.environ) as tracker:
        assert "v1.10.0" in [release.name for release in tracker.releases()]
    assert names(tagged, as_of=eve.as_of) == ["v1.9.0"]


def test_the_tag_of_a_draft_or_a_prerelease_has_not_shipped(tagged):
    tagged.releases += [
        {"tag_name": "v2.0.0", "published_at": None, "draft": True},
        {"tag_name": "v1.9.1", "published_at": github_time(START), "prerelease": True},
    ]
    assert names(tagged) == ["v1.9.0", "v1.10.0"]


def test_releases_come_before_tags(tagged):
    tagged.releases += [
        {"tag_name": name, "published_at": "2026-03-09T00:00:00Z"} for name in ("v2-rc1", "v1.9.0")
    ]
    assert releases(tagged) == [("v1.9.0", date(2026, 3, 9))]
    assert not tagged.sent("/tags")


def test_an_annotated_tag_has_its_own_date(github):
    github.tag("v1.0", START, tagged="2026-03-20")
    assert releases(github) == [("v1.0", date(2026, 3, 20))]


def test_many_tags_cost_few_requests(github, tmp_path):
    for minor in range(250):
        github.tag(f"v1.{minor}", START + timedelta(hours=minor))
    latest = [f"v1.{minor}" for minor in range(210, 250)]
    assert (names(github)[-40:], len(github.requests)) == (latest, 3)
    github.fault("/graphql", Response(status=403))
    for _ in range(2):
        assert (names(github, cache=tmp_path), len(github.sent("/commits/"))) == (latest, 40)


def test_tags_leave_a_low_quota_to_the_issues(tagged):
    def nearly_spent(request):
        response = tagged.serve(request)
        response.headers["X-RateLimit-Remaining"] = "5"
        return Response(status=403) if "graphql" in request.path else response

    tagged.fault("", nearly_spent)
    with pytest.raises(SourceError, match=r"takes 4 requests.*--releases git"):
        releases(tagged)


def test_only_the_latest_of_many_releases_are_read(github):
    days = (github_time(START - timedelta(days=n)) for n in range(300))
    github.releases = [{"tag_name": f"v{300 - n}", "published_at": at} for n, at in enumerate(days)]
    assert (names(github)[-1], len(github.requests)) == ("v300", 1)
    assert names(github, as_of=(START - timedelta(days=250)).date())[-1] == "v50"


def test_without_milestones_a_shipped_release_can_be_judged(tagged, monkeypatch):
    for day in (3, 6):
        tagged.close(tagged.add(utc(f"2026-03-0{day}T12:00")), "2026-03-09")
    for name, value in tagged.environ.items():
        monkeypatch.setenv(name, value)
    check = ("check", "github:acme/shop", "--max-open", "0", "--json", "-", "--release")
    assert json.loads(relgate(*check, "v2.0.0").out)["data"]["defects"] == 1  # since v1.9.1
    assert "has no release 'v2.0.1'" in relgate(*check, "v2.0.1").err


def past(github, first_day, **settings):
    """The keys of the record's defects, and the requests that they took."""
    with open_tracker("github:acme/shop", options(**settings), github.environ) as tracker:
        pulled = tracker.defects()
        github.requests.clear()
        github.issues_sent = 0
        whole = tracker.with_past(pulled, first_day)
    assert (whole.defects, whole.past_from) == (pulled.defects, first_day)
    return [defect.key for defect in whole.past], len(github.requests)


def three_periods(github, each):
    """The keys of those in the middle."""
    github.milestone("v3")
    for month, milestone in (("01", "v1"), ("02", "v2"), ("03", "v3")):
        for bug in add_many(github, each, utc(f"2026-{month}-10"), milestone=milestone):
            github.close(bug, bug["created_at"])
    return [f"#{number + 1}" for number in range(each, 2 * each)]


@pytest.mark.parametrize("each", [3, 130])
@pytest.mark.parametrize("narrowing", [{"release": "v3"}, {"since": date(2026, 3, 1)}])
def test_the_past_is_what_the_query_left_out_from_that_day_on(github, narrowing, each):
    middle = three_periods(github, each)
    found, requests = past(github, date(2026, 2, 1), **narrowing)
    assert (found, bool(requests)) == (middle, each > 100)
    assert github.issues_sent <= 2 * each
    assert not github.sent("/events|/comments|/labels")


def test_a_query_that_left_nothing_out_has_no_past_to_pay_for(github):
    three_periods(github, 130)
    assert past(github, date(2026, 2, 1), since=date(2026, 1, 1)) == ([], 0)


def test_with_a_cache_the_past_is_paid_for_once(github, tmp_path):
    middle = three_periods(github, 130)
    past(github, date(2026, 1, 20), release="v3", cache=tmp_path)
    assert past(github, date(2026, 2, 1), release="v3", cache=tmp_path) == (middle, 2)
    assert github.issues_sent == 0
    assert len(past(github, date(2026, 1, 1), release="v3", cache=tmp_path)[0]) == 260
