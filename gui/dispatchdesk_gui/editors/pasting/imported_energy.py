"""Pasting stores, prices or inflows whose headers the importer reads."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, count

from dispatchdesk.case.model import Case
from dispatchdesk.importers.pasted_energy import PastedSeries, with_pasted_stores
from dispatchdesk.importers.stores.records import StoreRecord
from dispatchdesk.importers.stores.role_names import POWERS
from dispatchdesk_gui.editors.energy_sheets import StoresSheet
from dispatchdesk_gui.editors.pasting.landing import Landing
from dispatchdesk_gui.editors.pasting.outcome import Pasted
from dispatchdesk_gui.editors.pasting.placing import grown
from dispatchdesk_gui.editors.series_sheets import SeriesSheet


def _is_whole(record: StoreRecord) -> bool:
    return not any(record.values.keys().isdisjoint(roles) for roles in (POWERS, ("energy_max", "energy_top", "hours")))


def with_stores(sheet: StoresSheet, case: Case, records: Sequence[StoreRecord], landing: Landing) -> Pasted:
    """Some figures without names are for the stores from the selected row on. Empty rows make way for new stores."""
    names = {record.name for record in records}
    taken = names | {store.name for store in case.storage} | {unit.name for unit in case.units}
    rows_in_order = [] if any(names) or all(map(_is_whole, records)) else landing.rows(len(records))
    in_order = [case.storage[row].name for row in rows_in_order if row < len(case.storage)]
    spare = chain(in_order, (name for number in count(1) if (name := f"Store {number}") not in taken))
    named = [replace(record, name=record.name or next(spare)) for record in records]
    # In a sorted or filtered table every row must keep its number.
    kept = [store for store in case.storage if not (sheet.is_untouched(store) and landing.projection.is_plain)]
    case, rows, notes = with_pasted_stores(sheet.with_owners(case, kept), named)
    return Pasted(case, notes, rows, [field.key for field in sheet.all_fields])


def with_series(sheet: SeriesSheet, case: Case, read: PastedSeries, top: int) -> Pasted:
    top = 0 if read.is_timed else top
    rows = range(top, top + len(next(iter(read.by_name.values()))))
    column_of = {owner.name.strip(): column for column, owner in enumerate(sheet.owners(case))}
    by_column = {column_of[name.strip()]: series for name, series in read.by_name.items()}
    values = {(row, column): series[row - top] for column, series in by_column.items() for row in rows}
    return Pasted(sheet.with_values(grown(sheet, case, rows[-1]), values), [], rows, list(by_column))
