import errno
import os
import stat
import subprocess
import sys

import pytest

from relgate_connectors.atomic import write_atomically
from relgate_connectors.errors import SourceError

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


def test_a_file_is_written_with_its_folders_and_ordinary_permissions(tmp_path):
    path, ordinary = tmp_path / "a" / "b" / "out.json", tmp_path / "ordinary"
    ordinary.touch()
    write_atomically(path, "é\n")
    assert path.read_bytes() == "é\n".encode()
    assert path.stat().st_mode == ordinary.stat().st_mode
    assert list(path.parent.iterdir()) == [path]


def test_a_full_disk_leaves_the_earlier_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "out.json"
    path.write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(SourceError, match=r"out\.json: No space left on device\. Free"):
        write_atomically(path, "later")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("earlier", [path])


def test_a_folder_is_not_replaced(tmp_path):
    with pytest.raises(SourceError, match="Can't write"):
        write_atomically(tmp_path, "text")


@posix
def test_a_link_and_the_permissions_of_its_file_are_kept(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_atomically(link, "text")
    assert link.is_symlink()
    assert (target.read_text(), stat.S_IMODE(target.stat().st_mode)) == ("text", 0o600)


@posix
def test_a_special_file_is_written_to(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_atomically(pipe, "text")
        assert (reader.read(), pipe.is_fifo()) == ("text", True)


@posix
def test_redirected_standard_output_is_added_to(tmp_path):
    log = tmp_path / "log"
    log.write_text("earlier ")
    script = (
        "from relgate_connectors.atomic import *; write_atomically(Path('/dev/stdout'), 'later')"
    )
    with log.open("a") as stream:
        subprocess.run([sys.executable, "-c", script], stdout=stream, check=True)
    assert log.read_text() == "earlier later"
