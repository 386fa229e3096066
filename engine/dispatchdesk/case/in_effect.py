"""A case's standing rules, worked out for its periods: fuel prices, dated outages, the reserve rule and the past.

Solvers, the checker and the studies see only the outcome, so none of them needs to know these rules.
"""

from dataclasses import replace

import numpy as np

from dispatchdesk.case.fuels import with_fuel_bought
from dispatchdesk.case.held import with_the_past_as_it_was
from dispatchdesk.case.model import Case, Outage, Series, Unit
from dispatchdesk.case.outages import with_outages


def in_effect(case: Case) -> Case:
    """For a case without errors. One that has no such rules is given back as it is."""
    case = _with_rules_worked_out(case) if case.fuels or case.outages or has_reserve_rule(case) else case
    return with_the_past_as_it_was(case, case.held) if case.held else case


def _with_rules_worked_out(case: Case) -> Case:
    prices = {fuel.name.strip(): fuel.price for fuel in case.fuels}
    outages: dict[str, list[Outage]] = {}
    for outage in case.outages:
        outages.setdefault(outage.unit.strip(), []).append(outage)

    def worked_out(unit: Unit) -> Unit:
        if unit.heat:
            unit = with_fuel_bought(unit, unit.heat, prices[unit.fuel.strip()])
        return with_outages(case, unit, own) if (own := outages.get(unit.name.strip())) else unit

    units, reserve = tuple(map(worked_out, case.units)), required_reserve(case)
    return replace(case, units=units, reserve=reserve, fuels=(), outages=(), reserve_share=None, reserve_fixed=None)


def has_reserve_rule(case: Case) -> bool:
    return case.reserve_share is not None or case.reserve_fixed is not None


def required_reserve(case: Case) -> Series | None:
    """The greatest of the MW by period, the share of the load and the fixed MW."""
    if not has_reserve_rule(case):
        return case.reserve
    by_rule = np.maximum(np.array(case.load) * (case.reserve_share or 0.0), case.reserve_fixed or 0.0)
    required = np.maximum(by_rule, case.reserve or 0.0)
    return tuple(required.tolist()) if required.any() else None
