"""`relgate check` with targets, a history, a site or a comment: checks, writes and tells all."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from relgate.automation.nightly.documents import (
    joint_document,
    own_document,
    run_markdown,
    run_plain_comment,
    run_text,
)
from relgate.automation.nightly.event import pull_request_number
from relgate.automation.nightly.record import history_folder, record_run
from relgate.automation.nightly.run import Run
from relgate.automation.nightly.targets import (
    Outcome,
    Prepare,
    check_target,
    chosen_targets,
    digest,
    folder_name,
    name_of,
)
from relgate.errors import RelgateError
from relgate.history.loading import Context
from relgate.outputs.console import Console
from relgate.outputs.delivery import RENDERERS, STANDARD_OUTPUT, destinations
from relgate.outputs.watch_words import whole_line
from relgate.settings.settings import Settings, flag
from relgate_connectors.atomic import write_atomically
from relgate_connectors.options import ReadOptions
from relgate_connectors.trackers import Ticket, open_tracker, parse_ticket

_COMMENT_SECONDS = 60

PLACEHOLDER = "{target}"
_JOINABLE = ("json", "markdown", "junit")

_Places = dict[str, str]  # by format


def run_nightly(settings: Settings, console: Console) -> int:
    context = Context(progress=None if settings.quiet else console.progress)
    ticket = find_ticket(settings.comment, context.environ)
    run = check_all(settings, context)
    if ticket:
        gate = run.outcomes[0].name if run.is_single else " ".join(["targets", *settings.target])
        with run.problems.as_warning("the comment was not written"):
            post_comment(ticket, settings.title or gate, run, settings, context.environ)
    show(run, settings, console)
    return run.exit_code


def show(run: Run, settings: Settings, console: Console) -> None:
    shown = [each for each in run.outcomes if not settings.quiet or _is_news(run, each)]
    aside = run.piped is not None
    if shown and (shown[0].result or not run.is_single):
        written = [*run.written, *([str(settings.site)] if settings.site else [])]
        wrote = f"\n\nWrote {', '.join(written)}" if written and not run.problems.errors else ""
        console.say(run_text(run, shown).rstrip("\n") + wrote, aside)
    for outcome in shown:
        if outcome.error:
            for alert in (it for it in outcome.watches if it.status == "alert"):
                console.warn(whole_line(alert))
            console.error(outcome.error if run.is_single else f"{outcome.name}: {outcome.error}")
    for warning in run.problems.warnings:
        console.warn(warning)
    for error in run.problems.errors:
        console.error(error)
    if run.piped is not None:
        console.document(run.piped)


def _is_news(run: Run, outcome: Outcome) -> bool:
    record = run.record_of(outcome)
    return record is None or record.is_news


def find_ticket(where: str | None, environ: Mapping[str, str]) -> Ticket | None:
    """None also for `pull-request` outside of one, so that a workflow can serve other events."""
    if where is None or where == "none":
        return None
    if where == "pull-request":
        if (number := pull_request_number(environ)) is None:
            return None
        where = number
    if re.fullmatch(r"#?\d+", where):
        where = f"{environ.get('GITHUB_REPOSITORY', '')}#{where.lstrip('#')}"
    if ticket := parse_ticket(where):
        return ticket
    raise RelgateError(
        f"--comment can't be {where[:80]!r}: write pull-request, github:OWNER/REPO#12, "
        "jira:SHOP-12 or none"
    )


def post_comment(
    ticket: Ticket, gate: str, run: Run, settings: Settings, environ: Mapping[str, str]
) -> None:
    """`gate` tells this comment from those of other gates on the same ticket."""
    options = ReadOptions(ca_bundle=settings.ca_bundle, deadline_seconds=_COMMENT_SECONDS)
    with open_tracker(ticket.source, options, environ) as tracker:
        text = run_markdown(run) if tracker.renders_markdown else run_plain_comment(run)
        tracker.comment(ticket.issue, digest(gate), text)


def check_all(settings: Settings, context: Context, prepare: Prepare = lambda same: same) -> Run:
    """Raises only before the first check, for what is wrong with the run as a whole."""
    if settings.quiet and history_folder(settings) is None:
        raise RelgateError("--quiet needs --history DIR, to tell whether a verdict has changed")
    targets = chosen_targets(settings)
    is_single = not settings.targets or len(set(settings.target)) == 1
    own, joint = plan_files(settings, targets, is_single, RENDERERS)
    run = Run([check_target(name_of(each), each, context, prepare) for each in targets], is_single)
    run.records = record_run(run.outcomes, settings, context, run.problems)
    run.outcomes = [it.outcome if (it := run.record_of(each)) else each for each in run.outcomes]
    for outcome in run.outcomes:
        for format, place in own[outcome.name].items():
            with run.problems.as_error():
                if outcome.result:
                    _write(run, place, own_document(outcome.result, format, run.record_of(outcome)))
    for format, place in joint.items():
        with run.problems.as_error():
            _write(run, place, joint_document(run, format))
    return run


def _write(run: Run, place: str, document: str) -> None:
    if place == STANDARD_OUTPUT:
        run.piped = document
    else:
        write_atomically(Path(place), document)
        run.written.append(place)


def plan_files(
    settings: Settings, targets: Sequence[Settings], is_single: bool, formats: Sequence[str]
) -> tuple[dict[str, _Places], _Places]:
    """The places of each target, by its name, and those of documents for the whole run."""
    inputs = tuple(name for each in targets for name in (*each.source, *each.effort))
    own: dict[str, _Places] = {}
    joint: _Places = {}
    for target in targets:
        name = name_of(target)
        places: dict[str, Any] = {
            format: place.replace(PLACEHOLDER, folder_name(name))
            for format in formats
            if (place := getattr(target, format))
        }
        own[name] = destinations(replace(target, source=inputs, **places), formats)
        for format in places:
            if not is_single and places[format] == getattr(settings, format):
                joint[format] = own[name].pop(format)
    if apart := [format for format in joint if format not in _JOINABLE]:
        raise RelgateError(
            f"{flag(apart[0])} holds one target. Put {PLACEHOLDER} in the file's name, pick one "
            "with --target, or use --site"
        )
    _require_distinct([place for each in (*own.values(), joint) for place in each.values()])
    return own, joint


def _require_distinct(places: Sequence[str]) -> None:
    paths = [Path(place).resolve() for place in places]
    for place, path in zip(places, paths, strict=True):
        if paths.count(path) > 1 and not path.is_char_device():
            raise RelgateError(f"two targets write to {place}; put {PLACEHOLDER} in its name")
