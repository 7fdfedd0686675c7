"""Runs `init` on a project's first morning and `check` on each, and scores the verdicts."""

import gc
import io
import json
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from benchmarks.accuracy.raw_trackers.archive import Archive, Release, Truth, read_archive, truths
from benchmarks.accuracy.raw_trackers.morning import Morning, serving
from benchmarks.accuracy.tables import print_table
from relgate.cli import main

_LAST_RELEASES = 20


@dataclass(frozen=True)
class Trial:
    release: Release
    truth: Truth
    verdict: str = "error"
    judged: str | None = None
    has_own_record: bool = False
    is_held_by_doubts: bool = False  # and by no rule
    reasons: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        return self.verdict == "pass"

    @property
    def is_right_release(self) -> bool:
        return (self.judged or "").lower() == self.release.name.lower()

    @property
    def is_wrong(self) -> bool:
        is_right_verdict = self.passed == (self.truth == "clean")
        return not (self.is_right_release and self.has_own_record and is_right_verdict)


# Which releases a row is about (None: all), and what it counts among them.
_ROWS: dict[str, tuple[Truth | None, Callable[[Trial], bool]]] = {
    "The right release is judged": (None, lambda it: it.is_right_release),
    "The record holds only its own product's releases": (None, lambda it: it.has_own_record),
    "Passes beside a blocker of this release": ("blocked", lambda it: it.passed),
    "Passes beside a new blocker that nobody has planned": ("undecided", lambda it: it.passed),
    "Clean releases that pass": ("clean", lambda it: it.passed),
    "Clean releases held by doubts alone": ("clean", lambda it: it.is_held_by_doubts),
    "Bad releases without a blocker that pass": ("bad", lambda it: it.passed),
    "Runs that end in an error": (None, lambda it: it.verdict == "error"),
}


def report(data: Path, project: str | None = None, list_wrong: bool = False) -> None:
    paths = {it.name.partition(".")[0]: it for it in sorted(data.glob("trackers/*.json.xz"))}
    chosen = [key for key in paths if project is None or key.lower() == project.lower()]
    if not chosen:
        there = ", ".join(paths) or "none"
        raise SystemExit(f"{data / 'trackers'} has no {project or 'project'}. It has {there}.")
    trials = {key: list(_trials(read_archive(paths[key]))) for key in chosen}
    columns = {"All": [trial for each in trials.values() for trial in each], **trials}
    print_table(
        ["On raw trackers", *columns],
        ([title, *(_share(it, *row) for it in columns.values())] for title, row in _ROWS.items()),
    )
    for key in chosen if list_wrong else ():
        for trial in trials[key]:
            if trial.is_wrong:
                print(_explained(key, trial))


def _share(trials: Sequence[Trial], truth: Truth | None, counts: Callable[[Trial], bool]) -> str:
    among = [trial for trial in trials if truth in (None, trial.truth)]
    return f"{sum(map(counts, among))} of {len(among)}"


def _explained(key: str, trial: Trial) -> str:
    head = f"{key} {trial.release.name} ({trial.release.day}) was {trial.truth}: {trial.verdict}"
    return "\n  - ".join([f"{head}, judging {trial.judged or 'no release'}", *trial.reasons])


def _trials(archive: Archive) -> Iterator[Trial]:
    gc.freeze()  # or the collector would walk the archive again after every run
    with TemporaryDirectory() as folder, chdir(folder):
        for release, truth in list(truths(archive))[-_LAST_RELEASES:]:
            with serving(Morning(archive, release.day)) as address:
                if not Path("relgate.toml").exists():
                    code, _, said = _relgate(address, None, "init", f"jira:{archive.key}")
                    if code:
                        raise SystemExit(f"init failed on {archive.key}: {said}")
                _, written, said = _relgate(address, release.tag, "check", "--json", "-")
            if written:
                yield _scored(archive, release, truth, written)
            else:
                yield Trial(release, truth, reasons=(" ".join(said.split()),))


def _relgate(address: str, tag: str | None, *words: str) -> tuple[int, str, str]:
    """The exit code and both streams. It sees no server or secret of whoever runs this."""
    environ = dict.fromkeys(("JIRA_URL", "JIRA_GATEWAY_URL", "GITHUB_API_URL"), address)
    environ |= {"PATH": os.environ.get("PATH", ""), "HOME": str(Path.cwd())}
    environ |= {"JIRA_TOKEN": "made-up", "NO_PROXY": "127.0.0.1"}
    if tag:
        environ |= {"GITHUB_REF_TYPE": "tag", "GITHUB_REF_NAME": tag}
        environ["GITHUB_REF"] = f"refs/tags/{tag}"
    with (
        patch.dict(os.environ, environ, clear=True),
        redirect_stdout(io.StringIO()) as out,
        redirect_stderr(io.StringIO()) as err,
    ):
        return main(words), out.getvalue(), err.getvalue()


def _scored(archive: Archive, release: Release, truth: Truth, written: str) -> Trial:
    result = json.loads(written)
    record = [each["name"] for each in (result["past"] or {}).get("releases", ())]
    foreign = [name for name in record if not archive.is_of_product(name)]
    unmet = [rule for rule in result["rules"] if rule["verdict"] != "pass"]
    reasons = [f"{it['title']}: {it['actual']}. The limit is {it['limit']}." for it in unmet]
    reasons += result["doubts"]
    if foreign or not record:
        reasons.append(f"The record holds {', '.join(foreign) or 'nothing'}.")
    if result["verdict"] == "pass" and (known := result.get("known_issues")):
        reasons.append(f"Known issues: {', '.join(each['key'] for each in known)}.")
    return Trial(
        release,
        truth,
        result["verdict"],
        judged=result["source"]["release"],
        has_own_record=bool(record) and not foreign,
        is_held_by_doubts=result["verdict"] == "inconclusive" and not unmet,
        reasons=tuple(reasons),
    )
