"""The time to a proven gap on fleets that start and stop, beside PyPSA on HiGHS, each in a process of its own."""

import multiprocessing
import os
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

from dispatchdesk import solve
from tests.benchmarks.memory import peak_with_children
from tests.benchmarks.peers import pypsa_commitment
from tests.benchmarks.synthetic_fleet import synthetic_fleet

# Units, and the gap to reach.
ROWS = [(100, 0.01), (100, 0.001), (500, 0.01), (500, 0.001), (1000, 0.01), (1000, 0.001)]


def dispatchdesk(case, gap, seconds):
    result = solve(case, gap=gap, time_limit=seconds)
    return result.total_cost, result.lower_bound


def _timed(solver, units, gap, seconds):
    warnings.simplefilter("ignore")
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    solver(synthetic_fleet(12, 4), 0.01, seconds)
    case, started = synthetic_fleet(units), time.perf_counter()
    with peak_with_children() as peak:
        cost, bound = solver(case, gap, seconds)
    return time.perf_counter() - started, cost, bound, peak()


def measure(solver, units, gap, seconds):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_timed, solver, units, gap, seconds).result()


def _cell(gap, seconds, cost, bound, peak):
    reached = (cost - bound) / cost if cost and cost < float("inf") else None
    outcome = "no schedule" if reached is None else f"{reached:.3%}" + " only" * (reached > gap * 1.001)
    return f"{seconds:.1f} s, {outcome}, {peak:,.0f} MB"


def commitment(time_limit):
    print("| units × 48 hours | gap | DispatchDesk | PyPSA + HiGHS | lead |\n" + "|---" * 5 + "|")
    agreed = True
    for units, gap in ROWS:
        ours, theirs = (measure(solver, units, gap, time_limit) for solver in (dispatchdesk, pypsa_commitment))
        # Neither's bound may pass the other's cost, or they did not solve the same problem.
        agreed &= max(ours[2], theirs[2]) <= min(ours[1], theirs[1]) * (1 + 1e-6)
        lead = "over " * (theirs[0] >= time_limit) + f"{theirs[0] / ours[0]:.1f}×"
        print(f"| {units:,} | {gap:.1%} | {_cell(gap, *ours)} | {_cell(gap, *theirs)} | {lead} |", flush=True)
    return agreed


def long_horizons(_):
    print("| 30 units | time | gap | memory |\n" + "|---" * 4 + "|")
    for periods in (168, 720, 2880):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            seconds, gap, peak = pool.submit(_long, periods).result()
        print(f"| {periods:,} hours | {seconds:.1f} s | {gap:.2%} | {peak:,.0f} MB |", flush=True)
    return True


def _long(periods):
    with peak_with_children() as peak:
        result = solve(synthetic_fleet(30, periods), gap=0.01)
    return result.solve_seconds, result.gap, peak()
