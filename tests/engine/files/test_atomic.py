import errno
import os
import stat
import sys
import time
from pathlib import Path

import pytest

from dispatchdesk.files.atomic import replacing

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs links, pipes and modes")


def write(path):
    with replacing(path) as stream:
        stream.write(b"new")


@pytest.mark.parametrize(("refusals", "content"), [(3, "new"), (99, "old")])
def test_a_file_that_is_held_is_waited_for_but_not_for_long(tmp_path, monkeypatch, refusals, content):
    pauses, move = [], Path.replace

    def held(draft, target):
        if len(pauses) < refusals:
            raise PermissionError(errno.EACCES, "used by another process")
        return move(draft, target)

    (tmp_path / "file").write_text("old")
    monkeypatch.setattr(time, "sleep", pauses.append)
    monkeypatch.setattr(Path, "replace", held)
    if content == "new":
        write(tmp_path / "file")
    else:
        with pytest.raises(OSError, match=r"open in another program.*old file is unchanged"):
            write(tmp_path / "file")
    assert [path.read_text() for path in tmp_path.iterdir()] == [content]
    assert 0 < sum(pauses) < 2


@pytest.mark.skipif(sys.platform != "win32", reason="only there does an open file block its replacement")
def test_a_reader_that_lets_go_does_not_fail_the_write(tmp_path, monkeypatch):
    (tmp_path / "file").write_text("old")
    with (tmp_path / "file").open("rb") as scanner:
        monkeypatch.setattr(time, "sleep", lambda _: scanner.close())
        write(tmp_path / "file")
    assert (tmp_path / "file").read_text() == "new"


@posix_only
def test_a_link_and_the_mode_of_its_file_are_kept(tmp_path):
    (tmp_path / "file").touch(0o640)
    (tmp_path / "link").symlink_to("file")
    write(tmp_path / "link")
    assert (tmp_path / "link").is_symlink()
    assert ((tmp_path / "file").read_text(), stat.S_IMODE((tmp_path / "file").stat().st_mode)) == ("new", 0o640)


@posix_only
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("loop", "loop of symbolic links"),
        ("loop/file", "loop of symbolic links"),
        ("pipe", "a device or a pipe"),
        (".", "it is a folder"),
        ("absent/file", "folder does not exist"),
        ("x" * 300, "too long"),
    ],
    ids=range(6),
)
def test_what_cannot_be_a_file_is_refused_and_left_alone(tmp_path, name, words):
    (tmp_path / "loop").symlink_to("loop")
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(OSError, match=f"Could not write .*{words}"):
        write(tmp_path / name)
    assert {path.name: path.is_file() for path in tmp_path.iterdir()} == {"loop": False, "pipe": False}
