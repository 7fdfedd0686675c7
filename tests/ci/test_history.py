import errno
import os
import shutil
import subprocess
import sys
import threading
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from filelock import FileLock

from relgate.automation.nightly import history as history_module
from relgate.automation.nightly.command import check_all
from relgate.history.loading import Context
from relgate.settings.config import load_settings
from support.cli import relgate
from support.gates import RULE, source_that_is, stored

SAMPLE = Path(__file__).parent / "fixtures" / "history-v1"
KEEP = ("--title", "shop", "--history", "history")
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and resource limits")


def words(day):
    return ["check", "shop.csv", *RULE, *KEEP, "--as-of", day]


def check(verdict, day="2025-04-01", *more):
    source_that_is(verdict)
    return relgate(*words(day), *more)


def days():
    return {path.stem: stored(path)["verdict"] for path in Path("history/shop").glob("2*.json")}


def contents():
    return {path: path.read_bytes() for path in Path("history/shop").glob("*.json")}


def latest():
    return stored("history/shop/state.json")["latest"]["verdict"]


def test_a_rerun_replaces_only_its_own_day():
    check("blocked", "2025-04-01")
    check("blocked", "2025-04-02")
    check("pass", "2025-04-02")
    assert days() == {"2025-04-01": "blocked", "2025-04-02": "pass"}
    entry = stored("history/shop/2025-04-01.json")
    assert (entry["version"], entry["result"]["data"]["open"]) == (1, 1)


def test_an_error_keeps_that_days_verdict():
    check("pass")
    assert check("error").code == 2
    assert (days(), latest()) == ({"2025-04-01": "pass"}, "error")


def test_looking_back_fills_in_a_day_and_leaves_the_present(webhook):
    check("blocked", "2025-04-05")
    assert "a later verdict" in check("pass", "2025-04-01").out
    assert (days()["2025-04-01"], latest(), len(webhook.accepted)) == ("pass", "blocked", 1)


def test_two_selections_of_a_source_keep_apart():
    for name in ("a.csv", "b.csv"):
        relgate("check", source_that_is("pass", name), *RULE, "--history", "history")
    assert len(list(Path("history").glob("*/state.json"))) == 2


def test_a_run_without_a_source_leaves_no_target_behind():
    run = relgate("check", *RULE, "--site", "public")
    assert (run.code, "nothing to check" in run.err, list(Path().iterdir())) == (2, True, [])


def test_a_password_in_the_source_is_not_stored():
    run = relgate("check", "http://me:hunter2@127.0.0.1:9/a/b", *RULE, "--site", "public")
    files = [path for path in Path("public").rglob("*") if path.is_file()]
    assert (run.code, len(files) > 3) == (2, True)
    assert "hunter2" not in run.text + "".join(f"{it}{it.read_text('utf-8')}" for it in files)


def test_the_first_version_opens():
    shutil.copytree(SAMPLE, "history")
    run = check("pass", "2025-04-03", "--site", "public")
    assert (run.err, run.out.splitlines()[0]) == ("", "== shop (was blocked)")
    assert stored("public/shop/status.json")["days"][0] == {
        "day": "2025-04-01",
        "verdict": "blocked",
        "residual": 4,
        "residual_bound": 9,
    }


@pytest.mark.parametrize("name", ["state.json", "2025-04-01.json"])
def test_a_newer_version_is_refused_and_left_alone(name):
    shutil.copytree(SAMPLE, "history")
    path = Path("history/shop", name)
    path.write_text(newer := path.read_text().replace('"version": 1', '"version": 2'))
    run = check("pass")
    assert (run.code, path.read_text()) == (2, newer)
    assert "Upgrade relgate" in run.err


@pytest.mark.parametrize("name", ["state.json", "2025-04-01.json"])
@pytest.mark.parametrize("text", ["", "[]", '{"format": "relgate-history", "version": 1}', "\0\0"])
def test_a_damaged_file_is_named_and_skipped(name, text):
    shutil.copytree(SAMPLE, "history")
    Path("history/shop", name).write_text(text)
    run = check("pass", "2025-04-03", "--site", "public")
    assert (run.code, run.err.count(f"{name} is damaged")) == (0, 1)


def test_overlapping_processes_lose_nothing_and_announce_once(webhook):
    source_that_is("pass")
    wanted = [f"2025-04-0{day}" for day in range(1, 5)]
    command = [sys.executable, "-m", "relgate"]
    runs = [subprocess.Popen([*command, *words(day), "--site", "public", "-q"]) for day in wanted]
    assert [run.wait() for run in runs] == [0] * 4
    assert days() == dict.fromkeys(wanted, "pass")
    assert len(webhook.accepted) == 1


def test_a_run_waits_its_turn(monkeypatch):
    waiting, runs = threading.Event(), []

    def acquire(*given, real=FileLock.acquire):
        waiting.set()
        return real(*given)

    with history_module.locked(Path("history")):
        monkeypatch.setattr(FileLock, "acquire", acquire)
        other = threading.Thread(target=lambda: runs.append(check("pass")))
        other.start()
        assert waiting.wait(60)
        other.join(0.2)
        assert days() == {}
    other.join()
    assert (runs[0].code, days()) == (0, {"2025-04-01": "pass"})


def test_a_run_that_never_gets_its_turn_is_an_error(monkeypatch):
    monkeypatch.setattr(history_module, "LOCK_SECONDS", 0)
    with history_module.locked(Path("history")):
        run = check("pass")
    assert (run.code, days()) == (2, {})
    assert "another run has held history" in run.err


@pytest.mark.parametrize(("began", "stands"), [(-1, "blocked"), (0, "pass")])
def test_a_slow_run_does_not_overwrite_one_that_began_later(began, stands):
    check("blocked")
    flags = {"source": source_that_is("pass"), "max_open": 0, "as_of": "2025-04-01"}
    settings = replace(load_settings(flags), title="shop", history=Path("history"))
    check_all(settings, Context(now=datetime.now(UTC) + timedelta(hours=began)))
    assert (days()["2025-04-01"], latest()) == (stands, stands)


# Each child kills itself just before its nth call that opens, writes, syncs or renames a file.
KILL_AT_EACH_CALL = """
import itertools, json, os, pathlib, shutil, signal, sys
from relgate.cli import main
from relgate.automation.nightly import command

def record(*given, real=command.record_run):
    calls = itertools.count()
    def watch(frame, event, function):
        if event == "c_call" and function.__name__ in WATCHED and next(calls) == nth:
            os.kill(os.getpid(), signal.SIGKILL)
    sys.setprofile(watch)
    real(*given)
    os._exit(0)

WATCHED = {"open", "write", "flush", "fsync", "replace", "unlink", "flock"}
main([*sys.argv[1:], "--history", "warm-up"])
command.record_run = record
for nth in itertools.count():
    shutil.copytree("history", f"killed/{nth}")
    if os.fork() == 0:
        main([*sys.argv[1:], "--history", f"killed/{nth}"])
        os._exit(1)
    if not os.WIFSIGNALED(os.wait()[1]):
        break
"""


@posix_only
def test_a_kill_at_any_moment_leaves_every_file_whole():
    check("blocked", "2025-04-01")
    check("blocked", "2025-04-02")
    first = Path("history/shop/2025-04-01.json").read_bytes()
    source_that_is("pass")
    subprocess.run([sys.executable, "-c", KILL_AT_EACH_CALL, *words("2025-04-02")], check=True)
    seen = set()
    for folder in Path("killed").glob("*/shop"):
        assert (folder / "2025-04-01.json").read_bytes() == first
        state = stored(folder / "state.json")["latest"]["verdict"]
        if (found := (stored(folder / "2025-04-02.json")["verdict"], state)) not in seen:
            seen.add(found)
            after = relgate(*words("2025-04-02"), "--history", folder.parent)
            assert (after.code, after.err) == (0, "")
    assert seen == {("blocked", "blocked"), ("pass", "blocked"), ("pass", "pass")}


@posix_only
def test_a_file_size_limit_loses_nothing():
    check("blocked")
    before = contents()
    source_that_is("pass")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))"
    script = f"{limit}; import relgate.__main__"
    command = [sys.executable, "-B", "-c", script, *words("2025-04-01")]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, contents()) == (2, before)
    assert "Can't write history" in done.stderr
    assert not list(Path("history").rglob("*.tmp"))


def test_a_full_disk_loses_nothing_and_is_not_hidden(monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    check("blocked")
    before = contents()
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        run = check("pass", "2025-04-01", "--quiet", "--report-only")
    assert (run.code, contents()) == (2, before)
    assert "Free some space" in run.err
    assert "(was blocked)" in check("pass", "2025-04-01", "--quiet").out


def test_a_file_in_the_historys_place_is_an_error():
    Path("history").touch()
    run = check("pass")
    assert run.code == 2
    assert "can't keep the history in history" in run.err
