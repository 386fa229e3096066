"""Seeded convex cases in which every feature of the dispatch may meet every other. Some have no schedule."""

from dataclasses import replace

import numpy as np

from tests.support.cases import PLANNING, random_case, resized
from tests.support.energy_cases import with_energy


def mixed_case(seed, most_units=12, most_periods=24):
    rng = np.random.default_rng([seed, 16])
    units, periods = int(rng.integers(2, most_units + 1)), int(rng.integers(2, most_periods + 1))
    case, known = random_case(seed, PLANNING, units, periods)
    size = float(rng.choice([1e-3, 1, 1, 30]))
    case, known = resized(case, size), known * size
    if case.reserve:
        within_ramps, covers = (rng.random(2) < [0.4, 0.25]).tolist()
        # The requirement was set without these rules, so all of it could seldom be held with them.
        reserve = np.array(case.reserve) * (0.3 if within_ramps or covers else 1)
        case = replace(case, reserve=reserve, reserve_within_ramps=within_ramps, reserve_covers_largest=covers)
    return with_energy(case, seed, known) if rng.random() < 0.6 else case
