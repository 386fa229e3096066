"""What every method takes and gives.

A method is a generator. It yields proposals, and the caller checks each. When one is refused, the method is resumed
and may try another way; a search yields better and better ones.
"""

import time
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.case.model import Case
from dispatchdesk.results import PROVEN_GAP, BesideUnits, EnergyValues, Evidence, Iteration, LinePrices, Progress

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
    beside: BesideUnits | None = None
    values: EnergyValues | None = None
    line_prices: LinePrices | None = None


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
    beside: BesideUnits | None = None
    eased: "Impossible | None" = None
    """The closest dispatch if the stores, the budgets and the lines give way before the load does."""
    sketched_imbalance: Array | None = None
    """Given where `closest` leaves out most rules, and so shows only what the stores and the budgets lack."""


@dataclass(frozen=True, eq=False)
class NearMiss:
    """The nearest that a search has come to a schedule. It proves nothing, but may show what is in the way."""

    dispatch: Array
    beside: BesideUnits | None = None


@dataclass(frozen=True, eq=False)
class DeadEnd:
    """An hour-by-hour method cannot meet `period` from where it stands. Later rows are NaN."""

    period: int
    dispatch: Array


Proposal = Candidate | PriceBound | SearchBound | Impossible | NearMiss | DeadEnd


@contextmanager
def ending(proposals: Iterator[Proposal]) -> Iterator[None]:
    """A search has threads to end, when no more of its proposals are wanted."""
    try:
        yield
    finally:
        if isinstance(proposals, Generator):
            proposals.close()


class Monitor:
    """A method's line to the outside: it records steps, reports progress and learns when to stop."""

    def __init__(
        self,
        on_progress: Callable[[Progress], None] | None = None,
        should_stop: Callable[[], bool] | None = None,
        time_limit: float | None = None,
        gap: float = 0.0,
        started: float | None = None,
    ) -> None:
        self._on_progress, self._should_stop = on_progress, should_stop
        self._started = time.perf_counter() if started is None else started
        self._recorded_values = 0
        self.time_limit = time_limit
        self.gap = max(gap, PROVEN_GAP)
        """The share of the cost within which a search may end."""
        self.iterations: list[Iteration] = []
        self.iteration_count = 0
        self._units: int | None = None
        self._stores = 0

    def expect_stand_ins(self, units: int, stores: int) -> None:
        """A method's tables will have columns for the stores, and then for any unserved load, after the units'."""
        self._units, self._stores = units, stores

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
        if self._units is not None:
            iteration = replace(iteration, dispatch=iteration.dispatch[:, : self._units])
        self.iteration_count += 1
        self._recorded_values += iteration.dispatch.size
        if self._recorded_values <= _MOST_RECORDED_VALUES and self.iteration_count <= _MOST_RECORDED_STEPS:
            self.iterations.append(iteration)

    def report(self, progress: Progress) -> None:
        if self._on_progress:
            self._on_progress(self._without_stand_ins(progress))

    def _without_stand_ins(self, progress: Progress) -> Progress:
        if self._units is None or progress.dispatch is None or progress.dispatch.shape[1] == self._units:
            return progress
        dispatch, stores, unserved = np.hsplit(progress.dispatch, [self._units, self._units + self._stores])
        return replace(
            progress,
            dispatch=dispatch,
            running=None if progress.running is None else progress.running[:, : self._units],
            storage_output=stores if stores.size else None,
            unserved=unserved[:, 0] if unserved.size else None,
        )

    def step(self, dispatch: Array, price: Array, fraction: float) -> None:
        """Record and report an iteration over all periods at once."""
        number = self.iteration_count + 1
        self.record(Iteration(number, None, dispatch, price))
        self.report(Progress(fraction, f"Iteration {number}", dispatch))
        self.checkpoint()


Method = Callable[[Case, Monitor], Iterator[Proposal]]
