"""Full lines and prices by bus, in words."""

from collections.abc import Sequence

import numpy as np

from dispatchdesk.case.held import past_periods
from dispatchdesk.case.wording import amount, counted, listed, money, period_noun
from dispatchdesk.studies.congestion import Bottleneck, Congestion
from dispatchdesk.studies.margins import held_fixed, rate
from dispatchdesk.studies.ties import first_greatest
from dispatchdesk.verify.explain.spans import span, spans

RESERVE_IGNORES_LINES = "The lines do not limit the reserve, so some of it may lie behind a full line."


def line_names(congestion: Congestion, lines: Sequence[int]) -> str:
    """Such as "line 1-3"."""
    names = [congestion.network.lines[line].name for line in lines]
    return f"line{'s' * (len(names) > 1)} {listed(names, most=3)}"


def bottleneck_in_words(congestion: Congestion, bottleneck: Bottleneck, *, with_periods: bool = True) -> str:
    case, lines, periods = congestion.case, bottleneck.lines, bottleneck.periods
    is_one, names = len(lines) == 1, line_names(congestion, lines)
    state = f"is full, at {amount(congestion.limits[lines[0]])} MW" if is_one else "are full together"
    when = f"{',' * is_one} in {spans(case, periods)}" if with_periods else ""
    full = f"L{names[1:]} {state}{when}"
    if periods[-1] < past_periods(case):
        return f"{full}, which is past." if with_periods else f"{full}."
    more = f"one more MW on {'it' if is_one else 'each'} would save"
    if not bottleneck.saving:
        return f"{full}, but {more} nothing."
    over = "" if len(periods) == 1 else " from now on" if periods[0] < past_periods(case) else " in all"
    shared = "" if is_one else " They share that saving, which holds only if all of them are raised."
    return f"{full}: {more} {money(case, bottleneck.saving)}{over}{held_fixed(case)}.{shared}"


def full_lines_in_words(congestion: Congestion, period: int | None = None, most: int | None = None) -> list[str]:
    """An entry for each bottleneck, in one period or over all. Those beyond the `most` that matter share one."""
    found = congestion.bottlenecks if period is None else congestion.bottlenecks_in(period)
    told = found if most is None or len(found) <= most + 1 else found[:most]
    entries = [bottleneck_in_words(congestion, own, with_periods=period is None) for own in told]
    others = {line for own in found[len(told) :] for line in own.lines} - {line for own in told for line in own.lines}
    if others:
        verb = "is" if len(others) == 1 else "are"
        entries.append(f"{counted(len(others), 'other line')} {verb} full{' at times' * (period is None)}.")
    return entries


def no_full_line(congestion: Congestion) -> str:
    """For a schedule in which none is."""
    if np.isnan(congestion.loading).all():
        return "No line in service has a limit, so all buses have the same price."
    period, line = map(int, np.unravel_index(first_greatest(congestion.loading), congestion.loading.shape))
    peak = f"{amount(100 * congestion.loading[period, line], 1)}% in {span(congestion.case, period)}"
    most_loaded = f"The most loaded is {line_names(congestion, [line])}, at {peak}."
    return f"No line is full, so all buses have the same price. {most_loaded}"


def price_range_in_words(congestion: Congestion, period: int | None = None) -> str:
    """In one period, or in the one where it is widest."""
    case, prices = congestion.case, congestion.schedule.bus_prices
    widest = first_greatest(np.ptp(prices, axis=1)) if period is None else period
    if not congestion.prices_differ[widest]:
        return "All buses have the same price."
    cheapest, dearest = (
        f"{rate(case, prices[widest, bus])} at bus {congestion.network.buses[bus].name}"
        for bus in (first_greatest(-prices[widest]), first_greatest(prices[widest]))
    )
    if period is not None or len(prices) == 1:
        return f"Prices by bus range from {cheapest} to {dearest}."
    differing = counted(int(congestion.prices_differ.sum()), period_noun(case).lower())
    when = "only" if congestion.prices_differ.sum() == 1 else f"in {differing}, and most"
    return f"Prices differ by bus {when} in {span(case, widest)}: from {cheapest} to {dearest}."


def bus_price_in_words(congestion: Congestion, period: int, bus: int) -> str:
    case, part = congestion.case, float(congestion.bus_parts[period, bus])
    name, schedule = congestion.network.buses[bus].name, congestion.schedule
    price = f"The price at bus {name} is {rate(case, schedule.bus_prices[period, bus])}"
    lines = congestion.lines_behind(period, bus)
    if not lines:
        return f"{price}, all of it for energy."
    energy = f"{money(case, schedule.price[period])} for energy"
    added = f"{'plus' if part > 0 else 'less'} {money(case, abs(part))}"
    return f"{price}: {energy}, {added} for congestion on {line_names(congestion, lines)}."


def congestion_in_words(congestion: Congestion, most: int | None = None) -> list[str]:
    """Over all periods: the full lines, and the range of prices by bus."""
    if not congestion.is_full.any():
        return [no_full_line(congestion)]
    case = congestion.case
    reserve = [RESERVE_IGNORES_LINES] if case.reserve or case.reserve_covers_largest else []
    return [*full_lines_in_words(congestion, most=most), price_range_in_words(congestion), *reserve]
