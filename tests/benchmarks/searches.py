"""The standard non-convex systems, against the best costs known for them."""

from dataclasses import replace

from dispatchdesk import solve
from tests.support.audit import audited_cost
from tests.support.cases import example

# The example, its best known cost, and the time limit.
SYSTEMS = [
    ("valve_3", 8234.07, 60),
    ("valve_13", 17963.83, 60),
    ("valve_40", 121412.54, 60),
    ("gaing_6", 15449.90, 60),
    ("gaing_15", 32704.45, 60),
    ("dynamic_5", 42984.48, 40),
    ("dynamic_10", 1016119.03, 40),
    ("dynamic_10 with reserve", 1016276, 40),
]


def system(name):
    key, _, with_reserve = name.partition(" ")
    case = example(key)
    if not with_reserve:
        return case
    units = [replace(unit, reserve_max=unit.ramp_up) for unit in case.units]
    return replace(case, units=units, reserve=[0.05 * load for load in case.load])


def searches(_):
    print("| system | best known | our cost | our bound | gap | status | first schedule | time |\n" + "|---" * 8 + "|")
    solve(example("gaing_6"))
    agreed = True
    for key, known, limit in SYSTEMS:
        seen = []
        result = solve(system(key), time_limit=limit, on_progress=seen.append)
        cost = audited_cost(result.case, result.schedule.dispatch)
        first = next((progress.seconds for progress in seen if progress.best_cost), result.solve_seconds)
        agreed &= result.lower_bound <= known + 0.01 and cost <= known * 1.002
        figures = f"{known:,.2f} | {cost:,.2f} | {result.lower_bound:,.2f} | {result.gap:.4%}"
        print(f"| {key} | {figures} | {result.status} | {first:.2f} s | {result.solve_seconds:.2f} s |", flush=True)
    return agreed
