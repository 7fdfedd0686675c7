"""The starting configuration and workflow."""

import json
import re
from collections.abc import Mapping, Sequence
from datetime import date
from textwrap import fill

from relgate.automation.starter.blockers import Blockers
from relgate.forecast.usual import GIVE_RELEASES
from relgate.history import remedies
from relgate.settings.settings import OPTIONS
from relgate.settings.values import USUAL_LIMIT
from relgate.wording import counted, listed
from relgate_connectors.plain_text import one_line
from relgate_connectors.records import Guess, Setting

_HEAD = """\
# relgate's configuration. Options from `relgate check --help` go here without their dashes, and a
# flag on the command line overrides them. To use a setting that is commented out, remove its "#".
# Keep tokens out of this file: set GITHUB_TOKEN or JIRA_TOKEN in the environment.
"""
_EXAMPLES = {
    "source": '"github:OWNER/REPO"',
    "max_new": '"3x"',
    "max_residual": "10",
    "max_open": "0",
    "min_reliability": "0.8",
    "horizon": '"28d"',
    "confidence": "0.9",
    "release": '"auto"',
    "release_pattern": '"v*"',
    "releases": '"releases.csv"',
    "since": "2026-03-01",
    "effort": '"test-hours.csv"',
}
_TAIL = """
# Keep the options above this line. Below a [heading], a line belongs to that heading.
"""
_BLOCKERS = """
[[rules]]
name = "no-blockers"
severity = {}
max-open = 0
"""
_WAIVER = """
# A waiver lets the defects that it names ship until it expires, and is shown in every output.
# For one run, give --waive KEY --reason TEXT instead.
# [[waivers]]
# defects = ["SHOP-12"]
# reason = "The fix ships in the next patch"
# by = "Release board"
# expires = 2026-03-31
"""
_WORKFLOW = """\
# Judges a release by the rules in relgate.toml. Give the job that publishes `needs: gate`.
name: Release gate

on:
  push:
{branches}    tags: {patterns}
  # To ship in spite of a block, run this workflow by hand on the tag, and fill in both fields.
  workflow_dispatch:
    inputs:
      waive:
        description: The keys of the defects to waive, or a rule's name, separated by commas
        type: string
      reason:
        description: Why they may ship
        type: string

permissions:
  contents: read
  issues: read

jobs:
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
{tags}      - uses: {action}
        with:
          waive: ${{{{ inputs.waive }}}}
          reason: ${{{{ inputs.reason }}}}
          waived-by: ${{{{ github.actor }}}}
"""
TOO_FEW_RELEASES = (
    "Too few earlier releases are known to replay. Until three have been out for four weeks, or "
    f"you give their dates with {GIVE_RELEASES}, a limit such as {USUAL_LIMIT} is inconclusive."
)
TOO_FEW_DAYS = (
    "The history is too short to replay. Until it covers twelve weeks, a limit such as "
    f"{USUAL_LIMIT} is inconclusive."
)
_ON_MAIN = '    branches: ["main", "master"] # without releases, each change may ship\n'
_WITH_TAGS = "          fetch-depth: 0 # the tags tell when the earlier releases shipped\n"


def config_text(chosen: Mapping[str, object], blockers: Blockers, settled: Sequence[Guess]) -> str:
    """The chosen options, the usual others as comments, and then the tables."""
    entries = [_entry(name, _toml(value)) for name, value in chosen.items()]
    entries += [_entry(name, text, "# ") for name, text in _EXAMPLES.items() if name not in chosen]
    rule = _BLOCKERS.format(_toml(blockers.names or "Blocker"))
    rule = rule if blockers.names else re.sub(r"(?m)^(?=.)", "# ", rule)
    comment = "\n# This rule counts only the worst defects: none of them may be open."
    return _HEAD + "".join(entries) + _TAIL + _tables(blockers, settled) + comment + rule + _WAIVER


def about_products(patterns: Sequence[str]) -> str:
    if len(patterns) < 2:
        return ""
    return (
        f"The gate is for the releases named like {patterns[0]!r}, which have the most defects. "
        f"There are also {listed(list(map(repr, patterns[1:])))}; to judge one of those, change "
        "release-pattern in relgate.toml."
    )


def about_the_calendar(why: str) -> str:
    return (
        f'{why}, so relgate.toml has releases = "continuous": relgate compares the coming weeks '
        "with your last months. To compare release with release, set releases there to a file "
        'with the columns release,date, or to "git".'
    )


def about_blockers(blockers: Blockers) -> str:
    if not blockers.names:
        return (
            "No priority or label marks some defects as the worst, so there is no rule on open "
            "blockers yet. relgate.toml has one to fill in."
        )
    said = f"A blocker is a defect marked {listed(list(map(repr, blockers.names)), last='or')}."
    if not blockers.is_listed:
        said += " If your tracker has a worse severity, add it to the rule in relgate.toml."
    return f"{said} {_about_unrated(blockers)}." if blockers.default else said


def _about_unrated(blockers: Blockers) -> str:
    return (
        f"With {counted(blockers.unrated, 'defect')} unrated, default-severity takes any such "
        f"defect as {blockers.default!r}: it holds no release until someone marks it a blocker"
    )


def _about_settled(guess: Guess) -> str:
    return f"{guess.remedies[0].key} settles what relgate would otherwise warn of: {guess.about}"


def _tables(blockers: Blockers, settled: Sequence[Guess]) -> str:
    """Each table once, under the reasons for its lines."""
    lines = [(_about_settled(guess), guess.remedies) for guess in settled]
    if blockers.severe:
        about = "severe has the blockers' names that the tracker's own scale doesn't mark so"
        lines.append((about, (Setting("tracker", "severe", blockers.severe),)))
    if blockers.default:
        default = Setting("tracker", "default-severity", blockers.default)
        lines.append((_about_unrated(blockers), (default,)))
    reasons = "".join(f"{_comment(one_line(about))}\n" for about, _ in lines)
    settings = remedies.settling(Guess(about, "severe", (), offers) for about, offers in lines)
    return reasons and f"\n{reasons}{remedies.configuration_text(settings)}"


def workflow_text(
    action: str,
    variables: Sequence[str],
    secrets: Sequence[str],
    needs_tags: bool,
    patterns: Sequence[str],
    on_main: bool,
) -> str:
    """Each of the repository's variables and secrets goes to the input of the same name."""
    inputs = "".join(
        f"          {name.lower().replace('_', '-')}: ${{{{ {store}.{name} }}}}\n"
        for store, names in (("vars", variables), ("secrets", secrets))
        for name in names
    )
    steps = _WORKFLOW.format(
        action=action,
        branches=_ON_MAIN if on_main else "",
        tags=_WITH_TAGS if needs_tags else "",
        patterns=json.dumps(list(dict.fromkeys(patterns))),
    )
    return steps + inputs


def _entry(name: str, value: str, lead: str = "") -> str:
    help = OPTIONS[name].help
    comment = _comment(f"{help[0].upper()}{help[1:]}")
    return f"\n{comment}\n{lead}{name.replace('_', '-')} = {value}\n"


def _comment(text: str) -> str:
    return fill(
        f"{text}.", 100, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False
    )


def _toml(value: object) -> str:
    match value:
        case tuple():
            return _toml(value[0]) if len(value) == 1 else f"[{', '.join(map(_toml, value))}]"
        case date() | float():
            return str(value)
        case str() | bool():
            # JSON's strings are TOML's, but for this one control character.
            return re.sub("\x7f", r"\\u007f", json.dumps(value, ensure_ascii=False))
    return str(value) if isinstance(value, int) else _toml(str(value))
