"""Cases for the tests: the shipped examples, and seeded random ones built around a schedule that is known to work."""

from dataclasses import replace

import numpy as np

from dispatchdesk import Case, Emission, Losses, Unit, Valve, load_case
from dispatchdesk_resources import EXAMPLE

BASIC = ("losses", "ramps", "initial", "linear")
PLANNING = (*BASIC, "cyclic", "outages", "derates", "points", "reserve", "emission", "fixed")


def example(key):
    return load_case(EXAMPLE[key].path)


def cheap_and_peaker(load, **cheap):
    return Case((Unit("A", 0, 200, b=10, **cheap), Unit("Peaker", 0, 200, b=50)), load)


def random_case(seed, features=BASIC, units=None, periods=None):
    """A case and a valid schedule for it. Each of the features is used at random."""
    rng = np.random.default_rng(seed)
    units, periods = units or int(rng.integers(1, 7)), periods or int(rng.integers(1, 9))
    used = {feature for feature in features if rng.random() < 0.6}
    hours = float(rng.choice([0.25, 0.5, 1, 1, 3]))
    fleet, columns = zip(*(_random_unit(rng, f"G{i + 1}", periods, hours, used) for i in range(units)), strict=True)
    power = np.array(columns).T

    losses, lost = None, 0
    if "losses" in used:
        root = rng.normal(size=(units, units))
        B = (root @ root.T / units + 0.3) * 0.03 / sum(unit.p_max for unit in fleet)
        losses = Losses(B, rng.normal(0, 0.003, units), rng.uniform(0, 0.5))
        lost = ((power @ B + losses.B0) * power).sum(axis=1) + losses.B00
    reserve = None
    if "reserve" in used:
        held = sum(_reserve_held(unit, column) for unit, column in zip(fleet, columns, strict=True))
        reserve = held * rng.choice([0.5, 0.9, 1.0], periods)
    case = Case(fleet, power.sum(axis=1) - lost, period_hours=hours, losses=losses, reserve=reserve)
    return replace(case, cyclic="cyclic" in used, emission_price=0.5 if "emission" in used else None), power


def _reserve_held(unit, power):
    high = np.array(unit.p_max_by_period or unit.p_max) * np.array(unit.online or True)
    return np.minimum(high - power, np.inf if unit.reserve_max is None else unit.reserve_max)


def _random_unit(rng, name, periods, hours, used):
    def has(feature, chance=0.5):
        return feature in used and rng.random() < chance

    p_max = rng.uniform(50, 400)
    p_min = p_max if has("fixed", 0.2) else p_max * rng.choice([0, rng.uniform(0.1, 0.4)])
    fields = {
        "a": 0.0 if has("linear") else rng.uniform(0.5, 3) / p_max,
        "b": rng.uniform(5, 30),
        "c": rng.uniform(0, 300),
    }
    low, high = np.full(periods, p_min), np.full(periods, p_max)
    if has("derates"):
        low, high = np.sort(rng.uniform(p_min, p_max, (2, periods)), axis=0)
        fields |= {"p_min_by_period": low, "p_max_by_period": high}
    online = rng.random(periods) < 0.75 if has("outages") else np.ones(periods, bool)
    if not online.all():
        fields["online"] = online
    power = rng.uniform(low, high) * online
    if has("ramps", 0.8):
        was_online = np.r_[online[-1] or "cyclic" not in used, online[:-1]]
        power = np.where(online & ~was_online, low, power)
        first = power[-1] if "cyclic" in used else power[0]
        if "cyclic" not in used and has("initial"):
            first = fields["p_initial"] = rng.uniform(0.8 * p_min, p_max)
        steps = np.diff(np.r_[first, power])[online & was_online]
        fields["ramp_up"] = steps.max(initial=0) * rng.choice([1, 1.2]) / hours
        fields["ramp_down"] = (-steps).max(initial=0) * rng.choice([1, 1.2]) / hours
    if has("points") and p_max > p_min:
        outputs = np.linspace(p_min, p_max, 4)
        costs = 100 + np.r_[0, np.cumsum(np.sort(rng.uniform(5, 30, 3)) * np.diff(outputs))]
        fields |= {"a": 0.0, "b": 0.0, "c": 0.0, "cost_points": np.column_stack([outputs, costs])}
    if has("reserve"):
        fields["reserve_max"] = rng.uniform(0, 0.5) * p_max
    if "emission" in used:
        fields["emission"] = Emission(rng.uniform(0, 0.01), rng.uniform(-1, 5), rng.uniform(0, 9))
    return Unit(name, p_min, p_max, **fields), power


def with_no_limits(case, seed):
    """The case with huge numbers typed for "no limit", and its twin in which those limits are merely ample."""
    rng = np.random.default_rng(seed)
    size = float(rng.choice([1e-3, 1, 1]))
    case, huge = resized(case, size), float(rng.choice([9999, 1e6, 1e9, 1e12]))
    ample = 4 * sum(unit.p_max for unit in case.units)
    has = dict(zip(("shed", "grid", "dump", "tie", "own", "ramps"), (rng.random(6) < 0.4).tolist(), strict=True))
    shed_price, grid_price = float(rng.choice([200, 1e4, 1e6])), rng.uniform(8, 35)

    def twin(limit):
        units = list(case.units)
        if has["own"] and not (units[0].cost_points or units[0].valve or units[0].p_max_by_period or units[0].a < 0):
            units[0] = replace(units[0], p_max=limit, a=units[0].a or 0.02 / size)
        if has["ramps"]:
            keys = ("ramp_up", "ramp_down", "reserve_max")
            units = [replace(u, **{key: 10 * limit for key in keys if getattr(u, key) is None}) for u in units]
        units += [Unit("Shed", 0, limit, b=shed_price, reserve_max=0)] * (has["shed"] or not any(has.values()))
        units += [Unit("Grid", 0, limit, b=grid_price + 1)] * has["grid"]
        units += [Unit("Dump", -limit, 0, reserve_max=0)] * has["dump"]
        units += [Unit("Tie", -limit, limit, b=grid_price, reserve_max=0)] * has["tie"]
        losses, added = case.losses, len(units) - len(case.units)
        if losses:
            losses = Losses(np.pad(losses.B, (0, added)), losses.B0 and np.pad(losses.B0, (0, added)), losses.B00)
        return replace(case, units=units, losses=losses)

    return twin(max(huge, ample)), twin(ample)


def resized(case, factor):
    """Every power times the factor, at the same prices."""

    def times(values, by=factor):
        return None if values is None else (np.array(values) * by).tolist()

    def curve(terms):
        return {"a": terms.a / factor, "c": terms.c * factor}

    powers = "p_min p_max ramp_up ramp_down p_initial p_min_by_period p_max_by_period reserve_max cost_points zones"
    units = [
        replace(
            unit,
            **{key: times(getattr(unit, key)) for key in powers.split()},
            **curve(unit),
            emission=unit.emission and replace(unit.emission, **curve(unit.emission)),
            valve=unit.valve and Valve(unit.valve.amplitude * factor, unit.valve.frequency / factor),
        )
        for unit in case.units
    ]
    losses = case.losses and Losses(times(case.losses.B, 1 / factor), case.losses.B0, times(case.losses.B00))
    return replace(case, units=units, load=times(case.load), reserve=times(case.reserve), losses=losses)


def paid_case(seed, units=None, periods=None):
    """Losses with negative prices, or with an indefinite B: smooth costs, and still not convex."""
    case, known = random_case(seed, PLANNING, units or 1 + seed % 4, periods or 1 + seed % 5)
    rng, count = np.random.default_rng(seed), len(case.units)
    root = rng.normal(size=(count, count))
    shape = root + root.T if seed % 4 == 3 else root @ root.T / count + 0.3
    B = shape * 0.05 / sum(unit.p_max for unit in case.units)
    units = [
        replace(unit, a=unit.a * rng.choice([0, 0.1]), b=-unit.b) if rng.random() < 0.7 and unit.b else unit
        for unit in case.units
    ]
    load = known.sum(axis=1) - ((known @ B) * known).sum(axis=1)
    return replace(case, units=units, losses=Losses(B), load=load), known
