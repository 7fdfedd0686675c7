"""Finds the past releases in files, folders and trackers."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

from relgate.errors import RelgateError
from relgate.history.build import Evidence
from relgate.history.loading import Context, read_source, within_pull
from relgate.releases.target import MARKS, Target
from relgate.settings.settings import Settings
from relgate_connectors.immutable import immutable
from relgate_connectors.records import Dataset, DefectSet, EffortLog
from relgate_connectors.release_names import version_of, without_tail
from relgate_connectors.trackers import is_tracker

_DATA_SUFFIXES = (".csv", ".tsv", ".json", ".xml", ".xlsx")


@immutable
class PastRelease:
    name: str
    evidence: Evidence
    target: Target  # as of the day on which the data ends


def read_sources(settings: Settings, context: Context) -> dict[str, Dataset]:
    if not (names := source_names(settings)):
        raise RelgateError(
            "no source: name the files of past releases, a folder of them, github:OWNER/REPO "
            "or jira:PROJECT"
        )
    if settings.releases not in (None, "none") and len(names) > 1:
        # Release dates are a project's, so its files are one source.
        return {names[0]: read_source(replace(settings, source=names), context, with_past=True)}
    with_past = settings.uses_past
    return {it: read_source(replace(settings, source=(it,)), context, with_past) for it in names}


def find_releases(
    sources: Mapping[str, Dataset], settings: Settings, log: EffortLog | None, now: datetime
) -> list[PastRelease]:
    """Each file or tracker is one release, unless its defects name several."""
    last_day = _newest_record(list(sources.values()), settings)
    labels = _labels(list(sources))
    releases: list[PastRelease] = []
    for name, source in sources.items():
        evidence = Evidence(source, within_pull(settings, source), log, now)
        is_open_ended = isinstance(source, DefectSet) and not source.complete_until
        as_of = settings.as_of or (last_day if is_open_ended else None)
        releases += _split(evidence, as_of, labels[name], len(sources) > 1)
    return releases


def source_names(settings: Settings) -> tuple[str, ...]:
    """The sources, with a folder's files in its place."""
    return tuple(name for given in settings.source for name in _expanded(given))


def _expanded(name: str) -> list[str]:
    if is_tracker(name) or not Path(name).is_dir():
        return [name]
    files = [
        str(path)
        for path in sorted(Path(name).glob("[!.]*"))
        if path.suffix.lower() in _DATA_SUFFIXES and path.is_file()
    ]
    if not files:
        raise RelgateError(
            f"the folder {name} has no {', '.join(_DATA_SUFFIXES)} file. Name the one that holds "
            "the past releases"
        )
    return files


def _labels(names: Sequence[str]) -> dict[str, str]:
    short = {name: name if is_tracker(name) else Path(name).stem for name in names}
    return short if len(set(short.values())) == len(names) else {name: name for name in names}


def _newest_record(sources: Sequence[Dataset], settings: Settings) -> date | None:
    """Files that are given together are taken to be exported together."""
    defects = [each for dated in sources if isinstance(dated, DefectSet) for each in dated.defects]
    news = [at for defect in defects for at in (defect.created, defect.resolved) if at]
    return max(news).astimezone(settings.timezone).date() if news else None


def _split(
    evidence: Evidence, as_of: date | None, label: str, one_of_several: bool
) -> Iterator[PastRelease]:
    source, asked = evidence.source, evidence.settings.named_release
    if not isinstance(source, DefectSet):
        yield PastRelease(label, evidence, Target(as_of, evidence.settings.since))
        return
    if asked:
        target = evidence.chooser.choose(asked, None, as_of)
        yield PastRelease(label if one_of_several else asked, evidence, target)
        return
    whole = evidence.chooser.whole(as_of)
    marks, product = MARKS[whole.goes_by], whole.product
    sizes: Counter[str | None] = Counter()
    spelling: dict[str | None, str] = {}
    for defect in sorted(source.defects, key=lambda each: each.created):
        names = {product.release_of(it): it for it in marks(defect) if product.has_release(it)}
        sizes.update(names.keys())
        for key, name in names.items():
            spelling.setdefault(key, name if version_of(name).key == key else without_tail(name))
    # An export of one release also names the others that its defects affect.
    if not sizes or max(sizes.values()) == len(source.defects):
        yield PastRelease(label, evidence, whole)
        return
    for name in spelling.values():
        target = evidence.chooser.choose(name, None, as_of)
        yield PastRelease(f"{label} {name}" if one_of_several else name, evidence, target)
