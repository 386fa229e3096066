"""What every method takes and gives.

A method is a generator. It yields proposals, and the caller checks each. When one is refused, the method is resumed
and may try another way; a search yields better and better ones.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.case.model import Case
from dispatchdesk.results import PROVEN_GAP, Evidence, Iteration, Progress

_MOST_RECORDED_VALUES = 2_000_000
_MOST_RECORDED_STEPS = 20_000


class Stopped(Exception):
    """The user cancelled, or the time ran out."""


class SolverFailure(Exception):
    """The method gave up. The text says why."""


@dataclass(frozen=True, eq=False)
class Candidate:
    dispatch: Array
    price: Array
    reserve_price: Array
    evidence: Evidence | None
    algorithm: str
    notes: tuple[str, ...] = ()
    is_final: bool = True
    if_unproven: "Callable[[Array], Iterator[Proposal]] | None" = None
    """How to go on from a final schedule that is valid but not proven, given the money left open in each period."""
    running: Mask | None = None


@dataclass(frozen=True, eq=False)
class PriceBound:
    """Multipliers from which the checker can compute a bound."""

    evidence: Evidence


@dataclass(frozen=True)
class SearchBound:
    """A lower bound on the total cost that a mixed-integer search has proven."""

    value: float


@dataclass(frozen=True, eq=False)
class Impossible:
    """The dispatch with the least imbalance, and the multipliers that may prove that none has less."""

    closest: Array
    evidence: Evidence | None
    """None where a search has already proven it."""
    running: Mask | None = None
    is_least: bool = True
    """False where a search ended before it had shown that no imbalance is smaller."""


@dataclass(frozen=True, eq=False)
class DeadEnd:
    """An hour-by-hour method cannot meet `period` from where it stands. Later rows are NaN."""

    period: int
    dispatch: Array


Proposal = Candidate | PriceBound | SearchBound | Impossible | DeadEnd


class Monitor:
    """A method's line to the outside: it records steps, reports progress and learns when to stop."""

    def __init__(
        self,
        on_progress: Callable[[Progress], None] | None = None,
        should_stop: Callable[[], bool] | None = None,
        time_limit: float | None = None,
        gap: float = 0.0,
    ) -> None:
        self._on_progress, self._should_stop = on_progress, should_stop
        self._started = time.perf_counter()
        self._recorded_values = 0
        self.time_limit = time_limit
        self.gap = max(gap, PROVEN_GAP)
        """The share of the cost within which a search may end."""
        self.iterations: list[Iteration] = []
        self.iteration_count = 0

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def out_of_time(self) -> bool:
        return self.time_limit is not None and self.seconds >= self.time_limit

    def must_stop(self) -> bool:
        return self.out_of_time or bool(self._should_stop and self._should_stop())

    def checkpoint(self) -> None:
        if self.must_stop():
            raise Stopped

    def record(self, iteration: Iteration) -> None:
        self.iteration_count += 1
        self._recorded_values += iteration.dispatch.size
        if self._recorded_values <= _MOST_RECORDED_VALUES and self.iteration_count <= _MOST_RECORDED_STEPS:
            self.iterations.append(iteration)

    def report(self, progress: Progress) -> None:
        if self._on_progress:
            self._on_progress(progress)

    def step(self, dispatch: Array, price: Array, fraction: float) -> None:
        """Record and report an iteration over all periods at once."""
        number = self.iteration_count + 1
        self.record(Iteration(number, None, dispatch, price))
        self.report(Progress(fraction, f"Iteration {number}", dispatch))
        self.checkpoint()


Method = Callable[[Case, Monitor], Iterator[Proposal]]
