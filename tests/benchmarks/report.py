"""How long the Excel report takes to write. It counts CPU time, which other work on the machine disturbs least."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from dispatchdesk import Store, load_case, solve, write_report
from tests.benchmarks.synthetic import synthetic_case
from tests.benchmarks.synthetic_fleet import synthetic_fleet


def _with_cost_points(unit):
    points = [(p, (unit.a * p + unit.b) * p + unit.c) for p in np.linspace(unit.p_min, unit.p_max, 5).tolist()]
    return replace(unit, a=0, b=0, c=0, cost_points=points, reserve_max=round(0.12 * unit.p_max))


def _with_features(case):
    size = sum(unit.p_max for unit in case.units)
    power = round(0.02 * size)
    store = {"charge_max": power, "discharge_max": power, "energy_initial": power}
    return replace(
        case,
        units=[_with_cost_points(unit) for unit in case.units],
        reserve=[round(0.07 * size)] * len(case.load),
        storage=[Store(f"S{hours}", energy_max=hours * power, **store) for hours in (2, 4, 12)],
        start="2027-01-01T00:00",
    )


def _seconds(result, path):
    started = time.process_time()
    write_report(result, path)
    return time.process_time() - started


def report(time_limit):
    cases = {
        "40 × 8,760, losses": (synthetic_case(40, 8760), time_limit),
        "40 × 336, reserve, cost points, 3 stores": (
            _with_features(synthetic_case(40, 336, lossless=True)),
            time_limit,
        ),
        # Any schedule will do, so the search need not finish.
        "40 × 168, starts and stops": (synthetic_fleet(40, 168), min(time_limit, 10)),
    }
    print("| case | CPU time | size | opens as its case |\n|---|---|---|---|")
    outcomes = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.xlsx")
        for name, (case, limit) in cases.items():
            result = solve(case, time_limit=limit)
            if result.schedule is None:
                print(f"| {name} | no schedule in {limit:g} s | | |", flush=True)
                continue
            seconds = min(_seconds(result, path) for _ in range(3))
            outcomes.append(load_case(path) == case)
            size = path.stat().st_size / 1e6
            print(f"| {name} | {seconds:.2f} s | {size:.1f} MB | {'yes' if outcomes[-1] else 'no'} |", flush=True)
    return all(outcomes)
