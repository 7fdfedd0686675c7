"""The static site: every target of a history, whichever run checked it."""

import base64
import hashlib
import unicodedata
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from importlib.resources import files
from pathlib import Path

from markupsafe import Markup

from relgate.automation.nightly.alerts import StoredWatch
from relgate.automation.nightly.history import TargetHistory, target_folders
from relgate.automation.nightly.run import Problems, RecordedCheck
from relgate.automation.nightly.target_status import (
    DAYS_SHOWN,
    TargetCard,
    TargetStatus,
    age_text,
    target_card,
)
from relgate.errors import RelgateError
from relgate.outputs import watch_words
from relgate.outputs.facts import clipped
from relgate.outputs.json_text import json_text
from relgate.outputs.report.render import render_template
from relgate.outputs.scorecard_text import scorecard_text
from relgate_connectors.atomic import write_atomically
from relgate_connectors.immutable import immutable

FORMAT = "relgate-status"
VERSION = 1
_STALE_AFTER_DAYS = 4  # a long weekend without a run is no alarm
_CENTURY_DAYS = 36_500
_SCORECARD = "scorecard.csv"

_BADGE_COLOURS = {"pass": "#13753c", "blocked": "#c0262d", "error": "#c0262d"}
_DOUBT, _OLD, _NAME = "#8f5a00", "#6b7280", "#3a4150"  # a badge's other colours
_BADGE_PADDING = 6
_LONGEST_BADGE_NAME = 32


@immutable
class Site:
    folder: Path
    history: Path
    stale_after_days: float | None
    problems: Problems

    def publish(self, records: Sequence[RecordedCheck]) -> None:
        _require_ours(self.folder)
        now = datetime.now(UTC)
        fresh = {record.history.folder.name: record for record in records if record.is_latest}
        statuses = self._statuses(fresh, now)
        _write_status(self.folder, {"built_at": now, "targets": [it.as_json() for it in statuses]})
        for status in statuses:
            with self.problems.as_error():
                self._publish_target(status, fresh.get(status.folder))
        cards = [
            target_card(it, (own / "index.html").exists(), (own / _SCORECARD).exists())
            for it in statuses
            for own in [self.folder / it.folder]
        ]
        write_atomically(self.folder / "index.html", _page("Releases", cards, now, base=""))
        write_atomically(self.folder / ".nojekyll", "")

    def _statuses(self, fresh: Mapping[str, RecordedCheck], now: datetime) -> list[TargetStatus]:
        days = self.stale_after_days or _STALE_AFTER_DAYS
        limit = timedelta(days=min(days, _CENTURY_DAYS))
        statuses = []
        for name in {*fresh, *(folder.name for folder in target_folders(self.history))}:
            history = TargetHistory(self.history / name, self.problems.warn)
            with self.problems.as_error():
                if state := fresh[name].state if name in fresh else history.state():
                    shown = history.days(DAYS_SHOWN, (state.last_verdict or state.latest).day)
                    statuses.append(TargetStatus(name, state, shown, now, limit))
        return sorted(statuses, key=lambda it: (it.state.target.casefold(), it.folder))

    def _publish_target(self, status: TargetStatus, record: RecordedCheck | None) -> None:
        folder, name = self.folder / status.folder, status.state.target
        report, document = folder / "index.html", folder / "result.json"
        scorecard = folder / _SCORECARD
        _require_ours(folder)
        _write_status(folder, status.as_json())
        is_old = status.is_stale or status.has_old_data
        write_atomically(
            folder / "badge.svg", _badge_svg(name, status.label, is_old, status.watches)
        )
        if not status.has_verdict:
            # A bookmark or a script that goes straight to these must not find the last pass.
            document.unlink(missing_ok=True)
            scorecard.unlink(missing_ok=True)
            write_atomically(
                report, _page(name, [target_card(status, False, False)], status.now, base="../")
            )
        elif record and (result := record.outcome.result):
            old_data = f"The data is {age_text(status)}." if status.has_old_data else ""
            try:
                write_atomically(document, json_text(result))
                write_atomically(report, record.report(result, old_data))
                if result.past:
                    write_atomically(scorecard, scorecard_text(result))
                else:
                    scorecard.unlink(missing_ok=True)
            except Exception:
                document.unlink(missing_ok=True)
                report.unlink(missing_ok=True)
                raise


def _require_ours(folder: Path) -> None:
    status = folder / "status.json"
    is_ours = status.is_file() and FORMAT.encode() in status.read_bytes()
    if not is_ours and (status.exists() or (folder / "index.html").exists()):
        raise RelgateError(f"{folder} holds another site's pages; give --site a folder of its own")


def _write_status(folder: Path, members: Mapping[str, object]) -> None:
    document = {"format": FORMAT, "version": VERSION, **members}
    write_atomically(folder / "status.json", json_text(document))


def _page(title: str, cards: Sequence[TargetCard], now: datetime, base: str) -> str:
    script = (files("relgate_templates") / "site.js").read_text("utf-8")
    return render_template(
        "site.html.j2",
        title=title,
        cards=cards,
        base=base,
        built=f"{now:%Y-%m-%d %H:%M} UTC",
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


@immutable
class _BadgePart:
    text: str
    colour: str
    x: int = 0

    @property
    def text_width(self) -> int:
        return sum(map(_letter_width, self.text))

    @property
    def width(self) -> int:
        return self.text_width + 2 * _BADGE_PADDING

    @property
    def middle(self) -> float:
        return self.x + self.width / 2


def _badge_svg(name: str, label: str, is_old: bool, watches: Sequence[StoredWatch]) -> str:
    name = "".join(filter(str.isprintable, name))
    left = _BadgePart(clipped(name, _LONGEST_BADGE_NAME), _NAME)
    right = _BadgePart(label, _OLD if is_old else _BADGE_COLOURS.get(label, _DOUBT), left.width)
    parts, title = [left, right], f"{name}: {label}"
    for worst in watches[:1]:
        text = f"watch: {watch_words.LABELS[worst.status]}"
        colour = _BADGE_COLOURS.get(watch_words.SIGNS[worst.status], _DOUBT)
        parts.append(_BadgePart(text, colour, right.x + right.width))
        title += f", {text}"
    width = sum(part.width for part in parts)
    return render_template("badge.svg.j2", title=title, parts=parts, width=width)


def _letter_width(letter: str) -> int:
    """Roughly, in pixels; the text is then stretched to fit."""
    if letter in "mwMW…" or unicodedata.east_asian_width(letter) in "WF":
        return 11
    return 4 if letter in " .,:;-/()fijlrtI" else 7
