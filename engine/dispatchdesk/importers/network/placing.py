"""The column of a table of units or of stores that says which bus each stands on."""

from collections.abc import Collection

from dispatchdesk.importers.network.words import placing_rank
from dispatchdesk.importers.tables.table import View


def with_bus_role(view: View, roles: list[str], free: Collection[str] = ("ignore",)) -> list[str]:
    """It is sought only among the columns with a `free` role. A bus's number counts before its name."""
    ranks = {c: placing_rank(view.headers[c]) for c, role in enumerate(roles) if role in free and view.sample(c)}
    best = max(ranks, key=ranks.__getitem__, default=None)
    if "bus" in roles or best is None or not ranks[best]:
        return roles
    return ["bus" if column == best else role for column, role in enumerate(roles)]


def bus_column(view: View, roles: list[str]) -> int | None:
    """Units may be named after their buses."""
    if "bus" in roles:
        return roles.index("bus")
    return roles.index("name") if "name" in roles and placing_rank(view.headers[roles.index("name")]) else None
