"""Writing a file so that a failure leaves the old one whole."""

import errno
import os
import stat
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

FilePath = str | os.PathLike[str]

_LOCKED = "it is read-only or open in another program, such as Excel. Close it there, or choose another place"
_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EACCES: _LOCKED,
    errno.EPERM: _LOCKED,
    errno.ENOENT: "its folder does not exist",
    errno.EISDIR: "it is a folder",
    errno.ELOOP: "its path is a loop of symbolic links",
}
_RETRY_SECONDS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4)


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of `path` once the block ends well. Raises a plainly worded OSError."""
    # Path.resolve raises RuntimeError for a loop of links.
    target = Path(os.path.realpath(path))
    draft = target.parent / f".dispatchdesk-{uuid.uuid4().hex[:12]}.tmp"
    old_mode = None
    try:
        old_mode = _mode_of_old_file(Path(path))
        if old_mode is not None and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "read-only")
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if old_mode is not None:
            draft.chmod(old_mode)
        _patiently(lambda: draft.replace(target))
    except OSError as error:
        kept = "" if old_mode is None else " The old file is unchanged."
        raise OSError(f"Could not write {path}: {cause_of(error)}.{kept}") from error
    finally:
        with suppress(OSError):
            _patiently(draft.unlink)


def cause_of(error: OSError) -> str:
    """Why a write failed, in plain words."""
    return _CAUSES.get(error.errno or 0, error.strerror or str(error))


def _mode_of_old_file(path: Path) -> int | None:
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(mode):
        raise IsADirectoryError(errno.EISDIR, "a folder")
    if not stat.S_ISREG(mode):
        raise OSError("it is a device or a pipe, which a file must not replace")
    return stat.S_IMODE(mode)


def _patiently(action: Callable[[], object]) -> None:
    """On Windows, virus scanners and indexers hold a new file for a moment, and it cannot be moved meanwhile."""
    for pause in _RETRY_SECONDS:
        with suppress(PermissionError):
            action()
            return
        time.sleep(pause)
    action()
