"""From a solution of a scaled problem to a proposal for the checker."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount, listed, period_noun
from dispatchdesk.results import Progress
from dispatchdesk.solvers.contract import Candidate, Impossible, Monitor
from dispatchdesk.solvers.convex.imbalance import (
    NEGLIGIBLE,
    cheapest_with_same_gaps,
    least_imbalance,
)
from dispatchdesk.solvers.convex.polish import polished, sharpened
from dispatchdesk.solvers.convex.prices import marginal_prices
from dispatchdesk.solvers.model.problem import Problem, Solution

_WHEN_FULL = (
    "No more load can be served in {}. The price there is that of the last MWh.",
    "No more reserve can be held in {}. Its price there is that of the last MW.",
)


def closest_of(problem: Problem, monitor: Monitor) -> Solution:
    monitor.report(Progress(0.5, "Looking for the least imbalance"))
    return least_imbalance(problem, monitor)


def impossibility(problem: Problem, closest: Solution, monitor: Monitor) -> Iterator[Impossible]:
    if problem.missed(closest.power).max() > NEGLIGIBLE:
        # Its multipliers are MW of imbalance for each MW, and no money.
        evidence = closest.evidence(replace(problem.scale, price=1.0))
        yield Impossible(cheapest_with_same_gaps(problem, closest.power, monitor) * problem.scale.power, evidence)


def candidate(case: Case, problem: Problem, solution: Solution, algorithm: str, monitor: Monitor) -> Candidate:
    if case.reserve and problem.reserve is None:
        # The first MW of reserve can have a price, too.
        problem = replace(problem, reserve=np.zeros_like(problem.load))
    power = sharpened(problem, polished(problem, solution.power))
    if problem.has_linked_reserve:
        from dispatchdesk.solvers.convex.linear import probed_prices

        prices = probed_prices(problem, replace(solution, power=power), monitor)
    else:
        prices = marginal_prices(problem, replace(solution, power=power), monitor)
    scale = problem.scale
    notes = tuple(
        wording.format(f"{period_noun(case).lower()} {listed([str(period + 1) for period in np.flatnonzero(full)])}")
        for wording, full in zip(_WHEN_FULL, prices.is_full, strict=True)
        if full.any()
    )
    price, reserve_price = scale.price_in_money(prices.values)
    return Candidate(power * scale.power, price, reserve_price, solution.evidence(scale), algorithm, notes)


def reach_of_bound(problem: Problem) -> tuple[str, ...]:
    """A search sees only the cut limits. Where the balance alone does not keep every schedule within them, say so."""
    cut, scale = problem.scale.cut_at, problem.scale
    if cut is None or (problem.losses.B is None and problem.low.sum(axis=1).min() * scale.power > -cut / 2):
        return ()
    return (f"The search leaves out outputs beyond {amount(cut)} MW, which is far more than the load can use.",)
