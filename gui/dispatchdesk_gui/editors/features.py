"""The optional features: which of them a case uses, and which a cell belongs to."""

from dispatchdesk.case.fields import CASE_FIELDS, FUELS, STORE_FIELD, STORE_FIELDS, UNIT_FIELD, UNIT_FIELDS
from dispatchdesk.case.findings import Place
from dispatchdesk.case.model import Case

STORES, BUDGETS, OUTAGES, INFLOWS = "Stores", "Budgets", "Outages", STORE_FIELD["inflow"].feature
AVAILABILITY, RESERVE, EMISSIONS = (UNIT_FIELD[key].feature for key in ("online", "reserve_max", "emission.b"))

_FEATURE_OF = {field.key: field.feature for field in (*UNIT_FIELDS, *STORE_FIELDS, *CASE_FIELDS) if field.feature}
FEATURES = sorted({*_FEATURE_OF.values(), STORES, BUDGETS, OUTAGES})


def features_in_use(case: Case) -> set[str]:
    lists = {STORES: case.storage, BUDGETS: case.budgets, OUTAGES: case.outages, FUELS: case.fuels}
    used = {name for name, rows in lists.items() if rows}
    used |= {EMISSIONS for budget in case.budgets if budget.of == "emission"}
    for fields, owners in ((CASE_FIELDS, (case,)), (UNIT_FIELDS, case.units), (STORE_FIELDS, case.storage)):
        optional = {field.key.partition(".")[0]: field.feature for field in fields if field.feature}
        used |= {name for key, name in optional.items() if any(_is_set(getattr(owner, key)) for owner in owners)}
    return used


def _is_set(value: object) -> bool:
    """0 is a value, but an unticked box and an empty text are none."""
    return value is not None and value is not False and value != ""


def feature_at(place: Place) -> str | None:
    return _FEATURE_OF.get(place.key)
