"""Calling HiGHS on a relaxation."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.search.valves.relaxation import Model

# On these small programs, HiGHS's restarts and costlier heuristics take more time than they save.
_LEAN_SEARCH = {"mip_allow_restart": False} | {
    f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
}


class NoSchedule(Exception):
    """Even the relaxation has no solution."""


def solve_with_highs(
    model: Model,
    seconds: float,
    gap: float,
    must_stop: Callable[[], bool],
    on_bound: Callable[[float], None] = lambda bound: None,
    on_solution: Callable[[Array], None] | None = None,
) -> tuple[Array, Array | None] | None:
    """The best outputs with the losses that the model gave them, or None if it found none in time."""
    highs = model.program.to_highs()
    options = {
        "time_limit": seconds,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": gap,
        "mip_feasibility_tolerance": 1e-7,
        # Not "threads": HiGHS refuses to run if that differs from an earlier call on the same thread.
        "parallel": "off",
    }
    for name, value in (options | _LEAN_SEARCH).items():
        highs.setOptionValue(name, value)

    def watch(event: Any) -> None:
        on_bound(event.data_out.mip_dual_bound)
        event.interrupt(must_stop())

    highs.cbMipInterrupt.subscribe(watch)
    if on_solution:
        highs.cbMipImprovingSolution.subscribe(
            lambda event: on_solution(np.array(event.data_out.mip_solution)[model.power])
        )
    highs.run()
    status, info = highs.getModelStatus().name, highs.getInfo()
    if status == "kInfeasible":
        raise NoSchedule
    if info.mip_node_count >= 0 and status in ("kOptimal", "kTimeLimit", "kInterrupt"):
        on_bound(info.mip_dual_bound)
    elif status == "kOptimal":
        on_bound(info.objective_function_value)
    if info.primal_solution_status != 2:
        return None
    values = np.array(highs.getSolution().col_value)
    return values[model.power], None if model.losses is None else values[model.losses]
