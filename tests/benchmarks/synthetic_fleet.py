"""Seeded fleets of any size that start and stop, in terms that PyPSA can state too."""

import numpy as np

from dispatchdesk import Case, Commitment, Unit

# The share of the units, then ranges of: MW, the minimum's share, price, least hours, the ramp's share, start per MW.
KINDS = {
    "Base": (0.10, (400, 900), (0.5, 0.7), (8, 18), (12, 24), (0.15, 0.3), (90, 150)),
    "Steam": (0.20, (120, 450), (0.3, 0.5), (18, 34), (5, 12), (0.25, 0.5), (60, 110)),
    "Combined cycle": (0.25, (150, 500), (0.35, 0.55), (24, 42), (3, 6), (0.4, 0.8), (35, 70)),
    "Gas turbine": (0.45, (15, 120), (0.3, 0.6), (45, 120), (1, 2), (1, 1), (10, 35)),
}


def synthetic_fleet(units, periods=48, seed=0):
    rng, fleet = np.random.default_rng(seed), []
    for number, kind in enumerate(rng.choice(list(KINDS), units, p=[kind[0] for kind in KINDS.values()]), 1):
        size, least, price, hours, ramp, start = (float(rng.uniform(*span)) for span in KINDS[kind][1:])
        size, hours = round(size), round(hours)
        ramp = round(size * ramp)
        rules = Commitment(
            min_up=hours, min_down=hours, start_cost=round(size * start), initial_hours=48 if price < 30 else -48
        )
        costs = {"b": round(price, 2), "c": round(0.12 * price * size)}
        limits = {"ramp_up": ramp, "ramp_down": ramp}
        fleet.append(
            Unit(f"G{number}", round(size * least), size, **costs, **limits, commitment=rules, group=str(kind))
        )
    day = 2 * np.pi * np.arange(periods) / 24
    shape = 0.6 - 0.15 * np.cos(day - 0.6) - 0.05 * np.cos(2 * day - 1) + 0.03 * np.sin(day / 7)
    load = np.round(sum(unit.p_max for unit in fleet) * (shape + rng.normal(0, 0.005, periods)), 1)
    return Case(fleet, load, reserve=np.round(0.06 * load, 1))
