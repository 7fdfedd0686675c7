"""Prints the reference of all options, from the table that the command line is built on.

Usage: python scripts/options_page.py > docs/options.md
"""

from collections.abc import Iterator

from relgate.cli.parser import COMMANDS
from relgate.settings.option import Section
from relgate.settings.settings import OPTIONS, flag


def lines() -> Iterator[str]:
    yield "# Options\n"
    yield "Each is also a key of the [configuration](configuration.md)."
    yield "One marked … may be repeated."
    for group in Section:
        options = {name: option for name, option in OPTIONS.items() if option.group is group}
        commands = [f"`{name}`" for name, command in COMMANDS.items() if group in command.groups]
        if group is Section.SOURCE or not options:
            continue
        yield f"\n## {group.value[0].upper()}{group.value[1:]}\n"
        yield f"For {', '.join(commands)}.\n"
        yield "| Option | Meaning |\n|---|---|"
        for name, option in options.items():
            usage = f"{flag(name)} {option.metavar}".strip().replace("|", "\\|")
            yield f"| `{usage}`{' …' if option.repeated else ''} | {option.help} |"


if __name__ == "__main__":
    print(*lines(), sep="\n")
