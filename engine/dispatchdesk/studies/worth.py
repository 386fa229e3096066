"""What each budget and store is worth, in words."""

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.model import Budget, Case
from dispatchdesk.case.wording import amount, money
from dispatchdesk.studies.budget_charges import quantity_of
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.margins import Step, held_fixed
from dispatchdesk.verify.explain.spans import span, spans

_SAME_VALUE = 1e-3
"""The share by which a store's values may differ and still be given as one."""


def worth_in_words(reading: Reading) -> list[str]:
    """An entry for each budget, and then for each store. Each begins with the name and a colon."""
    case, fixed = reading.case, held_fixed(reading.case)
    budgets = [f"{own.name}: {_budget(reading, index)}{fixed}." for index, own in enumerate(case.budgets)]
    stores = [
        f"{own.name}: {_stored_energy(reading, index)}{fixed}. {_store_account(reading, index)}"
        for index, own in enumerate(case.storage)
    ]
    return budgets + stores


def _budget(reading: Reading, index: int) -> str:
    case, budget = reading.case, reading.case.budgets[index]
    charges = reading.standing.charges
    used, price, slack = float(reading.schedule.budget_used[index]), float(charges.prices[index]), charges.slack[index]
    used = used if abs(used) > slack else 0.0
    total, step = quantity_of(case, budget, used), Step(case, used)
    if price < 0:
        return f"it forces the use of {total}, and having to use one more {step} would cost {step.money(-price)}"
    if price > 0:
        return f"the limit of {total} is reached, and {_saving(case, budget, price, step)}"
    if charges.is_spent[index]:
        return f"the limit of {total} is reached, but more would save nothing"
    if charges.is_at_least[index]:
        return f"just the least, {total}, is used, but having to use more would cost nothing"
    margins = [] if budget.min is None else [f"is {quantity_of(case, budget, used - budget.min)} above the least"]
    margins += [] if budget.max is None else [f"leaves {quantity_of(case, budget, budget.max - used)}"]
    outcome = "more would save nothing" if budget.min is None else "it adds nothing to the cost"
    return f"{total} is used, which {' and '.join(margins)}, so {outcome}"


def _saving(case: Case, budget: Budget, price: float, step: Step) -> str:
    if budget.of == "energy":
        return f"one more {step} would save {step.money(price)}"
    if budget.of == "cost":
        return f"each further 1 {currency_of(case)} allowed would lower the total cost by {money(case, price)}"
    return f"it amounts to {money(case, price)} per {case.emission_unit or 'unit of emission'}"


def _stored_energy(reading: Reading, index: int) -> str:
    case, step = reading.case, Step(reading.case, reading.case.storage[index].energy_max)
    values = reading.schedule.storage_value[:, index]
    values = np.where(np.abs(values) > reading.standing.price_rounding, values, 0.0)
    # Nothing can be saved in the past.
    values[: past_periods(case)] = np.nan
    least, most = float(np.nanmin(values)), float(np.nanmax(values))

    def effect(value: float) -> str:
        return f"cost {step.money(-value)}" if value < 0 else f"save {step.money(value) if value else 'nothing'}"

    def when(value: float) -> str:
        return _first_stretch(case, values, value)

    if most - least <= _SAME_VALUE * max(most, -least):
        return f"one more {step} in it would {effect(most)}"
    at_least = effect(least) if least < 0 else effect(least).removeprefix("save ")
    extremes = f"{effect(most)} at best, in {when(most)}, and {at_least} at worst, in {when(least)}"
    return f"one more {step} in it would {extremes}"


def _first_stretch(case: Case, values: Array, value: float) -> str:
    is_same = np.append(np.isclose(values, value, rtol=1e-5, atol=0), False)
    first = int(is_same.argmax())
    return span(case, first, first + int(is_same[first:].argmin()) - 1)


def _store_account(reading: Reading, index: int) -> str:
    case, schedule, hours = reading.case, reading.schedule, reading.case.period_hours
    output, spill = schedule.storage_output[:, index], schedule.storage_spill[:, index]
    states = reading.standing.stores
    is_idle = not (states.charging[:, index] | states.discharging[:, index]).any()
    prices = states.prices[:, index]
    for_energy = 0.0 if is_idle else float(prices @ output * hours - schedule.storage_cost[:, index].sum())
    own_bus = f" at bus {case.storage[index].bus}" if (prices != schedule.price).any() else ""
    for_reserve = float(schedule.reserve_price @ schedule.storage_reserve[:, index] * hours)
    trifle = (
        reading.standing.price_rounding * hours * float(np.abs(output).sum() + schedule.storage_reserve[:, index].sum())
    )
    earned, is_paid_reserve = for_energy + for_reserve, for_reserve > trifle
    if is_idle:
        paid = f", and at the schedule's prices its reserve earns {money(case, earned)}" if is_paid_reserve else ""
        account = f"It stays idle{paid}."
    else:
        outcome = f"{'earns' if earned > 0 else 'loses'} {money(case, abs(earned))}"
        paid = f", counting {money(case, for_reserve)} for reserve" if is_paid_reserve else ""
        account = f"At the schedule's prices{own_bus} it {outcome}{paid}."
        if abs(earned) <= 100 * trifle:
            account = f"At the schedule's prices{own_bus} it breaks even, though it may save by evening them out."
    spilling = np.flatnonzero(states.spilling[:, index]).tolist()
    if spilling:
        account += f" It spills {amount(spill.sum() * hours)} MWh, in {spans(case, spilling)}."
    return account
