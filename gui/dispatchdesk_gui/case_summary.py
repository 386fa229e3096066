"""A case in a few sentences, even while some of its cells hold no number."""

import math

from dispatchdesk.case.model import Case, Unit
from dispatchdesk.case.wording import cost_formula, counted, describe_case


def summary_of(case: Case) -> list[str]:
    units, load, losses, *others = describe_case(case)
    if bad_limits := sum(not math.isfinite(limit) for unit in case.units for limit in (unit.p_min, unit.p_max)):
        units = f"{counted(len(case.units), 'unit')}, with {counted(bad_limits, 'limit')} to fill in."
    if not all(map(math.isfinite, (*case.load, case.period_hours))):
        load = f"{counted(len(case.load), 'period')}, whose load or length is still to be filled in."
    limited = sum(unit.p_max_by_period is not None for unit in case.units)
    priced = sum(unit.b_by_period is not None for unit in case.units)
    fed = sum(store.inflow is not None for store in case.storage)
    if not all(math.isfinite(store.discharge_max + store.energy_max) for store in case.storage):
        others[0] = f"{counted(len(case.storage), 'store')}, with limits to fill in."
    series = ((limited, "unit", "a maximum by period"), (priced, "unit", "prices by period"), (fed, "store", "inflow"))
    by_period = [f"{counted(count, noun)} with {what}." for count, noun, what in series if count]
    return [units, load, *others, *by_period, losses]


def cost_of(unit: Unit) -> str:
    is_known = all(map(math.isfinite, (unit.a, unit.b, unit.c)))
    return cost_formula(unit) if is_known else f"{unit.name}: the cost is still to be filled in"
