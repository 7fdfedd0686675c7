"""Reads the source that the settings name, and turns it into a history."""

import os
from collections.abc import Callable, Mapping
from dataclasses import field, replace
from datetime import UTC, date, datetime
from pathlib import Path
from typing import TypeVar

from relgate.errors import RelgateError
from relgate.history.build import Evidence
from relgate.releases.listing import (
    given_releases,
    tag_being_built,
    with_releases,
    with_trackers_releases,
)
from relgate.settings.settings import Settings, flag
from relgate_connectors.immutable import immutable
from relgate_connectors.options import Query, ReadOptions
from relgate_connectors.pulled_with import conventions_for
from relgate_connectors.records import Dataset, DefectSet, EffortLog
from relgate_connectors.trackers import is_tracker, open_tracker
from relgate_connectors.work_time import working_day

Read = TypeVar("Read", bound=Dataset | EffortLog)


@immutable
class Context:
    """What a run takes from its surroundings."""

    environ: Mapping[str, str] = field(default_factory=lambda: os.environ, repr=False)
    now: datetime = field(default_factory=lambda: datetime.now(UTC))
    progress: Callable[[str], None] | None = None
    is_building: bool = True  # then a release of the checked-out commit has not shipped yet


def query_of(settings: Settings) -> Query:
    return Query(
        release=settings.named_release,
        labels=settings.label,
        components=settings.component,
        severities=settings.severity,
        jql=settings.jql,
        since=settings.since,
    )


def read_options(settings: Settings, context: Context) -> ReadOptions:
    has_list = (settings.releases or "none").lower() not in ("none", "git")
    return ReadOptions(
        query=query_of(settings),
        conventions=settings.tracker,
        timezone=settings.timezone,
        date_format=settings.date_format,
        has_several_files=bool(settings.source[1:] or settings.effort or has_list),
        encoding=settings.encoding,
        sheet=settings.sheet,
        columns=settings.columns,
        effort_unit=settings.effort_unit,
        estimate_removal=settings.estimate_removal,
        cache=settings.cache,
        ca_bundle=settings.ca_bundle,
        deadline_seconds=settings.deadline,
        progress=context.progress,
        release_pattern=settings.release_pattern,
        as_of=settings.as_of,
        full_history=settings.full_history,
        covariates=settings.covariate,
    )


def read_source(settings: Settings, context: Context, with_past: bool = False) -> Dataset:
    """`with_past` adds the releases that have shipped, and as much of their past as is used."""
    if not settings.source:
        raise RelgateError(
            "no source: name an export file, github:OWNER/REPO or jira:PROJECT, "
            "or set `source` in relgate.toml"
        )
    options = read_options(settings, context)
    # Whatever the command, a release's defects depend on which others have shipped.
    given = (
        given_releases(settings, options, context.is_building)
        if with_past or settings.release
        else ()
    )
    if not any(map(is_tracker, settings.source)):
        from relgate_connectors.files.read import read_files

        source = without_folders(read_files(settings.source, options), settings.source)
        if isinstance(source, DefectSet):
            return source if given is None else with_releases(source, given)
        if given and with_past:
            raise RelgateError(
                f"--releases can't apply to the sheet {source.origin}; leave it out, or use a "
                "list of dated defects"
            )
        return source
    if len(settings.source) > 1:
        raise RelgateError(
            "a tracker can't be joined with another source. Save it with `relgate pull` and name "
            "the files together, or list each under [[targets]] for a verdict of its own"
        )
    if options.estimate_removal:
        working_day(options.conventions)  # a mistake in it is refused before any request
    with open_tracker(settings.source[0], options, context.environ) as tracker:
        pulled = tracker.defects()
        if given is None:
            pulled = with_trackers_releases(pulled, tracker, context.is_building)
        else:
            pulled = with_releases(pulled, given)
        if not (settings.named_release or settings.since):
            return pulled
        first_day = Evidence(pulled, settings, None, context.now).first_day_needed()
        is_narrowed = first_day and (
            settings.named_release or (settings.since or date.min) > first_day
        )
        return tracker.with_past(pulled, first_day) if first_day and is_narrowed else pulled


def read_effort(settings: Settings, context: Context) -> EffortLog | None:
    if not settings.effort:
        return None
    from relgate_connectors.effort import read

    # The sheet is one of the defects' workbook.
    options = replace(read_options(settings, context), sheet=None)
    log = read.read_effort(settings.effort, options, context.environ, *settings.source[:1])
    names = [each for each in settings.effort if not read.is_query(each)]
    tables = (file for name in names for file in read.files_of(name) if not file.endswith(".xml"))
    return without_folders(log, (*tables, *names))


def read_evidence(settings: Settings, context: Context, with_past: bool) -> Evidence:
    log = read_effort(settings, context)
    source = read_source(settings, context, with_past)
    settings = within_pull(settings, source)
    if settings.since and settings.as_of and settings.since > settings.as_of:
        raise RelgateError(
            f"--since {settings.since} lies after --as-of {settings.as_of}; correct one of them"
        )
    tag = tag_being_built(context.environ) if context.is_building else None
    return Evidence(source, settings, log, context.now, tag)


def without_folders(read: Read, files: tuple[str, ...]) -> Read:
    """Reports get passed around, and a machine's folders mean nothing to their readers."""

    def short(text: str) -> str:
        for path in filter(Path.is_absolute, map(Path, files)):
            text = text.replace(str(path), path.name)
        return text

    return replace(read, origin=short(read.origin), warnings=tuple(map(short, read.warnings)))


def within_pull(settings: Settings, source: Dataset) -> Settings:
    """A snapshot's own selection is the default, and the limit: it holds nothing beyond it."""
    if not isinstance(source, DefectSet):
        return settings
    pulled = source.query
    if settings.jql and not pulled.jql:
        raise RelgateError(
            f"--jql needs a live Jira and can't filter {source.origin}; leave it out"
        )
    # On GitHub a label widens the pull, so one that wasn't asked for may be missing.
    labels_bind = pulled.labels or (source.marked_by == "label" and source.complete_until)
    beyond = {
        "jql": _differ(settings.jql, pulled.jql),
        "label": labels_bind and _folded(settings.label) - _folded(pulled.labels),
        "since": pulled.since and settings.since and settings.since < pulled.since,
    }
    for name, is_beyond in beyond.items():
        if is_beyond:
            raise RelgateError(
                f"{source.origin} was pulled for another {flag(name)} and may lack defects that "
                "this one selects. Pull it again with the options that you want to check"
            )
    return replace(
        settings,
        release=settings.release or pulled.release,
        label=settings.label or pulled.labels,
        component=settings.component or pulled.components,
        severity=settings.severity or pulled.severities,
        jql=pulled.jql,
        tracker=conventions_for(source, settings.tracker),
        since=settings.since or pulled.since,
    )


def _differ(asked: str | None, pulled: str | None) -> bool:
    return asked is not None and asked.casefold() != (pulled or "").casefold()


def _folded(names: tuple[str, ...]) -> set[str]:
    return {name.casefold() for name in names}
