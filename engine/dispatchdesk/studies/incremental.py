"""The equal-incremental-cost picture of one period."""

from dataclasses import dataclass, replace

import numpy as np

from dispatchdesk.case.commitment import forced
from dispatchdesk.case.curves import Array, LossFormula, Mask, corners, in_period, output_limits
from dispatchdesk.case.edits import arrange_periods, arrange_units, unused_name
from dispatchdesk.case.model import Case, Remainder, Unit
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.verify.explain.holds import Hold

_ASIDE = 1e-9
"""How far beside a corner its two slopes are taken, as a share of the range."""


@dataclass(frozen=True, eq=False)
class UnitCurve:
    name: str
    outputs: Array
    plain: Array
    """The incremental cost at those outputs, at the period's price and with what the unit's budgets add."""
    penalised: Array
    """Times the penalty factor, with the other units where they are. Where prices differ by bus, plus the cost of the
    losses instead."""
    output: float
    cost_there: float
    """Penalised, at the operating point."""
    hold: Hold
    price: float
    """The one that the unit faces: λ, or that of its own bus."""
    plain_point: float
    penalised_point: float
    """The heights of the operating point. On a corner it lies within the jump, as near to the price as it can."""
    allowed: Mask
    """False for the outputs within a prohibited zone."""


def incremental_curves(reading: Reading, period: int) -> list[UnitCurve | None]:
    """For each unit; None for one that is stopped or out of service."""
    picture = _Picture(reading, period)
    return [picture.curve(index) if runs else None for index, runs in enumerate(reading.schedule.running[period])]


def prices_differ(reading: Reading, period: int) -> bool:
    return bool(reading.congestion and reading.congestion.prices_differ[period])


class _Picture:
    def __init__(self, reading: Reading, period: int) -> None:
        self._reading, self._period, self._losses = reading, period, LossFormula.of(reading.case)
        self._power, self._price = reading.schedule.dispatch[period], float(reading.schedule.price[period])
        self._delivered, self._next_mwh = self._losses.delivered(self._power), reading.delivered_costs(period)
        self._by_bus = prices_differ(reading, period)
        self._faced = np.full(len(self._power), self._price)
        if self._by_bus and reading.congestion:
            self._faced = reading.schedule.bus_prices[period, reading.congestion.source_buses]

    def curve(self, index: int) -> UnitCurve:
        reading, unit, output = self._reading, self._reading.case.units[index], self._power[index]
        low, high = reading.low[self._period, index], reading.high[self._period, index]
        jumps = corners(unit) if unit.valve or unit.cost_points else np.zeros(0)
        sides = (jumps[:, None] + _ASIDE * (high - low) * np.array([-1, 1])).ravel()
        sides = sides[(sides >= low) & (sides <= high)]
        outputs, beside = _samples(unit, low, high, sides), sides[np.abs(sides - output) < reading.rules.near]
        plain_point, penalised_point = self._point(index, beside if len(beside) else np.array([output]))
        allowed = np.ones(len(outputs), dtype=bool)
        for start, end in unit.zones or ():
            allowed &= (outputs <= start) | (outputs >= end)
        plain = self._plain(index, outputs)
        return UnitCurve(
            unit.name,
            outputs,
            plain,
            self._penalised(index, outputs, plain),
            output,
            self._next_mwh[index],
            Hold(reading.holds[self._period, index]),
            float(self._faced[index]),
            plain_point,
            penalised_point,
            allowed,
        )

    def _point(self, index: int, outputs: Array) -> tuple[float, float]:
        """`outputs` are the operating point, or the sides of the corner that it is on."""
        plain = np.sort(self._plain(index, outputs))
        penalised = self._penalised(index, outputs, plain)
        point = float(np.clip(self._faced[index], penalised.min(), penalised.max()))
        return float(np.interp(point, penalised, plain)), point

    def _plain(self, index: int, outputs: Array) -> Array:
        standing = self._reading.standing
        return standing.own_cost(self._period, index, outputs) + standing.charges.per_mwh(self._period, index, outputs)

    def _penalised(self, index: int, outputs: Array, plain: Array) -> Array:
        B = self._losses.B
        delivered = self._delivered[index] - (0 if B is None else 2 * B[index, index] * (outputs - self._power[index]))
        if self._by_bus:
            # Losses are drawn where the load is, and so cost the mean price, whichever bus causes them.
            return np.asarray(plain + self._price * (1 - delivered))
        return np.asarray(plain / np.maximum(delivered, 1e-3))


def _samples(unit: Unit, low: float, high: float, sides: Array) -> Array:
    """With both sides of each jump, so that it is drawn upright, and with the edges and the middle of each zone."""
    even = np.linspace(low, high, 300 if len(sides) else 40)
    if high <= low or not (len(sides) or unit.zones):
        return even
    # On a jump itself, rounding would choose the side.
    clear = np.abs(even[:, None] - sides).min(axis=1, initial=np.inf) > 2 * _ASIDE * (high - low)
    of_zones = [output for start, end in unit.zones or () for output in (start, (start + end) / 2, end)]
    return np.unique(np.concatenate([even[clear], sides, np.clip(of_zones, low, high)]))


def at_another_load(reading: Reading, period: int, load: float) -> Case:
    """The period alone. Each store follows the units as one with a fixed output, so that it still feeds its own bus."""
    case, stores = period_alone(reading.case, period, load, reading.schedule.running), reading.case.storage
    count, taken = len(case.units), {unit.name for unit in case.units}
    case = arrange_units(case, [*range(count), *[None] * len(stores)])
    fixed = (
        Unit(unused_name(store.name, taken), output, output, bus=store.bus)
        for store, output in zip(stores, reading.schedule.storage_output[period].tolist(), strict=True)
    )
    # Messages are to give the period its own number.
    return Remainder(**vars(replace(case, units=(*case.units[:count], *fixed))), periods_before=period)


def period_alone(case: Case, period: int, load: float, running: Mask | None = None) -> Case:
    """That period at another load, with its own limits and prices, and no ramps, reserve, starts, stores or budgets.

    `running` is a schedule's table, or its row for the period: a unit that is stopped there stays stopped. Without
    it, every unit runs that may.
    """
    alone = replace(arrange_periods(case, [period]), held=None)
    units = tuple(
        replace(in_period(unit, 0), p_initial=None, commitment=None, online=unit.online if runs else (False,))
        for unit, runs in zip(alone.units, _running_in(case, period, running), strict=True)
    )
    without_reserve = replace(alone, reserve=None, reserve_within_ramps=False, reserve_covers_largest=False)
    return replace(without_reserve, units=units, load=(load,), cyclic=False, start="", storage=(), budgets=())


def load_range(case: Case, period: int, running: Mask | None = None) -> tuple[float, float]:
    """The load that is served with every unit at its minimum, and at its maximum. `running` is as for period_alone."""
    losses, runs = LossFormula.of(case), _running_in(case, period, running)
    outputs = (limit[period] * runs for limit in output_limits(case))
    least, most = (float(power.sum() - losses(power)) for power in outputs)
    return least, most


def _running_in(case: Case, period: int, running: Mask | None) -> Mask:
    table = ~forced(case, "must_stop") if running is None else np.asarray(running, dtype=bool)
    return np.asarray(table[period]) if table.ndim == 2 else table
