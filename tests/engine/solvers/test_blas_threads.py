import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from dispatchdesk import Case, CaseError, solve
from tests.support.cases import example


def blas_threads():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def three_threads():
    """Set by a thread that then ends, because threadpoolctl ignores other threads while the one that set it lives."""
    solve(example("wood_3"))
    with ThreadPoolExecutor(1) as setter:
        limits = setter.submit(threadpool_limits, 3, "blas").result()
    yield
    with ThreadPoolExecutor(1) as setter:
        setter.submit(limits.restore_original_limits).result()


class HeldSolve:
    """A solve that is under way, and waits to be let go."""

    def __init__(self, pool):
        self._entered, self._released = threading.Event(), threading.Event()
        self.threads_seen = set()
        self._future = pool.submit(solve, example("wood_3"), should_stop=self._hold)
        assert self._entered.wait(60)

    def _hold(self):
        self._entered.set()
        self._released.wait(60)
        self.threads_seen |= blas_threads()
        return False

    def finish(self):
        self._released.set()
        assert self._future.result().schedule


@pytest.mark.parametrize("order", [(0, 1), (1, 0)], ids=["overlapping", "nested"])
def test_solves_at_once_run_on_one_thread_and_give_the_caller_its_own_back(order):
    with ThreadPoolExecutor(2) as pool:
        solves = [HeldSolve(pool), HeldSolve(pool)]
        for index in order:
            solves[index].finish()
        assert blas_threads() == {3}
    assert [held.threads_seen for held in solves] == [{1}, {1}]


def test_so_does_a_solve_that_raises_and_one_within_the_callers_own_limit():
    with pytest.raises(CaseError):
        solve(Case())
    assert blas_threads() == {3}
    with threadpool_limits(2, "blas"):
        solve(example("wood_3"))
        assert blas_threads() == {2}
