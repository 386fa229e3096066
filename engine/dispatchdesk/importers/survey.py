"""The slow first half of an import: reading the files and finding their tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from dispatchdesk.case.findings import CaseError, Finding
from dispatchdesk.case.model import Case
from dispatchdesk.files.atomic import FilePath
from dispatchdesk.files.casefile import case_from_json
from dispatchdesk.grid.tables import GridTables
from dispatchdesk.importers.early_refusal import refuse_long_load
from dispatchdesk.importers.formats.matpower_sheets import PastedCase, pasted_matpower
from dispatchdesk.importers.formats.own_workbook import own_sheets
from dispatchdesk.importers.formats.pglib_uc import case_from_pglib, is_pglib
from dispatchdesk.importers.formats.script.reading import read_data_script, why_no_data
from dispatchdesk.importers.sources.cells import (
    MOST_CELLS,
    Rows,
    Sheet,
    read_within_limit,
    refuse_above,
    refuse_oversized_case,
)
from dispatchdesk.importers.sources.literals import holds_only_losses, literal_rows
from dispatchdesk.importers.sources.matlab.recognition import looks_like_script
from dispatchdesk.importers.sources.matlab.script import read_script
from dispatchdesk.importers.sources.matpower import is_matpower, network_of
from dispatchdesk.importers.sources.text import decode, split_cells
from dispatchdesk.importers.sources.workbooks import open_workbook, shown_sheets
from dispatchdesk.importers.table_finder import find_tables
from dispatchdesk.importers.tables.table import Mapping, Table

_MOST_TABLES = 200
Whole = Case | GridTables | dict[str, Rows]
"""A file that holds a whole case: JSON, MATPOWER, or the sheets of our own workbook."""


@dataclass
class Survey:
    wholes: list[tuple[str, Whole]] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    mappings: list[Mapping] = field(default_factory=list)
    """The guess for each table."""
    notes: list[str] = field(default_factory=list)
    has_foreign_json: bool = False
    """Such a file opens as a case, but must not be saved over."""
    paths: dict[Sheet, Path] = field(default_factory=dict)
    """Where the tables' sheets come from. Their own names lack the folder."""

    @property
    def is_case_file(self) -> bool:
        is_one_case = not self.tables and len(self.wholes) == 1 and isinstance(self.wholes[0][1], Case)
        return is_one_case and not self.has_foreign_json

    @cached_property
    def pasted_case(self) -> PastedCase | None:
        """Ask only once all the files have been added."""
        return pasted_matpower(self.tables)

    @property
    def network(self) -> GridTables | None:
        return next((whole for _, whole in self.wholes if isinstance(whole, GridTables)), None)


def survey_files(paths: Sequence[FilePath], encoding: str | None = None) -> Survey:
    """Raises CaseError for files that cannot be read at all."""
    survey, failures = Survey(), []
    for path in map(Path, paths):
        try:
            _add(survey, path, encoding)
            survey.paths |= {table.sheet: path for table in survey.tables if table.sheet not in survey.paths}
        except CaseError as error:
            failures += [f"{path.name}: {finding.message}" for finding in error.findings]
        except OSError as error:
            failures.append(f"{path}: It cannot be opened: {error.strerror or error}.")
    if failures:
        raise CaseError(map(Finding, failures))
    return survey


def _add(survey: Survey, path: Path, encoding: str | None) -> None:
    data = read_within_limit(path)
    if (book := open_workbook(data)) is not None:
        if (inputs := own_sheets(book)) is not None:
            survey.wholes.append((path.name, inputs))
        else:
            sheets, notes = shown_sheets(path.name, book)
            survey.notes += notes
            _add_tables(survey, sheets, [note.removeprefix(f"{path.name}: ") for note in notes])
        return
    text, guessed = decode(data, encoding)
    if guessed:
        survey.notes.append(f"{path.name}: it is not UTF-8, and was read as {guessed}. --encoding changes that.")
    opening = text[:2000].lstrip()
    if looks_like_script(text, path.suffix):
        _add_script(survey, path.name, text)
    elif rows := literal_rows(text):
        _add_tables(survey, [Sheet(path.name, "", rows)])
    elif (
        opening.startswith("{")
        or re.match(r"\[\s*[\[{\]]", opening)
        or (path.suffix.lower() == ".json" and re.match(r"/[/*]|$", opening))
    ):
        refuse_above(text.count(","), MOST_CELLS, "values")
        is_foreign = is_pglib(text)
        case = replace(case_from_pglib(text), name=path.stem) if is_foreign else case_from_json(text)
        survey.has_foreign_json |= is_foreign
        refuse_oversized_case(len(case.units), len(case.load), len(case.storage))
        survey.wholes.append((path.name, case))
    elif re.match(r"```\w*\s*\{", opening):
        raise CaseError("It is JSON inside a code fence. Delete the lines with ``` at its start and its end.")
    elif re.match(r"<(\?xml|!doctype|html|table)|%PDF", opening, re.IGNORECASE):
        raise CaseError(
            "It is a web page, XML or PDF, whatever its name. Open it in a spreadsheet program and save it as xlsx."
        )
    else:
        refuse_long_load(text)
        _add_tables(survey, [Sheet(path.name, "", *split_cells(text))])


def _add_script(survey: Survey, file: str, text: str) -> None:
    rows = literal_rows(text) or []
    plain = find_tables(Sheet(file, "", rows))
    kinds = {mapping.kind for _, mapping in plain}
    if kinds == {"losses"} and holds_only_losses(rows):
        _add_found(survey, plain)
    elif is_matpower(script := read_script(text)):
        survey.wholes.append((file, network_of(script)))
    elif (tables := read_data_script(file, script)).has_names or (tables.found and kinds not in ({"losses"}, {"load"})):
        survey.notes += tables.notes
        _add_found(survey, tables.found)
    elif plain:
        _add_found(survey, plain)
    else:
        raise CaseError(why_no_data(script))


def _add_tables(survey: Survey, sheets: list[Sheet], hidden: Sequence[str] = ()) -> None:
    found = [pair for sheet in sheets for pair in find_tables(sheet)]
    if not found and hidden:
        raise CaseError(f"It shows no table of numbers, and {' '.join(hidden)}")
    _add_found(survey, found)


def _add_found(survey: Survey, found: list[tuple[Table, Mapping]]) -> None:
    if not found:
        raise CaseError("It holds no table of numbers.")
    refuse_above(len(found), _MOST_TABLES, "separate tables")
    survey.tables += [table for table, _ in found]
    survey.mappings += [mapping for _, mapping in found]
