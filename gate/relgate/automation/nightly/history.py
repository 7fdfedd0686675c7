"""The stored history: a folder per target, with a file per day and one for its present state.

Each file is replaced whole or not at all, and no run touches another day's.
"""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Literal, TypeVar

from relgate.automation.nightly.alerts import StoredWatch, read_watches, stored_watch
from relgate.automation.nightly.targets import WORST_FIRST, Outcome, Status
from relgate.errors import RelgateError
from relgate.outputs.facts import waiver_lines
from relgate.outputs.json_text import json_text
from relgate.outputs.verdict_words import label_of
from relgate.results.result import Result
from relgate.settings.rule_kinds import RULE_KINDS
from relgate.wording import number
from relgate_connectors.atomic import write_atomically
from relgate_connectors.errors import SourceError
from relgate_connectors.files.text import read_text
from relgate_connectors.json_values import (
    Json,
    as_count,
    as_list,
    as_number,
    as_object,
    as_objects,
    as_text,
)

_RULE_TEXTS = ("name", "id", "title", "limit", "actual", "verdict", "label")
_DEFECT_LISTS = ("defects", "waived_defects")

FORMAT = "relgate-history"
VERSION = 1
LOCK_SECONDS = 600
_STATE = "state.json"
_DAYS = "[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9].json"

_Read = TypeVar("_Read")


@dataclass(frozen=True)
class Headline:
    """What the history, the site and the webhook know of one check.

    Its fields are stored and published: add to them, with a default, but never change one.
    """

    verdict: Status
    summary: str
    day: date  # of the data's newest event; for an undated sheet or an error, the day of the check
    checked_at: datetime
    pulled_at: datetime | None = None  # of a tracker or a snapshot
    dated: bool = False  # whether `day` comes from the data
    residual: float | None = None
    residual_bound: float | None = None
    reliability: float | None = None
    ready_date: date | None = None
    waivers: tuple[str, ...] = ()
    watches: tuple[StoredWatch, ...] = ()  # the worst first

    @property
    def is_waived(self) -> bool:
        return self.verdict == "pass" and bool(self.waivers)

    @property
    def sign(self) -> Status | Literal["waived"]:
        return "waived" if self.is_waived else self.verdict

    @property
    def label(self) -> str:
        """A pass that rests on a waiver is never shown as a plain one."""
        return label_of(self.sign)


def headline_of(outcome: Outcome, now: datetime) -> Headline:
    result, today = outcome.result, now.astimezone(outcome.settings.timezone).date()
    watches = tuple(map(stored_watch, outcome.watches))
    if result is None:
        day = outcome.settings.as_of or today
        return Headline("error", outcome.summary, day, now, watches=watches)
    source, forecast = result.source, result.forecast
    return Headline(
        verdict=result.verdict,
        summary=result.summary,
        day=result.day or today,
        checked_at=now,
        pulled_at=source.as_of if source.as_of_basis == "pulled" else None,
        dated=source.as_of_day is not None,
        residual=forecast.residual.estimate if forecast else None,
        residual_bound=forecast.residual.bound if forecast else None,
        reliability=forecast.reliability if forecast else None,
        ready_date=_ready_date(result),
        waivers=tuple(waiver_lines(result)),
        watches=watches,
    )


def _ready_date(result: Result) -> date | None:
    opening = result.plan.opening
    if opening and opening.status == "met" and not result.source.shipped:
        return result.source.as_of_day
    return opening.expected.date if opening and opening.expected else None


@dataclass(frozen=True)
class StoredRule:
    """A rule of a past check, read back from the JSON result that the history keeps."""

    name: str
    id: str
    title: str
    limit: str
    actual: str
    verdict: str
    label: str
    estimate: float | None
    bound: float | None
    chance: float | None
    waiver: bool

    @property
    def is_forecast(self) -> bool:
        return self.name not in RULE_KINDS or bool(RULE_KINDS[self.name].forecasts)

    def figure(self, value: float) -> str:
        return RULE_KINDS[self.name].figure(value) if self.name in RULE_KINDS else number(value)


def _stored_rules(result: Json) -> tuple[StoredRule, ...]:
    rules = map(as_object, as_list(result.get("rules")))
    return tuple(
        StoredRule(
            **{key: as_text(rule.get(key)) for key in _RULE_TEXTS},
            estimate=as_number(rule.get("estimate")),
            bound=as_number(rule.get("bound")),
            chance=as_number(rule.get("chance", rule.get("probability"))),
            waiver=bool(rule.get("waiver")),
        )
        for rule in rules
        if rule.get("verdict") in ("pass", "blocked", "inconclusive")
    )


@dataclass(frozen=True)
class TargetState:
    target: str
    latest: Headline  # which may be an error
    last_verdict: Headline | None
    unsent: tuple[str, ...] = ()  # changes that the webhook has yet to accept
    counted: tuple[str, ...] | None = None  # at the last verdict, as in `StoredDay`
    alerts: tuple[StoredWatch, ...] = ()  # as each was last told


@dataclass(frozen=True)
class StoredDay:
    headline: Headline
    rules: tuple[StoredRule, ...]
    doubts: tuple[str, ...]
    release: str | None
    # The keys of the open defects that its rules count or waive; None if they were not stored.
    counted: tuple[str, ...] | None
    earlier: tuple["EarlierCheck", ...]  # of the same day, oldest first


@dataclass(frozen=True, kw_only=True)
class EarlierCheck(Headline):
    """What remains of a check after another of the same day has replaced it."""

    counted: tuple[str, ...] | None

    @property
    def gist(self) -> object:
        return self.verdict, self.summary, self.waivers, self.counted


class NewerHistoryError(RelgateError):
    """Written by a later release, so it must be neither guessed at nor overwritten."""


class TargetHistory:
    """A damaged file is reported through `warn` and read as absent."""

    def __init__(self, folder: Path, warn: Callable[[str], None]) -> None:
        self.folder = folder
        self._warn = warn

    def state(self) -> TargetState | None:
        return self._read(self.folder / _STATE, _state)

    def days(self, most: int, until: date = date.max) -> list[StoredDay]:
        """The last `most` days' verdicts, oldest first."""
        files = sorted(path for path in self.folder.glob(_DAYS) if path.stem <= str(until))
        return [day for path in files[-most:] if (day := self._read(path, _day))]

    def save_day(self, target: str, headline: Headline, result: Result) -> None:
        path = self.folder / f"{headline.day}.json"
        earlier: tuple[EarlierCheck, ...] = ()
        if stored := self._read(path, _day):  # which refuses a later release's file
            earlier, last = (
                stored.earlier,
                EarlierCheck(**vars(stored.headline), counted=stored.counted),
            )
            # Of several in a row that say the same, the first is enough.
            if not earlier or earlier[-1].gist != last.gist:
                earlier = (*earlier, last)
        _write(path, {"target": target, **vars(headline), "earlier": earlier, "result": result})

    def save_state(self, state: TargetState) -> None:
        _write(self.folder / _STATE, vars(state))

    def _read(self, path: Path, parse: Callable[[Json], _Read]) -> _Read | None:
        if not path.exists():
            return None
        try:
            document = as_object(json.loads(read_text(path)))
            _require_known_version(document, path)
            return parse(document)
        except (SourceError, ValueError, RecursionError) as error:
            self._warn(f"{path} is damaged ({error}) and was left out. Restore it, or delete it")
            return None


@contextmanager
def locked(history: Path) -> Iterator[None]:
    """One run at a time. The system frees the lock when its holder dies."""
    from filelock import FileLock, Timeout

    try:
        history.mkdir(parents=True, exist_ok=True)
        held = FileLock(history / ".lock").acquire(LOCK_SECONDS)
    except Timeout:
        raise RelgateError(
            f"another run has held {history} for {LOCK_SECONDS} s; end it, and run again"
        ) from None
    except OSError as error:
        raise RelgateError(
            f"can't keep the history in {history}: {error.strerror or error}. "
            "Name a folder that you can write to"
        ) from None
    with held:
        yield


def target_folders(history: Path) -> list[Path]:
    return sorted(path.parent for path in history.glob(f"*/{_STATE}"))


def _write(path: Path, members: Json) -> None:
    write_atomically(path, json_text({"format": FORMAT, "version": VERSION, **members}))


def _require_known_version(document: Json, path: Path) -> None:
    version = as_count(document.get("version"))
    if document.get("format") != FORMAT or not version:
        raise ValueError("its format or version is missing")
    if version > VERSION:
        raise NewerHistoryError(
            f"{path} is a history of version {version}, and this relgate reads up to {VERSION}. "
            "Upgrade relgate, or name another folder"
        )


def _state(stored: Json) -> TargetState:
    last_verdict = stored.get("last_verdict")
    return TargetState(
        target=as_text(stored.get("target")),
        latest=_headline(as_object(stored.get("latest"))),
        last_verdict=_headline(as_object(last_verdict)) if last_verdict else None,
        unsent=tuple(map(as_text, as_list(stored.get("unsent")))),
        counted=_keys(stored),
        alerts=tuple(read_watches(stored.get("alerts"))),
    )


def _day(stored: Json) -> StoredDay:
    result = as_object(stored.get("result"))
    doubts = tuple(map(as_text, as_list(result.get("doubts"))))
    rules = as_objects(result.get("rules"))
    listed = (it for rule in rules for name in _DEFECT_LISTS for it in as_objects(rule.get(name)))
    keys = tuple(dict.fromkeys(as_text(each.get("key")) for each in listed))
    earlier = (
        EarlierCheck(**vars(_headline(each)), counted=_keys(each))
        for each in as_objects(stored.get("earlier"))
    )
    counted = keys if any("defects" in rule for rule in rules) else None
    return StoredDay(
        _headline(stored),
        _stored_rules(result),
        doubts,
        as_text(as_object(result.get("source")).get("release")) or None,
        counted,
        tuple(earlier),
    )


def _keys(stored: Json) -> tuple[str, ...] | None:
    keys = stored.get("counted")
    return None if keys is None else tuple(map(as_text, as_list(keys)))


def _headline(stored: Json) -> Headline:
    pulled_at, ready_date = as_text(stored.get("pulled_at")), as_text(stored.get("ready_date"))
    if (verdict := next((it for it in WORST_FIRST if it == stored.get("verdict")), None)) is None:
        raise ValueError("it holds no verdict")
    return Headline(
        verdict=verdict,
        summary=as_text(stored.get("summary")),
        day=date.fromisoformat(as_text(stored.get("day"))),
        checked_at=_moment(as_text(stored.get("checked_at"))),
        pulled_at=_moment(pulled_at) if pulled_at else None,
        dated=stored.get("dated") is True,
        residual=as_number(stored.get("residual")),
        residual_bound=as_number(stored.get("residual_bound")),
        reliability=as_number(stored.get("reliability")),
        ready_date=date.fromisoformat(ready_date) if ready_date else None,
        waivers=tuple(map(as_text, as_list(stored.get("waivers")))),
        watches=tuple(read_watches(stored.get("watches"))),
    )


def _moment(text: str) -> datetime:
    if (moment := datetime.fromisoformat(text)).tzinfo is None:
        raise ValueError("a time has no zone")
    return moment
