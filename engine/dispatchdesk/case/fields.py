"""Each field, declared once. Case files, checks, editors, workbooks and importers derive from these tables."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, TypeVar

from dispatchdesk.case.model import (
    MISSING,
    Budget,
    Bus,
    Case,
    Commitment,
    Emission,
    Fuel,
    Heat,
    Line,
    Network,
    Outage,
    Store,
    Unit,
    Valve,
)

Owner = TypeVar("Owner", Unit, Case, Store, Budget, Fuel, Outage, Bus, Line, Network)
AnyOwner = Unit | Case | Store | Budget | Fuel | Outage | Bus | Line | Network
GROUPS: dict[str, type[Any]] = {"emission": Emission, "valve": Valve, "commitment": Commitment, "heat": Heat}
STARTS_AND_STOPS, HOURLY_PRICES, UNSERVED_LOAD = "Starts and stops", "Hourly prices", "Unserved load"
FUELS, NETWORK, POWER_FLOW = "Fuels", "Network", "AC power flow"


class Kind(Enum):
    TEXT = auto()
    NUMBER = auto()
    FLAG = auto()
    PAIRS = auto()
    SERIES = auto()
    FLAGS = auto()
    STEPS = auto()
    """One number, or pairs."""
    SWITCH = auto()
    """One flag, or a flag for each period."""
    PROFILE = auto()
    """One number, or a number for each period."""
    NAMES = auto()
    """Of units."""


@dataclass(frozen=True)
class Field:
    key: str
    """The key in the case file; `emission.a` is `a` inside `emission`."""
    label: str
    measure: str
    """The unit of measure, with ¤ for the case's currency."""
    help: str
    kind: Kind = Kind.NUMBER
    default: Any = None
    """What an empty cell means. MISSING makes the field required."""
    feature: str = ""
    """The optional feature that it belongs to, for editors that hide what is not in use."""
    never_negative: bool = False
    choices: tuple[str, ...] = ()
    """The only texts that it may hold, if it has any."""
    is_share: bool = False
    """0.9 and 90% mean the same."""
    is_time: bool = False
    """Its text is an ISO date, or a date and a time, on the case's clock."""
    stored_as: str = ""
    """Its key in the case file, where that cannot be an attribute's name."""

    @property
    def file_key(self) -> str:
        return self.stored_as or self.key

    def measure_in(self, case: Case) -> str:
        return self.measure.replace("¤", currency_of(case))

    def heading(self, case: Case) -> str:
        return f"{self.label} ({self.measure_in(case)})" if self.measure else self.label

    def get(self, owner: AnyOwner) -> Any:
        if self.key in GROUPS:
            return getattr(owner, self.key) is not None or None
        if "." not in self.key:
            return getattr(owner, self.key)
        group, _, member = self.key.partition(".")
        return getattr(getattr(owner, group), member, None)

    def set(self, owner: Owner, value: Any) -> Owner:
        """`None` empties the field. A group whose members are all empty goes away, unless it has a flag of its own."""
        group, _, member = self.key.partition(".")
        if self.key in GROUPS:
            value = (getattr(owner, group) or GROUPS[group]()) if value else None
        elif member:
            empty = GROUPS[group]()
            members = {member: getattr(empty, member) if value is None else value}
            changed = replace(getattr(owner, group) or empty, **members)
            stays = group in UNIT_FIELD and getattr(owner, group) is not None
            value = None if changed == empty and not stays else changed
        elif value is None:
            value = self.default
        return replace(owner, **{group: value})


def currency_of(case: Case) -> str:
    return case.currency or "$"


# fmt: off
UNIT_FIELDS = (
    Field("name", "Name", "", "A name that no other unit has.", Kind.TEXT, ""),
    Field("p_min", "Minimum", "MW", "The least output while in service.", default=MISSING),
    Field("p_max", "Maximum", "MW", "The greatest output. It may equal the minimum.", default=MISSING),
    Field("a", "a", "¤/MW²h", "The quadratic term of the cost per hour, a·P² + b·P + c.", default=0.0),
    Field("b", "b", "¤/MWh", "The linear term of the cost per hour, a·P² + b·P + c.", default=0.0),
    Field("c", "c", "¤/h", "The constant term of the cost per hour, a·P² + b·P + c.", default=0.0),
    Field("ramp_up", "Ramp up", "MW/h", "The fastest rise. Empty means no limit.", never_negative=True),
    Field("ramp_down", "Ramp down", "MW/h", "The fastest fall. Empty means no limit.", never_negative=True),
    Field("p_initial", "Initial", "MW", "The output just before the first period. Empty leaves that period free."),
    Field("cost_points", "Cost points", "MW: ¤/h", "Instead of a, b and c: outputs with their cost per hour, joined by "
          "lines. They must cover the limits.", Kind.PAIRS, feature="Cost points"),
    Field("reserve_max", "Reserve cap", "MW", "The most of its headroom that counts as reserve. Empty means all.",
          feature="Reserve", never_negative=True),
    Field("emission.a", "Emission a", "per MW²h", "The quadratic term of the emission per hour.", feature="Emissions"),
    Field("emission.b", "Emission b", "per MWh", "The linear term of the emission per hour.", feature="Emissions"),
    Field("emission.c", "Emission c", "per h", "The constant term of the emission per hour.", feature="Emissions"),
    Field("valve.amplitude", "Valve amplitude", "¤/h", "Adds |amplitude · sin(frequency · (minimum − P))| to the cost "
          "per hour.", feature="Valve points"),
    Field("valve.frequency", "Valve frequency", "rad/MW", "Valve points lie π / frequency apart, from the minimum up.",
          feature="Valve points"),
    Field("zones", "Prohibited zones", "MW: MW", "Ranges, each from: to, that the output may touch but not enter.",
          Kind.PAIRS, feature="Prohibited zones"),
    Field("group", "Group", "", "A fuel or technology. Plots and reports stack a large fleet by it.", Kind.TEXT, "",
          feature="Groups"),
    Field("bus", "Bus", "", "The name of the bus that it feeds.", Kind.TEXT, "", feature=NETWORK),
    Field("p_flow", "Power-flow output", "MW", "Its output where B is first derived. Units without one share the rest "
          "of the load.", feature=POWER_FLOW),
    Field("q_flow", "Reactive output", "MVAr", "For the power flow, where its bus holds no voltage. Empty means 0.",
          feature=POWER_FLOW),
    Field("commitment", "May stop", "", "The solver chooses when it runs. Stopped, it gives nothing and costs nothing.",
          Kind.FLAG, feature=STARTS_AND_STOPS),
    Field("commitment.min_up", "Least time up", "h", "Once started, it runs at least this long.",
          feature=STARTS_AND_STOPS, never_negative=True),
    Field("commitment.min_down", "Least time down", "h", "Once stopped, it stays off at least this long.",
          feature=STARTS_AND_STOPS, never_negative=True),
    Field("commitment.start_cost", "Start cost", "¤", "Money for each start, or steps of hours off: money, such as "
          "0: 300; 8: 900.", Kind.STEPS, feature=STARTS_AND_STOPS, never_negative=True),
    Field("commitment.stop_cost", "Stop cost", "¤", "Money for each stop. An outage costs nothing.",
          feature=STARTS_AND_STOPS, never_negative=True),
    Field("commitment.initial_hours", "Initial hours", "h", "Hours running (+) or stopped (−) before the first period. "
          "Empty follows the initial output, or leaves that period free.", feature=STARTS_AND_STOPS),
    Field("commitment.start_max", "Start limit", "MW", "The most output in the first period of a run. Empty means the "
          "larger of the minimum and one period's ramp.", feature=STARTS_AND_STOPS, never_negative=True),
    Field("commitment.stop_max", "Stop limit", "MW", "The most output in the last period of a run. Empty means the "
          "larger of the minimum and one period's ramp.", feature=STARTS_AND_STOPS, never_negative=True),
    Field("commitment.must_run", "Must run", "", "It runs whenever it is in service: always, or in the periods given.",
          Kind.SWITCH, feature=STARTS_AND_STOPS),
    Field("commitment.must_stop", "Must be off", "", "It is stopped, always or in the periods given. Unlike an outage, "
          "this keeps to the rules for a stop.", Kind.SWITCH, feature=STARTS_AND_STOPS),
    Field("fuel", "Fuel", "", "The name of its fuel. What it burns is bought at that fuel's price, on top of a, b and "
          "c.", Kind.TEXT, "", feature=FUELS),
    Field("heat.a", "Heat a", "fuel/MW²h", "The quadratic term of the fuel that it burns per hour.", feature=FUELS),
    Field("heat.b", "Heat b", "fuel/MWh", "The linear term of the fuel that it burns per hour: its heat rate.",
          feature=FUELS),
    Field("heat.c", "Heat c", "fuel/h", "The constant term of the fuel that it burns per hour.", feature=FUELS),
    Field("heat.points", "Heat points", "MW: fuel/h", "Instead of heat a, b and c: outputs with their fuel per hour, "
          "joined by lines. They must cover the limits.", Kind.PAIRS, feature=FUELS),
    Field("heat.start", "Start fuel", "fuel", "Fuel for each start, or steps of hours off: fuel. It is bought on top "
          "of the start cost.", Kind.STEPS, feature=FUELS, never_negative=True),
    Field("online", "In service", "", "Out of service, a unit gives nothing and costs nothing.", Kind.FLAGS,
          feature="Availability"),
    Field("p_min_by_period", "Minimum by period", "MW", "Replaces the minimum: must-run output.", Kind.SERIES,
          feature="Availability"),
    Field("p_max_by_period", "Maximum by period", "MW", "Replaces the maximum: derates, wind and solar.", Kind.SERIES,
          feature="Availability"),
    Field("b_by_period", "Price by period", "¤/MWh", "Replaces b: purchase or fuel prices. With a negative minimum, "
          "the unit is a tie line that exports at this price too.", Kind.SERIES, feature=HOURLY_PRICES),
)

STORE_FIELDS = (
    Field("name", "Name", "", "A name that no unit or other store has.", Kind.TEXT, ""),
    Field("charge_max", "Charge limit", "MW", "The most that it takes, at its terminals. 0 for a reservoir.",
          default=MISSING, never_negative=True),
    Field("discharge_max", "Discharge limit", "MW", "The most that it gives, at its terminals.", default=MISSING,
          never_negative=True),
    Field("energy_max", "Capacity", "MWh", "The most that it holds.", default=MISSING, never_negative=True),
    Field("energy_min", "Least level", "MWh", "The least that it must hold.", default=0.0, never_negative=True),
    Field("energy_initial", "Starting level", "MWh", "What it holds before the first period. Empty lets the solver "
          "choose, and it then ends at the same level.", never_negative=True),
    Field("energy_final", "Final level", "MWh", "The least that it holds at the end. Empty means the starting level.",
          never_negative=True),
    Field("charge_efficiency", "Charge efficiency", "", "The share of what it takes that is stored: 0.9 for 90%.",
          default=1.0, is_share=True),
    Field("discharge_efficiency", "Discharge efficiency", "", "The share of what it draws that is given: 0.9 for 90%.",
          default=1.0, is_share=True),
    Field("self_discharge", "Self-discharge", "per h", "The share of its energy lost in each hour: 0.001 for 0.1%.",
          default=0.0, never_negative=True, is_share=True),
    Field("cost", "Cost", "¤/MWh", "Money for each MWh discharged, such as wear.", default=0.0, never_negative=True),
    Field("reserve_max", "Reserve cap", "MW", "Its reserve is the least of this, its headroom, and what its energy "
          "could give for an hour.", feature="Reserve", never_negative=True),
    Field("bus", "Bus", "", "The name of the bus that it stands on.", Kind.TEXT, "", feature=NETWORK),
    Field("inflow", "Inflow", "MW", "What flows into the store in each period. What does not fit is spilled.",
          Kind.SERIES, feature="Inflows", never_negative=True),
)

BUDGET_FIELDS = (
    Field("name", "Name", "", "A name that no other budget has.", Kind.TEXT, ""),
    Field("of", "Limits", "", "energy (MWh), emission, or cost: the running cost without emission and starts, as in a "
          "fuel allowance.", Kind.TEXT, "", choices=("energy", "emission", "cost")),
    Field("units", "Units", "", "The units that it counts. Empty means all.", Kind.NAMES),
    Field("first", "First period", "", "Periods count from 1. Empty means the first."),
    Field("last", "Last period", "", "Empty means the last."),
    Field("max", "At most", "", "The greatest total: in MWh, in the unit of emission, or in money."),
    Field("min", "At least", "MWh", "The least total, as in a take-or-pay contract. For energy only."),
)

FUEL_FIELDS = (
    Field("name", "Name", "", "A name that no other fuel has.", Kind.TEXT, ""),
    Field("price", "Price", "¤ per measure", "Money for each measure of it. All its units' costs follow.",
          default=MISSING),
    Field("measure", "Measure", "", "What its price and its units' heat curves count in, such as GJ, MMBtu or litre. "
          "It is a label: nothing is converted.", Kind.TEXT, ""),
)

OUTAGE_FIELDS = (
    Field("unit", "Unit", "", "The unit that is out of service or derated.", Kind.TEXT, ""),
    Field("start", "From", "", "When it begins. Empty means that it already has.", Kind.TEXT, "", is_time=True),
    Field("end", "Until", "", "When it ends. A date alone includes that whole day. Empty means until further notice.",
          Kind.TEXT, "", is_time=True),
    Field("p_max", "Derated to", "MW", "The most that the unit can give meanwhile. Empty means out of service.",
          never_negative=True),
    Field("note", "Note", "", "The reason, for the dispatch sheet.", Kind.TEXT, ""),
)

BUS_FIELDS = (
    Field("name", "Name", "", "A name that no other bus has.", Kind.TEXT, ""),
    Field("load_share", "Load share", "", "A weight, such as its MW at the peak. Each period's load is spread over the "
          "buses in proportion to these.", Kind.PROFILE, 0.0),
    Field("x", "Diagram x", "", "Where the diagram shows it, from left to right. Empty places it automatically."),
    Field("y", "Diagram y", "", "Where the diagram shows it, from top to bottom. Empty places it automatically."),
    Field("reactive_share", "Reactive share", "", "Its reactive load, on the scale of the load shares: MVAr where "
          "those are MW. It rises and falls with the load.", feature=POWER_FLOW),
    Field("shunt_mw", "Shunt draw", "MW", "What its shunts draw at 1 p.u. That is part of its load.",
          feature=POWER_FLOW),
    Field("shunt_mvar", "Shunt supply", "MVAr", "What its capacitors give at 1 p.u. Negative for reactors.",
          feature=POWER_FLOW),
    Field("voltage", "Held voltage", "p.u.", "What its running units hold it at. Empty lets it float. If no bus has "
          "one, all units hold 1 p.u.", feature=POWER_FLOW, never_negative=True),
    Field("reference", "Reference", "", "Its first unit takes up what the power flow lacks.", Kind.FLAG, False,
          feature=POWER_FLOW),
)

LINE_FIELDS = (
    Field("name", "Name", "", "A name that no other line has.", Kind.TEXT, ""),
    Field("from_bus", "From", "", "The bus that a positive flow leaves.", Kind.TEXT, "", stored_as="from"),
    Field("to_bus", "To", "", "The bus that a positive flow reaches.", Kind.TEXT, "", stored_as="to"),
    Field("reactance", "Reactance", "p.u.", "On one base for all lines. Of a transformer: times its tap ratio.",
          default=MISSING),
    Field("limit", "Limit", "MW", "The most that it may carry, either way. Empty means no limit.", never_negative=True),
    Field("shift", "Phase shift", "°", "Of a phase-shifting transformer. A positive shift holds the flow back."),
    Field("online", "In service", "", "Out of service, it carries nothing: always, or in the periods given. Empty "
          "means in service.", Kind.SWITCH),
    Field("resistance", "Resistance", "p.u.", "For the power flow that B is fitted to. Empty means 0.",
          feature=POWER_FLOW),
    Field("charging", "Charging", "p.u.", "Its total shunt susceptance, for the power flow. Empty means 0.",
          feature=POWER_FLOW),
    Field("tap", "Tap ratio", "", "Of a transformer, at its From end, for the power flow. The reactance already "
          "includes it. Empty means 1.", feature=POWER_FLOW, never_negative=True),
)

NETWORK_FIELDS = (
    Field("base_mva", "Base power", "MVA", "What the reactances are per unit of.", default=100.0),
)

HELD_FIELDS = (
    Field("load", "Load", "MW", "The load that it was planned for.", Kind.SERIES, ()),
    Field("unserved", "Unserved", "MW", "What was not served of it.", Kind.SERIES, ()),
    Field("price", "Price", "¤/MWh", "As it was planned.", Kind.SERIES, ()),
    Field("reserve_price", "Reserve price", "¤/MWh", "As it was planned.", Kind.SERIES, ()),
    Field("name", "Name", "", "Of a unit or a store.", Kind.TEXT, ""),
    Field("output", "Output", "MW", "Of a unit or a store.", Kind.SERIES, ()),
    Field("running", "Running", "", "Of a unit.", Kind.FLAGS, ()),
    Field("energy", "Level", "MWh", "Of a store, at the end of each period.", Kind.SERIES, ()),
    Field("energy_initial", "Starting level", "MWh", "Of a store.", default=MISSING),
)
"""Of the periods that are held as past: first those of the case, then those of its units and stores."""
HELD_CHECKSUM = Field("network_checksum", "Network checksum", "", "It tells whether the network has changed since.")

CASE_FIELDS = (
    Field("name", "Name", "", "The title of the case and of its report.", Kind.TEXT, ""),
    Field("source", "Source", "", "Where the data comes from, and what was changed.", Kind.TEXT, ""),
    Field("currency", "Currency", "", "A label for money, such as € or IDR. Empty shows $.", Kind.TEXT, ""),
    Field("period_hours", "Period length", "h", "0.25 for quarter hours. Ramps and costs scale with it; prices do not.",
          default=1.0),
    Field("start", "Start", "", "When the first period begins. Labels and dated outages follow it.", Kind.TEXT, "",
          is_time=True),
    Field("time_zone", "Time zone", "", "Such as Europe/Berlin. Times then follow its clock changes.", Kind.TEXT, ""),
    Field("cyclic", "Cyclic", "", "The last period ramps into the first. Excludes initial outputs.", Kind.FLAG, False),
    Field("emission_price", "Emission price", "¤ per unit", "Money for each unit of emission, counted in the total "
          "cost.", feature="Emissions", never_negative=True),
    Field("emission_unit", "Emission unit", "", "A label for emission, such as t or kg.", Kind.TEXT, "",
          feature="Emissions"),
    Field("unserved_cost", "Cost of unserved load", "¤/MWh", "Lets load go unserved, at this cost. Empty means that "
          "all of it must be served.", feature=UNSERVED_LOAD, never_negative=True),
    Field("reserve_share", "Reserve share", "of the load", "The reserve is at least this share of each period's load: "
          "0.1 for 10%.", feature="Reserve", never_negative=True, is_share=True),
    Field("reserve_fixed", "Least reserve", "MW", "The reserve is at least this in every period.", feature="Reserve",
          never_negative=True),
    Field("reserve_within_ramps", "Reserve within ramps", "", "A unit's reserve is limited to the output that it could "
          "have reached in the period.", Kind.FLAG, False, feature="Reserve"),
    Field("reserve_covers_largest", "Reserve covers any trip", "", "For each unit, the reserve of all the others is at "
          "least its output.", Kind.FLAG, False, feature="Reserve"),
    Field("load", "Load", "MW", "The demand in each period, without losses.", Kind.SERIES, ()),
    Field("reserve", "Reserve", "MW", "The spinning reserve to hold in each period.", Kind.SERIES, feature="Reserve",
          never_negative=True),
)
# fmt: on

UNIT_FIELD = {field.key: field for field in UNIT_FIELDS}
CASE_FIELD = {field.key: field for field in CASE_FIELDS}
STORE_FIELD = {field.key: field for field in STORE_FIELDS}
BUDGET_FIELD = {field.key: field for field in BUDGET_FIELDS}
BUS_FIELD = {field.key: field for field in BUS_FIELDS}
LINE_FIELD = {field.key: field for field in LINE_FIELDS}
BY_PERIOD = (Kind.SERIES, Kind.FLAGS)
