"""Which column of a table of stores is which. What is in doubt is asked."""

from collections.abc import Collection, Mapping

from dispatchdesk.importers.network.placing import with_bus_role
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.stores.cells import StoreCells, halves_of, rough_figure
from dispatchdesk.importers.stores.header_roles import store_role
from dispatchdesk.importers.stores.role_names import (
    C_RATES,
    FACT,
    HOURS_OF_LEAK,
    NOT_MODELLED,
    POWERS,
    STORE_ROLES,
    UNKNOWN,
    UNSETTLED_LEVEL,
)
from dispatchdesk.importers.stores.words import NO_ENERGY, STATE_OF_CHARGE, USABLE, is_share, size_in
from dispatchdesk.importers.tables.rates import per_megawatt_hour
from dispatchdesk.importers.tables.role_questions import OPEN, ask_column, ask_role
from dispatchdesk.importers.tables.vocabulary import compact, mentions, power_measure, unit_role, words
from dispatchdesk.importers.tables.yes_or_no import in_service

# Below this many MWh, a level of 0.5 is as likely to be in MWh as to be a share.
_SMALL_STORE = 5
_FASTEST_C = 4
# Building a store costs far more than this for each MWh, in most currencies.
_DEAREST_RUNNING = 5000
_OF_RUNNING = r"degrad|wear|cycl|disch|variab|marginal|vo.?m|throughput|operat|running"


def settle_store_roles(
    cells: StoreCells, fixed: Mapping[int, str], log: Log, *, asks_about_others: bool = True
) -> list[str]:
    """The `fixed` roles stay. A column without a role has the reason in its place, and one in question OPEN."""
    return _Roles(cells, fixed, log).settled(asks_about_others)


class _Roles:
    def __init__(self, cells: StoreCells, fixed: Mapping[int, str], log: Log) -> None:
        self._cells, self._view, self._fixed, self._log = cells, cells.view, fixed, log
        taken = set(fixed.values()) - {"type"}
        guessed = ["ignore" if (role := store_role(header)) in taken else role for header in cells.headers]
        self._roles = [fixed.get(column, role) for column, role in enumerate(guessed)]

    def settled(self, asks_about_others: bool) -> list[str]:
        self._settle_name()
        self._roles = with_bus_role(self._view, self._roles, (FACT, UNKNOWN))
        self._settle_by_values()
        self._drop_spare_sizes()
        self._drop_lesser_rivals()
        self._settle_capacity()
        self._settle_levels()
        self._settle_efficiency()
        self._settle_leak()
        self._ask_about_rivals()
        unknown = [column for column in self._with(UNKNOWN) if self._cells.largest(column)]
        lacking = [role for role in STORE_ROLES if role not in (*self._roles, "bus")]
        for column in unknown if asks_about_others else ():
            prompt = f"what is '{self._view.name(column)}'? It may be a limit of the store."
            self._ask(column, prompt, lacking, others=len(unknown) - 1)
        return self._roles

    def _with(self, *roles: str) -> list[int]:
        return [column for column, role in enumerate(self._roles) if role in roles]

    def _free(self, *roles: str) -> list[int]:
        return [column for column in self._with(*roles) if column not in self._fixed]

    def _ask(self, column: int, prompt: str, roles: Collection[str], others: int = 0) -> None:
        ask_role(self._view, column, prompt, {role: STORE_ROLES[role] for role in roles}, self._log, others=others)
        self._roles[column] = OPEN

    def _settle_name(self) -> None:
        cells, roles = self._cells, self._roles
        for column in self._free("id"):
            header = words(cells.headers[column])
            if header == "units" and cells.figures(column) and column:
                roles[column] = "count"
            elif column and cells.figures(column) and mentions("stor|reserv|batter", header):
                roles[column] = "capacity"
        texts = [column for column in self._free(UNKNOWN, FACT)[:1] if not column and not cells.figures(column)]
        named = [*self._with("name"), *self._free("id"), *texts]
        for column in named:
            roles[column] = "name" if column == named[0] else FACT

    def _settle_by_values(self) -> None:
        cells, roles = self._cells, self._roles
        for column in self._with("status"):
            has_stopped = any(in_service(self._view.body[row][column]) is False for row in cells.rows)
            is_in_words = not cells.figures(column)
            roles[column] = "in_service" if has_stopped else FACT
            if has_stopped and not is_in_words:
                self._ask(column, f"does 0 in '{self._view.name(column)}' mean out of service?", ["in_service"])
        for column in self._free(NOT_MODELLED):
            is_negative = any(figure.value < 0 for figure in cells.figures(column))
            if is_negative and unit_role(cells.headers[column]) == "p_min":
                roles[column] = "charge_max"
        for column in self._free("power"):
            is_charge_first = mentions(r"^\W*(?:max\w* )?charg", cells.headers[column])
            if is_charge_first and any(halves_of(self._view.body[row][column]) for row in cells.rows):
                roles[column] = "two_limits"
        for column in self._free("charge_max", "discharge_max"):
            header, as_a_rate = cells.headers[column], roles[column].replace("_max", "_c_rate")
            if mentions(r"rate\b", words(header)) and not size_in(header) and 0 < cells.largest(column) <= _FASTEST_C:
                self._ask(column, f"is '{self._view.name(column)}' in MW, or a C-rate?", (roles[column], as_a_rate))
        if any(mentions("total", cells.headers[column]) for column in self._with(*POWERS, "energy_max")):
            for column in self._free("count"):
                roles[column] = FACT
        if not self._with("energy_max", "energy_top", "hours", "capacity"):
            for column in self._free("energy_initial"):
                roles[column] = "energy_max" if mentions("capacit", cells.headers[column]) else roles[column]
        for column in self._free("cost"):
            header = cells.headers[column]
            cost = cells.largest(column) * (per_megawatt_hour(header) or 1)
            if cost > _DEAREST_RUNNING and not mentions(_OF_RUNNING, header):
                self._ask(column, f"is '{self._view.name(column)}' a cost of discharging, or of building?", ["cost"])

    def _drop_lesser_rivals(self) -> None:
        """Usable energy counts before nominal energy, and a starting level before the energy that a start takes."""
        headers = self._cells.headers
        sizes, starts = self._free("energy_max"), self._free("energy_initial", f"{UNSETTLED_LEVEL}initial")
        usable = [column for column in sizes if mentions(USABLE, headers[column])]
        # A window of charge is a share of the nominal energy, and would otherwise count twice.
        has_window = self._with("depth_of_discharge", "soc_range", "soc_min", "soc_top")
        if len(usable) == 1 and not has_window:
            for column in set(sizes) - {*usable}:
                self._roles[column] = FACT
        elif len(sizes) == 1 and usable and has_window:
            self._log.assume(
                f"the limits on the level were applied to '{headers[usable[0]]}', as if it were the whole."
            )
        for column in starts if len(starts) > 1 else ():
            if compact(headers[column]) == "startenergy":
                self._roles[column] = NOT_MODELLED

    def _drop_spare_sizes(self) -> None:
        """Bounds on what may be built, and second statements of a size in m³, Ah or MVA."""
        cells, roles = self._cells, self._roles
        has_existing = any(mentions("^exist", header) for header in cells.headers)
        for column, header in enumerate(cells.headers):
            if has_existing and column not in self._fixed and mentions(r"^m(?:in|ax).(?:cap|dur)", header):
                roles[column] = FACT
        for column in self._free(*STORE_ROLES, "capacity"):
            is_weak = mentions(rf"{NO_ENERGY}|\b[mk]va\b", cells.headers[column]) or not cells.largest(column)
            same = ("energy_max", "energy_top") if roles[column] in ("energy_max", "capacity") else (roles[column],)
            if is_weak and any(other != column and cells.largest(other) for other in self._with(*same)):
                roles[column] = FACT
        is_sized = any(not mentions(NO_ENERGY, cells.headers[c]) for c in self._with("energy_max", "hours"))
        for column in self._free(f"{UNSETTLED_LEVEL}top") if is_sized else ():
            roles[column] = FACT if mentions(NO_ENERGY, cells.headers[column]) else roles[column]

    def _settle_capacity(self) -> None:
        """It is the power or the energy, whichever the table lacks."""
        for column in self._with("capacity"):
            name = self._view.name(column)
            has_power, has_energy = (
                self._with(*POWERS, *C_RATES, "two_limits", OPEN),
                self._with("energy_max", "energy_top"),
            )
            if mentions(NO_ENERGY, self._cells.headers[column]) or (has_power and not has_energy):
                self._roles[column] = "energy_max"
            elif has_energy and not has_power:
                self._roles[column] = "power"
            else:
                self._ask(column, f"is '{name}' a power or an energy?", ("power", "energy_max"))

    def _settle_levels(self) -> None:
        columns = [column for column, role in enumerate(self._roles) if role.startswith(UNSETTLED_LEVEL)]
        if not columns:
            return
        form, first = self._form_of_levels(columns), max(columns, key=self._cells.largest)
        moments = {column: self._roles[column].removeprefix(UNSETTLED_LEVEL) for column in columns}
        for column, moment in moments.items():
            self._roles[column] = f"{form}_{moment}" if form else OPEN
        if form is None:
            prompt = f"is '{self._view.name(first)}' in MWh, or a share of the capacity?"
            self._ask(first, prompt, (f"soc_{moments[first]}", f"energy_{moments[first]}"))

    def _form_of_levels(self, columns: list[int]) -> str | None:
        """Levels that name no unit of measure are all energies, or all states of charge."""
        cells = self._cells
        for column, role in self._fixed.items():
            if store_role(cells.headers[column]).startswith(UNSETTLED_LEVEL) and role.startswith(("soc_", "energy_")):
                return role.partition("_")[0]
        highest = max(map(cells.largest, columns))
        are_states = any(mentions(STATE_OF_CHARGE, words(cells.headers[column])) for column in columns)
        capacities = {row: capacity for row in cells.rows[:300] if (capacity := self._rough_capacity(row))}
        if not highest or highest > 100 or any(mentions(NO_ENERGY, cells.headers[column]) for column in columns):
            return "energy"
        overflows = any(
            (figure := rough_figure(self._view.body[row][column])) and figure.value > capacity
            for row, capacity in capacities.items()
            for column in columns
        )
        is_full = any(self._roles[column].endswith("top") and cells.largest(column) == 100 for column in columns)
        is_small = bool(capacities) and max(capacities.values()) <= _SMALL_STORE
        if highest <= 1:
            form = "soc" if are_states or overflows or not is_small else None
        else:
            form = (
                ("soc" if overflows or (is_full and capacities) else None)
                if are_states
                else None
                if overflows
                else "energy"
            )
        reading = "shares of the capacity" if form == "soc" else "energies, and not as percentages"
        names = [f"'{self._view.name(column)}'" for column in columns if form]
        self._log.assume_some(f"taken as {reading}: {{}}. If that is wrong, put % or MWh in the header.", names)
        return form

    def _rough_capacity(self, row: int) -> float:
        def first(*roles: str) -> float:
            figures = (rough_figure(self._view.body[row][column]) for column in self._with(*roles))
            return next((figure.value for figure in figures if figure), 0.0)

        return first("energy_max", "energy_top") or first("hours") * first("power", "discharge_max")

    def _settle_efficiency(self) -> None:
        """Beside that of one direction, a plain efficiency is that of the other."""
        for column in self._with("efficiency"):
            lacking = [role for role in ("charge_efficiency", "discharge_efficiency") if role not in self._roles]
            self._roles[column] = role = lacking[0] if len(lacking) == 1 else "round_trip"
            self._log.assume(f"'{self._view.name(column)}' was taken as the {STORE_ROLES[role].lower()}.")

    def _settle_leak(self) -> None:
        """Programs give a share of each hour. People give percentages, of any time."""
        for column in self._with("leak"):
            header, largest = self._cells.headers[column], self._cells.largest(column)
            if largest and (is_share(header) or largest > 0.02):
                self._ask(column, f"over what time is '{self._view.name(column)}' lost?", HOURS_OF_LEAK)
                continue
            self._roles[column] = "self_discharge"
            if largest and compact(header) != "standingloss":
                self._log.assume(f"'{self._view.name(column)}' was taken as the share that is lost in each hour.")

    def _ask_about_rivals(self) -> None:
        for role in dict.fromkeys(self._roles):
            if role in STORE_ROLES and role != "type" and len(same := self._with(role)) > 1:
                names = " and ".join(f"'{self._view.name(column)}'" for column in same)
                prompt = f"{names} all mean '{STORE_ROLES[role]}'. Which is to be used?"
                ask_column(self._view, same, prompt, role, self._log)


def say_what_is_unused(cells: StoreCells, roles: list[str], log: Log) -> None:
    def named(*reasons: str) -> list[int]:
        return [column for column, role in enumerate(roles) if role in reasons]

    limits = [column for column in named(NOT_MODELLED) if cells.largest(column)]
    log.assume_some(
        "left out, as a store has no such limit or cost here: {}.", [f"'{cells.view.name(c)}'" for c in limits]
    )
    others = [column for column in named(FACT, NOT_MODELLED, UNKNOWN, "ignore") if column not in limits]
    sized = [column for column in named(FACT) if power_measure(cells.headers[column])]
    is_in_doubt = any(cells.largest(column) for column in (*sized, *named(UNKNOWN, "ignore")))
    say = log.assume_some if is_in_doubt else log.note_some
    say("not used: {}.", [f"'{cells.view.name(column)}'" for column in others])
