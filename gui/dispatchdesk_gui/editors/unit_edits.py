"""Editing a unit so that a cost which nobody gave is missing, and never passes for 0."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dispatchdesk.case.edits import with_unit_value
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import MISSING, Case, Heat, Unit
from dispatchdesk.case.wording import listed
from dispatchdesk_gui.editors.unit_fuels import FUEL_ON_TOP, has_heat_curve


def without_cost(unit: Unit) -> Unit:
    return replace(unit, a=0.0, b=MISSING, c=0.0, cost_points=None, b_by_period=None)


def _has_b_replaced(unit: Unit) -> bool:
    return bool(unit.cost_points or unit.b_by_period or has_heat_curve(unit))


def after_its_prices(before: Unit, unit: Unit) -> Unit:
    """For a unit that may have lost its prices by period: the 0 that stood in for its b is no price."""
    return replace(unit, b=MISSING) if before.b_by_period and not _has_b_replaced(unit) and not unit.b else unit


def edited(unit: Unit, values: Mapping[str, Any]) -> Unit:
    """`values` go by field key, and None empties a field."""
    has_rules = any(key.startswith("commitment.") and value is not None for key, value in values.items())
    if has_rules and values.get("commitment") is False:
        raise CaseError(f"{unit.name} is given rules for starts and stops, but no yes under May stop.")
    was_replaced, had_heat = _has_b_replaced(unit), unit.heat is not None
    # An empty May stop must not wipe out the rules beside it.
    for key, value in sorted(values.items(), key=lambda entry: entry[0] != "commitment"):
        unit = with_unit_value(unit, key, value)
    if had_heat and unit.heat is None and "fuel" not in values and (values.get("b") or values.get("cost_points")):
        unit = replace(unit, fuel="")
    if _has_b_replaced(unit):
        return replace(unit, b=0.0) if unit.b == MISSING else unit
    has_no_linear_term = values["b"] is None if "b" in values else was_replaced and not unit.b
    return replace(unit, b=MISSING) if has_no_linear_term else unit


def remarks_on_b(before: Case, after: Case) -> list[str]:
    old = {unit.name: unit.b for unit in before.units if unit.b_by_period}
    in_vain = [unit.name for unit in after.units if unit.b_by_period and unit.b not in (0, old.get(unit.name, unit.b))]
    remedy = "To use it, clear that column in the Prices editor."
    remarks = [f"The b of {listed(in_vain)} has no effect, as prices by period replace it. {remedy}"] if in_vain else []
    return remarks + _remarks_beside_heat(before, after)


def _remarks_beside_heat(before: Case, after: Case) -> list[str]:
    """On the units that had a heat curve, and have been given a cost."""
    burning = {unit.name: unit for unit in before.units if unit.heat}
    added, replaced = list[str](), list[str]()
    for old, unit in ((burning[unit.name], unit) for unit in after.units if unit.name in burning):
        has_new_term = any(getattr(unit, term) not in (0, MISSING, getattr(old, term)) for term in "abc")
        has_new_start = unit.commitment != old.commitment and unit.commitment and unit.commitment.start_cost is not None
        # The sheet remarks on a first b by itself.
        is_first_b = unit.b > 0 and not old.b > 0
        if unit.heat != old.heat and (has_new_term or has_new_start or unit.cost_points != old.cost_points):
            replaced += [unit.name] * _has_lost_heat(old, unit)
        elif has_new_term and has_heat_curve(unit) and not is_first_b:
            added.append(unit.name)
    about = {
        FUEL_ON_TOP: added,
        "The new costs of {} are taken to include the fuel, so they replace the heat that gave it.": replaced,
    }
    return [text.format(listed(names)) for text, names in about.items() if names]


def _has_lost_heat(old: Unit, unit: Unit) -> bool:
    parts = vars(unit.heat or Heat())
    return any(value and not parts[key] for key, value in vars(old.heat or Heat()).items())
