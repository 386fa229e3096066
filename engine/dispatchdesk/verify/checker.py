"""Every schedule passes through here. Nothing that a solver says about it is trusted."""

import numpy as np

from dispatchdesk.case.curves import Array, emission_rate, fuel_cost, quadratic_terms
from dispatchdesk.case.wording import period_name
from dispatchdesk.results import PROVEN_GAP, Check, Schedule, Status
from dispatchdesk.verify.rules import Rules


class Rejected(Exception):
    """The schedule breaks a rule."""


def checked_schedule(rules: Rules, dispatch: Array, price: Array, reserve_price: Array) -> Schedule:
    """The schedule with its costs and losses recomputed from the case. Raises Rejected if it breaks a rule."""
    if dispatch.shape != rules.low.shape or price.shape != rules.load.shape:
        raise Rejected("it does not have a value for each period and unit")
    if not (np.isfinite(dispatch).all() and np.isfinite(price).all()):
        raise Rejected("it holds a value that is not a finite number")
    rules = rules.sized_for(dispatch)
    checks = run_checks(rules, dispatch)
    if broken := [check for check in checks if not check.passed]:
        raise Rejected("; ".join(f"'{c.rule}' is missed by {c.violation:.3g} MW ({c.where})" for c in broken))
    cost, emission = _cost_and_emission(rules, dispatch)
    held = rules.reserve_held(dispatch)
    return Schedule(dispatch, cost, emission, rules.losses(dispatch), price, held, reserve_price, checks)


def status_of(schedule: Schedule, bound: float | None) -> Status:
    return Status.OPTIMAL if bound is not None and schedule.gap_to(bound) <= PROVEN_GAP else Status.FEASIBLE


def run_checks(rules: Rules, dispatch: Array) -> tuple[Check, ...]:
    change = dispatch - rules.before(dispatch)
    violations = {
        "Generation equals load plus losses": np.abs(rules.shortfall(dispatch)),
        "No unit is below its minimum": rules.low - dispatch,
        "No unit is above its maximum": dispatch - rules.high,
        "No unit ramps up too fast": change - rules.rise,
        "No unit ramps down too fast": -change - rules.fall,
    }
    if rules.case.reserve:
        violations["The reserve is held"] = rules.reserve - rules.reserve_held(dispatch)
    if any(unit.zones for unit in rules.case.units):
        violations["No unit is inside a prohibited zone"] = _depth_in_zones(rules, dispatch)
    return tuple(_worst(rules, rule, violation) for rule, violation in violations.items())


def _worst(rules: Rules, rule: str, violation: Array) -> Check:
    position = int(violation.argmax())
    worst = float(violation.flat[position])
    if worst <= 0:
        return Check(rule, 0.0, rules.tolerance, "")
    period, unit = divmod(position, violation.size // len(violation))
    where = period_name(rules.case, period) + (f", {rules.case.units[unit].name}" if violation.ndim == 2 else "")
    return Check(rule, worst, rules.tolerance, where)


def _depth_in_zones(rules: Rules, dispatch: Array) -> Array:
    depth = np.zeros_like(dispatch)
    for index, unit in enumerate(rules.case.units):
        power = dispatch[:, index]
        for start, end in unit.zones or ():
            depth[:, index] = np.maximum(depth[:, index], np.minimum(power - start, end - power))
    return depth * rules.online


def _cost_and_emission(rules: Rules, dispatch: Array) -> tuple[Array, Array]:
    case = rules.case
    a, b, c = quadratic_terms(case)
    cost, emission = (a * dispatch + b) * dispatch + c, np.zeros_like(dispatch)
    for index, unit in enumerate(case.units):
        if unit.cost_points or unit.valve or unit.emission:
            emission[:, index] = emission_rate(unit, dispatch[:, index])
            cost[:, index] = fuel_cost(unit, dispatch[:, index]) + (case.emission_price or 0) * emission[:, index]
    hours = rules.online * case.period_hours
    return cost * hours, emission * hours
