"""Keeping the files that a command writes off those that it reads, and off each other."""

import os
from collections.abc import Sequence
from pathlib import Path

from dispatchdesk import CaseError


def refuse_overwriting(inputs: Sequence[str], output: str | None, report: str | None = None) -> None:
    for path in filter(None, (output, report)):
        if any(_is_same_file(path, source) for source in inputs):
            raise CaseError(f"{path} is one of the input files, and would be overwritten. Choose another name.")
    if output and report and _is_same_file(output, report):
        raise CaseError(f"--output {output} and --report {report} are the same file. Give each a name of its own.")


def _is_same_file(first: str, second: str) -> bool:
    try:
        return Path(first).samefile(second)
    except OSError:
        # Of a file that does not exist yet, only the name can tell.
        return os.path.normcase(os.path.realpath(first)) == os.path.normcase(os.path.realpath(second))
