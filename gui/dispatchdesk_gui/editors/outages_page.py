"""The editor of dated outages and derates."""

from collections.abc import Sequence
from typing import Any, ClassVar

from dispatchdesk.case.clock import is_date_alone, read_time
from dispatchdesk.case.edits import Sources
from dispatchdesk.case.fields import OUTAGE_FIELDS, Field
from dispatchdesk.case.findings import Place
from dispatchdesk.case.model import Case, Outage, Unreadable
from dispatchdesk.case.outages import can_place, hours_of, most_before, periods_of_outage
from dispatchdesk.case.wording import amount
from dispatchdesk.files.numbers import scaled
from dispatchdesk.verify.explain.spans import span
from dispatchdesk_gui.document import Document
from dispatchdesk_gui.editors.energy_pages import ListPage
from dispatchdesk_gui.editors.energy_sheets import ListSheet
from dispatchdesk_gui.editors.sheet import Caption
from dispatchdesk_gui.selection import Cell
from dispatchdesk_gui.typed_numbers import share_in
from dispatchdesk_gui.typed_times import shown_time
from dispatchdesk_gui.widgets import column, label, row

_WHEN_EMPTY = {"start": "already", "end": "further notice", "p_max": "out"}


class OutagesSheet(ListSheet[Outage]):
    key, row_noun, blank = "outages", "outage", Outage("")
    all_fields = OUTAGE_FIELDS
    other_words: ClassVar = {
        "unit": ("name", "unitname", "generator", "plant"),
        "start": ("begin", "startdate", "starttime", "outagestart"),
        "end": ("to", "finish", "enddate", "endtime", "outageend"),
        "p_max": ("available", "availablecapacity", "availablemw"),
        "note": ("notes", "reason", "comment", "remarks", "cause"),
    }

    def is_untouched(self, row: Outage) -> bool:
        return row == self.blank

    def with_rows(self, case: Case, sources: Sources) -> Case:
        return self.with_owners(case, [self.blank if source is None else case.outages[source] for source in sources])

    def options(self, case: Case, row: int, column: int) -> Sequence[str]:
        return [unit.name for unit in case.units] if self.fields[column].key == "unit" else ()

    def _understood(self, case: Case, row: Outage, field: Field, value: Any) -> Any:
        if field.key != "p_max" or not isinstance(value, Unreadable):
            return value
        if value.text.lower() == _WHEN_EMPTY["p_max"]:
            return None
        unit = next((unit for unit in case.units if unit.name.strip() == row.unit.strip()), None)
        share = share_in(value.text)
        return value if unit is None or share is None else scaled(unit.p_max, share)

    def caption(self, case: Case, row: int, column: int) -> Caption | None:
        field, value = self.fields[column], self.value(case, row, column)
        if field.key in _WHEN_EMPTY and value in (None, ""):
            return Caption(_WHEN_EMPTY[field.key], field.help)
        if field.key == "end" and is_date_alone(value):
            return Caption(f"{shown_time(value)} 24:00", field.help, is_faint=False)
        return None

    def shade(self, case: Case, row: int, column: int) -> float:
        """Those that fall in this plan stand out from the rest of the calendar."""
        outage = case.outages[row]
        return 0.0 if column or not _periods(case, outage) else -1.0 if outage.p_max is None else 0.5

    def cell_of(self, case: Case, place: Place) -> Cell | None:
        return None if place.outage is None else (place.outage, self.position(place.key) or 0)


def _periods(case: Case, outage: Outage) -> range | None:
    """None while a bad cell leaves it open."""
    times = [text for text in (outage.start, outage.end) if text]
    if not all(map(read_time, times)) or not can_place(case, [outage]):
        return None
    return periods_of_outage(case, outage)


def dated_outage_at(case: Case, place: Place) -> Place | None:
    """A diagnosis points at a unit's availability, which a dated outage or derate may have set."""
    if place.key not in ("online", "p_max_by_period") or place.unit is None or place.unit >= len(case.units):
        return None
    for index, outage in enumerate(case.outages):
        is_of_its_kind = (outage.p_max is None) == (place.key == "online")
        is_of_the_unit = outage.unit.strip() == case.units[place.unit].name.strip()
        if is_of_its_kind and is_of_the_unit and place.period in (_periods(case, outage) or ()):
            return Place("unit", outage=index)
    return None


def _in_words(case: Case, outage: Outage) -> str:
    if not outage.unit or (periods := _periods(case, outage)) is None:
        return ""
    if not periods:
        when = "is over before this plan begins" if hours_of(case, outage)[0] < 0 else "begins after this plan ends"
        words = f"This {'outage' if outage.p_max is None else 'derate'} of {outage.unit} {when}."
        unit = next((unit for unit in case.units if unit.name.strip() == outage.unit.strip()), None)
        if unit and (most := most_before(case, unit, outage)) is not None:
            words += f" To ramp down in time, it ends this plan at no more than {amount(most)} MW."
        return words
    state = "out of service" if outage.p_max is None else f"derated to {amount(outage.p_max)} MW"
    return f"In this plan, {outage.unit} is {state} in {span(case, periods.start, periods[-1])}."


class OutagesPage(ListPage):
    def __init__(self, document: Document) -> None:
        purpose = "Outages and derates by the calendar, for any day. Those that fall in this plan are tinted."
        super().__init__("Outages", document, OutagesSheet(), purpose)
        self.summary = label(wrap=True)
        self.grid.horizontalHeader().setStretchLastSection(True)
        self.setLayout(column(row(*self.row_buttons(), None), (self.table, 1), self.summary, self.help, margin=6))

    def refresh(self) -> None:
        super().refresh()
        case, selected = self.document.case, self.grid.selection.active[0]
        self.summary.setText(_in_words(case, case.outages[selected]) if selected < len(case.outages) else "")
