"""What every live tracker offers, so that no caller need know which one it has."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import field, replace
from datetime import date
from typing import Any, ClassVar

from relgate_connectors.http.transport import Transport
from relgate_connectors.immutable import immutable
from relgate_connectors.options import ReadOptions
from relgate_connectors.records import DefectSet, Release


@immutable
class Tracker(ABC):
    """One project or repository. Every failure is a SourceError."""

    source: str = field(repr=False)
    options: ReadOptions
    environ: Mapping[str, str] = field(repr=False)
    transport: Transport
    # Replies that the other trackers of this run needn't ask for again, by URL.
    shared: dict[str, Any] = field(default_factory=dict, repr=False)

    # What a GitHub workflow must pass in, beyond its own token.
    workflow_variables: ClassVar[tuple[str, ...]] = ()
    workflow_secrets: ClassVar[tuple[str, ...]] = ()
    releases_are_tags: ClassVar[bool] = False  # so the tag being built has a place among them
    renders_markdown: ClassVar[bool] = False  # in comments

    @abstractmethod
    def defects(self) -> DefectSet:
        """Every defect that the query may need. Never a part of them."""

    def with_past(self, pulled: DefectSet, first_day: date) -> DefectSet:
        """`pulled`, which `defects` gave, with its `past` from that day on."""
        query = replace(self.options.query, release=None, since=first_day)
        wider = replace(self, options=replace(self.options, query=query)).defects()
        known = {defect.key for defect in pulled.defects}
        past = tuple(defect for defect in wider.defects if defect.key not in known)
        return replace(pulled, past=past, past_from=first_day)

    @abstractmethod
    def releases(self, tag: str | None = None, commit: str | None = None) -> list[Release]:
        """Those of one day stand in their order. The `tag` or `commit` being built may be none."""

    def published(self, tag: str | None = None, commit: str | None = None) -> list[Release]:
        """As `releases`, but all that the tracker itself calls releases, and no bare tags."""
        return self.releases(tag, commit)

    @abstractmethod
    def comment(self, issue: str, key: str, text: str) -> None:
        """Writes this account's one comment under `key`, or edits it in place."""
