"""Stores and unserved load go through the solvers as further units, after the case's own.

So every method balances them, limits them and counts their reserve as it does any output. `Stores` adds their levels.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.case.edits import arrange_losses
from dispatchdesk.case.model import Case, Unit
from dispatchdesk.results import BesideUnits, Evidence
from dispatchdesk.solvers.contract import Candidate, Impossible, NearMiss, PriceBound, Proposal, ending
from dispatchdesk.solvers.model.problem import Problem


def has_stand_ins(case: Case) -> bool:
    return bool(case.storage) or case.unserved_cost is not None


def with_stand_ins(case: Case) -> Case:
    """They have no names, so no budget can count them."""
    if not has_stand_ins(case):
        return case
    added = [
        Unit("", -store.charge_max, store.discharge_max, reserve_max=store.reserve_max, bus=store.bus)
        for store in case.storage
    ]
    if case.unserved_cost is not None:
        load = tuple(max(value, 0.0) for value in case.load)
        added.append(Unit("", 0.0, max(load), b=case.unserved_cost, p_max_by_period=load, reserve_max=0.0))
    names = tuple(unit.name for unit in case.units)
    return replace(
        case,
        units=(*case.units, *added),
        losses=arrange_losses(case.losses, [*range(len(names)), *[None] * len(added)]),
        budgets=tuple(replace(budget, units=budget.units or names) for budget in case.budgets),
    )


def own_unit_count(case: Case) -> int:
    """Of a case that has its stand-ins."""
    return len(case.units) - len(case.storage) - (case.unserved_cost is not None)


class StandIns:
    """Tells them apart from the units again, in what a method proposes. `case` has them."""

    def __init__(self, case: Case, problem: Problem) -> None:
        self._problem, count = problem, own_unit_count(case)
        self._units, self._stores = slice(count), slice(count, count + len(case.storage))

    def told_apart(self, proposals: Iterator[Proposal]) -> Iterator[Proposal]:
        with ending(proposals):
            yield from map(self._proposal, proposals)

    def split(self, dispatch: Array) -> tuple[Array, BesideUnits]:
        stores, size = self._problem.stores, self._problem.scale.power
        output = energy = dispatch[:, self._stores]
        if stores:
            energy = stores.in_mwh(stores.follow(np.nan_to_num(dispatch) / size)[0], size)
        return dispatch[:, self._units], BesideUnits(output, energy, dispatch[:, self._stores.stop :].sum(axis=1))

    def _proposal(self, proposal: Proposal) -> Proposal:
        if isinstance(proposal, PriceBound):
            return PriceBound(self._evidence(proposal.evidence))
        if isinstance(proposal, Impossible):
            return self._impossible(proposal)
        if isinstance(proposal, NearMiss):
            return NearMiss(*self.split(proposal.dispatch))
        return self._candidate(proposal) if isinstance(proposal, Candidate) else proposal

    def _candidate(self, found: Candidate) -> Candidate:
        (dispatch, beside), go_on = self.split(found.dispatch), found.if_unproven
        return replace(
            found,
            dispatch=dispatch,
            beside=beside,
            evidence=found.evidence and self._evidence(found.evidence),
            running=self._running(found.running),
            if_unproven=None if go_on is None else lambda gaps: self.told_apart(go_on(gaps)),
        )

    def _impossible(self, found: Impossible) -> Impossible:
        closest, beside = self.split(found.closest)
        evidence, eased = (
            found.evidence and self._evidence(found.evidence),
            found.eased and self._impossible(found.eased),
        )
        return replace(
            found, closest=closest, evidence=evidence, running=self._running(found.running), beside=beside, eased=eased
        )

    def _running(self, running: Mask | None) -> Mask | None:
        return None if running is None else running[:, self._units]

    def _evidence(self, evidence: Evidence) -> Evidence:
        own = evidence.multipliers
        reach, cover = (None if table is None else table[:, self._units] for table in (own.reach, own.cover))
        store_cover = None if own.cover is None else own.cover[:, self._stores]
        multipliers = replace(own, ramp=own.ramp[:, self._units], reach=reach, cover=cover, store_cover=store_cover)
        return replace(evidence, dispatch=evidence.dispatch[:, self._units], multipliers=multipliers)
