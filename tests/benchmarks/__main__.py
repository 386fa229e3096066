"""python -m tests.benchmarks [PART...]: prints the tables of docs/performance.md. Exits with 1 if costs disagree."""

import argparse
import platform
import sys

import psutil

from tests.benchmarks.commitment import commitment, long_horizons
from tests.benchmarks.fallback import fallback
from tests.benchmarks.network import networks
from tests.benchmarks.reading import reading
from tests.benchmarks.report import report
from tests.benchmarks.searches import searches
from tests.benchmarks.solvers import plain_cases, realistic_cases, scaling
from tests.benchmarks.window import stalls, start_up

PARTS = {
    "realistic": realistic_cases,
    "plain": plain_cases,
    "scaling": scaling,
    "fallback": fallback,
    "search": searches,
    "commitment": commitment,
    "horizons": long_horizons,
    "networks": networks,
    "start": start_up,
    "window": stalls,
    "reading": reading,
    "report": report,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; all by default")
    parser.add_argument("--time-limit", type=float, default=120, help="seconds for each solver on each case")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"unknown parts: {', '.join(unknown)}")
    memory = psutil.virtual_memory().total / 2**30
    print(
        f"{platform.system()} {platform.machine()}, {psutil.cpu_count()} cores, {memory:.0f} GiB, Python "
        f"{platform.python_version()}"
    )
    outcomes = []
    for name in options.parts or PARTS:
        print(f"\n## {name}\n", flush=True)
        outcomes.append(PARTS[name](options.time_limit))
    sys.exit(not all(outcomes))
