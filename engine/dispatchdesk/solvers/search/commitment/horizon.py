"""A week is solved whole."""

from collections.abc import Iterator

from dispatchdesk.case.model import Case
from dispatchdesk.solvers.contract import Monitor, Proposal
from dispatchdesk.solvers.convex.trading import sized_problem
from dispatchdesk.solvers.search.anytime import DEFAULT_SECONDS
from dispatchdesk.solvers.search.commitment.search import CommitmentSearch


def plan_commitment(case: Case, monitor: Monitor) -> Iterator[Proposal]:
    monitor.time_limit = monitor.time_limit or DEFAULT_SECONDS
    return CommitmentSearch(case, sized_problem(case, monitor), monitor, monitor.time_limit - monitor.seconds).run()
