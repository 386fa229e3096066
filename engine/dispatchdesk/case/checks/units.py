"""Checks on how a unit's figures fit together."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from dispatchdesk.case.checks.commitment import commitment_findings
from dispatchdesk.case.checks.fuels import heat_findings
from dispatchdesk.case.checks.values import MOST_FINDINGS_PER_SERIES, fault_of_points, value_findings
from dispatchdesk.case.curves import in_period, output_limits, widest_limits
from dispatchdesk.case.fields import UNIT_FIELDS, Field, Kind
from dispatchdesk.case.findings import Finding, FindingKind, Place, errors_in
from dispatchdesk.case.model import Case, Unit
from dispatchdesk.case.wording import amount, listed, money, numbered

MOST_VALVE_POINTS = 200
_WEATHER = re.compile(r"wind|solar|\bsun|\b(rt)?pv\b|\bcsp\b|[eé][oó]li[ec]|solaire|(ph|f)otovolt|sonne", re.IGNORECASE)


def who_is(unit: Unit, index: int) -> str:
    return numbered("Unit", index, unit.name)


def unit_findings(unit: Unit, index: int, periods: int) -> list[Finding]:
    who = who_is(unit, index)
    findings = list(value_findings(unit, _filled_fields(unit), who, Place(unit=index), periods))
    relations = list(_limits(unit, periods))
    if not findings and not errors_in(relations):
        relations += _cost_shape(unit)
        relations += heat_findings(unit, unit.heat) if unit.heat else ()
        relations += commitment_findings(unit, unit.commitment, periods) if unit.commitment else ()
    for found in relations:
        place = replace(found.place or Place(), unit=index)
        findings.append(Finding(f"{who}: {found.message}.", place, found.is_error, kind=FindingKind.UNIT))
    return findings


def _filled_fields(unit: Unit) -> tuple[Field, ...]:
    """Most units leave most fields empty, and on a large fleet asking for each takes as long as the solve."""
    return _fields_within(tuple([key for key, value in vars(unit).items() if value is not None]))


@cache
def _fields_within(keys: tuple[str, ...]) -> tuple[Field, ...]:
    return tuple(field for field in UNIT_FIELDS if field.kind is not Kind.TEXT and field.key.partition(".")[0] in keys)


def _limits(unit: Unit, periods: int) -> Iterator[Finding]:
    if unit.p_min > unit.p_max:
        limits = f"(p_min), {amount(unit.p_min)} MW, is above the maximum (p_max), {amount(unit.p_max)} MW"
        yield Finding(f"the minimum {limits}", Place("p_min"))
        return
    if unit.p_min < 0 and not unit.b_by_period:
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
        place = Place("cost_points")
        if unit.a or unit.b or unit.c:
            yield Finding("cost points (cost_points) replace a, b and c; give one or the other", place)
        if unit.b_by_period:
            yield Finding("prices by period (b_by_period) replace b, so they cannot go with cost points", place)
        if fault := fault_of_points(unit, unit.cost_points, "the cost points (cost_points)"):
            yield Finding(fault, place)
    if unit.valve and abs(unit.valve.frequency) * (high - low) > np.pi * MOST_VALVE_POINTS:
        problem = f"the valve frequency gives over {MOST_VALVE_POINTS} valve points; it should be in radians per MW"
        yield Finding(problem, Place("valve.frequency"))
    for start, end in sorted(unit.zones or ()):
        if start >= end:
            yield Finding(f"the zone from {amount(start)} to {amount(end)} MW must end above its start", Place("zones"))
        low = end if start < low < end else low
    if low > high:
        yield Finding("the prohibited zones (zones) leave no output between the limits", Place("zones"), False)


def points_that_look_like_prices(case: Case) -> Iterator[Finding]:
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
                f"{who_is(unit, index)}: the cost points (cost_points) look like prices per MWh. As costs per hour, "
                f"they make one more MWh cost only {money(case, slope)}. If they are prices, multiply each by its MW."
            )
            yield Finding(message, Place("cost_points", index), False, kind=FindingKind.UNIT)


def _mean_price(unit: Unit) -> float:
    if not unit.cost_points:
        return in_period(unit).b
    (low, first), (high, last) = unit.cost_points[0], unit.cost_points[-1]
    return (last - first) / (high - low) if high > low else 0.0


def weather_without_a_forecast(case: Case) -> Iterator[Finding]:
    """A fleet table gives the size of a wind or solar farm, and not what the weather lets it give."""
    if len(case.load) < 2 or not any(unit.group for unit in case.units):
        return
    unlimited = [
        index
        for index, unit in enumerate(case.units)
        if _WEATHER.search(unit.group) and unit.p_max_by_period is None and unit.p_max > unit.p_min
    ]
    if unlimited:
        names, size = listed([case.units[i].name for i in unlimited], 3), sum(case.units[i].p_max for i in unlimited)
        message = (
            f"Case: wind and sun have no forecast in {names}, so the plan counts on all their {amount(size)} MW in "
            "every period, day and night. Import their forecasts, or give each a maximum by period (p_max_by_period) "
            "in the Availability editor."
        )
        yield Finding(message, Place("p_max_by_period", unlimited[0], 0), False, kind=FindingKind.UNIT)
