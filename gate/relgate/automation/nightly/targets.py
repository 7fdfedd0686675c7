"""The targets of a run: which they are, what each is called, and how its check ends."""

import hashlib
import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Literal

from relgate import pipeline
from relgate.errors import ERROR, RelgateError, explained
from relgate.history.loading import Context
from relgate.outputs.verdict_words import label_of, verdict_sign
from relgate.policy.verdict import exit_code
from relgate.results.result import Result
from relgate.results.watch import Watch, young_watches
from relgate.settings.settings import Settings
from relgate_connectors.errors import near_matches
from relgate_connectors.immutable import immutable
from relgate_connectors.plain_text import one_line
from relgate_connectors.trackers import is_tracker, without_secrets

_PORTABLE = re.compile(r"[a-z0-9](?:[a-z0-9._-]{0,62}[a-z0-9])?")
# The site's own files, and the devices of Windows.
_RESERVED = re.compile(r"history|index\.html|status\.json|(con|prn|aux|nul|com\d|lpt\d)(\..*)?")
# They shape the run as a whole, so a target's own value would be ignored.
_OF_THE_RUN = (
    "history",
    "site",
    "quiet",
    "comment",
    "target",
    "title",
    "site_url",
    "webhook_format",
)

Status = Literal["pass", "blocked", "inconclusive", "error"]
Prepare = Callable[[Settings], Settings]

WORST_FIRST: tuple[Status, ...] = ("error", "blocked", "inconclusive", "pass")


def chosen_targets(settings: Settings) -> tuple[Settings, ...]:
    """Without [[targets]], the settings themselves are the one target."""
    if not settings.targets:
        if settings.target:
            raise RelgateError(
                "--target picks from the configuration's [[targets]]; list some there, and give "
                "no SOURCE beside it"
            )
        if not settings.source:
            raise RelgateError(
                "nothing to check: name a SOURCE, or list [[targets]] in relgate.toml"
            )
        return (replace(settings, name=settings.title),)
    by_name: dict[str, Settings] = {}
    for target in settings.targets:
        name = name_of(target)
        if name in by_name:
            raise RelgateError(f"{settings.config}: two targets are named {name!r}; rename one")
        if own := [key for key in _OF_THE_RUN if getattr(target, key) != getattr(settings, key)]:
            raise RelgateError(
                f"{settings.config}: the target {name!r} sets {own[0]}, which holds for the whole "
                "run. Move it above the first [[targets]]"
            )
        by_name[name] = target
    for name in settings.target:
        if name not in by_name:
            raise RelgateError(f"no target {name!r}. {near_matches(name, by_name)}")
    return tuple(by_name[name] for name in dict.fromkeys(settings.target or by_name))


def name_of(target: Settings) -> str:
    """An unnamed source is called by its selection, so that two of them never share a history."""
    if target.name:
        return target.name
    sources = (
        without_secrets(source).replace("?projectKey=", " ")
        if is_tracker(source)
        else Path(source).name
        for source in target.source
    )
    filters = (target.release, *target.label, *target.component, *target.severity, target.jql)
    return " ".join(filter(None, (*sources, *filters)))


def folder_name(name: str) -> str:
    """Safe in a URL and on any file system. A name that had to change gets a digest of itself."""
    if _PORTABLE.fullmatch(name) and not _RESERVED.fullmatch(name):
        return name
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    stem = "-".join(re.findall(r"[a-z0-9]+", letters))[:48].rstrip("-")
    return f"{stem or 'target'}-{digest(name)}"


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:8]


@immutable
class Outcome:
    name: str
    settings: Settings
    result: Result | None = None
    error: str | None = None  # set when there is no result
    watches: tuple[Watch, ...] = ()

    @property
    def verdict(self) -> Status:
        return self.result.verdict if self.result else "error"

    @property
    def label(self) -> str:
        return label_of(verdict_sign(self.result)) if self.result else "error"

    @property
    def summary(self) -> str:
        return self.result.summary if self.result else f"No verdict: {self.error}"

    @property
    def exit_code(self) -> int:
        return exit_code(self.result.verdict, self.settings) if self.result else ERROR


def check_target(name: str, target: Settings, context: Context, prepare: Prepare) -> Outcome:
    """Ends in a result or an error, and never stops another target's check."""
    if target.mistake:
        return Outcome(name, target, error=one_line(target.mistake))
    try:
        result = pipeline.check(prepare(target), context)
    except Exception as error:
        # Just after shipping, the next release may not exist yet. The last still needs watching.
        is_watched = target.watch and isinstance(error, RelgateError)
        watches = young_watches(target, context) if is_watched else ()
        return Outcome(name, target, error=explained(error), watches=watches)
    return Outcome(name, target, result, watches=result.watches)
