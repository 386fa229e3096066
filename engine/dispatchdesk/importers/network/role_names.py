"""What a column of a table of buses or of lines can be, with its name in the dialog."""

REACTANCES = {
    "reactance": "Reactance, per unit",
    "reactance_percent": "Reactance, %",
    "reactance_ohms": "Reactance, ohms",
    "reactance_per_length": "Reactance, ohms per km or mile",
    "reactance_own": "Reactance, per unit on its rating",
    "reactance_own_percent": "Reactance, % on its rating",
    "susceptance": "Series susceptance, 1/X",
}
LIMITS = {"limit": "Limit, MW or MVA", "limit_amperes": "Limit, amperes", "limit_pu": "Limit, per unit"}
LINE_ROLES = {
    "name": "Name",
    "from_bus": "From bus",
    "to_bus": "To bus",
    "ends": "Both buses, as in 1-2",
    "circuit": "Circuit ID",
    **REACTANCES,
    **LIMITS,
    "limit_share": "Usable share of the limit",
    "kv": "Voltage, kV",
    "length": "Length",
    "own_base": "Base of its reactance, MVA",
    "count": "Number of such circuits",
    "tap": "Tap ratio",
    "shift": "Phase shift",
    "in_service": "In service",
    "out_of_service": "Out of service",
    "resistance": "Resistance",
    "charging": "Charging",
    "half_charging": "Half the charging",
}
BUS_ROLES = {
    "bus": "Bus",
    "name": "Another name for it",
    "bus_load": "Load",
    "load_share": "Load share",
    "kv": "Voltage, kV",
    "area": "Area",
    "in_service": "In service",
    "reactive_load": "Reactive load",
    "bus_type": "Type: reference, PV or PQ",
    "voltage": "Held voltage, per unit",
    "shunt_mw": "Shunt draw, MW",
    "shunt_mvar": "Shunt supply, MVAr",
}
NETWORK_ROLES = {"buses": BUS_ROLES, "lines": LINE_ROLES}
"""By the kind of table."""

FACT, UNKNOWN = "fact", "unknown"
"""Why a column has no role."""
