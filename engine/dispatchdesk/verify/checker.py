"""Every schedule passes through here. Nothing that a solver says about it is trusted."""

from collections.abc import Iterator, Sequence

import numpy as np

from dispatchdesk.case.budgets import measure_of, periods_of
from dispatchdesk.case.commitment import HOURS_SLACK, forced
from dispatchdesk.case.curves import Array, Mask, emission_rate, fuel_cost_by_period, quadratic_terms
from dispatchdesk.case.held import past_of
from dispatchdesk.case.model import Line, Store, Unit
from dispatchdesk.case.wording import period_name
from dispatchdesk.results import PROVEN_GAP, BesideUnits, Check, EnergyValues, LinePrices, Schedule, Status
from dispatchdesk.verify.budgets import Use, use_of
from dispatchdesk.verify.rules import Rules
from dispatchdesk.verify.switching import Switching, audit_switching


class Rejected(Exception):
    """The schedule breaks a rule."""


def checked_schedule(
    rules: Rules,
    dispatch: Array,
    price: Array,
    reserve_price: Array,
    running: Mask | None = None,
    beside: BesideUnits | None = None,
    values: EnergyValues | None = None,
    line_prices: LinePrices | None = None,
) -> Schedule:
    """The schedule with its costs, losses and flows recomputed from the case. Raises Rejected if it breaks a rule."""
    shape = rules.low.shape
    if dispatch.shape != shape or price.shape != rules.load.shape or (running is not None and running.shape != shape):
        raise Rejected("it does not have a value for each period and unit")
    case, given = rules.case, list(vars(beside).values()) if beside else []
    if (beside or case.storage) and [t.shape for t in given] != [t.shape for t in vars(rules.beside).values()]:
        raise Rejected("it does not have a value for each period and store")
    if not all(np.isfinite(table).all() for table in (dispatch, price, *given)):
        raise Rejected("it holds a value that is not a finite number")
    grid = rules.flows
    rules = (Rules(case, running, beside) if beside or running is not None else rules).sized_for(dispatch)
    stores, beside = rules.stores, rules.beside
    used = [use_of(case, budget, dispatch, rules.running, rules.energy_tolerance) for budget in case.budgets]
    checks = (*_power_checks(rules, dispatch), *_store_checks(rules, dispatch), *_budget_checks(rules, used))
    checks += (_held_check(rules, dispatch),) if case.held else ()
    flows = bus_prices = np.zeros((len(price), 0))
    congestion, savings = line_prices or np.zeros((2, len(price), len(grid.limits) if grid else 0))
    if grid and case.network:
        flows = grid.of(dispatch, beside.storage_output)
        bus_prices = price[:, None] + grid.congestion(congestion)
        checks += _line_checks(rules, grid.overload(flows), case.network.lines)
    cost, emission = _cost_and_emission(rules, dispatch)
    start_cost = stop_cost = np.broadcast_to(0.0, shape)
    if running is not None or rules.may_stop.any():
        switching = audit_switching(rules)
        checks += _switching_checks(rules, switching)
        start_cost, stop_cost = switching.start_cost, switching.stop_cost
        cost += start_cost + stop_cost
    if broken := [check for check in checks if not check.passed]:
        raise Rejected("; ".join(f"'{c.rule}' is missed by {c.violation:.3g} {c.measure} ({c.where})" for c in broken))
    spill = stores.inflow - stores.taken_in(beside.storage_output, beside.storage_energy)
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
        storage_output=beside.storage_output,
        storage_energy=beside.storage_energy,
        storage_start=stores.start(beside.storage_energy),
        storage_spill=np.where(spill > rules.energy_tolerance, spill, 0.0),
        storage_reserve=rules.store_reserve,
        storage_cost=stores.cost * np.maximum(beside.storage_output, 0) * case.period_hours,
        storage_value=values.stored if values else np.zeros_like(spill),
        unserved=beside.unserved,
        unserved_cost=beside.unserved * (case.unserved_cost or 0.0) * case.period_hours,
        budget_used=np.array([use.total for use in used]),
        budget_prices=values.budgets if values else np.zeros(len(used)),
        flows=flows,
        bus_prices=bus_prices,
        congestion=congestion,
        line_prices=savings,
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
    if rules.case.unserved_cost is not None or rules.beside.unserved.any():
        most = np.maximum(rules.load, 0) * (rules.case.unserved_cost is not None)
        unserved = rules.beside.unserved
        violations["Unserved load lies between nothing and the load"] = np.maximum(-unserved, unserved - most)
    if any(unit.zones for unit in rules.case.units):
        violations["No unit is inside a prohibited zone"] = _depth_in_zones(rules, dispatch)
    return tuple(_worst(rules, rule, violation, rules.tolerance, "MW") for rule, violation in violations.items())


def _store_checks(rules: Rules, dispatch: Array) -> Iterator[Check]:
    case, stores = rules.case, rules.stores
    if not case.storage:
        return
    output, energy = rules.beside.storage_output, rules.beside.storage_energy
    taken_in, too_empty = stores.taken_in(output, energy), np.zeros_like(energy)
    too_empty[-1] = stores.final - energy[-1]
    too_fast = np.maximum(-output - stores.charge_max, output - stores.discharge_max)
    outside = np.maximum(stores.energy_min - energy, energy - stores.energy_max)
    tight, loose = rules.tolerance, rules.energy_tolerance
    for rule, violation, tolerance, measure in (
        ("No store charges or discharges too fast", too_fast, tight, "MW"),
        ("No store is below its least level or above its capacity", outside, loose, "MWh"),
        ("Each store's level follows from its output", np.maximum(-taken_in, taken_in - stores.inflow), loose, "MW"),
        ("Each store ends at its final level or above", too_empty, loose, "MWh"),
    ):
        yield _worst(rules, rule, violation, tolerance, measure, case.storage)
    if case.reserve_covers_largest:
        uncovered = rules.stores_uncovered(dispatch)
        yield _worst(rules, "The reserve covers any store's trip", uncovered, rules.tolerance, "MW", case.storage)


def _budget_checks(rules: Rules, used: Sequence[Use]) -> Iterator[Check]:
    for budget, use in zip(rules.case.budgets, used, strict=True):
        if rules.case.held and periods_of(rules.case, budget).stop <= rules.case.held.periods:
            continue
        where, measure = budget.name if use.overshoot else "", measure_of(rules.case, budget)
        yield Check(f"The budget {budget.name} is kept", abs(use.overshoot), use.tolerance, where, measure)


def _line_checks(rules: Rules, overload: Array, lines: Sequence[Line]) -> tuple[Check, ...]:
    """A flow sums the rounding of many outputs, as a level does."""
    overload = np.where(np.isnan(overload), np.inf, overload)
    return (_worst(rules, "No line is overloaded", overload, rules.energy_tolerance, "MW", lines),) if lines else ()


def _held_check(rules: Rules, dispatch: Array) -> Check:
    past = past_of(rules.case)
    periods = len(past.dispatch)
    pairs = ((dispatch, past.dispatch), (rules.beside.storage_output, past.storage_output))
    moved = max(float(np.abs(now[:periods] - then).max(initial=0)) for now, then in pairs)
    return Check("The periods that are past are held as planned", moved, rules.tolerance, "")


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


def _worst(
    rules: Rules,
    rule: str,
    violation: Array,
    tolerance: float,
    measure: str,
    owners: Sequence[Unit | Store | Line] = (),
) -> Check:
    """`owners` are those of the columns: the units, by default."""
    if held := rules.case.held:
        # The past is as it was, whatever has been changed since.
        violation = np.concatenate([np.zeros_like(violation[: held.periods]), violation[held.periods :]])
    position = int(violation.argmax())
    worst = float(violation.flat[position])
    if worst <= 0:
        return Check(rule, 0.0, tolerance, "", measure)
    period, column = divmod(position, violation.size // len(violation))
    owner = f", {(owners or rules.case.units)[column].name}" if violation.ndim == 2 else ""
    where = period_name(rules.case, period) + owner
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
            cost[:, index] = (
                fuel_cost_by_period(unit, dispatch[:, index]) + (case.emission_price or 0) * emission[:, index]
            )
    hours = rules.running * case.period_hours
    return cost * hours, emission * hours
