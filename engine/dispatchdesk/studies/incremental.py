"""The equal-incremental-cost picture of one period."""

from dataclasses import dataclass, replace

import numpy as np

from dispatchdesk.case.commitment import forced
from dispatchdesk.case.curves import Array, LossFormula, Mask, in_period, output_limits
from dispatchdesk.case.edits import arrange_periods
from dispatchdesk.case.model import Case
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.verify.explain.holds import Hold


@dataclass(frozen=True, eq=False)
class UnitCurve:
    name: str
    outputs: Array
    plain: Array
    """The incremental cost at those outputs, at the period's price and with what the unit's budgets add."""
    penalised: Array
    """Times the penalty factor, with the other units where they are."""
    output: float
    cost_there: float
    """Penalised, at the operating point."""
    hold: Hold


def incremental_curves(reading: Reading, period: int) -> list[UnitCurve | None]:
    """For each unit; None for one that is stopped or out of service."""
    case, power, losses = reading.case, reading.schedule.dispatch[period], LossFormula.of(reading.case)
    delivered, there, standing = losses.delivered(power), reading.delivered_costs(period), reading.standing
    curves: list[UnitCurve | None] = []
    for index, unit in enumerate(case.units):
        hold = Hold(reading.holds[period, index])
        outputs = np.linspace(
            reading.low[period, index], reading.high[period, index], 300 if unit.valve or unit.cost_points else 40
        )
        plain = standing.own_cost(period, index, outputs) + standing.charges.per_mwh(period, index, outputs)
        own = 0 if losses.B is None else 2 * losses.B[index, index] * (outputs - power[index])
        penalised = plain / np.maximum(delivered[index] - own, 1e-3)
        curves.append(
            UnitCurve(unit.name, outputs, plain, penalised, power[index], there[index], hold)
            if reading.schedule.running[period, index]
            else None
        )
    return curves


def period_alone(case: Case, period: int, load: float, running: Mask | None = None) -> Case:
    """That period at another load, with its own limits and prices, and no ramps, reserve, starts, stores or budgets.

    `running` is a schedule's table, or its row for the period: a unit that is stopped there stays stopped. Without
    it, every unit runs that may.
    """
    alone = arrange_periods(case, [period])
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
