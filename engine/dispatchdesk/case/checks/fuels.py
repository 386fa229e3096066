"""Checks on the fuels, and on the heat curves that are bought at their prices."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from dispatchdesk.case.checks.values import fault_of_points, nearest_name, value_findings
from dispatchdesk.case.fields import FUEL_FIELDS
from dispatchdesk.case.findings import Finding, FindingKind, Place
from dispatchdesk.case.model import Case, Heat, Unit
from dispatchdesk.case.wording import numbered


def fuel_findings(case: Case) -> Iterator[Finding]:
    def found(who: str, problem: str, place: Place, is_error: bool = True) -> Finding:
        return Finding(f"{who}: {problem}.", place, is_error, kind=FindingKind.FUEL)

    positions: dict[str, int] = {}
    for index, fuel in enumerate(case.fuels):
        who, place = numbered("Fuel", index, fuel.name), Place("name", fuel=index)
        yield from value_findings(fuel, FUEL_FIELDS, who, place, len(case.load))
        if not fuel.name.strip():
            yield found(who, "the name is missing", place)
        elif (first := positions.setdefault(fuel.name.strip(), index)) != index:
            yield found(who, f"duplicate name; fuel {first + 1} has it too", place)
        if fuel.price < 0 and any(_starts_on(unit, fuel.name) for unit in case.units):
            yield found(who, "its price is negative, so a start would earn money", replace(place, key="price"))
    for index, unit in enumerate(case.units):
        if not (unit.fuel or unit.heat):
            continue
        who, name, place = numbered("Unit", index, unit.name), unit.fuel.strip(), Place("fuel", index)
        if not name and unit.heat:
            yield found(who, "it has a heat curve (heat), but names no fuel (fuel) to price it", place)
        elif name and name not in positions:
            yield found(who, f"there is no fuel '{name}' among the fuels{nearest_name(name, [*positions])}", place)
        elif name and not unit.heat:
            problem = f"it has no heat curve (heat), so its cost does not follow the price of {name}"
            yield found(who, problem, Place("heat.b", index), False)


def _starts_on(unit: Unit, fuel: str) -> bool:
    return bool(unit.commitment and unit.heat and unit.heat.start) and unit.fuel.strip() == fuel.strip()


def heat_findings(unit: Unit, heat: Heat) -> Iterator[Finding]:
    """For a unit whose numbers are all readable. They name neither the unit nor its number."""
    if unit.cost_points is not None and (heat.a or heat.b or heat.c or heat.points):
        yield Finding(
            "cost points (cost_points) cannot go with a heat curve (heat); give one or the other", Place("cost_points")
        )
    if heat.points is not None:
        place = Place("heat.points")
        if heat.a or heat.b or heat.c:
            yield Finding("heat points (heat.points) replace heat a, b and c; give one or the other", place)
        if unit.a or unit.b_by_period:
            yield Finding("beside heat points (heat.points), a cost can have only b and c", place)
        if fault := fault_of_points(unit, heat.points, "the heat points (heat.points)"):
            yield Finding(fault, place)
    if isinstance(steps := heat.start, tuple) and steps:
        falls = any(later[0] <= earlier[0] or later[1] < earlier[1] for earlier, later in pairwise(steps))
        if falls or min(steps[0]) < 0:
            problem = "the hours of the start fuel (heat.start) must rise, and its fuel must not fall or be negative"
            yield Finding(problem, Place("heat.start"))
