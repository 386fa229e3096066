"""Editing a unit so that a cost which nobody gave is missing, and never passes for 0."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dispatchdesk.case.edits import with_unit_value
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import MISSING, Unit


def without_cost(unit: Unit) -> Unit:
    return replace(unit, a=0.0, b=MISSING, c=0.0, cost_points=None)


def edited(unit: Unit, values: Mapping[str, Any]) -> Unit:
    """`values` go by field key, and None empties a field."""
    has_rules = any(key.startswith("commitment.") and value is not None for key, value in values.items())
    if has_rules and values.get("commitment") is False:
        raise CaseError(f"{unit.name} is given rules for starts and stops, but no yes under May stop.")
    had_points = bool(unit.cost_points)
    # An empty May stop must not wipe out the rules beside it.
    for key, value in sorted(values.items(), key=lambda entry: entry[0] != "commitment"):
        unit = with_unit_value(unit, key, value)
    if unit.cost_points:
        return replace(unit, b=0.0) if unit.b == MISSING else unit
    has_no_linear_term = values["b"] is None if "b" in values else had_points and not unit.b
    return replace(unit, b=MISSING) if has_no_linear_term else unit
