"""A fleet table's lengths of time in hours, from whatever they were given in."""

import re
from datetime import time, timedelta

from dispatchdesk.files.numbers import is_ambiguous, parse_number, scaled
from dispatchdesk.importers.fleet.columns import UnitColumns
from dispatchdesk.importers.tables import commitment_words as names
from dispatchdesk.importers.tables.vocabulary import folded, words

_HOURS_IN = {
    word: hours
    for spellings, hours in ((names.HOURS, 1), (names.MINUTES, 1 / 60), (names.DAYS, 24), (names.SECONDS, 1 / 3600))
    for word in spellings.split()
}
# Where a measure is sure to stand, these are measures too. Elsewhere "min" is a minimum.
_SHORT = {"min": 1 / 60, "d": 24, "j": 24, "s": 1 / 3600}
_CLOCK = re.compile(r"(-?)(\d{1,4}):([0-5]\d)(?::00)?")
_WITH_MEASURE = re.compile(r"(.*\d) ?([a-z]+)\.?")
# Minimum times in minutes reach this, and few in hours do.
_SURELY_MINUTES = 60


class DurationReader:
    def __init__(self, columns: UnitColumns) -> None:
        self._columns, self._factors = columns, dict[str, float]()
        self._converted, self._unlabelled = list[str](), list[str]()

    def hours(self, row: int, role: str, *, signed: bool = False) -> float | None:
        columns = self._columns
        if not columns.has(role):
            return None
        hours = self._stated_in_cell(row, role)
        if hours is None and (number := columns.number(row, role)) is not None:
            hours = scaled(number, self._factor(role))
        if hours is not None and hours < 0 and not signed:
            columns.refuse(row, role, "is a length of time, and cannot be negative")
        return hours

    def report(self) -> None:
        self._columns.log.note_some("converted to hours: {}.", self._converted)
        self._columns.log.note_some("taken to be in hours: {}.", self._unlabelled)

    def _stated_in_cell(self, row: int, role: str) -> float | None:
        cell = self._columns.cell(row, role)
        if isinstance(cell, time):
            cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
        if isinstance(cell, timedelta):
            return cell.total_seconds() / 3600
        if not isinstance(cell, str):
            return None
        if clock := _CLOCK.fullmatch(cell):
            return (int(clock[2]) + int(clock[3]) / 60) * (-1 if clock[1] else 1)
        found = _WITH_MEASURE.fullmatch(folded(cell))
        if not found or not (factor := (_HOURS_IN | _SHORT).get(found[2])) or is_ambiguous(found[1]):
            return None
        number = parse_number(found[1], "," if "," in found[1] else ".")
        return None if number is None else scaled(number, factor)

    def _factor(self, role: str) -> float:
        if role not in self._factors:
            header = self._columns.measure(role)
            stated = self._stated_in_header(role, header)
            self._factors[role] = stated or 1
            if stated != 1:
                (self._converted if stated else self._unlabelled).append(f"'{header}'")
        return self._factors[role]

    def _stated_in_header(self, role: str, header: str) -> float | None:
        log, outside = self._columns.log, words(header).split()
        inside = re.findall(r"[a-z]+", " ".join(re.findall(r"[(\[][^)\]]*", folded(header))))
        if set(names.PERIODS.split()) & {*inside, *outside} - {"period"}:
            log.fail(f"'{header}' counts periods, whose length it does not give. Give it in hours.")
        if stated := next((_HOURS_IN[word] for word in (*inside, *reversed(outside)) if word in _HOURS_IN), None):
            return stated
        last = inside[-1] if inside else outside[-1] if outside[-1:] == ["min"] else ""
        others = outside if inside else outside[:-1]
        says_least = any(word.startswith(("min", "least", "mut", "mdt")) for word in others)
        if last != "min" or says_least or not role.startswith("commitment.min_"):
            return _SHORT.get(last)
        if self._columns.largest(role) < _SURELY_MINUTES and not inside:
            return None
        if self._columns.largest(role) >= _SURELY_MINUTES and inside:
            return _SHORT["min"]
        log.fail(f"in '{header}', is min the minimum, or minutes? Write (hours) or (minutes) in the header.")
