"""Finds out which releases there are and when they shipped, and which tag is being built."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING

from relgate.errors import RelgateError
from relgate.releases.git import ask_git
from relgate.settings.settings import Settings
from relgate_connectors.errors import SourceError
from relgate_connectors.options import ReadOptions
from relgate_connectors.records import UNDATED, DefectSet, Release
from relgate_connectors.release_names import key_of, release_tags

if TYPE_CHECKING:
    from relgate_connectors.interface import Tracker


def tag_being_built(environ: Mapping[str, str]) -> str | None:
    """On GitHub Actions, GitLab or Jenkins."""
    ref = environ.get("GITHUB_REF", "")
    tags = (
        environ.get("GITHUB_REF_NAME") if environ.get("GITHUB_REF_TYPE") == "tag" else None,
        ref.removeprefix("refs/tags/") if ref.startswith("refs/tags/") else None,
        environ.get("CI_COMMIT_TAG"),
        environ.get("TAG_NAME"),
    )
    return next(filter(None, tags), None)


def given_releases(
    settings: Settings, options: ReadOptions, is_building: bool
) -> tuple[Release, ...] | None:
    """None leaves it to the source."""
    if settings.releases is None or settings.is_continuous:
        return None
    if settings.releases.lower() == "none":
        return ()
    if settings.releases.lower() == "git":
        return _tags(settings, is_building)
    from relgate_connectors.files.release_list import read_release_list

    return read_release_list(settings.releases, options)


def with_releases(source: DefectSet, releases: Sequence[Release]) -> DefectSet:
    """Only these have ship dates. The source's other names stay known, and so do its plans."""
    keys, own = {key_of(it.name) for it in releases}, source.catalog.releases
    due = {it.name: it.day for it in own if not it.shipped}
    given = (it if it.shipped else it._replace(day=due.get(it.name, it.day)) for it in releases)
    names = {it.name for it in releases}
    others = (
        it._replace(day=UNDATED, shipped=key_of(it.name) not in keys) if it.shipped else it
        for it in own
        if it.name not in names
    )
    return replace(source, catalog=replace(source.catalog, releases=(*given, *others)))


def with_trackers_releases(pulled: DefectSet, tracker: "Tracker", is_building: bool) -> DefectSet:
    build = tracker.environ if is_building else {}
    tag = tag_being_built(build)
    try:
        releases = tracker.releases(tag, build.get("GITHUB_SHA"))
    except SourceError as error:
        # A token that may read issues alone must go on working.
        warning = f"The earlier releases could not be read, and are not used: {error}"
        return replace(with_releases(pulled, ()), warnings=(*pulled.warnings, warning))
    if tag and releases and tracker.releases_are_tags and release_tags([tag]):
        releases = [*releases, Release(tag)]
    return with_releases(pulled, releases)


def _tags(settings: Settings, is_building: bool) -> tuple[Release, ...]:
    """A tag on the commit that is checked out is the one being built."""
    if _git("rev-parse", "--is-shallow-repository") == ["true"]:
        raise RelgateError(
            "--releases git needs the tags, and this clone is shallow. Run `git fetch --unshallow "
            "--tags`, or check out with fetch-depth: 0"
        )
    unshipped = [] if settings.as_of or not is_building else _git("tag", "--points-at", "HEAD")
    columns = "--format=%(refname:strip=2) %(creatordate:unix)"
    rows = [line.split() for line in _git("tag", "--sort=creatordate", columns)]
    made = {row[0]: int(row[1]) for row in rows if len(row) > 1}  # a tag on a file has no date
    if not (names := release_tags(made)):
        raise RelgateError(
            "--releases git found no release tag. Run `git fetch --tags`, or give a table of "
            "release,date"
        )
    return tuple(
        Release(name)
        if name in unshipped
        else Release(name, datetime.fromtimestamp(made[name], settings.timezone).date(), True)
        for name in names
    )


def _git(*words: str) -> list[str]:
    if (answer := ask_git(*words)) is None:
        raise RelgateError(
            "--releases git could not read a repository here. Install git and run relgate in a "
            "clone, or give a table of release,date"
        )
    return answer.splitlines()
