"""What each window of a long horizon may take from the stores and the budgets.

A window cannot see what the months after it will need. So the whole horizon is first planned roughly, as one linear
program without starts, minimums, ramps or reserve, and each window keeps to the levels and the pace of that guide.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dispatchdesk.case.budgets import periods_of
from dispatchdesk.case.curves import Array, Mask, in_service
from dispatchdesk.case.model import Budget, Case, Store
from dispatchdesk.solvers.contract import Impossible, Monitor, PriceBound, Proposal, SolverFailure
from dispatchdesk.solvers.convex.imbalance import eased_dispatch
from dispatchdesk.solvers.convex.linear import solve_linear
from dispatchdesk.solvers.model.allowances import Allowance
from dispatchdesk.solvers.model.problem import NEGLIGIBLE, Problem
from dispatchdesk.solvers.search.commitment.rough_plan import rough_plan, rough_problem


class Pacing:
    def __init__(self, case: Case, problem: Problem, monitor: Monitor) -> None:
        self._case, self._problem, self._monitor = case, problem, monitor
        self._rough = rough_problem(case, problem)
        guide = rough_plan(self._rough, monitor)
        if guide is None:
            raise SolverFailure("The stores and budgets could not be planned over the whole horizon.")
        self._guide, self.levels = guide, np.zeros((len(case.load), 0))
        """MWh, as periods × stores."""
        if stores := problem.stores:
            self.levels = stores.in_mwh(stores.follow(guide.power)[0], problem.scale.power)

    def proposals(self) -> Iterator[Proposal]:
        """The guide's prices give a bound. If even the guide misses the load, those of its imbalance may prove that."""
        rough, scale = self._rough, self._problem.scale
        yield PriceBound(self._guide.evidence(scale))
        if rough.imbalance(self._guide.power).max() < NEGLIGIBLE:
            return
        if closest := solve_linear(rough.without_costs(), self._monitor, np.ones(len(rough.load))):
            eased = eased_dispatch(rough, self._monitor)
            proof = self._as_closest(closest.power)
            evidence = closest.evidence(replace(scale, price=1.0))
            yield replace(proof, evidence=evidence, eased=None if eased is None else self._as_closest(eased))

    @property
    def worst_period(self) -> int | None:
        """That in which the guide misses the load by most, if it does."""
        missed = np.abs(self._rough.shortfall(self._guide.power))
        return int(missed.argmax()) if missed.max() > NEGLIGIBLE else None

    def _as_closest(self, power: Array) -> Impossible:
        running = np.array([unit.commitment is None for unit in self._case.units]) | (power > NEGLIGIBLE)
        size, running = self._problem.scale.power, running & in_service(self._case)
        return Impossible(power * size, None, running, sketched_imbalance=self._rough.shortfall(power) * size)

    def stores(self, window: range, start_levels: Array | None, *, keeps_pace: bool) -> tuple[Store, ...]:
        """Those of the case, for this window, but for their inflows. A free start is the guide's."""
        is_last, stores = window.stop == len(self.levels), []
        for index, store in enumerate(self._case.storage):
            first = float(self.levels[-1, index]) if store.energy_initial is None else store.energy_initial
            final = first if store.energy_initial is None or store.energy_final is None else store.energy_final
            if not is_last:
                final = float(self.levels[window.stop - 1, index]) if keeps_pace else store.energy_min
            initial = first if start_levels is None else float(start_levels[index])
            inflow = store.inflow and store.inflow[window.start : window.stop]
            stores.append(replace(store, energy_initial=initial, energy_final=final, inflow=inflow))
        return tuple(stores)

    def closing_the_round(self, problem: Problem) -> Problem:
        """The last window's problem, in which a store with a free start ends at exactly that level."""
        if problem.stores is None or self._problem.stores is None:
            return problem
        top = problem.stores.top.copy()
        top[-1] = np.where(self._problem.stores.is_round, problem.stores.floor[-1], top[-1])
        return replace(problem, stores=replace(problem.stores, top=top))

    def budgets(self, window: range, power: Array, running: Mask, *, keeps_pace: bool) -> tuple[Budget, ...]:
        """Those that count any of the window. `power`, in MW, and `running` hold the periods before it."""
        scale, budgets = self._problem.scale, []
        for number, budget in enumerate(self._case.budgets):
            own, allowance = periods_of(self._case, budget), self._problem.budgets[number]
            start, stop = max(own.start, window.start) - own.start, min(own.stop, window.stop) - own.start
            if start >= stop:
                continue
            size = scale.power * scale.budget_rates[number] * self._case.period_hours
            spent = size * _use(allowance, np.nan_to_num(power) / scale.power, running)[:start].sum()
            guided = size * _use(self._rough.budgets[number], self._guide.power, True)[start:]
            most, least = (None if limit is None else float(limit - spent) for limit in (budget.max, budget.min))
            if stop < len(own):
                most = _share(most, guided, stop - start) if keeps_pace and most is not None else most
                least = -_share(-least, -guided, stop - start) if keeps_pace and least is not None else None
                least = least if least is None or most is None else min(least, most)
            first, last = (own.start + end - window.start for end in (start + 1, stop))
            budgets.append(replace(budget, first=first, last=last, max=most, min=least))
        return tuple(budgets)


def _use(allowance: Allowance, power: Array, running: Mask | bool) -> Array:
    """In each of its periods."""
    counts = allowance.counts & np.broadcast_to(running, power.shape)[allowance.cells]
    return np.asarray((allowance.rates(power[allowance.cells]) * counts).sum(axis=1))


def _share(left: float, guided: Array, periods: int) -> float:
    """Of what is left, for the first periods: the guide's use, with its part of what is spare or lacking."""
    spare, sizes = left - float(guided.sum()), np.abs(guided) + 1e-12
    part = max(periods / len(guided), 0.5) if spare > 0 else float(sizes[:periods].sum() / sizes.sum())
    return float(guided[:periods].sum()) + spare * part
