"""Us and the peers side by side, each run in a process of its own."""

import multiprocessing
import os
import time
import warnings
from dataclasses import replace
from statistics import median

from tests.benchmarks.memory import peak_megabytes
from tests.benchmarks.peers import SOLVERS
from tests.benchmarks.synthetic import synthetic_case

# Units, periods, lossless, and how many times as fast as the fastest peer we mean to be.
TARGETS = [
    (6, 24, False, 3),
    (40, 24, False, 10),
    (40, 168, False, 10),
    (140, 24, False, 10),
    (40, 8760, False, 15),
    (140, 168, True, 3),
    (1000, 24, True, 3),
]
REPEAT_SECONDS = 6


def _run(name, units, periods, lossless, pipe):
    warnings.simplefilter("ignore")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    solver, case = SOLVERS[name], synthetic_case(units, periods, lossless=lossless)
    try:
        solver(synthetic_case(3, 4, lossless=lossless))
    except ImportError:
        pipe.send("not installed")
        return
    pipe.send("warm")
    idle, times = peak_megabytes(), []
    while not times or (sum(times) < REPEAT_SECONDS and len(times) < 50):
        started = time.perf_counter()
        cost = solver(case)
        times.append(time.perf_counter() - started)
        peak = peak_megabytes()
        pipe.send({"seconds": min(times), "times": times, "cost": cost, "peak": peak, "added": peak - idle})


def measure(name, units, periods, lossless, time_limit):
    """The best of the runs that fit in a few seconds, after imports and a warm-up; or why there is none."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_run, args=(name, units, periods, lossless, theirs))
    process.start()
    theirs.close()
    outcome = "failed"
    try:
        while ours.poll(time_limit):
            message = ours.recv()
            outcome = "failed" if message == "warm" else message
        outcome = outcome if isinstance(outcome, dict) else f"over {time_limit:g} s"
    except EOFError:
        pass
    process.kill()
    process.join()
    return outcome


def compare_solvers(time_limit):
    print("| case |", " | ".join(SOLVERS), "| lead | target | costs differ by |")
    print("|---" * (len(SOLVERS) + 4) + "|")
    agreed = True
    for units, periods, lossless, target in TARGETS:
        names = [name for name in SOLVERS if lossless or "PyPSA" not in name]
        runs = {name: measure(name, units, periods, lossless, time_limit) for name in names}
        ours, *peers = runs.values()
        peers = [run for run in peers if isinstance(run, dict)]
        cells = [runs.get(name, "no losses") for name in SOLVERS]
        cells = [f"{run['seconds']:.3g} s, {run['peak']:,.0f} MB" if isinstance(run, dict) else run for run in cells]
        lead = f"{min(run['seconds'] for run in peers) / ours['seconds']:.1f}×" if peers else "no peer finished"
        spread = max((abs(run["cost"] / ours["cost"] - 1) for run in peers), default=0)
        agreed &= spread < 1e-6
        title = f"{units} × {periods}, {'lossless' if lossless else 'losses'}"
        print("|", " | ".join([title, *cells, lead, f"{target}×", f"{spread:.0e}" if peers else ""]), "|", flush=True)
    return agreed


def general_path(_):
    names, agreed = ("DispatchDesk", "CVXPY + Clarabel"), True
    print("| case, with reserve |", " | ".join(names), "| lead |\n" + "|---" * 4 + "|")
    for periods in (24, 168, 876):
        case = replace(synthetic_case(40, periods), reserve=[100.0] * periods)
        (ours, our_cost), (theirs, their_cost) = (_best_of_three(SOLVERS[name], case) for name in names)
        agreed &= abs(their_cost / our_cost - 1) < 1e-6
        print(f"| 40 × {periods}, losses | {ours:.3g} s | {theirs:.3g} s | {theirs / ours:.1f}× |", flush=True)
    return agreed


def _best_of_three(solver, case):
    """The time and the cost."""
    times = []
    for _ in range(3):
        started, cost = time.perf_counter(), solver(case)
        times.append(time.perf_counter() - started)
    return min(times), cost


def scaling(time_limit):
    """Medians of alternating runs: the best of many short runs against the best of a few long ones would be unfair."""
    rounds = [[measure("DispatchDesk", 40, periods, False, time_limit) for periods in (876, 8760)] for _ in range(4)]
    short, long = (median(seconds for run in runs for seconds in run["times"]) for runs in zip(*rounds, strict=True))
    less, more = (run["added"] for run in rounds[0])
    print(
        f"40 × 876 to 40 × 8760: {short:.3g} s to {long:.3g} s ({long / short:.1f}×); "
        f"the solve adds {less:.0f} MB and {more:.0f} MB ({more / less:.1f}×). The target is 12× at most."
    )
    return True
