"""Pasting units, load or losses whose headers the importer reads."""

from collections.abc import Sequence
from dataclasses import replace

from dispatchdesk.case.model import MISSING, Case, Losses, Unit
from dispatchdesk.case.wording import amount, listed
from dispatchdesk.importers.fleet.units import UnitRecord
from dispatchdesk.importers.pasted import PastedLoad
from dispatchdesk_gui.editors.case_sheets import LoadSheet, UnitsSheet
from dispatchdesk_gui.editors.pasting.landing import Landing
from dispatchdesk_gui.editors.pasting.outcome import Pasted, PasteRefused
from dispatchdesk_gui.editors.pasting.placing import grown
from dispatchdesk_gui.editors.renaming import with_edited_units
from dispatchdesk_gui.editors.unit_edits import edited, without_cost
from dispatchdesk_gui.editors.unit_fuels import with_b_beside_fuel


def rows_of_units(case: Case, names: Sequence[str], landing: Landing, *, lists_a_fleet: bool) -> list[int]:
    """Figures go to the units that they name. Units of another fleet go in from the selected row."""
    row_of = {unit.name.strip(): row for row, unit in enumerate(case.units)}
    unknown = [f"'{name}'" for name in names if name not in row_of]
    if not unknown and len(set(names)) == len(names) and landing.row < len(case.units):
        return [row_of[name] for name in names]
    if any(names) and not lists_a_fleet and landing.row < len(case.units):
        cause = f"has no unit called {listed(unknown)}" if unknown else "has one row for a unit that is named twice"
        raise PasteRefused(f"The case {cause}. To list other units, copy their maximum too.")
    return list(landing.rows(len(names)))


def with_units(sheet: UnitsSheet, case: Case, records: Sequence[UnitRecord], landing: Landing) -> Pasted:
    lists_a_fleet = any("p_max" in record.values for record in records)
    rows = rows_of_units(case, [record.name for record in records], landing, lists_a_fleet=lists_a_fleet)
    old_count, case = len(case.units), grown(sheet, case, max(rows))
    units, replaced, without_minimum = list(case.units), list[str](), list[str]()
    for row, record in zip(rows, records, strict=True):
        unit = units[row]
        if record.name not in ("", unit.name.strip()):
            replaced += [unit.name] if row < old_count and unit.p_max != MISSING else []
            unit = without_cost(replace(unit, name=record.name, fuel="", heat=None))
        if lists_a_fleet and unit.p_min == MISSING and "p_min" not in record.values:
            unit = replace(unit, p_min=0.0)
            without_minimum.append(unit.name)
        units[row] = with_b_beside_fuel(unit, _updated(unit, record))
    about = {
        "No cost was read for {}. It must be filled in before solving.": [
            units[row].name for row in rows if units[row].b == MISSING
        ],
        "No minimum was given for {}, so it is 0.": without_minimum,
        "The rows of {} were overwritten, and keep what the block did not give, such as ramps and losses.": replaced,
    }
    notes = [text.format(listed(names)) for text, names in about.items() if names]
    keys = {key for record in records for key in record.values} | ({"name"} if records[0].name else set())
    return Pasted(with_edited_units(case, units), notes, rows, sorted(keys))


def _updated(unit: Unit, record: UnitRecord) -> Unit:
    """A cost in one form takes the place of one in the other."""
    if record.values.get("cost_points"):
        return edited(unit, {**record.values, "a": 0.0, "b": 0.0, "c": 0.0})
    return edited(unit, {"cost_points": None, **record.values} if "b" in record.values else record.values)


def with_load(sheet: LoadSheet, case: Case, load: PastedLoad, top: int) -> Pasted:
    rows, notes = range(top, top + len(next(iter(load.series.values())))), []
    is_whole_load = top == 0 and len(rows) >= len(case.load) and "load" in load.series
    if load.period_hours and load.period_hours != case.period_hours:
        length = f"{amount(load.period_hours * 60)} min"
        if not is_whole_load:
            raise PasteRefused(f"Its periods last {length}, unlike the case's. File → Import can resample them.")
        case = replace(case, period_hours=load.period_hours)
        notes.append(f"The period length is now {length}.")
    if load.start and is_whole_load:
        case = replace(case, start=f"{load.start:%Y-%m-%d %H:%M}")
        notes.append(f"The case now starts at {case.start}.")
    elif load.is_timed and not is_whole_load:
        notes.append(f"The times do not choose the rows: the values went into rows {rows.start + 1} to {rows.stop}.")
    sheet = sheet.in_full()
    values = {
        (row, column): value
        for column, field in enumerate(sheet.fields)
        for row, value in zip(rows, load.series.get(field.key, ()), strict=False)
    }
    return Pasted(sheet.with_values(grown(sheet, case, rows[-1]), values), notes, rows, list(load.series))


def with_losses(case: Case, read: Losses) -> Pasted:
    """The terms that the block does not give stay as they are."""
    given = {term: value for term, value in vars(read).items() if value is not None}
    count = len(case.units)
    rows_of = {"B": range(count), "B0": [count], "B00": [count + 1]}
    rows = [row for term in given for row in rows_of[term]]
    return Pasted(replace(case, losses=replace(case.losses or Losses(), **given)), [], rows or [0], range(count))
