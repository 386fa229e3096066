"""The cells of a fleet table, by role."""

import re

from dispatchdesk.files.numbers import scaled
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.sources.cells import text_of
from dispatchdesk.importers.tables.measures import Measure, measure_in
from dispatchdesk.importers.tables.multipliers import money_factor, scale_in
from dispatchdesk.importers.tables.role_columns import RoleColumns
from dispatchdesk.importers.tables.table import NumberReader, View, is_blank, rough_number
from dispatchdesk.importers.tables.vocabulary import mentions, power_measure
from dispatchdesk.importers.tables.yes_or_no import yes_or_no

_COST_ROLES = {
    *("a", "b", "c", "extra_cost", "fuel_price", "block_price", "emission.a", "emission.b", "emission.c"),
    *("commitment.start_cost", "commitment.stop_cost", "start_extra"),
    *("start_cost.hot", "start_cost.warm", "start_cost.cold"),
}
_MAY_BE_SHARES = {
    *("p_min", "p_max", "p_initial", "reserve_max", "ramp", "ramp_up", "ramp_down", "derate", "efficiency"),
    *("point_output", "block_size", "commitment.start_max", "commitment.stop_max"),
}


class UnitColumns(RoleColumns):
    def __init__(self, view: View, roles: list[str], options: ImportOptions, log: Log) -> None:
        super().__init__(view, roles, options, log)
        self._readers: dict[int, NumberReader] = {}
        self._multipliers: dict[int, float] = {}

    @property
    def power_unit(self) -> float:
        """MW in the unit of the limits, which also holds for columns that name none."""
        hints = [self.measure(role) for role in ("p_max", "p_min", "limits") if self.has(role)]
        hints += [title for title in self.view.table.titles if not any(letter.isdigit() for letter in title)]
        return next((measure[0] for measure in map(power_measure, hints) if measure), 1.0)

    def all(self, role: str) -> list[int]:
        return [column for column, other in enumerate(self.roles) if other == role]

    def in_order(self, *roles: str) -> list[int]:
        """Of points or blocks: by the numbers in their headers, where each has its own."""
        columns = [column for column, role in enumerate(self.roles) if role in roles]
        numbers = [re.search(r"\d+", re.sub(r"[(\[].*", "", self.view.headers[column])) for column in columns]
        by_number = {int(found[0]): column for found, column in zip(numbers, columns, strict=True) if found}
        return [by_number[number] for number in sorted(by_number)] if len(by_number) == len(columns) else columns

    def reader(self, column: int) -> NumberReader:
        if column not in self._readers:
            self._readers[column] = reader = self.view.number_reader(column, self._options, self.log)
            is_in_megawatts = (
                measure_in(self.view.headers[column]) in (Measure.POWER, Measure.RAMP)
                and "%" not in self.view.headers[column]
            )
            if reader.holds_shares and (self.roles[column] not in _MAY_BE_SHARES or is_in_megawatts):
                self.log.fail(
                    f"'{self.view.name(column)}' shows percentages, which it cannot be in. Change its format."
                )
        return self._readers[column]

    def number(self, row: int, role: str) -> float | None:
        return self.number_in(row, self.roles.index(role)) if self.has(role) else None

    def number_in(self, row: int, column: int) -> float | None:
        value = self.reader(column)(row)
        return scaled(value, self._multiplier(column)) if value and self.roles[column] in _COST_ROLES else value

    def flag(self, row: int, role: str) -> bool | None:
        cell = self.cell(row, role)
        answer = yes_or_no(cell)
        if answer is None and not is_blank(cell):
            self.refuse(row, role, f"holds '{text_of(cell)[:40]}', and should say yes or no, on or off, or 1 or 0")
        return answer

    def largest(self, role: str) -> float:
        return max((abs(rough_number(cell) or 0) for cell in self.view.sample(self.roles.index(role))), default=0)

    def multiplier(self, role: str) -> float:
        return self._multiplier(self.roles.index(role))

    def _multiplier(self, column: int) -> float:
        if column not in self._multipliers:
            header = self.view.headers[column]
            # In $/10^6 Btu the power belongs to the fuel.
            scale = scale_in(re.sub(r"10\S{1,3} ?(?i:btu|k?cal|k?j)", "", header)) or 1.0
            if scale > 1:
                self.log.fail(
                    f"is '{header}' to be multiplied by {scale:g}, or was it? Give the values without a factor."
                )
            is_daily = self.roles[column] == "c" and mentions(r"(?:/|per) ?day", header)
            self._multipliers[column] = factor = scale * money_factor(header) / (24 if is_daily else 1)
            if factor != 1:
                self.log.note(f"'{header}' was multiplied by {factor:g}.")
        return self._multipliers[column]

    def measure(self, role: str) -> str:
        """The header, and any unit that was typed into the cells read so far."""
        if not self.has(role):
            return ""
        column = self.roles.index(role)
        return self._readers[column].measure if column in self._readers else self.view.headers[column]
