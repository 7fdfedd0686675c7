"""`relgate watch` on the configuration's targets."""

from functools import partial
from pathlib import Path

from relgate import pipeline
from relgate.automation.nightly.command import plan_files
from relgate.automation.nightly.documents import error_markdown, error_text, joined_junit
from relgate.automation.nightly.run import WORST_CODE_FIRST
from relgate.automation.nightly.targets import chosen_targets, name_of
from relgate.errors import ERROR, RelgateError, explained
from relgate.history.loading import Context
from relgate.outputs.console import Console
from relgate.outputs.delivery import OF_A_WATCH, deliver, render
from relgate.outputs.json_text import json_text
from relgate.outputs.terminal import watch_text
from relgate.results.result import SCHEMA_VERSION, WatchResult
from relgate.results.watch import WORST_FIRST
from relgate.settings.settings import Settings
from relgate_connectors.atomic import write_atomically
from relgate_connectors.plain_text import one_line

Found = dict[str, WatchResult | str]  # by target: its result, or its error


def watch_targets(settings: Settings, console: Console) -> int:
    targets = chosen_targets(settings)
    is_single = len(set(settings.target)) == 1  # then its outputs have the usual form
    own, joint = plan_files(settings, targets, is_single, OF_A_WATCH)
    if is_single:
        own, joint = {name: {} for name in own}, own[name_of(targets[0])]
    context, codes, texts = Context(progress=console.progress), [], []
    found: Found = {}
    for target in targets:
        name = name_of(target)
        found[name] = result = _watch(target, context, own[name], "html" in own[name] | joint)
        codes.append(ERROR if isinstance(result, str) else result.watch.exit_code(target))
        text = error_text(result) if isinstance(result, str) else watch_text(result)
        texts.append(f"== {one_line(name)}\n{text}")
    if is_single and isinstance(result, str):
        raise RelgateError(result)
    document = partial(render, result) if is_single else partial(_joint_document, found)
    deliver(joint, document, "\n".join(texts), console)
    return min(codes, key=WORST_CODE_FIRST.index)


def _watch(
    target: Settings, context: Context, places: dict[str, str], charts: bool
) -> WatchResult | str:
    """One target's error stops no other."""
    if target.mistake:
        return one_line(target.mistake)
    try:
        result = pipeline.watch(target, context, charts)
        for format, place in places.items():
            write_atomically(Path(place), render(result, format))
    except Exception as error:
        return explained(error)
    return result


def _joint_document(found: Found, format: str) -> str:
    if format == "junit":
        return joined_junit(list(found.items()), ())
    if format == "markdown":
        return "\n".join(
            error_markdown(name, it) if isinstance(it, str) else render(it, format)
            for name, it in found.items()
        )
    targets = [
        {"name": name, "status": "error", "error": it, "result": None}
        if isinstance(it, str)
        else {"name": name, "status": it.status, "error": None, "result": it}
        for name, it in found.items()
    ]
    statuses = [each["status"] for each in targets]
    worst = next(it for it in ("error", *WORST_FIRST) if it in statuses)
    return json_text({"schema": SCHEMA_VERSION, "status": worst, "targets": targets})
