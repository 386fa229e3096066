"""The sheet of our own workbook with the periods that are held as past."""

import re
from typing import Any

from dispatchdesk.case.fields import HELD_CHECKSUM, Field, Kind
from dispatchdesk.case.model import MISSING, Held, HeldLine, HeldStore, HeldUnit
from dispatchdesk.files import workbook_format as layout
from dispatchdesk.importers.formats.own_sheet import OwnSheet, is_heading_of, trimmed


def read_held(sheet: OwnSheet) -> Held | None:
    """A column that is lacking is left empty, for the case's checks to name."""
    if not sheet.rows:
        return None
    of_case: dict[str, Any] = {field.key: () for field in layout.HELD.columns}
    of_owners: dict[str, dict[str, Any]] = {}
    of_lines: dict[str, dict[str, Any]] = {}
    for column in range(1, sheet.view.width):
        name, field = _subject(sheet.heading(column))
        # A line may have a unit's name.
        named = of_lines if field is layout.HELD_OF_LINES else of_owners
        values = of_case if name is None else named.setdefault(name, {})
        if field is None or values.get(field.key):
            sheet.refuse_column(column)
        else:
            values[field.key] = _values(sheet, column, field)
    units = [
        HeldUnit(name, own.get("output", ()), own["running"]) for name, own in of_owners.items() if "running" in own
    ]
    stores = [
        HeldStore(name, own.get("output", ()), own.get("energy", ()), own.get("energy_initial", MISSING))
        for name, own in of_owners.items()
        if "running" not in own
    ]
    lines = [HeldLine(name, own["price"]) for name, own in of_lines.items()]
    return Held(**of_case, units=tuple(units), storage=tuple(stores), lines=tuple(lines))


def _subject(heading: str) -> tuple[str | None, Field | None]:
    """The unit, store or line, if any, and the field. A name may have a colon of its own."""
    for colon in reversed(list(re.finditer(": ", heading))):
        for field in (*layout.HELD_OF_OWNERS.values(), layout.HELD_OF_LINES):
            if is_heading_of(field, trimmed(heading[colon.end() :])):
                return heading[: colon.start()], field
    return None, next((field for field in (*layout.HELD.columns, HELD_CHECKSUM) if is_heading_of(field, heading)), None)


def _values(sheet: OwnSheet, column: int, field: Field) -> Any:
    rows = sheet.rows[:1] if field.kind is Kind.NUMBER else sheet.rows
    values = [sheet.value(row, column, field.kind) for row in rows]
    if None in values:
        sheet.refuse(rows[values.index(None)], column, "has no value")
    return values[0] if field.kind is Kind.NUMBER else tuple(values)
