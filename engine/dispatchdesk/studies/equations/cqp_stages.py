"""One iteration of the paper's compact QP: the losses frozen at the last outputs, and the QP that is left."""

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.studies.equations.sheet import Sheet, Stage
from dispatchdesk.studies.equations.terms import NOTHING, ONE, TWO, Number, Term, given


def cqp_stages(sheet: Sheet, before: Array | None, *, is_last: bool) -> list[Stage]:
    """`before` is the outputs of the last iteration. The first starts from the lower limits."""
    qp = _Qp(sheet, sheet.low if before is None else before)
    stages = []
    if sheet.has_losses:
        start = "the lower limits" if before is None else "the last outputs"
        stages = [*sheet.loss_stage(qp.before, f"Losses at {start}"), qp.frozen()]
    stages += [qp.multiplier(), qp.outputs(), *sheet.loss_stage(sheet.power, "Losses at the new outputs")]
    moved = f"The outputs moved by up to {sheet.text(float(np.abs(sheet.power - qp.before).max()))} MW"
    if sheet.losses.B is None:
        ending = "Nothing in the QP depends on the outputs, so it is solved only once."
    else:
        ending = (
            f"{moved}, and this iteration is the last." if is_last else f"{moved}. It goes on until they are still."
        )
    return [*stages, sheet.mismatch_stage(ending)]


class _Qp:
    """Minimise Σ (a·P² + b·P) / Δ subject to Σ w·P = T and the limits."""

    def __init__(self, sheet: Sheet, before: Array) -> None:
        self._sheet, self.before, losses = sheet, before, sheet.losses
        self._delivered, self._weights = losses.delivered(before), 1 + losses.B0 + sheet.coupling(before)
        lost = Number(float(losses(before))) if sheet.has_losses else NOTHING
        self._target = Number(sheet.load, is_given=True) + TWO * lost - given(losses.B00)

    def _delta(self, unit: int) -> Term:
        return self._sheet.delivered_as_number(unit, self.before)

    def _weight(self, unit: int) -> Term:
        return ONE if self._weights[unit] == 1 else Number(self._weights[unit])

    def frozen(self) -> Stage:
        sheet, equations = self._sheet, []
        for unit in sheet.shown:
            equations.append(sheet.equation(sheet.of("Δ", unit), sheet.delivered(unit, self.before)))
        for unit in sheet.shown:
            weight = ONE + given(sheet.losses.B0[unit]) + sheet.s_of(unit, self.before)
            equations.append(sheet.equation(sheet.of("w", unit), weight))
        equations.append(sheet.equation("T", self._target, "MW"))
        formula = "Δ = 1 − B0 − 2S,   w = 1 + B0 + S,   T = load + 2L − B00"
        remark = (
            f"The QP minimises Σ ({sheet.style.a}·P² + {sheet.style.b}·P) / Δ with Σ w·P = T. Both Δ and w count the "
            "losses, so its λ is not the price, and its outputs need not be the cheapest."
        )
        return Stage("The QP", formula, tuple(equations), remark)

    def multiplier(self) -> Stage:
        sheet, title = self._sheet, "λ of the QP"
        a, b, power, free, letters = sheet.a, sheet.b, sheet.power, sheet.free, sheet.style
        if not free.any():
            stated = sheet.equation("λ", Number(sheet.price), sheet.per_mwh)
            return Stage(title, equations=(stated,), remark="No unit is free, so other values give the same outputs.")
        if (flat := np.flatnonzero(free & (a <= 0))).size:
            unit = int(flat[0])
            price = given(b[unit]) / (self._weight(unit) * self._delta(unit)) if sheet.has_losses else given(b[unit])
            formula = f"λ = {letters.b}{' / (w·Δ)' * sheet.has_losses} of the free unit whose cost is linear"
            return Stage(title, formula, (sheet.equation("λ", price, sheet.per_mwh),))
        w, inverse = self._weights, np.divide(1, 2 * a, out=np.zeros_like(a), where=free)
        held = sheet.sum_of(lambda i: self._weight(i) * Number(power[i]), w * power, ~free)
        offsets = sheet.sum_of(lambda i: self._weight(i) * given(b[i]) / (TWO * given(a[i])), w * b * inverse, free)
        slopes = sheet.sum_of(
            lambda i: self._weight(i) * self._weight(i) * self._delta(i) / (TWO * given(a[i])),
            w * w * self._delivered * inverse,
            free,
        )
        weighted, squared, target = ("w·", "w²Δ", "T") if sheet.has_losses else ("", "1", "load")
        of_held, of_b, of_one = (
            f"Σ held {weighted}P",
            f"Σ {weighted}{letters.b}/2{letters.a}",
            f"Σ {squared}/2{letters.a}",
        )
        has_held = held is not NOTHING
        left = Number(self._target.value) - (Number(held.value) if has_held else NOTHING)
        equations = [sheet.equation(of_held, held, "MW")] * has_held
        equations += [sheet.equation(of_b, offsets), sheet.equation(of_one, slopes)]
        equations.append(sheet.equation("λ", (left + Number(offsets.value)) / Number(slopes.value), sheet.per_mwh))
        formula = f"λ = ({target}{f' − {of_held}' * has_held} + {of_b}) / {of_one}"
        remark = "The held units are those that end on a limit. The other two sums are over the free ones." * has_held
        return Stage(title, formula, tuple(equations), remark)

    def outputs(self) -> Stage:
        sheet, equations = self._sheet, []
        for unit in sheet.shown:
            gain = Number(sheet.price) * self._weight(unit) * self._delta(unit) - given(sheet.b[unit])
            if sheet.a[unit] > 0:
                equations.append(sheet.output(unit, gain / (TWO * given(sheet.a[unit]))))
            else:
                equations.append(sheet.output_without_slope(unit, gain))
        gained = f"λ{'·w·Δ' * sheet.has_losses} − {sheet.style.b}"
        is_any_flat = bool((sheet.a[sheet.shown] <= 0).any())
        remark = f"Where {sheet.style.a} is 0, the sign of the gain, {gained}, picks a limit." * is_any_flat
        return Stage("Outputs", f"P = ({gained}) / 2{sheet.style.a}, within the limits", tuple(equations), remark)
