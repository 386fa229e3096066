"""Editing a unit so that a cost which nobody gave is missing, and never passes for 0."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dispatchdesk.case.edits import with_unit_value
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import MISSING, Case, Unit
from dispatchdesk.case.wording import listed


def without_cost(unit: Unit) -> Unit:
    return replace(unit, a=0.0, b=MISSING, c=0.0, cost_points=None, b_by_period=None)


def _has_b_replaced(unit: Unit) -> bool:
    return bool(unit.cost_points or unit.b_by_period)


def after_its_prices(before: Unit, unit: Unit) -> Unit:
    """For a unit that may have lost its prices by period: the 0 that stood in for its b is no price."""
    return replace(unit, b=MISSING) if before.b_by_period and not _has_b_replaced(unit) and not unit.b else unit


def edited(unit: Unit, values: Mapping[str, Any]) -> Unit:
    """`values` go by field key, and None empties a field."""
    has_rules = any(key.startswith("commitment.") and value is not None for key, value in values.items())
    if has_rules and values.get("commitment") is False:
        raise CaseError(f"{unit.name} is given rules for starts and stops, but no yes under May stop.")
    was_replaced = _has_b_replaced(unit)
    # An empty May stop must not wipe out the rules beside it.
    for key, value in sorted(values.items(), key=lambda entry: entry[0] != "commitment"):
        unit = with_unit_value(unit, key, value)
    if _has_b_replaced(unit):
        return replace(unit, b=0.0) if unit.b == MISSING else unit
    has_no_linear_term = values["b"] is None if "b" in values else was_replaced and not unit.b
    return replace(unit, b=MISSING) if has_no_linear_term else unit


def remarks_on_b(before: Case, after: Case) -> list[str]:
    old = {unit.name: unit.b for unit in before.units if unit.b_by_period}
    in_vain = [unit.name for unit in after.units if unit.b_by_period and unit.b not in (0, old.get(unit.name, unit.b))]
    remedy = "To use it, clear that column in the Prices editor."
    return [f"The b of {listed(in_vain)} has no effect, as prices by period replace it. {remedy}"] if in_vain else []
