"""A solve's iterations as a table, for checking by hand."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import LossFormula
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import period_noun
from dispatchdesk.results import Iteration, Result
from dispatchdesk.solvers.contract import Monitor, SolverFailure, Stopped
from dispatchdesk.solvers.stepping.hourly import HourlyIteration, recorder, refusals
from dispatchdesk.solvers.stepping.lambda_iteration import solve_hour
from dispatchdesk.studies.summary import Column, output_columns


def iteration_table(result: Result, period: int | None = None) -> list[Column]:
    """A row for each recorded iteration of that period, or of all of them.

    The columns are the period, the iteration, λ, the mismatch, the losses, each output and each penalty factor. The
    last four belong to the outputs that the iteration ended with. Iterations record only the units, so with stores
    or unserved load the mismatch is named as what is left to those.
    """
    case, rows = result.case, []
    for step in result.iterations if period is None else steps_of(result, period):
        for row_period, (price, outputs) in enumerate(zip(step.price, step.dispatch, strict=True), step.period or 0):
            rows.append([row_period + 1, step.number, price, *outputs])
    table = np.array(sorted(rows), dtype=float).reshape(-1, 3 + len(case.units))
    power, formula = table[:, 3:], LossFormula.of(case)
    losses, load = formula(power), np.array(case.load)[table[:, 0].astype(int) - 1]
    with np.errstate(divide="ignore"):
        penalties = 1 / formula.delivered(power)
    return [
        Column(period_noun(case), "", table[:, 0], 0),
        Column("Iteration", "", table[:, 1], 0),
        Column("λ", f"{currency_of(case)}/MWh", table[:, 2], 4),
        Column(_what_is_left(case), "MW", load + losses - power.sum(axis=1), 4),
        Column("Losses", "MW", losses, 4),
        *output_columns(case, power, 4),
        *(Column(unit.name, "penalty factor", penalties[:, i], 4) for i, unit in enumerate(case.units) if case.losses),
    ]


def steps_of(result: Result, period: int) -> list[Iteration]:
    """The recorded iterations of that period, each cut down to its row."""
    steps = []
    for step in result.iterations:
        if step.period == period:
            steps.append(step)
        elif step.period is None:
            row = slice(period, period + 1)
            steps.append(Iteration(step.number, period, step.dispatch[row], step.price[row]))
    return steps


def can_step(case: Case) -> bool:
    """Whether the λ iteration takes this case, which must be in effect."""
    return not refusals(case, "lambda")


def from_own_start(result: Result, period: int, start: float, should_stop: Callable[[], bool] | None = None) -> Result:
    """With that period's λ iteration worked again from this λ. The schedule and the other periods are as they were."""
    first = next(iter(steps_of(result, period)), None)
    if result.method != "lambda" or not isinstance(first, HourlyIteration):
        return result
    monitor = Monitor(should_stop=should_stop)
    # Where it does not settle, the steps themselves show that.
    with suppress(SolverFailure, Stopped):
        solve_hour(first.hour, recorder(monitor, period, first.hour, first.scale), start / first.scale.price)
    others = (step for step in result.iterations if step.period != period)
    return replace(result, iterations=(*others, *monitor.iterations))


def _what_is_left(case: Case) -> str:
    takers = ["to stores"] * bool(case.storage) + ["unserved"] * (case.unserved_cost is not None)
    return f"Left {' or '.join(takers)}" if takers else "Mismatch"
