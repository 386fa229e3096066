"""Telling a load that has a column, or a row of hours, for each bus or area."""

from dispatchdesk.importers.network.words import placing_rank
from dispatchdesk.importers.series.by_bus import LoadPlaces
from dispatchdesk.importers.series.evidence import is_set_among_generation, is_set_among_loads
from dispatchdesk.importers.series.forecast_columns import FleetNames, is_forecast_role
from dispatchdesk.importers.series.forecast_roles import CANDIDATE, guess_series_roles
from dispatchdesk.importers.series.price_columns import kind_named_in
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.stamps import read_stamp
from dispatchdesk.importers.tables.surroundings import surroundings
from dispatchdesk.importers.tables.table import View


def mark_loads_by_place(table: ChosenTable, fleet: FleetNames | None, places: LoadPlaces) -> None:
    """As if the user had given their roles, unless the table is named after something else."""
    view = table.view
    if table.mapped or not view.body or is_set_among_generation(view) or any(map(kind_named_in, surroundings(view))):
        return
    roles = guess_series_roles(table, fleet)
    if "hour_of_day" in roles and placing_rank(view.headers[0]) and not any(map(is_forecast_role, roles)):
        table.given = {0: "zone", roles.index("hour_of_day"): "hour_of_day", **table.given}
    elif "load" not in roles and "zone" not in roles:
        free = _free_columns(table, roles, places)
        parts = [free[index] for index in places.parts_among([view.name(column) for column in free])]
        may_be_forecasts = all(is_forecast_role(roles[column]) for column in parts) and not is_set_among_loads(view)
        if parts and not may_be_forecasts:
            table.given = {**dict.fromkeys(free, "ignore"), **dict.fromkeys(parts, "load"), **table.given}


def _free_columns(table: ChosenTable, roles: list[str], places: LoadPlaces) -> list[int]:
    """A unit may be named after its bus, so a column that seems to be its forecast is still free."""
    view, unsettled = table.view, (CANDIDATE, "ignore", *["hour_of_day"] * _has_clock(table.view, roles))
    return [
        column
        for column, role in enumerate(roles)
        if role in unsettled or (is_forecast_role(role) and places.is_a_bus(view.name(column)))
        if view.headers[column] and view.numbers(column) and not table.fixed_role(column)
    ]


def _has_clock(view: View, roles: list[str]) -> bool:
    """Beside times of day, headers such as 1, 2, 3 cannot be hours too."""
    return "hour" in roles or len({stamp.seconds for cell in view.sample(0) if (stamp := read_stamp(cell))}) > 1
