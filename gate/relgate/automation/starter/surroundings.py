"""What git and the installation tell: the user's repository, and where relgate came from."""

import json
import re
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from relgate.releases.git import ask_git
from relgate_connectors.json_values import as_object, as_text

_REMOTE = re.compile(
    r"(?:[\w+]+://)?(?:[^/]*@)?(?P<host>[\w.-]+)(?::\d+)?[:/]"
    r"(?P<repository>[\w-]+/[\w.-]+?)(?:\.git)?/?",
    re.ASCII,
)


def repository_root() -> Path:
    return Path(ask_git("rev-parse", "--show-toplevel") or Path.cwd())


def github_source(root: Path) -> str | None:
    """The source that stands for the repository's remote, if that is on GitHub."""
    if not (remote := _REMOTE.fullmatch(_remote_url(root))):
        return None
    host = remote["host"].lower()
    if _is_public_github(host):
        return f"github:{remote['repository']}"
    is_enterprise = "github" in host or host.endswith(".ghe.com")
    return f"https://{host}/{remote['repository']}" if is_enterprise else None


def own_action() -> str | None:
    """OWNER/REPO@COMMIT of this very relgate, if it came from GitHub by URL or as a clone."""
    try:
        origin = as_object(json.loads(distribution("relgate").read_text("direct_url.json") or "{}"))
    except PackageNotFoundError:
        return None
    url, commit = as_text(origin.get("url")), as_object(origin.get("vcs_info")).get("commit_id")
    if url.startswith("file:") and not commit:
        clone = Path(url2pathname(urlsplit(url).path))
        # A copy inside another repository would give that repository's name.
        if not (clone / ".git").exists():
            return None
        url, commit = _remote_url(clone), ask_git("rev-parse", "HEAD", folder=clone)
    remote = _REMOTE.fullmatch(url)
    if remote and commit and _is_public_github(remote["host"].lower()):
        return f"{remote['repository']}@{commit}"
    return None


def _is_public_github(host: str) -> bool:
    """With the aliases that people set up for SSH, such as github.com-work."""
    return re.fullmatch(r"(?:www\.|ssh\.)?github\.com(?:-[\w-]+)?", host) is not None


def _remote_url(folder: Path) -> str:
    remotes = (ask_git("remote", folder=folder) or "").split()
    name = "origin" if "origin" in remotes else next(iter(remotes), None)
    return (name and ask_git("config", "--get", f"remote.{name}.url", folder=folder)) or ""
