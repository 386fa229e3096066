"""Checks on single numbers and series, from the field table."""

import difflib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dispatchdesk.case.clock import is_skipped, read_time, zone_of
from dispatchdesk.case.curves import widest_limits
from dispatchdesk.case.fields import BY_PERIOD, AnyOwner, Field, Kind
from dispatchdesk.case.findings import Finding, FindingKind, Place
from dispatchdesk.case.model import Case, Pairs, Unit, Unreadable
from dispatchdesk.case.wording import amount, counted

LARGEST_NUMBER = 1e15
MOST_FINDINGS_PER_SERIES = 200


def fault_of(value: float, never_negative: bool = False) -> str | None:
    if isinstance(value, Unreadable):
        return f"is '{value.text}', which is not a number" if value.text else "is missing"
    if not abs(value) < LARGEST_NUMBER:
        return f"is {value}, " + ("which is too large" if np.isfinite(value) else "which is not a finite number")
    return f"is {amount(value)}, but cannot be negative" if never_negative and value < 0 else None


def fault_of_time(case: Case, text: str) -> str | None:
    """An empty text has none."""
    time, zone = read_time(text), zone_of(case)
    if text and time is None:
        return f"is '{text}', not a time such as 2027-01-31 00:00"
    # Where the clocks go forward at midnight, a day still begins.
    if time and zone and is_skipped(time, zone) and (time.hour or time.minute):
        return f"is {text}, which the clocks skip in {case.time_zone}"
    return None


def fault_of_points(unit: Unit, points: Pairs, what: str) -> str | None:
    outputs, (low, high) = [output for output, _ in points], widest_limits(unit)
    if any(later <= earlier for earlier, later in pairwise(outputs)):
        return f"the outputs of {what} must rise from each to the next"
    if not outputs or outputs[0] > low + 1e-9 or outputs[-1] < high - 1e-9:
        return f"{what} must cover {amount(low)} to {amount(high)} MW"
    return None


def nearest_name(name: str, names: Sequence[str]) -> str:
    """A hint for the end of a message, if any name is near."""
    return "".join(f"; the nearest name is '{near}'" for near in difflib.get_close_matches(name, names, 1))


def faults_in(values: Sequence[float], never_negative: bool = False) -> Iterator[tuple[int, str]]:
    numbers = np.array(values, dtype=float)
    bad = np.flatnonzero(~(np.abs(numbers) < LARGEST_NUMBER) | (never_negative & (numbers < 0))).tolist()
    for count, index in enumerate(bad[:MOST_FINDINGS_PER_SERIES], 1):
        more = len(bad) - count if count == MOST_FINDINGS_PER_SERIES else 0
        yield index, f"{fault_of(values[index], never_negative)}" + (f", and {more:,} more are bad" if more else "")


def _named(field: Field) -> str:
    key = field.file_key.removeprefix("commitment.")
    return key if field.label.lower() == key else f"{field.label.lower()} ({key})"


def _plain_kind(field: Field, value: object) -> Kind:
    if field.kind is Kind.STEPS:
        return Kind.PAIRS if isinstance(value, tuple) else Kind.NUMBER
    if field.kind is Kind.PROFILE:
        return Kind.SERIES if isinstance(value, tuple) else Kind.NUMBER
    if field.kind is Kind.SWITCH:
        return Kind.FLAGS if isinstance(value, tuple) else Kind.FLAG
    return field.kind


def value_findings(owner: AnyOwner, fields: Sequence[Field], who: str, row: Place, periods: int) -> Iterator[Finding]:
    """`row` is the place of the owner."""

    def found(problem: str, period: int | None = None) -> Finding:
        return Finding(f"{who}: {problem}.", replace(row, key=field.key, period=period), kind=FindingKind.VALUE)

    for field in fields:
        value = field.get(owner)
        if value is None or (type(value) is float and 0 <= value < LARGEST_NUMBER and field.kind is Kind.NUMBER):
            continue
        kind = _plain_kind(field, value)
        if kind is Kind.NUMBER:
            if fault := fault_of(value, field.never_negative):
                if field.kind is Kind.STEPS and isinstance(value, Unreadable) and value.text:
                    fault += f" or steps of hours and {field.measure.replace('¤', 'money')}, such as 0: 300; 8: 900"
                yield found(f"{_named(field)} {fault}")
        elif kind is Kind.PAIRS:
            for _, fault in faults_in([number for pair in value for number in pair]):
                yield found(f"an entry of {_named(field)} {fault}")
                break
        elif kind in BY_PERIOD and len(value) != periods:
            sizes = f"{counted(len(value), 'value')}, but the load has {counted(periods, 'period')}"
            yield found(f"{_named(field)} has {sizes}")
        elif kind is Kind.SERIES:
            for period, fault in faults_in(value, field.never_negative):
                yield found(f"{_named(field)} in period {period + 1} {fault}", period)
