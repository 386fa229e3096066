"""Identical units whose ramps cannot bind are counted instead of told apart, which spares a search their symmetry."""

from dataclasses import fields

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.solvers.model.curve import Curve
from dispatchdesk.solvers.search.commitment.fleet import Fleet


class Pools:
    def __init__(self, fleet: Fleet, curves: list[Curve], may_pool: Mask) -> None:
        problem, alike = fleet.problem, dict[bytes | int, list[int]]()
        may_pool = may_pool & ~problem.coupled_units()
        for budget in problem.budgets:
            may_pool[budget.units] &= ~budget.a.any(axis=0)
        tables = [getattr(fleet, field.name) for field in fields(fleet) if field.name != "problem"]
        tables += [problem.low, problem.high, problem.ceiling, problem.a, problem.reserve_cap, problem.losses.B0]
        for unit, curve in enumerate(curves):
            facts = [*(table[..., unit] for table in tables), curve.outputs, curve.costs, *problem.ties_of(unit)]
            key = b"|".join(np.asarray(fact, dtype=float).tobytes() for fact in facts)
            alike.setdefault(key if may_pool[unit] else unit, []).append(unit)
        self._whole, self._members = fleet, [np.array(units) for units in alike.values()]
        self.leaders = np.array([units[0] for units in self._members])
        self.leader_of = np.empty(len(curves), dtype=np.intp)
        for units in self._members:
            self.leader_of[units] = units[0]
        self.fleet = fleet.columns(self.leaders, np.array([len(units) for units in self._members], dtype=float))

    def counted(self, running: Mask) -> Array:
        return np.column_stack([running[:, units].sum(axis=1) for units in self._members]).astype(float)

    def told_apart(self, counts: Array, starts: Array, power: Array) -> tuple[Mask, Array]:
        """Which units run, and an even share of the output for each."""
        counts = counts.round()
        running, shares = np.zeros(self._whole.online.shape, dtype=bool), np.zeros(self._whole.online.shape)
        for pool, units in enumerate(self._members):
            if len(units) == 1:
                running[:, units[0]] = counts[:, pool] > 0
            else:
                running[:, units] = self._taking_turns(
                    units[0], len(units), *np.rint([counts, starts])[:, :, pool].astype(np.intp)
                )
            shares[:, units] = (power[:, pool] / np.maximum(counts[:, pool], 1))[:, None]
        return running, shares * running

    def _taking_turns(self, unit: int, size: int, counts: Indices, starts: Indices) -> Mask:
        """A start goes to the cheapest unit that may start, and of those to the one that is nearest to cooling."""
        fleet, running = self._whole, np.zeros((len(counts), size), dtype=bool)
        state = np.arange(size) < (counts[0] if fleet.is_free[unit] else size * fleet.was_running[unit])
        changed = np.full(size, -len(counts) - 1)
        for period, (count, started) in enumerate(zip(counts, starts, strict=True)):
            since = period - changed
            cost = np.where(
                changed < 0, fleet.first_start_cost[period, unit], fleet.start_cost[np.minimum(since, period), unit]
            )
            ready = np.flatnonzero(~state & (since >= fleet.min_down[unit]))
            to_start = ready[np.lexsort((-since[ready], cost[ready]))][:started]
            done = np.flatnonzero(state & ((since >= fleet.min_up[unit]) | ~fleet.online[period, unit]))
            # The latest to start is the likeliest to be low enough to stop.
            to_stop = done[np.argsort(since[done], kind="stable")][: max(state.sum() + len(to_start) - count, 0)]
            state[to_start], state[to_stop], changed[to_start], changed[to_stop] = True, False, period, period
            running[period] = state
        return running
