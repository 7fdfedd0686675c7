"""How a source was read, and what is in doubt."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import field, replace
from itertools import chain

from relgate.errors import RelgateError
from relgate.history import remedies
from relgate.history.guesses import minds_missing_releases
from relgate.history.history import History
from relgate.history.loading import Context, read_evidence
from relgate.history.marking import Marking
from relgate.history.warnings import about_guesses
from relgate.releases.target import Target
from relgate.results.result import SCHEMA_VERSION
from relgate.settings.settings import Settings
from relgate_connectors.immutable import immutable
from relgate_connectors.records import Defect, DefectSet, Guess
from relgate_connectors.vocabulary import Vocabulary


@immutable
class Meaning:
    name: str  # the source's own word; empty for the issues that have none
    means: str
    issues: int


@immutable
class Doubt:
    about: str
    issues: tuple[str, ...]
    choice: str  # the lines that would settle it, in a sentence


@immutable
class JudgedRelease:
    """What `check` would judge, and against which releases."""

    release: str | None  # None for the whole source, and for whatever a stream ships next
    why: str
    is_stream: bool
    previous: str | None
    record: tuple[str, ...]  # oldest first
    left_out: tuple[str, ...]  # names that have shipped, and are none of this product's releases


@immutable
class Inspection:
    """The names are counted over all that was read, as it stands in the source."""

    origin: str
    form: str
    filter: str
    selected: int  # the defects that a check with the same options would count
    warnings: tuple[str, ...]
    issues: int | None = None  # None for a sheet
    defects: int | None = None  # of every release, with duplicates and the like
    types: tuple[Meaning, ...] = ()  # "defect", "doubtful" or "other"
    labels: tuple[Meaning, ...] = ()  # those that mark a defect, or may
    statuses: tuple[Meaning, ...] = ()  # "open" or "closed"
    resolutions: tuple[Meaning, ...] = ()  # "fixed", "accepted", "excluded" or "unknown"
    severities: tuple[Meaning, ...] = ()  # "severe", "unclear", "other" or "none"
    releases: tuple[Meaning, ...] = ()  # "found_in", "fix_in" or "none"
    times: Mapping[str, int] = field(default_factory=dict)  # defects with each kind of time
    read_from: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    doubts: tuple[Doubt, ...] = ()
    configuration: str = ""  # TOML that settles each doubt the cautious way
    judged: JudgedRelease | None = None  # None for a sheet
    schema: int = SCHEMA_VERSION


def inspect_source(settings: Settings, context: Context) -> Inspection:
    evidence = read_evidence(replace(settings, effort=()), context, with_past=True)
    source, settings = evidence.source, evidence.settings
    try:
        target = evidence.target()
    except RelgateError as error:
        if settings.named_release:
            raise
        # How the source reads is what helps to mend this.
        target = replace(evidence.chooser.whole(settings.as_of), why=f"a check would stop: {error}")
    history = evidence.history(target)
    said_as_doubts = about_guesses(history.guesses)
    inspection = Inspection(
        origin=source.origin,
        form=source.form,
        filter=history.source.filter,
        selected=history.selected.series.total,
        warnings=tuple(
            caveat.message
            for caveat in history.warnings
            if caveat not in said_as_doubts
            and caveat.code not in ("unassigned", "long-silence", "next-release")
        ),
    )
    if not isinstance(source, DefectSet):
        return inspection
    inspection = replace(inspection, judged=_judged(target, history))
    return _with_doubts(_with_meanings(inspection, source, settings), history, settings)


def _judged(target: Target, history: History) -> JudgedRelease:
    return JudgedRelease(
        release=target.name,
        why=target.why,
        is_stream=target.is_stream,
        previous=target.previous and target.previous.name,
        record=tuple(each.name for each in history.record.earlier) if history.record else (),
        left_out=tuple(target.product.left_out()),
    )


def _with_doubts(inspection: Inspection, history: History, settings: Settings) -> Inspection:
    guesses = [guess for guess in history.guesses if _needs_settling(guess, settings)]
    return replace(
        inspection,
        doubts=tuple(Doubt(it.about, it.keys, remedies.choice(it)) for it in guesses),
        configuration=remedies.configuration_text(remedies.settling(guesses)),
    )


def _needs_settling(guess: Guess, settings: Settings) -> bool:
    """Which end of a scale is severe matters only for open defects without a release."""
    if guess.worst in ("top_of_scale", "this_release"):
        return bool(guess.keys) and minds_missing_releases(settings)
    return True


def _with_meanings(inspection: Inspection, source: DefectSet, settings: Settings) -> Inspection:
    vocabulary = Vocabulary(settings.tracker)
    marking, issues = Marking(source, settings, vocabulary), source.defects
    defects = [it for it in issues if not marking.why_not(it.issue_type, it.labels)]
    labels = _meanings(
        (
            label
            for it in issues
            for label in it.labels
            # A look-alike label on an issue that counts anyway is in no doubt.
            if marking.counts_label(label) or marking.why_not(it.issue_type, it.labels)
        ),
        _defect_or_not(marking.counts_label, vocabulary.may_be_defect_label),
    )
    types = _meanings(
        (it.issue_type for it in issues if it.issue_type or source.marked_by != "label"),
        _defect_or_not(marking.counts_type, vocabulary.may_be_defect_type),
    )
    read_from: dict[str, tuple[str, ...]] = {}
    for what, where in dict.fromkeys(place[:2] for place in source.read_from):
        read_from[what] = (*read_from.get(what, ()), where)
    return replace(
        inspection,
        issues=len(issues),
        defects=len(defects),
        types=types,
        labels=tuple(it for it in labels if it.means != "other" and source.marked_by != "all"),
        statuses=_counted((it.status, "closed" if it.closed else "open") for it in defects),
        resolutions=_counted(_resolution(it, vocabulary) for it in defects if it.closed),
        severities=_severities(defects, vocabulary),
        releases=_counted(chain.from_iterable(map(_releases, defects))),
        times={
            "created": len(defects),
            "resolved": sum(it.resolved is not None for it in defects),
            "removal": sum(bool(it.work) for it in defects),
        },
        read_from=read_from,
    )


def _defect_or_not(
    counts: Callable[[str], bool], may_count: Callable[[str], bool]
) -> Callable[[str], str]:
    return lambda name: "defect" if counts(name) else "doubtful" if may_count(name) else "other"


def _resolution(defect: Defect, vocabulary: Vocabulary) -> tuple[str, str]:
    outcome, _, unknown_word = vocabulary.ending(defect.status, defect.resolution)
    if unknown_word:
        return unknown_word, "unknown"
    return vocabulary.closing_word(defect.status, defect.resolution), outcome


def _severities(defects: Sequence[Defect], vocabulary: Vocabulary) -> tuple[Meaning, ...]:
    marks = [mark for defect in defects for mark in defect.severities or ("",)]
    unclear = vocabulary.unclear_severities(set(marks))

    def means(mark: str) -> str:
        if not mark:
            return "none"
        return "unclear" if mark in unclear else "severe" if vocabulary.is_severe(mark) else "other"

    return tuple(sorted(_meanings(marks, means), key=lambda it: vocabulary.severity_rank(it.name)))


def _releases(defect: Defect) -> list[tuple[str, str]]:
    found_in = [(name, "found_in") for name in defect.releases]
    return found_in + [(name, "fix_in") for name in defect.fix_releases] or [("", "none")]


def _meanings(names: Iterable[str], means: Callable[[str], str]) -> tuple[Meaning, ...]:
    return tuple(Meaning(name, means(name), count) for name, count in Counter(names).most_common())


def _counted(pairs: Iterable[tuple[str, str]]) -> tuple[Meaning, ...]:
    return tuple(Meaning(*pair, count) for pair, count in Counter(pairs).most_common())
