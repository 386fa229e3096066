"""The three methods on one case, side by side."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.findings import CaseError, Finding, FindingKind
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount
from dispatchdesk.results import Result
from dispatchdesk.solving import METHODS, solve
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.summary import Column
from dispatchdesk.verify.explain.holds import Hold


@dataclass(frozen=True, eq=False)
class Trial:
    method: str
    result: Result | None
    reading: Reading | None
    refusal: str = ""

    def free_costs(self, period: int) -> Array:
        """The penalised incremental cost of each unit that is free to move, and NaN for the others."""
        if self.reading is None:
            return np.zeros(0)
        return np.where(self.reading.holds[period] == Hold.FREE, self.reading.delivered_costs(period), np.nan)

    def verdict(self, period: int) -> str:
        if self.reading is None:
            return self.refusal or " ".join(self.result.messages[:2] if self.result else ())
        standing, what = self.reading.standing, "the free units' penalised incremental costs"
        costs = self.free_costs(period) - (standing.unit_prices(period) - standing.schedule.price[period])
        if standing.prices_differ(period):
            what += ", less the congestion parts of their buses' prices,"
        charges, money = standing.charges, f"{currency_of(self.reading.case)}/MWh"
        # A unit whose budget is at a limit is not free: to move it changes other periods.
        costs = costs[np.isfinite(costs) & ~charges.counting(period)[charges.is_tight].any(axis=0)]
        if len(costs) < 2:
            return "fewer than two units are free to move here."
        if np.ptp(costs) < 1e-4 * np.abs(costs).max():
            return f"{what} are equal, at {amount(costs.mean())} {money}."
        spread = f"{amount(costs.min())} to {amount(costs.max())} {money}"
        return f"{what} are unequal, from {spread}, so a cheaper schedule exists."


def try_methods(
    case: Case, should_stop: Callable[[], bool] | None = None, time_limit: float | None = None
) -> list[Trial]:
    def trial(method: str) -> Trial:
        try:
            result = solve(case, method, time_limit=time_limit, should_stop=should_stop)
        except CaseError as refusal:
            return Trial(method, None, None, _in_plain_words(refusal.findings[0]))
        return Trial(method, result, Reading(result) if result.schedule else None)

    return list(map(trial, METHODS))


def _in_plain_words(refusal: Finding) -> str:
    """Without the names by which a file and the command line know the method and the feature."""
    if refusal.kind is not FindingKind.METHOD:
        return refusal.message
    return re.sub(r"^The \w+ method ([^(]*?)(?: \([a-z_]+\))?(?=[,.])", r"it \1", refusal.message)


def comparison_table(case: Case, trials: list[Trial]) -> list[Column]:
    """A row for each trial. The saving is against the dearest schedule, and the gap is to the best bound of all."""
    results, money = [trial.result for trial in trials], currency_of(case)
    costs = np.array([result and result.total_cost for result in results], dtype=float)
    bound = max((r.lower_bound for r in results if r and r.lower_bound is not None), default=np.nan)
    gaps = [r.schedule.gap_to(bound) if r and r.schedule else np.nan for r in results]
    return [
        Column("Total cost", money, costs),
        Column("Saving", money, np.fmax.reduce(costs) - costs, 2),
        Column("Gap to the bound", "%", 100 * np.array(gaps), 4),
        Column("Iterations", "", np.array([result and result.iteration_count for result in results], dtype=float), 0),
        Column("Time", "ms", np.array([result and 1000 * result.solve_seconds for result in results], dtype=float), 0),
    ]
