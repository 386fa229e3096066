"""What each table of series is for: the load, forecasts, or both."""

from collections.abc import Sequence

from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.series.choice import choose_load, closeness
from dispatchdesk.importers.series.evidence import (
    is_set_among_generation,
    is_set_among_loads,
    names_a_load,
    names_generation,
    reason_against,
)
from dispatchdesk.importers.series.forecast_columns import (
    FleetNames,
    holds_no_power,
    is_availability_role,
    is_forecast_role,
)
from dispatchdesk.importers.series.forecast_roles import CANDIDATE, guess_series_roles, label_of_the_load, value_columns
from dispatchdesk.importers.series.price_columns import kind_named_in, settle_unowned
from dispatchdesk.importers.series.roles import LOAD_ROLES
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.role_questions import OPEN, ask_role
from dispatchdesk.importers.tables.surroundings import surroundings

_Guesses = dict[ChosenTable, list[str]]
# A new load is seldom so much smaller than the one that it replaces, where a forecast mostly is.
_LEAST_OF_THE_OLD_PEAK = 0.4


def assign_series(
    tables: list[ChosenTable], fleet: FleetNames | None, old_load: Sequence[float], options: ImportOptions, log: Log
) -> None:
    """Fills in the tables' roles. `fleet` is None while the units are in question, and forecasts then wait."""
    guesses = {table: guess_series_roles(table, fleet) for table in tables}
    holders = _load_holders(guesses, fleet, max(old_load, default=0), options)
    named = (role for roles in guesses.values() for role in roles if is_availability_role(role))
    served = {fleet.units[index].name for role in named for index in fleet.members(role)} if fleet else set()
    for table, roles in guesses.items():
        with log.at(table.view.table.sheet.title, table.index, "load"):
            if not table.view.body:
                log.fail("the table has no rows below its header.")
            # Shown as they are if the choice below has to be asked.
            table.roles = [OPEN if role == CANDIDATE else role for role in roles]
            if table not in holders and options.table and table.is_passed_over and _is_named_load(table, roles):
                table.roles = ["ignore"] * len(roles)
            elif table in holders or fleet:
                table.roles = _with_load(table, roles, options, log) if table in holders else _without_load(roles)
                table.holds_the_load = table in holders
                if fleet and (fleet.units or fleet.stores):
                    settle_unowned(table, _unused_series(table), fleet, log)
                if fleet and fleet.units and not table.ignores_the_rest:
                    _ask_about_forecasts(
                        table, roles, fleet, served, log, has_load=bool(holders), is_load_chosen=bool(options.columns)
                    )


def _unused_series(table: ChosenTable) -> list[int]:
    is_spare_grid = not table.holds_the_load and not any(map(is_forecast_role, table.roles))
    unused = ("ignore", "hour_of_day") if is_spare_grid else ("ignore",)
    columns = [column for column, role in enumerate(table.roles) if role in unused and not table.fixed_role(column)]
    view = table.view
    series = [c for c in columns if view.numbers(c) or (kind_named_in(view.headers[c]) and not view.sample(c))]
    return [] if "unit_name" in table.roles else series


def _is_named_load(table: ChosenTable, roles: list[str]) -> bool:
    if "unit_name" in roles:
        return label_of_the_load(table.view, roles) is not None
    is_said = bool(table.mapped) or "hour_of_day" in table.given.values()
    is_marked_grid = (
        is_said and "hour_of_day" in roles and OPEN not in table.mapped and not any(map(is_forecast_role, roles))
    )
    return "load" in roles or is_marked_grid or any(names_a_load(table.view.headers[c]) for c in value_columns(roles))


def _load_holders(
    guesses: _Guesses, fleet: FleetNames | None, old_peak: float, options: ImportOptions
) -> list[ChosenTable]:
    tables = list(guesses)
    named = [table for table, roles in guesses.items() if _is_named_load(table, roles)]
    plausible = [table for table, roles in guesses.items() if _is_plausible_load(table, roles, fleet, old_peak)]
    evident = [table for table in tables if table in named or (table in plausible and is_set_among_loads(table.view))]
    if options.columns and tables:
        fits = {table: min(closeness(table.view, wanted) for wanted in options.columns) for table in tables}
        best = [table for table in tables if fits[table] == max(fits.values())]
        marked = [table for table, roles in guesses.items() if "load" in roles]
        evident = marked or (best if max(fits.values()) else (evident or plausible or best)[:1])
    elif options.table:
        evident = [table for table in (*named, *plausible) if not table.is_passed_over] or evident
    evident = [*dict.fromkeys(evident or plausible)]
    # With no fleet there is no forecast, so the only thing left to ask is whether it is the load after all.
    evident = evident if evident or fleet is None or fleet.units or fleet.stores else tables
    return [table for table in evident if not table.is_passed_over] or evident


def _is_plausible_load(table: ChosenTable, roles: list[str], fleet: FleetNames | None, old_peak: float) -> bool:
    """Whether nothing speaks against it."""
    view, values = table.view, value_columns(roles)
    if not values or "unit_name" in roles or any(map(is_forecast_role, roles)) or reason_against(view, values):
        return False
    if not fleet or is_set_among_loads(view):
        return True
    names_a_unit = any(
        fleet.unit_mentioned_in(text) for text in (*(view.headers[c] for c in values), *surroundings(view))
    )
    peaks = [max(view.numbers(column), default=0) for column in values]
    is_small = (max(peaks) if "hour_of_day" in roles else sum(peaks)) < _LEAST_OF_THE_OLD_PEAK * old_peak
    return not names_a_unit and not (is_small and fleet.has_weather)


def _with_load(table: ChosenTable, roles: list[str], options: ImportOptions, log: Log) -> list[str]:
    if "load" in roles or "unit_name" in roles:
        return ["ignore" if role == CANDIDATE else role for role in roles]
    hours = [column for column, role in enumerate(roles) if role == "hour_of_day"]
    is_said = table.mapped or table.given or table.is_declared or options.columns
    if hours and not is_said and (reason := reason_against(table.view, hours)):
        handle = log.handles.get(table.view.table, table.view.table.sheet.file)
        log.ask(f"{reason}. Is this table the load all the same?", "holds", f"{handle}=load", f"{handle}=nothing")
    if not is_said and not value_columns(roles) and (others := _unused_series(table)):
        question = "it seems to hold prices, which are imported with their fleet. Which column, if any, is the load?"
        log.ask(question, "columns", *map(table.view.unique_name, others))
    chosen = choose_load(table.view, roles, options, log, is_meant_as_load=table.is_declared)
    return chosen if hours or "load" in chosen else log.fail("no column is marked as the load.")


def _without_load(roles: list[str]) -> list[str]:
    return ["ignore" if role in (CANDIDATE, "load", "reserve") else role for role in roles]


def _ask_about_forecasts(
    table: ChosenTable,
    guessed: list[str],
    fleet: FleetNames,
    served: set[str],
    log: Log,
    *,
    has_load: bool,
    is_load_chosen: bool,
) -> None:
    view, roles = table.view, table.roles
    free = [column for column, role in enumerate(guessed) if role == CANDIDATE and roles[column] == "ignore"]
    free = [c for c in free if not names_a_load(view.headers[c]) and not holds_no_power(view.headers[c])]
    free = [column for column in free if not fleet.mentions_a_store(view.headers[column])]
    if "unit_name" in roles:
        for column in free if not {"available", "lost", "hour_of_day"} & set(roles) else ():
            offers = {role: LOAD_ROLES[role] for role in ("available", "lost")}
            ask_role(view, column, f"what does '{view.name(column)}' give for each unit?", offers, log)
            roles[column] = OPEN
        return
    is_grid = "hour_of_day" in roles and not (table.holds_the_load or table.given or any(map(is_forecast_role, roles)))
    is_grid = is_grid and OPEN not in roles
    free = value_columns(guessed)[:1] if is_grid else free
    is_of_generation = is_set_among_generation(view) or any(names_generation(view.headers[c]) for c in free)
    is_for_forecasts = (
        any(map(is_forecast_role, roles)) or is_of_generation or not (table.is_passed_over or is_load_chosen)
    )
    if table.holds_the_load or not is_for_forecasts:
        # Beside a load, other series are only there to look at, unless some unit is waiting for just such a one.
        free = [column for column in free if fleet.waits_for(view.headers[column], served)]
    for column in free:
        offers = fleet.offers(view.headers[column], " ".join(surroundings(view)))
        offers |= {} if has_load else {"hour_of_day" if is_grid else "load": "The load"}
        subject = "this table" if is_grid else f"'{view.name(column)}'"
        ask_role(view, column, f"which unit, if any, is {subject} a forecast of?", offers, log, others=len(free) - 1)
        roles[column] = OPEN
