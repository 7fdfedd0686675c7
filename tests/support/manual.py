"""The manual's pages, and the examples in them."""

import re
import shlex

from support.data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
GUIDE = ROOT / "docs" / "guide"
RECIPES = [GUIDE / name for name in ("github.md", "jira.md", "sheet.md", "acceptance.md")]


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def commands_in(text, prompt):
    lines = text.replace("\\\n", " ").splitlines()
    matches = (re.match(rf"{prompt}relgate (.*)", line) for line in lines)
    return [shlex.split(match[1], comments=True) for match in matches if match]


def transcripts(page):
    """The words of each relgate command in the console blocks, and the output shown under it."""
    for block in blocks(page, "console"):
        for step in re.split(r"^(?=\$ )", block.replace("\\\n", " "), flags=re.M):
            command, _, shown = step.partition("\n")
            yield from ((words, shown) for words in commands_in(command, r"\$ "))


def is_quoted_from(shown, printed):
    """Word for word, however it is wrapped. A line of three dots stands for any lines."""
    parts = re.split(r"^ *\.\.\.$", shown, flags=re.M)
    pattern = ".*".join(re.escape(" ".join(part.split())) for part in parts)
    return bool(re.fullmatch(pattern, " ".join(printed.split())))
