"""The text under the diagram: on a bus, on a line, or on the whole period."""

import math

import numpy as np

from dispatchdesk.case.held import past_periods
from dispatchdesk.case.wording import amount, counted, listed, money, period_noun
from dispatchdesk.studies.congestion import Congestion
from dispatchdesk.studies.congestion_words import (
    bottleneck_in_words,
    bus_price_in_words,
    full_lines_in_words,
    price_range_in_words,
)
from dispatchdesk.studies.margins import rate
from dispatchdesk_gui.diagram.picture import Part, Picture, Source, State
from dispatchdesk_gui.diagram.switching import Switching

_HOW = "Click a line to take it out, or drag a bus."


def in_words(picture: Picture, part: Part | None) -> str:
    about = _line if part and part.is_line else _bus
    sentences = about(picture, part.number) if part else _whole(picture)
    return " ".join(filter(None, sentences))


def _megawatts(value: float) -> str:
    return f"{amount(round(value, 4), 1)} MW"


def _whole(picture: Picture) -> list[str]:
    if picture.congestion:
        moves = _price_moves(picture)
        return [moves, *_congestion(picture, picture.congestion), "" if moves else _HOW]
    if result := picture.result:
        closest = "The flows are those of the closest dispatch, which is no valid plan." * picture.has_flows
        return [*(dict.fromkeys(picture.faults.values()) or result.messages), closest]
    undrawn = int((picture.ends[:, 0] < 0).sum())
    lacking = f"Not drawn, for want of two known buses: {counted(undrawn, 'line')}." if undrawn else ""
    return ["Flows and prices appear once the case has a schedule.", lacking, _HOW]


def _congestion(picture: Picture, congestion: Congestion) -> list[str]:
    if full := full_lines_in_words(congestion, picture.period, most=1):
        return [*full, price_range_in_words(congestion, picture.period)]
    return [f"No line is full, so every bus has the same price: {rate(picture.case, picture.energy_price)}."]


def _price_moves(picture: Picture) -> str:
    moves, buses = picture.price_moves, picture.network.buses
    if np.isnan(moves).any():
        return ""
    if picture.period < past_periods(picture.case):
        return "The past stays as it was."
    told = [
        f"{verb} at bus {buses[bus].name}, by {rate(picture.case, abs(moves[bus]))}"
        if count == 1
        else f"{verb} at {counted(count, 'bus')}, by up to {rate(picture.case, abs(moves[bus]))}"
        for verb, bus, count in (
            ("rose (▲)", int(moves.argmax()), int((moves > 0).sum())),
            ("fell (▼)", int(moves.argmin()), int((moves < 0).sum())),
        )
        if count
    ]
    return f"The price {', and '.join(told)}." if told else "No price moved."


def _bus(picture: Picture, bus: int) -> list[str]:
    congestion, load, move = picture.congestion, picture.loads[bus], picture.price_moves[bus]
    name, sources = picture.network.buses[bus].name, picture.sources[bus]
    price = bus_price_in_words(congestion, picture.period, bus) if congestion else f"Bus {name}."
    moved = f"It {'rose' if move > 0 else 'fell'} by {money(picture.case, abs(move))}." if abs(move) > 0 else ""
    with_losses = ", with its share of the losses" if picture.case.losses and picture.has_flows else ""
    verb = "feeds in" if load < 0 else "is served only" if picture.is_short else "draws"
    draws = f"The bus {verb} {_megawatts(abs(load))}{with_losses}."
    if not load or math.isnan(load):
        draws = "" if load else "The bus has no load."
    if picture.has_flows:
        sources = sorted(sources, key=lambda source: -abs(source.output))
        return [price, moved, draws, f"{listed(list(map(_doing, sources)))}." if sources else ""]
    return [price, draws, f"It has {listed([source.name for source in sources]) or 'no unit'}."]


def _doing(source: Source) -> str:
    return f"{source.name} {'takes' if source.output < -1e-6 else 'gives'} {_megawatts(abs(source.output))}"


def _what_a_click_does(picture: Picture, line: int) -> str:
    case = picture.case
    order = Switching.of(case, picture.network, line, picture.period, alone=False)
    click = f"Click it to {'put it back' if order.in_service else 'take it out'}"
    if outage := order.replaced_outage(case):
        noun = period_noun(case).lower()
        return f"It is out in {outage}. {click} throughout instead, or Shift+click for this {noun} only."
    return f"{click}."


def _line(picture: Picture, number: int) -> list[str]:
    line, flow, limit = picture.network.lines[number], picture.flows[number], picture.limits[number]
    start, end = (line.to_bus, line.from_bus) if flow < 0 else (line.from_bus, line.to_bus)
    click = _what_a_click_does(picture, number)
    if picture.states[number] is State.OUT:
        return [f"Line {line.name}, from bus {start} to bus {end}, is out of service.", click]
    if math.isnan(flow):
        most = "has no limit" if math.isinf(limit) else "has a limit that is no number"
        most = f"may carry {_megawatts(limit)}" if math.isfinite(limit) else most
        return [f"Line {line.name}, from bus {start} to bus {end}, {most}.", click]
    of_limit = (
        f": {amount(100 * picture.loading[number], 1)}% of its {_megawatts(limit)}" if 0 < limit < math.inf else ""
    )
    carries = f"Line {line.name} carries {_megawatts(abs(flow))} from bus {start} to bus {end}{of_limit}."
    worth = picture.faults.get(number, "It has no limit." if math.isinf(limit) else "")
    if (congestion := picture.congestion) and picture.states[number] is State.FULL:
        own = next(own for own in congestion.bottlenecks_in(picture.period) if number in own.lines)
        worth = bottleneck_in_words(congestion, own, with_periods=False)
    return [carries, worth, click]
