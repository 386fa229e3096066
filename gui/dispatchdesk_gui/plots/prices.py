"""The price of one more MWh, with its range over the buses, beside the hourly prices at which units buy and sell."""

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import Case, Series
from dispatchdesk.case.wording import amount, listed
from dispatchdesk.studies.congestion import Congestion
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.stacking import PALETTE
from dispatchdesk_gui import theme
from dispatchdesk_gui.plots.canvas import Canvas, ReadOut, colour, faded, pen
from dispatchdesk_gui.plots.scale import ceiling_over

_MOST_HOURLY_PRICES = 4
"""More would hide the price that they are there to explain."""


def draw_price(canvas: Canvas, reading: Reading) -> ReadOut:
    case, price, measure = reading.case, reading.schedule.price, f"{currency_of(reading.case)}/MWh"
    name, hourly = "Local price" if reading.prices_are_local else "Price", _units_by_hourly_price(case)
    canvas.begin_periods(case, measure)
    everything, by_bus = np.array([price, *hourly]), reading.schedule.bus_prices
    congestion = reading.congestion if reading.congestion and reading.congestion.prices_differ.any() else None
    highest = by_bus.max(axis=1) if congestion else price
    ceiling = _ceiling(reading, np.array([highest, *hourly]))
    canvas.cut_off(ceiling, f"Prices up to {amount(max(everything.max(), highest.max()))}")
    if congestion:
        name = f"Mean {name.lower()}"
        canvas.band(by_bus.min(axis=1), highest, "All buses", faded(colour(0), 0.25))
    # The units keep the colours that they have in the allocation, so the price cannot have one of those.
    canvas.steps(price, name, pen(theme.ink() if hourly else colour(0)))
    named = {}
    for number, (series, units) in enumerate(hourly.items()):
        label = listed([case.units[unit].name for unit in units], most=1)
        tone = colour(units[0] if len(case.units) <= len(PALETTE) else number)
        canvas.steps(np.array(series, dtype=float), f"Price of {label}", pen(tone, dashed=True))
        named[label] = series
    canvas.end(headroom=ceiling is not None)

    def read_out(period: int, _: float) -> str:
        others = (f", {label} {amount(series[period])}" for label, series in named.items())
        spread = _spread(congestion, period) if congestion else ""
        return f"{name.lower()} {amount(price[period])} {measure}{spread}{''.join(others)}"

    return read_out


def _spread(congestion: Congestion, period: int) -> str:
    if not congestion.prices_differ[period]:
        return " at every bus"
    prices, buses = congestion.schedule.bus_prices[period], congestion.network.buses
    ends = (f"{amount(prices[bus])} at bus {buses[bus].name}" for bus in (prices.argmin(), prices.argmax()))
    return f", from {' to '.join(ends)}"


def _units_by_hourly_price(case: Case) -> dict[Series, list[int]]:
    units: dict[Series, list[int]] = {}
    for index, unit in enumerate(case.units):
        if unit.b_by_period:
            units.setdefault(unit.b_by_period, []).append(index)
    return units if len(units) <= _MOST_HOURLY_PRICES else {}


def _ceiling(reading: Reading, prices: Array) -> float | None:
    """The cost of unserved load would flatten all other prices, as would an hourly price that stands for "never".

    The first row is the highest price. A store carries the cost of unserved load to other periods, less its losses.
    """
    price, shedding = prices[0], reading.case.unserved_cost or np.inf
    usual = price[price < shedding / 4]
    if not usual.size or usual.max() <= 0:
        return None
    return ceiling_over(prices, max([float(usual.max()), *np.median(prices[1:], axis=1)]))
