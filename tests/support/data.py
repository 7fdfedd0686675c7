"""Where the tests find their data."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAPERS = ROOT / "examples" / "papers"
DATA = Path(os.environ.get("RELGATE_TEST_DATA", ROOT.parent / "shared" / "data"))


def shared_data(name):
    """A real history or export that the repository doesn't carry; skips the test without it."""
    if not (DATA / name).exists():
        pytest.skip(f"needs {name}; set RELGATE_TEST_DATA to the folder of real histories")
    return DATA / name
