"""Deciding how a block is to be read: by position, by the sheet's own labels, or by the importer."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from dispatchdesk.case.fields import UNIT_FIELD
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import listed
from dispatchdesk.importers import pasted as importer
from dispatchdesk.importers import pasted_energy as energy_importer
from dispatchdesk.importers.options import ImportOptions
from dispatchdesk.importers.series.forecast_columns import INFLOW, PRICE
from dispatchdesk.importers.sources.cells import Rows, Share, text_of
from dispatchdesk_gui import notation
from dispatchdesk_gui.editors.case_sheets import FieldSheet, LoadSheet, UnitsSheet
from dispatchdesk_gui.editors.energy_sheets import BudgetsSheet, ListSheet, StoresSheet
from dispatchdesk_gui.editors.losses_sheet import LossesSheet
from dispatchdesk_gui.editors.network_sheets import BusesSheet, LinesSheet, LoadSharesSheet
from dispatchdesk_gui.editors.pasting import imported, imported_energy, imported_network
from dispatchdesk_gui.editors.pasting.labelled import by_labels, first_row_of_words, has_header
from dispatchdesk_gui.editors.pasting.landing import Landing
from dispatchdesk_gui.editors.pasting.listed import by_headers, refuse_unknown_names, under_headers
from dispatchdesk_gui.editors.pasting.network import with_buses_headed, with_lines_named
from dispatchdesk_gui.editors.pasting.outcome import Pasted, PasteRefused
from dispatchdesk_gui.editors.pasting.placing import over_selection, placed
from dispatchdesk_gui.editors.pasting.row_names import with_names_recognised
from dispatchdesk_gui.editors.pasting.transposing import as_meant, transposed, under_names_of_units
from dispatchdesk_gui.editors.pasting.values import ValueReader, as_text, regional_remark
from dispatchdesk_gui.editors.series_sheets import SeriesSheet
from dispatchdesk_gui.editors.settings_sheet import SettingsSheet
from dispatchdesk_gui.editors.sheet import Sheet
from dispatchdesk_gui.import_messages import for_the_clipboard
from dispatchdesk_gui.projection import Projection
from dispatchdesk_gui.selection import Selection
from dispatchdesk_gui.typed_numbers import local_decimal_mark

Ask = Callable[[str, Sequence[str]], str | None]
"""From a question and its choices to the user's answer, or None."""
_MOST_PROBLEMS = 3


def pasted(
    sheet: Sheet,
    case: Case,
    block: Rows,
    selection: Selection,
    ask: Ask,
    *,
    projection: Projection | None = None,
    transpose: bool = False,
) -> Pasted:
    """Whatever is left out or assumed is in the notes. Raises PasteRefused.

    With a projection, the selection is by positions on screen. The outcome is always in the case's rows and columns.
    """
    landing = Landing(selection, sheet.shape(case), projection)
    by_name = under_names_of_units(sheet, case, block, landing.column) if isinstance(sheet, UnitsSheet) else None
    block, notes = by_name or ((transposed(block), []) if transpose else as_meant(sheet, block, landing))
    try:
        outcome = _Paste(case, block, landing, ask).as_network_table(sheet)
        if outcome is None:
            block, about_names = _with_names(sheet, case, block, landing)
            notes += about_names
            outcome = _Paste(case, block, landing, ask).on(sheet)
    except CaseError as error:
        problems = [for_the_clipboard(finding.message) for finding in error.findings]
        more = [f"There are {len(problems) - _MOST_PROBLEMS:,} more."] if len(problems) > _MOST_PROBLEMS else []
        raise PasteRefused(" ".join(problems[:_MOST_PROBLEMS] + more)) from error
    _refuse_if_hidden(sheet, case, outcome, landing)
    is_sorted = not isinstance(landing.projection.rows.order, range)
    if is_sorted and landing.went_by_position and len(block) > 1:
        notes.append("The table is sorted, so the rows were filled in the order shown, which is not the case's.")
    return _with_notes(outcome, notes)


def _with_names(sheet: Sheet, case: Case, block: Rows, landing: Landing) -> tuple[Rows, list[str]]:
    """With whatever names its rows or columns in the form that the sheet knows, and notes on that."""
    if isinstance(sheet, LoadSharesSheet):
        return with_buses_headed(sheet, case, block)
    if not isinstance(sheet, ListSheet) or sheet.position("name") is None:
        return block, []
    block, notes = with_names_recognised(sheet, case, block, landing)
    block, by_ends = with_lines_named(sheet, case, block) if isinstance(sheet, LinesSheet) else (block, [])
    return block, notes + by_ends


def _refuse_if_hidden(sheet: Sheet, case: Case, outcome: Pasted, landing: Landing) -> None:
    """A block that names its rows or columns can reach those that the user cannot see."""
    rows, columns = landing.projection.rows.hidden, landing.projection.columns.hidden
    names = [str(sheet.value(case, row, 0)) for row in sorted(rows.intersection(outcome.rows))]
    names += [sheet.heading(case, column).label for column in sorted(columns) if column in outcome.columns]
    if names:
        raise PasteRefused(f"The block names {listed(names)}, which the filter hides. Press Reset view first.")


class _Paste:
    def __init__(self, case: Case, block: Rows, landing: Landing, ask: Ask) -> None:
        self._case, self._block, self._landing, self._ask = case, block, landing, ask

    def on(self, sheet: Sheet) -> Pasted:
        outcome = None
        if isinstance(sheet, UnitsSheet):
            outcome = self._under_own_headings(sheet) or self._units(sheet)
        elif isinstance(sheet, LoadSheet):
            outcome = self._under_own_headings(sheet) or self._load(sheet)
        elif isinstance(sheet, LossesSheet):
            outcome = self._losses(sheet)
        elif isinstance(sheet, StoresSheet):
            outcome = self._under_own_headings(sheet) or self._stores(sheet)
        elif isinstance(sheet, SeriesSheet):
            outcome = self._series(sheet)
        elif isinstance(sheet, ListSheet) and sheet.position("name") == 0:
            outcome = by_headers(sheet.in_full(), self._case, self._block, self._landing)
        if outcome is None and not isinstance(sheet, SettingsSheet | BudgetsSheet):
            outcome = by_labels(sheet, self._case, self._block, self._landing)
        return outcome or self._in_order(sheet)

    def as_network_table(self, sheet: Sheet) -> Pasted | None:
        if not isinstance(sheet, BusesSheet | LinesSheet):
            return None
        if (table := imported_network.foreign_table(sheet, self._case, self._block)) is None:
            return None
        outcome, notes = self._settled(partial(imported_network.with_table, sheet, self._case, table, self._landing))
        return _with_notes(outcome, notes)

    def _in_order(self, sheet: Sheet) -> Pasted:
        outcome = over_selection(sheet, self._case, self._block, self._landing)
        has_outer_term = isinstance(sheet, UnitsSheet) and any(sheet.position(key) in outcome.columns for key in "ac")
        is_doubtful = has_outer_term and len(self._block[0]) > 1 and notation.is_greek()
        return _with_notes(outcome, [notation.READ_IN_ORDER] * is_doubtful)

    def _under_own_headings(self, shown: FieldSheet) -> Pasted | None:
        """What "Copy with headers" gave needs no guessing, and comes back with its bad and empty cells."""
        sheet, case, body = shown.in_full(), self._case, self._block[1:]
        header = first_row_of_words(sheet, self._block)
        column_of = {field.heading(case): column for column, field in enumerate(sheet.fields)}
        # The importer would take a heat curve for a cost.
        column_of |= {field.label: at for at, field in enumerate(sheet.fields) if field.key.startswith("heat.")}
        column_of |= {field.heading(case): sheet.fields.index(own) for own, field in notation.twins(sheet.fields)}
        selected = shown.fields[self._landing.column]
        if header == [selected.label]:
            header = [selected.heading(case)]
        elif header in (["a"], ["c"]) and selected.key in ("a", "c"):
            # The two notations swap these columns, and the importer would take a lone c for a price.
            header = [UNIT_FIELD[header[0]].heading(case)]
        if not header or not set(header) <= set(column_of):
            return None
        if isinstance(sheet, ListSheet):
            return under_headers(sheet, case, self._block, [column_of[text] for text in header], self._landing)
        keys = [sheet.fields[column_of[text]].key for text in header]
        if "fuel" in keys and shown.position("fuel") is None and not any(key.startswith("heat.") for key in keys):
            # In a case without fuels, such a column says what to group the units by.
            return None
        rows: Sequence[int]
        if "name" in keys and len(keys) > 1:
            names = [as_text(line[keys.index("name")]) for line in body]
            rows = imported.rows_of_units(case, names, self._landing, lists_a_fleet="p_max" in keys)
        else:
            rows = self._landing.rows(len(body))
        return replace(placed(sheet, case, body, rows, [column_of[text] for text in header]), columns=keys)

    def _units(self, sheet: UnitsSheet) -> Pasted | None:
        table = importer.find_units(self._block)
        if table is None:
            self._refuse_unknown_headers(sheet, "Name, Minimum, Maximum, a, b and c")
            return None
        records, notes = self._settled(lambda options: importer.read_pasted_units(table, options))
        return _with_notes(imported.with_units(sheet, self._case, records, self._landing), notes)

    def _stores(self, sheet: StoresSheet) -> Pasted | None:
        sheet, header = sheet.in_full(), first_row_of_words(sheet, self._block)
        column_of = {text.lower(): at for at, field in enumerate(sheet.fields) for text in (field.key, field.label)}
        if header and {text.lower() for text in header} <= column_of.keys():
            columns = [column_of[text.lower()] for text in header]
            return under_headers(sheet, self._case, self._block, columns, self._landing)
        table = energy_importer.find_stores(self._block)
        if table is None:
            self._refuse_unknown_headers(sheet, "Name, Charge limit, Discharge limit and Capacity")
            return None
        records, notes = self._settled(lambda options: energy_importer.read_pasted_stores(table, options))
        outcome = imported_energy.with_stores(sheet, self._case, records, self._landing)
        if header and self._landing.went_by_position and not table.mapping.transposed:
            refuse_unknown_names(sheet, self._block)
        return _with_notes(outcome, notes)

    def _refuse_unknown_headers(self, sheet: Sheet, advised: str) -> None:
        if len(self._block[0]) > 1 and has_header(sheet, self._case, self._block, self._landing):
            raise PasteRefused(
                f"None of its headers is known. Head the columns {advised}, or copy them without the header to paste "
                "them in order."
            )

    def _series(self, sheet: SeriesSheet) -> Pasted | None:
        case, header = self._case, first_row_of_words(sheet, self._block)
        headings = [sheet.heading(case, column) for column in range(sheet.shape(case)[1])]
        own = {text.lower() for each in headings for text in (each.label, f"{each.label} ({each.measure})")}
        # Under the sheet's own headings nothing has to be guessed, and bad and empty cells can be kept.
        if header and own.issuperset(text.lower() for text in header):
            return None
        is_headed = has_header(sheet, case, self._block, self._landing)
        table = energy_importer.find_series(self._with_percentages_as_text(), is_headed=is_headed)
        if table is None:
            return None
        kind = PRICE if sheet.owner_noun == "unit" else INFLOW
        read = partial(energy_importer.read_pasted_series, table, case, kind, headings[self._landing.column].label)
        series, notes = self._settled(read)
        return _with_notes(imported_energy.with_series(sheet, case, series, self._landing.row), notes)

    def _load(self, sheet: LoadSheet) -> Pasted | None:
        is_headed = has_header(sheet, self._case, self._block, self._landing)
        table = importer.find_load(self._with_percentages_as_text(), is_headed=is_headed)
        if table is None:
            return None
        selected, hours = sheet.fields[self._landing.column].key, self._case.period_hours
        load, notes = self._settled(lambda options: importer.read_pasted_load(table, selected, hours, options))
        return _with_notes(imported.with_load(sheet, self._case, load, self._landing.row), notes)

    def _losses(self, sheet: LossesSheet) -> Pasted | None:
        case = self._case

        def is_own_label(text: str) -> bool:
            position = sheet.row_named(case, text)
            if position is None:
                return False
            heading = (sheet.heading if position < len(case.units) else sheet.row_heading)(case, position)
            return text.lower() in (heading.label.lower(), f"{heading.label} ({heading.measure})".lower())

        table = importer.find_losses(self._with_percentages_as_text(), is_own_label)
        if table is None:
            return None
        # The form chosen above the table holds unless the block states its own.
        form = ImportOptions(loss_scale=sheet.scale, base_mva=sheet.base_mva)
        start = ImportOptions() if importer.states_form_of_losses(self._block) else form
        losses, notes = self._settled(lambda options: importer.read_pasted_losses(table, case, options), start)
        return _with_notes(imported.with_losses(case, losses), notes)

    def _with_percentages_as_text(self) -> Rows:
        return [[text_of(cell) if isinstance(cell, Share) else cell for cell in line] for line in self._block]

    def _settled(
        self,
        read: Callable[[ImportOptions], tuple[importer.Part, list[str]]],
        options: ImportOptions | None = None,
    ) -> tuple[importer.Part, list[str]]:
        """Asks each question that the importer has."""
        options = options or ImportOptions(lines=self._case.network is not None)
        doubtful = ValueReader(self._block).doubtful_text()
        if doubtful:
            options = replace(options, decimal="comma" if local_decimal_mark() == "," else "point")
        while True:
            try:
                part, notes = read(options)
            except importer.Undecided as undecided:
                question, prompt = undecided.question, for_the_clipboard(undecided.question.prompt)
                # Choices that are spelled alike cannot be told apart by an answer.
                can_be_answered = 0 < len(question.choices) == len(set(question.choices))
                answer = self._ask(prompt, question.answers) if can_be_answered else None
                if answer is None:
                    raise PasteRefused(prompt) from undecided
                options = question.answered(options, answer)
            else:
                return part, [*map(for_the_clipboard, notes), *([regional_remark(doubtful)] if doubtful else [])]


def _with_notes(outcome: Pasted, notes: list[str]) -> Pasted:
    return replace(outcome, notes=[*notes, *outcome.notes])
