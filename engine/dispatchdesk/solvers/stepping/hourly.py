"""What `cqp` and `lambda` share: stepping through the periods, each limited by the ramps from the one before."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from dispatchdesk.case.curves import Array, LossFormula, nonconvex_features
from dispatchdesk.case.findings import Finding, FindingKind, Place
from dispatchdesk.case.model import Case
from dispatchdesk.case.network import has_line_limits
from dispatchdesk.case.wording import listed, period_name
from dispatchdesk.results import Evidence, Iteration, Multipliers, Progress
from dispatchdesk.solvers.contract import Candidate, DeadEnd, Monitor, Proposal, SolverFailure
from dispatchdesk.solvers.convex.polish import polished
from dispatchdesk.solvers.convex.trading import sized_problem
from dispatchdesk.solvers.model.problem import Scale

BALANCED = 1e-10
_MET = 1e-8


@dataclass(frozen=True, eq=False)
class Hour:
    """One period, in the scale of `Problem`."""

    load: float
    low: Array
    high: Array
    a: Array
    b: Array
    losses: LossFormula

    def shortfall(self, power: Array) -> float:
        return self.load + float(self.losses(power)) - float(power.sum())

    def price_at(self, power: Array) -> float:
        """The penalised incremental cost of the cheapest unit that can rise; failing that, of the dearest."""
        costs = (2 * self.a * power + self.b) / np.maximum(self.losses.delivered(power), 1e-9)
        can_rise, movable = power < self.high - 1e-9, self.high > self.low
        return float(costs[can_rise].min() if can_rise.any() else costs[movable if movable.any() else ...].max())


class Rule(Enum):
    """How an iteration came by its λ."""

    ESTIMATE = auto()
    """The one that would meet the load without limits or losses."""
    MEAN = auto()
    """Of the incremental costs, where a linear cost leaves no such estimate."""
    GIVEN = auto()
    NEWTON = auto()
    STRIDE = auto()
    HALVED = auto()
    SHARED = auto()
    """It stays, and the units that jump at it share what is left."""
    QP = auto()


@dataclass(frozen=True)
class Origin:
    rule: Rule
    between: tuple[float, ...] = ()
    """Where an interval was halved, its ends, in the scale of `Problem`."""


@dataclass(frozen=True, eq=False)
class HourlyIteration(Iteration):
    """With all that it takes to write out its equations, or to work the period again."""

    hour: Hour
    scale: Scale
    origin: Origin


Recorder = Callable[[Array, float, Origin], None]
HourSolver = Callable[[Hour, Recorder], tuple[Array, float]]
"""Gives the outputs and the price. Outputs that miss the balance are the nearest that it could reach."""


def refusals(case: Case, method: str) -> list[Finding]:
    """What an hour-by-hour method cannot honour."""
    features = nonconvex_features(case)
    if names := [unit.name for unit in case.units if unit.cost_points]:
        features["cost points (cost_points)"] = names
    if names := [unit.name for unit in case.units if unit.commitment]:
        features["starts and stops (commitment)"] = names
    refused = [(f"{feature}, as in {listed(names)}", None) for feature, names in features.items()]
    settings = [("a cyclic day (cyclic)", "cyclic", case.cyclic), ("reserve", "reserve", any(case.reserve or ()))]
    settings += [
        ("stores (storage)", "storage", bool(case.storage)),
        ("budgets", "budgets", bool(case.budgets)),
        ("line limits (network)", "network", has_line_limits(case)),
        ("unserved load (unserved_cost)", "unserved_cost", case.unserved_cost is not None),
    ]
    cover = "reserve_covers_largest"
    settings.append((f"reserve that covers any trip ({cover})", cover, case.reserve_covers_largest))
    return [
        Finding(f"The {method} method cannot honour {feature}. The optimal method can.", place, kind=FindingKind.METHOD)
        for feature, place in [*refused, *((feature, Place(key)) for feature, key, used in settings if used)]
    ]


def step_through(case: Case, monitor: Monitor, solve_hour: HourSolver, algorithm: str) -> Iterator[Proposal]:
    problem = sized_problem(case, monitor)
    dispatch, price = np.full(problem.low.shape, np.nan), np.zeros(len(problem.load))
    power = np.zeros(len(case.units))
    for period, load in enumerate(problem.load):
        low, high = problem.low[period], problem.high[period]
        reach = power - problem.fall[period], power + problem.rise[period]
        stuck = (reach[0] > high + _MET).any() or (reach[1] < low - _MET).any()
        low, high = np.clip(reach, low, high)
        hour = Hour(load, low, high, problem.a[period], problem.b[period], problem.losses)
        record = recorder(monitor, period, hour, problem.scale)
        try:
            power, price[period] = solve_hour(hour, record)
        except SolverFailure as failure:
            raise SolverFailure(f"{period_name(case, period)}: {failure}") from failure
        dispatch[period] = power * problem.scale.power
        if stuck or abs(hour.shortfall(power)) > _MET:
            yield DeadEnd(period, dispatch)
            return
        # A long horizon is shown in at most a few hundred steps, since each one copies the table.
        if period % (len(price) // 200 + 1) == 0 or period + 1 == len(price):
            monitor.report(Progress((period + 1) / len(price), period_name(case, period), dispatch.copy()))
    price, no_price = problem.scale.price_in_money(price), np.zeros_like(price)
    dispatch = polished(problem, dispatch / problem.scale.power) * problem.scale.power
    evidence = Evidence(dispatch, Multipliers(price, np.zeros_like(dispatch), no_price))
    yield Candidate(dispatch, price, no_price, evidence, algorithm)


def recorder(monitor: Monitor, period: int, hour: Hour, scale: Scale) -> Recorder:
    first = monitor.iteration_count

    def record(power: Array, price: float, origin: Origin) -> None:
        number = monitor.iteration_count - first + 1
        dispatch, prices = power[None] * scale.power, np.array([price * scale.price])
        monitor.record(HourlyIteration(number, period, dispatch, prices, hour, scale, origin))
        monitor.checkpoint()

    return record
