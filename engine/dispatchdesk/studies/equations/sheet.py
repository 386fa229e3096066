"""What the equations of every method share: the period's figures, the losses and the balance."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array, LossFormula, Mask, output_limits, quadratic_terms
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import Case
from dispatchdesk.results import Iteration
from dispatchdesk.solvers.stepping.hourly import HourlyIteration
from dispatchdesk.studies.equations.terms import NOTHING, ONE, TWO, Number, Term, given, rounded, total, working_of

MOST_UNITS = 10


@dataclass(frozen=True)
class Style:
    decimals: int = 4
    a: str = "a"
    b: str = "b"
    """The letters of the quadratic and the linear term."""


@dataclass(frozen=True)
class Equation:
    symbol: str
    working: str
    """Plain arithmetic that comes to the result. It is empty for a figure that is only stated."""
    result: str
    measure: str = ""
    remark: str = ""


@dataclass(frozen=True)
class Stage:
    title: str
    formula: str = ""
    equations: tuple[Equation, ...] = ()
    remark: str = ""


class Sheet:
    """One iteration of one period, in MW and money."""

    def __init__(self, case: Case, step: Iteration, style: Style) -> None:
        period = step.period or 0
        self.case, self.style, self.losses = case, style, LossFormula.of(case)
        self.price, self.power, self.load = float(step.price[0]), step.dispatch[0], case.load[period]
        self.per_mwh = f"{currency_of(case)}/MWh"
        self.a, b, _ = quadratic_terms(case)
        self.b = b[period] if b.ndim == 2 else b
        self._least, self._most = (limits[period] for limits in output_limits(case))
        self.low, self.high = self._least, self._most
        if isinstance(step, HourlyIteration):
            self.low, self.high = step.hour.low * step.scale.power, step.hour.high * step.scale.power
        self.near = 1e-9 * max(abs(self.load), float(np.abs(self.power).max()))
        self.free: Mask = (self.power > self.low + self.near) & (self.power < self.high - self.near)
        self.shown: list[int] = sorted(np.argsort(~self.free, kind="stable")[:MOST_UNITS].tolist())
        """The units whose equations are written out."""
        self.has_losses = self.losses.B is not None or bool(self.losses.B0.any() or self.losses.B00)

    def of(self, symbol: str, unit: int) -> str:
        return f"{symbol}({self.case.units[unit].name})"

    def equation(self, symbol: str, term: Term, measure: str = "", remark: str = "") -> Equation:
        working, result = working_of(term, self.style.decimals)
        return Equation(symbol, "" if isinstance(term, Number) else working, result, measure, remark)

    def text(self, value: float) -> str:
        return rounded(value, self.style.decimals)

    def sum_of(self, term: Callable[[int], Term], values: Array, among: Mask | None = None) -> Term:
        """`values` are those of all the terms. The units that are not shown come last, as one number."""
        counted = np.ones(len(values), dtype=bool) if among is None else among.copy()
        written = total(term(unit) for unit in self.shown if counted[unit])
        counted[self.shown] = False
        return written + (Number(float(values[counted].sum())) if values[counted].any() else NOTHING)

    def row_of_b(self, unit: int, values: Array, among: Mask | None = None) -> Term:
        """Σj Bij·xj."""
        if self.losses.B is None:
            return NOTHING
        row = self.losses.B[unit]
        return self.sum_of(lambda other: given(row[other]) * Number(values[other]), row * values, among)

    def coupling(self, power: Array) -> Array:
        """Each unit's S, which is Σj Bij·Pj."""
        return np.zeros_like(power) if self.losses.B is None else self.losses.B @ power

    def s_of(self, unit: int, power: Array) -> Term:
        return NOTHING if self.losses.B is None else Number(float(self.losses.B[unit] @ power))

    def delivered(self, unit: int, power: Array) -> Term:
        """Δ, which is 1 − ∂L/∂P."""
        return ONE - given(self.losses.B0[unit]) - TWO * self.s_of(unit, power)

    def delivered_as_number(self, unit: int, power: Array) -> Term:
        term = self.delivered(unit, power)
        return term if term is ONE else Number(term.value)

    def limit_reached(self, unit: int) -> str:
        """Such as "its maximum". A ramp from the period before may be the nearer limit."""
        if self._most[unit] <= self._least[unit]:
            return "all that its limits allow"
        if self.power[unit] >= self.high[unit] - self.near and self.power[unit] > self._least[unit] + self.near:
            return "its maximum" if self.power[unit] >= self._most[unit] - self.near else "as far as it can ramp"
        return "its minimum" if self.power[unit] <= self._least[unit] + self.near else "as far as it can ramp"

    def output(self, unit: int, wanted: Term) -> Equation:
        """From the equation that the unit would follow if it had no limits."""
        symbol, power = self.of("P", unit), self.power[unit]
        if not abs(np.clip(wanted.value, self.low[unit], self.high[unit]) - power) <= 1e3 * self.near:
            return self.equation(symbol, Number(power), "MW", "where the method left it, short of its equation")
        is_cut = abs(wanted.value - power) > 1e3 * self.near
        held = f"→ {self.text(power)} MW, {self.limit_reached(unit)}" if is_cut else ""
        return self.equation(symbol, wanted, "MW", held)

    def output_without_slope(self, unit: int, gain: Term) -> Equation:
        """Of a unit whose incremental cost does not rise. `gain` is what λ offers beyond that cost."""
        power = self.power[unit]
        if self.free[unit]:
            return self.equation(self.of("P", unit), Number(power), "MW", "is what is left: λ just meets its cost")
        went = f"→ {self.text(power)} MW, {self.limit_reached(unit)}"
        return self.equation(self.of("gain", unit), gain, self.per_mwh, went)

    def loss_stage(self, power: Array, title: str = "Losses") -> list[Stage]:
        if not self.has_losses:
            return []
        losses, equations = self.losses, []
        if losses.B is not None:
            equations = [self.equation(self.of("S", unit), self.row_of_b(unit, power)) for unit in self.shown]
        by_unit = self.sum_of(
            lambda unit: Number(power[unit]) * (self.s_of(unit, power) + given(losses.B0[unit])),
            power * (self.coupling(power) + losses.B0),
        )
        equations.append(self.equation("L", by_unit + given(losses.B00), "MW"))
        formula = "L = Σ P·B0 + B00" if losses.B is None else "Sᵢ = Σⱼ Bᵢⱼ·Pⱼ,   L = Σ P·(S + B0) + B00"
        return [Stage(title, formula, tuple(equations))]

    @property
    def mismatch(self) -> float:
        return self.load + float(self.losses(self.power)) - float(self.power.sum())

    def mismatch_stage(self, remark: str = "") -> Stage:
        lost = Number(float(self.losses(self.power))) if self.has_losses else NOTHING
        generated = self.sum_of(lambda unit: Number(self.power[unit]), self.power)
        equation = self.equation("ΔP", Number(self.load, is_given=True) + lost - generated, "MW")
        return Stage("Mismatch", f"ΔP = load{' + L' * self.has_losses} − Σ P", (equation,), remark)

    def remarks(self) -> list[str]:
        """On how to read the numbers."""
        remarks = []
        if (count := len(self.power)) > MOST_UNITS:
            remarks.append(
                f"{MOST_UNITS} of the {count:,} units are written out, the free ones first. The last number of a sum "
                "stands for all the others."
            )
        if self.case.emission_price and any(unit.emission for unit in self.case.units):
            remarks.append(f"{self.style.a} and {self.style.b} include the charge on emission.")
        return remarks
