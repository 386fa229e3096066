"""A store's figures by role, in MW, MWh, hours and shares of 1."""

import math

from dispatchdesk.files.numbers import scaled
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.sources.cells import text_of
from dispatchdesk.importers.stores.cells import Figure, StoreCells
from dispatchdesk.importers.stores.role_names import (
    EFFICIENCIES,
    HOURS_OF_LEAK,
    LABELS,
    LEVELS,
    PAIRS,
    POWERS,
    STATES_OF_CHARGE,
    STORE_ROLES,
)
from dispatchdesk.importers.stores.words import NO_ENERGY, is_a_loss, is_share, is_what_is_kept, leak_role, size_in
from dispatchdesk.importers.tables.rates import NOT_AN_ENERGY, hours_named, per_megawatt_hour
from dispatchdesk.importers.tables.table import is_blank
from dispatchdesk.importers.tables.vocabulary import mentions
from dispatchdesk.importers.tables.yes_or_no import in_service, yes_or_no

_IN_MEGAWATTS = (*POWERS, "reserve_max", "inflow")
_IN_MEGAWATT_HOURS = ("energy_max", *LEVELS)
_MAY_BE_NEGATIVE = ("charge_max", "charge_share", "charge_c_rate")
_FLAGS = ("cyclic", "returns", "in_service")
# No store keeps less than this many percent, so a lower figure above 1 is something else.
_POOREST_PERCENT = 10
_LARGEST_LEAK_AS_A_SHARE = 0.2


class FigureReader:
    def __init__(self, cells: StoreCells, roles: list[str], options: ImportOptions, log: Log) -> None:
        self._cells, self._view, self._options, self._log = cells, cells.view, options, log
        self._columns = {
            role: column for column, role in enumerate(roles) if role in STORE_ROLES and role not in LABELS
        }
        self._halves = {own: half for pair in PAIRS if pair in roles for half, own in enumerate(PAIRS[pair])}
        for pair in PAIRS.keys() & self._columns.keys():
            self._columns |= dict.fromkeys(PAIRS[pair], self._columns.pop(pair))
        self._converted, self._assumed = dict[str, None](), dict[str, None]()
        for role, column in self._columns.items():
            if role in (*_IN_MEGAWATTS, *_IN_MEGAWATT_HOURS) and mentions(NO_ENERGY, cells.headers[column]):
                log.fail(f"'{cells.headers[column]}' {NOT_AN_ENERGY}")

    def read(self, row: int) -> dict[str, float]:
        values = {role: self._value(row, role, column) for role, column in self._columns.items()}
        given = {role: value for role, value in values.items() if value is not None}
        # Programs give 0 as the efficiency of a direction that a store does not have.
        for way in ("charge", "discharge"):
            if given.get(f"{way}_efficiency") == 0 and not given.get(f"{way}_max"):
                given[f"{way}_max"] = 0.0
                del given[f"{way}_efficiency"]
        for role in (role for role in EFFICIENCIES if given.get(role) == 0):
            if given.get("charge_max") != 0:
                self._refuse(row, self._columns[role], "is an efficiency, and cannot be 0")
            del given[role]
        return given

    def report(self) -> None:
        self._log.note_some("converted to MW, MWh and hours: {}.", [*self._converted])
        for text in self._assumed:
            self._log.assume(text)

    def _refuse(self, row: int, column: int, complaint: str) -> None:
        self._log.problem(f"{self._view.where(row, column)} {complaint}.", (row, column))

    def _value(self, row: int, role: str, column: int) -> float | None:
        cell = self._view.body[row][column]
        if role in _FLAGS:
            answer = in_service(cell) if role == "in_service" else yes_or_no(cell)
            if answer is None and not is_blank(cell):
                self._refuse(row, column, f"holds '{text_of(cell)[:40]}', and should say yes or no")
            return None if answer is None else float(answer)
        if role == "reserve_max" and mentions(r"^(?:inf\w*|∞|unlimited|no limit)$", text_of(cell)):
            return None
        if (figure := self._cells.figure(row, column, self._options, self._log, self._halves.get(role))) is None:
            return None
        if figure.value < 0 and role not in _MAY_BE_NEGATIVE:
            self._refuse(row, column, "cannot be negative")
            return None
        if figure.value > 0 and role in _MAY_BE_NEGATIVE and mentions(r"^p?\W?min", self._view.headers[column]):
            self._assumed[f"'{self._view.name(column)}' was not used as a least output, which no store has here."] = (
                None
            )
            return 0.0
        figure = Figure(abs(figure.value), figure.measure)
        if role in (*EFFICIENCIES, *STATES_OF_CHARGE, *HOURS_OF_LEAK):
            return self._share(row, role, column, figure)
        if figure.measure.startswith("%") and role not in ("charge_share", "discharge_share"):
            self._refuse(row, column, f"is a percentage, which '{STORE_ROLES[role]}' cannot be")
        factor = self._factor(role, column, figure.measure)
        if factor != 1:
            self._converted[f"'{self._view.name(column)}'"] = None
        return scaled(figure.value, factor)

    def _factor(self, role: str, column: int, typed: str) -> float:
        header = self._cells.stated[column]
        if role in ("hours", "charge_hours"):
            return hours_named(typed or header) or 1.0
        if role == "cost":
            return per_megawatt_hour(f"({typed})" if "/" in typed else header) or 1.0
        if role not in (*_IN_MEGAWATTS, *_IN_MEGAWATT_HOURS):
            return 0.01 if "%" in (typed or header) else 1.0
        measure = f"({typed})" if typed else header
        stated = size_in(measure) or size_in(self._cells.headers[column])
        if mentions(r"\b[mk]va\b", measure):
            self._assumed[f"'{self._view.name(column)}' is an apparent power, and was taken as the active power."] = (
                None
            )
        if stated and stated[1] and role == "inflow":
            hours = hours_named(measure) or self._log.fail(
                f"'{header}' is an energy, but over what time? Give it in MW, or as in (MWh/day)."
            )
            return stated[0] / hours
        return stated[0] if stated else self._unlabelled_size(role, column)

    def _unlabelled_size(self, role: str, column: int) -> float:
        """Beside kW an energy is in kWh, and the other way round."""
        kin = _IN_MEGAWATTS if role in _IN_MEGAWATTS else _IN_MEGAWATT_HOURS
        others = [other for other in (*kin, *POWERS, "energy_max") if other in self._columns]
        hints = [self._cells.headers[self._columns[other]] for other in others]
        titles = [title for title in self._view.table.titles if not any(letter.isdigit() for letter in title)]
        titled = [stated for title in titles for word in title.split() if (stated := size_in(word))]
        titled.sort(key=lambda stated: stated[1] != (role in _IN_MEGAWATT_HOURS))
        size = next((stated[0] for stated in (*map(size_in, hints), *titled) if stated), 1.0)
        powers = [self._cells.largest(self._columns[other]) for other in POWERS if other in self._columns]
        if (
            role == "energy_max"
            and size != 1
            and not titled
            and self._cells.largest(column) < max(powers, default=0) / 20
        ):
            self._log.fail(f"is '{self._view.name(column)}' in kWh, MWh or hours? Say so in its header.")
        if size != 1:
            prefix = {1e-6: "", 1e-3: "k", 1e3: "G"}.get(size, f"{size:g} M")
            measure = f"{prefix}W" + "h" * (role in _IN_MEGAWATT_HOURS)
            self._assumed[f"'{self._view.name(column)}' names no unit of measure, and was taken as {measure}."] = None
        return size

    def _share(self, row: int, role: str, column: int, figure: Figure) -> float | None:
        is_percent = figure.measure.startswith("%") or self._is_in_percent(role, column, figure.value)
        share = scaled(figure.value, 0.01) if is_percent else figure.value
        is_stray = role in EFFICIENCIES and not figure.measure and 1 < figure.value < _POOREST_PERCENT
        if share > 1 or is_stray or (figure.measure and not is_share(f"({figure.measure})") and role in EFFICIENCIES):
            self._refuse(row, column, "should hold a share from 0 to 1, or a percentage up to 100")
            return None
        if role in STATES_OF_CHARGE and size_in(f"({figure.measure})"):
            self._refuse(row, column, f"is in {figure.measure}, unlike its column")
        if role in EFFICIENCIES and is_a_loss(self._view.headers[column]):
            return round(1 - share, 12)
        if role in HOURS_OF_LEAK and is_what_is_kept(self._view.headers[column]):
            share = round(1 - share, 12)
        hours = HOURS_OF_LEAK.get(leak_role(figure.measure) or role, 1) if role in HOURS_OF_LEAK else 1
        return share if hours == 1 or share == 1 else float(f"{-math.expm1(math.log1p(-share) / hours):.12g}")

    def _is_in_percent(self, role: str, column: int, value: float) -> bool:
        cells, name = self._cells, self._view.name(column)
        says_percent = mentions(r"%|percent|pct|prozent", cells.stated[column])
        if role in EFFICIENCIES:
            return value > 1 or (says_percent and is_a_loss(cells.stated[column]))
        if role in HOURS_OF_LEAK and is_what_is_kept(cells.stated[column]):
            return value > 1
        if role in HOURS_OF_LEAK:
            is_large = cells.largest(column) >= _LARGEST_LEAK_AS_A_SHARE
            if value and not says_percent and (is_large or role != "self_discharge"):
                self._assumed[f"'{name}' was taken as {'a percentage' if is_large else 'a share of 1'}."] = None
            return says_percent or is_large
        kin = [self._columns[other] for other in STATES_OF_CHARGE if other in self._columns and says_percent]
        is_large = any(f.value > 1 and not f.measure for other in (column, *kin) for f in cells.figures(other))
        if 0 < value < 1 and says_percent and not is_large:
            self._assumed[f"'{name}' never passes 1, and was taken as a share of 1 in spite of its header."] = None
        elif 0 < value < 1 and is_large:
            self._assumed[f"{value:g} in '{name}' was taken as {value:g}%, like the figures around it."] = None
        return is_large
