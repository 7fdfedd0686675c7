"""The webhook and quiet mode."""

from pathlib import Path

import pytest

from support.cli import relgate
from support.gates import RULE, WAIVER, source_that_is, targets_config
from support.histories import text_file
from support.stand_in import Response


def night(verdict, title="shop"):
    return relgate("check", source_that_is(verdict), *RULE, "--title", title, "--site", "s", "-q")


def test_only_changes_are_told(webhook):
    nights = ["blocked", "blocked", "pass", "pass", "error", "error", "pass"]
    runs = [night(verdict) for verdict in nights]
    assert [run.code for run in runs] == [1, 1, 0, 0, 2, 2, 0]
    assert [bool(run.out + run.err) for run in runs] == [True, False] * 3 + [True]
    told = [(text.split()[1], text.split("(")[1].split(")")[0]) for text in webhook.accepted]
    assert told == [
        ("BLOCKED", "first check"),
        ("PASS", "was blocked"),
        ("ERROR", "was pass"),
        ("PASS", "was error"),
    ]


def test_quiet_prints_only_the_target_that_changed(webhook):
    for second in ("pass", "blocked"):
        targets_config({"steady": "pass", "moving": second})
        run = relgate("check", "--history", "h", "--quiet")
    assert run.out.startswith("== moving (was pass)")
    assert "steady" not in run.text
    assert [len(text.splitlines()) for text in webhook.accepted] == [2, 1]


def test_a_failed_call_is_made_again_even_if_the_verdict_went_back(webhook):
    night("pass")
    webhook.fault("SECRET", Response({"message": "no /services/SECRET-PATH"}, 500), times=1)
    failed = night("blocked")
    assert failed.code == 1
    assert "HTTP 500" in failed.err
    kept = "".join(path.read_text("utf-8") for path in Path("s").rglob("*") if path.is_file())
    assert "SECRET" not in failed.text + kept
    night("pass")
    night("pass")
    assert [line.split()[1] for line in webhook.accepted[-1].splitlines()] == ["BLOCKED", "PASS"]
    assert len(webhook.accepted) == 2


@pytest.mark.parametrize(
    "url", ["SECRET", "http://127.0.0.1:9/SECRET", "http://a:SECRET@127.0.0.1:9/", "ftp://SECRET"]
)
def test_a_bad_address_is_a_warning_that_does_not_quote_it(monkeypatch, url):
    monkeypatch.setenv("RELGATE_WEBHOOK_URL", url)
    run = night("pass")
    assert run.code == 0
    assert "RELGATE_WEBHOOK_URL" in run.err
    assert "SECRET" not in run.text


def test_a_name_mentions_nobody(webhook):
    night("pass", title="<!channel> & @all")
    assert webhook.accepted[0].startswith("&lt;!channel&gt; &amp; @\u200ball: PASS")


def test_a_waiver_that_opens_the_gate_is_a_change(webhook):
    night("pass")
    text_file("relgate.toml", WAIVER)
    assert "Ships switched off" in night("blocked").out
    assert "PASS (WAIVED)" in webhook.accepted[1]
    assert "waived until 2199-01-01: Ships switched off" in webhook.accepted[1]


def test_without_a_history_the_webhook_is_not_silently_ignored(webhook):
    run = relgate("check", source_that_is("pass"), *RULE)
    assert (run.code, webhook.requests) == (0, [])
    assert "without --history" in run.err
