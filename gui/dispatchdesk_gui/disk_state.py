"""Telling whether a file is still the one that was opened, and keeping it if it is not."""

import hashlib
from itertools import count
from pathlib import Path

from dispatchdesk.files.atomic import replacing

UNKNOWN = ""
"""Stands for a fingerprint that could not be taken. It matches no file."""


def fingerprint(path: Path) -> str:
    """Of the content, because sync programs change a file's time without changing it, and the other way round."""
    try:
        if not path.is_file():
            return UNKNOWN
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return UNKNOWN


def has_changed(path: Path, known: str) -> bool:
    """A file that is gone has nothing left to lose."""
    try:
        return path.is_file() and (known == UNKNOWN or fingerprint(path) != known)
    except OSError:
        return True


def keep_a_copy(path: Path) -> Path:
    """Beside the file, under a name that is free. Raises OSError."""
    names = (path.with_stem(f"{path.stem} (other version{f' {n}' if n > 1 else ''})") for n in count(1))
    try:
        content, copy = path.read_bytes(), next(name for name in names if not name.exists())
    except OSError as error:
        raise OSError(f"Could not keep a copy of {path}: {error.strerror}. It was not replaced.") from error
    with replacing(copy) as stream:
        stream.write(content)
    return copy
