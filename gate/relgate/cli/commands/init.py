"""`relgate init`: a starting configuration and workflow."""

import re
import sys
from datetime import date
from os.path import lexists, relpath
from pathlib import Path

from relgate.automation.starter.blockers import Blockers
from relgate.automation.starter.surroundings import github_source, own_action, repository_root
from relgate.automation.starter.texts import (
    TOO_FEW_DAYS,
    TOO_FEW_RELEASES,
    about_blockers,
    about_products,
    about_the_calendar,
    config_text,
    workflow_text,
)
from relgate.automation.starter.tryout import Rehearsal, Tryout, try_out
from relgate.cli.parser import Call
from relgate.errors import RelgateError
from relgate.history.loading import Context
from relgate.outputs.console import Console
from relgate.outputs.terminal import wrapped
from relgate.settings.config import beside, draft_settings, find_config, load_settings
from relgate.settings.settings import AUTO, CONTINUOUS, OPTIONS, Settings, flag
from relgate.wording import listed
from relgate_connectors.atomic import write_atomically
from relgate_connectors.trackers import is_tracker, tracker_type

WORKFLOW = Path(".github/workflows/relgate.yml")
UNKNOWN_ACTION = "OWNER/relgate@main"


def run(call: Call, console: Console) -> int:
    root, flags = repository_root(), dict(call.flags)
    action = flags.pop("action", None)
    config, workflow = find_config(root), root / WORKFLOW
    asks = sys.stdin.isatty() and not call.flags
    files: dict[Path, str] = {}
    if config:
        settings = load_settings({}, config)
    else:
        settings, files[root / "relgate.toml"] = _configuration(flags, root, asks, console)
    judged = settings.targets or (settings,)
    sources = [source for each in judged for source in each.source]
    trackers = dict.fromkeys(map(tracker_type, filter(is_tracker, sources)))
    variables = [name for tracker in trackers for name in tracker.workflow_variables]
    secrets = [name for tracker in trackers for name in tracker.workflow_secrets]
    if not lexists(workflow):
        action = _action(action, asks)
        needs_tags = any((each.releases or "").lower() == "git" for each in judged)
        are_tags = needs_tags or any(tracker.releases_are_tags for tracker in trackers)
        tags = [(are_tags and each.release_pattern) or "v*" for each in judged]
        on_main = any(each.is_continuous and not each.release_pattern for each in judged)
        files[workflow] = workflow_text(action, variables, secrets, needs_tags, tags, on_main)

    for path, text in files.items():
        write_atomically(path, text)
    for path in (config or root / "relgate.toml", workflow):
        console.say(
            f"Wrote {relpath(path)}" if path in files else f"Kept {relpath(path)} as it was"
        )
    if config and flags:
        console.warn(
            f"the options were not written, since {relpath(config)} exists; add them there"
        )
    if not (config or sources):
        console.warn(
            "found no GitHub remote; set `source` in relgate.toml to say where your defects are"
        )
    if action == UNKNOWN_ACTION:
        console.warn(f"in {WORKFLOW}, replace OWNER/relgate with the repository that holds relgate")
    if secrets:
        console.say(
            f"Give the repository the secret {listed(secrets)}, and whichever of the variables "
            f"{listed(variables)} your server needs."
        )
    console.say(
        "Next: review the limits, and try them with `relgate check` at the repository's root."
    )
    return 0


def _configuration(
    flags: dict[str, object], root: Path, asks: bool, console: Console
) -> tuple[Settings, str]:
    """The settings that are written, and their text."""
    if "source" not in flags:
        found = github_source(root)
        if asks:
            found = _ask("Where are the defects (github:OWNER/REPO, jira:KEY or a file)?", found)
        flags = {**flags, "source": found} if found else flags
    settings = load_settings(flags)
    if any(is_tracker(it) and re.search(r"//[^/]*@", it) for it in settings.source):
        raise RelgateError("the source holds a user name or password; leave it out of the address")
    context = Context(progress=console.progress)
    tried = try_out(settings, context)
    has_rules, rehearsal = bool(settings.all_rules), Rehearsal(tried, context)
    if tried.why_continuous:  # a list of releases has then only told how often they come
        flags["releases"] = CONTINUOUS
    flags |= {key: it for key, it in _release_options(settings, tried).items() if key not in flags}

    def draft(limit: str | None) -> tuple[Settings, str]:
        given = flags if has_rules else {**flags, tried.rule: limit}
        read = load_settings(given)
        chosen = {
            name: _to_write(name, getattr(read, name), given[name], root)
            for name in sorted(given, key=lambda name: name != "source")
        }
        blockers = Blockers() if has_rules else tried.blockers or Blockers()
        text = config_text(chosen, blockers, tried.settled)
        return draft_settings(text, root), text

    def say(*sentences: str | None) -> None:
        for said in filter(None, sentences):
            console.say("\n".join(wrapped("", said)))

    written, text = draft(tried.limit)
    days = rehearsal.of(written)
    say(about_products(tried.patterns) if not settings.release_pattern else "")
    say(about_the_calendar(tried.why_continuous) if tried.why_continuous else "")
    if not has_rules:
        too_few = TOO_FEW_DAYS if written.is_continuous else TOO_FEW_RELEASES
        say(tried.said, about_blockers(tried.blockers) if tried.blockers else None)
        say(days.advice if days else too_few if tried.evidence else None)
        limit = days.recommended if days else tried.limit
        limit = (asks and _ask(f"Which limit for {flag(tried.rule)}?", limit)) or limit
        if limit != tried.limit:
            written, text = draft(limit)
            days = rehearsal.of(written)
    say(days.whole if days else None)
    return written, text


def _release_options(settings: Settings, tried: Tryout) -> dict[str, object]:
    """What lets a pipeline that knows only its tag judge the right release."""
    if tried.is_a_sheet:
        return {}
    wanted = {
        "release": None if settings.since else AUTO,
        "release_pattern": None if settings.named_release else next(iter(tried.patterns), None),
        "known_issues": "allow",
    }
    return {name: value for name, value in wanted.items() if value}


def _to_write(name: str, value: object, given: object, root: Path) -> object:
    if OPTIONS[name].names_a_file:
        return _from_root(value, root)
    # What TOML has no type for, such as 4w or a time zone, stays in the user's words.
    return value if isinstance(value, str | int | float | date | tuple) else given


def _from_root(name: object, root: Path) -> object:
    """A flag's file lies relative to the folder that we are in, and the configuration's to it."""
    if isinstance(name, tuple):
        return tuple(_from_root(each, root) for each in name)
    path = Path(str(beside(Path.cwd(), name)))
    is_elsewhere = Path(str(name)).expanduser().is_absolute() and not path.is_relative_to(root)
    if is_elsewhere or not path.is_absolute():  # or it names no file, as "git" and "jira:SHOP"
        return str(name)
    return Path(relpath(path, root)).as_posix()


def _action(given: object, asks: bool) -> str:
    action = given or own_action()
    if asks and not action:
        action = _ask("Which repository holds relgate (OWNER/REPO@REF)?", UNKNOWN_ACTION)
    if not re.fullmatch(r"[\w-]+/[\w./-]+@[\w./-]+", str(action or UNKNOWN_ACTION), re.ASCII):
        raise RelgateError("write --action as OWNER/REPO@REF, where REF is a tag, branch or commit")
    return str(action or UNKNOWN_ACTION)


def _ask(question: str, default: str | None) -> str | None:
    try:
        return input(f"{question} [{default}] " if default else f"{question} ").strip() or default
    except EOFError:
        raise RelgateError("the question went unanswered, and nothing was written") from None
