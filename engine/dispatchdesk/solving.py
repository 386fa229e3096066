"""From a case to a checked result. Every method's proposals pass through the checker here."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from dispatchdesk.case.checks.whole_case import check_case
from dispatchdesk.case.findings import CaseError, errors_in
from dispatchdesk.case.in_effect import in_effect
from dispatchdesk.case.model import Case
from dispatchdesk.no_schedule import NoSchedule
from dispatchdesk.replan import Replan
from dispatchdesk.results import PROVEN_GAP, Progress, Result, Status
from dispatchdesk.solvers.backends.blas_threads import one_blas_thread
from dispatchdesk.solvers.contract import (
    Candidate,
    DeadEnd,
    Impossible,
    Method,
    Monitor,
    NearMiss,
    PriceBound,
    Proposal,
    SearchBound,
    SolverFailure,
    Stopped,
    ending,
)
from dispatchdesk.solvers.memory import for_any_method, shortage
from dispatchdesk.solvers.stepping.hourly import refusals
from dispatchdesk.verify.bound.lagrangian import gaps_by_period, lower_bound
from dispatchdesk.verify.checker import Rejected, checked_schedule, status_of
from dispatchdesk.verify.explain.unserved import unserved_in_words
from dispatchdesk.verify.rules import Rules

METHODS = ("optimal", "cqp", "lambda")
_SEARCHED_BOUND = (
    "The lower bound rests on the search of the HiGHS solver. Unlike that of a smooth case, the checker cannot "
    "recompute it."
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
        started = time.perf_counter()
        findings = check_case(case)
        if errors := errors_in(findings):
            raise CaseError(errors)
        stated, case = case, in_effect(case)
        if method != "optimal" and (errors := refusals(case, method)):
            raise CaseError(errors)
        if reason := shortage(case, for_any_method(case)):
            raise CaseError(reason)
        replan = Replan(case) if case.held else None
        on_progress = replan.reporting_to(on_progress) if replan else on_progress
        monitor = Monitor(on_progress, should_stop, time_limit, gap, started)
        result = _Judge(replan.remainder if replan else case, method, monitor).result_of(run)
        if replan and result.status is Status.FAILED and (eased := replan.with_leeway()):
            result = _Judge(eased, method, monitor).result_of(run)
        result = replace(result, iterations=tuple(monitor.iterations), iteration_count=monitor.iteration_count)
        result = replan.whole(result) if replan else result
    basis = (_SEARCHED_BOUND,) if result.bound_from_search and result.lower_bound is not None else ()
    return replace(
        result,
        messages=(*_unserved_load(result), *result.messages, *basis, *(finding.message for finding in findings)),
        solve_seconds=monitor.seconds,
        given_case=None if stated is case else stated,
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
        self._no_schedule = NoSchedule(self._rules, method)
        self._best = Result(case=case, method=method, status=Status.FAILED)
        self._bound, self._bound_from_search = -np.inf, False
        self._failure = "The solver found no schedule, and no proof that there is none."
        self._in_the_way: tuple[str, ...] = ()

    def result_of(self, run: Method) -> Result:
        proposals = run(self._rules.case, self._monitor)
        try:
            return self._no_schedule.whatever_the_load(self._monitor) or self._follow(proposals)
        except Stopped:
            why = "The time limit was reached" if self._monitor.out_of_time else "The solve was stopped"
            if self._best.schedule:
                return replace(self._best, messages=(f"{why}; this is the best schedule so far.", *self._best.messages))
            messages = f"{why} before a schedule was found.", *self._in_the_way
            return replace(self._best, status=Status.STOPPED, messages=messages)
        except SolverFailure as failure:
            return self._best if self._best.schedule else replace(self._best, messages=(str(failure),))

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
                case NearMiss():
                    self._in_the_way = self._no_schedule.in_the_way(proposal)
                case DeadEnd():
                    return self._no_schedule.dead_end(proposal)
                case Impossible():
                    if not self._best.schedule and (infeasible := self._no_schedule.infeasible(proposal)):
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
                candidate.line_prices,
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
