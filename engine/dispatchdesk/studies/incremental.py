"""The equal-incremental-cost picture of one period."""

from dataclasses import dataclass, replace

import numpy as np

from dispatchdesk.case.curves import Array, LossFormula, incremental_cost, output_limits
from dispatchdesk.case.edits import arrange_periods
from dispatchdesk.case.model import Case
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.verify.explain.holds import Hold


@dataclass(frozen=True, eq=False)
class UnitCurve:
    name: str
    outputs: Array
    plain: Array
    """The incremental cost at those outputs."""
    penalised: Array
    """Times the penalty factor, with the other units where they are."""
    output: float
    cost_there: float
    """Penalised, at the operating point."""
    hold: Hold


def incremental_curves(reading: Reading, period: int) -> list[UnitCurve | None]:
    """For each unit; None for one that is out of service."""
    case, power, losses = reading.case, reading.schedule.dispatch[period], LossFormula.of(reading.case)
    delivered, there = losses.delivered(power), reading.delivered_costs(period)
    curves: list[UnitCurve | None] = []
    for index, unit in enumerate(case.units):
        hold = Hold(reading.holds[period, index])
        outputs = np.linspace(
            reading.low[period, index], reading.high[period, index], 300 if unit.valve or unit.cost_points else 40
        )
        plain = incremental_cost(unit, outputs, case.emission_price)
        own = 0 if losses.B is None else 2 * losses.B[index, index] * (outputs - power[index])
        penalised = plain / np.maximum(delivered[index] - own, 1e-3)
        curves.append(
            None
            if hold is Hold.OUT
            else UnitCurve(unit.name, outputs, plain, penalised, power[index], there[index], hold)
        )
    return curves


def period_alone(case: Case, period: int, load: float) -> Case:
    """That period at another load, with its own limits and no ramps or reserve."""
    alone = arrange_periods(case, [period])
    units = tuple(replace(unit, p_initial=None) for unit in alone.units)
    return replace(alone, units=units, load=(load,), cyclic=False, reserve=None, start="")


def load_range(case: Case, period: int) -> tuple[float, float]:
    """The load that is served with every unit at its minimum, and at its maximum."""
    losses = LossFormula.of(case)
    least, most = (float(limit[period].sum() - losses(limit[period])) for limit in output_limits(case))
    return least, most
