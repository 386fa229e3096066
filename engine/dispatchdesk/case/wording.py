"""How periods, units and amounts are named in messages and labels."""

import math
from collections.abc import Sequence
from datetime import datetime

from dispatchdesk.case.clock import is_repeated, time_after, zone_of
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import Case, Remainder, Unit


def period_noun(case: Case) -> str:
    return "Hour" if case.period_hours == 1 else "Period"


def period_number(case: Case, period: int) -> int:
    return period + 1 + (case.periods_before if isinstance(case, Remainder) else 0)


def period_time(case: Case, period: int) -> datetime | None:
    """When the period begins, if the case says so."""
    return time_after(case, period * case.period_hours)


def clock_text(case: Case, time: datetime, form: str) -> str:
    """In the hour that the clocks repeat, the zone's abbreviation tells the two apart."""
    zone = zone_of(case)
    return f"{time:{form}} {time.replace(tzinfo=zone):%Z}" if zone and is_repeated(time, zone) else f"{time:{form}}"


def period_name(case: Case, period: int) -> str:
    name, time = f"{period_noun(case)} {period_number(case, period)}", period_time(case, period)
    return f"{name} ({clock_text(case, time, '%Y-%m-%d %H:%M')})" if time else name


def period_label(case: Case, period: int) -> str:
    """The short form, for the edge of a table."""
    time = period_time(case, period)
    return f"{period + 1}   {clock_text(case, time, '%d %b %H:%M')}" if time else str(period + 1)


def amount(value: float, digits: int = 2) -> str:
    """Grouped, without trailing zeros, and with more decimals where small values need them."""
    if not math.isfinite(value):
        return str(value)
    if abs(value) < 1e-9:
        return "0"
    decimals = max(digits, digits - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def money(case: Case, value: float) -> str:
    """With its cents, even where they are zero."""
    return f"{amount(value) if 1e-9 < abs(value) < 1 else format(value, 'z,.2f')} {currency_of(case)}"


def listed(names: Sequence[str], most: int = 6) -> str:
    if len(names) > most + 1:
        return f"{', '.join(names[:most])} and {len(names) - most:,} others"
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun.endswith("bus") else "s")


def numbered(noun: str, index: int, name: str) -> str:
    """Such as "Unit 3 (Gas)"."""
    return f"{noun} {index + 1} ({name})" if name.strip() else f"{noun} {index + 1}"


def describe_case(case: Case) -> list[str]:
    """A line each on the units, the load and the losses, and on any stores, network, fuels and budgets."""
    units, load, losses = "No units.", "No load.", "No losses."
    if case.units:
        low, high = (sum(limits) for limits in zip(*((unit.p_min, unit.p_max) for unit in case.units), strict=True))
        units = f"{counted(len(case.units), 'unit')}, together {amount(low)} to {amount(high)} MW."
    if case.load:
        length = f"{amount(case.period_hours)} h" if case.period_hours >= 1 else f"{amount(case.period_hours * 60)} min"
        since = f" from {case.start.replace('T', ' ')}" if case.start else ""
        load = f"{counted(len(case.load), 'period')} of {length}{since}, with a peak of {amount(max(case.load))} MW."
    if case.losses:
        losses = f"Losses by {listed([key for key, value in vars(case.losses).items() if value is not None])}."
    lines = [units, load, losses]
    if case.storage:
        power, energy = (sum(getattr(store, key) for store in case.storage) for key in ("discharge_max", "energy_max"))
        lines.append(f"{counted(len(case.storage), 'store')}, together {amount(power)} MW and {amount(energy)} MWh.")
    if network := case.network:
        limited = sum(line.limit is not None for line in network.lines)
        sizes = f"{counted(len(network.buses), 'bus')} and {counted(len(network.lines), 'line')}"
        lines.append(f"{sizes}, {limited:,} of them with a limit.")
    if case.fuels:
        lines.append(f"{counted(len(case.fuels), 'fuel')}: {listed([fuel.name for fuel in case.fuels])}.")
    if case.budgets:
        lines.append(f"{counted(len(case.budgets), 'budget')}: {listed([budget.name for budget in case.budgets])}.")
    return lines


def cost_formula(unit: Unit) -> str:
    if unit.heat:
        return f"{unit.name}: cost per hour by its heat curve and the price of {unit.fuel or 'its fuel'}"
    if unit.cost_points:
        return f"{unit.name}: cost per hour by {counted(len(unit.cost_points), 'point')}"
    price = "the period's price" if unit.b_by_period else f"{unit.b:g}"
    return f"{unit.name}: cost per hour = {unit.a:g}·P² + {price}·P + {unit.c:g}".replace("+ -", "− ")
