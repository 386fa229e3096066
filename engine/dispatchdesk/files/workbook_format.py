"""The names that make a workbook a DispatchDesk case. Templates and reports are written, and read, by these."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dispatchdesk.case.fields import (
    BUDGET_FIELDS,
    BUS_FIELD,
    BUS_FIELDS,
    BY_PERIOD,
    FUEL_FIELDS,
    HELD_FIELDS,
    LINE_FIELD,
    LINE_FIELDS,
    NETWORK,
    OUTAGE_FIELDS,
    POWER_FLOW,
    STORE_FIELD,
    STORE_FIELDS,
    UNIT_FIELD,
    UNIT_FIELDS,
    Field,
    Kind,
)
from dispatchdesk.case.model import MISSING, Bus, Case, Line, Network, Store, Unit, Unreadable

FORMAT = 1
"""Optional columns and settings leave it as it is: a version that does not know one refuses it by name.

It passes over a sheet that it does not know, so a new sheet of inputs comes with a setting that names it.
"""
MARKER = "DispatchDesk workbook format"
MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384
"""Of any sheet. Neither Excel nor python-calamine reads more."""

CASE_SHEET = "Case"
UNITS_SHEET = "Units"
LOAD_SHEET = "Load"
LOSSES_SHEET = "Losses"
AVAILABILITY_SHEET = "Availability"
NETWORK_SERIES_SHEET = "Network by period"
ASSUMPTIONS_SHEET = "Assumptions"
ASSUMPTION_HEADINGS = ("What the import assumed, left out or found odd", "About")
"""A sheet of that name without them is the user's own."""
PAIR_SHEETS = {
    "cost_points": ("Cost points", "Output (MW)", "Cost (¤/h)"),
    "heat.points": ("Heat points", "Output (MW)", "Fuel per hour"),
    "heat.start": ("Start fuel steps", "Off for at least (h)", "Start fuel"),
    "zones": ("Zones", "From (MW)", "To (MW)"),
    "commitment.start_cost": ("Start cost steps", "Off for at least (h)", "Start cost (¤)"),
}

SCHEDULE_SHEET = "Schedule"
LEVELS_SHEET = "Stored energy"
WHO_RUNS_SHEET, RUNNING_MARK = "Who runs", "●"
EVENTS_SHEET, EVENT_HEADINGS = "Starts and stops", ("Unit", "Change")
"""The next day goes on from these sheets of a report, so another name would shut out the reports that users have."""

UNIT_COLUMNS = tuple(field for field in UNIT_FIELDS if field.kind not in (Kind.PAIRS, *BY_PERIOD))
AVAILABILITY_COLUMNS = tuple(field for field in UNIT_FIELDS if field.kind in (*BY_PERIOD, Kind.SWITCH))
POINTERS = {Kind.STEPS: "by steps", Kind.SWITCH: "by period", Kind.PROFILE: "by period"}
"""What a sheet says in place of one value, where a unit, a bus or a line has several on another sheet."""

INFLOW = STORE_FIELD["inflow"]
LOAD_SHARE, LINE_IN_SERVICE = BUS_FIELD["load_share"], LINE_FIELD["online"]
WHOLE_SERIES = (UNIT_FIELD["b_by_period"], INFLOW, LOAD_SHARE)
"""No usual value could stand in for an empty cell of these."""

MISSING_CELL, _BAD_CELL = "[missing]", "[not a number] "

B_CORNER = "B (1/MW)"
B0_LABEL = "B0 (no unit)"
B00_LABEL = "B00 (MW)"


@dataclass(frozen=True)
class ListSheet:
    """A sheet with a row for each store, budget or the like. A setting of the same name goes with it."""

    title: str
    key: str
    noun: str
    columns: tuple[Field, ...]
    is_typed: bool = True
    """Users may fill it in, so a template has it."""

    @property
    def telling_columns(self) -> tuple[Field, ...]:
        """No sheet of a user's own would have all these headings."""
        return self.columns[:4]


STORES = ListSheet("Storage", "storage", "store", tuple(field for field in STORE_FIELDS if field is not INFLOW))
BUDGETS = ListSheet("Budgets", "budgets", "budget", BUDGET_FIELDS)
FUELS = ListSheet("Fuels", "fuels", "fuel", FUEL_FIELDS)
OUTAGES = ListSheet("Outages", "outages", "dated outage or derate", OUTAGE_FIELDS)
HELD = ListSheet("Held periods", "held", "period that is held as past", HELD_FIELDS[:4], is_typed=False)
LIST_SHEETS = (STORES, BUDGETS, FUELS, OUTAGES, HELD)
HELD_OF_OWNERS = {field.key: field for field in HELD_FIELDS[5:]}
"""Their columns are headed as those of the sheet Availability are. A starting level stands in the first row."""
HELD_OF_LINES = Field("price", "Line price", "¤/MWh", "Negative where it was full against its direction.", Kind.SERIES)

BUSES = ListSheet("Buses", "buses", "bus", BUS_FIELDS)
LINES = ListSheet("Lines", "lines", "line", LINE_FIELDS)
NETWORK_SETTING, NETWORK_SHEETS = "Network", (BUSES.title, LINES.title, NETWORK_SERIES_SHEET)
"""Without the setting, sheets of these names are the user's own."""
HasSeries = Unit | Store | Bus | Line


def shown_columns(
    fields: Sequence[Field], owners: Sequence[Unit | Store], case: Case, *, as_template: bool
) -> list[Field]:
    """Those in use. A template offers the others too, but those of a network only where the case has one."""

    def is_offered(field: Field) -> bool:
        return as_template and (case.network is not None or field.feature not in (NETWORK, POWER_FLOW))

    def is_used(field: Field) -> bool:
        return any(field.get(owner) not in (None, "") for owner in owners)

    return [field for field in fields if not field.feature or is_offered(field) or is_used(field)]


def several(field: Field, owner: HasSeries) -> tuple[Any, ...]:
    """Its pairs, or its values by period. Empty where it has one value or none."""
    value = field.get(owner)
    return value if isinstance(value, tuple) else ()


def series_of(case: Case) -> list[tuple[HasSeries, Field]]:
    """The columns of the sheet Availability."""
    of_units = [(unit, field) for unit in case.units for field in AVAILABILITY_COLUMNS if several(field, unit)]
    return [*of_units, *((store, INFLOW) for store in case.storage if store.inflow)]


def network_series_of(network: Network) -> list[tuple[HasSeries, Field]]:
    """The columns of the sheet Network by period."""
    of_buses = [(bus, LOAD_SHARE) for bus in network.buses if several(LOAD_SHARE, bus)]
    return [*of_buses, *((line, LINE_IN_SERVICE) for line in network.lines if several(LINE_IN_SERVICE, line))]


def bad_cell_as_text(value: Unreadable) -> str:
    """Marked, or it could read back as a number, or as an empty cell that means "no limit"."""
    return _BAD_CELL + value.text if value.text else MISSING_CELL


def bad_cell_from_text(text: str) -> Unreadable | None:
    if text.startswith(_BAD_CELL):
        return Unreadable(text.removeprefix(_BAD_CELL))
    return MISSING if text == MISSING_CELL else None


def sheet_for_several(field: Field) -> str:
    if field in (LOAD_SHARE, LINE_IN_SERVICE):
        return NETWORK_SERIES_SHEET
    return PAIR_SHEETS[field.key][0] if field.key in PAIR_SHEETS else AVAILABILITY_SHEET


def series_heading(name: str, field_heading: str) -> str:
    return f"{name}: {field_heading}"


def baseline_caption(case_name: str, method: str) -> str:
    return f"The baseline is '{case_name or 'Untitled'}', solved by the {method} method."
