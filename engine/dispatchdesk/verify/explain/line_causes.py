"""Which line stands in the way of a schedule, and by how much."""

from collections.abc import Iterator

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.findings import Place
from dispatchdesk.case.wording import amount, counted
from dispatchdesk.verify.explain.spans import span, spans
from dispatchdesk.verify.rules import Rules

LINE = "line"
_MOST_NAMED = 8

Fact = tuple[str, str, tuple[Place, ...]]
"""The kind of a cause, its words and its places."""


def overloads(rules: Rules, dispatch: Array) -> Array:
    """MW, as periods × lines. Periods that are not solved have none."""
    if (network := rules.flows) is None:
        return np.zeros((len(dispatch), 0))
    overload = network.overload(network.of(dispatch, rules.beside.storage_output))
    return np.where(overload > rules.energy_tolerance, overload, 0.0)


def overloaded_lines(rules: Rules, dispatch: Array, need: str) -> Iterator[Fact]:
    """The worst first. `need` leads up to the MW that a line would carry."""
    case, overload = rules.case, overloads(rules, dispatch)
    if case.network is None or rules.flows is None:
        return
    flows, worst = rules.flows.of(dispatch, rules.beside.storage_output), overload.max(axis=0)
    numbers = [number for number in np.argsort(-worst, kind="stable").tolist() if worst[number]]
    for number in numbers[:_MOST_NAMED]:
        line, period = case.network.lines[number], int(overload[:, number].argmax())
        start, end = (line.from_bus, line.to_bus)[:: 1 if flows[period, number] > 0 else -1]
        words = (
            f"The line {line.name} may carry {amount(line.limit or 0)} MW, but {need} "
            f"{amount(abs(flows[period, number]))} MW from bus {start} to bus {end} in {span(case, period)}: "
            f"{amount(worst[number])} MW more."
        )
        if len(periods := np.flatnonzero(overload[:, number]).tolist()) > 1:
            words += f" It is too weak in {spans(case, periods)}."
        yield LINE, words, (Place("limit", line=number),)
    if others := numbers[_MOST_NAMED:]:
        words = f"So it is with {counted(len(others), 'other line')}, by up to {amount(worst[others[0]])} MW."
        yield LINE, words, tuple(Place("limit", line=number) for number in others)
