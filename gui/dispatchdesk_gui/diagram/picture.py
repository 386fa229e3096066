"""What the diagram shows in one period. It knows nothing of widgets, and takes a case with errors too."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from dispatchdesk.case.checks.values import LARGEST_NUMBER
from dispatchdesk.case.curves import Array, Indices
from dispatchdesk.case.edits import arrange_periods
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import Bus, Case, Line, Network
from dispatchdesk.case.network import bus_numbers
from dispatchdesk.results import BesideUnits, Diagnosis, Result
from dispatchdesk.studies.congestion import Congestion
from dispatchdesk.verify.flows import Flows

NEARLY_FULL = 0.9
_NO_POWER = 1e-4


class State(Enum):
    """In the order of drawing."""

    OUT = auto()
    USUAL = auto()
    NEARLY_FULL = auto()
    FULL = auto()
    AT_FAULT = auto()

    @property
    def is_loud(self) -> bool:
        return self in (State.FULL, State.AT_FAULT)


class Part(NamedTuple):
    """A bus or a line, by its place in the network."""

    is_line: bool
    number: int


@dataclass(frozen=True)
class Source:
    name: str
    is_store: bool
    output: float
    """NaN without a dispatch."""


def drawn_ends(network: Network) -> Indices:
    """Lines × (from, to). Both are −1 for a line that does not join two known buses."""
    numbers = bus_numbers(network)
    ends = np.array([[numbers.get(line.from_bus, -1), numbers.get(line.to_bus, -1)] for line in network.lines], np.intp)
    ends = ends.reshape(-1, 2)
    return np.where(((ends < 0).any(axis=1) | (ends[:, 0] == ends[:, 1]))[:, None], -1, ends)


def is_in_service(line: Line, period: int) -> bool:
    if isinstance(line.online, tuple):
        return period >= len(line.online) or line.online[period]
    return line.online is not False


def _usable(value: float) -> float:
    return value if abs(value) < LARGEST_NUMBER else math.nan


def _share(bus: Bus, period: int) -> float:
    if isinstance(bus.load_share, tuple):
        return bus.load_share[period] if period < len(bus.load_share) else math.nan
    return bus.load_share


class Picture:
    """A figure that is not known is NaN. The result, if any, answers this very case."""

    def __init__(
        self,
        case: Case,
        network: Network,
        period: int,
        result: Result | None = None,
        congestion: Congestion | None = None,
        before: Result | None = None,
    ) -> None:
        """`before` is the plan that prices have moved from."""
        self.case, self.network, self.period = case, network, period
        self.result, self.congestion = result, congestion
        self.ends = drawn_ends(network)
        limits = [math.inf if line.limit is None else _usable(line.limit) for line in network.lines]
        self.limits = np.array(limits, float)
        self.flows, self.prices = np.full(len(network.lines), np.nan), np.full(len(network.buses), np.nan)
        self.energy_price, self.price_moves = math.nan, np.full(len(network.buses), np.nan)
        self.is_short = False
        """Whether some of the load goes unserved."""
        self.faults: dict[int, str] = {}
        """By line: why it leaves no schedule."""
        self._outputs = np.full(len(case.units) + len(case.storage), np.nan)
        if congestion:
            self._take_schedule(congestion, before)
        elif result and result.diagnosis:
            self._take_closest(result.case, result.diagnosis)
        self.has_flows, self.has_prices = bool(np.isfinite(self._outputs).all()), congestion is not None
        self.loads, self.sources = self._loads(), self._sources()
        with np.errstate(all="ignore"):
            self.loading: Array = np.where(np.isfinite(self.limits), np.abs(self.flows) / self.limits, np.nan)
        self.states = [self._state(number, line) for number, line in enumerate(network.lines)]

    def _take_schedule(self, congestion: Congestion, before: Result | None) -> None:
        schedule, period = congestion.schedule, self.period
        self._outputs = np.append(schedule.dispatch[period], schedule.storage_output[period])
        self.flows, self.energy_price = schedule.flows[period], float(schedule.price[period])
        self.is_short = bool(schedule.unserved[period] > _NO_POWER)
        self.prices = self.energy_price + congestion.bus_parts[period]
        if before and before.schedule and before.schedule.bus_prices.shape == schedule.bus_prices.shape:
            moves = self.prices - before.schedule.bus_prices[period]
            self.price_moves = np.where(np.abs(moves) > 1e-4 * np.abs(self.prices).max() + 1e-9, moves, 0.0)

    def _take_closest(self, case: Case, diagnosis: Diagnosis) -> None:
        period, stores = self.period, (diagnosis.beside_units or BesideUnits.nothing(case)).storage_output
        for cause in diagnosis.causes:
            for line in (place.line for place in cause.places if place.line is not None and place.key == "limit"):
                if line not in self.faults or cause.period == period:
                    self.faults[line] = cause.message
        alone = arrange_periods(case, [period])
        if alone.network and np.isfinite(diagnosis.closest[period]).all():
            try:
                self.flows = Flows(alone, alone.network).of(diagnosis.closest[[period]], stores[[period]])[0]
            except CaseError:
                return
            self._outputs = np.append(diagnosis.closest[period], stores[period])
            self.is_short = bool(self._outputs.sum() < case.load[period] - _NO_POWER)
            # A cause names only the first of the periods that it covers.
            named_now = {place.line for cause in diagnosis.causes if cause.period == period for place in cause.places}
            is_at_limit = np.abs(self.flows) >= self.limits * (1 - 1e-4)
            self.faults = {line: why for line, why in self.faults.items() if line in named_now or is_at_limit[line]}

    def _loads(self) -> Array:
        """With a dispatch they are what is drawn, with the losses, so that each bus's figures add up."""
        weights = np.array([_usable(_share(bus, self.period)) for bus in self.network.buses], float)
        stated = _usable(self.case.load[self.period]) if self.period < len(self.case.load) else math.nan
        total = self._outputs.sum() if self.has_flows else stated
        return np.where(weights == 0, 0.0, weights * total / (weights.sum() if weights.sum() > 0 else math.nan))

    def _sources(self) -> list[list[Source]]:
        numbers, at_bus = bus_numbers(self.network), [list[Source]() for _ in self.network.buses]
        owners = [(unit.name, unit.bus, False) for unit in self.case.units]
        owners += [(store.name, store.bus, True) for store in self.case.storage]
        for (name, bus, is_store), output in zip(owners, self._outputs.tolist(), strict=True):
            if bus in numbers:
                at_bus[numbers[bus]].append(Source(name, is_store, output))
        return at_bus

    def _state(self, number: int, line: Line) -> State:
        if not is_in_service(line, self.period):
            return State.OUT
        if number in self.faults:
            return State.AT_FAULT
        if self.congestion.is_full[self.period, number] if self.congestion else self.loading[number] >= 1 - 1e-4:
            return State.FULL
        return State.NEARLY_FULL if self.loading[number] >= NEARLY_FULL else State.USUAL

    def has(self, part: Part) -> bool:
        if part.is_line:
            return part.number < len(self.ends) and bool(self.ends[part.number, 0] >= 0)
        return part.number < len(self.network.buses)

    def part_named(self, text: str) -> Part | None:
        """With or without the word bus or line before it. A unit or a store stands for its bus."""
        named = [("bus", bus.name, Part(False, number)) for number, bus in enumerate(self.network.buses)]
        named += [("line", line.name, Part(True, number)) for number, line in enumerate(self.network.lines)]
        named += [("", source.name, Part(False, bus)) for bus, own in enumerate(self.sources) for source in own]
        wanted = text.strip().casefold()
        found = (part for noun, name, part in named if wanted in (name.casefold(), f"{noun} {name.casefold()}"))
        return next(filter(self.has, found), None)
