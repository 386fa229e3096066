"""The energy that passes through stores and tie lines, in each direction."""

from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array, output_limits
from dispatchdesk.case.model import Case
from dispatchdesk.results import Schedule
from dispatchdesk.verify.stores import StoreRules

_ROUNDING = 1e-7
"""The share of the largest output below which a flow is only the solver's rounding."""


@dataclass(frozen=True, eq=False)
class Throughput:
    """MWh of each store, over all periods. What is charged and discharged counts at its terminals."""

    start: Array
    charged: Array
    inflow: Array
    discharged: Array
    spilled: Array
    lost: Array
    """In charging, in discharging and by self-discharge."""
    end: Array
    cycles: Array
    """How many times it gave all that lies between its least level and its capacity. NaN if that is nothing."""


def throughput(case: Case, schedule: Schedule) -> Throughput:
    stores, hours = StoreRules(case), case.period_hours
    output, energy = schedule.storage_output, schedule.storage_energy
    charged, discharged = (_beyond_rounding(power, schedule).sum(axis=0) * hours for power in (-output, output))
    drawn, usable = discharged / stores.discharge_efficiency, stores.energy_max - stores.energy_min
    leaked = (schedule.storage_start + energy[:-1].sum(axis=0)) * (1 - stores.kept)
    return Throughput(
        start=schedule.storage_start,
        charged=charged,
        inflow=stores.inflow.sum(axis=0) * hours,
        discharged=discharged,
        spilled=schedule.storage_spill.sum(axis=0) * hours,
        lost=charged * (1 - stores.charge_efficiency) + (drawn - discharged) + leaked,
        end=energy[-1],
        cycles=np.divide(drawn, usable, out=np.full_like(drawn, np.nan), where=usable > 0),
    )


def exported(case: Case, schedule: Schedule) -> Array:
    """Periods × units: the MW that a unit takes, as a positive number."""
    low, _ = output_limits(case)
    return np.where(low < 0, _beyond_rounding(-schedule.dispatch, schedule), 0.0)


def _beyond_rounding(power: Array, schedule: Schedule) -> Array:
    """The positive part."""
    largest = max(np.abs(schedule.dispatch).max(initial=0), np.abs(schedule.storage_output).max(initial=0))
    return np.where(power > _ROUNDING * largest, power, 0.0)
