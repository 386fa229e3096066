"""A line's reactance, resistance and charging, from whatever they are given in to per unit on one base."""

import math
import re
from dataclasses import dataclass

from dispatchdesk.files.numbers import parse_number, scaled
from dispatchdesk.importers.network.columns import NetworkColumns
from dispatchdesk.importers.network.measures import PER_LENGTH, base_in, kilometres_in
from dispatchdesk.importers.network.quantities import OHMS, PER_UNIT, size_in
from dispatchdesk.importers.network.role_names import REACTANCES
from dispatchdesk.importers.network.words import names_a_magnitude
from dispatchdesk.importers.sources.cells import Cell
from dispatchdesk.importers.tables.multipliers import scale_in
from dispatchdesk.importers.tables.table import is_blank, rough_number
from dispatchdesk.importers.tables.vocabulary import PERCENT, mentions

_NUMBER = r"\d*[.,]?\d+(?:e[-+]?\d+)?"
_COMPLEX = re.compile(rf"(?:({_NUMBER})(?=[-+]))?([-+]?)(?:[ij]({_NUMBER})|({_NUMBER})[ij])", re.IGNORECASE)
_IN_OHMS = ("reactance_ohms", "reactance_per_length")


@dataclass(frozen=True)
class Rated:
    """What a row says that its impedance may be measured against. None is unknown."""

    base_mva: float
    kv: float | None
    rating: float | None


def _parts(cell: Cell) -> tuple[str, str] | None:
    """Of a cell such as 0.02 + j0.06."""
    found = _COMPLEX.fullmatch("".join(cell.split())) if isinstance(cell, str) else None
    return (found[1] or "0", found[2] + (found[3] or found[4])) if found else None


def rough_reactance(cell: Cell) -> float | None:
    return rough_number(parts[1] if (parts := _parts(cell)) else cell)


class ImpedanceReader:
    def __init__(self, columns: NetworkColumns) -> None:
        self._columns, self.role = columns, columns.first_of(REACTANCES) or "reactance"
        is_in_siemens = self.role == "susceptance" and mentions(r"[(\[]s[)\]]|siemens|mho", columns.header(self.role))
        self.is_in_ohms = self.role in _IN_OHMS or is_in_siemens
        if self.role == "reactance_per_length" and not columns.has("length"):
            columns.log.fail(f"'{columns.header(self.role)}' goes by the length, which no column gives.")
        self._charging = "half_charging" if columns.has("half_charging") else "charging"
        numbers = columns.view.numbers(columns.roles.index(self.role))
        # The imaginary part of an admittance is negative.
        self._sign = -1 if self.role == "susceptance" and max(numbers, default=1) < 0 else 1
        self._is_magnitude = names_a_magnitude(columns.view.headers[columns.roles.index(self.role)])
        self._marks: dict[str, str] = {}
        self._multiples = {role: self._multiple(role) for role in (self.role, "resistance", self._charging)}
        self.lacks_resistance = False
        """A magnitude had to be taken for a reactance."""

    def _multiple(self, role: str) -> float:
        """A header has ×10³ as often for figures that were multiplied as for those that are to be."""
        header = self._columns.header(role)
        if (multiple := scale_in(re.sub(r"(?i)[\d.,]+ ?[km]va", "", header)) or 1.0) > 1:
            self._columns.log.fail(f"the factor in '{header}' can be meant either way. Give the figures without it.")
        return multiple

    def _complex(self, row: int, role: str) -> complex | None:
        columns = self._columns
        if not (parts := _parts(columns.cell(row, role))):
            return None
        if role not in self._marks:
            cells = columns.view.column(columns.roles.index(role))
            self._marks[role] = columns.decimal_mark(role, [part for cell in cells for part in _parts(cell) or ()])
        real, imaginary = (parse_number(part, self._marks[role]) for part in parts)
        return None if real is None or imaginary is None else complex(real, imaginary)

    def read(self, row: int, rated: Rated) -> tuple[float, float | None, float | None]:
        """The reactance, the resistance and the charging."""
        columns, whole = self._columns, self._complex(row, self.role)
        reactance = columns.number(row, self.role) if whole is None else whole.imag
        if not reactance or math.isinf(reactance):
            columns.refuse(row, self.role, self._why_none(row))
            return math.nan, None, None
        factor = self._per_unit(row, self.role, rated)
        reactance = scaled(self._inverse(reactance) if self.role == "susceptance" else reactance, factor)
        resistance = scaled(whole.real, factor) if whole is not None and whole.real else None
        if (stated := columns.number(row, "resistance")) is not None:
            resistance = scaled(stated, self._per_unit(row, self._measure_of_resistance(), rated, "resistance"))
        if self._is_magnitude and whole is None:
            self.lacks_resistance |= stated is None
            if resistance and abs(resistance) >= abs(reactance):
                columns.refuse(row, self.role, "is an impedance, and must be above its resistance")
            elif resistance:
                reactance = math.copysign(math.sqrt(reactance**2 - resistance**2), reactance)
        return reactance, resistance, self._read_charging(row, rated)

    def _inverse(self, susceptance: float) -> float:
        columns = self._columns
        is_percent = mentions(PERCENT, columns.header(self.role)) and not columns.shows_percentages(self.role)
        return self._sign / (susceptance * self._multiples[self.role] * (0.01 if is_percent else 1.0))

    def _why_none(self, row: int) -> str:
        view = self._columns.view
        if "type" in view.headers and not is_blank(view.body[row][view.headers.index("type")]):
            return "gives no reactance, and that of a standard type of line is not known here"
        return "must hold a number other than 0. Give a switch or a coupler a small reactance"

    def _measure_of_resistance(self) -> str:
        """That of the reactance, unless its header names another."""
        header, own = self._columns.header("resistance"), "_own" * ("_own" in self.role)
        if mentions(OHMS, header):
            return "reactance_per_length" if mentions(PER_LENGTH, header) else "reactance_ohms"
        if mentions(f"{PERCENT}|{PER_UNIT}", header):
            return f"reactance{own}{'_percent' * mentions(PERCENT, header)}"
        return self.role

    def _per_unit(self, row: int, measure: str, rated: Rated, role: str = "") -> float:
        """What turns the column of that role, or the reactance's, into per unit. It is NaN where that is unknown."""
        columns, role = self._columns, role or self.role
        multiple = 1.0 if role == "susceptance" else self._multiples[role]
        if measure in _IN_OHMS or (measure == "susceptance" and self.is_in_ohms):
            length = self._length(row, role) if measure == "reactance_per_length" else 1.0
            ohms = multiple * length * (size_in(self._measure_of(role, OHMS), "ohms") or 1.0)
            return ohms * rated.base_mva / rated.kv**2 if rated.kv else math.nan
        own = self.own_base(row) or (rated.rating if "_own" in measure else self._base_of(role, rated))
        if not own:
            columns.refuse(row, role, "is on the line's own rating, which its row does not give")
        is_percent = measure.endswith("percent") and not columns.shows_percentages(role)
        return multiple * (0.01 if is_percent else 1.0) * rated.base_mva / (own or math.nan)

    def own_base(self, row: int) -> float | None:
        base = self._columns.positive(row, "own_base")
        return base and scaled(base, self._columns.power_size(row, "own_base"))

    def _base_of(self, role: str, rated: Rated) -> float:
        return base_in(self._columns.header(role)) or rated.base_mva

    def _measure_of(self, role: str, pattern: str) -> str:
        """Its header, or else the reactance's or a remark, where only that names such a measure."""
        columns = self._columns
        texts = (columns.header(role), columns.header(self.role), *columns.remarks)
        return next((text for text in texts if mentions(pattern, text)), "")

    def _length(self, row: int, role: str) -> float:
        """In what that column goes by."""
        columns = self._columns
        if (length := columns.positive(row, "length")) is None:
            columns.refuse(row, "length" if columns.has("length") else role, "needs a length")
        measure = self._measure_of(role, PER_LENGTH)
        stated, wanted = kilometres_in(columns.header("length")) or columns.stated_length, kilometres_in(measure)
        # A column of lengths that names no measure has that of the impedance, but for its multiple.
        stated = stated or kilometres_in(re.sub(r"\d", "", measure))
        return (length or math.nan) * (stated / wanted if stated and wanted else 1.0)

    def _read_charging(self, row: int, rated: Rated) -> float | None:
        columns, role = self._columns, self._charging
        whole = self._complex(row, role)
        if not (value := whole.imag if whole is not None else columns.number(row, role)):
            return None
        header, value = columns.header(role), value * self._multiples[role] * (2 if role == "half_charging" else 1)
        if size := size_in(header, "reactive"):
            return scaled(value, size / rated.base_mva)
        siemens = 1e-6 if mentions(r"\b[uμ]s\b|micro", header) else 1e-3 if mentions(r"\bms\b", header) else None
        if siemens or (self.is_in_ohms and not mentions(f"{PER_UNIT}|{PERCENT}", header)):
            length = self._length(row, role) if mentions(PER_LENGTH, header) else 1.0
            return scaled(value, (siemens or 1.0) * length * rated.kv**2 / rated.base_mva) if rated.kv else None
        own = self.own_base(row) or (rated.rating if "_own" in self.role else None) or self._base_of(role, rated)
        is_percent = mentions(PERCENT, header) and not columns.shows_percentages(role)
        return scaled(value, (0.01 if is_percent else 1.0) * own / rated.base_mva)
