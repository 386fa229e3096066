"""Seeded cases of any size, with ramps tight enough to bind in most periods."""

from dataclasses import replace

import numpy as np

from dispatchdesk import Case, Losses, Store, Unit

REALISTIC = ("reserve", "cost points", "stores")


def synthetic_case(units, periods, *, lossless=False, seed=0, features=()):
    case = _plain_case(units, periods, lossless, seed)
    for feature in features:
        case = _FEATURES[feature](case)
    return case


def _capacity(case):
    return sum(unit.p_max for unit in case.units)


def _with_reserve(case):
    units = [replace(unit, reserve_max=round(0.12 * unit.p_max)) for unit in case.units]
    return replace(case, units=units, reserve=[round(0.07 * _capacity(case))] * len(case.load))


def _with_cost_points(case):
    def sampled(unit):
        points = [(p, (unit.a * p + unit.b) * p + unit.c) for p in np.linspace(unit.p_min, unit.p_max, 5).tolist()]
        return replace(unit, a=0, b=0, c=0, cost_points=points)

    return replace(case, units=[sampled(unit) for unit in case.units])


def _with_stores(case):
    power = round(0.02 * _capacity(case))
    alike = {"energy_initial": power, "charge_efficiency": 0.96, "discharge_efficiency": 0.96, "reserve_max": 0}
    return replace(case, storage=[Store(f"S{hours}", power, power, hours * power, **alike) for hours in (2, 4, 12)])


_FEATURES = {
    "reserve": _with_reserve,
    "cost points": _with_cost_points,
    "cyclic": lambda case: replace(case, cyclic=True),
    "stores": _with_stores,
}


def _plain_case(units, periods, lossless, seed):
    rng = np.random.default_rng(seed)
    size = np.round(rng.uniform(80, 550, units))
    least = np.round(size * rng.uniform(0.15, 0.35, units))
    a, b, c = rng.uniform(0.6, 3, units) / size, rng.uniform(7, 14, units), rng.uniform(100, 900, units)
    ramp = np.round(size * rng.uniform(0.06, 0.18, units))
    rows = np.column_stack([least, size, a, b, c, ramp, np.round(1.2 * ramp)]).tolist()
    fleet = [
        Unit(f"G{number}", low, high, a=a, b=b, c=c, ramp_up=up, ramp_down=down)
        for number, (low, high, a, b, c, up, down) in enumerate(rows, 1)
    ]
    day = 2 * np.pi * np.arange(periods) / 24
    cycles = 0.17 * np.sin(day - 0.75 * np.pi) + 0.04 * np.sin(2 * day) + 0.05 * np.sin(day / 7)
    load = np.round(size.sum() * (0.62 + cycles + rng.normal(0, 0.004, periods)), 1)
    if lossless:
        return Case(fleet, load)
    mixing = rng.normal(size=(units, units))
    B, usual = mixing @ mixing.T / units + 0.5 * np.eye(units) + 0.3, 0.7 * size
    return Case(fleet, load, losses=Losses(B * 0.025 * usual.sum() / (usual @ B @ usual)))
