"""How a source was read, in a screenful."""

from collections.abc import Mapping, Sequence

from relgate.outputs.terminal import bullets, joined, labelled, section
from relgate.results.inspection import Doubt, Inspection, JudgedRelease, Meaning
from relgate.wording import counted, listed

_LABEL_WIDTH = 13
_MOST_NAMES = 6
_IN_DOUBT = "In doubt (each holds a release only if reading it the other way would break a rule)"
_MARKS = {"defect": "count", "doubtful": "look like defects", "other": "don't count"}
_STATES = {"open": "open", "closed": "closed"}
_ENDINGS = {
    "fixed": "fixed",
    "accepted": "accepted, so still in the product",
    "excluded": "excluded",
    "unknown": "unknown, taken as fixed",
}
_LEVELS = {"severe": "severe", "other": "not severe", "unclear": "unclear", "none": "none"}
_TIMES = {"created": "found", "resolved": "closed", "removal": "time to fix"}


def inspect_text(read: Inspection) -> str:
    selected = f"{counted(read.selected, 'defect')} selected"
    head = [("Source", f"{read.origin} ({read.form})")]
    if read.issues is None or read.defects is None:
        rows = [*head, ("Read", selected)]
        return joined(labelled(rows, _LABEL_WIDTH), bullets("Warnings", read.warnings))
    sizes = f"{counted(read.issues, 'issue')}, {read.defects:,} marked as defects; {selected}"
    releases = {
        "found_in": f"found in{_source(read, 'found_in')}",
        "fix_in": f"to be fixed in{_source(read, 'fix_in')}",
        "none": "none",
    }
    times = [
        f"{title}{_source(read, what)}: {read.times[what]:,}" for what, title in _TIMES.items()
    ]
    rows = [
        *head,
        ("Read", f"{sizes} ({read.filter})" if read.filter else sizes),
        *_rows("Types", _types(read)),
        *_rows("Labels", _lines(read.labels, _MARKS)),
        *_rows("Statuses", _place(read, "state"), _lines(read.statuses, _STATES)),
        *_rows("Resolutions", _lines(read.resolutions, _ENDINGS)),
        *_rows("Severity", _place(read, "severity"), _lines(read.severities, _LEVELS)),
        *_rows("Release", _lines(read.releases, releases)),
        *_rows("Time", times),
        *(_judged(read.judged) if read.judged else ()),
    ]
    return joined(
        labelled(rows, _LABEL_WIDTH),
        bullets("Warnings", read.warnings),
        bullets(_IN_DOUBT, map(_doubt, read.doubts)) or ["Nothing is in doubt."],
        section("To settle these, add to relgate.toml:", read.configuration.splitlines()),
    )


def _judged(judged: JudgedRelease) -> list[tuple[str, str]]:
    what = f"{judged.release or 'no one release'}: {judged.why}"
    if judged.is_stream and judged.record:
        what += ". The defects hardly ever name a release, so they are counted by date"
    return [
        ("Judged", what),
        ("Previous", judged.previous or ""),
        ("Earlier", ", ".join(judged.record) or "no earlier release"),
        ("Left out", listed(judged.left_out[::-1], 12)),
    ]


def _types(read: Inspection) -> list[str]:
    if [(it.name, it.means) for it in read.types] == [("", "defect")]:
        return ["none, so every issue counts"]
    return [*_place(read, "type"), *_lines(read.types, _MARKS)] if read.types else []


def _rows(title: str, *groups: Sequence[str]) -> list[tuple[str, str]]:
    lines = [line for group in groups for line in group]
    return [("" if at else title, line) for at, line in enumerate(lines)]


def _lines(meanings: Sequence[Meaning], titles: Mapping[str, str]) -> list[str]:
    groups = {title: [it for it in meanings if it.means == key] for key, title in titles.items()}
    return [f"{title}: {_names(group)}" for title, group in groups.items() if group]


def _names(group: Sequence[Meaning]) -> str:
    if [it.name for it in group] == [""]:
        return f"{group[0].issues:,}"
    return listed([f"{it.name[:40] or 'none'} ({it.issues:,})" for it in group], _MOST_NAMES)


def _place(read: Inspection, what: str) -> list[str]:
    return [f"from {listed(read.read_from[what])}"] if what in read.read_from else []


def _source(read: Inspection, what: str) -> str:
    return "".join(f", {place}" for place in _place(read, what))


def _doubt(doubt: Doubt) -> str:
    issues = f": {listed(doubt.issues, 3)}" if doubt.issues else ""
    return f"{doubt.about}{issues}. {doubt.choice}"
