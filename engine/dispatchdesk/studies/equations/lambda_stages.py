"""One trial of the λ iteration: its λ, the outputs, the losses, the mismatch, and the next λ."""

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.stepping.hourly import BALANCED, HourlyIteration, Rule
from dispatchdesk.studies.equations.sheet import Sheet, Stage
from dispatchdesk.studies.equations.terms import NOTHING, ONE, TWO, Number, Term, given


def lambda_stages(sheet: Sheet, step: HourlyIteration, following: HourlyIteration | None) -> list[Stage]:
    trial = [_trial(sheet, step), _outputs(sheet), *sheet.loss_stage(sheet.power)]
    if following is None:
        is_met = abs(sheet.mismatch) < 100 * BALANCED * step.scale.power
        ending = "The load is met, so this λ is the last." if is_met else "No λ was found that meets the load."
        return [*trial, sheet.mismatch_stage(ending)]
    is_hidden = not float(f"{sheet.mismatch:.{sheet.style.decimals}f}")
    goes_on = f"That is {sheet.mismatch:.1e} MW, which is not yet near enough to 0." if is_hidden else ""
    return [*trial, sheet.mismatch_stage(goes_on), *_next_trial(sheet, following)]


def _trial(sheet: Sheet, step: HourlyIteration) -> Stage:
    if step.number == 1 and step.origin.rule is not Rule.GIVEN:
        return _fresh_start(sheet, step, "First λ")
    source = "your own start" if step.number == 1 else f"from iteration {step.number - 1}"
    return Stage("Trial λ", equations=(sheet.equation("λ", Number(sheet.price), sheet.per_mwh, source),))


def _fresh_start(sheet: Sheet, step: HourlyIteration, title: str, remark: str = "") -> Stage:
    a, b, letters = sheet.a, sheet.b, sheet.style
    middle, movable = (sheet.low + sheet.high) / 2, sheet.high > sheet.low
    if step.origin.rule is Rule.MEAN:
        costs = sheet.sum_of(lambda i: TWO * given(a[i]) * Number(middle[i]) + given(b[i]), 2 * a * middle + b)
        formula = f"λ = the mean of 2{letters.a}·P + {letters.b}, with each P midway between its limits"
        return Stage(title, formula, (sheet.equation("λ", costs / Number(len(a)), sheet.per_mwh),), remark)
    inverse = np.divide(1, 2 * a, out=np.zeros_like(a), where=movable)
    offsets = sheet.sum_of(lambda i: given(b[i]) / (TWO * given(a[i])), b * inverse, movable)
    slopes = sheet.sum_of(lambda i: ONE / (TWO * given(a[i])), inverse, movable)
    fixed = given(float(middle[~movable].sum()))
    of_b, of_one = f"Σ {letters.b}/2{letters.a}", f"Σ 1/2{letters.a}"
    price = (Number(sheet.load, is_given=True) - fixed + Number(offsets.value)) / Number(slopes.value)
    load = "load" if fixed is NOTHING else "load − fixed outputs"
    formula = f"λ = ({load} + {of_b}) / {of_one}, as if there were no limits{' or losses' * sheet.has_losses}"
    equations = sheet.equation(of_b, offsets), sheet.equation(of_one, slopes), sheet.equation("λ", price, sheet.per_mwh)
    return Stage(title, formula, equations, remark)


def _slope(sheet: Sheet, unit: int) -> Term:
    """Of the unit's own coordination equation."""
    own_losses = NOTHING if sheet.losses.B is None else given(sheet.losses.B[unit, unit])
    return TWO * (given(sheet.a[unit]) + Number(sheet.price) * own_losses)


def _is_coupled(sheet: Sheet) -> bool:
    B = sheet.losses.B
    return B is not None and bool(np.count_nonzero(B) > np.count_nonzero(B.diagonal()))


def _outputs(sheet: Sheet) -> Stage:
    price, power, losses, equations = Number(sheet.price), sheet.power, sheet.losses, []
    a, b, remarks = sheet.style.a, sheet.style.b, []
    for unit in sheet.shown:
        if (slope := _slope(sheet, unit)).value > 0:
            others = sheet.row_of_b(unit, power, np.arange(len(power)) != unit)
            offered = price * (ONE - given(losses.B0[unit]) - TWO * others)
            equations.append(sheet.output(unit, (offered - given(sheet.b[unit])) / slope))
        else:
            cost = TWO * given(sheet.a[unit]) * Number(power[unit]) + given(sheet.b[unit])
            equations.append(sheet.output_without_slope(unit, price * sheet.delivered_as_number(unit, power) - cost))
    if any(_slope(sheet, unit).value <= 0 for unit in sheet.shown):
        gain = f"λ{'·(1 − ∂L/∂P)' * sheet.has_losses} − (2{a}·P + {b})"
        remarks.append(f"Where the divisor is not above 0, the sign of the gain, {gain}, picks a limit.")
    share = " − B0" * bool(losses.B0.any()) + " − 2·Σⱼ Bᵢⱼ·Pⱼ" * _is_coupled(sheet)
    divisor = f"2{a}" if losses.B is None else f"2({a} + λ·Bᵢᵢ)"
    if _is_coupled(sheet):
        remarks.append("The sum is over the other units. These equations are solved together, so each holds.")
    formula = f"P = ({f'λ·(1{share})' if share else 'λ'} − {b}) / {divisor}, within the limits"
    return Stage("Outputs", formula, tuple(equations), " ".join(remarks))


def _next_trial(sheet: Sheet, following: HourlyIteration) -> list[Stage]:
    rule, price, title = following.origin.rule, Number(sheet.price), "Next λ"
    if rule in (Rule.ESTIMATE, Rule.MEAN):
        return [_fresh_start(sheet, following, title, "No interval is known to hold the answer, so it starts afresh.")]
    if rule is Rule.SHARED:
        return [Stage(title, remark="λ has closed in on a cost at which a unit jumps. That unit takes what is left.")]
    if rule is Rule.NEWTON:
        response, stage = _response(sheet)
        newton = price + Number(sheet.mismatch) / Number(response)
        return [stage, Stage(title, "λ + ΔP / R", (sheet.equation("λ", newton, sheet.per_mwh),))]
    why = "The usual step would go too far" if sheet.free.any() else "No unit is free to answer a small change of λ"
    if rule is Rule.HALVED:
        cheap, dear = (Number(end * following.scale.price) for end in following.origin.between)
        formula = "midway between a λ that gives too little and one that gives too much"
        remark = f"{why}. The range first runs from all units at their minimum to all at their maximum."
        return [Stage(title, formula, (sheet.equation("λ", (cheap + dear) / TWO, sheet.per_mwh),), remark)]
    stride = Number(abs(float(following.price[0]) - sheet.price))
    moved = sheet.equation("λ", price + stride if sheet.mismatch > 0 else price - stride, sheet.per_mwh)
    return [Stage(title, "λ ± a stride, which doubles each time", (moved,), f"{why}.")]


def _response(sheet: Sheet) -> tuple[float, Stage]:
    """R: how many more MW reach the load for each unit that λ rises."""
    power, free, a = sheet.power, sheet.free, sheet.style.a
    delivered, growth, equations = sheet.losses.delivered(power), _growth(sheet), []
    shown = [unit for unit in sheet.shown if free[unit]]
    has_penalties = bool((delivered != 1).any())
    if has_penalties:
        equations += [sheet.equation(sheet.of("Δ", unit), sheet.delivered(unit, power)) for unit in shown]
    for unit in shown:
        others = sheet.row_of_b(unit, growth, free & (np.arange(len(power)) != unit))
        rate = (sheet.delivered_as_number(unit, power) - TWO * Number(sheet.price) * others) / _slope(sheet, unit)
        equations.append(sheet.equation(sheet.of("∂P/∂λ", unit), rate))
    response = sheet.sum_of(lambda i: sheet.delivered_as_number(i, power) * Number(growth[i]), delivered * growth, free)
    formula = f"∂P/∂λ = 1 / 2{a},   R = Σ ∂P/∂λ"
    if has_penalties:
        above = "(Δ − 2λ·Σⱼ Bᵢⱼ·∂Pⱼ/∂λ)" if _is_coupled(sheet) else "Δ"
        below = f"2{a}" if sheet.losses.B is None else f"2({a} + λ·Bᵢᵢ)"
        formula = f"Δ = 1 − B0{' − 2S' * (sheet.losses.B is not None)},   ∂P/∂λ = {above} / {below},   R = Σ Δ·∂P/∂λ"
    remark = "Δ is the share of the next MW that arrives, and 1/Δ is the penalty factor." * has_penalties
    equations.append(sheet.equation("R", response))
    return response.value, Stage("Response of the free units", formula, tuple(equations), remark)


def _growth(sheet: Sheet) -> Array:
    """∂P/∂λ, which is 0 on a limit."""
    free, growth = sheet.free, np.zeros_like(sheet.power)
    delivered = sheet.losses.delivered(sheet.power)[free]
    if sheet.losses.B is None:
        growth[free] = delivered / (2 * sheet.a[free])
    else:
        matrix = 2 * (np.diag(sheet.a[free]) + sheet.price * sheet.losses.B[np.ix_(free, free)])
        growth[free] = np.linalg.lstsq(matrix, delivered, rcond=None)[0]
    return np.asarray(growth)
