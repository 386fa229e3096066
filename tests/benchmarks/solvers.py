"""Us and the peers side by side, each run in a process of its own."""

import multiprocessing
import os
import time
import warnings
from dataclasses import dataclass, replace
from statistics import median

from tests.benchmarks.memory import peak_megabytes
from tests.benchmarks.peers import SOLVERS
from tests.benchmarks.synthetic import REALISTIC, synthetic_case


@dataclass(frozen=True)
class Row:
    units: int
    periods: int
    features: tuple = ()
    lossless: bool = False
    target: int | None = None
    """How many times as fast as the fastest peer we mean to be, at least."""

    @property
    def kind(self):
        return ", ".join(["lossless" if self.lossless else "losses", *self.features])

    def case(self):
        return synthetic_case(self.units, self.periods, lossless=self.lossless, features=self.features)


REALISTIC_ROWS = [
    Row(40, 168, REALISTIC, target=5),
    Row(40, 168, ("reserve",), target=8),
    Row(40, 168, ("cost points",), target=8),
    Row(40, 168, ("cyclic",), target=8),
    Row(40, 24, REALISTIC),
    Row(140, 24, REALISTIC),
    Row(140, 168, REALISTIC, lossless=True),
    Row(1000, 24, REALISTIC, lossless=True),
]
PLAIN_ROWS = [
    Row(6, 24, target=3),
    Row(40, 24, target=10),
    Row(40, 168, target=10),
    Row(140, 24, target=10),
    Row(40, 8760, target=15),
    Row(140, 168, lossless=True, target=3),
    Row(1000, 24, lossless=True, target=3),
]
REPEAT_SECONDS = 6


def _run(name, row, pipe):
    warnings.simplefilter("ignore")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    solver, case = SOLVERS[name], row.case()
    try:
        solver(replace(row, units=3, periods=4).case())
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


def measure(name, row, time_limit):
    """The best of the runs that fit in a few seconds, after imports and a warm-up; or why there is none."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_run, args=(name, row, theirs))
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


def realistic_cases(time_limit):
    return _compare(REALISTIC_ROWS, [name for name in SOLVERS if "PyPSA" not in name], time_limit)


def plain_cases(time_limit):
    return _compare(PLAIN_ROWS, list(SOLVERS), time_limit)


def _compare(rows, names, time_limit):
    print("| case |", " | ".join(names), "| lead | target | costs differ by |")
    print("|---" * (len(names) + 4) + "|")
    agreed = True
    for row in rows:
        runs = {name: measure(name, row, time_limit) for name in names if row.lossless or "PyPSA" not in name}
        ours, *peers = runs.values()
        peers = [run for run in peers if isinstance(run, dict)]
        cells = [runs.get(name, "no losses") for name in names]
        cells = [f"{run['seconds']:.3g} s, {run['peak']:,.0f} MB" if isinstance(run, dict) else run for run in cells]
        lead = f"{min(run['seconds'] for run in peers) / ours['seconds']:.1f}×" if peers else "no peer finished"
        spread = max((abs(run["cost"] / ours["cost"] - 1) for run in peers), default=0)
        agreed &= spread < 1e-6
        title, target = f"{row.units} × {row.periods}, {row.kind}", f"{row.target}×" if row.target else ""
        print("|", " | ".join([title, *cells, lead, target, f"{spread:.0e}" if peers else ""]), "|", flush=True)
    return agreed


def scaling(time_limit):
    """Medians of alternating runs: the best of many short runs against the best of a few long ones would be unfair."""
    print("| case | 40 × 876 | 40 × 8760 | time grows | memory added grows | peak |\n" + "|---" * 6 + "|")
    for features in (REALISTIC, ()):
        rows = [Row(40, periods, features) for periods in (876, 8760)]
        rounds = [[measure("DispatchDesk", row, time_limit) for row in rows] for _ in range(3)]
        short, long = (median(own for run in runs for own in run["times"]) for runs in zip(*rounds, strict=True))
        less, more = rounds[0]
        growth = f"{long / short:.1f}× | {more['added'] / less['added']:.1f}×"
        print(f"| {rows[0].kind} | {short:.3g} s | {long:.3g} s | {growth} | {more['peak']:,.0f} MB |", flush=True)
    return True
