"""Asks git about a clone, even one that belongs to another user, as in a container job."""

import os
import subprocess
from pathlib import Path


def ask_git(*words: str, folder: Path = Path()) -> str | None:
    """None where git is missing or fails.

    git refuses to find another user's clone by itself, since its configuration could name programs
    to run. So `words` must only read names, dates or settings, which runs none.
    """
    try:
        done = _run(words, folder)
        if done.returncode and "safe.directory" in done.stderr:
            # Naming the clone works in every git; `-c safe.directory` needs 2.38.
            here = folder.resolve()
            root = next((it for it in (here, *here.parents) if (it / ".git").exists()), here)
            done = _run((f"--git-dir={root / '.git'}", f"--work-tree={root}", *words), folder)
    except (OSError, subprocess.SubprocessError):
        return None
    return None if done.returncode else done.stdout.strip()


def _run(words: tuple[str, ...], folder: Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        ["git", *words],
        cwd=folder,
        env=os.environ | {"GIT_ALLOW_PROTOCOL": ""},  # a partial clone would fetch what it lacks
        capture_output=True,
        timeout=60,
        encoding="utf-8",
        errors="replace",
    )
