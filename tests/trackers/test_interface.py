"""What holds for every tracker, asked without knowing which one it is."""

from datetime import date
from zoneinfo import ZoneInfo

import pytest

from relgate_connectors.errors import SourceError
from relgate_connectors.trackers import tracker_type
from support.pulls import shipped_releases as releases
from support.stand_in import Response

SHIPPED = [("2.2", date(2026, 1, 5)), ("2.3", date(2026, 2, 1))]


def with_versions(jira):
    jira.versions[:] = [
        {"name": "2.3", "released": True, "releaseDate": "2026-02-01"},
        {"name": "2.2", "released": True, "releaseDate": "2026-01-05", "archived": True},
        {"name": "undated", "released": True},
        {"name": "overdue", "released": False, "releaseDate": "2026-01-20"},
        {"name": "future", "released": True, "releaseDate": "2199-01-01"},
    ]
    return jira, "jira:SHOP"


def with_releases(github):
    listed = [
        {"tag_name": "2.3", "published_at": "2026-02-01T23:00:00Z"},
        {"tag_name": "2.3-rc1", "published_at": "2026-01-20T09:00:00Z", "prerelease": True},
        {"tag_name": "withdrawn", "published_at": "2026-01-10T09:00:00Z", "draft": True},
        {"tag_name": "unpublished", "published_at": None, "draft": True},
        {"tag_name": "2.2", "published_at": "2026-01-05T09:00:00Z"},
    ]
    github.route("GET", f"{github.repo}/releases", lambda request: github.page(request, listed))
    return github, "github:acme/shop"


@pytest.fixture(params=["cloud", "data_center", "github"])
def project(request):
    fill = with_releases if request.param == "github" else with_versions
    return fill(request.getfixturevalue(request.param))


def test_only_shipped_releases_are_listed_oldest_first(project):
    assert releases(*project) == SHIPPED


def test_a_release_after_the_as_of_day_has_not_shipped(project):
    assert releases(*project, as_of=date(2026, 1, 31)) == SHIPPED[:1]
    assert releases(*project, as_of=date(2026, 2, 1)) == SHIPPED


def test_the_tag_being_built_has_not_shipped(project):
    assert releases(*project, tag="2.3") == SHIPPED[:1]


def test_a_publication_falls_on_the_teams_day(github):
    found = releases(*with_releases(github), timezone=ZoneInfo("Asia/Tokyo"))
    assert found[-1] == ("2.3", date(2026, 2, 2))


def test_forbidden_versions_are_an_error_and_not_an_empty_list(cloud):
    cloud.route("GET", f"{cloud.api}/project/SHOP.*", lambda _: Response({}, 403))
    with pytest.raises(SourceError, match="Browse projects"):
        releases(cloud, "jira:SHOP")


@pytest.mark.parametrize(
    ("source", "secrets"),
    [
        ("jira:SHOP", ("JIRA_TOKEN",)),
        (" https://jira.example.org/browse/SHOP-1", ("JIRA_TOKEN",)),
        ("github:acme/shop", ()),
        ("https://github.com/acme/projects/issues", ()),
    ],
)
def test_the_secrets_of_a_workflow_are_known_without_a_server(source, secrets):
    assert tracker_type(source).workflow_secrets == secrets
