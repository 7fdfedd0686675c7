"""The commands and their help. Turns the command line into a call, by the declared options."""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

from relgate import __version__
from relgate.errors import RelgateError
from relgate.settings.option import Option, Section
from relgate.settings.settings import OPTIONS, Settings, flag
from relgate_connectors.errors import near_matches
from relgate_connectors.immutable import immutable

_SHORT_FLAGS = {"output": ["-o"], "quiet": ["-q"]}
# These lead a command's help, ahead of their sections.
_EVERYDAY = {
    "check": (
        *("source", "max_new", "max_open", "max_residual", "release", "releases", "as_of"),
        *("html", "brief", "report_only"),
    )
}


@immutable
class Command:
    summary: str
    groups: tuple[Section, ...]
    examples: str
    reads_config: bool = True
    without: tuple[str, ...] = ()  # options of its groups that it has no use for
    also: tuple[str, ...] = ()  # options of other groups


OVERVIEW = """\
Is this release ready, given the defects found so far?

commands:
{}

examples:
  relgate demo
  relgate check export.csv --max-residual 10 --html report.html
  relgate check github:acme/shop --max-new 3x

exit codes: 0 pass, 1 blocked, 3 inconclusive, 2 error.
`relgate COMMAND --help` gives a command's options and examples."""

_HISTORY = (Section.SELECTION, Section.TIME, Section.FORECAST, Section.MODELS)

COMMANDS: Mapping[str, Command] = {
    "check": Command(
        "pass or block a release",
        (
            Section.SOURCE,
            Section.RULES,
            Section.WAIVER,
            *_HISTORY,
            Section.OUTPUT,
            Section.CI_OUTPUT,
            Section.EXIT,
            Section.NIGHTLY,
            Section.READING,
        ),
        """\
examples:
  90% sure of at most 3 x (usual + 1) defects in the first 28 days (set GITHUB_TOKEN):
    relgate check github:acme/shop --max-new 3x
  At most 10 faults left, from an export that is complete up to 1 March:
    relgate check export.csv --as-of 2026-03-01 --max-residual 10 --html report.html
  From Jira (set JIRA_URL, JIRA_TOKEN and, on Cloud, JIRA_EMAIL):
    relgate check jira:SHOP --release 2.4 --max-open 0 --max-undiscovered 15
  From cron, with a history and a site, printing only what has changed:
    relgate check jira:SHOP --release 2.4 --max-residual 10 --site public --quiet

exit codes: 0 pass, 1 blocked, 3 inconclusive, 2 error.""",
    ),
    "watch": Command(
        "say whether the last shipped release is staying within its limit",
        (
            Section.SOURCE,
            Section.RULES,
            *_HISTORY,
            Section.OUTPUT,
            Section.CI_OUTPUT,
            Section.EXIT,
            Section.READING,
        ),
        """\
The limit is --max-new, or else 3x: at most 3 x (usual + 1) defects in the first 28 days, where
usual is the median of your earlier releases. Other rules are for `relgate check`.
For a history, a site or a webhook, run `relgate check --watch`.

examples:
  The last release that shipped:
    relgate watch jira:SHOP --html watch.html
  A release by its name, as it stood on 1 March:
    relgate watch jira:SHOP --release 2.3 --as-of 2026-03-01
  The last days of a team that deploys all the time:
    relgate watch github:acme/shop --releases continuous

exit codes: 0 on track, 1 alert, 3 can't tell, 2 error.""",
        without=("csv", "brief"),
        also=("target",),
    ),
    "demo": Command(
        "check a bundled, simulated release and write its report",
        (Section.RULES, Section.WAIVER, *_HISTORY, Section.OUTPUT, Section.CI_OUTPUT, Section.EXIT),
        """\
examples:
  relgate demo
  The same release while it was not ready yet:
    relgate demo --as-of 2026-04-10
  The same release after it shipped, and went wrong:
    relgate demo --watch""",
        also=("watch",),
        reads_config=False,
    ),
    "inspect": Command(
        "show how a source is read, and what is in doubt",
        (Section.SOURCE, Section.SELECTION, Section.OUTPUT, Section.READING),
        """\
examples:
  Before the first check, or when a check is inconclusive because of the data:
    relgate inspect jira:SHOP --release 2.4
  Every name and every doubtful issue:
    relgate inspect export.csv --json -""",
        without=("html",),
    ),
    "fit": Command(
        "say which growth model to use; fit, check and rank them all",
        (Section.SOURCE, *_HISTORY, Section.STUDY, Section.PLAN, Section.OUTPUT, Section.READING),
        """\
examples:
  The model to use, and the few best:
    relgate fit counts.csv
  Two of them, with goodness of fit and how well they would have predicted:
    relgate fit counts.csv --model goel-okumoto --model weibull --diagnostics
  By least squares, on a fitted curve of test effort:
    relgate fit counts.csv --method lse --effort-curve logistic""",
        without=("by", "budget", "cost_test", "cost_fix", "cost_escape"),
    ),
    "plan": Command(
        "say when the gate will open, and what testing opens it by a date",
        (
            Section.SOURCE,
            Section.RULES,
            Section.WAIVER,
            Section.PLAN,
            *_HISTORY,
            Section.OUTPUT,
            Section.READING,
        ),
        """\
examples:
  When, at the present pace?
    relgate plan export.csv --max-residual 10
  How many test hours a week open it by 1 July?
    relgate plan export.csv --effort hours.csv --max-residual 10 --by 2026-07-01
  How much testing finds nine in ten of all defects?
    relgate plan export.csv --effort hours.csv --quality 0.9
  Which day is the cheapest to ship?
    relgate plan export.csv --effort hours.csv --cost-test 80 --cost-fix 300 --cost-escape 5000""",
    ),
    "backtest": Command(
        "replay past releases, to see whether the gate can be trusted",
        (
            Section.SOURCE,
            Section.RULES,
            Section.BACKTEST,
            *_HISTORY,
            Section.OUTPUT,
            Section.READING,
        ),
        """\
examples:
  What would each limit have done the day before each release shipped, and which suits you?
    relgate backtest jira:SHOP --max-new 3x
  When would this limit first have been met in each release, and rightly?
    relgate backtest jira:SHOP --max-undiscovered 10
  Learn from a folder with one export for each release, and use what was learnt:
    relgate backtest past-releases --save-calibration calibration.json
    relgate check export.csv --max-residual 10 --prior calibration.json

Without a rule or --releases, it replays --max-undiscovered 15.""",
    ),
    "pull": Command(
        "save a tracker's defects as a snapshot",
        (Section.SOURCE, Section.SNAPSHOT, Section.SELECTION, Section.READING),
        """\
examples:
  Pull once, then check offline with the same result:
    relgate pull jira:SHOP --release 2.4 -o shop-2.4.json
    relgate check shop-2.4.json --max-residual 10""",
    ),
    "init": Command(
        "write a starting relgate.toml and workflow",
        (
            Section.SOURCE,
            Section.RULES,
            Section.SELECTION,
            Section.TIME,
            Section.READING,
            Section.INIT,
        ),
        """\
Where it can read the source, it replays your releases to choose the limit. It overwrites nothing.
In a terminal, with no options, it asks you for what it needs.

examples:
  For this repository's issues:
    relgate init
  For a Jira project:
    relgate init jira:SHOP --release 2.4""",
        reads_config=False,
    ),
}


@immutable
class Call:
    command: str
    flags: Mapping[str, object]  # only those that were given, not yet checked
    config: Path | None
    use_config: bool

    def settings(self) -> Settings:
        from relgate.settings.config import find_config, load_settings

        return load_settings(
            self.flags, self.config or (find_config() if self.use_config else None)
        )


class _Parser(argparse.ArgumentParser):
    def __init__(self, **details: Any) -> None:
        super().__init__(
            formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **details
        )

    def error(self, message: str) -> NoReturn:
        raise RelgateError(f"{message}. See `{self.prog} --help`")


def parse_command_line(argv: Sequence[str]) -> Call:
    if not argv or argv[0] not in COMMANDS:
        _overview(argv)
    parser = command_parser(argv[0])
    parsed, unknown = parser.parse_known_intermixed_args(argv[1:])
    if unknown:
        _refuse(unknown[0].partition("=")[0], argv[0])
    flags = {name: value for name, value in vars(parsed).items() if value not in (None, [])}
    config, no_config = flags.pop("config", None), flags.pop("no_config", False)
    return Call(argv[0], flags, None if config is None else Path(config), not no_config)


def command_parser(name: str) -> argparse.ArgumentParser:
    command = COMMANDS[name]
    source = " [SOURCE ...]" if Section.SOURCE in command.groups else ""
    everyday, summary = (
        _EVERYDAY.get(name, ()),
        f"{command.summary[0].upper()}{command.summary[1:]}.",
    )
    parser = _Parser(
        prog=f"relgate {name}",
        usage=f"%(prog)s{source} [options]",
        description=summary if everyday else f"{summary}\n\n{command.examples}",
        add_help=False,
    )
    if everyday:
        section = parser.add_argument_group("everyday options")
        for key in everyday:
            _add(section, key, OPTIONS[key])
        examples = command.examples.removeprefix("examples:").replace("\n  ", "\n").strip()
        parser.add_argument_group("examples", examples)
    options = options_of(command)
    for group in dict.fromkeys((*command.groups, *(OPTIONS[it].group for it in command.also))):
        section = parser.add_argument_group(group.value)
        for key, option in options.items():
            if option.group is group and key not in everyday:
                _add(section, key, option)
    general = parser.add_argument_group("general")
    general.add_argument("-h", "--help", action="help", help="show this help")
    if command.reads_config:
        choice = general.add_mutually_exclusive_group()
        choice.add_argument(
            "--config",
            metavar="FILE",
            help="default: relgate.toml, or [tool.relgate] in pyproject.toml",
        )
        choice.add_argument("--no-config", action="store_true", help="read no configuration")
    return parser


def options_of(command: Command) -> dict[str, Option]:
    return {
        key: option
        for key, option in OPTIONS.items()
        if key in command.also or (option.group in command.groups and key not in command.without)
    }


def _add(section: argparse._ArgumentGroup, key: str, option: Option) -> None:
    names, help = [*_SHORT_FLAGS.get(key, []), flag(key)], option.help.replace("%", "%%")
    if option.group is Section.SOURCE:
        section.add_argument(key, nargs="*", metavar=option.metavar, help=help)
    elif option.is_switch:
        section.add_argument(*names, action="store_true", default=None, help=help)
        # The way for a flag to overrule a configuration that switches it on.
        section.add_argument(
            flag(f"no_{key}"), dest=key, action="store_false", default=None, help=argparse.SUPPRESS
        )
    else:
        action = "append" if option.repeated else "store"
        section.add_argument(*names, action=action, metavar=option.metavar, help=help)


def _overview(argv: Sequence[str]) -> NoReturn:
    listing = "\n".join(f"  {name:10}{command.summary}" for name, command in COMMANDS.items())
    parser = _Parser(
        prog="relgate", usage="%(prog)s COMMAND [options]", description=OVERVIEW.format(listing)
    )
    parser.add_argument("--version", action="version", version=f"relgate {__version__}")
    if argv and not argv[0].startswith("-"):
        raise RelgateError(f"no command {argv[0]!r}. {near_matches(argv[0], COMMANDS)}")
    parser.parse_known_args(argv)
    parser.error(f"name a command: {', '.join(COMMANDS)}")


def _refuse(word: str, name: str) -> NoReturn:
    def flags(command: Command) -> list[str]:
        return list(map(flag, options_of(command)))

    if owners := [other for other, command in COMMANDS.items() if word in flags(command)]:
        raise RelgateError(f"{word} is an option of `relgate {owners[0]}`, not of `relgate {name}`")
    raise RelgateError(
        f"unknown option {word}. {near_matches(word, [*flags(COMMANDS[name]), '--config'])}"
    )
