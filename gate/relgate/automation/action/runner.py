"""What the Action hands to the runner: reports to upload, outputs, a summary and annotations."""

import secrets
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Literal

from relgate.automation.nightly.documents import joint_document, own_document
from relgate.automation.nightly.history import headline_of
from relgate.automation.nightly.run import Run
from relgate.automation.nightly.targets import Outcome, folder_name
from relgate.history.loading import Context
from relgate.outputs.console import Console
from relgate.outputs.facts import waiver_lines
from relgate.outputs.json_text import plain
from relgate.outputs.rule_rows import rule_rows
from relgate.outputs.watch_words import whole_line
from relgate.results.watch import WORST_FIRST
from relgate_connectors.atomic import write_atomically
from relgate_connectors.plain_text import one_line

Level = Literal["error", "warning"]
Annotation = tuple[Level, str, str]  # with a title and a message

_SUMMARY_BYTES = 1_000_000  # the runner drops a summary of over 1 MiB whole


class Runner:
    def __init__(self, environ: Mapping[str, str], console: Console) -> None:
        self._environ = environ
        self._console = console

    def set_outputs(self, outputs: Mapping[str, str]) -> None:
        end = secrets.token_hex(16)
        text = "".join(f"{name}<<{end}\n{value}\n{end}\n" for name, value in outputs.items())
        self._append("GITHUB_OUTPUT", text.encode(errors="replace"))

    def add_summary(self, markdown: str) -> None:
        content = markdown.encode(errors="replace")
        if len(content) > _SUMMARY_BYTES:
            content = content[:_SUMMARY_BYTES].rpartition(b"\n")[0] + b"\n\nCut short here.\n"
        self._append("GITHUB_STEP_SUMMARY", content)

    def annotate(self, run: Run) -> None:
        for level, title, message in _annotations(run):
            title = _escaped(title).replace(":", "%3A").replace(",", "%2C")
            self._console.document(f"::{level} title={title}::{_escaped(message)}\n")

    def _append(self, variable: str, content: bytes) -> None:
        with Path(self._environ[variable]).open("ab") as file:
            file.write(content)


def _escaped(text: str) -> str:
    return one_line(text).replace("%", "%25")


def _annotations(run: Run) -> Iterator[Annotation]:
    for outcome in run.outcomes:
        yield from _of_target(outcome, "relgate" if run.is_single else f"relgate, {outcome.name}")
    for error in run.problems.errors:
        yield "error", "relgate: no verdict", error
    for warning in run.problems.warnings:
        yield "warning", "relgate", warning


def _of_target(outcome: Outcome, subject: str) -> Iterator[Annotation]:
    for watch in outcome.watches:
        if watch.status != "on-track":
            yield "warning", f"{subject}: after shipping", whole_line(watch)
    if outcome.result is None:
        yield "error", f"{subject}: no verdict", outcome.error or ""
        return
    level: Level = "error" if outcome.exit_code else "warning"
    for rule in rule_rows(outcome.result.rules):
        if rule.waiver:
            yield (
                "warning",
                f"{subject}: {rule.id} is waived",
                f"{rule.sentence} It is {rule.waiver}",
            )
        elif rule.holds_the_gate:
            yield level, f"{subject}: {rule.id} is {rule.sign}", rule.sentence
    of_rules = [rule.waiver for rule in outcome.result.rules]
    for waiver, line in zip(outcome.result.waivers, waiver_lines(outcome.result), strict=True):
        if waiver not in of_rules:
            yield "warning", f"{subject}: a waiver is in use", line
    for doubt in outcome.result.doubts:
        yield level, f"{subject}: the data leave a doubt", doubt


def write_reports(run: Run, temporary: str | None) -> dict[str, str]:
    """The outputs that locate them. The folder is new, so it never holds an earlier report."""
    if not any(outcome.result for outcome in run.outcomes):
        return {}
    folder = Path(tempfile.mkdtemp(prefix="relgate-", dir=temporary))
    report, result, junit = folder / "report.html", folder / "result.json", folder / "junit.xml"
    brief = folder / ("brief.html" if run.is_single else "briefs")
    for outcome in run.outcomes:
        if outcome.result:
            name = folder_name(outcome.name)
            page = report if run.is_single else folder / f"{name}.html"
            write_atomically(page, own_document(outcome.result, "html", run.record_of(outcome)))
            signed = brief if run.is_single else brief / f"{name}.html"
            write_atomically(signed, own_document(outcome.result, "brief"))
    only = run.outcomes[0].result if run.is_single else None
    for format, path in (("json", result), ("junit", junit)):
        write_atomically(path, own_document(only, format) if only else joint_document(run, format))
    return {
        "folder": str(folder),
        "report-path": str(report if run.is_single else folder),
        "brief-path": str(brief),
        "json-path": str(result),
        "junit-path": str(junit),
    }


def watch_output(run: Run) -> dict[str, str]:
    statuses = [watch.status for outcome in run.outcomes for watch in outcome.watches]
    if statuses:
        return {"watch": min(statuses, key=WORST_FIRST.index)}
    return {} if run.verdict == "error" else {"watch": "none"}


def figures(run: Run, context: Context) -> dict[str, str]:
    """Those of a single target that has a verdict. An unknown figure is empty."""
    if not run.is_single or run.verdict == "error":
        return {}
    headline = headline_of(run.outcomes[0], context.now)
    known = {
        "residual": headline.residual,
        "residual-bound": headline.residual_bound,
        "reliability": headline.reliability,
        "ready-date": headline.ready_date,
    }
    shown = {name: plain(value) for name, value in known.items()}
    return {name: str(it).removesuffix(".0") for name, it in shown.items() if it is not None}
