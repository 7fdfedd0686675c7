"""What the Action assumes where neither an input nor the configuration speaks."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from relgate.automation.action.inputs import Inputs
from relgate.errors import RelgateError
from relgate.releases.product import previous_among
from relgate.settings.config import find_config, load_settings
from relgate.settings.settings import Settings
from relgate_connectors.github.tracker import GitHubTracker
from relgate_connectors.http.transport import Transport
from relgate_connectors.options import ReadOptions
from relgate_connectors.trackers import is_tracker, open_tracker, tracker_type, without_secrets


def action_settings(inputs: Inputs) -> Settings:
    settings = load_settings(inputs.flags(), inputs.config or find_config())
    if not (repository := inputs.environ.get("GITHUB_REPOSITORY")):
        return settings
    if settings.config is None and not any(Path().iterdir()):
        _refuse_unread_config(repository, settings, inputs)

    def with_source(each: Settings) -> Settings:
        return replace(each, source=each.source or (f"github:{repository}",))

    return replace(with_source(settings), targets=tuple(map(with_source, settings.targets)))


def _refuse_unread_config(repository: str, settings: Settings, inputs: Inputs) -> None:
    """Without a checkout, the repository's own rules would be passed over unseen."""
    environ = inputs.own_server
    with Transport(environ, settings.deadline, settings.ca_bundle) as transport:
        own_repository = GitHubTracker(repository, ReadOptions(), environ, transport)
        if own_repository.has_file("relgate.toml", environ.get("GITHUB_SHA")):
            raise RelgateError(
                "the repository has a relgate.toml, but it is not checked out. "
                "Add actions/checkout before this step"
            )


def since_previous_release(
    inputs: Inputs, note: Callable[[str], None], target: Settings
) -> Settings:
    """Where releases are tags, a target with no period of its own begins at the previous one."""
    environ = inputs.environ
    if target.since or target.release or inputs.whole_history or len(target.source) != 1:
        return target
    if target.allows_known_issues:  # it is chosen with the release
        return target
    if not (is_tracker(source := target.source[0]) and tracker_type(source).releases_are_tags):
        return target
    building = inputs.tag
    options = ReadOptions(
        release_pattern=target.release_pattern,
        timezone=target.timezone,
        ca_bundle=target.ca_bundle,
        deadline_seconds=target.deadline,
    )
    with open_tracker(source, options, environ) as tracker:
        shipped = tracker.published(building, environ.get("GITHUB_SHA"))
    earlier = [it for it in shipped if target.as_of is None or it.day < target.as_of]
    name = without_secrets(source)
    if (previous := previous_among(earlier, building, target.release_pattern)) is None:
        note(f"{name} lists no earlier release, so its whole history counts.")
        return target
    note(f"{name}: the period begins on {previous.day}, when {previous.name} was published.")
    return replace(target, since=previous.day)
