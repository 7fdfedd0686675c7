"""Installs this checkout of relgate for the Action, in an environment of its own.

`locate` names the cache, and `install` fills it and installs from it. The cache holds only wheels,
checked against the locked hashes at every install, so a tampered cache can't run code.

pip only downloads. The lock leaves nothing to resolve or build, so the wheels are simply unpacked,
which spares installing pip itself and most of the time.
"""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
import venv
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from zipfile import ZipFile

CHECKOUT = Path(__file__).resolve().parents[1]
LOCK = CHECKOUT / "action" / "requirements.txt"
TEMPORARY = Path(os.environ["RUNNER_TEMP"])
WHEELS = TEMPORARY / "relgate-wheels"


def locate() -> dict[str, object]:
    digest = hashlib.sha256(LOCK.read_bytes()).hexdigest()[:16]
    key = f"relgate-{sysconfig.get_platform()}-{sys.implementation.cache_tag}-{digest}"
    return {"key": key, "wheels": WHEELS}


def install() -> dict[str, object]:
    if not _wheels_match_the_lock():
        _download()
        if not _wheels_match_the_lock():
            sys.exit("relgate could not be installed: the downloads don't match its lock.")
    home = Path(tempfile.mkdtemp(prefix="relgate-python-", dir=TEMPORARY))
    venv.create(home, symlinks=os.name != "nt")
    library = Path(sysconfig.get_path("purelib", "venv", {"base": home}))
    with ThreadPoolExecutor() as threads:
        list(threads.map(partial(_unpack, library=library), WHEELS.iterdir()))
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))
    for package in project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]:
        shutil.copytree(CHECKOUT / package, library / Path(package).name)
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    return {"python": python.as_posix()}


def _wheels_match_the_lock() -> bool:
    """One file for each locked package, with one of its hashes, and no other file."""
    entries = re.findall(r"^([\w.-]+)==((?:.*\\\n)*.*)", LOCK.read_text("utf-8"), re.MULTILINE)
    package_of = {
        digest: name for name, rest in entries for digest in re.findall(r"sha256:(\w+)", rest)
    }
    found = [
        package_of.get(hashlib.sha256(path.read_bytes()).hexdigest(), "") if path.is_file() else ""
        for path in (WHEELS.iterdir() if WHEELS.is_dir() else ())
    ]
    return sorted(found) == sorted(name for name, _ in entries)


def _download() -> None:
    """This alone follows the caller's settings for pip, such as a mirror or a proxy."""
    if not find_spec("pip"):
        sys.exit(f"{sys.executable} has no pip. Install it, or name another in the input python.")
    shutil.rmtree(WHEELS, ignore_errors=True)
    pip = (sys.executable, "-I", "-m", "pip", "--disable-pip-version-check", "--no-input")
    locked = ("--require-hashes", "--no-deps", "--only-binary", ":all:", "--requirement", LOCK)
    environ = os.environ | {"PIP_REQUIRE_VIRTUALENV": "0"}
    command = [*pip, "download", "--quiet", "--dest", WHEELS, *locked]
    if subprocess.run(command, env=environ).returncode:
        sys.exit("relgate could not be installed. The cause is in pip's output above.")


def _unpack(wheel: Path, library: Path) -> None:
    with ZipFile(wheel) as archive:
        # The libraries' own tests are half of their files.
        archive.extractall(library, [name for name in archive.namelist() if "/tests/" not in name])


if __name__ == "__main__":
    outputs = {"locate": locate, "install": install}[sys.argv[1]]()
    with Path(os.environ["GITHUB_OUTPUT"]).open("a", encoding="utf-8") as file:
        file.writelines(f"{name}={value}\n" for name, value in outputs.items())
