"""A table whose cells the user has chosen, in place of those that were found."""

import re
from dataclasses import replace

from dispatchdesk.case.findings import CaseError
from dispatchdesk.importers.sources.cells import column_letters
from dispatchdesk.importers.survey import Survey
from dispatchdesk.importers.table_finder import table_within
from dispatchdesk.importers.table_kinds import guess_mapping
from dispatchdesk.importers.tables.table import Mapping, Table

_CORNERS = re.compile(r"([A-Z]{1,3})(\d{0,7}):([A-Z]{1,3})(\d{0,7})")


def with_range(survey: Survey, mappings: list[Mapping], index: int, corners: str) -> tuple[Survey, list[Mapping], int]:
    """The survey, its mappings, and the table's new index. Tables that lie wholly inside the range become part of it.

    Raises CaseError for a range that is malformed or empty.
    """
    sheet = survey.tables[index].sheet
    rows, columns = _parsed(corners, len(sheet.rows), max(map(len, sheet.rows)))
    if (table := table_within(sheet, rows, columns)) is None:
        width = column_letters(max(map(len, sheet.rows)) - 1)
        raise CaseError(f"There is nothing in {corners.strip()}. The sheet's cells lie in A1:{width}{len(sheet.rows)}.")

    table = replace(table, has_given_range=True)

    def is_swallowed(other: Table) -> bool:
        corners_inside = all(r in rows for r in (other.rows[0], other.rows[-1])) and set(other.columns) <= set(columns)
        return other.sheet is sheet and corners_inside

    guess, old = guess_mapping(table), mappings[index]
    # What the user has said it holds goes on holding.
    is_guess_better = guess.kind != "ignore" and old.kind == survey.mappings[index].kind
    mapping = guess if is_guess_better or old.kind == guess.kind else replace(guess, kind=old.kind)
    kept = [other for other in range(len(survey.tables)) if other == index or not is_swallowed(survey.tables[other])]
    changed = replace(
        survey,
        tables=[table if other == index else survey.tables[other] for other in kept],
        mappings=[guess if other == index else survey.mappings[other] for other in kept],
    )
    return changed, [mapping if other == index else mappings[other] for other in kept], kept.index(index)


def _parsed(corners: str, height: int, width: int) -> tuple[range, range]:
    found = _CORNERS.fullmatch(re.sub(r"[\s$]", "", corners.upper()))
    if not found:
        raise CaseError(f"'{corners.strip()}' is not a range such as B3:G20.")
    top, bottom = sorted((int(found[2] or 1), int(found[4] or height)))
    left, right = sorted(map(_column_number, (found[1], found[3])))
    return range(max(top - 1, 0), min(bottom, height)), range(left - 1, min(right, width))


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
