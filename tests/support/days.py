"""Seeded days with stores, budgets, tie lines, reserve, losses and unserved load."""

from dataclasses import replace

import numpy as np

from dispatchdesk import Budget, Case, Commitment, Emission, Losses, Store, Unit, solve
from dispatchdesk.case.model import Bus, Line, Network


def random_day(seed, periods=8, *, commitment=False):
    """Half have straight costs only, where prices rest on limits. A few have no schedule."""
    rng = np.random.default_rng(seed)
    size, money, hours = rng.choice([0.002, 1, 1, 30]), rng.choice([1, 1, 15000]), rng.choice([1, 1, 0.25, 2])
    wave = np.sin(np.linspace(0, 2 * np.pi, periods, endpoint=False) + rng.uniform(0, 6))
    load = size * np.round(130 + 70 * wave + rng.uniform(-20, 20, periods), -1)
    is_curved = rng.random() < 0.5
    units = [_thermal(rng, f"G{n + 1}", size, money, hours, is_curved, commitment) for n in range(3)]
    if rng.random() < 0.5:
        sun = size * np.maximum(0, np.round(rng.uniform(-100, 250, periods), -1))
        units.append(Unit("Sun", 0, 250 * size, p_max_by_period=sun, reserve_max=0))
    if rng.random() < 0.5:
        prices = money * np.round(30 + 35 * wave + rng.uniform(-15, 15, periods))
        units.append(Unit("Tie", -40 * size, 40 * size, b_by_period=prices, reserve_max=0))
    count = rng.choice([0, 1, 1, 1, 2, 2, 5])
    case = Case(
        units,
        load,
        period_hours=hours,
        storage=[_store(rng, f"S{n + 1}", size, money, hours, periods) for n in range(count)],
        reserve=np.full(periods, size * rng.choice([20, 50])) if rng.random() < 0.4 else None,
        reserve_covers_largest=bool(rng.random() < 0.1),
        losses=Losses(np.diag(rng.uniform(1e-5, 3e-4, len(units))) / size) if rng.random() < 0.3 else None,
        unserved_cost=money * rng.choice([55, 1000, 1000]) if rng.random() < 0.7 else None,
    )
    free = solve(replace(case, units=[replace(unit, commitment=None) for unit in units])).schedule
    return replace(case, budgets=list(_budgets(rng, case, free, size))) if free else case


def congested_day(seed, periods=6, *, commitment=False):
    """On a ring of five buses with a chord, whose line L0 may have a twin. Two lines have too little room."""
    rng, case = np.random.default_rng([seed, 5]), random_day(seed, periods, commitment=commitment)
    buses = [Bus(f"B{n}", float(share)) for n, share in enumerate(rng.permutation([0, 0, 1, 2, 3]))]
    ends = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (1, 3)]
    lines = [Line(f"L{n}", f"B{a}", f"B{b}", rng.uniform(0.05, 0.3)) for n, (a, b) in enumerate(ends)]
    lines[5] = replace(lines[5], online=rng.random(periods) < 0.8)
    lines += [replace(lines[0], name="L6")] * (rng.random() < 0.5)
    units, stores = ([replace(own, bus=f"B{rng.integers(5)}") for own in part] for part in (case.units, case.storage))
    case = replace(case, units=units, storage=stores, network=Network(buses, lines))
    if free := solve(replace(case, units=[replace(unit, commitment=None) for unit in units])).schedule:
        limits = np.abs(free.flows).max(axis=0) * rng.uniform(0.5, 0.9)
        tight = (0, int(rng.integers(1, 6)), 6)
        lines = [
            replace(line, limit=limits[n]) if n in tight and limits[n] > 0 else line for n, line in enumerate(lines)
        ]
    return replace(case, network=Network(buses, lines))


def _thermal(rng, name, size, money, hours, is_curved, commitment):
    ramp = size * 30 / hours if rng.random() < 0.3 else None
    return Unit(
        name,
        size * rng.choice([0, 10, 30]),
        size * rng.choice([50, 80, 100]),
        a=money / size * rng.uniform(0.01, 0.15) * is_curved,
        b=money * rng.integers(10, 60),
        c=money * size * 100,
        ramp_up=ramp,
        ramp_down=ramp,
        emission=Emission(0.001 / size * is_curved, rng.choice([0.4, 0.7, 1])),
        commitment=Commitment(start_cost=money * size * rng.choice([0, 300])) if commitment else None,
    )


def _store(rng, name, size, money, hours, periods):
    power, is_lake = size * rng.choice([10, 30, 60]), rng.random() < 0.25
    capacity = power * hours * rng.choice([1, 2, 4])
    initial = rng.choice([None, 0.2 * capacity, 0.5 * capacity, capacity])
    return Store(
        name,
        0 if is_lake else power,
        power,
        capacity,
        energy_min=capacity * rng.choice([0, 0, 0.2]),
        energy_initial=initial,
        energy_final=0.2 * capacity if initial and rng.random() < 0.3 else None,
        charge_efficiency=rng.choice([1, 0.95, 0.8]),
        discharge_efficiency=rng.choice([1, 0.9]),
        self_discharge=0 if is_lake else rng.choice([0, 0, 0.01]),
        inflow=power * rng.choice([0, 0.3, 1.5], periods) if is_lake else None,
        cost=money * rng.choice([0, 0, 3]),
        reserve_max=rng.choice([None, None, 0, power / 2]),
    )


def _budgets(rng, case, free, size):
    """Near what the schedule without budgets takes."""
    energy, hours = free.dispatch.sum(axis=0) * case.period_hours, len(case.load) * case.period_hours
    most, least = int(energy[:3].argmax()), int(energy[:3].argmin())
    if rng.random() < 0.3:
        yield Budget("Water", "energy", units=[f"G{most + 1}"], max=energy[most] * rng.choice([0.7, 0.9, 1.2]))
    if rng.random() < 0.2:
        yield Budget("Cap", "emission", max=free.unit_emission.sum() * 0.95)
    if rng.random() < 0.2:
        yield Budget("Fuel", "cost", units=[f"G{most + 1}"], last=5, max=free.unit_cost[:5, most].sum() * 0.85)
    if rng.random() < 0.25:
        yield Budget("Contract", "energy", units=[f"G{least + 1}"], min=energy[least] + 10 * size * hours)
