"""The optional features: which of them a case uses, and which a cell belongs to."""

from dispatchdesk.case.fields import (
    BUS_FIELDS,
    CASE_FIELDS,
    FUELS,
    LINE_FIELDS,
    NETWORK,
    POWER_FLOW,
    STORE_FIELD,
    STORE_FIELDS,
    UNIT_FIELD,
    UNIT_FIELDS,
)
from dispatchdesk.case.findings import Place
from dispatchdesk.case.model import Case

STORES, BUDGETS, OUTAGES, INFLOWS = "Stores", "Budgets", "Outages", STORE_FIELD["inflow"].feature
AVAILABILITY, RESERVE, EMISSIONS = (UNIT_FIELD[key].feature for key in ("online", "reserve_max", "emission.b"))
LOAD_SHARES, DIAGRAM_PLACES = "Load shares by period", "Diagram positions"
PART_OF = {INFLOWS: STORES, LOAD_SHARES: NETWORK, DIAGRAM_PLACES: NETWORK, POWER_FLOW: NETWORK}
"""Features that need another."""

_FIELDS = (*UNIT_FIELDS, *STORE_FIELDS, *CASE_FIELDS, *BUS_FIELDS, *LINE_FIELDS)
_FEATURE_OF = {field.key: field.feature for field in _FIELDS if field.feature}
_FEATURE_OF |= {"x": DIAGRAM_PLACES, "y": DIAGRAM_PLACES}
OF_A_NETWORK = sorted(part for part, whole in PART_OF.items() if whole == NETWORK)
FEATURES = sorted({*_FEATURE_OF.values(), STORES, BUDGETS, OUTAGES} - {*OF_A_NETWORK})
_AFTER_NETWORK = FEATURES.index(NETWORK) + 1
FEATURES[_AFTER_NETWORK:_AFTER_NETWORK] = OF_A_NETWORK


def features_in_use(case: Case) -> set[str]:
    """The figures for a power flow or for the diagram change no schedule, so they are shown only when asked for."""
    lists = {STORES: case.storage, BUDGETS: case.budgets, OUTAGES: case.outages, FUELS: case.fuels}
    used = {name for name, rows in lists.items() if rows}
    used |= {EMISSIONS for budget in case.budgets if budget.of == "emission"}
    for fields, owners in ((CASE_FIELDS, (case,)), (UNIT_FIELDS, case.units), (STORE_FIELDS, case.storage)):
        optional = {field.key.partition(".")[0]: field.feature for field in fields if field.feature}
        used |= {name for key, name in optional.items() if any(_is_set(getattr(owner, key)) for owner in owners)}
    if case.network:
        used |= {NETWORK, *(LOAD_SHARES for bus in case.network.buses if isinstance(bus.load_share, tuple))}
    return used - {POWER_FLOW}


def _is_set(value: object) -> bool:
    """0 is a value, but an unticked box and an empty text are none."""
    return value is not None and value is not False and value != ""


def feature_at(place: Place) -> str | None:
    return _FEATURE_OF.get(place.key)
