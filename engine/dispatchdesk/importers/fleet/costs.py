"""A unit's cost from coefficients, an equation, a heat rate or points, in money and MW."""

import math
from statistics import median
from typing import Any

from dispatchdesk.case.edits import cost_points_from_heat_rates, covering
from dispatchdesk.files.numbers import parse_number, scaled
from dispatchdesk.importers.fleet.blocks import BlockReader
from dispatchdesk.importers.fleet.columns import UnitColumns
from dispatchdesk.importers.fleet.equations import parse_equation
from dispatchdesk.importers.fleet.fuel_prices import FuelPrices
from dispatchdesk.importers.fleet.letters import typical
from dispatchdesk.importers.options import ImportOptions
from dispatchdesk.importers.sources.cells import Fault, text_of
from dispatchdesk.importers.tables.role_questions import ask_role
from dispatchdesk.importers.tables.table import is_blank, rough_number, without_measure
from dispatchdesk.importers.tables.vocabulary import mentions, power_measure, unit_role

_HEAT = r"heat|btu|\b[gk]j\b|cal\b|warme|calor|chaleur"
_MONEY = r"\$|usd|eur|\brs\b|cost|cout|custo|kosten"
# The slope of a heat curve, in MMBtu or GJ per MWh, lies below this for any real plant.
_STEEPEST_HEAT_CURVE = 14


class CostReader:
    def __init__(self, columns: UnitColumns, options: ImportOptions, blocks: BlockReader | None = None) -> None:
        self._columns, self._log, self._blocks = columns, columns.log, blocks
        self._blanks: list[str] = []
        self._typical_rates: dict[int, float] = {}
        self.fuel = FuelPrices(columns, options)
        self._is_heat = self._curves_are_heat(options)
        self._is_unpriced = not columns.has("fuel_price")
        self._points_are_money = self._is_unpriced and options.curves == "money"
        has_heat_points = columns.has("point_average") or columns.has("point_incremental")
        if self._is_unpriced and (self._is_heat or has_heat_points) and not self._points_are_money:
            self._log.fail(
                "the curves give heat, but no column or table gives a fuel price. "
                "If they are money, say --curves money."
            )
        if self._is_unpriced and columns.has("heat_rate") and not self._has_curve() and options.curves != "money":
            column = columns.roles.index("heat_rate")
            prompt = (
                f"'{columns.view.name(column)}' is heat, but no column or table gives a fuel price. "
                "Import one with it, or say what else it is."
            )
            ask_role(columns.view, column, prompt, {"b": "Money per MWh"}, self._log)
            self._log.stop_on_problems()

    def burns_fuel(self, row: int) -> bool:
        """Whether its cost is heat at the price of a fuel."""
        columns = self._columns
        has_rates = not self._has_curve() and (columns.has("heat_rate") or columns.has("efficiency"))
        has_points = columns.has("point_average") or columns.has("point_incremental")
        is_heat = not self._blocks and (self._is_heat or has_rates or has_points)
        return is_heat and bool(columns.number(row, "fuel_price"))

    def _has_curve(self) -> bool:
        return any(map(self._columns.has, ("a", "b", "equation")))

    def _typical(self, role: str) -> float:
        return typical(self._columns.view, next(iter(self._columns.all(role)), None))

    def _curves_are_heat(self, options: ImportOptions) -> bool:
        columns = self._columns
        headers = " ".join(columns.measure(role) for role in ("a", "b", "c", "equation"))
        if options.curves or not self._has_curve():
            return options.curves == "heat"
        if mentions(_HEAT, headers) or mentions(_MONEY, headers) or not columns.has("fuel_price"):
            is_heat = mentions(_HEAT, headers)
            reason = ""
        elif unit_role(columns.measure("fuel_price")) == "cost" or self.fuel.is_from_elsewhere():
            if self._typical("fuel_price") == 1:
                return False
            question = f"are the curves heat, to be multiplied by '{columns.measure('fuel_price')}', or money already?"
            self._log.ask(question, "curves", "heat", "money")
        else:
            equations = [
                parse_equation(text_of(cell)) for c in columns.all("equation") for cell in columns.view.sample(c)
            ]
            slope = self._typical("b") or median([terms[1] for terms in equations if terms] or [0.0])
            is_heat, reason = slope <= _STEEPEST_HEAT_CURVE, "from the size of the linear term, "
        if columns.has("fuel_price"):
            taken = "heat, and multiplied" if is_heat else "money already, and not multiplied"
            self._log.assume(
                f"{reason}the curves were taken as {taken} by '{columns.measure('fuel_price')}'. --curves changes that."
            )
        return is_heat

    def read(self, row: int, limits: dict[str, Any]) -> dict[str, Any]:
        """Without a linear term, where the table gives the unit no cost: it is then missing, and not 0."""
        columns = self._columns
        values, extra = self._extras(row), self.further_cost(row)
        if self._blocks and (bid := self._blocks.points(row, limits, columns.number(row, "c") or 0.0, extra)):
            p_max = limits.get("p_max", bid[-1][0])
            return values | {"p_max": p_max, "cost_points": covering(bid, limits.get("p_min", 0.0), p_max)}
        if points := self._points(row, limits, extra):
            if any(cost for _, cost in points):
                return values | {"cost_points": covering(points, limits.get("p_min", 0.0), limits.get("p_max", 0.0))}
            return values | {"b": 0.0}
        if terms := self._terms(row):
            a, b, c = terms
            return values | {"a": a, "b": b + extra, "c": c}
        if columns.has("efficiency"):
            self._blanks += [columns.view.line(row)] * (columns.number(row, "fuel_price") is None)
            return values | {"b": self.fuel.cost_by_efficiency(row) + extra} | self._no_load_cost(row)
        if (columns.has("heat_rate") and not self._is_unpriced and not self._has_curve()) or columns.has(
            "point_output"
        ):
            rate = self._heat_rate(row, columns.roles.index("heat_rate")) if columns.has("heat_rate") else None
            self._blanks += [columns.view.line(row)] * (rate is None)
            fuel_cost = scaled(rate or 0.0, self.fuel.of(row, "heat_rate") if rate else 0)
            return values | {"b": fuel_cost + extra} | self._no_load_cost(row)
        return values | self._no_load_cost(row)

    def further_cost(self, row: int) -> float:
        columns = self._columns
        return sum(
            (columns.number_in(row, column) or 0.0) / (power_measure(columns.view.headers[column]) or (1.0,))[0]
            for column in columns.all("extra_cost")
        )

    def _no_load_cost(self, row: int) -> dict[str, float]:
        constant = self._columns.number(row, "c")
        is_heat = mentions(_HEAT, self._columns.measure("c"))
        return {"c": scaled(constant, self.fuel.of(row, "c") if is_heat else 1)} if constant else {}

    def report(self) -> None:
        self._log.assume_some("no cost is given in {}, which counts as 0.", self._blanks)
        if self._typical("extra_cost") and mentions(r"marg|\bmc|srmc|total", linear := self._columns.measure("b")):
            self._log.assume(
                f"'{self._columns.measure('extra_cost')}' was added to '{linear}', which may hold it already."
            )
        if self._gives_the_slope():
            self._log.assume(
                f"'{self._columns.measure('a')}' was taken as the slope of the marginal cost, which is 2a."
            )
        if self._columns.has("a") and not self._columns.has("b"):
            self._log.assume("there is a term in P² but none in P, so that is 0.")
        if self._has_curve() and self._formula_unit() != 1:
            self._log.assume(
                f"P in the cost curves was taken to be in units of {self._formula_unit():g} MW, and converted."
            )
        elif self._has_curve() and self._columns.power_unit != 1:
            self._log.assume("P in the cost curves was taken to be in MW, unlike the limits.")

    def _gives_the_slope(self) -> bool:
        return mentions("slope", self._columns.measure("a"))

    def _stated_unit(self, role: str, otherwise: float = 1.0) -> float:
        return (power_measure(self._columns.measure(role)) or (otherwise,))[0]

    def _formula_unit(self) -> float:
        """MW in the P of a curve whose headers name no unit: that of the limits, unless the sizes speak against it."""
        unit = self._columns.power_unit
        if stated := power_measure(self._columns.measure("b")) or power_measure(self._columns.measure("a")):
            return stated[0]
        a, b, size = (self._typical(role) for role in ("a", "b", "p_max"))
        if unit == 1 or not b or not size:
            return unit
        if not a:
            return unit if (b < 2) == (unit < 1) else 1.0
        curvature = math.log10(a) + math.log10(size) - math.log10(0.3 * b)
        return unit if abs(curvature) <= abs(curvature + math.log10(unit)) else 1.0

    def _terms(self, row: int) -> tuple[float, float, float] | None:
        columns, cell = self._columns, self._columns.cell(row, "equation")
        if not is_blank(cell):
            terms = None if isinstance(cell, Fault) else parse_equation(text_of(cell))
            if terms is None:
                found = cell.text if isinstance(cell, Fault) else f"'{text_of(cell)[:60]}'"
                columns.refuse(row, "equation", f"holds {found}, not a curve such as 200 + 8.4P + 0.0025P^2")
                return None
            a, b, c = terms
        elif self._has_curve():
            given = [columns.number(row, role) for role in "abc"]
            if given == [None] * 3 and row in columns.view.unmatched:
                return None
            self._blanks += [columns.view.line(row)] * (given[1] is None and not given[0])
            self._blanks += [
                f"cell {columns.view.address(row, columns.roles.index(role))}"
                for role, term in zip("abc", given, strict=True)
                if term is None and columns.has(role) and (given[1] is not None or given[0])
            ]
            a, b, c = (term or 0.0 for term in given)
            a /= 2 if self._gives_the_slope() else 1
        else:
            return None
        price, unit = self.fuel.of(row, "b") if self._is_heat else 1.0, self._formula_unit()
        return scaled(a, price / self._stated_unit("a", unit) ** 2), scaled(b, price / unit), scaled(c, price)

    def _heat_rate(self, row: int, column: int) -> float | None:
        """Btu, kJ or kcal per kWh run to thousands; per MWh, a thousand times larger units make them about ten."""
        rate = self._columns.reader(column)(row)
        if column not in self._typical_rates:
            # As the column is read: 10.250 may be ten thousand.
            cells, mark = self._columns.view.sample(column), self._columns.reader(column).mark
            rates = (parse_number(without_measure(c), mark) if isinstance(c, str) else rough_number(c) for c in cells)
            self._typical_rates[column] = median([abs(own) for own in rates if own] or [0.0])
        return None if rate is None else scaled(rate, 1e-3 if self._typical_rates[column] > 200 else 1)

    def _points(self, row: int, limits: dict[str, Any], extra: float) -> tuple[tuple[float, float], ...]:
        columns = self._columns
        if not is_blank(text := columns.cell(row, "cost_points")):
            pairs = [[parse_number(part) for part in pair.split(":")] for pair in text_of(text).split(";")]
            points = [
                (pair[0], pair[1]) for pair in pairs if len(pair) == 2 and pair[0] is not None and pair[1] is not None
            ]
            if len(points) < len(pairs):
                columns.refuse(row, "cost_points", "should hold points such as 10: 300; 50: 1300")
            return tuple(points)
        outputs = columns.in_order("point_output")
        heights = columns.in_order("point_cost", "point_average", "point_incremental")
        if len(outputs) != len(heights):
            self._log.fail(
                f"it has {len(outputs)} columns of outputs for points, but {len(heights)} of costs or heat rates."
            )
        points = []
        for output_column, column in zip(outputs, heights, strict=True):
            output = columns.reader(output_column)(row)
            height = columns.reader(column)(row) if columns.has("point_cost") else self._heat_rate(row, column)
            if output is not None and height is not None:
                megawatts = scaled(output, self._output_unit(output_column, outputs, limits))
                points += (
                    [(megawatts, height)]
                    if not points or megawatts > points[-1][0] or (megawatts and megawatts < points[-1][0])
                    else []
                )
            elif output or height:
                self._log.problem(
                    f"{columns.view.where(row, column if output else output_column)} is half of a point.", (row, column)
                )
        if columns.has("point_cost") or not points:
            return tuple((output, cost + extra * output) for output, cost in points)
        price = 1.0 if self._points_are_money else self.fuel.of(row, columns.roles[heights[0]])
        return cost_points_from_heat_rates(
            tuple(points), price, incremental=columns.has("point_incremental"), extra_cost=extra
        )

    def _output_unit(self, column: int, outputs: list[int], limits: dict[str, Any]) -> float:
        view = self._columns.view
        if not mentions("pct|percent|%", self._columns.reader(column).measure):
            return (power_measure(view.headers[column]) or (self._columns.power_unit,))[0]
        return float(limits.get("p_max", 0.0)) / (100 if max(typical(view, other) for other in outputs) > 2 else 1)

    def _extras(self, row: int) -> dict[str, Any]:
        powers = {"emission.a": 2, "emission.b": 1, "emission.c": 0, "valve.amplitude": 0, "valve.frequency": 1}
        given = {role: value for role in powers if (value := self._columns.number(row, role))}
        if (
            not given.keys() >= {"valve.amplitude", "valve.frequency"}
            and self._columns.number(row, "valve.amplitude") == 0
        ):
            given.pop("valve.frequency", None)
        return {
            role: scaled(value, self._stated_unit(role, self._formula_unit()) ** -powers[role])
            for role, value in given.items()
        }
