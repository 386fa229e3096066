"""The stores among the rows of a fleet table."""

from collections.abc import Collection
from dataclasses import replace

from dispatchdesk.importers.fleet.commitment_roles import COMMITMENT_ROLES
from dispatchdesk.importers.fleet.stores import charging_columns, is_store, kind_of
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.sources.cells import text_of
from dispatchdesk.importers.stores.cells import StoreCells, rough_figure
from dispatchdesk.importers.stores.header_roles import store_role
from dispatchdesk.importers.stores.recognition import holds_energy
from dispatchdesk.importers.stores.records import StoreRecord, read_stores
from dispatchdesk.importers.stores.role_names import ONLY_OF_STORES, SHARED_WITH_UNITS
from dispatchdesk.importers.stores.roles import settle_store_roles
from dispatchdesk.importers.stores.words import STORE, is_reservoir
from dispatchdesk.importers.tables.measures import Measure, measure_in
from dispatchdesk.importers.tables.role_questions import OPEN
from dispatchdesk.importers.tables.table import View
from dispatchdesk.importers.tables.vocabulary import BURNT, WEATHER, mentions

_AS_OF_A_STORE = {
    **{role: role for role in SHARED_WITH_UNITS},
    "group": "type",
    "p_max": "power",
    "derate": "discharge_share",
}
_COSTS = ("b", "extra_cost")
_OF_THE_LEVEL = ("energy_initial", "soc_initial", "level_initial", "inflow")
_SAID_OF_ANY_UNIT = ("power", "capacity", "cost")


def store_rows(view: View, roles: list[str]) -> list[int]:
    """A reservoir is one only with a level or an inflow, without which it could give nothing."""
    meant = [role if role in ONLY_OF_STORES else store_role(view.headers[c]) for c, role in enumerate(roles)]
    sizes = [c for c, role in enumerate(roles) if role in ("energy_max", "hours") or holds_energy(view.headers[c])]
    sizes = [column for column in sizes if roles[column] in ("ignore", OPEN, "energy_max", "hours")]
    levels = [column for column, role in enumerate(meant) if role in _OF_THE_LEVEL]
    charging = [*charging_columns(view), *(column for column, role in enumerate(roles) if role == "charge_max")]

    def has_any(row: int, columns: list[int]) -> bool:
        return any((figure := rough_figure(view.body[row][column])) and figure.value > 0 for column in columns)

    def is_one(row: int) -> bool:
        kind = kind_of(view, roles, row)
        if is_store(kind, [view.body[row][column] for column in charging]):
            return True
        if is_reservoir(kind):
            return has_any(row, sizes) and has_any(row, levels)
        if mentions(rf"{BURNT}|\bcsp\b|thermal", kind):
            return False
        return mentions(STORE, kind) or (has_any(row, sizes) and not mentions(WEATHER, kind))

    return list(filter(is_one, range(len(view.body))))


def say_which_seem_stores(view: View, roles: list[str], units: Collection[str], log: Log) -> None:
    names = [text_of(view.body[row][roles.index("name")]) for row in store_rows(view, roles) if "name" in roles]
    if len(names) < len(view.body):
        seeming = [f"'{name}'" for name in names if name in units]
        log.assume_some("read as units, with no limit on their energy: {}. --storage changes that.", seeming)


class StoreRows:
    """Columns that mean nothing for a unit get a store's roles."""

    def __init__(self, view: View, roles: list[str], free: Collection[int], log: Log) -> None:
        self.rows, self._view, self._log = store_rows(view, roles), view, log
        self._cells = StoreCells(view, self.rows)
        self._of_units = ["ignore" if c in free and self._is_a_level(c, role) else role for c, role in enumerate(roles)]
        self._roles = (
            settle_store_roles(self._cells, self._fixed(free), log, asks_about_others=False) if self.rows else roles
        )

    @property
    def roles(self) -> list[str]:
        """Of the whole table."""
        return [
            of_stores if own == "ignore" and of_stores in (*ONLY_OF_STORES, OPEN) else own
            for own, of_stores in zip(self._of_units, self._roles, strict=True)
        ]

    def _is_a_level(self, column: int, role: str) -> bool:
        """And no unit's least or initial output, though it is called so."""
        is_energy = measure_in(self._view.headers[column]) is Measure.ENERGY
        return role in ("p_min", "p_initial", *COMMITMENT_ROLES) and is_energy and bool(self.rows)

    def _fixed(self, free: Collection[int]) -> dict[int, str]:
        cells, fixed = self._cells, dict[int, str]()
        # A cell that cannot be read gets its role, so that it is refused and not passed over.
        costs = [
            column
            for column, role in enumerate(self._of_units)
            if role in _COSTS and (cells.largest(column) or cells.has_unreadable(column))
        ]
        for column, role in enumerate(self._of_units):
            is_filled, own = bool(cells.figures(column)) or cells.has_errors(column), store_role(cells.headers[column])
            if role in ONLY_OF_STORES:
                fixed[column] = role
            elif role == "p_min" and (cells.has_unreadable(column) or any(f.value < 0 for f in cells.figures(column))):
                fixed[column] = "charge_share" if own == "charge_share" else "charge_max"
            elif column in costs[:1] and "cost" not in self._of_units:
                fixed[column] = "cost"
            elif role in _AS_OF_A_STORE:
                fixed[column] = _AS_OF_A_STORE[role]
            elif role == "efficiency" and (cells.largest(column) or cells.has_unreadable(column)):
                continue
            elif role != "ignore" or column not in free or not is_filled or not self._is_about_storing(column, own):
                fixed[column] = "ignore"
        return fixed

    def _is_about_storing(self, column: int, role: str) -> bool:
        """A fleet has other powers and hours too, and fills with zeros what does not apply."""
        header = self._cells.headers[column]
        if mentions(STORE, header) and role != "cost":
            return True
        if role in _SAID_OF_ANY_UNIT or role in SHARED_WITH_UNITS:
            return role == "cost" and mentions("degrad|wear|cycl|disch", header)
        if role in ("hours", "discharge_max"):
            return holds_energy(header) or mentions(r"^hours|disch|dechar|descarg|entlad", header)
        says_something = bool(self._cells.largest(column)) or self._cells.has_errors(column)
        return says_something or role.startswith(("soc_", "energy_", "level_", "cyclic"))

    def _is_hybrid(self, row: int) -> bool:
        kinds = (cell for cell, role in zip(self._view.body[row], self._roles, strict=True) if role == "type")
        return any(mentions(WEATHER, text_of(kind)) and mentions(STORE, text_of(kind)) for kind in kinds)

    def read(self, options: ImportOptions) -> list[StoreRecord]:
        view = self._view
        sizes = [column for column in range(view.width) if holds_energy(view.headers[column])]
        unlimited = [
            view.line(row)
            for row, cells in enumerate(view.body if sizes else ())
            if row not in self.rows and any((figure := rough_figure(cells[c])) and figure.value > 0 for c in sizes)
        ]
        self._log.assume_some("read as units, with no limit on the energy that they hold: {}.", unlimited)
        if not self.rows:
            return []
        hybrids = list(filter(self._is_hybrid, self.rows))
        self._log.assume_some(
            "left out, as each is a generator and a store in one row: {}. Give each part a row of its own.",
            [self._view.line(row) for row in hybrids],
        )
        cells = StoreCells(self._view, [row for row in self.rows if row not in hybrids])
        records = read_stores(cells, self._roles, options, self._log)
        passed_over = [
            f"'{self._view.name(column)}'"
            for column, (own, of_stores) in enumerate(zip(self._of_units, self._roles, strict=True))
            if own not in ("ignore", "type", "group") and of_stores == "ignore" and self._cells.largest(column)
        ]
        self._log.assume_some("read for the units only, and not for the stores among them: {}.", passed_over)
        return [replace(record, is_among_units=True) for record in records]
