"""Our own template and report. Their layout is known, so nothing is guessed and anything unknown is refused."""

from dataclasses import replace
from typing import Any

from dispatchdesk.case.fields import (
    BY_PERIOD,
    CASE_FIELD,
    CASE_FIELDS,
    NETWORK_FIELDS,
    UNIT_FIELD,
    UNIT_FIELDS,
    Field,
    Kind,
    Owner,
)
from dispatchdesk.case.model import (
    MISSING,
    Assumption,
    Budget,
    Case,
    Fuel,
    Losses,
    Network,
    Outage,
    Series,
    Store,
    Unit,
)
from dispatchdesk.case.wording import listed
from dispatchdesk.files import workbook_format as layout
from dispatchdesk.importers.formats.own_held import read_held
from dispatchdesk.importers.formats.own_lists import list_sheets, read_list
from dispatchdesk.importers.formats.own_network import read_network
from dispatchdesk.importers.formats.own_series import Owners, read_series
from dispatchdesk.importers.formats.own_sheet import Names, OwnSheet, is_heading_of, trimmed
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.sources.cells import Rows, refuse_oversized_case, text_of
from dispatchdesk.importers.sources.text import tidied
from dispatchdesk.importers.sources.workbooks import Workbook

_MAY_STOP = UNIT_FIELD["commitment"]
_NAMING = " A heading is the exact name of a unit, or of a store for an inflow, then a colon and a title."
_INPUTS = (layout.CASE_SHEET, layout.UNITS_SHEET, layout.LOAD_SHEET, layout.LOSSES_SHEET, layout.AVAILABILITY_SHEET)


def own_sheets(book: Workbook) -> dict[str, Rows] | None:
    """The input sheets, if the workbook carries our marker."""
    settings = tidied(book.rows(layout.CASE_SHEET)) if layout.CASE_SHEET in book.names else []
    if not any(row[:1] == [layout.MARKER] for row in settings):
        return None
    names = (*_INPUTS, layout.ASSUMPTIONS_SHEET, *(title for title, *_ in layout.PAIR_SHEETS.values()))
    return {name: book.rows(name) for name in names if name in book.names} | list_sheets(book, settings)


class _Reader:
    def __init__(self, file: str, sheets: dict[str, Rows], options: ImportOptions, log: Log) -> None:
        self._file, self._sheets, self._options, self._log = file, sheets, options, log
        self._units: list[Unit] = []
        self._names = Names(())
        self._units_sheet = self._open(layout.UNITS_SHEET)
        self._unit_columns: dict[Field, int] = {}
        self._may_stop: set[int] = set()
        self._several: dict[tuple[int, Field], tuple[Any, ...]] = {}
        """What the other sheets give for each unit and field."""

    def _open(self, name: str) -> OwnSheet:
        return OwnSheet(self._file, name, self._sheets.get(name, []), self._options, self._log)

    def read(self) -> Case:
        case = self._load(self._settings())
        self._fleet(len(case.load))
        stores = self._list(layout.STORES, Store("", MISSING, MISSING, MISSING))
        budgets = self._list(layout.BUDGETS, Budget("", ""))
        self._availability(stores, len(case.load))
        for key, (title, *_) in layout.PAIR_SHEETS.items():
            self._pairs(key, self._open(title))
        self._join_sheets()
        case = replace(case, units=tuple(self._units), storage=tuple(stores), budgets=tuple(budgets))
        fuels, outages = self._list(layout.FUELS, Fuel("", MISSING)), self._list(layout.OUTAGES, Outage(""))
        case = replace(case, fuels=tuple(fuels), outages=tuple(outages), held=read_held(self._open(layout.HELD.title)))
        network = case.network and read_network(case.network, self._open, len(case.load), self._log)
        return replace(case, network=network, losses=self._losses(), assumptions=self._assumptions())

    def _assumptions(self) -> tuple[Assumption, ...]:
        sheet = self._open(layout.ASSUMPTIONS_SHEET)
        if sheet.headers[0] != layout.ASSUMPTION_HEADINGS[0]:
            return ()
        texts = ((sheet.text(row, 0), sheet.text(row, 1)) for row in sheet.rows)
        return tuple(Assumption(text, about or Assumption.about) for text, about in texts if text)

    def _settings(self) -> Case:
        sheet, case = self._open(layout.CASE_SHEET), Case()
        network, has_network = Network(), False
        for row in sheet.rows:
            label = text_of(sheet.view.body[row][0])
            field = next((f for f in CASE_FIELDS if f.kind not in BY_PERIOD and is_heading_of(f, label)), None)
            if field:
                case = field.set(case, sheet.entry(row, 1, field))
            elif field := next((f for f in NETWORK_FIELDS if is_heading_of(f, label)), None):
                network = field.set(network, sheet.entry(row, 1, field))
            elif label == layout.NETWORK_SETTING:
                has_network = True
                for title in (layout.BUSES.title, layout.LINES.title):
                    self._refuse_if_gone(sheet, row, title)
            elif label == layout.ASSUMPTIONS_SHEET:
                continue
            elif label in (listing.title for listing in layout.LIST_SHEETS):
                if sheet.text(row, 1):
                    self._refuse_if_gone(sheet, row, label)
            elif label != layout.MARKER:
                sheet.refuse(row, 0, f"names the unknown setting '{label}'")
            elif (found := sheet.value(row, 1, Kind.TEXT)) != str(layout.FORMAT):
                self._log.fail(f"the workbook has format {found}, but this version reads format {layout.FORMAT}.")
        return replace(case, network=network) if has_network else case

    def _refuse_if_gone(self, settings: OwnSheet, row: int, title: str) -> None:
        if title not in self._sheets:
            settings.refuse(row, 0, f"names the sheet '{title}', which is gone. Restore it, or delete this row")

    def _load(self, case: Case) -> Case:
        sheet = self._open(layout.LOAD_SHEET)
        sheet.leave_out_summaries_of_periods()
        for column, field in sheet.fields([CASE_FIELD["load"], CASE_FIELD["reserve"]], start=1):
            values = [sheet.value(row, column) for row in sheet.rows]
            # An empty column is left for another file to fill.
            if all(value is None for value in values):
                continue
            if field.key == "load" and None in values:
                sheet.refuse(sheet.rows[values.index(None)], column, "has no value")
            case = field.set(case, tuple(value or 0.0 for value in values))
        return case

    def _fleet(self, periods: int) -> None:
        sheet = self._units_sheet
        sheet.name_in_problems()
        # Before the availability is read, where a single cell stands for a whole series.
        refuse_oversized_case(len(sheet.rows), periods)
        self._unit_columns = {field: column for column, field in sheet.fields(layout.UNIT_COLUMNS)}
        sheet.leave_out_totals([(column, field) for field, column in self._unit_columns.items()])
        for index, row in enumerate(sheet.rows):
            unit = Unit("", MISSING, MISSING)
            for field, column in self._unit_columns.items():
                value = None if sheet.points_elsewhere(row, column, field) else sheet.entry(row, column, field)
                if field is _MAY_STOP:
                    self._may_stop |= {index} if value else set()
                elif value is not None:
                    unit = field.set(unit, value)
            self._units.append(unit)
        self._names = Names(self._units)

    def _list(self, listing: layout.ListSheet, blank: Owner) -> list[Owner]:
        return read_list(self._open(listing.title), listing, blank, {unit.name for unit in self._units})

    def _availability(self, stores: list[Store], periods: int) -> None:
        owners: Owners = {**dict.fromkeys(layout.AVAILABILITY_COLUMNS, self._units), layout.INFLOW: stores}
        series = read_series(self._open(layout.AVAILABILITY_SHEET), owners, periods, self._log, _NAMING)
        for (index, field), values in series.items():
            if field is layout.INFLOW:
                stores[index] = field.set(stores[index], values)
            else:
                self._several[index, field] = values

    def _pairs(self, key: str, sheet: OwnSheet) -> None:
        field = UNIT_FIELD[key]
        for row in sheet.rows:
            index, pair = (
                self._names.index_of(sheet.text(row, 0) or ""),
                (sheet.value(row, 1), sheet.value(row, 2)),
            )
            if index is None or None in pair:
                sheet.refuse(row, 0, "should name a unit, and have two numbers beside it")
            else:
                self._several[index, field] = (*self._several.get((index, field), ()), pair)

    def _join_sheets(self) -> None:
        """Gives each unit what the other sheets hold. Where two sheets disagree, neither wins."""
        self._units_sheet.name_in_problems()
        for field, column in self._unit_columns.items():
            for index, unit in enumerate(self._units) if field.kind in layout.POINTERS else ():
                row, is_given_there = self._units_sheet.rows[index], (index, field) in self._several
                self._units_sheet.refuse_disagreement(row, column, field, unit.name, is_given_there)
        for (index, field), values in self._several.items():
            self._units[index] = field.set(self._units[index], values)
        for index, unit in enumerate(self._units):
            if index in self._may_stop:
                self._units[index] = _MAY_STOP.set(unit, True)
            elif unit.commitment:
                self._refuse_idle_rules(index)

    def _refuse_idle_rules(self, index: int) -> None:
        """They would either be dropped, or let a unit stop that was meant to run."""
        unit, row = self._units[index], self._units_sheet.rows[index]
        rules = [f.label for f in UNIT_FIELDS if f.key.startswith("commitment.") and f.get(unit) is not None]
        facts = f"{unit.name} has rules for starts and stops ({listed(rules)})"
        if _MAY_STOP in self._unit_columns:
            self._units_sheet.refuse(row, self._unit_columns[_MAY_STOP], f"should say yes, because {facts}")
        else:
            self._log.problem(f"{facts}, so it needs a yes in a column '{_MAY_STOP.label}'.")

    def _losses(self) -> Losses | None:
        sheet = self._open(layout.LOSSES_SHEET)
        columns = [
            column
            for column in range(1, sheet.view.width)
            if sheet.headers[column] or any(cell is not None for cell in sheet.view.column(column))
        ]
        rows = [(sheet.text(row, 0) or "", [sheet.value(row, column) for column in columns]) for row in sheet.rows]
        linear = _take_last(rows, layout.B0_LABEL)
        constant = next(iter(_take_last(rows, layout.B00_LABEL)), None)
        has_matrix = any(value is not None for _, values in rows for value in values)
        has_linear = any(value is not None for value in linear)
        if not has_matrix and not has_linear:
            return None if constant is None else Losses(B00=constant)
        column_order = self._order_of_fleet([sheet.heading(column) for column in columns])
        B = None
        if has_matrix:
            row_order = self._order_of_fleet([name for name, _ in rows])
            B = _mirrored([[rows[row][1][column] for column in column_order] for row in row_order])
        B0 = tuple(linear[column] or 0.0 for column in column_order) if has_linear else None
        return Losses(B, B0, constant)

    def _order_of_fleet(self, names: list[str]) -> list[int]:
        """Where each unit stands among the names."""
        places = {self._names.index_of(name): place for place, name in enumerate(names)}
        if None in places or not len(places) == len(names) == len(self._units):
            self._log.fail("its rows and its columns must each name every unit once, as the Units sheet does.")
        return [places[index] for index in range(len(self._units))]


def _take_last(rows: list[tuple[str, list[float | None]]], label: str) -> list[float | None]:
    """Removes the last row with this label. One above it belongs to a unit of that name."""
    labelled = [index for index, (name, _) in enumerate(rows) if trimmed(name) == label]
    return rows.pop(labelled[-1])[1] if labelled else []


def _mirrored(matrix: list[list[float | None]]) -> tuple[Series, ...]:
    """One triangle is enough."""
    return tuple(
        tuple((matrix[j][i] if value is None else value) or 0.0 for j, value in enumerate(row))
        for i, row in enumerate(matrix)
    )


def read_own_workbook(file: str, sheets: dict[str, Rows], options: ImportOptions, log: Log) -> Case:
    case = _Reader(file, sheets, options, log).read()
    log.stop_on_problems()
    return case
