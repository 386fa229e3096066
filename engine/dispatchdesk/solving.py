"""From a case to a checked result. Every method's proposals pass through the checker here."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from dispatchdesk.case.checks.whole_case import check_case
from dispatchdesk.case.findings import CaseError, errors_in
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount, counted, period_name
from dispatchdesk.results import PROVEN_GAP, Diagnosis, Progress, Result, Status
from dispatchdesk.solvers.backends.blas_threads import one_blas_thread
from dispatchdesk.solvers.contract import (
    Candidate,
    DeadEnd,
    Impossible,
    Method,
    Monitor,
    PriceBound,
    Proposal,
    SearchBound,
    SolverFailure,
    Stopped,
    ending,
)
from dispatchdesk.solvers.memory import for_any_method, shortage
from dispatchdesk.solvers.stepping.hourly import refusals
from dispatchdesk.verify.bound.lagrangian import gaps_by_period, lower_bound, proves_impossible
from dispatchdesk.verify.checker import Rejected, checked_schedule, status_of
from dispatchdesk.verify.explain.clash_causes import diagnose_own_rules
from dispatchdesk.verify.explain.diagnosis import MOST_CAUSES, diagnose
from dispatchdesk.verify.explain.energy_causes import Eased, diagnose_stores
from dispatchdesk.verify.explain.unserved import unserved_in_words
from dispatchdesk.verify.reach import ramp_deficits, zone_traps
from dispatchdesk.verify.rules import Rules

METHODS = ("optimal", "cqp", "lambda")
_SEARCHED_BOUND = (
    "The lower bound rests on the search of the HiGHS solver. Unlike that of a smooth case, the checker cannot "
    "recompute it."
)
_NOT_LEAST = "No schedule meets the rules, but other {} may miss them by less than these."
_SHEDDING = (
    "For a plan that sheds what cannot be served, give unserved load a cost: Price unserved load in the window, or "
    "--unserved-cost on the command line."
)


def solve(
    case: Case,
    method: str = "optimal",
    *,
    time_limit: float | None = None,
    gap: float = 0.0,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """Solve the case and check the answer. Bad input raises CaseError; every other outcome is a status.

    `time_limit` is in seconds. A search ends once its cost is proven within `gap` of the least, as a share: 0.001 is
    0.1%. Both callbacks are called on the solving thread, `should_stop` very often.
    """
    if time_limit is not None and not time_limit > 0:
        raise CaseError("The time limit must be a number of seconds above 0.")
    if not 0 <= gap < 1:
        raise CaseError("The gap must be at least 0, and below 100%.")
    run = _method(method)
    with one_blas_thread():
        monitor = Monitor(on_progress, should_stop, time_limit, gap)
        findings = check_case(case)
        if errors := errors_in(findings) or (refusals(case, method) if method != "optimal" else []):
            raise CaseError(errors)
        if reason := shortage(case, for_any_method(case)):
            raise CaseError(reason)
        result = _Judge(case, method, monitor).result_of(run)
    basis = (_SEARCHED_BOUND,) if result.bound_from_search and result.lower_bound is not None else ()
    return replace(
        result,
        messages=(*_unserved_load(result), *result.messages, *basis, *(finding.message for finding in findings)),
        iterations=tuple(monitor.iterations),
        iteration_count=monitor.iteration_count,
        solve_seconds=monitor.seconds,
    )


def _unserved_load(result: Result) -> list[str]:
    warning = unserved_in_words(result.case, result.schedule) if result.schedule else None
    return [warning] if warning else []


def _method(name: str) -> Method:
    """Imported on first use, because SciPy is slow to load and the window should not wait for it."""
    if name == "optimal":
        from dispatchdesk.solvers.optimal import optimal

        return optimal
    if name == "cqp":
        from dispatchdesk.solvers.stepping.cqp import cqp

        return cqp
    if name == "lambda":
        from dispatchdesk.solvers.stepping.lambda_iteration import lambda_iteration

        return lambda_iteration
    raise CaseError(f"There is no method '{name}'. The methods are {', '.join(METHODS)}.")


class _Judge:
    """Takes a method's proposals one by one, and keeps the best that passes."""

    def __init__(self, case: Case, method: str, monitor: Monitor) -> None:
        self._rules, self._monitor = Rules(case), monitor
        self._best = Result(case=case, method=method, status=Status.FAILED)
        self._bound, self._bound_from_search = -np.inf, False
        self._failure = "The solver found no schedule, and no proof that there is none."

    def result_of(self, run: Method) -> Result:
        proposals = run(self._rules.case, self._monitor)
        try:
            return self._stuck_stores() or self._stuck_units() or self._follow(proposals)
        except Stopped:
            why = "The time limit was reached" if self._monitor.out_of_time else "The solve was stopped"
            if self._best.schedule:
                return replace(self._best, messages=(f"{why}; this is the best schedule so far.", *self._best.messages))
            return replace(self._best, status=Status.STOPPED, messages=(f"{why} before a schedule was found.",))
        except SolverFailure as failure:
            return self._best if self._best.schedule else replace(self._best, messages=(str(failure),))

    def _stuck_stores(self) -> Result | None:
        diagnosis = diagnose_stores(self._rules)
        return self._without_schedule(Status.INFEASIBLE, diagnosis) if diagnosis else None

    def _stuck_units(self) -> Result | None:
        if self._rules.may_stop.any():
            diagnosis = diagnose_own_rules(self._rules)
            return self._without_schedule(Status.INFEASIBLE, diagnosis) if diagnosis else None
        deficits = ramp_deficits(self._rules)
        traps = list(zone_traps(self._rules)) if deficits is None else []
        if deficits is None and not traps:
            return None
        from dispatchdesk.solvers.optimal import closest_dispatch

        case = self._rules.case
        closest, beside = closest_dispatch(case, None if deficits is None else np.abs(deficits), self._monitor)
        return self._without_schedule(Status.INFEASIBLE, diagnose(Rules(case, None, beside), closest, traps))

    def _follow(self, proposals: Iterator[Proposal]) -> Result:
        with ending(proposals):
            return self._judge_each(proposals)

    def _judge_each(self, proposals: Iterator[Proposal]) -> Result:
        for proposal in proposals:
            match proposal:
                case Candidate():
                    if self._consider(proposal) and proposal.is_final:
                        if self._is_good_enough() or proposal.if_unproven is None or proposal.evidence is None:
                            return self._best
                        return self._follow(proposal.if_unproven(gaps_by_period(self._rules, proposal.evidence)))
                case PriceBound():
                    self._raise_bound(lower_bound(self._rules, proposal.evidence), from_search=False)
                case SearchBound():
                    self._raise_bound(proposal.value, from_search=True)
                case DeadEnd():
                    return self._dead_end(proposal)
                case Impossible():
                    if not self._best.schedule and (infeasible := self._infeasible(proposal)):
                        return infeasible
            if self._is_good_enough():
                break
            if self._best.schedule:
                self._report_search(self._best)
        return self._best if self._best.schedule else replace(self._best, messages=(self._failure,))

    def _is_good_enough(self) -> bool:
        return self._best.gap is not None and self._best.gap <= self._monitor.gap

    def _consider(self, candidate: Candidate) -> bool:
        try:
            schedule = checked_schedule(
                self._rules,
                candidate.dispatch,
                candidate.price,
                candidate.reserve_price,
                candidate.running,
                candidate.beside,
                candidate.values,
            )
        except Rejected as reason:
            self._failure = f"The solver's schedule failed the check, so it is not shown: {reason}."
            return False
        best = self._best.total_cost
        if best is None or schedule.total_cost <= best:
            self._best = replace(self._best, schedule=schedule, algorithm=candidate.algorithm, messages=candidate.notes)
        enough = schedule.total_cost - PROVEN_GAP / 10 * schedule.gap_base
        evidence = candidate.evidence
        bound = lower_bound(self._rules, evidence, enough) if evidence else -np.inf
        self._raise_bound(bound, from_search=bool(evidence and evidence.searched))
        return True

    def _raise_bound(self, value: float, *, from_search: bool) -> None:
        if value > self._bound:
            self._bound, self._bound_from_search = value, from_search
        schedule, cost = self._best.schedule, self._best.total_cost
        if schedule is None or cost is None:
            return
        # A bound that lies clearly above a checked cost is wrong, and proves nothing.
        is_sound = -np.inf < self._bound <= cost + 1e-6 * schedule.gap_base
        bound = min(self._bound, cost) if is_sound else None
        status = status_of(schedule, bound)
        self._best = replace(self._best, status=status, lower_bound=bound, bound_from_search=self._bound_from_search)

    def _report_search(self, best: Result) -> None:
        monitor, dispatch = self._monitor, best.schedule.dispatch if best.schedule else None
        fraction = monitor.seconds / (monitor.time_limit or np.inf)
        progress = Progress(fraction, "Searching", dispatch, best.total_cost, best.lower_bound, monitor.seconds)
        if schedule := best.schedule:
            stored = schedule.storage_output if best.case.storage else None
            unserved = None if best.case.unserved_cost is None else schedule.unserved
            progress = replace(progress, running=schedule.running, storage_output=stored, unserved=unserved)
        monitor.report(progress)

    def _infeasible(self, proposal: Impossible) -> Result | None:
        case, given_way = self._rules.case, proposal.eased
        eased = Eased(Rules(case, given_way.running, given_way.beside), given_way.closest) if given_way else None
        diagnosis = diagnose(Rules(case, proposal.running, proposal.beside), proposal.closest, eased=eased)
        choices = "starts and stops" if self._rules.may_stop.any() else "ways to run the stores"
        not_least = () if proposal.is_least else (_NOT_LEAST.format(choices),)
        if not diagnosis.causes:
            return None
        if self._rules.may_stop.any():
            if proposal.evidence and not proves_impossible(self._rules, proposal.evidence):
                return None
            return self._without_schedule(Status.INFEASIBLE, diagnosis, after=not_least)
        if proposal.evidence is None or self._rules.losses.B is None:
            return self._without_schedule(Status.INFEASIBLE, diagnosis, after=not_least)
        caveat = "Losses make this search non-convex: no start led to a valid schedule, but that is short of a proof."
        proven = proves_impossible(self._rules, proposal.evidence)
        return self._without_schedule(Status.INFEASIBLE, diagnosis, after=not_least if proven else (caveat,))

    def _dead_end(self, proposal: DeadEnd) -> Result:
        where = period_name(self._rules.case, proposal.period).lower()
        lead = f"The {self._best.method} method ran into a dead end in {where}."
        advice = "That does not prove the case infeasible: the optimal method looks ahead, and may find a schedule."
        return self._without_schedule(Status.FAILED, diagnose(self._rules, proposal.dispatch), (lead,), (advice,))

    def _without_schedule(
        self, status: Status, diagnosis: Diagnosis, before: tuple[str, ...] = (), after: tuple[str, ...] = ()
    ) -> Result:
        messages = [*before, *(cause.message for cause in diagnosis.causes)]
        affected = int(np.count_nonzero(diagnosis.imbalance))
        if affected > len(diagnosis.causes) >= MOST_CAUSES:
            worst = amount(float(np.abs(diagnosis.imbalance).max()))
            messages.append(f"In all, {counted(affected, 'period')} are out of balance, by up to {worst} MW.")
        if status is not Status.INFEASIBLE:
            diagnosis = replace(diagnosis, shedding_helps=False)
        shedding = (_SHEDDING,) if diagnosis.shedding_helps else ()
        return replace(self._best, status=status, diagnosis=diagnosis, messages=(*messages, *after, *shedding))
