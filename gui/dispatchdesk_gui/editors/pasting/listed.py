"""Pasting fuels, stores and the like under headers. No row of the case is lost: one with a new name is added."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, count
from typing import Any

from dispatchdesk.case.checks.values import nearest_name
from dispatchdesk.case.fields import Field
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import listed
from dispatchdesk.files.numbers import scaled
from dispatchdesk.importers.pasted import is_figure
from dispatchdesk.importers.sources.cells import Rows
from dispatchdesk.importers.tables.vocabulary import power_measure
from dispatchdesk_gui.editors.energy_sheets import BudgetsSheet, ListSheet
from dispatchdesk_gui.editors.pasting.labelled import factors_for, note_on_unused
from dispatchdesk_gui.editors.pasting.landing import Landing
from dispatchdesk_gui.editors.pasting.outcome import Pasted, PasteRefused
from dispatchdesk_gui.editors.pasting.placing import placed
from dispatchdesk_gui.editors.pasting.row_names import header_of
from dispatchdesk_gui.editors.pasting.values import as_text

_STATED_MEASURE = re.compile(r"\((.*?)\)|\[(.*?)]")


def rows_for(sheet: ListSheet[Any], case: Case, names: Sequence[str], landing: Landing) -> list[int]:
    """A known name goes to its row, and a new one to an empty or a new row. Without names, rows go in order."""
    if not any(names):
        return list(landing.rows(len(names)))
    times_named = Counter(names)
    if repeated := sorted(f"'{name}'" for name, times in times_named.items() if name and times > 1):
        raise PasteRefused(f"The block names {listed(repeated)} more than once.")
    owners = sheet.owners(case)
    row_of = {owner.name.strip(): row for row, owner in enumerate(owners) if owner.name.strip()}
    empty = {row for row, owner in enumerate(owners) if sheet.is_untouched(owner) and owner.name not in times_named}
    free = chain((row for row in landing.shown_rows if row in empty), count(len(owners)))
    return [row_of[name] if name in row_of else next(free) for name in names]


def under_headers(
    sheet: ListSheet[Any],
    case: Case,
    block: Rows,
    columns: Sequence[int | None],
    landing: Landing,
    factors: Sequence[float] = (),
) -> Pasted:
    """`columns` has the sheet's column for each of the block's, or None."""
    header, body, names = list(map(as_text, block[0])), block[1:], [""] * (len(block) - 1)
    keys = [sheet.fields[column].key for column in columns if column is not None]
    if "name" in keys and len(keys) > 1:
        body = [line for line in body if any(cell is not None for cell in line)]
        names = [as_text(line[columns.index(sheet.position("name"))]) for line in body]
    outcome = placed(sheet, case, body, rows_for(sheet, case, names, landing), columns, factors)
    notes = [*note_on_unused(header, columns), *_note_on_new(sheet, case, names), *outcome.notes]
    return replace(outcome, columns=keys, notes=notes)


def _names_in_use(sheet: ListSheet[Any], case: Case) -> list[str]:
    return [owner.name.strip() for owner in sheet.owners(case) if not sheet.is_untouched(owner)]


def _note_on_new(sheet: ListSheet[Any], case: Case, names: Sequence[str]) -> list[str]:
    """A misspelt name leaves the row that it meant as it was."""
    old, known = _names_in_use(sheet, case), {owner.name.strip() for owner in sheet.owners(case)}
    new = [name for name in names if name and name not in known]
    if not old or not new:
        return []
    hint = nearest_name(new[0], sorted(set(old) - set(names))) if len(new) == 1 else ""
    quoted = listed([f"'{name}'" for name in new])
    return [f"Added, as the case had no such {sheet.row_noun}: {quoted}{hint}."]


def by_headers(sheet: ListSheet[Any], case: Case, block: Rows, landing: Landing) -> Pasted | None:
    """None for a block without headers."""
    if not (header := header_of(sheet, case, block, landing)):
        return None
    columns, notes = _columns(sheet, case, block, header)
    if isinstance(sheet, BudgetsSheet):
        outcome = under_headers(sheet, case, block, columns, landing)
        for text, column in zip(header, columns, strict=True):
            if column is not None and sheet.fields[column].key in ("max", "min"):
                outcome = _in_own_measures(sheet, outcome, text, sheet.fields[column])
    else:
        factors, conversions = factors_for(sheet, case, header, columns)
        outcome, notes = under_headers(sheet, case, block, columns, landing, factors), notes + conversions
    return replace(outcome, notes=[*notes, *outcome.notes])


def refuse_unknown_names(sheet: ListSheet[Any], block: Rows) -> None:
    """For a block with a header, whose rows are about to go in order."""
    if _begins_with_words(block):
        advice = "Head it Name to add them, or leave it out to paste the rest in order"
        raise PasteRefused(f"Its first column names no {sheet.row_noun} of the case. {advice}.")


def _begins_with_words(block: Rows) -> bool:
    return any(line[0] for line in block[1:]) and not any(is_figure(line[0]) for line in block[1:])


def _columns(sheet: ListSheet[Any], case: Case, block: Rows, header: list[str]) -> tuple[list[int | None], list[str]]:
    columns, notes, name = [sheet.column_named(case, text) for text in header], [], sheet.fields[0].label
    if name in header:
        # Of several that could be the names, this one has been recognised.
        columns = [None if at == 0 and text != name else at for at, text in zip(columns, header, strict=True)]
    if 0 not in columns and columns[0] is None and _begins_with_words(block):
        if _names_in_use(sheet, case):
            refuse_unknown_names(sheet, block)
        columns[0] = 0
        notes.append("The first column was taken as the names.")
    has_figures = [any(is_figure(line[position]) for line in block[1:]) for position in range(len(header))]
    if len(header) > 1 and not any(columns):
        unknown = [position for position, column in enumerate(columns) if column is None and has_figures[position]]
        if len(unknown) != 1 or (main := sheet.position(sheet.main_figure)) is None:
            labels = listed([field.label for field in sheet.fields[1:]])
            raise PasteRefused(f"No header beside the names is known. The columns here are {labels}.")
        columns[unknown[0]] = main
        notes.append(f"'{header[unknown[0]]}' was taken as the {sheet.fields[main].label.lower()}.")
    return columns, notes


def _in_own_measures(sheet: BudgetsSheet, outcome: Pasted, header: str, field: Field) -> Pasted:
    """Each budget has a unit of measure of its own, which a header's must match or be converted to."""
    found = _STATED_MEASURE.search(header)
    stated, budgets = (found[1] or found[2] or "").strip() if found else "", list(outcome.case.budgets)
    factor, is_energy = power_measure(f"({stated})") or (1.0, False)
    for row in outcome.rows if stated else ():
        budget = budgets[row]
        limit, measure = field.get(budget), sheet.measure(outcome.case, budget, field)
        if limit is None or stated == measure:
            continue
        if is_energy and measure == "MWh":
            budgets[row] = field.set(budget, scaled(limit, factor))
        elif measure or (is_energy and budget.of):
            raise PasteRefused(f"'{header}' does not fit '{budget.name}', which is in {measure or 'emission'}.")
    converted = [f"'{header}' was converted to MWh."] if tuple(budgets) != outcome.case.budgets else []
    return replace(outcome, case=sheet.with_owners(outcome.case, budgets), notes=[*outcome.notes, *converted])
