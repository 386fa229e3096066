"""Editing a unit that burns a fuel, whose a, b and c are only what it costs besides."""

from dataclasses import replace

from dispatchdesk.case.model import MISSING, Case, Unit
from dispatchdesk.case.wording import listed

FUEL_ON_TOP = "The fuel of {} is bought on top of a, b and c. Clear those if they include it."


def has_heat_curve(unit: Unit) -> bool:
    return bool(unit.heat and (unit.heat.b or unit.heat.points))


def with_b_beside_fuel(before: Unit, unit: Unit) -> Unit:
    """With a heat curve a unit needs no b. Once that is gone, the 0 that stood in for its b is no price."""
    if has_heat_curve(unit):
        return replace(unit, b=0.0) if unit.b == MISSING else unit
    is_left_without_cost = has_heat_curve(before) and not (unit.b or before.b or unit.cost_points or unit.b_by_period)
    return replace(unit, b=MISSING) if is_left_without_cost else unit


def remarks_on_fuel(before: Case, after: Case) -> list[str]:
    """On units that have just come to have both a heat curve and a b, which may well count their fuel twice."""

    def with_both(case: Case) -> list[str]:
        return [unit.name for unit in case.units if has_heat_curve(unit) and unit.b > 0]

    known = set(with_both(before))
    names = [name for name in with_both(after) if name not in known]
    return [FUEL_ON_TOP.format(listed(names))] if names else []
