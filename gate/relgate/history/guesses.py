"""What had to be guessed about a release's issues, and how they read if each guess is wrong."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain

from relgate.history.names import any_of
from relgate.history.remedies import with_current_values
from relgate.history.scopes import Scopes
from relgate.history.selection import Reading, Selection
from relgate.history.standing import Standing
from relgate.releases.target import MARKS, Found, Plan, Target
from relgate.settings.rule_kinds import OPEN
from relgate.settings.rules import Rule
from relgate.settings.settings import Settings
from relgate.wording import counted, listed
from relgate_connectors.records import Defect, DefectSet, Guess, Setting
from relgate_connectors.severity_marks import is_same
from relgate_connectors.vocabulary import Vocabulary

ORDINARY = "Normal"
_ABOUT_PLACE = ("this_release", "found", "planned")  # the selection reads these the other way


def find_guesses(reading: Reading, selection: Selection, target: Target) -> tuple[Guess, ...]:
    source, settings, vocabulary = reading.source, reading.settings, reading.vocabulary
    unassigned = selection.unassigned if settings.unassigned is None else ()
    lookalikes = [each.standing for each in selection.lookalikes]
    uncounted = (*unassigned, *selection.may_be_own, *selection.undecided, *lookalikes)
    own = (*selection.carried_over, *selection.found)
    unsettled = (it for it in (*own, *uncounted) if it.reason != "fixed")
    in_reach = list({id(each.defect): each for each in unsettled}.values())
    guesses = (
        *source.guesses,
        *_lookalikes(selection),
        *_unknown_endings(in_reach),
        *_closed_for_neglect(in_reach, settings, vocabulary),
        *_unrated(in_reach, reading.scopes, settings, vocabulary),
        *_unclear_scale(reading, unassigned),
        *_without_release(selection, settings),
        *_vaguely_named(selection, target),
        *_undecided(selection, target),
    )
    return tuple(with_current_values(guess, settings.tracker) for guess in guesses)


def possibly_severe(
    selection: Selection, guesses: Iterable[Guess], vocabulary: Vocabulary
) -> tuple[str, ...]:
    """The keys of the open defects with no release that are severe, or may be."""
    unclear = {key for guess in guesses if guess.worst == "top_of_scale" for key in guess.keys}
    return tuple(
        each.defect.key
        for each in selection.unassigned
        if each.state == "open"
        and (vocabulary.is_severe_defect(each.defect.severities) or each.defect.key in unclear)
    )


def minds_missing_releases(settings: Settings) -> bool:
    return not settings.all_rules or any(sees_unnamed(it, settings) for it in settings.all_rules)


def sees_unnamed(rule: Rule, settings: Settings) -> bool:
    """Whether the defects that name no release are a doubt for this rule.

    A relative limit leaves them out, as its record did. Where known issues are allowed, a
    defect's plan tells whether it is in the way.
    """
    return not (rule.relative or (rule.kind is OPEN and settings.allows_known_issues))


def as_assumed(reading: Reading, wrong: Sequence[Guess]) -> DefectSet:
    """The source with the issues of these guesses changed to the worst that they may be."""
    worst: dict[str, set[str]] = {}
    for guess in wrong:
        for key in guess.keys if guess.worst not in _ABOUT_PLACE else ():
            worst.setdefault(key, set()).add(guess.worst)
    source, vocabulary = reading.source, reading.vocabulary
    if not worst:
        return source
    severities = severities_in_rules(reading.settings)

    def changed(defect: Defect, ways: set[str]) -> Defect:
        if "accepted" in ways:
            defect = _not_fixed(defect, vocabulary)
        if "open" in ways and defect.closed:
            defect = defect._replace(closed=False, resolved=None, changes=defect.changes[:-1])
        if "defect" in ways:
            defect = defect._replace(issue_type=vocabulary.a_defect_type)
        if "severe" in ways:
            defect = defect._replace(other_severities=(*defect.other_severities, *severities))
        return defect

    defects = (changed(it, worst[it.key]) if it.key in worst else it for it in source.defects)
    return replace(source, defects=tuple(defects))


def _not_fixed(defect: Defect, vocabulary: Vocabulary) -> Defect:
    """A replay may stop at an earlier closing than the last."""
    word, last = vocabulary.an_accepted_resolution, len(defect.changes) - 1
    changes = tuple(
        change._replace(resolution=word)
        if change.closed and (at == last or vocabulary.outcome(change.resolution)[1] == "unknown")
        else change
        for at, change in enumerate(defect.changes)
    )
    return defect._replace(resolution=word, changes=changes)


def _lookalikes(selection: Selection) -> Iterator[Guess]:
    for kind in ("types", "labels"):
        alike = [each for each in selection.lookalikes if getattr(each.by, kind)]
        if names := _distinct(name for each in alike for name in getattr(each.by, kind)):
            noun = kind.removesuffix("s") if len(names) == 1 else kind
            yield Guess(
                f"Not counted: {counted(len(alike), 'issue')} with the {noun} {_quoted(names)}, "
                "which may mark defects",
                "defect",
                _keys(each.standing for each in alike),
                _either(names, f"defect-{kind}", f"other-{kind}"),
            )


def _unknown_endings(in_reach: Sequence[Standing]) -> Iterator[Guess]:
    if unknown := [each for each in in_reach if each.reason == "unknown"]:
        names = _distinct(each.unknown_word for each in unknown)
        yield Guess(
            f"Resolutions that relgate doesn't know were taken as fixed: {_quoted(names)} "
            f"({counted(len(unknown), 'defect')})",
            "accepted",
            _keys(unknown),
            _either(names, "accepted-resolutions", "fixed-resolutions", "excluded-resolutions"),
        )


def _closed_for_neglect(
    in_reach: Sequence[Standing], settings: Settings, vocabulary: Vocabulary
) -> Iterator[Guess]:
    """Nobody decided to ship these, so a bot must not get them past "no open blockers"."""
    is_settled = any_of(settings.tracker.accepted_resolutions)
    stale = [
        each
        for each in in_reach
        if each.reason == "stale"
        and vocabulary.is_severe_defect(each.defect.severities)
        and not is_settled((each.defect.resolution,))
    ]
    if stale and not settings.waive_accepted:
        yield Guess(
            f"Closed as stale, and so not taken as open: {counted(len(stale), 'severe defect')}",
            "open",
            _keys(stale),
            _either(_distinct(each.defect.resolution for each in stale), "accepted-resolutions"),
        )


def _unrated(
    in_reach: Sequence[Standing], scopes: Scopes, settings: Settings, vocabulary: Vocabulary
) -> Iterator[Guess]:
    severities = severities_in_rules(settings)
    if not severities or vocabulary.default_severity:
        return
    is_rated = cache(lambda marks: all(scopes.is_rated(marks, name) for name in severities))
    counting = (it for it in in_reach if it.state == "open" and not it.allowed)
    unrated = [it for it in counting if not is_rated(it.defect.severities)]
    if unrated:
        worst = min(severities, key=vocabulary.severity_rank)
        mild = "Unrated" if any(is_same(ORDINARY, name) for name in severities) else ORDINARY
        yield Guess(
            f"No rule on severity sees the {counted(len(unrated), 'open defect')} with no severity",
            "severe",
            _keys(unrated),
            tuple(Setting("tracker", "default-severity", name) for name in (worst, mild)),
        )


def _unclear_scale(reading: Reading, unassigned: Sequence[Standing]) -> Iterator[Guess]:
    if unclear := reading.unclear_severities:
        names = tuple(sorted(unclear))
        yield Guess(
            f"relgate can't tell whether {_quoted(names, 'or')} is severe",
            "top_of_scale",
            _keys(
                each
                for each in unassigned
                if each.state == "open" and not unclear.isdisjoint(each.defect.severities)
            ),
            _either(names, "severe"),
        )


def _without_release(selection: Selection, settings: Settings) -> Iterator[Guess]:
    alike = [each.standing for each in selection.lookalikes if each.names_no_release]
    if settings.unassigned is None and (issues := (*selection.unassigned, *alike)):
        count = counted(len(issues), "issue" if alike else "defect")
        about = f"Not counted: {count} of the same period naming no release"
        yield without_release(about, _keys(issues))


def _vaguely_named(selection: Selection, target: Target) -> Iterator[Guess]:
    if issues := selection.may_be_own:
        marks = _distinct(name for it in issues for name in MARKS[target.goes_by](it.defect))
        names = [name for name in marks if target.found((name,)) <= Found.WIDE]
        yield Guess(
            f"Not counted: {counted(len(issues), 'defect')} found in {_quoted(names, 'or')}, "
            f"which may mean {target.name}",
            "found",
            _keys(issues),
            (),
        )


def _undecided(selection: Selection, target: Target) -> Iterator[Guess]:
    vague = [it for it in selection.undecided if target.plan(it.defect.fix_releases) is Plan.VAGUE]
    if vague:
        plans = _distinct(name for each in vague for name in each.defect.fix_releases)
        names = [name for name in plans if target.plan((name,)) is Plan.VAGUE]
        about = f"planned for {_quoted(names, 'or')}, which may mean {target.name}"
        yield Guess(
            f"Not counted: {counted(len(vague), 'open defect')} {about}",
            "planned",
            _keys(vague),
            (),
        )
    if new := [
        it for it in selection.undecided if target.plan(it.defect.fix_releases) is Plan.NONE
    ]:
        since = f"since {target.previous.name} shipped" if target.previous else "lately"
        about = f"reported {since}, and planned for no release"
        yield Guess(
            f"Not counted: {counted(len(new), 'open defect')} {about}", "planned", _keys(new), ()
        )


def without_release(about: str, keys: tuple[str, ...]) -> Guess:
    remedies = (Setting("", "unassigned", "count"), Setting("", "unassigned", "ignore"))
    return Guess(about, "this_release", keys, remedies)


def severities_in_rules(settings: Settings) -> tuple[str, ...]:
    return _distinct(chain(settings.severity, *(rule.scope.severities for rule in settings.rules)))


def _either(names: tuple[str, ...], *keys: str) -> tuple[Setting, ...]:
    return tuple(Setting("tracker", key, names) for key in keys)


def _keys(issues: Iterable[Standing]) -> tuple[str, ...]:
    return tuple(each.defect.key for each in issues)


def _distinct(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(names))


def _quoted(names: Sequence[str], last: str = "and") -> str:
    return listed([repr(name) for name in names], last=last)
