"""What a column of a table of stores can be, with its name in the dialog."""

from dispatchdesk.case.fields import STORE_FIELD

STORE_ROLES = {
    "name": "Name",
    "power": "Power, both ways",
    "charge_max": STORE_FIELD["charge_max"].label,
    "discharge_max": STORE_FIELD["discharge_max"].label,
    "energy_max": "Capacity in MWh",
    "hours": "Hours at full power",
    "charge_hours": "Hours to charge",
    "size": "Power and capacity, as in 50/200",
    "two_limits": "Charge and discharge limits, as in 8/10",
    "health": "State of health",
    "c_rate": "C-rate, both ways",
    "charge_c_rate": "C-rate of charging",
    "discharge_c_rate": "C-rate of discharging",
    "charge_share": "Charge limit, share of the power",
    "discharge_share": "Discharge limit, share of the power",
    "energy_initial": "Starting level in MWh",
    "energy_final": "Final level in MWh",
    "energy_min": "Least level in MWh",
    "energy_top": "Highest level in MWh",
    "soc_initial": "Starting level, % or share",
    "soc_final": "Final level, % or share",
    "soc_min": "Least level, % or share",
    "soc_top": "Highest level, % or share",
    "soc_range": "Least and highest level, as in 10-90%",
    "depth_of_discharge": "Depth of discharge",
    "returns": "Must end as full as it starts",
    "cyclic": "Cyclic, from any level",
    "round_trip": "Round-trip efficiency",
    "one_way": "Efficiency, each way",
    "charge_efficiency": STORE_FIELD["charge_efficiency"].label,
    "discharge_efficiency": STORE_FIELD["discharge_efficiency"].label,
    "self_discharge": "Self-discharge per hour",
    "self_discharge_day": "Self-discharge per day",
    "self_discharge_week": "Self-discharge per week",
    "self_discharge_month": "Self-discharge per month",
    "self_discharge_year": "Self-discharge per year",
    "cost": "Cost per MWh discharged",
    "reserve_max": STORE_FIELD["reserve_max"].label,
    "inflow": "Steady inflow",
    "count": "Number of such stores",
    "type": "Type",
    "in_service": "In service",
    "bus": "Bus",
}
SHARED_WITH_UNITS = ("name", "reserve_max", "count", "type", "in_service", "bus")
LABELS = ("name", "type", "bus")
"""Roles whose cells hold no figures."""
ONLY_OF_STORES = {role: label for role, label in STORE_ROLES.items() if role not in SHARED_WITH_UNITS}
AMONG_UNITS = {role: label for role, label in ONLY_OF_STORES.items() if role not in ("power", "size", "two_limits")}
"""For the stores in a fleet, whose power is the maximum output."""

POWERS = ("power", "charge_max", "discharge_max")
C_RATES = ("c_rate", "charge_c_rate", "discharge_c_rate")
LEVELS = ("energy_initial", "energy_final", "energy_min", "energy_top")
STATES_OF_CHARGE = ("soc_initial", "soc_final", "soc_min", "soc_top", "soc_range", "depth_of_discharge", "health")
PAIRS = {
    "two_limits": ("charge_max", "discharge_max"),
    "size": ("power", "energy_max"),
    "soc_range": ("soc_min", "soc_top"),
}
"""Roles whose cells hold two figures."""
EFFICIENCIES = ("round_trip", "one_way", "charge_efficiency", "discharge_efficiency")
HOURS_OF_LEAK = {
    "self_discharge": 1,
    "self_discharge_day": 24,
    "self_discharge_week": 168,
    "self_discharge_month": 730,
    "self_discharge_year": 8760,
}

UNSETTLED_LEVEL = "level_"
"""Begins the role of a level that may be in MWh or a share."""
FACT, NOT_MODELLED, UNKNOWN = "fact", "not modelled", "unknown"
"""Why a column has no role."""
