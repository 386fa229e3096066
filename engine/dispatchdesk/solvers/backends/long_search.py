"""A search on HiGHS that must be able to end at any moment.

HiGHS does not look for a stop while it solves the first linear program of a large search, which takes many seconds. So
those go to a process of their own, which tells of each bound and solution as it finds them.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from dispatchdesk.case.curves import Array, Indices
from dispatchdesk.solvers.backends.highs_runner import Highs, LinearProgram, NoSolution
from dispatchdesk.solvers.backends.worker_process import WorkerFailure, call_in_worker, tell
from dispatchdesk.solvers.contract import SolverFailure

LARGEST_IN_PROCESS = 60_000
Found = tuple[Array, float]
"""The values, and their cost."""


@dataclass(frozen=True, eq=False)
class LongSearch:
    """The arguments of `Highs.search`."""

    program: LinearProgram
    seconds: float
    gap: float
    start: tuple[Indices, Array] | None

    def run(
        self,
        must_stop: Callable[[], bool],
        on_bound: Callable[[float], None],
        on_solution: Callable[[Array, float], None],
    ) -> Found | None:
        """None if it finds nothing in time. Raises NoSolution."""
        if self.program.matrix.nnz <= LARGEST_IN_PROCESS:
            return self._here(must_stop, on_bound, on_solution)

        def on_news(news: float | Found) -> None:
            if isinstance(news, tuple):
                on_solution(*news)
            else:
                on_bound(news)

        try:
            answer = call_in_worker(self._in_worker, must_stop, on_news)
        except WorkerFailure as failure:
            raise SolverFailure(f"The solver's process {failure}") from failure
        if isinstance(answer, NoSolution):
            raise answer
        return answer

    def _here(
        self,
        must_stop: Callable[[], bool],
        on_bound: Callable[[float], None],
        on_solution: Callable[[Array, float], None],
    ) -> Found | None:
        highs = Highs(self.program)
        values = highs.search(self.seconds, self.gap, must_stop, on_bound, on_solution, self.start)
        return None if values is None else (values, highs.cost)

    def _in_worker(self) -> Found | NoSolution | None:
        told = -float("inf")

        def on_bound(bound: float) -> None:
            nonlocal told
            if bound > told:
                tell(told := bound)

        with suppress(NoSolution):
            return self._here(lambda: False, on_bound, lambda values, cost: tell((values, cost)))
        return NoSolution()
