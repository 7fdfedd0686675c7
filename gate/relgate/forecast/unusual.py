"""What sets a release apart from the earlier ones, and where a surge of defects comes from."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from statistics import median

from relgate.forecast.usual import NOTABLE
from relgate.releases.record import FIRST_DAYS, LOOK_BACK_DAYS, ReleaseRecord, Shipment
from relgate.wording import counted, number
from relgate_connectors.immutable import immutable
from relgate_connectors.records import Defect

_A_FEW = 3  # added to a count and to the usual, so that 2 against 1 is no news
_NEARLY_ALL = 0.95

Mark = tuple[str, str]  # "component" or "label", and its name


@immutable
class _Window:
    """The same span of days, for this release and for each one that it is compared with."""

    when: str
    own: Sequence[Defect]
    earlier: Sequence[Sequence[Defect]]

    @property
    def usually(self) -> float:
        return median(map(len, self.earlier))

    @property
    def is_notable(self) -> bool:
        return len(self.own) + _A_FEW >= NOTABLE * (self.usually + _A_FEW)

    def __str__(self) -> str:
        count = counted(len(self.own), "defect")
        return f"{count} {self.when}; usually {number(round(self.usually))}"


def what_is_unusual(record: ReleaseRecord) -> str | None:
    window = _notable(record)
    return f"{window}." if window else None


def busier_than_ever(record: ReleaseRecord) -> str | None:
    """However slightly, and however short the record."""
    for window in _windows(record, record.comparable(FIRST_DAYS) or record.earlier):
        if len(window.own) > (most := max(map(len, window.earlier))):
            return f"{window}, and never more than {most:,}."
    return None


def source_of_surge(record: ReleaseRecord) -> str | None:
    if (window := _notable(record)) is None:
        return None
    before = list(chain(*window.earlier)) or record.project_defects[: -len(window.own)].tolist()
    return source_of_excess(window.own, before, window.usually)


def source_of_excess(came: Sequence[Defect], before: Sequence[Defect], usual: float) -> str | None:
    """The component, or else the label, that accounts for most of the excess over the usual."""
    own, earlier = _marks(came), _marks(before)
    excess = len(came) - usual
    for (kind, name), count in sorted(own.items(), key=lambda it: (it[0][0], -it[1])):
        share = earlier[kind, name] / max(len(before), 1)
        usually = share * usual
        # A large component takes a large part of any surge, so it must take clearly more.
        needed = max(0.5, share + (1 - share) / 3)
        if share < _NEARLY_ALL and count - usually > needed * excess:
            return (
                f"Most of the excess has the {kind} {name}: {counted(count, 'defect')}, where "
                f"{number(round(usually))} would be usual."
            )
    return None


def _marks(defects: Iterable[Defect]) -> Counter[Mark]:
    marks: Counter[Mark] = Counter()
    for defect in defects:
        releases = (*defect.releases, *defect.fix_releases)
        # A label that names the release is new with every release.
        labels = (it for it in defect.labels if not any(name in it for name in releases))
        marks.update(("component", name) for name in dict.fromkeys(defect.components))
        marks.update(("label", name) for name in dict.fromkeys(labels))
    return marks


def _notable(record: ReleaseRecord) -> _Window | None:
    windows = _windows(record, record.comparable(FIRST_DAYS))
    return next((window for window in windows if window.is_notable), None)


def _windows(record: ReleaseRecord, earlier: Sequence[Shipment]) -> Iterator[_Window]:
    def window(when: str, start: float, stop: float, is_own: bool = True) -> _Window:
        def defects(it: Shipment) -> list[Defect]:
            days, rows = (
                (it.found, it.defects) if is_own else (record.project, record.project_defects)
            )
            return list(rows[slice(*days.searchsorted([it.day + start, it.day + stop]))])

        return _Window(when, defects(record.this), list(map(defects, earlier)))

    if earlier and record.age:
        yield window("since it shipped", 0, record.age)
    elif earlier:
        yield window("in the last four weeks", -FIRST_DAYS, 0)
        yield window("in the last week", -7, 0)
        yield window("in the last six months", -LOOK_BACK_DAYS, 0)
        yield window("in the whole project in the last four weeks", -FIRST_DAYS, 0, is_own=False)
