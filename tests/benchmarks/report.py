"""How long the Excel report takes to write. It counts CPU time, which other work on the machine disturbs least."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

from dispatchdesk import load_case, solve, write_report
from tests.benchmarks.synthetic import REALISTIC, synthetic_case
from tests.benchmarks.synthetic_fleet import synthetic_fleet


def _seconds(result, path):
    started = time.process_time()
    write_report(result, path)
    return time.process_time() - started


def report(time_limit):
    cases = {
        "40 × 8,760, losses": (synthetic_case(40, 8760), time_limit),
        "40 × 8,760, losses, reserve, cost points, stores": (
            replace(synthetic_case(40, 8760, features=REALISTIC), start="2027-01-01T00:00"),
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
