"""Pasting under headers that are the sheet's own labels, such as the names of units."""

from collections.abc import Sequence
from dataclasses import replace

from dispatchdesk.case.model import Case
from dispatchdesk.importers.pasted import column_factor, is_figure
from dispatchdesk.importers.sources.cells import Rows
from dispatchdesk.importers.tables.vocabulary import power_measure, time_role
from dispatchdesk_gui.arithmetic import is_formula
from dispatchdesk_gui.editors.pasting.landing import Landing
from dispatchdesk_gui.editors.pasting.outcome import Pasted, PasteRefused
from dispatchdesk_gui.editors.pasting.placing import placed
from dispatchdesk_gui.editors.pasting.values import as_text
from dispatchdesk_gui.editors.sheet import Sheet
from dispatchdesk_gui.typed_numbers import read_typed


def first_row_of_words(sheet: Sheet, block: Rows) -> list[str]:
    """Its texts, if it could be a header."""
    texts = list(map(as_text, block[0]))
    has_values = any(map(is_figure, block[0])) or any(map(sheet.is_word_of_its_own, texts)) or _has_arithmetic(texts)
    return texts if len(block) > 1 and any(texts) and not has_values else []


def _has_arithmetic(texts: Sequence[str]) -> bool:
    """A unit's name can begin with = too."""
    return any(read_typed([text])[0] != [None] for text in texts if is_formula(text))


def has_header(sheet: Sheet, case: Case, block: Rows, landing: Landing) -> bool:
    header = first_row_of_words(sheet, block)
    if not header:
        return False
    if any(sheet.column_named(case, text) is not None or time_role(text) or power_measure(text) for text in header):
        # A column of names may well start with "A", which is a header only beside others or above numbers.
        is_above_numbers = any(is_figure(line[0]) for line in block)
        return len(header) > 1 or sheet.column_named(case, header[0]) == landing.column or is_above_numbers
    # A lone bad value looks the same, so unknown words count as a header only at the top of the table.
    above_numbers = [text for text, below in zip(header, block[1], strict=True) if is_figure(below)]
    return landing.top == 0 and any(len(text) > 3 and text[0].isalpha() for text in above_numbers)


def by_labels(sheet: Sheet, case: Case, block: Rows, landing: Landing) -> Pasted | None:
    """None for a block that has neither headers nor the names of rows."""
    is_headed = has_header(sheet, case, block, landing)
    header, body = (list(map(as_text, block[0])), block[1:]) if is_headed else ([], block)
    rows: Sequence[int]
    if named_rows := _named_rows(sheet, case, body):
        has_corner = not header or sheet.column_named(case, header[0]) is None or header[-1]
        rows, header, body = named_rows, header[1:] if has_corner else header[:-1], [line[1:] for line in body]
    elif header:
        rows = landing.rows(len(body))
    else:
        return None
    if not header:
        return placed(sheet, case, body, rows, landing.columns(len(body[0])))
    columns, notes = _columns(sheet, case, header, landing)
    factors, conversions = factors_for(sheet, case, header, columns)
    outcome = placed(sheet, case, body, rows, columns, factors)
    return replace(outcome, notes=[*notes, *conversions, *outcome.notes])


def factors_for(
    sheet: Sheet, case: Case, header: Sequence[str], columns: Sequence[int | None]
) -> tuple[list[float], list[str]]:
    """What converts each column to the sheet's own measure, and notes on those that needed it."""
    factors, notes = list[float](), list[str]()
    for text, column in zip(header, columns, strict=True):
        factor, said = (1.0, []) if column is None else _factor(sheet, case, text, column)
        factors.append(factor)
        notes += said
    return factors, notes


def _named_rows(sheet: Sheet, case: Case, body: Rows) -> list[int]:
    if len(body[0]) == 1 or any(is_figure(line[0]) for line in body):
        return []
    rows = [row for line in body if (row := sheet.row_named(case, as_text(line[0]))) is not None]
    return rows if len(rows) == len(body) else []


def _columns(sheet: Sheet, case: Case, header: list[str], landing: Landing) -> tuple[list[int | None], list[str]]:
    columns, notes = [sheet.column_named(case, text) for text in header], []
    if all(column is None for column in columns):
        of_values = [position for position, text in enumerate(header) if not time_role(text)]
        if not of_values:
            raise PasteRefused("The copied columns hold only times.")
        column_at = dict(zip(of_values, landing.columns(len(of_values)), strict=True))
        columns = [column_at.get(position) for position in range(len(header))]
        quoted = ", ".join(header[position] for position in of_values[:4])
        notes.append(f"The first row ({quoted}) was taken as a header, and the columns in order.")
    return columns, [*notes, *note_on_unused(header, columns)]


def note_on_unused(header: Sequence[str], columns: Sequence[int | None]) -> list[str]:
    unused = [f"'{text}'" for text, column in zip(header, columns, strict=True) if column is None]
    return [f"Not used: {', '.join(unused)}."] if unused else []


def _factor(sheet: Sheet, case: Case, header: str, column: int) -> tuple[float, list[str]]:
    if column >= sheet.shape(case)[1]:
        return 1.0, []
    heading = sheet.heading(case, column)
    # A unit's name, such as "Solar 500 kW", says nothing of the numbers below it.
    stated = header.replace(heading.label, "", 1) if header.startswith(heading.label) else header
    if stated.strip(" ()[]") in ("", heading.measure):
        return 1.0, []
    factor = column_factor(header, stated, heading.measure, case.period_hours)
    return factor, [f"'{header}' was converted to MW."] if factor != 1 else []
