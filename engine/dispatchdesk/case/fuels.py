"""A unit's cost, from its heat curve and the price of its fuel."""

from dataclasses import replace

from dispatchdesk.case.model import Heat, Pairs, Unit


def with_fuel_bought(unit: Unit, heat: Heat, price: float) -> Unit:
    """The unit's own a, b, c and start cost are what it costs besides its fuel."""
    unit = replace(unit, fuel="", heat=None)
    if unit.commitment and heat.start is not None:
        start_cost = _start_cost(unit.commitment.start_cost, heat.start, price)
        unit = replace(unit, commitment=replace(unit.commitment, start_cost=start_cost))
    if heat.points:
        points = tuple((output, price * fuel + unit.b * output + unit.c) for output, fuel in heat.points)
        return replace(unit, b=0.0, c=0.0, cost_points=points)
    prices = unit.b_by_period and tuple(own + price * heat.b for own in unit.b_by_period)
    a, b, c = unit.a + price * heat.a, unit.b + price * heat.b, unit.c + price * heat.c
    return replace(unit, a=a, b=b, c=c, b_by_period=prices)


def _start_cost(money: float | Pairs | None, fuel: float | Pairs, price: float) -> float | Pairs:
    def after(hours_off: float) -> float:
        return _step_at(money, hours_off) + price * _step_at(fuel, hours_off)

    hours = sorted({hours for steps in (money, fuel) if isinstance(steps, tuple) for hours, _ in steps})
    return tuple((hours_off, after(hours_off)) for hours_off in hours) or after(0)


def _step_at(steps: float | Pairs | None, hours_off: float) -> float:
    """The last step reached, or else the first."""
    if not isinstance(steps, tuple):
        return steps or 0.0
    return next((value for hours, value in reversed(steps) if hours <= hours_off), steps[0][1] if steps else 0.0)
