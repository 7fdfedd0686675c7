import pytest

from support.cli import relgate
from support.comments import WORKFLOW_BOT, github_comments, jira_comments
from support.gates import RULE, WAIVER, add_fixed_bugs, source_that_is, targets_config
from support.histories import text_file
from support.jira_server import JiraServer
from support.stand_in import Response

TICKET = "github:acme/shop#77"


def check(verdict, where=TICKET, *more):
    return relgate("check", source_that_is(verdict), *RULE, "--comment", where, *more)


def writes(server):
    return [it.method for it in server.requests if it.method != "GET" and "graphql" not in it.path]


@pytest.mark.parametrize("account", [WORKFLOW_BOT, "release-app[bot]", "a-person"])
def test_one_comment_follows_the_verdict(github, account):
    comments = github_comments(github, 77, account)
    for verdict, shown in (("blocked", "Not ready"), ("pass", "Ready"), ("error", "no such file")):
        check(verdict)
        assert [shown in comment["body"] for comment in comments] == [True]
    check("error")
    assert writes(github) == ["POST", "PATCH", "PATCH"]


def test_its_own_comment_is_found_behind_a_copy_and_a_full_page(github):
    comments = github_comments(github, 77)
    check("blocked")
    copy = {**comments[0], "id": 1, "user": {"login": "someone"}}
    chat = [{"id": 2 + n, "user": {"login": WORKFLOW_BOT}, "body": "hello"} for n in range(120)]
    comments[:0] = [copy, *chat]
    check("pass")
    assert len(comments) == 122
    assert "Not ready" in comments[0]["body"]
    assert "Ready" in comments[-1]["body"]


def test_two_gates_keep_a_comment_each(github):
    comments = github_comments(github, 77)
    for title in ("web", "app", "web"):
        check("pass", TICKET, "--title", title)
    assert len(comments) == 2


def test_targets_share_one_comment_with_their_waivers(github):
    comments = github_comments(github, 77)
    targets_config({"web": "pass", "app": "blocked"}, head=f"max-open = 0\n{WAIVER}")
    relgate("check", "--comment", TICKET)
    [comment] = comments
    assert all(text in comment["body"] for text in ("| web |", "| app |", "Ships switched off"))


@pytest.mark.parametrize(("verdict", "code"), [("pass", 0), ("blocked", 1)])
def test_a_read_only_token_is_a_warning(github, verdict, code):
    github_comments(github, 77)
    github.route("POST", ".*", lambda _: Response({"message": "Resource not accessible"}, 403))
    run = check(verdict)
    assert run.code == code
    assert "warning: the comment was not written" in run.err
    assert "pull-requests: write" in run.err


@pytest.mark.parametrize("flags", [[], ["--comment", "none"], ["--comment", "pull-request"]])
def test_nothing_is_written_unless_asked(github, flags):
    add_fixed_bugs(github)
    if flags:
        text_file("relgate.toml", f"comment = '{TICKET}'")
    assert relgate("check", "github:acme/shop", *RULE, *flags).code == 0
    assert writes(github) == []


@pytest.mark.parametrize("where", ["yes", "12", "acme/shop#1/../2", "SHOP-1/x"])
def test_a_place_that_is_none_is_a_usage_error(where):
    run = check("pass", where)
    assert (run.code, run.out) == (2, "")
    assert "jira:SHOP-12" in run.err


@pytest.mark.parametrize("cloud", [True, False])
def test_one_comment_on_jira_as_plain_text(monkeypatch, cloud):
    with JiraServer(cloud=cloud, context="" if cloud else "/jira") as jira:
        for name, value in jira.environ.items():
            monkeypatch.setenv(name, value)
        comments = jira_comments(jira, "SHOP-9")
        words = ("jira:SHOP-9", "--title", "{noformat}[~admin]")
        check("blocked", *words)
        other = {"author": {"accountId": "other"}, "body": comments[0]["body"]}
        comments[:0] = [{**other, "id": str(number)} for number in range(60)]
        assert check("pass", *words).err == ""
    assert ["PASS" in comment["body"] for comment in comments] == [False] * 60 + [True]
    assert comments[-1]["body"].count("{noformat}") == 2
