import pytest

from relgate.releases.product import previous_among
from relgate_connectors.options import ReadOptions
from relgate_connectors.trackers import open_tracker


@pytest.mark.parametrize(
    ("published", "building", "expected"),
    [
        ("", "v1.0", None),
        ("v1.0", "v1.0", None),
        ("v1.0 v1.1", "v1.2", "v1.1"),
        ("v1.0 v1.1", "v1.1", "v1.0"),
        ("v1.0 v1.1", None, "v1.1"),
        ("v1.0 v1.1 v1.2 v1.3", "v1.1", "v1.0"),
        ("v1.0 v1.1 v1.0.1", "v1.1", "v1.0"),
        ("v1.0 v1.1-rc1?", "v1.1", "v1.0"),
        ("v1.0 v1.1.0-rc1", "v1.1", "v1.0"),
        ("v1.0 v1.1-rc1? v1.1-rc2?", "v1.1-rc2", "v1.0"),
        ("v1.0 v1.1-rc1? v1.0.1", "v1.1-rc1", "v1.0"),
        ("v1.0-rc1?", None, None),
        ("v1.4.2 v2.0 v1.4.3", "v2.1", "v2.0"),
        ("v1.4.2 v2.0 v1.4.3", None, "v2.0"),
        ("v1.4.2 v2.0", "v1.4.3", "v1.4.2"),
        ("v2.0", "v1.0", None),
        ("v1.9 v1.10", "v1.11", "v1.10"),
        ("1.0", "v1.1", "1.0"),
        ("cli-v1.0 web-v3.0", "cli-v1.1", "cli-v1.0"),
        ("web-v3.0", "cli-v1.0", None),
        ("2026-01-30 2026-02-02", "2026-03-01", "2026-02-02"),
        ("build-99 build-100", "build-101", "build-100"),
        ("aspen birch cedar", "birch", "aspen"),
        ("aspen birch", "v1.0", "birch"),
        ("v1.0 v1.1", "nightly", "v1.1"),
    ],
)
def test_the_release_before(github, published, building, expected):
    """Tags stand in the order of publication, all on one day, and ? marks a prerelease."""
    releases = [release(tag, hour) for hour, tag in enumerate(published.split())]
    for github.releases in (releases, releases[::-1]):
        assert found(github, building) == expected


def test_a_release_of_this_very_commit_is_the_one_being_built(github):
    """GitHub names the release's branch, and only the tag leads to the commit."""
    github.releases = [release("v3", 3), release("v2", 2), release("v1", 1)]
    for number in range(150):
        github.tag(f"web-{number}", "2026-01-01")
    github.tag("v2", "2026-01-01", sha="abc123")
    assert found(github, None, "abc123") == "v1"
    assert found(github, None, "def456") == "v3"


def release(tag, hour):
    return {
        "tag_name": tag.rstrip("?"),
        "published_at": f"2026-01-01T{hour:02}:00:00Z",
        "prerelease": tag.endswith("?"),
    }


def found(github, tag, commit=None):
    with open_tracker("github:acme/shop", ReadOptions(), github.environ) as tracker:
        previous = previous_among(tracker.published(tag, commit), tag, None)
    return previous and previous.name
