"""What solvers hand over, and what callers get once the checker has seen it."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.case.findings import Place
from dispatchdesk.case.model import Case


class Status(StrEnum):
    OPTIMAL = "optimal"
    """Checked, and proven within 0.001% of the bound."""
    FEASIBLE = "feasible"
    """Checked, but not proven."""
    INFEASIBLE = "infeasible"
    STOPPED = "stopped"
    FAILED = "failed"


@dataclass(frozen=True, eq=False)
class Multipliers:
    """Lagrange multipliers in money per MWh. Any values give a valid bound; good ones give a tight one."""

    balance: Array
    ramp: Array
    """Periods × units: positive where the rise into the period is limited, negative where the fall is."""
    reserve: Array
    reach: Array | None = None
    """Periods × units, for reserve within ramps: output + reserve − the output before ≤ the ramp."""
    cover: Array | None = None
    """Periods × units, for reserve that covers any trip: the unit's output ≤ the reserve of all the others."""
    store_cover: Array | None = None
    """The same, as periods × stores."""
    stored: Array | None = None
    """Periods × stores: what one more MWh in the store, at the period's end, would save."""
    budgets: Array | None = None
    """Money for one more unit of each budget: positive where its most binds, and negative where its least does."""
    lines: Array | None = None
    """Periods × lines: positive where the flow in the line's direction is limited, and negative against it."""


@dataclass(frozen=True, eq=False)
class BesideUnits:
    """What meets the load besides the units' outputs. Tables are periods × stores."""

    storage_output: Array
    """MW; positive is discharge."""
    storage_energy: Array
    """MWh at the period's end."""
    unserved: Array
    """MW in each period."""

    @classmethod
    def nothing(cls, case: Case) -> "BesideUnits":
        idle = np.zeros((len(case.load), len(case.storage)))
        return cls(idle, idle, np.zeros(len(case.load)))

    @property
    def total(self) -> Array:
        return np.asarray(self.storage_output.sum(axis=1) + self.unserved)


@dataclass(frozen=True, eq=False)
class EnergyValues:
    """What one more MWh in a store, as periods × stores, and one more unit of each budget would save."""

    stored: Array
    budgets: Array


class LinePrices(NamedTuple):
    """Periods × lines. The two differ in more than their sign only where a line is just full."""

    multipliers: Array
    """Those that go with the price of one more MWh: negative where a line is full against its direction."""
    savings: Array
    """What one more MW of limit would save in an hour."""


@dataclass(frozen=True, eq=False)
class Searched:
    """Periods that a search has been through, with the ramps to the others paid for at their multipliers."""

    periods: Mask
    saving: float
    """The most money that any other outputs in them can save."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the checker computes a bound from.

    With commitment, the multipliers of ramps count only between two periods in which the unit runs, and the dispatch
    only says where to take the tangent of the losses.
    """

    dispatch: Array
    multipliers: Multipliers
    searched: Searched | None = None


@dataclass(frozen=True, eq=False)
class Iteration:
    """One step of a solver. It is not checked, and not an answer."""

    number: int
    """Counts from 1, and starts again in each period of an hour-by-hour method."""
    period: int | None
    """The period worked on, or None for a step over all periods at once."""
    dispatch: Array
    """MW: a row for that one period, or one for each period."""
    price: Array
    """λ for each of those rows."""


@dataclass(frozen=True, eq=False)
class Progress:
    """A solve so far. Rows of `dispatch` that are not yet solved are NaN."""

    fraction: float
    text: str
    dispatch: Array | None = None
    best_cost: float | None = None
    """The cost of the best checked schedule of a search."""
    lower_bound: float | None = None
    seconds: float = 0.0
    running: Mask | None = None
    storage_output: Array | None = None
    """With `dispatch`, where the case has stores."""
    unserved: Array | None = None


@dataclass(frozen=True)
class Check:
    """One rule, and by how much the schedule comes closest to breaking it."""

    rule: str
    violation: float
    tolerance: float
    where: str
    measure: str = "MW"

    @property
    def passed(self) -> bool:
        return self.violation <= self.tolerance


@dataclass(frozen=True, eq=False)
class Schedule:
    """A schedule that passed the checker. Arrays have a row per period, and a column per unit where they have two."""

    dispatch: Array
    unit_cost: Array
    """Money, with the emission charge and with starts and stops."""
    unit_emission: Array
    losses: Array
    price: Array
    """The cost of one more MWh of load."""
    reserve: Array
    reserve_price: Array
    """The cost of one more MW of reserve for an hour."""
    checks: tuple[Check, ...]
    running: Mask
    unit_start_cost: Array
    unit_stop_cost: Array
    storage_output: Array
    """Periods × stores, as are the other tables of stores. MW; positive is discharge."""
    storage_energy: Array
    """MWh at the period's end."""
    storage_start: Array
    """MWh in each store before the first period."""
    storage_spill: Array
    """MW of inflow that is not stored."""
    storage_reserve: Array
    storage_cost: Array
    storage_value: Array
    """What one more MWh in the store would save."""
    unserved: Array
    """MW."""
    unserved_cost: Array
    budget_used: Array
    """An entry for each budget, in its own measure."""
    budget_prices: Array
    """What one more unit of each would save. It is negative where the least amount binds."""
    flows: Array
    """Periods × lines: MW in each line's direction."""
    bus_prices: Array
    """Periods × buses. `price` is their mean by load share; what a bus's differs from it by is due to congestion."""
    congestion: Array
    """Periods × lines: the multipliers behind `bus_prices`, negative where a line is full against its direction."""
    line_prices: Array
    """Periods × lines: what one more MW of limit would save in an hour. It is 0 unless the line is full."""

    @property
    def cost(self) -> Array:
        """Of the units, the stores and unserved load together."""
        return np.asarray(self.unit_cost.sum(axis=1) + self.storage_cost.sum(axis=1) + self.unserved_cost)

    @cached_property
    def total_cost(self) -> float:
        return float(self.unit_cost.sum() + self.storage_cost.sum() + self.unserved_cost.sum())

    @property
    def beside_units(self) -> BesideUnits:
        return BesideUnits(self.storage_output, self.storage_energy, self.unserved)

    @cached_property
    def gap_base(self) -> float:
        """What a gap is a share of: the cost, with a floor that keeps a cost of nothing provable despite rounding."""
        turnover = float(np.abs(self.unit_cost).sum())
        return max(abs(self.total_cost), min(1e-3 * turnover, 1.0), 1e-3)

    def gap_to(self, bound: float) -> float:
        return (self.total_cost - bound) / self.gap_base


@dataclass(frozen=True)
class Cause:
    """Why one period cannot be met, and the cells that would change that."""

    period: int
    kinds: tuple[str, ...]
    """Among: capacity, losses, minimum output, ramp up, ramp down, initial output, outage, reserve, zones; no unit may
    stop, least time up, least time down, must run, must stop, start limit, stop limit, combinations; store,
    budget, line."""
    message: str
    places: tuple[Place, ...]


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """Why there is no schedule."""

    imbalance: Array
    """MW short (+) or in surplus (−) in each period."""
    closest: Array
    """The nearest dispatch, which is not a valid plan. After a dead end, the later rows are NaN."""
    causes: tuple[Cause, ...]
    running: Mask | None = None
    """Which units run in the nearest dispatch, where the solver chose that."""
    beside_units: BesideUnits | None = None
    """The stores and the unserved load that go with the nearest dispatch, where the case has any."""
    shedding_helps: bool = False
    """Whether a cost of unserved load would lead to a schedule."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The outcome of one solve, together with the exact case that it answers."""

    case: Case
    """With its dated outages, its reserve rule and its fuels worked out into limits, MW and costs."""
    method: str
    status: Status
    schedule: Schedule | None = None
    """Present only when the status is optimal or feasible."""
    lower_bound: float | None = None
    bound_from_search: bool = False
    """True where the bound rests on HiGHS's search instead of the checker's own arithmetic."""
    diagnosis: Diagnosis | None = None
    messages: tuple[str, ...] = ()
    algorithm: str = ""
    iterations: tuple[Iteration, ...] = ()
    """The first steps, as many as fit in a fixed amount of memory."""
    iteration_count: int = 0
    solve_seconds: float = 0.0
    given_case: Case | None = None
    """Only where it differs from `case`. Read `stated_case`."""

    @property
    def stated_case(self) -> Case:
        """The case as it was given to `solve`."""
        return self.given_case or self.case

    @property
    def total_cost(self) -> float | None:
        return self.schedule.total_cost if self.schedule else None

    @property
    def gap(self) -> float | None:
        """How far the cost may lie above the least possible, as a share of the cost."""
        return None if self.schedule is None or self.lower_bound is None else self.schedule.gap_to(self.lower_bound)


PROVEN_GAP = 1e-5
