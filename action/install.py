"""Installs this checkout of relgate for the Action, in an environment of its own.

`locate` names the cache, and `install` fills it and installs from it. The cache holds only wheels,
checked against the locked hashes at every install, so a tampered cache can't run code.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
LOCK = CHECKOUT / "action" / "requirements.txt"
LOCKED = ("--require-hashes", "--only-binary", ":all:", "--requirement", str(LOCK))
TEMPORARY = Path(os.environ["RUNNER_TEMP"])
WHEELS = TEMPORARY / "relgate-wheels"


def locate() -> dict[str, object]:
    digest = hashlib.sha256(LOCK.read_bytes()).hexdigest()[:16]
    key = f"relgate-{sysconfig.get_platform()}-{sys.implementation.cache_tag}-{digest}"
    return {"key": key, "wheels": WHEELS}


def install() -> dict[str, object]:
    home = Path(tempfile.mkdtemp(prefix="relgate-python-", dir=TEMPORARY))
    venv.create(home, with_pip=True, symlinks=os.name != "nt")
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    from_wheels = ("--find-links", str(WHEELS), *LOCKED)
    if not (WHEELS.is_dir() and _install_offline(python, *from_wheels, check=False)):
        shutil.rmtree(WHEELS, ignore_errors=True)
        # This alone follows the caller's settings for pip, such as a mirror or a proxy.
        subprocess.run([*_pip(python), "download", "--dest", str(WHEELS), *LOCKED], check=True)
        _install_offline(python, *from_wheels)
    _install_offline(python, "--no-deps", "--no-build-isolation", str(CHECKOUT))
    return {"python": python.as_posix()}


def _install_offline(python: Path, *what: str, check: bool = True) -> bool:
    # A setting such as PIP_TARGET would send the packages into the caller's own folders.
    environ = {
        name: value for name, value in os.environ.items() if not name.startswith(("PIP_", "PYTHON"))
    }
    command = [*_pip(python), "install", "--no-index", "--no-compile", "--no-cache-dir", *what]
    done = subprocess.run(command, env=environ | {"PIP_CONFIG_FILE": os.devnull}, check=check)
    return done.returncode == 0


def _pip(python: Path) -> list[str]:
    return [str(python), "-I", "-m", "pip", "--quiet", "--no-input", "--disable-pip-version-check"]


if __name__ == "__main__":
    try:
        outputs = {"locate": locate, "install": install}[sys.argv[1]]()
    except subprocess.CalledProcessError:
        sys.exit("relgate could not be installed. The cause is in pip's output above.")
    with Path(os.environ["GITHUB_OUTPUT"]).open("a", encoding="utf-8") as file:
        file.writelines(f"{name}={value}\n" for name, value in outputs.items())
