"""A whole run as text, Markdown, JSON or JUnit. A target without a verdict is in each of them."""

from collections import Counter
from collections.abc import Sequence
from xml.etree import ElementTree

from relgate.automation.nightly.run import RecordedCheck, Run
from relgate.automation.nightly.targets import WORST_FIRST, Outcome
from relgate.outputs.delivery import render
from relgate.outputs.json_text import json_text
from relgate.outputs.terminal import verdict_text, wrapped
from relgate.results.result import SCHEMA_VERSION, Result
from relgate_connectors.plain_text import one_line


def own_document(result: Result, format: str, record: RecordedCheck | None = None) -> str:
    return record.report(result) if record and format == "html" else render(result, format)


def joint_document(run: Run, format: str) -> str:
    return {"json": _run_json, "markdown": run_markdown, "junit": _run_junit}[format](run)


def run_text(run: Run, outcomes: Sequence[Outcome]) -> str:
    parts = []
    for outcome in outcomes:
        record = run.record_of(outcome)
        note = ""
        if record and record.was and record.was != outcome.label:
            note = f" (was {record.was})"
        elif record and not record.is_latest:
            note = " (the history has a later verdict, which stands)"
        body = verdict_text(outcome.result) if outcome.result else error_text(outcome.summary)
        is_plain = run.is_single and not (record or outcome.settings.name)
        parts.append(body if is_plain else f"== {one_line(outcome.name)}{note}\n{body}")
    if len(outcomes) > 1:
        parts.append(f"{len(outcomes)} targets: {_tally(outcomes)}.\n")
    return "\n".join(parts)


def run_plain_comment(run: Run) -> str:
    return "\n".join([*map(error_text, run.problems.errors), run_text(run, run.outcomes)])


def error_text(message: str) -> str:
    return "\n".join(wrapped("✗ ERROR  ", message)) + "\n"


def _tally(outcomes: Sequence[Outcome]) -> str:
    labels = Counter(outcome.label for outcome in _worst_first(outcomes))
    return ", ".join(f"{count} {label}" for label, count in labels.items())


def _worst_first(outcomes: Sequence[Outcome]) -> list[Outcome]:
    return sorted(outcomes, key=lambda it: (WORST_FIRST.index(it.verdict), it.label == it.verdict))


def run_markdown(run: Run) -> str:
    from relgate.outputs.markdown_text import escaped

    parts = [f"## ⛔ Error\n\n{escaped(error)}\n" for error in run.problems.errors]
    # The worst come first, since a comment that is too long loses its end.
    outcomes = _worst_first(run.outcomes)
    if not run.is_single:
        rows = (f"| {escaped(it.name)} | {it.label} | {escaped(it.summary)} |" for it in outcomes)
        head = (f"# {_tally(outcomes)}\n", "| Target | Verdict | Why |", "| --- | --- | --- |")
        parts.append("\n".join([*head, *rows, ""]))
    for outcome in outcomes:
        if outcome.result:
            parts.append(render(outcome.result, "markdown"))
        else:
            parts.append(error_markdown(outcome.name, outcome.summary))
    return "\n".join([*parts, *(f"{escaped(note)}\n" for note in run.notes)])


def error_markdown(name: str, message: str) -> str:
    from relgate.outputs.markdown_text import escaped

    return f"## ⛔ Error: {escaped(name)}\n\n{escaped(message)}\n"


def _run_json(run: Run) -> str:
    targets = [
        {"name": it.name, "verdict": it.verdict, "error": it.error, "result": it.result}
        for it in run.outcomes
    ]
    head = {"schema": SCHEMA_VERSION, "verdict": run.verdict, "errors": run.problems.errors}
    return json_text({**head, "targets": targets})


def _run_junit(run: Run) -> str:
    targets = [(it.name, it.result or it.summary) for it in run.outcomes]
    return joined_junit(targets, run.problems.errors)


def joined_junit(targets: Sequence[tuple[str, object]], errors: Sequence[str]) -> str:
    """Each target comes with its result, or with the text of its error."""
    suites = ElementTree.Element("testsuites", name="relgate")
    for name, result in targets:
        if isinstance(result, str):
            suites.append(_error_suite(f"relgate: {name}", result))
        else:
            suites.extend(ElementTree.fromstring(render(result, "junit")))
    suites.extend([_error_suite("relgate", error) for error in errors])
    for total in ("tests", "failures", "errors"):
        suites.set(total, str(sum(int(suite.attrib[total]) for suite in suites)))
    ElementTree.indent(suites)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(suites, "unicode")}\n'


def _error_suite(name: str, message: str) -> ElementTree.Element:
    name, message = ("".join(filter(str.isprintable, one_line(text))) for text in (name, message))
    counts = {"tests": "1", "failures": "0", "errors": "1", "skipped": "0", "time": "0"}
    suite = ElementTree.Element("testsuite", counts, name=name)
    case = ElementTree.SubElement(suite, "testcase", classname=name, name="check", time="0")
    ElementTree.SubElement(case, "error", message=message)
    return suite
