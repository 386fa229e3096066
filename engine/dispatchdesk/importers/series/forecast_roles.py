"""The roles of a table of series, with those of the columns or rows that are named after units."""

from collections import Counter

from dispatchdesk.importers.series.evidence import names_a_load
from dispatchdesk.importers.series.forecast_columns import (
    FleetNames,
    holds_no_power,
    is_forecast_role,
    shows_what_is_left,
)
from dispatchdesk.importers.series.price_columns import kind_named_in, price_or_inflow_role, role_of_named_rows
from dispatchdesk.importers.series.roles import guess_load_roles, hour_columns
from dispatchdesk.importers.sources.cells import text_of
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.surroundings import surroundings
from dispatchdesk.importers.tables.table import View
from dispatchdesk.importers.tables.vocabulary import FORECAST, is_measure, mentions, unit_role, words

CANDIDATE = "candidate"
"""A column of values that has no role yet."""


def value_columns(roles: list[str]) -> list[int]:
    return [column for column, role in enumerate(roles) if role in (CANDIDATE, "hour_of_day")]


def guess_series_roles(table: ChosenTable, fleet: FleetNames | None) -> list[str]:
    view, fixed = table.view, [table.fixed_role(column) for column in range(table.view.width)]
    if table.mapped or not view.body:
        hours = hour_columns(view) if "hour_of_day" in table.mapped else {}
        guessed = ["hour_of_day" if column in hours else CANDIDATE for column in range(view.width)]
    else:
        guessed = guess_load_roles(view)
    roles = [own or guess for own, guess in zip(fixed, guessed, strict=True)]
    if not fleet or not view.body:
        return roles
    for column, role in enumerate(roles):
        is_free = not fixed[column] and role in (CANDIDATE, "ignore") and view.numbers(column)
        # A mapping may have been remembered for another fleet.
        is_outdated = is_forecast_role(role) and not fleet.knows(role) and column not in table.given
        if (is_free and not _is_only_called_load(view.headers[column])) or is_outdated:
            named = price_or_inflow_role(view, column, fleet) or fleet.role_by_name(view, column)
            roles[column] = named or (CANDIDATE if is_outdated else role)
        elif role == "ignore" and not fixed[column] and view.sample(column) and kind_named_in(view.headers[column]):
            # Its cells are no numbers, which reading them will say.
            roles[column] = price_or_inflow_role(view, column, fleet) or role
    claims = Counter(filter(is_forecast_role, roles))
    roles = [CANDIDATE if claims[role] > 1 and not fixed[column] else role for column, role in enumerate(roles)]
    if table.mapped or "load" in roles or any(map(is_forecast_role, roles)):
        return roles
    unused = [c for c, role in enumerate(roles) if role in (CANDIDATE, "ignore") and view.numbers(c) and not fixed[c]]
    return (
        _with_named_rows(view, roles, unused, fleet)
        or _with_titled_prices_or_inflows(view, roles, unused, fleet)
        or _with_named_table(view, roles, fleet)
    )


def _with_titled_prices_or_inflows(
    view: View, roles: list[str], unused: list[int], fleet: FleetNames
) -> list[str] | None:
    columns = [roles.index("hour_of_day")] if "hour_of_day" in roles else unused
    role = price_or_inflow_role(view, columns[0], fleet, is_alone=True) if len(columns) == 1 else None
    return [role if column in columns else own for column, own in enumerate(roles)] if role else None


def _is_only_called_load(header: str) -> bool:
    return names_a_load(header) and len(words(header).split()) < 2


def _with_named_rows(view: View, roles: list[str], unused: list[int], fleet: FleetNames) -> list[str] | None:
    """A row for each unit and time."""
    values = [c for c, role in enumerate(roles) if role == CANDIDATE and not holds_no_power(view.headers[c])]
    if any(names_a_load(view.headers[column]) for column in values):
        return None
    for column in (c for c, role in enumerate(roles) if role in ("zone", "ignore") and not view.numbers(c)):
        labels = {text_of(cell) for cell in view.sample(column)}
        others = role_of_named_rows(view, unused, labels, fleet)
        if (known := [role for label in labels if (role := fleet.role_of_label(label))]) or others:
            values = [value for value in values if value not in others]
            largest = max((fleet.units[index].p_max for role in known for index in fleet.members(role)), default=0)
            likely = [c for c in values if mentions(f"{FORECAST}|avail", view.headers[c])] or values
            is_clear = known and len(likely) == 1 and shows_what_is_left(view, likely[0], largest)
            changes = (
                others
                | {column: "unit_name"}
                | ({likely[0]: "available"} if is_clear and "available" not in roles and "lost" not in roles else {})
            )
            return [changes.get(c, "ignore" if role == "zone" else role) for c, role in enumerate(roles)]
    return None


def _with_named_table(view: View, roles: list[str], fleet: FleetNames) -> list[str]:
    """One series, on a sheet or in a file that has the unit's name."""
    values = value_columns(roles)
    header = view.headers[values[0]] if values else "none"
    is_plain = (
        not words(header)
        or is_measure(header)
        or unit_role(header) == "capacity"
        or mentions(f"{FORECAST}|avail|^value|^output", header)
    )
    if "hour_of_day" in roles or (len(values) == 1 and is_plain and not names_a_load(header)):
        named = (fleet.role_by_name(view, values[0], text) for text in surroundings(view))
        roles[values[0]] = next(filter(None, named), roles[values[0]])
    return roles


def label_of_the_load(view: View, roles: list[str]) -> str | None:
    """Where the rows of units have those of the load among them."""
    labels = {text_of(cell) for cell in view.column(roles.index("unit_name"))}
    loads = [label for label in labels if names_a_load(label)]
    return loads[0] if len(loads) == 1 else None
