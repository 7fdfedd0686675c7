"""The Action's main step. It reports the exit code as an output, for the last step to fail on."""

import secrets
from collections.abc import Mapping
from functools import partial

from relgate.automation.action.defaults import action_settings, since_previous_release
from relgate.automation.action.inputs import Inputs, read_inputs
from relgate.automation.action.runner import Runner, figures, watch_output, write_reports
from relgate.automation.nightly.command import check_all, find_ticket, post_comment, show
from relgate.automation.nightly.documents import run_markdown
from relgate.automation.nightly.run import Run
from relgate.automation.nightly.targets import folder_name
from relgate.history.loading import Context
from relgate.outputs.console import Console
from relgate.settings.settings import Settings
from relgate_connectors.trackers import Ticket, one_run


def run_step(environ: Mapping[str, str]) -> None:
    inputs, console = read_inputs(environ), Console()
    context, runner = Context(inputs.environ), Runner(environ, console)
    run, settings = Run((), is_single=True), Settings()
    ticket: Ticket | None = None
    outputs: dict[str, str] = {}
    notes: list[str] = []
    with run.problems.as_error(), one_run():
        # First from the input alone, so that a broken configuration still replaces an old pass.
        ticket = find_ticket(inputs.comment, inputs.environ)
        uploads = inputs.boolean("upload_report") is not False
        settings = action_settings(inputs)
        ticket = find_ticket(settings.comment, inputs.environ)
        run = check_all(settings, context, partial(since_previous_release, inputs, notes.append))
        run.notes = list(dict.fromkeys(notes))
        with run.problems.as_error():
            outputs = write_reports(run, environ.get("RUNNER_TEMP"))
            if outputs and uploads:
                outputs["artifact-name"] = _artifact_name(inputs)
    if ticket:
        with run.problems.as_warning("the comment was not written"):
            signed_in = inputs.environ_for_comment(settings.comment or inputs.comment)
            post_comment(ticket, inputs.gate, run, settings, signed_in)
    run.piped = None  # in the log, a line of a document could pass for a command to the runner
    for note in run.notes:
        console.say(note)
    show(run, settings, console)
    runner.annotate(run)
    runner.add_summary(run_markdown(run))
    verdict = {"verdict": run.verdict, "exit-code": str(run.exit_code)}
    runner.set_outputs(outputs | figures(run, context) | watch_output(run) | verdict)


def _artifact_name(inputs: Inputs) -> str:
    """The jobs of a matrix share everything that a step can see, so the end is random."""
    label = inputs.given.get("title") or inputs.environ.get("GITHUB_JOB") or "report"
    return f"relgate-{folder_name(label.lower().replace(' ', '-'))}-{secrets.token_hex(4)}"
