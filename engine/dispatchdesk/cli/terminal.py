"""Everything that the command prints. Users' text cannot act on the terminal, and a broken stream stops no work."""

import errno
import io
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from dispatchdesk.files.atomic import cause_of
from dispatchdesk.files.printable import printable

# Windows reports a pipe that nobody reads as an invalid argument.
_READER_HAS_LEFT = (errno.EPIPE, errno.ECONNRESET, *([errno.EINVAL] if sys.platform == "win32" else []))


class Terminal:
    def __init__(self) -> None:
        self.lost_output: str | None = None
        """Why results did not reach standard output, unless its reader simply wanted no more."""
        _prepare_streams()

    def show(self, *lines: str) -> None:
        """Results, on standard output."""
        error = _write(sys.stdout, lines)
        if error and error.errno not in _READER_HAS_LEFT:
            self.lost_output = f"Could not write to standard output: {cause_of(error)}."

    def tell(self, *lines: str) -> None:
        """Notes, progress and errors, on standard error. If that fails, there is nowhere left to say so."""
        _write(sys.stderr, lines)

    def flush(self) -> None:
        """For what argparse has printed by itself."""
        self.show()
        self.tell()


def _prepare_streams() -> None:
    """A windowed Windows program has no streams, and a console's code page may lack a unit's name."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115 (lives until the end)
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _write(stream: TextIO, lines: Iterable[str]) -> OSError | None:
    try:
        for line in lines:
            print(printable(line), file=stream)
        stream.flush()
    except OSError as error:
        # What is left in the buffer would fail again when Python ends, with a traceback and another exit code.
        with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        return error
    return None
