"""The result where there is no schedule: whether that is proven, and why, in words."""

from dataclasses import dataclass, replace

import numpy as np

from dispatchdesk.case.wording import amount, counted, period_name
from dispatchdesk.results import Diagnosis, Result, Status
from dispatchdesk.solvers.contract import DeadEnd, Impossible, Monitor, NearMiss
from dispatchdesk.verify.bound.lagrangian import proves_impossible
from dispatchdesk.verify.explain.clash_causes import diagnose_own_rules
from dispatchdesk.verify.explain.diagnosis import MOST_CAUSES, diagnose, diagnose_sketch
from dispatchdesk.verify.explain.energy_causes import Eased, diagnose_stores
from dispatchdesk.verify.explain.line_causes import overloaded_lines
from dispatchdesk.verify.reach import ramp_deficits, zone_traps
from dispatchdesk.verify.rules import Rules

_NOT_LEAST = "No schedule meets the rules, but other {} may miss them by less than these."
_SKETCHED = (
    "No schedule meets the rules. The figures come from a rough plan of the whole horizon, without starts, ramps or "
    "reserve, so more may be needed."
)
_NOT_PROVEN = "Losses make this search non-convex: no start led to a valid schedule, but that is short of a proof."
_MAY_BE_POSSIBLE = "That does not prove the case infeasible: more time may lead to a schedule."
_SHEDDING = (
    "For a plan that sheds what cannot be served, give unserved load a cost: Price unserved load in the window, or "
    "--unserved-cost on the command line."
)


@dataclass(frozen=True, eq=False)
class NoSchedule:
    rules: Rules
    method: str

    def whatever_the_load(self, monitor: Monitor) -> Result | None:
        """None unless some store or unit cannot keep its own rules."""
        rules = self.rules
        if diagnosis := diagnose_stores(rules):
            return self._result(Status.INFEASIBLE, diagnosis)
        if rules.may_stop.any():
            diagnosis = diagnose_own_rules(rules)
            return self._result(Status.INFEASIBLE, diagnosis) if diagnosis else None
        deficits = ramp_deficits(rules)
        traps = list(zone_traps(rules)) if deficits is None else []
        if deficits is None and not traps:
            return None
        from dispatchdesk.solvers.optimal import closest_dispatch

        closest, beside = closest_dispatch(rules.case, None if deficits is None else np.abs(deficits), monitor)
        return self._result(Status.INFEASIBLE, diagnose(Rules(rules.case, None, beside), closest, traps))

    def infeasible(self, proposal: Impossible) -> Result | None:
        """None if the proposal does not show it."""
        rules, (diagnosis, caveats) = self.rules, self._diagnosis(proposal)
        if not diagnosis.causes:
            return None
        # Without any of these, the least imbalance is a linear program's, and needs no more proof.
        is_doubtful = rules.may_stop.any() or rules.losses.B is not None or rules.case.storage or rules.case.budgets
        if proposal.evidence is None or not is_doubtful or proves_impossible(rules, proposal.evidence):
            return self._result(Status.INFEASIBLE, diagnosis, after=caveats)
        if rules.may_stop.any() or rules.losses.B is None:
            return None
        return self._result(Status.INFEASIBLE, diagnosis, after=(_NOT_PROVEN,))

    def _diagnosis(self, proposal: Impossible) -> tuple[Diagnosis, tuple[str, ...]]:
        case, given_way = self.rules.case, proposal.eased
        rules = Rules(case, proposal.running, proposal.beside)
        eased = Eased(Rules(case, given_way.running, given_way.beside), given_way.closest) if given_way else None
        if proposal.sketched_imbalance is not None:
            left = given_way.sketched_imbalance if given_way else None
            return diagnose_sketch(rules, proposal.closest, proposal.sketched_imbalance, eased, left), (_SKETCHED,)
        choices = "starts and stops" if rules.may_stop.any() else "ways to run the stores"
        caveats = () if proposal.is_least else (_NOT_LEAST.format(choices),)
        return diagnose(rules, proposal.closest, eased=eased), caveats

    def in_the_way(self, proposal: NearMiss) -> tuple[str, ...]:
        rules = Rules(self.rules.case, None, proposal.beside)
        facts = [words for _, words, _ in overloaded_lines(rules, proposal.dispatch, "the nearest plan found sends")]
        return (*facts, _MAY_BE_POSSIBLE) if facts else ()

    def dead_end(self, proposal: DeadEnd) -> Result:
        where = period_name(self.rules.case, proposal.period).lower()
        lead = f"The {self.method} method ran into a dead end in {where}."
        advice = "That does not prove the case infeasible: the optimal method looks ahead, and may find a schedule."
        diagnosis = replace(diagnose(self.rules, proposal.dispatch), shedding_helps=False)
        return self._result(Status.FAILED, diagnosis, (lead,), (advice,))

    def _result(
        self, status: Status, diagnosis: Diagnosis, before: tuple[str, ...] = (), after: tuple[str, ...] = ()
    ) -> Result:
        messages = [*before, *(cause.message for cause in diagnosis.causes)]
        affected = int(np.count_nonzero(diagnosis.imbalance))
        if affected > len(diagnosis.causes) >= MOST_CAUSES:
            worst = amount(float(np.abs(diagnosis.imbalance).max()))
            messages.append(f"In all, {counted(affected, 'period')} are out of balance, by up to {worst} MW.")
        messages += (*after, _SHEDDING) if diagnosis.shedding_helps else after
        return Result(
            case=self.rules.case, method=self.method, status=status, diagnosis=diagnosis, messages=tuple(messages)
        )
