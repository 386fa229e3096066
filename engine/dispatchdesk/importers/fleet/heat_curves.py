"""Telling the fuel that a unit burns from what it costs besides, so that the fuel's price can stay in the case.

Every cost is linear in that price. So a row is read again at a price of 0, which leaves the money, and at a price of 1,
which adds the heat. That holds for any form of curve, and counts the heat in whatever the price is for.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from dispatchdesk.case.model import Fuel, Pairs
from dispatchdesk.importers.fleet.columns import UnitColumns
from dispatchdesk.importers.fleet.costs import CostReader
from dispatchdesk.importers.fleet.durations import DurationReader
from dispatchdesk.importers.fleet.groups import fuel_labels
from dispatchdesk.importers.fleet.start_costs import StartCostReader
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.tables.vocabulary import folded

_START_COST = "commitment.start_cost"
_MEASURES = {"btu": "MMBtu", "[gk]j": "GJ", "cal": "Gcal", "mwh": "MWh", "kwh": "kWh", "gwh": "GWh"}
_OF_HEAT = ("btu", "[gk]j", "cal")
_HEAT_ROLES = ("heat_rate", "point_average", "point_incremental", "b", "equation")
Steps = float | Pairs | None


class HeatReader:
    def __init__(self, columns: UnitColumns, rows: Sequence[int], options: ImportOptions) -> None:
        """For a table that has been read without any problem."""
        self._log, self._options = Log(), options
        self._columns = UnitColumns(columns.view, columns.roles, options, self._log)
        self._costs, self._labels = CostReader(self._columns, options), fuel_labels(columns)
        times = DurationReader(self._columns)
        self._starts = options.commitment and StartCostReader(self._columns, rows, self._costs.fuel, times, options)

    def apart(self, row: int, values: dict[str, Any]) -> tuple[dict[str, Any], Fuel | None]:
        """A unit whose running cost owes nothing to a fuel's price keeps its values, and has no fuel."""
        price = self._columns.number(row, "fuel_price")
        if not price or not (curve := self._curve(row, values)):
            return values, None
        start = self._start(row, values.get("p_max")) if values.get(_START_COST) else {}
        others = {key: value for key, value in values.items() if key != "cost_points"}
        name = self._labels[row] or values.get("group") or "Fuel"
        return others | curve | start, Fuel(name, price, self._measure())

    def _curve(self, row: int, values: dict[str, Any]) -> dict[str, Any]:
        self._costs.fuel.pretended_price = 0.0
        money = self._costs.read(row, values)
        self._costs.fuel.pretended_price = 1.0
        both = self._costs.read(row, values)
        if both == money:
            return {}
        if points := both.get("cost_points"):
            extra = self._costs.further_cost(row)
            heat = tuple((output, _less(cost, extra * output)) for output, cost in points)
            return {"a": 0.0, "b": extra, "c": 0.0, "heat.points": heat}
        terms = {f"heat.{term}": _less(both.get(term, 0.0), money.get(term, 0.0)) for term in "abc"}
        if not (terms["heat.a"] or terms["heat.b"]):
            return {}
        return {term: money.get(term, 0.0) for term in "abc"} | terms

    def _start(self, row: int, size: float | None) -> dict[str, Steps]:
        """Where either part alone would fall with the time off, which no steps may, the start stays in money."""
        if not self._starts:
            return {}
        self._log.problems.clear()
        self._costs.fuel.pretended_price = 0.0
        money = self._starts.start_cost(row, size)
        self._costs.fuel.pretended_price = 1.0
        both = self._starts.start_cost(row, size)
        sums, amounts = _as_steps(both), _as_steps(money)
        # Wherever the money takes a step, so must the sum of both.
        if self._log.problems or both == money or not dict(amounts).keys() <= dict(sums).keys():
            return {}
        heat = [(off, _less(total, max(paid for since, paid in amounts if since <= off))) for off, total in sums]
        if any(later < fuel for (_, fuel), (_, later) in pairwise(heat)):
            return {}
        steps = (heat[0], *(step for before, step in pairwise(heat) if step[1] != before[1]))
        return {_START_COST: money or None, "heat.start": steps if len(steps) > 1 else steps[0][1]}

    def _measure(self) -> str:
        """That of the price, or else that of the heat."""
        columns = self._columns
        by_efficiency = self._options.fuel_unit if columns.has("efficiency") else None
        price = folded(by_efficiency or columns.measure("fuel_price"))
        heat = folded(" ".join(map(columns.measure, _HEAT_ROLES)))
        stated = [pattern for pattern in _MEASURES if re.search(pattern, price)]
        stated += [pattern for pattern in _OF_HEAT if re.search(pattern, heat)]
        return _MEASURES[stated[0]] if stated else ""


def _as_steps(cost: Steps) -> Pairs:
    return cost if isinstance(cost, tuple) else ((0.0, cost or 0.0),)


def _less(whole: float, part: float) -> float:
    """Without the last digits, which the subtraction has blurred."""
    return float(f"{whole - part:.12g}")
