"""A solve's iterations as a table, for checking by hand."""

import numpy as np

from dispatchdesk.case.curves import LossFormula
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import period_noun
from dispatchdesk.results import Result
from dispatchdesk.studies.summary import Column, output_columns


def iteration_table(result: Result, period: int | None = None) -> list[Column]:
    """A row for each recorded iteration of that period, or of all of them.

    The columns are the period, the iteration, λ, the mismatch, the losses, each output and each penalty factor. The
    last four belong to the outputs that the iteration ended with. Iterations record only the units, so with stores
    or unserved load the mismatch is named as what is left to those.
    """
    case, rows = result.case, []
    for step in result.iterations:
        first = step.period or 0
        covered = range(first, first + len(step.dispatch))
        for row_period in covered if period is None else [period] * (period in covered):
            rows.append(
                [row_period + 1, step.number, step.price[row_period - first], *step.dispatch[row_period - first]]
            )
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


def _what_is_left(case: Case) -> str:
    takers = ["to stores"] * bool(case.storage) + ["unserved"] * (case.unserved_cost is not None)
    return f"Left {' or '.join(takers)}" if takers else "Mismatch"
