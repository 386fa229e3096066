"""Pasting stores and budgets under headers. No row of the case is lost: one with a new name is added."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, count
from typing import Any

from dispatchdesk.case.fields import Field
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import listed
from dispatchdesk.files.numbers import scaled
from dispatchdesk.importers.pasted import is_figure
from dispatchdesk.importers.sources.cells import Rows
from dispatchdesk.importers.tables.vocabulary import power_measure
from dispatchdesk_gui.editors.energy_sheets import BudgetsSheet, ListSheet
from dispatchdesk_gui.editors.pasting.labelled import first_row_of_words, note_on_unused
from dispatchdesk_gui.editors.pasting.landing import Landing
from dispatchdesk_gui.editors.pasting.outcome import Pasted, PasteRefused
from dispatchdesk_gui.editors.pasting.placing import placed
from dispatchdesk_gui.editors.pasting.values import as_text
from dispatchdesk_gui.editors.sheet import bare

_STATED_MEASURE = re.compile(r"\((.*?)\)|\[(.*?)]")
_OTHER_WORDS_FOR = {
    "name": ("budget", "budgetname"),
    "of": ("type", "kind", "quantity"),
    "units": ("unit", "generators", "plants"),
    "first": ("from", "start", "fromperiod", "firsthour"),
    "last": ("to", "end", "toperiod", "lasthour"),
    "max": ("maximum", "limit", "cap", "most"),
    "min": ("minimum", "least"),
}


def rows_for(sheet: ListSheet[Any], case: Case, names: Sequence[str], landing: Landing) -> list[int]:
    """A known name goes to its row, and a new one to an empty or a new row. Without names, rows go in order."""
    if not any(names):
        return list(landing.rows(len(names)))
    if repeated := sorted({f"'{name}'" for name in names if name and names.count(name) > 1}):
        raise PasteRefused(f"The block names {listed(repeated)} more than once.")
    owners = sheet.owners(case)
    row_of = {owner.name.strip(): row for row, owner in enumerate(owners) if owner.name.strip()}
    empty = {row for row, owner in enumerate(owners) if sheet.is_untouched(owner) and owner.name not in names}
    free = chain((row for row in landing.shown_rows if row in empty), count(len(owners)))
    return [row_of[name] if name in row_of else next(free) for name in names]


def under_headers(
    sheet: ListSheet[Any], case: Case, block: Rows, columns: Sequence[int | None], landing: Landing
) -> Pasted:
    """`columns` has the sheet's column for each of the block's, or None."""
    header, body, names = list(map(as_text, block[0])), block[1:], [""] * (len(block) - 1)
    keys = [sheet.fields[column].key for column in columns if column is not None]
    if "name" in keys and len(keys) > 1:
        body = [line for line in body if any(cell is not None for cell in line)]
        names = [as_text(line[columns.index(sheet.position("name"))]) for line in body]
    outcome = placed(sheet, case, body, rows_for(sheet, case, names, landing), columns)
    return replace(outcome, columns=keys, notes=[*note_on_unused(header, columns), *outcome.notes])


def budgets_under_headers(sheet: BudgetsSheet, case: Case, block: Rows, landing: Landing) -> Pasted | None:
    """None for a block without headers."""
    header = first_row_of_words(sheet, block)
    columns = [_budget_column(sheet, case, text) for text in header]
    known = [column for column in columns if column is not None]
    # "Cap" may as well be the first of a column of names.
    is_lone_header = len(known) == 1 and (
        any(is_figure(line[columns.index(known[0])]) for line in block)
        or (len(header) == 1 and known == [landing.column])
    )
    if len(known) < 2 and not is_lone_header:
        return None
    outcome = under_headers(sheet, case, block, columns, landing)
    for position, column in enumerate(columns):
        if column is not None and sheet.fields[column].key in ("max", "min"):
            outcome = _in_own_measures(sheet, outcome, header[position], sheet.fields[column])
    return outcome


def _budget_column(sheet: BudgetsSheet, case: Case, header: str) -> int | None:
    key = next((key for key, words in _OTHER_WORDS_FOR.items() if bare(header) in words), None)
    return sheet.position(key) if key else sheet.column_named(case, header)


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
