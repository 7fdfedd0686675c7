"""What a project calls a blocker, by the fields and labels that its own defects carry."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from heapq import nlargest
from itertools import chain

from relgate.history.guesses import ORDINARY
from relgate.history.scopes import A_HANDFUL, LABELS, Scopes, severity_places
from relgate_connectors.github.labels import severity_of
from relgate_connectors.immutable import immutable
from relgate_connectors.names import fold
from relgate_connectors.options import Conventions
from relgate_connectors.records import DefectSet
from relgate_connectors.severity_marks import UNKNOWN_LEVEL, is_same, level, series, worst_first
from relgate_connectors.vocabulary import Vocabulary
from relgate_connectors.words import SEVERE_LEVELS

_RECENT = 200  # defects, which show how the team works today
_REGULAR_USE = 20  # defects
_CRITICAL, _MINOR = level("critical"), level("minor")


@immutable
class Blockers:
    names: tuple[str, ...] = ()  # none where nothing stands out as the worst
    severe: tuple[str, ...] = ()  # those of them that the configuration must declare
    default: str | None = None  # the severity of defects with none, where that is a habit
    unrated: int = 0
    is_listed: bool = False  # the tracker lists its severities, so no worse one is to come


@immutable
class _Scale:
    """A field, or labels of one form, such as P-high and P-low."""

    marks: Sequence[str]  # worst first
    uses: Counter[str]  # defects, by their worst mark on it
    is_ordered: bool = False  # by the tracker itself

    @property
    def top(self) -> list[str]:
        head, *rest = self.marks
        if not self.is_ordered and level(head) >= SEVERE_LEVELS:
            # An export in which all is Major doesn't make Major a blocker.
            stands_out = rest and 2 * self.uses[head] <= self.uses.total()
            return [head] if stands_out and level(head) < level(rest[0]) else []
        peer = 0 if level(head) == UNKNOWN_LEVEL else level(head)
        top = [head, *(it for it in rest if level(it) <= peer and not series(it))]
        # A list that serves a whole site may begin with a word that this team never uses.
        in_use = next((it for it in self.marks if self.uses[it]), head)
        is_its_top = self.uses[in_use] >= _REGULAR_USE and level(in_use) <= _CRITICAL
        return [*top, in_use] if is_its_top else top


def find_blockers(source: DefectSet, conventions: Conventions) -> Blockers:
    """The top of the scale that most defects carry, and any other mark that is as bad.

    The source holds defects only.
    """
    vocabulary = Vocabulary(conventions)
    scales = sorted(
        (*_fields(source, vocabulary), *_label_families(source, conventions, vocabulary)),
        key=lambda it: (len(it.marks) < 2, -it.uses.total(), level(it.marks[0])),
    )
    if not scales:
        return Blockers()
    main = next((it for it in scales if it.top), scales[0])
    lesser = [it for it in main.marks if it not in main.top]
    common = [it for it in scales if 2 * it.uses.total() > len(source.defects)]
    if not any(it.top for it in common):
        common = [it for it in scales if len(it.marks) > 1 and it.uses]
    bar = min(SEVERE_LEVELS - 1, max(map(level, main.top), default=UNKNOWN_LEVEL))
    others = (
        mark
        for scale in scales
        for mark in scale.top
        # A rule matches a name wherever it stands, so it must not be a lesser one's too.
        if not any(is_same(mark, it) for it in lesser)
        and (scale in common or level(mark) <= (bar if scale.uses[mark] else 0))
    )
    names = _distinct(chain(main.top, others))
    if not names:
        return Blockers()
    listed, unclear = source.catalog.severities, vocabulary.unclear_severities(main.marks)
    # A later pull may hold no defect with a stray mark, and the name would look misspelt.
    severe = tuple(
        it
        for it in names
        if it not in (*main.marks, *listed)
        or not vocabulary.is_severe(it)
        or (main.is_ordered and it in unclear)
    )
    unrated, is_habit = _unrated(source, names, vocabulary)
    mild = (it for it in (*lesser, ORDINARY) if not any(is_same(it, name) for name in names))
    default = next((it for it in mild if SEVERE_LEVELS <= level(it) < UNKNOWN_LEVEL), "Unrated")
    return Blockers(names, severe, default if is_habit else None, unrated, names[0] in listed)


def _unrated(source: DefectSet, names: Sequence[str], vocabulary: Vocabulary) -> tuple[int, bool]:
    """How many defects the rule can't judge, and whether they would hold most releases.

    An odd one is better left a doubt, which makes someone rate it.
    """
    scopes = Scopes(source, vocabulary)
    kinds = {each.severities for each in source.defects}
    kinds = {marks for marks in kinds if not all(scopes.is_rated(marks, it) for it in names)}
    unrated = [each for each in source.defects if each.severities in kinds]
    recent = nlargest(_RECENT, source.defects, key=lambda each: each.created)
    lately = sum(each.severities in kinds for each in recent)
    still_open = sum(not each.closed for each in unrated)
    are_most = 2 * len(unrated) > len(source.defects)
    return len(unrated), are_most or max(lately, still_open) >= A_HANDFUL


def _fields(source: DefectSet, vocabulary: Vocabulary) -> Iterator[_Scale]:
    carried = Counter(each.severities for each in source.defects)
    places = severity_places(source) or {"": set(chain(*carried))}
    listed = [it for it in source.catalog.severities if vocabulary.is_severity(it)]
    for where, values in places.items():
        if where == LABELS or not (marks := set(filter(vocabulary.is_severity, values))):
            continue
        # Jira lists its priorities in their order. What GitHub lists are labels.
        if marks <= set(listed) and source.marked_by != "label":
            yield from (_scale(it, carried, is_ordered=True) for it in _schemes(listed))
        else:
            yield _scale(worst_first(marks), carried)


def _schemes(priorities: Iterable[str]) -> list[list[str]]:
    """A site's list may hold several scales in a row: Blocker to Trivial, then Urgent to Low."""
    schemes: list[list[str]] = []
    for name in priorities:
        last = schemes[-1] if schemes else []
        has_ended = any(_MINOR <= level(it) < UNKNOWN_LEVEL for it in last)
        rises = has_ended and series(name) and series(name) == series(last[-1])  # P5 to P1
        if not last or (has_ended and level(name) < SEVERE_LEVELS and not rises):
            schemes.append([])
        schemes[-1].append(name)
    return schemes


def _label_families(
    source: DefectSet, conventions: Conventions, vocabulary: Vocabulary
) -> Iterator[_Scale]:
    read = {*severity_places(source).get(LABELS, ()), *source.catalog.severities}
    carried = Counter(each.labels for each in source.defects)
    families: dict[tuple[str, str], dict[str, str]] = {}
    for label in sorted({*source.catalog.labels, *chain(*carried)}):
        mark = severity_of(label, conventions)
        if mark and mark in read and vocabulary.is_severity(mark):
            form = fold(label).replace(fold(mark), ""), series(mark)
            families.setdefault(form, {})[label] = mark
    for family in families.values():
        marked: Counter[tuple[str, ...]] = Counter()
        for labels, count in carried.items():
            marked[tuple(family[it] for it in labels if it in family)] += count
        yield _scale(worst_first(set(family.values())), marked)


def _scale(
    marks: Sequence[str], carried: Counter[tuple[str, ...]], is_ordered: bool = False
) -> _Scale:
    uses: Counter[str] = Counter()
    for own, count in carried.items():
        if worst := next((it for it in marks if it in own), None):
            uses[worst] += count
    return _Scale(marks, uses, is_ordered)


def _distinct(names: Iterable[str]) -> tuple[str, ...]:
    spelt: dict[str, str] = {}
    for name in names:
        spelt.setdefault(fold(name), name)
    return tuple(spelt.values())
