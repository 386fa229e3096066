"""Why one unit cannot keep to its own rules, in plain words."""

from dispatchdesk.case.curves import Array
from dispatchdesk.case.findings import Place
from dispatchdesk.case.wording import amount, listed, period_name
from dispatchdesk.results import Cause
from dispatchdesk.verify.reach import Trap
from dispatchdesk.verify.rules import Rules


def stuck_unit(rules: Rules, closest: Array, before: Array, period: int, unit: int) -> Cause:
    case, start, end = rules.case, before[period, unit], closest[period, unit]
    way, allowed = ("up", rules.rise[period, unit]) if end > start else ("down", rules.fall[period, unit])
    from_initial = period == 0 and not case.cyclic
    origin = f"its initial output of {amount(start)} MW" if from_initial else f"{amount(start)} MW"
    message = (
        f"{period_name(case, period)}: {case.units[unit].name} misses its limits by "
        f"{amount(abs(end - start) - allowed)} MW. It must go from {origin} to {amount(end)} MW, "
        f"but can ramp {way} only {amount(allowed)} MW."
    )
    by_period = "p_min_by_period" if way == "up" else "p_max_by_period"
    places = (Place("p_initial", unit) if from_initial else Place(by_period, unit, period), Place(f"ramp_{way}", unit))
    return Cause(period, (f"ramp {way}", *(["initial output"] if from_initial else [])), message, places)


def trapped_unit(rules: Rules, trap: Trap) -> Cause:
    case, index, period = rules.case, trap.unit, trap.period
    unit, low, high = case.units[index], float(rules.low[period, index]), float(rules.high[period, index])
    zones = sorted(unit.zones or ())
    # Zones between the limits bar the outputs themselves. Others bar the way to them.
    named = [zone for zone in zones if zone[0] < high and zone[1] > low] or zones
    which = f"prohibited zone{'s' * (len(named) > 1)} ({listed([range_in_words(*zone) for zone in named])})"
    kinds, places = ["zones"], [Place("zones", index)]
    places += [Place(key, index, period) for key in ("p_min_by_period", "p_max_by_period") if getattr(unit, key)]
    facts = f"Its limits hold it to {range_in_words(low, high)}"
    if not any(start < low and high < end for start, end in zones):
        facts += _what_ramps_allow(rules, trap)
        ways = [way for way, binds in (("up", trap.reach[1] < high), ("down", trap.reach[0] > low)) if binds]
        kinds += [f"ramp {way}" for way in ways]
        places += [Place(f"ramp_{way}", index) for way in ways]
    message = f"{period_name(case, period)}: {unit.name} has no way to stay out of its {which}. {facts}."
    return Cause(period, tuple(kinds), message, tuple(places))


def _what_ramps_allow(rules: Rules, trap: Trap) -> str:
    (bottom, top), cell = trap.reach, (trap.period, trap.unit)
    ends = [f"no less than {amount(bottom)} MW"] if bottom > rules.low[cell] else []
    ends += [f"no more than {amount(top)} MW"] if top < rules.high[cell] else []
    if rules.returning[cell]:
        origin = "its outage"
    elif trap.period == 0 and not rules.case.cyclic:
        origin = f"its initial output of {amount(rules.initial[trap.unit])} MW"
    else:
        origin = "the outputs open to it before"
    return f", and its ramps from {origin} to {listed(ends)}" if ends else ""


def range_in_words(start: float, end: float) -> str:
    return f"{amount(start)} MW" if start == end else f"{amount(start)} to {amount(end)} MW"
