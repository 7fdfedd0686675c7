"""Prints the reference of all options, from the table that the command line is built on.

Usage: python scripts/options_page.py > docs/options.md
"""

from collections import defaultdict
from collections.abc import Iterator

from relgate.cli.parser import COMMANDS, options_of
from relgate.settings.option import Option, Section
from relgate.settings.settings import OPTIONS, flag
from relgate.wording import listed

INTRODUCTION = """\
# Options

`relgate COMMAND --help` shows the options of one command. This page shows them all. The line above
each table names the commands that take its options.

You can also keep an option in the [configuration](configuration.md), without its dashes, as in
`max-open = 0`. The exceptions are the options that waive something for one run. An option marked …
may be given more than once."""


def lines() -> Iterator[str]:
    yield INTRODUCTION
    for group in Section:
        if group is Section.SOURCE:
            continue
        yield f"\n## {group.value[0].upper()}{group.value[1:]}"
        for commands, rows in _rows_by_commands(group).items():
            yield f"\nFor {listed(commands, most=len(COMMANDS))}:\n"
            yield "| Option | Meaning |\n|---|---|"
            yield from rows


def _rows_by_commands(group: Section) -> dict[tuple[str, ...], list[str]]:
    rows = defaultdict(list)
    for name, option in OPTIONS.items():
        if option.group is group:
            takers = (f"`{each}`" for each in COMMANDS if name in options_of(COMMANDS[each]))
            rows[tuple(takers)].append(_row(name, option))
    return rows


def _row(name: str, option: Option) -> str:
    usage = f"{flag(name)} {option.metavar}".strip().replace("|", "\\|")
    return f"| `{usage}`{' …' if option.repeated else ''} | {option.help} |"


if __name__ == "__main__":
    print(*lines(), sep="\n")
