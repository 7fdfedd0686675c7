"""Which issues a pull from GitHub holds, and what it costs."""

from datetime import date, timedelta

import pytest

from relgate_connectors.errors import SourceError
from relgate_connectors.records import Release
from support.pulls import START, add_many, keys, pull_from, utc
from support.stand_in import Response

LISTS = r"/issues\?.*sort=created"
FORBIDDEN = Response({"message": "Resource not accessible by integration"}, 403)


def numbers(issues):
    return [f"#{issue['number']}" for issue in issues]


def test_a_defect_arrives_with_what_its_labels_say(github):
    github.milestone("v2.4", due_on="2026-04-01T07:00:00Z")
    bug = github.add(START, labels=["bug", "severity: high", "area/cart"], milestone="v2.4")
    github.close(bug, "2026-03-04T12:00", "not_planned")
    pulled = pull_from(github)
    (defect,) = pulled.defects
    assert (defect.key, defect.created, defect.resolved) == ("#1", START, utc("2026-03-04T12:00"))
    assert (defect.resolution, defect.severity) == ("not_planned", "high")
    assert (defect.components, defect.releases, defect.fix_releases) == (("cart",), (), ("v2.4",))
    assert defect.url == bug["html_url"]
    assert (pulled.origin, pulled.has_history, pulled.warnings) == ("github:acme/shop", True, ())
    assert pulled.catalog.releases == (Release("v2.4", date(2026, 4, 1)),)
    assert (pulled.catalog.components, pulled.catalog.severities) == (("cart",), ("high",))


@pytest.mark.parametrize("types_listed", [True, False])
def test_defects_have_the_bug_type_or_a_defect_label(github, types_listed):
    defects = [
        github.add(START, labels=[], type="Bug"),
        github.add(START, labels=["bug"], type="Bug"),
        github.add(START, labels=["Type: Bug"], type="Task"),
        github.add(START, labels=["BUG"]),
    ]
    github.add(START, labels=["enhancement"], type="Feature")
    github.add_pull_request(START)
    if not types_listed:
        github.fault("issue-types", FORBIDDEN)
    assert keys(pull_from(github)) == numbers(defects)


def test_given_labels_stand_in_place_of_the_bug_label_and_any_will_do(github):
    for labels in (["crash"], ["hang"], ["crash", "hang"], ["bug"], ["slow, very"]):
        github.add(START, labels=labels, type="Bug")
    assert keys(pull_from(github, labels=("Crash", "hang"))) == ["#1", "#2", "#3"]
    assert keys(pull_from(github, labels=("slow, very",))) == ["#5"]


@pytest.mark.parametrize("each", [1, 120])
def test_a_release_and_a_start_day_bring_all_that_the_gate_needs(github, each):
    january, wanted = utc("2026-01-05"), []
    github.close(github.add("2026-01-01", milestone="v2.3"), "2026-03-02")
    for milestone in ("v2.3", "v2.4", None):
        still_open = add_many(github, each, january, milestone=milestone)
        closed_early = add_many(github, each, january, milestone=milestone)
        closed_late = add_many(github, each, january, milestone=milestone)
        for early, late in zip(closed_early, closed_late, strict=True):
            github.close(early, "2026-02-28T23:00")
            github.close(late, "2026-03-01T00:00")
        wanted += still_open + closed_late if milestone != "v2.3" else still_open
    pulled = pull_from(github, release="v2.4", since=date(2026, 3, 1))
    assert sorted(keys(pulled)) == sorted(numbers(wanted))
    assert github.issues_sent <= len(wanted) + 100


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"labels": ("bugg",)}, "no label 'bugg'. Did you mean 'bug'"),
        ({"components": ("kart",)}, "no component 'kart'. Did you mean 'cart'"),
        ({"jql": "a = b"}, "--jql is for Jira"),
        ({"source": "github:acme/shoe"}, "HTTP 404.*repository's name"),
    ],
)
def test_a_name_that_the_repository_lacks_is_an_error(github, settings, message):
    github.add(START, labels=["bug", "area: cart"], milestone="v2.4")
    with pytest.raises(SourceError, match=message):
        pull_from(github, **settings)


@pytest.mark.parametrize("types_listed", [True, False])
def test_5000_issues_with_both_type_and_label_take_at_most_60_requests(github, types_listed):
    github.milestone("v2.3")
    for issue in add_many(github, 5000, type="Bug", milestone="v2.4"):
        github.comment(issue, issue["created_at"], "Seen here too.")
        github.close(issue, issue["created_at"])
    if not types_listed:
        github.fault("issue-types", FORBIDDEN)
    pulled = pull_from(github, release="v2.4", since=date(2026, 3, 1))
    assert keys(pulled) == numbers(github.issues)
    assert len(github.requests) <= 60
    assert not pulled.has_history
    assert ["--full-history" in warning for warning in pulled.warnings] == [True, True]


def test_other_issues_and_pull_requests_are_not_paid_for(github):
    for step in range(390):
        github.add(START + timedelta(hours=step), type="Bug")
        github.add(START + timedelta(hours=step), type="Feature", labels=[])
        github.add_pull_request(START + timedelta(hours=step), labels=[])
    tasks = [github.add(START + timedelta(days=30), type=type_) for type_ in ("Task", None)]
    pulled = pull_from(github)
    assert keys(pulled) == numbers(github.issues[:1170:3] + tasks)
    assert github.issues_sent == 392


def test_an_older_enterprise_server_is_read_by_label(enterprise):
    bugs = add_many(enterprise, 250)
    add_many(enterprise, 1000, labels=[])
    assert keys(pull_from(enterprise)) == numbers(bugs)
    assert enterprise.issues_sent <= 250 + 300  # three pages show that it has no types


@pytest.mark.parametrize("kind", ["github", "enterprise"])
def test_edits_during_the_pull_hide_no_issue(request, kind):
    server = request.getfixturevalue(kind)
    late = server.add(START, labels=[])
    first, *rest = add_many(server, 250)

    def edit(_):
        server.unlabel(first, server.now(), "bug")
        server.label(late, server.now(), "bug")
        server.unlabel(rest[0], server.now(), "bug")

    server.fault("labels=bug.*page=2", edit, times=1)
    assert set(keys(pull_from(server))) == set(numbers([late, *rest[1:]]))


def test_a_moved_repository_is_followed(github):
    github.add(START)
    github.fault("/repos/acme/old$", Response(status=301, headers={"Location": github.repo}))
    pulled = pull_from(github, "github:acme/old")
    assert (pulled.origin, keys(pulled)) == ("github:acme/shop", ["#1"])


def test_a_repository_that_shows_no_issues_is_an_error(github):
    github.add(START)
    github.add_pull_request(START)
    github.hides_issues = True
    with pytest.raises(SourceError, match=r"lists no issue.*issues: read"):
        pull_from(github)
    github.has_issues = False
    with pytest.raises(SourceError, match="switched off"):
        pull_from(github)


def test_a_repository_with_no_defects_is_empty(github):
    github.add_pull_request(START)
    assert pull_from(github).defects == ()
    github.close(github.add(START, labels=["enhancement"]), START)
    github.fault("state=open", Response([]))  # as from a token that may not read pull requests
    assert pull_from(github).defects == ()


@pytest.mark.parametrize(
    ("response", "message"),
    [
        (Response(status=502), "HTTP 502"),
        (Response({"message": "Unexpected"}), "not a list"),
        (Response([{"title": "x"}]), "no number"),
        (Response({}, 403, {"X-Accepted-GitHub-Permissions": "issues=read"}), "issues=read"),
    ],
)
def test_a_bad_later_page_is_an_error(github, response, message):
    add_many(github, 150)
    github.fault(f"{LISTS}.*page=2", response)
    with pytest.raises(SourceError, match=message):
        pull_from(github)


@pytest.mark.parametrize(
    ("target", "message"), [("away", "points to"), ("back", "repeated a page")]
)
def test_a_link_that_leads_away_or_back_is_an_error(github, other_host, target, message):
    add_many(github, 150)

    def relink(request):
        origin = other_host.origin if target == "away" else github.origin
        link = f'<{origin}{request.target}>; rel="next"'
        return Response(github.serve(request).body, headers={"Link": link})

    github.fault("labels=bug", relink)
    with pytest.raises(SourceError, match=message):
        pull_from(github)
    assert other_host.requests == []
