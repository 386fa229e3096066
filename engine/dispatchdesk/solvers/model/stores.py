"""The stores, in the scale of `Problem`. Their outputs are columns of P, and their levels follow from those.

    E[t] = kept·E[t−1] + drift + η_c·charge[t] − discharge[t]/η_d + what is taken of inflow[t]

A level is counted in outputs held for one period, and from `base`: a vast lake would otherwise lose a day's use of it
in rounding. `drift` is what the base loses by self-discharge.
"""

from dataclasses import dataclass, replace

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask, per_store, shifted
from dispatchdesk.case.model import Case

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Stores:
    """Tables are periods × stores, and vectors have an entry for each store."""

    columns: Indices
    floor: Array
    """The least level at the end of each period. Its last row holds the final level."""
    top: Array
    start_low: Array
    start_high: Array
    is_round: Mask
    """It starts at the level at which it ends."""
    empty: Array
    """The level that backs no reserve."""
    kept: Array
    drift: Array
    charge_efficiency: Array
    discharge_efficiency: Array
    inflow: Array
    wear: Array
    """The cost of discharge."""
    hours: float
    base: Array
    start_price: Array | float = 0.0
    end_price: Array | float = 0.0
    edge_prices: Array | None = None
    """At which one part of the horizon sells what it leaves in a store to the next."""

    @property
    def is_lossy(self) -> Mask:
        """Only then does charging and discharging at once differ from the net output."""
        return np.asarray(self.charge_efficiency * self.discharge_efficiency < 1)

    @property
    def overlap_loss(self) -> Array:
        """What the level loses for each unit that is charged and discharged at once."""
        return np.asarray(1 / self.discharge_efficiency - self.charge_efficiency)

    def gains(self, output: Array) -> Array:
        stored = np.where(output < 0, output * self.charge_efficiency, output / self.discharge_efficiency)
        return np.asarray(self.drift - stored)

    def burning(self, overlap: Array) -> "Stores":
        """As if they charged and discharged this much at once, besides their net outputs."""
        return replace(self, drift=self.drift - overlap * self.overlap_loss)

    def follow(self, power: Array) -> tuple[Array, Array]:
        """The highest levels that the outputs allow, and by how much each period would pass a limit on the level."""
        gains, paths = self.gains(power[:, self.columns]), []
        for store, kept in enumerate(self.kept.tolist()):
            path = _Path(kept, *(table[:, store].tolist() for table in (gains, self.inflow, self.floor, self.top)))
            start = float(self.start_low[store]), float(self.start_high[store])
            paths.append(path.going_round() if self.is_round[store] else path.starting_between(*start))
        levels, strain = np.transpose(paths, (1, 2, 0))
        return levels, strain

    def backing(self, levels: Array) -> Array:
        """The reserve that these levels could give for an hour."""
        return np.asarray(self.discharge_efficiency * self.hours * (levels - self.empty))

    def in_mwh(self, levels: Array, power_unit: float) -> Array:
        return np.asarray((levels + self.base) * power_unit * self.hours)

    def priced(self, values: Array) -> "Stores":
        """`values` are the multipliers of the levels."""
        prices = self.kept * shifted(values, -1)
        prices[-1] *= self.is_round
        return replace(self, edge_prices=prices)

    def part(self, rows: slice) -> "Stores":
        """These periods alone. They may start from any level, at its price."""
        prices = np.zeros_like(self.floor) if self.edge_prices is None else self.edge_prices
        is_open, before = self.is_round | (rows.start > 0), rows.start - 1
        return replace(
            self,
            floor=self.floor[rows],
            top=self.top[rows],
            inflow=self.inflow[rows],
            start_low=np.where(is_open, self.floor[before], self.start_low),
            start_high=np.where(is_open, self.top[before], self.start_high),
            is_round=np.zeros_like(self.is_round),
            start_price=prices[before] * is_open,
            end_price=prices[rows.stop - 1],
            edge_prices=None,
        )


@dataclass(frozen=True)
class _Path:
    """One store through the periods. The methods give its levels, and its strain."""

    kept: float
    gains: list[float]
    inflows: list[float]
    floors: list[float]
    tops: list[float]

    def starting_between(self, low: float, high: float, end: float | None = None) -> tuple[list[float], list[float]]:
        lows, highs, strain = [], [], []
        for gain, inflow, floor, top in zip(self.gains, self.inflows, self.floors, self.tops, strict=True):
            low, high = self.kept * low + gain, self.kept * high + gain + inflow
            strain.append(max(floor - high, low - top, 0.0))
            low, high = min(max(low, floor), top), min(max(high, floor), top)
            lows.append(low)
            highs.append(high)
        if end is not None:
            strain[-1] += max(end - high, low - end, 0.0)
            highs[-1] = end
        # It spills as late as it can, but in time to make room for what it charges.
        for period in range(len(highs) - 1, 0, -1):
            leaves_room = (highs[period] - self.gains[period]) / self.kept
            highs[period - 1] = min(highs[period - 1], max(leaves_room, lows[period - 1]))
        return highs, strain

    def going_round(self) -> tuple[list[float], list[float]]:
        """From the highest level to which it can return."""
        least, most = self.floors[-1], self.tops[-1]
        for period in reversed(range(len(self.gains))):
            floor, top, gain = self.floors[period - 1], self.tops[period - 1], self.gains[period]
            least = min(max((least - gain - self.inflows[period]) / self.kept, floor), top)
            most = min(max((most - gain) / self.kept, floor), top)
        start = min(most, self.starting_between(most, most)[0][-1])
        if (leaked := 1 - self.kept ** len(self.gains)) > 0:
            left = self.kept ** np.arange(len(self.gains))[::-1]
            sustained = (float(left @ np.add(self.gains, self.inflows)) + _ROUNDING) / leaked
            start = min(start, max(sustained, least))
        return self.starting_between(start, start, end=start)


def build_stores(case: Case, columns: Indices, limits: tuple[Array, Array], scale: tuple[float, float]) -> Stores:
    """`limits` are those of the scaled outputs, and `scale` holds the units of power and price."""
    (power_unit, price_unit), hours = scale, case.period_hours
    empty, full, initial, final = (
        per_store(case, key) / (power_unit * hours)
        for key in ("energy_min", "energy_max", "energy_initial", "energy_final")
    )
    is_round, kept = np.isnan(initial), (1 - per_store(case, "self_discharge")) ** hours
    base = np.where(is_round, empty, initial)
    inflow = np.transpose([store.inflow or np.zeros(len(case.load)) for store in case.storage]) / power_unit
    floor = np.tile(empty - base, (len(case.load), 1))
    floor[-1] = np.maximum(np.where(np.isnan(final), 0, final - base), floor[-1])
    stores = Stores(
        columns=columns,
        floor=floor,
        top=np.broadcast_to(full - base, floor.shape),
        start_low=np.zeros(len(base)),
        start_high=np.zeros(len(base)),
        is_round=is_round,
        empty=empty - base,
        kept=kept,
        drift=(kept - 1) * base,
        charge_efficiency=per_store(case, "charge_efficiency"),
        discharge_efficiency=per_store(case, "discharge_efficiency"),
        inflow=inflow,
        wear=per_store(case, "cost") / price_unit,
        hours=hours,
        base=base,
    )
    return _within_reach(stores, *(limit[:, columns] for limit in limits))


def _within_reach(stores: Stores, low: Array, high: Array) -> Stores:
    """A limit on the level that is out of reach is drawn in, since it may stand for "no limit"."""
    most_in, most_out = stores.inflow - low * stores.charge_efficiency, -stores.gains(high)
    behind_reserve = (high - low).max(axis=0) / (stores.discharge_efficiency * stores.hours)
    sustained = np.divide(most_in.max(axis=0), 1 - stores.kept, out=np.zeros_like(stores.kept), where=stores.kept < 1)
    useful = np.maximum(stores.floor[-1] + most_in.sum(axis=0) + behind_reserve, sustained)
    highest = np.where(stores.is_round, useful, most_in.cumsum(axis=0)) + 1
    floor = np.maximum(stores.floor, -most_out.cumsum(axis=0) - 1)
    return replace(stores, floor=floor, top=np.maximum(np.minimum(stores.top, highest), floor))
