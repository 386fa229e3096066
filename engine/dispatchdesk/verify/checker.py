"""Every schedule passes through here. Nothing that a solver says about it is trusted."""

import numpy as np

from dispatchdesk.case.commitment import HOURS_SLACK, forced
from dispatchdesk.case.curves import Array, Mask, emission_rate, fuel_cost, quadratic_terms
from dispatchdesk.case.wording import period_name
from dispatchdesk.results import PROVEN_GAP, Check, Schedule, Status
from dispatchdesk.verify.rules import Rules
from dispatchdesk.verify.switching import Switching, audit_switching


class Rejected(Exception):
    """The schedule breaks a rule."""


def checked_schedule(
    rules: Rules, dispatch: Array, price: Array, reserve_price: Array, running: Mask | None = None
) -> Schedule:
    """The schedule with its costs and losses recomputed from the case. Raises Rejected if it breaks a rule."""
    shape = rules.low.shape
    if dispatch.shape != shape or price.shape != rules.load.shape or (running is not None and running.shape != shape):
        raise Rejected("it does not have a value for each period and unit")
    if not (np.isfinite(dispatch).all() and np.isfinite(price).all()):
        raise Rejected("it holds a value that is not a finite number")
    rules = (rules if running is None else Rules(rules.case, running)).sized_for(dispatch)
    checks, (cost, emission) = _power_checks(rules, dispatch), _cost_and_emission(rules, dispatch)
    start_cost = stop_cost = np.broadcast_to(0.0, shape)
    if running is not None or rules.may_stop.any():
        switching = audit_switching(rules)
        checks += _switching_checks(rules, switching)
        start_cost, stop_cost = switching.start_cost, switching.stop_cost
        cost += start_cost + stop_cost
    if broken := [check for check in checks if not check.passed]:
        raise Rejected("; ".join(f"'{c.rule}' is missed by {c.violation:.3g} {c.measure} ({c.where})" for c in broken))
    return Schedule(
        dispatch=dispatch,
        unit_cost=cost,
        unit_emission=emission,
        losses=rules.losses(dispatch),
        price=price,
        reserve=rules.reserve_held(dispatch),
        reserve_price=reserve_price,
        checks=checks,
        running=rules.running,
        unit_start_cost=start_cost,
        unit_stop_cost=stop_cost,
    )


def status_of(schedule: Schedule, bound: float | None) -> Status:
    return Status.OPTIMAL if bound is not None and schedule.gap_to(bound) <= PROVEN_GAP else Status.FEASIBLE


def _power_checks(rules: Rules, dispatch: Array) -> tuple[Check, ...]:
    change = dispatch - rules.before(dispatch)
    too_far_up, too_far_down = change - rules.rise, -change - rules.fall
    starts = rules.starts & rules.may_stop
    violations = {
        "Generation equals load plus losses": np.abs(rules.shortfall(dispatch)),
        "No unit is below its minimum": rules.low - dispatch,
        "No unit is above its maximum": dispatch - rules.high,
        "No unit ramps up too fast": np.where(starts, 0, too_far_up),
        "No unit ramps down too fast": np.where(rules.stops, 0, too_far_down),
    }
    if rules.may_stop.any():
        violations["No unit starts above its start limit"] = np.where(starts, too_far_up, 0)
        violations["No unit stops from above its stop limit"] = np.where(rules.stops, too_far_down, 0)
    if rules.case.reserve:
        violations["The reserve is held"] = rules.reserve - rules.reserve_held(dispatch)
    if rules.case.reserve_covers_largest:
        violations["The reserve covers any unit's trip"] = rules.uncovered(dispatch)
    if any(unit.zones for unit in rules.case.units):
        violations["No unit is inside a prohibited zone"] = _depth_in_zones(rules, dispatch)
    return tuple(_worst(rules, rule, violation, rules.tolerance, "MW") for rule, violation in violations.items())


def _switching_checks(rules: Rules, switching: Switching) -> tuple[Check, ...]:
    case, running = rules.case, rules.running
    must_run, must_stop = forced(case, "must_run") | ~rules.may_stop, forced(case, "must_stop") | ~rules.online
    hours = {
        "Each unit runs where it must": (must_run & rules.online & ~running) * case.period_hours,
        "Each unit is off where it must be": (must_stop & running) * case.period_hours,
        "No unit stops before its least time up": switching.up_too_short,
        "No unit starts before its least time down": switching.down_too_short,
    }
    return tuple(_worst(rules, rule, violation, HOURS_SLACK, "h") for rule, violation in hours.items())


def _worst(rules: Rules, rule: str, violation: Array, tolerance: float, measure: str) -> Check:
    position = int(violation.argmax())
    worst = float(violation.flat[position])
    if worst <= 0:
        return Check(rule, 0.0, tolerance, "", measure)
    period, unit = divmod(position, violation.size // len(violation))
    where = period_name(rules.case, period) + (f", {rules.case.units[unit].name}" if violation.ndim == 2 else "")
    return Check(rule, worst, tolerance, where, measure)


def _depth_in_zones(rules: Rules, dispatch: Array) -> Array:
    depth = np.zeros_like(dispatch)
    for index, unit in enumerate(rules.case.units):
        power = dispatch[:, index]
        for start, end in unit.zones or ():
            depth[:, index] = np.maximum(depth[:, index], np.minimum(power - start, end - power))
    return depth * rules.running


def _cost_and_emission(rules: Rules, dispatch: Array) -> tuple[Array, Array]:
    case = rules.case
    a, b, c = quadratic_terms(case)
    cost, emission = (a * dispatch + b) * dispatch + c, np.zeros_like(dispatch)
    for index, unit in enumerate(case.units):
        if unit.cost_points or unit.valve or unit.emission:
            emission[:, index] = emission_rate(unit, dispatch[:, index])
            cost[:, index] = fuel_cost(unit, dispatch[:, index]) + (case.emission_price or 0) * emission[:, index]
    hours = rules.running * case.period_hours
    return cost * hours, emission * hours
