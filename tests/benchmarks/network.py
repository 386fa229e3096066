"""A day on a congested network, beside PyPSA on HiGHS, each in a process of its own."""

import multiprocessing
import os
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from dispatchdesk import solve
from tests.benchmarks.memory import peak_megabytes
from tests.benchmarks.peers import dispatchdesk, pypsa_highs
from tests.benchmarks.synthetic_network import synthetic_network

# Buses, the seed, and whether the costs are quadratic.
ROWS = [(1000, 0, False), (1000, 1, False), (1000, 2, False), (1000, 0, True), (120, 0, False)]
_RUNS = 2


def _timed(solver, buses, seed, quadratic):
    warnings.simplefilter("ignore")
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    solver(synthetic_network(40, 4))
    case, times = synthetic_network(buses, seed=seed, quadratic=quadratic), []
    while len(times) < _RUNS and sum(times) < 20:
        started = time.perf_counter()
        cost = solver(case)
        times.append(time.perf_counter() - started)
    return min(times), cost, peak_megabytes()


def _measure(solver, row):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_timed, solver, *row).result()


def _cell(seconds, cost, peak):
    return f"no answer in {seconds:.0f} s" if cost is None else f"{seconds:.3g} s, {peak:,.0f} MB"


def networks(time_limit):
    heads = ["24 hours", "most lines full", "DispatchDesk", "PyPSA, HiGHS's default", "its interior point", "lead"]
    print("|", " | ".join([*heads, "costs differ by"]), "|\n" + "|---" * 7 + "|")
    agreed, peer = True, partial(pypsa_highs, io_api="direct", time_limit=float(time_limit))
    for row in ROWS:
        buses, seed, quadratic = row
        full = (solve(synthetic_network(buses, seed=seed, quadratic=quadratic)).schedule.congestion != 0).sum(axis=1)
        ours, *theirs = (_measure(solver, row) for solver in (dispatchdesk, peer, partial(peer, solver="ipm")))
        finished = [run for run in theirs if run[1] is not None]
        spread = max((abs(cost / ours[1] - 1) for _, cost, _ in finished), default=0)
        agreed &= spread < 1e-6
        cells = [_cell(*run) for run in (ours, *theirs)]
        lead = f"{min(run[0] for run in finished) / ours[0]:.1f}× | {spread:.0e}" if finished else " | "
        title = f"{buses:,} buses, {'quadratic' if quadratic else 'linear'} costs, seed {seed}"
        print("|", " | ".join([title, str(full.max()), *cells, lead]), "|", flush=True)
    return agreed
