"""What the user must know about the records before trusting a verdict on them."""

import math
from collections import Counter
from collections.abc import Iterable
from datetime import date

from relgate.caveat import Caveat
from relgate.history.guesses import minds_missing_releases, severities_in_rules
from relgate.history.history import History
from relgate.history.period import Cutoff
from relgate.history.remedies import choice
from relgate.history.scopes import Scopes
from relgate.history.selection import Reading, Selection
from relgate.releases.target import Target
from relgate.settings.settings import Settings
from relgate.wording import counted, listed
from relgate_connectors.records import DefectSet, EffortLog, Guess
from relgate_connectors.vocabulary import Vocabulary

# An unclear scale is of no interest until it holds a pass, and `about_releases` has the rest.
_GUESS_CODES = {
    "open": "unknown-state",
    "accepted": "unknown-resolution",
    "defect": "looks-like-defect",
    "severe": "no-severity",
    "found": "vague-release",
}


def late_log(tested_from: date, earlier: int) -> list[Caveat]:
    message = (
        f"The effort log shows no testing until {tested_from}, so the forecast leaves out the "
        f"{counted(earlier, 'defect')} found before then. Any that are open or accepted still "
        "count as such. Extend the log to use the whole history."
    )
    return [Caveat("effort-log-starts-late", message)] if earlier else []


def about_silence(history: History, log: EffortLog | None) -> list[Caveat]:
    if log is not None and (idle := history.whole.by_day.found_while_idle):
        message = (
            f"{counted(idle, 'defect')} came when {log.origin} shows no testing. "
            "If the log is incomplete, add the missing days."
        )
        return [Caveat("defects-without-effort", message)]
    if not history.uncredited_silence:
        return []
    length = counted(math.ceil(history.uncredited_silence), history.clock.calendar_unit)
    message = (
        "A long silence: no defect has been reported for longer than they had kept coming. That "
        f"may mean that nobody tested, so the growth curves ignore the last {length}. If testing "
        "went on, show it with "
        f"{'--effort FILE' if history.dated else 'an effort column'}."
    )
    return [Caveat("long-silence", message)]


def about_guesses(guesses: Iterable[Guess]) -> list[Caveat]:
    return [
        Caveat(_GUESS_CODES[guess.worst], f"{guess.about}. {choice(guess)}")
        for guess in guesses
        if guess.worst in _GUESS_CODES
    ]


def about_releases(reading: Reading, selection: Selection, target: Target) -> list[Caveat]:
    settings, vocabulary, warnings = reading.settings, reading.vocabulary, []
    if selection.unassigned and settings.unassigned != "count" and minds_missing_releases(settings):
        message = (
            f"Not counted: {counted(len(selection.unassigned), 'defect')} of the same period "
            "naming no release (--unassigned count adds them)."
        )
        warnings.append(Caveat("unassigned", message))
    if not target.takes_all and target.goes_by != "found_in":
        message = (
            "Defects were chosen by their fix version or milestone, which can't show what escapes: "
            "a defect found after shipping, or put off, gets a later one. If you record where "
            "defects are found, name that with found-in-field or found-in-labels under [tracker]."
        )
        warnings.append(Caveat("fix-versions-only", message))
    named = (each for each in selection.undecided if each.defect.releases)
    uncounted = (each.defect for each in (*selection.open_elsewhere, *named))
    elsewhere = sorted(uncounted, key=lambda defect: defect.created)
    if severe := [it.key for it in elsewhere if vocabulary.is_severe_defect(it.severities)]:
        message = (
            f"Not counted: {counted(len(severe), 'open severe defect')} of other releases or from "
            f"before this one ({listed(severe[::-1])}), which may be in it too. If one is, add "
            "this release to its affected versions in the tracker."
        )
        warnings.append(Caveat("severe-in-other-releases", message))
    return warnings


def about_severities(
    selection: Selection, scopes: Scopes, settings: Settings, vocabulary: Vocabulary
) -> list[Caveat]:
    """A rule on Critical is easily taken to mean Critical or worse."""
    if not (named := severities_in_rules(settings)):
        return []
    worst = min(named, key=vocabulary.severity_rank)
    own = (*selection.carried_over, *selection.found)
    unseen = [
        defect
        for defect in (each.defect for each in own if each.state == "open")
        if vocabulary.is_severe(defect.severity)
        and vocabulary.severity_rank(defect.severity) < vocabulary.severity_rank(worst)
        and not any(scopes.has(name, defect.severities) for name in named)
    ]
    if not unseen:
        return []
    message = (
        f"A rule on {worst} doesn't see what is worse: {counted(len(unseen), 'open defect')} "
        f"({listed([it.key for it in unseen])}). "
        f"Add {listed(sorted({it.severity for it in unseen}))} to its severities."
    )
    return [Caveat("worse-than-the-rules", message)]


def about_records(
    source: DefectSet, selection: Selection, settings: Settings, cutoff: Cutoff
) -> list[Caveat]:
    warnings = []
    defects = (*selection.carried_over, *selection.found)
    undated = sum(
        each.state == "open"
        and each.defect.closed
        and not (each.defect.resolved or each.defect.changes)
        for each in defects
    )
    if undated and cutoff.replay:
        message = (
            f"Counted as open: {counted(undated, 'closed defect')} without a closing date, which "
            "may have been open on that day. Export the Resolved column to settle it."
        )
        warnings.append(Caveat("no-closing-date", message))
    scopes = [settings.scope, *(rule.scope for rule in settings.rules)]
    if any(scope.components for scope in scopes) and (
        unseen := sum(each.state == "open" and not each.defect.components for each in defects)
    ):
        message = (
            f"No rule on component sees the {counted(unseen, 'open defect')} with no component. "
            "Set the component in the tracker."
        )
        warnings.append(Caveat("no-component", message))
    return warnings + _other_types(source, selection)


def _other_types(source: DefectSet, selection: Selection) -> list[Caveat]:
    if selection.found or selection.lookalikes or not selection.left_out["not_a_defect"]:
        return []
    if selection.unassigned or selection.left_out["other_release"]:
        return []
    by_label = source.marked_by == "label"
    names = Counter(
        name
        for defect in source.defects
        for name in (defect.labels if by_label else [defect.issue_type])
        if name
    )
    kind, remedy = ("labels", "--label") if by_label else ("types", "defect-types under [tracker]")
    seen = listed([repr(name) for name, _ in names.most_common()]) or "none"
    message = (
        f"The issues' {kind} are: {seen}. If one of them marks defects, name it with {remedy}."
    )
    return [Caveat("other-types", message)]
