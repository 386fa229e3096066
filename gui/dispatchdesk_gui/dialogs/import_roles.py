"""The roles that the import dialog shows and offers for a table's columns, and the options that go with them."""

from dispatchdesk import Case, ImportOptions
from dispatchdesk.importers.fleet.commitment_roles import COMMITMENT_ROLES
from dispatchdesk.importers.fleet.role_names import UNIT_ROLES
from dispatchdesk.importers.network.role_names import NETWORK_ROLES
from dispatchdesk.importers.series.forecast_columns import INFLOW, PRICE, FleetNames, forecast_label, is_forecast_role
from dispatchdesk.importers.series.forecasts import holds_availability
from dispatchdesk.importers.series.roles import LOAD_ROLES
from dispatchdesk.importers.stores.role_names import AMONG_UNITS, STORE_ROLES
from dispatchdesk.importers.tables.role_questions import OPEN
from dispatchdesk.importers.tables.table import Mapping

ROLES = {"units": UNIT_ROLES, "storage": STORE_ROLES, "load": LOAD_ROLES, **NETWORK_ROLES}
_AMONG_UNITS = {role: f"Store: {text}" for role, text in AMONG_UNITS.items()}


def features_of(mapping: Mapping, options: ImportOptions) -> set[str]:
    """What the table has that some option is for."""
    roles = mapping.roles
    has_lone_cold_hours = [role for role in roles if role.startswith("start_after.")] == ["start_after.cold"]
    present = {
        "cold hours": options.commitment and has_lone_cold_hours,
        "forecasts": holds_availability(list(roles)),
        "prices": any(role.startswith("price") for role in roles),
        "inflows": mapping.kind == "load" and any(role.startswith("inflow") for role in roles),
        "blocks": "block_price" in roles,
        "ramps": any(role.startswith("ramp") for role in roles),
    }
    return {feature for feature, is_there in present.items() if is_there}


def _named_roles(mapping: Mapping) -> dict[str, str]:
    return {role: forecast_label(role) for role in mapping.roles if is_forecast_role(role)}


def shown_roles(mapping: Mapping, width: int, options: ImportOptions, *, has_network: bool) -> list[str | None]:
    """A label for each column, or None for one that is not used. It is empty for a table that has no roles."""
    if mapping.kind not in ROLES:
        return []
    unread = {*(() if options.commitment else COMMITMENT_ROLES), *(() if has_network else ["bus"])}
    labels = {role: text for role, text in ROLES[mapping.kind].items() if role not in unread}
    labels |= _AMONG_UNITS if mapping.kind == "units" and options.storage else {}
    labels |= _named_roles(mapping) | {OPEN: "undecided"}
    return [labels.get(role) for role in mapping.roles or ["ignore"] * width]


def offered_roles(mapping: Mapping, case: Case, *, has_stores: bool) -> dict[str, str]:
    roles = {"ignore": "Not used", **ROLES.get(mapping.kind, {})}
    if mapping.kind == "units" and has_stores:
        roles |= _AMONG_UNITS
    if mapping.kind == "load":
        fleet = FleetNames(case.units, case.storage)
        roles |= fleet.offers("") | fleet.series_offers(PRICE) | fleet.series_offers(INFLOW)
        roles |= {role: text for role, text in _named_roles(mapping).items() if role not in roles}
    return roles
