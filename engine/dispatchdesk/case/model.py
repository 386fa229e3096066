"""The case as immutable values. Power is in MW, time in hours, money in the case's currency."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from typing import Any

Series = tuple[float, ...]
Pairs = tuple[tuple[float, float], ...]
Switch = bool | tuple[bool, ...]
"""For all periods at once, or for each."""


class Unreadable(float):
    """Stands where a number belongs, and keeps the text that was found there.

    It is a NaN, so it can never pass for a value, and it travels with its row through edits, undo and saving.
    """

    text: str

    def __new__(cls, text: str = "") -> Unreadable:
        value = super().__new__(cls, "nan")
        value.text = text
        return value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Unreadable) and other.text == self.text

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.text)

    def __repr__(self) -> str:
        return f"Unreadable({self.text!r})"

    def __str__(self) -> str:
        return self.text or "?"


MISSING = Unreadable()


def _as_tuples(values: Any) -> tuple[Any, ...]:
    items = values.tolist() if hasattr(values, "tolist") else values
    return tuple(_as_tuples(item) if isinstance(item, list | tuple) else item for item in items)


def _freeze(owner: object, *names: str) -> None:
    """Callers may pass lists or arrays; a case must not change when they later do."""
    for name in names:
        values = getattr(owner, name)
        if values is not None and not isinstance(values, tuple):
            object.__setattr__(owner, name, _as_tuples(values))


@dataclass(frozen=True)
class Emission:
    """Emission per hour: a·P² + b·P + c."""

    a: float = 0.0
    b: float = 0.0
    c: float = 0.0


@dataclass(frozen=True)
class Valve:
    """Adds |amplitude · sin(frequency · (p_min − P))| to the cost per hour."""

    amplitude: float = MISSING
    frequency: float = MISSING


@dataclass(frozen=True, kw_only=True)
class Commitment:
    """Lets a unit start and stop as the solver chooses. Times are in hours, and `None` means "no such rule"."""

    min_up: float | None = None
    min_down: float | None = None
    start_cost: float | Pairs | None = None
    stop_cost: float | None = None
    initial_hours: float | None = None
    start_max: float | None = None
    stop_max: float | None = None
    must_run: Switch | None = None
    must_stop: Switch | None = None

    def __post_init__(self) -> None:
        names = ("start_cost", "must_run", "must_stop")
        _freeze(self, *(name for name in names if hasattr(getattr(self, name), "__len__")))


@dataclass(frozen=True)
class Heat:
    """Fuel per hour, as a·P² + b·P + c or as points, and fuel for each start. It is bought at its fuel's price."""

    a: float = 0.0
    b: float = 0.0
    c: float = 0.0
    _: KW_ONLY
    points: Pairs | None = None
    start: float | Pairs | None = None

    def __post_init__(self) -> None:
        _freeze(self, *(name for name in ("points", "start") if hasattr(getattr(self, name), "__len__")))


@dataclass(frozen=True)
class Unit:
    """A generator. `None` means "no such limit", never 0."""

    name: str
    p_min: float
    p_max: float
    _: KW_ONLY
    a: float = 0.0
    b: float = 0.0
    c: float = 0.0
    cost_points: Pairs | None = None
    ramp_up: float | None = None
    ramp_down: float | None = None
    p_initial: float | None = None
    online: tuple[bool, ...] | None = None
    p_min_by_period: Series | None = None
    p_max_by_period: Series | None = None
    reserve_max: float | None = None
    emission: Emission | None = None
    valve: Valve | None = None
    zones: Pairs | None = None
    commitment: Commitment | None = None
    group: str = ""
    b_by_period: Series | None = None
    fuel: str = ""
    heat: Heat | None = None
    bus: str = ""
    p_flow: float | None = None
    """With `q_flow`, its output in the power flow that the network came with. No schedule depends on them."""
    q_flow: float | None = None

    def __post_init__(self) -> None:
        _freeze(self, "cost_points", "online", "p_min_by_period", "p_max_by_period", "zones", "b_by_period")


@dataclass(frozen=True)
class Store:
    """A battery, a pumped store or a reservoir. Power is at its terminals, and energy is what it holds, in MWh."""

    name: str
    charge_max: float
    discharge_max: float
    energy_max: float
    _: KW_ONLY
    energy_min: float = 0.0
    energy_initial: float | None = None
    """None lets the solver choose it, and the store then ends at the same level."""
    energy_final: float | None = None
    """The least at the end. None means the initial level."""
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    self_discharge: float = 0.0
    inflow: Series | None = None
    cost: float = 0.0
    reserve_max: float | None = None
    bus: str = ""

    def __post_init__(self) -> None:
        _freeze(self, "inflow")


@dataclass(frozen=True)
class Budget:
    """A limit on the total `of` energy, emission or cost. `None` means all units, all periods, or no such limit."""

    name: str
    of: str
    _: KW_ONLY
    units: tuple[str, ...] | None = None
    first: float | None = None
    """Periods count from 1."""
    last: float | None = None
    max: float | None = None
    min: float | None = None

    def __post_init__(self) -> None:
        if isinstance(self.units, str):
            object.__setattr__(self, "units", (self.units,))
        _freeze(self, "units")
        for name in ("first", "last"):
            # Files and cells give every number as a float.
            if isinstance(period := getattr(self, name), float) and period.is_integer():
                object.__setattr__(self, name, int(period))


@dataclass(frozen=True)
class Fuel:
    """The price is money for each `measure`, which is what its units' heat curves count in."""

    name: str
    price: float
    measure: str = ""


@dataclass(frozen=True)
class Outage:
    """A unit is out of service, or derated, between two times on the case's clock. An empty one is open-ended."""

    unit: str
    start: str = ""
    end: str = ""
    _: KW_ONLY
    p_max: float | None = None
    """What it is derated to. None takes it out of service."""
    note: str = ""


@dataclass(frozen=True)
class Bus:
    """It draws the load, the losses and any unserved load in proportion to its `load_share`."""

    name: str
    load_share: float | Series = 0.0
    """A weight: for all periods at once, or for each."""
    _: KW_ONLY
    x: float | None = None
    """With `y`, where the diagram shows it."""
    y: float | None = None
    reactive_share: float | None = None
    """This and what follows serve only the AC power flow that B is fitted to."""
    shunt_mw: float | None = None
    shunt_mvar: float | None = None
    voltage: float | None = None
    reference: bool = False

    def __post_init__(self) -> None:
        if hasattr(self.load_share, "__len__"):
            _freeze(self, "load_share")


@dataclass(frozen=True)
class Line:
    """A line or a transformer. Its DC flow counts from `from_bus` to `to_bus`, and `limit` holds both ways."""

    name: str
    from_bus: str
    to_bus: str
    reactance: float
    """Of a transformer: times its tap ratio."""
    limit: float | None = None
    _: KW_ONLY
    shift: float | None = None
    """Degrees. A positive shift holds the flow back."""
    online: Switch | None = None
    """None is in service."""
    resistance: float | None = None
    """This and what follows serve only the AC power flow that B is fitted to."""
    charging: float | None = None
    tap: float | None = None

    def __post_init__(self) -> None:
        if hasattr(self.online, "__len__"):
            _freeze(self, "online")


@dataclass(frozen=True)
class Network:
    buses: tuple[Bus, ...] = ()
    lines: tuple[Line, ...] = ()
    _: KW_ONLY
    base_mva: float = 100.0
    """What reactances are per unit of. Of the flows, only those that a phase shift drives depend on it."""

    def __post_init__(self) -> None:
        _freeze(self, "buses", "lines")


@dataclass(frozen=True)
class HeldUnit:
    name: str
    output: Series
    running: tuple[bool, ...]


@dataclass(frozen=True)
class HeldStore:
    name: str
    output: Series
    energy: Series
    """At the end of each period."""
    energy_initial: float


@dataclass(frozen=True)
class HeldLine:
    name: str
    price: Series
    """Negative where it was full against its direction."""


@dataclass(frozen=True)
class Held:
    """The first periods, which are past, as they were planned. A solve keeps them and plans only the rest."""

    load: Series
    unserved: Series
    price: Series
    reserve_price: Series
    units: tuple[HeldUnit, ...]
    storage: tuple[HeldStore, ...] = ()
    lines: tuple[HeldLine, ...] = ()
    """Only those that were full."""
    network_checksum: float | None = None
    """Of the network that they were planned on, if any."""

    @property
    def periods(self) -> int:
        return len(self.load)


@dataclass(frozen=True)
class Losses:
    """Network losses in MW: PᵀBP + B0·P + B00."""

    B: tuple[Series, ...] | None = None
    B0: Series | None = None
    B00: float | None = None

    def __post_init__(self) -> None:
        _freeze(self, "B", "B0")


@dataclass(frozen=True)
class Assumption:
    """What an import guessed, left out or found odd. It stays with the case until the user dismisses it."""

    text: str
    about: str = "case"
    """The part of the case that it goes with when that is replaced: units, load, losses, forecasts, or the case."""


@dataclass(frozen=True)
class Case:
    """Units, the load that they must meet in each period, and the rules between them."""

    units: tuple[Unit, ...] = ()
    load: Series = ()
    _: KW_ONLY
    name: str = ""
    source: str = ""
    currency: str = ""
    period_hours: float = 1.0
    start: str = ""
    losses: Losses | None = None
    cyclic: bool = False
    reserve: Series | None = None
    emission_price: float | None = None
    reserve_within_ramps: bool = False
    reserve_covers_largest: bool = False
    storage: tuple[Store, ...] = ()
    budgets: tuple[Budget, ...] = ()
    unserved_cost: float | None = None
    emission_unit: str = ""
    time_zone: str = ""
    reserve_share: float | None = None
    reserve_fixed: float | None = None
    fuels: tuple[Fuel, ...] = ()
    outages: tuple[Outage, ...] = ()
    held: Held | None = None
    network: Network | None = None
    assumptions: tuple[Assumption, ...] = field(default=(), compare=False)
    """They change no result, so two cases that differ only in them are equal."""

    def __post_init__(self) -> None:
        _freeze(self, "units", "load", "reserve", "storage", "budgets", "fuels", "outages", "assumptions")


@dataclass(frozen=True, kw_only=True)
class Remainder(Case):
    """The later periods of another case. Messages number them as that case does."""

    periods_before: int
