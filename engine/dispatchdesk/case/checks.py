"""Checks on input. All findings come at once, each with its place."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import chain, pairwise

import numpy as np

from dispatchdesk.case.curves import LossFormula, output_limits, widest_limits
from dispatchdesk.case.fields import BY_PERIOD, CASE_FIELDS, UNIT_FIELDS, Field, Kind
from dispatchdesk.case.findings import Finding, Place, errors_in
from dispatchdesk.case.model import Case, Losses, Unit, Unreadable
from dispatchdesk.case.scale import usable_limits
from dispatchdesk.case.wording import amount, counted, money

LARGEST_NUMBER = 1e15
PLAUSIBLE_LOSSES = 0.25
MOST_VALVE_POINTS = 200
MOST_FINDINGS_PER_SERIES = 200


class CaseChecks:
    """Checks a case, then its edits: units that an edit did not touch are not checked again."""

    def __init__(self) -> None:
        self._last: list[tuple[Unit, list[Finding]]] = []
        self._periods = 0

    def __call__(self, case: Case) -> list[Finding]:
        last = self._last if self._periods == len(case.load) else []
        self._periods = len(case.load)
        self._last = [
            last[index] if index < len(last) and last[index][0] is unit else (unit, _unit(unit, index, self._periods))
            for index, unit in enumerate(case.units)
        ]
        findings = [*_settings(case), *_fleet(case), *(finding for _, found in self._last for finding in found)]
        if not errors_in(findings):
            findings += _points_that_look_like_prices(case)
        if case.losses:
            findings += _loss_numbers(case.losses, len(case.units))
            if not errors_in(findings):
                findings += _loss_warnings(case, case.losses)
        return findings


def check_case(case: Case) -> list[Finding]:
    """Every error and warning about the case. An empty list means that it is ready to solve."""
    return CaseChecks()(case)


def typical_loss_share(case: Case) -> float:
    """Losses over load, with every unit at the same share of its range and together meeting the mean load."""
    low, high = (limit.mean(axis=0) for limit in usable_limits(case))
    load, span = float(np.mean(case.load)), float((high - low).sum())
    power = low + (high - low) * (np.clip((load - low.sum()) / span, 0, 1) if span else 0)
    return float(LossFormula.of(case)(power)) / load if load > 0 else 0.0


def _fault(value: float, never_negative: bool = False) -> str | None:
    if isinstance(value, Unreadable):
        return f"is '{value.text}', which is not a number" if value.text else "is missing"
    if not abs(value) < LARGEST_NUMBER:
        return f"is {value}, " + ("which is too large" if np.isfinite(value) else "which is not a finite number")
    return f"is {amount(value)}, but cannot be negative" if never_negative and value < 0 else None


def _faults(values: Sequence[float], never_negative: bool = False) -> Iterator[tuple[int, str]]:
    numbers = np.array(values, dtype=float)
    bad = np.flatnonzero(~(np.abs(numbers) < LARGEST_NUMBER) | (never_negative & (numbers < 0))).tolist()
    for count, index in enumerate(bad[:MOST_FINDINGS_PER_SERIES], 1):
        more = len(bad) - count if count == MOST_FINDINGS_PER_SERIES else 0
        yield index, f"{_fault(values[index], never_negative)}" + (f", and {more:,} more are bad" if more else "")


def _named(field: Field) -> str:
    return field.key if field.label.lower() == field.key else f"{field.label.lower()} ({field.key})"


def _values(owner: Unit | Case, fields: Sequence[Field], who: str, unit: int | None, periods: int) -> Iterator[Finding]:
    for field in fields:
        value = field.get(owner)
        if value is None or (type(value) is float and 0 <= value < LARGEST_NUMBER and field.kind is Kind.NUMBER):
            continue
        if field.kind is Kind.NUMBER:
            if fault := _fault(value, field.never_negative):
                yield Finding(f"{who}: {_named(field)} {fault}.", Place(field.key, unit))
        elif field.kind is Kind.PAIRS:
            for _, fault in _faults([number for pair in value for number in pair]):
                yield Finding(f"{who}: an entry of {_named(field)} {fault}.", Place(field.key, unit))
                break
        elif field.kind in BY_PERIOD and len(value) != periods:
            sizes = f"{counted(len(value), 'value')}, but the load has {counted(periods, 'period')}"
            yield Finding(f"{who}: {_named(field)} has {sizes}.", Place(field.key, unit))
        elif field.kind is Kind.SERIES:
            for period, fault in _faults(value, field.never_negative):
                yield Finding(f"{who}: {_named(field)} in period {period + 1} {fault}.", Place(field.key, unit, period))


def _settings(case: Case) -> Iterator[Finding]:
    yield from _values(case, CASE_FIELDS, "Case", None, len(case.load))
    if not case.load:
        yield Finding("Case: there is no load. Give the MW of at least one period.", Place("load"))
    elif min(case.load) < 0:
        period = case.load.index(min(case.load))
        yield Finding(f"Case: the load in period {period + 1} is negative.", Place("load", None, period), False)
    if case.period_hours <= 0:
        yield Finding("Case: the period length (period_hours) must be above 0.", Place("period_hours"))
    if case.emission_price and not any(unit.emission for unit in case.units):
        yield Finding("Case: there is an emission price, but no unit has emissions.", Place("emission_price"), False)
    if case.start:
        try:
            datetime.fromisoformat(case.start)
        except ValueError:
            yield Finding(f"Case: start is '{case.start}', not a time such as 2027-01-31 00:00.", Place("start"))


def _who(unit: Unit, index: int) -> str:
    return f"Unit {index + 1} ({unit.name})" if unit.name.strip() else f"Unit {index + 1}"


def _fleet(case: Case) -> Iterator[Finding]:
    if not case.units:
        yield Finding("Case: there are no units. Add at least one.", Place("name", 0))
    first_with_name: dict[str, int] = {}
    for index, unit in enumerate(case.units):
        first = first_with_name.setdefault(unit.name.strip(), index)
        if not unit.name.strip():
            yield Finding(f"Unit {index + 1}: the name is missing.", Place("name", index))
        elif first != index:
            yield Finding(f"{_who(unit, index)}: duplicate name; unit {first + 1} has it too.", Place("name", index))
        if case.cyclic and unit.p_initial is not None:
            problem = "a cyclic case starts from its own last period, so it excludes an initial output (p_initial)"
            yield Finding(f"{_who(unit, index)}: {problem}.", Place("p_initial", index))


def _unit(unit: Unit, index: int, periods: int) -> list[Finding]:
    who = _who(unit, index)
    findings = list(_values(unit, UNIT_FIELDS, who, index, periods))
    relations = list(_limits(unit, periods))
    if not findings and not errors_in(relations):
        relations += _cost_shape(unit)
    for found in relations:
        place = replace(found.place or Place(), unit=index)
        findings.append(Finding(f"{who}: {found.message}.", place, found.is_error))
    return findings


def _limits(unit: Unit, periods: int) -> Iterator[Finding]:
    if unit.p_min > unit.p_max:
        limits = f"(p_min), {amount(unit.p_min)} MW, is above the maximum (p_max), {amount(unit.p_max)} MW"
        yield Finding(f"the minimum {limits}", Place("p_min"))
        return
    if unit.p_min < 0:
        yield Finding("the minimum (p_min) is negative, so the unit can consume power", Place("p_min"), False)
    if unit.p_min_by_period or unit.p_max_by_period:
        low, high = (limit[:, 0] for limit in output_limits(Case((unit,), (0.0,) * periods)))
        key = "p_max_by_period" if unit.p_max_by_period else "p_min_by_period"
        for period in np.flatnonzero(low > high)[:MOST_FINDINGS_PER_SERIES].tolist():
            limits = f"{amount(low[period])} MW, is above the maximum, {amount(high[period])} MW"
            yield Finding(f"in period {period + 1} the minimum, {limits} ({key})", Place(key, period=period))


def _cost_shape(unit: Unit) -> Iterator[Finding]:
    low, high = widest_limits(unit)
    # The maximum may stand for "no limit".
    large_output = min(high, 20 * low) if low > 0 else high
    if unit.a > unit.b > unit.c > 0 and unit.a * large_output > 100 * unit.b:
        yield Finding("a and c look swapped; here the cost is a·P² + b·P + c", Place("a"), False)
    if unit.cost_points is not None:
        outputs, place = [output for output, _ in unit.cost_points], Place("cost_points")
        if unit.a or unit.b or unit.c:
            yield Finding("cost points (cost_points) replace a, b and c; give one or the other", place)
        if any(later <= earlier for earlier, later in pairwise(outputs)):
            yield Finding("the outputs of the cost points (cost_points) must rise from each to the next", place)
        elif not outputs or outputs[0] > low + 1e-9 or outputs[-1] < high - 1e-9:
            yield Finding(f"the cost points (cost_points) must cover {amount(low)} to {amount(high)} MW", place)
    if unit.valve and abs(unit.valve.frequency) * (high - low) > np.pi * MOST_VALVE_POINTS:
        problem = f"the valve frequency gives over {MOST_VALVE_POINTS} valve points; it should be in radians per MW"
        yield Finding(problem, Place("valve.frequency"))
    for start, end in sorted(unit.zones or ()):
        if start >= end:
            yield Finding(f"the zone from {amount(start)} to {amount(end)} MW must end above its start", Place("zones"))
        low = end if start < low < end else low
    if low > high:
        yield Finding("the prohibited zones (zones) leave no output between the limits", Place("zones"), False)


def _points_that_look_like_prices(case: Case) -> Iterator[Finding]:
    """A price lags far behind the output, and is near the other units' prices. A cost per hour does neither."""
    if not any(unit.cost_points for unit in case.units):
        return
    prices = [price for unit in case.units if (price := _mean_price(unit)) > 0]
    dear = float(np.quantile(prices, 0.75)) if prices else np.nan
    for index, unit in enumerate(case.units):
        if unit.cost_points is None or len(unit.cost_points) < 2:
            continue
        (low, first), (high, last), slope = unit.cost_points[0], unit.cost_points[-1], _mean_price(unit)
        lags_the_output = first > 0 and low >= 0 and 1.5 * last * low <= first * high
        hardly_grows = slope * high < 0.4 * last
        is_near_other_prices = high > 10 and slope < dear / 10 and dear / 4 < last < 4 * dear
        if lags_the_output and (hardly_grows or is_near_other_prices):
            message = (
                f"{_who(unit, index)}: the cost points (cost_points) look like prices per MWh. Read as costs per hour, "
                f"they make one more MWh cost only {money(case, slope)}. If they are prices, multiply each by its MW."
            )
            yield Finding(message, Place("cost_points", index), False)


def _mean_price(unit: Unit) -> float:
    if not unit.cost_points:
        return unit.b
    (low, first), (high, last) = unit.cost_points[0], unit.cost_points[-1]
    return (last - first) / (high - low) if high > low else 0.0


def _loss_numbers(losses: Losses, units: int) -> Iterator[Finding]:
    if losses.B is not None:
        if len(losses.B) != units or any(len(row) != units for row in losses.B):
            widths = " or ".join(map(str, sorted({len(row) for row in losses.B}))) or "0"
            size = f"{len(losses.B)} × {widths}, but {counted(units, 'unit')} need {units} × {units}"
            yield Finding(f"Losses: B is {size}.", Place("B"))
        else:
            for position, fault in _faults(list(chain.from_iterable(losses.B))):
                row, column = divmod(position, units)
                yield Finding(
                    f"Losses: B in row {row + 1}, column {column + 1} {fault}.", Place("B", row, None, column)
                )
    if losses.B0 is not None:
        if len(losses.B0) != units:
            yield Finding(
                f"Losses: B0 has {counted(len(losses.B0), 'value')} for {counted(units, 'unit')}.", Place("B0")
            )
        for index, fault in _faults(losses.B0):
            yield Finding(f"Losses: B0 of unit {index + 1} {fault}.", Place("B0", index))
    if losses.B00 is not None and (constant_fault := _fault(losses.B00)):
        yield Finding(f"Losses: B00 {constant_fault}.", Place("B00"))


def _loss_warnings(case: Case, losses: Losses) -> Iterator[Finding]:
    if losses.B:
        matrix = np.array(losses.B, dtype=float)
        skew, size = np.abs(matrix - matrix.T), np.abs(matrix).max()
        if skew.max() > 1e-9 * size:
            row, column = divmod(int(skew.argmax()), len(matrix))
            where = f"row {row + 1}, column {column + 1} differs most from its mirror"
            message = f"Losses: B is asymmetric ({where}). Only its symmetric part counts."
            yield Finding(message, Place("B", row, None, column), False)
        if np.linalg.eigvalsh(matrix + matrix.T)[0] < -1e-9 * size:
            worst = int(matrix.diagonal().argmin())
            message = "Losses: B is indefinite, which no real network gives. Check its signs. A proof may be weaker."
            yield Finding(message, Place("B", worst, None, worst), False)
    share = typical_loss_share(case)
    if not -0.01 <= share <= PLAUSIBLE_LOSSES:
        message = f"Losses: about {share:,.0%} of the load is implausible. Is B per unit, or is a scale factor missing?"
        yield Finding(message, Place("B", 0, None, 0), False)
