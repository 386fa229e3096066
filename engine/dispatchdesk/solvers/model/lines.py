"""The lines' limits, as rows of shift factors over the outputs.

The buses draw their shares of all that is put in, so a flow depends on the outputs alone. Few limits ever bind. So a
model has rows only for those that are watched, and a solution that overloads another has it watched from then on.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask

OVERLOADED = 1e-9
# Relieving the worst few lines relieves most of the others too, so a period gains only so many at once, or as
# many as it has.
_MOST_ADDED = 20
# Loadings. A line that is nearly full would be the next to be overloaded.
_NEARLY_FULL, _IDLE = 0.9, 0.8
# Rows × columns up to which a search is quicker with every row than by finding out which it needs.
_FEW_ENTRIES = 20_000
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Lines:
    """Tables are periods × lines. Flows leave out what the phase shifts drive, and the limits allow for that."""

    factors: Array
    """Topologies × lines × columns: the flow of 1 MW from a column's bus to the reference."""
    topology: Indices
    """For each period."""
    drawn: Array
    """The flow of 1 MW from all buses, by their shares, to the reference."""
    buses: Indices
    """For each column. Unserved load has none, and −1."""
    low: Array
    high: Array
    watched: Mask
    """All parts and copies of a problem share it, so what one solve learns serves the next. A model takes a copy."""
    twin_of: Indices
    """Lines that are always equally full have one limit between them, on the first."""
    twin_share: Array
    """The part of that one's multiplier that falls to each."""

    def _by_topology(self, table: Array, width: int, product: Callable[[Array, Array], Array]) -> Array:
        result = np.empty((len(table), width))
        for number in np.unique(self.topology).tolist():
            own = self.topology == number
            result[own] = product(table[own], self.factors[number])
        return result

    @property
    def entries(self) -> int:
        """In the rows that are watched. They are dense, so this may say more of a model's size than its outputs do."""
        return int(self.watched.sum()) * len(self.buses)

    @property
    def half_span(self) -> Array:
        """The limit itself, whatever the phase shifts drive."""
        return (self.high - self.low) / 2

    def room_at(self, loading: float) -> Array:
        return (1 - loading) * self.half_span

    def flows(self, power: Array) -> Array:
        flows = self._by_topology(power, self.low.shape[1], lambda own, factors: own @ factors.T)
        return np.asarray(flows - self.drawn * (power @ (self.buses >= 0))[:, None])

    def rows(self, periods: Indices, lines: Indices) -> Array:
        """Of each period with its line: the flow for one more MW from each column."""
        rows = self.factors[self.topology[periods], lines] - self.drawn[periods, lines, None] * (self.buses >= 0)
        return np.where(np.abs(rows) > _ROUNDING, rows, 0.0)

    def alike(self, period: int, among: Mask) -> list[Indices]:
        """In groups whose flows move in proportion when one output takes the place of another."""
        lines = np.flatnonzero(among)
        rows = self.rows(np.full_like(lines, period), lines)
        rows -= rows.mean(axis=1, keepdims=True)
        rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-9)
        is_parallel = np.abs(rows @ rows.T) > 1 - 1e-10
        first_alike = (is_parallel | np.eye(len(lines), dtype=bool)).argmax(axis=1)
        return [lines[first_alike == first] for first in np.unique(first_alike)]

    def of_column(self, column: int) -> Array:
        """The flows for one more MW from it."""
        return np.asarray(self.factors[self.topology, :, column] - self.drawn * (self.buses[column] >= 0))

    def charges(self, multipliers: Array) -> Array:
        """Periods × columns: what each MW pays the lines."""
        paid = self._by_topology(multipliers, len(self.buses), np.matmul)
        return np.asarray(paid - np.vecdot(multipliers, self.drawn)[:, None] * (self.buses >= 0))

    def worth(self, multipliers: Array) -> float:
        """Of the limits, at these prices."""
        is_priced = multipliers != 0
        return float(np.where(multipliers > 0, self.high, self.low)[is_priced] @ multipliers[is_priced])

    def room(self, power: Array) -> Array:
        """To the nearer limit. It is negative in an overloaded line."""
        flows = self.flows(power)
        return np.asarray(np.minimum(self.high - flows, flows - self.low))

    def overload(self, power: Array) -> Array:
        """Of all lines together, in each period."""
        return np.asarray(np.maximum(-self.room(power), 0).sum(axis=1))

    def overlooked(self, power: Array, known: Mask) -> Array:
        """The same, of the lines that a model did not know. The worst of them are watched from now on."""
        room = self.room(power)
        self.watch(self.wanted(room, known))
        return np.asarray(np.where(known | ~(room < -OVERLOADED), 0.0, -room).sum(axis=1))

    def wanted(self, room: Array, known: Mask) -> Mask:
        """The rows to add to those that are known."""
        is_overloaded = (room < -OVERLOADED) & ~known
        if not is_overloaded.any():
            return is_overloaded
        most = max(_MOST_ADDED, int(known.sum(axis=1).max()))
        severity = np.where(is_overloaded, -room, 0.0) / (self.half_span + _ROUNDING)
        is_worst = is_overloaded & (severity >= np.sort(severity, axis=1)[:, -most:][:, :1])
        # While the dispatch is still far off, how full the others are says little.
        is_suspect = is_worst.any(axis=0) | np.array_equal(is_worst, is_overloaded)
        return np.asarray(is_worst | (is_suspect & ~known & (room < self.room_at(_NEARLY_FULL))))

    def watch(self, rows: Mask) -> None:
        self.watched[rows & np.isfinite(self.high)] = True

    @property
    def _are_few(self) -> bool:
        return bool(np.isfinite(self.high).sum() * len(self.buses) <= _FEW_ENTRIES)

    def watch_all_if_few(self) -> None:
        if self._are_few:
            self.watch(np.ones_like(self.watched))

    def forget_idle(self, power: Array) -> None:
        """For a search, whose schedules will all be much like this one."""
        if not self._are_few:
            self.watched[self.room(power) > self.room_at(_NEARLY_FULL)] = False

    def shared_out(self, multipliers: Array) -> Array:
        return np.asarray(multipliers[:, self.twin_of] * self.twin_share)

    def eased_for(self, power: Array) -> "Lines":
        flows = self.flows(power)
        return replace(self, low=np.fmin(self.low, flows), high=np.fmax(self.high, flows))

    def columns(self, units: Indices) -> "Lines":
        return replace(self, factors=self.factors[:, :, units], buses=self.buses[units])

    def part(self, rows: slice | Indices) -> "Lines":
        """Only a slice goes on sharing what is watched."""
        drawn, low, high = (table[rows] for table in (self.drawn, self.low, self.high))
        return replace(self, topology=self.topology[rows], drawn=drawn, low=low, high=high, watched=self.watched[rows])


class LineWatch:
    """The rows of a method that takes them in as it goes.

    Many that it adds early turn out idle. They are let go, but only once, so that it must come to an end.
    """

    def __init__(self, lines: Lines) -> None:
        self._lines, self.known, self._stays = lines, lines.watched.copy(), lines.watched.copy()
        self.has_grown = False

    def widen(self, power: Array) -> None:
        """For a new beginning, which should not end like this one."""
        self._lines.watch(self._lines.room(power) < 2 * self._lines.room_at(_IDLE))

    def has_changed_at(self, power: Array) -> bool:
        lines, room = self._lines, self._lines.room(power)
        if not (wanted := lines.wanted(room, self.known)).any():
            return False
        is_idle = self.known & ~self._stays & (room > lines.room_at(_IDLE))
        self.known, self._stays = (self.known | wanted) & ~is_idle, self._stays | is_idle
        lines.watched[is_idle], lines.watched[wanted] = False, True
        self.has_grown = True
        return True
