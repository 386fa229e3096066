"""Which column of a fleet table is which."""

import math
from collections.abc import Mapping

from dispatchdesk.importers.fleet.blocks import settle_blocks
from dispatchdesk.importers.fleet.commitment_roles import with_commitment_roles
from dispatchdesk.importers.fleet.groups import with_group_role
from dispatchdesk.importers.fleet.header_roles import header_roles
from dispatchdesk.importers.fleet.letters import settle_letters, typical
from dispatchdesk.importers.fleet.role_names import REPEATABLE, UNIT_ROLES
from dispatchdesk.importers.network.placing import with_bus_role
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.tables.commitment_words import commitment_role
from dispatchdesk.importers.tables.measures import Measure, measure_in
from dispatchdesk.importers.tables.table import View, rough_number
from dispatchdesk.importers.tables.vocabulary import mentions, power_measure

_DECLINED = "declined"


def guess_unit_roles(view: View, options: ImportOptions, log: Log, given: Mapping[int, str] | None = None) -> list[str]:
    """The columns that were `given` a role keep it."""
    held = {column: _DECLINED if role == "ignore" else role for column, role in (given or {}).items()}
    roles = with_given(header_roles(view), held)
    _settle_names_and_sizes(view, roles)
    _settle_count(view, roles, log)
    settle_blocks(view, roles)
    if not {"point_average", "point_incremental", "point_cost"} & set(roles):
        roles = ["ignore" if role == "point_output" else role for role in roles]

    # Where the limits are in kW or GW, the P of the curve may be in those or in MW.
    largest = roles.index("p_max") if "p_max" in roles else None
    size, measure = typical(view, largest) or 100, power_measure(view.headers[largest or 0])
    settle_letters(view, roles, {size, size * measure[0] if measure else size}, options, log)
    _settle_valves(view, roles, log)
    _settle_fuel(view, roles, log)
    _settle_plain_costs(view, roles)
    roles = with_given([role if role in UNIT_ROLES else "ignore" for role in roles], held)
    roles = ["ignore" if role == "name" and role in roles[:column] else role for column, role in enumerate(roles)]
    roles = with_commitment_roles(view, with_group_role(view, roles), options, log)
    return with_given(with_bus_role(view, roles), given or {})


def with_given(roles: list[str], given: Mapping[int, str]) -> list[str]:
    """A role that was given is taken from any column that was only guessed to have it."""
    taken = set(given.values()) - set(REPEATABLE)
    return [given.get(column, "ignore" if role in taken else role) for column, role in enumerate(roles)]


def _settle_names_and_sizes(view: View, roles: list[str]) -> None:
    if "name" not in roles and "id" in roles:
        roles[roles.index("id")] = "name"
    if not {"p_max", "limits"} & set(roles) and "capacity" in roles:
        roles[roles.index("capacity")] = "p_max"
    is_first_free = roles[0] == "ignore" and not commitment_role(view.headers[0])
    if "name" not in roles and is_first_free and not view.numbers(0):
        roles[0] = "name"


def _settle_count(view: View, roles: list[str], log: Log) -> None:
    """The maximum is that of all a row's units if it is called so, or another column times their number comes to it."""
    if "count" not in roles or "p_max" not in roles:
        return
    count, size = roles.index("count"), roles.index("p_max")
    rows = [
        numbers
        for cells in view.body[:200]
        if ((numbers := [*map(rough_number, cells)])[count] or 0) > 1 and numbers[size]
    ]
    others = (column for column in range(view.width) if column not in (count, size))
    has_size_of_each = any(
        all(math.isclose((row[each] or 0) * (row[count] or 0), row[size] or 0, rel_tol=0.02) for row in rows)
        for each in others
    )
    if rows and (has_size_of_each or mentions("total|install", view.headers[size])):
        roles[count] = "ignore"
        log.assume(f"'{view.name(size)}' was taken as that of all the units in a row, and each row as one unit.")


def _settle_valves(view: View, roles: list[str], log: Log) -> None:
    valves = sorted((column for column, role in enumerate(roles) if role == "valve"), key=lambda c: typical(view, c))
    if len(valves) == 2 and typical(view, valves[0]) < 1 < typical(view, valves[1]):
        roles[valves[0]], roles[valves[1]] = "valve.frequency", "valve.amplitude"
        log.assume(
            f"'{view.name(valves[1])}' and '{view.name(valves[0])}' were taken as the amplitude and frequency of "
            "valve points."
        )


def _settle_plain_costs(view: View, roles: list[str]) -> None:
    """A column that is only called a cost, or a fuel cost per MWh, is the cost itself where nothing else gives one."""
    has_fuel_use = bool({"heat_rate", "efficiency", "point_output"} & set(roles))
    has_priced_heat = "heat_rate" in roles and "fuel_price" in roles
    has_curve = has_priced_heat or bool({"b", "equation", "efficiency", "point_output", "block_price"} & set(roles))
    for column, header in enumerate(view.headers):
        is_per_energy = measure_in(header) is Measure.PER_ENERGY
        is_cost = roles[column] == "cost" and (is_per_energy or not has_fuel_use)
        if (is_cost or (roles[column] == "fuel_price" and is_per_energy)) and not has_curve:
            roles[column] = "b"
        elif roles[column] == "fuel_price" and is_per_energy and not has_fuel_use:
            # Beside another cost per MWh, it may be a part of that or come on top.
            roles[column] = "ignore"
        elif roles[column] == "cost" and "a" in roles and "fuel_price" not in roles and not is_per_energy:
            roles[column] = "fuel_price"


def _settle_fuel(view: View, roles: list[str], log: Log) -> None:
    """Beside a fuel price, an efficiency may stand for a heat rate, and a variable cost may or may not include fuel."""
    column_of = {role: column for column, role in enumerate(roles)}
    price = view.headers[column_of["fuel_price"]] if "fuel_price" in roles else ""
    if "efficiency" in roles:
        # A fuel "cost" per MWh is mostly per MWh of output, with the efficiency already in it.
        is_by_fuel = bool(price) and view.is_borrowed(column_of["fuel_price"])
        is_price_of_heat = is_by_fuel or mentions(r"btu|gj|wh.?th|therm|pri[cx]|prec|preis", price)
        if not is_price_of_heat or {"a", "b", "equation", "heat_rate", "point_output"} & set(roles):
            if price and not {"a", "b", "equation", "heat_rate", "point_output"} & set(roles):
                log.assume(f"'{price}' was taken as per MWh of output, with the efficiency already in it.")
            roles[:] = ["ignore" if role == "efficiency" else role for role in roles]
    if price and {"heat_rate", "b"} <= set(roles) and "a" not in roles:
        rate, cost = typical(view, column_of["heat_rate"]), view.name(column_of["b"])
        fuel_cost = (rate / 1000 if rate > 200 else rate) * typical(view, column_of["fuel_price"])
        is_on_top = typical(view, column_of["b"]) < 0.8 * fuel_cost and mentions("variab|variav", cost)
        if is_on_top and "extra_cost" not in roles and not mentions("wh", price):
            roles[column_of["b"]] = "extra_cost"
            log.assume(f"'{cost}' is less than the cost of the fuel, so it was added to that.")
        else:
            roles[column_of["heat_rate"]] = "ignore"
