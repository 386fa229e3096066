"""MATPOWER case files. They are programs, but are only parsed here and never run."""

import re

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.findings import CaseError
from dispatchdesk.grid.network import Network
from dispatchdesk.importers.sources.cells import MOST_CELLS, refuse_above

_LEAST_COLUMNS = {"bus": 9, "gen": 10, "branch": 11, "gencost": 4}
_COMMENT = re.compile(r"^[ \t]*%\{[ \t]*$.*?^[ \t]*%\}[ \t]*$|('[^'\n]*')|[%#][^\n]*", re.MULTILINE | re.DOTALL)
_ASSIGNMENT = re.compile(
    r"(?<![\w.])(?:\w+\.)?(baseMVA|bus|gen|branch|gencost"
    r"|dcline)[ \t]*(\([^=\n]*\))?[ \t]*=(?!=)\s*(\[[^\]]*\]?)?([^;\n]*)"
)


def is_matpower(text: str) -> bool:
    return re.search(r"(?:^|\r)[ \t]*(\w+\.)?(bus|gen)[ \t]*=\s*\[", text, re.MULTILINE) is not None


def parse_matpower(text: str) -> Network:
    refuse_above(text.count("\t") + text.count("\n"), MOST_CELLS, "cells")
    code = _COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), re.sub("\r\n?", "\n", text))
    matrices: dict[str, Array] = {}
    base_mva, has_dc_lines = 0.0, False
    for found in _ASSIGNMENT.finditer(code):
        (name, subscript, body, rest), line = found.groups(), code.count("\n", 0, found.start()) + 1
        if name == "dcline":
            has_dc_lines = True
        elif name == "baseMVA" and not body and re.fullmatch(r"\d+\.?\d*([eE]\+?\d{1,2})?", rest.strip()):
            base_mva = float(rest)
        elif name == "baseMVA" or subscript or not body or rest.strip():
            raise CaseError(
                f"Line {line} computes '{name}', and DispatchDesk never runs a file's code. "
                "Load the case in MATPOWER and write it out with savecase."
            )
        else:
            matrices[name] = _matrix(name, body, line)
    if missing := [name for name in ("bus", "gen") if not len(matrices.get(name, ()))] + ["baseMVA"] * (not base_mva):
        raise CaseError(f"The MATPOWER case has no {' or '.join(missing)}.")
    title = re.search(r"^\s*function\b[^=\n]*=\s*(\w+)", code, re.MULTILINE)
    bus, gen, branch, gencost = (matrices.get(name, np.zeros((0, width))) for name, width in _LEAST_COLUMNS.items())
    return Network(title[1] if title else "", base_mva, bus, gen, branch, gencost, has_dc_lines, _fuels(code, len(gen)))


def _fuels(code: str, generators: int) -> tuple[str, ...]:
    """They only name groups, so a list that does not fit the generators is passed over."""
    found = re.search(r"\bgenfuel[ \t]*=\s*\{([^{}]*)\}", code)
    fuels = re.findall(r"'([^'\n]*)'", found[1]) if found else []
    return tuple(fuel.strip() for fuel in fuels) if len(fuels) == generators else ()


def _matrix(name: str, body: str, first_line: int) -> Array:
    if not body.endswith("]"):
        raise CaseError(f"Line {first_line}: the matrix '{name}' is never closed.")
    rows: list[list[float]] = []
    # A continued line is joined to the next, and the break moved after it so that line numbers hold.
    joined = (
        re.sub(
            r"(?:[^\n]*\.\.\.[^\n]*\n)+[^\n]*",
            lambda m: re.sub(r"\.\.\.[^\n]*\n", " ", m[0]) + "\n" * m[0].count("\n"),
            body[1:-1],
        )
        if "..." in body
        else body[1:-1]
    )
    for line, text in enumerate(joined.split("\n"), first_line):
        for words in filter(None, (part.replace(",", " ").split() for part in text.split(";"))):
            try:
                rows.append([float(word) for word in words])
            except ValueError as error:
                raise CaseError(f"Line {line}: '{name}' holds something that is not a number ({error}).") from error
            expected = _LEAST_COLUMNS[name] if name == "gencost" else max(len(rows[0]), _LEAST_COLUMNS[name])
            if len(words) < expected or (len(words) > expected and name != "gencost"):
                raise CaseError(f"Line {line}: a row of '{name}' has {len(words)} columns, not {expected}.")
    width = max(map(len, rows), default=_LEAST_COLUMNS[name])
    return np.array([row + [np.nan] * (width - len(row)) for row in rows]).reshape(-1, width)
