"""Seeded stores, budgets, hourly prices and unserved load, added to any case; and their rules in plain loops."""

import math
from dataclasses import replace

import numpy as np
from pytest import approx

from dispatchdesk import Budget, Emission, Store, Unit
from dispatchdesk.case.edits import arrange_losses
from tests.support.audit import SLACK, audited_cost, hourly_cost, lost
from tests.support.fleets import switching_cost

ENERGY = ("stores", "budgets", "prices", "tie", "solar", "unserved")


def with_energy(case, seed, known=None, features=ENERGY):
    """With `known`, a valid dispatch of the case, that stays valid. Without it, the result may have no schedule."""
    rng = np.random.default_rng([seed, 15])
    used = {feature for feature in features if len(features) == 1 or rng.random() < 0.55}
    periods, size = len(case.load), max(np.abs(case.load).max(), 1.0)
    units, added = list(case.units), []
    for index, unit in enumerate(units):
        if "prices" in used and not unit.cost_points and rng.random() < 0.4:
            units[index] = replace(unit, b_by_period=rng.uniform(2, 45, periods).round(1))
    if "tie" in used:
        prices = rng.uniform(rng.choice([-25, 3]), 60, periods).round(1)
        added.append(Unit("Tie", -size * rng.choice([0, 0.3]), 0.3 * size, b_by_period=prices, reserve_max=0))
    if "solar" in used:
        added.append(
            Unit("Solar", 0, 2 * size, p_max_by_period=size * rng.uniform(-1, 1.5, periods).clip(0), reserve_max=0)
        )
    losses = arrange_losses(case.losses, [*range(len(units)), *[None] * len(added)])
    case = replace(case, units=(*units, *added), losses=losses)
    if "stores" in used:
        stores = [random_store(rng, f"S{n}", case, may_idle=known is not None) for n in range(rng.integers(1, 3))]
        case = replace(case, storage=stores)
    if "budgets" in used:
        outputs = None if known is None else np.pad(known, [(0, 0), (0, len(added))])
        case = replace(case, budgets=[_random_budget(rng, f"B{n}", case, outputs) for n in range(rng.integers(1, 3))])
    return replace(case, unserved_cost=float(rng.choice([40, 300, 10_000]))) if "unserved" in used else case


def random_store(rng, name, case, may_idle=True):
    def perhaps(value, otherwise=None, chance=0.5):
        return value if rng.random() < chance else otherwise

    power = rng.uniform(0.05, 0.4) * max(np.abs(case.load).max(), 1.0)
    capacity, periods = power * rng.uniform(0.5, 4), len(case.load)
    least, leak = perhaps(0.1 * capacity, 0.0), perhaps(rng.choice([0.001, 0.05]), 0.0, 0.3)
    start = perhaps(rng.choice([least, capacity, rng.uniform(least, capacity)]), chance=0.65)
    final = perhaps(rng.uniform(0, start if may_idle and start is not None else capacity), chance=0.3)
    if may_idle and leak:
        least, final = 0.0, 0.0
    return Store(
        name,
        perhaps(power * rng.uniform(0.5, 1.5), 0.0, 0.85),
        power,
        capacity,
        energy_min=least,
        energy_initial=start,
        energy_final=final,
        charge_efficiency=perhaps(rng.uniform(0.7, 1), 1.0, 0.75),
        discharge_efficiency=perhaps(rng.uniform(0.7, 1), 1.0, 0.75),
        self_discharge=leak,
        inflow=perhaps(power * rng.uniform(-0.5, 1.5, periods).clip(0), chance=0.3),
        cost=perhaps(rng.uniform(0, 5), 0.0, 0.3),
        reserve_max=perhaps(rng.choice([0, power / 2]), chance=0.3),
    )


def _random_budget(rng, name, case, known):
    periods, names = len(case.load), [unit.name for unit in case.units]
    has_emission = any(unit.emission for unit in case.units)
    first, last = np.sort(rng.integers(1, periods + 1, 2)).tolist() if rng.random() < 0.4 else (None, None)
    members = rng.choice(names, rng.integers(1, len(names) // 2 + 2), replace=False).tolist()
    of = str(rng.choice(["energy", "energy", "cost", *["emission"] * 2 * has_emission]))
    budget = Budget(name, of, units=members if rng.random() < 0.8 else None, first=first, last=last)
    if known is None:
        sizes = np.array([unit.p_max for unit in case.units])
        known = np.outer(case.load, sizes / sizes.sum()) * rng.uniform(0.5, 1.3)
    used = used_of(case, budget, known)
    if of == "energy" and rng.random() < 0.35:
        return replace(budget, min=used, max=rng.choice([None, used, used + 0.1 * abs(used)]))
    return replace(budget, max=used + abs(used) * rng.choice([0, 0.02, 0.2]))


def in_period(unit, period):
    return replace(unit, b=unit.b_by_period[period]) if unit.b_by_period else unit


def used_of(case, budget, dispatch, running=None):
    total = 0.0
    for t in range((budget.first or 1) - 1, budget.last or len(case.load)):
        for i, unit in enumerate(case.units):
            runs = (not unit.online or unit.online[t]) if running is None else running[t][i]
            if runs and (budget.units is None or unit.name in budget.units):
                power, rate = dispatch[t][i], unit.emission or Emission()
                total += (
                    case.period_hours
                    * {
                        "energy": power,
                        "emission": rate.a * power**2 + rate.b * power + rate.c,
                        "cost": hourly_cost(replace(case, emission_price=None), in_period(unit, t), power),
                    }[budget.of]
                )
    return float(total)


def audit_energy(result, slack=1e-3):
    """Asserts the rules of the stores and the budgets."""
    case, schedule, hours = result.case, result.schedule, result.case.period_hours
    for s, store in enumerate(case.storage):
        levels = schedule.storage_energy[:, s]
        before = levels[-1] if store.energy_initial is None else store.energy_initial
        for t, (output, level) in enumerate(zip(schedule.storage_output[:, s], levels, strict=True)):
            assert -store.charge_max - slack < output < store.discharge_max + slack
            assert store.energy_min - slack < level < store.energy_max + slack
            drawn = output / store.discharge_efficiency if output > 0 else output * store.charge_efficiency
            without_inflow = before * (1 - store.self_discharge) ** hours - drawn * hours
            assert -slack < level - without_inflow < (store.inflow[t] * hours if store.inflow else 0) + slack
            before = level
        assert levels[-1] > ((store.energy_initial or 0) if store.energy_final is None else store.energy_final) - slack
    for budget in case.budgets:
        used = used_of(case, budget, schedule.dispatch, schedule.running)
        margin = slack + 1e-7 * abs(used)
        assert (-math.inf if budget.min is None else budget.min) - margin < used
        assert used < (math.inf if budget.max is None else budget.max) + margin


def audited_total(result):
    """Asserts the rules, and gives the total cost. Units that may stop are held only to their least times."""
    case, schedule = result.case, result.schedule
    audit_energy(result)
    assert (schedule.unserved > -SLACK).all()
    assert (schedule.unserved < np.maximum(case.load, 0) * (case.unserved_cost is not None) + SLACK).all()
    left = np.array(case.load) - schedule.storage_output.sum(axis=1) - schedule.unserved
    assert [row.sum() - lost(case, row) for row in schedule.dispatch] == approx(left, abs=SLACK)
    if not any(unit.commitment for unit in case.units):
        reserve = case.reserve and np.array(case.reserve) - _reserve_of_stores(result)
        audited_cost(replace(case, load=left, reserve=reserve), schedule.dispatch)
    hourly, switching = (case.unserved_cost or 0) * schedule.unserved.sum(), 0.0
    for store, outputs in zip(case.storage, schedule.storage_output.T, strict=True):
        hourly += store.cost * outputs.clip(0).sum()
    for unit, outputs, states in zip(case.units, schedule.dispatch.T, schedule.running.T, strict=True):
        hourly += sum(hourly_cost(case, in_period(unit, t), outputs[t]) for t in np.flatnonzero(states))
        switching += switching_cost(case, unit, states.tolist()) if unit.commitment else 0
    return hourly * case.period_hours + switching


def _reserve_of_stores(result):
    held, schedule = 0.0, result.schedule
    for store, output, level in zip(
        result.case.storage, schedule.storage_output.T, schedule.storage_energy.T, strict=True
    ):
        own = np.minimum(store.discharge_max - output, store.discharge_efficiency * (level - store.energy_min))
        held += own if store.reserve_max is None else np.minimum(own, store.reserve_max)
    return held
