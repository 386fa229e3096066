"""From a solution of a scaled problem to a proposal for the checker."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Mask
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount, listed, period_noun, period_number
from dispatchdesk.results import EnergyValues, LinePrices, Progress
from dispatchdesk.solvers.contract import Candidate, Impossible, Monitor
from dispatchdesk.solvers.convex.imbalance import cheapest_with_same_gaps, eased_dispatch, least_imbalance
from dispatchdesk.solvers.convex.linear import with_least_cycling
from dispatchdesk.solvers.convex.polish import polished, sharpened
from dispatchdesk.solvers.convex.prices import LOAD, Prices, marginal_prices
from dispatchdesk.solvers.convex.probing import full_lines, probed_prices
from dispatchdesk.solvers.model.problem import NEGLIGIBLE, Problem
from dispatchdesk.solvers.model.solution import Solution

_WHEN_FULL = (
    "No more load can be served in {}. The price there is that of the last MWh.",
    "No more reserve can be held in {}. Its price there is that of the last MW.",
)
_ONE_OF_MANY = (
    "More than one set of prices fits the full lines in {}. The network is too large to try each line, so one more MW "
    "on a line there may save less than is shown."
)
FIXED_DIRECTIONS = (
    "Wasting energy would pay in some periods, but a store never charges and discharges at once. The prices hold with "
    "the stores' directions there as they are."
)


def closest_of(problem: Problem, monitor: Monitor) -> Solution:
    monitor.report(Progress(0.5, "Looking for the least imbalance"))
    return least_imbalance(problem, monitor)


def impossibility(problem: Problem, closest: Solution, monitor: Monitor) -> Iterator[Impossible]:
    """An imbalance that comes only from the directions chosen for the stores proves nothing."""
    if problem.imbalance((closest.relaxed or closest).power).max() > NEGLIGIBLE:
        # Its multipliers are MW of imbalance for each MW, and no money.
        evidence = closest.evidence(replace(problem.scale, price=1.0))
        power = cheapest_with_same_gaps(problem, closest.power, monitor)
        eased = eased_proposal(problem, monitor)
        yield Impossible(power * problem.scale.power, evidence, is_least=is_least(problem, closest), eased=eased)


def eased_proposal(problem: Problem, monitor: Monitor) -> Impossible | None:
    eased = eased_dispatch(problem, monitor)
    return None if eased is None else Impossible(eased * problem.scale.power, None)


def is_least(problem: Problem, closest: Solution) -> bool:
    """False where other directions for the stores might leave less imbalance."""
    found, least = (problem.imbalance(own.power).sum() for own in (closest, closest.relaxed or closest))
    return bool(found <= least + 10 * NEGLIGIBLE)


def candidate(case: Case, problem: Problem, solution: Solution, algorithm: str, monitor: Monitor) -> Candidate:
    if case.reserve and problem.reserve is None:
        # The first MW of reserve can have a price, too.
        problem = replace(problem, reserve=np.zeros_like(problem.load))
    problem, scale = problem.directed(solution.directions), problem.scale
    tidied = with_least_cycling(problem, solution, monitor).power
    power = sharpened(
        problem, polished(problem, solution.power if problem.strain(tidied).max() > NEGLIGIBLE else tidied)
    )
    prices = _prices(problem, replace(solution, power=power), monitor)
    notes = tuple(
        wording.format(_periods_in_words(case, full))
        for wording, full in zip(_WHEN_FULL, prices.is_full, strict=True)
        if full.any()
    )
    price, reserve_price = scale.price_in_money(prices.values)
    notes += () if solution.directions is None else (FIXED_DIRECTIONS,)
    if prices.is_one_of_many is not None and prices.is_one_of_many.any():
        notes += (_ONE_OF_MANY.format(_periods_in_words(case, prices.is_one_of_many)),)
    values = EnergyValues(
        np.zeros((len(power), 0)) if prices.stored is None else scale.price_in_money(prices.stored),
        np.zeros(0) if prices.budgets is None else scale.price_in_money(prices.budgets) / scale.budget_rates,
    )
    found = Candidate(power * scale.power, price, reserve_price, solution.evidence(scale), algorithm, notes)
    if problem.lines and prices.lines is not None:
        multipliers, savings = (problem.lines.shared_out(scale.price_in_money(own)) for own in prices.lines)
        found = replace(found, line_prices=LinePrices(multipliers, np.abs(savings)))
    return replace(found, values=values)


def _periods_in_words(case: Case, chosen: Mask) -> str:
    numbers = [str(period_number(case, period)) for period in np.flatnonzero(chosen).tolist()]
    return f"{period_noun(case).lower()} {listed(numbers)}"


def _prices(problem: Problem, solution: Solution, monitor: Monitor) -> Prices:
    if problem.lines and not full_lines(problem.lines, solution.power).any():
        problem = replace(problem, lines=None)
    find = probed_prices if problem.has_linked_prices else marginal_prices
    prices = find(problem, solution, monitor)
    if problem.unserved is not None:
        # One more MWh can always go unserved too, which the limit on that column does not show.
        cost, may_be_shed = problem.b[:, problem.unserved], problem.load >= 0
        prices.values[LOAD] = np.where(
            may_be_shed & (prices.is_full[LOAD] | (prices.values[LOAD] > cost)), cost, prices.values[LOAD]
        )
        prices.is_full[LOAD] &= ~may_be_shed
    return prices


def reach_of_bound(problem: Problem) -> tuple[str, ...]:
    """A search sees only the cut limits. Where the balance alone does not keep every schedule within them, say so."""
    cut, scale = problem.scale.cut_at, problem.scale
    if cut is None or (problem.losses.B is None and problem.low.sum(axis=1).min() * scale.power > -cut / 2):
        return ()
    return (f"The search leaves out outputs beyond {amount(cut)} MW, which is far more than the load can use.",)
