"""Seeded cases with commitment, and an exhaustive search for the tiniest."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.optimize import linprog

from dispatchdesk import Case, Commitment, Emission, Losses, Unit
from tests.support.congested import flows_in

RULES = ("times", "starts", "limits", "history", "forced", "ramps", "outages", "derates", "reserve", "within", "cover")
COSTS = ("quadratic", "points", "emission", "losses", "zones", "twins")


def random_fleet(seed, units, periods, features=(*RULES, *COSTS)):
    """Each of the features is used at random. About a third of these have no schedule."""
    rng = np.random.default_rng(seed)
    used = {
        feature for feature in features if rng.random() < (0.25 if feature in ("cover", "zones", "losses") else 0.6)
    }
    hours = float(rng.choice([0.5, 1, 1, 2]))
    fleet = [_random_unit(rng, f"G{number}", periods, hours, used) for number in range(1, units + 1)]
    if "twins" in used and units > 1:
        fleet[1] = replace(fleet[0], name="Twin")
    size = sum(unit.p_max for unit in fleet)
    if rng.random() < 0.8:
        fleet.append(Unit("Peaker", 0, round(0.6 * size), b=rng.uniform(35, 60), ramp_up=rng.choice([None, size / 2])))
    load = (size * rng.uniform(0.15, 0.5 if "cover" in used else 0.85, periods)).round()
    root = rng.normal(size=(len(fleet),) * 2)
    return Case(
        fleet,
        load,
        period_hours=hours,
        losses=Losses((root @ root.T / len(fleet) + 0.3) * 0.03 / size) if "losses" in used else None,
        reserve=(0.15 * load).round() if "reserve" in used else None,
        reserve_within_ramps="within" in used,
        reserve_covers_largest="cover" in used,
        emission_price=2.0 if "emission" in used else None,
    )


def _random_unit(rng, name, periods, hours, used):
    def has(feature, chance=0.6):
        return feature in used and rng.random() < chance

    p_max = float(rng.integers(50, 200))
    p_min = round(p_max * rng.choice([0, 0.2, 0.3, 0.45]))
    fields, rules = {"b": rng.uniform(10, 35), "c": rng.uniform(0, 400)}, {}
    if has("points", 0.4):
        outputs = np.linspace(p_min, p_max, 4)
        costs = 300 + 20 * p_min + np.r_[0, np.cumsum(np.sort(rng.uniform(10, 35, 3)) * np.diff(outputs))]
        fields = {"cost_points": np.column_stack([outputs, costs])}
    elif has("quadratic"):
        fields["a"] = rng.uniform(0.5, 3) / p_max
    if has("ramps"):
        fields |= {key: round(p_max * rng.uniform(0.15, 0.7)) / hours for key in ("ramp_up", "ramp_down")}
    if has("outages", 0.4):
        fields["online"] = rng.random(periods) < 0.75
    if has("derates", 0.3):
        fields["p_min_by_period"] = rng.uniform(p_min, 0.55 * p_max, periods).round()
        fields["p_max_by_period"] = rng.uniform(0.6 * p_max, p_max, periods).round()
    if has("reserve", 0.4):
        fields["reserve_max"] = round(0.3 * p_max)
    if has("emission"):
        fields["emission"] = Emission(rng.uniform(0, 0.002), rng.uniform(0.3, 1), rng.uniform(0, 9))
    if has("zones"):
        fields["zones"] = [(round(0.6 * p_max), round(0.75 * p_max))]
    if has("times"):
        rules |= {key: hours * rng.choice([0, 1, 1.3, 2, 3]) for key in ("min_up", "min_down")}
    if has("starts"):
        steps = np.column_stack([hours * np.array([rng.integers(2), 2, 4]), np.sort(rng.uniform(0, 900, 3))])
        rules |= {"start_cost": steps if rng.random() < 0.6 else steps[0, 1], "stop_cost": rng.choice([None, 80])}
    if has("limits", 0.4):
        rules |= {key: round(rng.uniform(0.56, 0.9) * p_max) for key in ("start_max", "stop_max")}
    if has("history"):
        is_on = rng.random() < 0.5
        rules["initial_hours"] = rng.choice([None, hours, 2.5 * hours, 9]) if is_on else -rng.choice([hours, 3 * hours])
        fields["p_initial"] = rng.choice([None, round(rng.uniform(max(p_min, 1), p_max)) * is_on])
    if has("forced", 0.3):
        choice = rng.integers(5, size=periods)
        rules |= {"must_run": choice == 0, "must_stop": choice == 1}
    return Unit(name, p_min, p_max, commitment=Commitment(**rules), **fields)


def past_of(unit):
    if unit.commitment.initial_hours is not None:
        return unit.commitment.initial_hours
    return None if unit.p_initial is None else math.inf if unit.p_initial > 0 else -math.inf


def switching_cost(case, unit, states):
    """Of one unit's starts and stops; None if they break a least time or what is forced."""
    rules, past, total = unit.commitment, past_of(unit), 0.0
    online = unit.online or [True] * len(states)
    must_run, must_stop = (np.broadcast_to(flags or False, len(states)) for flags in (rules.must_run, rules.must_stop))
    was_on, hours = (states[0], math.inf) if past is None else (past > 0, abs(past))
    for t, is_on in enumerate(states):
        if (must_stop[t] or not online[t]) if is_on else (must_run[t] and online[t]):
            return None
        if is_on != was_on and online[t] and hours < ((rules.min_down if is_on else rules.min_up) or 0) - 1e-9:
            return None
        if is_on and not was_on:
            steps = rules.start_cost if isinstance(rules.start_cost, tuple) else [(0, rules.start_cost or 0)]
            total += max([steps[0][1], *(money for lag, money in steps if lag <= hours + 1e-9)])
        if was_on and not is_on and online[t]:
            total += rules.stop_cost or 0
        was_on, hours = is_on, case.period_hours + (hours if is_on == was_on else 0)
    return total


def with_fixed_states(case, unit, states):
    """The limits that these starts and stops leave, and the states before; None if they leave no output."""
    rules, past, periods = unit.commitment, past_of(unit), len(states)
    low = np.array(unit.p_min_by_period or [unit.p_min] * periods, dtype=float)
    high = np.array(unit.p_max_by_period or [unit.p_max] * periods, dtype=float)
    up, down = (math.inf if ramp is None else ramp * case.period_hours for ramp in (unit.ramp_up, unit.ramp_down))
    before = [states[0] if past is None else past > 0, *states[:-1]]
    for t in range(periods):
        if states[t] and not before[t]:
            high[t] = min(high[t], max(up, low[t]) if rules.start_max is None else rules.start_max)
        if before[t] and not states[t] and (not unit.online or unit.online[t]):
            most = max(down, low[max(t - 1, 0)]) if rules.stop_max is None else rules.stop_max
            if t == 0 and (unit.p_initial or 0) > most:
                return None
            high[t - 1] = min(high[t - 1], most) if t else high[-1]
    return None if (high < low)[list(states)].any() else (low, high, np.array(before))


def exhaustive_cost(case):
    """The least cost of all commitments, each dispatched by SciPy; None if none has a schedule. For linear costs."""
    periods, choices = len(case.load), []
    for unit in (u if u.commitment else replace(u, commitment=Commitment(must_run=True)) for u in case.units):
        options = []
        for states in product([False, True], repeat=periods):
            cost = switching_cost(case, unit, states)
            if cost is not None and (limits := with_fixed_states(case, unit, states)):
                options.append((cost, np.array(states), *limits))
        choices.append(options)
    costs = [_dispatched(case, chosen) for chosen in product(*choices)]
    return min((cost for cost in costs if cost is not None), default=None)


def _line_rows(case, power):
    rows, count = [], len(case.units)
    for t in range(len(case.load)):
        driven = flows_in(case, t, np.zeros(count))
        factors = np.array([flows_in(case, t, one) - driven for one in np.eye(count)]).T
        for line, flow, fixed in zip(case.network.lines, factors @ power[t], driven, strict=True):
            rows += [(flow, line.limit - fixed), (-flow, line.limit + fixed)] if line.limit is not None else []
    return rows


def _dispatched(case, chosen):
    """The variables are the outputs, then the reserves."""
    switching, running, low, high, before = (np.array(part).T for part in zip(*chosen, strict=True))
    low, high, load, hours = low * running, high * running, np.array(case.load), case.period_hours
    if (low.sum(axis=1) > load).any() or (high.sum(axis=1) < load).any():
        return None
    power, reserve = np.eye(2 * running.size).reshape(2, *running.shape, -1)
    rows = [(-reserve[t].sum(axis=0), -needed) for t, needed in enumerate(case.reserve or ())]
    for t, i in np.argwhere(running):
        unit, counted = case.units[i], reserve[t, i] * case.reserve_within_ramps
        ceiling = high[t, i] if case.reserve_within_ramps else (unit.p_max_by_period or [unit.p_max] * len(load))[t]
        rows += [(power[t, i] + reserve[t, i], ceiling), (reserve[t, i], unit.reserve_max)]
        rows += [(power[t, i] + reserve[t, i] - reserve[t].sum(axis=0), 0)] * case.reserve_covers_largest
        if before[t, i] and (t or unit.p_initial is not None):
            change, known = (power[t, i] - power[t - 1, i], 0) if t else (power[t, i], unit.p_initial)
            rows.append((change + counted, unit.ramp_up and known + unit.ramp_up * hours))
            rows.append((-change, unit.ramp_down and unit.ramp_down * hours - known))
    rows += _line_rows(case, power) if case.network else []
    matrix, limits = zip(*(row for row in rows if row[1] is not None), strict=True)
    prices = np.append(np.broadcast_to([unit.b for unit in case.units], running.shape), np.zeros(running.size))
    bounds = np.column_stack([np.append(low, 0 * low), np.append(high, 1e6 * running)])
    found = linprog(prices, matrix, limits, power.sum(axis=1), load, bounds)
    return (
        hours * (found.fun + (running @ [unit.c for unit in case.units]).sum()) + switching.sum()
        if found.success
        else None
    )
