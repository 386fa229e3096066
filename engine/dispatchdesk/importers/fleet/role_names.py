"""What a column of a fleet table can be, with its name in the dialog."""

from dispatchdesk.case.fields import BY_PERIOD, POWER_FLOW, UNIT_FIELDS
from dispatchdesk.importers.fleet.commitment_roles import COMMITMENT_ROLES

PART_OF_THE_COST = "part_of_cost"
UNIT_ROLES = {
    **{
        field.key: field.label
        for field in UNIT_FIELDS
        if field.kind not in BY_PERIOD and field.key not in COMMITMENT_ROLES and field.feature != POWER_FLOW
    },
    "a": "Quadratic term (× P²)",
    "b": "Linear term (× P)",
    "c": "Constant term",
    "limits": "Minimum and maximum",
    "ramp": "Ramp, up and down",
    "equation": "Cost or heat equation",
    "fuel_price": "Fuel price",
    "heat_rate": "Heat rate",
    "efficiency": "Efficiency",
    "derate": "Available share of the maximum",
    "count": "Number of such units",
    "extra_cost": "Further cost per MWh",
    PART_OF_THE_COST: "Already in the cost per MWh",
    "point_output": "Point: output",
    "point_cost": "Point: cost per hour",
    "point_average": "Point: average heat rate",
    "point_incremental": "Point: incremental heat rate",
    "block_size": "Bid block: MW",
    "block_price": "Bid block: price",
    "block_number": "Bid block: number",
    "type": "Type or fuel",
    "in_service": "In service",
    **COMMITMENT_ROLES,
}
REPEATABLE = (
    "point_output",
    "point_cost",
    "point_average",
    "point_incremental",
    "block_size",
    "block_price",
    "extra_cost",
    PART_OF_THE_COST,
    "zones",
    "type",
)
WHOLE_COSTS = frozenset(("equation", "heat_rate", "efficiency", "point_output", "cost_points", "block_price"))
"""Each gives a cost without the terms a, b and c."""
