"""What changed since the last check: in the result, in the history and at the webhook."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest

from relgate_connectors.http.transport import Transport
from relgate_connectors.webhook import Notice, call_webhook
from support.cli import relgate, relgate_json
from support.gates import RULE, stored
from support.histories import day_of, defects_file, fading, fixed, on_day, still_open, text_file
from support.report import Report, rows_of
from support.stand_in import Response, StandIn

KEEP = ("--title", "shop", "--history", "h")
WAIVE = ("--waive", "A-1", "--reason", "Switched off", "--waived-by", "Board")
NASTY = "<!channel> @here *b* _i_ ~s~ `c` [x](http://evil.example/y) evil.example <at>A</at> {{D}}"


def night(day, *rows, more=()):
    source = defects_file([*fading(60, 6), *rows])
    return relgate_json(
        "check", source, *RULE, *KEEP, *(("--as-of", day_of(day)) if day else ()), *more
    )


def blocker(number, **more):
    return still_open(30.5, key=f"A-{number}", **more)


def filed():
    return {path.stem: stored(path)["verdict"] for path in Path("h/shop").glob("2*.json")}


def test_every_output_says_what_was_opened_and_closed_and_how_the_forecast_moved():
    formats = ("markdown", "junit", "html", "brief", "csv")
    more = ("--max-undiscovered", 99, *(f"--{name}={name}.out" for name in formats))
    first = night(31, blocker(1), blocker(2), more=more).json
    run = night(
        39,
        fixed(30.5, 5, key="A-1"),
        blocker(2),
        still_open(38, key="A-3"),
        *map(fixed, [37.5] * 9),
        more=more,
    )
    changes = run.json["changes"]
    assert first["changes"] is None
    assert [changes[it] for it in ("since", "verdict", "opened", "closed")] == [
        day_of(31),
        "blocked",
        ["A-3"],
        ["A-1"],
    ]
    before, now = (it["rules"][0]["estimate"] for it in (first, run.json))
    assert before < now
    assert [changes["forecast"][0][it]["estimate"] for it in ("before", "now")] == [before, now]
    for text in (run.err, *(Path(f"{name}.out").read_text("utf-8") for name in formats)):
        assert re.search(
            rf"Opened[a-z ]*: A-3\..*Closed[a-z ]*: A-1\..*from {before} to {now}", text, re.S
        )


def test_the_webhook_tells_each_change_once_although_the_verdict_stays(webhook):
    night(31, blocker(1))
    night(32, blocker(1))
    runs = [night(33, blocker(1), blocker(2, summary="Cart is lost")) for _ in range(2)]
    assert [run.json["changes"]["opened"] for run in runs] == [["A-2"], ["A-2"]]
    first, second = webhook.accepted
    assert "Open defects must be at most 0. Count: 1. A-1" in first
    assert ("newly counted: A-2." in second, "A-2 Cart is lost" in second) == (True, True)


def test_a_change_during_an_outage_is_told_afterwards(webhook):
    night(31, blocker(1))
    assert relgate("check", "missing.csv", *RULE, *KEEP).code == 2
    night(33, blocker(1), blocker(2))
    assert "newly counted: A-2." in webhook.accepted[-1]


def test_a_waiver_is_news_and_closes_nothing(webhook):
    night(31, blocker(1), blocker(2))
    run = night(32, blocker(1), blocker(2), more=WAIVE)
    assert (run.code, run.json["changes"]["closed"]) == (1, [])
    assert "A-1: waived by Board for this run: Switched off" in webhook.accepted[1]


def test_a_history_without_keys_makes_no_defect_look_new(webhook):
    shutil.copytree(Path(__file__).parent / "fixtures" / "history-v1", "h")
    run = night(90, blocker(1))
    assert (run.json["changes"]["verdict"], run.json["changes"]["opened"]) == ("blocked", [])
    assert "No defect that" not in run.text
    assert "newly counted" not in "".join(webhook.accepted)


@pytest.mark.parametrize(
    "later",
    [
        fixed(30.5, 6, key="A-1", priority="Blocker"),
        blocker(1, priority="Minor", updated=on_day(36)),
    ],
)
def test_an_export_is_filed_under_its_newest_event_and_keeps_its_clock(later):
    rows = fading(30, 5, priority="Blocker")
    for last in (blocker(1, priority="Blocker"), later):
        source = defects_file([*rows, last])
        run = relgate_json("check", source, *RULE, *KEEP, "--severity", "Blocker")
        assert run.json["source"]["as_of_day"] == day_of(30)
    assert filed() == {day_of(30): "blocked", day_of(36): "pass"}


def test_blocked_at_five_and_waived_at_six_can_both_be_seen():
    for more in ((), (), (), WAIVE):
        night(31, blocker(1), more=(*more, "--html", "report.html"))
    day = stored(f"h/shop/{day_of(31)}.json")
    assert [(it["verdict"], it["counted"]) for it in day["earlier"]] == [("blocked", ["A-1"])]
    assert (day["verdict"], day["earlier"][0]["checked_at"] < day["checked_at"]) == ("pass", True)
    night(31, blocker(1), more=("--html", "report.html"))
    card = Report(Path("report.html").read_text("utf-8")).cards["Verdicts that were replaced"]
    assert [row[2] for row in rows_of(card)] == ["pass (waived)", "blocked"]
    assert "waived by Board for this run: Switched off" in rows_of(card)[0][3]


def read_as_slack(body):
    """The text and the links. Only <…> makes a link or a mention, and only & < > are escaped."""
    assert list(body) == ["text"]
    return re.sub("<.*?>", "", body["text"]), re.findall(r"<(.*?)(?:\|.*?)?>", body["text"])


def read_as_teams(body):
    assert (body["type"], len(json.dumps(body)) < 28_000) == ("message", True)
    (attachment,) = body["attachments"]
    assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
    card = attachment["content"]
    assert (card["type"], card["version"]) == ("AdaptiveCard", "1.2")
    assert {it["type"] for it in card["body"]} <= {"RichTextBlock", "ActionSet"}
    runs = [run for it in card["body"] for run in it.get("inlines", ())]
    actions = [action for it in card["body"] for action in it.get("actions", ())]
    assert {it["type"] for it in (*runs, *actions)} <= {"TextRun", "Action.OpenUrl"}
    return "\n".join(it["text"] for it in runs), [it["url"] for it in actions]


@pytest.fixture(params=["slack", "teams"])
def chat(request, monkeypatch):
    """Teams accepts anything, so the stand-in keeps what it got, to be read strictly."""
    read = {"slack": read_as_slack, "teams": read_as_teams}[request.param]
    with StandIn() as server:
        server.route(
            "POST",
            "/hook",
            lambda _: Response(b"", 202) if read is read_as_teams else Response(b"ok"),
        )
        monkeypatch.setenv("RELGATE_WEBHOOK_URL", f"{server.origin}/hook")
        server.words = ("--webhook-format", request.param)
        server.last = lambda: read(server.requests[-1].json)
        yield server


def test_an_issue_makes_no_mention_link_or_markup(chat):
    site = ("--site", "public", "--site-url", "https://qa.example/gate/")
    run = night(31, blocker(1, summary=NASTY, assignee="*QA* <!here>"), more=(*chat.words, *site))
    text, links = chat.last()
    assert (run.code, links) == (1, ["https://qa.example/gate/shop/index.html"])
    assert ("channel" in text, "QA" in text) == (True, True)
    assert not re.search(r"@\w|[*_~`]|\]\(|://|evil\.example|<at>|\{\{", text)


@pytest.mark.parametrize(
    ("variables", "link"),
    [
        (
            {
                "GITHUB_SERVER_URL": "https://git.example",
                "GITHUB_REPOSITORY": "a/b",
                "GITHUB_RUN_ID": "7",
            },
            ["https://git.example/a/b/actions/runs/7"],
        ),
        ({"CI_JOB_URL": "https://git.example/a/-/jobs/7"}, ["https://git.example/a/-/jobs/7"]),
        ({"BUILD_URL": "https://me:secret@ci.example/job/7"}, []),
    ],
)
def test_without_a_site_the_link_is_to_the_run(chat, monkeypatch, variables, link):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    night(31, blocker(1), more=chat.words)
    assert chat.last()[1] == link


def test_a_crowded_message_still_fits_and_names_every_target(chat):
    source = defects_file([*fading(30), *(blocker(n, summary="缺陷" * 99) for n in range(9))])
    targets = (f"[[targets]]\nname = 't{n}'\nsource = '{source}'" for n in range(12))
    text_file("relgate.toml", "\n".join(targets))
    relgate("check", *RULE, "--history", "h", *chat.words)
    assert len(chat.requests[0].body) < 28_000
    assert re.findall(r"^(t\d+): BLOCKED", chat.last()[0], re.M) == [f"t{n}" for n in range(12)]


def test_a_rule_that_still_holds_is_named_with_its_new_defect(webhook):
    night(31, blocker(1), more=("--max-open", 5))
    night(32, blocker(1), blocker(2), more=("--max-open", 5))
    assert "newly counted: A-2. Open defects must be at most 5. Count: 2." in webhook.accepted[1]


def test_more_changes_than_any_message_holds_are_counted(chat):
    with Transport(os.environ, 30, None) as transport:
        call_webhook([Notice(["x" * 200] * 900)], chat.words[1], os.environ, transport)
    *shown, rest = chat.last()[0].splitlines()
    assert rest == f"And {900 - len(shown)} more; see the history."
    assert len(chat.requests[0].body) < 28_000
