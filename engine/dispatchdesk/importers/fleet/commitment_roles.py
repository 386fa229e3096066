"""Which columns of a fleet table are about starts and stops. They are sought only among those with no other role."""

from dispatchdesk.case.fields import STARTS_AND_STOPS, UNIT_FIELDS
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.tables.commitment_words import WARMTHS, commitment_role, possible_commitment_role
from dispatchdesk.importers.tables.table import View, rough_number
from dispatchdesk.importers.tables.vocabulary import power_measure
from dispatchdesk.importers.tables.yes_or_no import yes_or_no

COMMITMENT_ROLES = {
    **{field.key: field.label for field in UNIT_FIELDS if field.feature == STARTS_AND_STOPS},
    "initial_state": "Initial state: on or off",
    "hours_on": "Initial hours running",
    "hours_off": "Initial hours stopped",
    "start_extra": "Start cost besides fuel",
    "start_heat": "Start heat",
    **{f"start_cost.{warmth}": f"{warmth.title()} start: cost" for warmth in WARMTHS},
    **{f"start_heat.{warmth}": f"{warmth.title()} start: heat" for warmth in WARMTHS},
    **{f"start_after.{warmth}": f"{warmth.title()} start: after hours off" for warmth in WARMTHS},
}
_HISTORY = {"commitment.initial_hours", "initial_state", "hours_on", "hours_off"}


def with_commitment_roles(view: View, roles: list[str], options: ImportOptions, log: Log) -> list[str]:
    """The roles are given without the option too, so that it can be offered."""
    free = [column for column, role in enumerate(roles) if role == "ignore"]
    found = {column: role for column in free if (role := possible_commitment_role(view.headers[column]))}
    statuses = [column for column, role in found.items() if role == "status"]
    found = {column: role.lstrip("?") for column, role in found.items() if role != "status"}
    is_sure = any(commitment_role(view.headers[column]) for column in found)
    if not is_sure and not {"commitment.min_up", "commitment.min_down"} <= set(found.values()):
        found = {}
    if not any(role.startswith(("start_cost.", "start_heat.")) for role in found.values()):
        # With no costs to choose between, such times are how long a start takes.
        found = {column: role for column, role in found.items() if not role.startswith("start_after.")}
    for column, role in found.items():
        if role == "initial_state" and not _holds_flags(view, column):
            found[column] = "commitment.initial_hours"
    if not _HISTORY & set(found.values()):
        found |= _history_by_values(view, roles, statuses, options, log)
    return [found.get(column, role) for column, role in enumerate(roles)]


def _history_by_values(
    view: View, roles: list[str], statuses: list[int], options: ImportOptions, log: Log
) -> dict[int, str]:
    """A header such as Status or Initial may mean other things. Only hours stopped are negative."""
    initial = [c for c, role in enumerate(roles) if role == "p_initial" and not power_measure(view.headers[c])]
    for column in (*statuses, *(initial if options.commitment else ())):
        if any((rough_number(cell) or 0) < 0 for cell in view.column(column)):
            return {column: "commitment.initial_hours"}
    for column in statuses:
        if options.commitment and options.status != "unused" and view.sample(column) and _holds_flags(view, column):
            if options.status is None:
                question = f"does '{view.name(column)}' say which units were running before the first period?"
                log.ask(question, "status", "running", "unused")
            return {column: "initial_state"}
    return {}


def _holds_flags(view: View, column: int) -> bool:
    """A stray word among them is an error for its cell to report, but any other number makes them hours."""
    cells = view.column(column)
    has_hours = any(rough_number(cell) not in (None, 0, 1) for cell in cells)
    return not has_hours and any(yes_or_no(cell) is not None for cell in cells)
