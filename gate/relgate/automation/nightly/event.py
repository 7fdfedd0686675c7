"""The pipeline's run, and the event that started it on GitHub."""

import json
from collections.abc import Mapping
from pathlib import Path

from relgate.settings.values import web_address
from relgate_connectors.json_values import Json, as_object, as_text


def pull_request_number(environ: Mapping[str, str]) -> str | None:
    event = _event(environ)
    issue = as_object(event.get("issue"))  # a comment on a pull request comes as one on an issue
    request = issue if "pull_request" in issue else as_object(event.get("pull_request"))
    return as_text(request.get("number")) or None


def published_tag(environ: Mapping[str, str]) -> str | None:
    return as_text(as_object(_event(environ).get("release")).get("tag_name")) or None


def run_address(environ: Mapping[str, str]) -> str | None:
    """On GitHub, GitLab or Jenkins."""
    parts = [environ.get(f"GITHUB_{name}") for name in ("SERVER_URL", "REPOSITORY", "RUN_ID")]
    on_github = "{}/{}/actions/runs/{}".format(*parts) if all(parts) else None
    try:
        return web_address(on_github or environ.get("CI_JOB_URL") or environ.get("BUILD_URL"))
    except ValueError:
        return None


def _event(environ: Mapping[str, str]) -> Json:
    try:
        return as_object(json.loads(Path(environ["GITHUB_EVENT_PATH"]).read_bytes()))
    except (KeyError, OSError, ValueError):
        return {}
