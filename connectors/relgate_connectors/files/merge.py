"""Several exports as one source, each issue once."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import time, timedelta
from itertools import chain, repeat
from typing import Literal, TypeVar

from relgate_connectors.errors import SourceError
from relgate_connectors.files.batches import Batch, completeness_warnings, refuse_partial, row_key
from relgate_connectors.files.limits import quoted_list
from relgate_connectors.github.issues import UNMARKED, are_unmarked
from relgate_connectors.options import Conventions
from relgate_connectors.pulled_with import binding_part
from relgate_connectors.records import Catalog, Defect, DefectSet, Guess, ReadFrom

_T = TypeVar("_T")
_Renamed = dict[str, list[str]]  # a file's key -> the others under which its rows now stand
_WIDEST_ZONE_GAP = timedelta(hours=26)


def merge(batches: Sequence[Batch], conventions: Conventions) -> DefectSet:
    """`conventions` are those that the files were read with; a snapshot brings its own."""
    refuse_partial(batches)
    sets = [batch.issues for batch in batches]
    pulled, *others = [one.conventions for one in sets if one.conventions] or [conventions]
    if any(one.query != sets[0].query for one in sets) or any(it != pulled for it in others):
        raise SourceError(
            f"{quoted_list(_once(batch.file for batch in batches))} answer different queries, so "
            "together they are complete for neither. Pull one snapshot that covers them all."
        )
    marked_by = _common_marking(sets)
    listed = [issue for one in sets for issue in _marked(one, marked_by)]
    renamed = _follow_moves(listed, batches)
    issues, notes = _each_once(listed, renamed)
    exported = all(batch.from_tracker for batch in batches) and marked_by == "label"
    if exported and are_unmarked(issues):
        marked_by = "all"
        notes.append(UNMARKED)
    origin = ", ".join(_once(one.origin for one in sets))
    ends = [one.complete_until for one in sets if one.complete_until]
    starts = [one.past_from for one in sets if one.past_from]
    warnings = chain(
        *(one.warnings for one in sets),
        (f"{origin}: {note}" for note in notes),
        _keyless(batches),
        completeness_warnings(batches, issues),
    )
    return replace(
        sets[0],
        origin=origin,
        form=" and ".join(_once(one.form for one in sets)),
        defects=issues,
        marked_by=marked_by,
        conventions=binding_part(pulled),
        complete_until=min(ends) if len(ends) == len(sets) else None,
        catalog=Catalog(
            releases=_once(chain(*(one.catalog.releases for one in sets))),
            components=_once(chain(*(one.catalog.components for one in sets))),
            severities=_once(chain(*(one.catalog.severities for one in sets))),
            labels=_once(chain(*(one.catalog.labels for one in sets))),
        ),
        has_history=all(one.has_history for one in sets),
        warnings=_once(warnings),
        past=_past(sets, issues),
        past_from=max(starts) if len(starts) == len(sets) else None,
        read_from=_places(sets),
        guesses=_guesses(sets, renamed),
        holds_lookalikes=all(one.holds_lookalikes for one in sets),
    )


def _once(items: Iterable[_T]) -> tuple[_T, ...]:
    return tuple(dict.fromkeys(items))


def _common_marking(sets: Sequence[DefectSet]) -> Literal["type", "label", "all"]:
    markings = {one.marked_by for one in sets if one.defects}
    return "label" if "label" in markings else "type" if "type" in markings else "all"


def _marked(issues: DefectSet, marked_by: str) -> Iterable[Defect]:
    """A list in which every row is a defect stays so beside an export that has types."""
    if issues.marked_by == "all" and marked_by != "all":
        return (issue._replace(issue_type="Bug") for issue in issues.defects)
    return issues.defects


def _past(sets: Sequence[DefectSet], issues: Sequence[Defect]) -> tuple[Defect, ...]:
    if len(sets) == 1 or not any(one.past for one in sets):
        return sets[0].past
    present = {issue.key for issue in issues}
    return _each_once([it for one in sets for it in one.past if it.key not in present], {})[0]


def _places(sets: Sequence[DefectSet]) -> tuple[ReadFrom, ...]:
    values: dict[ReadFrom, tuple[str, ...]] = {}
    for place in chain(*(one.read_from for one in sets)):
        bare = place._replace(values=())
        values[bare] = _once(values.get(bare, ()) + place.values)
    return tuple(place._replace(values=marks) for place, marks in values.items())


def _guesses(sets: Sequence[DefectSet], renamed: _Renamed) -> tuple[Guess, ...]:
    """Each once, for every key that its issues have come to bear."""
    keys: dict[Guess, list[str]] = {}
    for guess in chain(*(one.guesses for one in sets)):
        names = (name for key in guess.keys for name in (key, *renamed.get(key, ())))
        keys.setdefault(guess._replace(keys=()), []).extend(names)
    return tuple(guess._replace(keys=_once(names)) for guess, names in keys.items())


def _follow_moves(issues: list[Defect], batches: Sequence[Batch]) -> _Renamed:
    """An issue that moved to another Jira project gets its newest key in every row."""
    ids = array("q")
    for batch in batches:
        ids.extend(batch.ids or repeat(0, len(batch.issues.defects)))
    if len(set(filter(None, ids))) == len(ids) - ids.count(0):
        return {}
    newest: dict[int, Defect] = {}
    for number, issue in zip(ids, issues, strict=True):
        # Two sites use the same numbers.
        if number and _is_same(earlier := newest.setdefault(number, issue), issue):
            newest[number] = _newer(earlier, issue)
    moves = {
        issue.key: newest[number]
        for number, issue in zip(ids, issues, strict=True)
        if number and issue.key != newest[number].key and _is_same(issue, newest[number])
    }
    for index, issue in enumerate(issues):
        if (moved := moves.get(issue.key)) and _is_same(issue, moved):
            issues[index] = issue._replace(key=moved.key)
    return {key: [moved.key] for key, moved in moves.items()}


def _each_once(issues: list[Defect], renamed: _Renamed) -> tuple[tuple[Defect, ...], list[str]]:
    if len({issue.key for issue in issues}) == len(issues):
        return tuple(issues), []
    kept: dict[str, Defect] = {}
    shared, undecided = [], []
    for position, issue in enumerate(issues, 1):
        earlier = kept.get(issue.key)
        if earlier and not _is_same(earlier, issue):
            shared.append(issue.key)
            issue = issue._replace(key=f"{issue.key} ({issue.url or issue.created.date()})")
            earlier = kept.get(issue.key)
            if earlier and not _is_same(earlier, issue):
                issue, earlier = issue._replace(key=f"{issue.key} {position}"), None
            renamed.setdefault(shared[-1], []).append(issue.key)
        if earlier and earlier.closed != issue.closed and not (earlier.updated and issue.updated):
            undecided.append(issue.key)
        kept[issue.key] = _newer(earlier, issue) if earlier else issue
    notes = []
    if shared:
        notes.append(f"different issues share the key {quoted_list(_once(shared))}; each counts.")
    if undecided:
        notes.append(
            f"{quoted_list(_once(undecided))} is open in one row and closed in another, and counts "
            "as open. Export the 'Updated' column, so that the newer row can win."
        )
    return tuple(kept.values()), notes


def _is_same(one: Defect, other: Defect) -> bool:
    """Two repositories both have an issue #1, and two sheets both have an id 1."""
    if one.url and other.url and one.url != other.url:
        return one.created == other.created
    if one.title and other.title and one.title != other.title and not one.updated:
        return False
    if one.created.time() == other.created.time() == time():  # days, which no zone shifts
        return one.created == other.created
    gap = abs(one.created - other.created)
    # Exports in different zones differ by quarter hours, and some leave out the seconds.
    return gap <= _WIDEST_ZONE_GAP and (gap.total_seconds() + 60) % 900 < 120


def _newer(earlier: Defect, later: Defect) -> Defect:
    if earlier.updated and later.updated and earlier.updated != later.updated:
        return later if later.updated > earlier.updated else earlier
    return earlier if later.closed and not earlier.closed else later


def _keyless(batches: Sequence[Batch]) -> Iterator[str]:
    if len({batch.file for batch in batches}) == 1:
        return
    for batch in batches:
        prefix = row_key(batch.file, 0).removesuffix("0")
        if any(issue.key.startswith(prefix) for issue in batch.issues.defects):
            yield (
                f"{batch.file}: without a key, an issue that is in another file too counts twice. "
                "Export the key column."
            )
